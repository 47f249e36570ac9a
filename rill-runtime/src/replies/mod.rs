//! Structured data in the text that language models write. Every reader takes linear time.

#[cfg(feature = "yaml")]
mod auto;
#[cfg(feature = "yaml")]
mod frontmatter;
pub mod functions;
pub(crate) mod json;
mod markdown;
mod repair;
mod xml;
#[cfg(feature = "yaml")]
pub mod yaml;

use std::borrow::Cow;

use crate::Str;

/// The text without a byte-order mark.
fn unmarked(text: &Str) -> Str {
    text.share(text.trim_start_matches('\u{feff}'))
}

/// The text with line feeds, if all its lines end with a lone carriage return.
fn in_lines(text: &Str) -> Cow<'_, Str> {
    match memchr::memchr(b'\n', text.as_bytes()) {
        None if text.contains('\r') => Cow::Owned(text.replace('\r', "\n").into()),
        _ => Cow::Borrowed(text),
    }
}

/// A `piece` of `text`, with LF for CRLF.
fn with_line_feeds(text: &Str, piece: &str) -> Str {
    if memchr::memchr(b'\r', piece.as_bytes()).is_some() {
        piece.replace("\r\n", "\n").into()
    } else {
        text.share(piece)
    }
}
