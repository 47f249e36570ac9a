//! Late-bound variables, and the breaking of the cycles that they can make.
//!
//! A cell that holds a closure which captured that cell is a reference cycle. Each run lists such
//! cells in an [`Anchor`], and dropping the anchor empties them. The run holds the anchor, and so
//! does every closure that is handed to the host, which may call it after the run has ended.

use std::sync::{Arc, Mutex, Weak};

use super::{Run, lock, stack};
use crate::error::{Error, Result};
use crate::value::Body;
use crate::{Closure, Code, Value};

type Slot = Mutex<Option<Value>>;

/// A variable that is captured, or captured again, after a closure that reads it was made.
#[derive(Clone, Default)]
pub struct Cell(Arc<Slot>);

#[derive(Clone, Default)]
pub(crate) struct Anchor(Arc<Cyclic>);

#[derive(Default)]
struct Cyclic(Mutex<Vec<Weak<Slot>>>);

impl Drop for Cyclic {
    fn drop(&mut self) {
        for slot in lock(&self.0).iter().filter_map(Weak::upgrade) {
            let value: Option<Value> = lock(&slot).take();
            drop(value);
        }
    }
}

impl Cell {
    /// A variable that is not captured yet.
    pub fn new() -> Self {
        Cell::default()
    }

    /// The variable's value, if it is captured by now.
    pub fn value(&self) -> Option<Value> {
        lock(&self.0).clone()
    }

    /// The value of the variable `name`.
    pub fn read(&self, name: &str) -> Result<Value> {
        self.value().ok_or_else(|| Error::new(Code::UndefinedVariable, format_args!("${name} is not captured yet")))
    }

    /// Captures the variable.
    pub fn write(run: &Run<'_>, cell: &Cell, value: Value) {
        if !matches!(value, Value::String(_) | Value::Number(_) | Value::Bool(_)) {
            run.list_cyclic(cell);
        }
        let previous: Option<Value> = lock(&cell.0).replace(value);
        drop(previous);
    }

    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl Run<'_> {
    fn own_anchor(&self) -> Anchor {
        let anchors: &mut Vec<Anchor> = &mut self.state().anchors;
        if anchors.is_empty() {
            anchors.push(Anchor::default());
        }
        anchors[0].clone()
    }

    fn list_cyclic(&self, cell: &Cell) {
        let anchor: Anchor = self.own_anchor();
        let mut cells = lock(&anchor.0.0);
        if cells.len() == cells.capacity() {
            cells.retain(|cell| cell.strong_count() > 0);
            let survivors: usize = cells.len();
            cells.reserve(survivors);
        }
        cells.push(Arc::downgrade(&cell.0));
    }

    /// Readies a value for the host: its closures keep their late-bound variables alive.
    #[inline]
    pub fn release(&self, value: Value) -> Value {
        if self.has_cells { self.anchor(value) } else { value }
    }

    pub(crate) fn anchor(&self, value: Value) -> Value {
        self.own_anchor();
        let anchors: Vec<Anchor> = self.state().anchors.clone();
        let anchored = &mut |body: &Arc<Body>| match **body {
            Body::Script { .. } => Some(Arc::new(Body::Anchored { body: Arc::clone(body), anchors: anchors.clone() })),
            _ => None,
        };
        replace_bodies(&value, anchored).unwrap_or(value)
    }

    /// Takes in a value from the host. Its anchors pass to the run, so that no cell ever holds one.
    #[inline]
    pub fn adopt(&self, value: Value) -> Value {
        if self.has_cells { self.take_anchors(value) } else { value }
    }

    fn take_anchors(&self, value: Value) -> Value {
        let bare = &mut |body: &Arc<Body>| {
            let Body::Anchored { body, anchors } = &**body else { return None };
            self.own_anchor();
            let held: &mut Vec<Anchor> = &mut self.state().anchors;
            for anchor in anchors {
                let is_needed: bool = !lock(&anchor.0.0).is_empty();
                if is_needed && !held.iter().any(|own| Arc::ptr_eq(&own.0, &anchor.0)) {
                    held.push(anchor.clone());
                }
            }
            Some(Arc::clone(body))
        };
        replace_bodies(&value, bare).unwrap_or(value)
    }
}

type Replace<'a> = dyn FnMut(&Arc<Body>) -> Option<Arc<Body>> + 'a;

/// `value` with the bodies of its closures replaced, or `None` if none was.
fn replace_bodies(value: &Value, replace: &mut Replace<'_>) -> Option<Value> {
    match value {
        Value::Closure(closure) => {
            Some(Closure { body: replace(&closure.body)?, holder: closure.holder.clone() }.into())
        }
        Value::List(items) => {
            let mut changed: Option<crate::List> = None;
            for (position, item) in items.iter().enumerate() {
                if let Some(item) = stack::guard(|| replace_bodies(item, replace)) {
                    changed.get_or_insert_with(|| items.clone()).to_mut()[position] = item;
                }
            }
            changed.map(Value::List)
        }
        Value::Dict(dict) => {
            let mut changed: Option<crate::Dict> = None;
            for (key, item) in dict.iter() {
                if let Some(item) = stack::guard(|| replace_bodies(item, replace)) {
                    changed.get_or_insert_with(|| dict.clone()).insert(key.clone(), item);
                }
            }
            changed.map(Value::Dict)
        }
        Value::Tuple(tuple) => {
            let values: Value = replace_bodies(&tuple.values().clone().into(), replace)?;
            Some(tuple.with_values(values.as_list()?.clone()).into())
        }
        _ => None,
    }
}
