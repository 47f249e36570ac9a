//! The script's side of a [`Ledger`].

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;

use super::{Entry, Ledger, Outcome, Slot, Stage, Want};
use crate::error::Result;
use crate::run::Run;
use crate::run::asynchronous::interruptible;
use crate::{Code, Str};

/// One effect, from when the script asks for it until it has the outcome.
pub(crate) struct Ticket {
    ledger: Arc<Ledger>,
    number: u64,
    pub place: Str,
    pub function: &'static str,
    digest: Option<u64>,
}

impl Ledger {
    /// A ticket for the next place of the strand that is running. What is wanted can depend on that place.
    pub fn ticket(
        self: &Arc<Self>,
        function: &'static str,
        digest: Option<u64>,
        want: impl FnOnce(&Str) -> Want,
    ) -> Ticket {
        let mut state = self.state();
        let (place, number) = (state.strand.next_place(), state.taken);
        let want = want(&place);
        match &want {
            Want::Call => state.unstarted.push(number),
            Want::BlockingCall => _ = state.unstarted_blocking.insert(number),
            Want::Timer(time) | Want::Limit(time) => _ = state.timers.insert((*time, number)),
            Want::Answer(asking) => {
                state.questions.insert(number, Arc::clone(asking));
                state.questions_version += 1;
            }
        }
        state.calls += usize::from(matches!(want, Want::Call | Want::BlockingCall));
        state.taken += 1;
        state.places.insert(place.clone(), number);
        state
            .slots
            .insert(number, Slot { place: place.clone(), function, digest, want, stage: Stage::Waiting, waker: None });
        Ticket { ledger: Arc::clone(self), number, place, function, digest }
    }

    /// Waits until a log counts as written, and tells whether that is for the first time.
    pub async fn log_turn(&self, digest: u64) -> Result<bool> {
        let mut mark: Option<u64> = None;
        interruptible(poll_fn(|context| {
            let mut state = self.state();
            if mark.is_some_and(|mark| state.marks > mark) {
                let written =
                    state.written.iter().position(|own| *own == digest).map(|at| state.written.swap_remove(at));
                return Poll::Ready(!state.is_muted && written.is_none());
            }
            mark = Some(state.marks);
            state.logs.push((digest, context.waker().clone()));
            Poll::Pending
        }))
        .await
    }

    /// Makes this the call that is being made.
    pub fn recall(&self, place: Str, function: &'static str) {
        self.state().calling = (place, function);
    }
}

impl Ticket {
    async fn until<T>(&self, reached: impl Fn(&mut Stage) -> Option<T>) -> Result<T> {
        interruptible(poll_fn(|context| {
            let mut state = self.ledger.state();
            let Some(slot) = state.slots.get_mut(&self.number) else { return Poll::Pending };
            let found = reached(&mut slot.stage);
            slot.waker = found.is_none().then(|| context.waker().clone());
            found.map_or(Poll::Pending, Poll::Ready)
        }))
        .await
    }

    /// Waits until the journal has been asked, and tells whether the call is now to be made.
    pub async fn is_due(&self) -> Result<bool> {
        let is_due =
            self.until(|stage| (!matches!(stage, Stage::Waiting)).then_some(matches!(stage, Stage::Due))).await?;
        if is_due {
            self.ledger.recall(self.place.clone(), self.function);
        }
        Ok(is_due)
    }

    /// Hands in the `outcome` of the call. What has only ended the run, or a `timeout` in it, is given back instead.
    pub fn finish(&self, run: &Run<'_>, outcome: Outcome) -> Result<()> {
        let outcome = match outcome {
            Err(error) if error.is_final() || error.code() == Code::StoredRefused => return Err(error),
            Err(_) if let Err(interruption) = run.checkpoint() => return Err(interruption),
            outcome => outcome.map(|value| value.map(|value| run.release(value))),
        };
        let (place, function) = (self.place.clone(), Str::from_static(self.function));
        self.ledger.state().finished.push(Entry {
            place,
            function,
            question: None,
            digests: Vec::from_iter(self.digest),
            outcome,
        });
        Ok(())
    }

    /// The outcome, once it is stored.
    pub async fn outcome(&self, run: &Run<'_>) -> Outcome {
        let take = |stage: &mut Stage| match stage {
            Stage::Delivered(outcome) => Some(std::mem::replace(outcome, Ok(None))),
            _ => None,
        };
        Ok(self.until(take).await??.map(|value| run.adopt(value)))
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut state = self.ledger.state();
        if state.close(self.number).is_some() {
            state.abandoned.insert(self.place.clone());
        }
        let slot = state.slots.remove(&self.number);
        drop(state);
        drop(slot);
    }
}
