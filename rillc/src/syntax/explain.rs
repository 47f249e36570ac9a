//! Parse errors in the script's own terms, with a fix for the habits that newcomers bring.

use rill_runtime::Code;

use super::ParseError;
use super::foreign::{dict_in_braces, keyword_help};
use super::layout::Line;
use super::strings::BRACE_HELP;
use super::token::{Lexeme, Token};
use crate::Edition;
use crate::diagnostic::{Report, listed};
use crate::source::{File, Span};
use crate::syntax::second;

/// The grammar's terminals that are worth naming, with their names.
const EXPECTATIONS: [(&str, &str); 13] = [
    ("number", "an expression"),
    ("key:", "a `name:`"),
    ("->", "`->`"),
    ("+", "an operator"),
    (",", "`,`"),
    ("slice:", "`:`"),
    (")", "`)`"),
    ("]", "`]`"),
    ("}", "`}`"),
    ("interpolation}", "`}`"),
    ("angle>", "`>`"),
    ("close|", "`|`"),
    ("line break", "a new line"),
];

struct Mistake<'a> {
    lexemes: &'a [Lexeme],
    /// The position of the token that the parser could not take.
    at: usize,
    file: &'a File,
    edition: Edition,
}

pub(super) fn parse_error(error: &ParseError, line: &Line, file: &File, edition: Edition) -> Report {
    let lexemes: &[Lexeme] = &line.lexemes;
    let (found, expected): (Option<(u32, &Token)>, &[String]) = match error {
        ParseError::UnrecognizedToken { token: (start, token, _), expected } => (Some((*start, token)), expected),
        ParseError::ExtraToken { token: (start, token, _) } => (Some((*start, token)), &[]),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => (None, &[]),
    };
    let is_found = |lexeme: &Lexeme| found == Some((lexeme.span.start, &lexeme.token));
    let mistake = Mistake { lexemes, at: lexemes.iter().position(is_found).unwrap_or(lexemes.len()), file, edition };
    let wanted = describe(expected);
    mistake.known(&wanted).unwrap_or_else(|| mistake.unexpected(&wanted))
}

fn describe(expected: &[String]) -> String {
    let expects = |terminal: &str| {
        expected.iter().any(|own| own.strip_prefix('"').and_then(|own| own.strip_suffix('"')) == Some(terminal))
    };
    if expects("number") {
        return "an expression".to_owned();
    }
    if expects("type(") {
        return "a type".to_owned();
    }
    if expects("$name") {
        return if expects("*<") { "a `$variable` or `_`" } else { "a name" }.to_owned();
    }
    if expects("name") {
        return "a parameter's name".to_owned();
    }
    let mut names: Vec<&str> =
        EXPECTATIONS.iter().filter(|(terminal, _)| expects(terminal)).map(|(_, name)| *name).collect();
    names.dedup();
    if names.is_empty() { "the end of the statement".to_owned() } else { listed(&names, "or") }
}

