//! The stream of `message` and of `tool_loop`. Nothing is sent until it is read.

use std::collections::VecDeque;
use std::sync::Arc;

use super::exchange::{Exchange, Progress};
use super::model::Model;
use super::protocols::Ask;
use super::reply::{Ending, Reply, ToolCall};
use super::tools::Tools;
use super::turns::{self, Part, Role, Turn};
use crate::error::{Error, Result, atoms};
use crate::ops::flow::{self, Poll, Producer};
use crate::ops::{cast, missing};
use crate::run::Run;
use crate::{Location, Str, Value};

pub(super) struct Conversation {
    model: Arc<Model>,
    tools: Option<Tools>,
    turns: Vec<Turn>,
    /// How many of the turns are the script's.
    prompt_length: usize,
    replies: u32,
    input_tokens: f64,
    output_tokens: f64,
    failures_in_a_row: u32,
    state: State,
    /// That of the call that has made it, which its failures point at.
    place: Option<Location>,
}

enum State {
    Due,
    Asking(Box<Exchange>),
    /// The reply of a durable run is being stored.
    #[cfg(feature = "durable")]
    Recording,
    /// It is stored, and these of its chunks are left.
    #[cfg(feature = "durable")]
    Telling(VecDeque<Str>, Box<Reply>),
    Calling {
        calls: VecDeque<ToolCall>,
        is_announced: bool,
        results: Vec<Part>,
    },
    Done(Value, Option<Str>),
}

impl Producer for Conversation {
    fn advance(&mut self, run: &Run<'_>, reply: flow::Reply) -> Result<Poll> {
        self.next(run, reply).map_err(|error| self.place.into_iter().fold(error, Error::located))
    }

    fn result(&mut self) -> (Value, Option<Str>) {
        if let State::Done(result, shortfall) = &self.state {
            (result.clone(), shortfall.clone())
        } else {
            Default::default()
        }
    }
}

fn chunk_of(text: Str, has_tools: bool) -> Value {
    if has_tools {
        object! { "type": "text_delta", "text": text }
    } else {
        text.into()
    }
}

/// A tool's `result` with the text that the model gets for it, or why it has none.
fn as_text(result: Value) -> std::result::Result<(Value, Str), String> {
    let text = match &result {
        Value::String(text) => text.clone(),
        _ if result.as_closure().is_some() || result.as_iterator().is_some() => {
            return Err(format!("the tool has given a {}, which has no text", result.sort_name()));
        }
        _ => turns::written(&result).map_err(|error| error.message().to_owned())?,
    };
    Ok((result, text))
}

impl Conversation {
    pub fn new(turns: Vec<Turn>, model: Model, tools: Option<Tools>, place: Option<Location>) -> Conversation {
        Conversation {
            model: Arc::new(model),
            tools,
            prompt_length: turns.len(),
            turns,
            replies: 0,
            input_tokens: 0.0,
            output_tokens: 0.0,
            failures_in_a_row: 0,
            state: State::Due,
            place,
        }
    }

