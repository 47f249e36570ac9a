//! A document that opens with YAML between two `---` lines.

use super::{in_lines, with_line_feeds, yaml};
use crate::error::{Error, Result};
use crate::run::Run;
use crate::{Dict, Limits, Str, Value};

/// `parse_frontmatter`: a `record` of `meta` and `body`, both empty if there is no frontmatter.
pub fn parse_frontmatter<R>(run: &Run<'_>, text: &Str, record: impl FnOnce(Dict, Str) -> R) -> Result<R> {
    let text: Str = in_lines(text);
    Ok(match split(&text) {
        Some((meta, body)) => record(mapping(meta, run.limits())?, with_line_feeds(&text, body)),
        None => record(Dict::new(), Str::new()),
    })
}

/// The YAML, and the trimmed text after it.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    let (opening, rest): (&str, &str) = text.trim_start().split_once('\n')?;
    if opening.trim_end() != "---" {
        return None;
    }
    let mut length: usize = 0;
    for line in rest.split_inclusive('\n') {
        if line.trim_end() == "---" {
            return Some((&rest[..length], rest[length + line.len()..].trim()));
        }
        length += line.len();
    }
    None
}

/// The keys of a YAML mapping. Models leave colons and quotes in plain values, which YAML
/// forbids; if every line is `key: text`, each is then read by itself. A non-breaking space after
/// a colon counts as a space only where the text is no mapping as it stands.
pub(super) fn mapping(text: &str, limits: &Limits) -> Result<Dict> {
    let malformed: yaml::Malformed = match yaml::parse(text, limits)? {
        Ok(Value::Dict(entries)) => return Ok(entries),
        _ if text.contains(":\u{a0}") => return mapping(&text.replace(":\u{a0}", ": "), limits),
        Ok(other) if !other.is_truthy() => return Ok(Dict::new()),
        Ok(other) => {
            return Err(Error::type_error(format_args!("expected YAML keys and values, got a {}", other.kind())));
        }
        Err(malformed) => malformed,
    };
    let mut entries: Dict = Dict::new();
    for line in text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')) {
        let Some((key, value)) = key_and_value(line) else { return Err(malformed.into()) };
        let alone: Option<Value> = yaml::parse(line, limits)?.ok().and_then(|entry| entry.get(key).cloned());
        entries.insert(key, alone.unwrap_or_else(|| value.into()));
    }
    Ok(entries)
}

pub(super) fn key_and_value(line: &str) -> Option<(&str, &str)> {
    let (key, value): (&str, &str) = line.split_once(':')?;
    let is_key: bool = key.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && key.chars().all(|character| character.is_alphanumeric() || matches!(character, '_' | '-'));
    (is_key && (value.is_empty() || value.starts_with([' ', '\t', '\u{a0}']))).then(|| (key, value.trim()))
}
