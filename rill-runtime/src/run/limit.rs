//! `timeout<…>`: a part of a run with a deadline of its own.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::Run;
use crate::error::{Code, Error, atoms};

pub(crate) struct Limit<'a> {
    pub outer: &'a Run<'a>,
    /// In [`milliseconds`].
    deadline: AtomicU64,
    /// The same, but for [`Limit::renew`].
    script_deadline: AtomicU64,
    length: u64,
    /// Whether each chunk of a stream puts the deadline off.
    is_idle: bool,
}

/// A clock that never goes back.
pub fn milliseconds() -> f64 {
    static START: OnceLock<Instant> = OnceLock::new();
    let start = *START.get_or_init(Instant::now);
    // The timers go by tokio's clock, which a test can pause.
    #[cfg(feature = "tokio")]
    let now = tokio::time::Instant::now().into_std();
    #[cfg(not(feature = "tokio"))]
    let now = Instant::now();
    #[cfg(feature = "testing")]
    let now = now + super::skipping::skipped();
    now.saturating_duration_since(start).as_secs_f64() * 1000.0
}

impl Limit<'_> {
    pub fn left(&self) -> Duration {
        Duration::from_millis(self.deadline.load(Ordering::Relaxed).saturating_sub(milliseconds() as u64))
    }

    /// Gives it all its time again, and tells when that ends. In a durable run it is otherwise a stored timer that ends it.
    pub fn renew(&self) -> u64 {
        let deadline = (milliseconds().ceil() as u64).saturating_add(self.length);
        self.deadline.store(deadline, Ordering::Relaxed);
        deadline
    }

    /// The milliseconds that it would have left if only chunks had renewed it.
    #[cfg(feature = "durable")]
    pub fn left_by_script(&self) -> f64 {
        self.script_deadline.load(Ordering::Relaxed) as f64 - milliseconds()
    }

    #[cfg(feature = "durable")]
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    pub fn expired(&self) -> Error {
        let (what, atom) = if self.is_idle { ("was idle for", atoms::IDLE_TIME) } else { ("took", atoms::TOTAL_TIME) };
        let length = crate::value::Duration::new(0, self.length);
        Error::new(Code::Timeout, format_args!("the block {what} more than {length}")).caught_as(atom)
    }
}

impl<'a> Run<'a> {
    /// The part of this run that ends `length` milliseconds after it `started`, or after the last chunk if it `is_idle`.
    pub fn within(&'a self, started: f64, length: f64, is_idle: bool) -> Run<'a> {
        let started = if is_idle { milliseconds() } else { started };
        let [deadline, script_deadline] = [(); 2].map(|()| AtomicU64::new((started + length).ceil() as u64));
        Run {
            limit: Some(Limit { outer: self, deadline, script_deadline, length: length as u64, is_idle }),
            is_watched: true,
            ticks: AtomicU32::new(0),
            turns: AtomicU32::new(1),
            state: OnceLock::new(),
            ..*self
        }
    }

    /// Its innermost limit.
    #[cfg(feature = "durable")]
    pub(crate) fn time_limit(&self) -> Option<&Limit<'a>> {
        self.limit.as_ref()
    }

    /// Its limits, the innermost first.
    pub(super) fn time_limits(&self) -> impl Iterator<Item = &Limit<'a>> {
        std::iter::successors(self.limit.as_ref(), |limit| limit.outer.limit.as_ref())
    }

    /// Notes that a stream has given a chunk.
    pub(crate) fn note_chunk(&self) {
        for limit in self.time_limits().filter(|limit| limit.is_idle) {
            limit.script_deadline.store(limit.renew(), Ordering::Relaxed);
        }
    }
}
