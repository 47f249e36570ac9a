use std::fmt;

use triomphe::Arc;

use super::{Atom, Cause, List, Str};

/// What a `guard` gives in place of a failure. Any use of it, other than to ask about it, is that failure again.
#[derive(Clone)]
pub struct Invalid(pub(crate) Arc<Status>);

pub(crate) struct Status {
    pub code: Atom,
    pub message: Str,
    pub provider: Str,
    pub kind: Str,
    pub trace: List,
    /// The error that was caught, unless the value has since been stored.
    pub cause: Option<Cause>,
}

impl Invalid {
    pub(crate) fn new(status: Status) -> Invalid {
        Invalid(Arc::new(status))
    }

    /// `.!code`
    pub fn code(&self) -> &Atom {
        &self.0.code
    }

    /// `.!message`
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl PartialEq for Invalid {
    fn eq(&self, other: &Self) -> bool {
        (self.code(), self.message()) == (other.code(), other.message())
    }
}

impl fmt::Debug for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "invalid({}: {})", self.code(), self.message())
    }
}
