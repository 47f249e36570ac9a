use super::{VERSION, malformed, refused, script_name};
use crate::error::{Error, Result};
use crate::ops::json::Writer;
use crate::run::Run;
use crate::value::number::as_natural;
use crate::value::print::abridged;
use crate::value::{Blank, Body, Cell, Cursor, Field, Program, Shape, Status, keys};
use crate::{
    Atom, BigInteger, Closure, Dict, Duration, Invalid, Limits, List, Projection, Str, Tuple, Type, Value, Vector,
    stack,
};

/// Only a type nests, and by three levels of JSON for each of its own.
const MOST_DEPTH: u32 = 1024;

/// Reads one document. Nothing in it is trusted: what does not fit is an error.
pub(crate) struct Decoder<'a> {
    run: &'a Run<'a>,
    programs: &'a [&'static Program],
    heap: Vec<Entry>,
}

enum Entry {
    Value(Value),
    Cell(Cell),
}

pub(super) fn unexpected(wanted: &str, found: Option<&Value>) -> Error {
    let found = found.map_or("nothing".to_owned(), |found| abridged(found, 60));
    malformed(format_args!("the stored data is damaged: expected {wanted}, found {found}"))
}

pub(crate) fn text<'a>(object: &'a Value, key: &str) -> Result<&'a str> {
    object.get(key).and_then(Value::as_str).ok_or_else(|| unexpected(&format!("a string `{key}`"), object.get(key)))
}

pub(super) fn object<'a>(whole: &'a Value, key: &str) -> Result<&'a Dict> {
    whole.get(key).and_then(Value::as_dict).ok_or_else(|| unexpected(&format!("an object `{key}`"), whole.get(key)))
}

pub(super) fn array(value: Option<&Value>) -> Result<&[Value]> {
    value.and_then(Value::as_list).map(List::as_slice).ok_or_else(|| unexpected("an array", value))
}

/// The one key of an object, with its value.
fn tagged(value: &Value) -> Result<(&str, &Value)> {
    let only = value.as_dict().filter(|dict| dict.len() == 1).and_then(|dict| dict.iter().next());
    only.map(|(tag, content)| (tag.as_str(), content)).ok_or_else(|| unexpected("an object of one key", Some(value)))
}

impl<'a> Decoder<'a> {
    /// The JSON of a document, if it is in this `format` and of a version that can be read.
    pub(crate) fn open(document: &str, format: &str) -> Result<Value> {
        let limits = Limits { data_depth: MOST_DEPTH, list_items: usize::MAX, ..Limits::DEFAULT };
        let parsed = crate::ops::json::parse(&document.trim_start_matches('\u{feff}').into(), Writer::Own, &limits)
            .and_then(|parsed| Ok(parsed?));
        let document = parsed.map_err(|error| malformed(format_args!("this is no {format}: {}", error.message())))?;
        if document.get("format").and_then(Value::as_str) != Some(format) {
            return Err(malformed(format_args!("this is no {format}: its `format` does not say so")));
        }
        match document.get("version") {
            Some(Value::Number(known)) if (1..=VERSION).any(|version| f64::from(version) == *known) => Ok(document),
            Some(Value::Number(later)) if *later > f64::from(VERSION) => Err(refused(format_args!(
                "this {format} is of version {later}, from a later rillc; this one reads up to {VERSION}"
            ))),
            other => Err(unexpected("a version", other)),
        }
    }

