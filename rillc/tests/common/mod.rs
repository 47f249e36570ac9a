//! Running the `rillc` binary, and many scripts through one executable.

#![allow(dead_code, reason = "each test crate uses a part of this")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Once;

use serde_json::Value;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

pub fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

fn binary(cache: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rillc"));
    command.env("RILLC_CACHE", cache).env_remove("RILLC_NO_SPECIALISE").env_remove("CLICOLOR_FORCE");
    command
}

/// Builds a script or a project that needs many parts of the runtime, so that one runtime serves all the tests.
fn warm(mut command: Command, words: &[&str], path: &str) {
    let folder = scratch();
    command.args(words).args(["--allow", "fs,exec,net"]).current_dir(&folder);
    let (code, shown, complaint) = finish(command.arg(repository().join("rillc/tests/projects").join(path)));
    assert_eq!(code, 0, "{shown}{complaint}");
}

/// The binary, with a cache that the tests share and that is not the user's.
pub fn rillc() -> Command {
    static WARM: Once = Once::new();
    let command = || binary(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    WARM.call_once(|| warm(command(), &["build", "-o", "warm"], "offline.rill"));
    command()
}

/// The binary, with a `cache` whose runtime is quick to build rather than to run.
pub fn rillc_with(cache: &Path) -> Command {
    let mut command = binary(cache);
    command.env("RILLC_UNOPTIMISED_RUNTIME", "1");
    command
}

/// As [`rillc_with`], with a cache that the tests share, for the parts of the runtime that take longest to build.
pub fn quick() -> Command {
    static WARM: Once = Once::new();
    let command = || rillc_with(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("quick cache"));
    WARM.call_once(|| warm(command(), &["test"], "every-part"));
    command()
}

pub fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path
}

/// The exit code, standard output and standard error.
pub fn finish(command: &mut Command) -> (i32, String, String) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    (status.code().unwrap_or(-1), text(stdout), text(stderr))
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Value(Value),
    Error { code: String, message: String, is_static: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ran {
    pub outcome: Outcome,
    pub logs: Vec<String>,
}

fn error(fields: &Value, is_static: bool) -> Outcome {
    assert!(fields["line"].as_u64() > Some(0), "an error without a place: {fields}");
    let text = |key: &str| fields[key].as_str().unwrap().to_owned();
    Outcome::Error { code: text("code"), message: text("message"), is_static }
}

fn first_error(script: &Path, flags: &[&str]) -> Option<Outcome> {
    let mut settings = rillc::Settings::default();
    settings.edition = flags.contains(&"0.23").then_some(rillc::Edition::Second);
    let diagnostics = rillc::diagnose(script, &settings, &rillc::Disk::default()).unwrap();
    let first = diagnostics.iter().find(|diagnostic| diagnostic.severity() == rillc::Severity::Error)?;
    Some(Outcome::Error { code: first.code().to_string(), message: first.message().to_owned(), is_static: true })
}

/// Builds those of the `scripts` that compile into one executable, and runs each.
pub fn run_all(scripts: &[PathBuf], flags: &[&str]) -> Vec<Ran> {
    let rejections: Vec<Option<Outcome>> = scripts.iter().map(|script| first_error(script, flags)).collect();
    let accepted: Vec<&PathBuf> =
        scripts.iter().zip(&rejections).filter(|(_, error)| error.is_none()).map(|(script, _)| script).collect();
    let folder = scratch();
    let executable = folder.path().join("scripts");
    let (code, _, complaint) = finish(rillc().arg("build").args(flags).arg("-o").arg(&executable).args(&accepted));
    assert_eq!(code, 0, "{}", &complaint[complaint.find("error: ").unwrap_or(0)..]);
    let run = |script: &PathBuf| {
        let name = script.file_stem().filter(|_| accepted.len() > 1);
        let (code, out, logs) = finish(Command::new(&executable).args(name).arg("--json"));
        let printed: Value =
            serde_json::from_str(&out).unwrap_or_else(|_| panic!("{} exited {code}: {logs}", script.display()));
        let outcome =
            printed.get("value").map_or_else(|| error(&printed["error"], false), |value| Outcome::Value(value.clone()));
        Ran { outcome, logs: logs.lines().map(str::to_owned).collect() }
    };
    let ran = scripts
        .iter()
        .zip(rejections)
        .map(|(script, rejection)| rejection.map_or_else(|| run(script), |outcome| Ran { outcome, logs: Vec::new() }));
    ran.collect()
}
