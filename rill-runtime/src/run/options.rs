use std::any::Any;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

#[cfg(feature = "tokio")]
use tokio_util::sync::CancellationToken;

use super::Run;
use super::extensions::Extensions;
use crate::{Dict, Ending, Error, Event, HostError, Limits, Str, Value};

type Log = dyn Fn(&Value) + Send + Sync;
type Terminator = dyn Fn(Ending, Value) -> Result<Value, HostError> + Send + Sync;
/// It looks at the result of each host function and each top-level statement.
pub(crate) type Check = dyn Fn(&Run<'_>, &Value) -> Result<(), Error> + Send + Sync;
type Observer = dyn Fn(&Event<'_>) + Send + Sync;

/// The settings of a run, for a script's `run_with` and `stepper`. One value serves any number
/// of runs, also at once. What is not set costs a run nothing.
///
/// # Example
///
/// ```
/// use std::time::Duration;
///
/// use rill_runtime::Options;
///
/// let options = Options::new()
///     .deadline(Duration::from_secs(30))
///     .metadata("request", "r-17")
///     .on_log(|value| println!("[script] {value}"));
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) deadline: Option<Duration>,
    #[cfg(feature = "async")]
    pub(crate) call_timeout: Option<Duration>,
    #[cfg(feature = "tokio")]
    pub(crate) cancellation: Option<CancellationToken>,
    pub(crate) checks: Vec<Arc<Check>>,
    pub(crate) log: Option<Arc<Log>>,
    pub(crate) observer: Option<Arc<Observer>>,
    pub(crate) terminator: Option<Arc<Terminator>>,
    pub(crate) extensions: Extensions,
    pub(crate) metadata: Dict<Str>,
    pub(crate) configurations: Dict,
    #[cfg(feature = "time")]
    pub(crate) now: Option<std::time::SystemTime>,
    /// In seconds.
    pub(crate) utc_offset: i32,
    /// Whether something can end the run from outside, or its memory is bounded.
    pub(crate) is_watched: bool,
    /// Whether something wants to see values as they pass.
    pub(crate) is_inspected: bool,
}

impl Options {
    /// The default settings.
    pub const fn new() -> Self {
        Options {
            limits: Limits::DEFAULT,
            deadline: None,
            #[cfg(feature = "async")]
            call_timeout: None,
            #[cfg(feature = "tokio")]
            cancellation: None,
            checks: Vec::new(),
            log: None,
            observer: None,
            terminator: None,
            extensions: Extensions::new(),
            metadata: Dict::new(),
            configurations: Dict::new(),
            #[cfg(feature = "time")]
            now: None,
            utc_offset: 0,
            is_watched: false,
            is_inspected: false,
        }
    }

    /// Makes `now()` give this instant, however long the run takes. Needs the feature `time`.
    #[cfg(feature = "time")]
    #[must_use]
    pub fn now(self, instant: std::time::SystemTime) -> Self {
        Options { now: Some(instant), ..self }
    }

    /// Sets how many `seconds` east of UTC a datetime's `.local_iso` and its kin are. By default they are in UTC.
    #[must_use]
    pub fn utc_offset(self, seconds: i32) -> Self {
        Options { utc_offset: seconds, ..self }
    }

    /// Sets how far the run may grow.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Options { limits, is_watched: self.is_watched || limits.memory_bytes.is_some(), ..self }
    }

    /// Fails the run with `RUNTIME_TIMEOUT` once it has taken this long, also in a busy loop.
    /// A host function that blocks is not interrupted; the run fails when it returns.
    #[must_use]
    pub fn deadline(self, after: Duration) -> Self {
        Options { deadline: Some(after), is_watched: true, ..self }
    }

    /// Fails the run with `RUNTIME_TIMEOUT` if one call of an async host function takes this long.
    #[cfg(feature = "async")]
    #[must_use]
    pub fn call_timeout(self, timeout: Duration) -> Self {
        Options { call_timeout: Some(timeout), ..self }
    }

    /// Fails the run with `RUNTIME_ABORTED` once `token` is cancelled. Needs the feature `tokio`.
    #[cfg(feature = "tokio")]
    #[must_use]
    pub fn cancellation(self, token: CancellationToken) -> Self {
        Options { cancellation: Some(token), is_watched: true, ..self }
    }

    /// Sends what the script logs to `log` instead of standard error.
    #[must_use]
    pub fn on_log(self, log: impl Fn(&Value) + Send + Sync + 'static) -> Self {
        Options { log: Some(Arc::new(log)), ..self }
    }

    /// Tells `observer` of each step, label, host call, top-level capture and error.
    #[must_use]
    pub fn observer(self, observer: impl Fn(&Event<'_>) + Send + Sync + 'static) -> Self {
        Options { observer: Some(Arc::new(observer)), is_inspected: true, ..self }
    }

    /// Hands `terminator` the value of a `stop` or an `error`, and ends the run with what it gives
    /// back. The run ends either way: a `stop` well, unless `terminator` fails, and an `error` not.
    #[must_use]
    pub fn terminator(
        self,
        terminator: impl Fn(Ending, Value) -> Result<Value, HostError> + Send + Sync + 'static,
    ) -> Self {
        Options { terminator: Some(Arc::new(terminator)), ..self }
    }

    /// Adds an entry that host functions can read through [`Context::metadata`](crate::Context::metadata).
    #[must_use]
    pub fn metadata(mut self, key: impl Into<Str>, value: impl Into<Str>) -> Self {
        self.metadata.insert(key, value.into());
        self
    }

    /// Sets what the resolver of an import scheme reads through
    /// [`Context::configuration`](crate::Context::configuration).
    #[must_use]
    pub fn configuration(mut self, scheme: impl Into<Str>, configuration: impl Into<Value>) -> Self {
        self.configurations.insert(scheme, configuration.into());
        self
    }

    pub(crate) fn extended<T: Any + Send + Sync>(mut self, setting: Option<T>) -> Self {
        self.extensions.set(setting);
        self
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        #[cfg(feature = "tokio")]
        return self.cancellation.as_ref().is_some_and(CancellationToken::is_cancelled);
        #[cfg(not(feature = "tokio"))]
        false
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut options = formatter.debug_struct("Options");
        options
            .field("limits", &self.limits)
            .field("deadline", &self.deadline)
            .field("metadata", &self.metadata)
            .finish_non_exhaustive()
    }
}
