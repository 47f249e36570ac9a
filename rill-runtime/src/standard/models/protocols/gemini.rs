//! Gemini's `generateContent`.

use super::{Ask, OWN_ID, Protocol, merged};
use crate::error::Result;
use crate::standard::models::fault::Fault;
use crate::standard::models::json::{filled, some};
use crate::standard::models::model::Model;
use crate::standard::models::reply::{Ending, Reply, ToolCall, update};
use crate::standard::models::turns::{Image, Part, Role, text_of};
use crate::{Dict, Str, Value};

pub(super) const PROTOCOL: Protocol = Protocol { request, read_event, read_whole };

/// The keys of `extra` that are not those of `generationConfig`.
const OF_REQUEST: [&str; 8] =
    ["cachedContent", "generationConfig", "labels", "safetySettings", "serviceTier", "store", "toolConfig", "tools"];
/// What Gemini 3 and later take for the signature of a call that they have not made.
const UNSIGNED: &str = "skip_thought_signature_validator";

/// The path of the model with this `name`.
pub fn resource(name: &str) -> String {
    let is_path = name.starts_with("models/") || name.starts_with("tunedModels/");
    [if is_path { "" } else { "models/" }, name].concat()
}

fn request(model: &Model, ask: &Ask<'_>) -> Result<(String, Value)> {
    // A result goes by the name of its call.
    let (mut names, mut contents): (Dict<Str>, Vec<Value>) = Default::default();
    for turn in ask.dialogue() {
        let mut parts: Vec<Value> = Vec::new();
        for part in &turn.parts {
            parts.extend(pieces(model, part, &mut names)?);
        }
        let role = if turn.role == Role::Assistant { "model" } else { "user" };
        let parts = some(turn.native.iter().cloned()).or(some(parts));
        contents.extend(parts.map(|parts| object! { "role": role, "parts": parts }));
    }
    let functions = ask.tools.iter().map(|tool| {
        object! { "name": tool.name.clone(), "description": filled(&tool.description), "parametersJsonSchema": tool.schema.clone() }
    });
    let extra = |is_of_request: bool| {
        let own = model.extra.iter().filter(|(key, _)| OF_REQUEST.contains(&key.as_str()) == is_of_request);
        Value::Dict(own.map(|(key, value)| (key.clone(), value.clone())).collect())
    };
    let config = object! {
        "maxOutputTokens": model.max_tokens,
        "temperature": model.temperature,
        "responseMimeType": ask.schema.map(|_| "application/json"),
        "responseJsonSchema": ask.schema.map(|schema| schema.open.clone()),
    };
    let body = object! {
        "contents": contents,
        "systemInstruction": filled(&ask.system(model)).map(|text| object! { "parts": vec![object! { "text": text }] }),
        "tools": some(functions).map(|functions| vec![object! { "functionDeclarations": functions }]),
        "generationConfig": merged(config, &extra(false)),
    };
    let method = if ask.is_streamed { "streamGenerateContent?alt=sse" } else { "generateContent" };
    Ok((format!("/{}:{method}", resource(&model.name)), merged(body, &extra(true))))
}

fn pieces(model: &Model, part: &Part, names: &mut Dict<Str>) -> Result<Vec<Value>> {
    let given = |id: &Str| (!id.is_empty() && !id.starts_with(OWN_ID)).then(|| id.clone());
    Ok(vec![match part {
        Part::Text(text) if !text.is_empty() => object! { "text": text.clone() },
        Part::Text(_) | Part::Thinking(_) => return Ok(Vec::new()),
        Part::ToolUse { id, name, input } => {
            names.insert(id.clone(), name.clone());
            let is_early = ["gemini-1", "gemini-2"].iter().any(|family| model.name.contains(family));
            let call = object! { "id": given(id), "name": name.clone(), "args": input.clone() };
            object! { "functionCall": call, "thoughtSignature": (!is_early).then_some(UNSIGNED) }
        }
        Part::ToolResult { id, parts, is_error } => {
            let unasked = || {
                model.invalid(
                    "invalid_message_format",
                    format_args!("no `tool_use` before it has the id {id:?} of a result"),
                )
            };
            let response = if *is_error {
                object! { "error": text_of(parts) }
            } else {
                object! { "output": text_of(parts) }
            };
            let result =
                object! { "id": given(id), "name": names.get(id).ok_or_else(unasked)?.clone(), "response": response };
            let images =
                parts.iter().filter_map(|own| if let Part::Image(own) = own { Some(image(own)) } else { None });
            return Ok([object! { "functionResponse": result }].into_iter().chain(images).collect());
        }
        Part::Image(own) => image(own),
    }])
}

