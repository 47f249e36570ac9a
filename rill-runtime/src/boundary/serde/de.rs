//! From a `Value` to any serde type.

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error as _, IntoDeserializer, Visitor};

use super::keys::Key;
use super::value::{Integer, as_integer, is_data};
use super::{Fault, JSON_TOKEN};
use crate::boundary::convert::to_float;
use crate::value::Blank;
use crate::value::print::{Json, Printer};
use crate::{Dict, Limits, Value, stack};

type Read<T> = Result<T, Fault>;

/// What the type is shown of a null.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nulls {
    Kept,
    /// Its key is left out, and elsewhere it is `None` or `""`.
    Missing,
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    value: &'a Value,
    nulls: Nulls,
    limits: &'a Limits,
    depth: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(value: &'a Value, nulls: Nulls, limits: &'a Limits) -> Self {
        Reader { value, nulls, limits, depth: 0 }
    }

    fn part(self, value: &'a Value) -> Self {
        Reader { value, depth: self.depth + 1, ..self }
    }

    fn list<'de, V: Visitor<'de>>(self, items: &'a [Value], visitor: V) -> Read<V::Value> {
        self.limits.check_data_depth(self.depth + 1)?;
        let items = items.iter().filter(|item| is_data(item)).map(|item| self.part(item));
        stack::guard(|| SeqDeserializer::new(items).deserialize_any(visitor))
    }

    fn dict<'de, V: Visitor<'de>>(self, dict: &'a Dict, visitor: V) -> Read<V::Value> {
        self.limits.check_data_depth(self.depth + 1)?;
        let is_shown = |value: &Value| is_data(value) && (self.nulls == Nulls::Kept || !value.is_stored_null());
        let entries = dict.iter().filter(|entry| is_shown(entry.1)).map(|(key, value)| (Key(key), self.part(value)));
        stack::guard(|| MapDeserializer::new(entries).deserialize_any(visitor))
    }

    fn visit<'de, V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match (self.value, as_integer(self.value)) {
            (_, Some(Integer::U64(integer))) => visitor.visit_u64(integer),
            (_, Some(Integer::I64(integer))) => visitor.visit_i64(integer),
            (Value::Number(_) | Value::BigInteger(_), _) => self.deserialize_f64(visitor),
            (Value::String(text), _) => match (text.as_blank(), self.nulls) {
                (Some(blank), Nulls::Kept) if blank.is_null() || is_buffered::<V::Value>() => visitor.visit_unit(),
                _ => visitor.visit_str(text),
            },
            (Value::Bool(flag), _) => visitor.visit_bool(*flag),
            (Value::List(items), _) => self.list(items, visitor),
            (Value::Dict(dict), _) => self.dict(dict, visitor),
            (Value::Tuple(tuple), _) if tuple.names().is_some() => self.dict(&tuple.to_dict(), visitor),
            (Value::Tuple(tuple), _) => self.list(tuple.values(), visitor),
            (Value::Atom(atom), _) => visitor.visit_str(atom.name()),
            (Value::Duration(length), _) if length.months() == 0 => visitor.visit_u64(length.milliseconds()),
            (Value::Invalid(invalid), _) => Err(serde::de::Error::custom(format_args!("{invalid:?}"))),
            _ => visitor.visit_string(self.value.to_string()),
        }
    }

    fn as_json(self) -> Read<String> {
        let mut json = String::new();
        Printer::new(&mut json, self.limits.string_bytes, Json::Function)
            .json(self.value)
            .map_err(crate::Error::from)?;
        Ok(json)
    }
}

/// Whether serde only keeps the value until it knows the type, as it does under a tag or `flatten`.
/// It then asks for no `Option`, and only a null would become `None`.
fn is_buffered<T>() -> bool {
    let name = std::any::type_name::<T>();
    name.starts_with("serde") && name.contains("::Content")
}

macro_rules! as_it_is {
    ($($method:ident($($hint:ty),*))+) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* visitor: V) -> Read<V::Value> {
            self.visit(visitor)
        }
    )+};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Fault;

    /// A type that takes anything has a place for a null.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        Reader { nulls: if is_buffered::<V::Value>() { self.nulls } else { Nulls::Kept }, ..self }.visit(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.value {
            Value::Number(_) | Value::BigInteger(_) => visitor.visit_f64(to_float(self.value, "a number")?),
            _ => self.visit(visitor),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_i128<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match as_integer(self.value) {
            Some(Integer::U128(integer)) => visitor.visit_u128(integer),
            Some(Integer::I128(integer)) => visitor.visit_i128(integer),
            _ => self.visit(visitor),
        }
    }

    fn deserialize_u128<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_i128(visitor)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.value.as_blank() {
            Some(Blank::Absent | Blank::ReadNull(_)) => visitor.visit_str(""),
            _ => self.visit(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match (self.value.as_blank(), self.nulls) {
            (None, _) => visitor.visit_some(self),
            (Some(Blank::Null(somes @ 1..) | Blank::ReadNull(somes @ 1..)), Nulls::Kept) => {
                visitor.visit_some(Reader { value: &crate::Str::blank(Blank::Null(somes - 1)).into(), ..self })
            }
            (Some(_), _) => visitor.visit_none(),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        if self.value.as_blank().is_some() { visitor.visit_unit() } else { self.visit(visitor) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Read<V::Value> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Read<V::Value> {
        if !name.starts_with(JSON_TOKEN) {
            return visitor.visit_newtype_struct(self);
        }
        let json = std::io::Cursor::new(self.as_json()?);
        serde_json::Deserializer::from_reader(json).deserialize_newtype_struct(name, visitor).map_err(Fault::custom)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        match self.value {
            Value::String(variant) if !self.value.is_null() => Key(variant).deserialize_enum(name, variants, visitor),
            Value::Dict(dict) if dict.len() == 1 => {
                self.limits.check_data_depth(self.depth + 1)?;
                let entry = dict.iter().map(|(key, value)| (Key(key), self.part(value)));
                stack::guard(|| visitor.visit_enum(MapAccessDeserializer::new(MapDeserializer::new(entry))))
            }
            _ => self.visit(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    as_it_is! {
        deserialize_bool() deserialize_char() deserialize_bytes() deserialize_byte_buf() deserialize_identifier()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64()
        deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize)
        deserialize_map() deserialize_struct(&'static str, &'static [&'static str])
    }
}

impl IntoDeserializer<'_, Fault> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
