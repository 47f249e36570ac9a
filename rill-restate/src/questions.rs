//! Each question is a promise of the workflow. Those that are open are in its state, for the shared handlers.

use restate_sdk::endpoint::ContextInternal;
use restate_sdk::errors::{HandlerError, HandlerResult};
use rill_runtime::__private::durable::Engine;
use rill_runtime::durable::Question;
use rill_runtime::{Dict, List, Value};

use crate::{json_of, terminal};

/// A JSON object with the `promise` and the `document` of each open question, by its id.
const STATE: &str = "questions";

/// A question, with how many of its answers have not fitted. A promise can be resolved only once.
pub(crate) struct Open {
    pub question: Question,
    pub misfits: u32,
}

impl Open {
    pub fn promise(&self) -> String {
        let id = &self.question.id;
        if self.misfits == 0 { id.clone() } else { format!("{id}/{}", self.misfits) }
    }
}

fn fault(error: rill_runtime::Error) -> HandlerError {
    terminal(500, error)
}

fn dict<const N: usize>(entries: [(&'static str, Value); N]) -> Value {
    Dict::from_iter(entries).into()
}

pub(crate) fn publish<'a>(context: &ContextInternal, open: impl Iterator<Item = &'a Open>) -> HandlerResult<()> {
    let entry = |own: &Open| {
        let parts =
            dict([("promise", own.promise().into()), ("document", Engine::write_question(&own.question)?.into())]);
        Ok((own.question.id.clone(), parts))
    };
    let all: Dict = open.map(entry).collect::<Result<_, _>>().map_err(fault)?;
    context.set(STATE, Engine::write_json(&all.into()).map_err(fault)?.into_bytes());
    Ok(())
}

/// Each with its promise.
async fn published(context: &ContextInternal) -> HandlerResult<Vec<(Question, String)>> {
    let state = context.get::<Vec<u8>>(STATE).await?.as_deref().map(json_of).transpose()?.unwrap_or_default();
    let read = |(id, parts): (&rill_runtime::Str, &Value)| {
        let part = |key: &str| parts.get(key).and_then(Value::as_str).unwrap_or_default();
        Ok((Engine::read_question(id, part("document")).map_err(fault)?, part("promise").to_owned()))
    };
    state.as_dict().into_iter().flat_map(Dict::iter).map(read).collect()
}

/// The handler `waiting`.
pub(crate) async fn waiting(context: &ContextInternal) -> HandlerResult<Value> {
    let shown = |(Question { id, function, arguments, answer, .. }, _): (Question, String)| {
        let (arguments, answer) = (arguments.into(), answer.to_string().into());
        dict([("id", id.into()), ("function", function.into()), ("arguments", arguments), ("answer", answer)])
    };
    Ok(dict([("questions", published(context).await?.into_iter().map(shown).collect::<List>().into())]))
}

/// The handler `answer`.
pub(crate) async fn answer(context: &ContextInternal, request: &Value) -> HandlerResult<Value> {
    let (Some(id), Some(answer)) = (request.get("question").and_then(Value::as_str), request.get("answer")) else {
        return Err(terminal(400, "the body needs the id of a `question`, and its `answer`"));
    };
    let written = Engine::write_json(answer).map_err(fault)?.into_bytes();
    let promise = match published(context).await?.into_iter().find(|(question, _)| question.id == id) {
        Some((question, promise)) => {
            Engine::check_answer(&question, answer.clone()).map_err(|error| terminal(400, error))?;
            context.resolve_promise(&promise, written);
            promise
        }
        None => id.to_owned(),
    };
    // Of two answers at once, the promise keeps one.
    match context.peek_promise::<Vec<u8>>(&promise).await? {
        Some(kept) if json_of(&kept)? == *answer => Ok(Value::null()),
        Some(_) => Err(terminal(409, format_args!("the question {id:?} has another answer"))),
        None => Err(terminal(404, format_args!("the run has no open question {id:?}"))),
    }
}
