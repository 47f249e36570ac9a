//! The streams that a host's functions return. One is polled only while a loop waits for its next
//! item, and is dropped with the last value that holds it.

use std::any::Any;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};

pub use futures_util::Stream;
use futures_util::StreamExt;
use futures_util::lock::Mutex;

use crate::__private::Shape;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::value::Body;
use crate::{Closure, Type, Value};

/// A stream whose type is hidden.
pub type Boxed<T> = Pin<Box<dyn Stream<Item = T> + Send>>;

struct Source {
    /// The position of the function that has returned it, among the host's.
    function: usize,
    has_ended: AtomicBool,
    /// A `Mutex<Option<Boxed<T>>>`, or what a durable run needs to get one again.
    items: Box<dyn Any + Send + Sync>,
}

fn source(value: &Value) -> Option<&Source> {
    value.as_stream()?.source.downcast_ref()
}

/// The value for what the host's `function` has returned.
pub fn open<T: 'static>(function: usize, stream: impl Stream<Item = T> + Send + 'static) -> Value {
    let items: Mutex<Option<Boxed<T>>> = Mutex::new(Some(Box::pin(stream)));
    with_state(function, items)
}

/// A stream of the host's `function` that is known by this `state`.
pub(crate) fn with_state(function: usize, state: impl Any + Send + Sync) -> Value {
    let source = Source { function, has_ended: AtomicBool::new(false), items: Box::new(state) };
    let types = [(); 2].map(|()| Type::new(Shape::Any));
    Closure::from_body(Body::Stream(crate::value::Stream { types, source: Box::new(source) })).into()
}

pub(crate) fn state<T: Any>(stream: &Value) -> Option<&T> {
    source(stream)?.items.downcast_ref()
}

pub(crate) fn has_ended(stream: &Value) -> bool {
    source(stream).is_some_and(|source| source.has_ended.load(Ordering::Relaxed))
}

pub(crate) fn end(stream: &Value) {
    source(stream).into_iter().for_each(|source| source.has_ended.store(true, Ordering::Relaxed));
}

/// Whether a value is a stream.
pub fn is_stream(value: &Value) -> bool {
    source(value).is_some()
}

/// Whether a value is a stream of this `function`.
pub fn is_from(value: &Value, function: f64) -> bool {
    source(value).is_some_and(|source| source.function as f64 == function)
}

/// A stream that a loop starts on. One that has ended would quietly give nothing.
pub fn begin(stream: Value) -> Result<Value> {
    match has_ended(&stream) {
        true => {
            Err(Error::type_error("this stream has been read to its end; `-> each { $ }` keeps its items in a list"))
        }
        false => Ok(stream),
    }
}

/// The next item, under the timeout of a call. A stream that misses that ends with the error.
pub async fn next<T: 'static>(run: &Run<'_>, stream: &Value) -> Option<Result<T>> {
    let Some(items) = state::<Mutex<Option<Boxed<T>>>>(stream) else {
        return (!has_ended(stream)).then(|| Err(Error::type_error("this stream belongs to a script of another host")));
    };
    let mut items = items.lock().await;
    let item = run.timed(items.as_mut()?.next()).await.transpose();
    run.note_chunk();
    if !matches!(item, Some(Ok(_))) {
        *items = None;
        end(stream);
    }
    item
}
