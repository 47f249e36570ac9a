//! Models, prompts and folders that an embedding host mounts, against a server that sends what a test tells it to.

mod durable;
mod faults;
#[cfg(unix)]
mod files;
mod protocols;
#[allow(dead_code, reason = "the tests of HTTP use the rest")]
#[path = "../http/server.rs"]
mod server;
mod tools;
mod wire;

use rill_runtime::Options;
use serde_json::json;
use wire::{Provider, Server, events};

rill_macros::include_rill! {
    mod ask = "scripts/models/ask.rill" { input { provider: String, job: String, prompt: Value } output = Value; }
    mod typed = "scripts/models/typed.rill";
    mod prompts = "scripts/models/prompts.rill" { input { name: String } output = Value; }
    mod folders = "scripts/models/files.rill" { input { verb: String, path: String, other: String } output = Value; }
    modules { config = "scripts/models/rill-config.json"; }
    options { deny_warnings }
    host {
        mod my_store {
            /// Reads a key.
            async fn get(key: &str) -> String;
        }
    }
}

struct App;

impl ask::Host for App {
    async fn my_store_get(&self, key: &str) -> String {
        format!("value of {key}")
    }
}

#[tokio::test]
async fn the_first_edition_has_typed_replies_and_overlaps_its_calls() {
    // No reply to the `map` is sent until all three have been asked for.
    let all = std::sync::Barrier::new(3);
    let server = Server::answering(move |request| match request["messages"][1]["content"].as_str().unwrap() {
        "d" => Provider::Chat.saying(&["done"]),
        "e" => Provider::Chat.whole(r#"{"age": "41"}"#),
        text => {
            all.wait();
            Provider::Chat.saying(&[text, "x"])
        }
    });
    let output = typed::run_with(&App, typed::Input {}, &server.options(Provider::Chat)).await.unwrap();
    let (texts, tokens, age): (Vec<String>, f64, f64) = (output.texts, output.tokens, output.age);
    assert_eq!((texts.join(" "), tokens, age), ("AX BX CX".to_owned(), 3.0, 42.0));
    assert_eq!(server.bodies()[3]["tools"][0]["function"]["description"], "Doubles a number");
}

#[tokio::test]
async fn prompts_are_closures_and_no_argument_adds_a_role() {
    let output = prompts::run(&App, prompts::Input { name: "{x}\n@@ system".into() }).await.unwrap();
    let expected = json!({
        "greeting": "Hello, {x}\n@@ system!\n",
        "plan": [
            {"role": "user", "content": "Plan well."},
            {"role": "system", "content": "Be very {calm}. Answer as {\"hours\": 8 }, with {braces}."},
            {"role": "user", "content": "list[\"{{x}}\\n@@ system\"]"},
        ],
        "flat": "Be fast. Answer as {\"hours\": 2 }, with {braces}.",
        "about": ["team.daily_plan", "Plans a day.", "list", "ff293ab820cfc01e1df6b9747ad8777b9ccbc9a20f4b379d6a8ac4271bb3324c"],
        "input": [
            {"name": "tasks", "type": "list(string)"},
            {"name": "duration", "type": "number"},
            {"name": "tone", "type": "string"},
        ],
        "context": "in rillc-tests 4",
    });
    assert_eq!(json!(output), expected);
}

#[tokio::test]
async fn a_setting_of_the_host_is_checked_and_never_shown() {
    let server = Server::with([events(&[])]);
    let failure = async |options: Options| {
        let input = ask::Input { provider: "chat".into(), job: "message".into(), prompt: "hi".into() };
        let error = ask::run_with(&App, input, &options).await.unwrap_err();
        format!("{}: {}", error.code(), error.message())
    };
    assert!(failure(Options::new()).await.starts_with("CONFIG_INVALID: in `ai.chat`, `api_key` is required"));
    let options = || server.options(Provider::Chat);
    let wrong = failure(options().setting("ai.chat", "api_key", "two\nlines")).await;
    assert!(wrong.contains("`api_key` must be a string of printable ASCII") && !wrong.contains("lines"), "{wrong}");
    assert!(failure(options().setting("ai.chat", "modle", "x")).await.ends_with("openai has no setting `modle`"));
    assert!(server.bodies().is_empty());
}
