//! The `rillc` command line, and that of the executables it builds.

mod common;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use common::{finish, rillc, scratch, write};
use serde_json::{Value, json};

fn run_code(code: &str, more: &[&str]) -> (i32, String, String) {
    finish(rillc().args(["run", "-e", code]).args(more))
}

/// Cargo in `folder`, with a target folder that the tests share.
fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("emitted"));
    command
}

#[test]
fn check_exits_by_what_it_finds() {
    let folder = scratch();
    let [good, bad] =
        [("good.rill", "[a: 1].b"), ("bad.rill", "1\n  $nope")].map(|(name, text)| write(folder.path(), name, text));
    assert_eq!(finish(rillc().arg("check").arg(&good)).0, 0);
    assert_eq!(finish(rillc().args(["check", "--strict"]).arg(&good)).0, 1);
    assert_eq!(finish(rillc().args(["check", "absent.rill"]).arg(&bad)).0, 2);
    assert_eq!(finish(rillc().arg("check")).0, 2);

    let (code, out, _) = finish(rillc().args(["check", "--message-format", "json"]).args([&good, &bad]));
    let lines: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((code, &lines[0]["severity"]), (1, &json!("warning")));
    let message = "there is no variable `$nope`";
    assert_eq!(
        lines[1],
        json!({
            "file": bad, "severity": "error", "code": "RUNTIME_UNDEFINED_VARIABLE", "message": message,
            "line": 2, "column": 3, "end_line": 2, "end_column": 8, "help": [], "fixes": [],
        })
    );
}

#[test]
fn slow_places_are_explained_on_request() {
    let folder = scratch();
    let text = "use<core:list> => $list\n\
        range(0, 3) -> map { $ > 1 ? \"many\" ! $ } => $labels\n\
        $labels -> map { [$] }\n\
        range(0, 3) -> fold([[1]]) { $list.push($@, $list.push($@[0] ?? [], $)) }\n\
        [4] => $base\n\
        range(0, 3) -> map { $list.push($base, $) }\n\
        range(0, 3) -> fold([4]) { $list.push($@, $) }";
    let script = write(folder.path(), "slow.rill", text);
    assert_eq!(finish(rillc().arg("check").arg(&script)), (0, String::new(), String::new()));
    let (code, out, _) =
        finish(rillc().args(["check", "--explain-types", "--deny-warnings", "--message-format=json"]).arg(&script));
    let summary = |line: &str| {
        let note: Value = serde_json::from_str(line).unwrap();
        format!("{} {}: {}", note["severity"].as_str().unwrap(), note["line"], note["message"].as_str().unwrap())
    };
    let copies = "this copies a list(number) each time that a loop comes here";
    let expected =
        ["note 2: this is held as a `Value`".to_owned(), format!("note 4: {copies}"), format!("note 6: {copies}")];
    assert_eq!((code, out.lines().map(summary).collect::<Vec<String>>()), (0, expected.into()));
}

#[test]
fn slips_pass_strict_mode_unless_warnings_are_denied() {
    let folder = scratch();
    let slip = write(folder.path(), "slip.rill", "42 -> string");
    let allowed = write(folder.path(), "allowed.rill", "^(allow: \"WARN_LATER_FORM\") 42 -> string");
    let check = |flag: &str, script: &Path| {
        let (status, out, _) = finish(rillc().args(["check", "--message-format", "json", flag]).arg(script));
        let summary = |line: &str| {
            let report: Value = serde_json::from_str(line).unwrap();
            json!([report["severity"], report["code"]])
        };
        (status, out.lines().map(summary).collect::<Vec<Value>>())
    };
    assert_eq!(check("--strict", &slip), (0, vec![json!(["warning", "WARN_LATER_FORM"])]));
    assert_eq!(check("--deny-warnings", &slip), (1, vec![json!(["error", "WARN_LATER_FORM"])]));
    assert_eq!(check("--deny-warnings", &allowed), (0, Vec::new()));
    assert_eq!(run_code("[a: 1].b", &["--deny-warnings"]).0, 1);
}

#[test]
fn the_value_decides_the_exit_code() {
    const SCRIPT: &str = "$ARGS[0] -> parse_json";
    let cases = [
        ("true", 0, "true\n"),
        ("false", 1, "false\n"),
        ("\"\"", 1, ""),
        ("0", 0, "0\n"),
        ("[3, \"three\"]", 3, "three\n"),
        ("[300, \"x\"]", 0, "[300,\"x\"]\n"),
    ];
    for (value, code, out) in cases {
        assert_eq!(run_code(SCRIPT, &[value]), (code, out.to_owned(), String::new()), "{value}");
    }
    assert_eq!(run_code(SCRIPT, &["--json", "false"]), (0, "{\"value\":false}\n".to_owned(), String::new()));
}

