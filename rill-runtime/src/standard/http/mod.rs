//! `http::get` and `http::post`, which give outcomes: a network is expected to fail.
//!
//! A request goes out through the runtime's `client`, along its `redirects`. The response's `body` is then a stream of
//! bytes without their compression, which these two functions read to the end and decode by its `charset`.

mod body;
mod charset;

mod redirects;

use std::time::Duration;

use reqwest::header::{CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue, SET_COOKIE};
use reqwest::{Client, Method, Request, Response};
use tokio::io::AsyncReadExt;

use super::client::{self, reason};
use super::perform;
use crate::error::Result;
use crate::ops::cast::{expect_dict, expect_number, expect_text};
use crate::ops::value::json;
use crate::ops::{options, outcome};
use crate::run::Run;
use crate::run::asynchronous::duration;
use crate::value::dict_of;
use crate::{Dict, Limits, Str, Value};

/// What a request gives, or why it has failed.
type Outcome<T> = std::result::Result<T, Str>;

const TIMED_OUT: &str = "operation timed out";

/// Far more than servers take, and far fewer than would make a `HeaderMap` panic.
const MOST_HEADERS: usize = 1000;

/// `http::get`
pub async fn get(run: &Run<'_>, url: &str, options: &Value) -> Result<Value> {
    Call::new(Method::GET, url, None, options)?.make(run).await
}

/// `http::post`. A `body` that is no string is sent as JSON.
pub async fn post(run: &Run<'_>, url: &str, body: &Value, options: &Value) -> Result<Value> {
    let content = match body {
        Value::String(text) if !body.is_null() => (text.clone(), "text/plain; charset=utf-8"),
        _ => (json(run, body)?, "application/json"),
    };
    Call::new(Method::POST, url, Some(content), options)?.make(run).await
}

/// A request as the script has put it.
struct Call<'a> {
    method: Method,
    url: &'a str,
    headers: Vec<(Str, Str)>,
    /// The body, and its media type unless the headers have one.
    content: Option<(Str, &'static str)>,
    timeout: Option<Duration>,
}

impl<'a> Call<'a> {
    fn new(method: Method, url: &'a str, content: Option<(Str, &'static str)>, options: &Value) -> Result<Self> {
        let [headers, timeout] = options::read(options, ["headers", "timeout"], "a request")?;
        let headers =
            headers.map(|all| expect_dict(all.clone(), "the option `headers`")).transpose()?.unwrap_or_default();
        let headers = headers.iter().map(|(name, value)| Ok((name.clone(), expect_text(value, "a header")?)));
        let timeout = timeout.map(|seconds| duration(expect_number(seconds, "the option `timeout`")?)).transpose()?;
        Ok(Call { method, url, headers: headers.collect::<Result<_>>()?, content, timeout })
    }

    async fn make(self, run: &Run<'_>) -> Result<Value> {
        let answer = async {
            let (client, timeout) = (client::current(false).await?, self.timeout);
            // The client's futures are large, and a `map` holds one for every item that waits its turn.
            let exchange = Box::pin(async move {
                let response = redirects::follow(&client, self.request(&client)?).await?;
                read(response, run.limits()).await
            });
            Result::Ok(match timeout {
                Some(timeout) => {
                    tokio::time::timeout(timeout, exchange).await.unwrap_or_else(|_| Err(TIMED_OUT.into()))
                }
                None => exchange.await,
            })
        };
        let answer = perform(run, answer).await?.unwrap_or_else(|timeout| Ok(Err(timeout.message().into())))?;
        Ok(outcome::to_value(answer))
    }

    fn request(self, client: &Client) -> Outcome<Request> {
        if self.headers.len() > MOST_HEADERS {
            return Err(format!("a request cannot have more than {MOST_HEADERS} headers").into());
        }
        // This moves a user and password in the URL to a header.
        let mut request = client.request(self.method, self.url).build().map_err(reason)?;
        for (name, value) in &self.headers {
            let invalid = |what: &str| Str::from(format!("the {what} of the header {:?} is not valid", name.as_str()));
            let name = HeaderName::try_from(name.as_str()).map_err(|_| invalid("name"))?;
            let value = HeaderValue::try_from(value.as_str()).map_err(|_| invalid("value"))?;
            request.headers_mut().append(name, value);
        }
        if let Some((text, media_type)) = self.content {
            request.headers_mut().entry(CONTENT_TYPE).or_insert(HeaderValue::from_static(media_type));
            *request.body_mut() = Some(String::from(text).into());
        }
        Ok(request)
    }
}

/// The whole of a `response`, as a script sees it.
async fn read(response: Response, limits: &Limits) -> Outcome<Value> {
    let (status, headers) = (u32::from(response.status().as_u16()), response.headers().clone());
    let url = Value::from(response.url().as_str());
    let within_limit = |bytes: usize| limits.check_string(bytes).map_err(|error| Str::from(error.message()));
    let mut bytes = Vec::new();
    let mut body = body::open(response).await?.take((limits.longest_string() as u64).saturating_add(1));
    body.read_to_end(&mut bytes).await.map_err(body::unreadable)?;
    within_limit(bytes.len())?;
    let content_type = headers.get_all(CONTENT_TYPE).iter().next_back().map(text_of).unwrap_or_default();
    let text = charset::decode(&bytes, &content_type)?;
    within_limit(text.len())?;
    Ok(dict_of([("status", status.into()), ("headers", joined(&headers).into()), ("body", text.into()), ("url", url)]))
}

/// One string for each name. Cookies have commas of their own, but no header has a line break.
fn joined(headers: &HeaderMap) -> Dict {
    let join = |name: &HeaderName| {
        let values = Vec::from_iter(headers.get_all(name).iter().map(text_of));
        (name.to_string(), Value::from(values.join(if name == SET_COOKIE { "\n" } else { ", " })))
    };
    headers.keys().map(join).collect()
}

/// UTF-8, or else Latin-1, which is what HTTP first had.
fn text_of(value: &HeaderValue) -> String {
    let bytes = value.as_bytes();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}
