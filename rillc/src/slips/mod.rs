//! The warnings that follow from the HIR alone, one file a kind. Those about how a script is
//! written are in `syntax::slips`, and those that need inferred types in `infer::slips`.

mod choices;
mod discarded_return;
#[cfg(test)]
mod tests;

use crate::diagnostic::Report;
use crate::hir::Program;
use crate::source::Sources;

pub(crate) fn check(program: &Program, sources: &Sources, reports: &mut Vec<Report>) {
    if sources.ids().any(|id| sources.file(id).text.contains("return")) {
        discarded_return::check(program, sources, reports);
    }
    choices::check(program, sources, reports);
}
