//! Numbers and bools as the keys of a dict.
//!
//! Such a key is stored as its text, with a mark that only the second edition's operations ask for. So JSON and a
//! host see `"1"`. Only where the dict has that string too does the key get a prefix, to be told from it.

use super::number::Digits;
use super::{Dict, Str, Value};

const PREFIX: char = '\u{10ffff}';

/// The text of a `key`, if it can be one.
fn text(key: &Value) -> Option<Str> {
    Some(match key {
        Value::String(text) => text.plain(),
        Value::Number(number) => Digits::new().of(*number).into(),
        Value::BigInteger(integer) => integer.as_str().into(),
        Value::Bool(flag) => flag.to_string().into(),
        _ => return None,
    })
}

/// What a stored `key` is to a script.
pub(crate) fn value(key: &Str) -> Value {
    match key.is_marked().then(|| key.trim_start_matches(PREFIX)) {
        None => key.clone().into(),
        Some(text) => text.parse().map_or_else(|_| Value::Bool(text == "true"), Value::Number),
    }
}

/// A stored `key` as JSON has it.
#[inline]
pub(crate) fn spelling(key: &Str) -> &str {
    if key.starts_with(PREFIX) && key.is_marked() { key.trim_start_matches(PREFIX) } else { key }
}

fn entry<'a>(dict: &'a Dict, text: &str) -> Option<&'a (Str, Value)> {
    dict.entries().get(dict.find(text).position? as usize)
}

/// What a `dict` has for a `key`. Data has no keys but strings, so there a number finds its text.
pub(crate) fn get<'a>(dict: &'a Dict, key: &Value) -> Option<&'a Value> {
    let text = text(key)?;
    let (stored, found) = entry(dict, &text)?;
    match (key, stored.is_marked()) {
        (Value::String(_), is_marked) => (!is_marked).then_some(found),
        (_, true) => Some(found),
        (_, false) => dict.get(&format!("{PREFIX}{text}")).or(Some(found)),
    }
}

/// Sets a `key` that is a string, a number or a bool.
pub(crate) fn insert(dict: &mut Dict, key: &Value, value: Value) {
    let (text, is_string) = (text(key).unwrap_or_default(), matches!(key, Value::String(_)));
    let apart = || Str::marked(format!("{PREFIX}{text}"));
    match (is_string, entry(dict, &text).map(|(stored, _)| stored.is_marked())) {
        (true, Some(true)) => {
            let moved = |own: &Str| if *own == text { apart() } else { own.clone() };
            *dict = dict.iter().map(|(own, value)| (moved(own), value.clone())).collect();
            dict.insert(text, value);
        }
        (true, _) => dict.insert(text, value),
        (false, Some(false)) => dict.insert(apart(), value),
        (false, _) => dict.insert(Str::marked(text.to_string()), value),
    }
}

/// The entries in the one order that a script sees: strings, numbers, false and true.
pub(crate) fn in_order(dict: &Dict) -> Vec<(Value, &Value)> {
    let rank = |key: &Value| match key {
        Value::String(_) => (0, 0.0),
        Value::Bool(flag) => (2, f64::from(*flag)),
        number => (1, number.as_number().unwrap_or_default()),
    };
    let mut entries: Vec<(Value, &Value)> = dict.sorted().into_iter().map(|(key, item)| (value(key), item)).collect();
    entries.sort_by(|(a, _), (b, _)| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
    entries
}
