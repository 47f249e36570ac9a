//! Files, programs, the network and the ending of a run, through real executables.
//!
//! All the scripts, with the standalone examples, are built into one.

#![cfg(unix)]

mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Barrier, LazyLock};
use std::{fs, thread};

use common::{finish, repository, rillc, scratch, write};
use serde_json::{Value, json};

const SCRIPTS: [(&str, &str); 13] = [
    ("read", "fs::read($ARGS[0], [lossy: $ARGS.len > 1])"),
    ("write", "use<ext:fs> => $fs\n\"né\" -> $fs.write($ARGS[0]) -> $fs.read()"),
    ("glob", "fs::glob($ARGS[0])"),
    ("upper", "stdin -> .upper"),
    ("exec", "exec(parse_json($ARGS[0]), parse_json($ARGS[1] ?? \"\"))"),
    (
        "piped",
        "exec([\"cat\"], [stdin: \"x\".repeat(1000000)]).stdout.len + exec([\"true\"], [stdin: \"x\".repeat(1000000)]).code",
    ),
    ("wide", "range(0, 600) -> map { exec([\"echo\", $]).stdout.trim.num } -> use<core:list>.sum()"),
    ("get", "http::get($ARGS[0], [headers: [\"x-token\": \"t\"], timeout: ($ARGS[1] ?? \"60\").num])"),
    (
        "post",
        "[[a: 1] -> http::post($ARGS[0]), http::post($ARGS[0], \"é\", [headers: [\"Content-Type\": \"text/csv\"]])]\n-> map { (unwrap).body }",
    ),
    ("meet", "[1, 2, 3] -> map { (http::get($ARGS[0]) -> unwrap).status }"),
    ("asleep", "log(\"ready\")\nsleep(1000)"),
    ("parent", "exec([\"sh\", \"-c\", $ARGS[0]])"),
    (
        "stuck",
        "gather([|| exec([\"sh\", \"-c\", $ARGS[0]]), || (sleep(0.5) -> \"a\".repeat(3000000).replace_all(\"a(?=a*b)|a\", \"\"))])",
    ),
];

static EXECUTABLE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("standard host");
    let own = SCRIPTS.map(|(name, text)| write(&folder, &format!("{name}.rill"), text));
    let examples = ["log-summary", "check-links", "checklist"]
        .map(|name| repository().join(format!("examples/scripts/{name}.rill")));
    let executable = folder.join("scripts");
    let (code, _, complaint) = finish(
        common::rillc_with(&folder.join("cache"))
            .args(["build", "--allow", "fs,exec,net", "-o"])
            .arg(&executable)
            .args(own)
            .args(examples),
    );
    assert_eq!((code, complaint.as_str()), (0, ""));
    executable
});

fn script(name: &str, folder: &Path) -> Command {
    let mut command = Command::new(&*EXECUTABLE);
    command.arg(name).current_dir(folder).env("NO_PROXY", "*").env("no_proxy", "*");
    command
}

/// The script's value, or the message of its error.
fn outcome(name: &str, folder: &Path, arguments: &[&str]) -> Result<Value, String> {
    let printed: Value =
        serde_json::from_str(&finish(script(name, folder).args(["--json", "--"]).args(arguments)).1).unwrap();
    printed.get("value").cloned().ok_or_else(|| {
        assert_eq!(printed["error"]["line"].as_u64().map(|line| line > 0), Some(true), "{printed}");
        printed["error"]["message"].as_str().unwrap().to_owned()
    })
}

