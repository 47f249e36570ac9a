//! Deliveries whose processes have a journal.

use std::sync::Arc;

use super::Store;
use crate::durable::__private::{Body, Core};
use crate::durable::Journal;
use crate::error::{Error, Result};
use crate::registry::{Epilogue, Process, Shared, Work};
use crate::run::asynchronous::Boxed;
use crate::{Closure, Code, Options, Value};

impl Store {
    /// Makes each process that a trigger starts a durable run in this `journal`, so that
    /// [`recover`](crate::Registry::recover) goes on where it was. Needs the feature `journal`, and a host with the
    /// ability `durable`.
    #[must_use]
    pub fn durable(self, journal: Journal) -> Store {
        Store { journal: Some(journal), ..self }
    }
}

/// The call that a delivery makes.
struct Delivering {
    shared: Arc<Shared>,
    target: Closure,
    arguments: Vec<Value>,
}

impl Body for Delivering {
    fn run(&self, _: Value, options: Options) -> Boxed<'_, Value> {
        (self.shared.runner)(self.target.clone(), self.arguments.clone(), options)
    }
}

impl Shared {
    /// Starts the delivery with this `number` of a `payload` to the registration of this `name`.
    pub(super) fn start_durably(
        self: &Arc<Self>,
        journal: &Journal,
        name: &str,
        number: i64,
        payload: Value,
        (target, arguments): (Closure, Vec<Value>),
    ) -> Result<Process> {
        let triggers = self.triggers()?;
        if !triggers.are_durable {
            return Err(Error::new(
                Code::AbilityOff,
                "the store has a journal, but the host has not turned `durable` on",
            ));
        }
        let (id, programs) = (format!("trigger/{name}/{number}"), triggers.programs);
        let body = Box::new(Delivering { shared: Arc::clone(self), target, arguments });
        let (own_journal, own_id, script) = (journal.clone(), id.clone(), name.to_owned());
        let work: Work = Box::new(move |options| {
            Box::pin(async move {
                let core = Core { name: &script, body, options, replays_results: false, programs };
                own_journal.advance(&own_id, &core, Some(payload)).await?.done().ok_or_else(|| suspended(&own_id))
            })
        });
        let (shared, journal) = (Arc::clone(self), journal.clone());
        let conclude: Epilogue = Box::new(move |outcome| {
            let is_done = !outcome.as_ref().is_err_and(is_unfinished);
            Box::pin(async move {
                shared.end_delivery(number, is_done).await?;
                if is_done { journal.forget(&id).await.map(drop) } else { Ok(()) }
            })
        });
        self.start(name.into(), work, Some(conclude))
    }
}

fn suspended(id: &str) -> Error {
    Error::new(Code::Suspended, format_args!("the run {id:?} waits for an answer or a time; `recover` goes on with it"))
}

/// Whether a process that has ended with this `error` is still due.
fn is_unfinished(error: &Error) -> bool {
    matches!(
        error.code(),
        Code::Suspended | Code::RunBusy | Code::StoreFailed | Code::StoredRefused | Code::StoredMalformed
    )
}
