//! The journal in SQLite.

mod advance;
mod lease;
mod owners;
mod replay;
mod summary;
mod tables;
mod writer;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use self::owners::Owners;
pub use self::summary::{Progress, RunStatus, RunSummary, Waiting};
use self::tables::{FORMAT, Tables};
use self::writer::{Access, Writer};
use super::documents::Codec;
use super::{Durable, Question};
use crate::error::{Error, Result};
use crate::stored::refused;
use crate::stored::sqlite::Database;
use crate::{Code, Value, ledger};

/// Durable runs, in one SQLite file. Needs the feature `journal`.
///
/// Clones are the same journal, and any number of processes on one machine can have the file open. Its futures need no
/// particular executor. Dropping one that advances a run is as safe as a crash.
#[derive(Clone)]
pub struct Journal {
    shared: Arc<Shared>,
    longest_wait: Duration,
}

struct Shared {
    /// First, so that all is written before the lock goes.
    writer: Writer,
    owners: Arc<Owners>,
    path: PathBuf,
}

fn not_found(what: impl fmt::Display) -> Error {
    Error::new(Code::NotInJournal, format_args!("the journal has no {what}"))
}

fn busy(id: &str) -> Error {
    Error::new(Code::RunBusy, format_args!("another task or process is advancing the run {id:?}"))
}

impl Journal {
    /// The journal at `path`, which is made if there is none.
    ///
    /// # Errors
    ///
    /// If `path` names no file, or the file cannot be opened, is something else, or is from a later rillc. It is left as it is.
    pub fn open(path: impl AsRef<Path>) -> Result<Journal> {
        let path = path.as_ref();
        let database = Database::open(path, &FORMAT)?;
        let owners = Arc::new(Owners::new(database.file()));
        let writer = Writer::start(database).map_err(|error| FORMAT.failure(path, error))?;
        let shared = Arc::new(Shared { writer, owners, path: path.into() });
        Ok(Journal { shared, longest_wait: Duration::from_secs(60) })
    }

    /// A journal that lasts as long as a clone of it does.
    ///
    /// # Errors
    ///
    /// If no thread can be started.
    pub fn in_memory() -> Result<Journal> {
        Journal::open(":memory:")
    }

    /// Sets how long a run that has nothing else to do waits for a `sleep` or a `timeout`. For one that ends later, it
    /// is suspended. The default is a minute.
    #[must_use]
    pub fn longest_wait(self, longest_wait: Duration) -> Journal {
        Journal { longest_wait, ..self }
    }

