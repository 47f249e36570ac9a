//! The operations that halt where the first edition's read `""`, or take one kind for another.

use std::cmp::Ordering;

use super::call::{Call, expect_closure};
use super::cast::mismatch;
use super::{dict, list, notation, value};
use crate::error::{Code, Error, Result, atoms};
use crate::run::Run;
pub use crate::value::equality::same;
use crate::value::print::abridged;
use crate::value::{Body, Closure, Dict, List, Str, Tuple, Value, dict_of, keys};
use crate::{Kind, stack};

/// The names of the methods that every dict has, which no key of a literal can have.
pub const RESERVED: [&str; 8] = ["len", "first", "empty", "eq", "ne", "keys", "values", "entries"];

/// The `result` of some arithmetic, unless it has overflowed.
#[inline(always)]
pub fn finite(result: f64) -> Result<f64> {
    if result.is_finite() { Ok(result) } else { Err(overflow()) }
}

#[cold]
#[inline(never)]
fn overflow() -> Error {
    Error::invalid_input("the result is too large for a number")
}

/// The error for a `key` that is not there.
#[cold]
pub fn miss(key: &Value, atom: &'static str) -> Result<std::convert::Infallible> {
    let shown = abridged(key, 100);
    let message = match key {
        _ if atom == atoms::NO_ANNOTATION => format!("there is no annotation `{shown}`"),
        Value::Number(_) => format!("there is nothing at {shown}"),
        Value::List(_) => format!("there is nothing at the path {shown}"),
        _ => format!("there is no key {shown:?}"),
    };
    Err(Error::type_error(format_args!("{message}; `??` gives a default")).caught_as(atom))
}

/// Whether `.name` is a field of `subject`, unless it is [`RESERVED`].
#[inline]
pub(super) fn has_fields(subject: &Value) -> bool {
    matches!(subject, Value::Dict(_)) || matches!(subject, Value::Tuple(tuple) if tuple.names().is_some())
}

/// Whether `.name` is a method of `subject`, if it is one for these `kinds`.
#[inline]
pub fn has_method(subject: &Value, kinds: &[Kind]) -> bool {
    !has_fields(subject) && kinds.contains(&subject.kind())
}

/// `subject.name`, where that is no method of it. What has no fields fails with this `atom`, if that is no miss.
#[inline]
pub fn field(subject: &Value, name: &str, atom: &'static str) -> Result<Option<Value>> {
    match subject {
        _ if has_fields(subject) => Ok(super::access::field(subject, name)),
        Value::Invalid(invalid) => Err(invalid.into()),
        _ if atom == atoms::NO_METHOD || matches!(subject, Value::Type(_)) || subject.as_str() == Some("") => Ok(None),
        _ => {
            let message = format!("this {} has no field or method `{name}`", subject.sort_name());
            Err(Error::new(Code::UndefinedMethod, message).caught_as(atom))
        }
    }
}

/// `subject[key]`, as it is stored.
pub fn stored(subject: &Value, key: &Value) -> Result<Option<Value>> {
    match (subject, key) {
        (Value::Invalid(invalid), _) | (_, Value::Invalid(invalid)) => Err(invalid.into()),
        (Value::Dict(entries), Value::String(_) | Value::Number(_) | Value::BigInteger(_) | Value::Bool(_)) => {
            Ok(keys::get(entries, key).cloned())
        }
        (Value::Tuple(tuple), Value::String(name)) if tuple.names().is_some() => Ok(tuple.get(name).cloned()),
        (Value::List(items), Value::Number(index)) => Ok(list::get(items, *index)),
        (Value::Tuple(tuple), Value::Number(index)) => Ok(list::get(tuple.values(), *index)),
        (Value::List(_) | Value::Tuple(_), Value::BigInteger(_)) => Ok(None),
        (Value::String(text), Value::Number(index)) => Ok(super::text::get(text, *index).map(Value::String)),
        _ if subject.as_str() == Some("") => Ok(None),
        (Value::List(_) | Value::Tuple(_) | Value::String(_), _) => Err(mismatch("an index", "a number", key)),
        (Value::Dict(_), _) => Err(mismatch("a key", "a string, a number or a bool", key)),
        _ => Err(mismatch("indexing", "a list, a dict, a tuple or a string", subject)),
    }
}

/// `subject[key]`. A closure gets the dict that it is read from.
pub fn entry(subject: &Value, key: &Value) -> Result<Option<Value>> {
    let found = stored(subject, key)?;
    Ok(if let Value::Dict(holder) = subject { found.map(|found| dict::read(holder, &found)) } else { found })
}

