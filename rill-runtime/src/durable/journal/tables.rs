//! The tables of a journal, and each statement on them.

use std::collections::HashMap;

use rusqlite::{OptionalExtension, Row, Transaction, params};

use crate::ledger::Time;
use crate::stored::sqlite::Format;

type Sql<T> = rusqlite::Result<T>;

/// An entry's key is the number of its run times 2^32, plus its own. So a commit mostly touches one page.
pub(super) const FORMAT: Format = Format {
    noun: "journal",
    title: "journal",
    owner: "Journal",
    // "rilj"
    application_id: 0x7269_6c6a,
    version: 1,
    tables: "
CREATE TABLE runs (
  number INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  script TEXT NOT NULL,
  nonce TEXT NOT NULL,
  started INTEGER NOT NULL,
  state TEXT NOT NULL CHECK (state IN ('ready', 'waiting', 'failed', 'done')),
  until INTEGER,
  owner TEXT,
  result TEXT,
  input TEXT NOT NULL
) STRICT;
CREATE INDEX unfinished_runs ON runs (number) WHERE state != 'done';
CREATE TABLE entries (key INTEGER PRIMARY KEY, document TEXT NOT NULL) STRICT;
CREATE TABLE questions (
  id TEXT NOT NULL UNIQUE,
  run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  is_open INTEGER NOT NULL,
  document TEXT NOT NULL,
  answer TEXT,
  answered INTEGER
) STRICT;
CREATE INDEX questions_by_run ON questions (run, is_open);",
    log_pages: 1000,
};

const ENTRY_BITS: u32 = 32;

/// How a run was left.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Ready,
    Waiting,
    Failed,
    Done,
}

const STATES: [&str; 4] = ["ready", "waiting", "failed", "done"];

pub(super) struct RunRow {
    pub number: i64,
    pub id: String,
    pub script: String,
    pub nonce: String,
    pub started: Time,
    pub state: State,
    pub until: Option<Time>,
    pub owner: Option<String>,
}

pub(super) struct QuestionRow {
    pub id: String,
    pub run: i64,
    pub is_open: bool,
    pub document: String,
    /// With when it was given.
    pub answer: Option<(String, Time)>,
}

const RUN: &str = "SELECT number, id, script, nonce, started, state, until, owner FROM runs";
const QUESTION: &str = "SELECT id, run, is_open, document, answer, answered FROM questions";

fn run_row(row: &Row<'_>) -> Sql<RunRow> {
    let (all, name) = ([State::Ready, State::Waiting, State::Failed, State::Done], row.get::<_, String>(5)?);
    Ok(RunRow {
        number: row.get(0)?,
        id: row.get(1)?,
        script: row.get(2)?,
        nonce: row.get(3)?,
        started: row.get(4)?,
        state: all.into_iter().find(|state| STATES[*state as usize] == name).unwrap_or(State::Ready),
        until: row.get(6)?,
        owner: row.get(7)?,
    })
}

fn question_row(row: &Row<'_>) -> Sql<QuestionRow> {
    let answer = row.get::<_, Option<String>>(4)?.zip(row.get(5)?);
    Ok(QuestionRow { id: row.get(0)?, run: row.get(1)?, is_open: row.get(2)?, document: row.get(3)?, answer })
}

/// The statements, within one transaction.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a>(pub &'a Transaction<'a>);

