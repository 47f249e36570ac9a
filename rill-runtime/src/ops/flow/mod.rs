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
use self::source::{Next, Poll, Source};
use super::call::Call;
use super::cast::mismatch;
use super::iterate::{DEFAULT_LIMIT, exceeded};
use crate::error::{Error, Result, atoms};
use crate::run::Run;
use crate::sync::lock;
use crate::value::{Body, Closure, List, Shape, Type, Value};

/// One reader of a source.
struct Reader {
    source: Source,
    /// What it gave last, until the script's code takes that.
    last: Option<Poll>,
    is_waiting: bool,
    /// The results of a loop in a closure that yields.
    kept: List,
}

fn lend(state: impl std::any::Any + Send + Sync) -> Value {
    Closure::from_body(Body::Lent(Box::new(state))).into()
}

fn lent<T: 'static>(closure: &Closure) -> Option<&T> {
    if let Body::Lent(lent) = closure.body() { lent.downcast_ref() } else { None }
}

fn reader_of(source: Source) -> Value {
    lend(Mutex::new(Reader { source, last: None, is_waiting: false, kept: List::new() }))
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

/// Whether a `value` is a stream of any kind.
pub fn is_stream(value: &Value) -> bool {
    value.as_stream().is_some()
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
    with(reader, |reader| {
        let poll = reader.source.advance(run, reader.is_waiting.then_some(reply))?;
        reader.is_waiting = !matches!(poll, Poll::Ready(_));
        reader.last = Some(poll);
        Ok(reader.is_waiting)
    })
}

/// The host's stream whose next item it needs, if that is the help.
pub fn awaited(reader: &Value) -> Result<Option<Value>> {
    with(reader, |reader| Ok(if let Some(Poll::Host(stream)) = &reader.last { Some(stream.clone()) } else { None }))
}

/// The call that it needs.
pub fn request(reader: &Value) -> Result<Call> {
    with(reader, |reader| {
        if let Some(Poll::Call(call)) = reader.last.take() { Ok(call) } else { Err(super::control::unreachable()) }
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

/// `.done` of a stream.
pub fn is_done(stream: &Value) -> bool {
    Shared::of(stream).is_some_and(|shared| lock(shared).has_ended())
}
