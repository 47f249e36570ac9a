//! Takes a run from its stored entries to its end, or to where it can only wait.

use std::time::{Duration, Instant};

use super::lease::{Answers, Change, Lease, Stored};
use super::replay::{Reasked, Replay, entry_for};
use super::summary::instant;
use super::tables::State;
use super::writer::Access;
use super::{Journal, Progress, Waiting, not_found};
use crate::durable::Question;
use crate::durable::engine::Engine;
use crate::durable::script::Core;
use crate::error::{Error, Result};
use crate::ledger::{self, Entry, Time, refusal};
use crate::{Code, Str, Value};

/// How often a run that is busy looks for answers.
const LOOK_EVERY: Duration = Duration::from_millis(100);

struct Advance<'a> {
    engine: Engine<'a>,
    lease: Lease<'a>,
    longest_wait: Time,
    /// If the last call that the script has heard of has failed: its key, and its message.
    last_failure: Option<(i64, Str)>,
    /// The keys of failures that the script has not come to.
    unheard_failures: Vec<i64>,
    /// That of the questions as they are stored.
    questions_version: Option<u64>,
    last_look: Option<Instant>,
}

impl Journal {
    pub(crate) async fn advance(&self, id: &str, core: &Core<'_>, input: Option<Value>) -> Result<Progress<Value>> {
        let codec = core.codec();
        let document = input.as_ref().map(|input| codec.write_value(input, "the input")).transpose()?;
        let (mut lease, stored) = Lease::take(self, id, core, document.clone()).await?;
        let input = stored.input(core.name, document.as_deref().zip(input.as_ref()), codec)?;
        match (&stored.result, stored.run.state) {
            (Some(result), _) => return codec.read_value(result).map(Progress::Done),
            (None, State::Done) => return rehearsed(core, stored, input, true).await.map(Progress::Done),
            _ => {}
        }
        let engine = Engine::of(core, &stored.name(), input);
        lease.ledger = Some((engine.ledger.clone(), codec));
        let longest_wait = Time::try_from(self.longest_wait.as_millis()).unwrap_or(Time::MAX);
        let advance = Advance {
            engine,
            lease,
            longest_wait,
            last_failure: None,
            unheard_failures: Vec::new(),
            questions_version: None,
            last_look: None,
        };
        advance.run(stored).await
    }

    /// What a script makes of the entries of a run, and of nothing else.
    pub(crate) async fn rehearse(&self, id: &str, core: &Core<'_>, input: Option<Value>) -> Result<Value> {
        let id = id.to_owned();
        let stored = self.submit(Access::Read, move |tables, _| match tables.run(&id)? {
            Some(run) => Stored::read(tables, run, false).map(Ok),
            None => Ok(Err(not_found(format_args!("run {id:?}")))),
        });
        let stored: Stored = stored.await?;
        let document = input.as_ref().map(|input| core.codec().write_value(input, "the input")).transpose()?;
        let input = stored.input(core.name, document.as_deref().zip(input.as_ref()), core.codec())?;
        rehearsed(core, stored, input, false).await
    }
}

async fn rehearsed(core: &Core<'_>, stored: Stored, input: Value, is_muted: bool) -> Result<Value> {
    let mut engine = Engine::of(core, &stored.name(), input);
    engine.settle().await;
    let mut replay = Replay::of(&stored, is_muted);
    for (_, document) in &stored.entries {
        let entry = engine.entry(document)?;
        if replay.give(&mut engine, &entry).await.is_some() {
            engine.fail(None, refusal("it asks another question than the one that was answered")).await;
        }
    }
    while engine.result().is_none() && engine.ledger.release_logs(is_muted, &[]) {
        engine.settle().await;
    }
    if engine.result().is_none() {
        engine.fail(None, Error::new(Code::StoredRefused, "the journal ends before this call")).await;
    }
    engine.result().cloned().unwrap_or_else(|| Err(crate::ops::control::unreachable()))
}

/// The message of an `entry` that is a failure, or an outcome that has failed.
fn failure_of(entry: &Entry) -> Option<Str> {
    match &entry.outcome {
        Err(error) => Some(error.message().into()),
        Ok(Some(outcome)) if entry.question.is_none() => outcome.get("error")?.as_str().map(Str::from),
        Ok(_) => None,
    }
}

