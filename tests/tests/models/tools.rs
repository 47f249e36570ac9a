//! `tool_loop`.

use serde_json::{Value, json};

use crate::wire::{PROVIDERS, Provider, Server, class, events};

const GOOD: (&str, &str) = ("add", r#"{"order": 4, "item": {"name": "tea"}, "rush": null}"#);

fn results(result: &Value) -> Vec<&Value> {
    let chunks = result["chunks"].as_array().unwrap_or_else(|| panic!("{result}"));
    chunks.iter().filter_map(|chunk| chunk.get("result")).collect()
}

#[tokio::test]
async fn tools_are_described_called_and_answered() {
    let places = [
        "/0/function/parameters",
        "/0/parameters",
        "/0/input_schema",
        "/0/functionDeclarations/0/parametersJsonSchema",
    ];
    for (provider, place) in PROVIDERS.into_iter().zip(places) {
        let server = Server::with([provider.calling(&[GOOD, ("get", r#"{"key": "k"}"#)]), provider.saying(&["Done."])]);
        let result = server.run(provider, "tools", json!("Order tea")).await;
        let chunks = json!([
            {"type": "text_delta", "text": "Wait."},
            {"type": "tool_call", "name": "add", "args": {"order": 4, "item": {"name": "tea"}, "rush": null}},
            {"type": "tool_result", "name": "add", "result": {"line": "1 tea", "rush": false}},
            {"type": "tool_call", "name": "get", "args": {"key": "k"}},
            {"type": "tool_result", "name": "get", "result": "value of k"},
            {"type": "text_delta", "text": "Done."},
        ]);
        assert_eq!(result["chunks"], chunks, "{result}");
        assert_eq!(json!([result["turns"], result["usage"]]), json!([2, {"input": 6, "output": 10}]));
        assert_eq!(result["messages"][1]["parts"][0]["text"], "Done.");

        let [first, second] = &server.bodies()[..] else { panic!() };
        let item = json!({"name": {"type": "string"}, "count": {"type": "integer", "default": 1}});
        let properties = json!({
            "order": {"type": "number", "description": "The order's number"},
            "item": {"type": "object", "properties": item, "required": ["name"]},
            "rush": {"type": "boolean", "default": false},
        });
        let schema = json!({"type": "object", "properties": properties, "required": ["order", "item"]});
        assert_eq!(first["tools"].pointer(place), Some(&schema));
        let (tools, sent) = (first["tools"].to_string(), second.to_string());
        assert!(tools.contains("Adds an item to an order") && tools.contains("Reads a key."), "{tools}");
        assert!(sent.contains("1 tea") && sent.contains("value of k"), "{sent}");
        assert_eq!(sent.contains("signed"), provider != Provider::Chat);
    }
}

#[tokio::test]
async fn what_goes_wrong_in_a_tool_goes_back_to_the_model() {
    for (call, words) in [
        (("add", r#"{"order": "4", "item": {"name": "tea"}}"#), "expected number at $.order, got string"),
        (("add", r#"{"order": 4}"#), "at $.item, but it is missing"),
        (("add", r#"{"order": 4, "item": {"name": "tea"}, "rsh": true}"#), "there is no argument `rsh`"),
        (("add", r#"{"order": 4, "ite"#), "not a JSON object"),
        (("add", r#"{"order": 0, "item": {"name": "tea"}}"#), "there is no order 0"),
        (("remove", "{}"), "there is no tool `remove`, only add, get"),
    ] {
        let server = Server::with([Provider::Anthropic.calling(&[call]), Provider::Anthropic.saying(&["Sorry."])]);
        let result = server.run(Provider::Anthropic, "tools", json!("Order")).await;
        let sent = &server.bodies()[1]["messages"][2]["content"][0];
        assert!(sent["is_error"] == true && sent["content"].as_str().unwrap().contains(words), "{sent}");
        assert_eq!(results(&result), [&sent["content"]]);
    }
}

#[tokio::test]
async fn a_loop_ends_by_its_limits() {
    let bad = ("remove", "{}");
    let server = Server::with([Provider::Chat.calling(&[bad, bad, GOOD, bad, bad]), Provider::Chat.saying(&["Done."])]);
    assert_eq!(results(&server.run(Provider::Chat, "tools", json!("Go")).await).len(), 5);

    for (answer, expected, requests) in [
        (Provider::Chat.calling(&[bad, bad]), "UNAVAILABLE consecutive_tool_errors", 2),
        (Provider::Chat.calling(&[GOOD]), "INVALID_INPUT max_turns_exceeded", 3),
        (events(&Provider::Chat.stream(&[], &[GOOD], true)), "PROTOCOL cut_off", 1),
    ] {
        let server = Server::with([answer]);
        assert_eq!(class(&server.run(Provider::Chat, "tools", json!("Go")).await), expected);
        assert_eq!(server.bodies().len(), requests);
    }
}

#[tokio::test]
async fn calls_without_numbers_or_ids_are_told_apart() {
    let call = |key: &str| json!({"function": {"name": "get", "arguments": {"key": key}}});
    let both = json!({"choices": [{"delta": {"tool_calls": [call("a"), call("b")]}, "finish_reason": "stop"}]});
    let server = Server::with([events(&[both]), Provider::Chat.saying(&["Done."])]);
    assert_eq!(results(&server.run(Provider::Chat, "tools", json!("Go")).await), ["value of a", "value of b"]);
    let sent = &server.bodies()[1]["messages"];
    assert_eq!(sent[2]["tool_calls"][1]["id"], sent[4]["tool_call_id"]);
    assert_ne!(sent[3]["tool_call_id"], sent[4]["tool_call_id"]);
}
