//! `.^type`, annotations, and what a type or a closure tells of itself.

use super::cast::mismatch;
use super::types::MOST_TYPE_DEPTH;
use crate::error::{Error, Result, atoms};
use crate::run::Run;
use crate::stack;
use crate::value::equality::same_type;
use crate::value::{Dict, Field, Kind, Shape, Str, Type, Value, keys};

/// `.^type`
pub fn type_of(run: &Run<'_>, value: &Value) -> Result<Value> {
    Ok(within(value, 0, &mut { run.limits().list_items })?.into())
}

/// `left` counts the parts that may yet be looked at, since values that share theirs have very many.
fn within(value: &Value, depth: usize, left: &mut usize) -> Result<Type> {
    *left = left
        .checked_sub(1)
        .filter(|_| depth <= MOST_TYPE_DEPTH)
        .ok_or_else(|| Error::limit("the value's type is too large"))?;
    let mut inner = |value: &Value| stack::guard(|| within(value, depth + 1, left));
    Ok(Type::new(match value {
        Value::Invalid(invalid) => return Err(invalid.into()),
        _ if value.as_iterator().is_some() => Shape::Iterator,
        _ if let Some(stream) = value.as_stream() => Shape::Stream(Some(stream.types.clone())),
        Value::List(items) => {
            let types: Vec<Type> = items.iter().map(inner).collect::<Result<_>>()?;
            let mut types = types.into_iter();
            let joint = types.next().and_then(|first| types.try_fold(first, |a, b| common(&a, &b)));
            Shape::List(joint.unwrap_or_else(|| Type::new(Shape::Any)))
        }
        Value::Dict(entries) => {
            let field = |(key, own): (&Str, &Value)| Ok(Field::new(keys::spelling(key), inner(own)?));
            Shape::Record(entries.sorted().into_iter().map(field).collect::<Result<_>>()?)
        }
        Value::Tuple(tuple) => {
            let name = |position: usize| tuple.names().map(|names| names[position].clone()).unwrap_or_default();
            let field = |(position, own): (usize, &Value)| Ok(Field::new(name(position), inner(own)?));
            let fields = tuple.values().iter().enumerate().map(field).collect::<Result<_>>()?;
            if tuple.names().is_some() { Shape::Ordered(fields) } else { Shape::Tuple(fields) }
        }
        Value::Closure(closure) if let Some(function) = closure.function() => {
            Shape::Signature(closure.parameters(), (function.types)().1)
        }
        _ => Shape::Kind(value.kind()),
    }))
}

/// The most that two types have in common, if they are of one kind.
fn common(a: &Type, b: &Type) -> Option<Type> {
    let values = |ty: &Type| match ty.shape() {
        Shape::Record(fields) => fields.iter().map(|field| field.ty.clone()).collect(),
        Shape::Map(value) => vec![value.clone()],
        _ => vec![ty.clone()],
    };
    Some(match (a.shape(), b.shape()) {
        (Shape::Any, _) => b.clone(),
        _ if *b.shape() == Shape::Any || same_type(a, b) => a.clone(),
        _ if type_name(a) != type_name(b) => return None,
        (Shape::List(a), Shape::List(b)) if let Some(item) = stack::guard(|| common(a, b)) => {
            Type::new(Shape::List(item))
        }
        (Shape::Record(_) | Shape::Map(_), Shape::Record(_) | Shape::Map(_))
            if let [first, others @ ..] = &[values(a), values(b)].concat()[..]
                && others.iter().all(|other| same_type(first, other)) =>
        {
            Type::new(Shape::Map(first.clone()))
        }
        _ => Type::named_later(type_name(a))?,
    })
}

pub(super) fn type_name(ty: &Type) -> &'static str {
    match ty.shape() {
        Shape::Any | Shape::Hole(_) | Shape::Union(_) | Shape::Nullable(_) | Shape::Recursive(..) => "any",
        Shape::Kind(kind) => kind.name(),
        Shape::Float | Shape::Integer | Shape::Bounded(..) => Kind::Number.name(),
        Shape::Literal(_) => Kind::String.name(),
        Shape::List(_) | Shape::Row(_) => Kind::List.name(),
        Shape::Map(_) | Shape::Record(_) => Kind::Dict.name(),
        Shape::AnyTuple | Shape::Tuple(_) | Shape::Uniform(false, _) => Kind::Tuple.name(),
        Shape::AnyOrdered | Shape::Ordered(_) | Shape::Uniform(true, _) => "ordered",
        Shape::Iterator => "iterator",
        Shape::Stream(_) => "stream",
        Shape::Signature(..) => Kind::Closure.name(),
    }
}

/// `.name`
pub fn name(ty: &Type) -> Str {
    Str::from_static(type_name(ty))
}

/// `.signature`
pub fn signature(run: &Run<'_>, ty: &Type) -> Result<Str> {
    super::notation::text(run, &ty.clone().into())
}

/// `subject.^key`
pub fn annotation(subject: &Value, key: &str) -> Result<Option<Value>> {
    Ok(match (subject, key) {
        (_, "chunk" | "output") if let Some(stream) = subject.as_stream() => {
            Some(stream.types[usize::from(key == "output")].clone().into())
        }
        (Value::Closure(closure), "input" | "output")
            if let Some(own) = closure.notes().and_then(|notes| notes.get("reflected")?.get(key).cloned()) =>
        {
            Some(own)
        }
        (Value::Closure(_), "input") => Some(super::call::input(subject)?),
        (Value::Closure(_), "output") => Some(super::call::output(subject)?),
        (Value::Closure(closure), _) => {
            let own = closure.notes().and_then(|notes| notes.get("own")?.get(key).cloned());
            own.or_else(|| (key == "description").then(Value::default))
        }
        (Value::Type(_), _) => None,
        (Value::Invalid(invalid), _) => return Err(invalid.into()),
        _ => return Err(mismatch(&format!("`.^{key}`"), "a closure", subject).caught_as(atoms::OTHER_TYPE)),
    })
}

/// `.params`
pub fn parameters(subject: &Value) -> Result<Value> {
    let closure = super::call::expect_closure(subject)?;
    let notes = closure.notes();
    let entry = |parameter: Field| {
        let ty = (*parameter.ty.shape() != Shape::Any).then(|| name(&parameter.ty).into());
        let own = notes.as_ref().and_then(|notes| notes.get("parameters")?.get(&parameter.name).cloned());
        (parameter.name, super::dict::from_fields([("type", ty), ("__annotations", own)]).into())
    };
    Ok(closure.parameters().into_iter().map(entry).collect::<Dict>().into())
}
