//! Lists, dicts and constants. A large constant becomes data that is parsed once, so that rustc
//! never sees it as code.

use indexmap::IndexMap;
use rill_runtime::__private::{Run, value};
use rill_runtime::{Options, Str, Value};

use super::{Knowledge, Reached, unknown};
use crate::graph::descend;
use crate::host::Ability;
use crate::infer::Inference;
use crate::infer::code::StaticKey;
use crate::ir::ty::{Kinds, MOST_FIELDS, Manner, Member, Origin, Record, Repr, Ty};
use crate::ir::{Expr, Function, Kind, Static, ops};
use crate::source::Span;

/// A constant with more values in it is data.
const MOST_INLINE_VALUES: usize = 48;
/// A longer string is kept on the heap, where it can carry an index of its characters.
const MOST_INLINE_BYTES: usize = 4096;

fn is_small(value: &Value, allowance: &mut usize) -> bool {
    let Some(left) = allowance.checked_sub(1) else { return false };
    *allowance = left;
    match value {
        Value::String(text) => text.len() <= MOST_INLINE_BYTES,
        Value::List(items) => items.iter().all(|item| is_small(item, allowance)),
        Value::Dict(entries) => entries.iter().all(|(_, item)| is_small(item, allowance)),
        _ => true,
    }
}