    /// Builds the heap of a `document`, whose closures are of these `programs`, in a `run`.
    pub(crate) fn new(document: &Value, programs: &'a [&'static Program], run: &'a Run<'a>) -> Result<Self> {
        let entries = array(document.get("heap"))?;
        let mut decoder = Decoder { run, programs, heap: Vec::with_capacity(entries.len()) };
        let mut unfilled: Vec<(Cell, &Value)> = Vec::new();
        for entry in entries {
            let entry = match tagged(entry)? {
                ("cell", content) => {
                    let cell = Cell::new();
                    unfilled.extend(array(Some(content))?.first().map(|slot| (cell.clone(), slot)));
                    Entry::Cell(cell)
                }
                (tag, content) => Entry::Value(decoder.entry(tag, content)?),
            };
            decoder.heap.push(entry);
        }
        for (cell, slot) in unfilled {
            Cell::write(run, &cell, decoder.slot(Some(slot))?);
        }
        Ok(decoder)
    }

    /// Whether any closure in it sees a variable late.
    #[cfg(feature = "durable")]
    pub(crate) fn has_cells(&self) -> bool {
        self.heap.iter().any(|entry| matches!(entry, Entry::Cell(_)))
    }

    fn referent(&self, slot: Option<&Value>) -> Option<&Entry> {
        self.heap.get(usize::try_from(as_natural(slot?.get("ref")?.as_number()?)?).ok()?)
    }

    /// The value that a `slot` stands for.
    pub(crate) fn slot(&self, slot: Option<&Value>) -> Result<Value> {
        match (slot, self.referent(slot)) {
            (Some(value @ (Value::String(_) | Value::Number(_) | Value::Bool(_))), _) => Ok(value.clone()),
            (_, Some(Entry::Value(value))) => Ok(value.clone()),
            _ => Err(unexpected("a value, or a reference to an earlier one", slot)),
        }
    }

    pub(super) fn cell(&self, slot: Option<&Value>) -> Result<Cell> {
        match self.referent(slot) {
            Some(Entry::Cell(cell)) => Ok(cell.clone()),
            _ => Err(unexpected("a reference to a cell", slot)),
        }
    }

    fn slots(&self, content: &Value) -> Result<List> {
        array(Some(content))?.iter().map(|slot| self.slot(Some(slot))).collect()
    }

    fn entry(&self, tag: &str, content: &Value) -> Result<Value> {
        let misfit = || unexpected(&format!("the content of a {tag:?}"), Some(content));
        Ok(match (tag, content) {
            ("string", Value::String(_)) => content.clone(),
            ("number", Value::String(text)) => Value::Number(text.parse().map_err(|_| misfit())?),
            ("integer", Value::String(digits)) => BigInteger::parse(digits).ok_or_else(misfit)?.into(),
            ("blank", Value::List(parts)) => Str::blank(blank(parts).ok_or_else(misfit)?).into(),
            ("list", _) => self.slots(content)?.into(),
            ("dict", _) => {
                let pair = |pair: &Value| match array(Some(pair))? {
                    [Value::String(key), slot] => Ok((key.clone(), self.slot(Some(slot))?)),
                    _ => Err(misfit()),
                };
                array(Some(content))?.iter().map(pair).collect::<Result<Dict>>()?.into()
            }
            ("tuple", _) => match self.slot(Some(content))? {
                Value::List(items) => Tuple::from(items).into(),
                Value::Dict(entries) => Tuple::from(entries).into(),
                _ => return Err(misfit()),
            },
            ("atom", Value::String(name)) => Atom::new(name).ok_or_else(misfit)?.into(),
            #[cfg(feature = "time")]
            ("datetime", Value::String(unix)) => {
                unix.parse().ok().and_then(crate::Datetime::from_unix).ok_or_else(misfit)?.into()
            }
            #[cfg(not(feature = "time"))]
            ("datetime", _) => return Err(refused("a datetime needs the feature `time` of rillc-runtime")),
            ("duration" | "vector" | "invalid" | "ordered" | "keyed", _) => {
                compound(tag, &self.slots(content)?).ok_or_else(misfit)?
            }
            ("type", _) => self.ty(content)?.into(),
            ("closure", _) => self.closure(content)?.into(),
            ("projection", Value::String(reference)) => {
                Projection::reference(reference.clone()).resolve(self.run.options)?
            }
            ("range" | "repeat" | "items", _) => {
                Closure::from_body(Body::Cursor(cursor(tag, &self.slots(content)?).ok_or_else(misfit)?)).into()
            }
            _ => return Err(misfit()),
        })
    }

    fn closure(&self, content: &Value) -> Result<Closure> {
        let (script, name, code) = (text(content, "script")?, text(content, "name")?, text(content, "code")?);
        let mut programs = self.programs.iter().filter(|program| script_name(program) == script).peekable();
        if programs.peek().is_none() {
            return Err(refused(format_args!(
                "the closure `{name}` is of the script `{script}`, which this host lacks"
            )));
        }
        let identity =
            programs.flat_map(|program| program.closures).find(|identity| identity.code == code).ok_or_else(|| {
                refused(format_args!(
                    "the closure `{name}` of `{script}`, or of a module of it, has changed or is gone"
                ))
            })?;
        let (copies, cells) = (object(content, "captures")?, object(content, "cells")?);
        let changed = |variable: &str| {
            refused(format_args!("the closure `{name}` of `{script}` now sees a different capture of `${variable}`"))
        };
        let copy = |name: &&str| self.slot(Some(copies.get(name).ok_or_else(|| changed(name))?));
        let cell = |name: &&str| self.cell(Some(cells.get(name).ok_or_else(|| changed(name))?));
        let copies = identity.copies.iter().map(copy).collect::<Result<_>>()?;
        let body = Body::script(identity.function, copies, identity.cells.iter().map(cell).collect::<Result<_>>()?);
        let holder = match content.get("holder").map(|slot| self.slot(Some(slot))).transpose()? {
            None => Dict::new(),
            Some(Value::Dict(holder)) => holder,
            other => return Err(unexpected("a dict as a closure's holder", other.as_ref())),
        };
        Ok(Closure { holder, ..Closure::from_body(body) })
    }

    fn ty(&self, written: &Value) -> Result<Type> {
        if let Some(name) = written.as_str() {
            return Type::named(name)
                .or_else(|| Type::named_later(name))
                .ok_or_else(|| unexpected("a type", Some(written)));
        }
        let inner = |written: &Value| stack::guard(|| self.ty(written));
        Ok(Type::new(match tagged(written)? {
            ("literal", Value::String(text)) => Shape::Literal(text.clone()),
            ("list", item) => Shape::List(inner(item)?),
            ("map", item) => Shape::Map(inner(item)?),
            ("positional", _) => Shape::AnyTuple,
            (tag @ ("ordered of" | "tuple of"), item) => Shape::Uniform(tag == "ordered of", inner(item)?),
            (tag @ ("stream" | "signature"), fields) => match &self.fields(fields)?[..] {
                [chunk, result] if tag == "stream" => Shape::Stream(Some([chunk.ty.clone(), result.ty.clone()])),
                [parameters @ .., result] if tag == "signature" => {
                    Shape::Signature(parameters.to_vec(), result.ty.clone())
                }
                _ => return Err(unexpected("a type", Some(written))),
            },
            ("dict", fields) => Shape::Record(self.fields(fields)?),
            ("tuple", fields) => Shape::Tuple(self.fields(fields)?),
            ("ordered", fields) => Shape::Ordered(self.fields(fields)?),
            ("union", choices) => Shape::Union(array(Some(choices))?.iter().map(inner).collect::<Result<_>>()?),
            _ => return Err(unexpected("a type", Some(written))),
        }))
    }

    fn fields(&self, fields: &Value) -> Result<Vec<Field>> {
        let field = |field: &Value| {
            Ok(Field {
                name: text(field, "name")?.into(),
                ty: stack::guard(|| self.ty(field.get("type").ok_or_else(|| unexpected("a type", None))?))?,
                optional: field.get("optional").is_some_and(Value::is_truthy),
                default: field.get("default").map(|slot| self.slot(Some(slot))).transpose()?,
                description: field.get("description").and_then(Value::as_str).map(Str::from),
                aliases: Vec::new(),
            })
        };
        array(Some(fields))?.iter().map(field).collect()
    }
}

