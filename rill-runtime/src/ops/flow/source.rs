//! What items come from.

use std::pin::Pin;
use std::sync::{Arc, Mutex};

use super::generator::{Machine, Shared};
use super::pace::Paced;
use super::route::Route;
use super::{exceeded, lend, lent};
use crate::error::{Error, Result};
use crate::ops::call::Call;
use crate::ops::cast::mismatch;
use crate::ops::dict::from_fields;
use crate::ops::strict;
use crate::run::Run;
use crate::stack;
use crate::sync::lock;
use crate::value::{Body, Closure, Cursor, List, Str, Value};

pub(crate) enum Poll {
    /// The next item, or the end.
    Ready(Option<Value>),
    /// It needs the result of this call.
    Call(Call),
    /// It needs the next item of this stream of the host's.
    Host(Value),
    /// It needs the result of this call, or its failure as an invalid value.
    #[cfg_attr(not(feature = "models"), expect(dead_code, reason = "only a model's tools are attempted"))]
    Attempt(Call),
    /// It may have more once this is done. It needs no reply, and whoever stops waiting leaves it whole.
    #[cfg_attr(not(feature = "models"), expect(dead_code, reason = "only a model is waited for"))]
    Wait(Wait),
    /// It needs the result of this effect of a durable run.
    #[cfg(feature = "durable")]
    Task(Box<dyn Task>),
}

#[cfg(feature = "durable")]
pub(crate) trait Task: Send {
    fn perform<'a>(self: Box<Self>, run: &'a Run<'a>) -> crate::run::asynchronous::Boxed<'a, Value>;
}

pub(crate) type Wait = Pin<Box<dyn Future<Output = ()> + Send>>;

/// The help that a source has asked for, if it has.
pub(crate) type Reply = Option<Option<Value>>;

/// A source that is not the language's own. It keeps to bounds of its own.
pub(crate) trait Producer: Send {
    fn advance(&mut self, run: &Run<'_>, reply: Reply) -> Result<Poll>;

    /// The result of its stream once that has ended, and why its chunks are less than was asked for, if they are.
    fn result(&mut self) -> (Value, Option<Str>) {
        Default::default()
    }
}

pub(super) enum Source {
    Items(List, usize),
    Cursor(Cursor),
    /// With whether its present item has been given.
    Iterator {
        current: Value,
        is_taken: bool,
    },
    Stream(Value),
    /// With how many items it may yet have, of how many.
    Bounded(Box<Source>, f64, f64),
    /// With how many items are yet wanted.
    Take(Box<Source>, usize),
    /// Another, whose items so far are kept until it ends.
    Drain(Box<Source>, Vec<Value>),
    Paced(Box<Paced>),
    Machine(Machine),
    /// The iterator that follows one.
    Following(Next),
    /// The result of a stream.
    Resolve(Value),
    Route(Route),
    Produced(Box<dyn Producer>),
}

/// The `next` of an iterator that needs help to go on.
#[derive(Clone)]
pub(super) enum Next {
    /// The last item, and the closure that makes each of the one before.
    Iterate(Value, Value),
    Cycle(List, usize),
    /// A stream, and once it is read the step that follows, which is the same however often it is asked for.
    Step(Arc<Mutex<Source>>, Arc<Mutex<Option<Value>>>),
}

/// Gives what a source is ready with, and else returns what it asks for.
macro_rules! ready {
    ($poll:expr) => {
        match $crate::stack::guard(|| $poll)? {
            Poll::Ready(item) => item,
            request => return Ok(request),
        }
    };
}
pub(super) use ready;

impl Source {
    pub fn of(run: &Run<'_>, subject: &Value) -> Result<Source> {
        if subject.as_stream().is_some() {
            Shared::of(subject).map_or(Ok(()), |shared| lock(shared).claim())?;
            return Ok(Source::Stream(subject.clone()));
        }
        Ok(match subject.as_iterator() {
            Some(_) => Source::Iterator { current: subject.clone(), is_taken: false },
            None => Source::Items(super::items(run, subject)?, 0),
        })
    }

    pub fn one(item: Value) -> Source {
        Source::Items(List::from([item]), 0)
    }

    /// A list has no bound, nor has a model's reply.
    pub fn bounded(self, bound: f64) -> Source {
        match &self {
            Source::Items(..) => self,
            Source::Stream(stream) if Shared::of(stream).is_some_and(|shared| lock(shared).is_produced) => self,
            _ => Source::Bounded(Box::new(self), bound, bound),
        }
    }

