//! Values as text: as interpolation shows them, as JSON, and as a script's literals.

use std::fmt::{self, Write};

use super::Blank;
use super::number::Digits;
use crate::value::{dict_of, keys};
use crate::{Invalid, Str, Tuple, Value, stack};

/// The most bytes of a text that no run limits.
pub(crate) const LONGEST_TEXT: usize = 256 << 20;

/// What the TypeScript implementation's `json` makes of any tuple.
const OPAQUE_TUPLE: &str = r#"{"__rill_tuple":true,"entries":{}}"#;

/// Whom the JSON is for, which decides what becomes of the values that JSON cannot hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Json {
    /// Interpolation: never fails on a value.
    Shown,
    /// The `json` function.
    Function,
    /// An executable's `--json`.
    Output,
}

/// The most bytes that a text may have.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub bytes: usize,
    /// Whether it bounds all the memory of a run, and not one string.
    pub is_of_memory: bool,
}

#[derive(Debug)]
pub enum Unprintable {
    TooLong(Bound),
    NotFinite(f64),
    Closure,
    Stream,
    Invalid(Invalid),
}

/// The result of printing.
pub type Printed = Result<(), Unprintable>;

pub(crate) struct Printer<'a> {
    out: &'a mut String,
    bound: Bound,
    json: Json,
    /// The present depth, if each item gets a line of its own.
    indent: Option<usize>,
    /// Whether it prints the value of an executable, in which nothing may pass for data that is none.
    is_of_result: bool,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(out: &'a mut String, limit: usize, json: Json) -> Self {
        Printer::within(out, Bound { bytes: limit, is_of_memory: false }, json)
    }

    pub(crate) fn within(out: &'a mut String, bound: Bound, json: Json) -> Self {
        Printer { out, bound, json, indent: None, is_of_result: false }
    }

    pub(crate) fn pretty(self) -> Self {
        Printer { indent: Some(0), ..self }
    }

    pub(crate) fn of_result(self) -> Self {
        Printer { is_of_result: true, ..self }
    }

    /// Writes `value` as interpolation shows it.
    pub(crate) fn text(&mut self, value: &Value) -> Printed {
        match value {
            Value::String(text) => self.push(text),
            Value::Number(number) => self.push(Digits::new().of(*number)),
            Value::Invalid(invalid) if self.is_of_result => Err(Unprintable::Invalid(invalid.clone())),
            Value::Tuple(tuple) => stack::guard(|| self.tuple_text(tuple)),
            Value::Closure(closure) => self.push(&format!("{closure:?}")),
            Value::Type(ty) => self.push(&ty.to_string()),
            Value::Atom(atom) => self.push(&atom.to_string()),
            Value::Datetime(instant) => self.push(&instant.to_string()),
            Value::Duration(length) => self.push(&length.to_string()),
            Value::Vector(vector) => self.push(&format!("{vector:?}")),
            Value::Invalid(invalid) => self.push(&format!("{invalid:?}")),
            Value::Bool(_) | Value::BigInteger(_) | Value::List(_) | Value::Dict(_) => self.json(value),
        }
    }

    fn tuple_text(&mut self, tuple: &Tuple) -> Printed {
        self.push("*[")?;
        for (position, value) in tuple.values().iter().enumerate() {
            self.push(if position == 0 { "" } else { ", " })?;
            if let Some(names) = tuple.names() {
                self.push(&names[position])?;
                self.push(": ")?;
            }
            self.text(value)?;
        }
        self.push("]")
    }

    pub(crate) fn json(&mut self, value: &Value) -> Printed {
        match value {
            Value::String(text) => self.string(text),
            Value::BigInteger(integer) => self.push(integer.as_str()),
            Value::Number(number) => self.number(*number),
            Value::Bool(flag) => self.push(if *flag { "true" } else { "false" }),
            Value::List(items) => self.members("[", "]", &mut items.iter().map(|item| (None, item))),
            Value::Dict(dict) => {
                self.members("{", "}", &mut dict.iter().map(|(key, item)| (Some(keys::spelling(key)), item)))
            }
            Value::Invalid(invalid) if self.json != Json::Shown || self.is_of_result => {
                Err(Unprintable::Invalid(invalid.clone()))
            }
            Value::Atom(_) | Value::Datetime(_) | Value::Duration(_) | Value::Vector(_) | Value::Invalid(_) => {
                self.json(&as_data(value))
            }
            Value::Tuple(_) if self.json == Json::Function => self.push(OPAQUE_TUPLE),
            Value::Tuple(tuple) if tuple.names().is_some() => self.json(&tuple.to_dict().into()),
            Value::Tuple(tuple) => self.json(&tuple.values().clone().into()),
            Value::Closure(_) if self.json == Json::Function => Err(Unprintable::Closure),
            Value::Closure(_) | Value::Type(_) => self.quoted(&value.to_string()),
        }
    }

    #[inline]
    pub(crate) fn string(&mut self, text: &Str) -> Printed {
        match (text.as_blank(), self.json) {
            (Some(Blank::Null(_)), _) | (Some(Blank::ReadNull(_)), Json::Function) => self.push("null"),
            _ => self.quoted(text),
        }
    }

    pub(crate) fn number(&mut self, number: f64) -> Printed {
        match number.is_finite() {
            true => self.push(Digits::new().of(number)),
            false if self.json == Json::Shown => self.push("null"),
            false => Err(Unprintable::NotFinite(number)),
        }
    }

    /// Writes a comma, unless a list or a dict has just been opened.
    #[inline]
    pub(crate) fn separate(&mut self) -> Printed {
        if self.out.ends_with(['[', '{']) { Ok(()) } else { self.push(",") }
    }

    fn members(
        &mut self,
        open: &str,
        close: &str,
        members: &mut dyn Iterator<Item = (Option<&str>, &Value)>,
    ) -> Printed {
        self.push(open)?;
        let outer = self.indent;
        self.indent = outer.map(|depth| depth + 1);
        let mut first = true;
        for (key, value) in members {
            match value {
                Value::Closure(_) if self.is_of_result && value.as_stream().is_some() => {
                    return Err(Unprintable::Stream);
                }
                Value::Closure(_) => continue,
                _ => {}
            }
            self.push(if first { "" } else { "," })?;
            first = false;
            self.new_line()?;
            if let Some(key) = key {
                self.quoted(key)?;
                self.push(if outer.is_some() { ": " } else { ":" })?;
            }
            stack::guard(|| self.json(value))?;
        }
        self.indent = outer;
        if !first {
            self.new_line()?;
        }
        self.push(close)
    }

    fn new_line(&mut self) -> Printed {
        let Some(depth) = self.indent else { return Ok(()) };
        self.push("\n")?;
        (0..depth).try_for_each(|_| self.push("  "))
    }

    #[inline]
    pub(crate) fn quoted(&mut self, text: &str) -> Printed {
        self.push("\"")?;
        let mut rest = text;
        while let at = plain_length(rest.as_bytes())
            && at < rest.len()
        {
            self.push(&rest[..at])?;
            match rest.as_bytes()[at] {
                b'"' => self.push("\\\""),
                b'\\' => self.push("\\\\"),
                b'\n' => self.push("\\n"),
                b'\r' => self.push("\\r"),
                b'\t' => self.push("\\t"),
                0x08 => self.push("\\b"),
                0x0c => self.push("\\f"),
                control => self.push(&format!("\\u{control:04x}")),
            }?;
            rest = &rest[at + 1..];
        }
        self.push(rest)?;
        self.push("\"")
    }

    #[inline]
    pub(crate) fn push(&mut self, text: &str) -> Printed {
        if self.out.len() + text.len() > self.bound.bytes {
            return Err(Unprintable::TooLong(self.bound));
        }
        self.out.push_str(text);
        Ok(())
    }
}

