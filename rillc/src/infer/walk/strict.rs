//! The steps of a path that fail where they find nothing, unless it has a default.

use rill_runtime::__private::atoms;
use rill_runtime::__private::strict::RESERVED;
use rill_runtime::{Code, Kind as ValueKind, Str};

use super::Access;
use crate::builtins::{self, Builtin};
use crate::diagnostic::{Report, listed};
use crate::hir::{Key, Strict};
use crate::infer::Inference;
use crate::infer::calls::{Arguments, Target};
use crate::infer::frame::Flow;
use crate::infer::values::{HAS_FIELDS, Operand, READING_A_REPLY, Reached, Schema, kind_list};
use crate::ir::ty::{Kinds, Origin, Repr, Ty};
use crate::ir::{Expr, ops};
use crate::source::Span;

const VACANT: Kinds = Kinds::STRING.union(Kinds::LIST).union(HAS_FIELDS).union(Kinds::INVALID);

/// A [`Strict`] step with its operands evaluated.
#[derive(Clone)]
pub(super) enum StrictLook<'a> {
    Property(Property<'a>),
    Entry(Operand),
    FirstOf(Vec<Operand>),
    Holds(Operand, Option<Schema>),
    Annotation(&'a Str),
    Invoke(Arguments, Option<Operand>),
    Offer(Option<Operand>),
    Dispatch(Operand),
    Route(Operand),
    Miss(Operand),
    Filled(Option<ValueKind>),
}

#[derive(Clone)]
pub(super) struct Property<'a> {
    name: &'a Key,
    arguments: Option<Arguments>,
    is_of_variable: bool,
}

impl<'a> StrictLook<'a> {
    /// The field that it reads of a dict, if that is all it does.
    pub fn field(&self) -> Option<&'a Str> {
        let StrictLook::Property(Property { name, arguments: None, .. }) = self else { return None };
        Some(&name.name).filter(|name| !RESERVED.contains(&name.as_str()))
    }
}

