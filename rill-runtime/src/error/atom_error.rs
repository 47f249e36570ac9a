use std::{fmt, io};

use super::atoms;
use crate::value::{Atom, HostError, Str};

/// A host's error with the atom that a script's `guard` knows it by.
///
/// # Example
///
/// ```
/// use rill_runtime::AtomError;
///
/// let error = AtomError::new("RATE_LIMIT", "try again in a minute");
/// assert_eq!((error.atom().name(), error.to_string().as_str()), ("RATE_LIMIT", "try again in a minute"));
/// ```
#[derive(Debug)]
pub struct AtomError {
    atom: Atom,
    error: HostError,
}

impl AtomError {
    /// An `error` with the atom of this `name`, or with `#R999` if no atom can have that name.
    pub fn new(name: &str, error: impl Into<HostError>) -> AtomError {
        AtomError { atom: Atom::new(name).unwrap_or_else(|| Atom::of(atoms::HOST.into())), error: error.into() }
    }

    /// What `.!code` gives.
    pub fn atom(&self) -> &Atom {
        &self.atom
    }

    /// The error itself.
    pub fn inner(&self) -> &(dyn std::error::Error + Send + Sync + 'static) {
        &*self.error
    }
}

impl fmt::Display for AtomError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(formatter)
    }
}

impl std::error::Error for AtomError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.error.source()
    }
}

/// The atom of a host's `error`: the first that it or one of its sources has.
pub(super) fn atom_of(error: &(dyn std::error::Error + 'static)) -> Option<Str> {
    /// A chain of sources could be endless.
    const MOST_SOURCES: usize = 64;
    std::iter::successors(Some(error), |own| own.source()).take(MOST_SOURCES).find_map(|own| {
        let of_io = || match own.downcast_ref::<io::Error>()?.kind() {
            io::ErrorKind::NotFound => Some(atoms::NOT_FOUND),
            io::ErrorKind::PermissionDenied => Some(atoms::FORBIDDEN),
            io::ErrorKind::AlreadyExists => Some("CONFLICT"),
            io::ErrorKind::TimedOut => Some(atoms::TIMEOUT),
            io::ErrorKind::ConnectionRefused | io::ErrorKind::ConnectionReset => Some(atoms::UNAVAILABLE),
            _ => None,
        };
        own.downcast_ref::<AtomError>().map(|own| own.atom.name()).or_else(of_io).map(Str::from)
    })
}
