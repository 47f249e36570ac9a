//! The state of one run.

mod cell;
pub(crate) mod stack;

use std::io::Write;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) use cell::Anchor;
pub use cell::Cell;
pub use stack::Depth;

use crate::error::Result;
use crate::{Limits, Options, Value};

/// What all the code of one run shares. Making one allocates nothing.
pub struct Run<'a> {
    options: &'a Options,
    state: OnceLock<Box<Mutex<State>>>,
}

/// The parts of a run that few scripts need.
#[derive(Default)]
struct State {
    /// What keeps late-bound variables alive: this run's own first, then those of closures that
    /// came from other runs.
    anchors: Vec<Anchor>,
}

impl<'a> Run<'a> {
    /// Starts a run.
    #[inline]
    pub fn new(options: &'a Options) -> Self {
        Run { options, state: OnceLock::new() }
    }

    /// Called on each turn of a loop, so that the host can stop it.
    #[inline(always)]
    pub fn tick(&self) -> Result<()> {
        Ok(())
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.options.limits
    }

    pub(crate) fn log(&self, value: &Value) {
        // A closed standard error is no reason to fail the script.
        let _ = std::io::stderr().write_all(format!("{value}\n").as_bytes());
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(self.state.get_or_init(Box::default))
    }
}

/// No lock here is held while its data is inconsistent, so poisoning tells nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