impl Tables<'_> {
    fn execute(self, statement: &str, parameters: impl rusqlite::Params) -> Sql<()> {
        self.0.prepare_cached(statement)?.execute(parameters).map(drop)
    }

    pub fn run(self, id: &str) -> Sql<Option<RunRow>> {
        self.0.prepare_cached(&format!("{RUN} WHERE id = ?1"))?.query_row([id], run_row).optional()
    }

    pub fn id_of(self, run: i64) -> Sql<String> {
        self.0.prepare_cached("SELECT id FROM runs WHERE number = ?1")?.query_row([run], |row| row.get(0))
    }

    pub fn runs(self, with_finished: bool) -> Sql<Vec<RunRow>> {
        let filter = if with_finished { "" } else { "WHERE state != 'done'" };
        self.0.prepare_cached(&format!("{RUN} {filter} ORDER BY number"))?.query_map([], run_row)?.collect()
    }

    pub fn input(self, run: i64) -> Sql<String> {
        self.0.prepare_cached("SELECT input FROM runs WHERE number = ?1")?.query_row([run], |row| row.get(0))
    }

    /// The result of one that is done, unless that cannot be stored; the error of one that has failed.
    pub fn result(self, run: i64) -> Sql<Option<String>> {
        self.0.prepare_cached("SELECT result FROM runs WHERE number = ?1")?.query_row([run], |row| row.get(0))
    }

    pub fn add_run(self, id: &str, script: &str, nonce: &str, started: Time, input: &str) -> Sql<()> {
        let statement =
            "INSERT INTO runs (id, script, nonce, started, state, input) VALUES (?1, ?2, ?3, ?4, 'ready', ?5)";
        self.execute(statement, params![id, script, nonce, started, input])
    }

    pub fn set_owner(self, run: i64, claim: &str) -> Sql<()> {
        self.execute("UPDATE runs SET owner = ?2 WHERE number = ?1", params![run, claim])
    }

    pub fn release(self, id: &str, claim: &str) -> Sql<()> {
        self.execute("UPDATE runs SET owner = NULL WHERE id = ?1 AND owner = ?2", [id, claim])
    }

    pub fn set_state(self, run: i64, state: State, until: Option<Time>, result: Option<&str>) -> Sql<()> {
        let statement = "UPDATE runs SET state = ?2, until = ?3, result = ?4 WHERE number = ?1";
        self.execute(statement, params![run, STATES[state as usize], until, result])
    }

    pub fn remove_run(self, run: i64) -> Sql<()> {
        self.execute("DELETE FROM entries WHERE key BETWEEN ?1 AND ?2", keys_of(run))?;
        self.execute("DELETE FROM runs WHERE number = ?1", [run])
    }

    /// Each with its key, in order.
    pub fn entries(self, run: i64) -> Sql<Vec<(i64, String)>> {
        let mut query =
            self.0.prepare_cached("SELECT key, document FROM entries WHERE key BETWEEN ?1 AND ?2 ORDER BY key")?;
        query.query_map(keys_of(run), |row| Ok((row.get(0)?, row.get(1)?)))?.collect()
    }

    pub fn add_entries(self, first_key: i64, documents: &[String]) -> Sql<()> {
        let mut insert = self.0.prepare_cached("INSERT INTO entries VALUES (?1, ?2)")?;
        (first_key..).zip(documents).try_for_each(|entry| insert.execute(entry).map(drop))
    }

    pub fn remove_entry(self, key: i64) -> Sql<()> {
        self.execute("DELETE FROM entries WHERE key = ?1", [key])
    }

    pub fn question(self, id: &str) -> Sql<Option<QuestionRow>> {
        self.0.prepare_cached(&format!("{QUESTION} WHERE id = ?1"))?.query_row([id], question_row).optional()
    }

    /// The oldest first.
    pub fn open_questions(self, run: i64) -> Sql<Vec<QuestionRow>> {
        let query = format!("{QUESTION} WHERE run = ?1 AND is_open = 1 ORDER BY rowid");
        self.0.prepare_cached(&query)?.query_map([run], question_row)?.collect()
    }

    /// The answers to a run's questions, or to those that are open, by their ids.
    pub fn answers(self, run: i64, only_open: bool) -> Sql<HashMap<String, (String, Time)>> {
        let query =
            "SELECT id, answer, answered FROM questions WHERE run = ?1 AND is_open >= ?2 AND answer IS NOT NULL";
        let answer = |row: &Row<'_>| Ok((row.get(0)?, (row.get(1)?, row.get(2)?)));
        self.0.prepare_cached(query)?.query_map(params![run, only_open], answer)?.collect()
    }

    pub fn open_question(self, id: &str, run: i64, document: &str) -> Sql<()> {
        let statement = "INSERT INTO questions (id, run, is_open, document) VALUES (?1, ?2, 1, ?3)
            ON CONFLICT DO UPDATE SET is_open = 1, document = ?3";
        self.execute(statement, params![id, run, document])
    }

    pub fn close_question(self, id: &str) -> Sql<()> {
        self.execute("UPDATE questions SET is_open = 0 WHERE id = ?1", [id])
    }

    pub fn set_answer(self, id: &str, answer: Option<(&str, Time)>) -> Sql<()> {
        let (answer, answered) = answer.unzip();
        self.execute("UPDATE questions SET answer = ?2, answered = ?3 WHERE id = ?1", params![id, answer, answered])
    }
}

/// The first and the last key that the entries of a `run` can have.
pub(super) fn keys_of(run: i64) -> [i64; 2] {
    [run << ENTRY_BITS, (run << ENTRY_BITS) | ((1 << ENTRY_BITS) - 1)]
}
