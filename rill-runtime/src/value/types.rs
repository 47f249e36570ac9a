use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::{Kind, Str, Value, stack};

/// A type as a value, such as `dict(name: string)`. `Display` gives it in a script's syntax.
#[derive(Clone, PartialEq)]
pub struct Type(Arc<Shape>);

/// What a [`Type`] asks of a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// `any`
    Any,
    /// `string`, `list` and the like.
    Kind(Kind),
    /// A `number` that the host takes as a float, and so none that this would round.
    Float,
    /// `integer`: a whole number.
    Integer,
    /// An `integer` that is at least the first and at most the second, as one of Rust's is.
    Bounded(f64, f64),
    /// `ordered`: any named tuple.
    AnyOrdered,
    /// `"text"`
    Literal(Str),
    /// `list(T)`
    List(Type),
    /// `dict(T)`
    Map(Type),
    /// `dict(a: T)`
    Record(Vec<Field>),
    /// `tuple(T, U)`; the fields' names are empty.
    Tuple(Vec<Field>),
    /// `ordered(a: T)`
    Ordered(Vec<Field>),
    /// `T | U`
    Union(Vec<Type>),
    /// `$Name`, until the variable's value is filled in.
    Hole(usize),
    /// A list with a type for each position, as JSON has a Rust tuple.
    Row(Vec<Type>),
    /// An item that may be null, as JSON has an `Option`.
    Nullable(Type),
    /// One of the host's types inside itself: its name, and the definitions of all such names. Inside a
    /// definition there are none.
    Recursive(Str, Definitions),
    /// The second edition's `tuple`, which no ordered value is.
    AnyTuple,
    /// Its `tuple(T)`, and with `true` its `ordered(T)`: any number of values of one type.
    Uniform(bool, Type),
    /// `iterator`
    Iterator,
    /// `stream`, or `stream(T):R`
    Stream(Option<[Type; 2]>),
    /// `|a: T| :R`
    Signature(Vec<Field>, Type),
}

/// Types by their names.
pub type Definitions = Arc<[(Str, Type)]>;

/// One part of a dict, tuple or ordered type.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// The key.
    pub name: Str,
    /// The type of its value.
    pub ty: Type,
    /// Whether it may be absent.
    pub optional: bool,
    /// What fills it when it is absent.
    pub default: Option<Value>,
    /// What it means.
    pub description: Option<Str>,
    /// The other keys that it can be given under.
    pub aliases: Vec<Str>,
}

impl Field {
    /// A required field.
    pub fn new(name: impl Into<Str>, ty: Type) -> Self {
        Field { name: name.into(), ty, optional: false, default: None, description: None, aliases: Vec::new() }
    }

    /// This field, allowed to be absent.
    pub fn optional(self) -> Self {
        Field { optional: true, ..self }
    }

    /// This field, with a default.
    pub fn or(self, default: Value) -> Self {
        Field { default: Some(default), ..self }
    }

    /// This field, with a description.
    pub fn described(self, description: &str) -> Self {
        Field { description: Some(description.into()), ..self }
    }

    /// This field, with another key that it can be given under.
    pub fn also(mut self, alias: &str) -> Self {
        self.aliases.push(alias.into());
        self
    }

    /// Whether a value must have this field. One whose own fields all have defaults is made up.
    pub fn is_required(&self) -> bool {
        !self.optional && self.default.is_none() && !self.ty.is_all_defaults()
    }
}

impl Type {
    #[doc(hidden)]
    pub fn new(shape: Shape) -> Self {
        Type(Arc::new(shape))
    }

    #[doc(hidden)]
    pub fn of(kind: Kind) -> Self {
        Type::new(Shape::Kind(kind))
    }