impl Inference<'_> {
    pub fn constant(&mut self, value: &Value) -> Expr {
        if !is_small(value, &mut { MOST_INLINE_VALUES })
            && let Some(data) = self.data(value)
        {
            return data;
        }
        match value {
            Value::String(text) if self.values.tags.is_state(text) => {
                Expr::new(Kind::Text(text.clone()), self.types.choice([text.clone()]))
            }
            Value::String(text) => Expr::text(text.clone()),
            Value::Number(number) => Expr::number(*number),
            Value::BigInteger(integer) => Expr::pure(&ops::READ_NUMBER, [Expr::text(integer.as_str())], Ty::EXACT),
            Value::Bool(flag) => Expr::bool(*flag),
            Value::List(items) => {
                let items: Vec<Expr> = items.iter().map(|item| self.constant(item)).collect();
                self.list(items)
            }
            Value::Dict(entries) => {
                let entries: Vec<(Str, Expr)> =
                    entries.iter().map(|(key, item)| (key.clone(), self.constant(item))).collect();
                self.dict(entries)
            }
            Value::Tuple(tuple) if tuple.names().is_none() && self.types.is_sharp() => {
                let items: Vec<Expr> = tuple.values().iter().map(|item| self.constant(item)).collect();
                self.tuple(items)
            }
            Value::Atom(atom) => Expr::pure(&ops::ATOM, [Expr::text(atom.name())], self.types.dynamic(Kinds::ATOM)),
            Value::Tuple(tuple) if tuple.names().is_some_and(<[Str]>::is_empty) => {
                Expr::pure(&ops::ORDERED, [unknown()], self.types.dynamic(Kinds::TUPLE))
            }
            Value::Tuple(tuple) => {
                let entries = |names: &[Str]| {
                    names.iter().cloned().zip(tuple.values().iter().cloned()).collect::<rill_runtime::Dict>()
                };
                let unpacked = self.constant(
                    &tuple.names().map_or_else(|| tuple.values().clone().into(), |names| entries(names).into()),
                );
                Expr::op(
                    &ops::SPREAD,
                    [self.widen(unpacked)],
                    self.types.dynamic(Kinds::TUPLE | Kinds::HOLDS_CODE),
                    Span::NOWHERE,
                )
            }
            Value::Type(schema) => self.known_type(schema),
            _ => unknown(),
        }
    }

    fn data(&mut self, value: &Value) -> Option<Expr> {
        // A `Value` converts to plain types alone.
        let manner = self.types.set_manner(Manner::Plain);
        let ty = self.type_of(value);
        self.types.set_manner(manner);
        let ty = ty?;
        let json = value::json(&Run::new(&Options::new()), value).ok()?;
        let id = self.shared(StaticKey::Data(json.clone()), |this| {
            let body = match value {
                Value::String(text) => Expr::pure(&ops::HEAP_TEXT, [Expr::text(text.clone())], Ty::STRING),
                _ => this.convert(Expr::pure(&ops::DATA, [Expr::text(json)], Ty::DATA), ty),
            };
            let function =
                this.code.functions.push(Function::new("literal".to_owned(), Span::NOWHERE, Vec::new(), body));
            Static::Computed(function)
        });
        Some(Expr::new(Kind::Static(id), ty))
    }

    /// The type of a value that JSON holds exactly.
    fn type_of(&mut self, value: &Value) -> Option<Ty> {
        descend(|| match value {
            Value::String(_) => Some(Ty::STRING),
            Value::Number(number) if *number != 0.0 || number.is_sign_positive() => Some(Ty::NUMBER),
            Value::Bool(_) => Some(Ty::BOOL),
            Value::List(items) => {
                let item = items
                    .iter()
                    .try_fold(Ty::NEVER, |joined, item| self.type_of(item).map(|ty| self.types.join(joined, ty)))?;
                Some(self.types.list(item))
            }
            Value::Dict(entries) => {
                let fields: Option<Vec<(Str, Ty)>> =
                    entries.iter().map(|(key, item)| Some((key.clone(), self.type_of(item)?))).collect();
                Some(self.dict_type(fields?))
            }
            _ => None,
        })
    }

    fn dict_type(&mut self, fields: Vec<(Str, Ty)>) -> Ty {
        if fields.is_empty() || fields.len() > MOST_FIELDS {
            let value = self.types.join_all(fields.iter().map(|field| field.1));
            return self.types.dict(value);
        }
        let fields: Vec<Member> =
            fields.into_iter().map(|(name, ty)| Member { name, ty, is_optional: false, is_null: false }).collect();
        self.types.literal_record(Record { fields, rest: None, origin: Origin::Literal }, self.values.growing > 0)
    }

    /// A literal string in a list is hardly a state.
    fn as_item(&mut self, item: Expr) -> Expr {
        if item.as_text().is_some() { self.plain(item) } else { item }
    }

    pub fn tuple(&mut self, items: Vec<Expr>) -> Expr {
        if self.is_row(&items, true) {
            return self.row(items, true);
        }
        let list = self.list(items);
        let list = self.widen(list);
        let ty = self.types.dynamic(Kinds::TUPLE | (self.types.kinds(list.ty) & Kinds::HOLDS_CODE));
        Expr::op(&ops::SPREAD, [list], ty, Span::NOWHERE)
    }

    pub fn list(&mut self, items: Vec<Expr>) -> Expr {
        let items: Vec<Expr> = items.into_iter().map(|item| self.as_item(item)).collect();
        if self.is_row(&items, false) {
            return self.row(items, false);
        }
        let item = self.types.join_all(items.iter().map(|item| item.ty));
        let ty = self.types.list(item);
        if items.is_empty() {
            return Expr::new(Kind::Empty, ty);
        }
        let item = self.types.item(ty);
        // `gather` and `start` use each item by itself.
        let is_telling = items.len() <= MOST_FIELDS
            && (self.types.kinds(item).contains(Kinds::CLOSURE) || self.hir.interface.allows(Ability::Processes));
        let items: Vec<Expr> =
            items.into_iter().map(|value| if is_telling { self.atom(value) } else { value }).collect();
        let knowledge = is_telling.then(|| Knowledge::Items(items.clone()));
        let items: Vec<Expr> = items.into_iter().map(|value| self.convert(value, item)).collect();
        let list = Expr::pure(&ops::LIST_OF, [Expr::array(items)], ty);
        knowledge.into_iter().fold(list, |list, knowledge| self.knowing(list, knowledge))
    }

    /// Of two entries with one key, the second gives the value and the first the place.
    pub fn dict(&mut self, entries: Vec<(Str, Expr)>) -> Expr {
        let field = |(key, value): (Str, Expr)| match value.kind {
            Kind::Bool(flag) if self.values.tags.is_flag(&key) => {
                (key, Expr { ty: self.types.intern(Repr::Flag(flag)), ..value })
            }
            _ => (key, self.out_of_data(value)),
        };
        let entries: IndexMap<Str, Expr> = entries.into_iter().map(field).collect();
        let ty = self.dict_type(entries.iter().map(|(key, value)| (key.clone(), value.ty)).collect());
        self.types.call_fields(ty);
        match entries.len() {
            0 => Expr::new(Kind::Empty, ty),
            1..=MOST_FIELDS => self.structure(ty, entries.into_values().collect()),
            _ => self.dict_of(entries.into_iter().map(|(key, value)| (key, Reached::present(value))), ty),
        }
    }

    /// A `Dict` of type `ty`, with those of the `entries` that are there.
    pub fn dict_of(&mut self, entries: impl Iterator<Item = (Str, Reached)>, ty: Ty) -> Expr {
        let value = self.types.item(ty);
        let pairs: Vec<Expr> = entries
            .map(|(key, entry)| Expr::new(Kind::Pair(key, Box::new(self.optional(entry, value))), Ty::INLINE))
            .collect();
        if pairs.is_empty() { Expr::new(Kind::Empty, ty) } else { Expr::pure(&ops::DICT_OF, [Expr::array(pairs)], ty) }
    }
}
