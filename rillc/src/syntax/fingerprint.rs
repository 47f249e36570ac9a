//! Hashes that are equal for two stretches of source only if the grammar is given the same tokens.
//!
//! They are made after the layout pass, because some spacing has a meaning: a line break can end
//! a statement. Stored data holds them, so how a token is spelt here cannot change.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::token::{Lexeme, Token};
use crate::hir::Fingerprinter;
use crate::source::{File, FileId, Sources, Span};

pub(crate) struct Fingerprints<'a> {
    sources: &'a Sources,
    /// Each is made when it is first needed, which for many scripts is never.
    files: FxHashMap<FileId, Spelling>,
}

/// The tokens of a file in a standard spelling, each with a NUL after it.
#[derive(Default)]
struct Spelling {
    text: String,
    /// Where each token starts in the source, and in `text`.
    starts: Vec<(u32, usize)>,
}

impl<'a> Fingerprints<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Fingerprints { sources, files: FxHashMap::default() }
    }
}

impl Fingerprinter for Fingerprints<'_> {
    fn fingerprint(&mut self, span: Span) -> u64 {
        let id = self.sources.id_of(span);
        let spelling = self.files.entry(id).or_insert_with(|| Spelling::of(self.sources.file(id)));
        xxh3_64(&spelling.text.as_bytes()[spelling.offset(span.start)..spelling.offset(span.end.max(span.start))])
    }
}

impl Spelling {
    fn of(file: &File) -> Self {
        let mut spelling = Spelling::default();
        for line in super::lex(file, &mut Vec::new()).1 {
            for lexeme in &line.lexemes {
                spelling.push(lexeme.span.start, &spell(lexeme, file));
            }
            if let Some(last) = line.lexemes.last() {
                spelling.push(last.span.end, "\n");
            }
        }
        spelling
    }

    fn push(&mut self, start: u32, token: &str) {
        self.starts.push((start, self.text.len()));
        self.text.extend([token, "\0"]);
    }

    /// The place in `text` of the first token from `position` on.
    fn offset(&self, position: u32) -> usize {
        let index = self.starts.partition_point(|(start, _)| *start < position);
        self.starts.get(index).map_or(self.text.len(), |(_, offset)| *offset)
    }
}

/// A text comes with its length, so that what it holds cannot pass for other tokens.
pub(super) fn spell<'a>(lexeme: &Lexeme, file: &'a File) -> Cow<'a, str> {
    match &lexeme.token {
        Token::String(text) | Token::StringText(text) => format!("\"{}:{text}", text.len()).into(),
        Token::Key(key) => format!(":{}:{}", key.name.len(), key.name).into(),
        Token::OptionalKey(key) => format!("?{}:{}", key.name.len(), key.name).into(),
        Token::StringStart => "<\"".into(),
        Token::StringEnd => "\">".into(),
        Token::Arrow => "->".into(),
        Token::OpenSpread => "*[".into(),
        Token::OpenSeed => "@(".into(),
        Token::LineBreak => "\n".into(),
        Token::End => ";".into(),
        _ => file.text[file.range(lexeme.span)].into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fingerprint(text: &str) -> u64 {
        let mut sources = Sources::default();
        let id = sources.add("test.rill".to_owned(), text.to_owned());
        let script = crate::syntax::parse(sources.file(id), &mut Vec::new());
        let span = script.statements.iter().map(|statement| statement.span).reduce(Span::to).unwrap();
        Fingerprints::new(&sources).fingerprint(span)
    }

    #[test]
    fn spacing_without_a_meaning_does_not_count() {
        for (one, other) in [
            ("{ $x - 1 }", "{\n\n  $x -  # less\n  1\n}"),
            ("1 -> f -> $x", "---\nname: x\n---\n1\n  -> f\n  => $x"),
            ("{ 1\n2 }", "{\n  1\n\n  # next\n  2\n}"),
            ("*[a: 1, b: 2]", "* [\n  a : 1,\n  \"b\": 2\n]"),
            ("$a ? 1 ! 2", "$a\n  ? 1\n  ! 2"),
            ("<<A\n{$x}\nA", "<<B # a prompt\n{ $x }\nB"),
        ] {
            assert_eq!(fingerprint(one), fingerprint(other), "{other}");
        }
    }

    #[test]
    fn whatever_has_a_meaning_counts() {
        for (one, other) in [
            ("$x - 1", "$x\n- 1"),
            ("{ $x - 1 }", "{ $x\n- 1 }"),
            ("{ $f(1) }", "{ $f\n(1) }"),
            ("{\n  $a\n    ? 1\n}", "{\n  $a\n  ? 1\n}"),
            ("$l -> each(0) .len", "$l -> each(0).len"),
            ("\"a b\"", "\"a  b\""),
            ("\"{$x}#a\"", "\"{$x}#b\""),
            ("^(limit: 1) $l -> map f", "^(limit: 2) $l -> map f"),
            ("1 -> $x:number", "1 -> $x:any"),
            ("dict(a: bool)", "dict(a?: bool)"),
        ] {
            assert_ne!(fingerprint(one), fingerprint(other), "{other}");
        }
    }
}
