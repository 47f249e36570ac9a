use std::collections::HashMap;

use super::script_name;
use crate::boundary::projection::Lent;
use crate::error::{Error, Result};
use crate::ops::dict::from_fields;
use crate::value::print::{Json, Printer};
use crate::value::{Blank, Body, Cell, Cursor, Field, Shape, Status, dict_of, keys};
use crate::{Closure, Code, Dict, Limits, List, Str, Type, Value, stack};

/// A longer string is written once, however often it is used.
const LONGEST_INLINE: usize = 128;

/// Writes one document.
#[derive(Default)]
pub(crate) struct Encoder {
    /// Whether no capture can follow what is written, so that a variable without a value would never get one.
    pub is_final: bool,
    /// The first version that has all the entries of the heap, less one.
    later_version: u32,
    heap: Vec<Value>,
    /// The entry of all that is written. The value is kept so that its address is not used again.
    written: HashMap<Address, (usize, Value)>,
    cells: HashMap<usize, (usize, Cell)>,
}

/// What all clones of one value have in common.
#[derive(PartialEq, Eq, Hash)]
enum Address {
    Text(usize, usize),
    Blank(Blank),
    List(usize),
    Dict(usize),
    Closure(usize, usize),
}

fn address(value: &Value) -> Option<Address> {
    Some(match value {
        Value::String(text) if let Some(blank) = text.as_blank() => Address::Blank(blank),
        Value::String(text) => Address::Text(text.as_ptr().addr(), text.len()),
        Value::List(items) => Address::List(items.as_ptr().addr()),
        Value::Dict(entries) => Address::Dict(entries.address()),
        Value::Closure(closure) => {
            Address::Closure(std::ptr::from_ref(closure.body()).addr(), closure.holder.address())
        }
        _ => return None,
    })
}

fn reference(entry: usize) -> Value {
    dict_of([("ref", (entry as f64).into())])
}

fn unwritable() -> Error {
    unstorable("a type of the host's that no script could write")
}

fn unstorable(what: &str) -> Error {
    Error::new(Code::NotStorable, what)
}

impl Encoder {
    /// What stands for `value` in the document. `subject` names it in an error.
    pub(crate) fn root(&mut self, value: &Value, subject: impl std::fmt::Display) -> Result<Value> {
        self.slot(value).map_err(|error| cannot_store(subject, &error))
    }

    /// As [`Encoder::root`], for a late-bound variable.
    pub(crate) fn root_cell(&mut self, cell: &Cell, subject: impl std::fmt::Display) -> Result<Value> {
        self.cell(cell).map_err(|error| cannot_store(subject, &error))
    }

    /// The text of a document in this `format`, with these `fields`.
    pub(crate) fn finish(self, format: &'static str, fields: Dict, limits: &Limits) -> Result<String> {
        let version = 1 + self.later_version;
        let mut document = Dict::from_iter([("format", format.into()), ("version", version.into())]);
        fields.iter().for_each(|(key, value)| document.insert(key.clone(), value.clone()));
        document.insert("heap", self.heap.into());
        let mut text = String::new();
        Printer::new(&mut text, limits.string_bytes, Json::Output).json(&document.into())?;
        Ok(text)
    }

    fn slot(&mut self, value: &Value) -> Result<Value> {
        match value {
            Value::String(text) if text.len() <= LONGEST_INLINE && text.as_blank().is_none() => {
                return Ok(value.clone());
            }
            Value::Number(number) if number.is_finite() && number.to_bits() != (-0.0f64).to_bits() => {
                return Ok(value.clone());
            }
            Value::Bool(_) => return Ok(value.clone()),
            _ => {}
        }
        let address = address(value);
        if let Some((entry, _)) = address.as_ref().and_then(|address| self.written.get(address)) {
            return Ok(reference(*entry));
        }
        let (tag, content) = stack::guard(|| self.entry(value))?;
        self.written.extend(address.map(|address| (address, (self.heap.len(), value.clone()))));
        self.heap.push(dict_of([(tag, content)]));
        Ok(reference(self.heap.len() - 1))
    }

    fn slots(&mut self, values: &[Value]) -> Result<Value> {
        values.iter().map(|value| self.slot(value)).collect::<Result<List>>().map(Value::List)
    }

