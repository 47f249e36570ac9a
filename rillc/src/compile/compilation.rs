//! What comes of a compilation.

use std::path::PathBuf;

use super::Settings;
use crate::diagnostic::{Diagnostic, Report, Severity, heading};
use crate::ir::Script;
use crate::source::Sources;
use crate::syntax::Reader;

/// More would only bury the first ones.
const MOST_DIAGNOSTICS: usize = 100;

/// What came of compiling a script, or of reading a manifest.
#[non_exhaustive]
pub struct Compilation<T = Script> {
    /// The result, unless there are errors.
    pub result: Option<T>,
    /// The errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were asked for: the script's and its modules'.
    pub files: Vec<PathBuf>,
}

impl<T> Compilation<T> {
    /// What `make` gives, unless the `reader` has errors.
    pub(crate) fn of(mut reader: Reader<'_>, settings: &Settings, make: impl FnOnce(Sources) -> T) -> Self {
        let diagnostics: Vec<Diagnostic> =
            shown(&mut reader, settings).iter().map(|report| Diagnostic::new(report, &reader.sources)).collect();
        let is_sound = diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error);
        Compilation { result: is_sound.then(|| make(reader.sources)), diagnostics, files: reader.files }
    }

    /// The diagnostics of one `severity`.
    pub fn with_severity(&self, severity: Severity) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(move |diagnostic| diagnostic.severity() == severity)
    }

    /// The result.
    ///
    /// # Errors
    ///
    /// The errors as they are shown, if there are any.
    pub fn into_result(self) -> Result<T, String> {
        let errors: Vec<String> = self.with_severity(Severity::Error).map(ToString::to_string).collect();
        self.result.ok_or_else(|| errors.join("\n\n"))
    }
}

/// Faults of syntax come first, as a run could not start with one; then the source's order.
pub(crate) fn shown(reader: &mut Reader<'_>, settings: &Settings) -> Vec<Report> {
    let mut reports: Vec<Report> =
        reader.take_reports().into_iter().map(|report| settings.at_its_level(report)).collect();
    reports.sort_by_key(|report| (report.severity, !report.is_syntax(), report.span.start));
    reports.dedup_by(|a, b| a.span == b.span && a.message() == b.message());
    reports.truncate(MOST_DIAGNOSTICS);
    reports
}

impl Settings {
    /// A warning as an error, if the settings make it one.
    fn at_its_level(&self, mut report: Report) -> Report {
        let is_denied = self.deny_warnings && !report.is_error();
        if is_denied || (self.strict && !report.passes_strict) {
            report.severity = Severity::Error;
        }
        let code = heading(report.code);
        match is_denied {
            true => {
                report.help(format!("warnings are denied; `^(allow: \"{code}\")` before a statement allows this one"))
            }
            false => report,
        }
    }
}
