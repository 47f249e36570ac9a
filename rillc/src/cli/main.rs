//! The `rillc` command line: a shell around the library that reads files, runs Cargo and rustc,
//! and prints.

mod arguments;
mod cache;
mod cargo;
mod commands;
mod explain;
mod failure;
mod package;
mod progress;
mod project;
mod report;
mod runtime;
mod toolchain;

use std::process::ExitCode;

use self::arguments::{Arguments, Command};
use self::failure::Failure;

fn main() -> ExitCode {
    let outcome = match Arguments::read().command {
        Command::Check(check) => commands::check(&check),
        Command::Emit(emit) => commands::emit(&emit),
        Command::Build(build) => commands::build(&build),
        Command::Describe(describe) => commands::describe(&describe),
        Command::Run(run) => commands::run(&run),
        Command::Explain { code } => explain::explain(code.as_deref()),
        Command::Clean => commands::clean(),
        Command::Completions { shell } => Ok(commands::completions(shell)),
    };
    outcome.unwrap_or_else(Failure::report)
}
