//! What an editor asks of the tokens around a place. None of it needs the script to parse.

use rill_runtime::Str;

use super::scanner;
use super::token::{Lexeme, Token};
use crate::source::{Edition, File, Span};

/// A token that names something.
#[derive(Clone, PartialEq)]
pub(crate) enum Word {
    Variable(Str),
    /// `$` or `$@`
    Pipe,
    Name(Str),
    Member(Str),
    Import,
    Text(Str),
}

pub(crate) struct Tokens {
    pub edition: Edition,
    /// Where the code starts, after any frontmatter.
    pub start: u32,
    lexemes: Vec<Lexeme>,
}

/// The call whose arguments a place is among.
pub(crate) struct Call {
    pub callee: Span,
    /// How many arguments are before that place.
    pub position: usize,
    pub is_piped: bool,
}

fn closer(token: &Token) -> Option<&'static str> {
    Some(match token {
        Token::OpenParen => ")",
        Token::OpenBracket => "]",
        Token::OpenBrace | Token::InterpolationStart => "}",
        Token::StringStart => "\"",
        _ => return None,
    })
}

fn is_closer(token: &Token) -> bool {
    matches!(
        token,
        Token::CloseParen | Token::CloseBracket | Token::CloseBrace | Token::InterpolationEnd | Token::StringEnd
    )
}

impl Tokens {
    pub fn of(file: &File) -> Tokens {
        let (frontmatter, start) = super::frontmatter::read(file, &mut Vec::new());
        let (edition, offset) = (frontmatter.edition.unwrap_or(file.edition), file.base + start as u32);
        Tokens { edition, start: offset, lexemes: scanner::scan(&file.text[start..], offset, edition, &mut Vec::new()) }
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = (Span, Word)> {
        self.lexemes.iter().filter_map(|Lexeme { token, span, .. }| {
            let word = match token {
                Token::Variable(name) => Word::Variable(name.clone()),
                Token::Dollar | Token::Accumulator => Word::Pipe,
                Token::Name(name) => Word::Name(name.clone()),
                Token::Member(name) | Token::HasMember(name) => Word::Member(name.clone()),
                Token::Use(_) => Word::Import,
                Token::String(text) => Word::Text(text.clone()),
                _ => return None,
            };
            Some((*span, word))
        })
    }

    /// The keys of the outermost dicts whose values start with `||`.
    pub fn closure_keys(&self) -> impl Iterator<Item = (Span, Str)> {
        let mut depth: usize = 0;
        self.lexemes.windows(3).filter_map(move |next| {
            let token = &next[0].token;
            depth = (depth + usize::from(closer(token).is_some())).saturating_sub(is_closer(token).into());
            let (Token::Name(name) | Token::String(name)) = token else { return None };
            (depth == 1 && next[1].token == Token::Colon && next[2].token == Token::Or)
                .then(|| (next[0].span, name.clone()))
        })
    }

    /// Whether it has `(...` or `*[`, by which arguments can be given by name.
    pub fn spreads_arguments(&self) -> bool {
        self.lexemes.windows(2).any(|pair| match (&pair[0].token, &pair[1].token) {
            (Token::OpenParen | Token::Comma, Token::Ellipsis) => true,
            (before, Token::Star) => self.edition == Edition::First && !before.ends_operand(),
            _ => false,
        }) || self.lexemes.first().is_some_and(|first| first.token == Token::Star)
    }

    /// The word that the `offset` is in, or else at the end of.
    pub fn word_at(&self, offset: u32) -> Option<(Span, Word)> {
        self.words().take_while(|(span, _)| span.start <= offset).last().filter(|(span, _)| offset <= span.end)
    }

    fn before(&self, offset: u32) -> &[Lexeme] {
        &self.lexemes[..self.lexemes.partition_point(|lexeme| lexeme.span.start < offset)]
    }

    /// Whether the `offset` is in code: in no comment, no frontmatter, and not in the text of a string.
    pub fn is_code(&self, offset: u32, file: &File) -> bool {
        let last = self.before(offset).last();
        let gap = Span::new(last.map_or(self.start, |last| last.span.end).min(offset), offset);
        let is_text = last.is_some_and(|last| match last.token {
            Token::StringStart | Token::StringText(_) | Token::InterpolationEnd => true,
            Token::String(_) | Token::StringEnd | Token::Use(_) => offset < last.span.end,
            _ => false,
        });
        offset >= self.start && !is_text && !file.text[file.range(gap)].contains('#')
    }

    /// The positions of the brackets that are open at an `offset`, the innermost last, each with its commas so far.
    fn open(&self, offset: u32) -> Vec<(usize, usize)> {
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (position, Lexeme { token, .. }) in self.before(offset).iter().enumerate() {
            match (closer(token), open.last_mut()) {
                (Some(_), _) => open.push((position, 0)),
                (None, Some((_, commas))) if *token == Token::Comma => *commas += 1,
                _ => _ = open.pop_if(|_| is_closer(token)),
            }
        }
        open
    }

    /// What would close the brackets that are open at an `offset`, the innermost first.
    pub fn closers(&self, offset: u32) -> Vec<&'static str> {
        self.open(offset).iter().rev().filter_map(|(position, _)| closer(&self.lexemes[*position].token)).collect()
    }

    pub fn call_at(&self, offset: u32) -> Option<Call> {
        let token = |position: usize| &self.lexemes[position].token;
        let is_call = |position: usize| {
            *token(position) == Token::OpenParen
                && position > 0
                && matches!(token(position - 1), Token::Name(_) | Token::Variable(_) | Token::Member(_))
        };
        let mut open =
            self.open(offset).into_iter().rev().take_while(|(position, _)| *token(*position) != Token::OpenBrace);
        let (opening, position) = open.find(|(position, _)| is_call(*position))?;
        let is_piped = opening > 1 && *token(opening - 2) == Token::Arrow;
        Some(Call { callee: self.lexemes[opening - 1].span, position, is_piped })
    }
}