/// What `subject.?key` finds.
pub fn held(subject: &Value, key: &Value) -> Result<Option<Value>> {
    match subject {
        Value::Invalid(invalid) => Err(invalid.into()),
        Value::String(_) => Ok(None),
        _ => Ok(stored(subject, key).unwrap_or_default()),
    }
}

/// The `index` of `.at`.
#[inline]
pub fn whole(index: f64) -> Result<f64> {
    if index as i64 as f64 == index || index.fract() == 0.0 {
        Ok(index)
    } else {
        Err(Error::invalid_input(format_args!("an index is a whole number, not {index}")))
    }
}

/// `.len`
pub fn len(subject: &Value) -> Result<f64> {
    match subject.as_iterator() {
        Some(_) => Err(Error::type_error("an iterator has no `.len`; `-> seq({ $ })` makes a list of it")
            .caught_as(atoms::OTHER_TYPE)),
        None => Ok(value::len(subject)),
    }
}

/// The keys and the values of a dict or an ordered value, in their order.
pub(super) fn pairs(subject: &Value) -> Result<Vec<(Value, Value)>> {
    match subject {
        Value::Dict(entries) => {
            Ok(keys::in_order(entries).into_iter().map(|(key, own)| (key, dict::read(entries, own))).collect())
        }
        Value::Tuple(tuple) if let Some(names) = tuple.names() => {
            Ok(names.iter().map(keys::value).zip(tuple.values().iter().cloned()).collect())
        }
        _ => Err(mismatch("this", "a dict or an ordered value", subject).caught_as(atoms::UNCAUGHT)),
    }
}

/// `.keys`
pub fn keys(subject: &Value) -> Result<List> {
    Ok(pairs(subject)?.into_iter().map(|(key, _)| key).collect())
}

/// `.values`
pub fn values(subject: &Value) -> Result<List> {
    Ok(pairs(subject)?.into_iter().map(|(_, value)| value).collect())
}

/// `.entries`
pub fn entries(subject: &Value) -> Result<List<List>> {
    Ok(pairs(subject)?.into_iter().map(|(key, value)| List::from([key, value])).collect())
}

/// `enumerate`
pub fn enumerate(run: &Run<'_>, subject: &Value) -> Result<List> {
    if !has_fields(subject) {
        return value::enumerate(run, subject);
    }
    let entry = |(index, (key, value)): (usize, (Value, Value))| {
        dict_of([("index", (index as f64).into()), ("key", key), ("value", value)])
    };
    Ok(pairs(subject)?.into_iter().enumerate().map(entry).collect())
}

/// `.keys` of a dict that holds only data.
pub fn sorted_keys<T>(dict: &Dict<T>) -> List<Str> {
    dict.sorted().into_iter().map(|(key, _)| key.clone()).collect()
}

/// `.values` of such a dict.
pub fn sorted_values<T: Clone>(dict: &Dict<T>) -> List<T> {
    dict.sorted().into_iter().map(|(_, value)| value.clone()).collect()
}

/// `.entries` of such a dict.
pub fn sorted_entries<T: Clone>(dict: &Dict<T>) -> List<(Str, T)> {
    dict.sorted().into_iter().map(|(key, value)| (key.clone(), value.clone())).collect()
}

/// Checks a computed `key` of a literal.
#[inline]
pub fn key(key: &str) -> Result<()> {
    if RESERVED.contains(&key) { Err(reserved(key)) } else { Ok(()) }
}

#[cold]
fn reserved(key: &str) -> Error {
    Error::type_error(format_args!("`{key}` cannot be a key, since every dict has that method"))
}

/// A `dict` with a `value` under a `key` that may be a number or a bool.
pub fn with_entry(dict: Value, key: &Value, value: Value) -> Value {
    let mut entries = super::cast::dict(dict);
    keys::insert(&mut entries, key, value);
    entries.into()
}

/// `ordered[…]`, of the dict with its entries.
pub fn ordered(entries: Value) -> Value {
    Tuple::ordered(&super::cast::dict(entries)).into()
}

/// Checks that the `items` of a list have one kind.
pub fn uniform(items: &[Value]) -> Result<()> {
    let mut telling = items.iter().filter(|item| has_telling_kind(item));
    telling.next().map_or(Ok(()), |first| telling.try_for_each(|other| alike(first, other)))
}

fn has_telling_kind(item: &Value) -> bool {
    !matches!(item, Value::Invalid(_)) && !item.is_null()
}

/// Checks that two values can be in one list.
pub fn alike(a: &Value, b: &Value) -> Result<()> {
    match (a.sort_name(), b.sort_name()) {
        (first, other) if first != other && has_telling_kind(a) && has_telling_kind(b) => {
            Err(Error::type_error(format_args!("a list holds one type, not both {first} and {other}")))
        }
        _ => Ok(()),
    }
}

