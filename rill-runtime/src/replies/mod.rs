//! Structured data in the text that language models write. Every reader takes linear time.

mod align;
#[cfg(feature = "yaml")]
mod auto;
mod candidates;
mod choice;
mod failure;
#[cfg(feature = "yaml")]
mod frontmatter;
pub mod functions;
mod markdown;
mod problems;
mod prominence;
mod reasoning;
mod repair;
mod typed;
mod xml;
#[cfg(feature = "yaml")]
pub mod yaml;

#[cfg(feature = "models")]
pub(crate) use self::typed::read_as;
use crate::Str;

/// The text without a byte-order mark.
fn unmarked(text: &Str) -> Str {
    text.share(text.trim_start_matches('\u{feff}'))
}

/// The reply after its reasoning, which is empty if that never ends.
fn answer(text: &Str) -> Str {
    reasoning::answer(&unmarked(text)).unwrap_or_default()
}

/// The [`answer`] for a reader that goes by lines, with LF for a lone CR.
fn in_lines(text: &Str) -> Str {
    let text = answer(text);
    let bytes = text.as_bytes();
    let has_lone_return = memchr::memchr_iter(b'\r', bytes).any(|at| bytes.get(at + 1) != Some(&b'\n'));
    if has_lone_return { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}

/// A `piece` of `text`, with LF for CRLF.
fn with_line_feeds(text: &Str, piece: &str) -> Str {
    if memchr::memchr(b'\r', piece.as_bytes()).is_some() {
        piece.replace("\r\n", "\n").into()
    } else {
        text.share(piece)
    }
}
