//! An executable that takes `--journal` and `--replay`. Its run has the name of its script.

use std::time::Duration;

use super::Launch;
use super::arguments::Keeping;
use crate::durable::__private::{Body, Core};
use crate::durable::{Journal, Progress};
use crate::error::{Error, Result};
use crate::run::Run;
use crate::run::asynchronous::Boxed;
use crate::{Code, List, Options, Value};

/// Runs a script on the values of its inputs.
type Start = for<'a> fn(&'a Run<'a>, Vec<Value>) -> Boxed<'a, Value>;

struct Script {
    start: Start,
    /// `$ENV`, which is never stored.
    variables: Value,
}

impl Body for Script {
    fn run(&self, inputs: Value, options: Options) -> Boxed<'_, Value> {
        Box::pin(async move {
            let inputs = inputs.as_list().into_iter().flatten().chain([&self.variables]).cloned().collect();
            let run = &Run::new(&options);
            run.supervise((self.start)(run, inputs)).await.or_else(|error| error.conclude(None))
        })
    }
}

impl Launch {
    /// Runs the script of this `name` on its `inputs`, with a journal if the command line names one.
    pub fn journaled(self, name: &str, mut inputs: Vec<Value>, start: Start) -> Result<Value> {
        let script = Script { start, variables: inputs.pop().unwrap_or_default() };
        let inputs: Value = List::from(inputs).into();
        self.on_tokio(async |options| {
            let Some(Keeping { path, is_replay }) = self.keeping else { return script.run(inputs, options).await };
            if *is_replay && !path.is_file() {
                return Err(Error::new(Code::NotInJournal, format_args!("there is no journal {}", path.display())));
            }
            let journal = Journal::open(path)?.longest_wait(Duration::MAX);
            let core = Core { name, body: Box::new(script), options, replays_results: true, programs: &[] };
            if *is_replay {
                return journal.rehearse(name, &core, Some(inputs)).await;
            }
            match journal.advance(name, &core, Some(inputs)).await? {
                Progress::Done(result) => Ok(result),
                Progress::Suspended(_) => Err(crate::ops::control::unreachable()),
            }
        })
    }
}
