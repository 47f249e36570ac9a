use std::sync::{Arc, Mutex};

use rill_runtime::{Code, Dict, HostError, Options, Part, Projected, Projection, Value};

use crate::json;

rill_macros::include_rill! {
    mod last_message = "scripts/workflows/last_message.rill";
    mod recent = "scripts/workflows/recent.rill";
    mod lent = "scripts/edition/lent.rill";
    input { #[projected] chat: Chat }
    host {
        struct Message { text: String, tokens: u32 }
        struct Chat { title: String, history: Vec<Message> }
    }
}

rill_macros::include_rill! {
    mod untyped = "scripts/workflows/untyped_projection.rill";
    input { #[projected] data: Value }
}

/// A chat of a thousand messages that notes each thing that it is asked.
#[derive(Clone, Default)]
struct Spy {
    path: String,
    reads: Arc<Mutex<Vec<String>>>,
}

impl Spy {
    fn note(&self, read: &str) {
        self.reads.lock().unwrap().push(format!("{read} {}", self.path));
    }

    fn part(&self, step: String) -> Part<'_> {
        Part::owned(Spy { path: self.path.clone() + &step, reads: self.reads.clone() })
    }
}

impl Projected for Spy {
    fn materialise(&self) -> Result<Value, HostError> {
        self.note("copy");
        Ok(if self.path.ends_with(".text") { self.path.as_str().into() } else { message(0) })
    }

    fn field(&self, name: &str) -> Result<Option<Part<'_>>, HostError> {
        Ok(Some(self.part(format!(".{name}"))))
    }

    fn index(&self, position: usize) -> Result<Option<Part<'_>>, HostError> {
        Ok((position < 1000).then(|| self.part(format!("[{position}]"))))
    }

    fn batch(&self, positions: &[usize]) -> Result<Vec<Value>, HostError> {
        self.note(&format!("batch {positions:?}"));
        Ok(positions.iter().copied().map(message).collect())
    }

    fn length(&self) -> Result<usize, HostError> {
        self.note("length");
        Ok(1000)
    }

    fn render(&self) -> Result<String, HostError> {
        self.note("render");
        Ok("a long chat".to_owned())
    }
}

fn message(number: usize) -> Value {
    Dict::from_iter([("text", Value::from(format!("m{number}"))), ("tokens", 1.into())]).into()
}

#[test]
fn a_path_copies_only_what_it_ends_at() {
    let spy = Spy::default();
    let output = last_message::run(&(), last_message::Input { chat: Projection::new(Arc::new(spy.clone())) }).unwrap();
    assert_eq!((output.last.as_str(), output.beyond.as_str()), (".history[999].text", "none"));
    assert_eq!((output.count, output.is_empty), (1000.0, false));
    assert_eq!(
        *spy.reads.lock().unwrap(),
        ["length .history", "copy .history[999].text", "length .history", "length .history"]
    );
}

#[test]
fn a_slice_is_one_batch_and_the_host_renders() {
    let spy = Spy::default();
    let output = recent::run(&(), recent::Input { chat: Projection::new(Arc::new(spy.clone())) }).unwrap();
    assert_eq!(output.texts, ["m997", "m998", "m999"]);
    assert_eq!(output.shown, "a long chat");
    assert_eq!(
        *spy.reads.lock().unwrap(),
        ["length .history", "batch [997, 998, 999] .history", "render .history", "copy .history[0].text"]
    );
}

#[test]
fn edition_0_23_copies_no_more_and_fails_where_it_misses() {
    let spy = Spy::default();
    let output = lent::run(&(), lent::Input { chat: Projection::new(Arc::new(spy.clone())) }).unwrap();
    assert_eq!([output.last, output.beyond, output.missed], [".history[999].text", "none", "RILL_R009"]);
    assert_eq!((output.count, output.texts), (1000.0, vec!["m998".to_owned(), "m999".to_owned()]));
    let mut reads = spy.reads.lock().unwrap();
    reads.retain(|read| !read.starts_with("length"));
    assert_eq!(*reads, ["copy .history[999].text", "batch [998, 999] .history"]);
}

#[test]
fn a_projection_of_any_type_reads_as_its_copy_would() {
    let data = Projection::new(Arc::new(json(r#"{"a": [1, 2], "c": 3}"#)));
    let output = untyped::run(&(), untyped::Input { data }).unwrap();
    assert_eq!(Value::from(output), json(r#"[2, "none", true, false, 2, [2, 4], "[1,2]", ["a", "c"]]"#));
}

#[test]
fn a_projection_that_belies_its_declaration_is_an_error_with_a_place() {
    for (chat, words) in [
        (r#"{"history": [{"text": 5}]}"#, "the projection $chat.history[…].text: expected string, got number 5"),
        (r#"{"title": "t"}"#, "the projection lacks $chat.history"),
    ] {
        let chat = Projection::new(Arc::new(json(chat)));
        let error = last_message::run(&(), last_message::Input { chat }).unwrap_err();
        assert_eq!((error.code(), error.message()), (Code::TypeError, words));
        assert!(error.location().is_some());
    }
}

#[test]
fn a_reference_is_resolved_when_the_run_starts() {
    let options = Options::new().projections(|reference| match reference {
        "chat/1" => Ok(Some(Arc::new(Spy::default()))),
        "chat/down" => Err("the database is down".into()),
        _ => Ok(None),
    });
    let run = |reference: &str, options: &Options| {
        last_message::run_with(&(), last_message::Input { chat: Projection::reference(reference) }, options)
    };
    assert_eq!(run("chat/1", &options).unwrap().count, 1000.0);
    let missing = run("chat/2", &options).unwrap_err();
    assert_eq!((missing.code(), missing.message()), (Code::MissingProjection, "there is no projection \"chat/2\""));
    assert_eq!(run("chat/down", &options).unwrap_err().code(), Code::HostFailed);
    assert!(run("chat/1", &Options::new()).unwrap_err().message().contains("`Options::projections` is not set"));
}
