//! Files, programs, the network and the ending of a run, through real executables.
//!
//! All the scripts, with the standalone examples, are built into one.

#![cfg(unix)]

mod common;
#[path = "standard_host/files.rs"]
mod files;
#[path = "standard_host/programs.rs"]
mod programs;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Barrier, LazyLock};
use std::thread;

use common::{finish, repository, rillc, scratch, write};
use serde_json::{Value, json};

const SCRIPTS: [(&str, &str); 15] = [
    ("read", "fs::read($ARGS[0], [lossy: $ARGS.len > 1])"),
    ("write", "use<ext:fs> => $fs\n\"né\" -> $fs.write($ARGS[0]) -> $fs.read()"),
    ("fill", "fs::write($ARGS[0], \"x\".repeat($ARGS[1].num))"),
    ("hoard", "range(0, 100) -> each { fs::read($ARGS[0]) } -> .len"),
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
        "gather([|| exec([\"sh\", \"-c\", $ARGS[0]]), || (sleep(0.5) -> \"a\".repeat(3000000).replace_all(\"a*b|a\", \"\"))])",
    ),
];

static EXECUTABLE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("standard host");
    let own = SCRIPTS.map(|(name, text)| write(&folder, &format!("{name}.rill"), text));
    let examples = ["log-summary", "check-links", "checklist"]
        .map(|name| repository().join(format!("examples/scripts/{name}.rill")));
    let executable = folder.join("scripts");
    let (code, _, complaint) = finish(
        common::quick().args(["build", "--allow", "fs,exec,net", "-o"]).arg(&executable).args(own).args(examples),
    );
    assert_eq!((code, complaint.as_str()), (0, ""));
    executable
});

fn script(name: &str, folder: &Path) -> Command {
    let mut command = Command::new(&*EXECUTABLE);
    command.arg(name).current_dir(folder);
    for name in ["all_proxy", "http_proxy", "https_proxy"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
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
