//! Where variables and relative paths come from: the process, and in an executable the project's folder.

use std::io::{ErrorKind, Read};
use std::path::PathBuf;
use std::sync::OnceLock;

use super::dotenv::Dotenv;
use crate::error::{Error, Result};
use crate::{Code, Str};

/// Far more than any set of keys, and an end to a file that has none.
const MOST_BYTES: u64 = 16 << 20;

static PROJECT: OnceLock<(PathBuf, Dotenv)> = OnceLock::new();

/// Makes a `folder` that of this process's project, and reads its `.env`.
pub(crate) fn enter(folder: PathBuf) -> Result<()> {
    if !folder.join(".").is_dir() {
        return Err(Error::new(Code::InvalidConfig, format_args!("there is no folder {}", folder.display())));
    }
    let (path, mut bytes) = (folder.join(".env"), Vec::new());
    let file = match std::fs::File::open(&path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)) {
        // Python's virtual environments are often called that too.
        Err(error) if error.kind() == ErrorKind::NotFound || path.is_dir() => Ok(Dotenv::default()),
        Err(error) => Err(error.to_string()),
        Ok(length) if length as u64 == MOST_BYTES => Err("it is too large".to_owned()),
        Ok(_) => Dotenv::read(&bytes),
    };
    let unreadable =
        |why: String| Error::new(Code::InvalidConfig, format_args!("cannot read {}: {why}", path.display()));
    let _ = PROJECT.set((folder, file.map_err(unreadable)?));
    Ok(())
}

/// What relative paths start from.
pub(crate) fn folder() -> PathBuf {
    PROJECT.get().map(|(folder, _)| folder.clone()).unwrap_or_default()
}

/// The variables of the `.env` file.
pub(crate) fn of_file() -> impl Iterator<Item = (&'static Str, &'static Str)> {
    PROJECT.get().into_iter().flat_map(|(_, file)| file.values.iter())
}

/// The process's own outranks the file's.
pub(crate) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().or_else(|| Some(PROJECT.get()?.1.values.get(name)?.to_string()))
}

/// Fails with the names of all that are `missing`, if any is.
pub(crate) fn require(missing: &[Str]) -> Result<()> {
    let names = Vec::from_iter(
        missing.iter().map(Str::as_str).collect::<indexmap::IndexSet<&str, foldhash::fast::FixedState>>(),
    );
    let subject = match names.as_slice() {
        [] => return Ok(()),
        [only] => format!("the variable {only} is"),
        [most @ .., last] => format!("the variables {} and {last} are", most.join(", ")),
    };
    let places = PROJECT.get().map_or(String::new(), |(folder, file)| {
        let skipped = file.skipped.first().map(|line| format!(", whose line {line} is not NAME=VALUE"));
        format!(" or in {}{}", folder.join(".env").display(), skipped.unwrap_or_default())
    });
    Err(Error::new(Code::MissingVariable, format_args!("{subject} not set in the environment{places}")))
}
