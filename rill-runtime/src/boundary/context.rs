use std::fmt;
use std::time::{Duration, Instant};

use crate::run::Run;
use crate::{Location, Options, Value};

/// The run that is calling a host function. A function gets one by declaring a first parameter
/// of type `Context`.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(super) location: Location,
    #[cfg(feature = "durable")]
    pub(super) note: Option<&'a super::CallNote>,
}

impl<'a> Context<'a> {
    #[doc(hidden)]
    pub fn new(run: &'a Run<'a>, location: Location) -> Self {
        Context {
            run,
            location,
            #[cfg(feature = "durable")]
            note: None,
        }
    }

    /// Where the script makes the call.
    pub fn location(&self) -> Location {
        self.location
    }

    /// What [`Options::metadata`] set for `key`.
    pub fn metadata(&self, key: &str) -> Option<&'a str> {
        self.run.options.metadata.get(key).map(|value| value.as_str())
    }

    /// What [`Options::configuration`] set for an import scheme.
    pub fn configuration(&self, scheme: &str) -> Option<&'a Value> {
        self.run.options.configurations.get(scheme)
    }

    /// The time until the run's deadline, if it has one.
    pub fn time_left(&self) -> Option<Duration> {
        self.run.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether the run is cancelled or past its deadline, so that the call's result will be dropped.
    pub fn is_cancelled(&self) -> bool {
        self.run.check_interruption().is_err()
    }

    /// The token that [`Options::cancellation`] set. Needs the feature `tokio`.
    #[cfg(feature = "tokio")]
    pub fn cancellation(&self) -> Option<&'a tokio_util::sync::CancellationToken> {
        self.run.options.cancellation.as_ref()
    }

    /// The run's options with what is left of its deadline, for calling a script's closure as
    /// part of the same work.
    pub fn options(&self) -> Options {
        let options = Options { deadline: self.time_left(), ..self.run.options.clone() };
        // What such a closure does is part of the call, which is stored as one.
        #[cfg(feature = "durable")]
        let options = options.with_ledger(None);
        options
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Context").field("location", &self.location).finish_non_exhaustive()
    }
}
