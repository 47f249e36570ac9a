use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::sync::OnceLock;

use arrayvec::ArrayString;
use triomphe::Arc;

use super::Blank;
use super::char_index::{CharIndex, walk};
use super::memory::Charge;

/// As much as fits beside the tag in three words.
const INLINE_BYTES: usize = 16;
/// Up to this length, walking a string costs less than indexing it.
const WALKED_BYTES: usize = 128;

/// A script's string. It dereferences to `str`, and cloning it never copies a long text.
#[derive(Clone)]
pub struct Str(Repr);

/// The whole text of a buffer is always too long to be inline.
#[derive(Clone)]
enum Repr {
    Static(&'static str, Option<Blank>),
    Inline(ArrayString<INLINE_BYTES>),
    Whole(Arc<Buffer>),
    Part { buffer: Arc<Buffer>, start: u32, end: u32 },
}

struct Buffer {
    text: String,
    is_ascii: bool,
    /// Whether it is a [key](super::keys) that is no string.
    is_marked: bool,
    index: OnceLock<Box<CharIndex>>,
    charge: Charge,
    /// The host's error that the text tells of.
    cause: Option<Box<Cause>>,
}

/// An error of the host's, which any number of values and errors can have as theirs.
pub(crate) type Cause = std::sync::Arc<dyn std::error::Error + Send + Sync>;

impl Buffer {
    #[inline]
    fn new(text: String) -> Buffer {
        let (charge, is_ascii) = (Charge::of(text.capacity()), text.is_ascii());
        Buffer { charge, is_ascii, is_marked: false, text, index: OnceLock::new(), cause: None }
    }

    #[inline]
    fn index(&self) -> &CharIndex {
        self.index.get_or_init(|| Box::new(CharIndex::new(&self.text)))
    }
}

impl Str {
    /// The empty string.
    #[inline]
    pub const fn new() -> Self {
        Str::from_static("")
    }

    /// A string that borrows `text` for good.
    #[inline]
    pub const fn from_static(text: &'static str) -> Self {
        Str(Repr::Static(text, None))
    }

    #[inline]
    pub(crate) const fn blank(blank: Blank) -> Self {
        Str(Repr::Static("", Some(blank)))
    }

    /// What this stands for, if it is the `""` of something missing.
    #[inline]
    pub(crate) fn as_blank(&self) -> Option<Blank> {
        if let Repr::Static(_, blank) = self.0 { blank } else { None }
    }

    /// The text of an error, which keeps that error wherever a script moves it.
    pub(crate) fn of_cause(cause: Cause) -> Str {
        let text = cause.to_string();
        let Ok(end) = u32::try_from(text.len()) else { return text.into() };
        let buffer = Arc::new(Buffer { cause: Some(Box::new(cause)), ..Buffer::new(text) });
        Str(Repr::Part { buffer, start: 0, end })
    }

    /// The short `text` of a key that is no string.
    pub(crate) fn marked(text: String) -> Str {
        let end = text.len() as u32;
        Str(Repr::Part { buffer: Arc::new(Buffer { is_marked: true, ..Buffer::new(text) }), start: 0, end })
    }

    pub(crate) fn is_marked(&self) -> bool {
        matches!(&self.0, Repr::Part { buffer, .. } if buffer.is_marked && buffer.text.len() == self.len())
    }

    /// The error that this is the text of.
    pub(crate) fn cause(&self) -> Option<Cause> {
        self.buffer().filter(|(buffer, _)| buffer.text.len() == self.len())?.0.cause.as_deref().cloned()
    }

