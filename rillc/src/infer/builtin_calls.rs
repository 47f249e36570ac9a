//! Calls of named functions and built-in methods.

use rill_runtime::Str;

use super::calls::{Arguments, Bound, match_up};
use super::expressions::Operand;
use super::paths::Reached;
use super::schemas::Schema;
use super::{Flow, Inference};
use crate::builtins::{Absent, Builtin, Meaning, Overload, Want};
use crate::ir::ty::{Repr, Ty};
use crate::ir::{Expr, Kind, ops};
use crate::resolve::hir::Callee;
use crate::source::Span;

pub(super) fn parameters_of(builtin: &Builtin) -> Vec<(Str, bool)> {
    builtin
        .parameters
        .iter()
        .map(|parameter| (Str::from_static(parameter.name), parameter.absent == Absent::Required))
        .collect()
}

impl Inference<'_> {
    pub(super) fn call_named(&mut self, callee: Callee, arguments: Arguments, span: Span) -> Flow<Reached> {
        let Arguments { mut given, pipe, offers_pipe } = arguments;
        let pipe: Option<Operand> = pipe.map(|Operand { value, span }| {
            let value: Expr = self.or_blank(Reached { is_optional: value.ty == Ty::MAYBE_ANY, value });
            Operand { value: self.atom(value), span }
        });
        if let Some((position, pipe)) = callee.place_for_pipe(given.len()).filter(|_| offers_pipe).zip(pipe.clone()) {
            given.insert(position, pipe);
        }
        let Callee::Builtin(builtin) = callee;
        self.call_builtin(builtin, &format!("`{}`", builtin.name), false, given, pipe, span)
    }

    /// A method's subject is the first of the `given` arguments, but messages do not count it.
    pub(super) fn call_builtin(
        &mut self,
        builtin: &'static Builtin,
        name: &str,
        is_method: bool,
        mut given: Vec<Operand>,
        pipe: Option<Operand>,
        span: Span,
    ) -> Flow<Reached> {
        let subject: Option<Bound> = is_method.then(|| Bound::Given(given.remove(0)));
        match match_up(&parameters_of(builtin)[usize::from(is_method)..], given, name, span) {
            Ok(bound) => self.apply_builtin(builtin, name, subject.into_iter().chain(bound).collect(), pipe, span),
            Err(report) => Ok(Reached::present(self.fail(report))),
        }
    }

    pub(super) fn apply_builtin(
        &mut self,
        builtin: &'static Builtin,
        name: &str,
        bound: Vec<Bound>,
        pipe: Option<Operand>,
        span: Span,
    ) -> Flow<Reached> {
        let mut operands: Vec<Operand> = Vec::new();
        for (parameter, bound) in builtin.parameters.iter().zip(bound) {
            let (span, is_omitted): (Span, bool) = match &bound {
                Bound::Given(operand) | Bound::Maybe(operand) => (operand.span, false),
                Bound::Absent => (span, parameter.absent == Absent::Omitted),
            };
            let default: Expr = match parameter.absent {
                Absent::Number(number) => Expr::number(number),
                Absent::Text(text) => Expr::text(text),
                _ => Expr::text(""),
            };
            let value: Expr = self.argument(bound, |_, operand| operand.value, |_| default)?;
            operands.extend((!is_omitted).then_some(Operand { value, span }));
        }
        match builtin.meaning {
            Meaning::Overloads(overloads) => Ok(self.overload(overloads, operands, name, span)),
            ref special => Ok(Reached::present(self.special(special, operands, pipe, name, span))),
        }
    }

    fn overload(&mut self, overloads: &'static [Overload], operands: Vec<Operand>, name: &str, span: Span) -> Reached {
        let subject: Ty = operands[0].value.ty;
        let mut applies = |overload: &&Overload| {
            let is_item = |operand: &Operand| {
                matches!(operand.value.ty, Ty::STRING | Ty::NUMBER | Ty::BOOL)
                    && *self.types.repr(subject) == Repr::List(operand.value.ty)
            };
            overload.wants.iter().zip(&operands).all(|(want, operand)| *want != Want::Item || is_item(operand))
                && self.suits(subject, overload.wants[0])
        };
        let Overload { wants, op, returns } =
            overloads.iter().find(&mut applies).unwrap_or(&overloads[overloads.len() - 1]);
        let mut values: Vec<Expr> =
            operands.into_iter().zip(*wants).map(|(operand, want)| self.coerce(operand, *want, name)).collect();
        let ty: Ty = returns(&mut self.types, values[0].ty);
        if op.passing.len() > values.len() {
            let record: Ty = if let Repr::List(row) = *self.types.repr(ty) { row } else { ty };
            values.push(Expr::new(Kind::Constructor(record), Ty::INLINE));
        }
        let is_optional: bool = [&ops::TEXT_AT, &ops::LIST_AT, &ops::AT].contains(op);
        Reached { value: Expr::op(op, values, ty, span), is_optional }
    }

    fn special(
        &mut self,
        meaning: &Meaning,
        operands: Vec<Operand>,
        pipe: Option<Operand>,
        name: &str,
        span: Span,
    ) -> Expr {
        let first: Operand = operands[0].clone();
        match (meaning, operands.get(1).cloned()) {
            (Meaning::Compare(operator), Some(other)) => self.compare(*operator, span, first, other),
            (Meaning::TypeName, _) => self.type_name(first.value),
            (Meaning::IsEmpty, _) => self.truth(first.value).negation(),
            (Meaning::Stop, _) => self.stop(first.value, span),
            (Meaning::Log, _) => {
                let logged: Expr = self.to_value(first.value.clone());
                self.eval(Expr::pure(&ops::LOG, [logged], Ty::UNIT));
                first.value
            }
            (Meaning::Assert, Some(message)) => {
                let operands: [Expr; 2] = [self.truth(first.value), self.coerce(message, Want::Text, name)];
                self.eval(Expr::op(&ops::ASSERT, operands, Ty::UNIT, span));
                pipe.map_or(Expr::text(""), |pipe| pipe.value)
            }
            (Meaning::Validate, Some(ty)) => {
                let schema: Schema = self.schema_of_value(ty, name);
                self.assert(first, &schema, span)
            }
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
