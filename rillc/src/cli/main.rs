//! The `rillc` command line: a shell around the library that reads files, runs Cargo and rustc,
//! and prints.

mod arguments;
mod cache;
mod cargo;
mod commands;
mod explain;
mod failure;
mod files;
mod format;
mod lsp;
mod new;
mod package;
mod progress;
mod project;
mod report;
mod runtime;
mod test;
mod toolchain;
mod watch;

use std::process::ExitCode;

use self::arguments::{Arguments, Command};
use self::failure::Failure;

/// A check spends a quarter of its time in the system's allocator, and an editor waits for one at each keystroke.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let outcome = match Arguments::read().command {
        Command::Check(check) => commands::check(&check),
        Command::Emit(emit) => commands::emit(&emit),
        Command::Build(build) => commands::build(&build),
        Command::Describe(describe) => commands::describe(&describe),
        Command::Run(run) => commands::run(&run),
        Command::Test(test) => test::test(&test),
        Command::Fmt(format) => format::format(&format),
        Command::New(new) => new::new(&new),
        Command::Lsp { .. } => Ok(lsp::serve()),
        Command::Explain { code } => explain::explain(code.as_deref()),
        Command::Clean => commands::clean(),
        Command::Completions { shell } => Ok(commands::completions(shell)),
    };
    outcome.unwrap_or_else(Failure::report)
}
