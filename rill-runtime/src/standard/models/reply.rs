//! One reply of a model, as it grows.

use super::json::{self, filled};
use super::model::Model;
use super::turns::{Part, Role, Turn};
use crate::error::{Error, atoms};
use crate::run::Run;
use crate::{Dict, List, Value};

#[derive(Default)]
pub(super) struct Reply {
    pub text: String,
    pub thinking: String,
    pub wants_thinking_back: bool,
    pub calls: Vec<ToolCall>,
    /// See [`Turn::native`].
    pub native: Vec<Value>,
    /// The part that events are still adding to.
    pub open: Option<OpenPart>,
    pub model: String,
    pub id: String,
    pub input_tokens: f64,
    pub output_tokens: f64,
    /// In the provider's word. With one, the end of the body is the end of the reply.
    pub stop_reason: String,
    pub ending: Ending,
    pub has_begun: bool,
    /// Whether its last event has come.
    pub is_closed: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Ending {
    #[default]
    Whole,
    CutOff,
    Refused,
}

#[derive(Default)]
pub(super) struct ToolCall {
    pub id: String,
    pub name: String,
    /// JSON, if the model has done well.
    pub arguments: String,
    /// Its number in the provider's events.
    pub index: Option<f64>,
    /// What the provider wants back with it.
    pub signature: Option<Value>,
}

pub(super) struct OpenPart {
    pub start: Value,
    pub content: String,
    pub signature: String,
}

impl ToolCall {
    /// Its arguments, if they are an object. A tool that takes none is often given no text at all.
    pub fn input(&self, run: &Run<'_>) -> Option<Dict> {
        json::parse(&filled(self.arguments.trim()).unwrap_or("{}").into(), run.limits())?.as_dict().cloned()
    }
}

/// Sets what an event may leave out.
pub(super) fn update(known: &mut String, new: &str) {
    if !new.is_empty() && known != new {
        new.clone_into(known);
    }
}

impl Reply {
    /// The failure of a call that has no use for less than a whole reply.
    pub fn shortfall(&self, model: &Model) -> Error {
        let reason = &self.stop_reason;
        match self.ending {
            Ending::Refused => {
                let words = filled(&self.text).map(|text| format!(": {text}")).unwrap_or_default();
                model.failure((atoms::PROTOCOL, "refusal"), format_args!("the model has refused ({reason}){words}"))
            }
            _ => {
                let message = format_args!("the reply is cut off ({reason}); `max_tokens` is {}", model.max_tokens);
                model.failure((atoms::PROTOCOL, "cut_off"), message)
            }
        }
    }

    /// The text is always the first part, so that a script knows where to find it.
    pub fn turn(&self, run: &Run<'_>) -> Turn {
        let thinking = filled(&self.thinking).map(|text| Part::Thinking(text.into()));
        let calls = self.calls.iter().map(|call| Part::ToolUse {
            id: call.id.as_str().into(),
            name: call.name.as_str().into(),
            input: call.input(run).unwrap_or_default(),
        });
        let parts = [Part::Text(self.text.as_str().into())].into_iter().chain(thinking).chain(calls).collect();
        Turn { role: Role::Assistant, parts, native: self.native.clone() }
    }

    /// What a script gets for a `prompt`.
    pub fn result(&self, run: &Run<'_>, model: &Model, prompt: &[Turn]) -> Value {
        object! {
            "messages": prompt.iter().chain([&self.turn(run)]).map(Turn::to_value).collect::<List>(),
            "model": filled(&self.model).unwrap_or(&model.name),
            "usage": object! { "input": self.input_tokens, "output": self.output_tokens },
            "stop_reason": self.stop_reason.as_str(),
            "id": self.id.as_str(),
        }
    }
}
