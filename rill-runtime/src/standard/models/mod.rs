//! The OpenAI, Anthropic and Gemini extensions. Each function is given its mount after the script's arguments.
//!
//! A prompt becomes `turns`, which one of the `protocols` writes as a request. An `exchange` sends that by the
//! `transport`, as often as it may, and has the protocol read what comes back into a `reply`. A `conversation` is the
//! stream of one exchange, or with `tools` of several.

#[macro_use]
mod json;

mod conversation;
mod embeddings;
mod events;
mod exchange;
mod fault;
mod model;
mod protocols;
#[cfg(feature = "durable")]
mod recorded;
mod reply;
mod tools;
mod transport;
mod turns;

use self::conversation::Conversation;
pub use self::embeddings::{embed, embed_batch};
use self::model::Model;
use self::protocols::{Ask, Schema};
use self::reply::Ending;
use self::tools::Tools;
use crate::error::{Result, atoms};
use crate::mounts::shapes;
use crate::ops::{cast, flow, halt};
use crate::replies::read_as;
use crate::run::Run;
use crate::{Location, Str, Value};

/// `message`
pub fn message(run: &Run<'_>, prompt: &Value, mount: &str, place: Option<Location>) -> Result<Value> {
    let model = Model::open(run, mount)?;
    Ok(stream(Conversation::new(turns::read(&model, prompt)?, model, None, place), false))
}

/// `tool_loop`
pub fn tool_loop(
    run: &Run<'_>,
    prompt: &Value,
    tools: &Value,
    max_turns: &Value,
    mount: &str,
    place: Option<Location>,
) -> Result<Value> {
    let mut model = Model::open(run, mount)?;
    let (turns, tools) = (turns::read(&model, prompt)?, Tools::read(&model, tools)?);
    match halt::valid(max_turns.clone())? {
        Value::Number(0.0) => {}
        Value::Number(most) if most > 0.0 && most.fract() == 0.0 => model.max_turns = most as u32,
        _ => return Err(model.invalid("invalid_max_turns", "`max_turns` is a whole number of at least 0")),
    }
    Ok(stream(Conversation::new(turns, model, Some(tools), place), true))
}

fn stream(conversation: Conversation, has_tools: bool) -> Value {
    flow::stream_of(conversation, [shapes::chunk_type(has_tools), shapes::reply_type(has_tools)])
}

/// `generate` in a script that can be durable. Its type may have changed since its `data` was stored.
#[cfg(feature = "durable")]
pub async fn generate_durably(run: &Run<'_>, prompt: &Value, schema: &Value, mount: &str) -> Result<Value> {
    let result = crate::ledger::effect_of(
        run,
        "core:models::generate",
        run.ledger().map(|_| crate::ledger::digest("generate", &[prompt])),
        generate(run, prompt, schema, mount),
    )
    .await?;
    let (Value::Type(ty), Some(_)) = (schema, run.ledger()) else { return Ok(result) };
    let mut result = cast::dict(result);
    let data =
        crate::ops::types::validate(result.get("data").cloned().unwrap_or_default(), ty, "").map_err(|misfit| {
            crate::ledger::refusal(format_args!(
                "the stored result of `generate` is not of its type: {}",
                misfit.message()
            ))
        })?;
    result.insert("data", data);
    Ok(result.into())
}

/// `generate`
pub async fn generate(run: &Run<'_>, prompt: &Value, schema: &Value, mount: &str) -> Result<Value> {
    let model = Model::open(run, mount)?;
    let turns = turns::read(&model, prompt)?;
    let Value::Type(ty) = halt::valid(schema.clone())? else {
        return Err(
            model.invalid("invalid_schema", format_args!("a schema is a type, and not a {}", schema.sort_name()))
        );
    };
    if let Some(fault) = shapes::schema_fault(&ty) {
        return Err(model.invalid("invalid_schema_type", fault));
    }
    let ask = Ask { turns: &turns, tools: &[], schema: Some(&Schema::of(&ty)?), is_streamed: false };
    let exchange = model.ask(run, &ask)?;
    let reply = exchange.finish(run, &model).await?;

    // A reply that has been cut off can still be JSON of the type, with less in it than was meant.
    if reply.ending != Ending::Whole {
        return Err(reply.shortfall(&model));
    }
    let raw = Str::from(reply.text.as_str());
    let data = read_as(run, &raw, &ty)?.map_err(|fault| {
        model.failure((atoms::PROTOCOL, "json_parse_failed"), format_args!("{fault} The reply was: {raw}"))
    })?;
    let mut result = cast::dict(reply.result(run, &model, &turns));
    result.insert("data", data);
    result.insert("raw", raw.into());
    Ok(result.into())
}
