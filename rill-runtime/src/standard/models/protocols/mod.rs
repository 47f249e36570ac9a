//! Each provider's form of a request and of a reply.

mod anthropic;
mod chat;
pub(super) mod gemini;
mod responses;

use super::exchange::Read;
use super::model::Model;
use super::tools::Tool;
use super::turns::{Role, Turn, text_of};
use crate::error::Result;
use crate::mounts::settings::Package;
use crate::ops::schema::json_schema;
use crate::{Dict, Str, Type, Value};

/// How the id of a tool's call starts if the provider has given it none.
pub(super) const OWN_ID: &str = "rill_call_";

/// What a request is for.
pub(super) struct Ask<'a> {
    pub turns: &'a [Turn],
    pub tools: &'a [Tool],
    pub schema: Option<&'a Schema>,
    pub is_streamed: bool,
}

pub(super) struct Schema {
    open: Dict,
    /// None if the type leaves a part open.
    strict: Option<Dict>,
}

pub(super) struct Protocol {
    /// The path and the body.
    pub request: fn(&Model, &Ask<'_>) -> Result<(String, Value)>,
    pub read_event: Read,
    pub read_whole: Read,
}

impl Protocol {
    pub fn of(model: &Model) -> Protocol {
        match (model.package, model.name.as_bytes()) {
            (Package::Anthropic, _) => anthropic::PROTOCOL,
            (Package::Gemini, _) => gemini::PROTOCOL,
            (_, [b'o', b'0'..=b'9', ..]) => responses::PROTOCOL,
            _ => chat::PROTOCOL,
        }
    }
}

impl Schema {
    pub fn of(ty: &Type) -> Result<Schema> {
        Ok(Schema {
            open: json_schema(ty, &Value::default())?,
            strict: json_schema(ty, &object! { "strict": true }).ok(),
        })
    }

    /// The strictest that there is.
    fn best(&self) -> Dict {
        self.strict.as_ref().unwrap_or(&self.open).clone()
    }
}

impl Ask<'_> {
    /// The system turns, or else the setting.
    fn system(&self, model: &Model) -> Str {
        let own = Vec::from_iter(
            self.turns.iter().filter(|turn| turn.role == Role::System).map(|turn| text_of(&turn.parts).to_string()),
        );
        if own.is_empty() { model.system.clone() } else { own.join("\n\n").into() }
    }

    fn dialogue(&self) -> impl Iterator<Item = &Turn> {
        self.turns.iter().filter(|turn| turn.role != Role::System)
    }
}

/// A `body` with what is `extra`. Where both have a dict or a list, it has the members of both.
fn merged(body: Value, extra: &Value) -> Value {
    match (body, extra) {
        (Value::Dict(mut own), Value::Dict(more)) => {
            for (key, value) in more.iter() {
                own.insert(key.clone(), merged(own.get(key).cloned().unwrap_or_default(), value));
            }
            own.into()
        }
        (Value::List(own), Value::List(more)) => Value::List(own.iter().chain(more).cloned().collect()),
        _ => extra.clone(),
    }
}
