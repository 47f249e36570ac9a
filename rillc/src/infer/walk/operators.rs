//! Arithmetic.

use rill_runtime::Code;

use crate::builtins::Want;
use crate::diagnostic::Report;
use crate::hir;
use crate::infer::values::Operand;
use crate::infer::{Flow, Inference};
use crate::ir::ty::{Kinds, Ty};
use crate::ir::{Expr, Kind, Operator, ops};
use crate::source::Span;

impl Inference<'_> {
    pub(super) fn binary(&mut self, operator: Operator, at: Span, left: &hir::Expr, right: &hir::Expr) -> Flow<Expr> {
        if operator.is_lazy() {
            return self.lazy(operator, left, right);
        }
        let (left, right) = (self.sharp_operand(left)?, self.sharp_operand(right)?);
        Ok(match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Remainder => {
                self.arithmetic(operator, at, left, right)
            }
            _ => self.compare(operator, at, left, right),
        })
    }

    fn arithmetic(&mut self, operator: Operator, at: Span, left: Operand, right: Operand) -> Expr {
        if let Some(report) =
            [&left, &right].into_iter().find_map(|operand| self.mismatch(operand, Kinds::NUMBER, "arithmetic"))
        {
            let report = if operator == Operator::Add {
                self.concatenation(at, &left, &right).unwrap_or(report)
            } else {
                report
            };
            return self.fail(report);
        }
        let [left, right] = [left, right].map(|operand| self.narrow(operand, Kinds::NUMBER, "arithmetic"));
        let exact = match operator {
            Operator::Add => Some(&ops::ADD),
            Operator::Subtract => Some(&ops::SUBTRACT),
            Operator::Multiply => Some(&ops::MULTIPLY),
            _ => None,
        };
        if let Some(op) = exact.filter(|_| [&left, &right].iter().any(|own| self.types.may_be_big(own.value.ty))) {
            [&left, &right].iter().for_each(|operand| self.types.compute_with(operand.value.ty));
            return Expr::op(op, [self.widen(left.value), self.widen(right.value)], Ty::NUMBER, at);
        }
        let divisor = right.span;
        let [left, right] = [left, right].map(|operand| self.coerce(operand, Want::Number, "arithmetic"));
        let constant = if let Kind::Number(number) = right.kind { Some(number) } else { None };
        let op = match (operator, constant) {
            (Operator::Divide, None | Some(0.0)) => &ops::DIVIDE,
            (Operator::Remainder, None | Some(0.0)) => &ops::REMAINDER,
            (Operator::Remainder, Some(_)) => &ops::MODULO,
            _ => return Expr::binary(operator, left, right, Ty::NUMBER),
        };
        if constant == Some(0.0) {
            self.mistake(Report::warning(Code::TypeError, divisor, "dividing by zero fails"));
        }
        Expr::op(op, [left, right], Ty::NUMBER, at)
    }

    /// The report for a `+` that was meant to join strings or lists.
    fn concatenation(&self, at: Span, left: &Operand, right: &Operand) -> Option<Report> {
        let report = |noun: &str| {
            Report::type_error(at, format!("`+` adds numbers, and cannot join {noun}"))
                .related(left.span, format!("this is {}", self.a(left.value.ty)))
                .related(right.span, format!("this is {}", self.a(right.value.ty)))
        };
        let kinds = [left, right].map(|operand| self.types.kinds(operand.value.ty) - Kinds::HOLDS_CODE);
        if kinds == [Kinds::LIST; 2] {
            return Some(report("lists").help("`concat` in `use<core:list>` joins lists"));
        }
        let piece = |operand: &Operand| {
            let written = self.sources.text(operand.span);
            let is_literal = written.starts_with('"') && written.ends_with('"') && written.matches('"').count() == 2;
            // A `+` of strings in it has a fix of its own, which comes first.
            let is_sum_of_text = written.contains('+') && written.contains('"');
            if is_literal {
                Some(written[1..written.len() - 1].to_owned())
            } else {
                (!is_sum_of_text).then(|| format!("{{{written}}}"))
            }
        };
        let joined = piece(left)
            .zip(piece(right))
            .map(|(first, second)| (left.span.to(right.span), format!("\"{first}{second}\"")));
        kinds
            .contains(&Kinds::STRING)
            .then(|| report("strings").edits("join strings by interpolation", Vec::from_iter(joined)))
    }
}
