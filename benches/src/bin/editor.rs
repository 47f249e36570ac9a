//! How long the language server of the `rillc` that the argument names keeps an editor waiting.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use rill_benches::long_scripts::{first_edition, ordinary, second_edition};
use serde_json::{Value, json};

const LINES: usize = 1000;
const KEYSTROKES: usize = 100;
/// About what a key that is held down leaves between two strokes.
const PAUSE: Duration = Duration::from_millis(30);

const EMBEDDING: &str = "rill_macros::include_rill! { mod job = \"job.rill\"; edition = \"0.23\"; host { fn ask(prompt: &str) -> String; } }";

/// The last line of each script, where the typing is.
const TYPED: &str = r#""Ada" -> "{$.upper}""#;

/// Its path and its text.
type File = (&'static str, &'static str);

fn errors(published: &Value) -> usize {
    published["params"]["diagnostics"].as_array().unwrap().iter().filter(|own| own["severity"] == 1).count()
}

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
}

impl Editor {
    fn open(rillc: &Path, file: &Path, text: &str) -> Editor {
        fs::write(file, text).unwrap();
        let mut server = Command::new(rillc).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, replies, uri: format!("file://{}", file.display()) };
        editor.exchange(json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}));
        let document = json!({"uri": editor.uri, "languageId": "rill", "version": 0, "text": text});
        let found = editor.exchange(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
        assert_eq!(errors(&found), 0, "{found}");
        editor
    }

    fn exchange(&mut self, mut message: Value) -> Value {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(framed.as_bytes()).unwrap();
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.replies.read_line(&mut header).unwrap() > 0, "the server has ended");
        }
        let mut reply: Vec<u8> = vec![0; header.trim_start_matches("Content-Length:").trim().parse().unwrap()];
        self.replies.read_exact(&mut reply).unwrap();
        serde_json::from_slice(&reply).unwrap()
    }

    /// Types a `key` at a column of a line, or takes it back, and gives the count of errors.
    fn press(&mut self, version: usize, (line, column): (usize, usize), key: &str) -> usize {
        let (text, end) = if version.is_multiple_of(2) { (key, column) } else { ("", column + 1) };
        let range = json!({"start": {"line": line, "character": column}, "end": {"line": line, "character": end}});
        let document = json!({"uri": self.uri, "version": version + 1});
        let params = json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]});
        let found = self.exchange(json!({"method": "textDocument/didChange", "params": params}));
        errors(&found)
    }

    fn ask(&mut self, method: &str, (line, character): (usize, usize)) {
        let params = json!({"textDocument": {"uri": self.uri}, "position": {"line": line, "character": character}});
        let reply = self.exchange(json!({"id": 2, "method": format!("textDocument/{method}"), "params": params}));
        assert!(!reply["result"].is_null(), "{reply}");
    }
}

/// The median and the 95th percentile, in milliseconds.
fn timed(mut job: impl FnMut(usize)) -> String {
    let once = |round: usize| {
        std::thread::sleep(PAUSE);
        let start = Instant::now();
        job(round);
        start.elapsed().as_secs_f64() * 1e3
    };
    let mut times: Vec<f64> = (0..KEYSTROKES).map(once).collect();
    times.sort_by(f64::total_cmp);
    format!("{:.1}; {:.1}", times[KEYSTROKES / 2], times[KEYSTROKES * 95 / 100])
}

fn main() {
    let rillc = fs::canonicalize(std::env::args_os().nth(1).expect("the path of rillc")).unwrap();
    let package: [File; 2] = [("Cargo.toml", "[package]\nname = \"app\""), ("src/main.rs", EMBEDDING)];
    let named = |text: String| format!("---\nrill: \"0.23\"\n---\n{text}");
    let rows: [(&str, String, &[File]); 5] = [
        (
            "ordinary programs, first edition",
            ordinary(LINES, &["first", "second", "third", "fourth", "fifth"], "->"),
            &[],
        ),
        ("ordinary programs, 0.23", named(ordinary(LINES, &["edition"], "=>")), &[]),
        ("dense, first edition", first_edition(LINES), &[]),
        ("dense, 0.23", named(second_edition(LINES)), &[]),
        ("dense, 0.23, in a Cargo package", second_edition(LINES), &package),
    ];
    println!("| ms | a keystroke | one that makes or mends an error | hover | completion |\n|---|--:|--:|--:|--:|");
    for (name, text, files) in rows {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("src")).unwrap();
        files.iter().for_each(|(file, text)| fs::write(folder.path().join(file), text).unwrap());
        let mut editor = Editor::open(&rillc, &folder.path().join("job.rill"), &[&text, TYPED].concat());
        let line: usize = text.lines().count();
        let (in_text, in_field) = ((line, 1), (line, TYPED.find("pper").unwrap()));
        let sound = timed(|round| assert_eq!(editor.press(round, in_text, "x"), 0));
        let faulty = timed(|round| assert_eq!(editor.press(round, in_field, "x") > 0, round.is_multiple_of(2)));
        let (hover, completion) =
            (timed(|_| editor.ask("hover", in_field)), timed(|_| editor.ask("completion", in_field)));
        println!("| {name} | {sound} | {faulty} | {hover} | {completion} |");
        editor.server.kill().and_then(|()| editor.server.wait()).unwrap();
    }
}
