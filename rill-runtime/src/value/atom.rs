use std::fmt;

use triomphe::Arc;

use super::Str;
use super::print::is_identifier;

/// A name as a value, such as `#TIMEOUT`. `Display` gives it with its `#`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Atom(Arc<Str>);

impl Atom {
    /// The atom of this `name`, if that is made of ASCII letters, digits and `_`, and starts with no digit.
    pub fn new(name: &str) -> Option<Atom> {
        is_identifier(name).then(|| Atom::of(name.into()))
    }

    pub(crate) fn of(name: Str) -> Atom {
        Atom(Arc::new(name))
    }

    /// Its name, without the `#`.
    pub fn name(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.name())
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
