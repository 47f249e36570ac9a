//! OpenAI's Chat Completions, which most other servers speak too, each a little differently.

use super::{Ask, Protocol, merged};
use crate::Value;
use crate::error::Result;
use crate::standard::models::fault::Fault;
use crate::standard::models::json::{filled, some};
use crate::standard::models::model::Model;
use crate::standard::models::reply::{Ending, Reply, ToolCall, update};
use crate::standard::models::turns::{Part, Role, Turn, text_of, written};

pub(super) const PROTOCOL: Protocol = Protocol { request, read_event, read_whole };

fn request(model: &Model, ask: &Ask<'_>) -> Result<(String, Value)> {
    let mut messages =
        Vec::from_iter(filled(&ask.system(model)).map(|text| object! { "role": "system", "content": text }));
    for turn in ask.dialogue() {
        if turn.role == Role::Assistant { messages.push(of_assistant(turn)?) } else { messages.extend(of_user(turn)) }
    }
    let tools = ask.tools.iter().map(|tool| {
        let function = object! { "name": tool.name.clone(), "description": filled(&tool.description), "parameters": tool.schema.clone() };
        object! { "type": "function", "function": function }
    });
    let format = ask.schema.map(|schema| {
        let own = object! { "name": "output", "strict": schema.strict.is_some(), "schema": schema.best() };
        object! { "type": "json_schema", "json_schema": own }
    });
    // OpenAI's later models refuse the old name, and other servers ignore the new one.
    let is_later = model.name.strip_prefix("gpt-").is_some_and(|rest| rest.starts_with(['5', '6', '7', '8', '9']));
    let is_openai =
        model.base_url.is_empty() || model.base_url.contains("openai.com") || model.base_url.contains(".azure.com");
    let has_new_name = is_later || is_openai || model.extra.get("max_completion_tokens").is_some();
    let body = object! {
        "model": model.name.clone(),
        "messages": messages,
        "temperature": model.temperature,
        "max_completion_tokens": has_new_name.then_some(model.max_tokens),
        "max_tokens": (!has_new_name).then_some(model.max_tokens),
        "tools": some(tools),
        "response_format": format,
        "stream": ask.is_streamed.then_some(true),
        "stream_options": ask.is_streamed.then(|| object! { "include_usage": true }),
    };
    Ok(("/chat/completions".to_owned(), merged(body, &model.extra.clone().into())))
}

/// Its `native` has what goes with the message, and then what goes with each call.
fn of_assistant(turn: &Turn) -> Result<Value> {
    let with_native = |own: Value, position: usize| turn.native.get(position).into_iter().fold(own, merged);
    let mut calls: Vec<Value> = Vec::new();
    for part in &turn.parts {
        if let Part::ToolUse { id, name, input } = part {
            let function = object! { "name": name.clone(), "arguments": written(&input.clone().into())? };
            calls.push(with_native(
                object! { "id": id.clone(), "type": "function", "function": function },
                calls.len() + 1,
            ));
        }
    }
    let text = text_of(&turn.parts);
    let content = if text.is_empty() && !calls.is_empty() { Value::null() } else { text.plain().into() };
    Ok(with_native(object! { "role": "assistant", "content": content, "tool_calls": some(calls) }, 0))
}

/// A message for each tool's result, which can only be text, and one for the rest.
fn of_user(turn: &Turn) -> Vec<Value> {
    let (mut messages, mut rest): (Vec<Value>, Vec<&Part>) = Default::default();
    for part in &turn.parts {
        if let Part::ToolResult { id, parts, .. } = part {
            messages.push(object! { "role": "tool", "tool_call_id": id.clone(), "content": text_of(parts) });
            rest.extend(parts.iter().filter(|own| matches!(own, Part::Image(_))));
        } else {
            rest.push(part);
        }
    }
    let piece = |part: &&Part| match part {
        Part::Text(text) => Some(object! { "type": "text", "text": text.clone() }),
        Part::Image(image) => Some(object! { "type": "image_url", "image_url": object! { "url": image.url() } }),
        _ => None,
    };
    let content: Option<Value> = match rest.as_slice() {
        [Part::Text(text)] => Some(text.clone().into()),
        parts => some(parts.iter().filter_map(piece)).map(Value::from),
    };
    messages.extend(content.map(|content| object! { "role": "user", "content": content }));
    messages
}

