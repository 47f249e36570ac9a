//! What an executable prints. Each function gives the exit code.

use std::fmt::Write as _;
use std::io::Write as _;

use super::Start;
use crate::Value;
use crate::error::{Error, Result};
use crate::value::dict_of;
use crate::value::print::{Json, Printer};

pub(super) fn text(outcome: Result<Value>, start: Option<Start>, error_code: u8) -> u8 {
    super::chunks::end_line();
    match outcome.and_then(|value| text_and_code(&value, start)) {
        Ok((text, code)) => print(&text, code),
        Err(error) => complain(&report(&error), error_code),
    }
}

/// A value as a project prints it: a string as it is, and anything else as JSON.
pub(super) fn indented(value: &Value) -> Result<String> {
    let mut text = String::new();
    let mut printer = Printer::new(&mut text, crate::Limits::DEFAULT.string_bytes, Json::Output).of_result().pretty();
    if value.as_str().is_some() { printer.text(value) } else { printer.json(value) }?;
    Ok(text)
}

fn text_and_code(value: &Value, start: Option<Start>) -> Result<(String, u8)> {
    let is_project = matches!(start, Some(Start::Main | Start::Handler));
    let pair: &[Value] = match value {
        _ if start.is_some() && value.as_stream().is_some() => return Ok((String::new(), 0)),
        Value::List(items) if !is_project => items,
        Value::Tuple(tuple) if start != Some(Start::Handler) => tuple.values(),
        _ => &[],
    };
    if let [Value::Number(code), Value::String(message)] = pair
        && f64::from(*code as u8) == *code
    {
        return Ok((message.to_string(), *code as u8));
    }
    let mut text = String::new();
    match is_project {
        true => text = indented(value)?,
        false => Printer::new(&mut text, crate::Limits::DEFAULT.string_bytes, Json::Shown).of_result().text(value)?,
    }
    let has_failed = matches!(value, Value::Bool(_) | Value::String(_)) && !value.is_truthy();
    Ok((text, u8::from(has_failed)))
}

pub(super) fn json(outcome: Result<Value>) -> u8 {
    let json = |key: &'static str, value: Value| -> Result<String> {
        let mut text = String::new();
        Printer::new(&mut text, crate::Limits::DEFAULT.string_bytes, Json::Output)
            .of_result()
            .json(&dict_of([(key, value)]))?;
        Ok(text)
    };
    // A closure in a dict is left out, which must not happen to the value itself.
    let shown = |value: Value| if matches!(value, Value::Closure(_)) { value.to_string().into() } else { value };
    match outcome.and_then(|value| json("value", shown(value))) {
        Ok(text) => print(&text, 0),
        Err(error) => {
            let location = error.location();
            let fields = dict_of([
                ("code", error.code().as_str().into()),
                ("message", error.message().into()),
                ("file", location.map_or("", |place| place.file()).into()),
                ("line", location.map_or(0, |place| place.line()).into()),
                ("column", location.map_or(0, |place| place.column()).into()),
            ]);
            print(&json("error", fields).unwrap_or_default(), 1)
        }
    }
}

/// The error laid out as the compiler's are.
pub(crate) fn report(error: &Error) -> String {
    /// A longer line would bury the message.
    const MOST_SHOWN: usize = 200;
    let mut text = format!("error[{}]: {}", error.code(), error.message());
    if let Some(location) = error.location() {
        let number = location.line().to_string();
        let gutter = " ".repeat(number.len());
        let _ = write!(text, "\n{gutter}--> {location}");
        if let Some(line) = location.line_text().filter(|line| line.len() <= MOST_SHOWN) {
            let before = line.chars().take((location.column() as usize).saturating_sub(1));
            let margin: String = before.map(|character| if character == '\t' { '\t' } else { ' ' }).collect();
            let _ = write!(text, "\n{gutter} |\n{number} | {line}\n{gutter} | {margin}^");
        }
    }
    if let Some(atom) = error.atom().filter(|_| !error.kind().is_empty()) {
        let _ = write!(
            text,
            "\n  a `guard` knows this as {atom} from {}, of the kind {:?}",
            error.provider(),
            error.kind()
        );
    }
    let _ = error.write_calls(&mut text);
    text
}

pub(super) fn print(text: &str, code: u8) -> u8 {
    let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    let mut out = std::io::stdout().lock();
    match write!(out, "{text}{ending}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            complain(&format!("error: cannot write the result: {error}"), 1)
        }
        _ => code,
    }
}

pub(super) fn complain(text: &str, code: u8) -> u8 {
    let _ = writeln!(std::io::stderr(), "{text}");
    code
}