fn image(Image { is_url, data, media_type }: &Image) -> Value {
    match is_url {
        true => object! { "fileData": object! { "mimeType": filled(media_type), "fileUri": data.clone() } },
        false => object! { "inlineData": object! { "mimeType": media_type.clone(), "data": data.clone() } },
    }
}

fn read_whole(body: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    // Without `alt=sse`, which a proxy may drop, a stream is a list.
    body.as_list()
        .map_or(std::slice::from_ref(body), |events| events)
        .iter()
        .try_for_each(|event| read_event(event, reply))?;
    if reply.has_begun { Ok(()) } else { Err(Fault::unexpected("it has no `candidates`")) }
}

fn read_event(event: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    if let Some(error) = event.at("error") {
        return Err(Fault::in_reply(error));
    }
    update(&mut reply.id, event.text_at("responseId")?);
    update(&mut reply.model, event.text_at("modelVersion")?);
    let count = |key: &str| event.at("usageMetadata").and_then(|usage| usage.number_at(key));
    reply.input_tokens = count("promptTokenCount").unwrap_or(reply.input_tokens);
    let output =
        [count("candidatesTokenCount"), count("thoughtsTokenCount")].into_iter().flatten().reduce(|a, b| a + b);
    reply.output_tokens = output.unwrap_or(reply.output_tokens);
    if let Some(reason) = filled(event.text_at("promptFeedback.blockReason")?) {
        (reply.stop_reason, reply.ending, reply.has_begun) = (reason.to_owned(), Ending::Refused, true);
    }
    let Some(candidate) = event.items_at("candidates")?.iter().find(|own| own.number_at("index").unwrap_or(0.0) == 0.0)
    else {
        return Ok(());
    };
    reply.has_begun = true;
    for part in candidate.items_at("content.parts")? {
        let text = part.text_at("text")?;
        *if part.at("thought").is_some_and(Value::is_truthy) { &mut reply.thinking } else { &mut reply.text } += text;
        if let Some(call) = part.at("functionCall") {
            let (id, name) = (call.text_at("id")?.to_owned(), call.text_at("name")?.to_owned());
            let arguments = call.at("args").map(Value::to_string).unwrap_or_default();
            reply.calls.push(ToolCall { id, name, arguments, ..ToolCall::default() });
        }
        let is_empty = text.is_empty() && part.as_dict().is_none_or(|own| own.iter().all(|(key, _)| *key == "text"));
        reply.native.extend((!is_empty).then(|| part.clone()));
    }
    let reason = candidate.text_at("finishReason")?;
    reply.ending = match reason {
        "" | "FINISH_REASON_UNSPECIFIED" => return Ok(()),
        "MALFORMED_FUNCTION_CALL" | "UNEXPECTED_TOOL_CALL" => return Err(Fault::unexpected(reason)),
        "MAX_TOKENS" | "OTHER" | "CONTINUATION" | "TOO_MANY_TOOL_CALLS" => Ending::CutOff,
        "SAFETY" | "RECITATION" | "LANGUAGE" | "BLOCKLIST" | "PROHIBITED_CONTENT" | "SPII" => Ending::Refused,
        _ if reason.starts_with("IMAGE_") => Ending::Refused,
        _ => Ending::Whole,
    };
    update(&mut reply.stop_reason, reason);
    Ok(())
}
