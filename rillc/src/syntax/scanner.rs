//! The first half of the lexer: text to tokens, with no regard for what surrounds them.

use rill_runtime::{Code, Str};

use super::token::{Lexeme, Token};
use crate::diagnostic::Report;
use crate::source::{Edition, Span};

static SYMBOLS: [(&str, Token); 37] = [
    ("->", Token::Arrow),
    ("=>", Token::Arrow),
    ("??", Token::Default),
    (":?", Token::ColonQuestion),
    ("==", Token::Equal),
    ("!=", Token::NotEqual),
    ("<=", Token::LessEqual),
    (">=", Token::GreaterEqual),
    ("&&", Token::And),
    ("||", Token::Or),
    ("*<", Token::OpenDestructure),
    ("/<", Token::OpenSlice),
    ("$@", Token::Accumulator),
    (".?", Token::HasDot),
    ("(", Token::OpenParen),
    (")", Token::CloseParen),
    ("[", Token::OpenBracket),
    ("]", Token::CloseBracket),
    ("{", Token::OpenBrace),
    ("}", Token::CloseBrace),
    (",", Token::Comma),
    (":", Token::Colon),
    ("$", Token::Dollar),
    ("?", Token::Question),
    ("!", Token::Bang),
    ("@", Token::At),
    ("^", Token::Caret),
    (".", Token::Dot),
    ("&", Token::Ampersand),
    ("=", Token::Assign),
    ("+", Token::Plus),
    ("-", Token::Minus),
    ("*", Token::Star),
    ("/", Token::Slash),
    ("%", Token::Percent),
    ("<", Token::Less),
    (">", Token::Greater),
];

pub(super) struct Scanner<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    pub(super) edition: Edition,
    base: u32,
    indent: u32,
    /// How many strings are open around this place.
    pub(super) open_strings: usize,
    pub(super) lexemes: Vec<Lexeme>,
    pub(super) reports: &'a mut Vec<Report>,
}

/// The tokens of `text`, which starts at the offset `base`.
pub(super) fn scan(text: &str, base: u32, edition: Edition, reports: &mut Vec<Report>) -> Vec<Lexeme> {
    let mut scanner = Scanner { text, at: 0, edition, base, indent: 0, open_strings: 0, lexemes: Vec::new(), reports };
    scanner.measure_indent();
    while scanner.skip_space() {
        if let Err(report) = scanner.token() {
            scanner.give_up_on_line(report);
        }
    }
    scanner.lexemes
}

pub(crate) fn name_length(text: &str) -> usize {
    if !text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        return 0;
    }
    text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count()
}

