//! An executable's command line: `[SCRIPT] [--json] [--timeout TIME] [--memory SIZE] [--var NAME=VALUE]... [--] [ARG]...`.
//!
//! A handler has a flag for each parameter instead, which outranks an option of its name. `--rill-NAME` is always the option.

use std::path::PathBuf;
use std::time::Duration;

use super::Script;
use super::help::{help, usage};
use crate::error::{Error, Result};
use crate::ops::json::Writer;
use crate::ops::types::{default_of, matches, validate};
use crate::value::{Field, Shape};
use crate::{Code, Kind, Limits, List, Value};

/// One of the `args` in a script's frontmatter.
pub type Argument = Field;

pub(super) struct Invocation<'a> {
    pub(super) script: &'a Script,
    /// All but `$ENV`.
    pub(super) inputs: Vec<Value>,
    pub(super) timeout: Option<Duration>,
    pub(super) memory: Option<usize>,
    pub(super) folder: PathBuf,
    pub(super) keeping: Option<Keeping>,
}

/// `--journal`, or `--replay`.
pub(super) struct Keeping {
    pub path: PathBuf,
    pub is_replay: bool,
}

pub(super) enum Usage {
    Help(String),
    Wrong { error: Error, usage: String },
}

#[derive(Default)]
struct Words {
    named: Vec<(String, String)>,
    positional: Vec<String>,
    timeout: Option<Duration>,
    memory: Option<usize>,
    folder: PathBuf,
    keeping: Option<Keeping>,
    wants_help: bool,
}

pub(super) fn parse(scripts: &[Script], words: Vec<String>) -> std::result::Result<Invocation<'_>, Usage> {
    let wrong = |error: Error, script: Option<&Script>| Usage::Wrong { error, usage: usage(scripts, script) };
    let only = if let [only] = scripts { Some(only) } else { None };
    let mut words: Words = sort(words, flags_of(scripts).as_deref()).map_err(|error| wrong(error, only))?;
    let name: Option<String> = (only.is_none() && !words.positional.is_empty()).then(|| words.positional.remove(0));
    let script = only.or_else(|| scripts.iter().find(|script| Some(script.name) == name.as_deref()));
    if words.wants_help {
        return Err(Usage::Help(help(scripts, script)));
    }
    let Some(script) = script else {
        let message = name.map_or("name the script to run".to_owned(), |name| format!("there is no script `{name}`"));
        return Err(Usage::Wrong { error: Error::type_error(message), usage: help(scripts, None) });
    };
    if words.keeping.is_some() && !script.is_durable {
        let message = "this executable cannot keep a journal; build it with `rillc build --durable`";
        return Err(wrong(Error::new(Code::AbilityOff, message), Some(script)));
    }
    let inputs = inputs(script, &words).map_err(|error| wrong(error, Some(script)))?;
    Ok(Invocation {
        script,
        inputs,
        timeout: words.timeout,
        memory: words.memory,
        folder: words.folder,
        keeping: words.keeping,
    })
}

/// The parameters of the handler, if that is what the `scripts` are.
fn flags_of(scripts: &[Script]) -> Option<Vec<Argument>> {
    if let [only] = scripts { only.is_handler().then(only.arguments) } else { None }
}

/// The parameter that a `word` is the flag of. It can have `-` for `_`.
pub(super) fn parameter_for<'a>(word: &str, flags: &'a [Argument]) -> Option<&'a Argument> {
    let name = word.strip_prefix("--")?.replace('-', "_");
    flags.iter().find(|flag| flag.name == name.as_str())
}

/// Whether a flag needs no value.
pub(super) fn is_switch(flag: &Argument) -> bool {
    *flag.ty.shape() == Shape::Kind(Kind::Bool)
}

pub(super) fn wants_json(scripts: &[Script], words: &[String]) -> bool {
    let is_taken = flags_of(scripts).is_some_and(|flags| parameter_for("--json", &flags).is_some());
    words.iter().take_while(|word| *word != "--").any(|word| word == "--rill-json" || (word == "--json" && !is_taken))
}

