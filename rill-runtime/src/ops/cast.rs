//! From [`Value`] to the typed representations.
//!
//! The `expect_` functions check. The others are emitted only where the type is already proven,
//! by a check or by inference, and give an empty value rather than panic if it were not.

use super::number;
use crate::error::{Error, Result};
use crate::{Dict, List, Str, Value};

#[cold]
#[inline(never)]
pub(crate) fn mismatch(user: &str, wanted: &str, got: &Value) -> Error {
    let hint: &str =
        if got.as_str() == Some("") { " (the empty one, which is how anything missing reads)" } else { "" };
    Error::type_error(format_args!("{user} requires {wanted}, got {}{hint}", got.kind()))
}

/// The number that `user` needs.
#[inline]
pub fn expect_number(value: &Value, user: &str) -> Result<f64> {
    value.as_number().ok_or_else(|| mismatch(user, "a number", value))
}

/// The number that `user` needs, where it may have been missing.
#[inline]
pub fn expect_present(number: Option<f64>, user: &str) -> Result<f64> {
    number.ok_or_else(|| mismatch(user, "a number", &Value::default()))
}

/// The string that `user` needs; a number or a bool counts as its text.
#[inline]
pub fn expect_text(value: &Value, user: &str) -> Result<Str> {
    match value {
        Value::String(text) => Ok(text.clone()),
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

/// A value that is known to be a number.
#[inline]
pub fn number(value: &Value) -> f64 {
    value.as_number().unwrap_or_default()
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
    let values: List = if let Value::Tuple(tuple) = value { tuple.values().clone() } else { List::new() };
    values.iter().enumerate().map(|(position, item)| (number::to_text(position as f64), item.clone())).collect()
}

/// The tuple that [`positions`] was made from.
pub fn tuple(positions: Dict) -> Value {
    crate::Tuple::from(super::dict::values(&positions)).into()
}
