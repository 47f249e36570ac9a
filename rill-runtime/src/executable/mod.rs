//! The `main` of a compiled script: arguments in, a value and an exit code out.

mod arguments;
mod chunks;
mod help;
#[cfg(all(feature = "journal", feature = "system"))]
mod journaled;
mod launch;
mod output;
mod project;

use std::process::ExitCode;
use std::sync::atomic::Ordering;

use arguments::{Argument, Invocation, Usage};
pub use chunks::open_result;
pub use launch::Launch;
#[cfg(feature = "testing")]
pub(crate) use output::report;
pub use project::{Project, Start};

use crate::error::Result;
use crate::mounts::environment;
use crate::{Dict, Str, Value};

/// One script of an executable.
pub struct Script {
    /// Its file's stem.
    pub name: &'static str,
    /// Its frontmatter's description.
    pub description: &'static str,
    /// What its frontmatter's `args` declares.
    pub arguments: fn() -> Vec<Argument>,
    /// Whether it was compiled to take a journal.
    pub is_durable: bool,
    /// Its settings, if it has any.
    pub project: Option<&'static Project>,
    /// Runs it on the values of those arguments, then `$ARGS` and `$ENV`.
    pub run: fn(Launch, Vec<Value>) -> Result<Value>,
}

impl Script {
    fn is_handler(&self) -> bool {
        self.project.is_some_and(|project| project.start == Start::Handler)
    }
}

/// Runs the script that the command line picks.
pub fn main(scripts: &[Script]) -> ExitCode {
    let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let wants_json = arguments::wants_json(scripts, &words);
    chunks::ARE_KEPT.store(wants_json, Ordering::Relaxed);
    ExitCode::from(match arguments::parse(scripts, words) {
        Ok(Invocation { script, mut inputs, timeout, memory, folder, keeping }) => {
            let keeping = keeping.map(|own| &*Box::leak(Box::new(own)));
            let launch = Launch { timeout, memory, wants_json, project: script.project, keeping };
            launch.conclude(
                script
                    .project
                    .map_or(Ok(()), |project| project.enter(folder, !keeping.is_some_and(|own| own.is_replay)))
                    .and_then(|()| {
                        inputs.push(variables().into());
                        (script.run)(launch, inputs)
                    }),
            )
        }
        Err(Usage::Help(text)) => output::print(&text, 0),
        Err(Usage::Wrong { error, .. }) if wants_json => output::json(Err(error)),
        Err(Usage::Wrong { error, usage }) => output::complain(&format!("{}\n\n{usage}", output::report(&error)), 2),
    })
}

/// Makes the value of a stream the list of its chunks, which are then not printed.
#[cfg(feature = "testing")]
pub(crate) fn keep_chunks() {
    chunks::ARE_KEPT.store(true, Ordering::Relaxed);
}

/// `$ENV`
fn variables() -> Dict {
    let of_file = environment::of_file().map(|(name, value)| (name.clone(), Value::from(value.clone())));
    let own = std::env::vars_os()
        .map(|(name, value)| (Str::from(&*name.to_string_lossy()), Value::from(&*value.to_string_lossy())));
    of_file.chain(own).collect()
}

/// The inputs that [`Script::run`] is given, one by one.
pub fn inputs<const N: usize>(values: Vec<Value>) -> [Value; N] {
    let mut values = values.into_iter();
    std::array::from_fn(|_| values.next().unwrap_or_default())
}
