//! The server, and what each provider would send.

use std::io::{BufReader, Write};
use std::sync::{Arc, Mutex};

use rill_runtime::Options;
use serde_json::{Value, json};

use crate::server::{self, Request};
use crate::{App, ask};

pub const KEY: &str = "sk-very-secret";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Provider {
    Chat,
    Responses,
    Anthropic,
    Gemini,
}

pub const PROVIDERS: [Provider; 4] = [Provider::Chat, Provider::Responses, Provider::Anthropic, Provider::Gemini];

/// What is written to a connection, which is then closed.
#[derive(Clone)]
pub struct Answer {
    pub bytes: Vec<u8>,
    /// How many of them go into one packet.
    pub packet: usize,
    /// Whether it then stays silent until the client hangs up.
    pub stalls: bool,
}

pub fn raw(bytes: impl Into<Vec<u8>>) -> Answer {
    Answer { bytes: bytes.into(), packet: usize::MAX, stalls: false }
}

pub fn status(head: &str, body: Value) -> Answer {
    raw(server::response(&format!("{head}\nconnection: close"), body.to_string()))
}

pub fn events(all: &[Value]) -> Answer {
    let body: String = all
        .iter()
        .map(|own| format!("data: {}\r\n\r\n", own.as_str().map_or(own.to_string(), str::to_owned)))
        .collect();
    raw(format!("HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\nconnection: close\r\n\r\n{body}"))
}

pub struct Server {
    port: u16,
    pub requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    pub fn answering(answer: impl Fn(&Value) -> Answer + Send + Sync + 'static) -> Server {
        let requests: Arc<Mutex<Vec<Request>>> = Arc::default();
        let seen = requests.clone();
        let port = server::listen(move |stream| {
            stream.set_nodelay(true).unwrap();
            let mut stream = BufReader::new(stream);
            let Some(request) = server::read_request(&mut stream, 0) else { return };
            let body = serde_json::from_str(&request.body).unwrap();
            seen.lock().unwrap().push(request);
            let Answer { bytes, packet, stalls } = answer(&body);
            for piece in bytes.chunks(packet) {
                let _ = stream.get_mut().write_all(piece);
                std::thread::sleep(std::time::Duration::from_micros(50));
            }
            let _ = stalls.then(|| server::read_request(&mut stream, 0));
        });
        Server { port, requests }
    }

    /// It gives the last of the `answers` from then on.
    pub fn with(answers: impl IntoIterator<Item = Answer>) -> Server {
        let answers = Mutex::new(Vec::from_iter(answers));
        Server::answering(move |_| {
            let mut left = answers.lock().unwrap();
            if left.len() > 1 { left.remove(0) } else { left[0].clone() }
        })
    }

    pub fn options(&self, provider: Provider) -> Options {
        let (mount, url) = (format!("ai.{}", provider.name()), format!("http://127.0.0.1:{}/base/", self.port));
        Options::new().setting(&mount, "api_key", KEY).setting(&mount, "base_url", url)
    }

    pub fn bodies(&self) -> Vec<Value> {
        self.requests.lock().unwrap().iter().map(|request| serde_json::from_str(&request.body).unwrap()).collect()
    }

    pub async fn run(&self, provider: Provider, job: &str, prompt: Value) -> Value {
        run_with(&self.options(provider), provider, job, prompt).await
    }
}

pub async fn run_with(options: &Options, provider: Provider, job: &str, prompt: Value) -> Value {
    let input =
        ask::Input { provider: provider.name(), job: job.into(), prompt: serde_json::from_value(prompt).unwrap() };
    serde_json::from_str(&ask::run_with(&App, input, options).await.unwrap().to_string()).unwrap()
}

/// The atom and the kind of a `result` that is a failure.
pub fn class(result: &Value) -> String {
    let part = |key: &str| result[key].as_str().unwrap_or_else(|| panic!("no failure: {result}"));
    format!("{} {}", part("code"), part("kind"))
}

impl Provider {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn saying(self, pieces: &[&str]) -> Answer {
        events(&self.stream(pieces, &[], false))
    }

    pub fn calling(self, calls: &[(&str, &str)]) -> Answer {
        events(&self.stream(&["Wait."], calls, false))
    }

