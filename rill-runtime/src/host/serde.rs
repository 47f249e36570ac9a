//! The application's own types as values, by way of JSON, and `Value` in serde's terms.

use std::{fmt, io};

use serde::de::{DeserializeOwned, MapAccess, SeqAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::boundary::from_integer;
use crate::error::{Error, Result};
use crate::ops::number::EXACT;
use crate::run::{Run, stack};
use crate::value::print::{Json, Printer};
use crate::{Dict, List, Str, Value};

/// Writes JSON, but refuses an integer that a script's number would round.
struct ExactIntegers<'a>(&'a str);

macro_rules! exact {
    ($($method:ident: $integer:ty),+) => {$(
        fn $method<W: ?Sized + io::Write>(&mut self, writer: &mut W, integer: $integer) -> io::Result<()> {
            from_integer(integer, self.0).map_err(|error| io::Error::other(error.message().to_owned()))?;
            write!(writer, "{integer}")
        }
    )+};
}

impl serde_json::ser::Formatter for ExactIntegers<'_> {
    exact!(write_i64: i64, write_u64: u64, write_i128: i128, write_u128: u128);
}

/// An application's value as a script's.
pub fn from_serde<T: Serialize>(run: &Run<'_>, value: &T, subject: &str) -> Result<Value> {
    let mut json: Vec<u8> = Vec::new();
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut json, ExactIntegers(subject))).map_err(
        |error| {
            if error.is_io() { Error::type_error(error) } else { Error::type_error(format_args!("{subject}: {error}")) }
        },
    )?;
    let json: Str = String::from_utf8(json).unwrap_or_default().into();
    Ok(crate::replies::json::parse(&json, run.limits())??)
}

/// A script's value as one of the application's.
pub fn to_serde<T: DeserializeOwned>(run: &Run<'_>, value: &Value, subject: &str) -> Result<T> {
    let mut json: String = String::new();
    Printer::new(&mut json, run.limits().string_bytes, Json::Serde).json(value)?;
    serde_json::from_str(&json).map_err(|error| {
        // The position is in JSON that nobody has seen.
        let reason: String = error.to_string();
        Error::type_error(format_args!(
            "{subject}: {}",
            reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason)
        ))
    })
}

/// As `json` has it: a whole number is an integer, and a closure in a list or a dict is left out.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let is_data = |value: &Value| !matches!(value, Value::Closure(_));
        stack::guard(|| match self {
            Value::String(text) => serializer.serialize_str(text),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < EXACT => {
                serializer.serialize_i64(*number as i64)
            }
            Value::Number(number) => serializer.serialize_f64(*number),
            Value::Bool(flag) => serializer.serialize_bool(*flag),
            Value::List(items) => serializer.collect_seq(items.iter().filter(|item| is_data(item))),
            Value::Dict(dict) => serializer
                .collect_map(dict.iter().filter(|entry| is_data(entry.1)).map(|(key, item)| (key.as_str(), item))),
            Value::Tuple(tuple) if tuple.names().is_some() => Value::Dict(tuple.to_dict()).serialize(serializer),
            Value::Tuple(tuple) => Value::List(tuple.values().clone()).serialize(serializer),
            Value::Closure(_) | Value::Type(_) => {
                Err(S::Error::custom(format_args!("cannot serialize a {}", self.kind())))
            }
        })
    }
}

/// As `parse_json` has it: a key whose value is null is dropped, and any other null is `""`.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

type Visited<E> = std::result::Result<Value, E>;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string, a number, a bool, a list or a dict")
    }

    fn visit_bool<E>(self, flag: bool) -> Visited<E> {
        Ok(flag.into())
    }

    fn visit_i64<E: serde::de::Error>(self, integer: i64) -> Visited<E> {
        from_integer(integer, "an integer").map(Value::Number).map_err(|error| E::custom(error.message()))
    }

    fn visit_u64<E: serde::de::Error>(self, integer: u64) -> Visited<E> {
        from_integer(integer, "an integer").map(Value::Number).map_err(|error| E::custom(error.message()))
    }

    fn visit_f64<E>(self, number: f64) -> Visited<E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Visited<E> {
        Ok(text.into())
    }

    fn visit_unit<E>(self) -> Visited<E> {
        Ok(Value::default())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Visited<A::Error> {
        std::iter::from_fn(|| items.next_element::<Value>().transpose())
            .collect::<std::result::Result<List, _>>()
            .map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Visited<A::Error> {
        let mut dict: Dict = Dict::new();
        while let Some((key, value)) = entries.next_entry::<String, Option<Value>>()? {
            value.into_iter().for_each(|value| dict.insert(key.as_str(), value));
        }
        Ok(dict.into())
    }
}
