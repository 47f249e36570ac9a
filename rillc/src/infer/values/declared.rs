//! What can be told of a declared type by itself.

use rill_runtime::__private::{Shape, types};
use rill_runtime::{Str, Type, Value};
use rustc_hash::FxHashSet;

use crate::graph::descend;
use crate::ir::ty::Kinds;

pub(super) fn kinds_of(schema: &Type) -> Kinds {
    match schema.shape() {
        Shape::Any | Shape::Hole(_) => Kinds::all(),
        Shape::Kind(kind) => Kinds::of(*kind),
        Shape::Float | Shape::Integer | Shape::Bounded(..) => Kinds::NUMBER,
        Shape::Literal(_) => Kinds::STRING,
        Shape::List(_) | Shape::Row(_) => Kinds::LIST,
        Shape::Nullable(present) => kinds_of(present) | Kinds::STRING,
        Shape::Recursive(..) => Kinds::DATA,
        Shape::Map(_) | Shape::Record(_) => Kinds::DICT,
        Shape::AnyOrdered | Shape::AnyTuple | Shape::Uniform(..) | Shape::Tuple(_) | Shape::Ordered(_) => Kinds::TUPLE,
        Shape::Iterator => Kinds::DICT,
        Shape::Stream(_) | Shape::Signature(..) => Kinds::CLOSURE,
        Shape::Union(choices) => choices.iter().map(kinds_of).collect(),
    }
}

/// The one string that a dict type requires under a `key`.
pub(super) fn literal_at<'a>(schema: &'a Type, key: &Str) -> Option<&'a Str> {
    let Shape::Record(fields) = schema.shape() else { return None };
    let field = fields.iter().find(|field| field.name == *key && !field.optional && field.default.is_none())?;
    if let Shape::Literal(text) = field.ty.shape() { Some(text) } else { None }
}

/// The key under which each of some dict types has a string of its own.
pub(super) fn tag_of(choices: &[Type]) -> Option<&Str> {
    let Shape::Record(first) = choices.first().filter(|_| choices.len() > 1)?.shape() else { return None };
    let count =
        |key: &Str| choices.iter().filter_map(|choice| literal_at(choice, key)).collect::<FxHashSet<&Str>>().len();
    first.iter().map(|field| &field.name).find(|key| count(key) == choices.len())
}

pub(super) fn has_two_tags(schema: &Type) -> bool {
    matches!(schema.shape(), Shape::Record(fields) if fields.iter().filter(|own| matches!(own.ty.shape(), Shape::Literal(_))).count() > 1)
}

/// Whether a value of this type may have a null under a key that its representation has no room for.
pub(super) fn drops_nulls(schema: &Type) -> bool {
    match schema.shape() {
        Shape::Map(value) => !kinds_of(value).contains(Kinds::STRING) || drops_nulls(value),
        Shape::List(item) => drops_nulls(item),
        Shape::Record(fields) => fields.iter().any(|field| drops_nulls(&field.ty)),
        Shape::Union(choices) => choices.iter().any(drops_nulls),
        _ => false,
    }
}

/// Whether filling in defaults can add a field, or put a tuple into plain data.
pub(super) fn has_defaults(schema: &Type) -> bool {
    match schema.shape() {
        Shape::List(item) | Shape::Map(item) => has_defaults(item),
        Shape::Record(fields) | Shape::Tuple(fields) | Shape::Ordered(fields) => {
            fields.iter().any(|field| field.default.is_some() || has_defaults(&field.ty))
        }
        Shape::Union(choices) => choices.iter().any(has_defaults),
        _ => false,
    }
}

/// Whether some part of a type is a tuple, or has to be code.
pub fn is_more_than_data(schema: &Type) -> bool {
    descend(|| match schema.shape() {
        Shape::Any | Shape::Hole(_) => false,
        Shape::Iterator => true,
        Shape::List(item) | Shape::Map(item) | Shape::Nullable(item) => is_more_than_data(item),
        Shape::Record(fields) => fields.iter().any(|field| is_more_than_data(&field.ty)),
        Shape::Union(choices) => choices.iter().any(is_more_than_data),
        _ => !kinds_of(schema).intersects(Kinds::DATA),
    })
}

pub(super) fn fills_in_tuples(schema: &Type) -> bool {
    fn has_tuple(value: &Value) -> bool {
        match value {
            Value::List(items) => items.iter().any(has_tuple),
            Value::Dict(entries) => entries.iter().any(|(_, item)| has_tuple(item)),
            other => !Kinds::DATA.contains(Kinds::of(other.kind())),
        }
    }
    match schema.shape() {
        Shape::List(item) | Shape::Map(item) => fills_in_tuples(item),
        Shape::Record(fields) => fields
            .iter()
            .any(|field| types::default_of(field).as_ref().is_some_and(has_tuple) || fills_in_tuples(&field.ty)),
        Shape::Union(choices) => choices.iter().any(fills_in_tuples),
        _ => false,
    }
}
