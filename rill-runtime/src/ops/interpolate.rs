use arrayvec::ArrayString;

use super::number::Digits;
use crate::error::Result;
use crate::limits::string_too_long;
use crate::run::Run;
use crate::value::print::{Json, Printer};
use crate::{Str, Value};

/// Builds the value of a string with `{…}` in it.
pub struct Text {
    start: Str,
    /// Most strings never outgrow this, and cost at most the allocation of their final form.
    short: ArrayString<96>,
    long: String,
    limit: usize,
    is_too_long: bool,
}

impl Text {
    /// An empty text.
    #[inline]
    pub fn new(run: &Run<'_>) -> Self {
        Text::after(run, Str::new())
    }

    /// A text that goes on from `start`, in place if nothing shares it.
    #[inline]
    pub fn after(run: &Run<'_>, start: Str) -> Self {
        let limit: usize = run.limits().string_bytes;
        Text { start, short: ArrayString::new(), long: String::new(), limit, is_too_long: false }
    }

    /// Adds a string.
    #[inline]
    pub fn text(&mut self, piece: &str) -> &mut Self {
        if !self.long.is_empty() || self.short.try_push_str(piece).is_err() {
            self.spill(piece);
        }
        self
    }

    /// Adds a number.
    #[inline]
    pub fn number(&mut self, number: f64) -> &mut Self {
        self.text(Digits::new().of(number))
    }

    /// Adds any value.
    pub fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::String(text) => self.text(text),
            Value::Number(number) => self.number(*number),
            _ => {
                self.spill("");
                self.is_too_long |= Printer::new(&mut self.long, self.limit, Json::Shown).text(value).is_err();
                self
            }
        }
    }

    fn spill(&mut self, piece: &str) {
        self.is_too_long |= self.long.len() + piece.len() > self.limit;
        if !self.is_too_long {
            self.long.reserve(self.short.len() + piece.len());
            self.long.push_str(&self.short);
            self.long.push_str(piece);
            self.short.clear();
        }
    }

    /// The finished string.
    #[inline]
    pub fn finish(&mut self) -> Result<Str> {
        if self.is_too_long || self.start.len() + self.short.len() + self.long.len() > self.limit {
            return Err(string_too_long(self.limit));
        }
        Ok(match (self.start.is_empty(), self.long.is_empty()) {
            (true, true) => self.short.as_str().into(),
            (true, false) => std::mem::take(&mut self.long).into(),
            (false, is_short) => {
                self.start.append(if is_short { &self.short } else { &self.long });
                std::mem::take(&mut self.start)
            }
        })
    }
}