    /// The same text, standing for nothing but itself.
    #[inline]
    pub(crate) fn plain(&self) -> Str {
        if self.as_blank().is_some() { Str::new() } else { self.clone() }
    }

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Repr::Static(text, _) => text,
            Repr::Inline(text) => text,
            Repr::Whole(buffer) => &buffer.text,
            Repr::Part { buffer, start, end } => &buffer.text[*start as usize..*end as usize],
        }
    }

    /// The text as bytes, which spares the checks for character boundaries.
    #[inline]
    pub(crate) fn raw(&self) -> &[u8] {
        match &self.0 {
            Repr::Part { buffer, start, end } => &buffer.text.as_bytes()[*start as usize..*end as usize],
            _ => self.as_str().as_bytes(),
        }
    }

    /// The bytes in `range`, sharing this string's memory unless they are few.
    #[inline(always)]
    pub(crate) fn part(&self, range: Range<usize>) -> Str {
        // Copying a fixed length and cutting it is one instruction, where any other is a call.
        if range.len() <= INLINE_BYTES
            && let Some((buffer, base)) = self.buffer()
            && let Some(window) = buffer.text.get(base + range.start..base + range.start + INLINE_BYTES)
            && let Ok(mut short) = ArrayString::from(window)
        {
            short.truncate(range.len());
            return Str(Repr::Inline(short));
        }
        self.any_part(range)
    }

    fn any_part(&self, range: Range<usize>) -> Str {
        if let Repr::Static(text, _) = self.0 {
            return Str::from_static(&text[range]);
        }
        if range.len() > INLINE_BYTES
            && let Some((buffer, base)) = self.buffer()
            && let (Ok(start), Ok(end)) = (u32::try_from(base + range.start), u32::try_from(base + range.end))
        {
            return Str(Repr::Part { buffer: Arc::clone(buffer), start, end });
        }
        Str::from(&self.as_str()[range])
    }

    /// As [`Str::part`], for a `piece` that was borrowed from this string.
    #[inline]
    pub(crate) fn share(&self, piece: &str) -> Str {
        let start = piece.as_ptr().addr().wrapping_sub(self.as_ptr().addr());
        if start <= self.len() && piece.len() <= self.len() - start {
            self.part(start..start + piece.len())
        } else {
            Str::from(piece)
        }
    }

    #[inline]
    fn buffer(&self) -> Option<(&Arc<Buffer>, usize)> {
        match &self.0 {
            Repr::Whole(buffer) => Some((buffer, 0)),
            Repr::Part { buffer, start, .. } => Some((buffer, *start as usize)),
            Repr::Static(..) | Repr::Inline(_) => None,
        }
    }

    /// How many characters come before byte `offset`.
    #[inline]
    pub(crate) fn position(&self, offset: usize) -> usize {
        match self.buffer() {
            Some((buffer, _)) if buffer.is_ascii => offset,
            Some((buffer, base)) if offset > WALKED_BYTES => {
                let index = buffer.index();
                index.position(&buffer.text, base + offset) - index.position(&buffer.text, base)
            }
            _ => count_chars(&self[..offset]),
        }
    }

    /// Where the character at `position` starts; the end if there is none.
    pub(crate) fn offset(&self, position: usize) -> usize {
        match self.buffer() {
            Some((buffer, _)) if buffer.is_ascii => position.min(self.len()),
            Some((buffer, base)) if position.min(self.len()) > WALKED_BYTES => {
                let index = buffer.index();
                let position = index.position(&buffer.text, base).saturating_add(position);
                (index.offset(&buffer.text, position) - base).min(self.len())
            }
            _ if self.raw().get(..position).is_some_and(<[u8]>::is_ascii) => position,
            _ => walk(self, position),
        }
    }

    #[inline]
    pub(crate) fn char_count(&self) -> usize {
        let bytes = self.raw();
        if self.starts_in_ascii(bytes) { bytes.len() } else { self.position(bytes.len()) }
    }

    /// Whether the `start` of this string is quickly seen to have one byte for each character.
    #[inline]
    fn starts_in_ascii(&self, start: &[u8]) -> bool {
        self.buffer().map_or_else(|| is_ascii(start), |(buffer, _)| buffer.is_ascii)
    }

    #[inline]
    pub(crate) fn char_at(&self, position: usize) -> Option<char> {
        let bytes = self.raw();
        if self.starts_in_ascii(bytes.get(..=position)?) {
            Some(bytes[position].into())
        } else {
            self[self.offset(position)..].chars().next()
        }
    }

    /// Appends in place if nothing shares the text, so that building a string in a loop is linear.
    pub(crate) fn append(&mut self, tail: &str) {
        if let Repr::Whole(shared) = &mut self.0
            && let Some(buffer) = Arc::get_mut(shared)
        {
            let room = buffer.text.capacity();
            buffer.text.push_str(tail);
            buffer.is_ascii &= is_ascii(tail.as_bytes());
            if buffer.text.capacity() != room {
                buffer.charge = Charge::of(buffer.text.capacity());
            }
            if let Some(index) = buffer.index.get_mut() {
                index.catch_up(&buffer.text);
            }
        } else if !tail.is_empty() {
            let mut short: ArrayString<INLINE_BYTES> = ArrayString::new();
            *self = if short.try_push_str(self).is_ok() && short.try_push_str(tail).is_ok() {
                Str(Repr::Inline(short))
            } else {
                Str::from([self.as_str(), tail].concat())
            };
        }
    }

    /// This text with `change` applied to a copy of it, without allocating if it is short.
    #[inline]
    pub(crate) fn edited(&self, change: impl FnOnce(&mut str)) -> Str {
        match ArrayString::from(self) {
            Ok(mut short) => {
                change(&mut short);
                Str(Repr::Inline(short))
            }
            Err(_) => {
                let mut long = self.as_str().to_owned();
                change(&mut long);
                Str::from(long)
            }
        }
    }
}

