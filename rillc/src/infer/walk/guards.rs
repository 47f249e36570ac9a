//! `guard` and `timeout`, and the failures that only the run can be sure of.

use rill_runtime::Code;

use crate::diagnostic::Report;
use crate::hir::{self, VariableId};
use crate::infer::Inference;
use crate::infer::values::Reached;
use crate::ir::ty::Ty;
use crate::ir::{Expr, Kind, ops};
use crate::source::Span;

impl Inference<'_> {
    pub(super) fn guard(&mut self, guard: &hir::Guard, span: Span) -> Expr {
        let attempts = guard.attempts.map_or(Expr::number(0.0), |attempts| self.number_in(attempts, span));
        let body = self.excused(|this| this.arm(|this| this.expr(&guard.body).map(Reached::present)));
        self.check_sent_inside(body.value.ty, guard.body.span);
        let names: Vec<&str> = guard.atoms.iter().map(|atom| atom.as_str()).collect();
        self.catching(body, &names, attempts, span)
    }

    /// A `body`, or an invalid value if it fails with an atom of these `names`.
    pub fn catching(&mut self, body: Reached, names: &[&str], attempts: Expr, span: Span) -> Expr {
        let (local, error) = self.local("error".into(), Ty::ERROR);
        let atoms = Expr::new(Kind::Named(format!("&{names:?}")), Ty::INLINE);
        let place = Expr::new(Kind::Location(span), Ty::LOCATION);
        let caught = Reached::present(Expr::op(&ops::CATCH, [error, atoms, attempts, place], Ty::INVALID, span));
        let catch = |arms: Vec<Expr>| Kind::Catch(local, Box::new(arms.try_into().unwrap_or_default()));
        self.meet(vec![body, caught], catch).value
    }

    pub(super) fn within(&mut self, within: &hir::Within, span: Span) -> Expr {
        let [started, length] = [within.started, within.length].map(|variable| self.number_in(variable, span));
        let run = Expr::pure(&ops::WITHIN, [started, length, Expr::bool(within.is_idle)], Ty::INLINE);
        let body = self.block(|this| this.expr(&within.body));
        self.check_sent_inside(body.ty, within.body.span);
        Expr { ty: body.ty, kind: Kind::Within(Box::new([run, body])) }
    }

    fn number_in(&mut self, variable: VariableId, span: Span) -> Expr {
        let value = self.read(variable, span);
        let number = self.convert(value, Ty::NUMBER);
        self.atom(number)
    }

    /// Code that fails with a `report` which is none for the build.
    pub fn halt(&mut self, report: Report) -> Expr {
        self.quietly(|this| this.fail(report));
        Expr::default()
    }

    pub(super) fn holder(&mut self, variable: VariableId, span: Span) -> Expr {
        let report = Report::error(Code::UndefinedVariable, span, "there is no `$` here")
            .help("a closure has a `$` only if it is read from a dict, or has no parameters and is piped into");
        match self.frame.scope.value(variable) {
            Some(held) if held.ty == Ty::MAYBE_ANY => {
                self.or_else(Reached::optional(held), |this| Ok(this.halt(report)))
            }
            Some(held) => self.narrowed(held),
            None => self.fail(report),
        }
    }
}
