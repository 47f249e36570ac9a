//! Calls of named functions and built-in methods.

use rill_runtime::__private::Shape;
use rill_runtime::{Kind as ValueKind, Str, Type};

use super::{Arguments, Bound, Target, match_up};
use crate::builtins;
use crate::builtins::{Absent, Builtin, CSV_READING, Meaning, Want};
use crate::diagnostic::Report;
use crate::hir::Callee;
use crate::infer::values::{Claim, Operand, Reached, is_more_than_data};
use crate::infer::{Flow, Inference};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, ops};
use crate::source::Span;

pub(super) fn parameters_of(builtin: &Builtin) -> Vec<(Str, bool)> {
    builtin
        .parameters
        .iter()
        .map(|parameter| (Str::from_static(parameter.name), parameter.absent == Absent::Required))
        .collect()
}

/// A kind somewhere in a `schema` that JSON has no form for.
fn unwritable_kind(schema: &Type) -> Option<ValueKind> {
    match schema.shape() {
        Shape::Kind(kind @ (ValueKind::Atom | ValueKind::Datetime | ValueKind::Duration | ValueKind::Vector)) => {
            Some(*kind)
        }
        _ => schema.try_map(|part| unwritable_kind(part).map_or_else(|| Ok(part.clone()), Err)).err(),
    }
}

