//! `fs::read`, `fs::write` and `fs::glob`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::input::Reading;
use super::{cannot, perform};
use crate::error::{Error, Result};
use crate::run::Run;
use crate::{Code, Limits, List, Str, Value};

async fn blocking<T: Send + 'static>(run: &Run<'_>, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let done = perform(run, async { tokio::task::spawn_blocking(work).await }).await??;
    done.map_err(|error| cannot("use the file system", io::Error::other(error)))?
}

/// `fs::read`
pub async fn read(run: &Run<'_>, path: Str, options: &Value) -> Result<Str> {
    let reading: Reading = Reading::new(run, options, "`fs::read`")?;
    blocking(run, move || reading.text(fs::File::open(path.as_str()), &path)).await
}

/// `fs::write`, which makes the file's folders and gives its `path`.
pub async fn write(run: &Run<'_>, path: Str, text: Str) -> Result<Str> {
    let write = move || {
        let folders: io::Result<()> = Path::new(path.as_str()).parent().map_or(Ok(()), fs::create_dir_all);
        folders
            .and_then(|()| fs::write(path.as_str(), text.as_bytes()))
            .map_err(|error| cannot(format_args!("write {path}"), error))?;
        Ok(path)
    };
    blocking(run, write).await
}

/// `fs::glob`
pub async fn glob(run: &Run<'_>, pattern: Str) -> Result<List<Str>> {
    let limits: Limits = *run.limits();
    blocking(run, move || {
        let invalid =
            |error: glob::PatternError| Error::new(Code::InvalidPattern, format_args!("in {pattern:?}: {}", error.msg));
        let (root, steps): (PathBuf, Vec<Step>) = steps(&pattern).map_err(invalid)?;
        let mut walk: Walk = Walk { found: Vec::new(), limits };
        walk.from(root, &steps)?;
        walk.found.sort();
        walk.found.dedup();
        Ok(walk.found.into())
    })
    .await
}

/// One name of a pattern.
enum Step {
    Literal(String),
    Matching(glob::Pattern),
    /// `**`
    AnyFolders,
}

fn steps(pattern: &str) -> std::result::Result<(PathBuf, Vec<Step>), glob::PatternError> {
    let (mut root, mut steps): (PathBuf, Vec<Step>) = Default::default();
    for name in Path::new(pattern).iter().map(|name| name.to_string_lossy()) {
        match &*name {
            "**" if matches!(steps.last(), Some(Step::AnyFolders)) => {}
            "**" => steps.push(Step::AnyFolders),
            name if name.contains(['*', '?', '[']) => steps.push(Step::Matching(glob::Pattern::new(name)?)),
            name if steps.is_empty() => root.push(name),
            name => steps.push(Step::Literal(name.to_owned())),
        }
    }
    if matches!(steps.last(), Some(Step::AnyFolders)) {
        steps.push(Step::Matching(glob::Pattern::new("*")?));
    }
    Ok((root, steps))
}

/// The crate's own walk follows links under `**`, so a cycle of them would take it exponential time.
struct Walk {
    found: Vec<Str>,
    limits: Limits,
}

impl Walk {
    fn from(&mut self, path: PathBuf, steps: &[Step]) -> Result<()> {
        const AS_IN_A_SHELL: glob::MatchOptions = glob::MatchOptions {
            case_sensitive: true,
            require_literal_separator: true,
            require_literal_leading_dot: true,
        };
        let [step, rest @ ..] = steps else {
            self.found.extend(path.symlink_metadata().is_ok().then(|| Str::from(&*path.to_string_lossy())));
            return self.limits.check_list(self.found.len());
        };
        crate::run::stack::guard(|| match step {
            Step::Literal(name) => self.from(path.join(name), rest),
            Step::Matching(pattern) => entries(&path)?
                .into_iter()
                .filter(|entry| pattern.matches_with(&entry.file_name().to_string_lossy(), AS_IN_A_SHELL))
                .try_for_each(|entry| self.from(path.join(entry.file_name()), rest)),
            Step::AnyFolders => {
                let is_entered = |entry: &fs::DirEntry| {
                    entry.file_type().is_ok_and(|kind| kind.is_dir())
                        && !entry.file_name().as_encoded_bytes().starts_with(b".")
                };
                let folders: Vec<PathBuf> =
                    entries(&path)?.into_iter().filter(is_entered).map(|entry| path.join(entry.file_name())).collect();
                self.from(path, rest)?;
                folders.into_iter().try_for_each(|folder| self.from(folder, steps))
            }
        })
    }
}

/// What is in `folder`; nothing if it is none.
fn entries(folder: &Path) -> Result<Vec<fs::DirEntry>> {
    match fs::read_dir(Path::new(".").join(folder)).and_then(Iterator::collect) {
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => Ok(Vec::new()),
        listed => listed.map_err(|error| cannot(format_args!("list {}", folder.display()), error)),
    }
}
