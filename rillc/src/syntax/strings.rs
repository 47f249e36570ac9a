//! The scanner's modes for quoted strings, heredocs, and the code in their `{…}`.

use super::scanner::{Scanner, name_length};
use super::token::Token;
use super::{MOST_NESTING, too_deep};
use crate::diagnostic::Report;
use crate::source::Span;

pub(super) const BRACE_HELP: &str =
    "in a string `{` starts an interpolation; write `{{` and `}}` for the braces themselves";

/// The tokens of one string so far.
struct Pieces {
    start: usize,
    first_lexeme: usize,
    text: String,
    text_start: usize,
}

impl Scanner<'_> {
    /// A string that opens and closes with `quote`, which is `\"` only inside another string.
    pub(super) fn quoted(&mut self, quote: &str) -> Result<(), Report> {
        let mut pieces = self.open_string(quote.len());
        while !self.rest().starts_with(quote) {
            let read = match self.rest().chars().next() {
                None | Some('\n') => {
                    Err(Report::syntax(self.span(pieces.start, self.at), "this string is never closed").help(
                        "a string ends on the line where it starts; use `\\n` or a heredoc (`<<END`) for more lines",
                    ))
                }
                Some('\\') => {
                    self.escape(&mut pieces.text);
                    Ok(())
                }
                Some(_) => self.piece(&mut pieces, false),
            };
            if let Err(report) = read {
                self.lexemes.truncate(pieces.first_lexeme);
                self.at = pieces.start;
                return Err(report);
            }
        }
        self.close_string(pieces, quote.len());
        Ok(())
    }

    /// `"""…"""`, which has no escapes, and drops a line break at its start.
    pub(super) fn triple_quoted(&mut self) -> Result<(), Report> {
        const QUOTES: &str = "\"\"\"";
        let opening = self.span(self.at, self.at + QUOTES.len());
        let mut pieces = self.open_string(QUOTES.len() + usize::from(self.rest()[QUOTES.len()..].starts_with('\n')));
        let mut read = Ok(());
        while read.is_ok() && !self.rest().starts_with(QUOTES) {
            read = match self.rest() {
                "" => Err(Report::syntax(opening, "this string is never closed")),
                _ => self.piece(&mut pieces, true),
            };
        }
        match read {
            Ok(()) => self.close_string(pieces, QUOTES.len()),
            Err(report) => {
                self.lexemes.truncate(pieces.first_lexeme);
                self.reports.push(report);
                self.at = pieces.start + QUOTES.len();
                self.take(Token::Invalid, self.rest().find(QUOTES).map_or(self.rest().len(), |end| end + QUOTES.len()));
            }
        }
        Ok(())
    }

    pub(super) fn heredoc(&mut self) -> Result<(), Report> {
        let rest = self.rest();
        let delimiter: &str = &rest[2..2 + name_length(&rest[2..])];
        let opening = self.span(self.at, self.at + 2 + delimiter.len());
        let mut length = (self.line_length() + 1).min(rest.len());
        let after = rest[2 + delimiter.len()..length].trim();
        if !after.is_empty() && !after.starts_with('#') {
            let report = Report::syntax(opening, "a heredoc's text starts on the next line");
            self.reports.push(report.help(format!("move `{after}` to after the closing `{delimiter}`")));
        }
        let mut pieces = self.open_string(length);
        let mut lines = rest[length..].split_inclusive('\n');
        let is_closed = lines.any(|line| {
            let is_delimiter = line.trim_end() == delimiter;
            length += if is_delimiter { 0 } else { line.len() };
            is_delimiter
        });
        let whole = self.text;
        self.text = &whole[..pieces.start + length];
        let mut read = if is_closed { Ok(()) } else { Err(unclosed_heredoc(opening, delimiter)) };
        while read.is_ok() && self.at < self.text.len() {
            read = self.piece(&mut pieces, true);
        }
        (self.at, self.text) = (self.text.len(), whole);
        let closing = if is_closed { delimiter.len() } else { 0 };
        match read {
            Ok(()) => self.close_string(pieces, closing),
            Err(report) => {
                self.lexemes.truncate(pieces.first_lexeme);
                self.reports.push(report);
                self.take(Token::Invalid, closing);
            }
        }
        Ok(())
    }

    fn open_string(&mut self, length: usize) -> Pieces {
        let (start, first_lexeme) = (self.at, self.lexemes.len());
        self.take(Token::StringStart, length);
        Pieces { start, first_lexeme, text: String::new(), text_start: self.at }
    }

    fn close_string(&mut self, mut pieces: Pieces, length: usize) {
        if self.lexemes.len() == pieces.first_lexeme + 1 {
            self.lexemes.pop();
            self.at += length;
            self.push(Token::String(pieces.text.into()), pieces.start);
        } else {
            self.flush(&mut pieces);
            self.take(Token::StringEnd, length);
        }
    }

    fn flush(&mut self, pieces: &mut Pieces) {
        if !pieces.text.is_empty() {
            self.push(Token::StringText(std::mem::take(&mut pieces.text).into()), pieces.text_start);
        }
    }

    /// One character, one doubled brace, or one interpolation.
    fn piece(&mut self, pieces: &mut Pieces, is_multiline: bool) -> Result<(), Report> {
        let rest = self.rest();
        let character = rest.chars().next().unwrap_or_default();
        let is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
        if character == '{' && !is_doubled {
            self.flush(pieces);
            self.open_strings += 1;
            let read = self.interpolation(is_multiline);
            self.open_strings -= 1;
            pieces.text_start = self.at;
            return read;
        }
        pieces.text.push(character);
        self.at += character.len_utf8() + usize::from(is_doubled);
        Ok(())
    }

    fn interpolation(&mut self, is_multiline: bool) -> Result<(), Report> {
        let brace = self.span(self.at, self.at + 1);
        if self.open_strings > MOST_NESTING {
            return Err(too_deep(brace));
        }
        let unclosed = || Report::syntax(brace, "this `{` is never closed").fix(BRACE_HELP, brace, "{{");
        self.take(Token::InterpolationStart, 1);
        let mut open_blocks = 0;
        loop {
            if !self.skip_space() || (!is_multiline && self.rest().starts_with('\n')) {
                return Err(unclosed());
            }
            match self.rest().as_bytes()[0] {
                b'}' if open_blocks == 0 => break,
                b'}' => open_blocks -= 1,
                b'{' => open_blocks += 1,
                _ => {}
            }
            let is_quote = self.rest().starts_with('"');
            match self.token() {
                // The quote that was to end the outer string has opened an inner one.
                Err(report) if is_quote && report.span.start == self.span(self.at, self.at).start => {
                    return Err(unclosed());
                }
                Err(report) if !report.has_help() && self.open_strings == 1 => {
                    return Err(report.related(brace, "").help(BRACE_HELP));
                }
                other => other?,
            }
        }
        self.take(Token::InterpolationEnd, 1);
        Ok(())
    }

    fn escape(&mut self, text: &mut String) {
        let escaped = self.rest()[1..].chars().next().filter(|next| *next != '\n');
        let span = self.span(self.at, self.at + 1 + escaped.map_or(0, char::len_utf8));
        self.at += (span.end - span.start) as usize;
        match escaped {
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some(same @ ('\\' | '"')) => text.push(same),
            Some(other) => {
                text.extend(['\\', other]);
                let report = Report::syntax(span, format!("unknown escape `\\{other}`"));
                self.reports.push(match other {
                    '{' | '}' => report.fix("a brace is escaped by doubling it", span, format!("{other}{other}")),
                    _ => report.fix("a backslash, as in a regular expression, is written twice", span.at_start(), "\\"),
                });
            }
            None => {}
        }
    }
}

fn unclosed_heredoc(opening: Span, delimiter: &str) -> Report {
    Report::syntax(opening, "this heredoc is never closed")
        .help(format!("end it with a line that is `{delimiter}` alone, not indented"))
}
