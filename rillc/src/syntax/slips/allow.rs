//! `^(allow: "CODE")` and `^(allow: ["CODE", …])`.
//!
//! An annotation can hold anything, so what is not meant as a code is none of our business.

use rill_runtime::Code;

use super::Slips;
use crate::diagnostic::{Report, heading, nearest};
use crate::source::Span;
use crate::syntax::ast::{Annotation, Expr, Kind};
use crate::syntax::second::ast::Form;

const PREFIX: &str = "WARN_";

/// What an annotation lists, if it is an `allow`.
fn listed(annotation: &Annotation) -> Option<Vec<&Expr>> {
    match annotation {
        Annotation::Named(key, _) if key.name != "allow" => None,
        Annotation::Named(_, list)
            if matches!(list.kind, Kind::List(_)) || matches!(list.as_form(), Some(Form::Collection(..))) =>
        {
            Some(list.children())
        }
        Annotation::Named(_, value) => Some(vec![value]),
        Annotation::Plain(_) => None,
    }
}

fn code(item: &Expr) -> Option<Code> {
    let Kind::String(name) = &item.kind else { return None };
    Code::ALL.iter().copied().find(|code| *name == code.as_str() || *name == heading(*code))
}

/// The statement under annotations that only allow warnings, and so must not change its meaning.
pub(crate) fn without_allowances(mut statement: &Expr) -> &Expr {
    let only_allows = |annotation: &Annotation| {
        listed(annotation).is_some_and(|items| !items.is_empty() && items.iter().all(|item| code(item).is_some()))
    };
    while let Kind::Annotated(annotations, inner) = &statement.kind
        && !annotations.is_empty()
        && annotations.iter().all(only_allows)
    {
        statement = inner;
    }
    statement
}

impl Slips<'_> {
    pub(super) fn read_allowances(&mut self, expr: &Expr) {
        let Kind::Annotated(annotations, _) = &expr.kind else { return };
        for item in annotations.iter().filter_map(listed).flatten() {
            match (code(item), &item.kind) {
                (Some(code), _) => self.allowed.insert(code, expr.span),
                (None, Kind::String(name)) => self.reports.extend(misspelt(name, item.span)),
                (None, _) => {}
            }
        }
    }
}

fn misspelt(name: &str, span: Span) -> Option<Report> {
    let report = Report::slip(Code::UnknownWarning, span, format!("there is no warning {name:?}"));
    let codes = || Code::ALL.iter().map(|code| code.as_str());
    let prefixed = format!("{PREFIX}{name}").to_lowercase();
    let meant = nearest(name, codes()).or_else(|| nearest(&prefixed, codes().filter(|code| code.starts_with(PREFIX))));
    match meant {
        Some(meant) => Some(report.fix(format!("did you mean {meant:?}?"), span, format!("{meant:?}"))),
        None if name.to_uppercase().starts_with(PREFIX) => Some(report.help("`rillc explain` lists the codes")),
        None => None,
    }
}
