//! An SQLite file of one of our formats.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, Transaction, TransactionBehavior};

use super::{malformed, refused};
use crate::Code;
use crate::error::{Error, Result};

/// How long another connection may keep the file locked.
const PATIENCE: Duration = Duration::from_secs(10);

/// What released versions wrote must stay readable: a change to the tables is a new version, with a migration in
/// [`Database::open`].
pub(crate) struct Format {
    /// What messages call a file of it, and the same in full.
    pub noun: &'static str,
    pub title: &'static str,
    /// The type whose `in_memory` needs no file.
    pub owner: &'static str,
    pub application_id: i32,
    pub version: i32,
    pub tables: &'static str,
    /// How many pages the write-ahead log may have before they go to the file.
    pub log_pages: u32,
}

pub(crate) struct Database {
    connection: Connection,
    format: &'static Format,
    path: PathBuf,
    /// Whether the file is known to be of the format, and has yet to be given a write-ahead log.
    lacks_log: bool,
}

/// The application and the version of a database, unless it is blank.
fn stamp(transaction: &Transaction<'_>) -> rusqlite::Result<Option<(i32, i32)>> {
    let pragma = |name: &str| transaction.pragma_query_value(None, name, |row| row.get(0));
    let is_empty: bool = transaction.query_row("SELECT count(*) = 0 FROM sqlite_schema", [], |row| row.get(0))?;
    let stamp = (pragma("application_id")?, pragma("user_version")?);
    Ok((!is_empty || stamp != (0, 0)).then_some(stamp))
}

impl Format {
    pub fn failure(&self, path: &Path, error: impl std::error::Error + Send + Sync + 'static) -> Error {
        Error::new(Code::StoreFailed, format_args!("cannot use the {} {}: {error}", self.noun, path.display()))
            .caused_by(error.into())
    }
}

impl Database {
    pub fn open(path: &Path, format: &'static Format) -> Result<Database> {
        let Format { noun, title, owner, application_id, version, .. } = *format;
        let connect = || {
            let connection: Connection = Connection::open(path)?;
            connection.busy_timeout(PATIENCE)?;
            connection.pragma_update(None, "foreign_keys", true)?;
            connection.pragma_update(None, "synchronous", "FULL")?;
            connection.pragma_update(None, "wal_autocheckpoint", format.log_pages)?;
            let journal: String = connection.pragma_query_value(None, "journal_mode", |row| row.get(0))?;
            Ok::<_, rusqlite::Error>((connection, journal))
        };
        let (connection, journal) = connect().map_err(|error| format.failure(path, error))?;
        // For an empty name SQLite makes a database that it deletes on closing. `:memory:` says what it gets.
        if connection.path() == Some("") && journal != "memory" {
            let why = format_args!("the path {path:?} names no file; `{owner}::in_memory` needs none");
            return Err(Error::new(Code::StoreFailed, format_args!("cannot use the {noun}: {why}")));
        }
        let mut database = Database { connection, format, path: path.into(), lacks_log: false };
        let create = |transaction: &Transaction<'_>| {
            // Another process may have come first.
            if stamp(transaction)?.is_none() {
                transaction.execute_batch(format.tables)?;
                transaction.pragma_update(None, "application_id", application_id)?;
                transaction.pragma_update(None, "user_version", version)?;
            }
            stamp(transaction).map(Option::unwrap_or_default)
        };
        match database.read(stamp)?.map_or_else(|| database.transact(create), Ok)? {
            found if found == (application_id, version) => {
                database.lacks_log = true;
                database.start_log().map_err(|error| format.failure(path, error))?;
                Ok(database)
            }
            (own, later) if own == application_id && later > version => Err(refused(format_args!(
                "the {noun} {} is of version {later}, from a later rillc; this one reads up to {version}",
                path.display()
            ))),
            _ => Err(malformed(format_args!("{} is a database, but no {title}", path.display()))),
        }
    }

    /// The real path of its file, unless it is in memory.
    #[cfg(feature = "journal")]
    pub fn file(&self) -> Option<&str> {
        self.connection.path().filter(|path| !path.is_empty())
    }

    /// Changes to a write-ahead log, with which readers and the writer do not wait for each other.
    /// That takes the file for itself, so while it is in use this is left to a later transaction.
    fn start_log(&mut self) -> rusqlite::Result<()> {
        if !self.lacks_log {
            return Ok(());
        }
        self.connection.busy_timeout(Duration::ZERO)?;
        let started = self.connection.pragma_update(None, "journal_mode", "WAL");
        self.connection.busy_timeout(PATIENCE)?;
        match started {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => Ok(()),
            started => started.map(|()| self.lacks_log = false),
        }
    }

    pub fn transact<T>(&mut self, work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Immediate, work)
    }

    /// As [`Database::transact`], for `work` that writes nothing and so need not wait for a writer.
    pub fn read<T>(&mut self, work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Deferred, work)
    }

    fn within<T>(
        &mut self,
        behaviour: TransactionBehavior,
        work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>,
    ) -> Result<T> {
        let done = self.start_log().and_then(|()| {
            let transaction = self.connection.transaction_with_behavior(behaviour)?;
            let result = work(&transaction)?;
            transaction.commit().map(|()| result)
        });
        done.map_err(|error| self.format.failure(&self.path, error))
    }
}
