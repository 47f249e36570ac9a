//! Anthropic's Messages.

use super::{Ask, Protocol, merged};
use crate::error::Result;
use crate::standard::models::fault::Fault;
use crate::standard::models::json::{self, filled, some};
use crate::standard::models::model::Model;
use crate::standard::models::reply::{Ending, OpenPart, Reply, ToolCall, update};
use crate::standard::models::turns::{Image, Part, written};
use crate::{Dict, Limits, Value};

pub(super) const PROTOCOL: Protocol = Protocol { request, read_event, read_whole };

fn request(model: &Model, ask: &Ask<'_>) -> Result<(String, Value)> {
    let messages = ask.dialogue().filter_map(|turn| {
        let content: Value = match turn.parts.as_slice() {
            _ if !turn.native.is_empty() => turn.native.clone().into(),
            [Part::Text(text)] if !text.trim().is_empty() => text.clone().into(),
            parts => some(parts.iter().filter_map(block))?.into(),
        };
        Some(object! { "role": turn.role.name(), "content": content })
    });
    let tools = ask.tools.iter().map(|tool| {
        object! { "name": tool.name.clone(), "description": filled(&tool.description), "input_schema": tool.schema.clone() }
    });
    // It takes only a schema that is strict and not recursive. Any other is asked for in words.
    let strict = ask.schema.and_then(|schema| schema.strict.clone()).filter(|strict| strict.get("$defs").is_none());
    let mut system = ask.system(model).to_string();
    if let Some(schema) = ask.schema.filter(|_| strict.is_none()) {
        let request =
            format!("Answer with only a JSON object of this schema: {}", written(&schema.open.clone().into())?);
        system = if system.is_empty() { request } else { format!("{system}\n\n{request}") };
    }
    let body = object! {
        "model": model.name.clone(),
        "max_tokens": model.max_tokens,
        "system": filled(&system),
        "messages": Vec::from_iter(messages),
        "temperature": model.temperature,
        "tools": some(tools),
        "output_config": strict.map(|schema| object! { "format": object! { "type": "json_schema", "schema": schema } }),
        "stream": ask.is_streamed.then_some(true),
    };
    Ok(("/messages".to_owned(), merged(body, &model.extra.clone().into())))
}

/// It refuses a text that is blank, and thinking without its signature.
fn block(part: &Part) -> Option<Value> {
    Some(match part {
        Part::Text(text) if !text.trim().is_empty() => object! { "type": "text", "text": text.clone() },
        Part::Text(_) | Part::Thinking(_) => return None,
        Part::ToolUse { id, name, input } => {
            object! { "type": "tool_use", "id": id.clone(), "name": name.clone(), "input": input.clone() }
        }
        Part::ToolResult { id, parts, is_error } => {
            let content: Option<Value> = match parts.as_slice() {
                [Part::Text(text)] => Some(text.plain().into()),
                parts => some(parts.iter().filter_map(block)).map(Value::from),
            };
            object! { "type": "tool_result", "tool_use_id": id.clone(), "content": content, "is_error": is_error.then_some(true) }
        }
        Part::Image(Image { is_url: true, data, .. }) => {
            object! { "type": "image", "source": object! { "type": "url", "url": data.clone() } }
        }
        Part::Image(Image { data, media_type, .. }) => {
            let source = object! { "type": "base64", "media_type": media_type.clone(), "data": data.clone() };
            object! { "type": "image", "source": source }
        }
    })
}

fn read_whole(message: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    if message.at("content").is_none() {
        return Err(Fault::unexpected("it has no `content`"));
    }
    read_head(message, reply)?;
    message.items_at("content")?.iter().try_for_each(|block| open(block, reply))?;
    close(reply)
}

fn read_event(event: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    let member = |key: &str| event.at(key).ok_or_else(|| Fault::unexpected(format_args!("an event lacks its `{key}`")));
    match event.text_at("type")? {
        "message_start" => read_head(member("message")?, reply),
        "content_block_start" => open(member("content_block")?, reply),
        "content_block_delta" => {
            let (text, thinking) = (event.text_at("delta.text")?, event.text_at("delta.thinking")?);
            let part =
                reply.open.as_mut().ok_or_else(|| Fault::unexpected("it adds to a block that has not started"))?;
            part.content.extend([text, thinking, event.text_at("delta.partial_json")?]);
            part.signature += event.text_at("delta.signature")?;
            reply.text += text;
            reply.thinking += thinking;
            Ok(())
        }
        "content_block_stop" => close(reply),
        "message_delta" => {
            read_head(member("delta")?, reply).and_then(|()| read_head(event, reply)).and_then(|()| close(reply))
        }
        "message_stop" => close(reply).map(|()| reply.is_closed = true),
        _ => Ok(()),
    }
}

fn read_head(message: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    update(&mut reply.id, message.text_at("id")?);
    update(&mut reply.model, message.text_at("model")?);
    update(&mut reply.stop_reason, message.text_at("stop_reason")?);
    reply.input_tokens =
        message.number_at("usage.input_tokens").filter(|count| *count > 0.0).unwrap_or(reply.input_tokens);
    reply.output_tokens = message.number_at("usage.output_tokens").unwrap_or(reply.output_tokens);
    reply.ending = match reply.stop_reason.as_str() {
        "max_tokens" | "model_context_window_exceeded" | "pause_turn" => Ending::CutOff,
        "refusal" => Ending::Refused,
        _ => Ending::Whole,
    };
    Ok(())
}

fn open(block: &Value, reply: &mut Reply) -> std::result::Result<(), Fault> {
    close(reply)?;
    let (text, thinking) = (block.text_at("text")?, block.text_at("thinking")?);
    reply.text += text;
    reply.thinking += thinking;
    let signature = block.text_at("signature")?.to_owned();
    reply.open = Some(OpenPart { start: block.clone(), content: [text, thinking].concat(), signature });
    Ok(())
}

fn close(reply: &mut Reply) -> std::result::Result<(), Fault> {
    let Some(OpenPart { start, content, signature }) = reply.open.take() else { return Ok(()) };
    let added = match start.text_at("type")? {
        "text" if content.trim().is_empty() => return Ok(()),
        "text" => object! { "text": content },
        "thinking" => object! { "thinking": content, "signature": signature },
        kind if kind.ends_with("tool_use") => {
            let arguments =
                if content.is_empty() { start.at("input").map(Value::to_string).unwrap_or_default() } else { content };
            let input =
                json::parse(&arguments.as_str().into(), &Limits::DEFAULT).and_then(|own| own.as_dict().cloned());
            if kind == "tool_use" {
                let (id, name) = (start.text_at("id")?.to_owned(), start.text_at("name")?.to_owned());
                reply.calls.push(ToolCall { id, name, arguments, ..ToolCall::default() });
            }
            object! { "input": input.unwrap_or_default() }
        }
        _ => Dict::new().into(),
    };
    let members = [&start, &added].into_iter().filter_map(Value::as_dict).flat_map(Dict::iter);
    reply.native.push(Value::Dict(members.map(|(key, value)| (key.clone(), value.clone())).collect()));
    Ok(())
}
