//! `gather` of a list or a dict whose closures are not known one by one. The script's own code
//! calls them, between these two.

use super::cast::mismatch;
use super::dict;
use crate::error::Result;
use crate::{List, Value};

/// The items of a list, or the values of a dict.
pub fn parts(whole: &Value) -> Result<List> {
    match whole {
        Value::List(items) => Ok(items.clone()),
        Value::Dict(entries) => Ok(dict::values(&dict::bound(entries))),
        _ => Err(mismatch("`gather`", "a list or a dict", whole)),
    }
}

/// The `results` for the [`parts`] of `whole`, in its shape.
pub fn reshape(whole: &Value, results: List) -> Value {
    match whole {
        Value::Dict(entries) => {
            Value::Dict(entries.iter().map(|(key, _)| key.clone()).zip(results.iter().cloned()).collect())
        }
        _ => results.into(),
    }
}
