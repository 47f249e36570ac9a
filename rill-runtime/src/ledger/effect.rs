//! The runtime's own effects.

use super::{Want, refusal};
use crate::error::Result;
use crate::run::Run;
use crate::{List, Str, Value};

/// The result of one of the runtime's effects.
pub trait Storable: Sized {
    /// What the journal keeps of it.
    fn stored(self) -> Value;
    /// `None` if that is something else.
    fn restored(stored: Value) -> Option<Self>;
}

impl Storable for Value {
    fn stored(self) -> Value {
        self
    }

    fn restored(stored: Value) -> Option<Value> {
        Some(stored)
    }
}

impl Storable for Str {
    fn stored(self) -> Value {
        self.into()
    }

    fn restored(stored: Value) -> Option<Str> {
        if let Value::String(text) = stored { Some(text) } else { None }
    }
}

impl Storable for bool {
    fn stored(self) -> Value {
        self.into()
    }

    fn restored(stored: Value) -> Option<bool> {
        if let Value::Bool(flag) = stored { Some(flag) } else { None }
    }
}

impl Storable for f64 {
    fn stored(self) -> Value {
        self.into()
    }

    fn restored(stored: Value) -> Option<f64> {
        stored.as_number()
    }
}

impl<T: Storable + Clone> Storable for List<T> {
    fn stored(self) -> Value {
        Value::List(self.iter().cloned().map(T::stored).collect())
    }

    fn restored(stored: Value) -> Option<List<T>> {
        stored.as_list()?.iter().cloned().map(T::restored).collect()
    }
}

/// The result of a `call`, which in a durable run is made only if the journal does not have it under this `function`.
pub fn effect<'a, T: Storable + 'a>(
    run: &'a Run<'a>,
    function: &'static str,
    call: impl Future<Output = Result<T>> + 'a,
) -> impl Future<Output = Result<T>> {
    effect_of(run, function, None, call)
}

/// The same, for a call with the `digest` of its arguments.
pub async fn effect_of<T: Storable>(
    run: &Run<'_>,
    function: &'static str,
    digest: Option<u64>,
    call: impl Future<Output = Result<T>>,
) -> Result<T> {
    let Some(ledger) = run.ledger() else { return call.await };
    let ticket = ledger.ticket(function, digest, |_| Want::Call);
    if ticket.is_due().await? {
        ticket.finish(run, call.await.map(|result| Some(result.stored())))?;
    }
    let restored = ticket.outcome(run).await?.and_then(T::restored);
    restored.ok_or_else(|| refusal(format_args!("the stored result of `{function}` is none that it could give")))
}
