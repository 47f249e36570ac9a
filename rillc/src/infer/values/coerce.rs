//! Operands as the operations want them: converted for nothing where the type is known, checked
//! at run time where it is not, and reported where the check cannot pass.

use rill_runtime::__private::Pattern;
use rill_runtime::Code;

use super::{HAS_FIELDS, Knowledge, Operand, READING_A_REPLY};
use crate::builtins::Want;
use crate::diagnostic::{Report, listed};
use crate::infer::Inference;
use crate::infer::code::StaticKey;
use crate::ir::ops::{self, Op};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, Operator, Static};
use crate::source::Span;

impl Inference<'_> {
    /// A type's name with its article.
    pub fn a(&self, ty: Ty) -> String {
        let name = self.types.describe(ty);
        match name.as_str() {
            "any" => "a value".to_owned(),
            _ if name == "iterator" || name.starts_with("outcome") || name.starts_with(['A', 'E', 'I', 'O']) => {
                format!("an {name}")
            }
            _ => format!("a {name}"),
        }
    }

    /// Whether a `ty` is a `want` as it stands, but for being sharp.
    pub fn suits(&mut self, ty: Ty, want: Want) -> bool {
        let ty = self.types.plain(ty);
        let item = if let Repr::List(item) = *self.types.repr(ty) { Some(item) } else { None };
        let plain_item = item.map(|item| self.types.plain(item));
        match (want, self.types.repr(ty)) {
            (Want::Text, Repr::String)
            | (Want::Number, Repr::Number)
            | (Want::Bool, Repr::Bool)
            | (Want::List, Repr::List(_)) => true,
            (Want::Strings, _) => plain_item == Some(Ty::STRING),
            (Want::Numbers, _) => item == Some(Ty::NUMBER),
            (Want::MaybeNumbers, _) => item == Some(Ty::MAYBE_NUMBER) && self.types.is_sharp(),
            (Want::Lists, _) => plain_item.is_some_and(|item| matches!(self.types.repr(item), Repr::List(_))),
            (Want::Pairs, _) => item.is_some_and(|item| match self.types.repr(item) {
                Repr::Row(row) => {
                    matches!(row.items[..], [Ty::STRING, value] if !self.types.kinds(value).contains(Kinds::CLOSURE))
                }
                _ => false,
            }),
            (Want::Dict, Repr::Dict(_) | Repr::Record(_)) => {
                let value = self.types.value_type(ty);
                !self.types.kinds(value).contains(Kinds::CLOSURE)
            }
            _ => false,
        }
    }

    /// The report for an operand that has none of the `kinds` that `user` needs.
    pub fn mismatch(&self, operand: &Operand, kinds: Kinds, user: &str) -> Option<Report> {
        if self.own_kinds(operand.value.ty).intersects(kinds) || self.own_kinds(operand.value.ty) == Kinds::INVALID {
            return None;
        }
        let got = self.a(operand.value.ty);
        let named = if kinds.contains(Kinds::TEXT) { kinds - Kinds::NUMBER - Kinds::BOOL } else { kinds };
        let wanted: Vec<String> = (named - Kinds::TUPLE).each().map(|kind| format!("a {kind}")).collect();
        let message = match wanted.len() {
            ..=3 => format!("{user} requires {}, got {got}", listed(&wanted, "or")),
            _ => format!("{user} cannot take {got}"),
        };
        let report = Report::type_error(operand.span, message).label(format!("this is {got}"));
        Some(match (kinds, self.types.repr(operand.value.ty)) {
            (Kinds::NUMBER, Repr::String) => report.help("`.num` reads a string as a number"),
            (_, Repr::Closure(_)) => report.help("to call a closure, put `()` after it"),
            _ if self.is_outcome(operand.value.ty) || self.is_classified(operand.value.ty) => {
                report.help("`-> unwrap` gives its value, or halts")
            }
            (_, Repr::Feed(_)) => {
                report.help("`-> each { $ }` waits for the items of a stream, and makes a list of them")
            }
            (_, Repr::Reply(_)) => report.help(READING_A_REPLY),
            (_, Repr::Range) => report.help("`-> each { $ }` makes a list of an iterator"),
            _ => report,
        })
    }

    /// The operand as a `Value`, reported if it has none of the `kinds`.
    fn expect(&mut self, operand: Operand, kinds: Kinds, user: &str) -> Expr {
        if let Some(report) = self.mismatch(&operand, kinds, user) {
            self.must_fail(report);
        }
        self.widen(operand.value)
    }

    fn checked(&mut self, op: &'static Op, operand: Operand, kinds: Kinds, ty: Ty, user: &str) -> Expr {
        let span = operand.span;
        Expr::op(op, [self.expect(operand, kinds, user), Expr::text(user)], ty, span)
    }

    /// `user` names what needs the operand, for errors.
    pub fn coerce(&mut self, operand: Operand, want: Want, user: &str) -> Expr {
        let mut operand = self.narrow(operand, want.kinds(), user);
        if !matches!(want, Want::Value(_) | Want::Bool | Want::Char | Want::Item) {
            operand.value = self.plain(operand.value);
        }
        let (ty, span) = (operand.value.ty, operand.span);
        match (want, &self.types.repr(ty).clone()) {
            (Want::Strings | Want::Lists, &Repr::List(item)) if self.types.plain(item) != item => {
                let items = self.map_items(operand.value, span, |this, item| Ok(this.plain(item)));
                self.store(items)
            }
            (Want::Dict, Repr::Dict(_) | Repr::Record(_)) => {
                let value = self.types.value_type(ty);
                let dict = self.types.dict(value);
                self.convert(operand.value, dict)
            }
            (Want::Text, Repr::String) | (Want::Number, Repr::Number) | (Want::List, Repr::List(_)) => operand.value,
            (Want::Strings | Want::Numbers | Want::MaybeNumbers | Want::Pairs | Want::Lists, _) => operand.value,
            (Want::Char | Want::Item | Want::Constructor, _) => operand.value,
            (Want::Command, Repr::String) if let Some(report) = self.mismatch(&operand, Kinds::LIST, user) => {
                self.must_fail(
                    report.help("there is no shell, so list the program and each argument: `[\"ls\", \"-l\"]`"),
                );
                self.coerce(operand, Want::Values, user)
            }
            (Want::Values | Want::Command, _) => {
                let list = self.coerce(operand, Want::List, user);
                self.widen_items(list)
            }
            (Want::Bool, _) => self.truth(operand.value),
            (Want::Value(kinds), _) => self.expect(operand, kinds, user),
            (Want::Text, Repr::Number) => Expr::pure(&ops::NUMBER_TO_TEXT, [operand.value], Ty::STRING),
            (Want::Text, _) => self.checked(&ops::EXPECT_TEXT, operand, Kinds::TEXT, Ty::STRING, user),
            (Want::Number, Repr::Maybe(Ty::NUMBER)) => {
                let number =
                    Expr::op(&ops::EXPECT_PRESENT, [operand.value.clone(), Expr::text(user)], Ty::NUMBER, span);
                let is_variable =
                    operand.value.as_local().is_some_and(|local| !self.code.locals[local].name.is_empty());
                if is_variable && self.types.is_sharp() { self.narrow_to(&operand.value, number) } else { number }
            }
            (Want::Number, _) => {
                self.types.compute_with(ty);
                self.checked(&ops::EXPECT_NUMBER, operand, Kinds::NUMBER, Ty::NUMBER, user)
            }
            (Want::List, _) => {
                let item = self.inside_if(ty, Kinds::LIST | Kinds::TUPLE);
                let list = self.types.list(item);
                self.checked(&ops::EXPECT_LIST, operand, Kinds::LIST | Kinds::TUPLE, list, user)
            }
            (Want::Dict, _) => {
                let value = self.inside_if(ty, HAS_FIELDS);
                let dict = self.types.dict(value);
                self.checked(&ops::EXPECT_DICT, operand, Kinds::DICT | Kinds::TUPLE, dict, user)
            }
            (Want::Options(keys), _) => self.options(operand, keys, user),
            (Want::Pattern, _) => self.pattern(operand, user),
            (Want::Type, &Repr::Type(schema)) => self.schema_static(schema),
            (Want::Type, _) => Expr::op(&ops::EXPECT_TYPE, [self.expect(operand, Kinds::TYPE, user)], Ty::SCHEMA, span),
        }
    }

    /// What can be inside a `ty` that has passed as one of these `kinds`.
    fn inside_if(&mut self, ty: Ty, kinds: Kinds) -> Ty {
        if self.types.is_sharp() && !self.types.kinds(ty).intersects(kinds) { Ty::NEVER } else { self.types.inside(ty) }
    }

    /// An operand of these `kinds`, or the `""` that stands for none.
    pub fn optional_operand(&mut self, operand: Operand, kinds: Kinds, user: &str) -> Expr {
        let is_absent = operand.value.as_text().is_some_and(|text| text.is_empty());
        self.expect(operand, if is_absent { Kinds::all() } else { kinds }, user)
    }

    fn options(&mut self, operand: Operand, keys: &[(&str, Kinds)], user: &str) -> Expr {
        if let Repr::Record(record) = self.types.repr(operand.value.ty).clone() {
            for given in &record.fields {
                let value = Operand { value: Expr { ty: given.ty, ..Expr::default() }, span: operand.span };
                let report: Option<Report> = match keys.iter().find(|(name, _)| given.name == *name) {
                    Some((name, kinds)) => self.mismatch(&value, *kinds, &format!("the option `{name}`")),
                    None => {
                        let names: Vec<String> = keys.iter().map(|(name, _)| format!("`{name}`")).collect();
                        let message = format!("{user} has no option `{}`", given.name);
                        Some(
                            Report::type_error(operand.span, message).help(format!("it has {}", listed(&names, "and"))),
                        )
                    }
                };
                report.into_iter().for_each(|report| self.must_fail(report));
            }
        }
        self.optional_operand(operand, Kinds::DICT, user)
    }

    fn pattern(&mut self, operand: Operand, user: &str) -> Expr {
        let Some(source) = operand.value.as_text().cloned() else {
            if let Some(&Knowledge::InterpolatesNumber(count)) = self.knowledge_of(&operand.value) {
                let braces = Span::new(count.start - 1, count.end + 1);
                let report = Report::warning(Code::InvalidPattern, braces, "this is an interpolation, not a count");
                self.mistake(report.wrap("double the braces to repeat what comes before", "{", braces, "}"));
            }
            return Expr::pure(&ops::NEW_PATTERN, [self.coerce(operand, Want::Text, user)], Ty::PATTERN);
        };
        if let Some(error) =
            self.values.pattern_faults.entry(source.clone()).or_insert_with(|| Pattern::literal(&source).check().err())
        {
            let report = Report::error(error.code(), operand.span, error.message());
            self.mistake(report);
        }
        let id = self.shared(StaticKey::Pattern(source.clone()), |_| Static::Pattern(source));
        Expr::new(Kind::Static(id), Ty::PATTERN)
    }

    /// Whether a condition takes `value` as true.
    pub fn truth(&mut self, value: Expr) -> Expr {
        if let Some(Ok(test)) = self.test_tag(&value, |tag| [*tag != Repr::Flag(true), *tag != Repr::Flag(false)]) {
            return test;
        }
        let is_sharp = self.types.is_sharp();
        let op = match self.types.record_of(value.ty).map_or_else(|| self.types.repr(value.ty).clone(), Repr::Record) {
            Repr::Bool => return value,
            Repr::Flag(flag) => return self.decided_after(value, flag),
            Repr::Choice(texts) => {
                return self.is_among(value, (0..texts.len()).filter(|own| !texts[*own].is_empty()).collect());
            }
            Repr::Char => return self.decided_after(value, true),
            Repr::Row(row) if !row.is_tuple => return self.decided_after(value, true),
            Repr::Union(_) => {
                return self
                    .test_members(value, |this, member| Ok(this.truth(member)))
                    .unwrap_or_else(|diverged| diverged.0);
            }
            Repr::Maybe(_) | Repr::Nullable(_) if is_sharp => return self.test_present(value, false, Self::truth),
            Repr::Dict(Ty::NEVER) | Repr::List(Ty::NEVER) if is_sharp => return self.decided_after(value, false),
            Repr::Number => return Expr::binary(Operator::NotEqual, value, Expr::number(0.0), Ty::BOOL),
            Repr::Record(record) if record.fields.iter().any(|field| !field.is_optional || field.is_null) => {
                return if is_sharp { self.decided_after(value, true) } else { value.then(Expr::bool(true)) };
            }
            Repr::Record(record) if record.rest.is_none() => {
                let present = self.parts(value).into_iter().map(|field| Expr::pure(&ops::IS_SOME, [field], Ty::BOOL));
                return present.reduce(|a, b| Expr::binary(Operator::Or, a, b, Ty::BOOL)).unwrap_or(Expr::bool(false));
            }
            Repr::Closure(_) | Repr::Function(_) | Repr::Type(_) | Repr::Range => return value.then(Expr::bool(true)),
            Repr::String => &ops::TEXT_IS_TRUTHY,
            Repr::List(_) => &ops::LIST_IS_TRUTHY,
            Repr::Dict(_) => &ops::DICT_IS_TRUTHY,
            _ => return Expr::pure(&ops::IS_TRUTHY, [self.widen(value)], Ty::BOOL),
        };
        Expr::pure(op, [value], Ty::BOOL)
    }

    fn decided_after(&mut self, value: Expr, outcome: bool) -> Expr {
        self.atom(value);
        self.decided(outcome)
    }
}
