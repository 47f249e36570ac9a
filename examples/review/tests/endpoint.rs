//! The program against a chat endpoint on loopback that gives prepared replies.

use std::process::Stdio;
use std::sync::{Arc, Mutex};

use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::{Json, Router};
use serde_json::{Value, json};

fn choice(message: Value, finish_reason: &str) -> Response {
    Json(json!({"choices": [{"message": message, "finish_reason": finish_reason}]})).into_response()
}

fn reply(content: &str) -> Response {
    choice(json!({"role": "assistant", "content": content, "refusal": null}), "stop")
}

fn failure(status: u16, retry_after: &'static str, code: &str) -> Response {
    let body = json!({"error": {"message": "Not now.", "param": null, "code": code}});
    (StatusCode::from_u16(status).unwrap(), [("retry-after", retry_after)], Json(body)).into_response()
}

const ACCEPTED: &str = r#"{"verdict": "accept", "score": 9, "problems": []}"#;

/// The exit code, all output, and the requests that the endpoint got.
async fn review(responses: impl IntoIterator<Item = Response>) -> (i32, String, Vec<Value>) {
    let requests = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&requests);
    let responses = Arc::new(Mutex::new(Vec::from_iter(responses).into_iter()));
    let complete = move |headers: HeaderMap, Json(request): Json<Value>| async move {
        assert_eq!(headers["authorization"], "Bearer secret");
        seen.lock().unwrap().push(request);
        responses.lock().unwrap().next().unwrap()
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = format!("http://{}/v1", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, Router::new().route("/v1/chat/completions", post(complete))).into_future());

    let mut command = tokio::process::Command::new(env!("CARGO_BIN_EXE_review"));
    command.env_clear().envs([
        ("OPENAI_BASE_URL", address.as_str()),
        ("OPENAI_API_KEY", "secret"),
        ("OPENAI_MODEL", "small"),
    ]);
    let output = command.stdin(Stdio::null()).output().await.unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), text, requests.lock().unwrap().clone())
}

#[tokio::test]
async fn a_bad_reply_is_retried() {
    let (code, text, requests) = review([
        reply(r#"{"verdict": "maybe", "score": 5}"#),
        reply("Sorry!\n```json\n{verdict: 'reject', score: 3, problems: ['Too vague',]}\n```"),
    ])
    .await;
    assert_eq!((code, text.as_str()), (1, "reject (3/10)\n- Too vague\n"));
    let format = &requests[0]["response_format"];
    assert_eq!((&format["type"], &format["json_schema"]["strict"]), (&json!("json_schema"), &json!(true)));
    assert_eq!(format["json_schema"]["schema"]["properties"]["verdict"]["enum"], json!(["accept", "reject"]));
    let second = requests[1]["messages"][1]["content"].as_str().unwrap();
    assert!(second.contains("The JSON does not fit: "), "{second}");
}

#[tokio::test]
async fn it_gives_up_in_the_end() {
    let (code, text, requests) = review(["no", "no", "still no"].map(reply)).await;
    assert_eq!((code, requests.len()), (2, 3));
    assert!(text.contains("The reply has no JSON"), "{text}");
}

#[tokio::test]
async fn a_response_that_is_no_answer_says_why_at_once() {
    for (response, reason) in [
        (choice(json!({"content": ACCEPTED}), "length"), "the reply is cut off (length)"),
        (choice(json!({"content": null, "refusal": "I cannot."}), "stop"), "refused (refusal): I cannot."),
        (failure(401, "0", "invalid_api_key"), "HTTP 401: Not now."),
    ] {
        let (code, text, requests) = review([response, reply(ACCEPTED)]).await;
        assert_eq!((code, requests.len()), (2, 1), "{text}");
        assert!(text.contains(reason), "{text}");
    }
}

#[tokio::test]
async fn a_busy_endpoint_is_tried_again() {
    let (code, text, requests) = review([
        failure(429, "0", "rate_limit_exceeded"),
        failure(503, "Sat, 01 Jan 2000 00:00:00 GMT", "overloaded"),
        reply(ACCEPTED),
    ])
    .await;
    assert_eq!((code, text.as_str(), requests.len()), (0, "accept (9/10)\n", 3));
    assert_eq!(requests[0], requests[2]);
}
