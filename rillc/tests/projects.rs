//! Projects on the command line: their diagnostics, and their executables.

mod common;

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use common::{finish, quick, repository, rillc, scratch, write};
use serde_json::{Value, json};

fn project(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = scratch();
    files.iter().for_each(|(name, text)| _ = write(folder.path(), name, text));
    folder
}

const MOUNTS: &str = r#"{
  "main": "main.rill",
  "extensions": {
    "mounts": { "ai": "@rcrsr/rill-ext-openai", "p": "@rcrsr/rill-ext-prompt-md" },
    "config": { "ai": { "api_key": "${KEY}", "model": "m" }, "p": { "basePath": "." } }
  }
}"#;
const PROMPT: &str =
    "---\ndescription: Greets\nparams:\n  - \"name: string\"\n  - times: number = 1\n---\nHello {name}\n";

/// All that `check` says of a project with some `files` changed.
fn diagnostics(files: &[(&str, &str)]) -> String {
    let base = [("rill-config.json", MOUNTS), ("greet.prompt.md", PROMPT), ("main.rill", "1")];
    let folder = project(&[&base, files].concat());
    let (_, _, said) = finish(rillc().args(["check", "."]).current_dir(&folder).env_remove("NOWHERE"));
    said.split("For more about").next().unwrap().to_owned()
}

