//! Fields, methods and indexes.

use rill_runtime::{Code, Kind as ValueKind, Str};

use super::calls::Arguments;
use super::conditions::{Claim, Knowledge};
use super::expressions::Operand;
use super::paths::Reached;
use super::schemas::Schema;
use super::{Diverged, Flow, Inference};
use crate::builtins::{self, Builtin, Want};
use crate::diagnostic::{Report, listed};
use crate::ir::ty::{Kinds, Origin, Record, Repr, Ty};
use crate::ir::{Callees, Expr, Function, FunctionId, Kind, LocalId, Operator, Site, ops};
use crate::resolve::hir::Key;
use crate::source::Span;

/// How one step of a path is taken.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// Whether the path ends in `??` or `.?name`, which makes more things missing instead of wrong.
    pub is_guarded: bool,
    /// Whether a closure without parameters is called by being read.
    pub calls_getter: bool,
    pub subject: Span,
    pub span: Span,
}

const HAS_FIELDS: Kinds = Kinds::DICT.union(Kinds::TUPLE);

impl Inference<'_> {
    /// The field `name` of a dict or a named tuple, and missing for any other value.
    pub(super) fn field(&mut self, subject: Expr, name: &Str, access: Access) -> Flow<Reached> {
        let stored: Reached = self.stored_field(subject.clone(), name);
        let stored: Reached = match self.known_field(&subject, name) {
            Some(tested) => {
                let value: Expr = self.or_else(stored, |_| Err(Diverged(Expr::default())));
                Reached::present(match tested.filter(|_| self.types.is_dynamic(value.ty)) {
                    Some(ty) => self.convert(value, ty),
                    None => value,
                })
            }
            None => stored,
        };
        self.read_from(stored, subject, Expr::text(name.clone()), access)
    }

    /// As [`Self::field`], but a closure is neither called nor, in a record, given its `$`.
    pub(super) fn stored_field(&mut self, subject: Expr, name: &Str) -> Reached {
        match self.types.repr(subject.ty).clone() {
            Repr::Record(record) => match (record.find(name), self.parts(subject.clone())) {
                (Some((slot, field)), mut parts) => {
                    Reached { value: parts.swap_remove(slot), is_optional: field.is_optional }
                }
                (None, mut parts) => match record.rest.and_then(|_| parts.pop()) {
                    Some(source) => self.stored_field(source, name),
                    None => self.missing(),
                },
            },
            Repr::Dict(value) => self.dict_entry(subject, Expr::text(name.clone()), value),
            _ if self.types.kinds(subject.ty).intersects(HAS_FIELDS) => {
                let inside: Ty = self.types.inside(subject.ty);
                let found: Ty = self.types.maybe(inside);
                Reached::optional(Expr::pure(&ops::FIELD, [self.widen(subject), Expr::text(name.clone())], found))
            }
            _ => self.missing(),
        }
    }

    fn dict_entry(&mut self, dict: Expr, key: Expr, value: Ty) -> Reached {
        Reached::optional(Expr::pure(&ops::DICT_GET, [dict, key], self.types.maybe(value)))
    }

    /// What was `stored` under `key`, as reading it gives it: a closure gets the `holder` as its
    /// `$`, and is called if it has no parameters.
    fn read_from(&mut self, stored: Reached, holder: Expr, key: Expr, access: Access) -> Flow<Reached> {
        let ty: Ty = self.present_type(&stored);
        if !self.types.kinds(ty).contains(Kinds::CLOSURE) {
            return Ok(stored);
        }
        let site: Site = self.site(access.subject.to(access.span), access.span);
        self.and_then(stored, |this, value| {
            if let Some(target) = this.target_of(value.ty) {
                let closure: Expr = this.held_by(value, holder);
                let is_getter: bool = access.calls_getter && this.signature(target).parameters.is_empty();
                let callee: Operand = Operand { value: closure, span: access.span };
                return if is_getter {
                    this.call_value(callee, Arguments::default(), site)
                } else {
                    Ok(Reached::present(callee.value))
                };
            }
            let value: Expr = this.atom(value);
            let is_closure: Expr = this.is_kind(value.clone(), ValueKind::Closure);
            let is_bound: bool = !matches!(this.types.repr(holder.ty), Repr::Record(_) | Repr::Dict(_));
            let settled = |this: &mut Self, closure: Expr| match access.calls_getter {
                true => {
                    this.dispatched(Callees::Getters, Expr::pure(&ops::SETTLE, [closure], Ty::INLINE), site.clone())
                }
                false => Reached::present(this.widen(closure)),
            };
            if is_bound {
                return Ok(settled(this, value));
            }
            this.choose(is_closure, |this, is_closure| {
                if !is_closure {
                    return Ok(Reached::present(value.clone()));
                }
                let bound: Expr = Expr::pure(&ops::FIELD, [this.widen(holder.clone()), key.clone()], Ty::MAYBE_ANY);
                let bound: Expr = this.or_blank(Reached::optional(bound));
                Ok(settled(this, bound))
            })
        })
    }

    fn held_by(&mut self, closure: Expr, holder: Expr) -> Expr {
        match self.types.repr(closure.ty).clone() {
            Repr::Closure(ty) if self.hir.closures[ty.id].holder.is_some() => {
                let mut captures: Vec<Expr> = self.parts(closure);
                captures.truncate(ty.captures.len());
                self.closure_of(ty.id, captures, Some(holder))
            }
            _ => closure,
        }
    }

    /// `subject.name`
    pub(super) fn member(&mut self, subject: Expr, name: &Str, is_leading: bool, access: Access) -> Flow<Reached> {
        if self.is_outcome(subject.ty)
            && let Some(is_ok) = self.test_outcome(&subject, name, access)
        {
            return Ok(Reached::present(is_ok));
        }
        let kinds: Kinds = self.types.kinds(subject.ty);
        let builtin: Option<&'static Builtin> =
            builtins::method(name).filter(|builtin| !access.is_guarded || builtin.required() == 1);
        let on_dict: bool = !access.is_guarded && (is_leading || builtins::is_dict_method(name));
        if builtin.is_none()
            && !access.is_guarded
            && !is_leading
            && self.types.is_dynamic(subject.ty)
            && kinds.contains(Kinds::DICT)
            && self.known_field(&subject, name).is_none()
        {
            let inside: Ty = self.types.inside(subject.ty);
            let found: Expr = Expr::op(
                &ops::MEMBER,
                [subject.clone(), Expr::text(name.clone())],
                self.types.maybe(inside),
                access.span,
            );
            return self.read_from(Reached::optional(found), subject, Expr::text(name.clone()), access);
        }
        if !(on_dict && builtin.is_some()) {
            self.check_field_exists(subject.ty, name, is_leading, access);
        }
        let found: Reached = self.field(subject.clone(), name, access)?;
        let fall_back = |this: &mut Self| {
            let is_dict: Expr =
                if on_dict { this.decided(false) } else { this.is_kind(subject.clone(), ValueKind::Dict) };
            this.choose(is_dict, |this, is_dict| match is_dict {
                true => Ok(this.missing()),
                false => this.builtin_method(subject.clone(), name, builtin, Vec::new(), access),
            })
        };
        let stays_missing: bool =
            (!on_dict && kinds.only() == Some(ValueKind::Dict)) || (access.is_guarded && builtin.is_none());
        self.or_fall_back(found, stays_missing, |_, value| Ok(Reached::present(value)), fall_back)
    }

    /// What `then` makes of a field that is `found`, or else what `fall_back` gives. A fault in
    /// the fallback is reported only if the field cannot be there.
    fn or_fall_back(
        &mut self,
        found: Reached,
        stays_missing: bool,
        then: impl FnOnce(&mut Self, Expr) -> Flow<Reached>,
        fall_back: impl FnOnce(&mut Self) -> Flow<Reached>,
    ) -> Flow<Reached> {
        if !found.is_optional {
            return then(self, found.value);
        }
        if stays_missing {
            return Ok(found);
        }
        if self.present_type(&found) == Ty::NEVER {
            return fall_back(self);
        }
        Ok(self.split(found.value, then, |this| this.unless_it_fails(|this| this.quietly(fall_back))))
    }

    fn builtin_method(
        &mut self,
        subject: Expr,
        name: &Str,
        builtin: Option<&'static Builtin>,
        arguments: Vec<Operand>,
        access: Access,
    ) -> Flow<Reached> {
        let Some(builtin) = builtin else {
            if access.is_guarded {
                return Ok(self.missing());
            }
            if self.types.is_dynamic(subject.ty)
                && self.types.kinds(subject.ty).intersects(HAS_FIELDS)
                && self.types.kinds(subject.ty).contains(Kinds::HOLDS_CODE)
            {
                return Ok(Reached::present(Expr::op(
                    &ops::NO_METHOD,
                    [subject, Expr::text(name.clone())],
                    Ty::NEVER,
                    access.span,
                )));
            }
            let report: Report = self.no_method(
                subject.ty,
                name,
                Span::new(access.span.start, access.span.start + 1 + name.len() as u32),
            );
            return Ok(Reached::present(self.fail(report)));
        };
        self.call_method(builtin, Operand { value: subject, span: access.subject }, arguments, access.span)
    }

    fn no_method(&self, ty: Ty, name: &str, span: Span) -> Report {
        let fields: &[crate::ir::ty::Member] =
            if let Repr::Record(record) = self.types.repr(ty) { &record.fields } else { &[] };
        let what: &str = if self.types.kinds(ty).contains(Kinds::DICT) { "field or method" } else { "method" };
        let report: Report =
            Report::error(Code::UndefinedMethod, span, format!("{} has no {what} `{name}`", self.a(ty)));
        let known: Option<&str> = match name {
            "length" | "size" | "count" => Some("len"),
            "toUpperCase" | "to_uppercase" | "uppercase" => Some("upper"),
            "toLowerCase" | "to_lowercase" | "lowercase" => Some("lower"),
            "toString" | "to_string" => Some("str"),
            "includes" => Some("contains"),
            "is_empty" => Some("empty"),
            "strip" => Some("trim"),
            "last" => Some("tail"),
            _ => None,
        };
        match known {
            Some(known) => report.fix(format!("in rill it is called `.{known}`"), span, format!(".{known}")),
            None if matches!(name, "each" | "map" | "filter" | "fold") => {
                report.help(format!("`{name}` is a pipe target: `$items -> {name} {{ … }}`"))
            }
            None if self.is_outcome(ty) && name != "unwrap" => {
                report.help("`-> unwrap` gives the outcome's value, or halts")
            }
            None if builtins::function(name).is_some() => {
                report.help(format!("`{name}` is a function: `value -> {name}`"))
            }
            None => report.suggest(
                span,
                ".",
                name,
                fields.iter().map(|field| field.name.as_str()).chain(builtins::method_names()),
            ),
        }
    }

    /// Reports the reading of a field that a record is known to lack.
    fn check_field_exists(&mut self, ty: Ty, name: &Str, is_leading: bool, access: Access) {
        let Repr::Record(record) = self.types.repr(ty) else { return };
        let Record { fields, origin, rest } = &**record;
        let is_declared: bool = matches!(origin, Origin::Host(_) | Origin::Outcome);
        if record.find(name).is_some()
            || (access.is_guarded && !is_declared)
            || (is_leading && rest.is_none() && !access.is_guarded)
        {
            return;
        }
        let message: String = format!("this dict has no field `{name}`");
        let report: Report = match origin {
            Origin::Host(record) => Report::type_error(access.span, format!("`{record}` has no field `{name}`")),
            Origin::Literal | Origin::Tuple => {
                Report::warning(Code::TypeError, access.span, message).label("this reads as \"\"")
            }
            Origin::Outcome => Report::type_error(access.span, format!("an outcome has no field `{name}`"))
                .help("`-> unwrap` gives its value or halts; or test `.ok`, then read `.value` or `.error`"),
            Origin::Process(_) | Origin::Source(_) => Report::type_error(access.span, message),
            Origin::Asserted => Report::type_error(access.span, message).label("its type does not name this field"),
        };
        let report: Report = report.suggest(access.span, ".", name, fields.iter().map(|field| field.name.as_str()));
        let names: Vec<String> = fields.iter().take(12).map(|field| format!("`{}`", field.name)).collect();
        self.mistake(match report.has_help() {
            true => report,
            false if is_declared => report.help(format!("it has {}", listed(&names, "and"))),
            false => report.help(format!(
                "it has {}; `.{name} ?? default` reads a field that may be missing",
                listed(&names, "and")
            )),
        });
    }

    /// `subject.name(arguments)`
    pub(super) fn method(&mut self, subject: Expr, name: &Key, arguments: Arguments, access: Access) -> Flow<Reached> {
        let stored: Reached = self.stored_field(subject.clone(), &name.name);
        let ty: Ty = self.present_type(&stored);
        let closure: Reached = match self.types.kinds(ty) {
            kinds if !kinds.contains(Kinds::CLOSURE) => self.missing(),
            _ if self.target_of(ty).is_some() => {
                self.field(subject.clone(), &name.name, Access { calls_getter: false, ..access })?
            }
            _ => Reached::optional(Expr::pure(
                &ops::METHOD,
                [self.widen(subject.clone()), Expr::text(name.name.clone())],
                Ty::MAYBE_ANY,
            )),
        };
        let site: Site = self.site(access.subject.to(name.span), access.span);
        let given: Vec<Operand> = arguments.given.clone();
        let call = |this: &mut Self, value: Expr| this.call_value(Operand { value, span: name.span }, arguments, site);
        let builtin =
            |this: &mut Self| this.builtin_method(subject, &name.name, builtins::method(&name.name), given, access);
        self.or_fall_back(closure, false, call, builtin)
    }

    pub(super) fn list_item(&mut self, list: Expr, index: Expr) -> Reached {
        let item: Ty = self.types.item(list.ty);
        Reached::optional(Expr::pure(&ops::LIST_GET, [list, index], self.types.maybe(item)))
    }

    /// `subject[key]`
    pub(super) fn index(&mut self, subject: Expr, key: Operand, access: Access) -> Flow<Reached> {
        const KEYS: Want = Want::Value(Kinds::NUMBER.union(Kinds::STRING));
        let is_lenient: bool = access.is_guarded && key.value.ty != Ty::NUMBER;
        match (self.types.repr(subject.ty).clone(), key.value.as_text().cloned()) {
            (Repr::Record(_) | Repr::Dict(_), Some(name)) => self.field(subject, &name, access),
            (Repr::Record(_) | Repr::Dict(_), None)
                if key.value.ty == Ty::STRING && self.suits(subject.ty, Want::Dict) =>
            {
                Ok(self.entry_by_name(subject, key.value))
            }
            (repr @ (Repr::List(_) | Repr::String), _) if !is_lenient => {
                let index: Expr = match key.value.ty {
                    Ty::NUMBER => key.value,
                    _ => Expr::op(&ops::AS_INDEX, [self.coerce(key, KEYS, "an index")], Ty::NUMBER, access.span),
                };
                Ok(match repr {
                    Repr::String => {
                        Reached::optional(Expr::pure(&ops::TEXT_GET, [subject, index], self.types.maybe(Ty::STRING)))
                    }
                    _ => self.list_item(subject, index),
                })
            }
            _ => {
                let inside: Ty = self.types.inside(subject.ty);
                let found: Ty = self.types.maybe(inside);
                let (op, wants) = match access.is_guarded {
                    true => (&ops::LOOKUP, [Want::Value(Kinds::all()); 2]),
                    false => (&ops::INDEX, [Want::Value(HAS_FIELDS | Kinds::LIST | Kinds::STRING), KEYS]),
                };
                let subject: Expr = self.coerce(Operand { value: subject, span: access.subject }, wants[0], "indexing");
                let (subject, key): (Expr, Expr) = (self.atom(subject), self.coerce(key, wants[1], "an index"));
                let found: Reached = Reached::optional(Expr::op(op, [subject.clone(), key], found, access.span));
                if !access.calls_getter || inside != Ty::ANY {
                    return Ok(found);
                }
                // Only a dict calls the closures that are read from it.
                let found: Expr = self.store(found.value);
                let is_dict: Expr = self.is_kind(subject.clone(), ValueKind::Dict);
                self.choose(is_dict, |this, is_dict| match is_dict {
                    true => this.read_from(Reached::optional(found.clone()), subject.clone(), Expr::text(""), access),
                    false => Ok(Reached::optional(found.clone())),
                })
            }
        }
    }

    /// The entry of a dict without closures, for a key that is known only at run time.
    fn entry_by_name(&mut self, dict: Expr, key: Expr) -> Reached {
        let value: Ty = self.types.value_type(dict.ty);
        let record = match self.types.repr(dict.ty).clone() {
            Repr::Record(record) if record.rest.is_none() => record,
            _ => {
                let dict: Expr = self.coerce(Operand { value: dict, span: Span::NOWHERE }, Want::Dict, "");
                let value: Ty = self.types.item(dict.ty);
                return self.dict_entry(dict, key, value);
            }
        };
        let found: Ty = self.types.maybe(value);
        let function: FunctionId = self.lookups.get(&dict.ty).copied().unwrap_or_else(|| {
            let (whole, subject): (LocalId, Expr) = self.local("dict".into(), dict.ty);
            let (name, wanted): (LocalId, Expr) = self.local("key".into(), Ty::STRING);
            let fields = record.fields.iter().zip(self.parts(subject)).rev();
            let body: Expr = fields.fold(Expr::new(Kind::None, found), |otherwise, (field, part)| {
                let is_wanted: Expr =
                    Expr::binary(Operator::Equal, wanted.clone(), Expr::text(field.name.clone()), Ty::BOOL);
                let entry: Expr = self.optional(Reached { value: part, is_optional: field.is_optional }, value);
                Expr::new(Kind::If(Box::new([is_wanted, entry, otherwise])), found)
            });
            let function: FunctionId =
                self.functions.push(Function::new("field_by_key".to_owned(), Span::NOWHERE, vec![whole, name], body));
            self.lookups.insert(dict.ty, function);
            function
        });
        Reached::optional(Expr::new(Kind::Call(function, vec![dict, key], Site::NOWHERE), found))
    }

    /// `subject.?key` and `subject.?key&type`
    pub(super) fn has(&mut self, subject: Expr, key: Operand, schema: Option<&Schema>, access: Access) -> Flow<Expr> {
        let name: Option<Str> = key.value.as_text().cloned();
        let found: Reached = match &name {
            Some(name) => self.stored_field(subject.clone(), name),
            None => self.index(subject.clone(), key, Access { calls_getter: false, ..access })?,
        };
        let test = |this: &mut Self, value: Expr| {
            let value: Expr = this.atom(value);
            match schema {
                Some(schema) => this.check(value, schema),
                None => this.decided(true),
            }
        };
        if !found.is_optional {
            return Ok(test(self, found.value));
        }
        let present: Ty = self.present_type(&found);
        if present == Ty::NEVER || schema.is_some_and(|schema| self.cannot_match(present, schema)) {
            return Ok(self.decided(false));
        }
        let holds: Expr = match schema {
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
        let scalar: Option<Ty> = schema.and_then(|schema| self.scalar_type(schema));
        let claim: Option<Claim> =
            self.identity(&subject).zip(name).map(|(local, name)| Claim::Has(local, name, scalar));
        Ok(self.knowing(holds, Knowledge::Implies([Vec::new(), Vec::from_iter(claim)])))
    }

    /// A field that a destructuring pattern names.
    pub(super) fn pattern_field(&mut self, dict: Operand, name: &Str, span: Span) -> Flow<Expr> {
        let access: Access = Access { is_guarded: true, calls_getter: false, subject: dict.span, span };
        let found: Reached = self.field(dict.value.clone(), name, access)?;
        if self.present_type(&found) == Ty::NEVER {
            let fields: &[crate::ir::ty::Member] =
                if let Repr::Record(record) = self.types.repr(dict.value.ty) { &record.fields } else { &[] };
            let report: Report = Report::type_error(span, format!("{} has no key `{name}`", self.a(dict.value.ty)));
            let report: Report = report.suggest(span, "", name, fields.iter().map(|field| field.name.as_str()));
            return Ok(self.fail(report));
        }
        Ok(self.or_else(found, |_| Ok(Expr::op(&ops::MISSING_KEY, [Expr::text(name.clone())], Ty::NEVER, span))))
    }
}