    pub fn advance(&mut self, run: &Run<'_>, mut reply: Reply) -> Result<Poll> {
        run.tick()?;
        Ok(Poll::Ready(match self {
            Source::Items(items, position) => items.get(std::mem::replace(position, *position + 1)).cloned(),
            Source::Cursor(cursor) => cursor.current().inspect(|_| cursor.advance()),
            Source::Iterator { current, is_taken } => {
                if let Some((fields, next)) = current.as_iterator().filter(|_| *is_taken) {
                    *current = match (next.body(), Next::of(next), reply) {
                        (Body::Cursor(cursor), ..) => {
                            *self = Source::Cursor(cursor.clone());
                            return self.advance(run, None);
                        }
                        (_, Some(next), reply) => ready!(next.follow(run, reply)).unwrap_or_default(),
                        (_, None, Some(following)) => following.unwrap_or_default(),
                        (_, None, None) => return Ok(Poll::Call(Call::of(next.held_by(fields), Vec::new()))),
                    };
                }
                let wrong = || mismatch("the result of an iterator's `next`", "another iterator", current);
                let (fields, _) = current.as_iterator().ok_or_else(wrong)?;
                *is_taken = !fields.get("done").is_some_and(Value::is_truthy);
                fields.get("value").filter(|_| *is_taken).cloned()
            }
            Source::Stream(stream) => match (Shared::of(stream), reply) {
                (Some(shared), reply) => return stack::guard(|| Shared::in_use(shared)?.next(run, reply)),
                (None, Some(item)) => item,
                (None, None) => return Ok(Poll::Host(stream.clone())),
            },
            Source::Bounded(inner, left, bound) => {
                let item = ready!(inner.advance(run, reply));
                *left -= 1.0;
                if item.is_some() && *left < 0.0 {
                    return Err(exceeded("iterator", "items", *bound));
                }
                item
            }
            Source::Take(_, 0) => None,
            Source::Take(inner, left) => ready!(inner.advance(run, reply)).inspect(|_| *left -= 1),
            Source::Drain(inner, items) => {
                while let Some(item) = ready!(inner.advance(run, reply.take())) {
                    run.limits().check_list(items.len() + 1)?;
                    items.push(item);
                }
                *self = Source::Items(std::mem::take(items).into(), 0);
                return self.advance(run, None);
            }
            Source::Paced(paced) => return paced.advance(run, reply),
            Source::Machine(machine) => return machine.advance(run, reply),
            Source::Following(next) => return next.follow(run, reply),
            Source::Resolve(stream) => match (Shared::of(stream), reply) {
                (Some(shared), reply) => return Shared::in_use(shared)?.resolve(run, reply),
                // A stream of the host's has no result but its end.
                (None, Some(None)) => Some(Value::default()),
                (None, _) => return Ok(Poll::Host(stream.clone())),
            },
            Source::Route(route) => return route.advance(run, reply),
            Source::Produced(producer) => return producer.advance(run, reply),
        }))
    }
}

impl Producer for Source {
    fn advance(&mut self, run: &Run<'_>, reply: Reply) -> Result<Poll> {
        Source::advance(self, run, reply)
    }
}

impl Poll {
    pub(super) fn needs_reply(&self) -> bool {
        !matches!(self, Poll::Ready(_) | Poll::Wait(_))
    }
}

impl Next {
    pub fn of(closure: &Closure) -> Option<Next> {
        lent(closure).cloned()
    }

    pub fn of_stream(stream: Source) -> Next {
        Next::Step(Arc::new(Mutex::new(stream)), Arc::default())
    }

    /// The iterator that stands at an `item`, or at the end, and has this as its `next`.
    pub fn at(self, item: Option<Value>) -> Value {
        let is_done = item.is_none();
        from_fields([("value", item), ("done", Some(is_done.into())), ("next", Some(lend(self)))]).into()
    }

    pub fn cycle(items: List, position: usize) -> Value {
        let item = items.get(position).cloned();
        Next::Cycle(items.clone(), (position + 1) % items.len().max(1)).at(item)
    }

    fn follow(&self, run: &Run<'_>, reply: Reply) -> Result<Poll> {
        Ok(Poll::Ready(Some(match (self, reply) {
            (Next::Iterate(last, closure), None) => return strict::send(closure, last.clone()).map(Poll::Call),
            (Next::Iterate(_, closure), Some(item)) => super::iterate(item.unwrap_or_default(), closure.clone()),
            (Next::Cycle(items, position), _) => Next::cycle(items.clone(), *position),
            (Next::Step(_, following), _) if let Some(known) = lock(following).clone() => known,
            (Next::Step(stream, following), reply) => {
                let item = ready!(stream.try_lock().map_err(|_| busy())?.advance(run, reply));
                lock(following).insert(Next::Step(Arc::clone(stream), Arc::default()).at(item)).clone()
            }
        })))
    }
}

pub(super) fn busy() -> Error {
    Error::type_error("this stream has failed, or something else is reading it")
}
