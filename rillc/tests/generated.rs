//! Random programs, seeded. Whatever the checker accepts rustc must accept, and the specialised
//! and optimised build must do what the plain one does. `RILLC_SEED` and `RILLC_PROGRAMS` vary the run.

mod common;
mod generator;

use common::{Outcome, Ran};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// The two builds may word an error differently.
fn essence(ran: &Ran) -> (Result<&serde_json::Value, &str>, &[String]) {
    match &ran.outcome {
        Outcome::Value(value) => (Ok(value), &ran.logs),
        Outcome::Error { code, .. } => (Err(code), &ran.logs),
    }
}

fn compare(generate: fn(u64) -> String, must_emit: &str) {
    let (first, count) = (setting("RILLC_SEED", 1), setting("RILLC_PROGRAMS", 24));
    let folder = common::scratch();
    let sources: Vec<String> = (first..first + count).map(generate).collect();
    let write = |(seed, source): (u64, &String)| common::write(folder.path(), &format!("seed_{seed}.rill"), source);
    let scripts: Vec<_> = (first..).zip(&sources).map(write).collect();
    let (typed, plain) = (common::run_all(&scripts, &[]), common::run_all(&scripts, &["--no-specialise"]));
    let is_refused =
        |ran: &Ran| essence(ran).0.is_err_and(|code| code.starts_with("PARSE") || code.starts_with("RILLC"));
    let wrong: Vec<String> = (sources.iter().zip(&typed).zip(&plain))
        .filter(|((_, typed), plain)| essence(typed) != essence(plain) || is_refused(typed))
        .map(|((source, typed), plain)| format!("{source}\n{typed:?}\n{plain:?}"))
        .collect();
    assert!(wrong.is_empty(), "{} programs:\n{}", wrong.len(), wrong.join("\n\n"));
    let emits = |script: &&std::path::PathBuf| {
        let compiled = rillc::compile(script, &rillc::Settings::default(), &rillc::Disk::default()).unwrap().result;
        rillc::executable(compiled.as_slice()).files.iter().any(|(_, text)| text.contains(must_emit))
    };
    assert!(scripts.iter().filter(emits).count() * 2 > scripts.len(), "too few programs have `{must_emit}`");
    let finished = typed.iter().filter(|ran| matches!(ran.outcome, Outcome::Value(_))).count();
    assert!(finished * 3 > typed.len(), "only {finished} of {} programs gave a value", typed.len());
}

#[test]
fn mixed_programs_agree() {
    compare(generator::mixed, "Value::");
}

#[test]
fn arithmetic_agrees_at_the_edges() {
    compare(generator::arithmetic, "on_integers");
}

#[test]
fn programs_with_sharp_types_agree() {
    compare(generator::shaped, "enum ");
}

#[test]
fn programs_of_the_second_edition_agree() {
    compare(generator::second_edition, "rt::halt::");
}
