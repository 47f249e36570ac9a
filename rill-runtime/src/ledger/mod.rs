//! What a durable run is waiting for.
//!
//! The script never makes an effect by itself. It takes a [`Ticket`] for its place in the run, and waits. Whoever
//! drives the run either has an [`Entry`] for that place, or lets the call be made and stores what comes of it. Either
//! way the script hears of one entry at a time, in the order in which they are stored. So nothing that it does
//! depends on anything but the journal.

mod digest;
mod effect;
mod strand;
mod ticket;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::Waker;
use std::time::{SystemTime, UNIX_EPOCH};

pub use self::digest::digest;
pub use self::effect::{effect, effect_of};
pub use self::strand::Fork;
use self::strand::Strand;
pub(crate) use self::ticket::Ticket;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::sync::lock;
use crate::{Code, Dict, Options, Str, Type, Value};

/// The function of the entry after which the logs that are waiting count as written. It has no place.
const LOG: &str = "core:log";

/// Milliseconds since 1970.
pub(crate) type Time = i64;

/// What an effect has given, if anything.
pub(crate) type Outcome = Result<Option<Value>>;

/// What has come of one effect.
#[derive(Clone)]
pub struct Entry {
    pub(crate) place: Str,
    pub(crate) function: Str,
    /// The id of the question that it answers.
    pub(crate) question: Option<Str>,
    /// The [`digest`] of its call, or those of the logs that it stands for.
    pub(crate) digests: Vec<u64>,
    pub(crate) outcome: Outcome,
}

/// A question as the script asks it.
pub(crate) struct Asking {
    pub id: Str,
    pub place: Str,
    pub function: &'static str,
    pub arguments: Dict,
    pub answer: Type,
}

/// What a ticket is for.
pub(crate) enum Want {
    Call,
    /// A call that keeps the thread, so that nothing is stored while it lasts.
    BlockingCall,
    Timer(Time),
    /// The timer of a `timeout`.
    Limit(Time),
    Answer(Arc<Asking>),
}

enum Stage {
    Waiting,
    Due,
    Delivered(Outcome),
}

struct Slot {
    place: Str,
    function: &'static str,
    digest: Option<u64>,
    want: Want,
    stage: Stage,
    waker: Option<Waker>,
}

/// Why the script cannot be given an entry.
pub(crate) enum Misfit {
    /// It asks for this function at that place.
    Function(u64, &'static str),
    /// It asks another question there.
    Question(
        u64,
        #[cfg_attr(not(feature = "journal"), expect(dead_code, reason = "only a journal asks again"))] Arc<Asking>,
    ),
    /// It asks for nothing there.
    Unasked,
}

pub(crate) struct Ledger {
    /// Tells this run from all others, also from an earlier one with its id.
    pub name: Str,
    state: Mutex<State>,
}

/// Tickets are known by their numbers, which are in the order that they were taken.
#[derive(Default)]
struct State {
    /// That of the code that is being polled.
    strand: Arc<Strand>,
    taken: u64,
    slots: BTreeMap<u64, Slot>,
    /// The tickets that wait for an entry.
    places: HashMap<Str, u64>,
    unstarted: Vec<u64>,
    unstarted_blocking: BTreeSet<u64>,
    calls: usize,
    timers: BTreeSet<(Time, u64)>,
    questions: BTreeMap<u64, Arc<Asking>>,
    /// How often the questions have changed.
    questions_version: u64,
    /// The places of tickets that were dropped. Their calls may have finished first.
    abandoned: HashSet<Str>,
    finished: Vec<Entry>,
    logs: Vec<(u64, Waker)>,
    /// The digests of logs that have been written, and that a changed script has yet to come to.
    written: Vec<u64>,
    marks: u64,
    is_muted: bool,
    deliveries: u64,
    /// The place of the call that is about to be made, and its function.
    calling: (Str, &'static str),
}

/// The wall clock.
pub(crate) fn now() -> Time {
    let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Time::try_from(since.as_millis()).unwrap_or(Time::MAX)
}

impl Options {
    pub(crate) fn with_ledger(self, ledger: Option<Arc<Ledger>>) -> Options {
        self.extended(ledger)
    }
}

impl<'a> Run<'a> {
    /// `None` unless the run is durable.
    pub(crate) fn ledger(&self) -> Option<&'a Arc<Ledger>> {
        self.options.extensions.get()
    }
}

/// The error for what a journal holds and the present script cannot take.
pub(crate) fn refusal(why: impl std::fmt::Display) -> Error {
    Error::new(Code::StoredRefused, format_args!("the run cannot go on with this script: {why}"))
}

impl Entry {
    pub(crate) fn is_log(&self) -> bool {
        self.place.is_empty()
    }
}

impl State {
    /// Takes a ticket out of all that it waits in.
    fn close(&mut self, number: u64) -> Option<&mut Slot> {
        let slot = self.slots.get_mut(&number)?;
        self.places.remove(&slot.place)?;
        match slot.want {
            Want::Call | Want::BlockingCall => {
                self.calls -= 1;
                self.unstarted_blocking.remove(&number);
                // A replay starts nothing, and must not collect numbers.
                self.unstarted.pop_if(|last| *last == number);
            }
            Want::Timer(time) | Want::Limit(time) => _ = self.timers.remove(&(time, number)),
            Want::Answer(_) => {
                self.questions.remove(&number);
                self.questions_version += 1;
            }
        }
        Some(slot)
    }

    fn hand_over(&mut self, number: u64, outcome: Outcome) -> Option<Waker> {
        self.deliveries += 1;
        self.written.clear();
        let slot = self.close(number)?;
        slot.stage = Stage::Delivered(outcome);
        slot.waker.take()
    }