    /// The events of a reply of 3 tokens in and 5 out, with its text in `pieces`, and `calls` by name and arguments.
    pub fn stream(self, pieces: &[&str], calls: &[(&str, &str)], is_cut_off: bool) -> Vec<Value> {
        let mut all = Vec::new();
        let pick = |cut_off: &'static str, plain: &'static str| if is_cut_off { cut_off } else { plain };
        match self {
            Provider::Chat => {
                let delta = |delta: Value| json!({"id": "r1", "model": "m", "choices": [{"index": 0, "delta": delta}]});
                all.extend(pieces.iter().map(|text| delta(json!({"content": text}))));
                for (index, (name, _)) in calls.iter().enumerate() {
                    all.push(delta(json!({"tool_calls": [{"index": index, "id": format!("c{index}"), "function": {"name": name}}]})));
                }
                for half in 0..2 {
                    for (index, (_, arguments)) in calls.iter().enumerate() {
                        let part = <[&str; 2]>::from(arguments.split_at(arguments.len() / 2))[half];
                        all.push(delta(json!({"tool_calls": [{"index": index, "function": {"arguments": part}}]})));
                    }
                }
                all.push(json!({"choices": [{"delta": {}, "finish_reason": pick("length", "stop")}]}));
                all.extend([
                    json!({"choices": [], "usage": {"prompt_tokens": 3, "completion_tokens": 5}}),
                    json!("[DONE]"),
                ]);
            }
            Provider::Responses => {
                all.extend(pieces.iter().map(|text| json!({"type": "response.output_text.delta", "delta": text})));
                let mut output = vec![
                    json!({"type": "reasoning", "id": "signed", "summary": []}),
                    json!({"type": "message", "content": [{"type": "output_text", "text": pieces.concat()}]}),
                ];
                for (index, (name, arguments)) in calls.iter().enumerate() {
                    output.push(json!({"type": "function_call", "call_id": format!("c{index}"), "name": name, "arguments": arguments}));
                }
                let (status, usage) = (pick("incomplete", "completed"), json!({"input_tokens": 3, "output_tokens": 5}));
                let details = json!(is_cut_off.then(|| json!({"reason": "max_output_tokens"})));
                let response = json!({"id": "r1", "model": "m", "status": status, "output": output, "usage": usage, "incomplete_details": details});
                all.push(json!({"type": format!("response.{status}"), "response": response}));
            }
            Provider::Anthropic => {
                all.push(json!({"type": "message_start", "message": {"id": "r1", "model": "m", "usage": {"input_tokens": 3}}}));
                let mut block = |start: Value, deltas: Vec<Value>| {
                    all.push(json!({"type": "content_block_start", "content_block": start}));
                    all.extend(deltas.into_iter().map(|delta| json!({"type": "content_block_delta", "delta": delta})));
                    all.extend([json!({"type": "ping"}), json!({"type": "content_block_stop"})]);
                };
                block(
                    json!({"type": "thinking", "thinking": ""}),
                    vec![json!({"thinking": "Hm."}), json!({"signature": "signed"})],
                );
                block(json!({"type": "text", "text": ""}), pieces.iter().map(|text| json!({"text": text})).collect());
                for (index, (name, arguments)) in calls.iter().enumerate() {
                    let halves = <[&str; 2]>::from(arguments.split_at(arguments.len() / 2))
                        .map(|part| json!({"partial_json": part}));
                    block(
                        json!({"type": "tool_use", "id": format!("c{index}"), "name": name, "input": {}}),
                        halves.into(),
                    );
                }
                let delta = json!({"stop_reason": pick("max_tokens", "end_turn")});
                all.extend([
                    json!({"type": "message_delta", "delta": delta, "usage": {"output_tokens": 5}}),
                    json!({"type": "message_stop"}),
                ]);
            }
            Provider::Gemini => {
                let part = |part: Value| json!({"responseId": "r1", "modelVersion": "m", "candidates": [{"content": {"parts": [part]}}]});
                all.extend(pieces.iter().map(|text| part(json!({"text": text}))));
                for (name, arguments) in calls {
                    let args = serde_json::from_str(arguments).unwrap_or(json!([]));
                    all.push(part(json!({"functionCall": {"name": name, "args": args}, "thoughtSignature": "signed"})));
                }
                let usage = json!({"promptTokenCount": 3, "candidatesTokenCount": 4, "thoughtsTokenCount": 1});
                all.push(json!({"candidates": [{"finishReason": pick("MAX_TOKENS", "STOP")}], "usageMetadata": usage}));
            }
        }
        all
    }

    /// A reply that is no stream.
    pub fn whole(self, text: &str) -> Answer {
        let body = match self {
            Provider::Chat => json!({"choices": [{"message": {"content": text}, "finish_reason": "stop"}]}),
            Provider::Responses => self.stream(&[text], &[], false)[1]["response"].clone(),
            Provider::Anthropic => json!({"content": [{"type": "text", "text": text}], "stop_reason": "end_turn"}),
            Provider::Gemini => {
                json!({"candidates": [{"content": {"parts": [{"text": text}]}, "finishReason": "STOP"}]})
            }
        };
        status("200 OK", body)
    }
}
