//! The real program, killed without warning at each of its calls.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

const START: [&str; 6] = ["start", "ada", "lamp-80", "pen-0", "mug-12", "desk-300"];
/// Four at once, and then one at a time.
const CALLS: usize = 8;

fn agent(folder: &Path, words: &[&str], delay: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refund-agent"));
    command.arg(folder).args(words).env("REFUND_DELAY_MS", delay).stdout(Stdio::piped()).stderr(Stdio::null());
    command
}

/// Approves everything, and gives the last line. The process that makes the call of the number `fatal` is killed.
fn drive(folder: &Path, fatal: usize) -> String {
    let (mut calls, mut words) = (0, START.map(str::to_owned).to_vec());
    loop {
        let mut child = agent(folder, &Vec::from_iter(words.iter().map(String::as_str)), "20").spawn().unwrap();
        for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["done:", _] => return child.wait().map(|_| line).unwrap(),
                ["question", id, ..] => words = ["answer", id, "yes"].map(str::to_owned).to_vec(),
                _ => calls += 1,
            }
            if calls == fatal {
                child.kill().unwrap();
                (calls, words) = (calls + 1, START.map(str::to_owned).to_vec());
                break;
            }
        }
        child.wait().unwrap();
    }
}

#[test]
fn killed_at_every_call_it_refunds_the_same_and_repeats_only_what_was_in_flight() {
    for fatal in 1..=CALLS {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(drive(folder.path(), fatal), "done: 392");
        let requests = std::fs::read_to_string(folder.path().join("requests.txt")).unwrap();
        let mut distinct: Vec<&str> = requests.lines().collect();
        distinct.sort();
        distinct.dedup();
        assert_eq!(distinct.len(), CALLS, "a repeated call has its first key:\n{requests}");
        let is_fanned = |line: &&str| line.contains("assess");
        let repeats = |fanned: bool| {
            let count = |lines: &[&str]| lines.iter().filter(|line| is_fanned(line) == fanned).count();
            count(&Vec::from_iter(requests.lines())) - count(&distinct)
        };
        assert!(repeats(false) <= 1 && (repeats(true) == 0 || (fatal <= 4 && repeats(false) == 0)), "{requests}");
    }
}

#[test]
fn a_run_has_one_owner_and_is_free_as_soon_as_that_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let output = |words: &[&str]| agent(folder.path(), words, "0").stderr(Stdio::piped()).output().unwrap();
    let mut owner = agent(folder.path(), &START, "1000000").spawn().unwrap();
    let mut lines = BufReader::new(owner.stdout.take().unwrap()).lines();
    lines.next();
    assert!(output(&START).stderr.starts_with(b"JOURNAL_RUN_BUSY"));
    assert_eq!(output(&["list"]).stdout, b"ada: Running\n");
    owner.kill().unwrap();
    owner.wait().unwrap();
    assert_eq!(output(&["list"]).stdout, b"ada: Ready\n");
    assert!(String::from_utf8(output(&START).stdout).unwrap().contains(r#"approve {"order":"lamp-80","amount":80}"#));
}
