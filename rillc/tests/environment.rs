//! Files as people save them, and machines as they come.

mod common;

use std::path::Path;
use std::process::{Child, Stdio};

use common::{Outcome, finish, rillc, run_all, scratch, write};
use serde_json::json;

const MAIN: &str = "---\nuse:\n  - words: \"./wörds here.rill\"\n---\n<<END\n  $words\nEND\n  -> .len -> $size\n[$words.word, $size]\n";
const MODULE: &str = "---\nexport:\n  - word\n---\n\"café\" -> $word\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_saved_form_gives_the_same_result() {
    let forms: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| text.replace(" -> ", "\t->\t").into(),
        |text| text.replace(" -> ", "\u{a0}->\u{a0}").into(),
    ];
    let folder = scratch();
    let save = |(index, form): (usize, &fn(&str) -> Vec<u8>)| {
        write(folder.path(), &format!("día {index}/wörds here.rill"), form(MODULE));
        write(folder.path(), &format!("día {index}/main {index}.rill"), form(MAIN))
    };
    for (index, ran) in run_all(&Vec::from_iter(forms.iter().enumerate().map(save)), &[]).into_iter().enumerate() {
        assert_eq!(ran.outcome, Outcome::Value(json!(["café", 9])), "form {index}");
    }
}

#[test]
fn a_legacy_code_page_is_named() {
    let folder = scratch();
    let (code, _, errors) = finish(rillc().arg("check").arg(write(folder.path(), "old.rill", b"1\n\"caf\xe9\"")));
    assert!(code == 1 && errors.contains("old.rill:2:5") && errors.contains("UTF-8"), "{errors}");
}

#[test]
fn a_missing_toolchain_is_explained() {
    let cache = scratch();
    let mut command = rillc();
    command.args(["run", "-e", "1"]).env("RILLC_CACHE", cache.path()).env("PATH", cache.path());
    let (code, _, errors) = finish(command.env_remove("CARGO").env_remove("RUSTC"));
    assert!(code == 2 && errors.contains("is not on the PATH"), "{errors}");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut command = rillc();
    command.args(["run", "-e", "\"x\".repeat(1000000)"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr), "");
}

#[test]
fn a_killed_build_and_eight_at_once_leave_a_cache_that_works() {
    let cache = scratch();
    let start = |number: usize| {
        let mut command = common::rillc_with(cache.path());
        command.args(["run", "-e", &format!("{} + 1", number / 2)]);
        command.stdout(Stdio::piped()).spawn().unwrap()
    };
    let has_begun = |cache: &Path| {
        let mut runtimes = std::fs::read_dir(cache.join("runtimes")).into_iter().flatten().flatten();
        runtimes.any(|runtime| runtime.path().join("target").exists())
    };
    let mut victim = start(0);
    while !has_begun(cache.path()) {
        assert_eq!(victim.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    victim.kill().unwrap();
    victim.wait().unwrap();
    for (number, child) in (0..8).map(start).collect::<Vec<Child>>().into_iter().enumerate() {
        assert_eq!(
            String::from_utf8_lossy(&child.wait_with_output().unwrap().stdout).trim(),
            (number / 2 + 1).to_string()
        );
    }
}

#[test]
fn replies_are_read_in_every_saved_form() {
    let forms = [
        "$",
        "\"\u{feff}{$}\"",
        r#".replace_all("\n", "\r\n")"#,
        r#".replace_all("\n", "\r")"#,
        ".replace_all(\": \", \":\u{a0}\")",
    ];
    let folder = scratch();
    let save = |(index, form)| {
        let script = format!(
            r#"|text| ($text -> {{ {form} }}) -> $saved
            $saved("name: Zoë\ntags:\n  - a\n") -> parse_auto -> $lines
            $saved("---\nn: 1\nm: 2\n---\nbody") -> parse_frontmatter -> $document
            [$lines.data, $document.meta, ($saved("```json\n{{{{\"a\": 1}}}}\n```") -> parse_fence -> parse_json)]"#
        );
        write(folder.path(), &format!("form_{index}.rill"), script)
    };
    let expected = Outcome::Value(json!([{"name": "Zoë", "tags": ["a"]}, {"n": 1, "m": 2}, {"a": 1}]));
    for (form, ran) in forms.iter().zip(run_all(&Vec::from_iter(forms.iter().enumerate().map(save)), &[])) {
        assert_eq!(ran.outcome, expected, "{form}");
    }
}

#[test]
fn emit_leaves_a_folder_that_it_did_not_make() {
    let folder = scratch();
    let script = write(folder.path(), "job.rill", "1");
    let manifest = write(folder.path(), "mine/Cargo.toml", "mine");
    let (code, _, errors) = finish(rillc().arg("emit").arg(&script).arg("-o").arg(folder.path().join("mine")));
    assert!(code == 2 && errors.contains("did not make it"), "{errors}");
    assert_eq!(std::fs::read_to_string(manifest).unwrap(), "mine");
}

#[test]
fn odd_names_are_made_fit_and_equal_ones_are_refused() {
    let folder = scratch();
    let scripts = ["a-b.rill", "a_b.rill", "main.rill", "other/main.rill"]
        .map(|name| write(folder.path(), name, format!("{name:?}")));
    let values: Vec<Outcome> = run_all(&scripts[..3], &[]).into_iter().map(|ran| ran.outcome).collect();
    assert_eq!(values, ["a-b.rill", "a_b.rill", "main.rill"].map(|name| Outcome::Value(json!(name))));

    let package = folder.path().join("1 é\"]");
    let (code, _, errors) = finish(rillc().arg("emit").args(&scripts[2..]).arg("-o").arg(&package));
    assert!(code == 2 && errors.contains("rename one"), "{errors}");
    assert_eq!(finish(rillc().arg("emit").arg(&scripts[0]).arg("-o").arg(&package)).0, 0);
    assert!(std::fs::read_to_string(package.join("Cargo.toml")).unwrap().contains("\nname = \"script-1\"\n"));
}
