//! An ahead-of-time compiler from rill, a pipe-based language for workflows, to Rust.
//!
//! Most programs reach it through `include_rill!`, `rill-build` or the `rillc` command line. Each
//! of those calls [`compile`] for every script, then [`executable`] or [`library`] for the Rust.

mod builtins;
mod compile;
mod diagnostic;
mod emit;
mod graph;
mod hir;
mod host;
mod ids;
mod infer;
mod ir;
mod names;
mod optimise;
mod package;
mod paths;
mod project;
mod resolve;
mod slips;
mod source;
mod syntax;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod tools;

pub use compile::{
    Compilation, Generated, Settings, check_names, compile, diagnose, executable, explain_types, library, read_manifest,
};
pub use diagnostic::{Diagnostic, Severity};
pub use host::{Ability, Interface, Modules};
pub use ir::Script;
pub use source::{Disk, Edition, Loader};

/// What `include_rill!`, `rill-build` and the command line are made of. It is no stable interface.
#[doc(hidden)]
pub mod __macro {
    #[cfg(feature = "cargo")]
    pub use crate::compile::runtime_path;
    pub use crate::compile::{Embedding, embeddings};
    pub use crate::emit::Library;
    pub use crate::host::import::Site;
    pub use crate::host::rust::{Declaration, ScriptDeclaration};
    pub use crate::project::is_config;
    pub use crate::syntax::PROJECT_FILE;
}
