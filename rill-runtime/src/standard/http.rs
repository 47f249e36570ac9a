//! `http::get` and `http::post`, which give outcomes: a network is expected to fail.

use std::sync::LazyLock;
use std::time::Duration;

use reqwest::header::CONTENT_TYPE;
use reqwest::{Client, Method, RequestBuilder, Response};

use super::input::salvage;
use super::perform;
use crate::encoding::decode;
use crate::error::{Error, Result};
use crate::ops::cast::{expect_dict, expect_number, expect_text};
use crate::ops::value::{dict_of, json};
use crate::ops::{options, outcome};
use crate::run::Run;
use crate::{Code, Dict, Limits, Str, Value};

static CLIENT: LazyLock<std::result::Result<Client, Str>> = LazyLock::new(|| {
    let client: reqwest::ClientBuilder = Client::builder().user_agent(concat!("rillc/", env!("CARGO_PKG_VERSION")));
    client.connect_timeout(Duration::from_secs(30)).build().map_err(reason)
});

/// `http::get`
pub async fn get(run: &Run<'_>, url: &str, options: &Value) -> Result<Value> {
    send(run, request(Method::GET, url, options, None)?).await
}

/// `http::post`. A `body` that is no string is sent as JSON.
pub async fn post(run: &Run<'_>, url: &str, body: &Value, options: &Value) -> Result<Value> {
    let (text, media_type): (Str, &str) = match body {
        Value::String(text) => (text.clone(), "text/plain; charset=utf-8"),
        _ => (json(run, body)?, "application/json"),
    };
    send(run, request(Method::POST, url, options, Some(media_type))?.body(String::from(text))).await
}

fn request(method: Method, url: &str, options: &Value, media_type: Option<&str>) -> Result<RequestBuilder> {
    let [headers, timeout]: [Option<&Value>; 2] = options::read(options, ["headers", "timeout"], "a request")?;
    let client: &Client =
        CLIENT.as_ref().map_err(|why| Error::new(Code::HostFailed, format_args!("cannot use HTTP: {why}")))?;
    let mut request: RequestBuilder = client.request(method, url);
    let headers: Dict =
        headers.map(|all| expect_dict(all.clone(), "the option `headers`")).transpose()?.unwrap_or_default();
    for (name, value) in headers.iter() {
        request = request.header(name.as_str(), expect_text(value, "a header")?.as_str());
    }
    if let Some(media_type) = media_type.filter(|_| !headers.iter().any(|(name, _)| CONTENT_TYPE == name.as_str())) {
        request = request.header(CONTENT_TYPE, media_type);
    }
    if let Some(seconds) = timeout.map(|timeout| expect_number(timeout, "the option `timeout`")).transpose()? {
        request = request.timeout(crate::run::asynchronous::duration(seconds)?);
    }
    Ok(request)
}

async fn send(run: &Run<'_>, request: RequestBuilder) -> Result<Value> {
    let answer: Result<std::result::Result<Value, Str>> = perform(run, receive(request, run.limits())).await?;
    Ok(outcome::to_value(answer.unwrap_or_else(|timeout| Err(timeout.message().into()))))
}

async fn receive(request: RequestBuilder, limits: &Limits) -> std::result::Result<Value, Str> {
    let mut response: Response = request.send().await.map_err(reason)?;
    let mut body: Vec<u8> = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(reason)? {
        limits.check_string(body.len() + chunk.len()).map_err(|error| Str::from(error.message()))?;
        body.extend_from_slice(&chunk);
    }
    let header = |name: &reqwest::header::HeaderName| {
        let values = response.headers().get_all(name).iter().map(|value| String::from_utf8_lossy(value.as_bytes()));
        (name.to_string(), Value::from(Vec::from_iter(values).join(", ")))
    };
    Ok(dict_of([
        ("status", u32::from(response.status().as_u16()).into()),
        ("headers", response.headers().keys().map(header).collect::<Dict>().into()),
        ("body", decode(&body).map_or_else(|fault| salvage(fault, &body), Str::from).into()),
        ("url", response.url().as_str().into()),
    ]))
}

/// The innermost cause says the most, and leaves out the URL, which may hold a secret.
fn reason(error: reqwest::Error) -> Str {
    let error: reqwest::Error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default().into()
}
