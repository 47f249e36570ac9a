//! The built-in methods and functions, for a value whose type is not known.

use std::cmp::Ordering;

use super::cast::{expect_text, mismatch};
use super::{dict, list, number, text};
use crate::__private::atoms;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::value::dict_of;
use crate::value::print::{Json, Printed, Printer};
use crate::{Dict, Kind, List, Str, Tuple, Value};

/// `type`
#[inline]
pub fn type_name(value: &Value) -> Str {
    Str::from_static(value.kind().name())
}

/// `:?list` and the like.
#[inline]
pub fn is(value: &Value, kind: Kind) -> bool {
    value.kind() == kind
}

/// Checks that capturing `value` keeps the variable `name` to the `kind` that it is locked to.
pub fn keep_kind(name: &str, kind: &str, value: &str) -> Result<()> {
    if kind == value || [kind, value].contains(&Kind::Invalid.name()) {
        return Ok(());
    }
    Err(Error::type_error(format_args!("cannot capture a {value} in ${name}, which holds a {kind}"))
        .caught_as(atoms::CAPTURE))
}

pub(super) fn printed(run: &Run<'_>, json: Json, print: impl FnOnce(Printer<'_>) -> Printed) -> Result<Str> {
    let mut out = String::new();
    print(Printer::within(&mut out, run.limits().string_bound(), json))?;
    run.limits().check_memory(out.len())?;
    Ok(out.into())
}

/// `.str`
pub fn to_text(run: &Run<'_>, value: &Value) -> Result<Str> {
    match value {
        Value::String(text) => Ok(text.plain()),
        _ => printed(run, Json::Shown, |mut printer| printer.text(value)),
    }
}

/// `json`
pub fn json(run: &Run<'_>, value: &Value) -> Result<Str> {
    printed(run, Json::Function, |mut printer| printer.json(value))
}

/// JSON with a line for each item.
pub fn pretty_json(run: &Run<'_>, value: &Value) -> Result<Str> {
    printed(run, Json::Function, |printer| printer.pretty().json(value))
}

/// `.num`
pub fn to_number(value: &Value) -> f64 {
    match value {
        Value::Number(number) => *number,
        Value::BigInteger(integer) => integer.rounded(),
        Value::String(text) => number::parse(text),
        Value::Bool(flag) => f64::from(*flag),
        _ => 0.0,
    }
}

/// `.len`
#[inline]
pub fn len(value: &Value) -> f64 {
    match value {
        Value::String(text) => text::len(text),
        Value::List(items) => list::len(items),
        Value::Dict(dict) => dict::len(dict),
        Value::Tuple(tuple) => list::len(tuple.values()),
        _ => 0.0,
    }
}

/// Whether `value` is this string.
#[inline]
pub fn is_text(value: &Value, text: &str) -> bool {
    value.as_str() == Some(text)
}

/// The order of two numbers or two strings. `None` if one is not a number (NaN).
#[inline]
pub(crate) fn order(a: &Value, b: &Value) -> Result<Option<Ordering>> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => Ok(a.partial_cmp(b)),
        (Value::String(a), Value::String(b)) => Ok(Some(a.cmp(b))),
        _ => order_others(a, b),
    }
}

#[cold]
fn order_others(a: &Value, b: &Value) -> Result<Option<Ordering>> {
    let kind = |value: &Value| if value.is_null() { "null" } else { value.kind().name() };
    match (a, b) {
        (Value::BigInteger(a), Value::BigInteger(b)) => Ok(Some(a.cmp(b))),
        (Value::BigInteger(a), Value::Number(b)) => Ok(a.cmp_float(*b)),
        (Value::Number(a), Value::BigInteger(b)) => Ok(b.cmp_float(*a).map(Ordering::reverse)),
        (Value::Datetime(a), Value::Datetime(b)) => Ok(Some(a.cmp(b))),
        (Value::Duration(a), Value::Duration(b)) => a.partial_cmp(b).map(Some).ok_or_else(|| {
            Error::type_error(format_args!("cannot order {a} and {b}, since a month has no one length"))
        }),
        (Value::Invalid(invalid), _) | (_, Value::Invalid(invalid)) => Err(invalid.into()),
        _ => Err(Error::type_error(format_args!("cannot order a {} and a {}", kind(a), kind(b)))),
    }
}

/// `a < b`
#[inline]
pub fn lt(a: &Value, b: &Value) -> Result<bool> {
    Ok(order(a, b)?.is_some_and(Ordering::is_lt))
}