#[test]
fn arguments_are_filled_by_position_or_by_name() {
    const SCRIPT: &str = "---\nargs: who: string, times: number = 1, tags: list(string) = []\n---\n[$who, $times, $tags, $ARGS, $ENV.COLOUR]";
    let run = |more: &[&str]| finish(rillc().args(["run", "-e", SCRIPT]).args(more).env("COLOUR", "red"));
    assert_eq!(run(&["7", "-2"]).1, "[\"7\",-2,[],[\"7\",\"-2\"],\"red\"]\n");
    assert_eq!(
        run(&["--var", "who=a=b", "--var", "tags=[\"t\"]", "--", "3", "--json"]).1,
        "[\"a=b\",3,[\"t\"],[\"3\",\"--json\"],\"red\"]\n"
    );
    for (wrong, words) in [
        (&[][..], "missing argument `who`"),
        (&["a", "many"], "argument `times`: expected number"),
        (&["--var", "whom=a"], "no argument `whom`"),
    ] {
        let (code, _, complaint) = run(wrong);
        assert!(code == 2 && complaint.contains(words) && complaint.contains("Usage:"), "{complaint}");
    }
}

#[test]
fn a_script_can_come_from_standard_input() {
    let mut child = rillc().args(["run", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"6 * 7").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"42\n");
}

#[test]
fn an_error_shows_the_script_and_its_calls() {
    let folder = scratch();
    write(folder.path(), "lib/ratio.rill", "# helper\n|n| (10 / $n)");
    write(folder.path(), "main.rill", "use<module:lib.ratio> => $ratio\n\"start\" -> log\n$ratio(0)");
    let (code, out, complaint) = finish(rillc().current_dir(folder.path()).args(["run", "main.rill"]));
    let expected = "start\nerror[RUNTIME_TYPE_ERROR]: Division by zero\n --> lib/ratio.rill:2:9\n  |\n2 | |n| (10 / $n)\n  |         ^\n  in $ratio, called at main.rill:3:1\n";
    assert_eq!((code, out.as_str(), complaint.as_str()), (1, "", expected));
    let (code, out, _) = finish(rillc().current_dir(folder.path()).args(["run", "main.rill", "--json"]));
    let error = json!({"code": "RUNTIME_TYPE_ERROR", "message": "Division by zero", "file": "lib/ratio.rill", "line": 2, "column": 9});
    assert_eq!((code, serde_json::from_str::<Value>(&out).unwrap()), (1, json!({ "error": error })));
}

#[test]
fn an_executable_of_several_scripts_picks_one_by_name() {
    let folder = scratch();
    let scripts = [("main.rill", "1"), ("fn.rill", "2"), ("a b.rill", "3"), ("a-b.rill", "4"), ("9ü.rill", "5")];
    let paths = scripts.map(|(name, text)| write(folder.path(), name, text));
    let executable = folder.path().join("bin/all");
    let mut command = common::rillc_with(&folder.path().join("cache"));
    assert_eq!(finish(command.args(["build", "--release", "-o"]).arg(&executable).args(&paths)).0, 0);
    for (name, text) in scripts {
        assert_eq!(finish(Command::new(&executable).arg(name.trim_end_matches(".rill"))).1.trim(), text);
    }
    assert_eq!(finish(Command::new(&executable).arg("other")).0, 2);

    let twin = write(folder.path(), "twin/main.rill", "6");
    let (code, _, complaint) = finish(rillc().args(["build", "-o"]).args([&executable, &paths[0], &twin]));
    assert!(code == 2 && complaint.contains("would both be called `main`"), "{complaint}");
    assert_eq!(finish(rillc().args(["build", "-o"]).args([&twin, &twin])).0, 2);
}

