//! The texts that the editor has open, over those on disk; and places in them, as the protocol counts.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_types::{DidChangeTextDocumentParams, Location, Position, TextDocumentItem, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rillc::tools::Region;
use rillc::{Disk, Loader};

const IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// What a column counts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        ["utf-8", "utf-16", "utf-32"][self as usize]
    }

    pub fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|own| own.name() == name)
    }

    fn width(self, character: char) -> u32 {
        [character.len_utf8(), character.len_utf16(), 1][self as usize] as u32
    }
}

/// A text with its lines.
#[derive(Clone)]
pub struct Text {
    pub whole: String,
    lines: Vec<Range<usize>>,
    encoding: Encoding,
}

impl Text {
    fn new(whole: String, encoding: Encoding) -> Text {
        let (mut lines, mut start) = (Vec::new(), 0);
        for (at, ending) in whole.match_indices(['\r', '\n']) {
            if at >= start {
                lines.push(start..at);
                start = at + 1 + usize::from(ending == "\r" && whole[at + 1..].starts_with('\n'));
            }
        }
        lines.push(start..whole.len());
        Text { whole, lines, encoding }
    }

    /// The byte at a `position`, or the end of its line or of the text.
    fn offset(&self, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else { return self.whole.len() };
        let mut column = 0;
        let is_past = |(_, character): &(usize, char)| {
            column += self.encoding.width(*character);
            column > position.character
        };
        self.whole[line.clone()].char_indices().find(is_past).map_or(line.end, |(at, _)| line.start + at)
    }

    /// The compiler does not count a mark of byte order.
    fn mark(&self, line: usize) -> usize {
        usize::from(line == 0 && self.whole.starts_with('\u{feff}'))
    }

    /// The compiler's line and column for a `position`.
    pub fn place(&self, position: Position) -> (u32, u32) {
        let (line, offset) = ((position.line as usize).min(self.lines.len() - 1), self.offset(position));
        let before = self.whole[self.lines[line].start..offset].chars().count();
        (line as u32 + 1, before.saturating_sub(self.mark(line)) as u32 + 1)
    }

    pub fn position(&self, (line, column): (u32, u32)) -> Position {
        let line = (line.max(1) as usize - 1).min(self.lines.len() - 1);
        let before = self.whole[self.lines[line].clone()]
            .chars()
            .take((column.max(1) as usize - 1).saturating_add(self.mark(line)));
        Position::new(line as u32, before.map(|character| self.encoding.width(character)).sum())
    }

    pub fn range(&self, region: &Region) -> lsp_types::Range {
        lsp_types::Range::new(self.position(region.start), self.position(region.end))
    }
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Text,
    pub is_script: bool,
}

#[derive(Default)]
pub struct Documents {
    /// By their real paths.
    pub open: BTreeMap<PathBuf, Document>,
    pub encoding: Encoding,
}

/// A document that is no file gets a path that is none either.
pub fn path_of(uri: &Uri) -> PathBuf {
    let Some(path) = uri.as_str().strip_prefix("file://").and_then(|rest| rest.find('/').map(|at| &rest[at..])) else {
        return Path::new("/").join(format!("<{}>", uri.as_str().replace('/', "_")));
    };
    let path = percent_decode_str(path).decode_utf8_lossy();
    Disk::default().canonical(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

impl Documents {
    pub fn open(&mut self, TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) -> PathBuf {
        let path = path_of(&uri);
        let is_script = language_id == "rill"
            || path.extension().is_some_and(|own| own == "rill" || own == rillc::tools::TEST_EXTENSION);
        self.open.insert(path.clone(), Document { uri, version, text: Text::new(text, self.encoding), is_script });
        path
    }

    pub fn change(
        &mut self,
        DidChangeTextDocumentParams { text_document, content_changes }: DidChangeTextDocumentParams,
    ) -> Option<PathBuf> {
        let path = path_of(&text_document.uri);
        let Document { text, version, .. } = self.open.get_mut(&path)?;
        for change in content_changes {
            let (start, end) =
                change.range.map_or((0, text.whole.len()), |own| (text.offset(own.start), text.offset(own.end)));
            *text = Text::new(
                [&text.whole[..start.min(end)], &change.text, &text.whole[end.max(start)..]].concat(),
                self.encoding,
            );
        }
        *version = text_document.version;
        Some(path)
    }

    pub fn close(&mut self, uri: &Uri) -> PathBuf {
        let path = path_of(uri);
        self.open.remove(&path);
        path
    }

    /// Where a `region` of any file is.
    pub fn location(&self, region: &Region) -> Option<Location> {
        let path = self.canonical(region.file.as_ref());
        if let Some(document) = self.open.get(&path) {
            return Some(Location::new(document.uri.clone(), document.text.range(region)));
        }
        let text = String::from_utf8_lossy(&self.read(&path).ok()?).trim_start_matches('\u{feff}').to_owned();
        let path = path.to_str()?.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
        let uri = format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), IN_PATH));
        Some(Location::new(uri.parse().ok()?, Text::new(text, self.encoding).range(region)))
    }
}

impl Loader for &Documents {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let open = self.open.get(&self.canonical(path));
        open.map_or_else(|| Disk::default().read(path), |document| Ok(document.text.whole.clone().into_bytes()))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        Disk::default().canonical(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        Disk::default().list(folder)
    }

    fn variable(&self, name: &str) -> Option<String> {
        Disk::default().variable(name)
    }
}
