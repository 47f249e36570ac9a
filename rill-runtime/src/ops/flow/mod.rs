//! Values that are taken one by one: from lazy iterators, and from streams.
//!
//! The runtime can neither call a script's closure nor await the host. So what a loop runs over is a [`Source`]: a state
//! machine that either has its next item or asks for help. The script's own code gives that help, and resumes it.

mod generator;
mod pace;
mod route;
mod source;

use std::sync::Mutex;

use self::generator::Shared;
pub use self::generator::{generator, step, turn};
use self::pace::{Pace, Paced};
use self::route::Route;
#[cfg(all(feature = "durable", feature = "models"))]
pub(crate) use self::source::Task;
#[cfg(feature = "models")]
pub(crate) use self::source::Wait;
use self::source::{Next, Source};
pub(crate) use self::source::{Poll, Producer, Reply};
use super::call::Call;
use super::cast::mismatch;
use super::iterate::{DEFAULT_LIMIT, exceeded};
use crate::error::{Error, Result, atoms};
use crate::run::Run;
use crate::sync::lock;
use crate::value::{Atom, Body, Closure, Invalid, List, Shape, Status, Str, Type, Value};

/// One reader of a source.
struct Reader {
    source: Source,
    /// What it gave last, until the script's code takes that.
    last: Option<Poll>,
    is_waiting: bool,
    is_attempting: bool,
    /// The results of a loop in a closure that yields.
    kept: List,
}

impl Reader {
    /// Gives what the runtime has to wait for before it is advanced again, if anything.
    fn advance(&mut self, run: &Run<'_>, reply: Option<Value>) -> Result<Option<Poll>> {
        let poll = self.source.advance(run, self.is_waiting.then_some(reply))?;
        (self.is_waiting, self.is_attempting) = (poll.needs_reply(), matches!(poll, Poll::Attempt(_)));
        if !matches!(poll, Poll::Ready(_) | Poll::Call(_) | Poll::Host(_) | Poll::Attempt(_)) {
            return Ok(Some(poll));
        }
        self.last = Some(poll);
        Ok(None)
    }
}

fn lend(state: impl std::any::Any + Send + Sync) -> Value {
    Closure::from_body(Body::Lent(Box::new(state))).into()
}

fn lent<T: 'static>(closure: &Closure) -> Option<&T> {
    if let Body::Lent(lent) = closure.body() { lent.downcast_ref() } else { None }
}

fn reader_of(source: Source) -> Value {
    lend(Mutex::new(Reader { source, last: None, is_waiting: false, is_attempting: false, kept: List::new() }))
}

fn with<T>(reader: &Value, change: impl FnOnce(&mut Reader) -> Result<T>) -> Result<T> {
    let own = reader.as_closure().and_then(lent::<Mutex<Reader>>).ok_or_else(super::control::unreachable)?;
    change(&mut lock(own))
}

/// A reader of the items of a `subject`. An iterator or a stream may have `bound` of them. If it `is_eager`, an
/// iterator is run to its end first.
pub fn open(run: &Run<'_>, subject: &Value, bound: f64, is_eager: bool) -> Result<Value> {
    let source = Source::of(run, subject)?.bounded(bound);
    let is_drained = is_eager && subject.as_iterator().is_some();
    Ok(reader_of(if is_drained { Source::Drain(Box::new(source), Vec::new()) } else { source }))
}

/// A reader of the first items of a `subject`.
pub fn open_first(run: &Run<'_>, subject: &Value, wanted: f64, bound: f64) -> Result<Value> {
    let (wanted, source) = (super::sequence::count(wanted, 0.0, "the count of `take`")?, Source::of(run, subject)?);
    let most = if matches!(source, Source::Items(..)) { wanted } else { wanted.min(bound as usize) };
    Ok(reader_of(Source::Take(Box::new(source), most)))
}

/// A reader whose one item is the `.first()` of a `subject`.
pub fn open_step(run: &Run<'_>, subject: &Value) -> Result<Value> {
    Ok(reader_of(match Source::of(run, subject)? {
        Source::Items(items, position) => Source::one(crate::value::Cursor::Items { items, position }.into_iterator()),
        Source::Iterator { .. } => Source::one(subject.clone()),
        stream => Source::Following(Next::of_stream(stream)),
    }))
}

/// The stream of a `producer`, with the `types` of its chunks and of its result.
#[cfg(feature = "models")]
pub(crate) fn stream_of(producer: impl Producer + 'static, types: [Type; 2]) -> Value {
    Shared::stream(Source::Produced(Box::new(producer)), types)
}

/// A reader of what a producer makes of the items of a `subject`.
pub(crate) fn open_through<P: Producer + 'static>(
    run: &Run<'_>,
    subject: &Value,
    producer: impl FnOnce(Box<dyn Producer>) -> P,
) -> Result<Value> {
    Ok(reader_of(Source::Produced(Box::new(producer(Box::new(Source::of(run, subject)?))))))
}

/// Whether a `value` is a stream of any kind.
pub fn is_stream(value: &Value) -> bool {
    value.as_stream().is_some()
}

/// Whether a `value` is a closure, which no stream is.
pub fn is_callable(value: &Value) -> bool {
    value.as_closure().is_some() && !is_stream(value)
}

/// Whether a call of `callee` goes through [`open_call`].
pub fn is_read_by_call(callee: &Value) -> bool {
    callee.as_stream().is_some() || callee.as_closure().and_then(Next::of).is_some()
}

/// A reader whose one item is what a call gives: of a stream, or of the `next` of an iterator of this module's.
pub fn open_call(callee: &Value) -> Value {
    reader_of(callee.as_closure().and_then(Next::of).map_or_else(|| Source::Resolve(callee.clone()), Source::Following))
}

