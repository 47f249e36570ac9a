//! The methods of a vector.

use crate::error::{Error, Result, atoms};
use crate::ops::cast::mismatch;
use crate::value::{Str, Value, Vector};

fn vector(value: &Value) -> Result<&Vector> {
    if let Value::Vector(own) = value {
        Ok(own)
    } else {
        Err(mismatch("this", "a vector", value).caught_as(atoms::TYPE_MISMATCH))
    }
}

/// The sum of a `term` for each dimension of two vectors.
fn sum(a: &Value, b: &Value, term: fn(f64, f64) -> f64) -> Result<f64> {
    let (a, b) = (vector(a)?, vector(b)?);
    if a.values().len() != b.values().len() {
        return Err(Error::invalid_input(format_args!("{a:?} and {b:?} differ in their dimensions")));
    }
    Ok(a.values().iter().zip(b.values()).map(|(a, b)| term(f64::from(*a), f64::from(*b))).sum())
}

/// `.dimensions`
pub fn dimensions(value: &Value) -> Result<f64> {
    Ok(vector(value)?.values().len() as f64)
}

/// `.model`
pub fn model(value: &Value) -> Result<Str> {
    Ok(vector(value)?.model().into())
}

/// `.dot`
pub fn dot(a: &Value, b: &Value) -> Result<f64> {
    sum(a, b, |a, b| a * b)
}

/// `.distance`
pub fn distance(a: &Value, b: &Value) -> Result<f64> {
    Ok(sum(a, b, |a, b| (a - b) * (a - b))?.sqrt())
}

/// `.norm`
pub fn norm(value: &Value) -> Result<f64> {
    Ok(dot(value, value)?.sqrt())
}

/// `.similarity`, which is 0 for a vector of zeros.
pub fn similarity(a: &Value, b: &Value) -> Result<f64> {
    let (product, lengths) = (dot(a, b)?, norm(a)? * norm(b)?);
    Ok(if lengths == 0.0 { 0.0 } else { (product / lengths).clamp(-1.0, 1.0) })
}

/// `.normalize`, which leaves a vector of zeros as it is.
pub fn normalize(value: &Value) -> Result<Value> {
    let (own, norm) = (vector(value)?, norm(value)?);
    let values = own.values().iter().map(|part| (f64::from(*part) / norm) as f32).collect();
    Ok(Vector::new(own.model(), values).filter(|_| norm > 0.0).map_or_else(|| value.clone(), Value::from))
}
