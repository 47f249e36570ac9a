//! What a durable run tells a host function of its call.

use std::collections::HashSet;
use std::sync::OnceLock;

use crate::run::Run;
use crate::{Context, Str};

/// One call.
pub struct CallNote {
    /// Its place and its function, if the run is durable.
    call: Option<(Str, &'static str)>,
    items_taken: usize,
    key: OnceLock<String>,
}

/// The streams that are being opened again.
#[derive(Default)]
struct Reopening {
    /// For the call that is about to be made.
    items_taken: usize,
    /// The places of the calls that have asked for that.
    resumed: HashSet<Str>,
}

impl CallNote {
    pub(crate) fn of(run: &Run<'_>) -> CallNote {
        let call = run.ledger().map(|ledger| ledger.calling());
        let items_taken = run.part(|own: &mut Reopening| std::mem::take(&mut own.items_taken));
        CallNote { call, items_taken, key: OnceLock::new() }
    }

    /// Says that the next call opens a stream of which the script has had so many items.
    pub(crate) fn resume_after(run: &Run<'_>, items_taken: usize) {
        run.part(|own: &mut Reopening| own.items_taken = items_taken);
    }

    /// Whether the call at this `place` has asked for that number.
    pub(crate) fn has_resumed(run: &Run<'_>, place: &Str) -> bool {
        run.part(|own: &mut Reopening| {
            own.items_taken = 0;
            own.resumed.remove(place)
        })
    }
}

/// These need the feature `durable`.
impl<'a> Context<'a> {
    pub(crate) fn noted(self, note: &'a CallNote) -> Context<'a> {
        Context { note: Some(note), ..self }
    }

    /// In a durable run, 32 hexadecimal digits that are the same each time that this call is made, and for no other call.
    /// Hand it to a service that must not act twice.
    pub fn idempotency_key(&self) -> Option<&'a str> {
        let (note, ledger) = (self.note?, self.run.ledger()?);
        let (place, function) = note.call.as_ref()?;
        let hash = || xxhash_rust::xxh3::xxh3_128(format!("{}\n{place}\n{function}", ledger.name).as_bytes());
        Some(note.key.get_or_init(|| format!("{:032x}", hash())))
    }

    /// How many items of this call's stream a durable run has had before it was restarted. A function that asks for
    /// this must give only the items after those. Any other must give them all again.
    pub fn items_taken(&self) -> usize {
        let Some(CallNote { call: Some((place, _)), items_taken: count @ 1.., .. }) = self.note else { return 0 };
        self.run.part(|own: &mut Reopening| own.resumed.insert(place.clone()));
        *count
    }
}
