//! Checking values against types.

use std::fmt;

use super::cast::mismatch;
use crate::__private::atoms;
use crate::error::{Error, Result};
use crate::value::equality::same_type;
use crate::value::print::{abridged, is_identifier};
use crate::value::{Blank, Field, Shape};
use crate::{Closure, Dict, List, Str, Tuple, Type, Value, stack};

/// How deep a type that is put together at run time may nest, and how many parts it may have.
pub(super) const MOST_TYPE_DEPTH: usize = 200;
const MOST_TYPE_PARTS: usize = 100_000;

/// Where and how a value misses its type.
struct Fault {
    /// Innermost step first.
    path: Vec<Step>,
    wanted: Type,
    got: Option<Value>,
}

enum Step {
    Key(Str),
    Index(usize),
}

/// The value with defaults filled in, or `None` if it is fine as it is.
type Checked<T> = std::result::Result<Option<T>, Box<Fault>>;

fn fault<T>(wanted: &Type, got: Option<&Value>) -> Checked<T> {
    Err(Box::new(Fault { path: Vec::new(), wanted: wanted.clone(), got: got.cloned() }))
}

fn under<T>(step: impl FnOnce() -> Step, checked: Checked<T>) -> Checked<T> {
    checked.map_err(|mut fault| {
        fault.path.push(step());
        fault
    })
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "expected {}{}", self.wanted, bounds(&self.wanted))?;
        if !self.path.is_empty() {
            formatter.write_str(" at $")?;
        }
        for step in self.path.iter().rev() {
            match step {
                Step::Key(key) if is_identifier(key) => write!(formatter, ".{key}"),
                Step::Key(key) => write!(formatter, "[{key:?}]"),
                Step::Index(index) => write!(formatter, "[{index}]"),
            }?;
        }
        match &self.got {
            None => formatter.write_str(", but it is missing"),
            Some(null) if null.is_null() => formatter.write_str(", but it is null"),
            Some(big @ Value::BigInteger(_)) if *self.wanted.shape() == Shape::Float => {
                write!(formatter, ", got {}, which is past 2^53 and would be rounded as a float", abridged(big, 60))
            }
            Some(text @ Value::String(_)) => write!(formatter, ", got string {:?}", abridged(text, 40)),
            Some(scalar @ (Value::Number(_) | Value::BigInteger(_) | Value::Bool(_))) => {
                write!(formatter, ", got {} {scalar}", scalar.kind())
            }
            Some(other) => write!(formatter, ", got {}", other.kind()),
        }
    }
}

/// What follows "integer" for a type that is not just any.
pub(crate) fn bounds(ty: &Type) -> String {
    match *ty.shape() {
        Shape::Bounded(least, f64::INFINITY) => format!(" of at least {least}"),
        Shape::Bounded(least, most) => format!(" from {least} to {most}"),
        _ => String::new(),
    }
}

/// Whom a value is checked for.
#[derive(Clone, Copy, PartialEq)]
enum Taker {
    Script,
    /// It has `None` for whatever is missing, also once that has been read.
    Host,
}

