//! The one style of a script.
//!
//! Only what is between tokens changes. The laid-out tokens become a [`tree`] of brackets that has the comments, that
//! becomes a document by the rules of [`style`], and the [`printer`] breaks the groups that do not fit. Some spacing has
//! a meaning, so the result is read again, and a statement that would give other tokens is kept as it was written.

mod printer;
mod style;
mod tree;

use std::collections::BTreeSet;

use super::fingerprint::spell;
use super::layout::Line;
use super::token::Lexeme;
use crate::source::{Edition, File, Sources};

/// A script in which more statements than this cannot be laid out is left alone.
const MOST_KEPT: usize = 20;

/// What the grammar is given of each statement.
fn meaning(lines: &[Line], file: &File) -> Vec<Vec<String>> {
    let spelt = |lexeme: &Lexeme| format!("{:?}{}", std::mem::discriminant(&lexeme.token), spell(lexeme, file));
    lines.iter().map(|line| line.lexemes.iter().map(spelt).collect()).collect()
}

fn meaning_of(text: &str, edition: Edition) -> Vec<Vec<String>> {
    let mut sources = Sources::default();
    let id = sources.add_script(String::new(), text.to_owned(), edition);
    meaning(&super::lex(sources.file(id), &mut Vec::new()).1, sources.file(id))
}

/// All but the space: the tokens and the comments.
fn ink(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|own| !own.is_whitespace() && !matches!(own, '\u{feff}' | '\u{200b}'))
}

/// The text of a `file` that parses. Where that may also be of an `other` edition, it keeps that meaning too.
pub(crate) fn format(file: &File, other: Option<Edition>) -> String {
    let (_, lines) = super::lex(file, &mut Vec::new());
    let (start, wanted) = (super::frontmatter::read(file, &mut Vec::new()).1, meaning(&lines, file));
    let mut kept: BTreeSet<usize> = BTreeSet::new();
    while kept.len() <= MOST_KEPT {
        let body = printer::print(&style::script(&tree::read(&lines, file, start, &kept)), start > 0);
        let text = [file.text[..start].trim_start_matches('\n'), &body].concat();
        let found = meaning_of(&text, file.edition);
        if found == wanted {
            let keeps_other = other.is_none_or(|other| meaning_of(&text, other) == meaning_of(&file.text, other));
            return if keeps_other && ink(&text).eq(ink(&file.text)) { text } else { file.text.clone() };
        }
        let first = found.iter().zip(&wanted).take_while(|(found, wanted)| found == wanted).count();
        if !kept.insert(first) {
            break;
        }
    }
    file.text.clone()
}