impl Inference<'_> {
    pub(super) fn strict_look<'a>(&mut self, step: &'a Strict, span: Span) -> Flow<StrictLook<'a>> {
        Ok(match step {
            Strict::Property { name, arguments, is_of_variable } => {
                let arguments = arguments.as_ref().map(|own| self.arguments(own, span)).transpose()?;
                StrictLook::Property(Property { name, arguments, is_of_variable: *is_of_variable })
            }
            Strict::Entry(key) => StrictLook::Entry(self.sharp_operand(key)?),
            Strict::FirstOf(keys) => StrictLook::FirstOf(self.sharp_operands(keys)?),
            Strict::Holds(key, ty) => {
                StrictLook::Holds(self.sharp_operand(key)?, ty.as_ref().map(|ty| self.schema(ty, span)).transpose()?)
            }
            Strict::Annotation(key) => StrictLook::Annotation(key),
            Strict::Invoke(arguments, spread) => {
                StrictLook::Invoke(self.arguments(arguments, span)?, self.sharp_operands(spread)?.pop())
            }
            Strict::Offer(value) => StrictLook::Offer(self.sharp_operands(value)?.pop()),
            Strict::Dispatch(key) => StrictLook::Dispatch(self.sharp_operand(key)?),
            Strict::Route(key) => StrictLook::Route(self.sharp_operand(key)?),
            Strict::Miss(key) => StrictLook::Miss(self.sharp_operand(key)?),
            Strict::Filled(default) => StrictLook::Filled(*default),
        })
    }

    /// Whether a `look` gives any value of a `ty` as it is.
    pub(super) fn leaves_alone(&self, look: &StrictLook<'_>, ty: Ty) -> bool {
        let kinds = self.own_kinds(ty);
        match look {
            StrictLook::Offer(_) => !kinds.contains(Kinds::CLOSURE),
            StrictLook::Filled(default) => !kinds.intersects(VACANT) || default.map(Kinds::of) == Some(kinds),
            _ => false,
        }
    }

    pub(super) fn strict(&mut self, subject: Expr, look: StrictLook<'_>, access: Access) -> Flow<Reached> {
        let operand = Operand { value: subject.clone(), span: access.subject };
        match look {
            StrictLook::Property(property) => self.property(subject, property, access),
            StrictLook::Entry(key) => {
                let found = self.entry_of(subject, key.clone(), access)?;
                self.or_miss(found, key.value, atoms::NO_KEY, access)
            }
            StrictLook::FirstOf(keys) => {
                let demand = builtins::Demand { kinds: HAS_FIELDS, atom: atoms::OPERAND };
                let subject = self.require(operand, demand, "`.(a || b)`")?.value;
                let found = self.first_of(subject, &keys, Access { is_guarded: true, is_read: false, ..access })?;
                self.or_miss(found, keys[keys.len() - 1].value.clone(), atoms::NO_KEY, access)
            }
            StrictLook::Holds(key, schema) => self.holds(operand, key, schema.as_ref(), access).map(Reached::present),
            StrictLook::Annotation(key)
                if let Some(target) = self.target_of(subject.ty)
                    && !matches!(target, Target::Closure(id) if self.hir.closures[id].is_prompt)
                    && matches!(key.as_str(), "input" | "output") =>
            {
                Ok(Reached::present(self.reflect(operand, *key == "input", access.span)))
            }
            StrictLook::Annotation(key) => {
                let found = Expr::op(
                    &ops::ANNOTATION,
                    [self.widen(subject), Expr::text(key.clone())],
                    Ty::MAYBE_ANY,
                    access.span,
                );
                self.or_miss(Reached::optional(found), Expr::text(key.clone()), atoms::NO_ANNOTATION, access)
            }
            StrictLook::Invoke(arguments, spread) => {
                self.invoke(operand, arguments, spread, self.site(access.subject, access.span))
            }
            StrictLook::Offer(value) => self.offer(operand, value, self.site(access.subject, access.span)),
            StrictLook::Dispatch(key) => self.dispatch(operand, key, access),
            StrictLook::Route(keys) => {
                let found = self.route(subject, keys.value.clone(), access.span);
                self.or_miss(found, keys.value, atoms::NO_KEY, access)
            }
            StrictLook::Miss(key) => {
                let nothing = self.missing();
                self.or_miss(nothing, key.value, atoms::NO_KEY, access)
            }
            StrictLook::Filled(_) if subject.ty == Ty::INVALID => Ok(self.missing()),
            StrictLook::Filled(_) if self.types.is_dynamic(subject.ty) => {
                let valid = if subject.ty == Ty::ANY {
                    Ty::ANY
                } else {
                    self.types.dynamic(self.types.kinds(subject.ty) - Kinds::INVALID)
                };
                Ok(Reached::optional(Expr::pure(&ops::FILLED, [subject], self.types.maybe(valid))))
            }
            StrictLook::Filled(_) => {
                let truth = self.truth(subject.clone());
                let is_filled = self.atom(truth);
                self.choose(is_filled, |this, is_filled| {
                    Ok(if is_filled { Reached::present(subject.clone()) } else { this.missing() })
                })
            }
        }
    }

    /// What is `found` under a `key`. Without a default to go on to, nothing is a failure with this `atom`.
    pub fn or_miss(&mut self, found: Reached, key: Expr, atom: &'static str, access: Access) -> Flow<Reached> {
        if access.is_guarded || !found.is_optional {
            return Ok(found);
        }
        let value = self.or_else(found, |this| {
            Ok(Expr::op(&ops::MISS, [this.widen(key), Expr::text(atom)], Ty::NEVER, access.span))
        });
        let value = self.flow(value)?;
        Ok(Reached::present(self.out_of_data(value)))
    }

    fn property(&mut self, subject: Expr, property: Property<'_>, access: Access) -> Flow<Reached> {
        let (name, kinds) = (&property.name.name, self.own_kinds(subject.ty));
        let lacking = if property.is_of_variable { atoms::OTHER_TYPE } else { atoms::NO_METHOD };
        let Some(method) = builtins::strict_methods().iter().find(|method| *name == method.name) else {
            return self.strict_field(subject, property, lacking, access);
        };
        let (owners, atom) =
            method.parameters[0].demand.map_or((Kinds::all(), lacking), |demand| (demand.kinds, demand.atom));
        let is_row = self.row_length(subject.ty).is_some();
        if RESERVED.contains(&method.name)
            || is_row
            || (!kinds.intersects(HAS_FIELDS) && subject.as_text().is_none_or(|own| !own.is_empty()))
        {
            self.check_not_hidden(subject.ty, property.name, access.subject);
            return self.strict_method(subject, method, property.arguments, access);
        }
        let has_method = match owners.intersects(kinds - Kinds::DICT) {
            true => Expr::pure(&ops::HAS_METHOD, [self.widen(subject.clone()), kind_list(owners)], Ty::BOOL),
            false => return self.strict_field(subject, property, atom, access),
        };
        let has_method = self.store(has_method);
        self.choose(has_method, |this, has_method| match has_method {
            true => this.unless_it_fails(|this| {
                this.quietly(|this| this.strict_method(subject.clone(), method, property.arguments.clone(), access))
            }),
            false => this.quietly(|this| this.strict_field(subject.clone(), property.clone(), atom, access)),
        })
    }

    /// `key -> $settings.table` looks nothing up, though `key -> $table` does.
    pub(super) fn check_no_table(&mut self, ty: Ty, target: Span) {
        let is_name = |part: &str| !part.is_empty() && part.chars().all(|own| own.is_alphanumeric() || own == '_');
        let is_field = self.sources.text(target).strip_prefix('$').is_some_and(|path| path.split('.').all(is_name));
        if is_field && self.own_kinds(ty) == Kinds::DICT {
            let report = Report::slip(Code::WrongShape, target, "a pipe into a field looks nothing up")
                .label("this drops the piped value, and gives the whole dict");
            self.mistake(report.fix("brackets look it up", target.at_end(), "[$]"));
        }
    }

    fn check_not_hidden(&mut self, ty: Ty, Key { name, span }: &Key, subject: Span) {
        if self.types.record_of(ty).is_some_and(|record| record.find(name).is_some()) {
            let report =
                Report::slip(Code::WrongShape, *span, format!("this is the method `{name}`, and not the field"));
            let subject = if subject.end == span.start { "" } else { "$" };
            self.mistake(report.fix("brackets read the field", *span, format!("{subject}[{name:?}]")));
        }
    }

    fn strict_method(
        &mut self,
        subject: Expr,
        method: &'static Builtin,
        arguments: Option<Arguments>,
        access: Access,
    ) -> Flow<Reached> {
        let given = arguments.map(|own| own.given).unwrap_or_default();
        let key = given.first().map_or(Expr::text(method.name), |first| first.value.clone());
        let found = self.call_method(method, Operand { value: subject, span: access.subject }, given, access.span)?;
        let found = self.looked_up(found, access);
        self.or_miss(found, key, atoms::NO_KEY, access)
    }

    /// What has no fields fails with the atom for `lacking` them.
    fn strict_field(
        &mut self,
        subject: Expr,
        property: Property<'_>,
        lacking: &'static str,
        access: Access,
    ) -> Flow<Reached> {
        let Property { name: Key { name, span }, arguments, is_of_variable } = property;
        if self.is_outcome(subject.ty)
            && let Some(is_ok) = self.test_outcome(&subject, name, access)
        {
            return Ok(Reached::present(is_ok));
        }
        let miss = if is_of_variable { atoms::NO_KEY } else { atoms::NO_METHOD };
        if let Some(report) = self.lack_of(subject.ty, name, *span, access) {
            let has_fields = self.own_kinds(subject.ty).intersects(HAS_FIELDS);
            return Ok(Reached::present(self.fail(report.caught_as(if has_fields { miss } else { lacking }))));
        }
        let access = Access { calls_getter: access.calls_getter && arguments.is_none(), ..access };
        let found = match self.types.repr(subject.ty) {
            Repr::Record(_) | Repr::Node(_) | Repr::Dict(_) => self.field(subject.clone(), name, access)?,
            _ => {
                let (whole, inside) = (self.widen(subject.clone()), self.types.inside(subject.ty));
                let (whole, ty) = (self.atom(whole), self.types.maybe(inside));
                let found = Expr::op(
                    &ops::STRICT_FIELD,
                    [whole.clone(), Expr::text(name.clone()), Expr::text(lacking)],
                    ty,
                    *span,
                );
                if self.own_kinds(subject.ty).intersects(HAS_FIELDS) {
                    let found = self.looked_up(Reached::optional(found), access);
                    self.read_from(found, whole, Expr::text(name.clone()), access)?
                } else {
                    self.eval(found);
                    self.missing()
                }
            }
        };
        let found = self.or_miss(found, Expr::text(name.clone()), miss, access)?;
        let Some(arguments) = arguments else { return Ok(found) };
        let site = self.site(access.subject.to(*span), access.span);
        self.and_then(found, |this, value| {
            let value = this.atom(value);
            this.invoke(Operand { value, span: *span }, arguments, None, site)
        })
    }

    /// Offers a pipe into a type for the method at a `span`. That binds more loosely than whatever is around it.
    fn converting(&self, report: Report, ty: &str, span: Span, Access { subject, .. }: Access) -> Report {
        const HELP: &str = "a pipe into a type converts";
        match subject.start < subject.end && subject.end == span.start {
            true => report.edits(HELP, vec![(subject.at_start(), "(".into()), (span, format!(" -> {ty})"))]),
            false
                if self.sources.file_of(span).text[..self.sources.file_of(span).range(span).start]
                    .trim_end()
                    .ends_with("->") =>
            {
                report.fix(HELP, span, ty)
            }
            false => report.help(format!("{HELP}: `($value -> {ty})`")),
        }
    }

    /// The report for a `name` that no value of a `ty` has, where no default makes up for that.
    fn lack_of(&mut self, ty: Ty, name: &Str, span: Span, access: Access) -> Option<Report> {
        let kinds = self.own_kinds(ty);
        let Some(record) = self.types.record_of(ty) else {
            if access.is_guarded || kinds.intersects(HAS_FIELDS | Kinds::INVALID) {
                return None;
            }
            let report = Report::error(Code::UndefinedMethod, span, format!("{} has no method `{name}`", self.a(ty)));
            let is_its =
                |method: &&Builtin| method.parameters[0].demand.is_none_or(|demand| demand.kinds.intersects(kinds));
            return Some(match name.as_str() {
                _ if matches!(self.types.repr(ty), Repr::Reply(_)) => report.help(READING_A_REPLY),
                "str" | "toString" | "to_string" => self.converting(report, "string", span, access),
                "num" => self.converting(report, "number", span, access),
                "length" | "size" | "count" => report.fix("in rill it is called `.len`", span, ".len"),
                "map" | "each" | "filter" | "fold" | "sort" => {
                    report.help("loops are pipe targets, as in `$items -> seq({ … })`")
                }
                _ => report.suggest(
                    span,
                    ".",
                    name,
                    builtins::strict_methods().iter().filter(is_its).map(|method| method.name),
                ),
            });
        };
        if !matches!(record.origin, Origin::Literal | Origin::Asserted) {
            self.check_field_exists(ty, name, false, access);
            return None;
        }
        if access.is_guarded || record.find(name).is_some() {
            return None;
        }
        let keys = || record.fields.iter().map(|field| field.name.as_str());
        if record.rest.is_some() {
            if record.origin == Origin::Asserted {
                self.unnamed_field(name, span, keys());
            }
            return None;
        }
        let report = Report::type_error(span, format!("this dict has no field `{name}`")).suggest(
            span,
            ".",
            name,
            keys().chain(RESERVED),
        );
        let all = listed(&Vec::from_iter(keys().take(12).map(|key| format!("`{key}`"))), "and");
        Some(if *name == "content" && record.find("stop_reason").is_some() {
            report.fix("the text of a reply is in its last message", span, ".messages[-1].parts[0].text")
        } else if report.has_help() {
            report
        } else {
            report.help(format!("it has {all}; `.{name} ?? default` reads a field that may be missing"))
        })
    }

    /// A dict can have fields that its type does not name, so only a misspelling of one that it does is an error.
    fn unnamed_field<'a>(&mut self, name: &Str, span: Span, named: impl Iterator<Item = &'a str>) {
        const SHORTEST_MISSPELLING: usize = 4;
        let message = format!("this dict's type has no field `{name}`");
        let misspelt = Report::type_error(span, message.as_str()).suggest(span, ".", name, named);
        let is_misspelt = misspelt.has_help() && name.len() >= SHORTEST_MISSPELLING;
        let report = if is_misspelt { misspelt } else { Report::warning(Code::TypeError, span, message) };
        self.mistake(
            report.help(format!("`[{name:?}]` and `.{name} ?? default` read a field that the type does not name")),
        );
    }

    /// Whether the first edition's `subject[key]` finds just what a strict one does.
    fn is_indexed_alike(&mut self, subject: Ty, key: Ty) -> bool {
        match self.types.repr(subject) {
            Repr::List(_) | Repr::Row(_) | Repr::String => self.types.is_number(key),
            Repr::Dict(Ty::ANY) => false,
            Repr::Record(_) | Repr::Node(_) | Repr::Dict(_) => {
                self.types.is_number(key) || self.types.plain(key) == Ty::STRING
            }
            _ => false,
        }
    }

    /// `subject[key]`, if it is there.
    pub fn entry_of(&mut self, subject: Expr, key: Operand, access: Access) -> Flow<Reached> {
        let key = self.valid(key)?;
        if self.is_indexed_alike(subject.ty, key.value.ty) {
            return self.index(subject, key, Access { is_guarded: true, ..access });
        }
        let kinds = self.own_kinds(subject.ty);
        let keys = if kinds.intersects(HAS_FIELDS) { Kinds::TEXT } else { Kinds::NUMBER };
        let whole = Operand { value: subject.clone(), span: access.subject };
        let is_blank = subject.as_text().is_some_and(|text| text.is_empty());
        if let Some(report) = self
            .mismatch(&whole, VACANT, "indexing")
            .or_else(|| self.mismatch(&key, keys, "an index").filter(|_| !is_blank))
        {
            self.must_fail(report);
        }
        let (whole, inside) = (self.widen(subject), self.types.inside(whole.value.ty));
        let (whole, ty) = (self.atom(whole), self.types.maybe(inside));
        let found = Expr::op(&ops::STRICT_ENTRY, [whole.clone(), self.widen(key.value)], ty, access.span);
        let found = self.looked_up(Reached::optional(found), access);
        self.settle_if_of_dict(found, whole, inside, access)
    }

    fn holds(&mut self, subject: Operand, key: Operand, schema: Option<&Schema>, access: Access) -> Flow<Expr> {
        let subject = self.valid(subject)?.value;
        if self.types.plain(subject.ty) != Ty::STRING && self.is_indexed_alike(subject.ty, key.value.ty) {
            return self.has(subject, key, schema, Access { is_guarded: true, ..access });
        }
        let found = Expr::op(&ops::HELD, [self.widen(subject), self.widen(key.value)], Ty::MAYBE_ANY, access.span);
        let found = self.found_in_data(Reached::optional(found)).value;
        Ok(self.test_present(found, false, |this, value| {
            schema.map_or(Expr::bool(true), |schema| this.check(value, schema))
        }))
    }

    /// `key -> target`
    fn dispatch(&mut self, target: Operand, key: Operand, access: Access) -> Flow<Reached> {
        let (ty, site) = (target.value.ty, self.site(access.subject, access.span));
        let targets = Kinds::CLOSURE | Kinds::LIST | HAS_FIELDS | Kinds::TYPE;
        if let Some(report) = self.mismatch(&target, targets, "a pipe target") {
            return Ok(Reached::present(
                self.fail(report.without_help().help("`->` calls a closure or looks a key up, and `=>` captures")),
            ));
        }
        if matches!(self.types.repr(ty), Repr::Type(_)) {
            return self.conversion_to(key, target, access.span).map(Reached::present);
        }
        let is_closure = self.is_kind(target.value.clone(), ValueKind::Closure);
        self.choose(is_closure, |this, is_closure| {
            if is_closure {
                return this.send(target.clone(), key.clone(), site.clone());
            }
            let has_code = this.types.kinds(ty).contains(Kinds::HOLDS_CODE);
            let found = if !has_code && this.is_indexed_alike(ty, key.value.ty) {
                let is_list = this.own_kinds(ty) == Kinds::LIST;
                let key = if is_list { this.whole_index(key.clone()) } else { key.clone() };
                this.index(target.value.clone(), key, Access { is_guarded: true, ..access })?
            } else if let Some(found) = this.dispatch_by_name(&target.value, &key, &site)? {
                found
            } else {
                this.route(target.value.clone(), key.value.clone(), access.span)
            };
            this.or_miss(found, key.value.clone(), atoms::NO_KEY, access)
        })
    }

    fn route(&mut self, table: Expr, key: Expr, span: Span) -> Reached {
        let operands = [self.widen(key), self.widen(table)];
        let reader = self.store(Expr::pure(&ops::OPEN_ROUTE, operands, Ty::ANY));
        self.pull(reader, span)
    }

    /// `key -> table`, if that is a record and the key a string. Its closures keep their types, and are called directly.
    fn dispatch_by_name(&mut self, table: &Expr, key: &Operand, site: &crate::ir::Site) -> Flow<Option<Reached>> {
        let is_record = self.types.record_of(table.ty).is_some_and(|record| record.is_exact());
        if !is_record || !self.types.is_sharp() || self.types.plain(key.value.ty) != Ty::STRING {
            return Ok(None);
        }
        let name = self.plain(key.value.clone());
        let found = self.entry_by_name(table.clone(), name);
        let call = |this: &mut Self, value: Expr| {
            this.each_member(value, |this, value| {
                this.offer(Operand { value, span: site.span }, Some(key.clone()), site.clone())
            })
        };
        self.quietly(|this| this.and_then(found, call)).map(Some)
    }

    pub fn whole_index(&mut self, index: Operand) -> Operand {
        let (span, number) = (index.span, self.coerce(index, builtins::Want::Number, "an index"));
        let is_whole = matches!(number.kind, crate::ir::Kind::Number(own) if own.fract() == 0.0);
        Operand {
            value: if is_whole { number } else { self.store(Expr::op(&ops::WHOLE_INDEX, [number], Ty::NUMBER, span)) },
            span,
        }
    }
}
