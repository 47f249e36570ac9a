//! Code fences and task lists, as CommonMark has them.

use super::with_line_feeds;
use crate::Str;

pub(super) struct Fence<'a> {
    /// The first word of the info string.
    pub(super) language: &'a str,
    body: &'a str,
    indent: usize,
}

impl Fence<'_> {
    pub(super) fn is_in(&self, language: &str) -> bool {
        self.language.eq_ignore_ascii_case(language)
            || (!language.is_ascii() && self.language.to_lowercase() == language.to_lowercase())
    }

    pub(super) fn is_json(&self) -> bool {
        ["json", "jsonc", "json5"].iter().any(|language| self.is_in(language))
    }

    /// The lines inside the fence, less the fence's own indentation and the last line break.
    pub(super) fn content(&self, text: &Str) -> Str {
        let body: &str = without_line_break(self.body);
        if self.indent == 0 {
            return with_line_feeds(text, body);
        }
        let lines = body.split('\n').map(|line| &without_line_break(line)[indent_of(line).1.min(self.indent)..]);
        lines.collect::<Vec<&str>>().join("\n").into()
    }
}

fn without_line_break(line: &str) -> &str {
    let line: &str = line.strip_suffix('\n').unwrap_or(line);
    line.strip_suffix('\r').unwrap_or(line)
}

/// The line's indentation in columns and in bytes.
fn indent_of(line: &str) -> (usize, usize) {
    line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).fold((0, 0), |(columns, bytes), byte| {
        (if byte == b'\t' { columns / 4 * 4 + 4 } else { columns + 1 }, bytes + 1)
    })
}

/// What follows the marker of a list item: `-`, `*`, `+`, `1.` or `1)`.
fn list_item(line: &str) -> Option<&str> {
    let digits: usize = line.bytes().take_while(u8::is_ascii_digit).count();
    let rest: &str = match digits {
        0 => line.strip_prefix(['-', '*', '+'])?,
        1..=9 => line[digits..].strip_prefix(['.', ')'])?,
        _ => return None,
    };
    rest.starts_with([' ', '\t']).then(|| rest.trim_start_matches([' ', '\t']))
}

enum Block<'a> {
    Fence(Fence<'a>),
    Item(&'a str),
}

/// The fences and list items of a text.
struct Blocks<'a> {
    rest: &'a str,
    /// The column where the content of the open list item starts. A fence may be indented from it.
    margin: usize,
}

impl<'a> Blocks<'a> {
    fn new(text: &'a str) -> Self {
        Blocks { rest: text, margin: 0 }
    }

    fn line(&mut self) -> Option<&'a str> {
        let end: usize = memchr::memchr(b'\n', self.rest.as_bytes()).map_or(self.rest.len(), |at| at + 1);
        let (line, rest): (&str, &str) = self.rest.split_at(end);
        self.rest = rest;
        (!line.is_empty()).then(|| without_line_break(line))
    }

    /// Reads the fence that `opening` starts, if it starts one.
    fn fence(&mut self, opening: &'a str, indent: usize) -> Option<Fence<'a>> {
        let mark: u8 = opening.bytes().next().filter(|mark| matches!(mark, b'`' | b'~'))?;
        let marks = |line: &str| line.bytes().take_while(|byte| *byte == mark).count();
        let (opened, info): (&str, &str) = opening.split_at(marks(opening));
        if opened.len() < 3 || indent > self.margin + 3 || (mark == b'`' && info.contains('`')) {
            return None;
        }
        let start: &str = self.rest;
        let mut length: usize = 0;
        while let Some(line) = self.line() {
            let (columns, bytes): (usize, usize) = indent_of(line);
            let (closed, rest): (&str, &str) = line[bytes..].split_at(marks(&line[bytes..]));
            if closed.len() >= opened.len() && columns <= self.margin + 3 && rest.trim().is_empty() {
                break;
            }
            length = start.len() - self.rest.len();
        }
        Some(Fence { language: info.split_whitespace().next().unwrap_or_default(), body: &start[..length], indent })
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Block<'a>;

    fn next(&mut self) -> Option<Block<'a>> {
        loop {
            let line: &str = self.line()?;
            let (columns, bytes): (usize, usize) = indent_of(line);
            let content: &str = &line[bytes..];
            if let Some(item) = list_item(content) {
                self.margin = columns + content.len() - item.len();
                return Some(self.fence(item, self.margin).map_or(Block::Item(item), Block::Fence));
            }
            if !content.is_empty() {
                self.margin = self.margin.min(columns);
            }
            if let Some(fence) = self.fence(content, columns) {
                return Some(Block::Fence(fence));
            }
        }
    }
}

pub(super) fn fences(text: &str) -> impl Iterator<Item = Fence<'_>> {
    Blocks::new(text).filter_map(|block| if let Block::Fence(fence) = block { Some(fence) } else { None })
}

/// Whether each task is ticked, with its text.
pub(super) fn checklist(text: &str) -> impl Iterator<Item = (bool, &str)> {
    Blocks::new(text).filter_map(|block| {
        let Block::Item(item) = block else { return None };
        match item.as_bytes() {
            [b'[', tick @ (b' ' | b'x' | b'X'), b']', b' ' | b'\t', ..] => Some((*tick != b' ', item[3..].trim())),
            _ => None,
        }
    })
}
