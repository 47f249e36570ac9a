//! Strict JSON, read straight into values whose strings share the text's memory.
//!
//! A script has no null: a key whose value is null is dropped, and any other null reads as `""`.

use crate::error::{Error, Result};
use crate::run::stack;
use crate::{Dict, Limits, List, Str, Value};

/// Where a text stops being JSON.
#[derive(Debug)]
pub(crate) struct Malformed {
    line: usize,
    column: usize,
}

impl From<Malformed> for Error {
    fn from(Malformed { line, column }: Malformed) -> Self {
        Error::type_error(format_args!("invalid JSON at line {line}, column {column}"))
    }
}

enum Halt {
    Malformed,
    Limit(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Halt::Limit(error)
    }
}

type Parsed<T> = std::result::Result<T, Halt>;

struct Parser<'a> {
    source: &'a Str,
    text: &'a str,
    at: usize,
    depth: u32,
    limits: &'a Limits,
    /// The members of all open containers, so that each is allocated once, at its final size.
    items: Vec<Value>,
    entries: Vec<(Str, Value)>,
}

/// The value of a whole text. The outer error is an exceeded limit.
pub(crate) fn parse(source: &Str, limits: &Limits) -> Result<std::result::Result<Value, Malformed>> {
    let mut parser: Parser<'_> =
        Parser { source, text: source, at: 0, depth: 0, limits, items: Vec::new(), entries: Vec::new() };
    match parser.value() {
        Ok(value) if parser.peek().is_none() => Ok(Ok(value.unwrap_or_default())),
        Err(Halt::Limit(error)) => Err(error),
        _ => {
            let before: &[u8] = &source.as_bytes()[..parser.at.min(source.len())];
            let line: &[u8] = before.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
            let column: usize = String::from_utf8_lossy(line).chars().count() + 1;
            Ok(Err(Malformed { line: memchr::memchr_iter(b'\n', before).count() + 1, column }))
        }
    }
}

/// JSON that the compiler wrote.
pub(crate) fn parse_literal(json: &'static str) -> Value {
    let unlimited: Limits = Limits { data_depth: u32::MAX, list_items: usize::MAX, ..Limits::DEFAULT };
    parse(&Str::from_static(json), &unlimited).ok().and_then(std::result::Result::ok).unwrap_or_default()
}

impl Parser<'_> {
    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                next => return next.copied(),
            }
        }
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let is_next: bool = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(Halt::Malformed) }
    }

    /// `None` is null.
    fn value(&mut self) -> Parsed<Option<Value>> {
        match self.peek().ok_or(Halt::Malformed)? {
            b'"' => Ok(Some(self.string()?.into())),
            b'{' => self.nested(Self::object),
            b'[' => self.nested(Self::array),
            b't' => self.word("true", Some(true.into())),
            b'f' => self.word("false", Some(false.into())),
            b'n' => self.word("null", None),
            _ => Ok(Some(self.number()?.into())),
        }
    }

    #[inline]
    fn nested(&mut self, container: impl FnOnce(&mut Self) -> Parsed<Value>) -> Parsed<Option<Value>> {
        self.at += 1;
        self.depth += 1;
        self.limits.check_data_depth(self.depth)?;
        let value: Value = stack::guard(|| container(self))?;
        self.depth -= 1;
        Ok(Some(value))
    }

    fn word(&mut self, word: &str, value: Option<Value>) -> Parsed<Option<Value>> {
        if !self.text[self.at..].starts_with(word) {
            return Err(Halt::Malformed);
        }
        self.at += word.len();
        Ok(value)
    }

    fn array(&mut self) -> Parsed<Value> {
        let base: usize = self.items.len();
        while !self.eat(b']') {
            if self.items.len() > base {
                self.expect(b',')?;
            }
            let item: Value = self.value()?.unwrap_or_default();
            self.items.push(item);
            self.limits.check_list(self.items.len() - base)?;
        }
        Ok(self.items.drain(base..).collect::<List>().into())
    }

    fn object(&mut self) -> Parsed<Value> {
        let base: usize = self.entries.len();
        let mut is_first: bool = true;
        while !self.eat(b'}') {
            if !std::mem::take(&mut is_first) {
                self.expect(b',')?;
            }
            if self.peek() != Some(b'"') {
                return Err(Halt::Malformed);
            }
            let key: Str = self.string()?;
            self.expect(b':')?;
            if let Some(value) = self.value()? {
                self.entries.push((key, value));
                self.limits.check_list(self.entries.len() - base)?;
            }
        }
        Ok(self.entries.drain(base..).collect::<Dict>().into())
    }

    fn string(&mut self) -> Parsed<Str> {
        self.at += 1;
        let mut unescaped: String = String::new();
        loop {
            let start: usize = self.at;
            let bytes: &[u8] = &self.text.as_bytes()[start..];
            self.at += bytes.iter().position(|byte| matches!(byte, b'"' | b'\\' | ..0x20)).ok_or(Halt::Malformed)?;
            let end: usize = self.at;
            match self.text.as_bytes()[end] {
                b'"' => {
                    self.at += 1;
                    let is_plain: bool = unescaped.is_empty();
                    return Ok(if is_plain {
                        self.source.part(start..end)
                    } else {
                        (unescaped + &self.text[start..end]).into()
                    });
                }
                b'\\' => {
                    let (character, length): (char, usize) = escape(&self.text[end..]).ok_or(Halt::Malformed)?;
                    unescaped.push_str(&self.text[start..end]);
                    unescaped.push(character);
                    self.at += length;
                }
                _ => return Err(Halt::Malformed),
            }
        }
    }

    fn number(&mut self) -> Parsed<f64> {
        let start: usize = self.at;
        self.skip_one(b"-");
        if !self.skip_one(b"0") {
            self.digits()?;
        }
        if self.skip_one(b".") {
            self.digits()?;
        }
        if self.skip_one(b"eE") {
            self.skip_one(b"+-");
            self.digits()?;
        }
        Ok(crate::ops::number::parse(&self.text[start..self.at]))
    }

    #[inline]
    fn skip_one(&mut self, choices: &[u8]) -> bool {
        let is_next: bool = self.text.as_bytes().get(self.at).is_some_and(|byte| choices.contains(byte));
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    fn digits(&mut self) -> Parsed<()> {
        let count: usize = self.text.as_bytes()[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(Halt::Malformed) } else { Ok(()) }
    }
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
pub(super) fn escape(text: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits: &str = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
    };
    let character: char = match text.as_bytes().get(1)? {
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'b' => '\x08',
        b'f' => '\x0c',
        same @ (b'"' | b'\\' | b'/') => char::from(*same),
        b'u' => {
            let decoded = char::decode_utf16([unit(0)?].into_iter().chain(unit(6))).next()?;
            let character: char = decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
            return Some((character, 6 * character.len_utf16()));
        }
        _ => return None,
    };
    Some((character, 2))
}
