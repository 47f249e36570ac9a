//! What a journal tells of its runs.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::owners::Owners;
use super::tables::{RunRow, State, Tables};
use crate::durable::Question;
use crate::error::Result;
use crate::ledger::{self, Time};

/// How far a run has come when it returns.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub enum Progress<Output> {
    /// It has finished.
    Done(Output),
    /// It can only wait. It holds no task and no memory until it is resumed.
    Suspended(Waiting),
}

/// What a run waits for. It can go on after any one of these.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Waiting {
    /// Its questions that have no answer yet, the oldest first.
    pub questions: Vec<Question>,
    /// When its next `sleep` or `timeout` ends.
    pub until: Option<SystemTime>,
}

/// One run of a [`Journal`](super::Journal).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunSummary {
    /// What it was started under.
    pub id: String,
    /// The stem of its script's file.
    pub script: String,
    /// When it was first started.
    pub started: SystemTime,
    /// How it stands.
    pub status: RunStatus,
    /// What it waits for.
    pub waiting: Waiting,
    /// Why it has failed, if it has.
    pub error: Option<String>,
}

/// How a run stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunStatus {
    /// A task of some process is advancing it.
    Running,
    /// It is due to be resumed: it was cut short, has an answer, or its time has come.
    Ready,
    /// It waits for an answer or a time.
    Suspended,
    /// It has ended in an error. Resuming it tries again.
    Failed,
    /// It has finished.
    Done,
}

impl<Output> Progress<Output> {
    /// The result, if the run has finished.
    pub fn done(self) -> Option<Output> {
        if let Progress::Done(output) = self { Some(output) } else { None }
    }

    /// What it waits for, if it has not.
    pub fn waiting(&self) -> Option<&Waiting> {
        if let Progress::Suspended(waiting) = self { Some(waiting) } else { None }
    }
}

pub(super) fn instant(time: Time) -> SystemTime {
    UNIX_EPOCH.checked_add(Duration::from_millis(time.max(0).unsigned_abs())).unwrap_or(UNIX_EPOCH)
}

pub(super) fn summarise(tables: Tables<'_>, owners: &Owners, run: RunRow) -> rusqlite::Result<Result<RunSummary>> {
    let open = if run.state == State::Done { Vec::new() } else { tables.open_questions(run.number)? };
    let is_due = open.iter().any(|own| own.answer.is_some()) || run.until.is_some_and(|until| until <= ledger::now());
    let status = match run.state {
        State::Done => RunStatus::Done,
        _ if run.owner.is_some_and(|claim| owners.is_held(&claim)) => RunStatus::Running,
        State::Failed => RunStatus::Failed,
        State::Waiting if !is_due => RunStatus::Suspended,
        State::Waiting | State::Ready => RunStatus::Ready,
    };
    let error = if status == RunStatus::Failed { tables.result(run.number)? } else { None };
    let unanswered = open.into_iter().filter(|own| own.answer.is_none());
    let questions: Result<Vec<Question>> = unanswered.map(|own| Question::read(own.id, &own.document)).collect();
    Ok(questions.map(|questions| RunSummary {
        id: run.id,
        script: run.script,
        started: instant(run.started),
        status,
        waiting: Waiting { questions, until: run.until.map(instant) },
        error,
    }))
}
