//! The user's cache of compiled runtimes and executables.
//!
//! Cargo builds the runtime once for each toolchain and set of features. A script is then one call
//! of rustc. Every entry is named by the hash of all that went into it and appears by a rename, so
//! builds may run at once or be killed at any point.

use std::env::consts::EXE_SUFFIX;
use std::fs::{self, File};
use std::hash::Hash;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rill_runtime::__private::source_files;
use rillc::Generated;
use xxhash_rust::xxh3::Xxh3Default;

use crate::cargo;
use crate::failure::{Context, Failure};
use crate::package::{self, write_if_changed};
use crate::progress::Progress;
use crate::runtime::{self, Runtime};
use crate::toolchain::{self, Toolchain};

/// When the executables take more than this, the least recently used go.
const MOST_BYTES: u64 = 512 << 20;
/// The same for the runtimes, by their number.
const MOST_RUNTIMES: usize = 3;
/// A runtime, or a note of a toolchain, goes when it has not been used for this long.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 3600);
/// What was used more recently than this may still be in use.
const GRACE: Duration = Duration::from_secs(3600);

const EXECUTABLES: &str = "executables";
const RUNTIMES: &str = "runtimes";
const TOOLCHAINS: &str = "toolchains";

/// How the name of a temporary file or folder starts.
const TEMPORARY: &str = ".tmp";

pub struct Cache {
    root: PathBuf,
}

fn digest(inputs: impl Hash) -> String {
    let mut hasher = Xxh3Default::new();
    inputs.hash(&mut hasher);
    format!("{:032x}", hasher.digest128())
}