    fn submit<T, F>(&self, access: Access, work: F) -> impl Future<Output = Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: Fn(Tables<'_>, &Owners) -> rusqlite::Result<Result<T>> + Send + 'static,
    {
        let owners = Arc::clone(&self.shared.owners);
        self.shared.writer.submit(access, move |transaction| work(Tables(transaction), &owners))
    }

    /// Runs a `script` under an `id`, as far as it can go. If the journal has that run, it goes on where it was; one
    /// that has finished gives its result again.
    ///
    /// # Errors
    ///
    /// If the script fails; `JOURNAL_RUN_BUSY` if the run is being advanced already; `STORED_REFUSED` if it was started
    /// with another script or input, or the script has been changed in what has run.
    pub async fn start<I, O>(&self, id: &str, script: &Durable<'_, I, O>, input: I) -> Result<Progress<O>> {
        finished(script, self.advance(id, &script.core, Some(script.stored_input(input)?)).await?)
    }

    /// As [`start`](Journal::start), for a run that the journal has, with the input that it was given.
    ///
    /// # Errors
    ///
    /// The same, and `JOURNAL_NOT_FOUND`.
    pub async fn resume<I, O>(&self, id: &str, script: &Durable<'_, I, O>) -> Result<Progress<O>> {
        finished(script, self.advance(id, &script.core, None).await?)
    }

    /// Runs a `script` on the entries of a run, as a test. It calls no host, waits for nothing and changes nothing. Its
    /// logs are written.
    ///
    /// # Errors
    ///
    /// If the script fails, or asks for anything that the journal does not have.
    pub async fn replay<I, O>(&self, id: &str, script: &Durable<'_, I, O>) -> Result<O> {
        script.output(self.rehearse(id, &script.core, None).await?)
    }

    /// Stores the `answer` to the question with this `id`, and gives the id of its run, which is then ready to be
    /// resumed. Giving the same answer again does nothing.
    ///
    /// # Errors
    ///
    /// If the answer is not of the type that is asked for; `JOURNAL_NOT_FOUND` if the question is not asked, or no
    /// longer; `STORED_REFUSED` if it has another answer.
    pub async fn answer(&self, id: &str, answer: impl Into<Value>) -> Result<String> {
        let (id, answer): (String, Value) = (id.to_owned(), answer.into());
        let work = move |tables: Tables<'_>, _: &Owners| {
            let Some(row) = tables.question(&id)?.filter(|row| row.is_open || row.answer.is_some()) else {
                return Ok(Err(not_found(format_args!("open question {id:?}"))));
            };
            let checked = Question::read(row.id, &row.document).and_then(|question| question.check(answer.clone()));
            let written = checked.and_then(|answer| Ok((Codec::PLAIN.write_value(&answer, "the answer")?, answer)));
            match (written, row.answer) {
                (Err(error), _) => return Ok(Err(error)),
                (Ok((document, _)), None) => tables.set_answer(&id, Some((&document, ledger::now())))?,
                (Ok((document, value)), Some((given, _))) if Codec::PLAIN.is_same(&given, &document, &value) => {}
                (Ok(_), Some(_)) => return Ok(Err(refused(format_args!("the question {id:?} has another answer")))),
            }
            tables.id_of(row.run).map(Ok)
        };
        self.submit(Access::Write, work).await
    }

    /// The run with this `id`, if there is one.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub async fn run(&self, id: &str) -> Result<Option<RunSummary>> {
        let id = id.to_owned();
        let work = move |tables: Tables<'_>, owners: &Owners| {
            Ok(tables.run(&id)?.map(|run| summary::summarise(tables, owners, run)).transpose()?.transpose())
        };
        self.submit(Access::Read, work).await
    }

    /// All runs, the oldest first.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub async fn runs(&self) -> Result<Vec<RunSummary>> {
        self.list(true).await
    }

    /// Those that are not done. It takes no longer for however many are.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub async fn unfinished(&self) -> Result<Vec<RunSummary>> {
        self.list(false).await
    }

    async fn list(&self, with_finished: bool) -> Result<Vec<RunSummary>> {
        let work = move |tables: Tables<'_>, owners: &Owners| {
            tables.runs(with_finished)?.into_iter().map(|run| summary::summarise(tables, owners, run)).collect()
        };
        self.submit(Access::Read, work).await
    }

    /// Removes a run with all that is stored of it, and tells whether there was one. Its id can then start a new run.
    ///
    /// # Errors
    ///
    /// `JOURNAL_RUN_BUSY` if it is being advanced.
    pub async fn forget(&self, id: &str) -> Result<bool> {
        let id = id.to_owned();
        let work = move |tables: Tables<'_>, owners: &Owners| match tables.run(&id)? {
            None => Ok(Ok(false)),
            Some(run) if run.owner.as_ref().is_some_and(|claim| owners.is_held(claim)) => Ok(Err(busy(&id))),
            Some(run) => tables.remove_run(run.number).map(|()| Ok(true)),
        };
        self.submit(Access::Write, work).await
    }
}

fn finished<I, O>(script: &Durable<'_, I, O>, progress: Progress<Value>) -> Result<Progress<O>> {
    Ok(match progress {
        Progress::Done(result) => Progress::Done(script.output(result)?),
        Progress::Suspended(waiting) => Progress::Suspended(waiting),
    })
}

impl fmt::Debug for Journal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Journal").field(&self.shared.path).finish()
    }
}
