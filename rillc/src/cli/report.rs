//! Printing diagnostics. A closed pipe is no failure, so write errors are ignored.

use std::io::Write;

use rillc::{Diagnostic, Severity};
use serde_json::json;

use crate::arguments::MessageFormat;

pub fn diagnostics(diagnostics: &[Diagnostic], format: MessageFormat) {
    for diagnostic in diagnostics {
        let _ = match format {
            MessageFormat::Human => writeln!(anstream::stderr(), "{diagnostic:#}\n"),
            MessageFormat::Json => {
                let mut object: serde_json::Value = fields(diagnostic);
                object["severity"] = if is_error(diagnostic) { "error" } else { "warning" }.into();
                writeln!(std::io::stdout(), "{object}")
            }
        };
    }
}

/// The first error, as an executable's `--json` would print it.
pub fn as_outcome(diagnostics: &[Diagnostic]) {
    if let Some(error) = diagnostics.iter().find(|diagnostic| is_error(diagnostic)) {
        let _ = writeln!(std::io::stdout(), "{}", json!({ "error": fields(error) }));
    }
}

pub fn is_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity() == Severity::Error
}

fn fields(diagnostic: &Diagnostic) -> serde_json::Value {
    json!({
        "code": diagnostic.code().as_str(),
        "message": diagnostic.message(),
        "file": diagnostic.file(),
        "line": diagnostic.line(),
        "column": diagnostic.column(),
    })
}
