//! Printing diagnostics and descriptions. A closed pipe is no failure, so write errors are ignored.

use std::io::Write;

use rill_runtime::{Dict, Value};
use rillc::{Diagnostic, Severity};
use serde_json::json;

use crate::arguments::MessageFormat;

pub fn diagnostics(diagnostics: &[Diagnostic], format: MessageFormat) {
    for diagnostic in diagnostics {
        let _ = match format {
            MessageFormat::Human => writeln!(anstream::stderr(), "{diagnostic:#}\n"),
            MessageFormat::Json => {
                let mut object = fields(diagnostic);
                object["severity"] = severity(diagnostic).into();
                writeln!(std::io::stdout(), "{object}")
            }
        };
    }
    if let Some(first) = diagnostics.first().filter(|_| format == MessageFormat::Human) {
        let (article, what) = (if is_error(first) { "an" } else { "a" }, severity(first));
        let _ = writeln!(std::io::stderr(), "For more about {article} {what}, try `rillc explain {}`.", first.code());
    }
}

pub fn text(text: &str) {
    let _ = writeln!(std::io::stdout(), "{text}");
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

fn severity(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    }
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

pub fn description(description: Dict, as_json: bool) {
    let description: Value = description.into();
    text(&if as_json { description.to_string() } else { description_text(&description) });
}

fn description_text(script: &Value) -> String {
    let field = |of: &Value, key: &str| of.get(key).cloned().unwrap_or_default();
    let section = |key: &str, line: &dyn Fn(&Value) -> String| {
        let described =
            |item: &Value| format!("\n  {}{}", line(item), indented(&field(item, "description"), "\n      "));
        let lines: String = script.get(key).and_then(Value::as_list).into_iter().flatten().map(described).collect();
        format!("\n\n{key}:{}", if lines.is_empty() { " none" } else { &lines })
    };
    let input = |input: &Value| {
        let absent = match input.get("default") {
            Some(default) => format!(" = {default:?}"),
            None => if field(input, "required").is_truthy() { "" } else { " (optional)" }.to_owned(),
        };
        format!("${}: {}{absent}", field(input, "name"), field(input, "type"))
    };
    let function = |function: &Value| {
        format!("{}{}", if field(function, "async").is_truthy() { "async " } else { "" }, field(function, "signature"))
    };
    let heading = format!("{}{}", field(script, "file"), indented(&field(script, "description"), "\n  "));
    let mount = |mount: &Value| {
        let names = Vec::from_iter(field(mount, "variables").as_list().into_iter().flatten().map(Value::to_string));
        format!(
            "{}: {}{}{}",
            field(mount, "name"),
            field(mount, "package"),
            if names.is_empty() { "" } else { ", needs " },
            names.join(", ")
        )
    };
    let mounts = script.get("mounts").map(|_| section("mounts", &mount)).unwrap_or_default();
    format!(
        "{heading}{}\n\noutput: {}{}{mounts}",
        section("inputs", &input),
        field(script, "output"),
        section("functions", &function)
    )
}

fn indented(text: &Value, before_line: &str) -> String {
    text.as_str().unwrap_or_default().lines().flat_map(|line| [before_line, line]).collect()
}

/// Says which host a script was found to have.
pub fn host(origin: &str) {
    let _ = writeln!(anstream::stderr(), "note: checked as it is built at {origin}\n");
}