fn with_input(command: &mut Command, input: &[u8]) -> String {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
fn what_is_not_allowed_is_a_compile_error_that_names_the_flag() {
    let folder = scratch();
    for (code, flag, others) in [
        ("fs::read(\"a\")", "fs", "exec,net"),
        ("|| use<ext:fs>.glob(\"*\") => $unused", "fs", "exec,net"),
        ("false ? exec([\"ls\"])", "exec", "fs,net"),
        ("http::get(\"a\")", "net", "fs,exec"),
    ] {
        let file = write(folder.path(), "script.rill", code);
        for command in [&["check"][..], &["run"], &["build", "-o", "out"], &["emit", "-o", "out"]] {
            let (code, _, complaint) =
                finish(rillc().current_dir(folder.path()).args(command).args(["--allow", others]).arg(&file));
            assert!(code == 1 && complaint.contains(&format!("needs `--allow {flag}`")), "{complaint}");
        }
        assert_eq!(finish(rillc().args(["check", "--allow", flag]).arg(&file)).0, 0);
    }
}

#[test]
fn mistakes_in_their_use_show_at_compile_time() {
    let folder = scratch();
    for (code, words) in [
        ("exec(\"ls -l\")", "there is no shell"),
        ("exec([\"ls\"], [cdw: \"/\"])", "has no option `cdw`"),
        ("http::get(\"a\", [timeout: \"5s\"])", "the option `timeout` requires a number"),
        ("http::get(\"a\").body", "`-> unwrap` gives its value"),
    ] {
        let (code, _, complaint) =
            finish(rillc().args(["check", "--allow", "exec,net"]).arg(write(folder.path(), "a.rill", code)));
        assert!(code == 1 && complaint.contains(words), "{complaint}");
    }
}

#[test]
fn only_what_a_script_uses_is_built_in() {
    let (folder, mut settings) = (scratch(), rillc::Settings::default());
    settings.allow = vec![rillc::Ability::Fs, rillc::Ability::Exec, rillc::Ability::Net];
    for (code, features) in [
        ("1 + 1", &[][..]),
        ("sleep(1)", &["system"]),
        ("fs::read(\"a\")", &["fs", "system"]),
        ("exec([\"ls\"])", &["exec", "system"]),
        ("http::get(\"a\")", &["http", "system"]),
    ] {
        let compiled =
            rillc::compile(&write(folder.path(), "a.rill", code), &settings, &rillc::Disk::default()).unwrap();
        assert_eq!(rillc::executable(&[compiled.result.unwrap()]).features, features);
    }
}

#[test]
fn text_is_read_however_it_was_saved_or_refused_with_its_line() {
    let folder = scratch();
    let read = |bytes: &[u8], more: &[&str]| {
        write(folder.path(), "día.txt", bytes);
        outcome("read", folder.path(), &[&["día.txt"], more].concat())
    };
    for saved in ["é\r\n".as_bytes(), "\u{feff}é\r\n".as_bytes(), b"\xff\xfe\xe9\0\r\0\n\0", b"\xfe\xff\0\xe9\0\r\0\n"]
    {
        assert_eq!(read(saved, &[]), Ok(json!("é\r\n")));
    }
    let refusal = read(b"a\ncaf\xe9", &[]).unwrap_err();
    assert!(refusal.starts_with("cannot read día.txt: in line 2, byte 0xE9") && refusal.contains("lossy"), "{refusal}");
    assert_eq!(read(b"a\ncaf\xe9!", &["lossy"]), Ok(json!("a\ncaf\u{fffd}!")));
    assert_eq!(read(b"\xff\xfea\0\0\xd8b\0", &["lossy"]), Ok(json!("a\u{fffd}b")));
    assert!(outcome("read", folder.path(), &["absent"]).unwrap_err().starts_with("cannot read absent: No such file"));
    assert_eq!(with_input(&mut script("upper", folder.path()), "\u{feff}é".as_bytes()), "É\n");
}

#[test]
fn write_makes_its_folders() {
    let folder = scratch();
    assert_eq!(outcome("write", folder.path(), &["a/b/c.txt"]), Ok(json!("né")));
    assert_eq!(fs::read_to_string(folder.path().join("a/b/c.txt")).unwrap(), "né");
    assert!(outcome("write", folder.path(), &["a"]).unwrap_err().starts_with("cannot write a: "));
}

#[test]
fn glob_lists_in_order_as_a_shell_would() {
    let folder = scratch();
    for name in ["b.md", "a.md", "a.txt", ".hidden.md", "docs/é.md", "docs/deep/c.md", ".git/d.md"] {
        write(folder.path(), name, "");
    }
    std::os::unix::fs::symlink("..", folder.path().join("docs/up")).unwrap();
    let absolute = folder.path().join("a.txt").display().to_string();
    for (pattern, expected) in [
        ("**/*.md", json!(["a.md", "b.md", "docs/deep/c.md", "docs/é.md"])),
        ("./[a].*", json!(["./a.md", "./a.txt"])),
        (".*.md", json!([".hidden.md"])),
        ("*/deep/?.md", json!(["docs/deep/c.md"])),
        ("docs/**", json!(["docs/deep", "docs/deep/c.md", "docs/up", "docs/é.md"])),
        ("absent/*", json!([])),
        (&absolute, json!([absolute])),
    ] {
        assert_eq!(outcome("glob", folder.path(), &[pattern]), Ok(expected), "{pattern}");
    }
    assert!(outcome("glob", folder.path(), &["[a"]).unwrap_err().contains("invalid range"));
}

#[test]
fn exec_takes_arguments_and_no_shell() {
    let folder = scratch();
    write(folder.path(), "inner/file", "");
    let exec =
        |command: Value, options: Value| outcome("exec", folder.path(), &[&command.to_string(), &options.to_string()]);
    let finished =
        |stdout: &str, stderr: &str, code: i32| Ok(json!({"stdout": stdout, "stderr": stderr, "code": code}));
    assert_eq!(exec(json!(["echo", "$HOME; *", 2]), json!({})), finished("$HOME; * 2\n", "", 0));
    let options = json!({"stdin": "in ", "cwd": "inner", "env": {"WORD": "oh"}});
    assert_eq!(exec(json!(["sh", "-c", "cat; ls; echo $WORD >&2; exit 3"]), options), finished("in file\n", "oh\n", 3));
    assert_eq!(exec(json!(["sh", "-c", "kill -9 $$"]), json!({})), finished("", "", 137));
    assert!(exec(json!(["echo hi"]), json!({})).unwrap_err().starts_with("cannot run `echo hi`: No such file"));
    assert!(exec(json!([]), json!({})).unwrap_err().contains("an empty list"));
    assert!(exec(json!(["true"]), json!({"shell": true})).unwrap_err().contains("no option `shell`"));
    assert!(exec(json!(["yes"]), json!({})).unwrap_err().contains("longer than"));
    assert_eq!(outcome("piped", folder.path(), &[]), Ok(json!(1_000_000)));
    assert_eq!(outcome("wide", folder.path(), &[]), Ok(json!(179_700)));
}

/// The address of a server on loopback. `/meet` is answered only when three requests wait for it.
fn serve() -> String {
    let (listener, meeting) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Barrier::new(3)));
    let address = format!("http://{}", listener.local_addr().unwrap());
    let handle = move |stream: TcpStream| {
        let meeting = meeting.clone();
        thread::spawn(move || answer(&stream, &meeting));
    };
    thread::spawn(move || listener.incoming().flatten().for_each(handle));
    address
}

