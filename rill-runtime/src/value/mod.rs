//! The data of a script. Every type here is immutable to its holders, cheap to clone, and
//! `Send + Sync`; an operation changes one in place only while nothing else shares it.

mod atom;
mod big_integer;
mod blank;
mod cell;
mod char_index;
mod closure;
mod cursor;
mod datetime;
mod dict;
pub(crate) mod duration;
pub(crate) mod equality;
mod invalid;
mod key_index;
pub(crate) mod keys;
mod kind;
mod list;
pub(crate) mod memory;
mod node;
pub(crate) mod number;
pub(crate) mod print;
mod string;
mod tuple;
mod types;
mod vector;

pub use atom::Atom;
pub use big_integer::BigInteger;
pub(crate) use blank::Blank;
pub(crate) use cell::Anchor;
pub use cell::Cell;
pub(crate) use closure::{Body, Stream};
pub use closure::{Closure, Function, HostError, Identity, Notes, Parameter, Piped, Program, Signature};
pub(crate) use cursor::Cursor;
pub use cursor::Range;
pub use datetime::Datetime;
pub(crate) use dict::dict_of;
pub use dict::{Dict, Gap};
pub use duration::Duration;
pub use invalid::Invalid;
pub(crate) use invalid::Status;
pub use key_index::Place;
pub use kind::Kind;
pub use list::List;
pub use node::{Node, deeper};
pub(crate) use string::Cause;
pub use string::Str;
pub use tuple::Tuple;
pub use types::{Field, Shape, Type};
pub use vector::Vector;

/// A value whose type is known only at run time.
///
/// `Display` gives the text that a script's interpolation would.
///
/// # Example
///
/// ```
/// use rill_runtime::{Dict, Value};
///
/// let user = Value::from(Dict::from_iter([("name", Value::from("Ada")), ("visits", Value::from(3))]));
/// assert_eq!(user.get("name").and_then(Value::as_str), Some("Ada"));
/// assert_eq!(user.to_string(), r#"{"name":"Ada","visits":3}"#);
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Value {
    /// Text, or a [null](Value::null).
    String(Str),
    /// A number.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// Values in order.
    List(List),
    /// Values by key.
    Dict(Dict),
    /// Arguments, packed for a call.
    Tuple(Tuple),
    /// Something to call.
    Closure(Closure),
    /// A type.
    Type(Type),
    /// A whole number that an `f64` might round.
    BigInteger(BigInteger),
    /// A name, such as `#TIMEOUT`.
    Atom(Atom),
    /// An instant.
    Datetime(Datetime),
    /// A length of time.
    Duration(Duration),
    /// An embedding.
    Vector(Vector),
    /// A failure that a `guard` has caught.
    Invalid(Invalid),
}

impl Value {
    /// A null. A script finds it missing and reads it as `""`, whose variant it has; it is null
    /// again in JSON and to serde.
    pub const fn null() -> Self {
        Value::String(Str::blank(Blank::Null(0)))
    }

    /// Whether this is a [null](Value::null), rather than an empty string.
    #[inline]
    pub fn is_null(&self) -> bool {
        self.as_blank().is_some_and(Blank::is_null)
    }

    /// Whether this is a null that no path has read.
    #[inline]
    pub(crate) fn is_stored_null(&self) -> bool {
        matches!(self.as_blank(), Some(Blank::Null(_)))
    }

    #[inline]
    pub(crate) fn as_blank(&self) -> Option<Blank> {
        if let Value::String(text) = self { text.as_blank() } else { None }
    }

    /// The kind of this value.
    #[inline]
    pub fn kind(&self) -> Kind {
        match self {
            Value::String(_) => Kind::String,
            Value::Number(_) | Value::BigInteger(_) => Kind::Number,
            Value::Bool(_) => Kind::Bool,
            Value::List(_) => Kind::List,
            Value::Dict(_) => Kind::Dict,
            Value::Tuple(_) => Kind::Tuple,
            Value::Closure(_) => Kind::Closure,
            Value::Type(_) => Kind::Type,
            Value::Atom(_) => Kind::Atom,
            Value::Datetime(_) => Kind::Datetime,
            Value::Duration(_) => Kind::Duration,
            Value::Vector(_) => Kind::Vector,
            Value::Invalid(_) => Kind::Invalid,
        }
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = self { Some(text) } else { None }
    }

    /// The number, if this is one and no [`BigInteger`].
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        if let Value::Number(number) = self { Some(*number) } else { None }
    }

    /// The bool, if this is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(flag) = self { Some(*flag) } else { None }
    }

    /// The list, if this is one.
    #[inline]
    pub fn as_list(&self) -> Option<&List> {
        if let Value::List(list) = self { Some(list) } else { None }
    }

    /// The dict, if this is one.
    #[inline]
    pub fn as_dict(&self) -> Option<&Dict> {
        if let Value::Dict(dict) = self { Some(dict) } else { None }
    }

    /// The closure, if this is one.
    #[inline]
    pub fn as_closure(&self) -> Option<&Closure> {
        if let Value::Closure(closure) = self { Some(closure) } else { None }
    }

    /// The field `key`, if this is a dict that has it.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.as_dict()?.get(key)
    }

    /// The stream, if this is one.
    pub(crate) fn as_stream(&self) -> Option<&Stream> {
        if let Body::Stream(stream) = self.as_closure()?.body() { Some(stream) } else { None }
    }

    /// The fields and the `next` of a dict that is an iterator.
    pub(crate) fn as_iterator(&self) -> Option<(&Dict, &Closure)> {
        let fields = self.as_dict()?;
        let is_done = fields.get("done")?.as_bool()?;
        Some((fields, fields.get("next")?.as_closure().filter(|_| is_done || fields.get("value").is_some())?))
    }

    /// The name of its kind, where an ordered value, an iterator and a stream each have their own.
    pub(crate) fn sort_name(&self) -> &'static str {
        match self {
            Value::Tuple(tuple) if tuple.names().is_some() => "ordered",
            _ if self.as_iterator().is_some() => "iterator",
            _ if self.as_stream().is_some() => "stream",
            _ => self.kind().name(),
        }
    }

    /// Whether a condition takes this value as true: all but `false`, `0` and what is empty.
    #[inline]
    pub fn is_truthy(&self) -> bool {
        match self {
            Value::String(text) => !text.is_empty(),
            Value::Number(number) => *number != 0.0,
            Value::Bool(flag) => *flag,
            Value::List(list) => !list.is_empty(),
            Value::Dict(dict) => !dict.is_empty(),
            Value::Tuple(tuple) => !tuple.values().is_empty(),
            Value::Invalid(_) => false,
            _ => true,
        }
    }
}

/// The empty string, which is how a script reads what is missing.
impl Default for Value {
    #[inline]
    fn default() -> Self {
        Value::String(Str::new())
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),+ $(,)?) => {$(
        impl From<$source> for Value {
            #[inline]
            fn from(source: $source) -> Self {
                Value::$variant(source.into())
            }
        }
    )+};
}

value_from! {
    Str => String, String => String, &str => String,
    f64 => Number, i32 => Number, u32 => Number,
    bool => Bool,
    List => List, Vec<Value> => List,
    Dict => Dict,
    Tuple => Tuple,
    Closure => Closure,
    Type => Type,
    BigInteger => BigInteger,
    Atom => Atom,
    Datetime => Datetime,
    Duration => Duration,
    Vector => Vector,
    Invalid => Invalid,
}
