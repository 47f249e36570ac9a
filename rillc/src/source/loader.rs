use std::io;
use std::path::{Path, PathBuf};

/// Where the compiler gets its sources. It does no I/O of its own.
pub trait Loader {
    /// The bytes of a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The one name of a file or folder that many paths may lead to.
    fn canonical(&self, path: &Path) -> PathBuf {
        crate::paths::normalise(path)
    }

    /// The paths of what is in a folder, in order. They serve to find prompt files, and the crates of a Cargo package.
    fn list(&self, _folder: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// An environment variable that a project names where the build needs it, as in a path.
    fn variable(&self, _name: &str) -> Option<String> {
        None
    }
}

/// Reads from the file system, taking relative paths from one folder.
#[derive(Clone, Debug, Default)]
pub struct Disk {
    base: PathBuf,
}

impl Disk {
    /// A loader for paths relative to `base`. The default is the working directory.
    pub fn new(base: impl Into<PathBuf>) -> Disk {
        Disk { base: base.into() }
    }
}

impl Loader for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        use io::Read;
        // One byte past the limit is enough to refuse the file, even if it never ends.
        let mut bytes: Vec<u8> = Vec::new();
        std::fs::File::open(self.base.join(path))?
            .take(crate::source::MOST_BYTES as u64 + 1)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        let path = Path::new(".").join(&self.base).join(path);
        path.canonicalize().unwrap_or_else(|_| crate::paths::normalise(&std::path::absolute(&path).unwrap_or(path)))
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(Path::new(".").join(&self.base).join(folder)).into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| folder.join(entry.file_name())).collect();
        paths.sort();
        paths
    }

    fn variable(&self, name: &str) -> Option<String> {
        std::env::var(name).ok()
    }
}
