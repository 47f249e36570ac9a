//! A conversation, as a script writes and reads it.

use super::model::Model;
use crate::error::{Error, Result};
use crate::ops::halt;
use crate::value::print::{Json, LONGEST_TEXT, Printer};
use crate::{Dict, List, Str, Value};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    System,
    User,
    Assistant,
}

pub(super) struct Turn {
    pub role: Role,
    pub parts: Vec<Part>,
    /// A reply as its provider has written it. Its signatures must come back untouched while it calls tools.
    pub native: Vec<Value>,
}

pub(super) enum Part {
    Text(Str),
    Thinking(Str),
    ToolUse { id: Str, name: Str, input: Dict },
    ToolResult { id: Str, parts: Vec<Part>, is_error: bool },
    Image(Image),
}

pub(super) struct Image {
    pub is_url: bool,
    pub data: Str,
    pub media_type: Str,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::System => "system",
            Role::User => "user",
            Role::Assistant => "assistant",
        }
    }
}

impl Image {
    pub fn url(&self) -> Str {
        if self.is_url { self.data.clone() } else { format!("data:{};base64,{}", self.media_type, self.data).into() }
    }
}

impl Turn {
    pub fn to_value(&self) -> Value {
        object! { "role": self.role.name(), "parts": self.parts.iter().map(Part::to_value).collect::<List>() }
    }
}

impl Part {
    fn to_value(&self) -> Value {
        match self {
            Part::Text(text) => object! { "type": "text", "text": text.clone() },
            Part::Thinking(text) => object! { "type": "thinking", "text": text.clone() },
            Part::ToolUse { id, name, input } => {
                object! { "type": "tool_use", "id": id.clone(), "name": name.clone(), "input": input.clone() }
            }
            Part::ToolResult { id, parts, .. } => {
                object! { "type": "tool_result", "id": id.clone(), "parts": parts.iter().map(Part::to_value).collect::<List>() }
            }
            Part::Image(Image { is_url, data, media_type }) => {
                let kind = if *is_url { "url" } else { "base64" };
                let source = object! { "kind": kind, "data": data.clone(), "media_type": media_type.clone() };
                object! { "type": "image", "source": source }
            }
        }
    }
}

/// The text of some `parts`.
pub(super) fn text_of(parts: &[Part]) -> Str {
    let texts = parts.iter().filter_map(|part| if let Part::Text(text) = part { Some(text) } else { None });
    match Vec::from_iter(texts.filter(|text| !text.is_empty())).as_slice() {
        [only] => Str::clone(only),
        texts => Vec::from_iter(texts.iter().map(|text| text.as_str())).join("\n\n").into(),
    }
}

/// A `value` as JSON.
pub(super) fn written(value: &Value) -> Result<Str> {
    let mut text = String::new();
    Printer::new(&mut text, LONGEST_TEXT, Json::Output).json(value)?;
    Ok(text.into())
}

/// The turns of a `prompt`.
pub(super) fn read(model: &Model, prompt: &Value) -> Result<Vec<Turn>> {
    let turns: Vec<Turn> = match halt::valid(prompt.clone())? {
        Value::String(text) if text.trim().is_empty() => {
            return Err(model.invalid("empty_prompt", "the prompt is empty"));
        }
        Value::String(text) => vec![Turn { role: Role::User, parts: vec![Part::Text(text)], native: Vec::new() }],
        Value::List(messages) => {
            messages.iter().enumerate().map(|(index, own)| Message { model, index }.turn(own)).collect::<Result<_>>()?
        }
        other => {
            let message = format_args!("a prompt is a string or a list of messages, and not a {}", other.sort_name());
            return Err(model.invalid("invalid_message_format", message));
        }
    };
    let is_blank = |part: &Part| matches!(part, Part::Text(text) if text.trim().is_empty());
    match turns.iter().rfind(|turn| turn.role != Role::System) {
        None => Err(model.invalid("empty_messages", "the prompt has no message of the user's")),
        Some(last) if last.role == Role::Assistant => {
            Err(model.invalid("trailing_assistant_turn", "a prompt cannot end with a message of the assistant's"))
        }
        Some(last) if last.parts.iter().all(is_blank) => {
            Err(model.invalid("empty_prompt", "the prompt's last message is empty"))
        }
        Some(_) => Ok(turns),
    }
}

