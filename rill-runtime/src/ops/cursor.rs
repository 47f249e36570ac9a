//! The built-in iterators. To a script, an iterator is a dict of `value`, `done` and `next`.

use super::iterate::Range;
use super::value::dict_of;
use crate::value::Body;
use crate::{Closure, List, Value};

#[derive(Clone, PartialEq)]
pub(crate) enum Cursor {
    Range(Range),
    Repeat { value: Value, left: f64 },
    Items { items: List, position: usize },
}

impl Cursor {
    pub(crate) fn current(&self) -> Option<Value> {
        match self {
            Cursor::Range(range) => range.first().map(Value::Number),
            Cursor::Repeat { value, left } => (*left > 0.0).then(|| value.clone()),
            Cursor::Items { items, position } => items.get(*position).cloned(),
        }
    }

    pub(crate) fn advance(&mut self) {
        match self {
            Cursor::Range(range) => range.advance(),
            Cursor::Repeat { left, .. } => *left -= 1.0,
            Cursor::Items { position, .. } => *position += 1,
        }
    }

    /// The iterator that stands at this cursor. Its `next` holds the cursor of the following one.
    pub(crate) fn into_iterator(mut self) -> Value {
        let current: Option<Value> = self.current();
        if current.is_some() {
            self.advance();
        }
        let next: Value = Closure::from_body(Body::Cursor(self)).into();
        match current {
            Some(value) => dict_of([("value", value), ("done", false.into()), ("next", next)]),
            None => dict_of([("done", true.into()), ("next", next)]),
        }
    }
}
