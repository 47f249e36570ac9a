//! Tokens in their brackets, with what stood between them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::source::File;
use crate::syntax::layout::Line;
use crate::syntax::token::{Lexeme, Token};

/// A token, or a whole string.
pub(super) struct Word<'a> {
    pub token: Token,
    pub text: Cow<'a, str>,
    pub gap: Gap<'a>,
    /// The comment that ends its line.
    pub trailing: Option<&'a str>,
}

/// What stands before a word.
#[derive(Default)]
pub(super) struct Gap<'a> {
    pub is_wide: bool,
    pub has_break: bool,
    /// Those on lines of their own, each with whether an empty line is before it.
    pub comments: Vec<(bool, &'a str)>,
    /// Whether an empty line is right before the word.
    pub has_blank: bool,
}

pub(super) enum Node<'a> {
    Word(Word<'a>),
    Bracket(Word<'a>, Vec<Node<'a>>, Word<'a>),
}

impl<'a> Node<'a> {
    pub fn first(&self) -> &Word<'a> {
        let (Node::Word(word) | Node::Bracket(word, ..)) = self;
        word
    }

    pub fn token(&self) -> &Token {
        &self.first().token
    }
}

/// Statements with a `LineBreak` between them, and what is after the last.
pub(super) struct Script<'a> {
    pub nodes: Vec<Node<'a>>,
    pub end: Gap<'a>,
}

struct Words<'a> {
    text: &'a str,
    at: usize,
    words: Vec<Word<'a>>,
}

impl<'a> Words<'a> {
    /// Reads up to the `end` of a gap.
    fn gap(&mut self, end: usize) -> Gap<'a> {
        let between: &'a str = &self.text[self.at..end];
        let mut gap = Gap { is_wide: !between.is_empty(), has_break: between.contains('\n'), ..Gap::default() };
        let mut lines = between.split('\n').map(|line| line.find('#').map(|at| line[at..].trim_end())).peekable();
        if let Some(last) = self.words.iter_mut().rfind(|word| word.token != Token::LineBreak) {
            last.trailing = lines.next().flatten();
        } else if self.at > 0 {
            lines.next();
        }
        while let Some(line) = lines.next() {
            match line {
                Some(comment) => gap.comments.push((std::mem::take(&mut gap.has_blank), comment)),
                None => gap.has_blank |= lines.peek().is_some(),
            }
        }
        gap
    }

    fn push(&mut self, token: Token, bytes: std::ops::Range<usize>, text: Cow<'a, str>) {
        let gap = self.gap(bytes.start);
        self.words.push(Word { token, text, gap, trailing: None });
        self.at = bytes.end;
    }

    fn separate(&mut self) {
        self.words.push(Word { token: Token::LineBreak, text: "".into(), gap: Gap::default(), trailing: None });
    }

    fn statement(&mut self, mut lexemes: &[Lexeme], file: &'a File) {
        while let [lexeme, rest @ ..] = lexemes {
            lexemes = rest;
            let mut bytes = file.range(lexeme.span);
            let written: &'a str = &file.text[bytes.clone()];
            match &lexeme.token {
                Token::LineBreak => self.separate(),
                // The layout pass has made it up.
                _ if bytes.is_empty() || bytes.start < self.at => {}
                Token::StringStart => {
                    let mut open = 1;
                    while let [next, rest @ ..] = lexemes
                        && open > 0
                    {
                        open = open + i32::from(next.token == Token::StringStart)
                            - i32::from(next.token == Token::StringEnd);
                        (lexemes, bytes.end) = (rest, file.range(next.span).end);
                    }
                    self.push(Token::StringEnd, bytes.clone(), file.text[bytes].into());
                }
                // A comment between its parts has no other place.
                Token::Key(key) | Token::OptionalKey(key)
                    if file.text[file.range(key.span).end..bytes.end].contains('#') =>
                {
                    self.push(lexeme.token.clone(), bytes, written.into());
                }
                Token::Key(key) | Token::OptionalKey(key) => {
                    let colon = if matches!(lexeme.token, Token::Key(_)) { ":" } else { "?:" };
                    self.push(lexeme.token.clone(), bytes, [&file.text[file.range(key.span)], colon].concat().into());
                }
                Token::OpenSpread if !written.contains('#') => self.push(Token::OpenSpread, bytes, "*[".into()),
                token => self.push(token.clone(), bytes, written.into()),
            }
        }
    }
}

fn opens(token: &Token) -> bool {
    use Token::*;
    matches!(token, OpenParen | OpenBracket | OpenBrace | OpenDestructure | OpenSlice | OpenUse | TypeConstructor(_))
        || matches!(
            token,
            OpenList | OpenDict | OpenTuple | OpenOrdered | OpenSpread | OpenParameters | OpenSeed | OpenOptions
        )
}

fn closes(token: &Token) -> bool {
    use Token::*;
    matches!(token, CloseParen | CloseBracket | CloseBrace | CloseAngle | CloseParameters)
}

/// The `lines` of a `file` whose code has this `start`. Each of those that are `kept` is one word.
pub(super) fn read<'a>(lines: &[Line], file: &'a File, start: usize, kept: &BTreeSet<usize>) -> Script<'a> {
    let mut words = Words { text: &file.text, at: start, words: Vec::new() };
    for (position, Line { lexemes, .. }) in lines.iter().enumerate() {
        match (kept.contains(&position), lexemes.first().zip(lexemes.last())) {
            (true, Some((first, last))) => {
                let bytes = file.range(first.span.to(last.span));
                words.push(Token::Invalid, bytes.clone(), file.text[bytes].into());
            }
            _ => words.statement(lexemes, file),
        }
        words.separate();
    }
    let end = words.gap(file.text.len());
    let (mut nodes, mut around): (Vec<Node<'a>>, Vec<(Vec<Node<'a>>, Word<'a>)>) = Default::default();
    for word in words.words {
        if opens(&word.token) {
            around.push((std::mem::take(&mut nodes), word));
        } else if let Some((outer, open)) = around.pop_if(|_| closes(&word.token)) {
            let inner = std::mem::replace(&mut nodes, outer);
            nodes.push(Node::Bracket(open, inner, word));
        } else {
            nodes.push(Node::Word(word));
        }
    }
    Script { nodes, end }
}
