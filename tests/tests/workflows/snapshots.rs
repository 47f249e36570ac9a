use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use rill_runtime::{Closure, Code, Dict, Options, Projection, Value};

use crate::{fixture, json};

macro_rules! host {
    ($first:ident: $($scripts:tt)+) => {
        rill_macros::include_rill! {
            $($scripts)+
            input { topic: String, name: Option<String>, #[projected] history: Vec<String> }
            abilities { snapshots }
            host { fn fetch(what: &str) -> Result<String, String>; }
        }

        impl $first::Host for App {
            fn fetch(&self, what: &str) -> Result<String, String> {
                self.0.lock().unwrap().push(what.to_owned());
                if what.is_empty() { Err("nothing to fetch".to_owned()) } else { Ok(format!("<{what}>")) }
            }
        }
    };
}

host! { saved:
    mod saved = "scripts/workflows/saved.rill";
    mod shown = "scripts/workflows/shown.rill";
    mod tangled = "scripts/workflows/tangled.rill" { input { ends: bool, fetches: String, extra: Value } }
}
host! { extended: mod extended = "scripts/workflows/extended/saved.rill"; }
host! { rewritten: mod rewritten = "scripts/workflows/rewritten/saved.rill"; }
host! { new_input: mod new_input = "scripts/workflows/new_input/saved.rill"; }
host! { other_module: mod other_module = "scripts/workflows/other_module/saved.rill"; }

const RESULT: &str = r#"{"pipe": "<second>!", "greeting": ["<greeting>, Ada", "<greeting>, again"],
    "closures": ["<second> after <rust>", 4, 3, 120, 3, "newest"], "numbers": [6, 7, 8], "shape": 3,
    "odd": "200 *[1, a] *[k: {}] {\"ref\":0} [\"r\",\"r\"] 8 Infinity", "zero": true}"#;

#[derive(Default)]
struct App(Mutex<Vec<String>>);

fn options() -> Options {
    Options::new()
        .projections(|name| Ok((name == "chat").then(|| Arc::new(vec!["oldest".to_owned(), "newest".to_owned()]) as _)))
}

fn input() -> saved::Input {
    saved::Input { topic: "rust".into(), name: Some("Ada".into()), history: Projection::reference("chat") }
}

fn snapshot_after(steps: usize) -> String {
    let (app, options) = (App::default(), options());
    let mut stepper = saved::stepper(&app, input(), &options).unwrap();
    for _ in 0..steps {
        stepper.step().unwrap();
    }
    stepper.snapshot().unwrap()
}

#[test]
fn a_run_that_is_resumed_after_every_step_calls_the_host_as_one_that_is_not() {
    let (whole, broken, options) = (App::default(), App::default(), options());
    assert_eq!(json(&saved::run_with(&whole, input(), &options).unwrap()), json(RESULT));
    let mut stepper = saved::stepper(&broken, input(), &options).unwrap();
    for index in 0..=stepper.total() {
        let snapshot = stepper.snapshot().unwrap();
        stepper = saved::resume(&broken, &snapshot, &options).unwrap();
        assert_eq!((stepper.index(), stepper.snapshot().unwrap()), (index, snapshot));
        stepper.step().unwrap();
    }
    assert_eq!(stepper.variables().get("page"), Some(&"<rust>".into()));
    assert_eq!(json(&stepper.finish().unwrap()), json(RESULT));
    assert_eq!(*whole.0.lock().unwrap(), ["greeting", "rust", "second"]);
    assert_eq!(*broken.0.lock().unwrap(), ["greeting", "rust", "second"]);
}

#[test]
fn the_variables_are_the_same_after_resuming() {
    let (app, options) = (App::default(), options());
    // What a closure carries does not show in its text, but does in its result.
    let seen = |variables: Dict| -> Vec<String> {
        let result = |value: &Value| Some(shown::call(&app, value.as_closure()?, &[]).map_err(|error| error.code()));
        variables.iter().map(|(name, value)| format!("{name} {value} {:?}", result(value))).collect()
    };
    for (topic, last) in [("rust", "result rust! 3 None"), ("stop", "holder")] {
        let saved::Input { name, history, .. } = input();
        let mut stepper = shown::stepper(&app, shown::Input { topic: topic.into(), name, history }, &options).unwrap();
        while stepper.step().unwrap().is_some() {
            let resumed = shown::resume(&app, &stepper.snapshot().unwrap(), &options).unwrap();
            assert_eq!(seen(resumed.variables()), seen(stepper.variables()));
        }
        let variables = seen(stepper.variables());
        assert!(
            variables[3].contains(&format!("{topic}! 3")) && variables.last().unwrap().starts_with(last),
            "{variables:?}"
        );
    }
}

/// It is of `saved.rill`, just before the last `fetch`.
#[test]
fn a_snapshot_of_version_1_resumes() {
    let (app, options) = (App::default(), options());
    let snapshot = std::fs::read_to_string(fixture("snapshot-v1.json")).unwrap();
    // A database may reformat JSON and sort its keys; an editor may add a byte-order mark.
    let reformatted =
        format!("\u{feff}{:#}", serde_json::from_str::<serde_json::Value>(&snapshot).unwrap()).replace('\n', "\r\n");
    for snapshot in [snapshot, reformatted] {
        assert_eq!(json(&saved::resume(&app, &snapshot, &options).unwrap().finish().unwrap()), json(RESULT));
    }
    assert_eq!(*app.0.lock().unwrap(), ["second", "second"]);
}