fn digits_length(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn is_blank(character: char) -> bool {
    character != '\n' && (character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}'))
}

impl<'a> Scanner<'a> {
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.base + start as u32, self.base + end as u32)
    }

    pub(super) fn push(&mut self, token: Token, start: usize) {
        self.lexemes.push(Lexeme { token, span: self.span(start, self.at), indent: self.indent });
    }

    /// Pushes the token that the next `length` bytes are.
    pub(super) fn take(&mut self, token: Token, length: usize) {
        self.at += length;
        self.push(token, self.at - length);
    }

    pub(super) fn line_length(&self) -> usize {
        self.rest().find('\n').unwrap_or(self.rest().len())
    }

    fn measure_indent(&mut self) {
        let blanks = self.rest().chars().take_while(|character| is_blank(*character));
        self.indent = blanks.fold(0, |column, blank| if blank == '\t' { column / 4 * 4 + 4 } else { column + 1 });
    }

    /// Skips blanks and a comment, and tells whether any text is left.
    pub(super) fn skip_space(&mut self) -> bool {
        self.at = self.text.len() - self.rest().trim_start_matches(is_blank).len();
        if self.rest().starts_with('#') && self.atom_length() == 0 {
            self.at += self.line_length();
        }
        self.at < self.text.len()
    }

    /// Skips the rest of the line, but keeps a capture at its end, so that later lines know the name.
    fn give_up_on_line(&mut self, report: Report) {
        let is_in_string = |lexeme: &Lexeme| lexeme.span.start >= report.span.start;
        while self.lexemes.last().is_some_and(is_in_string) {
            self.lexemes.pop();
        }
        self.reports.push(report);
        let line: &str = &self.rest()[..self.line_length()];
        let capture = line.rfind("-> $").or_else(|| line.rfind("=> $"));
        let ends_line = |&at: &usize| name_length(&line[at + 4..]) == line[at + 4..].trim_end().len();
        self.take(Token::Invalid, capture.filter(ends_line).unwrap_or(line.len()));
    }

    pub(super) fn token(&mut self) -> Result<(), Report> {
        if self.edition == Edition::Second && self.second_token()? {
            return Ok(());
        }
        let rest = self.rest();
        let named = |skip: usize| Str::from(&rest[skip..skip + name_length(&rest[skip..])]);
        let (token, length) = match rest.as_bytes() {
            [b'\n', ..] => {
                self.take(Token::LineBreak, 1);
                self.measure_indent();
                return Ok(());
            }
            [b'"', ..] => return self.quoted("\""),
            [b'\\', b'"', ..] if self.open_strings > 0 => return self.quoted("\\\""),
            [b'<', b'<', ..] if name_length(&rest[2..]) > 0 => return self.heredoc(),
            [b'u', b's', b'e', b'<', ..] => return self.import(),
            [b'0'..=b'9', ..] => {
                let whole = digits_length(rest);
                let fraction = rest[whole..].strip_prefix('.').map_or(0, digits_length);
                let length = if fraction > 0 { whole + 1 + fraction } else { whole };
                (Token::Number(rest[..length].parse().unwrap_or_default()), length)
            }
            [b'.', b'0'..=b'9', ..] => {
                let length = 1 + digits_length(&rest[1..]);
                (Token::Position(rest[1..length].parse().unwrap_or_default()), length)
            }
            [b'$', ..] if name_length(&rest[1..]) > 0 => (Token::Variable(named(1)), 1 + name_length(&rest[1..])),
            [b'.', ..] if name_length(&rest[1..]) > 0 => (Token::Member(named(1)), 1 + name_length(&rest[1..])),
            [b'.', b'?', ..] if name_length(&rest[2..]) > 0 => {
                (Token::HasMember(named(2)), 2 + name_length(&rest[2..]))
            }
            [b'.', b'^', ..] if name_length(&rest[2..]) > 0 => (Token::Reflect(named(2)), 2 + name_length(&rest[2..])),
            [b'/', b'/', ..] => {
                let span = self.span(self.at, self.at + 2);
                self.reports.push(Report::syntax(span, "`//` does not start a comment").fix(
                    "comments start with `#`",
                    span,
                    "#",
                ));
                self.at += self.line_length();
                return Ok(());
            }
            _ if name_length(rest) > 0 => {
                let mut length = name_length(rest);
                while let Some(more @ 1..) = rest[length..].strip_prefix("::").map(name_length) {
                    length += 2 + more;
                }
                (Token::Name(rest[..length].into()), length)
            }
            [b'|', ..] if !rest.starts_with("||") => (Token::Bar, 1),
            [first, ..] => {
                match SYMBOLS.iter().find(|(text, _)| text.as_bytes()[0] == *first && rest.starts_with(text)) {
                    Some((text, token)) => (token.clone(), text.len()),
                    None => return self.stray(),
                }
            }
            [] => return Ok(()),
        };
        self.take(token, length);
        Ok(())
    }

    /// A character that the language has no use for.
    fn stray(&mut self) -> Result<(), Report> {
        let rest = self.rest();
        let character = rest.chars().next().unwrap_or_default();
        let mut length = character.len_utf8();
        let span = self.span(self.at, self.at + length);
        let shown = format!("`{}`", character.escape_debug()).replace("\\'", "'").replace("\\\\", "\\");
        let report = Report::error(Code::UnexpectedToken, span, format!("unexpected character {shown}"));
        let report = match character {
            '“' | '”' | '„' | '‘' | '’' | '\'' | '`' => {
                let kind =
                    if character.is_ascii() { "double quotes" } else { "straight double quotes, not curly ones" };
                let help = format!("a string is written with {kind}");
                let line: &str = &rest[length..self.line_length()];
                let is_closer = |closer: &char| {
                    if character.is_ascii() { *closer == character } else { "“”‘’\"".contains(*closer) }
                };
                match line.char_indices().find(|(_, closer)| is_closer(closer)) {
                    Some((end, closer)) => {
                        length += end + closer.len_utf8();
                        let text = line[..end].replace("\\\"", "\"").replace('"', "\\\"");
                        // Braces without a `$` are not meant as an interpolation.
                        let text = if text.contains('$') { text } else { text.replace('{', "{{").replace('}', "}}") };
                        report.fix(help, self.span(self.at, self.at + length), format!("\"{text}\""))
                    }
                    None => report.help(help),
                }
            }
            ';' => report.help("each statement stands on a line of its own, with nothing at its end"),
            '→' | '⇒' => report.fix("a pipe is written `->`", span, "->"),
            '–' | '—' | '−' => report.fix("this is a dash, not a minus sign", span, "-"),
            _ if character.is_alphabetic() => {
                length = rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len());
                report.help("names are made of ASCII letters, digits and `_`; a dict key can be any string in quotes")
            }
            _ => report,
        };
        if self.open_strings > 0 {
            return Err(report);
        }
        self.reports.push(report);
        self.take(Token::Invalid, length);
        Ok(())
    }

    /// `use<scheme:a.b>` is one token. The forms with a variable or an expression go on as usual.
    fn import(&mut self) -> Result<(), Report> {
        const OPENING: usize = "use<".len();
        let id: &str = &self.rest()[OPENING..];
        if id.starts_with(['$', '(']) {
            self.take(Token::OpenUse, OPENING);
            return Ok(());
        }
        let segment =
            |text: &str| text.find(|next: char| !next.is_alphanumeric() && !"_-".contains(next)).unwrap_or(text.len());
        let fault = |code: Code, length: usize, message: &str| {
            let span = self.span(self.at, self.at + OPENING + length);
            Err(Report::error(code, span, message).help("an import looks like `use<module:folder.name>`"))
        };
        let mut length = segment(id);
        if length == 0 || !id[length..].starts_with(':') {
            return fault(Code::UseWithoutColon, length, "expected a scheme and `:` in this import");
        }
        loop {
            length += 1;
            match segment(&id[length..]) {
                0 => return fault(Code::UseWithoutResource, length, "expected a name here in this import"),
                name => length += name,
            }
            if !id[length..].starts_with('.') {
                break;
            }
        }
        if !id[length..].starts_with('>') {
            return fault(Code::UseUnclosed, length, "expected `>` to close this import");
        }
        self.take(Token::Use(id[..length].into()), OPENING + length + 1);
        Ok(())
    }
}
