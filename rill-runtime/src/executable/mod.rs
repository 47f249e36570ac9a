//! The `main` of a compiled script: arguments in, a value and an exit code out.

mod arguments;

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::ExitCode;

pub use arguments::Argument;
use arguments::{Invocation, Usage};

use crate::error::{Error, Result};
use crate::ops::value::dict_of;
use crate::run::Run;
use crate::value::print::{Json, Printer};
use crate::{Location, Options, Value};

/// One script of an executable.
pub struct Script {
    /// Its file's stem.
    pub name: &'static str,
    /// Its frontmatter's description.
    pub description: &'static str,
    /// What its frontmatter's `args` declares.
    pub arguments: fn() -> Vec<Argument>,
    /// Runs it on the values of those arguments, then `$ARGS` and `$ENV`.
    pub run: fn(&Run<'_>, Vec<Value>) -> Result<Value>,
}

/// Runs the script that the command line picks.
pub fn main(scripts: &[Script]) -> ExitCode {
    let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let wants_json: bool = words.iter().take_while(|word| *word != "--").any(|word| word == "--json");
    let Invocation { script, inputs } = match arguments::parse(scripts, words) {
        Ok(invocation) => invocation,
        Err(Usage::Help(text)) => return print(&text, 0),
        Err(Usage::Wrong { error, .. }) if wants_json => return print_json(Err(error)),
        Err(Usage::Wrong { error, usage }) => return complain(&format!("{}\n\n{usage}", report(&error)), 2),
    };
    let options: Options = Options::new();
    let outcome: Result<Value> = (script.run)(&Run::new(&options), inputs).or_else(|error| error.conclude(None));
    if wants_json {
        return print_json(outcome);
    }
    match outcome.and_then(|value| text_and_code(&value)) {
        Ok((text, code)) => print(&text, code),
        Err(error) => complain(&report(&error), 1),
    }
}

fn text_and_code(value: &Value) -> Result<(String, u8)> {
    let pair: &[Value] = match value {
        Value::List(items) => items,
        Value::Tuple(tuple) => tuple.values(),
        _ => &[],
    };
    if let [Value::Number(code), Value::String(message)] = pair
        && f64::from(*code as u8) == *code
    {
        return Ok((message.to_string(), *code as u8));
    }
    let mut text: String = String::new();
    Printer::new(&mut text, crate::Limits::DEFAULT.string_bytes, Json::Shown).text(value)?;
    let has_failed: bool = matches!(value, Value::Bool(_) | Value::String(_)) && !value.is_truthy();
    Ok((text, u8::from(has_failed)))
}

fn print_json(outcome: Result<Value>) -> ExitCode {
    let json = |key: &'static str, value: Value| -> Result<String> {
        let mut text: String = String::new();
        Printer::new(&mut text, crate::Limits::DEFAULT.string_bytes, Json::Output).json(&dict_of([(key, value)]))?;
        Ok(text)
    };
    // A closure in a dict is left out, which must not happen to the value itself.
    let shown = |value: Value| if matches!(value, Value::Closure(_)) { value.to_string().into() } else { value };
    match outcome.and_then(|value| json("value", shown(value))) {
        Ok(text) => print(&text, 0),
        Err(error) => {
            let location: Option<Location> = error.location();
            let fields: Value = dict_of([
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
fn report(error: &Error) -> String {
    /// A longer line would bury the message.
    const MOST_SHOWN: usize = 200;
    let mut text: String = format!("error[{}]: {}", error.code(), error.message());
    if let Some(location) = error.location() {
        let number: String = location.line().to_string();
        let gutter: String = " ".repeat(number.len());
        let _ = write!(text, "\n{gutter}--> {location}");
        if let Some(line) = location.line_text().filter(|line| line.len() <= MOST_SHOWN) {
            let before = line.chars().take((location.column() as usize).saturating_sub(1));
            let margin: String = before.map(|character| if character == '\t' { '\t' } else { ' ' }).collect();
            let _ = write!(text, "\n{gutter} |\n{number} | {line}\n{gutter} | {margin}^");
        }
    }
    let _ = error.write_calls(&mut text);
    text
}

fn print(text: &str, code: u8) -> ExitCode {
    let ending: &str = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    let mut out = std::io::stdout().lock();
    match write!(out, "{text}{ending}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            complain(&format!("error: cannot write the result: {error}"), 1)
        }
        _ => ExitCode::from(code),
    }
}

fn complain(text: &str, code: u8) -> ExitCode {
    let _ = writeln!(std::io::stderr(), "{text}");
    ExitCode::from(code)
}

/// The inputs that [`Script::run`] is given, one by one.
pub fn inputs<const N: usize>(values: Vec<Value>) -> [Value; N] {
    let mut values = values.into_iter();
    std::array::from_fn(|_| values.next().unwrap_or_default())
}