fn read_whole(body: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    let has_message = body.items_at("choices")?.first().is_some_and(|choice| choice.at("message").is_some());
    if has_message { read_event(body, reply) } else { Err(Fault::unexpected("it has no `choices` with a message")) }
}

fn read_event(event: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    update(&mut reply.id, event.text_at("id").unwrap_or_default());
    update(&mut reply.model, event.text_at("model")?);
    reply.input_tokens = event.number_at("usage.prompt_tokens").unwrap_or(reply.input_tokens);
    reply.output_tokens = event.number_at("usage.completion_tokens").unwrap_or(reply.output_tokens);
    let Some(choice) = event.items_at("choices")?.iter().find(|own| own.number_at("index").unwrap_or(0.0) == 0.0)
    else {
        return Ok(());
    };
    reply.has_begun = true;
    if let Some(message) = choice.at("delta").or(choice.at("message")) {
        read_message(message, reply)?;
    }
    let reason = choice.text_at("finish_reason")?;
    match (reason, reply.ending) {
        ("", _) => return Ok(()),
        ("error", _) => return Err(Fault::in_reply(choice.at("error").unwrap_or(choice))),
        ("length" | "model_length", Ending::Whole) => reply.ending = Ending::CutOff,
        ("content_filter", _) => reply.ending = Ending::Refused,
        _ => {}
    }
    update(
        &mut reply.stop_reason,
        if reason == "stop" && reply.ending == Ending::Refused { "refusal" } else { reason },
    );
    if !reply.calls.is_empty() {
        // DeepSeek wants its reasoning back, and Gemini its signatures.
        let own = object! { "reasoning_content": reply.wants_thinking_back.then_some(reply.thinking.as_str()) };
        reply.native = [own]
            .into_iter()
            .chain(reply.calls.iter().map(|call| object! { "extra_content": call.signature.clone() }))
            .collect();
    }
    Ok(())
}

fn read_message(message: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    match message.items_at("content") {
        Ok(parts) => parts.iter().try_for_each(|part| part.text_at("text").map(|text| reply.text += text))?,
        Err(_) => reply.text += message.text_at("content")?,
    }
    if let Some(refusal) = filled(message.text_at("refusal")?) {
        reply.text += refusal;
        reply.ending = Ending::Refused;
    }
    match filled(message.text_at("reasoning_content")?) {
        Some(thinking) => {
            reply.thinking += thinking;
            reply.wants_thinking_back = true;
        }
        None => reply.thinking += message.text_at("reasoning").unwrap_or_default(),
    }
    for piece in message.items_at("tool_calls")? {
        let (index, id, name) = (piece.number_at("index"), piece.text_at("id")?, piece.text_at("function.name")?);
        // Some servers number no call, or all alike.
        let goes_on = |call: &ToolCall| match id {
            "" => call.index == index && (index.is_some() || name.is_empty()),
            _ => call.id == id && call.index == index,
        };
        let position = reply.calls.iter().rposition(goes_on).unwrap_or_else(|| {
            reply.calls.push(ToolCall { id: id.to_owned(), index, ..ToolCall::default() });
            reply.calls.len() - 1
        });
        let call = &mut reply.calls[position];
        update(&mut call.name, name);
        call.arguments += &piece.at("function.arguments").map(Value::to_string).unwrap_or_default();
        call.signature = piece.at("extra_content").cloned().or(call.signature.take());
    }
    Ok(())
}