    fn next(&mut self, run: &Run<'_>, mut reply: flow::Reply) -> Result<Poll> {
        loop {
            let chunk = match (&mut self.state, &self.tools) {
                (State::Due, tools) => {
                    let tools = tools.as_ref().map_or(&[][..], |tools| &tools.0);
                    let ask = Ask { turns: &self.turns, tools, schema: None, is_streamed: true };
                    let exchange = self.model.ask(run, &ask)?;
                    #[cfg(feature = "durable")]
                    if run.ledger().is_some() {
                        let recording = super::recorded::Recording { exchange, model: self.model.clone() };
                        self.state = State::Recording;
                        return Ok(Poll::Task(Box::new(recording)));
                    }
                    self.state = State::Asking(Box::new(exchange));
                    continue;
                }
                #[cfg(feature = "durable")]
                (State::Recording, _) => {
                    let (chunks, whole) = super::recorded::restored(&reply.take().flatten().unwrap_or_default())?;
                    self.state = State::Telling(chunks, Box::new(whole));
                    continue;
                }
                #[cfg(feature = "durable")]
                (State::Telling(chunks, whole), tools) => match chunks.pop_front() {
                    Some(text) => chunk_of(text, tools.is_some()),
                    None => {
                        let whole = std::mem::take(&mut **whole);
                        self.state = self.after(run, whole)?;
                        continue;
                    }
                },
                (State::Asking(exchange), tools) => match exchange.advance(run, &self.model)? {
                    Progress::Text(text) => chunk_of(text, tools.is_some()),
                    Progress::Waiting(wait) => return Ok(Poll::Wait(wait)),
                    Progress::Done(reply) => {
                        self.state = self.after(run, *reply)?;
                        continue;
                    }
                },
                (State::Calling { calls, is_announced, results }, Some(tools)) => {
                    let Some(call) = calls.front() else {
                        self.turns.push(Turn { role: Role::User, parts: std::mem::take(results), native: Vec::new() });
                        self.state = State::Due;
                        continue;
                    };
                    let name = Str::from(call.name.as_str());
                    if !std::mem::replace(is_announced, true) {
                        object! { "type": "tool_call", "name": name, "args": call.input(run).unwrap_or_default() }
                    } else {
                        let outcome = match reply.take() {
                            Some(result) => as_text(missing::read(result.unwrap_or_default())),
                            None => match tools.call(&name, call.input(run)) {
                                Ok(call) => return Ok(Poll::Attempt(call)),
                                Err(refusal) => Err(refusal),
                            },
                        };
                        self.failures_in_a_row = if outcome.is_ok() { 0 } else { self.failures_in_a_row + 1 };
                        let (result, text) = match outcome {
                            Ok(both) => both,
                            Err(why) if self.failures_in_a_row >= self.model.max_errors => {
                                let count = self.failures_in_a_row;
                                let message =
                                    format_args!("tools have failed {count} times in a row; the last, `{name}`: {why}");
                                return Err(self
                                    .model
                                    .failure((atoms::UNAVAILABLE, "consecutive_tool_errors"), message));
                            }
                            Err(why) => (format!("Error: {why}").into(), format!("Error: {why}").into()),
                        };
                        let (id, is_error) = (call.id.as_str().into(), self.failures_in_a_row > 0);
                        results.push(Part::ToolResult { id, parts: vec![Part::Text(text)], is_error });
                        (_, *is_announced) = (calls.pop_front(), false);
                        object! { "type": "tool_result", "name": name, "result": result }
                    }
                }
                (State::Done(..) | State::Calling { .. }, _) => return Ok(Poll::Ready(None)),
            };
            run.note_chunk();
            return Ok(Poll::Ready(Some(chunk)));
        }
    }

    fn after(&mut self, run: &Run<'_>, mut reply: Reply) -> Result<State> {
        self.replies += 1;
        self.input_tokens += reply.input_tokens;
        self.output_tokens += reply.output_tokens;
        for (position, call) in reply.calls.iter_mut().enumerate().filter(|(_, call)| call.id.is_empty()) {
            call.id = format!("{}{}_{position}", super::protocols::OWN_ID, self.replies);
        }
        if reply.calls.is_empty() || self.tools.is_none() {
            (reply.input_tokens, reply.output_tokens) = (self.input_tokens, self.output_tokens);
            let mut result = cast::dict(reply.result(run, &self.model, &self.turns[..self.prompt_length]));
            self.tools.iter().for_each(|_| result.insert("turns", self.replies.into()));
            let shortfall = (reply.ending != Ending::Whole).then(|| reply.shortfall(&self.model).message().into());
            return Ok(State::Done(result.into(), shortfall));
        }
        // The arguments of its last call may be only the start of what was meant.
        if reply.ending != Ending::Whole {
            return Err(reply.shortfall(&self.model));
        }
        if self.replies >= self.model.max_turns {
            let message = format_args!("the model still calls tools in turn {}, which is the last", self.replies);
            return Err(self.model.invalid("max_turns_exceeded", message));
        }
        self.turns.push(reply.turn(run));
        Ok(State::Calling { calls: reply.calls.into(), is_announced: false, results: Vec::new() })
    }
}
