//! Places in a run.
//!
//! Code that runs in sequence is a strand, whose effects are numbered. Bodies that overlap are the strands of a fork,
//! which takes one number of the strand around it. So `4.17.0` is the first effect for item 17 of what came fifth,
//! whenever that item has its turn. A fork without effects takes no number.

use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};

use super::Ledger;
use crate::run::Run;
use crate::{Str, stack};

#[derive(Default)]
pub(super) struct Strand {
    origin: Option<(Arc<Junction>, usize)>,
    next: AtomicU64,
}

struct Junction {
    around: Arc<Strand>,
    place: OnceLock<Str>,
}

impl Strand {
    pub(super) fn next_place(&self) -> Str {
        let number = self.next.fetch_add(1, Ordering::Relaxed);
        let Some((junction, index)) = &self.origin else { return itoa::Buffer::new().format(number).into() };
        let fork = junction.place.get_or_init(|| stack::guard(|| junction.around.next_place()));
        format!("{fork}.{index}.{number}").into()
    }
}

/// Bodies that overlap. Where the run is not durable, it does nothing.
pub struct Fork<'a>(Option<(&'a Ledger, Arc<Junction>)>);

impl<'a> Fork<'a> {
    /// A fork of the strand that is running.
    pub fn new(run: &Run<'a>) -> Fork<'a> {
        Fork(run.ledger().map(|ledger| {
            let around = Arc::clone(&ledger.state().strand);
            (&**ledger, Arc::new(Junction { around, place: OnceLock::new() }))
        }))
    }

    /// The `body` at this `index`.
    pub fn strand<F: Future>(&self, index: usize, body: F) -> OnStrand<'a, F> {
        let own = |junction| Arc::new(Strand { origin: Some((Arc::clone(junction), index)), next: AtomicU64::new(0) });
        OnStrand { body, strand: self.0.as_ref().map(|(ledger, junction)| (*ledger, own(junction))) }
    }
}

pin_project_lite::pin_project! {
    /// A body whose effects have places of their own.
    pub struct OnStrand<'a, F> {
        #[pin]
        body: F,
        strand: Option<(&'a Ledger, Arc<Strand>)>,
    }
}

impl<F: Future> Future for OnStrand<'_, F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        let Some((ledger, strand)) = this.strand else { return this.body.poll(context) };
        std::mem::swap(&mut ledger.state().strand, strand);
        let polled = this.body.poll(context);
        std::mem::swap(&mut ledger.state().strand, strand);
        polled
    }
}
