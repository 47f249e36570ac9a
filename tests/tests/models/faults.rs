//! Servers and networks that fail.

use std::time::Instant;

use serde_json::json;

use crate::wire::{Answer, KEY, PROVIDERS, Provider, Server, class, events, raw, run_with, status};

fn busy(head: &str) -> Answer {
    status(&format!("{head}\nretry-after: 0"), json!({"error": {"message": format!("Not with {KEY}.")}}))
}

#[tokio::test]
async fn each_status_has_its_atom_and_only_some_are_tried_again() {
    for (code, expected, requests) in [
        (400, "INVALID_INPUT bad_request", 1),
        (401, "AUTH authentication_failed", 1),
        (402, "QUOTA_EXCEEDED quota_exceeded", 1),
        (403, "FORBIDDEN forbidden", 1),
        (404, "NOT_FOUND not_found", 1),
        (429, "RATE_LIMIT rate_limit_exceeded", 3),
        (529, "UNAVAILABLE server_error", 3),
    ] {
        let server = Server::with([busy(&format!("{code} No"))]);
        let result = server.run(Provider::Anthropic, "message", json!("Hi")).await;
        assert_eq!((class(&result), server.bodies().len()), (expected.to_owned(), requests));
        assert_eq!(result["provider"], "anthropic");
        assert!(result["message"].as_str().unwrap().ends_with(": Not with [api_key]."), "{result}");
    }
}

#[tokio::test]
async fn a_pause_that_is_asked_for_is_kept() {
    let in_body = json!({"error": {"details": [{"retryDelay": "0.7s"}]}});
    for first in [
        status("429 No\nretry-after: 0.7", json!({})),
        status("503 No\nretry-after-ms: 700", json!({})),
        status("429 No", in_body),
    ] {
        let (server, start) = (Server::with([first, Provider::Gemini.saying(&["ok"])]), Instant::now());
        assert_eq!(server.run(Provider::Gemini, "message", json!("Hi")).await["chunks"], json!(["ok"]));
        assert!(start.elapsed().as_millis() >= 700);
        assert_eq!(server.bodies()[0], server.bodies()[1]);
    }
}

#[tokio::test]
async fn what_no_short_pause_can_mend_fails_at_once() {
    for (answer, words) in [
        (status("429 No\nretry-after: 3600", json!({})), "a pause of 3600 s"),
        (status("503 No\nretry-after: Fri, 31 Dec 9999 23:59:59 GMT", json!({})), "a pause of"),
        (status("429 No", json!({"error": {"code": "insufficient_quota", "message": "Pay."}})), "Pay."),
        (status("500 No\nx-should-retry: false", json!("Broken.")), "Broken."),
        (status("307 Moved\nlocation: /elsewhere", json!({})), "a redirect is not followed"),
        (raw(crate::server::response("200 OK", "<html>")), "it is not JSON: <html>"),
        (status("200 OK", json!({"hello": 1})), "it has no `choices`"),
        (events(&[json!("{oops")]), "it is not JSON"),
        (events(&[json!({"choices": [{"delta": {"content": 5}}]})]), "`content` is no string"),
    ] {
        let server = Server::with([answer]);
        let result = server.run(Provider::Chat, "message", json!("Hi")).await;
        assert!(result["message"].as_str().is_some_and(|message| message.contains(words)), "{result}");
        assert_eq!(server.bodies().len(), 1);
    }
}

#[tokio::test]
async fn an_event_can_be_split_between_any_packets() {
    for provider in PROVIDERS {
        let server = Server::with([Answer { packet: 1, ..provider.saying(&["é😀", "\r\ndata: x"]) }]);
        assert_eq!(server.run(provider, "message", json!("Hi")).await["chunks"], json!(["é😀", "\r\ndata: x"]));
    }
    let piece = |text: &str| json!(format!(r#"{{"choices": [{{"delta": {{"content": "{text}"}}}}]}}"#));
    let server = Server::with([events(&[piece(r"a\ud83d"), piece(r"\ude00\\ud83d"), json!("[DONE]")])]);
    assert_eq!(server.run(Provider::Chat, "message", json!("Hi")).await["chunks"], json!(["a", r"😀\ud83d"]));
}

#[tokio::test]
async fn a_stream_that_breaks_anywhere_is_whole_or_a_failure() {
    for provider in PROVIDERS {
        let whole = provider.saying(&["one ", "two"]).bytes;
        let end = String::from_utf8_lossy(&whole).rfind("two").unwrap();
        for length in (0..whole.len()).step_by(7) {
            let server = Server::with([raw(&whole[..length])]);
            let options = server.options(provider).setting(&format!("ai.{}", provider.name()), "max_retries", 0);
            let result = run_with(&options, provider, "message", json!("Hi")).await;
            match result.get("chunks") {
                Some(chunks) => assert!(*chunks == json!(["one ", "two"]) && length > end, "{length} {result}"),
                None => assert_eq!(class(&result), "UNAVAILABLE connection_failed", "{provider:?} {length} {result}"),
            }
        }
    }
}

#[tokio::test]
async fn an_error_in_mid_stream_is_tried_again_only_before_any_text() {
    let errors = [
        json!({"error": {"message": "Busy.", "code": 429}}),
        json!({"type": "response.failed", "response": {"error": {"code": "rate_limit_exceeded", "message": "Busy."}}}),
        json!({"type": "error", "error": {"type": "rate_limit_error", "message": "Busy."}}),
        json!({"error": {"code": 429, "message": "Busy."}}),
    ];
    for (provider, error) in PROVIDERS.into_iter().zip(errors) {
        let mut begun = provider.stream(&["one", "two"], &[], false);
        begun.truncate(begun.iter().position(|event| event.to_string().contains("two")).unwrap());
        let failing = |start: &[serde_json::Value]| match provider {
            Provider::Gemini => raw([events(start).bytes, format!("{error:#}").into()].concat()),
            _ => events(&[start, std::slice::from_ref(&error)].concat()),
        };
        let server = Server::with([failing(&[]), failing(&begun)]);
        assert_eq!(class(&server.run(provider, "again", json!("Hi")).await), "RATE_LIMIT rate_limit_exceeded");
        assert_eq!(server.bodies().len(), 2);
    }
}

#[tokio::test]
async fn silence_ends_in_a_timeout_but_a_script_need_not_wait_for_it() {
    let begun = events(&Provider::Chat.stream(&["one"], &[], false)[..1]);
    let server = Server::with([Answer { stalls: true, ..begun }]);
    assert_eq!(server.run(Provider::Chat, "start", json!("Hi")).await, json!(["one"]));
    assert_eq!(server.run(Provider::Chat, "idle", json!("Hi")).await["code"], "RILL_R083");
    let options = server.options(Provider::Chat).setting("ai.chat", "timeout", 50).setting("ai.chat", "max_retries", 0);
    assert_eq!(class(&run_with(&options, Provider::Chat, "message", json!("Hi")).await), "TIMEOUT request_timeout");
}