#[test]
fn an_emitted_crate_builds_wherever_it_is_moved_and_raises_no_warning() {
    let folder = scratch();
    let (first, moved) = (folder.path().join("made here"), folder.path().join("moved"));
    let script = common::repository().join("examples/scripts/standup.rill");
    let emit = |to: &Path| finish(rillc().arg("emit").arg(&script).arg("-o").arg(to));
    assert_eq!(emit(&first).0, 0);
    let source = fs::read_to_string(first.join("src/standup.rs")).unwrap();
    assert_eq!(emit(&first).0, 0);
    assert_eq!(fs::read_to_string(first.join("src/standup.rs")).unwrap(), source);

    fs::rename(&first, &moved).unwrap();
    let (code, out, complaint) = finish(cargo(&moved).args(["run", "--quiet"]));
    assert_eq!((code, complaint.as_str()), (0, ""));
    assert_eq!(out, finish(rillc().arg("run").arg(&script)).1);
    assert!(out.contains("2 of 3 done"), "{out}");
}

#[test]
fn an_emitted_library_has_the_interface_of_its_manifest() {
    let folder = scratch();
    let manifest =
        write(folder.path(), "host.rill", "dict(n: number) => $input\n[\"math::twice\": |n: number|:number]");
    let script = write(folder.path(), "calc.rill", "---\ndescription: Doubles.\n---\n[result: math::twice($n)]");
    let library = folder.path().join("app/scripts");
    assert_eq!(
        finish(rillc().arg("emit").arg(&script).args(["--lib", "--host"]).arg(&manifest).arg("-o").arg(&library)).0,
        0
    );
    write(
        folder.path(),
        "app/Cargo.toml",
        "[package]\nname = \"app\"\nedition = \"2021\"\n[dependencies]\nscripts.path = \"scripts\"\n[workspace]",
    );
    write(
        folder.path(),
        "app/src/main.rs",
        "struct App;
         impl scripts::Host for App { fn math_twice(&self, n: f64) -> f64 { n * 2.0 } }
         fn main() -> Result<(), scripts::rill_runtime::Error> {
             print!(\"{}\", scripts::calc::run(&App, scripts::calc::Input { n: 21.0 })?.result);
             Ok(())
         }",
    );
    assert_eq!(finish(cargo(&folder.path().join("app")).args(["run", "--quiet"])), (0, "42".to_owned(), String::new()));

    let describe = |more: &[&str]| {
        finish(rillc().current_dir(folder.path()).args(["describe", "calc.rill", "--host", "host.rill"]).args(more)).1
    };
    let text = "calc.rill\n  Doubles.\n\ninputs:\n  $n: number\n\noutput: dict(result: number)\n\nfunctions:\n  math::twice(n: number): number\n";
    assert_eq!(describe(&[]), text);
    let described: Value = serde_json::from_str(&describe(&["--json"])).unwrap();
    assert_eq!(described["functions"][0]["parameters"], json!([{"name": "n", "type": "number", "required": true}]));
}

#[test]
fn a_long_script_is_split_and_keeps_its_variables() {
    let folder = scratch();
    let steps: String =
        (1..400).map(|n| format!("[items: [$v{}.n, {n}], n: $v{0}.items[1] + $v{0}.n] -> $v{n}\n", n - 1)).collect();
    let script = write(
        folder.path(),
        "long.rill",
        format!("\"kept\" -> $first\n[items: [0, 0], n: 0] -> $v0\n{steps}\"{{$first}} {{$v399.n}}\""),
    );
    assert_eq!(finish(rillc().arg("run").arg(&script)).1, format!("kept {}\n", (1..399).sum::<u32>()));
}

#[test]
fn a_bound_on_memory_ends_a_script_that_hoards() {
    const HOARD: &str = "range(0, 100) -> map { \"x\".repeat(100000) } -> /<::1> -> .len";
    assert_eq!(run_code(HOARD, &["--memory", "0.5G"]).1, "100\n");
    let (code, _, complaint) = run_code(HOARD, &["--memory=1mb"]);
    let start = "error[RUNTIME_LIMIT_EXCEEDED]: the run would hold more than 1048576 bytes of memory\n --> <code>:1:";
    assert!(code == 1 && complaint.starts_with(start), "{complaint}");
    for size in ["lots", "0", "5X", ""] {
        let (code, _, complaint) = run_code(HOARD, &["--memory", size]);
        assert!(code == 2 && complaint.contains("`--memory` takes a size"), "{complaint}");
    }
}

#[test]
fn an_argument_keeps_its_digits_unless_it_is_computed_with() {
    let run = |body: &str| run_code(&format!("---\nargs: id: number\n---\n{body}"), &["9007199254740993"]);
    assert_eq!(run("$id > 0 ? json([id: $id])").1, "{\"id\":9007199254740993}\n");
    let (code, _, complaint) = run("|n| ($n + 1) => $next\n$next($id)");
    assert!(code == 1 && complaint.contains("`$id`: 9007199254740993 is past 2^53"), "{complaint}");
}

#[test]
fn a_timeout_ends_a_busy_script() {
    const BUSY: &str = "^(limit: 1000000000000000) 0 -> true @ { $ + 1 }";
    let (code, _, complaint) = run_code(BUSY, &["--timeout", "50ms"]);
    assert!(
        code == 1 && complaint.starts_with("error[RUNTIME_TIMEOUT]: the run took more than 50ms\n --> <code>:1:"),
        "{complaint}"
    );
    for time in ["soon", "0", "inf", ""] {
        let (code, _, complaint) = run_code(BUSY, &["--timeout", time]);
        assert!(code == 2 && complaint.contains("`--timeout` takes a time"), "{complaint}");
    }
}

#[cfg(unix)]
#[test]
fn a_script_with_a_shebang_is_a_command() {
    let folder = scratch();
    let script = write(
        folder.path(),
        "hi",
        "#!/usr/bin/env -S rillc run --allow fs\n---\ndescription: Greets.\nargs: name\n---\n\"hi {$name}\"",
    );
    let run = |argument: &str| {
        let mut command = Command::new("sh");
        command.args(["-c", "chmod +x \"$1\" && PATH=\"${0%/*}:$PATH\" \"$1\" \"$2\"", env!("CARGO_BIN_EXE_rillc")]);
        finish(
            command
                .arg(&script)
                .arg(argument)
                .envs(rillc().get_envs().filter_map(|(name, value)| Some((name, value?)))),
        )
        .1
    };
    assert_eq!(run("Ada"), "hi Ada\n");
    assert!(run("--help").starts_with("Greets.\n\nUsage: hi [OPTIONS] [--] <name>"));
}

#[test]
fn every_code_is_explained() {
    let listed = finish(rillc().arg("explain")).1;
    assert_eq!(listed.lines().count(), rill_runtime::Code::ALL.len());
    for code in rill_runtime::Code::ALL {
        let (status, text, _) = finish(rillc().args(["explain", &code.as_str().to_lowercase()]));
        assert!(status == 0 && text.starts_with(&format!("{code}\n\n")) && !text.contains("\n## "), "{code}: {text}");
    }
    assert!(finish(rillc().args(["explain", "TYPE_ERROR"])).1.starts_with("RUNTIME_TYPE_ERROR\n"));
    let (status, _, complaint) = finish(rillc().args(["explain", "type_err"]));
    assert!(status == 2 && complaint.contains("the nearest is `RUNTIME_TYPE_ERROR`"), "{complaint}");
}

#[test]
fn it_tells_its_version_and_completes_its_arguments() {
    assert_eq!(finish(rillc().arg("--version")).1, format!("rillc {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let (code, script, _) = finish(rillc().args(["completions", shell]));
        assert!(code == 0 && script.contains("explain") && script.contains("allow"), "{shell}");
    }
}

#[test]
fn no_color_wins_over_forced_colours() {
    let is_coloured = |command: &mut Command| {
        finish(command.args(["run", "-e", "$nope"]).env("CLICOLOR_FORCE", "1")).2.contains('\x1b')
    };
    assert!(is_coloured(rillc().env_remove("NO_COLOR")) && !is_coloured(rillc().env("NO_COLOR", "1")));
}

#[test]
fn clean_removes_only_what_rillc_made() {
    let cache = scratch();
    let name = "0123456789abcdef".repeat(2);
    let made =
        [format!("executables/{name}"), format!("runtimes/{name}/lock"), format!("runtimes/{name}/target/library")];
    let made = made.map(|path| write(cache.path(), &path, vec![0; 1 << 20]));
    let foreign = ["notes.txt", "executables/mine"].map(|path| write(cache.path(), path, ""));
    let (code, out, _) = finish(rillc().arg("clean").env("RILLC_CACHE", cache.path()));
    assert!(code == 0 && out.starts_with("Removed 2.0 MiB from "), "{out}");
    assert!(made.iter().all(|path| !path.exists()) && foreign.iter().all(|path| path.exists()));
}

#[test]
fn a_script_in_the_wrong_place_is_refused_with_advice() {
    for (words, advice) in
        [(&["job.rill"][..], "use 'rillc run job.rill'"), (&["run", "job.rill", "-e1"], "put `--` before it")]
    {
        let (code, _, complaint) = finish(rillc().args(words));
        assert!(code == 2 && complaint.contains(advice), "{complaint}");
    }
}