impl Inference<'_> {
    pub fn call_named(&mut self, callee: Callee, arguments: Arguments, span: Span) -> Flow<Reached> {
        let Arguments { given, pipe, offers_pipe } = arguments;
        let pipe = pipe.map(|Operand { value, span }| {
            let value = self.or_blank(Reached { is_optional: value.ty == Ty::MAYBE_ANY, value });
            Operand { value: self.atom(value), span }
        });
        let is_settings = |first: &Operand| {
            matches!(self.types.kinds(first.value.ty).only(), Some(ValueKind::Type | ValueKind::Dict))
        };
        let place = match given.first() {
            Some(first) if callee.takes_settings() && is_settings(first) => Some(0),
            _ => callee.place_for_pipe(given.len(), &self.hir.interface),
        };
        let place = place.filter(|_| offers_pipe);
        let mut bound: Vec<Bound> = given.into_iter().map(Bound::Given).collect();
        if let Some((position, pipe)) = place.zip(pipe.clone()) {
            bound.resize_with(bound.len().max(position), || Bound::Absent);
            bound.insert(position, Bound::Given(pipe));
        }
        let target = Target::Function(callee);
        match match_up(&self.signature(target).parameters, bound, &["`", &self.name_of(callee), "`"].concat(), span) {
            Ok(bound) => self.apply_named(callee, bound, pipe, span),
            Err(report) => Ok(Reached::present(match callee {
                Callee::Host(index) => {
                    let declared = self.hir.interface.functions[index].signature();
                    let report = report.help(format!("the host declares `{declared}`"));
                    self.mistake(report.clone());
                    self.fail(report)
                }
                Callee::Builtin(_) | Callee::Mounted(..) => self.fail(report),
            })),
        }
    }

    pub(super) fn name_of(&self, callee: Callee) -> Str {
        match callee {
            Callee::Builtin(builtin) => Str::from_static(builtin.row().name),
            Callee::Host(index) => self.hir.interface.functions[index].name.clone(),
            Callee::Mounted(builtin, mount) => {
                format!("{}.{}", self.hir.mounts[mount].name.name, builtin.row().name).into()
            }
        }
    }

    pub fn apply_named(
        &mut self,
        callee: Callee,
        bound: Vec<Bound>,
        pipe: Option<Operand>,
        span: Span,
    ) -> Flow<Reached> {
        match callee {
            Callee::Builtin(id) if id.row().name.contains(' ') => {
                self.apply_builtin(id.row(), id.row().name, bound, pipe, span)
            }
            Callee::Builtin(id) => self.apply_builtin(id.row(), &["`", id.row().name, "`"].concat(), bound, pipe, span),
            Callee::Host(index) => Ok(self.call_host(index, bound, pipe, span)),
            Callee::Mounted(id, mount) => self.call_mounted(id.row(), mount, bound, span),
        }
    }

    /// The subject is a method's first parameter, but messages do not count it.
    pub fn call_method(
        &mut self,
        builtin: &'static Builtin,
        subject: Operand,
        given: Vec<Operand>,
        span: Span,
    ) -> Flow<Reached> {
        let name = ["`.", builtin.name, "`"].concat();
        match match_up(&parameters_of(builtin)[1..], given.into_iter().map(Bound::Given).collect(), &name, span) {
            Ok(bound) => self.apply_builtin(
                builtin,
                &name,
                [Bound::Given(subject)].into_iter().chain(bound).collect(),
                None,
                span,
            ),
            Err(report) => Ok(Reached::present(self.fail(report))),
        }
    }

    /// A `builtin` on `operands` that are all there.
    pub(super) fn apply_to(
        &mut self,
        builtin: Option<&'static Builtin>,
        name: &str,
        operands: Vec<Operand>,
        span: Span,
    ) -> Flow<Reached> {
        let builtin = builtin.expect("a row names only the rows that there are");
        self.apply_builtin(builtin, name, operands.into_iter().map(Bound::Given).collect(), None, span)
    }

    /// What is `bound` to the parameters of a `builtin`, or their defaults, with its demands met.
    pub(super) fn operands_of(
        &mut self,
        builtin: &Builtin,
        name: &str,
        bound: Vec<Bound>,
        span: Span,
    ) -> Flow<Vec<Operand>> {
        let mut operands: Vec<Operand> = Vec::new();
        for (parameter, bound) in builtin.parameters.iter().zip(bound) {
            let (span, is_omitted) = match &bound {
                Bound::Given(operand) | Bound::Maybe(operand) => (operand.span, false),
                Bound::Absent => (span, parameter.absent == Absent::Omitted),
            };
            let default = match parameter.absent {
                Absent::Number(number) => Expr::number(number),
                Absent::Text(text) => Expr::text(text),
                _ => Expr::text(""),
            };
            let value = self.argument(bound, |_, operand| operand.value, |_| default)?;
            let operand = Operand { value, span };
            let operand =
                if let Some(demand) = parameter.demand { self.require(operand, demand, name)? } else { operand };
            operands.extend((!is_omitted).then_some(operand));
        }
        Ok(operands)
    }

    fn apply_builtin(
        &mut self,
        builtin: &'static Builtin,
        name: &str,
        bound: Vec<Bound>,
        pipe: Option<Operand>,
        span: Span,
    ) -> Flow<Reached> {
        if let Some(ability) = builtin.needs.filter(|ability| !self.hir.interface.allows(*ability)) {
            let report = ability.is_off(name, span, self.mode.is_embedded());
            self.mistake(report.clone());
            return Ok(Reached::present(self.fail(report)));
        }
        let mut operands = self.operands_of(builtin, name, bound, span)?;
        match builtin.meaning {
            Meaning::Overloads(overloads) => Ok(self.overload(overloads, operands, name, span)),
            Meaning::Keyed(overloads) => Ok(Reached::present(self.keyed(overloads, operands, name, span))),
            Meaning::Grow(overloads) => Ok(Reached::present(self.grow(&overloads[0], operands, name, span))),
            Meaning::AsMethod(own) => self.apply_to(builtins::method(own), name, operands, span),
            Meaning::AsFunction(own) => self.apply_to(builtins::function(own).map(|id| id.row()), name, operands, span),
            Meaning::Typed(typed) => self.typed(typed, operands, name, span),
            Meaning::Packed(op, kinds) => {
                let values: Vec<Expr> = operands.into_iter().map(|operand| self.widen(operand.value)).collect();
                Ok(Reached::present(Expr::op(op, [Expr::array(values)], self.types.dynamic(kinds), span)))
            }
            Meaning::Gather => {
                let whole = self.plain_operand(operands.remove(0));
                self.gather(whole, span).map(Reached::present)
            }
            ref special @ (Meaning::Compare(_)
            | Meaning::Identity
            | Meaning::TypeName
            | Meaning::IsEmpty
            | Meaning::Log
            | Meaning::Assert
            | Meaning::Validate
            | Meaning::Unwrap
            | Meaning::Start) => Ok(Reached::present(self.special(special, operands, pipe, name, span))),
            ref special => {
                let operands: Vec<Operand> = operands.into_iter().map(|operand| self.plain_operand(operand)).collect();
                Ok(Reached::present(self.special(special, operands, pipe, name, span)))
            }
        }
    }

    /// The runtime has checked each row against the type, if one is given.
    fn parse_csv(&mut self, [text, ty, options]: [Operand; 3], name: &str, span: Span) -> Expr {
        let row = match *self.types.repr(ty.value.ty) {
            Repr::Type(id) => {
                let schema = self.types.schema(id).clone();
                if !matches!(schema.shape(), Shape::Record(_) | Shape::Map(_) | Shape::Kind(ValueKind::Dict)) {
                    let report =
                        Report::type_error(ty.span, format!("{name} takes the dict type of one row, not {schema}"));
                    return self.fail(report.help("such as `dict(item: string, amount: number)`"));
                }
                self.checked_type(&schema, Ty::DATA)
            }
            Repr::String => self.types.dict(Ty::STRING),
            _ => self.types.dict(Ty::ANY),
        };
        let operands = [
            self.coerce(text, Want::Text, name),
            self.optional_operand(ty, Kinds::TYPE, name),
            self.coerce(options, CSV_READING, name),
        ];
        let (values, rows) = (self.types.list(Ty::ANY), self.types.list(row));
        self.convert(Expr::op(&ops::PARSE_CSV, operands, values, span), rows)
    }

    /// The runtime has checked an outcome's value against the type.
    fn parse_as(&mut self, text: Operand, ty: Operand, name: &str, span: Span) -> Expr {
        let value = match *self.types.repr(ty.value.ty) {
            Repr::Type(id) => {
                let schema = self.types.schema(id).clone();
                if let Some(kind) = unwritable_kind(&schema) {
                    let report = Report::type_error(ty.span, format!("no reply can hold a {kind}"));
                    self.mistake(
                        report.help("ask for a string or a number, and convert it, as with `datetime($text)`"),
                    );
                }
                self.checked_type(&schema, if is_more_than_data(&schema) { Ty::ANY } else { Ty::DATA })
            }
            _ => Ty::ANY,
        };
        let operands = [self.coerce(text, Want::Text, name), self.coerce(ty, Want::Type, name)];
        let outcome = self.types.outcome(value, false);
        self.convert(Expr::op(&ops::PARSE_AS, operands, Ty::ANY, span), outcome)
    }

    fn special(
        &mut self,
        meaning: &Meaning,
        operands: Vec<Operand>,
        pipe: Option<Operand>,
        name: &str,
        span: Span,
    ) -> Expr {
        let first = operands[0].clone();
        match (meaning, operands.get(1).cloned()) {
            (Meaning::Compare(operator), Some(other)) => {
                self.check_comparable(*operator, span, &first, &other);
                self.compare(*operator, span, first, other)
            }
            (Meaning::TypeName, _) => self.type_name(first.value),
            (Meaning::IsEmpty, _) if self.types.is_sharp() => {
                let truth = self.truth(first.value);
                self.negate(truth)
            }
            (Meaning::IsEmpty, _) => self.truth(first.value).negation(),
            (Meaning::Stop, _) => self.stop(first, span),
            (Meaning::Log, _) => {
                let logged = self.widen(first.value.clone());
                self.eval(Expr::op(&ops::LOG, [logged], Ty::UNIT, span));
                first.value
            }
            (Meaning::Assert, Some(message)) => {
                let operands = [self.truth(first.value), self.coerce(message, Want::Text, name)];
                let mut claims = self.claims(&operands[0], true);
                claims.retain(|claim| matches!(claim, Claim::Among(subject, _) if self.types.has_variants(subject.ty)));
                self.eval(Expr::op(&ops::ASSERT, operands, Ty::UNIT, span));
                self.assume_claims(claims);
                pipe.map_or(Expr::text(""), |pipe| pipe.value)
            }
            (Meaning::Validate, Some(ty)) => {
                let schema = self.schema_of_value(ty, name);
                self.assert(first, &schema, "", span)
            }
            (Meaning::Unwrap, _) => self.unwrap(first, span),
            (Meaning::Sleep, _) => {
                let seconds = self.coerce(first, Want::Number, name);
                self.eval(Expr::op(&ops::SLEEP, [seconds], Ty::UNIT, span));
                pipe.map_or(Expr::text(""), |pipe| pipe.value)
            }
            (Meaning::Start, _) => self.start(std::array::from_fn(|position| operands[position].clone()), span),
            (Meaning::Await, _) => self.await_processes(first, span),
            (Meaning::WaitSignal, _) => self.wait_signal(first, span),
            (Meaning::Register, _) => self.register(std::array::from_fn(|position| operands[position].clone()), span),
            (Meaning::ParseCsv, Some(ty)) => self.parse_csv([first, ty, operands[2].clone()], name, span),
            (Meaning::ParseAs, Some(ty)) => self.parse_as(first, ty, name, span),
            (Meaning::ParseXml, Some(tag)) => Expr::pure(
                &ops::PARSE_XML_TAG,
                [self.coerce(first, Want::Text, name), self.coerce(tag, Want::Text, name)],
                Ty::STRING,
            ),
            (Meaning::ParseXml, None) => {
                Expr::pure(&ops::PARSE_XML, [self.coerce(first, Want::Text, name)], self.types.dict(Ty::STRING))
            }
            _ => first.value,
        }
    }
}