fn sort(words: Vec<String>, flags: Option<&[Argument]>) -> Result<Words> {
    let (mut sorted, mut has_options) = (Words::default(), true);
    let mut words = words.into_iter().peekable();
    while let Some(word) = words.next() {
        let (name, attached): (&str, Option<&str>) =
            word.split_once('=').map_or((&word, None), |(name, value)| (name, Some(value)));
        if let Some(flag) = flags.and_then(|flags| parameter_for(name, flags)) {
            let is_flag = |next: &String| {
                next.split('=').next().zip(flags).and_then(|(name, all)| parameter_for(name, all)).is_some()
            };
            let value = attached.map(str::to_owned).or_else(|| match is_switch(flag) {
                true => words.next_if(|next| next == "true" || next == "false").or_else(|| Some("true".to_owned())),
                false => words
                    .next_if(|next| !is_flag(next))
                    .or_else(|| (*flag.ty.shape() == Shape::Any).then(|| "true".to_owned())),
            });
            let value = value.ok_or_else(|| Error::type_error(format_args!("`{name}` needs a value")))?;
            if sorted.named.iter().any(|(earlier, _)| flag.name == earlier.as_str()) {
                return Err(Error::type_error(format_args!("`{name}` is given twice")));
            }
            sorted.named.push((flag.name.to_string(), value));
            continue;
        }
        let mut value = || attached.map(str::to_owned).or_else(|| words.next()).unwrap_or_default();
        let option = name.strip_prefix("--rill-").or(name.strip_prefix("--")).filter(|_| has_options);
        match (option, attached) {
            (Some("var"), _) => sorted.named.push(assignment(&value())?),
            (Some("timeout"), _) => sorted.timeout = Some(duration(&value())?),
            (Some("memory"), _) => sorted.memory = Some(size(&value())?),
            (Some(which @ ("journal" | "replay")), _) => {
                let keeping = Keeping { path: value().into(), is_replay: which == "replay" };
                if keeping.path.as_os_str().is_empty() || sorted.keeping.replace(keeping).is_some() {
                    return Err(Error::type_error("give one file, after either `--journal` or `--replay`"));
                }
            }
            (Some("folder"), _) if name != "--folder" => sorted.folder = value().into(),
            (Some(""), None) if flags.is_some() => has_options = false,
            (Some(""), None) => sorted.positional.extend(&mut words),
            (Some("json"), None) => {}
            _ if matches!(word.as_str(), "--help" | "--rill-help" | "-h") => sorted.wants_help = true,
            _ if let Some(flags) = flags => {
                let known = Vec::from_iter(flags.iter().map(|flag| format!("--{}", flag.name))).join(", ");
                let known = if flags.is_empty() { "takes none".to_owned() } else { format!("takes {known}") };
                let what = if word.starts_with('-') {
                    format!("unknown flag `{name}`")
                } else {
                    format!("`{word}` follows no flag")
                };
                return Err(Error::type_error(format_args!("{what}; the handler {known}")));
            }
            _ if word.starts_with("--") => {
                return Err(Error::type_error(format_args!(
                    "unknown option `{word}`; to pass it to the script, put `--` before it"
                )));
            }
            _ => sorted.positional.push(word),
        }
    }
    Ok(sorted)
}

fn duration(word: &str) -> Result<Duration> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds =
        units.iter().find_map(|(unit, seconds)| Some(word.strip_suffix(unit)?.parse::<f64>().ok()? * seconds));
    let time = seconds.filter(|seconds| *seconds > 0.0).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| {
        Error::type_error(format_args!("`--timeout` takes a time such as 30, 500ms, 5m or 1h, not `{word}`"))
    })
}

/// As most tools have it, `M`, `MB` and `MiB` are all 2^20 bytes.
fn size(word: &str) -> Result<usize> {
    let (count, unit) = word.split_at(word.find(|own: char| own.is_ascii_alphabetic()).unwrap_or(word.len()));
    let units = [["", "b", "b"], ["k", "kb", "kib"], ["m", "mb", "mib"], ["g", "gb", "gib"], ["t", "tb", "tib"]];
    let power = units.iter().position(|names| names.iter().any(|name| name.eq_ignore_ascii_case(unit)));
    let bytes = count.trim().parse::<f64>().ok().zip(power).map(|(count, power)| count * 1024_f64.powi(power as i32));
    bytes
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or_else(|| Error::type_error(format_args!("`--memory` takes a size such as 512M or 2G, not `{word}`")))
}

fn assignment(word: &str) -> Result<(String, String)> {
    let (name, value) = word.split_once('=').ok_or_else(|| Error::type_error("`--var` takes NAME=VALUE"))?;
    Ok((name.to_owned(), value.to_owned()))
}

/// Positional words fill, in order, the arguments that `--var` has not. `$ARGS` has them all.
fn inputs(script: &Script, words: &Words) -> Result<Vec<Value>> {
    let declared: Vec<Argument> = (script.arguments)();
    let title = |argument: &Argument| match script.is_handler() {
        true => format!("flag `--{}`", argument.name),
        false => format!("argument `{}`", argument.name),
    };
    if let Some((name, _)) = words.named.iter().find(|(name, _)| !declared.iter().any(|own| own.name == name.as_str()))
    {
        return Err(Error::type_error(format_args!("the script's frontmatter declares no argument `{name}`")));
    }
    let mut positional = words.positional.iter();
    let mut inputs: Vec<Value> = Vec::new();
    for argument in &declared {
        let named = words.named.iter().rfind(|(name, _)| argument.name == name.as_str()).map(|(_, word)| word);
        inputs.push(match named.or_else(|| positional.next()) {
            Some(word) => read(word, argument, &title(argument))?,
            None => {
                default_of(argument).ok_or_else(|| Error::type_error(format_args!("missing {}", title(argument))))?
            }
        });
    }
    inputs.push(words.positional.iter().map(|word| Value::from(word.as_str())).collect::<List>().into());

    Ok(inputs)
}

/// A word is a string where the type allows one, and otherwise JSON.
fn read(word: &str, argument: &Argument, title: &str) -> Result<Value> {
    let text: Value = word.into();
    let is_decimal = !word.is_empty() && crate::ops::number::decimal_length(word) == word.len();
    let value = match argument.ty.shape() {
        _ if matches(&text, &argument.ty) => text,
        Shape::Kind(Kind::Number) | Shape::Integer if is_decimal => crate::ops::number::read(word),
        _ => crate::ops::json::parse(&word.into(), Writer::Unknown, &Limits::DEFAULT)?.unwrap_or(text),
    };
    validate(value, &argument.ty, title)
}
