//! Which faults are reported.
//!
//! A closure's body is checked once as it is written, and again for the argument types of each
//! call. A fault that shows only for one call's types is certain only if every such call reaches
//! it: `|v, flag| ($flag ? ($v * 2) ! $v.len)` is fine with a string. Such a fault under a
//! conditional is left to the run.

use super::Inference;
use crate::Severity;
use crate::diagnostic::Report;
use crate::ir::ty::Ty;
use crate::ir::{Expr, Kind, ops};
use crate::source::Span;

/// More would only bury the first ones.
const MOST_FINDINGS: usize = 100;

/// Those of one function.
#[derive(Clone, Default)]
pub(super) struct Findings {
    all: Vec<Finding>,
    /// Whether some calls of the function do not come to the present place.
    is_conditional: bool,
}

#[derive(Clone)]
struct Finding {
    report: Report,
    class: Class,
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    /// It fails whenever its function is called.
    Certain,
    /// It fails if it is reached.
    Conditional,
    /// It is a mistake whether or not it is reached.
    Mistake,
    /// It is a mistake if it holds for every call. A closure for several types may well ask which one it has.
    AsWritten,
    /// Strict mode refuses a value of unknown type here. A parameter's type is known only in a call.
    Unchecked,
    /// No fault, but a note for `--explain-types`.
    Slow,
}

impl Findings {
    /// Tells what it was before.
    pub fn set_conditional(&mut self, is_conditional: bool) -> bool {
        std::mem::replace(&mut self.is_conditional, is_conditional)
    }

    pub fn mark(&self) -> usize {
        self.all.len()
    }

    pub fn take_since(&mut self, mark: usize) -> Findings {
        Findings { all: self.all.split_off(mark), ..*self }
    }

    pub fn has_faults(&self) -> bool {
        self.all.iter().any(|finding| finding.class != Class::Slow)
    }

    pub fn notes(&self) -> Vec<Report> {
        self.all.iter().filter(|finding| finding.class == Class::Slow).map(|finding| finding.report.clone()).collect()
    }

    pub fn into_reports(self) -> impl Iterator<Item = Report> {
        self.all.into_iter().filter(|finding| finding.class != Class::Slow).map(|finding| finding.report)
    }
}

/// A `report` as a warning at most. What the host has not turned on stays an error.
pub(super) fn excuse(mut report: Report) -> Report {
    if report.is_error() && report.code != rill_runtime::Code::AbilityOff && !report.is_firm() {
        report.severity = Severity::Warning;
    }
    report
}

impl Inference<'_> {
    fn note(&mut self, report: Report, class: Class) {
        let findings = &mut self.frame.findings.all;
        // A warning that strict mode lets pass must not take the place of one that it does not.
        let rank = |report: &Report| (report.severity, report.passes_strict);
        let is_known = |known: &Finding| known.report.span == report.span && rank(&known.report) <= rank(&report);
        let alike = findings.iter().filter(|known| rank(&known.report) == rank(&report)).count();
        let is_wanted = report.span != Span::NOWHERE && !self.mode.allowed.silences(&report);
        if is_wanted && alike < MOST_FINDINGS && !findings.iter().any(is_known) {
            findings.push(Finding { report, class });
        }
    }

    /// Reports an operation that fails if it is reached.
    pub(super) fn must_fail(&mut self, report: Report) {
        self.note(report, if self.frame.findings.is_conditional { Class::Conditional } else { Class::Certain });
    }

    /// Reports what is wrong or suspect in itself.
    pub(super) fn mistake(&mut self, report: Report) {
        self.note(report, Class::Mistake);
    }

    /// Reports what is suspect unless it comes from the types of just one call, or one turn of a loop.
    pub(super) fn mistake_as_written(&mut self, report: Report) {
        self.note(report, Class::AsWritten);
    }

    pub(super) fn slow_place(&mut self, report: Report) {
        self.note(report, Class::Slow);
    }

    pub(super) fn unchecked(&mut self, report: Report) {
        self.note(report, Class::Unchecked);
    }

    /// Reports a fault that has no dynamic form, and gives the code that fails with it.
    pub(super) fn fail(&mut self, report: Report) -> Expr {
        let code = Expr::new(Kind::Named(format!("rt::Code::{:?}", report.code)), Ty::INLINE);
        let atom = Expr::new(Kind::Named(format!("{:?}", report.atom())), Ty::INLINE);
        let failure = Expr::op(&ops::FAIL, [code, Expr::text(report.message()), atom], Ty::ANY, report.span);
        self.must_fail(report);
        let unknown = self.store(failure);
        // The plain walk goes on to find more. In the sharp one, what fails must not blunt any type.
        if self.types.is_sharp() { Expr::default() } else { unknown }
    }

    /// Infers one of several things that a value of unknown type may need, and reports nothing.
    pub(super) fn quietly<T>(&mut self, infer: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.frame.findings.mark();
        let inferred = infer(self);
        self.frame.findings.take_since(before);
        inferred
    }

    /// Infers code whose sure failures are only warnings.
    pub(super) fn excused<T>(&mut self, infer: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.frame.findings.mark();
        self.calls.guards += 1;
        let inferred = infer(self);
        self.calls.guards -= 1;
        let findings = self.frame.findings.take_since(before).all.into_iter();
        self.adopt_own(findings.map(|own| {
            if own.class == Class::Unchecked { own } else { Finding { report: excuse(own.report), ..own } }
        }));
        inferred
    }

    /// Puts back findings of this function that were set aside.
    fn adopt_own(&mut self, findings: impl Iterator<Item = Finding>) {
        findings.for_each(|Finding { report, class }| self.note(report, class));
    }

    /// Puts back the findings of one step on each alternative of a value. It is a fault only if it is one for all.
    pub(super) fn adopt_alternatives(&mut self, each: Vec<Findings>) {
        let is_shared = each.iter().all(Findings::has_faults);
        for (position, findings) in each.into_iter().enumerate() {
            self.adopt_own(
                findings.all.into_iter().filter(|own| own.class == Class::Slow || (is_shared && position == 0)),
            );
        }
    }

    /// Puts back the findings of a loop's first turn.
    pub(super) fn adopt_first_turn(&mut self, findings: Findings) {
        self.adopt_own(findings.all.into_iter().filter(|finding| finding.class != Class::AsWritten));
    }

    /// Takes over the findings of a closure's body as it is written.
    pub(super) fn adopt_generic(&mut self, findings: Findings) {
        for Finding { report, class } in findings.all.into_iter().filter(|finding| finding.class != Class::Unchecked) {
            self.note(
                report,
                if matches!(class, Class::Mistake | Class::AsWritten) { class } else { Class::Conditional },
            );
        }
    }

    /// Takes over the findings of a dynamic call's entry, whose types no call site has chosen.
    pub(super) fn adopt_entered(&mut self, findings: Findings) {
        self.adopt_own(findings.all.into_iter().filter(|finding| finding.class == Class::Unchecked));
    }

    /// Takes over the findings of a body for the call at `span`.
    pub(super) fn adopt_called(&mut self, findings: Findings, span: Span) {
        for Finding { report, class } in findings.all {
            let report = if span == Span::NOWHERE { report } else { report.related(span, "in this call") };
            match class {
                Class::Certain => self.must_fail(report),
                Class::Mistake | Class::Unchecked => self.note(report, class),
                Class::Conditional | Class::AsWritten | Class::Slow => {}
            }
        }
    }
}
