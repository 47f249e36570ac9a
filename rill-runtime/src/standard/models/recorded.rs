//! An exchange of a durable run. Its reply is read to the end and stored, and only then does the script get its chunks.

use std::collections::VecDeque;
use std::sync::Arc;

use super::exchange::Exchange;
use super::model::Model;
use super::reply::{Ending, Reply, ToolCall};
use crate::error::{Error, Result};
use crate::ledger::{effect_of, refusal};
use crate::ops::flow::Task;
use crate::run::Run;
use crate::run::asynchronous::Boxed;
use crate::value::Body;
use crate::{Closure, List, Str, Value};

const ENDINGS: [(Ending, &str); 3] =
    [(Ending::Whole, "whole"), (Ending::CutOff, "cut off"), (Ending::Refused, "refused")];

pub(super) struct Recording {
    pub exchange: Exchange,
    pub model: Arc<Model>,
}

impl Task for Recording {
    fn perform<'a>(self: Box<Self>, run: &'a Run<'a>) -> Boxed<'a, Value> {
        let Recording { exchange, model } = *self;
        Box::pin(async move {
            let digest = exchange.digest();
            let call = async {
                let mut ends: Vec<usize> = Vec::new();
                let note_chunk = |end: usize| {
                    run.note_chunk();
                    ends.push(end);
                };
                let reply = exchange.finish_noting(run, &model, note_chunk).await?;
                Ok(stored(&reply, &ends))
            };
            // The stream must hear of its failure, to tell each later reader.
            let failed = |error: Error| Closure::from_body(Body::Lent(Box::new(error))).into();
            Ok(effect_of(run, "core:models::message", Some(digest), call).await.unwrap_or_else(failed))
        })
    }
}

/// `ends` has where each chunk has ended in the text, also of attempts that were given up.
fn stored(reply: &Reply, ends: &[usize]) -> Value {
    let last_attempt = ends.windows(2).rposition(|pair| pair[1] <= pair[0]).map_or(ends, |at| &ends[at + 1..]);
    let (mut chunks, mut start) = (List::new(), 0);
    for &end in last_attempt.iter().chain([&reply.text.len()]).filter(|end| reply.text.is_char_boundary(**end)) {
        if end > start {
            chunks.push(reply.text[std::mem::replace(&mut start, end)..end].into());
        }
    }
    let call = |call: &ToolCall| {
        object! {
            "id": call.id.as_str(), "name": call.name.as_str(), "arguments": call.arguments.as_str(),
            "signature": call.signature.clone(),
        }
    };
    object! {
        "chunks": chunks, "thinking": reply.thinking.as_str(), "calls": reply.calls.iter().map(call).collect::<List>(),
        "native": reply.native.clone(), "model": reply.model.as_str(), "id": reply.id.as_str(),
        "input_tokens": reply.input_tokens, "output_tokens": reply.output_tokens, "stop_reason": reply.stop_reason.as_str(),
        "ending": ENDINGS.iter().find(|(own, _)| *own == reply.ending).map(|(_, name)| *name),
    }
}

/// The chunks and the reply that are `stored`.
pub(super) fn restored(stored: &Value) -> Result<(VecDeque<Str>, Reply)> {
    if let Some(Body::Lent(failure)) = stored.as_closure().map(Closure::body)
        && let Some(error) = failure.downcast_ref::<Error>()
    {
        return Err(error.clone());
    }
    let text = |owner: &Value, key: &str| Some(owner.get(key)?.as_str()?.to_owned());
    let list = |key: &str| stored.get(key)?.as_list();
    let call = |own: &Value| {
        let (id, name, arguments) = (text(own, "id")?, text(own, "name")?, text(own, "arguments")?);
        Some(ToolCall { id, name, arguments, index: None, signature: own.get("signature").cloned() })
    };
    let read = || {
        let chunks: VecDeque<Str> =
            list("chunks")?.iter().map(|own| own.as_str().map(Str::from)).collect::<Option<_>>()?;
        let reply = Reply {
            text: chunks.iter().map(Str::as_str).collect(),
            thinking: text(stored, "thinking")?,
            calls: list("calls")?.iter().map(call).collect::<Option<_>>()?,
            native: list("native")?.to_vec(),
            model: text(stored, "model")?,
            id: text(stored, "id")?,
            input_tokens: stored.get("input_tokens")?.as_number()?,
            output_tokens: stored.get("output_tokens")?.as_number()?,
            stop_reason: text(stored, "stop_reason")?,
            ending: ENDINGS.iter().find(|(_, name)| text(stored, "ending").as_deref() == Some(name))?.0,
            ..Reply::default()
        };
        Some((chunks, reply))
    };
    read().ok_or_else(|| refusal("the stored reply of a model is none"))
}