/// Checks that two lists can be joined.
pub fn joinable(a: &[Value], b: &[Value]) -> Result<()> {
    a.last().zip(b.first()).map_or(Ok(()), |(a, b)| alike(a, b))
}

/// `.has`
pub fn has(items: &[Value], wanted: &Value) -> bool {
    items.iter().any(|item| same(item, wanted))
}

/// `.has_any`
pub fn has_any(items: &[Value], wanted: &[Value]) -> bool {
    wanted.iter().any(|own| has(items, own))
}

/// `.has_all`
pub fn has_all(items: &[Value], wanted: &[Value]) -> bool {
    wanted.iter().all(|own| has(items, own))
}

/// The order of two values. Tuples of one length go by the first place where they differ.
pub(super) fn order(a: &Value, b: &Value) -> Result<Option<Ordering>> {
    let (Value::Tuple(first), Value::Tuple(second)) = (a, b) else { return value::order(a, b) };
    let (firsts, seconds) = (first.values(), second.values());
    if first.names().or(second.names()).is_some() || firsts.len() != seconds.len() {
        return Err(Error::type_error("only tuples of one length have an order").caught_as(atoms::TYPE_MISMATCH));
    }
    let mut orders = firsts.iter().zip(seconds).map(|(a, b)| stack::guard(|| order(a, b)));
    let first = orders.find(|order| !matches!(order, Ok(Some(Ordering::Equal))));
    first.unwrap_or(Ok(Some(Ordering::Equal))).map_err(|error| error.caught_as(atoms::TYPE_MISMATCH))
}

/// -1, 0 or 1 by the order of two values.
pub fn compare(a: &Value, b: &Value) -> Result<f64> {
    Ok(order(a, b)?.map_or(f64::NAN, |order| f64::from(order as i8)))
}

/// `log`
pub fn log(run: &Run<'_>, value: &Value) -> Result<()> {
    let value = &super::halt::valid(value.clone())?;
    if run.options.log.is_some() {
        super::control::log(run, value)
    } else {
        super::control::log(run, &notation::text(run, value)?.into())
    }
}

/// A call that gives a `closure` the `value`: as its argument or, if it takes none, as its `$`.
pub fn send(closure: &Value, value: Value) -> Result<Call> {
    let closure = expect_closure(closure)?.clone();
    let passes_it_on = closure.function().is_some_and(|function| function.passes_pipe_on);
    Ok(match closure.is_getter() {
        true => Call::Pending(closure, Vec::new(), Some(value)),
        false => Call::Pending(closure, vec![value.clone()], passes_it_on.then_some(value)),
    })
}

/// `closure()`, where there may be a `$`.
pub fn bare_call(closure: &Value, pipe: Option<Value>) -> Result<Call> {
    match (expect_closure(closure)?, pipe) {
        (own, Some(pipe)) if own.is_getter() => send(closure, pipe),
        (_, pipe) => super::call::prepare(closure, [], pipe),
    }
}

/// Whether a `closure` takes more than one argument, and so is given the accumulator too.
pub fn takes_two(closure: &Value) -> bool {
    closure.as_closure().and_then(Closure::function).is_some_and(|function| function.signature.parameters.len() > 1)
}

/// `closure(given, ...spread)`
pub fn spread_call<const N: usize>(closure: &Value, given: [Value; N], spread: &Value) -> Result<Call> {
    let wrong = |message: String| Err(Error::type_error(message).caught_as(atoms::UNCAUGHT));
    let (closure, mut arguments) = (expect_closure(closure)?, Vec::from(given));
    match spread {
        Value::Tuple(tuple) if tuple.names().is_none() => arguments.extend_from_slice(tuple.values()),
        Value::Tuple(_) | Value::Dict(_) => {
            let parameters = closure.function().map_or(&[][..], |function| function.signature.parameters);
            let parameters = parameters.get(N..).unwrap_or_default();
            let mut named: Vec<Value> = vec![Closure::from_body(Body::Omitted).into(); parameters.len()];
            for (order, (key, value)) in pairs(spread)?.into_iter().enumerate() {
                match parameters.iter().position(|own| key.as_str() == Some(own.name)) {
                    None => return wrong(format!("there is no parameter `{key}` left for this argument")),
                    Some(position) if position != order && matches!(spread, Value::Tuple(_)) => {
                        return wrong(format!("`{key}` is not in the place of its parameter"));
                    }
                    Some(position) => named[position] = value,
                }
            }
            arguments.extend(named);
        }
        _ => return Err(mismatch("`...`", "a tuple, an ordered value or a dict", spread).caught_as(atoms::UNCAUGHT)),
    }
    Ok(Call::of(closure.clone(), arguments))
}
