//! The tokens that the second edition adds.

use crate::diagnostic::Report;
use crate::source::Edition;
use crate::syntax::scanner::{Scanner, name_length};
use crate::syntax::token::Token;

impl Scanner<'_> {
    /// Reads a token, unless both editions read it alike.
    pub(in crate::syntax) fn second_token(&mut self) -> Result<bool, Report> {
        let rest = self.rest();
        let (token, length) = match rest.as_bytes() {
            [b'=', b'>', ..] => (Token::Capture, 2),
            [b'.', b'.', b'.', ..] => (Token::Ellipsis, 3),
            [b'.', b'!', ..] => {
                (Token::Status(rest[2..2 + name_length(&rest[2..])].into()), 2 + name_length(&rest[2..]))
            }
            [b'.', b'?', ..] if name_length(&rest[2..]) == 0 && !rest[2..].starts_with(['$', '(', '{']) => {
                (Token::IsValid, 2)
            }
            [b'#', ..] => (Token::Atom(rest[1..self.atom_length()].into()), self.atom_length()),
            [b'"', b'"', b'"', ..] if self.open_strings == 0 => return self.triple_quoted().map(|()| true),
            [b'"', b'"', b'"', ..] => {
                let report =
                    Report::syntax(self.span(self.at, self.at + 3), "an interpolation cannot hold triple quotes");
                return Err(report.help("capture the inner string in a variable first"));
            }
            [b'<', b'<', ..] if name_length(&rest[2..]) > 0 => {
                let report = Report::syntax(self.span(self.at, self.at + 2), "a heredoc is a form of edition 0.0.1");
                self.reports.push(report.help("a string of several lines stands between `\"\"\"` and `\"\"\"`"));
                return Ok(false);
            }
            _ => return Ok(false),
        };
        self.take(token, length);
        Ok(true)
    }

    /// That of the atom at the `#` here, or 0 if this starts a comment.
    pub(in crate::syntax) fn atom_length(&self) -> usize {
        let (word, after) = self.rest()[1..].split_at(name_length(&self.rest()[1..]));
        let is_operand = || match self.lexemes.last().map(|last| &last.token) {
            None | Some(Token::LineBreak | Token::OpenBrace) => {
                after.trim_start_matches(' ').starts_with(['-', '=', '!', '}', ':'])
            }
            Some(previous) => !previous.ends_operand(),
        };
        let is_loud = word.starts_with(|first: char| first.is_ascii_uppercase())
            && !word.contains(|own: char| own.is_ascii_lowercase());
        if self.edition == Edition::Second && (is_loud || (word == "ok" && is_operand())) { 1 + word.len() } else { 0 }
    }
}
