//! `rillc lsp`: the language server.
//!
//! One thread does all the work. It takes every message that has come, and only then checks the documents that those
//! have made stale, so a burst of keystrokes costs one check. When nothing comes, it looks whether a file on disk has
//! changed, and adds the warnings that take long to find.

mod diagnostics;
mod documents;
mod hosts;
mod requests;
mod transport;

use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams};
use serde_json::{Value, json};

use self::diagnostics::Checked;
use self::documents::{Documents, Encoding};
use self::hosts::Host;

const LOOK_EVERY: Duration = Duration::from_millis(500);

#[derive(Default, PartialEq)]
enum Stage {
    #[default]
    New,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    documents: Documents,
    /// How each open script is built.
    hosts: HashMap<PathBuf, Host>,
    /// The open scripts whose diagnostics are up to date.
    checked: HashMap<PathBuf, Checked>,
    /// Those that show a warning which only the second stage of a check finds.
    warned_late: HashSet<PathBuf>,
}

pub fn serve() -> ExitCode {
    let (messages, mut server) = (transport::listen(), Server::default());
    loop {
        let first = match messages.recv_timeout(LOOK_EVERY) {
            Ok(message) => Some(message),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => return ExitCode::FAILURE,
        };
        let is_idle = first.is_none();
        if is_idle {
            server.look_at_disk();
        }
        for message in first.into_iter().chain(messages.try_iter()) {
            match message {
                Message::Request(request) => transport::send(server.respond(request)),
                Message::Notification(Notification { method, .. }) if method == "exit" => {
                    return ExitCode::from(u8::from(server.stage != Stage::ShutDown));
                }
                Message::Notification(own) if server.stage == Stage::Serving => _ = survive(|| server.take(own)),
                Message::Notification(_) | Message::Response(_) => {}
            }
        }
        server.publish(is_idle);
    }
}

/// A fault of the compiler's must not take the editor's help with it.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = match (&self.stage, method.as_str()) {
            (Stage::New, "initialize") => Ok(self.initialize(&params)),
            (Stage::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".to_owned())),
            (Stage::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) => survive(|| self.answer(&method, params))
                .unwrap_or_else(|| Err((ErrorCode::InternalError, "this is a bug in rillc".to_owned()))),
        };
        match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let offered = params["capabilities"]["general"]["positionEncodings"].as_array().into_iter().flatten();
        self.documents.encoding = offered.filter_map(|name| Encoding::named(name.as_str()?)).next().unwrap_or_default();
        self.stage = Stage::Serving;
        json!({
            "serverInfo": { "name": "rillc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.documents.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "hoverProvider": true,
                "completionProvider": { "triggerCharacters": ["$", ".", "<"] },
                "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "documentSymbolProvider": true,
                "inlayHintProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            },
        })
    }

    fn take(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let changed = match method.as_str() {
            "textDocument/didOpen" => {
                self.documents.open(serde_json::from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document)
            }
            "textDocument/didChange" => {
                self.documents.change(serde_json::from_value::<DidChangeTextDocumentParams>(params).ok()?)?
            }
            "textDocument/didClose" => {
                let uri = serde_json::from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document.uri;
                let path = self.documents.close(&uri);
                self.hosts.remove(&path);
                diagnostics::send(&uri, None, Vec::new());
                path
            }
            _ => {
                self.look_at_disk();
                return None;
            }
        };
        self.hosts.retain(|path, host| *path == changed || !host.depends_on(&changed));
        self.checked
            .retain(|path, checked| *path != changed && !checked.stamps.has(&changed) && self.hosts.contains_key(path));
        Some(())
    }

    fn look_at_disk(&mut self) {
        self.hosts.retain(|_, host| !host.stamps.are_stale());
        self.checked.retain(|path, checked| !checked.stamps.are_stale() && self.hosts.contains_key(path));
    }
}
