//! Equality by content.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::{Body, Cell};
use crate::__private::{Field, Shape};
use crate::value::keys;
use crate::{Closure, Dict, Tuple, Type, Value, stack};

/// Containers compared before the comparison starts to remember them.
const UNREMEMBERED: usize = 4096;

/// A large comparison remembers the pairs of containers it has met and takes them as equal the
/// next time. That ends cycles through late-bound variables, and keeps values that share their
/// parts (`[$, $]` in a loop) from costing exponential time.
#[derive(Default)]
struct Comparison {
    /// Whether the order of an ordered value counts, and that of a type's fields and choices does not.
    is_strict: bool,
    containers: usize,
    met: Option<HashSet<(usize, usize)>>,
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a == b,
            _ => Comparison::default().values(self, other),
        }
    }
}

/// `==` in the second edition.
pub fn same(a: &Value, b: &Value) -> bool {
    Comparison { is_strict: true, ..Comparison::default() }.values(a, b)
}

/// Whether two types ask the same of a value, in whatever order and with whatever descriptions.
pub(crate) fn same_type(a: &Type, b: &Type) -> bool {
    let field = |a: &Field, b: &Field| {
        (&a.name, a.optional, &a.default) == (&b.name, b.optional, &b.default) && same_type(&a.ty, &b.ty)
    };
    let in_order = |a: &[Field], b: &[Field]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| field(a, b));
    let covers = |a: &[Type], b: &[Type]| a.iter().all(|a| b.iter().any(|b| same_type(a, b)));
    stack::guard(|| match (a.shape(), b.shape()) {
        (Shape::Record(a), Shape::Record(b)) => a.len() == b.len() && a.iter().all(|a| b.iter().any(|b| field(a, b))),
        (Shape::Tuple(a), Shape::Tuple(b)) | (Shape::Ordered(a), Shape::Ordered(b)) => in_order(a, b),
        (Shape::Signature(a, first), Shape::Signature(b, second)) => in_order(a, b) && same_type(first, second),
        (Shape::List(a), Shape::List(b)) | (Shape::Map(a), Shape::Map(b)) => same_type(a, b),
        (Shape::Uniform(first, a), Shape::Uniform(second, b)) => first == second && same_type(a, b),
        (Shape::Union(a), Shape::Union(b)) => covers(a, b) && covers(b, a),
        (a, b) => a == b,
    })
}

impl Comparison {
    fn values(&mut self, a: &Value, b: &Value) -> bool {
        match (a, b) {
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a == b,
            (Value::BigInteger(a), Value::BigInteger(b)) => a == b,
            (Value::BigInteger(big), Value::Number(float)) | (Value::Number(float), Value::BigInteger(big)) => {
                big.cmp_float(*float) == Some(Ordering::Equal)
            }
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::List(a), Value::List(b)) => self.slices(a, b),
            (Value::Dict(a), Value::Dict(b)) => self.dicts(a, b),
            (Value::Tuple(a), Value::Tuple(b)) => self.tuples(a, b),
            (Value::Closure(a), Value::Closure(b)) => self.closures(a, b),
            (Value::Type(a), Value::Type(b)) if self.is_strict => same_type(a, b),
            (Value::Type(a), Value::Type(b)) => a == b,
            (Value::Atom(a), Value::Atom(b)) => a == b,
            (Value::Datetime(a), Value::Datetime(b)) => a == b,
            (Value::Duration(a), Value::Duration(b)) => a == b,
            (Value::Vector(a), Value::Vector(b)) => a == b,
            (Value::Invalid(a), Value::Invalid(b)) => a == b,
            _ => false,
        }
    }

    fn inside(&mut self, addresses: (usize, usize), compare: impl FnOnce(&mut Self) -> bool) -> bool {
        self.containers += 1;
        let met_before = self.containers > UNREMEMBERED && !self.met.get_or_insert_default().insert(addresses);
        met_before || stack::guard(|| compare(self))
    }

    fn slices(&mut self, a: &[Value], b: &[Value]) -> bool {
        a.len() == b.len()
            && self
                .inside((a.as_ptr().addr(), b.as_ptr().addr()), |this| a.iter().zip(b).all(|(a, b)| this.values(a, b)))
    }

    fn dicts(&mut self, a: &Dict, b: &Dict) -> bool {
        a.len() == b.len()
            && self.inside((a.address(), b.address()), |this| {
                a.iter().all(|(key, a)| {
                    let other = if this.is_strict { keys::get(b, &keys::value(key)) } else { b.get(key) };
                    other.is_some_and(|b| this.values(a, b))
                })
            })
    }

    fn tuples(&mut self, a: &Tuple, b: &Tuple) -> bool {
        match (a.names(), b.names()) {
            (None, None) => self.slices(a.values(), b.values()),
            (names, others) if self.is_strict && names != others => false,
            (Some(names), Some(others)) if names.len() == others.len() => self
                .inside((a.values().as_ptr().addr(), b.values().as_ptr().addr()), |this| {
                    names.iter().zip(a.values()).all(|(name, a)| b.get(name).is_some_and(|b| this.values(a, b)))
                }),
            _ => false,
        }
    }

    fn closures(&mut self, a: &Closure, b: &Closure) -> bool {
        let same_body = match (a.body(), b.body()) {
            (
                Body::Script { function, captures, cells, .. },
                Body::Script { function: other, captures: other_captures, cells: other_cells, .. },
            ) => {
                function.fingerprint == other.fingerprint
                    && self.slices(captures, other_captures)
                    && cells.len() == other_cells.len()
                    && cells.iter().zip(other_cells).all(|(a, b)| self.cells(a, b))
            }
            (Body::Cursor(a), Body::Cursor(b)) => a == b,
            (a, b) => std::ptr::eq(a, b),
        };
        same_body && self.dicts(&a.holder, &b.holder)
    }

    fn cells(&mut self, a: &Cell, b: &Cell) -> bool {
        a.address() == b.address()
            || self.inside((a.address(), b.address()), |this| match (a.value(), b.value()) {
                (Some(a), Some(b)) => this.values(&a, &b),
                (a, b) => a.is_none() && b.is_none(),
            })
    }
}