fn ends<const N: usize>(text: &[u8]) -> Option<(&[u8; N], &[u8; N])> {
    text.first_chunk().zip(text.last_chunk())
}

/// As `[u8]::is_ascii`, which takes a short text byte by byte.
#[inline]
fn is_ascii(text: &[u8]) -> bool {
    match (text.len(), ends(text), ends(text)) {
        (..=16, Some((a, b)), _) => (u64::from_ne_bytes(*a) | u64::from_ne_bytes(*b)) & 0x8080_8080_8080_8080 == 0,
        (..8, _, Some((a, b))) => (u32::from_ne_bytes(*a) | u32::from_ne_bytes(*b)) & 0x8080_8080 == 0,
        _ => text.is_ascii(),
    }
}

#[inline]
fn count_chars(text: &str) -> usize {
    if is_ascii(text.as_bytes()) { text.len() } else { text.chars().count() }
}

impl Default for Str {
    #[inline]
    fn default() -> Self {
        Str::new()
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Self {
        match ArrayString::from(text) {
            Ok(short) => Str(Repr::Inline(short)),
            Err(_) => Str::from(text.to_owned()),
        }
    }
}

impl From<String> for Str {
    #[inline]
    fn from(text: String) -> Self {
        match ArrayString::from(&text) {
            Ok(short) => Str(Repr::Inline(short)),
            Err(_) => Str(Repr::Whole(Arc::new(Buffer::new(text)))),
        }
    }
}

impl From<char> for Str {
    #[inline]
    fn from(character: char) -> Self {
        let mut short = ArrayString::new();
        short.push(character);
        Str(Repr::Inline(short))
    }
}

impl From<Str> for String {
    #[inline]
    fn from(text: Str) -> Self {
        match text.0 {
            Repr::Whole(buffer) => Arc::try_unwrap(buffer).map_or_else(|shared| shared.text.clone(), |own| own.text),
            _ => text.as_str().to_owned(),
        }
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Str {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Str {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        are_equal(self.raw(), other.raw())
    }
}

/// Short texts are compared by their two ends, which spares a call.
#[inline(always)]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match a.len() {
            0 => true,
            1..4 => (a[0], a[a.len() / 2], a[a.len() - 1]) == (b[0], b[a.len() / 2], b[a.len() - 1]),
            4..8 => ends::<4>(a) == ends(b),
            8..=16 => ends::<8>(a) == ends(b),
            _ => a == b,
        }
}

impl Eq for Str {}

impl PartialEq<&str> for Str {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        match &self.0 {
            Repr::Static(text, _) => are_equal(text.as_bytes(), other.as_bytes()),
            Repr::Inline(text) => are_equal(text.as_bytes(), other.as_bytes()),
            Repr::Whole(_) if other.len() <= INLINE_BYTES => false,
            _ => self.raw() == other.as_bytes(),
        }
    }
}

impl PartialOrd for Str {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Str {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.raw().cmp(other.raw())
    }
}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Display for Str {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), formatter)
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_walking_in_parts_and_after_appending() {
        let mut text = Str::from("a".repeat(300));
        assert_eq!(text.char_count(), 300);
        text.append(&"é😀x".repeat(200));
        for text in [text.clone(), text.part(290..text.len() - 5)] {
            assert_eq!(text.char_count(), text.chars().count());
            for (position, (offset, character)) in text.char_indices().enumerate() {
                assert_eq!(text.position(offset), position);
                assert_eq!(text.char_at(position), Some(character));
            }
            assert_eq!(text.char_at(text.char_count()), None);
        }
    }

    #[test]
    fn a_short_string_is_told_by_every_one_of_its_characters() {
        for (length, at) in (1..20).flat_map(|length| (0..length).map(move |at| (length, at))) {
            let with =
                |odd: char| Str::from(String::from_iter((0..length).map(|own| if own == at { odd } else { 'a' })));
            assert!(with('b') == with('b') && with('b') != with('c') && with('b') != with('c').as_str());
            assert_eq!((with('é').char_count(), with('é').char_at(at)), (length, Some('é')));
        }
    }

    #[test]
    fn appending_leaves_other_holders_alone() {
        let original = Str::from("long enough to be on the heap");
        let mut copy = original.clone();
        copy.append("!");
        assert_eq!((original.len(), copy.len()), (29, 30));
    }

    #[test]
    fn a_value_is_three_words() {
        assert_eq!(size_of::<crate::Value>(), 24);
    }
}
