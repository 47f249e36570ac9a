//! Values as the second edition prints them: as their literals.

use super::value::printed;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::stack;
use crate::value::print::{Json, Printed, Printer, Unprintable, is_identifier, write_literal};
use crate::value::{Field, Shape, Str, Type, Value, keys};

/// What an interpolation shows.
pub fn text(run: &Run<'_>, value: &Value) -> Result<Str> {
    match value {
        Value::String(text) => Ok(text.plain()),
        _ => printed(run, Json::Shown, |mut printer| write(&mut printer, value, true)),
    }
}

/// `.join`
pub fn join(run: &Run<'_>, items: &[Value], separator: &str) -> Result<Str> {
    let texts: Vec<Str> = items.iter().map(|item| text(run, item)).collect::<Result<_>>()?;
    super::text::join(run, &texts, separator)
}

/// `json`, which refuses all that JSON has no form for.
pub fn json(run: &Run<'_>, value: &Value) -> Result<Str> {
    fn check(run: &Run<'_>, value: &Value, left: &mut usize) -> Result<()> {
        // Values that share their parts are far larger as text, and end at the limit of a string.
        *left = left.checked_sub(1).ok_or_else(|| run.limits().string_too_long())?;
        run.tick()?;
        stack::guard(|| match value {
            Value::List(items) => items.iter().try_for_each(|item| check(run, item, left)),
            Value::Dict(entries) => entries.iter().try_for_each(|(_, item)| check(run, item, left)),
            Value::Closure(_) | Value::Tuple(_) | Value::Type(_) | Value::Vector(_) => {
                Err(Error::invalid_input(format_args!("JSON has no form for this {}", value.sort_name())))
            }
            _ => Ok(()),
        })
    }
    check(run, value, &mut run.limits().longest_string())?;
    super::value::json(run, value)
}

/// With `has_keywords`, a list and a dict start with their names.
fn write(out: &mut Printer<'_>, value: &Value, has_keywords: bool) -> Printed {
    let mut collection = |members: Vec<(Option<Value>, &Value)>| {
        out.push(if has_keywords || matches!(value, Value::Tuple(_)) { value.sort_name() } else { "" })?;
        out.push("[")?;
        for (position, (key, member)) in members.iter().enumerate() {
            out.push(if position == 0 { "" } else { ", " })?;
            if let Some(key) = key {
                if key.as_str().is_some_and(is_identifier) { out.text(key) } else { write(out, key, true) }?;
                out.push(": ")?;
            }
            stack::guard(|| write(out, member, has_keywords))?;
        }
        out.push(if !has_keywords && value.as_dict().is_some_and(|own| own.is_empty()) { ":]" } else { "]" })
    };
    match value {
        _ if value.as_iterator().is_some() => out.push("type(iterator)"),
        Value::List(items) => collection(items.iter().map(|item| (None, item)).collect()),
        Value::Dict(entries) => {
            collection(keys::in_order(entries).into_iter().map(|(key, own)| (Some(key), own)).collect())
        }
        Value::Tuple(tuple) => {
            let key = |position: usize| tuple.names().map(|names| keys::value(&names[position]));
            collection(tuple.values().iter().enumerate().map(|(position, own)| (key(position), own)).collect())
        }
        Value::String(_) => {
            let mut literal = String::new();
            let _ = write_literal(value, &mut literal);
            out.push(&literal)
        }
        Value::Closure(_) => out.push(&format!("type({})", value.sort_name())),
        Value::Type(ty) => write_type(out, ty),
        Value::Invalid(invalid) => Err(Unprintable::Invalid(invalid.clone())),
        _ => out.text(value),
    }
}

fn write_type(out: &mut Printer<'_>, ty: &Type) -> Printed {
    let mut around = |before: &str, fields: Vec<&Field>, after: &str| {
        out.push(before)?;
        for (position, field) in fields.into_iter().enumerate() {
            out.push(if position == 0 { "" } else { ", " })?;
            if !field.name.is_empty() {
                out.push(&format!("{}{}: ", field.name, if field.optional { "?" } else { "" }))?;
            }
            stack::guard(|| write_type(out, &field.ty))?;
            field.default.iter().try_for_each(|default| out.push(" = ").and_then(|()| write(out, default, false)))?;
        }
        out.push(after)
    };
    let only = |item: &Type| Field::new("", item.clone());
    match ty.shape() {
        Shape::List(item) => around("list(", vec![&only(item)], ")"),
        Shape::Map(item) => around("dict(", vec![&only(item)], ")"),
        Shape::Uniform(is_named, item) => around(if *is_named { "ordered(" } else { "tuple(" }, vec![&only(item)], ")"),
        Shape::Record(fields) => {
            let mut fields: Vec<&Field> = fields.iter().collect();
            fields.sort_by_key(|field| &field.name);
            around("dict(", fields, ")")
        }
        Shape::Tuple(fields) => around("tuple(", fields.iter().collect(), ")"),
        Shape::Ordered(fields) => around("ordered(", fields.iter().collect(), ")"),
        Shape::Signature(fields, result) => {
            around("|", fields.iter().collect(), "| :").and_then(|()| write_type(out, result))
        }
        Shape::Stream(Some([chunk, result])) if *result.shape() == Shape::Any => {
            around("stream(", vec![&only(chunk)], ")")
        }
        Shape::Stream(Some([chunk, result])) => {
            around("stream(", vec![&only(chunk)], "):").and_then(|()| write_type(out, result))
        }
        Shape::Union(choices) => choices
            .iter()
            .enumerate()
            .try_for_each(|(position, choice)| around(if position == 0 { "" } else { "|" }, vec![&only(choice)], "")),
        _ => out.push(&ty.to_string()),
    }
}
