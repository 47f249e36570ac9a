//! The program against a chat endpoint on loopback that gives prepared replies.

use std::process::Stdio;
use std::sync::{Arc, Mutex};

use axum::http::HeaderMap;
use axum::routing::post;
use axum::{Json, Router};
use serde_json::{Value, json};

/// The exit code, all output, and the requests that the endpoint got.
async fn review(replies: &'static [&str]) -> (i32, String, Vec<Value>) {
    let requests = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&requests);
    let complete = move |headers: HeaderMap, Json(request): Json<Value>| async move {
        assert_eq!(headers["authorization"], "Bearer secret");
        let mut seen = seen.lock().unwrap();
        seen.push(request);
        Json(json!({"choices": [{"message": {"role": "assistant", "content": replies[seen.len() - 1]}}]}))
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
    let (code, text, requests) = review(&[
        r#"{"verdict": "maybe", "score": 5}"#,
        "Sorry!\n```json\n{verdict: 'reject', score: 3, problems: ['Too vague',]}\n```",
    ])
    .await;
    assert_eq!((code, text.as_str()), (1, "reject (3/10)\n- Too vague\n"));
    let schema = &requests[0]["response_format"]["json_schema"]["schema"];
    assert_eq!(
        (&schema["required"], &schema["properties"]["verdict"]["enum"]),
        (&json!(["verdict", "score"]), &json!(["accept", "reject"]))
    );
    assert_eq!(requests[1]["messages"].as_array().unwrap().len(), 4);
}

#[tokio::test]
async fn it_gives_up_in_the_end() {
    let (code, text, requests) = review(&["no", "no", "still no"]).await;
    assert_eq!((code, requests.len()), (2, 3));
    assert!(text.contains("no usable review in 3 attempts; the last reply was: still no"), "{text}");
}
