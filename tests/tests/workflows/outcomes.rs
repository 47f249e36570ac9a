//! Outcomes, `gather`, terminators and labels.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use rill_runtime::{Code, Ending, Event, Options, Value};
use tokio::time::sleep;

use crate::{json, timed};

rill_macros::include_rill! {
    mod narrowed = "scripts/workflows/outcomes.rill" { input { query: String } }
    mod unwrapping = "scripts/workflows/unwrapping.rill" { input { query: String } }
    mod forms = "scripts/workflows/outcome_forms.rill" { output = Value; }
    mod gathering = "scripts/workflows/gathering.rill";
    mod gathering_unknown = "scripts/workflows/gathering_unknown.rill" { input { which: u8 } }
    mod gathering_failure = "scripts/workflows/gathering_failure.rill";
    host {
        struct Found { hits: u32 }

        #[outcome]
        async fn search(query: &str) -> Result<Found, String>;
        #[outcome]
        fn touch(key: &str) -> Result<(), std::io::Error>;
        #[outcome]
        fn peek(key: &str) -> Result<Option<f64>, String>;
        async fn wait(seconds: f64) -> f64;
        fn cache::get(key: &str) -> Option<String>;
        fn cache::note(text: &str);
    }
}

rill_macros::include_rill! {
    mod endings = "scripts/workflows/endings.rill";
    input { how: String }
    abilities { labels }
}

struct App;

impl narrowed::Host for App {
    async fn search(&self, query: &str) -> Result<narrowed::Found, String> {
        sleep(Duration::from_secs(if query == "slow" { 100 } else { 1 })).await;
        if query.is_empty() { Err("no query".to_owned()) } else { Ok(narrowed::Found { hits: query.len() as u32 }) }
    }

    fn touch(&self, key: &str) -> std::io::Result<()> {
        if key.is_empty() { Err(std::io::Error::other("no key")) } else { Ok(()) }
    }

    fn peek(&self, _: &str) -> Result<Option<f64>, String> {
        Ok(None)
    }

    async fn wait(&self, seconds: f64) -> f64 {
        sleep(Duration::from_secs_f64(seconds)).await;
        seconds
    }

    fn cache_get(&self, _: &str) -> Option<String> {
        None
    }

    fn cache_note(&self, _: &str) {}
}

#[tokio::test(start_paused = true)]
async fn ok_narrows_an_outcome() {
    for (query, expected) in [("four", 4.0), ("", -8.0)] {
        let hits: f64 = narrowed::run(&App, narrowed::Input { query: query.into() }).await.unwrap();
        assert_eq!(hits, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn unwrap_gives_the_value_or_halts() {
    let hits: f64 = unwrapping::run(&App, unwrapping::Input { query: "ab".into() }).await.unwrap();
    assert_eq!(hits, 2.0);
    let error = unwrapping::run(&App, unwrapping::Input { query: String::new() }).await.unwrap_err();
    assert_eq!((error.code(), error.message(), error.location().unwrap().line()), (Code::FailedOutcome, "no query", 2));
}

#[tokio::test(start_paused = true)]
async fn every_kind_of_result_has_its_outcome_and_survives_a_dynamic_call() {
    let options = Options::new().call_timeout(Duration::from_secs(5));
    let expected = r#"{"touched": {"ok": true, "value": ""}, "refused": {"ok": false, "error": "no key"}, "absent": "absent",
        "slow": "the call took more than 5s", "dynamic": "missing", "passed": 7}"#;
    assert_eq!(forms::run_with(&App, forms::Input {}, &options).await.unwrap(), json(expected));
}

#[tokio::test(start_paused = true)]
async fn gather_overlaps_its_closures_and_keeps_their_types() {
    let (output, seconds) = timed(gathering::run(&App, gathering::Input {})).await;
    let output = output.unwrap();
    assert_eq!((output.sum, output.own, output.label.as_str(), seconds), (8.0, 5.0, "kept", 3));
    assert_eq!(Value::from(output.listed), json(r#"[{"ok": true, "value": {"hits": 2}}, 1, 5]"#));
    assert_eq!(output.many, [1.0, 2.0, 3.0]);
}

#[tokio::test(start_paused = true)]
async fn gather_takes_a_shape_that_only_the_run_knows() {
    let run = |which| timed(gathering_unknown::run(&App, gathering_unknown::Input { which }));
    for (which, expected) in [(0, r#"{"a": 1, "b": 2, "c": 3}"#), (1, "[2, 2]")] {
        let (output, seconds) = run(which).await;
        assert_eq!((output.unwrap(), seconds), (json(expected), 2));
    }
    assert_eq!(run(2).await.0.unwrap_err().message(), "`gather` requires a list or a dict, got string");
}

#[tokio::test(start_paused = true)]
async fn the_first_failure_in_gather_drops_the_rest() {
    let (output, seconds) = timed(gathering_failure::run(&App, gathering_failure::Input {})).await;
    assert_eq!((output.unwrap_err().message(), seconds), ("gave up", 1));
}

#[test]
fn a_terminator_replaces_the_value_and_cannot_prevent_the_end() {
    let run = |how: &str, terminator: fn(Ending, Value) -> Result<Value, rill_runtime::HostError>| {
        endings::run_with(&(), endings::Input { how: how.into() }, &Options::new().terminator(terminator))
    };
    let tag = |ending, value| Ok(format!("{ending:?}: {value:?}").into());
    assert_eq!(run("stop", tag).unwrap(), "Stop: \"early\"");
    let raised = run("error", tag).unwrap_err();
    assert_eq!((raised.code(), raised.message()), (Code::ErrorRaised, "Error: [reason: \"bad\"]"));
    let refused = run("stop", |_, _| Err("not yet".into())).unwrap_err();
    assert_eq!((refused.message(), refused.location().unwrap().line()), ("the terminator failed: not yet", 3));
    assert_eq!(run("stop", |_, _| Ok(5.into())).unwrap_err().code(), Code::TypeError);
}

#[test]
fn labels_reach_the_observer() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let noted = seen.clone();
    let options = Options::new().observer(move |event| {
        if let Event::Label { label, location, .. } = event {
            noted.lock().unwrap().push(format!("{label} at {}", location.line()));
        }
    });
    endings::run_with(&(), endings::Input { how: "stop".into() }, &options).unwrap();
    assert_eq!(*seen.lock().unwrap(), ["checking at 1", "item 1 at 3", "item 2 at 3"]);
}
