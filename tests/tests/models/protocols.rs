//! What is sent to each provider, and what a script gets of its reply.

use serde_json::{Value, json};

use crate::wire::{KEY, PROVIDERS, Provider, Server, class, events, status};

#[tokio::test]
async fn a_message_streams_and_then_has_its_result() {
    for provider in PROVIDERS {
        let result = Server::with([provider.saying(&["Hé", "llo"])]).run(provider, "message", json!("Hi")).await;
        assert_eq!(result["chunks"], json!(["Hé", "llo"]), "{result}");
        assert_eq!(result["messages"][0], json!({"role": "user", "parts": [{"type": "text", "text": "Hi"}]}));
        assert_eq!(result["messages"][1]["parts"][0], json!({"type": "text", "text": "Héllo"}));
        assert_eq!(
            json!([result["model"], result["id"], result["usage"]]),
            json!(["m", "r1", {"input": 3, "output": 5}])
        );
    }
}

#[tokio::test]
async fn a_reply_can_have_more_chunks_than_a_loop_has_turns() {
    let result =
        Server::with([Provider::Chat.saying(&["x"; 10_050])]).run(Provider::Chat, "message", json!("Hi")).await;
    assert_eq!(result["chunks"].as_array().map(Vec::len), Some(10_050));
}

/// The path, the header with the key, and the body.
async fn request(provider: Provider, header: &str, prompt: &Value) -> (String, String, Value) {
    let server = Server::with([provider.saying(&["ok"])]);
    server.run(provider, "message", prompt.clone()).await;
    let body = server.bodies().remove(0);
    let request = server.requests.lock().unwrap().remove(0);
    (request.target, request.headers[header].replace(KEY, "KEY"), body)
}

#[tokio::test]
async fn each_provider_is_asked_in_its_own_form() {
    let image = json!({"type": "image", "source": {"kind": "base64", "data": "AA==", "media_type": "image/png"}});
    let prompt = json!([
        {"role": "user", "parts": [{"type": "text", "text": "See"}, image]},
        {"role": "system", "content": "Be kind."},
        {"role": "assistant", "parts": [{"type": "thinking", "text": "Hm."}, {"type": "tool_use", "id": "c", "name": "f", "input": {"a": 1}}]},
        {"role": "user", "parts": [{"type": "tool_result", "id": "c", "parts": [{"type": "text", "text": "2"}]}]},
    ]);
    let (path, key, mut body) = request(Provider::Chat, "authorization", &prompt).await;
    assert_eq!((&*path, &*key), ("/base/chat/completions", "Bearer KEY"));
    assert_eq!(body.as_object_mut().unwrap().remove("seed"), Some(json!(12345678901234567890_u64)));
    let messages = json!([
        {"role": "system", "content": "Be kind."},
        {"role": "user", "content": [{"type": "text", "text": "See"}, {"type": "image_url", "image_url": {"url": "data:image/png;base64,AA=="}}]},
        {"role": "assistant", "content": null, "tool_calls": [{"id": "c", "type": "function", "function": {"name": "f", "arguments": "{\"a\":1}"}}]},
        {"role": "tool", "tool_call_id": "c", "content": "2"},
    ]);
    assert_eq!(
        body,
        json!({"model": "small", "messages": messages, "max_tokens": 4096, "stream": true, "stream_options": {"include_usage": true}})
    );

    let (path, _, body) = request(Provider::Responses, "authorization", &prompt).await;
    let input = json!([
        {"role": "user", "content": [{"type": "input_text", "text": "See"}, {"type": "input_image", "image_url": "data:image/png;base64,AA==", "detail": "auto"}]},
        {"type": "function_call", "call_id": "c", "name": "f", "arguments": "{\"a\":1}"},
        {"type": "function_call_output", "call_id": "c", "output": "2"},
    ]);
    assert_eq!(path, "/base/responses");
    assert_eq!(
        body,
        json!({"model": "o4-mini", "instructions": "Be kind.", "input": input, "max_output_tokens": 4096, "stream": true})
    );

    let (path, key, body) = request(Provider::Anthropic, "x-api-key", &prompt).await;
    let messages = json!([
        {"role": "user", "content": [{"type": "text", "text": "See"}, {"type": "image", "source": {"type": "base64", "media_type": "image/png", "data": "AA=="}}]},
        {"role": "assistant", "content": [{"type": "tool_use", "id": "c", "name": "f", "input": {"a": 1}}]},
        {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "c", "content": "2"}]},
    ]);
    assert_eq!((&*path, &*key), ("/base/v1/messages", "KEY"));
    assert_eq!(
        body,
        json!({"model": "claude", "max_tokens": 4096, "system": "Be kind.", "messages": messages, "temperature": 0.5, "stream": true})
    );

    let (path, key, body) = request(Provider::Gemini, "x-goog-api-key", &prompt).await;
    let contents = json!([
        {"role": "user", "parts": [{"text": "See"}, {"inlineData": {"mimeType": "image/png", "data": "AA=="}}]},
        {"role": "model", "parts": [{"functionCall": {"id": "c", "name": "f", "args": {"a": 1}}, "thoughtSignature": "skip_thought_signature_validator"}]},
        {"role": "user", "parts": [{"functionResponse": {"id": "c", "name": "f", "response": {"output": "2"}}}]},
    ]);
    assert_eq!((&*path, &*key), ("/base/v1beta/models/gemini-3:streamGenerateContent?alt=sse", "KEY"));
    let (system, config) = (json!({"parts": [{"text": "Be kind."}]}), json!({"maxOutputTokens": 8192, "topK": 3}));
    assert_eq!(
        body,
        json!({"contents": contents, "systemInstruction": system, "generationConfig": config, "labels": {"a": "b"}})
    );
}

