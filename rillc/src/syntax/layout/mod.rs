//! The second half of the lexer: it matches brackets, decides which line breaks end a statement,
//! and gives each token that depends on its surroundings a kind of its own. That leaves the
//! grammar free of conflicts. It also bounds the nesting, so no later stage has to.

mod second;

use rill_runtime::{Code, Str};

use super::ast::Key;
use super::token::{Lexeme, Token};
use super::{MOST_NESTING, too_deep};
use crate::diagnostic::Report;
use crate::source::{Edition, Span};

/// The most operators and pipes in the unfinished expressions around any one place.
const MOST_LINKS: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bracket {
    /// The file, or a block.
    Statements,
    Group,
    Seed,
    Annotation,
    Items,
    /// Square brackets that can hold no keys.
    Values,
    TypeArguments,
    /// Those of `stream(…)`, which a result type may follow.
    Chunk,
    Parameters,
    /// Those of a closure's type.
    Signature,
    /// A pattern, or the options of a keyword.
    Destructure,
    Slice,
    Use,
    Interpolation,
}

struct Open {
    bracket: Bracket,
    span: Span,
    /// The indentation of the first line of the statement in progress.
    indent: Option<u32>,
    links: usize,
    item: second::Item,
}

/// The tokens of one top-level statement.
#[derive(Default)]
pub(super) struct Line {
    pub lexemes: Vec<Lexeme>,
    /// Whether a fault in it has been reported already.
    pub is_broken: bool,
}

struct Layout<'a> {
    input: &'a [Lexeme],
    edition: Edition,
    at: usize,
    /// For each `(`, the position of its `)`.
    partners: Vec<Option<usize>>,
    open: Vec<Open>,
    links: usize,
    after_operand: bool,
    /// Whether the last token cannot end a statement.
    wants_more: bool,
    line: Line,
    lines: Vec<Line>,
    reports: &'a mut Vec<Report>,
}

/// Splits `input`, which stands inside an `outermost` bracket, into statements.
pub(super) fn lay_out(input: &[Lexeme], outermost: Bracket, edition: Edition, reports: &mut Vec<Report>) -> Vec<Line> {
    let mut layout = Layout {
        input,
        edition,
        at: 0,
        partners: partners(input),
        open: vec![Open {
            bracket: outermost,
            span: Span::default(),
            indent: None,
            links: 0,
            item: second::Item::default(),
        }],
        links: 0,
        after_operand: false,
        wants_more: true,
        line: Line::default(),
        lines: Vec::new(),
        reports,
    };
    while let Some(lexeme) = input.get(layout.at) {
        layout.at += 1;
        if edition == Edition::First || !layout.second_lexeme(lexeme) {
            layout.lexeme(lexeme);
        }
    }
    layout.report_unclosed(1, None);
    layout.end_expression();
    layout.end_line();
    layout.lines
}

fn partners(input: &[Lexeme]) -> Vec<Option<usize>> {
    let mut partners = vec![None; input.len()];
    let mut open: Vec<usize> = Vec::new();
    for (position, lexeme) in input.iter().enumerate() {
        match lexeme.token {
            Token::OpenParen => open.push(position),
            Token::CloseParen => open.pop().into_iter().for_each(|opening| partners[opening] = Some(position)),
            _ => {}
        }
    }
    partners
}

impl Bracket {
    fn symbols(self) -> (&'static str, &'static str) {
        match self {
            Bracket::Statements | Bracket::Interpolation => ("{", "}"),
            Bracket::Group | Bracket::Seed | Bracket::Annotation | Bracket::TypeArguments | Bracket::Chunk => {
                ("(", ")")
            }
            Bracket::Items | Bracket::Values => ("[", "]"),
            Bracket::Parameters | Bracket::Signature => ("|", "|"),
            Bracket::Destructure | Bracket::Slice | Bracket::Use => ("<", ">"),
        }
    }
}

