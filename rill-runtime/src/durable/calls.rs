//! Calls of the host, and logs.
//!
//! Generated code takes a ticket with [`begin`]. If that [`is_due`], it makes the call and hands what comes of it to
//! [`succeed`] or [`fail`]. Either way it goes on with the [`outcome`].

use std::sync::Mutex;

use crate::error::{Error, Result};
use crate::ledger::{Outcome, Ticket, Want, digest, refusal};
use crate::ops::control::{self, unreachable};
use crate::ops::types::validate;
use crate::ops::{halt, strict};
use crate::run::Run;
use crate::sync::lock;
use crate::value::Body;
use crate::{Closure, Context, Location, Type, Value};

pub(super) struct Call {
    /// `None` unless the run is durable.
    pub ticket: Option<Ticket>,
    is_due: bool,
    /// What a call has given, if that is not for the journal to give.
    pub own: Mutex<Option<Value>>,
}

impl Call {
    pub fn of(ticket: &Value) -> Result<&Call> {
        let lent =
            ticket.as_closure().and_then(|own| if let Body::Lent(lent) = own.body() { Some(lent) } else { None });
        lent.and_then(|lent| lent.downcast_ref()).ok_or_else(unreachable)
    }

    pub fn finish(&self, run: &Run<'_>, outcome: Outcome) -> Result<()> {
        match &self.ticket {
            Some(ticket) => ticket.finish(run, outcome),
            None => outcome.map(|value| *lock(&self.own) = value),
        }
    }
}

/// A ticket for a call of the host's `function`, once the journal has been asked.
pub async fn begin<const N: usize>(
    run: &Run<'_>,
    function: &'static str,
    is_async: bool,
    arguments: [Option<Value>; N],
) -> Result<Value> {
    let want = if is_async { Want::Call } else { Want::BlockingCall };
    let ticket =
        run.ledger().map(|ledger| ledger.ticket(function, (N > 0).then(|| digest(function, &[&arguments])), |_| want));
    drop(arguments);
    let is_due = match &ticket {
        Some(ticket) => ticket.is_due().await?,
        None => true,
    };
    Ok(Closure::from_body(Body::Lent(Box::new(Call { ticket, is_due, own: Mutex::default() }))).into())
}

/// Whether the call of a `ticket` is to be made.
pub fn is_due(ticket: &Value) -> Result<bool> {
    Ok(Call::of(ticket)?.is_due)
}

/// Hands in the `result` of a call.
pub fn succeed(run: &Run<'_>, ticket: &Value, result: Option<Value>) -> Result<()> {
    // A call that the end of the run has cut short can look like an outcome that failed.
    if result.as_ref().is_some_and(|result| result.get("error").is_some()) {
        run.checkpoint()?;
    }
    Call::of(ticket)?.finish(run, Ok(result))
}

/// Hands in its `error`.
pub fn fail(run: &Run<'_>, ticket: &Value, error: Error) -> Result<()> {
    Call::of(ticket)?.finish(run, Err(error))
}

/// The stored result of a call, which is of the type `ty`, and absent only if it `may_be_absent`.
pub async fn outcome(run: &Run<'_>, ticket: &Value, ty: &Type, may_be_absent: bool) -> Outcome {
    let call = Call::of(ticket)?;
    let Some(ticket) = &call.ticket else { return Ok(lock(&call.own).take()) };
    let result = fitted(ticket.outcome(run).await?, ty, may_be_absent);
    run.checkpoint()?;
    result.map_err(|misfit| {
        refusal(format_args!(
            "the stored result of `{}` is not of its present type: {}",
            ticket.function,
            misfit.message()
        ))
    })
}

pub(super) fn fitted(value: Option<Value>, ty: &Type, may_be_absent: bool) -> Outcome {
    match value {
        None if may_be_absent => Ok(None),
        None => Err(Error::type_error(format_args!("expected {ty}, got nothing"))),
        Some(value) => validate(value, ty, "").map(Some),
    }
}

/// What cannot be absent.
pub fn present(value: Option<Value>) -> Result<Value> {
    value.ok_or_else(unreachable)
}

/// The `Context` of the call that is due.
pub fn context<'a>(run: &'a Run<'a>, location: Location, note: &'a crate::boundary::CallNote) -> Context<'a> {
    Context::new(run, location).noted(note)
}

/// What a `Context` can tell of the call that is due.
pub fn note(run: &Run<'_>) -> crate::boundary::CallNote {
    crate::boundary::CallNote::of(run)
}

async fn is_to_be_written(run: &Run<'_>, value: &Value) -> Result<bool> {
    match run.ledger() {
        Some(ledger) => ledger.log_turn(digest("", &[value])).await,
        None => Ok(true),
    }
}

/// The first edition's `log`.
pub async fn log(run: &Run<'_>, value: &Value) -> Result<()> {
    if is_to_be_written(run, value).await? { control::log(run, value) } else { Ok(()) }
}

/// That of the second.
pub async fn print(run: &Run<'_>, value: &Value) -> Result<()> {
    halt::valid(value.clone())?;
    if is_to_be_written(run, value).await? { strict::log(run, value) } else { Ok(()) }
}

/// As [`halt::unread`].
pub async fn unread(run: &Run<'_>, value: &Value, place: Location) -> Result<()> {
    let is_logged = matches!(value, Value::Invalid(_)) && is_to_be_written(run, value).await?;
    if is_logged { halt::unread(run, value, place) } else { Ok(()) }
}