impl Taker {
    fn check(self, value: &Value, ty: &Type) -> Checked<Value> {
        match (ty.shape(), value) {
            (Shape::Any | Shape::Hole(_), _) | (Shape::Float, Value::Number(_)) => Ok(None),
            (Shape::Float, Value::BigInteger(integer)) if integer.as_printed_float().is_some() => Ok(None),
            (Shape::Integer, Value::BigInteger(_)) => Ok(None),
            (Shape::Integer, Value::Number(number)) if number.fract() == 0.0 => Ok(None),
            (Shape::Bounded(least, most), Value::Number(_) | Value::BigInteger(_))
                if let number = super::value::to_number(value)
                    && number.fract() == 0.0
                    && (*least..=*most).contains(&number) =>
            {
                Ok(None)
            }
            (Shape::Kind(kind), _) if value.kind() == *kind => Ok(None),
            (Shape::Literal(wanted), Value::String(text)) if wanted == text => Ok(None),
            (Shape::AnyOrdered, Value::Tuple(tuple)) if is_named(tuple) => Ok(None),
            (Shape::AnyTuple, Value::Tuple(tuple)) if tuple.names().is_none() => Ok(None),
            (Shape::Uniform(is_named, item), Value::Tuple(tuple)) if tuple.names().is_some() == *is_named => {
                Ok(self.items(tuple.values(), |_| item)?.map(|values| tuple.with_values(values).into()))
            }
            (Shape::Iterator, _) if value.as_iterator().is_some() => Ok(None),
            (Shape::Stream(wanted), _)
                if let Some(stream) = value.as_stream()
                    && wanted.iter().flatten().zip(&stream.types).all(|(wanted, own)| allows(wanted, own)) =>
            {
                Ok(None)
            }
            (Shape::Signature(parameters, result), Value::Closure(closure))
                if has_signature(closure, parameters, result) =>
            {
                Ok(None)
            }
            (Shape::List(item), Value::List(items)) => Ok(self.items(items, |_| item)?.map(Value::List)),
            (Shape::Map(item), Value::Dict(dict)) => Ok(self.values(dict, item)?.map(Value::Dict)),
            (Shape::Record(fields), Value::Dict(dict)) => Ok(self.fields(dict, fields)?.map(Value::Dict)),
            (Shape::Ordered(fields), Value::Tuple(tuple)) if is_named(tuple) => {
                Ok(self.fields(&tuple.to_dict(), fields)?.map(|dict| Tuple::from(dict).into()))
            }
            (Shape::Tuple(fields), Value::Tuple(tuple))
                if tuple.names().is_none() && tuple.values().len() <= fields.len() =>
            {
                Ok(self.positions(tuple.values(), fields)?.map(|values| Tuple::from(values).into()))
            }
            (Shape::Row(types), Value::List(items)) if items.len() == types.len() => {
                Ok(self.items(items, |index| &types[index])?.map(Value::List))
            }
            (Shape::Nullable(_), _) if value.is_null() => Ok(None),
            (Shape::Nullable(_), _) if self == Taker::Host && value.as_blank().is_some() => Ok(Some(Value::null())),
            (Shape::Nullable(present), _) => self.check(value, present),
            (Shape::Recursive(..), _) => self.check(value, &self.narrowed(value, ty.unfolded())),
            (Shape::Union(choices), _) => {
                let (mut deepest, mut rank) = (fault(ty, Some(value)), (false, 0));
                for choice in choices {
                    let fault = match self.check(value, choice) {
                        Ok(filled) => return Ok(filled),
                        Err(fault) => fault,
                    };
                    let own = (is_meant(value, choice), fault.path.len());
                    if own > rank {
                        (deepest, rank) = (Err(fault), own);
                    }
                }
                deepest
            }
            _ => fault(ty, Some(value)),
        }
    }

    /// A union without the dicts that a `value` is not by its own keys. Going down each would take exponential time.
    fn narrowed(self, value: &Value, ty: Type) -> Type {
        let (Shape::Union(choices), Value::Dict(dict)) = (ty.shape(), value) else { return ty };
        let may_fit = |field: &Field| match dict.get(&field.name).filter(|own| !self.is_missing(own, field)) {
            Some(Value::List(_) | Value::Dict(_)) => true,
            Some(scalar) => self.check(scalar, &field.ty).is_ok(),
            None => !field.is_required() || !field.aliases.is_empty(),
        };
        let is_possible =
            |choice: &&Type| if let Shape::Record(fields) = choice.shape() { fields.iter().all(may_fit) } else { true };
        let possible: Vec<Type> = choices.iter().filter(is_possible).cloned().collect();
        if !possible.is_empty() {
            return Type::new(Shape::Union(possible));
        }
        choices.iter().find(|choice| is_meant(value, choice)).unwrap_or(&choices[0]).clone()
    }

