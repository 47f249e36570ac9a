//! Projects on the command line. What follows one's folder is for its handler, which may have a flag of any name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use rillc::__macro::{PROJECT_FILE, is_config};

use crate::arguments::Arguments;
use crate::failure::Failure;

/// The options that the build has to see, wherever they stand.
const OF_BUILD: [&str; 8] =
    ["watch", "release", "durable", "strict", "deny-warnings", "no-specialise", "allow", "edition"];

pub fn is_project(path: &Path) -> bool {
    path.is_dir() || is_config(path)
}

/// The file that stands for what is at `path`.
pub fn file_of(path: &Path) -> Result<PathBuf, Failure> {
    let config = if path == Path::new(".") { PROJECT_FILE.into() } else { path.join(PROJECT_FILE) };
    match path.is_dir() {
        true if config.exists() => Ok(config),
        true => Err(Failure::new(format_args!("{} is a folder with no {PROJECT_FILE}", path.display()))),
        false => Ok(path.to_owned()),
    }
}

/// How many words the option of `run` that starts with this `word` takes, and its name.
fn option(word: &OsString) -> Option<(usize, String)> {
    let word = word.to_str()?.strip_prefix("--")?;
    let name = word.split('=').next()?;
    let command = Arguments::command();
    let known = command.find_subcommand("run")?.get_arguments().find(|own| own.get_long() == Some(name))?;
    Some((1 + usize::from(known.get_action().takes_values() && name == word), name.to_owned()))
}

/// The `words` before any `--` that are options of the build and wanted, and the others.
fn partition(words: &[OsString], is_wanted: impl Fn(&str) -> bool) -> (Vec<OsString>, Vec<OsString>) {
    let (mut taken, mut others, mut rest) = (Vec::new(), Vec::new(), words);
    while let Some(word) = rest.first().filter(|word| *word != "--") {
        let length =
            option(word).filter(|(_, name)| OF_BUILD.contains(&name.as_str()) && is_wanted(name)).map(|own| own.0);
        let (own, after) = rest.split_at(length.unwrap_or(1).min(rest.len()));
        if length.is_some() { &mut taken } else { &mut others }.extend_from_slice(own);
        rest = after;
    }
    (taken, [&others, rest].concat())
}

/// The program's `words` as rillc reads them, and all that follows the folder if they run a project.
pub fn split(mut words: Vec<OsString>) -> (Vec<OsString>, Vec<OsString>) {
    let mut at = 2;
    while let Some((length, _)) = words.get(at).and_then(option) {
        at += length;
    }
    if words.get(1).is_none_or(|command| command != "run")
        || words.get(at).is_none_or(|word| !is_project(word.as_ref()))
    {
        return (words, Vec::new());
    }
    let rest = words.split_off(at + 1);
    words.extend(partition(&rest, |_| true).0);
    (words, rest)
}

/// Whether the `rest` may ask for a journal.
pub fn names_journal(rest: &[OsString]) -> bool {
    let words = rest.iter().take_while(|word| *word != "--").filter_map(|word| word.to_str()?.split('=').next());
    words.into_iter().any(|name| matches!(name, "--journal" | "--replay" | "--rill-journal" | "--rill-replay"))
}

/// What an executable with these `flags` is given of the `rest`.
pub fn handed_on(rest: &[OsString], flags: &[&str]) -> Vec<OsString> {
    partition(rest, |name| !flags.contains(&name.replace('-', "_").as_str())).1
}
