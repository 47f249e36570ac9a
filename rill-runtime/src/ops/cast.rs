//! From [`Value`] to the typed representations.
//!
//! The `expect_` functions check. The others are emitted only where the type is already proven,
//! by a check or by inference, and give an empty value rather than panic if it were not.

use super::number;
use crate::error::{Error, Result};
use crate::value::print::abridged;
use crate::{BigInteger, Dict, List, Str, Value};

#[cold]
#[inline(never)]
pub(crate) fn mismatch(user: &str, wanted: &str, got: &Value) -> Error {
    if let Value::Invalid(invalid) = got {
        return invalid.into();
    }
    let got = match got.as_str() {
        _ if got.is_null() => "null",
        Some("") => "string (the empty one, which is how anything missing reads)",
        _ => got.kind().name(),
    };
    Error::type_error(format_args!("{user} requires {wanted}, got {got}"))
}

#[cold]
pub(crate) fn would_round(user: &str, integer: &BigInteger) -> Error {
    let digits = abridged(&integer.as_str().into(), 60);
    Error::type_error(format_args!(
        "{user} would round {digits}, which is past 2^53; `.num`, or in 0.23 `\"{{$n}}.0\" -> number`, gives the nearest float"
    ))
}

/// The number that `user` needs.
#[inline]
pub fn expect_number(value: &Value, user: &str) -> Result<f64> {
    value.as_number().map_or_else(|| expect_big_float(value, user), Ok)
}

#[cold]
fn expect_big_float(value: &Value, user: &str) -> Result<f64> {
    match value {
        Value::BigInteger(integer) => integer.as_float().ok_or_else(|| would_round(user, integer)),
        _ => Err(mismatch(user, "a number", value)),
    }
}

/// The number that `user` needs, where it may have been missing.
#[inline]
pub fn expect_present(number: Option<f64>, user: &str) -> Result<f64> {
    number.ok_or_else(|| absent(user))
}

#[cold]
#[inline(never)]
fn absent(user: &str) -> Error {
    mismatch(user, "a number", &Value::default())
}

/// The error for a `value` that is known not to be what its `user` has `wanted`.
#[cold]
pub fn refuse(value: &Value, user: &str, wanted: &str) -> Result<std::convert::Infallible> {
    Err(mismatch(user, wanted, value))
}

/// The string that `user` needs; a number or a bool counts as its text.
#[inline]
pub fn expect_text(value: &Value, user: &str) -> Result<Str> {
    match value {
        Value::String(text) => Ok(text.plain()),
        Value::BigInteger(integer) => Ok(integer.as_str().into()),
        Value::Number(number) => Ok(number::to_text(*number)),
        Value::Bool(flag) => Ok(super::text::from_bool(*flag)),
        _ => Err(mismatch(user, "a string", value)),
    }
}

/// The list that `user` needs; a tuple counts as the list of its values.
pub fn expect_list(value: Value, user: &str) -> Result<List> {
    match value {
        Value::List(items) => Ok(items),
        Value::Tuple(tuple) => Ok(tuple.values().clone()),
        _ => Err(mismatch(user, "a list", &value)),
    }
}

/// The dict that `user` needs; a named tuple counts as one.
pub fn expect_dict(value: Value, user: &str) -> Result<Dict> {
    match value {
        Value::Dict(dict) => Ok(dict),
        Value::Tuple(tuple) if tuple.names().is_some() => Ok(tuple.to_dict()),
        _ => Err(mismatch(user, "a dict", &value)),
    }
}

/// A value that is known to be a number that a float holds.
#[inline]
pub fn number(value: &Value) -> f64 {
    value.as_number().unwrap_or_else(|| super::value::to_number(value))
}

/// A value that is known to be a bool.
#[inline]
pub fn bool(value: &Value) -> bool {
    value.as_bool().unwrap_or_default()
}

/// A value that is known to be a string.
#[inline]
pub fn string(value: Value) -> Str {
    if let Value::String(text) = value { text } else { Str::new() }
}

/// A value that is known to be a list.
#[inline]
pub fn list(value: Value) -> List {
    if let Value::List(items) = value { items } else { List::new() }
}

/// A value that is known to be a dict.
#[inline]
pub fn dict(value: Value) -> Dict {
    if let Value::Dict(dict) = value { dict } else { Dict::new() }
}

/// A value that is known to be a tuple, as a dict whose keys are the positions.
pub fn positions(value: Value) -> Dict {
    let values = if let Value::Tuple(tuple) = value { tuple.values().clone() } else { List::new() };
    values.iter().enumerate().map(|(position, item)| (number::to_text(position as f64), item.clone())).collect()
}

/// The tuple that [`positions`] was made from.
pub fn tuple(positions: Dict) -> Value {
    crate::Tuple::from(super::dict::values(&positions)).into()
}