    fn items<'a>(self, items: &List, type_at: impl Fn(usize) -> &'a Type) -> Checked<List> {
        let mut filled: Option<List> = None;
        for (index, item) in items.iter().enumerate() {
            if let Some(item) = under(|| Step::Index(index), stack::guard(|| self.check(item, type_at(index))))? {
                filled.get_or_insert_with(|| items.clone()).to_mut()[index] = item;
            }
        }
        Ok(filled)
    }

    fn positions(self, values: &List, fields: &[Field]) -> Checked<List> {
        let mut filled = self.items(values, |index| &fields[index].ty)?;
        for (index, field) in fields.iter().enumerate().skip(values.len()) {
            if let Some(default) = under(|| Step::Index(index), fill(field, None))? {
                filled.get_or_insert_with(|| values.clone()).push(default);
            }
        }
        Ok(filled)
    }

    fn values(self, dict: &Dict, ty: &Type) -> Checked<Dict> {
        let mut filled: Option<Dict> = None;
        for (key, value) in dict.iter().filter(|(_, value)| !value.is_stored_null()) {
            if let Some(value) = under(|| Step::Key(key.clone()), stack::guard(|| self.check(value, ty)))? {
                filled.get_or_insert_with(|| dict.clone()).insert(key.clone(), value);
            }
        }
        Ok(filled)
    }

    fn fields(self, dict: &Dict, fields: &[Field]) -> Checked<Dict> {
        let mut filled: Option<Dict> = without_aliases(dict, fields);
        let renamed = filled.clone();
        let dict = renamed.as_ref().unwrap_or(dict);
        for field in fields {
            let checked = match dict.get(&field.name) {
                Some(value) if !self.is_missing(value, field) => stack::guard(|| self.check(value, &field.ty)),
                Some(blank) if !blank.is_stored_null() && field.optional && field.default.is_none() => {
                    Ok(Some(Value::null()))
                }
                null => stack::guard(|| fill(field, null)),
            };
            if let Some(value) = under(|| Step::Key(field.name.clone()), checked)? {
                filled.get_or_insert_with(|| dict.clone()).insert(field.name.clone(), value);
            }
        }
        Ok(filled)
    }

    /// Whether the `value` that a dict has for a `field` counts as none.
    #[inline]
    fn is_missing(self, value: &Value, field: &Field) -> bool {
        match value.as_blank() {
            None => false,
            Some(_) if matches!(field.ty.shape(), Shape::Nullable(_)) => false,
            Some(Blank::Null(_)) => *field.ty.shape() != Shape::Any || !field.is_required(),
            Some(blank) if self == Taker::Host => field.optional || (blank.is_null() && field.default.is_some()),
            Some(blank) => blank.is_null() && !field.is_required() && !matches(value, &field.ty),
        }
    }

    fn validate(self, value: Value, ty: &Type, subject: &str) -> Result<Value> {
        match self.check(&value, ty) {
            Ok(filled) => Ok(filled.unwrap_or(value)),
            Err(ref fault) if let Some(Value::Invalid(invalid)) = &fault.got => Err(invalid.into()),
            Err(fault) if subject.is_empty() => Err(Error::type_error(fault).caught_as(atoms::TYPE_MISMATCH)),
            // Only a capture's subject is a variable. The others are arguments and results.
            Err(fault) => {
                let atom = if subject.starts_with("`$") { atoms::CAPTURE } else { atoms::UNCAUGHT };
                Err(Error::type_error(format_args!("{subject}: {fault}")).caught_as(atom))
            }
        }
    }
}

/// A `dict` with each field that it has under an alias under its own name, if there is any.
fn without_aliases(dict: &Dict, fields: &[Field]) -> Option<Dict> {
    let lacking = || fields.iter().filter(|field| !field.aliases.is_empty() && dict.get(&field.name).is_none());
    let given =
        lacking().filter_map(|field| Some((field.aliases.iter().find(|key| dict.get(key).is_some())?, &field.name)));
    let given: Vec<(&Str, &Str)> = given.collect();
    let name = |key: &Str| given.iter().find(|(alias, _)| *alias == key).map_or(key, |(_, name)| name).clone();
    (!given.is_empty()).then(|| dict.iter().map(|(key, value)| (name(key), value.clone())).collect())
}

/// Whether a `value` has the tags of a dict type, and at least one of its keys.
fn is_meant(value: &Value, ty: &Type) -> bool {
    let Shape::Record(fields) = ty.shape() else { return false };
    let agrees = |field: &Field| match field.ty.shape() {
        Shape::Literal(text) => value.get(&field.name).and_then(Value::as_str) == Some(text),
        _ => true,
    };
    fields.iter().all(agrees) && fields.iter().any(|field| value.get(&field.name).is_some())
}