#[tokio::test]
async fn a_wrong_prompt_is_never_sent() {
    let server = Server::with([events(&[])]);
    for (prompt, kind) in [
        (json!(" "), "empty_prompt"),
        (json!([]), "empty_messages"),
        (json!([{"role": "system", "content": "a"}]), "empty_messages"),
        (json!([{"role": "user", "content": "a"}, {"role": "assistant", "content": "b"}]), "trailing_assistant_turn"),
        (json!([{"role": "tool", "content": "a"}]), "invalid_role"),
        (json!([{"role": "user"}]), "missing_message_content"),
        (json!([{"role": "user", "parts": [{"type": "video"}]}]), "invalid_message_format"),
        (json!(["a"]), "invalid_message_format"),
        (json!(5), "invalid_message_format"),
    ] {
        assert_eq!(class(&server.run(Provider::Chat, "message", prompt).await), format!("INVALID_INPUT {kind}"));
    }
    assert!(server.bodies().is_empty());
}

#[tokio::test]
async fn generate_sends_a_schema_and_reads_by_the_type() {
    let places = [
        "/response_format/json_schema/schema",
        "/text/format/schema",
        "/output_config/format/schema",
        "/generationConfig/responseJsonSchema",
    ];
    for (provider, place) in PROVIDERS.into_iter().zip(places) {
        let raw = "Sure:\n```json\n{name: 'Ada', age: null}\n```";
        let server = Server::with([provider.whole(raw), provider.whole(raw), provider.whole("{\"age\": 3}")]);
        let result = server.run(provider, "generate", json!("Who?")).await;
        assert_eq!((&result["data"], &result["raw"]), (&json!({"name": "Ada", "age": 7}), &json!(raw)), "{result}");
        assert_eq!(server.run(provider, "open", json!("Who?")).await["data"]["name"], "Ada");
        assert_eq!(class(&server.run(provider, "generate", json!("Who?")).await), "PROTOCOL json_parse_failed");

        let [strict, open, _] = &server.bodies()[..] else { panic!() };
        let schema = strict.pointer(place).unwrap();
        assert_eq!(schema["properties"]["name"], json!({"type": "string", "description": "Who"}));
        assert_eq!(schema["additionalProperties"] == false, provider != Provider::Gemini);
        assert!(strict.get("stream").is_none() && !open.to_string().contains("\"strict\":true"));
        assert_eq!(open.pointer(place).is_none(), open["system"].to_string().contains("schema"));
    }
}

#[tokio::test]
async fn a_reply_that_is_cut_off_or_refused_says_so() {
    for (provider, reason) in PROVIDERS.into_iter().zip(["length", "max_output_tokens", "max_tokens", "MAX_TOKENS"]) {
        let server = Server::with([events(&provider.stream(&["{\"name\": \"A\"}"], &[], true))]);
        assert_eq!(server.run(provider, "message", json!("Hi")).await["stop_reason"], reason);
        assert_eq!(class(&server.run(provider, "generate", json!("Hi")).await), "PROTOCOL cut_off");
    }
    let refusals = [
        (json!({"choices": [{"message": {"refusal": "No."}, "finish_reason": "stop"}]}), "refusal"),
        (json!({"status": "completed", "output": [{"type": "message", "content": [{"refusal": "No."}]}]}), "refusal"),
        (json!({"content": [], "stop_reason": "refusal"}), "refusal"),
        (json!({"promptFeedback": {"blockReason": "SAFETY"}}), "SAFETY"),
    ];
    for (provider, (body, reason)) in PROVIDERS.into_iter().zip(refusals) {
        let server = Server::with([status("200 OK", body)]);
        assert_eq!(server.run(provider, "message", json!("Hi")).await["stop_reason"], reason);
        assert_eq!(class(&server.run(provider, "generate", json!("Hi")).await), "PROTOCOL refusal");
    }
}

#[tokio::test]
async fn embeddings_keep_their_order_over_several_requests() {
    let server = Server::answering(|request| {
        let number = |text: &Value| text.as_str().unwrap().parse::<u32>().unwrap();
        let body = match request["input"].as_array() {
            Some(texts) => {
                let one = |(index, text)| json!({"index": index, "embedding": [number(text)]});
                json!({"data": Vec::from_iter(texts.iter().enumerate().rev().map(one))})
            }
            None => {
                let one = |own: &Value| json!({"values": [number(&own["content"]["parts"][0]["text"])]});
                json!({"embeddings": Vec::from_iter(request["requests"].as_array().unwrap().iter().map(one))})
            }
        };
        status("200 OK", body)
    });
    for (provider, count) in [(Provider::Chat, 2050), (Provider::Gemini, 102)] {
        let texts = json!(Vec::from_iter((0..count).map(|own| own.to_string())));
        assert_eq!(server.run(provider, "embed", texts).await, json!(Vec::from_iter((0..count).map(|own| [own]))));
    }
    assert_eq!(server.bodies().len(), 4);
    for provider in [Provider::Responses, Provider::Anthropic] {
        assert_eq!(class(&server.run(provider, "embed", json!(["a"])).await), "UNAVAILABLE feature_unavailable");
    }
    let short = Server::with([status("200 OK", json!({"data": [{"embedding": [1]}]}))]);
    assert_eq!(
        class(&short.run(Provider::Chat, "embed", json!(["a", "b"])).await),
        "PROTOCOL unexpected_response_format"
    );
}
