//! Gives a script its stored entries, and tells where it has changed too much for them.

use std::collections::HashSet;

use super::lease::Stored;
use crate::durable::Question;
use crate::durable::documents::Codec;
use crate::durable::engine::{self, Engine};
use crate::error::{Error, Result};
use crate::ledger::{Asking, Entry, Misfit, refusal};

pub(super) struct Replay<'a> {
    stored: &'a Stored,
    is_muted: bool,
    /// Those of all the stored calls, once one has been given other arguments.
    digests: Option<HashSet<u64>>,
}

/// Why a replay has stopped short of the journal's end, though the script has not.
pub(super) struct Reasked {
    pub question: Question,
    /// If it has an answer that does not fit.
    pub misfit: Option<Error>,
}

pub(super) fn entry_for(asking: &Asking, answer: &str) -> Result<Entry> {
    engine::answered(asking, Codec::PLAIN.read_value(answer)?)
}

impl<'a> Replay<'a> {
    pub fn of(stored: &'a Stored, is_muted: bool) -> Replay<'a> {
        Replay { stored, is_muted, digests: None }
    }

    /// Gives the script an `entry`. If that answers another question than it now asks, it gets the answer to that one.
    pub async fn give(&mut self, engine: &mut Engine<'_>, entry: &Entry) -> Option<Reasked> {
        engine.pause_if_due().await;
        if let Some(number) = self.moved(engine, entry) {
            let function = entry.function.trim_start_matches("core:");
            let why =
                format!("this call of `{function}` has the arguments that another had, so its items may have moved");
            engine.fail(Some(number), refusal(why)).await;
        }
        match engine.offer(entry, self.is_muted).await {
            Ok(()) => {}
            Err(Misfit::Question(_, asking)) if entry.question.is_some() => {
                match self.stored.answers.get(asking.id.as_str()).map(|(answer, _)| entry_for(&asking, answer)) {
                    Some(Ok(entry)) => engine.deliver(&entry, self.is_muted).await,
                    other => {
                        return Some(Reasked { question: Question::of(&asking), misfit: other.and_then(Result::err) });
                    }
                }
            }
            Err(misfit) => engine.refuse(entry, misfit).await,
        }
        None
    }

    /// The ticket that an `entry` is for, if it has the very arguments of a call at another place. A prompt that has
    /// been reworded has not; a list in another order has, and would get each other's results.
    fn moved(&mut self, engine: &Engine<'_>, entry: &Entry) -> Option<u64> {
        let (number, function, digest) = engine.ledger.waiting_at(&entry.place)?;
        let digest =
            digest.filter(|own| entry.function == function && entry.digests.iter().any(|stored| stored != own))?;
        let all = || {
            self.stored
                .entries
                .iter()
                .flat_map(|(_, document)| engine.entry(document))
                .flat_map(|own| own.digests)
                .collect()
        };
        self.digests.get_or_insert_with(all).contains(&digest).then_some(number)
    }

    /// A question that is open has no entry yet, but has its place.
    pub async fn check_questions(self, engine: &mut Engine<'_>) -> Result<()> {
        for (id, document) in &self.stored.open_questions {
            let Question { place, function, .. } = Question::read(id.clone(), document)?;
            if let Some((number, asked, _)) =
                engine.ledger.waiting_at(&place).filter(|(_, asked, _)| *asked != function)
            {
                let asked = asked.trim_start_matches("core:");
                let why = format!("it calls `{asked}` where the journal has a call of `{function}`");
                engine.fail(Some(number), refusal(why)).await;
            }
        }
        Ok(())
    }
}
