//! Runs a durable rill script as a [Restate](https://restate.dev) workflow.
//!
//! ```ignore
//! let workflow = rill_restate::workflow("Refund", refund::durable(Arc::new(app), Options::new()))?;
//! HttpServer::new(Endpoint::builder().bind(workflow).build()).serve(rill_restate::listen(address)?).await;
//! ```
//!
//! | Handler | Takes | Gives |
//! |---|---|---|
//! | `run` | an object of the script's inputs | its result |
//! | `waiting` | | `{"questions": [{"id", "function", "arguments", "answer"}]}` |
//! | `answer` | `{"question": id, "answer": …}` | `null` |

mod questions;
mod run;

use std::net::SocketAddr;
use std::sync::Arc;

use restate_sdk::endpoint::ContextInternal;
use restate_sdk::errors::{HandlerError, TerminalError};
use restate_sdk::service::macro_support::{ServiceBoxFuture, service_definition};
use restate_sdk::service::{Service, ServiceDefinition};
use rill_runtime::__private::durable::Engine;
use rill_runtime::durable::Durable;
use rill_runtime::{Dict, HostError, Value};
use serde_json::json;
use tokio::net::{TcpListener, TcpSocket};

struct Workflow<I, O>(Arc<Durable<'static, I, O>>);

/// The workflow of this `name` that runs a `script`. Its key is the id of a run.
///
/// # Errors
///
/// If Restate takes no service of that name.
pub fn workflow<I: 'static, O: 'static>(
    name: &str,
    script: Durable<'static, I, O>,
) -> Result<ServiceDefinition, HostError> {
    let handler = |name: &str, ty: &str| {
        let (input, output) =
            (json!({"required": false, "contentType": "*/*"}), json!({"contentType": "application/json"}));
        json!({"name": name, "ty": ty, "input": input, "output": output})
    };
    let handlers = [handler("run", "WORKFLOW"), handler("waiting", "SHARED"), handler("answer", "SHARED")];
    let discovery = serde_json::from_value(json!({"name": name, "ty": "WORKFLOW", "handlers": handlers}))
        .map_err(|error| format!("Restate takes no workflow named {name:?}: {error}"))?;
    Ok(service_definition(Workflow(Arc::new(script)), discovery))
}

/// A listener whose connections send at once. On the SDK's own, an entry of a few hundred bytes waits 40 ms for an
/// acknowledgement of TCP's. It needs a tokio runtime.
///
/// # Errors
///
/// If the `address` cannot be bound.
pub fn listen(address: SocketAddr) -> std::io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.set_nodelay(true)?;
    socket.bind(address)?;
    socket.listen(1024)
}

impl<I: 'static, O: 'static> Service for Workflow<I, O> {
    type Future = ServiceBoxFuture;

    fn handle(&self, context: ContextInternal) -> ServiceBoxFuture {
        let script = Arc::clone(&self.0);
        Box::pin(async move {
            let (body, metadata) = context.input::<Vec<u8>>().await;
            let reply = async {
                let result = match context.handler_name() {
                    "run" => {
                        let name = format!("{}\n{}", metadata.key, metadata.invocation_id);
                        run::run(&context, Engine::new(&script, &name, object(&body)?)).await?
                    }
                    "waiting" => questions::waiting(&context).await?,
                    "answer" => questions::answer(&context, &object(&body)?).await?,
                    other => return Err(terminal(404, format_args!("there is no handler `{other}`"))),
                };
                Engine::write_json(&result).map(String::into_bytes).map_err(|error| terminal(500, error))
            };
            context.handle_handler_result(reply.await);
            context.end();
            Ok(())
        })
    }
}

/// An error that Restate does not retry.
fn terminal(status: u16, error: impl std::fmt::Display) -> HandlerError {
    TerminalError::new_with_code(status, error.to_string()).into()
}

fn json_of(bytes: &[u8]) -> Result<Value, HandlerError> {
    let text = std::str::from_utf8(bytes).map_err(|_| terminal(400, "the body is not UTF-8"))?;
    Engine::read_json(text).map_err(|error| terminal(400, error))
}

/// The object in a request's `body`, which may be left out.
fn object(body: &[u8]) -> Result<Value, HandlerError> {
    let value = if body.trim_ascii().is_empty() { Dict::new().into() } else { json_of(body)? };
    if value.as_dict().is_some() { Ok(value) } else { Err(terminal(400, "the body is no JSON object")) }
}
