//! An ahead-of-time compiler from rill, a pipe-based language for workflows, to Rust.
//!
//! Most programs reach it through the `rillc` command line. As a library it is [`compile`] for
//! each script, then [`executable`] for the Rust.

mod builtins;
mod compiler;
mod diagnostic;
mod emit;
mod graph;
mod ids;
mod infer;
mod ir;
mod loader;
mod optimise;
mod output;
mod paths;
mod resolve;
mod source;
mod syntax;

pub use compiler::{Compilation, Script, Settings, compile, diagnose};
pub use diagnostic::{Diagnostic, Severity};
pub use loader::{Disk, Loader};
pub use output::{Generated, executable};