    fn start(&mut self, number: u64) -> Option<Waker> {
        let slot = self.slots.get_mut(&number).filter(|slot| matches!(slot.stage, Stage::Waiting))?;
        slot.stage = Stage::Due;
        slot.waker.take()
    }
}

impl Ledger {
    pub fn new(name: Str) -> Arc<Ledger> {
        Arc::new(Ledger { name, state: Mutex::default() })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// How many entries the script has had.
    pub fn deliveries(&self) -> u64 {
        self.state().deliveries
    }

    /// The place and the function of the call that is being made.
    pub fn calling(&self) -> (Str, &'static str) {
        self.state().calling.clone()
    }

    /// Gives the script an `entry` of any kind but a log's.
    pub fn deliver(&self, entry: &Entry) -> std::result::Result<(), Misfit> {
        let mut state = self.state();
        let Some(&number) = state.places.get(&entry.place) else {
            return if state.abandoned.remove(&entry.place) { Ok(()) } else { Err(Misfit::Unasked) };
        };
        let slot = &state.slots[&number];
        match (&slot.want, &entry.question) {
            _ if entry.function != slot.function => return Err(Misfit::Function(number, slot.function)),
            (Want::Answer(asking), answered) if answered.as_ref() != Some(&asking.id) => {
                return Err(Misfit::Question(number, Arc::clone(asking)));
            }
            _ => {}
        }
        let waker = state.hand_over(number, entry.outcome.clone());
        drop(state);
        waker.into_iter().for_each(Waker::wake);
        Ok(())
    }

    /// Fails the ticket of this `number`, or else the oldest. Tells whether there is one.
    pub fn fail(&self, number: Option<u64>, error: Error) -> bool {
        let mut state = self.state();
        let Some(number) = number.or_else(|| state.places.values().min().copied()) else { return false };
        let waker = state.hand_over(number, Err(error));
        drop(state);
        waker.into_iter().for_each(Waker::wake);
        true
    }

    /// Lets the logs that are waiting go on, and tells whether there were any. If that `is_muted`, they write nothing, and
    /// neither will any that follow at once and have one of the `digests`.
    pub fn release_logs(&self, is_muted: bool, digests: &[u64]) -> bool {
        let mut state = self.state();
        state.written.extend(digests.iter().filter(|_| is_muted));
        (state.marks, state.deliveries, state.is_muted) = (state.marks + 1, state.deliveries + 1, is_muted);
        let logs = std::mem::take(&mut state.logs);
        drop(state);
        let has_any = !logs.is_empty();
        logs.into_iter().for_each(|(_, waker)| waker.wake());
        has_any
    }

    /// Lets the calls that wait be made. Of those that block, each is stored before the next starts.
    pub fn start_calls(&self) {
        let mut state = self.state();
        let mut numbers = std::mem::take(&mut state.unstarted);
        if state.finished.is_empty() {
            numbers.extend(state.unstarted_blocking.pop_first());
        }
        let wakers: Vec<Waker> = numbers.into_iter().filter_map(|number| state.start(number)).collect();
        drop(state);
        wakers.into_iter().for_each(Waker::wake);
    }

    /// The entries of the timers that are due `at` a time, the earliest first.
    pub fn take_timers(&self, at: Time) -> Vec<Entry> {
        let state: &mut State = &mut self.state();
        let mut entries: Vec<Entry> = Vec::new();
        while let Some(&(_, number)) = state.timers.first().filter(|(time, _)| *time <= at) {
            state.timers.pop_first();
            let Slot { place, function, .. } = &state.slots[&number];
            let function = Str::from_static(function);
            entries.push(Entry {
                place: place.clone(),
                function,
                question: None,
                digests: Vec::new(),
                outcome: Ok(None),
            });
        }
        entries
    }

    /// The entries of the calls that have finished. Failures come last, since each may drop the others.
    pub fn take_finished(&self) -> Vec<Entry> {
        let mut entries = std::mem::take(&mut self.state().finished);
        entries.sort_by_key(|entry| entry.outcome.is_err());
        entries
    }

    /// The entry for the logs that are waiting, if any are.
    pub fn log_mark(&self) -> Option<Entry> {
        let digests: Vec<u64> = self.state().logs.iter().map(|(digest, _)| *digest).collect();
        let (place, function) = (Str::new(), Str::from_static(LOG));
        (!digests.is_empty()).then_some(Entry { place, function, question: None, digests, outcome: Ok(None) })
    }

    /// Whether the script waits for anything but timers and answers.
    pub fn has_work(&self) -> bool {
        let state = self.state();
        state.calls > 0 || !state.logs.is_empty()
    }

    /// When the next `sleep` ends.
    #[cfg(feature = "journal")]
    pub fn next_sleep(&self) -> Option<Time> {
        let state = self.state();
        state
            .timers
            .iter()
            .find(|(_, number)| matches!(state.slots[number].want, Want::Timer(_)))
            .map(|(time, _)| *time)
    }

    /// The ticket that waits at a `place`: its number, its function, and the digest of its call.
    #[cfg(feature = "journal")]
    pub fn waiting_at(&self, place: &str) -> Option<(u64, &'static str, Option<u64>)> {
        let state = self.state();
        state.places.get(place).map(|number| (*number, state.slots[number].function, state.slots[number].digest))
    }

    pub fn next_timer(&self) -> Option<Time> {
        self.state().timers.first().map(|(time, _)| *time)
    }

    /// A number that changes whenever the questions do, and whether there are any.
    #[cfg(feature = "journal")]
    pub fn questions_version(&self) -> (u64, bool) {
        let state = self.state();
        (state.questions_version, !state.questions.is_empty())
    }

    /// The open questions, the oldest first.
    pub fn questions(&self) -> Vec<Arc<Asking>> {
        self.state().questions.values().cloned().collect()
    }
}
