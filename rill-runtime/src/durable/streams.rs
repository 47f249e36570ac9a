//! The host's streams, whose items are stored one by one.
//!
//! A replay has the items but no stream. If the script asks for one more, the host's function is called again, and the
//! stream has to come to where it was: by itself, if the function has asked `Context::items_taken`, and else by
//! giving the same items once more.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard};

use super::calls::Call;
use crate::boundary::{CallNote, stream};
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::ops::control::unreachable;
use crate::run::Run;
use crate::sync::lock;
use crate::{Code, Location, Str, Value};

struct Resumable {
    live: Option<Value>,
    /// The place and the function of the call that has opened it.
    call: (Str, &'static str),
    arguments: Vec<Option<Value>>,
    location: Location,
    /// The items that the script has had and the live stream has not given.
    owed: VecDeque<Value>,
}

fn resumable(stream: &Value) -> Result<MutexGuard<'_, Resumable>> {
    let foreign = || Error::type_error("this stream belongs to a script of another host");
    stream::state::<Mutex<Resumable>>(stream).map(lock).ok_or_else(foreign)
}

/// A `result` that is a stream or its outcome, with that `replaced`. Also gives what was there.
fn exchanged(result: Value, replaced: Value) -> (Value, Option<Value>) {
    let Value::Dict(mut outcome) = result else { return (replaced, Some(result)) };
    let found = outcome.get("value").cloned();
    if found.is_some() {
        outcome.insert("value", replaced);
    }
    (outcome.into(), found)
}

/// Hands in the `result` of a call that opens a stream. The journal gets `true` for the stream.
pub fn succeed_in_opening(run: &Run<'_>, ticket: &Value, result: Option<Value>) -> Result<()> {
    let call = Call::of(ticket)?;
    let Some((stored, live)) = result.clone().filter(|_| call.ticket.is_some()).map(|own| exchanged(own, true.into()))
    else {
        return call.finish(run, Ok(result));
    };
    *lock(&call.own) = live;
    super::calls::succeed(run, ticket, Some(stored))
}

/// The `stored` result of such a call of the host's `function`, with a stream that can be opened again.
pub fn opened<const N: usize>(
    ticket: &Value,
    stored: Option<Value>,
    function: f64,
    arguments: [Option<Value>; N],
    location: Location,
) -> Outcome {
    let (own, stored) = (Call::of(ticket)?, stored.ok_or_else(unreachable)?);
    let (live, call) = match &own.ticket {
        Some(ticket) => (lock(&own.own).take(), (ticket.place.clone(), ticket.function)),
        None => (exchanged(stored.clone(), Value::default()).1, Default::default()),
    };
    let state = Resumable { live, call, arguments: arguments.into(), location, owed: VecDeque::new() };
    Ok(Some(exchanged(stored, stream::with_state(function as usize, Mutex::new(state))).0))
}

/// Whether a `stream` has to be opened again. If so, that is the call that is being made.
pub fn is_closed(run: &Run<'_>, stream: &Value) -> Result<bool> {
    let own = resumable(stream)?;
    let is_closed = own.live.is_none() && !stream::has_ended(stream);
    if let Some(ledger) = run.ledger().filter(|_| is_closed) {
        ledger.recall(own.call.0.clone(), own.call.1);
        CallNote::resume_after(run, own.owed.len());
    }
    Ok(is_closed)
}

/// The argument at this `position` of the call that has opened a `stream`.
pub fn argument(stream: &Value, position: f64) -> Outcome {
    Ok(resumable(stream)?.arguments.get(position as usize).cloned().flatten())
}

/// Where that call is.
pub fn location(stream: &Value) -> Result<Location> {
    Ok(resumable(stream)?.location)
}

/// Takes the `result` of making that call again.
pub fn reopen(run: &Run<'_>, stream: &Value, result: Option<Value>) -> Result<()> {
    let (mut own, result) = (resumable(stream)?, result.ok_or_else(unreachable)?);
    if CallNote::has_resumed(run, &own.call.0) {
        own.owed.clear();
    }
    let (failure, live) = exchanged(result, Value::default());
    let why = failure.get("error").cloned().unwrap_or_default();
    let failed =
        || Error::new(Code::HostFailed, format_args!("cannot open the stream of `{}` again: {why}", own.call.1));
    let live = live.ok_or_else(failed)?;
    own.live.get_or_insert(live);
    Ok(())
}

/// What gives the next item of a `stream`.
pub fn live(stream: &Value) -> Result<Value> {
    Ok(resumable(stream)?.live.clone().unwrap_or_else(|| stream.clone()))
}

/// Whether an `item` that has just arrived is one that the script has had.
pub fn is_repeated(stream: &Value, item: &Option<Value>) -> Result<bool> {
    let mut own = resumable(stream)?;
    match own.owed.pop_front().filter(|_| own.live.is_some()) {
        Some(had) if Some(&had) != item.as_ref() => Err(Error::new(
            Code::StoredRefused,
            format_args!(
                "the stream of `{}` was opened again after a restart, and does not give the same items; \
                 its function can go on after `Context::items_taken`",
                own.call.1
            ),
        )),
        had => Ok(had.is_some()),
    }
}

/// Notes that the script has an `item` of a `stream`.
pub fn taken(stream: &Value, item: Option<Value>) -> Outcome {
    let mut own = resumable(stream)?;
    match &item {
        Some(item) if own.live.is_none() => own.owed.push_back(item.clone()),
        Some(_) => {}
        None => {
            own.live = None;
            stream::end(stream);
        }
    }
    Ok(item)
}
