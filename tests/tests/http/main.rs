//! `http::get` and `http::post`, against servers on loopback.

mod bodies;
mod client;
mod proxies;
mod redirects;
mod server;
mod tls;

use std::process::Command;
use std::{env, thread};

use rill_runtime::Options;
use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};

rill_macros::include_rill! {
    mod request = "scripts/request.rill";
    input { url: String, options: String, is_post: bool, body: String }
    abilities { net }
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

/// The outcome of a request, which is a POST if it has a `body`.
async fn send(url: &str, body: Option<&str>, options: Value, run: &Options) -> Value {
    let (is_post, body) = (body.is_some(), body.unwrap_or_default().to_owned());
    let input = request::Input { url: url.to_owned(), options: options.to_string(), is_post, body };
    serde_json::from_str(&request::run_with(&(), input, run).await.unwrap()).unwrap()
}

fn fetch(url: &str, body: Option<&str>, options: Value) -> Value {
    runtime().block_on(send(url, body, options, &Options::new()))
}

/// The body of a response, or the error of a failed outcome.
fn body_of(outcome: &Value) -> Result<String, String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    if outcome["ok"] == true { Ok(text(&outcome["value"]["body"])) } else { Err(text(&outcome["error"])) }
}

fn get(url: &str) -> Result<String, String> {
    body_of(&fetch(url, None, json!({})))
}

/// Whether this process was started by [`rerun`].
fn is_rerun() -> bool {
    env::var_os("RILLC_TEST_RERUN").is_some()
}

/// Runs the current test in a process that has these `variables`, and no other that names a proxy.
fn rerun(variables: &[(&str, &str)]) {
    let mut command = Command::new(env::current_exe().unwrap());
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().to_lowercase().ends_with("_proxy")) {
        command.env_remove(name);
    }
    command.args(["--exact", thread::current().name().unwrap()]).env("RILLC_TEST_RERUN", "1");
    let output = command.envs(variables.iter().copied()).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains(" 1 passed"), "with {variables:?}: {printed}");
}

/// Runs a `test` where no proxy can take its requests off this machine.
fn without_proxies(test: impl FnOnce()) {
    if is_rerun() { test() } else { rerun(&[]) }
}

/// The request that [`server::echo`] was sent.
fn echoed(outcome: &Value) -> Value {
    serde_json::from_str(&body_of(outcome).unwrap()).unwrap()
}