    fn entry(&mut self, value: &Value) -> Result<(&'static str, Value)> {
        if value.as_blank().is_some() || matches!(value, Value::BigInteger(_)) {
            self.needs_version(2);
        }
        if let Some(entry) = self.third_version_entry(value)? {
            self.needs_version(3);
            return Ok(entry);
        }
        Ok(match value {
            Value::String(text) if let Some(blank) = text.as_blank() => {
                let (kind, somes) = match blank {
                    Blank::Absent => ("absent", 0),
                    Blank::Null(somes) => ("null", somes),
                    Blank::ReadNull(somes) => ("read null", somes),
                };
                ("blank", vec![kind.into(), u32::from(somes).into()].into())
            }
            Value::BigInteger(integer) => ("integer", integer.as_str().into()),
            Value::String(_) | Value::Bool(_) => ("string", value.clone()),
            Value::Number(number) => ("number", number.to_string().into()),
            Value::List(items) => ("list", self.slots(items)?),
            // Pairs keep their order in a database that sorts the keys of objects.
            Value::Dict(entries) => {
                let pair = |(key, item): (&Str, &Value)| Ok(vec![key.clone().into(), self.slot(item)?].into());
                ("dict", entries.iter().map(pair).collect::<Result<List>>()?.into())
            }
            Value::Tuple(tuple) if tuple.names().is_some() => ("tuple", self.slot(&tuple.to_dict().into())?),
            Value::Tuple(tuple) => ("tuple", self.slot(&tuple.values().clone().into())?),
            Value::Type(ty) => ("type", self.ty(ty)?),
            Value::Closure(closure) => self.closure(closure)?,
            _ => return Err(unstorable(value.kind().name())),
        })
    }

    fn needs_version(&mut self, version: u32) {
        self.later_version = self.later_version.max(version - 1);
    }

    fn third_version_entry(&mut self, value: &Value) -> Result<Option<(&'static str, Value)>> {
        Ok(Some(match value {
            Value::Atom(atom) => ("atom", atom.name().into()),
            Value::Datetime(instant) => ("datetime", instant.unix().to_string().into()),
            Value::Duration(own) => {
                ("duration", vec![own.months().into(), own.milliseconds().to_string().into()].into())
            }
            Value::Vector(vector) => {
                let numbers = vector.values().iter().map(|own| Value::from(own.to_string()));
                ("vector", Value::List([vector.model().into()].into_iter().chain(numbers).collect()))
            }
            Value::Invalid(invalid) => {
                let Status { code, message, provider, kind, trace, .. } = &*invalid.0;
                let parts =
                    [code.clone().into(), message.clone().into(), provider.clone().into(), trace.clone().into()];
                let kind = (!kind.is_empty()).then(|| kind.clone().into());
                ("invalid", self.slots(&Vec::from_iter(parts.into_iter().chain(kind)))?)
            }
            Value::Tuple(tuple) if tuple.names().is_some_and(<[Str]>::is_empty) => ("ordered", List::new().into()),
            Value::Dict(entries) if entries.iter().any(|(key, _)| key.is_marked()) => {
                let parts = entries.iter().flat_map(|(key, item)| [keys::value(key), item.clone()]);
                ("keyed", self.slots(&Vec::from_iter(parts))?)
            }
            _ => return Ok(None),
        }))
    }

    fn closure(&mut self, closure: &Closure) -> Result<(&'static str, Value)> {
        Ok(match closure.body() {
            Body::Script { function, captures, cells, .. } => {
                let identity = (function.program.closures.get(function.index as usize))
                    .ok_or_else(|| unstorable("a closure of a script whose host has none of the abilities `snapshots`, `triggers` and `durable`"))?;
                let captures = identity.copies.iter().zip(captures).map(|(name, copy)| Ok((*name, self.slot(copy)?)));
                let captures: Dict = captures.collect::<Result<_>>()?;
                if let Some((name, _)) =
                    identity.cells.iter().zip(cells).find(|(_, cell)| self.is_final && cell.value().is_none())
                {
                    return Err(unstorable(&format!("a closure that reads `${name}`, which is not captured yet")));
                }
                let cells = identity.cells.iter().zip(cells).map(|(name, cell)| Ok((*name, self.cell(cell)?)));
                let cells: Dict = cells.collect::<Result<_>>()?;
                let holder = (!closure.holder.is_empty()).then(|| closure.holder.clone().into());
                let fields = [
                    ("script", Some(script_name(function.program).into())),
                    ("name", Some(function.name.into())),
                    ("code", Some(identity.code.into())),
                    ("captures", Some(captures.into())),
                    ("cells", Some(cells.into())),
                    ("holder", holder.map(|holder| self.slot(&holder)).transpose()?),
                ];
                ("closure", from_fields(fields).into())
            }
            Body::Cursor(Cursor::Range(range)) => ("range", self.slots(&range.bounds().map(Value::Number))?),
            Body::Cursor(Cursor::Repeat { value, left }) => ("repeat", self.slots(&[value.clone(), (*left).into()])?),
            Body::Cursor(Cursor::Items { items, position }) => {
                ("items", self.slots(&[items.clone().into(), (*position as f64).into()])?)
            }
            body if let Some(lent) = Lent::of(body) => {
                let unnamed = || unstorable("a projection that was not given as `Projection::reference`");
                ("projection", lent.reference.clone().ok_or_else(unnamed)?.into())
            }
            Body::Stream(_) => return Err(unstorable("a stream")),
            Body::Lent(_) => return Err(unstorable("an iterator of `iterate`, of `cycle` or of a stream")),
            _ => return Err(unstorable("a closure that the host made")),
        })
    }

