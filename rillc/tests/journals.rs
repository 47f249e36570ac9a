//! `--journal` and `--replay`.

mod common;

use std::fs;

use common::{finish, quick, scratch, write};

const BATCH: &str = r#"---
rill: "0.23"
args: names: list(string)
---
$names -> seq({
  fs::read($) => $text
  log("read {$text}")
  sleep(0.001)
  $text
}) => $texts
|| {
  $texts -> seq({ $ -> yield })
  ""
}:stream(string) => $all
$all() -> throttle(duration(0, 0, 1)) -> seq({ $ }) => $first
"{$texts -> .join(" ")} {$first.len} {$ENV.SECRET.len}"
"#;

#[test]
fn a_batch_goes_on_where_it_has_died_and_replays_without_its_files() {
    let folder = scratch();
    for (name, text) in [("batch.rill", BATCH), ("a", "one"), ("c", "three")] {
        write(folder.path(), name, text);
    }
    let run = |flag: &str, file: &str, names: &str| {
        let words = ["run", "--allow", "fs", flag, file, "batch.rill", names];
        finish(quick().args(words).current_dir(&folder).env("SECRET", "swordfish"))
    };
    let names = r#"["a", "b", "c"]"#;
    let (code, _, said) = run("--journal", "runs.db", names);
    assert!(code == 1 && said.starts_with("read one\n") && said.contains("cannot read b"), "{said}");
    write(folder.path(), "b", "two");
    fs::remove_file(folder.path().join("a")).unwrap();
    let result = "one two three 1 9\n".to_owned();
    assert_eq!(run("--journal", "runs.db", names), (0, result.clone(), "read two\nread three\n".into()));
    assert_eq!(run("--journal", "runs.db", names), (0, result.clone(), String::new()));
    assert_eq!(run("--replay", "runs.db", names), (0, result, "read one\nread two\nread three\n".into()));

    assert!(run("--journal", "runs.db", "[]").2.contains("was started with another input"));
    assert!(
        run("--replay", "none.db", names).2.contains("JOURNAL_NOT_FOUND") && !folder.path().join("none.db").exists()
    );
    write(folder.path(), "batch.rill", BATCH.replace("fs::read($)", "fs::glob($).head"));
    let said = run("--replay", "runs.db", names).2;
    assert!(
        said.contains("it calls `fs::glob` where the journal has a call of `fs::read`")
            && said.contains("batch.rill:6"),
        "{said}"
    );
    assert!(!String::from_utf8_lossy(&fs::read(folder.path().join("runs.db")).unwrap()).contains("swordfish"));
}

#[test]
fn only_an_executable_that_is_built_for_it_takes_a_journal() {
    let folder = scratch();
    write(folder.path(), "one.rill", "1");
    let built = |flags: &[&str], words: &[&str]| {
        assert_eq!(finish(quick().args(["build", "one.rill", "-o", "one"]).args(flags).current_dir(&folder)).0, 0);
        finish(std::process::Command::new(folder.path().join("one")).args(words).current_dir(&folder))
    };
    let (code, _, said) = built(&[], &["--journal", "runs.db"]);
    assert!(code == 2 && said.contains("rillc build --durable"), "{said}");
    assert_eq!(built(&["--durable"], &["--journal", "runs.db"]).1, "1\n");
    assert!(built(&["--durable"], &["--help"]).1.contains("--replay FILE"));
    assert_eq!(built(&["--durable"], &["--journal", "a", "--replay", "b"]).0, 2);
}
