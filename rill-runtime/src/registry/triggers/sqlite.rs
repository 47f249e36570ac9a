//! The store in an SQLite file. What released versions wrote must stay readable: a change to the
//! tables is a new [`VERSION`], with a migration in [`Sqlite::open`].

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rusqlite::{Connection, Row, Transaction, TransactionBehavior, params};

use super::store::{Backend, Delivery, Registration};
use crate::Code;
use crate::error::{Error, Result};
use crate::stored::{malformed, refused};

/// "rill"
const APPLICATION_ID: i32 = 0x7269_6c6c;
const VERSION: i32 = 1;

/// How long another connection may keep the file locked.
const PATIENCE: Duration = Duration::from_secs(10);

const TABLES: &str = "
CREATE TABLE registrations (
  name TEXT PRIMARY KEY, source TEXT NOT NULL, config TEXT NOT NULL, target TEXT NOT NULL, call TEXT NOT NULL
) STRICT;
CREATE INDEX registrations_by_source ON registrations (source);
CREATE TABLE keys (source TEXT, key TEXT, seen INTEGER NOT NULL, PRIMARY KEY (source, key)) STRICT, WITHOUT ROWID;
CREATE TABLE deliveries (
  number INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL REFERENCES registrations ON DELETE CASCADE,
  payload TEXT NOT NULL
) STRICT;
CREATE INDEX deliveries_by_name ON deliveries (name);";

pub(super) struct Sqlite {
    connection: Connection,
    path: PathBuf,
}

fn failure(path: &Path, error: rusqlite::Error) -> Error {
    Error::new(Code::StoreFailed, format_args!("cannot use the store {}: {error}", path.display()))
        .caused_by(error.into())
}

fn microseconds(time: SystemTime) -> i64 {
    let since: Duration = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    i64::try_from(since.as_micros()).unwrap_or(i64::MAX)
}

fn registration(row: &Row<'_>) -> rusqlite::Result<Registration> {
    Ok(Registration {
        name: row.get("name")?,
        source: row.get("source")?,
        config: row.get("config")?,
        target: row.get("target")?,
        call: row.get("call")?,
    })
}

/// The deliveries from the number `first` on.
fn deliveries(transaction: &Transaction<'_>, first: i64) -> rusqlite::Result<Vec<Delivery>> {
    let delivery = |row: &Row<'_>| {
        Ok(Delivery { number: row.get("number")?, registration: registration(row)?, payload: row.get("payload")? })
    };
    transaction
        .prepare("SELECT * FROM deliveries JOIN registrations USING (name) WHERE number >= ?1 ORDER BY number")?
        .query_map([first], delivery)?
        .collect()
}

impl Sqlite {
    pub(super) fn open(path: &Path) -> Result<Sqlite> {
        let connect = || {
            let connection: Connection = Connection::open(path)?;
            connection.busy_timeout(PATIENCE)?;
            connection.pragma_update(None, "foreign_keys", true)?;
            Ok(connection)
        };
        let mut store: Sqlite =
            Sqlite { connection: connect().map_err(|error| failure(path, error))?, path: path.into() };
        let stamp: (i32, i32) = store.transact(|transaction| {
            let pragma = |name: &str| transaction.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
            let is_empty: bool =
                transaction.query_row("SELECT count(*) = 0 FROM sqlite_schema", [], |row| row.get(0))?;
            if is_empty && (pragma("application_id")?, pragma("user_version")?) == (0, 0) {
                transaction.execute_batch(TABLES)?;
                transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
                transaction.pragma_update(None, "user_version", VERSION)?;
            }
            Ok((pragma("application_id")?, pragma("user_version")?))
        })?;
        match stamp {
            (APPLICATION_ID, VERSION) => Ok(store),
            (APPLICATION_ID, later) if later > VERSION => Err(refused(format_args!(
                "the store {} is of version {later}, from a later rillc; this one reads up to {VERSION}",
                path.display()
            ))),
            _ => Err(malformed(format_args!("{} is a database, but no trigger store", path.display()))),
        }
    }

    fn transact<T>(&mut self, work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>) -> Result<T> {
        let done = self.connection.transaction_with_behavior(TransactionBehavior::Immediate).and_then(|transaction| {
            let result: T = work(&transaction)?;
            transaction.commit().map(|()| result)
        });
        done.map_err(|error| failure(&self.path, error))
    }
}

impl Backend for Sqlite {
    fn register(
        &mut self,
        Registration { name, source, config, target, call }: Registration,
        most: usize,
    ) -> Result<bool> {
        self.transact(|transaction| {
            let (count, is_known): (i64, bool) = transaction.query_row(
                "SELECT (SELECT count(*) FROM registrations), EXISTS (SELECT 1 FROM registrations WHERE name = ?1)",
                [&name],
                |row| Ok((row.get(0)?, row.get(1)?)),
            )?;
            if !is_known && count as usize >= most {
                return Ok(false);
            }
            transaction.execute("DELETE FROM registrations WHERE name = ?1 AND source != ?2", [&name, &source])?;
            transaction.execute(
                "INSERT INTO registrations VALUES (?1, ?2, ?3, ?4, ?5)
                 ON CONFLICT DO UPDATE SET config = ?3, target = ?4, call = ?5",
                [name, source, config, target, call],
            )?;
            Ok(true)
        })
    }

    fn unregister(&mut self, name: &str) -> Result<bool> {
        self.transact(|transaction| Ok(transaction.execute("DELETE FROM registrations WHERE name = ?1", [name])? > 0))
    }

    fn registrations(&mut self, source: Option<&str>) -> Result<Vec<Registration>> {
        let query: &str = match source {
            Some(_) => "SELECT * FROM registrations WHERE source = ?1 ORDER BY name",
            None => "SELECT * FROM registrations ORDER BY name",
        };
        self.transact(|transaction| {
            transaction.prepare(query)?.query_map(rusqlite::params_from_iter(source), registration)?.collect()
        })
    }

    fn claim(
        &mut self,
        source: &str,
        key: &str,
        payload: &str,
        matches: Vec<Registration>,
    ) -> Result<Option<Vec<Delivery>>> {
        self.transact(|transaction| {
            let seen: i64 = microseconds(SystemTime::now());
            if transaction.execute("INSERT OR IGNORE INTO keys VALUES (?1, ?2, ?3)", params![source, key, seen])? == 0 {
                return Ok(None);
            }
            let first: i64 =
                transaction.query_row("SELECT coalesce(max(number), 0) + 1 FROM deliveries", [], |row| row.get(0))?;
            let mut insert: rusqlite::Statement<'_> = transaction.prepare(
                "INSERT INTO deliveries (name, payload)
                 SELECT name, ?3 FROM registrations WHERE name = ?1 AND source = ?2",
            )?;
            for Registration { name, .. } in &matches {
                insert.execute([name, source, payload])?;
            }
            deliveries(transaction, first).map(Some)
        })
    }

    fn deliveries(&mut self) -> Result<Vec<Delivery>> {
        self.transact(|transaction| deliveries(transaction, 0))
    }

    fn conclude(&mut self, delivery: i64) -> Result<()> {
        self.transact(|transaction| {
            transaction.execute("DELETE FROM deliveries WHERE number = ?1", [delivery]).map(drop)
        })
    }

    fn forget_keys(&mut self, before: SystemTime) -> Result<usize> {
        self.transact(|transaction| transaction.execute("DELETE FROM keys WHERE seen < ?1", [microseconds(before)]))
    }
}
