//! Models in a durable run.

use rill_runtime::durable::Journal;
use serde_json::{Value, json};

use crate::wire::{PROVIDERS, Provider, Server, events, status};

rill_macros::include_rill! {
    mod ask = "scripts/models/ask.rill" { input { provider: String, job: String, prompt: Value } output = Value; }
    mod typed = "scripts/models/typed.rill";
    modules { config = "scripts/models/rill-config.json"; }
    abilities { durable }
    host {
        mod my_store {
            /// Reads a key.
            async fn get(key: &str) -> String;
        }
    }
}

impl ask::Host for crate::App {
    async fn my_store_get(&self, key: &str) -> String {
        format!("value of {key}")
    }
}

#[tokio::test]
async fn a_run_and_its_replay_give_what_a_plain_run_does() {
    for provider in PROVIDERS {
        let answers = || {
            let calls =
                provider.calling(&[("add", r#"{"order": 0, "item": {"name": "tea"}}"#), ("get", r#"{"key": "k"}"#)]);
            let cut_off = events(&provider.stream(&["é", "b"], &[], true));
            let refusal = status("401 Unauthorized", json!({"error": {"message": "no key"}}));
            [calls, provider.saying(&["Do", "ne."]), cut_off, provider.whole(r#"{"name": "Ada"}"#), refusal]
        };
        let (plain, server, journal) =
            (Server::with(answers()), Server::with(answers()), Journal::in_memory().unwrap());
        let script = ask::durable(&crate::App, server.options(provider));
        for (id, job) in ["tools", "message", "generate", "again"].into_iter().enumerate() {
            let (id, expected) = (id.to_string(), plain.run(provider, job, json!("Hello")).await);
            let input = ask::Input { provider: provider.name(), job: job.into(), prompt: "Hello".into() };
            let first = journal.start(&id, &script, input).await.unwrap().done().unwrap();
            assert_eq!(serde_json::from_str::<Value>(&first.to_string()).unwrap(), expected);
            assert_eq!(journal.replay(&id, &script).await.unwrap().to_string(), first.to_string());
        }
        assert_eq!(server.bodies(), plain.bodies());
    }
}

#[tokio::test]
async fn a_batch_goes_on_at_the_call_that_has_failed() {
    let is_mended = std::sync::atomic::AtomicBool::new(false);
    let server = Server::answering(move |request| match request["messages"][1]["content"].as_str().unwrap() {
        "e" if is_mended.swap(true, std::sync::atomic::Ordering::Relaxed) => Provider::Chat.whole(r#"{"age": 41}"#),
        "e" => Provider::Chat.whole("no JSON"),
        text => Provider::Chat.saying(&[text]),
    });
    let (journal, script) =
        (Journal::in_memory().unwrap(), typed::durable(&crate::App, server.options(Provider::Chat)));
    assert!(journal.start("batch", &script, typed::Input {}).await.is_err());
    assert_eq!(server.bodies().len(), 5);
    let output = journal.resume("batch", &script).await.unwrap().done().unwrap();
    assert_eq!((output.texts.join(" "), output.age, server.bodies().len()), ("A B C".to_owned(), 42.0, 6));
}
