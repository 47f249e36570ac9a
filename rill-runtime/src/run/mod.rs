//! The state of one run.

#[cfg(feature = "async")]
pub mod asynchronous;
mod cells;
#[cfg(feature = "async")]
mod concurrent;
pub(crate) mod depth;
mod event;
mod extensions;
mod inspection;
mod limit;
mod options;
#[cfg(feature = "testing")]
pub(crate) mod skipping;

use std::any::Any;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::Instant;

pub use depth::Depth;
pub use event::Event;
#[cfg(feature = "tracing")]
pub use event::trace;
pub use limit::milliseconds;
pub use options::Options;

use self::extensions::Parts;
use self::inspection::Inspection;
use crate::__private::atoms;
use crate::error::{Error, Result};
use crate::sync::lock;
use crate::value::memory::{Meter, Metering};
use crate::value::{Anchor, Program};
use crate::{Code, Limits, stack};

/// Ticks between two looks at the clock.
const TICKS_PER_CHECK: u32 = 32;

/// What all the code of one run shares. Making one allocates nothing.
pub struct Run<'a> {
    pub(crate) options: &'a Options,
    pub(crate) deadline: Option<Instant>,
    is_watched: bool,
    is_inspected: bool,
    has_cells: bool,
    ticks: AtomicU32,
    /// The turns of loops that await now and then.
    #[cfg_attr(not(feature = "async"), expect(dead_code, reason = "nothing awaits"))]
    turns: AtomicU32,
    state: OnceLock<Box<Mutex<State>>>,
    /// Where this is a part of another run, whose state it shares.
    limit: Option<limit::Limit<'a>>,
}

/// The parts of a run that few scripts need.
#[derive(Default)]
struct State {
    /// What keeps late-bound variables alive: this run's own first, then those of closures that
    /// came from other runs.
    anchors: Vec<Anchor>,
    /// The value of each module that has run, by its number.
    modules: std::collections::BTreeMap<usize, Box<dyn Any + Send>>,
    inspection: Inspection,
    meter: Option<Meter>,
    parts: Parts,
}

/// Counts on `counter`, and tells whether a period has just begun. Only one thread polls a run at
/// a time, so this needs none of the cost of an atomic addition.
#[inline(always)]
fn starts_period(counter: &AtomicU32) -> bool {
    let count = counter.load(Ordering::Relaxed);
    counter.store(count.wrapping_add(1), Ordering::Relaxed);
    count.is_multiple_of(TICKS_PER_CHECK)
}

impl<'a> Run<'a> {
    /// Starts a run that hands no closures to a host.
    #[inline]
    pub fn new(options: &'a Options) -> Self {
        Run {
            options,
            deadline: options.deadline.and_then(|after| Instant::now().checked_add(after)),
            is_watched: options.is_watched,
            is_inspected: options.is_inspected,
            has_cells: false,
            ticks: AtomicU32::new(0),
            turns: AtomicU32::new(1),
            state: OnceLock::new(),
            limit: None,
        }
    }

    /// Starts a run of an embedded script.
    #[inline]
    pub fn of(options: &'a Options, program: &Program) -> Self {
        Run { has_cells: program.has_cells, ..Run::new(options) }
    }

    /// This run, recording its steps whether or not its options ask for that.
    pub(crate) fn inspected(self) -> Self {
        Run { is_inspected: true, ..self }
    }

    /// Counts the values that this thread makes as the run's, for as long as the result is kept.
    #[inline]
    pub fn metering(&self) -> Option<Metering> {
        self.limits().memory_bytes.map(|_| self.enter_meter())
    }

    #[cold]
    fn enter_meter(&self) -> Metering {
        let meter = self.state().meter.get_or_insert_default().clone();
        meter.enter()
    }

    /// Called on each turn of a loop, so that the host can stop it.
    #[inline(always)]
    pub fn tick(&self) -> Result<()> {
        if self.is_watched { self.count_tick() } else { Ok(()) }
    }

    /// Called instead before a loop whose turns are each too short to matter, with the most that it has.
    #[inline(always)]
    pub fn tick_for(&self, turns: Option<usize>) -> Result<()> {
        const AS_ONE_TURN: usize = 1024;
        if turns.is_some_and(|turns| turns <= AS_ONE_TURN) {
            self.tick()
        } else {
            self.checkpoint().and_then(|()| self.tick())
        }
    }

    #[cold]
    fn count_tick(&self) -> Result<()> {
        if starts_period(&self.ticks) { self.check_interruption() } else { self.limits().check_memory(0) }
    }

    /// Called around a host function and before a top-level statement.
    #[inline(always)]
    pub fn checkpoint(&self) -> Result<()> {
        if self.is_watched { self.check_interruption() } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn check_interruption(&self) -> Result<()> {
        if self.options.is_cancelled() {
            return Err(aborted());
        }
        if let Some(limit) = self.time_limits().filter(|limit| limit.left().is_zero()).last() {
            return Err(limit.expired());
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(self.past_deadline())
        } else {
            self.limits().check_memory(0)
        }
    }

    fn past_deadline(&self) -> Error {
        timed_out(self.options.deadline.unwrap_or_default())
    }

    /// The value of the module `number`, which `load` makes the first time that it is imported.
    pub fn module<T: Clone + Send + 'static>(&self, number: usize, load: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(loaded) = self.state().modules.get(&number).and_then(|loaded| loaded.downcast_ref::<T>()) {
            return Ok(loaded.clone());
        }
        let loaded = stack::guard(load).map_err(in_module)?;
        self.state().modules.insert(number, Box::new(loaded.clone()));
        Ok(loaded)
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.options.limits
    }

    /// Looks at or changes the run's `T`, which starts as its default. `change` must not come back to the run.
    #[allow(dead_code, reason = "only optional features have parts")]
    pub(crate) fn part<T: Any + Default + Send, R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        self.state().parts.with(change)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        let whole = self.time_limits().last().map_or(self, |limit| limit.outer);
        lock(whole.state.get_or_init(Box::default))
    }
}

pub(crate) fn timed_out(after: std::time::Duration) -> Error {
    Error::new(Code::Timeout, format_args!("the run took more than {after:?}")).caught_as(atoms::UNCAUGHT)
}

/// A module that has failed has no value to go on with. A `timeout` around its import is no failure of its own.
fn in_module(error: Error) -> Error {
    if error.code() == Code::Timeout { error } else { error.caught_as(atoms::UNCAUGHT) }
}

pub(crate) fn aborted() -> Error {
    Error::new(Code::Aborted, "the run was cancelled")
}
