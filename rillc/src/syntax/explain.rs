//! Parse errors in the script's own terms, with a fix for the habits that newcomers bring.

use rill_runtime::Code;

use super::ParseError;
use super::layout::Line;
use super::strings::BRACE_HELP;
use super::token::{Lexeme, Token};
use crate::diagnostic::{Report, listed};
use crate::source::{File, Span};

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
}

pub(super) fn parse_error(error: &ParseError, line: &Line, file: &File) -> Report {
    let lexemes: &[Lexeme] = &line.lexemes;
    let (found, expected): (Option<(u32, &Token)>, &[String]) = match error {
        ParseError::UnrecognizedToken { token: (start, token, _), expected } => (Some((*start, token)), expected),
        ParseError::ExtraToken { token: (start, token, _) } => (Some((*start, token)), &[]),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => (None, &[]),
    };
    let is_found = |lexeme: &Lexeme| found == Some((lexeme.span.start, &lexeme.token));
    let mistake: Mistake<'_> =
        Mistake { lexemes, at: lexemes.iter().position(is_found).unwrap_or(lexemes.len()), file };
    let wanted: String = describe(expected);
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
        let text: &str = self.text(self.span());
        let found: String = match self.found() {
            None => return self.error(format!("expected {wanted} after `{text}`")),
            Some(Token::LineBreak) => "the end of the line".to_owned(),
            Some(Token::String(_) | Token::StringStart) => "a string".to_owned(),
            Some(_) => format!("`{text}`"),
        };
        let report: Report = self.error(format!("expected {wanted}, found {found}"));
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
        let mut depth: isize = 0;
        let length = self.lexemes[self.at..].iter().position(|lexeme| {
            depth += isize::from(lexeme.token == Token::OpenBrace) - isize::from(lexeme.token == Token::CloseBrace);
            depth < 0 || (depth == 0 && lexeme.token == Token::LineBreak)
        });
        (start.map_or(0, |before| before + 1), length.map_or(self.lexemes.len(), |length| self.at + length))
    }

    fn known(&self, wanted: &str) -> Option<Report> {
        if self.open_interpolation().is_some() {
            return None;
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
            _ => self.foreign_keyword().map(|help| self.unexpected(wanted).help(help)),
        }
    }

    fn assignment(&self) -> Report {
        let report: Report = self.error("rill has no `=`");
        let (start, end): (usize, usize) = self.statement();
        let is_declaration = |word: &str| matches!(word, "let" | "const" | "var");
        let starts_statement: bool = self.at == start + 1
            || (self.at == start + 2 && matches!(self.before(2), Some(Token::Name(word)) if is_declaration(word)));
        match self.before(1) {
            Some(Token::Name(name) | Token::Variable(name)) if starts_statement && end > self.at + 1 => {
                let last: Span = self.lexemes[end - 1].span;
                let value: &str = self.text(self.lexemes[self.at + 1].span.to(last));
                report.fix(
                    "a value is piped into a variable",
                    self.lexemes[start].span.to(last),
                    format!("{value} -> ${name}"),
                )
            }
            _ => report.fix("compare with `==`, or capture with `value -> $name`", self.span(), "=="),
        }
    }

    /// `?(condition) { … }`
    fn old_conditional(&self) -> Option<Report> {
        let mut depth: isize = 0;
        let opening: usize = self.lexemes[..self.at].iter().rposition(|lexeme| {
            depth += isize::from(lexeme.token == Token::CloseParen) - isize::from(lexeme.token == Token::OpenParen);
            depth == 0
        })?;
        let question: &Lexeme =
            self.lexemes.get(opening.checked_sub(1)?).filter(|lexeme| lexeme.token == Token::Question)?;
        let condition: Span = self.lexemes[opening].span.to(self.lexemes[self.at - 1].span);
        let written: Span = question.span.to(condition);
        let report: Report = Report::syntax(written, "this is an older form of conditional");
        Some(report.fix("the condition goes before the `?`", written, format!("{} ?", self.text(condition))))
    }

    fn foreign_keyword(&self) -> Option<&'static str> {
        let (start, _): (usize, usize) = self.statement();
        let help = |token: Option<&Token>| match token? {
            Token::Name(word) => match word.as_str() {
                "if" | "else" | "then" => Some("a conditional is written `condition ? then ! else`"),
                "for" => Some("a loop over items is written `$items -> each { … }`"),
                "while" => Some("a while loop is written `start -> (condition) @ { … }`"),
                "fn" | "def" | "function" => Some("a function is written `|x| { … } -> $name`"),
                "let" | "const" | "var" => Some("a variable is made with `value -> $name`"),
                "and" | "or" | "not" => Some("the logical operators are `&&`, `||` and `!`"),
                _ => None,
            },
            Token::Return => Some("a value is returned with `value -> return`"),
            _ => None,
        };
        help(self.token(Some(start))).or_else(|| help(self.found()))
    }
}
