//! The store in an SQLite file.

use std::path::Path;
use std::time::SystemTime;

use rusqlite::{Row, Transaction, params};

use super::store::{Backend, Delivery, Registration};
use crate::error::Result;
use crate::stored::sqlite::{Database, Format};

const FORMAT: Format = Format {
    noun: "store",
    title: "trigger store",
    owner: "Store",
    // "rill"
    application_id: 0x7269_6c6c,
    version: 1,
    tables: TABLES,
    // The file alone is then whole after each transaction, unless a reader holds it back.
    log_pages: 1,
};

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

pub(super) struct Sqlite(Database);

fn microseconds(time: SystemTime) -> i64 {
    let since = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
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
        Database::open(path, &FORMAT).map(Sqlite)
    }
}

impl Backend for Sqlite {
    fn register(
        &mut self,
        Registration { name, source, config, target, call }: Registration,
        most: usize,
    ) -> Result<bool> {
        self.0.transact(|transaction| {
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
        self.0.transact(|transaction| Ok(transaction.execute("DELETE FROM registrations WHERE name = ?1", [name])? > 0))
    }

    fn registrations(&mut self, source: Option<&str>) -> Result<Vec<Registration>> {
        let query = match source {
            Some(_) => "SELECT * FROM registrations WHERE source = ?1 ORDER BY name",
            None => "SELECT * FROM registrations ORDER BY name",
        };
        self.0.read(|transaction| {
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
        self.0.transact(|transaction| {
            let seen = microseconds(SystemTime::now());
            if transaction.execute("INSERT OR IGNORE INTO keys VALUES (?1, ?2, ?3)", params![source, key, seen])? == 0 {
                return Ok(None);
            }
            let first =
                transaction.query_row("SELECT coalesce(max(number), 0) + 1 FROM deliveries", [], |row| row.get(0))?;
            let mut insert = transaction.prepare(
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
        self.0.read(|transaction| deliveries(transaction, 0))
    }

    fn conclude(&mut self, delivery: i64) -> Result<()> {
        self.0.transact(|transaction| {
            transaction.execute("DELETE FROM deliveries WHERE number = ?1", [delivery]).map(drop)
        })
    }

    fn forget_keys(&mut self, before: SystemTime) -> Result<usize> {
        self.0.transact(|transaction| transaction.execute("DELETE FROM keys WHERE seen < ?1", [microseconds(before)]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_of_the_file_holds_nothing_up() {
        let path = std::env::temp_dir().join(format!("rill-reader-{}.db", std::process::id()));
        drop(Sqlite::open(&path).unwrap());
        let reader = rusqlite::Connection::open(&path).unwrap();
        let begin_reading = || {
            reader.execute_batch("BEGIN").unwrap();
            reader.query_row("SELECT count(*) FROM keys", [], |row| row.get::<_, u32>(0)).unwrap()
        };
        // A store from an earlier rillc has no log, and cannot get one while it is being read.
        reader.pragma_update(None, "journal_mode", "DELETE").unwrap();
        begin_reading();
        let mut store = Sqlite::open(&path).unwrap();
        for (seen, key) in [(0, "first"), (1, "second")] {
            reader.execute_batch("COMMIT").unwrap();
            assert!(store.registrations(None).unwrap().is_empty());
            assert_eq!(begin_reading(), seen);
            assert!(store.claim("source", key, "", Vec::new()).unwrap().is_some());
        }
        drop((reader, store));
        std::fs::remove_file(path).unwrap();
    }
}
