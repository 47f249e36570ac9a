//! The types that become Rust enums: a few strings, and values of a few shapes.

use std::collections::BTreeSet;

use rill_runtime::Str;

use super::{Kinds, Manner, Origin, Record, Repr, Ty, Types};

/// With more, they are plain strings, or one record with optional fields.
pub(crate) const MOST_ALTERNATIVES: usize = 24;

/// A bit for each of some alternatives, by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Among(u128);

impl Among {
    pub fn positions(self) -> impl Iterator<Item = usize> {
        (0..(u128::BITS - self.0.leading_zeros()) as usize).filter(move |position| self.has(*position))
    }

    pub fn has(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }

    pub fn only(self) -> Option<usize> {
        self.positions().next().filter(|_| self.0.is_power_of_two())
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn without(self, other: Among) -> Among {
        Among(self.0 & !other.0)
    }

    pub fn or(self, other: Among) -> Among {
        Among(self.0 | other.0)
    }

    pub fn and(self, other: Among) -> Among {
        Among(self.0 & other.0)
    }
}

impl FromIterator<usize> for Among {
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> Among {
        Among(positions.into_iter().fold(0, |bits, position| bits | 1 << position))
    }
}

impl Types {
    pub fn choice(&mut self, texts: impl IntoIterator<Item = Str>) -> Ty {
        let texts: BTreeSet<Str> = texts.into_iter().collect();
        if texts.len() > MOST_ALTERNATIVES {
            Ty::STRING
        } else {
            self.intern(Repr::Choice(texts.into_iter().collect()))
        }
    }

    /// All the alternatives of a union or a choice.
    pub fn alternatives(&self, ty: Ty) -> Among {
        (0..if let Repr::Choice(texts) = self.repr(ty) { texts.len() } else { self.members(ty).len() }).collect()
    }

    /// The members of a union; any other type is its own.
    pub fn members(&self, ty: Ty) -> Vec<Ty> {
        if let Repr::Union(members) = self.repr(ty) { members.to_vec() } else { vec![ty] }
    }

    pub fn is_union(&self, ty: Ty) -> bool {
        matches!(self.repr(ty), Repr::Union(_))
    }

    /// Whether it is one of the host's enums with data, or a part of one.
    pub fn has_variants(&self, ty: Ty) -> bool {
        let is_case = |member: &Ty| self.case_name(*member).is_some();
        match self.repr(ty) {
            Repr::Union(members) => members.iter().any(is_case),
            _ => self.record_of(ty).is_some_and(|record| record.origin.is_variant()),
        }
    }

    /// Whether a field of this type can tell records apart.
    pub fn is_tag(&self, ty: Ty) -> bool {
        matches!(self.repr(ty), Repr::Choice(_) | Repr::Flag(_))
    }

    /// Which member of a `union` takes a `ty` that was joined into it.
    pub fn member_for(&self, union: Ty, ty: Ty) -> Option<usize> {
        let members = self.members(union);
        let keys = |ty: Ty| self.record_of(ty).map(|record| record.fields.len());
        let holders = (0..members.len()).filter(|position| self.holds(members[*position], ty));
        let holder = holders.min_by_key(|position| (members[*position] != ty, keys(members[*position]) != keys(ty)));
        // The host's enums have one union for each side of the boundary, with the same cases.
        let outside = |ty: Ty| (self.case_name(ty), self.kinds(ty) - Kinds::HOLDS_CODE);
        let is_declared = self.declared.contains(&union);
        holder.or_else(|| members.iter().position(|member| is_declared && outside(*member) == outside(ty)))
    }

