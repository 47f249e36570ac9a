//! What is worked out once for each type.

use super::{Kinds, Origin, Repr, Ty, Types};

#[derive(Clone, Copy)]
pub(super) struct Measures {
    pub kinds: Kinds,
    pub depth: u32,
    pub words: u32,
    pub is_copy: bool,
    pub is_known: bool,
    pub has_values: bool,
    /// Whether a number somewhere in it may be past 2^53.
    pub may_be_big: bool,
}

const CASE_WORDS: u32 = 12;

fn leaf(kinds: Kinds, words: u32, is_copy: bool) -> Measures {
    Measures { kinds, depth: 0, words, is_copy, is_known: false, has_values: false, may_be_big: false }
}

impl Types {
    fn measures(&self, ty: Ty) -> Measures {
        self.measures[ty.0 as usize]
    }

    fn aggregate(&self, kind: Kinds, parts: impl IntoIterator<Item = Ty>) -> Measures {
        let empty = Measures { is_known: self.is_sharp(), ..leaf(kind, 0, true) };
        parts.into_iter().map(|part| self.measures(part)).fold(empty, |whole, part| Measures {
            kinds: whole.kinds.holding(part.kinds),
            depth: whole.depth.max(part.depth + 1),
            words: whole.words + part.words,
            is_copy: whole.is_copy && part.is_copy,
            is_known: whole.is_known && part.is_known,
            has_values: whole.has_values || part.has_values,
            may_be_big: whole.may_be_big || part.may_be_big,
        })
    }

    pub(super) fn measure(&self, repr: &Repr) -> Measures {
        let pointer = |kind: Kinds, item: Ty| Measures {
            words: 1,
            is_copy: false,
            is_known: false,
            ..self.aggregate(kind, [item])
        };
        match repr {
            Repr::Number => leaf(Kinds::NUMBER, 1, true),
            // It counts as a float, so that a record of numbers is as much a struct wherever they come from.
            Repr::Exact(_) => Measures { may_be_big: true, ..leaf(Kinds::NUMBER, 1, false) },
            Repr::Bool => leaf(Kinds::BOOL, 1, true),
            Repr::Flag(_) => Measures { is_known: true, ..leaf(Kinds::BOOL, 1, true) },
            Repr::String => leaf(Kinds::STRING, 3, false),
            Repr::Char => leaf(Kinds::STRING, 1, true),
            Repr::Choice(texts) => Measures { is_known: texts.len() == 1, ..leaf(Kinds::STRING, 1, true) },
            Repr::Dynamic(kinds) => {
                Measures { may_be_big: !kinds.is_empty(), has_values: !kinds.is_empty(), ..leaf(*kinds, 3, false) }
            }
            Repr::List(item) | Repr::Stream(item) => pointer(Kinds::LIST, *item),
            Repr::Dict(item) => pointer(Kinds::DICT, *item),
            Repr::Record(record) => {
                let whole = self.aggregate(Kinds::DICT, record.fields.iter().map(|field| field.ty).chain(record.rest));
                if record.origin.is_case() {
                    // The host's types are finite, and stay checked however large they are.
                    return Measures { depth: 1, words: whole.words.min(CASE_WORDS), is_known: false, ..whole };
                }
                let is_literal = record.is_exact() && record.origin == Origin::Literal;
                let has_values = record.fields.iter().any(|field| self.has_values(field.ty));
                Measures { is_known: whole.is_known && is_literal && !record.fields.is_empty(), has_values, ..whole }
            }
            Repr::Row(row) => {
                let kind = if row.is_tuple { Kinds::TUPLE } else { Kinds::LIST };
                Measures { is_known: false, ..self.aggregate(kind, row.items.iter().copied()) }
            }
            Repr::Closure(closure) => {
                let parts = closure.captures.iter().copied().chain(closure.holder);
                Measures { kinds: Kinds::CLOSURE, ..self.aggregate(Kinds::CLOSURE, parts) }
            }
            Repr::Union(members) => {
                let each = || members.iter().map(|member| self.measures(*member));
                let whole = self.aggregate(Kinds::empty(), members.iter().copied());
                let words = 1 + each().map(|member| member.words).max().unwrap_or(0);
                let kinds = each().map(|member| member.kinds).collect();
                Measures { kinds, words, depth: whole.depth - 1, is_known: false, ..whole }
            }
            Repr::Node(node) | Repr::Opened(node) => {
                Measures { may_be_big: true, ..leaf(self.recursion.kinds(*node), 1, false) }
            }
            Repr::Invalid => leaf(Kinds::INVALID, 1, false),
            Repr::Feed(_) | Repr::Reply(_) => leaf(Kinds::CLOSURE, 3, false),
            Repr::Range => leaf(Kinds::DICT | Kinds::HOLDS_CODE, 3, true),
            Repr::Type(_) => self.aggregate(Kinds::TYPE, []),
            Repr::Function(_) => self.aggregate(Kinds::CLOSURE, []),
            Repr::Maybe(inner) | Repr::Nullable(inner) => {
                let inner = self.measures(*inner);
                let words = inner.words + u32::from(matches!(repr, Repr::Maybe(_)));
                Measures { kinds: inner.kinds | Kinds::STRING, words, is_known: false, ..inner }
            }
            Repr::Opaque(name) => {
                let is_copy = matches!(*name, "()" | "rt::Location" | "rt::Instant" | "rt::Place" | "&_" | "i64");
                leaf(Kinds::empty(), 1, is_copy)
            }
        }
    }
}
