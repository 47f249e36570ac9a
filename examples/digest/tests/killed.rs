//! The real program, killed without warning and started again.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

fn digest(folder: &Path, day: &str, seconds: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_daily-digest"));
    command.arg(folder).args([day, seconds]);
    command
}

fn lines(folder: &Path, day: &str) -> Vec<String> {
    let output = digest(folder, day, "0").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn a_killed_digest_resumes_without_reading_its_feeds_again() {
    const NEWS: &str = "Release blocker: the importer drops the last row; Tag release 2.4; (chat is unavailable)";
    const START: [&str; 5] = ["collecting", "reading issues", "reading commits", "reading chat", "summarising"];
    let folder = tempfile::tempdir().unwrap();
    let mut victim = digest(folder.path(), "monday", "1000").stdout(Stdio::piped()).spawn().unwrap();
    let seen: Vec<String> = BufReader::new(victim.stdout.take().unwrap()).lines().take(5).map(Result::unwrap).collect();
    victim.kill().unwrap();
    assert!(!victim.wait().unwrap().success());
    assert_eq!(seen, START);

    assert_eq!(lines(folder.path(), "monday"), ["summarising", &format!("monday: {NEWS}"), "monday is done"]);
    assert_eq!(lines(folder.path(), "monday"), ["monday is done"]);
    assert_eq!(lines(folder.path(), "tuesday"), [&START[..], &[&format!("tuesday: {NEWS}")]].concat());
}
