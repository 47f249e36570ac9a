//! The right to advance one run, and all that is written under it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::owners::{self, Owners};
use super::tables::{FORMAT, RunRow, State, Tables, keys_of};
use super::writer::Access;
use super::{Journal, busy, not_found};
use crate::Value;
use crate::durable::Question;
use crate::durable::documents::Codec;
use crate::durable::script::Core;
use crate::error::{Error, Result};
use crate::ledger::{self, Ledger, Time};
use crate::stored::refused;

/// Each as a document, with when it was given, by the id of its question.
pub(super) type Answers = HashMap<String, (String, Time)>;

/// All that a journal has of a run.
pub(super) struct Stored {
    pub run: RunRow,
    pub input: String,
    /// If it is done and its result could be stored. Nothing more is read then.
    pub result: Option<String>,
    pub entries: Vec<(i64, String)>,
    pub answers: Answers,
    /// The document of each, by its id.
    pub open_questions: HashMap<String, String>,
}

impl Stored {
    pub fn read(tables: Tables<'_>, run: RunRow, wants_result: bool) -> rusqlite::Result<Stored> {
        let result = if wants_result && run.state == State::Done { tables.result(run.number)? } else { None };
        Ok(Stored {
            input: tables.input(run.number)?,
            entries: if result.is_some() { Vec::new() } else { tables.entries(run.number)? },
            answers: tables.answers(run.number, false)?,
            open_questions: tables.open_questions(run.number)?.into_iter().map(|own| (own.id, own.document)).collect(),
            result,
            run,
        })
    }

    /// Its input, if it is a run of this `script`, and of the input that is `given` if one is.
    pub fn input(&self, script: &str, given: Option<(&str, &Value)>, codec: Codec<'_>) -> Result<Value> {
        let RunRow { id, script: own, .. } = &self.run;
        if own != script {
            return Err(refused(format_args!("the run {id:?} is of the script `{own}`, and not of `{script}`")));
        }
        if given.is_some_and(|(document, value)| !codec.is_same(&self.input, document, value)) {
            return Err(refused(format_args!("the run {id:?} was started with another input")));
        }
        codec.read_value(&self.input)
    }

    /// What its keys and its questions' ids are made from.
    pub fn name(&self) -> String {
        format!("{}\n{}", self.run.id, self.run.nonce)
    }
}

/// What one transaction changes.
#[derive(Default)]
pub(super) struct Change {
    pub entries: Vec<String>,
    pub retracted: Vec<i64>,
    /// The question whose answer has turned out not to fit.
    pub unanswered: Option<String>,
    /// All that are open now, if that may have changed.
    pub questions: Option<Vec<Question>>,
    /// How the run is left: its state, its next timer, and its result or error.
    pub end: Option<(State, Option<Time>, Option<String>)>,
}

pub(super) struct Lease<'a> {
    journal: &'a Journal,
    id: String,
    claim: String,
    run: i64,
    pub next_key: i64,
    /// Whether its row says that it is under way.
    is_ready: bool,
    open_questions: HashSet<String>,
    /// What has the calls that finish while the run is dropped.
    pub ledger: Option<(Arc<Ledger>, Codec<'a>)>,
    is_released: bool,
}