    /// The union of two types, if that tells more than any other join.
    pub(super) fn join_as_alternatives(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        let is_apart = |ty: Ty| matches!(self.repr(ty), Repr::Dynamic(_) | Repr::Maybe(_) | Repr::Nullable(_));
        let has_shape = |ty: Ty| {
            use Repr::{Closure, Function, Node, Record, Row, Union};
            matches!(self.repr(ty), Record(_) | Node(_) | Closure(_) | Function(_) | Row(_) | Union(_))
        };
        // A plain string may stand for a null, which only a `Value` is asked about.
        let is_worthwhile = self.manner == Manner::Unlike
            || (self.is_union(a) || self.is_union(b) || [a, b].contains(&Ty::INVALID))
            || ((has_shape(a) || has_shape(b)) && a != Ty::STRING && b != Ty::STRING);
        let is_declared = self.has_variants(a) || self.has_variants(b);
        if !(self.is_sharp() || is_declared) || !is_worthwhile || is_apart(a) || is_apart(b) {
            return None;
        }
        let mut members = self.members(a);
        for new in self.members(b) {
            let alike: Vec<usize> = (0..members.len()).filter(|own| self.are_alike(members[*own], new)).collect();
            match alike.first() {
                Some(_) if alike.iter().any(|own| self.holds(members[*own], new)) => {}
                Some(&first) => members[first] = self.join_as_one(members[first], new),
                None => members.push(new),
            }
        }
        members.sort_unstable();
        members.dedup();
        let most = if is_declared { u128::BITS as usize } else { MOST_ALTERNATIVES };
        if members.len() > most || members.iter().any(|member| self.is_dynamic(*member)) {
            return None;
        }
        if let [only] = members[..] {
            return Some(only);
        }
        Some(self.intern(Repr::Union(members.into())))
    }

    /// Whether two types are to be one member of a union.
    fn are_alike(&mut self, a: Ty, b: Ty) -> bool {
        match (self.repr(a).clone(), self.repr(b).clone()) {
            _ if a == b => true,
            _ if self.has_variants(a) || self.has_variants(b) => false,
            (Repr::Record(first), Repr::Record(second)) => {
                !self.are_alternatives(&first, &second) && self.join_records(&first, &second).is_some()
            }
            (Repr::Closure(first), Repr::Closure(second)) => {
                first.id == second.id && first.holder.is_some() == second.holder.is_some()
            }
            (Repr::Node(_) | Repr::Function(_) | Repr::Closure(_), _) => false,
            (_, Repr::Node(_) | Repr::Function(_) | Repr::Closure(_)) => false,
            // `[:]` stands for nothing, unless the record could be a table that starts empty.
            (Repr::Record(_), Repr::Dict(Ty::NEVER)) | (Repr::Dict(Ty::NEVER), Repr::Record(_)) => {
                let values = [self.value_type(a), self.value_type(b)];
                values.iter().all(|value| !self.is_union(*value) && (*value == Ty::NEVER || !self.is_dynamic(*value)))
            }
            _ => self.kinds(a) - Kinds::HOLDS_CODE == self.kinds(b) - Kinds::HOLDS_CODE,
        }
    }

    fn are_alternatives(&self, a: &Record, b: &Record) -> bool {
        let shared = || a.fields.iter().filter_map(|field| Some((field.ty, b.find(&field.name)?.1.ty)));
        let is_collection = |ty: Ty| matches!(self.repr(ty), Repr::List(_) | Repr::Dict(_));
        let differ_in_tag = shared().any(|(a, b)| match (self.repr(a), self.repr(b)) {
            (Repr::Choice(a), Repr::Choice(b)) => !a.iter().any(|text| b.contains(text)),
            (Repr::Flag(a), Repr::Flag(b)) => a != b,
            _ => false,
        });
        let differ_in_kind = shared().any(|(a, b)| !(self.kinds(a) - Kinds::HOLDS_CODE).intersects(self.kinds(b)));
        let differ_in_keys = !a.fields.iter().map(|field| &field.name).eq(b.fields.iter().map(|field| &field.name));
        // A collection that both have is likely a loop's state, and grows in place only if it can be moved out.
        [a, b].iter().all(|record| record.is_exact() && record.origin == Origin::Literal)
            && (differ_in_keys || (differ_in_tag && differ_in_kind))
            && !shared().any(|(a, b)| is_collection(a) && is_collection(b))
    }
}
