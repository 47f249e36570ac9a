//! `value -> type`

use super::{halt, notation, number, types};
use crate::error::{Error, Result, atoms};
use crate::run::Run;
use crate::stack;
use crate::value::print::abridged;
use crate::value::{Atom, Dict, Field, Kind, List, Shape, Tuple, Type, Value};

/// The `value` as a `ty`.
pub fn convert(run: &Run<'_>, value: Value, ty: &Type) -> Result<Value> {
    let value = halt::valid(value)?;
    let converted: Value = match (ty.shape(), &value) {
        (Shape::Any | Shape::Union(_) | Shape::Recursive(..), _) => value,
        (Shape::Kind(Kind::String), Value::Atom(atom)) => atom.name().into(),
        (Shape::Kind(Kind::String), _) => notation::text(run, &value)?.into(),
        (Shape::Kind(Kind::Number) | Shape::Integer, Value::String(text)) => to_number(text)?,
        (Shape::Kind(Kind::Number) | Shape::Integer, Value::Bool(flag)) => f64::from(*flag).into(),
        (Shape::Kind(Kind::Bool), Value::String(text)) if let Ok(flag) = text.parse::<bool>() => flag.into(),
        (Shape::Kind(Kind::Bool), Value::Number(number @ (0.0 | 1.0))) => (*number == 1.0).into(),
        (Shape::Kind(Kind::Atom), Value::String(name)) => Atom::new(name)
            .ok_or_else(|| Error::invalid_input(format_args!("{:?} cannot be an atom's name", abridged(&value, 60))))?
            .into(),
        (Shape::Kind(Kind::List) | Shape::List(_), Value::Tuple(tuple)) if tuple.names().is_none() => {
            super::strict::uniform(tuple.values())?;
            tuple.values().clone().into()
        }
        (Shape::AnyTuple | Shape::Uniform(false, _) | Shape::Tuple(_), Value::List(items)) => {
            filled(&Tuple::from(items.clone()).into(), ty)?
        }
        (Shape::Kind(Kind::Dict) | Shape::Map(_), Value::Tuple(tuple)) if tuple.names().is_some() => {
            tuple.to_dict().into()
        }
        (Shape::AnyOrdered | Shape::Uniform(true, _), Value::Dict(_)) => {
            let message = "a dict has no order; name the fields, as in `-> ordered(a: number, b: string)`";
            return Err(Error::type_error(message).caught_as(atoms::NO_ORDER));
        }
        (Shape::Record(_) | Shape::Ordered(_), _) if super::strict::has_fields(&value) => filled(&value, ty)?,
        (Shape::Tuple(_), Value::Tuple(tuple)) if tuple.names().is_none() => filled(&value, ty)?,
        _ if super::reflection::type_name(ty) == value.sort_name() || types::matches(&value, ty) => value,
        _ => {
            let message = format!("there is no conversion of this {} to {ty}", value.sort_name());
            return Err(Error::type_error(message).caught_as(atoms::NO_CONVERSION));
        }
    };
    types::validate(converted, ty, "")
}

/// `text -> number`
pub fn to_number(text: &str) -> Result<Value> {
    let is_number = !text.is_empty() && !text.starts_with('+') && number::decimal_length(text) == text.len();
    match is_number.then(|| number::read(text)).filter(|read| read.as_number().is_none_or(f64::is_finite)) {
        Some(number) => Ok(number),
        None => {
            let message = format!("{:?} is not a number", abridged(&text.into(), 60));
            Err(Error::type_error(message).caught_as(atoms::NO_NUMBER))
        }
    }
}

/// A `value` with just the fields that a `ty` names, and their defaults.
fn filled(value: &Value, ty: &Type) -> Result<Value> {
    let by_name = |fields: &[Field]| -> Result<Dict> {
        let entry = |field: &Field| {
            let found =
                super::access::field(value, &field.name).filter(|own| !own.is_stored_null() || field.default.is_none());
            part(found, field, &format!("the field `{}`", field.name))
                .map(|own| Some((field.name.clone(), own?)))
                .transpose()
        };
        fields.iter().filter_map(entry).collect()
    };
    Ok(match (ty.shape(), value) {
        (Shape::Record(fields), _) if super::strict::has_fields(value) => by_name(fields)?.into(),
        (Shape::Ordered(fields), _) if super::strict::has_fields(value) => Tuple::ordered(&by_name(fields)?).into(),
        (Shape::Tuple(fields), Value::Tuple(tuple)) if tuple.names().is_none() => {
            let item = |(position, field): (usize, &Field)| {
                part(tuple.values().get(position).cloned(), field, &format!("the item {position}")).transpose()
            };
            Tuple::from(fields.iter().enumerate().filter_map(item).collect::<Result<List>>()?).into()
        }
        _ => value.clone(),
    })
}

fn part(found: Option<Value>, field: &Field, what: &str) -> Result<Option<Value>> {
    let made_up = || match field.ty.shape() {
        _ if !field.ty.is_all_defaults() => None,
        Shape::Tuple(_) => Some(Tuple::from(List::new()).into()),
        _ => Some(Dict::new().into()),
    };
    match found.or_else(|| field.default.clone()).or_else(made_up) {
        Some(value) => stack::guard(|| filled(&value, &field.ty)).map(Some),
        None if field.optional => Ok(None),
        None => Err(Error::type_error(format_args!("the conversion lacks {what}")).caught_as(atoms::NO_FIELD)),
    }
}