/// `a <= b`
#[inline]
pub fn le(a: &Value, b: &Value) -> Result<bool> {
    Ok(order(a, b)?.is_some_and(Ordering::is_le))
}

/// `a > b`
#[inline]
pub fn gt(a: &Value, b: &Value) -> Result<bool> {
    Ok(order(a, b)?.is_some_and(Ordering::is_gt))
}

/// `a >= b`
#[inline]
pub fn ge(a: &Value, b: &Value) -> Result<bool> {
    Ok(order(a, b)?.is_some_and(Ordering::is_ge))
}

fn sequence<T>(
    value: &Value,
    method: &str,
    of_list: impl FnOnce(&[Value]) -> Result<T>,
    of_text: impl FnOnce(&Str) -> Result<T>,
) -> Result<T> {
    match value {
        Value::List(items) => of_list(items),
        Value::Tuple(tuple) => of_list(tuple.values()),
        Value::String(text) => of_text(text),
        _ => Err(mismatch(method, "a list or a string", value)),
    }
}

/// `.head`
pub fn head(value: &Value) -> Result<Value> {
    sequence(value, "`.head`", list::head, |text| text::head::<Str>(text).map(Value::String))
}

/// `.tail`
pub fn tail(value: &Value) -> Result<Value> {
    sequence(value, "`.tail`", list::tail, |text| text::tail::<Str>(text).map(Value::String))
}

/// `.at`
pub fn at(value: &Value, index: f64) -> Result<Option<Value>> {
    sequence(
        value,
        "`.at`",
        |items| Ok(list::at(items, index)),
        |text| Ok(text::at::<Str>(text, index).map(Value::String)),
    )
}

/// `.contains`
pub fn contains(value: &Value, needle: &Value) -> Result<bool> {
    const METHOD: &str = "`.contains`";
    Ok(match value {
        Value::List(items) => items.contains(needle),
        Value::Tuple(tuple) => tuple.values().contains(needle),
        Value::Dict(dict) => dict::contains(dict, &expect_text(needle, METHOD)?),
        _ => expect_text(value, METHOD)?.contains(&*expect_text(needle, METHOD)?),
    })
}

/// `.join`
pub fn join(run: &Run<'_>, value: &Value, separator: &str) -> Result<Str> {
    let items = match value {
        Value::List(items) => items,
        Value::Tuple(tuple) => tuple.values(),
        Value::String(_) | Value::Number(_) | Value::BigInteger(_) | Value::Bool(_) => return to_text(run, value),
        _ => return Err(mismatch("`.join`", "a list", value)),
    };
    printed(run, Json::Shown, |mut printer| {
        items.iter().enumerate().try_for_each(|(position, item)| {
            printer.push(if position == 0 { "" } else { separator })?;
            printer.text(item)
        })
    })
}

/// The fields of a dict or a named tuple. Other values have none.
fn fields(value: &Value) -> Dict {
    match value {
        Value::Dict(dict) => dict::bound(dict),
        Value::Tuple(tuple) => tuple.to_dict(),
        _ => Dict::new(),
    }
}

/// `.keys`
pub fn keys(value: &Value) -> List<Str> {
    dict::keys(&fields(value))
}

/// `.values`
pub fn values(value: &Value) -> List {
    dict::values(&fields(value))
}

/// `.entries`
pub fn entries(value: &Value) -> List<List> {
    fields(value).iter().map(|(key, value)| List::from([key.clone().into(), value.clone()])).collect()
}

/// `enumerate`
pub fn enumerate(run: &Run<'_>, value: &Value) -> Result<List> {
    let indexed = |index: f64, value: Value| dict_of([("index", index.into()), ("value", value)]);
    Ok(match value {
        Value::List(items) => list::enumerate(items, indexed),
        Value::String(text) => list::enumerate(&text::chars(run, text)?, |index, text| indexed(index, text.into())),
        Value::Dict(_) => dict::enumerate(&fields(value), |index, key, value| {
            dict_of([("index", index.into()), ("key", key.into()), ("value", value)])
        }),
        _ => return Err(mismatch("`enumerate`", "a list, a string or a dict", value)),
    })
}

/// `*value`
pub fn spread(value: &Value) -> Result<Value> {
    match value {
        Value::List(items) => Ok(Tuple::from(items.clone()).into()),
        Value::Dict(dict) => Ok(Tuple::from(dict::bound(dict)).into()),
        Value::Tuple(_) => Ok(value.clone()),
        _ => Err(mismatch("`*`", "a list or a dict", value)),
    }
}