impl<'a> Lease<'a> {
    /// Takes the run with this `id`. If there is none, one is made of the script of a `core` and the `input`.
    pub async fn take(
        journal: &'a Journal,
        id: &str,
        core: &Core<'_>,
        input: Option<String>,
    ) -> Result<(Lease<'a>, Stored)> {
        let claim = journal.shared.owners.claim().map_err(|error| FORMAT.failure(&journal.shared.path, error))?;
        let mut lease = Lease {
            journal,
            id: id.to_owned(),
            claim: claim.clone(),
            run: 0,
            next_key: 0,
            is_ready: false,
            open_questions: HashSet::new(),
            ledger: None,
            is_released: false,
        };
        let (id, script) = (id.to_owned(), core.name.to_owned());
        let wants_result = !core.replays_results;
        let work = move |tables: Tables<'_>, owners: &Owners| {
            if let (None, Some(input)) = (tables.run(&id)?, &input) {
                tables.add_run(&id, &script, &owners::unique(), ledger::now(), input)?;
            }
            let Some(run) = tables.run(&id)? else { return Ok(Err(not_found(format_args!("run {id:?}")))) };
            if run.state != State::Done {
                if run.owner.as_ref().is_some_and(|other| owners.is_held(other)) {
                    return Ok(Err(busy(&id)));
                }
                tables.set_owner(run.number, &claim)?;
            }
            Stored::read(tables, run, wants_result).map(Ok)
        };
        let stored = journal.submit(Access::Write, work).await;
        lease.is_released = stored.as_ref().is_ok_and(|stored| stored.run.state == State::Done);
        let stored: Stored = stored?;
        lease.run = stored.run.number;
        lease.next_key = stored.entries.last().map_or(keys_of(lease.run)[0], |(key, _)| key + 1);
        (lease.is_ready, lease.open_questions) =
            (stored.run.state == State::Ready, stored.open_questions.keys().cloned().collect());
        Ok((lease, stored))
    }

    /// The answers to the questions that are open.
    pub fn answers(&self) -> impl Future<Output = Result<Answers>> + use<> {
        let run = self.run;
        self.journal.submit(Access::Read, move |tables, _| tables.answers(run, true).map(Ok))
    }

    /// Makes a `change`. One that ends the run's turn gives the lease up, and tells whether it has: a run is not
    /// suspended if an answer has just come.
    pub fn commit(&mut self, change: Change) -> Result<impl Future<Output = Result<bool>> + use<>> {
        let Change { entries, retracted, unanswered, questions, end } = change;
        let (mut opened, mut closed): (Vec<(String, String)>, Vec<String>) = Default::default();
        if let Some(questions) = questions {
            for question in questions.iter().filter(|own| end.is_some() || !self.open_questions.contains(&own.id)) {
                opened.push((question.id.clone(), question.document()?));
            }
            let earlier =
                std::mem::replace(&mut self.open_questions, questions.into_iter().map(|own| own.id).collect());
            closed.extend(earlier.into_iter().filter(|id| !self.open_questions.contains(id)));
        }
        let (run, first_key) = (self.run, self.next_key);
        self.next_key += entries.len() as i64;
        if self.next_key > keys_of(run)[1] {
            return Err(Error::limit("a durable run can have no more than 2^32 entries"));
        }
        let becomes_ready = !entries.is_empty() && !std::mem::replace(&mut self.is_ready, true);
        let holder = end.is_some().then(|| (self.id.clone(), self.claim.clone()));
        Ok(self.journal.submit(Access::Write, move |tables, _| {
            tables.add_entries(first_key, &entries)?;
            retracted.iter().try_for_each(|key| tables.remove_entry(*key))?;
            unanswered.iter().try_for_each(|id| tables.set_answer(id, None))?;
            closed.iter().try_for_each(|id| tables.close_question(id))?;
            opened.iter().try_for_each(|(id, document)| tables.open_question(id, run, document))?;
            if becomes_ready {
                tables.set_state(run, State::Ready, None, None)?;
            }
            let (Some((state, until, result)), Some((id, claim))) = (&end, &holder) else { return Ok(Ok(false)) };
            if *state == State::Waiting && unanswered.is_none() && !tables.answers(run, true)?.is_empty() {
                return Ok(Ok(false));
            }
            tables.set_state(run, *state, *until, result.as_deref())?;
            tables.release(id, claim).map(|()| Ok(true))
        }))
    }

    /// Notes that a commit has given it up.
    pub fn is_over(&mut self) {
        self.is_released = true;
    }

    /// The documents of the calls that have finished and are not stored yet. A failure is better tried again.
    pub fn leftovers(&self) -> Vec<String> {
        let Some((ledger, codec)) = &self.ledger else { return Vec::new() };
        let successes = ledger.take_finished().into_iter().filter(|entry| entry.outcome.is_ok());
        successes.filter_map(|entry| codec.write_entry(&entry).ok()).collect()
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let (id, claim) = (std::mem::take(&mut self.id), std::mem::take(&mut self.claim));
        if self.is_released {
            return self.journal.shared.owners.give_up(&claim);
        }
        let entries = self.leftovers();
        if !entries.is_empty() {
            drop(self.commit(Change { entries, ..Change::default() }));
        }
        // Whoever takes the run next in this process comes after all that is queued.
        self.journal.shared.owners.give_up(&claim);
        drop(self.journal.submit(Access::Write, move |tables, _| tables.release(&id, &claim).map(Ok)));
    }
}