fn compound(tag: &str, parts: &[Value]) -> Option<Value> {
    Some(match (tag, parts) {
        ("duration", [Value::Number(months), Value::String(fixed)]) => {
            Duration::new(u32::try_from(as_natural(*months)?).ok()?, fixed.parse().ok()?).into()
        }
        ("vector", [Value::String(model), numbers @ ..]) => {
            Vector::new(model, numbers.iter().map(|own| own.as_str()?.parse().ok()).collect::<Option<_>>()?)?.into()
        }
        (
            "invalid",
            [Value::Atom(code), Value::String(message), Value::String(provider), Value::List(trace), rest @ ..],
        ) => {
            let kind = match rest {
                [] => Str::new(),
                [Value::String(kind)] => kind.clone(),
                _ => return None,
            };
            let (code, message, provider) = (code.clone(), message.clone(), provider.clone());
            Invalid::new(Status { code, message, provider, kind, trace: trace.clone(), cause: None }).into()
        }
        ("ordered", []) => Tuple::ordered(&Dict::new()).into(),
        ("keyed", _) if let (pairs, []) = parts.as_chunks() => {
            let mut entries = Dict::new();
            for [key, item] in pairs {
                matches!(key, Value::String(_) | Value::Number(_) | Value::Bool(_))
                    .then(|| keys::insert(&mut entries, key, item.clone()))?;
            }
            entries.into()
        }
        _ => return None,
    })
}

fn blank(parts: &[Value]) -> Option<Blank> {
    let [Value::String(kind), Value::Number(somes)] = parts else { return None };
    let somes = u8::try_from(as_natural(*somes)?).ok()?;
    match kind.as_str() {
        "absent" => Some(Blank::Absent),
        "null" => Some(Blank::Null(somes)),
        "read null" => Some(Blank::ReadNull(somes)),
        _ => None,
    }
}

fn cursor(tag: &str, parts: &[Value]) -> Option<Cursor> {
    Some(match (tag, parts) {
        ("range", [Value::Number(start), Value::Number(end), Value::Number(step)]) => {
            Cursor::Range(crate::ops::iterate::range(*start, *end, *step).ok()?)
        }
        ("repeat", [value, Value::Number(left)]) => Cursor::Repeat { value: value.clone(), left: *left },
        ("items", [Value::List(items), Value::Number(position)]) => {
            Cursor::Items { items: items.clone(), position: usize::try_from(as_natural(*position)?).ok()? }
        }
        _ => return None,
    })
}