impl Mistake<'_> {
    fn token(&self, position: Option<usize>) -> Option<&Token> {
        self.lexemes.get(position?).map(|lexeme| &lexeme.token)
    }

    fn found(&self) -> Option<&Token> {
        self.token(Some(self.at))
    }

    fn before(&self, distance: usize) -> Option<&Token> {
        self.token(self.at.checked_sub(distance))
    }

    fn span(&self) -> Span {
        self.lexemes.get(self.at).map_or(self.lexemes[self.lexemes.len() - 1].span, |lexeme| lexeme.span)
    }

    fn text(&self, span: Span) -> &str {
        &self.file.text[self.file.range(span)]
    }

    fn error(&self, message: impl Into<String>) -> Report {
        Report::error(Code::UnexpectedToken, self.span(), message)
    }

    fn unexpected(&self, wanted: &str) -> Report {
        let text = self.text(self.span());
        let found = match self.found() {
            None => return self.error(format!("expected {wanted} after `{text}`")),
            Some(Token::LineBreak) => "the end of the line".to_owned(),
            Some(Token::End) => "the end of the expression".to_owned(),
            Some(Token::String(_) | Token::StringStart) => "a string".to_owned(),
            Some(_) => format!("`{text}`"),
        };
        let report = self.error(format!("expected {wanted}, found {found}"));
        match self.open_interpolation() {
            Some(brace) => report.related(brace, "this starts an interpolation").help(BRACE_HELP),
            None => report,
        }
    }

    fn open_interpolation(&self) -> Option<Span> {
        let mut open: Vec<Span> = Vec::new();
        for lexeme in &self.lexemes[..self.at] {
            match lexeme.token {
                Token::InterpolationStart => open.push(lexeme.span),
                Token::InterpolationEnd => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }

    /// The tokens of the innermost statement that holds the mistake.
    fn statement(&self) -> (usize, usize) {
        let start = self.lexemes[..self.at]
            .iter()
            .rposition(|lexeme| matches!(lexeme.token, Token::LineBreak | Token::OpenBrace));
        let mut depth = 0;
        let length = self.lexemes[self.at..].iter().position(|lexeme| {
            depth += isize::from(lexeme.token == Token::OpenBrace) - isize::from(lexeme.token == Token::CloseBrace);
            depth < 0 || (depth == 0 && lexeme.token == Token::LineBreak)
        });
        (start.map_or(0, |before| before + 1), length.map_or(self.lexemes.len(), |length| self.at + length))
    }

    fn known(&self, wanted: &str) -> Option<Report> {
        if let Some(report) = self.foreign_number() {
            return Some(report);
        }
        if self.open_interpolation().is_some() {
            return None;
        }
        if self.edition == Edition::Second
            && let Some(report) = second::known_mistake(self.unexpected(wanted), self.lexemes, self.at, self.file)
        {
            return Some(report);
        }
        if let Some(braces) = self.braces_of_dict() {
            return Some(dict_in_braces(self.unexpected(wanted), braces));
        }
        match (self.before(1), self.found()) {
            (_, Some(Token::Assign)) => Some(self.assignment()),
            (Some(Token::OpenBrace), Some(Token::CloseBrace)) => Some(
                Report::syntax(self.lexemes[self.at - 1].span.to(self.span()), "a block cannot be empty")
                    .help("an empty dict is `[:]`"),
            ),
            (Some(Token::OpenParameters | Token::Comma), Some(Token::Variable(name)))
                if wanted.contains("parameter") =>
            {
                Some(self.unexpected(wanted).fix("a parameter is declared without `$`", self.span(), name.as_str()))
            }
            (Some(Token::CloseParen), Some(Token::OpenBrace)) if self.old_conditional().is_some() => {
                self.old_conditional()
            }
            (Some(Token::Bang), Some(Token::Break | Token::Return))
                if self.edition == Edition::First && self.statement().0 + 1 == self.at =>
            {
                Some(self.unexpected(wanted).help("an else on a line of its own is indented deeper than its statement"))
            }
            _ => self.foreign_keyword().map(|help| self.unexpected(wanted).help(help)),
        }
    }

    /// `1e3`, `1_000` and `0x10`, each of which is read as a number and then a name.
    fn foreign_number(&self) -> Option<Report> {
        /// The digits of `1e300` would help nobody.
        const LONGEST_FIX: usize = 30;
        let (Token::Number(_), Token::Name(suffix)) = self.before(1).zip(self.found())? else { return None };
        let adjacent = |position: usize| {
            let lexeme = self.lexemes.get(position)?;
            (self.lexemes[position - 1].span.end == lexeme.span.start).then_some(&lexeme.token)
        };
        adjacent(self.at)?;
        let more = match (adjacent(self.at + 1), adjacent(self.at + 2)) {
            (Some(Token::Plus | Token::Minus), Some(Token::Number(_))) if suffix.eq_ignore_ascii_case("e") => 2,
            (Some(Token::Position(_)), _) => 1,
            _ => 0,
        };
        let span = self.lexemes[self.at - 1].span.to(self.lexemes[self.at + more].span);
        let digits = self.text(span).replace('_', "").to_lowercase();
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| digits.starts_with(prefix));
        let plain = match radix {
            Some((_, radix)) => u64::from_str_radix(&digits[2..], radix).ok()?.to_string(),
            None if digits.contains('e') => digits.parse::<f64>().ok()?.to_string(),
            None => digits.parse::<f64>().ok().map(|_| digits)?,
        };
        let report = Report::error(Code::UnexpectedToken, span, "a number is written with digits and a point only");
        Some(match plain.len() <= LONGEST_FIX && plain != "inf" {
            true => report.fix("write it out", span, plain),
            false => report.help("`pow` in `use<core:math>` makes large and small numbers"),
        })
    }

    /// The braces around the mistake, if they open with `key:` and hold one statement or a list.
    fn braces_of_dict(&self) -> Option<Span> {
        let depth_of = |lexeme: &Lexeme| {
            isize::from(lexeme.token == Token::OpenBrace) - isize::from(lexeme.token == Token::CloseBrace)
        };
        let mut depth = 0;
        let opening = self.lexemes[..self.at].iter().rposition(|lexeme| {
            depth += depth_of(lexeme);
            depth > 0
        })?;
        let length = self.lexemes[opening + 1..].iter().position(|lexeme| {
            depth += depth_of(lexeme);
            depth == 0
        })?;
        let is_first_statement = self.lexemes[opening..self.at].iter().all(|lexeme| lexeme.token != Token::LineBreak);
        match (self.token(Some(opening + 1))?, self.token(Some(opening + 2))?) {
            (Token::Name(_) | Token::String(_), Token::Colon) if is_first_statement => {
                Some(self.lexemes[opening].span.to(self.lexemes[opening + 1 + length].span))
            }
            _ => None,
        }
    }

    fn assignment(&self) -> Report {
        let report = self.error("rill has no `=`");
        let (start, end) = self.statement();
        let is_declaration = |word: &str| matches!(word, "let" | "const" | "var");
        let starts_statement = self.at == start + 1
            || (self.at == start + 2 && matches!(self.before(2), Some(Token::Name(word)) if is_declaration(word)));
        match self.before(1) {
            Some(Token::Name(name) | Token::Variable(name)) if starts_statement && end > self.at + 1 => {
                let last = self.lexemes[end - 1].span;
                let value = self.text(self.lexemes[self.at + 1].span.to(last));
                report.fix(
                    "a value is piped into a variable",
                    self.lexemes[start].span.to(last),
                    format!("{value} {} ${name}", if self.edition == Edition::First { "->" } else { "=>" }),
                )
            }
            _ => report.fix("compare with `==`, or capture with `value -> $name`", self.span(), "=="),
        }
    }

    /// `?(condition) { … }`
    fn old_conditional(&self) -> Option<Report> {
        let mut depth = 0;
        let opening = self.lexemes[..self.at].iter().rposition(|lexeme| {
            depth += isize::from(lexeme.token == Token::CloseParen) - isize::from(lexeme.token == Token::OpenParen);
            depth == 0
        })?;
        let question = self.lexemes.get(opening.checked_sub(1)?).filter(|lexeme| lexeme.token == Token::Question)?;
        let condition = self.lexemes[opening].span.to(self.lexemes[self.at - 1].span);
        let written = question.span.to(condition);
        let report = Report::syntax(written, "this is an older form of conditional");
        Some(report.fix("the condition goes before the `?`", written, format!("{} ?", self.text(condition))))
    }

    fn foreign_keyword(&self) -> Option<&'static str> {
        let (start, _) = self.statement();
        let help = |token: Option<&Token>| match token? {
            Token::Name(word) => keyword_help(word),
            Token::Return => Some("a value is returned with `value -> return`"),
            _ => None,
        };
        help(self.token(Some(start))).or_else(|| help(self.found())).or_else(|| help(self.before(1)))
    }
}
