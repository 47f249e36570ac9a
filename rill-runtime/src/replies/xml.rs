//! XML-style tags around raw text. Nothing between a tag and its end is decoded.

use std::collections::HashMap;
use std::ops::Range;

use super::with_line_feeds;
use crate::{Dict, Str};

struct Element<'a> {
    name: &'a str,
    start: usize,
    content: Range<usize>,
}

enum Tag {
    Opening,
    Closing,
    Empty,
}

/// The tag that `text` starts with: its name, its kind and its length.
fn tag(text: &str) -> Option<(&str, Tag, usize)> {
    let is_closing: bool = text.starts_with("</");
    let inside: &str = &text[1 + usize::from(is_closing)..];
    let is_name = |character: char| character.is_alphanumeric() || matches!(character, '_' | '-' | '.' | ':');
    let (name, rest): (&str, &str) = inside.split_at(inside.find(|character| !is_name(character))?);
    if !name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        || !rest.starts_with(|next: char| next.is_whitespace() || matches!(next, '>' | '/'))
    {
        return None;
    }
    let mut quote: Option<u8> = None;
    // No tag holds a `<`, so no text is read twice.
    let end: usize = rest.bytes().take_while(|byte| *byte != b'<').position(|byte| {
        match quote {
            Some(open) if byte == open => quote = None,
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            _ => {}
        }
        byte == b'>' && quote.is_none()
    })?;
    let kind: Tag = match (is_closing, rest[..end].ends_with('/')) {
        (true, _) => Tag::Closing,
        (false, true) => Tag::Empty,
        (false, false) => Tag::Opening,
    };
    Some((name, kind, text.len() - rest.len() + end + 1))
}

/// The elements that are closed, in the order they open. An end tag closes the nearest start tag
/// of its name, so one that prose only mentions stays open and is left out.
fn elements(text: &str) -> Vec<Element<'_>> {
    let mut open: HashMap<&str, Vec<Range<usize>>> = HashMap::new();
    let mut closed: Vec<Element<'_>> = Vec::new();
    for start in memchr::memchr_iter(b'<', text.as_bytes()) {
        let Some((name, kind, length)) = tag(&text[start..]) else { continue };
        let end: usize = start + length;
        match kind {
            Tag::Opening => open.entry(name).or_default().push(start..end),
            Tag::Empty => closed.push(Element { name, start, content: end..end }),
            Tag::Closing => {
                let opening: Option<Range<usize>> = open.get_mut(name).and_then(Vec::pop);
                closed.extend(opening.map(|opening| Element {
                    name,
                    start: opening.start,
                    content: opening.end..start,
                }));
            }
        }
    }
    closed.sort_unstable_by_key(|element| element.start);
    closed
}

fn content(text: &Str, element: &Element<'_>) -> Str {
    with_line_feeds(text, text[element.content.clone()].trim())
}

pub(super) fn first_content(text: &Str, name: &str) -> Option<Str> {
    elements(text).iter().find(|element| element.name == name).map(|element| content(text, element))
}

/// The content of each element that is inside no other. Of two with one name, the first counts.
pub(super) fn outermost(text: &Str) -> Dict<Str> {
    let mut contents: Dict<Str> = Dict::new();
    let mut covered: usize = 0;
    for element in elements(text) {
        if element.start >= covered {
            covered = element.content.end;
            if contents.get(element.name).is_none() {
                contents.insert(text.share(element.name), content(text, &element));
            }
        }
    }
    contents
}
