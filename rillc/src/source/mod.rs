//! The texts of one compilation, and positions in them.

mod decode;
mod edition;
mod loader;
mod secrets;

use std::ops::Range;

pub(crate) use decode::{MOST_BYTES, Undecodable, decode};
pub use edition::Edition;
pub use loader::{Disk, Loader};

/// A stretch of source. All files share one space of offsets, so a span also tells its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// For generated code that has no place of its own: its errors take that of their caller.
    pub const NOWHERE: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn new(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    pub fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end.max(self.start))
    }

    pub fn at_start(self) -> Span {
        Span::new(self.start, self.start)
    }

    pub fn at_end(self) -> Span {
        Span::new(self.end, self.end)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub usize);

pub(crate) struct File {
    /// The path that messages show.
    pub name: String,
    pub text: String,
    /// The offset of the first byte.
    pub base: u32,
    /// What it is read as, unless its frontmatter names another.
    pub edition: Edition,
    line_starts: Vec<usize>,
    /// The text without its secrets, if it may have any.
    shown: Option<String>,
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

impl File {
    /// The text as a diagnostic shows it.
    pub fn shown(&self) -> &str {
        self.shown.as_deref().unwrap_or(&self.text)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.base + range.start as u32, self.base + range.end as u32)
    }

    pub fn range(&self, span: Span) -> Range<usize> {
        let offset = |at: u32| self.text.floor_char_boundary(at.saturating_sub(self.base) as usize);
        offset(span.start)..offset(span.end.max(span.start))
    }

    /// The line that `span` starts in, counted from 1.
    pub fn line_of(&self, span: Span) -> u32 {
        let offset = self.range(span).start;
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, span: Span) -> Position {
        let line = self.line_of(span);
        let before: &str = &self.text[self.line_range(line).start..self.range(span).start];
        Position { line, column: before.chars().count() as u32 + 1 }
    }

    /// The place at a `line` and a `column`, or the nearest to it.
    #[cfg(feature = "cli")]
    pub fn offset(&self, line: u32, column: u32) -> u32 {
        let bytes = self.line_range(line);
        let within = self.text[bytes.clone()].char_indices().nth(column.saturating_sub(1) as usize);
        self.base + within.map_or(bytes.end, |(at, _)| bytes.start + at) as u32
    }

    /// The bytes of a line, without its line break.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let index = (line.max(1) as usize).min(self.line_starts.len()) - 1;
        self.line_starts[index]..self.line_starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }
}

#[derive(Default)]
pub(crate) struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> FileId {
        self.add_script(name, text, Edition::First)
    }

    pub fn add_script(&mut self, name: String, text: String, edition: Edition) -> FileId {
        // The gap gives the end of each file an offset of its own.
        let base = self.files.last().map_or(0, |last| last.base + last.text.len() as u32 + 1);
        let line_starts: Vec<usize> = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        self.files.push(File { name, text, base, edition, line_starts, shown: None });
        FileId(self.files.len() - 1)
    }

    /// Keeps the secrets in some `settings` of a file from being shown.
    pub fn hide_secrets(&mut self, id: FileId, settings: Range<usize>) {
        let File { text, shown, .. } = &mut self.files[id.0];
        *shown =
            Some([&text[..settings.start], &secrets::hidden(&text[settings.clone()]), &text[settings.end..]].concat());
    }

    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len()).map(FileId)
    }

    pub fn id_of(&self, span: Span) -> FileId {
        FileId(self.files.partition_point(|file| file.base <= span.start) - 1)
    }

    pub fn file_of(&self, span: Span) -> &File {
        self.file(self.id_of(span))
    }

    pub fn text(&self, span: Span) -> &str {
        let file = self.file_of(span);
        &file.text[file.range(span)]
    }
}