/// One of a prompt's.
struct Message<'a> {
    model: &'a Model,
    index: usize,
}

impl Message<'_> {
    fn wrong(&self, kind: &'static str, what: impl std::fmt::Display) -> Error {
        self.model.invalid(kind, format_args!("message [{}] of the prompt {what}", self.index))
    }

    fn field(&self, owner: &Value, key: &str) -> Result<Option<Value>> {
        halt::valid(owner.clone())?.at(key).cloned().map(halt::valid).transpose()
    }

    fn text(&self, owner: &Value, key: &str) -> Result<Str> {
        match self.field(owner, key)? {
            Some(Value::String(text)) => Ok(text.plain()),
            _ => Err(self.wrong("invalid_message_format", format_args!("needs a string as `{key}`"))),
        }
    }

    fn turn(&self, message: &Value) -> Result<Turn> {
        let name = self.text(message, "role")?;
        let role = [Role::System, Role::User, Role::Assistant].into_iter().find(|role| name == role.name());
        let role = role.ok_or_else(|| {
            self.wrong("invalid_role", format_args!("has the role {name:?}, and not system, user or assistant"))
        })?;
        let parts = match (self.field(message, "parts")?, self.field(message, "content")?) {
            (Some(parts), _) => self.parts(&parts, Some(role))?,
            (None, Some(_)) => vec![Part::Text(self.text(message, "content")?)],
            (None, None) => return Err(self.wrong("missing_message_content", "has neither `content` nor `parts`")),
        };
        Ok(Turn { role, parts, native: Vec::new() })
    }

    /// Those of a message with a `role`, or else of a tool's result.
    fn parts(&self, parts: &Value, role: Option<Role>) -> Result<Vec<Part>> {
        let parts = parts.as_list().ok_or_else(|| self.wrong("invalid_message_format", "needs a list as `parts`"))?;
        parts.iter().map(|part| self.part(part, role)).collect()
    }

    fn part(&self, part: &Value, role: Option<Role>) -> Result<Part> {
        let own = |key: &str| Result::Ok(self.field(part, key)?.unwrap_or_default());
        Ok(match (self.text(part, "type")?.as_str(), role) {
            ("text", _) => Part::Text(self.text(part, "text")?),
            ("thinking", Some(Role::Assistant)) => Part::Thinking(self.text(part, "text")?),
            ("tool_use", Some(Role::Assistant)) => {
                let input = own("input")?.as_dict().cloned();
                let input = input.ok_or_else(|| self.wrong("invalid_message_format", "needs a dict as `input`"))?;
                Part::ToolUse { id: self.text(part, "id")?, name: self.text(part, "name")?, input }
            }
            ("tool_result", Some(Role::User)) => Part::ToolResult {
                id: self.text(part, "id")?,
                parts: self.parts(&own("parts")?, None)?,
                is_error: false,
            },
            ("image", Some(Role::User) | None) => {
                let source = own("source")?;
                let is_url = match self.text(&source, "kind")?.as_str() {
                    kind @ ("url" | "base64") => kind == "url",
                    _ => {
                        return Err(
                            self.wrong("invalid_message_format", "has an image whose `kind` is not base64 or url")
                        );
                    }
                };
                let media_type = self
                    .text(&source, "media_type")
                    .or_else(|error| if is_url { Ok(Str::new()) } else { Err(error) })?;
                Part::Image(Image { is_url, data: self.text(&source, "data")?, media_type })
            }
            (other, _) => {
                let place = role.map_or("a tool's result".to_owned(), |role| format!("the role {}", role.name()));
                return Err(self.wrong(
                    "invalid_message_format",
                    format_args!("cannot have a part of the type {other:?} in {place}"),
                ));
            }
        })
    }
}
