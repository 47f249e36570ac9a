//! `rillc fmt`

mod common;

use std::fs;

use common::{finish, repository, rillc_with, scratch, write};
use rillc::{Disk, Edition};

fn format(text: &str, edition: Edition) -> Option<String> {
    rillc::tools::format("/script.rill".as_ref(), text.as_bytes(), Some(edition), &Disk::default()).ok()
}

/// All but what is between tokens, and the comments.
fn ink(text: &str) -> String {
    text.chars().filter(|own| !own.is_whitespace() && !"\u{feff}\u{200b}".contains(*own)).collect()
}

#[test]
fn the_style_is_as_the_snapshots_show() {
    insta::glob!("formatting/*.rill", |path| {
        let formatted = format(&fs::read_to_string(path).unwrap(), Edition::First).unwrap();
        assert_eq!(format(&formatted, Edition::First).unwrap(), formatted);
        insta::assert_snapshot!(formatted);
    });
}

/// The formatter itself sees to it that the tokens stay the same.
#[test]
#[ignore = "needs RILLC_CASES, the folder of the conformance suites"]
fn every_conformance_case_keeps_its_ink_and_is_formatted_once_and_for_all() {
    let cases = std::path::PathBuf::from(std::env::var_os("RILLC_CASES").unwrap());
    let suites = [
        (cases.clone(), Edition::First),
        (cases.join("reports"), Edition::First),
        (cases.join("0.23"), Edition::Second),
    ];
    for (folder, edition) in suites {
        for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let lines = fs::read_to_string(&file).ok().filter(|_| file.extension().is_some_and(|own| own == "jsonl"));
            for case in lines
                .iter()
                .flat_map(|lines| lines.lines())
                .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
            {
                let source = case["source"].as_str().unwrap();
                let Some(formatted) = format(source, edition) else { continue };
                assert_eq!(ink(&formatted), ink(source), "{}", case["id"]);
                assert_eq!(format(&formatted, edition).as_ref(), Some(&formatted), "{}", case["id"]);
            }
        }
    }
}

#[test]
fn it_writes_only_what_parses_and_keeps_line_ends() {
    let folder = scratch();
    let files = [
        ("a.rill", "1+2\r\n3"),
        ("sub/b.rilltest", "dict[a:#ERR]"),
        ("broken.rill", "(1 +  2"),
        (".hidden/c.rill", "1+2"),
    ];
    files.iter().for_each(|(name, text)| _ = write(folder.path(), name, text));
    let run = |words: &[&str]| finish(rillc_with(folder.path()).arg("fmt").args(words).current_dir(&folder));
    let texts = || files.map(|(name, _)| fs::read_to_string(folder.path().join(name)).unwrap());
    let (code, shown, _) = run(&["--check", "a.rill"]);
    assert!(code == 1 && shown.contains("- 1+2\n") && shown.contains("+ 1 + 2\n"), "{shown}");
    assert_eq!(texts(), files.map(|own| own.1));
    let (code, _, said) = run(&[]);
    assert!(code == 1 && said.contains("broken.rill:1:1"), "{said}");
    assert_eq!(texts(), ["1 + 2\r\n3\r\n", "dict[a: #ERR]\n", "(1 +  2", "1+2"]);
    assert_eq!((run(&["--check", "a.rill", "sub"]).0, run(&["missing.rill"]).0), (0, 2));
}

#[test]
fn the_examples_and_the_templates_are_formatted() {
    let words = ["fmt", "--check", "examples", "rillc/src/cli/templates"];
    let (code, shown, said) = finish(rillc_with(scratch().path()).args(words).current_dir(repository()));
    assert_eq!(code, 0, "{shown}{said}");
}
