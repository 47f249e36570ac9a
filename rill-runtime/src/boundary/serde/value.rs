//! `Value` in serde's terms.

use std::fmt;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::value::number::EXACT;
use crate::value::{keys, print};
use crate::{Dict, List, Value, stack};

/// A whole number in the first of serde's types that holds it.
pub(super) enum Integer {
    U64(u64),
    I64(i64),
    U128(u128),
    I128(i128),
}

/// A float past 2^53 may have been rounded, so it is no integer. Nor is negative zero.
pub(super) fn as_integer(value: &Value) -> Option<Integer> {
    match value {
        Value::Number(number) if number.abs() < EXACT && (*number as i64 as f64).to_bits() == number.to_bits() => {
            Some(if *number < 0.0 { Integer::I64(*number as i64) } else { Integer::U64(*number as u64) })
        }
        Value::BigInteger(integer) => {
            let digits = integer.as_str();
            let narrow = digits.parse().map(Integer::U64).or_else(|_| digits.parse().map(Integer::I64));
            narrow.or_else(|_| digits.parse().map(Integer::U128)).or_else(|_| digits.parse().map(Integer::I128)).ok()
        }
        _ => None,
    }
}

/// A closure in a list or a dict is left out.
pub(super) fn is_data(value: &Value) -> bool {
    !matches!(value, Value::Closure(_))
}

/// As `json` has it: a whole number is an integer, and a closure in a list or a dict is left out.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        stack::guard(|| match self {
            _ if self.is_null() => serializer.serialize_unit(),
            _ if let Some(integer) = as_integer(self) => match integer {
                Integer::U64(integer) => match i64::try_from(integer) {
                    Ok(signed) => serializer.serialize_i64(signed),
                    Err(_) => serializer.serialize_u64(integer),
                },
                Integer::I64(integer) => serializer.serialize_i64(integer),
                Integer::U128(integer) => serializer.serialize_u128(integer),
                Integer::I128(integer) => serializer.serialize_i128(integer),
            },
            Value::String(text) => serializer.serialize_str(text),
            Value::Number(number) => serializer.serialize_f64(*number),
            Value::BigInteger(_) => Err(S::Error::custom("cannot serialize an integer of more than 128 bits")),
            Value::Bool(flag) => serializer.serialize_bool(*flag),
            Value::List(items) => serializer.collect_seq(items.iter().filter(|item| is_data(item))),
            Value::Dict(dict) => serializer.collect_map(
                dict.iter().filter(|entry| is_data(entry.1)).map(|(key, item)| (keys::spelling(key), item)),
            ),
            Value::Tuple(tuple) if tuple.names().is_some() => Value::Dict(tuple.to_dict()).serialize(serializer),
            Value::Tuple(tuple) => Value::List(tuple.values().clone()).serialize(serializer),
            Value::Atom(_) | Value::Datetime(_) | Value::Duration(_) | Value::Vector(_) => {
                print::as_data(self).serialize(serializer)
            }
            Value::Closure(_) | Value::Type(_) | Value::Invalid(_) => {
                Err(S::Error::custom(format_args!("cannot serialize a {}", self.kind())))
            }
        })
    }
}

/// As `core:json` parses: nulls and the digits of integers are kept.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

type Visited<E> = Result<Value, E>;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string, a number, a bool, a list, a dict or null")
    }

    fn visit_bool<E>(self, flag: bool) -> Visited<E> {
        Ok(flag.into())
    }

    fn visit_i64<E>(self, integer: i64) -> Visited<E> {
        Ok(integer.into())
    }

    fn visit_u64<E>(self, integer: u64) -> Visited<E> {
        Ok(integer.into())
    }

    fn visit_i128<E>(self, integer: i128) -> Visited<E> {
        Ok(integer.into())
    }

    fn visit_u128<E>(self, integer: u128) -> Visited<E> {
        Ok(integer.into())
    }

    fn visit_f64<E>(self, number: f64) -> Visited<E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Visited<E> {
        Ok(text.into())
    }

    fn visit_unit<E>(self) -> Visited<E> {
        Ok(Value::null())
    }

    fn visit_none<E>(self) -> Visited<E> {
        Ok(Value::null())
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Visited<D::Error> {
        Value::deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Visited<A::Error> {
        std::iter::from_fn(|| items.next_element::<Value>().transpose()).collect::<Result<List, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Visited<A::Error> {
        let mut dict = Dict::new();
        while let Some((key, value)) = entries.next_entry::<String, Value>()? {
            dict.insert(key, value);
        }
        Ok(dict.into())
    }
}
