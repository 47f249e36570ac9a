//! `.env` files, as Node reads them.
//!
//! The `dotenvy` crate expands `$` in values, which would change a key that has one.

use crate::encoding::decode;
use crate::{Dict, Str};

/// What a `.env` file sets.
#[derive(Default)]
pub struct Dotenv {
    /// The last value of each name.
    pub values: Dict<Str>,
    /// The lines that set nothing, and are neither blank nor comments.
    pub skipped: Vec<usize>,
}

impl Dotenv {
    /// The variables in a file's `bytes`.
    ///
    /// # Errors
    ///
    /// Why they are no text.
    pub fn read(bytes: &[u8]) -> Result<Dotenv, String> {
        let text = decode(bytes)
            .map_err(|fault| format!("in line {}, {}", fault.before.matches('\n').count() + 1, fault.reason))?;
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let (mut file, mut rest, mut number) = (Dotenv::default(), text.as_str(), 1);
        while !rest.is_empty() {
            let mut length = line_length(rest);
            let line = rest[..length].trim();
            match assignment(&rest[..length]) {
                Some((name, start)) => {
                    let (value, own) = value(&rest[start..]);
                    file.values.insert(name, value.into());
                    length = start + own;
                }
                None if line.is_empty() || line.starts_with('#') => {}
                None => file.skipped.push(number),
            }
            number += rest[..length].matches('\n').count() + 1;
            rest = rest.get(length + 1..).unwrap_or_default();
        }
        Ok(file)
    }
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The name that a `line` sets, and where its value starts.
fn assignment(line: &str) -> Option<(&str, usize)> {
    let start = line.trim_start();
    let exported =
        start.strip_prefix("export").filter(|rest| rest.starts_with(char::is_whitespace)).map(str::trim_start);
    let start = exported.filter(|rest| !rest.starts_with('=')).unwrap_or(start);
    let length = start.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(byte)).count();
    let (name, after) = start.split_at(length);
    let value = after.trim_start().strip_prefix('=').or_else(|| after.strip_prefix(": "))?.trim_start();
    (length > 0).then_some((name, line.len() - value.len()))
}

/// The value that a `text` starts with, and the length of the lines that it takes.
fn value(text: &str) -> (String, usize) {
    let line = &text[..line_length(text)];
    let quoted = text.chars().next().filter(|first| matches!(first, '"' | '\'' | '`')).and_then(|quote| {
        let ends_line = |at: &usize| {
            text[at + 1..].chars().find(|own| !matches!(own, ' ' | '\t')).is_none_or(|own| matches!(own, '\n' | '#'))
        };
        let mut quotes = text.match_indices(quote).skip(1).map(|(at, _)| at);
        // A quote that is inside the value keeps it from going past its own line.
        let end =
            quotes.find(|at| ends_line(at) || (*at > line.len() && !text[..*at].ends_with('\\'))).filter(ends_line)?;
        let inside = &text[1..end];
        let value = if quote == '"' { inside.replace("\\n", "\n").replace("\\r", "\r") } else { inside.to_owned() };
        Some((value, end + line_length(&text[end..])))
    });
    quoted.unwrap_or_else(|| (line.split('#').next().unwrap_or_default().trim().to_owned(), line.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_out_as_they_were_meant() {
        let text = "\u{feff}# keys\r\nA=1\nexport B = two words # note\nC=\"a#b\\nc\" # note\nD='$HOME\\n'\nE=\"x\ny\"\n\
                    junk\nF=\nG: 7\nH=\"open\nI=\"{\"a\":1}\"\nA=p$ss=";
        let file = Dotenv::read(text.as_bytes()).unwrap();
        let pairs = Vec::from_iter(file.values.iter().map(|(name, value)| format!("{name}={value}")));
        let meant =
            ["A=p$ss=", "B=two words", "C=a#b\nc", "D=$HOME\\n", "E=x\ny", "F=", "G=7", "H=\"open", "I={\"a\":1}"];
        assert_eq!((pairs, file.skipped), (meant.map(String::from).to_vec(), vec![8]));
    }
}