    /// A cell has its entry before its value is written, which may lead back to it.
    fn cell(&mut self, cell: &Cell) -> Result<Value> {
        if let Some((entry, _)) = self.cells.get(&cell.address()) {
            return Ok(reference(*entry));
        }
        let entry = self.heap.len();
        self.cells.insert(cell.address(), (entry, cell.clone()));
        self.heap.push(Value::default());
        self.heap[entry] = dict_of([("cell", self.slots(cell.value().as_slice())?)]);
        Ok(reference(entry))
    }

    fn ty(&mut self, ty: &Type) -> Result<Value> {
        self.needs_version(match ty.shape() {
            Shape::Integer => 2,
            Shape::AnyTuple | Shape::Uniform(..) | Shape::Iterator | Shape::Stream(_) | Shape::Signature(..) => 3,
            Shape::Kind(kind) if Type::named(kind.name()).is_none() => 3,
            _ => 1,
        });
        let (tag, content) = match ty.shape() {
            Shape::Any
            | Shape::Hole(_)
            | Shape::Kind(_)
            | Shape::Float
            | Shape::Integer
            | Shape::AnyOrdered
            | Shape::Iterator
            | Shape::Stream(None) => {
                return Ok(ty.to_string().into());
            }
            Shape::Row(_) | Shape::Nullable(_) | Shape::Recursive(..) | Shape::Bounded(..) => return Err(unwritable()),
            Shape::Record(fields) if fields.iter().any(|field| !field.aliases.is_empty()) => return Err(unwritable()),
            Shape::AnyTuple => ("positional", List::new().into()),
            Shape::Uniform(is_named, item) => {
                (if *is_named { "ordered of" } else { "tuple of" }, stack::guard(|| self.ty(item))?)
            }
            Shape::Stream(Some(both)) => ("stream", self.fields(&both.clone().map(|own| Field::new("", own)))?),
            Shape::Signature(parameters, result) => {
                ("signature", self.fields(&[&parameters[..], &[Field::new("", result.clone())]].concat())?)
            }
            Shape::Literal(text) => ("literal", text.clone().into()),
            Shape::List(item) => ("list", stack::guard(|| self.ty(item))?),
            Shape::Map(item) => ("map", stack::guard(|| self.ty(item))?),
            Shape::Record(fields) => ("dict", self.fields(fields)?),
            Shape::Tuple(fields) => ("tuple", self.fields(fields)?),
            Shape::Ordered(fields) => ("ordered", self.fields(fields)?),
            Shape::Union(choices) => {
                let choices = choices.iter().map(|choice| stack::guard(|| self.ty(choice)));
                ("union", choices.collect::<Result<List>>()?.into())
            }
        };
        Ok(dict_of([(tag, content)]))
    }

    fn fields(&mut self, fields: &[Field]) -> Result<Value> {
        let field = |field: &Field| {
            Ok(Value::from(from_fields([
                ("name", Some(field.name.clone().into())),
                ("type", Some(stack::guard(|| self.ty(&field.ty))?)),
                ("optional", field.optional.then_some(true.into())),
                ("default", field.default.as_ref().map(|default| self.slot(default)).transpose()?),
                ("description", field.description.clone().map(Value::from)),
            ])))
        };
        fields.iter().map(field).collect::<Result<List>>().map(Value::List)
    }
}

fn cannot_store(subject: impl std::fmt::Display, error: &Error) -> Error {
    Error::new(error.code(), format_args!("cannot store {subject}, which holds {}", error.message()))
}
