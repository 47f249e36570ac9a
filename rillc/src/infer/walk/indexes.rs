//! Indexes, and tests for a key.

use rill_runtime::{Code, Kind as ValueKind};

use super::Access;
use crate::builtins::Want;
use crate::diagnostic::{Report, counted};
use crate::infer::values::{Claim, HAS_FIELDS, Knowledge, Operand, Reached, Schema, Test};
use crate::infer::{Flow, Inference};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, ops};

impl Inference<'_> {
    /// `subject[key]`
    pub(super) fn index(&mut self, subject: Expr, key: Operand, access: Access) -> Flow<Reached> {
        const KEYS: Want = Want::Value(Kinds::NUMBER.union(Kinds::STRING));
        let (is_sharp, kinds) = (self.types.is_sharp(), self.types.kinds(key.value.ty));
        let is_lenient = access.is_guarded && !self.types.is_number(key.value.ty) && !is_sharp;
        let repr = self.types.record_of(subject.ty).map_or_else(|| self.types.repr(subject.ty).clone(), Repr::Record);
        // A record can keep the types of its closures.
        let is_table = self.suits(subject.ty, Want::Dict)
            || (is_sharp && matches!(&repr, Repr::Record(record) if record.rest.is_none()) && {
                let values = self.types.plain(subject.ty);
                let value = self.types.value_type(values);
                self.types.members(value).into_iter().all(|member| self.target_of(member).is_some())
            });
        match (repr, key.value.as_text().cloned()) {
            (Repr::Record(_) | Repr::Dict(_), Some(name)) => self.field(subject, &name, access),
            (Repr::Record(_) | Repr::Dict(_), None) if is_table && (key.value.ty == Ty::STRING || is_sharp) => {
                let name = match self.types.plain(key.value.ty) {
                    Ty::STRING | Ty::NUMBER => Reached::present(self.coerce(key, Want::Text, "an index")),
                    _ => {
                        let key = self.coerce(
                            key,
                            if access.is_guarded { Want::Value(Kinds::all()) } else { KEYS },
                            "an index",
                        );
                        let name = self.types.maybe(Ty::STRING);
                        Reached::optional(Expr::op(
                            &ops::AS_KEY,
                            [key, Expr::bool(access.is_guarded)],
                            name,
                            access.span,
                        ))
                    }
                };
                let entry = self.and_then(name, |this, name| Ok(this.entry_by_name(subject.clone(), name)))?;
                let entry = self.looked_up(entry, access);
                if self.suits(subject.ty, Want::Dict) {
                    Ok(entry)
                } else {
                    self.read_from(entry, subject, Expr::text(""), access)
                }
            }
            (Repr::List(_) | Repr::String | Repr::Row(_), _)
                if access.is_guarded && is_sharp && !(Kinds::NUMBER | Kinds::STRING).contains(kinds) =>
            {
                let is_number = self.is_kind(key.value.clone(), ValueKind::Number);
                self.choose(is_number, |this, is_number| {
                    if !is_number {
                        return Ok(this.missing());
                    }
                    let value = Expr { ty: Ty::EXACT, ..this.widen(key.value.clone()) };
                    this.index(subject.clone(), Operand { value, span: key.span }, access)
                })
            }
            (repr @ (Repr::List(_) | Repr::String | Repr::Row(_)), _) if !is_lenient => {
                let index = match key.value.ty {
                    Ty::NUMBER => key.value,
                    Ty::MAYBE_NUMBER => self.or_else(Reached::optional(key.value), |_| Ok(Expr::number(f64::NAN))),
                    _ => Expr::op(&ops::AS_INDEX, [self.coerce(key, KEYS, "an index")], Ty::NUMBER, access.span),
                };
                let item = match repr {
                    Repr::String => {
                        let (op, ty) =
                            if is_sharp { (&ops::CHARACTER, Ty::CHAR) } else { (&ops::TEXT_GET, Ty::STRING) };
                        return Ok(Reached::optional(Expr::pure(op, [subject, index], self.types.maybe(ty))));
                    }
                    Repr::Row(row) => {
                        let item = self.row_item(subject, index);
                        if matches!(item.value.kind, Kind::None) && !access.is_guarded {
                            let message = format!("this has only {}", counted(row.items.len(), "item"));
                            self.mistake(
                                Report::slip(Code::WrongShape, access.span, message).label("this reads as \"\""),
                            );
                        }
                        item
                    }
                    _ => self.list_item(subject, index),
                };
                Ok(self.looked_up(item, access))
            }
            _ => {
                let inside = self.types.inside(subject.ty);
                let found = self.types.maybe(inside);
                let (op, wants) = match access.is_guarded {
                    true => (&ops::LOOKUP, [Want::Value(Kinds::all()); 2]),
                    false => (&ops::INDEX, [Want::Value(HAS_FIELDS | Kinds::LIST | Kinds::STRING), KEYS]),
                };
                let subject = self.coerce(Operand { value: subject, span: access.subject }, wants[0], "indexing");
                let (subject, key) = (self.atom(subject), self.coerce(key, wants[1], "an index"));
                let found = Reached::optional(Expr::op(op, [subject.clone(), key], found, access.span));
                let found = self.looked_up(found, access);
                self.settle_if_of_dict(found, subject, inside, access)
            }
        }
    }

    /// What is `found` `inside` a `subject` of unknown kind. Only a dict calls the closures that are read from it.
    pub(super) fn settle_if_of_dict(
        &mut self,
        found: Reached,
        subject: Expr,
        inside: Ty,
        access: Access,
    ) -> Flow<Reached> {
        if !access.calls_getter || inside != Ty::ANY {
            return Ok(found);
        }
        let found = self.store(found.value);
        let is_dict = self.is_kind(subject.clone(), ValueKind::Dict);
        self.choose(is_dict, |this, is_dict| match is_dict {
            true => this.read_from(Reached::optional(found.clone()), subject.clone(), Expr::text(""), access),
            false => Ok(Reached::optional(found.clone())),
        })
    }

    /// `subject.?key` and `subject.?key&type`
    pub(super) fn has(&mut self, subject: Expr, key: Operand, schema: Option<&Schema>, access: Access) -> Flow<Expr> {
        let name = key.value.as_text().cloned();
        let found = match &name {
            Some(name) if self.is_other_variants(subject.ty, name) => return Ok(self.decided(false)),
            Some(name) => {
                let stored = self.stored_field(subject.clone(), name);
                self.found_in_data(stored)
            }
            None => self.index(subject.clone(), key, Access { is_read: false, calls_getter: false, ..access })?,
        };
        let test = |this: &mut Self, value: Expr| {
            let value = this.atom(value);
            match schema {
                Some(schema) => this.check(value, schema),
                None => this.decided(true),
            }
        };
        if !found.is_optional {
            return Ok(test(self, found.value));
        }
        let present = self.present_type(&found);
        if present == Ty::NEVER || schema.is_some_and(|schema| self.cannot_match(present, schema)) {
            return Ok(self.decided(false));
        }
        if let (None, true, Some((dict, name))) =
            (schema, self.types.is_sharp(), self.identity(&subject).zip(name.clone()))
        {
            let option = self.atom(found.value);
            let holds = Expr::pure(&ops::IS_SOME, [option.clone()], Ty::BOOL);
            return Ok(self.knowing(holds, Knowledge::Tests(Test::Present(option, dict, name), true)));
        }
        let holds = match schema {
            None => Expr::pure(&ops::IS_SOME, [found.value], Ty::BOOL),
            Some(_) => {
                self.split(
                    found.value,
                    |this, value| Ok(Reached::present(test(this, value))),
                    |_| Ok(Reached::present(Expr::bool(false))),
                )
                .value
            }
        };
        let scalar = schema.and_then(|schema| self.scalar_type(schema));
        let claim = self.identity(&subject).zip(name).map(|(local, name)| Claim::Has(local, name, scalar));
        Ok(self.knowing(holds, Knowledge::Implies([Vec::new(), Vec::from_iter(claim)])))
    }
}
