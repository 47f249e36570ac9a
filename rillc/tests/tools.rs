//! `rillc test`, `new` and `run --watch`, diagnostics as JSON, and the language server's transport.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use common::{finish, quick, repository, rillc, scratch, write};
use serde_json::{Value, json};

#[test]
fn tests_have_fakes_and_journals_and_show_what_differs() {
    let folder = repository().join("rillc/tests/suites");
    let run = |words: &[&str]| finish(quick().args(["test", "--host", "host.rill"]).args(words).current_dir(&folder));
    let (code, shown, said) = run(&[]);
    assert_eq!(code, 1, "{said}");
    insta::assert_snapshot!(shown);
    let (code, shown, _) = run(&["--filter", "passes"]);
    assert!(code == 0 && shown.ends_with("\n8 passed, 0 failed\n"), "{shown}");
    assert_eq!(run(&["--filter", "no such"]).0, 2);
}

#[test]
fn a_new_project_runs_and_its_tests_pass_also_on_a_journal() {
    let folder = scratch();
    let run = |words: &[&str]| finish(quick().args(words).current_dir(&folder).env("RILLC_GIT", "file:///rillc"));
    assert_eq!((run(&["new", "hello"]).0, run(&["new", "--embed", "app"]).0), (0, 0));
    assert_eq!((run(&["new", "hello"]).0, run(&["new", "two words"]).0), (2, 2));
    assert_eq!(run(&["run", "hello", "--name", "Ada"]).1, "Hello, Ada!\n");
    write(folder.path(), "clock.rill", "---\nrill: \"0.23\"\n---\nsleep(0.001)\nnow().unix");
    let recorded = run(&["run", "--journal", "clock.db", "clock.rill"]).1;
    write(folder.path(), "clock.rilltest", format!("dict[same: || (replay(\"clock.db\") -> expect({recorded}))]"));
    let (code, shown, said) = run(&["test"]);
    assert!(code == 0 && shown.ends_with("\n4 passed, 0 failed\n"), "{shown}{said}");
    assert_eq!(
        run(&["check", "app/scripts/route.rilltest", "app/scripts/route.rill"]),
        (0, String::new(), String::new())
    );
}

#[test]
fn watch_runs_a_script_again_when_its_module_changes() {
    let folder = scratch();
    write(folder.path(), "main.rill", "use<module:word>");
    write(folder.path(), "word.rill", "\"one\"");
    let mut command = rillc();
    command.args(["run", "--watch", "main.rill"]).current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next();
    write(folder.path(), "word.rill", "\"second\"");
    let second = lines.next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!([first.unwrap(), second.unwrap()], ["one", "second"]);
}

#[test]
fn a_diagnostic_as_json_has_its_end_its_help_and_a_fix() {
    let folder = scratch();
    write(folder.path(), "a.rill", "1 -> $total\n\"é{$totl}\"");
    let (_, line, _) = finish(rillc().args(["check", "--message-format", "json", "a.rill"]).current_dir(&folder));
    let found: Value = serde_json::from_str(&line).unwrap();
    let edit = json!({"file": "a.rill", "line": 2, "column": 4, "end_line": 2, "end_column": 9, "text": "$total"});
    assert_eq!(
        json!([found["end_line"], found["end_column"], found["help"]]),
        json!([2, 9, ["did you mean `$total`?"]])
    );
    assert_eq!(found["fixes"], json!([{"message": "did you mean `$total`?", "edits": [edit]}]));
}

#[test]
fn fixes_that_are_applied_one_by_one_give_what_was_meant() {
    let folder = scratch();
    for (wrong, right) in [
        ("1 => $a\n\"1\" == $a.str", "1 => $a\n\"1\" == ($a -> string)"),
        ("2 * list[\"1\"][0].num", "2 * (list[\"1\"][0] -> number)"),
        ("1 -> .str", "1 -> string"),
        ("1 => $a\n\"x\" + $a + \"y\"", "1 => $a\n\"x{$a}y\""),
        (r#"'a {b} "q"'"#, r#""a {{b}} \"q\"""#),
        ("list[1] -> map { { $ } } -> .len", "list[1] -> fan({ { $ } }) -> .len"),
        ("list[1] -> fold(0) { $@ + $ }", "list[1] -> fold(0, { $@ + $ })"),
        ("use<core:lst>", "use<core:list>"),
        ("\"aa\".is_match(\"a{2}\")", "\"aa\".is_match(\"a{{2}}\")"),
    ] {
        let mut text = format!("list[0] -> seq({{ $ }}) => $edition\n{wrong}");
        for _ in 0..3 {
            let mut check = common::rillc_with(folder.path());
            check.args(["check", "--edition", "0.23", "--message-format", "json"]).arg(write(
                folder.path(),
                "a.rill",
                &text,
            ));
            let Some(first) = finish(&mut check).1.lines().next().map(str::to_owned) else { break };
            let found: Value = serde_json::from_str(&first).unwrap();
            for edit in found["fixes"][0]["edits"].as_array().expect(&first).iter().rev() {
                let offset = |line: &str, column: &str| {
                    let before = text.split_inclusive('\n').take(edit[line].as_u64().unwrap() as usize - 1);
                    before.map(str::len).sum::<usize>() + edit[column].as_u64().unwrap() as usize - 1
                };
                let range = offset("line", "column")..offset("end_line", "end_column");
                text.replace_range(range, edit["text"].as_str().unwrap());
            }
        }
        assert_eq!(text.split_once('\n').unwrap().1, right);
    }
}

#[test]
fn the_server_outlives_what_is_no_message_and_counts_bytes_if_it_is_asked_to() {
    let framed = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let message = |id: Option<u32>, method: &str, params: Value| {
        let mut own = json!({"jsonrpc": "2.0", "method": method, "params": params});
        id.into_iter().for_each(|id| own["id"] = id.into());
        framed(own.to_string())
    };
    let document = json!({"uri": "untitled:1", "languageId": "rill", "version": 1, "text": "\"é{$x}\""});
    let input = [
        message(Some(1), "initialize", json!({"capabilities": {"general": {"positionEncodings": ["utf-8"]}}})),
        "noise\r\n\r\n".to_owned() + &framed("{\"id\": ".into()),
        message(None, "textDocument/didChange", json!(7)),
        message(None, "textDocument/didOpen", json!({"textDocument": document})),
        message(Some(2), "textDocument/hover", json!({"textDocument": document, "position": "here"})),
        message(Some(3), "shutdown", Value::Null),
        message(None, "exit", Value::Null),
    ];
    let mut child = rillc().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.concat().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && said.contains("-32700") && said.contains("-32602"), "{said}");
    assert!(
        said.contains(r#""start":{"character":4,"line":0}"#) || said.contains(r#""start":{"line":0,"character":4}"#),
        "{said}"
    );
}
