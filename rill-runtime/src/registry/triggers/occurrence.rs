//! What the host tells a registry of an event, and what it is told back.

use crate::{Dict, Error, Process, Value};

/// An event, for [`Registry::emit`](crate::Registry::emit).
///
/// # Example
///
/// ```
/// use rill_runtime::{Dict, Occurrence, Value};
///
/// let tick = Dict::from_iter([("day", Value::from("2026-03-01"))]);
/// let schedule = Dict::from_iter([("expr", Value::from("0 8 * * *"))]);
/// let occurrence = Occurrence::new("cron::schedule", "0 8 * * *@2026-03-01", tick).matching(schedule);
/// ```
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub(super) source: String,
    pub(super) key: String,
    pub(super) payload: Value,
    pub(super) config: Option<Dict>,
}

impl Occurrence {
    /// An event for every registration of `source`. Its `key` tells it from that source's others.
    pub fn new(source: impl Into<String>, key: impl Into<String>, payload: impl Into<Value>) -> Self {
        Occurrence { source: source.into(), key: key.into(), payload: payload.into(), config: None }
    }

    /// Keeps it to the registrations whose source has these settings, as in [`Subscription::config`].
    #[must_use]
    pub fn matching(self, config: Dict) -> Self {
        Occurrence { config: Some(config), ..self }
    }
}

/// A registration, as the host lists it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subscription {
    /// What the script called it.
    pub name: String,
    /// The name of its source, such as `cron::schedule`.
    pub source: String,
    /// The arguments of its source, by name.
    pub config: Dict,
    /// The name of the closure that it starts.
    pub target: String,
    /// Why the present scripts cannot honour it, if they cannot.
    pub refusal: Option<Error>,
}

/// What came of [`Registry::emit`](crate::Registry::emit) or [`Registry::recover`](crate::Registry::recover).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Delivered {
    /// The processes that were started, each named after its registration.
    pub started: Vec<Process>,
    /// Each registration that could not be started, with why. Its delivery stays due.
    pub refused: Vec<(String, Error)>,
    /// Whether the key had been used, so that nothing was done.
    pub is_repeat: bool,
}
