//! Conversions between representations. None can fail: either the target is a join of the
//! source, or a check has just proved that a `Value` has the target's shape.

use rill_runtime::{Str, Type};

use super::declared::{has_two_tags, tag_of};
use super::{Reached, Schema};
use crate::graph::descend;
use crate::host::HostType;
use crate::infer::Inference;
use crate::infer::calls::Target;
use crate::infer::frame::diverging;
use crate::ir::ops::{self, Op};
use crate::ir::ty::{Kinds, Member, Origin, Record, Repr, Ty};
use crate::ir::{Arm, Expr, Function, Kind, Match, Site};
use crate::source::Span;

impl Inference<'_> {
    pub fn widen(&mut self, value: Expr) -> Expr {
        let widened = self.types.widened(value.ty);
        self.convert(value, widened)
    }

    /// A list with each item as a `Value`.
    pub fn widen_items(&mut self, list: Expr) -> Expr {
        let item = self.types.item(list.ty);
        let value = self.types.widened(item);
        let values = self.types.list(value);
        self.convert(list, values)
    }

    /// Whether Rust sees no difference between two types.
    fn is_same_in_rust(&self, a: Ty, b: Ty) -> bool {
        match (self.types.repr(a), self.types.repr(b)) {
            (Repr::Dynamic(_) | Repr::Exact(_) | Repr::Feed(_) | Repr::Reply(_), Repr::Dynamic(_) | Repr::Exact(_)) => {
                true
            }
            (Repr::Dynamic(_), Repr::Feed(_)) => true,
            (Repr::Dict(a), Repr::Dict(b)) => self.is_same_in_rust(*a, *b) && !self.loses_nulls(*a, *b),
            (Repr::List(a), Repr::List(b))
            | (Repr::Maybe(a), Repr::Maybe(b))
            | (Repr::Nullable(a), Repr::Nullable(b)) => self.is_same_in_rust(*a, *b),
            _ => a == b,
        }
    }

    /// Whether a dict of `from` may have nulls, and one of `to` cannot.
    fn loses_nulls(&self, from: Ty, to: Ty) -> bool {
        let has_nulls = |ty: Ty| self.types.kinds(ty).contains(Kinds::STRING);
        self.types.is_dynamic(from) && has_nulls(from) && !has_nulls(to)
    }

    pub fn convert(&mut self, mut value: Expr, to: Ty) -> Expr {
        if value.ty == Ty::NEVER {
            return diverging(value);
        }
        if self.is_same_in_rust(value.ty, to) {
            return Expr { ty: to, ..value };
        }
        // What is made in a branch is better made in the wider type at once.
        let is_shaped = matches!(
            self.types.repr(value.ty),
            Repr::Choice(_) | Repr::Union(_) | Repr::Record(_) | Repr::Row(_) | Repr::Maybe(_)
        );
        if self.types.is_sharp() && is_shaped && !self.types.is_dynamic(to) && !value.branches_mut().is_empty() {
            for branch in value.branches_mut() {
                *branch = descend(|| self.convert(std::mem::take(branch), to));
            }
            return Expr { ty: to, ..value };
        }
        match (value.kind, self.types.repr(to)) {
            (Kind::Variant(_, member), _) => return self.convert(*member, to),
            (Kind::None, Repr::Maybe(_)) if matches!(self.types.repr(value.ty), Repr::Maybe(_)) => {
                return Expr::new(Kind::None, to);
            }
            (Kind::Some(present), &Repr::Maybe(inner)) if matches!(self.types.repr(value.ty), Repr::Maybe(_)) => {
                return Expr::new(Kind::Some(Box::new(self.convert(*present, inner))), to);
            }
            (kind, _) => value.kind = kind,
        }
        if let Some(known) =
            self.known(value.ty).filter(|_| !matches!(value.kind, Kind::Text(_) | Kind::Bool(_) | Kind::Named(_)))
        {
            return value.then(self.convert(known, to));
        }
        descend(|| match (self.types.repr(value.ty).clone(), self.types.repr(to).clone()) {
            (Repr::Maybe(Ty::NEVER), Repr::Maybe(_)) => value.then(Expr::new(Kind::None, to)),
            (Repr::Maybe(_), Repr::Maybe(inner)) | (Repr::Nullable(_), Repr::Nullable(inner)) => self.map_option(
                value,
                |this, present| Expr::new(Kind::Some(Box::new(this.convert(present, inner))), to),
                Expr::new(Kind::None, to),
            ),
            (Repr::Dynamic(_), Repr::Nullable(inner)) => self.block(|this| {
                let found = this.unless_blank(Reached::present(value));
                Ok(Expr { ty: to, ..this.optional(found, inner) })
            }),
            (_, Repr::Maybe(inner) | Repr::Nullable(inner)) => {
                Expr::new(Kind::Some(Box::new(self.convert(value, inner))), to)
            }
            (Repr::Maybe(_) | Repr::Nullable(_), _) => {
                let blank = self.convert(self.blank_of(value.ty), to);
                self.map_option(value, |this, present| this.convert(present, to), blank)
            }
            (Repr::Union(_), _) | (Repr::Dynamic(_), Repr::Union(_)) => self.convert_by_function(value, to),
            (Repr::Dynamic(_), Repr::Choice(_)) if let Some(known) = self.known(to) => value.then(known),
            (_, Repr::Union(members)) => match self.types.member_for(to, value.ty) {
                Some(position) => {
                    Expr::new(Kind::Variant(position, Box::new(self.convert(value, members[position]))), to)
                }
                None => Expr { ty: to, ..value.then(Expr::default()) },
            },
            (Repr::Flag(_), Repr::Bool) => Expr { ty: to, ..value },
            (Repr::Choice(_) | Repr::Char, Repr::Choice(_) | Repr::String) if value.as_text().is_some() => {
                Expr { ty: to, ..value }
            }
            (Repr::Char, Repr::String) => Expr::pure(&ops::CHAR_TO_TEXT, [value], to),
            (Repr::Choice(_), Repr::String) => Expr::new(Kind::Spelling(Box::new(value)), to),
            (Repr::Choice(texts), Repr::Choice(_)) => {
                let arm = |(position, text): (usize, &Str)| Arm {
                    position,
                    local: None,
                    body: Expr::new(Kind::Text(text.clone()), to),
                };
                let arms: Vec<Arm> = texts.iter().enumerate().map(arm).collect();
                Expr::new(Kind::Match(Box::new(Match { subject: value, arms, otherwise: None })), to)
            }
            (Repr::Dynamic(_), Repr::Row(row)) => self.block(|this| {
                let values = this.types.list(Ty::ANY);
                let items = this.store(Expr::pure(&ops::AS_LIST, [value], values));
                let item = |position: usize| {
                    let found = this.list_item(items.clone(), Expr::number(position as f64));
                    this.or_else(found, |_| Ok(super::unknown()))
                };
                let parts: Vec<Expr> = (0..row.items.len()).map(item).collect();
                Ok(this.structure(to, parts))
            }),
            (Repr::Row(_), Repr::Row(_) | Repr::List(_)) => self.block(|this| {
                let parts = this.parts(value);
                Ok(this.of_parts(parts, to))
            }),
            (_, Repr::Dynamic(_) | Repr::Exact(_)) => Expr { ty: to, ..self.box_up(value) },
            (Repr::Dynamic(_) | Repr::Exact(_), _) => self.unbox(value, to),
            (Repr::List(Ty::NEVER) | Repr::Dict(Ty::NEVER), Repr::List(_) | Repr::Dict(_)) => {
                value.then(Expr::new(Kind::Empty, to))
            }
            (Repr::List(from), Repr::List(item)) => self.convert_items(&ops::LIST_CONVERT, value, from, item, to),
            (Repr::Dict(from), Repr::Dict(item)) if self.loses_nulls(from, item) => {
                let present = self.types.widened(item);
                let present = Expr::pure(&ops::WITHOUT_NULLS, [value], self.types.dict(present));
                self.convert(present, to)
            }
            (Repr::Dict(from), Repr::Dict(item)) => self.convert_items(&ops::DICT_CONVERT, value, from, item, to),
            _ => self.convert_by_function(value, to),
        })
    }

    /// The row or the list of type `ty` with these items.
    fn of_parts(&mut self, items: Vec<Expr>, ty: Ty) -> Expr {
        let Repr::List(item) = *self.types.repr(ty) else { return self.structure(ty, items) };
        Expr::pure(&ops::LIST_OF, [Expr::array(items.into_iter().map(|own| self.convert(own, item)).collect())], ty)
    }

    fn map_option(&mut self, option: Expr, present: impl FnOnce(&mut Self, Expr) -> Expr, absent: Expr) -> Expr {
        let (inner, ty) = (self.types.item(option.ty), absent.ty);
        if inner == Ty::NEVER {
            return option.then(absent);
        }
        let (local, read) = self.local(Str::new(), inner);
        Expr::new(Kind::IfSome(local, Box::new([option, present(self, read), absent])), ty)
    }

    fn convert_items(&mut self, op: &'static Op, items: Expr, from: Ty, to: Ty, ty: Ty) -> Expr {
        let (local, item) = self.local(Str::from_static("item"), from);
        let has_nulls = matches!(*self.types.repr(from), Repr::Maybe(inner) if matches!(self.types.repr(inner), Repr::Nullable(_)))
            && self.hir.interface.mentions(&|part| matches!(part, HostType::Nullable(_)));
        let mut item = self.convert(item, to);
        if has_nulls && self.types.is_dynamic(to) {
            item = Expr::pure(&ops::STORED, [item], to);
        }
        let lambda = Expr::new(Kind::Lambda(local, Box::new(item)), Ty::INLINE);
        Expr::pure(op, [items, lambda], ty)
    }

    fn is_tuple(&self, ty: Ty) -> bool {
        matches!(self.types.repr(ty), Repr::Record(record) if record.origin == Origin::Tuple)
    }

    fn box_up(&mut self, value: Expr) -> Expr {
        let unboxed = match *self.types.repr(value.ty) {
            Repr::List(_) => {
                let list = self.types.list(Ty::ANY);
                self.convert(value, list)
            }
            Repr::Dict(_) | Repr::Record(_) => {
                let (dict, is_tuple) = (self.types.dict(Ty::ANY), self.is_tuple(value.ty));
                let dict = self.convert(value, dict);
                return Expr::pure(if is_tuple { &ops::POSITIONS_TO_VALUE } else { &ops::TO_VALUE }, [dict], Ty::ANY);
            }
            Repr::Row(ref row) => {
                let (is_tuple, list) = (row.is_tuple, self.types.list(Ty::ANY));
                let list = self.convert(value, list);
                if is_tuple { Expr::pure(&ops::ROW_TO_TUPLE, [list], Ty::INLINE) } else { list }
            }
            Repr::Char | Repr::Choice(_) | Repr::Flag(_) => self.plain(value),
            Repr::Type(schema) => value.then(self.schema_static(schema)),
            Repr::Range => return Expr::pure(&ops::RANGE_TO_VALUE, [value], Ty::ANY),
            Repr::Closure(_) | Repr::Function(_) | Repr::Node(_) => return self.convert_by_function(value, Ty::ANY),
            _ => value,
        };
        Expr::pure(&ops::TO_VALUE, [unboxed], Ty::ANY)
    }

    fn unbox(&mut self, value: Expr, to: Ty) -> Expr {
        let (op, ty) = match self.types.repr(to) {
            Repr::Number => (&ops::AS_NUMBER, to),
            Repr::Bool => (&ops::AS_BOOL, to),
            Repr::String => (&ops::AS_STRING, to),
            Repr::List(_) => (&ops::AS_LIST, self.types.list(Ty::ANY)),
            _ if self.is_tuple(to) => (&ops::AS_POSITIONS, self.types.dict(Ty::ANY)),
            _ => (&ops::AS_DICT, self.types.dict(Ty::ANY)),
        };
        self.convert(Expr::pure(op, [value], ty), to)
    }

    /// A conversion to or from a struct or an enum is a function of its own, made once.
    fn convert_by_function(&mut self, value: Expr, to: Ty) -> Expr {
        let (from, target) = (value.ty, if self.types.is_dynamic(to) { Ty::ANY } else { to });
        let is_literal =
            matches!((&value.kind, self.types.repr(from)), (Kind::Struct(_), Repr::Record(_))) && self.types.is_sharp();
        if is_literal || (self.types.is_known(from) && self.target_of(from).is_none()) {
            return self.block(|this| Ok(this.conversion(value, to)));
        }
        let function = self.values.conversions.get(&(from, target)).copied().unwrap_or_else(|| {
            let (parameter, whole) = self.local(Str::from_static("from"), from);
            let parameters = if self.types.is_known(from) { Vec::new() } else { vec![parameter] };
            let function = Function::new(String::new(), Span::NOWHERE, parameters, Expr::default());
            // That of a node calls itself.
            let function = self.code.functions.push(Function { result: target, converts: Some(from), ..function });
            self.values.conversions.insert((from, target), function);
            let whole = self.known(from).unwrap_or(whole);
            self.code.functions[function].body = match self.types.repr(target) {
                Repr::Node(_) if self.types.case_name(target).is_some() => {
                    let (local, inner) = self.local("from".into(), from);
                    let body = self.block(|this| Ok(this.conversion(inner, target)));
                    Expr::pure(
                        &ops::DEEPER,
                        [whole, Expr::new(Kind::Lambda(local, Box::new(body)), Ty::INLINE)],
                        target,
                    )
                }
                _ => self.block(|this| Ok(this.conversion(whole, target))),
            };
            function
        });
        let arguments = if self.types.is_known(from) { Vec::new() } else { vec![value] };
        Expr::new(Kind::Call(function, arguments, Site::NOWHERE), to)
    }

    fn conversion(&mut self, whole: Expr, to: Ty) -> Expr {
        let from = match self.types.repr(whole.ty) {
            Repr::Union(_) => return self.map_members(whole, to, |this, member| this.convert(member, to)),
            Repr::Dynamic(_) => return self.by_tag(whole, to),
            Repr::Node(_) if self.types.is_dynamic(to) => {
                let ((local, node), dict) = (self.local("node".into(), whole.ty), self.types.dict(Ty::ANY));
                let value = Expr::pure(&ops::TO_VALUE, [self.convert(node, dict)], to);
                return Expr::pure(
                    &ops::NODE_TO_VALUE,
                    [whole, Expr::new(Kind::Lambda(local, Box::new(value)), Ty::INLINE)],
                    to,
                );
            }
            other => self.types.record_of(whole.ty).map_or_else(|| other.clone(), Repr::Record),
        };
        let mut parts = if matches!(from, Repr::Dict(_)) { Vec::new() } else { self.parts(whole.clone()) };
        match (from, self.types.record_of(to).map_or_else(|| self.types.repr(to).clone(), Repr::Record)) {
            (Repr::Function(callee), _) => self.closure_value(Target::Function(callee), Vec::new(), None),
            (Repr::Closure(closure), Repr::Dynamic(_)) => {
                let holder = closure.holder.and_then(|_| parts.pop());
                self.closure_value(Target::Closure(closure.id), parts, holder)
            }
            (Repr::Record(record), Repr::Dict(_)) => match record.rest.and_then(|_| parts.pop()) {
                Some(source) => self.convert(source, to),
                None => {
                    let item = self.types.item(to);
                    let entry = |(field, value): (&Member, Expr)| match field.is_null {
                        true => (field.name.clone(), Reached::present(self.null_unless(value, item))),
                        false => (field.name.clone(), Reached { value, is_optional: field.is_optional }),
                    };
                    let entries: Vec<(Str, Reached)> = record.fields.iter().zip(parts).map(entry).collect();
                    self.dict_of(entries.into_iter(), to)
                }
            },
            (Repr::Record(record), Repr::Record(target)) => {
                let field = |_: &mut Self, name: &Str| {
                    record
                        .find(name)
                        .map(|(slot, field)| Reached { value: parts[slot].clone(), is_optional: field.is_optional })
                };
                self.record_from(&target, to, field, parts.last().cloned())
            }
            (Repr::Dict(item), Repr::Record(target)) => {
                let field = |this: &mut Self, name: &Str| {
                    let entry = this.dict_entry(whole.clone(), Expr::text(name.clone()), item);
                    let is_optional = target.find(name).is_some_and(|(_, field)| field.is_optional);
                    Some(if is_optional { this.found_in_data(entry) } else { entry })
                };
                self.record_from(&target, to, field, Some(whole.clone()))
            }
            _ => self.structure(to, parts),
        }
    }

    /// Notes a `union` for one of the host's enums, and the `schemas` of its members unless they all have tags of their own.
    pub fn tell_apart(&mut self, union: Ty, schemas: Vec<Type>) {
        self.types.declared.insert(union);
        if tag_of(&schemas).is_none() || schemas.iter().any(has_two_tags) {
            self.values.alternatives.insert(union, schemas);
        }
    }

    /// A `Value` that has passed the type of a `union`, as the member that it is.
    fn by_tag(&mut self, value: Expr, union: Ty) -> Expr {
        let mut members = self.types.members(union).into_iter().enumerate().rev();
        let variant = |this: &mut Self, (position, member): (usize, Ty)| {
            Expr::new(Kind::Variant(position, Box::new(this.convert(value.clone(), member))), union)
        };
        let last = members.next().map(|last| variant(self, last)).unwrap_or_default();
        let schemas = self.values.alternatives.get(&union).cloned();
        members.fold(last, |otherwise, (position, member)| {
            if let Some(schemas) = &schemas {
                let schema = self.runtime_schema(&Schema::Known(schemas[position].clone()));
                let is_this = Expr::pure(&ops::MATCHES, [value.clone(), schema], Ty::BOOL);
                return Expr::new(Kind::If(Box::new([is_this, variant(self, (position, member)), otherwise])), union);
            }
            let fields = self.types.record_of(member).map(|record| record.fields.clone()).unwrap_or_default();
            let tag =
                fields.iter().find_map(|field| Some((field.name.clone(), self.known(field.ty)?.as_text()?.clone())));
            let (key, text) = tag.unwrap_or_default();
            let found = self.stored_field(value.clone(), &key);
            let is_this = Expr::pure(&ops::IS_TEXT, [self.or_blank(found), Expr::text(text)], Ty::BOOL);
            Expr::new(Kind::If(Box::new([is_this, variant(self, (position, member)), otherwise])), union)
        })
    }

    fn record_from(
        &mut self,
        target: &Record,
        ty: Ty,
        mut field: impl FnMut(&mut Self, &Str) -> Option<Reached>,
        source: Option<Expr>,
    ) -> Expr {
        let mut parts: Vec<Expr> = Vec::new();
        for member in &target.fields {
            let found = field(self, &member.name).unwrap_or_else(|| self.missing());
            parts.push(if member.is_optional { self.optional(found, member.ty) } else { self.or_blank(found) });
        }
        parts.extend(target.rest.and(source));
        self.structure(ty, parts)
    }
}