#[test]
fn the_statements_that_have_not_run_can_change() {
    let (app, options) = (App::default(), options());
    assert_eq!(extended::resume(&app, &snapshot_after(13), &options).unwrap().finish().unwrap(), "true <rust>");
    assert!(app.0.lock().unwrap().is_empty());
    assert_eq!(json(&rewritten::resume(&app, &snapshot_after(2), &options).unwrap().finish().unwrap()), json(RESULT));
}

#[test]
fn a_snapshot_that_cannot_be_honoured_is_refused_with_the_reason() {
    let (app, options, snapshot) = (App::default(), options(), snapshot_after(6));
    let changed = rewritten::resume(&app, &snapshot, &options).err().unwrap();
    assert_eq!(changed.location().unwrap().line(), 7);
    let later = snapshot.replace("\"version\":1", "\"version\":4");
    for (error, code, words) in [
        (Some(changed), Code::StoredRefused, "has run this statement, which has changed"),
        (new_input::resume(&app, &snapshot, &options).err(), Code::StoredRefused, "now needs `$extra`"),
        (
            other_module::resume(&app, &snapshot, &options).err(),
            Code::StoredRefused,
            "the module `greeting`, which has changed",
        ),
        (
            tangled::resume(&app, &snapshot, &options).err(),
            Code::StoredRefused,
            "of the script `saved`, not of `tangled`",
        ),
        (saved::resume(&app, &later, &options).err(), Code::StoredRefused, "version 4, from a later rillc"),
        (saved::resume(&app, &snapshot, &Options::new()).err(), Code::MissingProjection, "\"chat\""),
        (
            saved::resume(&app, &snapshot[..500], &options).err(),
            Code::StoredMalformed,
            "invalid JSON at line 1, column",
        ),
        (saved::resume(&app, "{}", &options).err(), Code::StoredMalformed, "no rill-snapshot"),
    ] {
        let error = error.unwrap_or_else(|| panic!("accepted, though: {words}"));
        assert!(error.code() == code && error.message().contains(words), "{error}");
    }
    assert!(app.0.lock().unwrap().is_empty());
}

fn tangled_input(ends: bool, fetches: &str, extra: Value) -> tangled::Input {
    let saved::Input { topic, name, history } = input();
    tangled::Input { topic, name, history, ends, fetches: fetches.into(), extra }
}

#[test]
fn shared_and_deep_values_are_stored_flat_and_a_stop_is_remembered() {
    let (app, options) = (App::default(), options());
    for (ends, result) in [(false, "2 1 number"), (true, "stopped")] {
        let mut stepper = tangled::stepper(&app, tangled_input(ends, "x", 1.into()), &options).unwrap();
        for _ in 0..3 {
            stepper.step().unwrap();
        }
        let snapshot = stepper.snapshot().unwrap();
        assert!(snapshot.len() < 3 << 20 && serde_json::from_str::<serde_json::Value>(&snapshot).is_ok());
        assert_eq!(tangled::resume(&app, &snapshot, &options).unwrap().finish().unwrap(), result);
    }
}

#[test]
fn what_cannot_be_stored_is_named() {
    let (app, options) = (App::default(), options());
    let callback = Closure::new(|_| Ok(Value::default()));
    let unnamed = Projection::new(Arc::new(Vec::<String>::new()));
    for (input, words) in [
        (
            tangled_input(false, "x", vec![callback.into()].into()),
            "cannot store $extra, which holds a closure that the host made",
        ),
        (
            tangled::Input { history: unnamed, ..tangled_input(false, "x", 1.into()) },
            "cannot store $history, which holds a projection",
        ),
        (tangled_input(false, "", 1.into()), "a step failed"),
    ] {
        let mut stepper = tangled::stepper(&app, input, &options).unwrap();
        while stepper.step().is_ok_and(|step| step.is_some()) {}
        let error = stepper.snapshot().unwrap_err();
        assert!(error.code() == Code::NotStorable && error.message().starts_with(words), "{error}");
    }
}

/// Puts `part` in place of the node that comes after `skipped` others.
fn damage(node: &mut serde_json::Value, skipped: &mut usize, part: &serde_json::Value) {
    *skipped = skipped.wrapping_sub(1);
    match node {
        _ if *skipped == usize::MAX => *node = part.clone(),
        serde_json::Value::Array(items) => items.iter_mut().for_each(|item| damage(item, skipped, part)),
        serde_json::Value::Object(entries) => entries.values_mut().for_each(|item| damage(item, skipped, part)),
        _ => {}
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_snapshot_gives_a_value_or_an_error(mut skipped in 0..600usize, kind in 0..6usize, number in -1..70i32) {
        use serde_json::json;
        let part = [json!({"ref": number}), json!(number), json!("x"), json!([]), json!({}), json!({"cell": [{"ref": number}]})];
        let mut snapshot = serde_json::from_slice(&std::fs::read(fixture("snapshot-v1.json")).unwrap()).unwrap();
        damage(&mut snapshot, &mut skipped, &part[kind]);
        let (app, options) = (App::default(), options());
        if let Err(error) = saved::resume(&app, &snapshot.to_string(), &options).and_then(|stepper| stepper.finish()) {
            prop_assert_ne!(error.code(), Code::Internal);
        }
    }
}