#[test]
fn a_wrong_config_is_shown_with_its_line() {
    let configs = [
        "{\n  \"main\": \"main.rill\",\n  \"extensions\": { \"config\": { \"ai\": { \"api_key\": \"sk-secret\", } } }\n}",
        "[]",
        r#"{ "name": "x", "mian": "main.rill", "runtime": "^0.19.0" }"#,
        r#"{ "main": "other.rill", "modules": { "a": "${NOWHERE}", "b": "@{B}", "c": 1 }, "host": { "timeout": "5s" } }"#,
        r#"{ "main": "main.rill:run" }"#,
        r#"{ "main": "main.rill", "extensions": { "mounts": { "my-kv": "@rcrsr/rill-ext-kv-redis" }, "config": { "my_kv": {} } } }"#,
        &MOUNTS.replace(
            r#""${KEY}", "model": "m""#,
            r#""sk-secret", "modle": "m", "temperature": 3, "extra": { "stream": false }"#,
        ),
        &MOUNTS.replace("${KEY}", "${KEY:-none}"),
        &MOUNTS
            .replace("prompt-md", "fs-local")
            .replace(r#""basePath": ".""#, r#""mounts": { "a": { "mode": "rw" } }"#),
        r#"{ "main": "main.rill", "context": { "schema": { "a": { "type": "number" }, "b": { "type": "int" } }, "values": { "a": "1" } } }"#,
    ];
    let said = configs.map(|config| diagnostics(&[("rill-config.json", config)])).concat();
    assert!(!said.contains("sk-secret"));
    insta::assert_snapshot!(said);
}

#[test]
fn a_wrong_prompt_is_shown_with_its_line() {
    let prompts = [
        "Hello",
        &PROMPT.replace("Hello {name}", "@@ tool\n@@ user:\n{nmae} {other} { name } {\"a\": {\"b\": 1}}"),
        &PROMPT.replace("params", "parms").replace("{name}", ""),
        &PROMPT.replace("number = 1", "list = []"),
        &PROMPT.replace("number = 1", "closure").replace("name: string", "name: str"),
    ];
    insta::assert_snapshot!(prompts.map(|prompt| diagnostics(&[("greet.prompt.md", prompt)])).concat());
}

#[test]
fn a_wrong_use_of_a_mount_fails_the_build() {
    let scripts = [
        "guard { $p.greet(5) }",
        "$p.greet()",
        "guard { $p.greet(\"a\", 1, 2) }",
        "$ai.generate(\"q\", dict(age: number)).data.age.upper",
        "$ai.generate(\"q\", dict(pair: tuple(number, number)))",
        "$ai.message(\"q\")().content",
        "\"{$ai.message(\"q\")}\"",
        "$ai.message(\"q\") -> seq({ $ + 1 })",
        "$ai.tool_loop(\"q\", dict[a: 1])",
        "$ai.tool_loop(\"q\", dict[b: |when: datetime| { 1 }])",
        "list[\"a\"] -> fan({ $ai.message($) })",
        "$ai.message(\"q\")\nretry<limit: 2> { $ai.message(\"q\") }",
        "$ai.generate(\"q\", dict[a: string])",
        "|q| { $q } => $run",
        "use<ext:ai.messages>",
        "use<ext:llm>",
    ];
    let said =
        scripts.map(|script| diagnostics(&[("main.rill", &format!("use<ext:ai> => $ai\nuse<ext:p> => $p\n{script}"))]));
    insta::assert_snapshot!(said.concat());
}

#[test]
fn only_a_mapping_of_mounts_in_the_frontmatter_is_a_config() {
    let folder = project(&[
        ("own.rill", "---\nextensions: [.md, .txt]\nargs:\n  - items: list(string)\n---\n$items"),
        ("broken.rill", "---\nextensions:\n  config: {ai: {api_key: sk-secret, model: ${MODEL}}}\n---\nuse<ext:ai>"),
        (
            "wrong.rill",
            "---\nextensions:\n  mounts: {ai: \"@rcrsr/rill-ext-gemini\"}\n  config:\n    ai:\n      model: 5\n---\n1",
        ),
    ]);
    assert_eq!(finish(rillc().args(["check", "own.rill"]).current_dir(&folder)), (0, String::new(), String::new()));
    let (_, _, said) = finish(rillc().args(["check", "wrong.rill"]).current_dir(&folder));
    assert!(said.contains("`model` must be a string") && said.contains("wrong.rill:6:7"), "{said}");
    let (_, _, said) = finish(rillc().args(["check", "broken.rill"]).current_dir(&folder));
    assert!(said.contains("needs quotes") && !said.contains("sk-secret") && !said.contains("ext:ai"), "{said}");
}

#[test]
fn a_handler_has_flags() {
    let config = json!({
        "main": "src/main.rill:run",
        "modules": {"lib": "./lib", "one": "one.rill"},
        "context": {"schema": {"a": {"type": "number"}, "b": {"type": "string"}}, "values": {"a": "${A}", "b": "@{B}!"}},
    });
    let handler = "dict(id: integer) => $Item\n^(\"Echoes\") |^(\"Who\") user_name: string, item: $Item, timeout: number = 1, strict: bool = false| {
        dict[all: tuple[$user_name, $item.id, $timeout, $strict], more: \"{use<context:a> + use<module:one>} {use<context:b>}\"] }";
    let folder = project(&[
        ("rill-config.json", &config.to_string()),
        ("src/main.rill", "use<module:lib> => $run"),
        ("lib/index.rill", "use<module:lib.deep.handler>"),
        ("lib/deep/handler.rill", handler),
        ("one.rill", "1"),
        (".env", "A=1\nB=\"of $file\""),
    ]);
    let run = |words: &str| {
        finish(rillc().arg("run").arg(folder.path()).args(words.split(' ')).env("A", "41").env_remove("B"))
    };
    let printed =
        |words: &str| serde_json::from_str::<Value>(&run(words).1).unwrap_or_else(|_| panic!("{:?}", run(words)));

    let (code, out, _) = run("--user-name 007 --item {\"id\":5}");
    assert_eq!(
        (code, out.as_str()),
        (0, "{\n  \"all\": [\n    \"007\",\n    5,\n    1,\n    false\n  ],\n  \"more\": \"42 of $file!\"\n}\n")
    );
    assert_eq!(
        printed("--timeout -2.5 --user_name=--x --strict --item={\"id\":5}")["all"],
        json!(["--x", 5, -2.5, true])
    );
    assert_eq!(
        printed("--json -- --strict false --user_name a --item {\"id\":5}")["value"]["all"],
        json!(["a", 5, 1, false])
    );
    for (words, complaint) in [
        ("--item {\"id\":5}", "missing flag `--user_name`"),
        ("--user_name --item {}", "`--user_name` needs a value"),
        ("--user_name a --item {}", "flag `--item`: expected integer at $.id"),
        ("--usr a", "unknown flag `--usr`; the handler takes --user_name, --item"),
        ("a", "`a` follows no flag"),
        ("-- --strict --strict", "`--strict` is given twice"),
    ] {
        let (code, _, said) = run(words);
        assert!(code == 2 && said.contains(complaint), "{said}");
    }
    let (code, help, _) = run("--help");
    assert!(
        code == 0 && help.starts_with("Echoes\n") && help.contains("Who (string)") && help.contains("--rill-timeout"),
        "{help}"
    );

    let executable = folder.path().join("out/echo");
    assert_eq!(finish(rillc().arg("build").arg(folder.path()).arg("-o").arg(&executable)).0, 0);
    assert!(!std::fs::read(&executable).unwrap().windows(8).any(|bytes| bytes == b"of $file"));
    let alone = |value: Option<&str>| {
        let mut command = Command::new(&executable);
        command.args(["--user_name=a", "--item={\"id\":1}"]).current_dir(folder.path().join("out")).env_clear();
        finish(command.envs(value.into_iter().flat_map(|value| [("A", value), ("B", "")])))
    };
    let (code, _, said) = alone(None);
    assert!(
        code == 1 && said.contains("the variables A and B are not set") && said.contains("rill-config.json:1:"),
        "{said}"
    );
    let (code, _, said) = alone(Some("hush"));
    assert!(
        code == 1 && said.contains("must be a number, and comes from the variable A") && !said.contains("hush"),
        "{said}"
    );
}

#[test]
fn the_value_of_main_decides_what_is_printed() {
    let script = "|| { \"a\" -> yield\n \"b\" -> yield\n 0 }:stream(string):number => $letters
        |n| { ($n > 0) ? (1 + $deep($n - 1)) ! 0 } => $deep
        $ARGS[0] -> dict[text: \"a b\", blank: \"\", no: false, code: { tuple[3, \"three\"] }, stream: { $letters() },
            invalid: { guard { dict[][$] } }, inside: { list[guard { dict[][$] }] }, held: { list[$letters()] }, deep: { $deep(20) }, slow: { sleep(100) }]";
    let config = r#"{"main": "main.rill", "host": {"timeout": 1500, "maxCallStackDepth": 10}}"#;
    let folder = project(&[("rill-config.json", config), ("main.rill", script)]);
    for (words, code, out, complaint) in [
        ("text", 0, "a b\n", ""),
        ("blank", 1, "", ""),
        ("no", 1, "false\n", ""),
        ("code", 3, "three\n", ""),
        ("stream", 0, "ab\n", ""),
        ("stream --json", 0, "{\"value\":[\"a\",\"b\"]}\n", ""),
        ("invalid", 1, "", "main.rill:5:"),
        ("inside", 1, "", "there is no key"),
        ("held", 1, "", "has a stream inside it"),
        ("deep", 1, "", "nested more than 10 deep"),
        ("slow", 1, "", "took more than 1.5s"),
    ] {
        let ran = finish(quick().arg("run").arg(folder.path()).args(words.split(' ')));
        assert!((ran.0, ran.1.as_str()) == (code, out) && ran.2.contains(complaint), "{words}: {ran:?}");
    }
}

#[test]
fn the_example_is_sound() {
    let example = repository().join("examples/librarian");
    let (code, description, said) = finish(rillc().args(["describe", "--deny-warnings"]).arg(example));
    assert!(code == 0 && description.contains("ai: openai, needs OPENAI_API_KEY"), "{said}");
}

/// aimock, on loopback.
struct Peer(Child, String);

impl Peer {
    fn start() -> Peer {
        let folder =
            PathBuf::from(std::env::var_os("AIMOCK").expect("AIMOCK is the folder in which npm has installed it"));
        let script = repository().join("rillc/tests/projects/peer.cjs");
        let mut node = Command::new("node");
        let mut child =
            node.arg(script).env("NODE_PATH", folder.join("node_modules")).stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Peer(child, url)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
#[ignore = "needs Node and a package from npm, which .ci/run installs"]
fn a_server_that_others_wrote_understands_each_protocol() {
    let peer = Peer::start();
    let run = |path: &str, words: &[&str]| {
        let mut command = quick();
        command.arg("run").arg(repository().join(path)).args(words).env("PEER", &peer.1);
        command.envs([
            ("OPENAI_BASE_URL", format!("{}/v1", peer.1)),
            ("OPENAI_MODEL", "m".into()),
            ("OPENAI_API_KEY", "k".into()),
        ]);
        let (code, out, said) = finish(&mut command);
        assert_eq!(code, 0, "{said}");
        out
    };
    assert_eq!(run("examples/librarian", &["--question", "When is it closed?"]), "From 24 December (office.md).\n");

    for mode in [&[][..], &["--no-specialise"]] {
        let results: Value = serde_json::from_str(&run("rillc/tests/projects/every-protocol", mode)).unwrap();
        let results = results.as_array().unwrap();
        assert_eq!(results.len(), 4);
        for (result, dimensions) in results.iter().zip([3, 3, 0, 3]) {
            let expected = json!({
                "text": "Größe 😀😀😀😀 of a long reply",
                "is_in_pieces": true,
                "age": 37,
                "events": "tool_call tool_result text_delta",
                "answer": "Take a coat.",
                "dimensions": dimensions,
                "busy": "RATE_LIMIT",
            });
            assert_eq!(*result, expected);
        }
    }
}
