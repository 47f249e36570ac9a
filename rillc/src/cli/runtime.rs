//! The runtime in the cache, as one toolchain builds it.
//!
//! Each set of features is built once, under a lock, and then has a *record* of the flags that link
//! against it. A record is trusted until a script fails to build.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use crate::cargo::{self, Build, Flag};
use crate::failure::{Context, Failure};
use crate::package::{self, write_if_changed};
use crate::progress::Progress;
use crate::toolchain::Toolchain;

pub const LOCK: &str = "lock";
/// How the name of a record starts.
const RECORD: &str = "built-";

pub struct Runtime<'a> {
    pub toolchain: &'a Toolchain,
    pub folder: PathBuf,
    pub features: &'a [&'a str],
    pub opt_level: u8,
    pub progress: &'a Progress,
}

impl Runtime<'_> {
    /// Compiles the `main.rs` in `work` against this runtime, which is built or mended if need be.
    /// Gives the executable's path. `name` is for the progress line.
    pub fn compile(&self, work: &Path, is_release: bool, name: &str) -> Result<PathBuf, Failure> {
        let compile = |flags: &[OsString]| {
            self.progress.show_briefly("Compiling", name);
            let blame = "rustc could not build the generated code, which is a bug in rillc";
            self.toolchain.compile(work, flags, is_release, blame)
        };
        let flags = self.recorded().map_or_else(|| self.locked(|| self.recorded_or_built()), Ok)?;
        compile(&flags).or_else(|_| self.locked(|| compile(&self.mended(work)?)))
    }

    /// The file that is written when these features have been built.
    pub fn record(&self) -> PathBuf {
        self.folder.join(format!("{RECORD}{}", self.features.join("-")))
    }

    fn recorded(&self) -> Option<Vec<OsString>> {
        let flags: Vec<Flag> = serde_json::from_slice(&fs::read(self.record()).ok()?).ok()?;
        let spell = |(flag, path): Flag| OsString::from_iter([flag.into(), self.folder.join(path).into_os_string()]);
        Some(flags.into_iter().map(spell).collect())
    }

    fn locked<T>(&self, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
        let _lock = lock(&self.folder, self.progress)?;
        work()
    }

    fn recorded_or_built(&self) -> Result<Vec<OsString>, Failure> {
        if let Some(flags) = self.recorded() {
            return Ok(flags);
        }
        let has_remains = self.folder.join(cargo::TARGET).exists();
        let mut flags = match self.build() {
            // What an earlier build has left may be the cause.
            Err(failed) if failed.has_compiled && has_remains => {
                self.discard()?;
                self.build()
            }
            built => built,
        }
        .map_err(|failed| failed.failure)?;
        // The cache can then be moved.
        let real_folder = fs::canonicalize(&self.folder).cannot("find", &self.folder)?;
        for (_, path) in &mut flags {
            *path = path.strip_prefix(&self.folder).or(path.strip_prefix(&real_folder)).unwrap_or(path).to_owned();
        }
        let (pending, record) = (self.folder.join("pending"), self.record());
        write_if_changed(&pending, &serde_json::to_string(&flags).map_err(Failure::new)?)?;
        fs::rename(&pending, &record).cannot("write", &record)?;
        self.recorded().ok_or_else(|| Failure::new(format_args!("cannot read {}", record.display())))
    }

    fn build(&self) -> Result<Vec<Flag>, cargo::Failed> {
        // Cargo would not keep to the lock file for features that are named only on its command line.
        let manifest = package::manifest("rillc-cache", self.features) + package::OWN_WORKSPACE;
        let own = [("Cargo.toml", manifest.as_str()), ("Cargo.lock", package::LOCK_FILE), ("src/lib.rs", "")];
        for (path, text) in own.map(|(path, text)| (path.to_owned(), text)).into_iter().chain(package::runtime_files())
        {
            write_if_changed(&self.folder.join(path), text)?;
        }
        let Runtime { toolchain, ref folder, opt_level, progress, .. } = *self;
        Build { toolchain, folder, opt_level, progress }.run()
    }

    /// Flags with which an empty program has just been linked against the runtime.
    fn mended(&self, work: &Path) -> Result<Vec<OsString>, Failure> {
        let probe = |program: &str, flags: &[OsString], blame: &str| {
            let folder = work.join("probe");
            write_if_changed(&folder.join("main.rs"), program)?;
            self.toolchain.compile(&folder, flags, false, blame)
        };
        let linked = |flags: Vec<OsString>| {
            let blame = format!(
                "rustc cannot use the runtime that Cargo has built; look for unstable settings in a \
                 `.cargo/config.toml` above {}, or in Cargo's home",
                self.folder.display()
            );
            probe("use rill_runtime as _; fn main() {}", &flags, &blame).map(|_| flags)
        };
        if let Some(Ok(flags)) = self.recorded().map(linked) {
            return Ok(flags);
        }
        probe("fn main() {}", &[], "rustc cannot build any program; the Rust toolchain or its linker is broken")?;
        self.discard()?;
        linked(self.recorded_or_built()?)
    }

    /// Removes all that has been built, for every set of features.
    fn discard(&self) -> Result<(), Failure> {
        let mut entries: Vec<PathBuf> =
            fs::read_dir(&self.folder).cannot("read", &self.folder)?.flatten().map(|entry| entry.path()).collect();
        // The records go first, so that none outlives its libraries.
        entries.sort_by_key(|path| path.is_dir());
        entries.iter().filter(|path| !path.ends_with(LOCK)).try_for_each(|path| remove(path))
    }
}

/// The fewest features that have been built in `folder` and have the `needed` ones among them.
pub fn built_with(folder: &Path, needed: &[&str]) -> Option<Vec<String>> {
    let names = fs::read_dir(folder).ok()?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let features = |name: String| -> Option<Vec<String>> {
        Some(name.strip_prefix(RECORD)?.split_terminator('-').map(str::to_owned).collect())
    };
    let has_all = |built: &Vec<String>| needed.iter().all(|feature| built.iter().any(|own| own == feature));
    names.filter_map(features).filter(has_all).min_by_key(|built| (built.len(), built.clone()))
}

pub fn remove(path: &Path) -> Result<(), Failure> {
    if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.cannot("remove", path)
}

/// The system releases the lock when its holder ends, however it ends.
pub fn lock(folder: &Path, progress: &Progress) -> Result<File, Failure> {
    let path = folder.join(LOCK);
    let file = fs::create_dir_all(folder).and_then(|()| File::create(&path)).cannot("create", &path)?;
    match file.try_lock() {
        Ok(()) => Ok(()),
        Err(TryLockError::Error(error)) => Err(error),
        Err(TryLockError::WouldBlock) => {
            progress.show("Waiting", "for another rillc to build the runtime");
            file.lock()
        }
    }
    .cannot("lock", &path)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smallest_runtime_that_has_every_part_is_used() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["built-fs_mounts-system", "built-csv-regex-system", "built-regex", "build.log"] {
            fs::write(folder.path().join(name), "").unwrap();
        }
        let chosen = |needed: &[&str]| built_with(folder.path(), needed).map(|features| features.join(" "));
        assert_eq!(chosen(&[]).unwrap(), "regex");
        assert_eq!(chosen(&["regex", "system"]).unwrap(), "csv regex system");
        assert_eq!(chosen(&["fs"]), None);
    }
}
