//! A literal is a float, so a long id that is written as one becomes another number.

use rill_runtime::Code;

use super::Slips;
use crate::diagnostic::Report;
use crate::graph::descend;
use crate::syntax::ast::{Expr, Kind};

/// Every integer of so many digits is a float.
const EXACT_DIGITS: usize = 15;

pub(super) fn has_long_digits(text: &str) -> bool {
    text.as_bytes().split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() > EXACT_DIGITS)
}

fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Negate(inner) => matches!(inner.kind, Kind::Number(_)),
        kind => matches!(kind, Kind::Number(_)),
    }
}

impl Slips<'_> {
    pub(super) fn rounded_literals(&mut self, expr: &Expr) {
        if !is_literal(expr) {
            // In a comparison a literal has all its digits, and in arithmetic it is meant as a float.
            let is_operation = matches!(expr.kind, Kind::Binary(..));
            let others = expr.children().into_iter().filter(|child| !(is_operation && is_literal(child)));
            return descend(|| others.for_each(|child| self.rounded_literals(child)));
        }
        let written = self.text(expr.span);
        let digits = written.strip_prefix('-').unwrap_or(written).trim_start_matches('0');
        if digits.len() <= EXACT_DIGITS || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        let rounded = digits.parse::<f64>().unwrap_or_default().to_string();
        if rounded != digits {
            let report = Report::slip(Code::RoundedLiteral, expr.span, "a float cannot hold all of these digits")
                .label(format!("they become {rounded}"))
                .wrap("a number that is parsed keeps them", "use<core:json>.parse(\"", expr.span, "\")");
            self.reports.push(report);
        }
    }
}