impl Advance<'_> {
    async fn run(mut self, stored: Stored) -> Result<Progress<Value>> {
        self.engine.settle().await;
        let mut replay = Replay::of(&stored, true);
        for (key, document) in &stored.entries {
            let entry = self.engine.entry(document)?;
            self.note(*key, &entry);
            if let Some(Reasked { question, misfit }) = replay.give(&mut self.engine, &entry).await {
                return self.ask_again(question, misfit).await;
            }
        }
        replay.check_questions(&mut self.engine).await?;
        drop(stored);
        loop {
            if let Some(result) = self.engine.result().cloned() {
                return self.conclude(result).await;
            }
            let mut entries = match self.answers().await? {
                Ok(entries) => entries,
                Err((id, misfit)) => return self.suspend(Some(id)).await.and(Err(misfit)),
            };
            let is_near = |time: Time| time.saturating_sub(ledger::now()) <= self.longest_wait;
            // Nobody could answer in time if the run kept its question to itself until the `timeout`.
            let awaited = match self.engine.next_timer() {
                Some(time) if time > ledger::now() && self.engine.ledger.questions_version().1 => {
                    self.engine.ledger.next_sleep()
                }
                next => next,
            };
            if entries.is_empty() && (self.engine.has_work() || awaited.is_some_and(is_near)) {
                let look =
                    self.engine.ledger.questions_version().1.then(|| ledger::now() + LOOK_EVERY.as_millis() as Time);
                entries = self.engine.work(look).await;
            } else if entries.is_empty() {
                match self.suspend(None).await? {
                    Some(waiting) => return Ok(Progress::Suspended(waiting)),
                    None => self.last_look = None,
                }
            }
            self.store_and_deliver(entries).await?;
        }
    }

    /// Called before the script gets an `entry`.
    fn note(&mut self, key: i64, entry: &Entry) {
        if self.engine.result().is_some() {
            self.unheard_failures.extend(entry.outcome.is_err().then_some(key));
        } else if !entry.is_log() {
            self.last_failure = failure_of(entry).map(|message| (key, message));
        }
    }

    async fn store_and_deliver(&mut self, mut entries: Vec<Entry>) -> Result<()> {
        let (documents, first_key) = (self.engine.documents(&mut entries).await, self.lease.next_key);
        if !documents.is_empty() {
            let committed = self.lease.commit(Change { entries: documents, ..Change::default() })?;
            self.engine.alongside(committed).await?;
        }
        for (key, entry) in (first_key..).zip(&entries) {
            self.note(key, entry);
            self.engine.deliver(entry, false).await;
        }
        Ok(())
    }

    /// The entries for the answers that have come, each after the timers that were due before it. Or else the question
    /// whose answer does not fit.
    async fn answers(&mut self) -> Result<std::result::Result<Vec<Entry>, (String, Error)>> {
        let (version, has_any) = self.engine.ledger.questions_version();
        let is_new = self.questions_version.replace(version).map_or(has_any, |stored| stored != version);
        if is_new && self.engine.has_work() | self.engine.next_timer().is_some() {
            let change = Change { questions: Some(self.engine.questions()), ..Change::default() };
            self.engine.alongside(self.lease.commit(change)?).await?;
        }
        if !has_any || !is_new && self.last_look.is_some_and(|last| last.elapsed() < LOOK_EVERY) {
            return Ok(Ok(Vec::new()));
        }
        let answers: Answers = self.engine.alongside(self.lease.answers()).await?;
        self.last_look = Some(Instant::now());
        let mut answered: Vec<(Time, Entry)> = Vec::new();
        for asking in self.engine.ledger.questions() {
            let Some((answer, time)) = answers.get(asking.id.as_str()) else { continue };
            match entry_for(&asking, answer) {
                Ok(entry) => answered.push((*time, entry)),
                Err(misfit) => return Ok(Err((asking.id.to_string(), misfit))),
            }
        }
        answered.sort_by_key(|(time, _)| *time);
        Ok(Ok(answered
            .into_iter()
            .flat_map(|(time, entry)| self.engine.timers(time).into_iter().chain([entry]))
            .collect()))
    }

    /// What the run waits for, unless an answer has come meanwhile. The answer to the `unanswered` question is removed.
    async fn suspend(&mut self, unanswered: Option<String>) -> Result<Option<Waiting>> {
        let (questions, until) = (self.engine.questions(), self.engine.next_timer());
        let state = if self.engine.has_work() { State::Ready } else { State::Waiting };
        let (entries, end) = (self.lease.leftovers(), Some((state, until, None)));
        let change = Change { entries, unanswered, questions: Some(questions.clone()), end, ..Change::default() };
        Ok(self.end(change).await?.then(|| Waiting { questions, until: until.map(instant) }))
    }

    /// Suspends a replay at a `question` that is not the one that was answered. Nothing else can go on before it.
    async fn ask_again(mut self, question: Question, misfit: Option<Error>) -> Result<Progress<Value>> {
        let (unanswered, questions) = (misfit.as_ref().map(|_| question.id.clone()), vec![question]);
        let end = Some((State::Waiting, None, None));
        self.end(Change { unanswered, questions: Some(questions.clone()), end, ..Change::default() }).await?;
        misfit.map_or(Ok(Progress::Suspended(Waiting { questions, until: None })), Err)
    }

    async fn end(&mut self, change: Change) -> Result<bool> {
        let is_over = self.lease.commit(change)?.await?;
        if is_over {
            self.lease.is_over();
        }
        Ok(is_over)
    }

    async fn conclude(mut self, result: Result<Value>) -> Result<Progress<Value>> {
        let mut change = Change { entries: self.lease.leftovers(), ..Change::default() };
        change.end = Some(match &result {
            Ok(value) => {
                change.questions = Some(Vec::new());
                (State::Done, None, self.engine.codec.write_value(value, "the result").ok())
            }
            // The journal is left as it is, for the script that it was written by.
            Err(error) if matches!(error.code(), Code::StoredRefused | Code::StoredMalformed) => {
                return Err(error.clone());
            }
            Err(error) if error.code() == Code::Aborted => (State::Ready, None, None),
            Err(error) => {
                // A call whose failure has ended the run is made again when the run is.
                let fatal = self.last_failure.take().filter(|(_, message)| *message == error.message());
                change.retracted =
                    fatal.map(|(key, _)| key).into_iter().chain(self.unheard_failures.drain(..)).collect();
                (State::Failed, None, Some(error.to_string()))
            }
        });
        self.end(change).await?;
        result.map(Progress::Done)
    }
}