fn answer(mut stream: &TcpStream, meeting: &Barrier) {
    let mut reader = BufReader::new(stream);
    let head: Vec<String> = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let header =
        |name: &str| head.iter().filter_map(|line| line.strip_prefix(&format!("{name}: "))).collect::<String>();
    let mut body = String::new();
    reader.by_ref().take(header("content-length").parse().unwrap_or(0)).read_to_string(&mut body).unwrap();
    let (status, body) = match head[0].split(' ').nth(1).unwrap() {
        "/echo" => ("200 OK", format!("{}{} {body}", header("x-token"), header("content-type"))),
        "/moved" => ("302 Found\r\nlocation: /echo", String::new()),
        "/meet" => ("200 OK", meeting.wait().is_leader().to_string()),
        "/silent" => return drop(reader.read_to_end(&mut Vec::new())),
        "/hangs-up" => return,
        _ => ("404 Not Found", "nothing here".to_owned()),
    };
    write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
}

#[test]
fn http_gives_outcomes() {
    let (folder, server) = (scratch(), serve());
    let call = |name: &str, path: &str, more: &[&str]| {
        outcome(name, folder.path(), &[&[&*format!("{server}{path}")], more].concat()).unwrap()
    };
    let headers = json!({"connection": "close", "content-length": "2"});
    assert_eq!(
        call("get", "/moved", &[]),
        json!({"ok": true, "value": {"status": 200, "headers": headers, "body": "t ", "url": format!("{server}/echo")}})
    );
    assert_eq!(call("get", "/absent", &[])["value"]["status"], 404);
    assert_eq!(call("get", "/hangs-up", &[])["ok"], false);
    assert_eq!(call("get", "/silent", &["0.05"]), json!({"ok": false, "error": "operation timed out"}));
    assert_eq!(outcome("get", folder.path(), &["no url"]).unwrap()["ok"], false);
    assert_eq!(call("post", "/echo", &[]), json!(["application/json {\"a\":1}", "text/csv é"]));
    assert_eq!(call("meet", "/meet", &[]), json!([200, 200, 200]));
}

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

