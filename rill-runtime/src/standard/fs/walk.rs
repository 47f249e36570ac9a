//! Finding the paths that match a pattern, one name of it at a time.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};
use std::{fs, io};

use crate::error::{Error, Result};
use crate::standard::cannot;
use crate::standard::name_pattern::NamePattern;
use crate::{CancellationToken, Code, Limits, Str};

/// One name of a pattern.
enum Step {
    Literal(String),
    Matching(NamePattern),
    /// `**`, which follows no links: a cycle of them would take exponential time.
    AnyFolders,
}

/// The paths, sorted. The search ends early if it is `abandoned`.
pub(super) fn find(pattern: &str, limits: Limits, abandoned: CancellationToken) -> Result<Vec<Str>> {
    let (root, steps) =
        steps(pattern).map_err(|fault| Error::new(Code::InvalidPattern, format_args!("in {pattern:?}: {fault}")))?;
    // A `Path` forgets that it ends in `/` or `/.`.
    let wants_folders = pattern.strip_suffix('.').unwrap_or(pattern).ends_with(is_separator);
    let mut walk = Walk { found: HashSet::new(), wants_folders, limits, abandoned };
    walk.from(root, &steps)?;
    let mut paths = Vec::from_iter(walk.found.iter().map(|path| Str::from(&*path.to_string_lossy())));
    paths.sort();
    Ok(paths)
}

fn steps(pattern: &str) -> std::result::Result<(PathBuf, Vec<Step>), String> {
    let (mut root, mut steps) = (PathBuf::new(), Vec::new());
    for name in Path::new(pattern).iter().map(|name| name.to_string_lossy()) {
        match &*name {
            "**" if matches!(steps.last(), Some(Step::AnyFolders)) => {}
            "**" => steps.push(Step::AnyFolders),
            name if name.contains(['*', '?', '[']) => steps.push(Step::Matching(NamePattern::new(name)?)),
            name if steps.is_empty() => root.push(name),
            name => steps.push(Step::Literal(name.to_owned())),
        }
    }
    Ok((root, steps))
}

struct Walk {
    found: HashSet<OsString>,
    wants_folders: bool,
    limits: Limits,
    abandoned: CancellationToken,
}

impl Walk {
    fn from(&mut self, path: PathBuf, steps: &[Step]) -> Result<()> {
        if self.abandoned.is_cancelled() {
            return Err(crate::run::aborted());
        }
        let [step, rest @ ..] = steps else { return self.keep(path) };
        crate::stack::guard(|| match step {
            Step::Literal(name) => self.from(path.join(name), rest),
            Step::Matching(pattern) => entries(&path)?
                .into_iter()
                .filter(|entry| pattern.matches(&entry.name.to_string_lossy()))
                .try_for_each(|entry| self.from(path.join(entry.name), rest)),
            Step::AnyFolders => {
                for entry in entries(&path)?.iter().filter(|entry| !entry.name.as_encoded_bytes().starts_with(b".")) {
                    if rest.is_empty() {
                        self.keep(path.join(&entry.name))?;
                    }
                    if entry.is_folder {
                        self.from(path.join(&entry.name), steps)?;
                    }
                }
                // `docs/**` is what lies below `docs`, but `docs/**/` has that folder too.
                if rest.is_empty() && !self.wants_folders { Ok(()) } else { self.from(path, rest) }
            }
        })
    }

    fn keep(&mut self, path: PathBuf) -> Result<()> {
        if self.wants_folders {
            self.found.extend(path.is_dir().then(|| path.join("").into()));
        } else {
            self.found.extend(path.symlink_metadata().is_ok().then(|| path.into()));
        }
        self.limits.check_list(self.found.len())
    }
}

/// Unlike a `DirEntry`, it does not keep its folder open while the walk goes deeper.
struct Entry {
    name: OsString,
    /// A link to a folder is none.
    is_folder: bool,
}

/// What is in `folder`; nothing if it is none, or is not the user's to read.
fn entries(folder: &Path) -> Result<Vec<Entry>> {
    use io::ErrorKind::{NotADirectory, NotFound, PermissionDenied};
    let entry = |entry: fs::DirEntry| Entry {
        name: entry.file_name(),
        is_folder: entry.file_type().is_ok_and(|kind| kind.is_dir()),
    };
    match fs::read_dir(Path::new(".").join(folder)).and_then(|all| all.map(|one| one.map(entry)).collect()) {
        Err(error) if matches!(error.kind(), NotFound | NotADirectory | PermissionDenied) || is_loop(&error) => {
            Ok(Vec::new())
        }
        // Such as a failing disk, after which a short list must not pass for the whole.
        listed => listed.map_err(|error| cannot(format_args!("list {}", folder.display()), error)),
    }
}

/// Whether links lead round in a circle, for which there is no stable `ErrorKind`.
fn is_loop(error: &io::Error) -> bool {
    #[cfg(unix)]
    const CODE: i32 = rustix::io::Errno::LOOP.raw_os_error();
    /// `ERROR_CANT_RESOLVE_FILENAME`
    #[cfg(not(unix))]
    const CODE: i32 = 1921;
    error.raw_os_error() == Some(CODE)
}
