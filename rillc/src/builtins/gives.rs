//! The type of a built-in's result, as its row states it.

use std::rc::Rc;

pub(super) use crate::ir::ty::{Kinds, Ty};
use crate::ir::ty::{Member, Origin, Record, Repr, Row, Types};

#[derive(Debug)]
pub(crate) enum Gives {
    Is(Ty),
    /// A `Value` of these kinds.
    Value(Kinds),
    /// The type of the first operand.
    Subject,
    /// That of its items.
    Item,
    /// That of the second operand's items.
    OtherItem,
    /// That of the second of each pair in the first operand.
    Second,
    /// A `Value` of whatever can be inside it.
    Inside,
    List(&'static Gives),
    Dict(&'static Gives),
    /// What may be missing.
    Maybe(&'static Gives),
    Outcome(&'static Gives),
    Pair(&'static [Gives; 2]),
    Record {
        fields: &'static [(&'static str, Gives)],
        are_optional: bool,
    },
}

/// `string`, `character`, `number`, `exact`, `bool`, `range`, `never`; the `Value`s `any`, `data`, `iterator` and `value(BOOL | STRING)`;
/// `subject`, `item`, `other_item`, `second`, `inside`; `list(T)`, `dict(T)`, `maybe(T)`, `outcome(T)`, `pair(T, U)`;
/// `record(a: T, …)`, and `partial(a: T, …)` if every field may be absent.
macro_rules! gives {
    (string) => { Gives::Is(Ty::STRING) };
    (character) => { Gives::Is(Ty::CHAR) };
    (number) => { Gives::Is(Ty::NUMBER) };
    (exact) => { Gives::Is(Ty::EXACT) };
    (bool) => { Gives::Is(Ty::BOOL) };
    (range) => { Gives::Is(Ty::RANGE) };
    (never) => { Gives::Is(Ty::NEVER) };
    (any) => { Gives::Is(Ty::ANY) };
    (data) => { Gives::Is(Ty::DATA) };
    (iterator) => { gives!(value(DICT | HOLDS_CODE)) };
    (value($($kind:ident)|+)) => { Gives::Value(Kinds::empty()$(.union(Kinds::$kind))+) };
    (subject) => { Gives::Subject };
    (item) => { Gives::Item };
    (other_item) => { Gives::OtherItem };
    (second) => { Gives::Second };
    (pair($first:ident, $second:ident)) => { Gives::Pair(&[gives!($first), gives!($second)]) };
    (inside) => { Gives::Inside };
    (list($($inner:tt)+)) => { Gives::List(&gives!($($inner)+)) };
    (dict($($inner:tt)+)) => { Gives::Dict(&gives!($($inner)+)) };
    (maybe($($inner:tt)+)) => { Gives::Maybe(&gives!($($inner)+)) };
    (outcome($($inner:tt)+)) => { Gives::Outcome(&gives!($($inner)+)) };
    (record $fields:tt) => { gives!(@fields false $fields) };
    (partial $fields:tt) => { gives!(@fields true $fields) };
    (@fields $are_optional:literal ($($name:ident: $ty:ident $(($($parts:tt)*))?),+)) => {
        Gives::Record { fields: &[$((stringify!($name), gives!($ty $(($($parts)*))?))),+], are_optional: $are_optional }
    };
}

pub(super) use gives;

/// What a loop over a dict runs over.
pub(crate) const DICT_ITEMS: Gives = gives!(list(record(key: string, value: item)));

impl Gives {
    /// Whether it is of the types that plain inference does without.
    pub fn is_sharp(&self) -> bool {
        match self {
            Gives::List(inner) | Gives::Dict(inner) | Gives::Maybe(inner) => inner.is_sharp(),
            _ => matches!(self, Gives::Pair(_) | Gives::Second | Gives::Is(Ty::CHAR)),
        }
    }

    /// The type, for `operands` of these types. The runtime makes the value, so no part of it is widened.
    pub fn for_operands(&self, operands: &[Ty], types: &mut Types) -> Ty {
        let subject = operands[0];
        let repr = match self {
            Gives::Is(ty) => return *ty,
            Gives::Subject => return subject,
            Gives::Item => return types.item(subject),
            Gives::OtherItem => return types.item(operands[1]),
            Gives::Second => {
                let pair = types.item(subject);
                return types.parts(pair)[1];
            }
            Gives::Pair(both) => Repr::Row(Rc::new(Row {
                items: both.iter().map(|own| own.as_part(operands, types)).collect(),
                is_tuple: false,
            })),
            Gives::Inside => return types.inside(subject),
            Gives::Value(kinds) => Repr::Dynamic(*kinds),
            Gives::List(item) => Repr::List(item.for_operands(operands, types)),
            Gives::Dict(value) => Repr::Dict(value.for_operands(operands, types)),
            Gives::Maybe(present) => Repr::Maybe(present.for_operands(operands, types)),
            Gives::Outcome(value) => {
                let value = value.for_operands(operands, types);
                return types.outcome(value, false);
            }
            Gives::Record { fields, are_optional } => {
                let member = |(name, gives): &(&'static str, Gives)| Member {
                    name: (*name).into(),
                    ty: gives.as_part(operands, types),
                    is_optional: *are_optional,
                    is_null: false,
                };
                let fields = fields.iter().map(member).collect();
                Repr::Record(Rc::new(Record { fields, rest: None, origin: Origin::Literal }))
            }
        };
        types.intern(repr)
    }

    /// No struct has a field without values.
    fn as_part(&self, operands: &[Ty], types: &mut Types) -> Ty {
        Some(self.for_operands(operands, types)).filter(|ty| *ty != Ty::NEVER).unwrap_or(Ty::DATA)
    }
}