#[test]
fn a_signal_ends_a_run_with_an_error() {
    for (name, code) in [("INT", 130), ("TERM", 143)] {
        let mut child = script("asleep", &repository()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "ready");
        signal(&child, name);
        assert_eq!(lines.next().unwrap(), "error[RUNTIME_ABORTED]: the run was cancelled");
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

/// Each program keeps a named pipe open, which so comes to its end only when the last of them has.
#[test]
fn programs_and_their_children_end_with_the_run() {
    const TIDY: &str = "exec 3>pipe; trap 'echo tidied >&3; exit' TERM; sleep 1000 & echo started >&3; wait";
    const STUBBORN: &str = "exec 3>pipe; trap '' TERM; sleep 1000 & echo started >&3; wait";
    for (name, program, timeout, code, last_words) in [
        ("parent", TIDY, None, 130, "tidied\n"),
        ("parent", STUBBORN, None, 130, ""),
        ("parent", STUBBORN, Some("--timeout=2s"), 1, ""),
        ("stuck", STUBBORN, Some("--timeout=2"), 1, ""),
    ] {
        let folder = scratch();
        assert!(Command::new("mkfifo").arg(folder.path().join("pipe")).status().unwrap().success());
        let child = script(name, folder.path()).args(timeout).arg(program).stderr(Stdio::piped()).spawn().unwrap();
        let (mut pipe, mut said) = (BufReader::new(fs::File::open(folder.path().join("pipe")).unwrap()), String::new());
        pipe.read_line(&mut said).unwrap();
        if timeout.is_none() {
            signal(&child, "INT");
        }
        pipe.read_to_string(&mut said).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), said), (Some(code), format!("started\n{last_words}")));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("RUNTIME_TIMEOUT"), timeout.is_some());
    }
}

#[test]
fn the_log_summary_counts_levels_and_errors() {
    const LOG: &[u8] =
        b"09:00 INFO started\r\n09:01 ERROR: disk 1 is full\r\n  at caf\xe9.rs\r\n09:02 \x1b[33mWARNING\x1b[0m slow\r\
        09:03 FATAL out of memory\r\n09:04 ERROR: disk 22 is full\r\n";
    const LEVELS: &str =
        "Levels\n     2  ERROR\n     1  INFO\n     1  WARN\n     1  FATAL\nErrors\n     2  disk N is full\n";
    let folder = scratch();
    write(folder.path(), "app.log", LOG);
    assert_eq!(
        finish(script("log-summary", folder.path()).arg("app.log")).1,
        format!("{LEVELS}     1  out of memory\n")
    );
    assert_eq!(with_input(script("log-summary", folder.path()).args(["-", "1"]), LOG), LEVELS);
    let help = finish(script("log-summary", folder.path()).arg("--help")).1;
    assert!(
        help.starts_with("Counts the lines") && help.contains("How many errors to list (number, default 5)"),
        "{help}"
    );
}

#[test]
fn the_link_checker_reports_what_is_broken() {
    let (folder, server) = (scratch(), serve());
    write(folder.path(), "a.md", format!("[One]({server}/echo), <{server}/moved> and {server}/echo."));
    assert_eq!(
        finish(&mut script("check-links", folder.path())),
        (0, "0 of 2 links are broken\n".to_owned(), String::new())
    );
    write(folder.path(), "docs/b.md", format!("See [this]({server}/gone_(page)).\r\n"));
    let report = format!("{server}/gone_(page): status 404\n1 of 3 links are broken\n");
    assert_eq!(finish(&mut script("check-links", folder.path())), (1, report, String::new()));
}

#[test]
fn the_checklist_report_shows_what_is_open() {
    let folder = scratch();
    assert_eq!(
        finish(&mut script("checklist", folder.path())),
        (1, "no task lists in **/*.md\n".to_owned(), String::new())
    );
    write(folder.path(), "plan.md", "# Plan\n- [x] Draft\n- [ ] Review\n```\n- [ ] only an example\n```\n");
    write(folder.path(), "notes/home.md", "\u{feff}* [X] Shop\r\n");
    write(folder.path(), "README.md", "No tasks.");
    let report = "notes/home.md: 1 of 1 done\nplan.md: 1 of 2 done\n  - Review\nIn all: 2 of 3 done\n";
    assert_eq!(finish(&mut script("checklist", folder.path())).1, report);
}