/// A reader whose one item is `key -> table`. It has none if the key is not there.
pub fn open_route(key: Value, table: Value) -> Value {
    reader_of(Source::Route(Route::new(key, table)))
}

/// Goes on to the next item, with the `reply` to what it last asked for. Tells whether it needs help.
pub fn resume(run: &Run<'_>, reader: &Value, reply: Option<Value>) -> Result<bool> {
    with(reader, |reader| match reader.advance(run, reply)? {
        Some(_) => Err(Error::type_error("a model's reply cannot be read by a script that mounts no model")),
        None => Ok(reader.is_waiting),
    })
}

/// As [`resume`], where the source may be a model's reply, or the run may be durable.
#[cfg(feature = "async")]
pub async fn resume_async(run: &Run<'_>, reader: &Value, mut reply: Option<Value>) -> Result<bool> {
    loop {
        match with(reader, |reader| Ok((reader.advance(run, reply.take())?, reader.is_waiting)))? {
            (Some(Poll::Wait(wait)), _) => run.timed(wait).await?,
            #[cfg(feature = "durable")]
            (Some(Poll::Task(task)), _) => reply = Some(task.perform(run).await?),
            (_, needs_help) => return Ok(needs_help),
        }
        run.checkpoint()?;
    }
}

/// The reply to a call that has ended in an `error`, if that call was only an attempt.
#[cold]
pub fn failed(run: &Run<'_>, reader: &Value, error: Error) -> Result<Option<Value>> {
    if !with(reader, |reader| Ok(reader.is_attempting))? || error.is_final() || run.checkpoint().is_err() {
        return Err(error);
    }
    let (code, message) = (error.atom().unwrap_or_else(|| Atom::of(atoms::HOST.into())), error.message().into());
    let status = Status { code, message, provider: Str::new(), kind: Str::new(), trace: List::new(), cause: None };
    Ok(Some(Invalid::new(status).into()))
}

/// The host's stream whose next item it needs, if that is the help.
pub fn awaited(reader: &Value) -> Result<Option<Value>> {
    with(reader, |reader| Ok(if let Some(Poll::Host(stream)) = &reader.last { Some(stream.clone()) } else { None }))
}

/// The call that it needs.
pub fn request(reader: &Value) -> Result<Call> {
    with(reader, |reader| match reader.last.take() {
        Some(Poll::Call(call) | Poll::Attempt(call)) => Ok(call),
        _ => Err(super::control::unreachable()),
    })
}

/// The item that it has come to.
pub fn item(reader: &Value) -> Result<Option<Value>> {
    with(reader, |reader| Ok(if let Some(Poll::Ready(item)) = reader.last.take() { item } else { None }))
}

/// Keeps one `result` of the loop over a `reader`.
pub fn keep(run: &Run<'_>, reader: &Value, result: Value) -> Result<bool> {
    with(reader, |reader| {
        reader.kept.push(result);
        run.limits().check_list(reader.kept.len()).map(|()| true)
    })
}

/// The results that are kept.
pub fn kept(reader: &Value) -> Result<List> {
    with(reader, |reader| Ok(std::mem::take(&mut reader.kept)))
}

/// The items of a value that is no iterator and no stream.
pub fn items(run: &Run<'_>, subject: &Value) -> Result<List> {
    if !super::strict::has_fields(subject) {
        return super::iterate::items(run, subject);
    }
    let entry =
        |(key, value): (Value, Value)| crate::value::dict_of([("key", key), ("value", super::missing::read(value))]);
    Ok(super::strict::pairs(subject)?.into_iter().map(entry).collect())
}

/// `iterate`
pub fn iterate(seed: Value, closure: Value) -> Value {
    Next::Iterate(seed.clone(), closure).at(Some(seed))
}

/// `cycle`
pub fn cycle(items: List) -> Value {
    Next::cycle(items, 0)
}

fn paced(run: &Run<'_>, subject: &Value, length: &Value, pace: Pace) -> Result<Value> {
    let Value::Duration(length) = length else {
        return Err(mismatch("a time operator", "a duration", length).caught_as(atoms::TYPE_MISMATCH));
    };
    if subject.as_stream().is_none() && subject.as_iterator().is_none() {
        return Err(mismatch("a time operator", "a stream", subject).caught_as(atoms::INVALID_INPUT));
    }
    if length.months() > 0 {
        return Err(Error::invalid_input("a time operator cannot take months, which have no one length"));
    }
    let any = || Type::new(Shape::Any);
    let chunk = subject.as_stream().map_or_else(any, |stream| stream.types[0].clone());
    let paced = Paced::new(Source::of(run, subject)?.bounded(DEFAULT_LIMIT), pace, length.milliseconds() as f64);
    Ok(Shared::stream(Source::Paced(Box::new(paced)), [chunk, any()]))
}

/// `debounce`
pub fn debounce(run: &Run<'_>, subject: &Value, length: &Value) -> Result<Value> {
    paced(run, subject, length, Pace::Debounce)
}

/// `throttle`
pub fn throttle(run: &Run<'_>, subject: &Value, length: &Value) -> Result<Value> {
    paced(run, subject, length, Pace::Throttle)
}

/// `sample`
pub fn sample(run: &Run<'_>, subject: &Value, length: &Value) -> Result<Value> {
    paced(run, subject, length, Pace::Sample)
}

/// Why a `stream` that has ended has given less than was asked for, if it has.
pub(crate) fn shortfall(stream: &Value) -> Option<Str> {
    lock(Shared::of(stream)?).shortfall.clone()
}

/// `.done` of a stream.
pub fn is_done(stream: &Value) -> bool {
    Shared::of(stream).is_some_and(|shared| lock(shared).has_ended())
}
