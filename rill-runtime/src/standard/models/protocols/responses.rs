//! OpenAI's Responses.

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
    let input: Vec<Vec<Value>> = ask.dialogue().map(items).collect::<Result<_>>()?;
    // Unless it is told otherwise, it makes a tool's schema strict, and so every argument required.
    let tools = ask.tools.iter().map(|tool| {
        object! {
            "type": "function",
            "name": tool.name.clone(),
            "description": filled(&tool.description),
            "parameters": tool.schema.clone(),
            "strict": false,
        }
    });
    let text = ask.schema.map(|schema| {
        let format = object! { "type": "json_schema", "name": "output", "strict": schema.strict.is_some(), "schema": schema.best() };
        object! { "format": format }
    });
    let body = object! {
        "model": model.name.clone(),
        "instructions": filled(&ask.system(model)),
        "input": input.concat(),
        "temperature": model.temperature,
        "max_output_tokens": model.max_tokens,
        "tools": some(tools),
        "text": text,
        "stream": ask.is_streamed.then_some(true),
    };
    Ok(("/responses".to_owned(), merged(body, &model.extra.clone().into())))
}

fn items(turn: &Turn) -> Result<Vec<Value>> {
    if !turn.native.is_empty() {
        return Ok(turn.native.clone());
    }
    let (mut calls, mut rest): (Vec<Value>, Vec<&Part>) = Default::default();
    for part in &turn.parts {
        match part {
            Part::ToolUse { id, name, input } => {
                let arguments = written(&input.clone().into())?;
                calls.push(object! { "type": "function_call", "call_id": id.clone(), "name": name.clone(), "arguments": arguments });
            }
            Part::ToolResult { id, parts, .. } => {
                calls.push(object! { "type": "function_call_output", "call_id": id.clone(), "output": text_of(parts) });
                rest.extend(parts.iter().filter(|own| matches!(own, Part::Image(_))));
            }
            _ => rest.push(part),
        }
    }
    let piece = |part: &&Part| match part {
        Part::Text(text) => Some(object! { "type": "input_text", "text": text.clone() }),
        Part::Image(image) => Some(object! { "type": "input_image", "image_url": image.url(), "detail": "auto" }),
        _ => None,
    };
    let content: Option<Value> = match rest.iter().any(|part| matches!(part, Part::Image(_))) {
        true => some(rest.iter().filter_map(piece)).map(Value::from),
        false => filled(&text_of(&turn.parts)).map(Value::from),
    };
    let message = Vec::from_iter(content.map(|content| object! { "role": turn.role.name(), "content": content }));
    Ok(if turn.role == Role::Assistant { [message, calls] } else { [calls, message] }.concat())
}

fn read_event(event: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    match event.text_at("type")? {
        "response.output_text.delta" | "response.refusal.delta" => reply.text += event.text_at("delta")?,
        "response.output_item.done" => reply.native.extend(event.at("item").cloned()),
        "response.completed" | "response.incomplete" | "response.failed" => {
            read_whole(event.at("response").unwrap_or(event), reply)?;
            reply.is_closed = true;
        }
        "error" => return Err(Fault::in_reply(event)),
        _ => {}
    }
    Ok(())
}

fn read_whole(response: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    let status = response.text_at("status")?;
    if response.at("error").is_some() || matches!(status, "failed" | "cancelled") {
        return Err(Fault::in_reply(response.at("error").unwrap_or(&status.into())));
    }
    if response.at("output").is_none() && reply.text.is_empty() && reply.native.is_empty() {
        return Err(Fault::unexpected("it has no `output`"));
    }
    update(&mut reply.id, response.text_at("id")?);
    update(&mut reply.model, response.text_at("model")?);
    reply.input_tokens = response.number_at("usage.input_tokens").unwrap_or_default();
    reply.output_tokens = response.number_at("usage.output_tokens").unwrap_or_default();
    reply.native = some(response.items_at("output")?.iter().cloned()).unwrap_or(std::mem::take(&mut reply.native));

    let mut text = String::new();
    for item in &reply.native {
        match item.text_at("type")? {
            "message" => {
                for part in item.items_at("content")? {
                    text.extend([part.text_at("text")?, part.text_at("refusal")?]);
                    reply.ending = if part.at("refusal").is_some() { Ending::Refused } else { reply.ending };
                }
            }
            "reasoning" => item
                .items_at("summary")?
                .iter()
                .try_for_each(|part| part.text_at("text").map(|own| reply.thinking += own))?,
            "function_call" => {
                let [id, name, arguments] =
                    ["call_id", "name", "arguments"].map(|key| item.text_at(key).map(str::to_owned));
                reply.calls.push(ToolCall { id: id?, name: name?, arguments: arguments?, ..ToolCall::default() });
            }
            _ => {}
        }
    }
    // The events have told all of it, or none.
    if let Some(untold) = text.strip_prefix(&reply.text) {
        reply.text += untold;
    }
    let reason = response.text_at("incomplete_details.reason")?;
    reply.ending = match reason {
        "content_filter" => Ending::Refused,
        _ if status == "incomplete" => Ending::CutOff,
        _ => reply.ending,
    };
    let plain = if reply.ending == Ending::Refused { "refusal" } else { filled(status).unwrap_or("completed") };
    update(&mut reply.stop_reason, filled(reason).unwrap_or(plain));
    Ok(())
}
