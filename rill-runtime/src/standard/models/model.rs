//! One mount of a provider, with its settings.

use std::fmt::Display;
use std::time::Duration;

use reqwest::Url;
use reqwest::header::{CONTENT_TYPE, HeaderMap, HeaderValue};

use super::exchange::{Exchange, Read};
use super::protocols::{Ask, Protocol};
use super::transport::Request;
use crate::error::{Class, Error, Result, atoms};
use crate::mounts::Mount;
use crate::mounts::settings::Package;
use crate::run::Run;
use crate::value::print::{Json, Printer, abridged};
use crate::{Code, Dict, Str, Value};

/// That of the providers' own clients.
const DEFAULT_TIMEOUT_MS: f64 = 600_000.0;
/// A shorter one is a stand-in such as `ollama`, which a message may well have as a word.
const SHORTEST_SECRET: usize = 7;
const LONGEST_MESSAGE: usize = 1000;

pub(super) struct Model {
    mount: Str,
    pub package: Package,
    key: Str,
    pub name: Str,
    pub temperature: Option<f64>,
    pub max_tokens: f64,
    pub system: Str,
    pub embed_model: Str,
    /// Empty for the provider's own.
    pub base_url: Str,
    pub max_retries: u32,
    timeout: Duration,
    pub max_turns: u32,
    pub max_errors: u32,
    pub extra: Dict,
}

impl Model {
    pub fn open(run: &Run<'_>, mount: &str) -> Result<Model> {
        let Mount { name: mount, package, settings } = Mount::open(run.options, mount)?;
        let text = |key: &str| settings.get(key).cloned().map(crate::ops::cast::string).unwrap_or_default();
        let number = |key: &str| settings.get(key).and_then(Value::as_number);
        Ok(Model {
            mount,
            package,
            key: text("api_key"),
            name: text("model"),
            temperature: number("temperature"),
            max_tokens: number("max_tokens").unwrap_or(if package == Package::Gemini { 8192.0 } else { 4096.0 }),
            system: text("system"),
            embed_model: text("embed_model"),
            base_url: text("base_url"),
            max_retries: number("max_retries").map_or(2, |count| count as u32),
            timeout: Duration::from_millis(number("timeout").unwrap_or(DEFAULT_TIMEOUT_MS) as u64),
            max_turns: number("max_turns").map_or(u32::MAX, |count| count as u32),
            max_errors: number("max_errors").map_or(3, |count| count as u32),
            extra: settings.get("extra").and_then(Value::as_dict).cloned().unwrap_or_default(),
        })
    }

    /// A server may say the key back, so it is taken out of every message.
    pub fn failure(&self, class: Class, message: impl Display) -> Error {
        let message = format!("{}: {message}", self.mount);
        let message = if self.key.len() < SHORTEST_SECRET { message } else { message.replace(&*self.key, "[api_key]") };
        Error::of_extension(self.package.name(), class, abridged(&message.into(), LONGEST_MESSAGE))
    }

    /// The failure of a call that is wrong in itself.
    pub fn invalid(&self, kind: &'static str, message: impl Display) -> Error {
        self.failure((atoms::INVALID_INPUT, kind), message)
    }

    /// The exchange for the next turn of a conversation.
    pub fn ask(&self, run: &Run<'_>, ask: &Ask<'_>) -> Result<Exchange> {
        let Protocol { request, read_event, read_whole } = Protocol::of(self);
        let (path, body) = request(self, ask)?;
        self.post(run, &path, &body, read_event, read_whole)
    }

    pub fn post(
        &self,
        run: &Run<'_>,
        path: &str,
        body: &Value,
        read_event: Read,
        read_whole: Read,
    ) -> Result<Exchange> {
        let mut text = String::new();
        Printer::within(&mut text, run.limits().string_bound(), Json::Output).json(body)?;
        let (body, most_bytes) = (text.into_bytes().into_boxed_slice().into(), run.limits().longest_string());
        let request =
            Request { url: self.url(path)?, headers: self.headers()?, body, timeout: self.timeout, most_bytes };
        Ok(Exchange::new(request, read_event, read_whole))
    }

    /// `base_url` may have a query, and the provider's version or none.
    fn url(&self, path: &str) -> Result<Url> {
        let (own, version) = match self.package {
            Package::Anthropic => ("https://api.anthropic.com", "/v1"),
            Package::Gemini => ("https://generativelanguage.googleapis.com", "/v1beta"),
            _ => ("https://api.openai.com/v1", ""),
        };
        let base = Url::parse(if self.base_url.is_empty() { own } else { &self.base_url });
        let mut url =
            base.map_err(|why| Error::new(Code::InvalidConfig, format_args!("`base_url` is no URL: {why}")))?;
        let ((path, query), start) = (path.split_once('?').unwrap_or((path, "")), url.path().trim_end_matches('/'));
        let version = if start.ends_with(version) || start.ends_with("/v1") { "" } else { version };
        url.set_path(&[start, version, path].concat());
        let query = Vec::from_iter([url.query().unwrap_or_default(), query].into_iter().filter(|own| !own.is_empty()))
            .join("&");
        url.set_query(super::json::filled(&query));
        Ok(url)
    }

    fn headers(&self) -> Result<HeaderMap> {
        let mut headers = HeaderMap::from_iter([(CONTENT_TYPE, HeaderValue::from_static("application/json"))]);
        let (name, scheme) = match self.package {
            Package::Anthropic => ("x-api-key", ""),
            Package::Gemini => ("x-goog-api-key", ""),
            _ => ("authorization", "Bearer "),
        };
        // The settings' check has let only printable ASCII pass.
        let mut key =
            HeaderValue::try_from([scheme, &self.key].concat()).map_err(|_| crate::ops::control::unreachable())?;
        key.set_sensitive(true);
        headers.insert(name, key);
        if self.package == Package::Anthropic {
            headers.insert("anthropic-version", HeaderValue::from_static("2023-06-01"));
        }
        Ok(headers)
    }
}
