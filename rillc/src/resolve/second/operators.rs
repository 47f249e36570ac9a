//! The operators, which take only operands of the right types.

use rill_runtime::Value;

use super::{Role, checked, intrinsic, strict};
use crate::builtins::{Meaning, Typed};
use crate::diagnostic::Report;
use crate::hir::{Callee, Expr, Kind, Operator, Pipe, Strict};
use crate::resolve::{Place, Resolver, declared};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::Form;

/// Adding less than this to a finite number gives a finite one.
const SMALL: f64 = 1e290;

fn is_arithmetic(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Remainder)
}

fn comparison(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::Less => "<",
        Operator::LessEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterEqual => ">=",
        _ => return None,
    })
}

pub(super) fn is_bool(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Not(_) | Kind::Constant(Value::Bool(_)) => true,
        Kind::Binary(operator, ..) => !is_arithmetic(*operator),
        Kind::Call(Callee::Builtin(builtin), _) => matches!(builtin.row().meaning, Meaning::Typed(Typed::Compare(_))),
        _ => false,
    }
}

/// A `value`, which fails unless it is a bool.
pub(super) fn condition(value: Expr) -> Expr {
    if is_bool(&value) { value } else { checked("a condition", value) }
}

/// A `result` without its check. An overflow shows in whatever is computed from it, unless it is a divisor.
fn unchecked(mut result: Expr) -> (Expr, bool) {
    match &mut result.kind {
        Kind::Call(Callee::Builtin(builtin), arguments) if builtin.row().name == "arithmetic" => {
            (arguments.given.remove(0), true)
        }
        _ => (result, false),
    }
}

fn arithmetic(operator: Operator, at: Span, left: Expr, right: Expr, span: Span) -> Expr {
    let size = |operand: &Expr| operand.as_constant().and_then(Value::as_number).map(f64::abs);
    let least = [size(&left), size(&right)].into_iter().flatten().fold(f64::INFINITY, f64::min);
    let (is_safe, divides) = match operator {
        Operator::Add | Operator::Subtract => (least < SMALL, false),
        Operator::Multiply => (least <= 1.0, false),
        Operator::Divide => (size(&right).is_some_and(|divisor| divisor >= 1.0), true),
        _ => (true, true),
    };
    let (left, right) = (unchecked(left), if divides { (right, false) } else { unchecked(right) });
    let result = Expr::new(Kind::Binary(operator, at, Box::new(left.0), Box::new(right.0)), span);
    if is_safe && !left.1 && !right.1 { result } else { checked("arithmetic", result) }
}

impl Resolver<'_, '_> {
    /// Where there is a `$`, a closure that an operand names is called with it.
    pub(super) fn operand(&mut self, operand: &ast::Expr) -> Expr {
        let Some(Pipe::Value(piped)) = self.here.pipe else { return self.expr(operand) };
        let reads = |step: &ast::Step| {
            matches!(step.kind, ast::StepKind::Member(_) | ast::StepKind::Index(_) | ast::StepKind::Computed(_))
        };
        match &operand.kind {
            ast::Kind::Block(_) => return self.in_role(operand, Role::Target(operand.span)),
            ast::Kind::Variable(_) => {}
            ast::Kind::Path(Some(subject), steps)
                if matches!(subject.kind, ast::Kind::Variable(_)) && steps.iter().all(reads) => {}
            _ => return self.expr(operand),
        }
        strict(self.expr(operand), Strict::Offer(Some(self.read(piped, operand.span))), operand.span)
    }

    pub(super) fn operation(
        &mut self,
        operator: Operator,
        at: Span,
        [left, right]: [&ast::Expr; 2],
        role: Role,
        span: Span,
    ) -> Expr {
        if let Some(Form::Closure { body, .. }) = left.as_form()
            && !matches!(body.kind, ast::Kind::Block(_) | ast::Kind::Group(_))
        {
            let report = Report::syntax(at, "an operator in a closure's body needs parentheses");
            return self.invalid(report.wrap("group the expression", "(", body.span.to(span), ")"));
        }
        let left = if starts_with_name(left) { self.in_role(left, role) } else { self.operand(left) };
        if operator.is_lazy() {
            let place = Place { is_skipped: self.here.is_skipped || Self::skips(operator, &left), ..self.here };
            let right =
                self.at(place, |this| this.scoped(&declared::of_all([right]), right.span, |this| this.operand(right)));
            return Expr::new(Kind::Binary(operator, at, Box::new(condition(left)), Box::new(condition(right))), span);
        }
        let right = self.operand(right);
        match comparison(operator) {
            Some(name) => intrinsic(name, [left, right], span),
            None => arithmetic(operator, at, left, right, span),
        }
    }
}

/// Whether a pipe target such as `take(2).len > 1` has a function to give `$` to.
fn starts_with_name(mut expr: &ast::Expr) -> bool {
    while let ast::Kind::Path(Some(first), _) | ast::Kind::Binary(_, _, first, _) = &expr.kind {
        expr = first;
    }
    matches!(expr.kind, ast::Kind::Name(_))
}
