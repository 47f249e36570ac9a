//! The streams that a script makes.
//!
//! The compiler cuts a closure that yields into states, each a closure of one parameter. A state gives a [`step`]:
//! the state to go on with, its argument, and whether that is also a chunk.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard};

use super::exceeded;
use super::source::{Poll, Reply, Source, busy, ready};
use crate::error::{Error, Result};
use crate::ops::{iterate, strict};
use crate::run::Run;
use crate::stack;
use crate::value::{Body, Closure, List, Str, Stream, Type, Value};

pub(super) struct Machine {
    /// No closure once it has ended.
    state: Value,
    argument: Value,
}

/// What all who hold a stream have of it.
pub(super) struct Shared {
    source: Source,
    is_claimed: bool,
    is_waiting: bool,
    pub is_produced: bool,
    /// Why a producer has failed, which all who read it later are told too.
    failure: Option<Error>,
    pub shortfall: Option<Str>,
    /// The chunks that asking for the result has run past.
    unread: VecDeque<Value>,
    result: Option<Value>,
}

/// The stream that starts with this `state`.
pub fn generator(state: Value, chunk: &Type, result: &Type) -> Value {
    Shared::stream(Source::Machine(Machine { state, argument: Value::default() }), [chunk.clone(), result.clone()])
}

/// Where no closure is the `state`, the `argument` is the stream's result.
pub fn step(argument: Value, state: Value, is_chunk: bool) -> Value {
    List::from([state, argument, is_chunk.into()]).into()
}

/// Counts one more turn of a loop that has had so many `turns`, under a `limit`.
pub fn turn(turns: f64, limit: f64) -> Result<f64> {
    if turns < iterate::bound(limit) { Ok(turns + 1.0) } else { Err(exceeded("loop", "turns", iterate::bound(limit))) }
}

impl Machine {
    pub fn advance(&mut self, run: &Run<'_>, reply: Reply) -> Result<Poll> {
        if let Some([state, argument, is_chunk]) = reply.flatten().as_ref().and_then(Value::as_list).map(List::as_slice)
        {
            (self.state, self.argument) = (state.clone(), argument.clone());
            if is_chunk.is_truthy() {
                run.note_chunk();
                return Ok(Poll::Ready(Some(argument.clone())));
            }
        }
        match self.state {
            Value::Closure(_) => strict::send(&self.state, std::mem::take(&mut self.argument)).map(Poll::Call),
            _ => Ok(Poll::Ready(None)),
        }
    }
}

impl Shared {
    pub fn stream(source: Source, types: [Type; 2]) -> Value {
        let shared = Shared {
            is_produced: matches!(source, Source::Produced(_)),
            source,
            is_claimed: false,
            is_waiting: false,
            failure: None,
            shortfall: None,
            unread: VecDeque::new(),
            result: None,
        };
        Closure::from_body(Body::Stream(Stream { types, source: Box::new(Mutex::new(shared)) })).into()
    }

    /// `None` for a stream of the host's.
    pub fn of(stream: &Value) -> Option<&Mutex<Shared>> {
        stream.as_stream()?.source.downcast_ref()
    }

    pub fn in_use(shared: &Mutex<Shared>) -> Result<MutexGuard<'_, Shared>> {
        shared.try_lock().map_err(|_| busy())
    }

    pub fn has_ended(&self) -> bool {
        self.result.is_some() && self.unread.is_empty()
    }

    pub fn claim(&mut self) -> Result<()> {
        match std::mem::replace(&mut self.is_claimed, true) {
            true => {
                Err(Error::type_error("this stream has been read already; `-> seq({ $ })` keeps its chunks in a list"))
            }
            false => Ok(()),
        }
    }

    fn produce(&mut self, run: &Run<'_>, reply: Reply) -> Result<Poll> {
        if self.result.is_some() {
            return Ok(Poll::Ready(None));
        }
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        // Whoever asked for help has failed to give it, or is still at it.
        if std::mem::replace(&mut self.is_waiting, true) && reply.is_none() {
            return Err(busy());
        }
        let poll = stack::guard(|| self.source.advance(run, reply));
        let poll = poll.inspect_err(|error| self.failure = self.is_produced.then(|| error.clone()))?;
        self.is_waiting = poll.needs_reply();
        let Poll::Ready(chunk) = poll else { return Ok(poll) };
        if chunk.is_none() {
            self.result = Some(match std::mem::replace(&mut self.source, Source::Items(List::new(), 0)) {
                Source::Machine(machine) => machine.argument,
                Source::Produced(mut producer) => {
                    let result;
                    (result, self.shortfall) = producer.result();
                    result
                }
                _ => Value::default(),
            });
        }
        Ok(Poll::Ready(chunk))
    }

    pub fn next(&mut self, run: &Run<'_>, reply: Reply) -> Result<Poll> {
        match reply.is_none().then(|| self.unread.pop_front()).flatten() {
            Some(chunk) => Ok(Poll::Ready(Some(chunk))),
            None => self.produce(run, reply),
        }
    }

    pub fn resolve(&mut self, run: &Run<'_>, mut reply: Reply) -> Result<Poll> {
        while let Some(chunk) = ready!(self.produce(run, reply.take())) {
            run.limits().check_list(self.unread.len() + 1)?;
            self.unread.push_back(chunk);
        }
        Ok(Poll::Ready(self.result.clone()))
    }
}
