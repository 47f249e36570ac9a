//! Who is advancing a run.
//!
//! A run's row names its owner: an open journal, which keeps a file of that name locked beside the database. The system
//! releases the lock however the process ends, so a run is free at once after a crash, and never while its owner lives.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::sync::lock;

pub(super) struct Owners {
    /// The database, unless it is in memory.
    file: Option<String>,
    name: String,
    own: Mutex<Own>,
}

#[derive(Default)]
struct Own {
    lock: Option<File>,
    claims: u64,
    /// The claims that have not been given up.
    held: HashSet<String>,
}

/// Hexadecimal digits that no other call gives.
pub(super) fn unique() -> String {
    let half = || RandomState::new().hash_one((std::time::SystemTime::now(), std::process::id()));
    format!("{:016x}{:016x}", half(), half())
}

impl Owners {
    pub fn new(file: Option<&str>) -> Owners {
        Owners { file: file.map(str::to_owned), name: unique()[..16].to_owned(), own: Mutex::default() }
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        let is_name = name.bytes().all(|byte| byte.is_ascii_hexdigit());
        Some(format!("{}-owner-{name}", self.file.as_ref().filter(|_| is_name)?).into())
    }

    /// What a run's row says of one claim of ours.
    pub fn claim(&self) -> io::Result<String> {
        let own: &mut Own = &mut lock(&self.own);
        if let (None, Some(path)) = (&own.lock, self.path(&self.name)) {
            let file = File::create(path)?;
            file.lock()?;
            own.lock = Some(file);
        }
        own.claims += 1;
        let claim = format!("{}:{}", self.name, own.claims);
        own.held.insert(claim.clone());
        Ok(claim)
    }

    pub fn give_up(&self, claim: &str) {
        lock(&self.own).held.remove(claim);
    }

    /// Whether whoever has made a `claim` still holds it.
    pub fn is_held(&self, claim: &str) -> bool {
        let name = claim.split(':').next().unwrap_or_default();
        if name == self.name {
            return lock(&self.own).held.contains(claim);
        }
        let Some(path) = self.path(name) else { return false };
        match File::open(&path).map(|file| file.try_lock_shared()) {
            Ok(Ok(())) => {
                let _ = fs::remove_file(path);
                false
            }
            Ok(Err(TryLockError::WouldBlock | TryLockError::Error(_))) => true,
            Err(error) => error.kind() != io::ErrorKind::NotFound,
        }
    }
}

impl Drop for Owners {
    fn drop(&mut self) {
        if let Some(path) = lock(&self.own).lock.take().and(self.path(&self.name)) {
            let _ = fs::remove_file(path);
        }
    }
}
