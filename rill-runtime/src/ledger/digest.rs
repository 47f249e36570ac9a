//! Hashes of what a call is given and of what a log says. They only tell whether a script has changed, so nothing rests
//! on how they are made.

use xxhash_rust::xxh3::xxh3_64;

use crate::value::print::{Json, LONGEST_TEXT, Printer};
use crate::{List, Str, Value};

/// An argument of an effect.
pub trait Digested: Sync {
    /// Adds it to some `text`.
    fn write(&self, text: &mut String);
}

impl Digested for str {
    fn write(&self, text: &mut String) {
        text.push_str(self);
    }
}

impl Digested for Str {
    fn write(&self, text: &mut String) {
        text.push_str(self);
    }
}

impl Digested for Value {
    fn write(&self, text: &mut String) {
        let _ = Printer::new(text, LONGEST_TEXT, Json::Shown).text(self);
    }
}

impl<T: Digested + ?Sized> Digested for &T {
    fn write(&self, text: &mut String) {
        T::write(self, text);
    }
}

impl<T: Digested> Digested for Option<T> {
    fn write(&self, text: &mut String) {
        self.iter().for_each(|own| own.write(text));
    }
}

impl<T: Digested, const N: usize> Digested for [T; N] {
    fn write(&self, text: &mut String) {
        self[..].write(text);
    }
}

impl Digested for List {
    fn write(&self, text: &mut String) {
        self[..].write(text);
    }
}

impl<T: Digested> Digested for [T] {
    fn write(&self, text: &mut String) {
        for own in self {
            own.write(text);
            text.push('\0');
        }
    }
}

/// That of a call of `function`.
pub fn digest(function: &str, arguments: &[&dyn Digested]) -> u64 {
    let mut text = function.to_owned();
    for argument in arguments {
        text.push('\0');
        argument.write(&mut text);
    }
    xxh3_64(text.as_bytes())
}