impl Layout<'_> {
    fn innermost(&mut self) -> &mut Open {
        let last = self.open.len() - 1;
        &mut self.open[last]
    }

    fn bracket(&self) -> Bracket {
        self.open[self.open.len() - 1].bracket
    }

    fn previous(&self) -> Option<&Token> {
        self.line.lexemes.last().map(|lexeme| &lexeme.token)
    }

    fn peek(&self, ahead: usize) -> Option<&Token> {
        self.input.get(self.at + ahead).map(|lexeme| &lexeme.token)
    }

    fn report(&mut self, report: Report) {
        if !std::mem::replace(&mut self.line.is_broken, true) {
            self.reports.push(report);
        }
    }

    fn push(&mut self, token: Token, span: Span, indent: u32) {
        let is_spread = token == Token::Star && !self.after_operand;
        self.after_operand = token.ends_operand();
        self.wants_more = !self.after_operand && !is_spread;
        self.line.is_broken |= token == Token::Invalid;
        self.innermost().indent.get_or_insert(indent);
        self.line.lexemes.push(Lexeme { token, span, indent });
    }

    fn lexeme(&mut self, lexeme: &Lexeme) {
        let Lexeme { token, span, indent } = lexeme.clone();
        let in_angles = matches!(self.bracket(), Bracket::Destructure | Bracket::Slice | Bracket::Use);
        let in_parameters = matches!(self.bracket(), Bracket::Parameters | Bracket::Signature) && self.open.len() > 1;
        match token {
            Token::LineBreak => self.line_break(lexeme),
            Token::Name(name) | Token::String(name) if self.is_key() => self.key(name, lexeme),
            Token::Name(name) => self.name(name, lexeme),
            Token::OpenParen => match self.previous() {
                Some(Token::Each | Token::Fold) if self.is_seed() => {
                    self.enter(Bracket::Seed, Token::OpenSeed, span, indent)
                }
                Some(Token::Caret) => self.enter(Bracket::Annotation, token, span, indent),
                _ => self.enter(Bracket::Group, token, span, indent),
            },
            Token::OpenBracket => self.enter(Bracket::Items, token, span, indent),
            Token::Star if !self.after_operand && self.peek(0) == Some(&Token::OpenBracket) => {
                self.at += 1;
                self.enter(Bracket::Items, Token::OpenSpread, span.to(self.input[self.at - 1].span), indent);
            }
            Token::OpenBrace => self.enter(Bracket::Statements, token, span, indent),
            Token::InterpolationStart => self.enter(Bracket::Interpolation, token, span, indent),
            Token::OpenDestructure => self.enter(Bracket::Destructure, token, span, indent),
            Token::OpenSlice => self.enter(Bracket::Slice, token, span, indent),
            Token::OpenUse => self.enter(Bracket::Use, token, span, indent),
            Token::CloseParen => self.leave(")", token, span),
            Token::CloseBracket => self.leave("]", token, span),
            Token::CloseBrace | Token::InterpolationEnd => self.leave("}", token, span),
            Token::Greater if in_angles => self.leave(">", Token::CloseAngle, span),
            Token::Colon if self.bracket() == Bracket::Slice => self.push(Token::SliceColon, span, indent),
            Token::Bar if in_parameters => self.leave("|", Token::CloseParameters, span),
            Token::Bar if !self.after_operand => self.enter(Bracket::Parameters, Token::OpenParameters, span, indent),
            Token::Or if in_parameters || !self.after_operand => {
                for half in [Span::new(span.start, span.start + 1), Span::new(span.start + 1, span.end)] {
                    self.lexeme(&Lexeme { token: Token::Bar, span: half, indent });
                }
            }
            Token::Comma => {
                self.end_expression();
                self.push(token, span, indent);
            }
            Token::StringStart | Token::StringText(_) => self.push(token, span, indent),
            _ => {
                if !token.ends_operand()
                    || matches!(token, Token::Member(_) | Token::Position(_) | Token::HasMember(_) | Token::Reflect(_))
                {
                    self.link(span);
                }
                self.push(token, span, indent);
            }
        }
    }

    fn link(&mut self, span: Span) {
        self.innermost().links += 1;
        self.links += 1;
        if self.links > MOST_LINKS {
            let message = format!("this expression has more than {MOST_LINKS} operators and pipes");
            self.report(Report::error(Code::LimitExceeded, span, message).help("capture a part of it in a variable"));
        }
    }

    fn end_expression(&mut self) {
        self.end_item();
        self.links -= std::mem::take(&mut self.innermost().links);
    }

    fn is_key(&self) -> bool {
        let starts_item = self.previous().is_none_or(|previous| !matches!(previous, Token::Key(_) | Token::Assign))
            && self.open[self.open.len() - 1].links == 0;
        let has_colon = match (self.peek(0), self.peek(1)) {
            (Some(Token::Question), Some(Token::Colon)) => {
                matches!(self.bracket(), Bracket::TypeArguments | Bracket::Parameters | Bracket::Signature)
            }
            (next, _) => next == Some(&Token::Colon),
        };
        has_colon
            && match self.bracket() {
                Bracket::Items | Bracket::Annotation | Bracket::Destructure => starts_item,
                Bracket::TypeArguments | Bracket::Parameters | Bracket::Signature => true,
                _ => false,
            }
    }

    fn key(&mut self, name: Str, lexeme: &Lexeme) {
        let is_optional = self.peek(0) == Some(&Token::Question);
        self.at += 1 + usize::from(is_optional);
        self.innermost().item.has_key = true;
        let key = Key { name, span: lexeme.span };
        let token = if is_optional { Token::OptionalKey(key) } else { Token::Key(key) };
        self.push(token, lexeme.span.to(self.input[self.at - 1].span), lexeme.indent);
    }

    fn name(&mut self, name: Str, lexeme: &Lexeme) {
        let Lexeme { span, indent, .. } = *lexeme;
        let adjacent = self.input.get(self.at).filter(|next| next.span.start == span.end);
        let opener = match (name.as_str(), adjacent.map(|next| &next.token)) {
            ("list", Some(Token::OpenBracket)) => Some((Bracket::Items, Token::OpenList)),
            ("dict", Some(Token::OpenBracket)) => Some((Bracket::Items, Token::OpenDict)),
            ("tuple", Some(Token::OpenBracket)) => Some((Bracket::Items, Token::OpenTuple)),
            ("ordered", Some(Token::OpenBracket)) => Some((Bracket::Items, Token::OpenOrdered)),
            ("list" | "dict" | "tuple" | "ordered", Some(Token::OpenParen)) => {
                Some((Bracket::TypeArguments, Token::TypeConstructor(name.clone())))
            }
            _ => None,
        };
        if let Some((bracket, token)) = opener {
            self.at += 1;
            return self.enter(bracket, token, Span::new(span.start, span.end + 1), indent);
        }
        let is_parameter = self.bracket() == Bracket::Parameters && self.previous() != Some(&Token::Assign);
        let token = match name.as_str() {
            _ if is_parameter => Token::Name(name),
            "true" => Token::True,
            "false" => Token::False,
            "each" => Token::Each,
            "map" => Token::Map,
            "filter" => Token::Filter,
            "fold" => Token::Fold,
            "break" => Token::Break,
            "return" => Token::Return,
            _ => Token::Name(name),
        };
        self.push(token, span, indent);
    }

    /// After `each` or `fold`, parentheses hold the accumulator's start if a body follows them.
    fn is_seed(&self) -> bool {
        let Some(closing) = self.partners[self.at - 1] else { return false };
        let Some(next) = self.input.get(closing + 1) else { return false };
        let is_apart = next.span.start > self.input[closing].span.end;
        match next.token {
            Token::OpenBrace | Token::OpenParen | Token::Bar | Token::Or | Token::Name(_) | Token::Number(_) => true,
            Token::Dollar | Token::Accumulator | Token::Variable(_) | Token::String(_) | Token::StringStart => true,
            Token::OpenBracket | Token::Member(_) => is_apart,
            _ => false,
        }
    }

    fn enter(&mut self, bracket: Bracket, token: Token, span: Span, indent: u32) {
        if !matches!(bracket, Bracket::Interpolation | Bracket::Annotation) {
            self.link(span);
        }
        self.push(token, span, indent);
        self.open.push(Open { bracket, span, indent: None, links: 0, item: second::Item::default() });
        if self.open.len() > MOST_NESTING + 1 {
            self.report(too_deep(span));
        }
    }

    fn leave(&mut self, symbol: &str, token: Token, span: Span) {
        // Looking further than nesting may go would make a run of stray brackets quadratic.
        let candidates = self.open.iter().enumerate().skip(1).rev().take(MOST_NESTING);
        let is_interpolation = token == Token::InterpolationEnd;
        let closes = |open: &Open| {
            open.bracket.symbols().1 == symbol && (open.bracket == Bracket::Interpolation) == is_interpolation
        };
        let Some((depth, _)) = candidates.into_iter().find(|(_, open)| closes(open)) else {
            if self.open.len() > 1 {
                self.report_unclosed(self.open.len() - 1, Some(span));
            }
            self.report(
                Report::error(Code::UnexpectedToken, span, format!("unexpected `{symbol}`")).label("it closes nothing"),
            );
            return self.push(token, span, 0);
        };
        self.report_unclosed(depth + 1, Some(span));
        self.end_expression();
        let bracket = self.bracket();
        self.open.pop();
        self.push(token, span, 0);
        if matches!(bracket, Bracket::Seed | Bracket::Annotation) {
            (self.after_operand, self.wants_more) = (false, true);
        }
        if matches!(bracket, Bracket::Chunk | Bracket::Signature) {
            self.result_type();
        }
    }

    /// Reports the innermost bracket from `depth` on as never closed, and closes them all.
    fn report_unclosed(&mut self, depth: usize, found: Option<Span>) {
        if let Some(open) = self.open.get(depth..).and_then(<[Open]>::last) {
            let (opening, closing) = open.bracket.symbols();
            let code = if open.bracket == Bracket::Use { Code::UseUnclosed } else { Code::InvalidSyntax };
            let mut report = Report::error(code, open.span, format!("this `{opening}` is never closed"));
            if let Some(found) = found {
                report = report.related(found, format!("expected `{closing}` before this"));
            }
            self.report(report);
        }
        while self.open.len() > depth {
            self.end_expression();
            self.open.pop();
        }
    }

    fn line_break(&mut self, lexeme: &Lexeme) {
        while self.peek(0) == Some(&Token::LineBreak) {
            self.at += 1;
        }
        // What the scanner skipped may have closed this line's brackets.
        if self.line.is_broken
            && self.bracket() != Bracket::Statements
            && self.input.get(self.at).is_some_and(|next| next.indent == 0)
        {
            let depth = self.open.iter().rposition(|open| open.bracket == Bracket::Statements).unwrap_or(0);
            self.report_unclosed(depth + 1, None);
        }
        let indent = self.innermost().indent;
        let goes_on = self.input.get(self.at).is_none_or(|next| match next.token {
            Token::Arrow => true,
            Token::CloseBrace => self.open.len() > 1,
            _ if self.edition == Edition::Second => self.is_continued_by(&next.token),
            Token::Question | Token::Bang => indent.is_some_and(|indent| next.indent > indent),
            _ => false,
        });
        if goes_on || self.wants_more || self.bracket() != Bracket::Statements {
            return;
        }
        self.end_expression();
        if self.open.len() == 1 {
            self.end_line();
        } else {
            self.push(Token::LineBreak, lexeme.span.at_start(), lexeme.indent);
        }
        self.innermost().indent = None;
        (self.after_operand, self.wants_more) = (false, true);
    }

    fn end_line(&mut self) {
        if !self.line.lexemes.is_empty() {
            self.lines.push(std::mem::take(&mut self.line));
        }
    }
}
