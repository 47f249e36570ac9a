//! Printing diagnostics and descriptions. A closed pipe is no failure, so write errors are ignored.

use std::io::Write;

use anstyle::AnsiColor;
use rill_runtime::{Dict, Value};
use rillc::tools::{Details, Edit, Fix, Region};
use rillc::{Diagnostic, Severity};
use serde_json::json;
use similar::{ChangeTag, TextDiff};

use crate::arguments::MessageFormat;

pub fn diagnostics(diagnostics: &[Diagnostic], format: MessageFormat) {
    for diagnostic in diagnostics {
        let _ = match format {
            MessageFormat::Human => writeln!(anstream::stderr(), "{diagnostic:#}\n"),
            MessageFormat::Json => {
                let mut object = fields(diagnostic);
                object["severity"] = severity(diagnostic).into();
                add_details(&mut object, diagnostic.details());
                writeln!(std::io::stdout(), "{object}")
            }
        };
    }
    if let Some(first) = diagnostics.first().filter(|_| format == MessageFormat::Human) {
        let (article, what) = (if is_error(first) { "an" } else { "a" }, severity(first));
        let _ = writeln!(std::io::stderr(), "For more about {article} {what}, try `rillc explain {}`.", first.code());
    }
}

fn add_details(object: &mut serde_json::Value, details: &Details) {
    let edit = |Edit { region: Region { file, start, end }, text }: &Edit| json!({ "file": file, "line": start.0, "column": start.1, "end_line": end.0, "end_column": end.1, "text": text });
    let fix = |fix: &Fix| json!({ "message": fix.message, "edits": Vec::from_iter(fix.edits.iter().map(edit)) });
    (object["end_line"], object["end_column"]) = (details.region.end.0.into(), details.region.end.1.into());
    (object["help"], object["fixes"]) = (details.help.clone().into(), details.fixes.iter().map(fix).collect());
}

/// Prints the lines in which two texts differ, and those near them, each after a `margin`.
pub fn difference(old: &str, new: &str, margin: &str) {
    let lines = TextDiff::configure().timeout(std::time::Duration::from_secs(1)).diff_lines(old, new);
    for (position, group) in lines.grouped_ops(3).iter().enumerate() {
        if position > 0 {
            text(&format!("{margin}  …"));
        }
        for change in group.iter().flat_map(|own| lines.iter_changes(own)) {
            let colour = match change.tag() {
                ChangeTag::Delete => AnsiColor::Red.on_default(),
                ChangeTag::Insert => AnsiColor::Green.on_default(),
                ChangeTag::Equal => anstyle::Style::new(),
            };
            let line = change.value().trim_end_matches(['\r', '\n']);
            let _ = writeln!(anstream::stdout(), "{margin}{colour}{} {line}{colour:#}", change.tag());
        }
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