    /// The type that a script calls `name`, such as `string`.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        use Kind::{Bool, Closure, Dict, List, Number, String, Tuple};
        let kinds = [String, Number, Bool, List, Dict, Tuple, Closure, Kind::Type];
        Some(Type::new(match name {
            "any" => Shape::Any,
            "integer" => Shape::Integer,
            "ordered" => Shape::AnyOrdered,
            _ => Shape::Kind(kinds.into_iter().find(|kind| kind.name() == name)?),
        }))
    }

    /// The same in the second edition, which has more.
    #[doc(hidden)]
    pub fn named_later(name: &str) -> Option<Self> {
        let kinds = [Kind::Atom, Kind::Datetime, Kind::Duration, Kind::Vector];
        Some(Type::new(match name {
            "tuple" => Shape::AnyTuple,
            "iterator" => Shape::Iterator,
            "stream" => Shape::Stream(None),
            _ if let Some(kind) = kinds.into_iter().find(|kind| kind.name() == name) => Shape::Kind(kind),
            _ => return Type::named(name),
        }))
    }

    #[doc(hidden)]
    pub fn shape(&self) -> &Shape {
        &self.0
    }

    /// This type with each type directly inside it changed.
    #[doc(hidden)]
    pub fn try_map<E>(&self, mut change: impl FnMut(&Type) -> Result<Type, E>) -> Result<Type, E> {
        let mut each = |fields: &[Field]| -> Result<Vec<Field>, E> {
            fields.iter().map(|field| Ok(Field { ty: change(&field.ty)?, ..field.clone() })).collect()
        };
        Ok(Type::new(match self.shape() {
            Shape::Record(fields) => Shape::Record(each(fields)?),
            Shape::Tuple(fields) => Shape::Tuple(each(fields)?),
            Shape::Ordered(fields) => Shape::Ordered(each(fields)?),
            Shape::Signature(fields, result) => Shape::Signature(each(fields)?, change(result)?),
            Shape::Uniform(is_named, item) => Shape::Uniform(*is_named, change(item)?),
            Shape::Stream(Some([chunk, result])) => Shape::Stream(Some([change(chunk)?, change(result)?])),
            Shape::List(item) => Shape::List(change(item)?),
            Shape::Map(item) => Shape::Map(change(item)?),
            Shape::Nullable(present) => Shape::Nullable(change(present)?),
            Shape::Union(choices) => Shape::Union(choices.iter().map(change).collect::<Result<_, E>>()?),
            Shape::Row(items) => Shape::Row(items.iter().map(change).collect::<Result<_, E>>()?),
            _ => return Ok(self.clone()),
        }))
    }

    /// What a recursive type stands for. Any other is itself.
    pub(crate) fn unfolded(&self) -> Type {
        let Shape::Recursive(name, definitions) = self.shape() else { return self.clone() };
        let definition = definitions.iter().find(|(own, _)| own == name);
        definition.map_or_else(|| Type::new(Shape::Any), |(_, ty)| ty.with_definitions(definitions))
    }

    fn with_definitions(&self, definitions: &Definitions) -> Type {
        if let Shape::Recursive(name, _) = self.shape() {
            return Type::new(Shape::Recursive(name.clone(), Arc::clone(definitions)));
        }
        let Ok(ty) = self.try_map(|part| Ok::<_, Infallible>(stack::guard(|| part.with_definitions(definitions))));
        ty
    }

    /// The definitions of all the recursive types in this one.
    pub(crate) fn definitions(&self) -> IndexMap<Str, Type> {
        let (mut found, mut pending) = (IndexMap::new(), vec![self.clone()]);
        while let Some(ty) = pending.pop() {
            if let Shape::Recursive(_, definitions) = ty.shape() {
                found.extend(definitions.iter().cloned());
            }
            let Ok(_) = ty.try_map(|part| {
                pending.push(part.clone());
                Ok::<_, Infallible>(part.clone())
            });
        }
        found
    }

    pub(crate) fn is_all_defaults(&self) -> bool {
        match self.shape() {
            Shape::Record(fields) | Shape::Ordered(fields) | Shape::Tuple(fields) => {
                let has_default = |field: &Field| field.default.is_some() || field.ty.is_all_defaults();
                !fields.is_empty() && fields.iter().all(has_default)
            }
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        stack::guard(|| match self.shape() {
            Shape::Any | Shape::Hole(_) => formatter.write_str("any"),
            Shape::Kind(kind) => kind.fmt(formatter),
            Shape::Float => Kind::Number.fmt(formatter),
            Shape::Integer | Shape::Bounded(..) => formatter.write_str("integer"),
            Shape::AnyOrdered => formatter.write_str("ordered"),
            Shape::Literal(text) => super::print::write_literal(&Value::String(text.clone()), formatter),
            Shape::List(item) => write!(formatter, "list({item})"),
            Shape::Map(item) => write!(formatter, "dict({item})"),
            Shape::Record(fields) => write_fields(formatter, "dict", fields),
            Shape::Tuple(fields) => write_fields(formatter, "tuple", fields),
            Shape::Ordered(fields) => write_fields(formatter, "ordered", fields),
            Shape::Row(items) => {
                let items: Vec<String> = items.iter().map(Type::to_string).collect();
                write!(formatter, "list({})", items.join(", "))
            }
            Shape::Nullable(present) => write!(formatter, "{present} | null"),
            Shape::Recursive(name, _) => write!(formatter, "${name}"),
            Shape::AnyTuple => Kind::Tuple.fmt(formatter),
            Shape::Uniform(true, item) => write!(formatter, "ordered({item})"),
            Shape::Uniform(false, item) => write!(formatter, "tuple({item})"),
            Shape::Iterator => formatter.write_str("iterator"),
            Shape::Stream(None) => formatter.write_str("stream"),
            Shape::Stream(Some([chunk, result])) => write!(formatter, "stream({chunk}):{result}"),
            Shape::Signature(fields, result) => {
                write_fields(formatter, "closure", fields)?;
                write!(formatter, ":{result}")
            }
            Shape::Union(choices) => choices.iter().enumerate().try_for_each(|(position, choice)| {
                write!(formatter, "{}{choice}", if position == 0 { "" } else { " | " })
            }),
        })
    }
}

fn write_fields(formatter: &mut fmt::Formatter<'_>, constructor: &str, fields: &[Field]) -> fmt::Result {
    write!(formatter, "{constructor}(")?;
    for (position, field) in fields.iter().enumerate() {
        formatter.write_str(if position == 0 { "" } else { ", " })?;
        if constructor != "tuple" {
            super::print::write_key(&field.name, formatter)?;
            formatter.write_str(if field.optional { "?: " } else { ": " })?;
        }
        write!(formatter, "{}", field.ty)?;
        if let Some(default) = &field.default {
            formatter.write_str(" = ")?;
            super::print::write_literal(default, formatter)?;
        }
    }
    formatter.write_str(")")
}

impl fmt::Debug for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