impl Cache {
    pub fn open() -> Result<Cache, Failure> {
        let chosen = std::env::var_os("RILLC_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
        let root = chosen
            .or_else(|| Some(dirs::cache_dir()?.join("rillc")))
            .ok_or_else(|| Failure::new("there is no cache folder for this user; set RILLC_CACHE to one"))?;
        Ok(Cache { root: std::path::absolute(&root).cannot("find", &root)? })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Removes what rillc has put here, and nothing else. Gives how many bytes that was.
    pub fn clear(&self) -> Result<u64, Failure> {
        let (mut bytes, progress) = (0, Progress::new());
        for (_, path) in [EXECUTABLES, RUNTIMES, TOOLCHAINS].into_iter().flat_map(|kind| self.entries(kind)) {
            let _lock = path.join(runtime::LOCK).exists().then(|| runtime::lock(&path, &progress)).transpose()?;
            bytes += size(&path);
            runtime::remove(&path)?;
        }
        Ok(bytes)
    }

    /// The executable for `generated`, built now if need be. `name` is for the progress line.
    pub fn executable(&self, generated: &Generated, is_release: bool, name: &str) -> Result<PathBuf, Failure> {
        let folder = self.root.join(EXECUTABLES);
        fs::create_dir_all(&folder).cannot("create", &folder)?;
        let toolchain = &self.toolchain()?;
        let is_unoptimised = std::env::var_os("RILLC_UNOPTIMISED_RUNTIME").is_some_and(|value| value == "1");
        let opt_level = if is_unoptimised { 0 } else { 3 };
        let key = digest((source_files(), package::LOCK_FILE, cargo::RECIPE, opt_level, &toolchain.version));
        let path = folder.join(digest((&key, &generated.files, is_release)) + EXE_SUFFIX);
        if fs::metadata(&path).is_ok_and(|built| built.len() > 0) {
            let _ = touch(&path);
            return Ok(path);
        }
        let runtimes = self.root.join(RUNTIMES).join(key);
        // Only what is to be shipped is worth a wait for a runtime with nothing to spare.
        let at_hand = runtime::built_with(&runtimes, &generated.features).filter(|_| !is_release);
        let features: &[&str] =
            &at_hand.as_ref().map_or(generated.features.clone(), |built| built.iter().map(String::as_str).collect());
        let is_long = features.iter().any(|feature| matches!(*feature, "models" | "fs_mounts"));
        let progress = &if is_long { Progress::of_long_build() } else { Progress::new() };
        let runtime = Runtime { toolchain, folder: runtimes, features, opt_level, progress };
        let _ = touch(&runtime.record());
        let work = tempfile::tempdir_in(&folder).cannot("write in", &folder)?;
        generated.files.iter().try_for_each(|(file, text)| write_if_changed(&work.path().join(file), text))?;
        let built = runtime.compile(work.path(), is_release, name)?;
        // A power cut must not leave half an executable under its final name.
        let flushed = File::options().write(true).open(&built).and_then(|file| file.sync_all());
        flushed.and_then(|()| fs::rename(&built, &path)).cannot("write", &path)?;
        self.evict();
        Ok(path)
    }

    fn toolchain(&self) -> Result<Toolchain, Failure> {
        let (rustc, folder) = (toolchain::find("rustc")?, self.root.join(TOOLCHAINS));
        let path = folder.join(digest(toolchain::selection(&rustc, &self.root)));
        if let Some(known) = fs::read_to_string(&path).ok().and_then(|note| Toolchain::recall(&note)) {
            let _ = touch(&path);
            return Ok(known);
        }
        let (toolchain, note) = Toolchain::ask(&rustc, &self.root)?;
        let keep = |note: String| -> io::Result<File> {
            fs::create_dir_all(&folder)?;
            let mut file = tempfile::NamedTempFile::new_in(&folder)?;
            file.write_all(note.as_bytes())?;
            Ok(file.persist(&path)?)
        };
        // Without its note, the next run only has to ask again.
        let _ = note.map(keep);
        Ok(toolchain)
    }

    /// What rillc has put in the folder of one `kind`, each with how long it has been unused, latest first.
    fn entries(&self, kind: &str) -> Vec<(Duration, PathBuf)> {
        let is_own = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let stem = name.trim_end_matches(EXE_SUFFIX);
            name.starts_with(TEMPORARY) || (stem.len() == 32 && stem.bytes().all(|byte| byte.is_ascii_hexdigit()))
        };
        let mut entries: Vec<_> =
            children(&self.root.join(kind)).filter(is_own).map(|path| (idle(&path), path)).collect();
        entries.sort();
        entries
    }

    /// Drops what has not been used lately, and the work folders of builds that were killed.
    fn evict(&self) {
        let mut total = 0;
        for (idle, path) in self.entries(EXECUTABLES) {
            total += size(&path);
            if idle > GRACE && (total > MOST_BYTES || path.is_dir()) {
                let _ = runtime::remove(&path);
            }
        }
        for (rank, (idle, path)) in self.entries(RUNTIMES).into_iter().enumerate() {
            if idle > if rank < MOST_RUNTIMES { LIFETIME } else { GRACE }
                && let Ok(lock) = File::options().append(true).create(true).open(path.join(runtime::LOCK))
                && lock.try_lock().is_ok()
            {
                let _ = runtime::remove(&path);
            }
        }
        for (_, path) in self.entries(TOOLCHAINS).into_iter().filter(|(idle, _)| *idle > LIFETIME) {
            let _ = runtime::remove(&path);
        }
    }
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn size(path: &Path) -> u64 {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_dir() => children(path).map(|inner| size(&inner)).sum(),
        metadata => metadata.map_or(0, |metadata| metadata.len()),
    }
}

/// How long ago a file was last written or touched; for a folder, the latest of its own files.
fn idle(path: &Path) -> Duration {
    let age = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok()?.elapsed().ok();
    let files = children(path).filter(|inner| inner.is_file());
    files.map(|file| age(&file)).min().unwrap_or_else(|| age(path)).unwrap_or_default()
}

/// Marks a file as used now.
fn touch(path: &Path) -> io::Result<()> {
    // A running executable cannot be opened for writing, nor can one run while it is. Unix needs no
    // such handle to set a time, and Windows has a right for just that.
    let mut options = File::options();
    #[cfg(windows)]
    {
        const FILE_WRITE_ATTRIBUTES: u32 = 0x100;
        std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, FILE_WRITE_ATTRIBUTES);
    }
    options.read(true).open(path)?.set_modified(SystemTime::now())
}