/// What JSON has for an atom, a datetime, a duration or a vector.
pub(crate) fn as_data(value: &Value) -> Value {
    match value {
        Value::Atom(atom) => atom.name().into(),
        Value::Duration(length) if length.months() == 0 => (length.milliseconds() as f64).into(),
        Value::Duration(length) => {
            dict_of([("months", length.months().into()), ("ms", (length.milliseconds() as f64).into())])
        }
        Value::Vector(vector) => Value::List(vector.values().iter().map(|own| f64::from(*own).into()).collect()),
        _ => value.to_string().into(),
    }
}

/// The text of `value`, cut off with an ellipsis after `limit` bytes.
pub(crate) fn abridged(value: &Value, limit: usize) -> String {
    if let Value::String(text) = value {
        let end = (0..=limit.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
        return [&text[..end], if end < text.len() { "…" } else { "" }].concat();
    }
    let mut out = String::new();
    if Printer::new(&mut out, limit, Json::Shown).text(value).is_err() {
        out.push('…');
    }
    out
}

/// Writes `value` as a script would.
pub(crate) fn write_literal(value: &Value, out: &mut dyn Write) -> fmt::Result {
    match value {
        _ if value.is_null() => out.write_str("null"),
        Value::String(text) => {
            out.write_char('"')?;
            text.chars().try_for_each(|character| match character {
                '"' | '\\' => write!(out, "\\{character}"),
                '{' | '}' => write!(out, "{character}{character}"),
                '\n' | '\r' | '\t' => write!(out, "{}", character.escape_default()),
                _ => out.write_char(character),
            })?;
            out.write_char('"')
        }
        Value::Dict(dict) if dict.is_empty() => out.write_str("[:]"),
        Value::Dict(dict) => write_members(&mut dict.iter().map(|(key, item)| (Some(&**key), item)), out),
        Value::List(items) => write_members(&mut items.iter().map(|item| (None, item)), out),
        Value::Tuple(tuple) => {
            out.write_char('*')?;
            let name = |position: usize| tuple.names().map(|names| &*names[position]);
            write_members(&mut tuple.values().iter().enumerate().map(|(position, item)| (name(position), item)), out)
        }
        // A script has no exponent notation, and Rust prints none.
        Value::Number(number) => write!(out, "{number}"),
        _ => write!(out, "{value}"),
    }
}

fn write_members(members: &mut dyn Iterator<Item = (Option<&str>, &Value)>, out: &mut dyn Write) -> fmt::Result {
    out.write_char('[')?;
    for (position, (key, value)) in members.enumerate() {
        out.write_str(if position == 0 { "" } else { ", " })?;
        if let Some(key) = key {
            write_key(key, out)?;
            out.write_str(": ")?;
        }
        stack::guard(|| write_literal(value, out))?;
    }
    out.write_char(']')
}

pub(crate) fn is_identifier(key: &str) -> bool {
    key.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && key.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

/// Writes a dict's key as a script would.
pub fn write_key(key: &str, out: &mut dyn Write) -> fmt::Result {
    if is_identifier(key) { out.write_str(key) } else { write_literal(&key.into(), out) }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::String(text) => formatter.pad(text),
            _ => formatter.pad(&abridged(self, LONGEST_TEXT)),
        }
    }
}

/// The value as a script would write it.
impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_literal(self, formatter)
    }
}

/// How many bytes come before the first quote, backslash or control character. It looks at eight at once.
#[inline]
pub(crate) fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    let below = |word: u64, bound: u64| word.wrapping_sub(ONES * bound) & !word & (ONES * 0x80);
    let (words, rest) = bytes.as_chunks();
    for (index, word) in words.iter().map(|word| u64::from_le_bytes(*word)).enumerate() {
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = equal(b'"') | equal(b'\\') | below(word, 0x20);
        if found != 0 {
            return index * 8 + found.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + rest.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..0x20)).count()
}
