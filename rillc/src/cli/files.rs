//! Which files something has been made of, and whether they have changed since.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rillc::Loader;

/// When a file or a folder was last changed, its size, and whether it is a folder. `None` if it is not there.
type Stamp = Option<(Option<SystemTime>, u64, bool)>;

#[derive(Default)]
pub struct Stamps(HashMap<PathBuf, Stamp>);

fn stamp(path: &Path) -> Stamp {
    Path::new(".").join(path).metadata().ok().map(|own| (own.modified().ok(), own.len(), own.is_dir()))
}

impl Stamps {
    pub fn are_stale(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path) != *known)
    }

    pub fn has(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    pub fn without_folders(mut self) -> Stamps {
        self.0.retain(|_, stamp| !stamp.is_some_and(|(.., is_folder)| is_folder));
        self
    }
}

/// A loader that notes all that it is asked for.
pub struct Recording<L>(L, RefCell<Stamps>);

impl<L: Loader> Recording<L> {
    pub fn new(loader: L) -> Recording<L> {
        Recording(loader, RefCell::default())
    }

    pub fn into_stamps(self) -> Stamps {
        self.1.into_inner()
    }

    fn note(&self, path: &Path) {
        self.1.borrow_mut().0.entry(self.0.canonical(path)).or_insert_with(|| stamp(path));
    }
}

impl<L: Loader> Loader for Recording<L> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.note(path);
        self.0.read(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        self.0.canonical(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        self.note(folder);
        self.0.list(folder)
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.0.variable(name)
    }
}
