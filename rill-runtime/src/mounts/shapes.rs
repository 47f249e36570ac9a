//! The types of what a model gives, and those that it can be asked for.

use crate::value::{Field, Shape};
use crate::{Kind, Type, stack};

fn record(fields: impl IntoIterator<Item = Field>) -> Type {
    Type::new(Shape::Record(fields.into_iter().collect()))
}

fn field(name: &str, kind: Kind) -> Field {
    Field::new(name, Type::of(kind))
}

/// A dict whose `type` tells which of some other `fields` it has.
fn tagged(fields: impl IntoIterator<Item = Field>) -> Type {
    record([field("type", Kind::String)].into_iter().chain(fields.into_iter().map(Field::optional)))
}

/// That of a chunk of `message`, or with tools of `tool_loop`.
pub fn chunk_type(has_tools: bool) -> Type {
    let result = Field::new("result", Type::new(Shape::Any));
    match has_tools {
        true => tagged([field("text", Kind::String), field("name", Kind::String), field("args", Kind::Dict), result]),
        false => Type::of(Kind::String),
    }
}

/// That of their results.
pub fn reply_type(has_tools: bool) -> Type {
    let texts = ["text", "id", "name"].map(|name| field(name, Kind::String));
    let others = [field("input", Kind::Dict), field("parts", Kind::List), field("source", Kind::Dict)];
    let parts = Type::new(Shape::List(tagged(texts.into_iter().chain(others))));
    let message = record([field("role", Kind::String), Field::new("parts", parts)]);
    let fields = [
        Field::new("messages", Type::new(Shape::List(message))),
        field("model", Kind::String),
        Field::new("usage", record([field("input", Kind::Number), field("output", Kind::Number)])),
        field("stop_reason", Kind::String),
        field("id", Kind::String),
    ];
    record(fields.into_iter().chain(has_tools.then(|| field("turns", Kind::Number))))
}

/// A part of a type that no JSON is a value of.
pub fn unwritable(ty: &Type) -> Option<Type> {
    match ty.shape() {
        Shape::Kind(Kind::String | Kind::Number | Kind::Bool | Kind::List | Kind::Dict) => None,
        Shape::Kind(_) | Shape::Iterator | Shape::Stream(_) | Shape::Signature(..) => Some(ty.clone()),
        Shape::Tuple(_) | Shape::Ordered(_) | Shape::AnyTuple | Shape::AnyOrdered | Shape::Uniform(..) => {
            Some(ty.clone())
        }
        _ => ty.try_map(|part| stack::guard(|| unwritable(part)).map_or_else(|| Ok(part.clone()), Err)).err(),
    }
}

/// Why `generate` cannot ask for a `schema`.
pub fn schema_fault(schema: &Type) -> Option<String> {
    if !matches!(schema.unfolded().shape(), Shape::Record(_) | Shape::Map(_)) {
        return Some(format!("a schema is a `dict(…)` type, such as `dict(answer: string)`, and not `{schema}`"));
    }
    unwritable(schema).map(|part| format!("a schema cannot have `{part}`, which JSON has no form for"))
}

/// Whether every provider takes a tool of this `name`.
pub fn is_tool_name(name: &str) -> bool {
    (1..=64).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}
