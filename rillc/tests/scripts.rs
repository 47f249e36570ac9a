//! Scripts that are really compiled and run: the examples of the manual, and the files of `scripts` and `scripts_0_23`,
//! where blank lines part one example from the next.
//!
//! In an example, a comment `# => JSON` gives the value of the lines up to it, and
//! `# error: CODE words` their error; a line with an error is left out of what follows.
//! `# logs: […]` on a line before gives what is logged. An example that starts with
//! `# file: name` is a module for the others.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Outcome, Ran};
use serde_json::Value;

struct Case {
    source: String,
    expected: String,
    logs: Option<Vec<String>>,
}

impl Case {
    fn holds(&self, ran: &Ran) -> bool {
        let is_right = match (&ran.outcome, self.expected.split_once(' ').unwrap()) {
            (Outcome::Value(value), ("=>", json)) => {
                serde_json::from_str::<Value>(json).is_ok_and(|expected| *value == expected)
            }
            (Outcome::Error { code, message, .. }, ("error:", rest)) => {
                let (expected_code, words) = rest.split_once(' ').unwrap_or((rest, ""));
                code == expected_code && message.contains(words)
            }
            _ => false,
        };
        is_right && self.logs.as_ref().is_none_or(|logs| *logs == ran.logs)
    }
}

fn cases_of(example: &str) -> Vec<Case> {
    let (mut cases, mut source, mut logs) = (Vec::new(), String::new(), None);
    for line in example.lines() {
        let before = source.len();
        source += &format!("{line}\n");
        if let Some(json) = line.strip_prefix("# logs: ") {
            logs = Some(serde_json::from_str(json).unwrap());
        }
        if let Some(at) = line.rfind("# => ").or(line.rfind("# error: ")) {
            cases.push(Case { source: source.clone(), expected: line[at + 2..].to_owned(), logs: logs.take() });
            if line[at..].starts_with("# error") {
                source.truncate(before);
            }
        }
    }
    assert!(!cases.is_empty(), "this example asserts nothing:\n{example}");
    cases
}

fn check(examples: Vec<String>, flags: &[&str]) {
    let folder = common::scratch();
    let mut cases = Vec::new();
    for example in examples {
        match example.strip_prefix("# file: ").and_then(|rest| rest.split_once('\n')) {
            Some((name, module)) => _ = common::write(folder.path(), name, module),
            None => cases.extend(cases_of(&example)),
        }
    }
    assert!(cases.len() > 50, "only {} cases were found", cases.len());
    let write =
        |(index, case): (usize, &Case)| common::write(folder.path(), &format!("case_{index}.rill"), &case.source);
    let scripts: Vec<PathBuf> = cases.iter().enumerate().map(write).collect();
    let ran = common::run_all(&scripts, flags);
    let wrong = cases.iter().zip(&ran).filter(|(case, ran)| !case.holds(ran));
    let report: Vec<String> = wrong.map(|(case, ran)| format!("{}gave {ran:?}\n", case.source)).collect();
    assert!(report.is_empty(), "{} of {} cases failed:\n\n{}", report.len(), cases.len(), report.join("\n"));
}

fn texts_in(folder: &Path) -> Vec<String> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

fn own_examples(folder: &str) -> Vec<String> {
    let files = texts_in(&common::repository().join("rillc/tests").join(folder));
    files.iter().flat_map(|text| text.split("\n\n")).map(str::to_owned).collect()
}

#[test]
fn scripts_give_their_results() {
    check(own_examples("scripts"), &[]);
    check(own_examples("scripts_0_23"), &["--edition", "0.23"]);
}

#[test]
fn scripts_give_the_same_results_without_specialisation() {
    check(own_examples("scripts"), &["--no-specialise"]);
    check(own_examples("scripts_0_23"), &["--edition", "0.23", "--no-specialise"]);
}

fn examples_in(pages: &[String]) -> Vec<String> {
    let blocks = pages.iter().flat_map(|page| page.split("```rill\n").skip(1));
    blocks.map(|block| block.split("\n```\n").next().unwrap().to_owned()).collect()
}

#[test]
fn the_manual_is_true() {
    let mut pages = texts_in(&common::repository().join("docs"));
    pages.retain(|page| !page.starts_with("# The first edition"));
    check(examples_in(&pages), &["--edition", "0.23"]);
}

#[test]
fn the_first_editions_pages_are_true() {
    let read = |page| fs::read_to_string(common::repository().join(page)).unwrap();
    check(examples_in(&["docs/first-edition.md", "rillc/errors.md"].map(read)), &[]);
}