/// Whether what is declared as its `own` type can be one that is `wanted`.
fn allows(wanted: &Type, own: &Type) -> bool {
    [wanted, own].iter().any(|ty| *ty.shape() == Shape::Any) || same_type(wanted, own)
}

fn has_signature(closure: &Closure, parameters: &[Field], result: &Type) -> bool {
    let own = closure.parameters();
    own.len() == parameters.len()
        && own.iter().zip(parameters).all(|(own, wanted)| own.name == wanted.name && allows(&wanted.ty, &own.ty))
        && closure.function().is_none_or(|function| allows(result, &(function.types)().1))
}

/// A `ty` that lets a value do without the fields that have defaults, and fills in none.
pub fn unfilled(ty: &Type) -> Type {
    let Ok(ty) = ty.try_map(|part| Ok::<_, std::convert::Infallible>(stack::guard(|| unfilled(part))));
    let field =
        |field: &Field| Field { optional: field.optional || field.default.is_some(), default: None, ..field.clone() };
    Type::new(match ty.shape() {
        Shape::Record(fields) => Shape::Record(fields.iter().map(field).collect()),
        Shape::Ordered(fields) => Shape::Ordered(fields.iter().map(field).collect()),
        Shape::Tuple(fields) => Shape::Tuple(fields.iter().map(field).collect()),
        _ => return ty,
    })
}

fn is_named(tuple: &Tuple) -> bool {
    tuple.names().is_some() || tuple.values().is_empty()
}

/// The value of a field that is absent, or is this `null`.
fn fill(field: &Field, null: Option<&Value>) -> Checked<Value> {
    let seed: Value = match (&field.default, field.ty.shape()) {
        (Some(default), _) => default.clone(),
        _ if field.optional => return Ok(None),
        _ if field.is_required() => return fault(&field.ty, null),
        (None, Shape::Record(_)) => Dict::new().into(),
        (None, _) => Tuple::from(List::new()).into(),
    };
    Ok(Some(Taker::Script.check(&seed, &field.ty)?.unwrap_or(seed)))
}

/// What an absent `field` is filled with, if anything. The compiler fills static ones itself.
pub fn default_of(field: &Field) -> Option<Value> {
    fill(field, None).ok().flatten()
}

/// `value -> :T`: the value with its defaults filled in. `subject` names it in the error.
pub fn validate(value: Value, ty: &Type, subject: &str) -> Result<Value> {
    Taker::Script.validate(value, ty, subject)
}

/// As [`validate`], for a value that crosses to or from the host.
pub fn validate_crossing(value: Value, ty: &Type, subject: &str) -> Result<Value> {
    Taker::Host.validate(value, ty, subject)
}

/// `value -> :?T`
pub fn matches(value: &Value, ty: &Type) -> bool {
    Taker::Script.check(value, ty).is_ok()
}

/// The type that a value is.
pub fn expect(value: &Value) -> Result<Type> {
    if let Value::Type(ty) = value {
        Ok(ty.clone())
    } else {
        Err(mismatch("a type expression", "a type", value).caught_as(atoms::TYPE_MISMATCH))
    }
}

/// The type `template` with the values of its `$Name`s put in.
pub fn complete(template: &Type, named: &[Type]) -> Result<Type> {
    substitute(template, named, 0, &mut 0)
}

fn substitute(ty: &Type, named: &[Type], depth: usize, parts: &mut usize) -> Result<Type> {
    *parts += 1;
    if depth > MOST_TYPE_DEPTH || *parts > MOST_TYPE_PARTS {
        return Err(Error::limit(format_args!(
            "the type has more than {MOST_TYPE_DEPTH} levels or {MOST_TYPE_PARTS} parts"
        )));
    }
    match ty.shape() {
        Shape::Hole(index) if *index < named.len() => substitute(&named[*index], &[], depth, parts),
        _ => ty.try_map(|part| stack::guard(|| substitute(part, named, depth + 1, parts))),
    }
}

/// As [`unfilled`], for a `value` that should be a type.
pub fn unfilled_value(value: &Value) -> Result<Value> {
    Ok(unfilled(&expect(value)?).into())
}
