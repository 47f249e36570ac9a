//! Why one attempt at a request has failed, and whether another may do better.

use std::fmt::Display;
use std::time::{Duration, SystemTime};

use reqwest::header::HeaderMap;

use super::json;
use crate::error::{Class, atoms};
use crate::value::print::abridged;
use crate::{Limits, Value};

pub(super) struct Fault {
    pub class: Class,
    pub message: String,
    pub is_passing: bool,
    /// How long the provider has asked to be left alone.
    pub pause: Option<Duration>,
}

impl Fault {
    fn new(class: Class, is_passing: bool, message: impl Display) -> Fault {
        Fault { class, message: message.to_string(), is_passing, pause: None }
    }

    pub fn unexpected(why: impl Display) -> Fault {
        Fault::new(
            (atoms::PROTOCOL, "unexpected_response_format"),
            false,
            format_args!("the reply cannot be read: {why}"),
        )
    }

    pub fn connection(message: impl Display) -> Fault {
        Fault::new((atoms::UNAVAILABLE, "connection_failed"), true, message)
    }

    pub fn timeout(after: Duration) -> Fault {
        Fault::new((atoms::TIMEOUT, "request_timeout"), true, format_args!("the server has sent nothing for {after:?}"))
    }

    fn of_status(status: u16, message: impl Display) -> Fault {
        let class = match status {
            400 | 413 | 422 => (atoms::INVALID_INPUT, "bad_request"),
            401 => (atoms::AUTH, "authentication_failed"),
            402 => (atoms::QUOTA_EXCEEDED, "quota_exceeded"),
            403 => (atoms::FORBIDDEN, "forbidden"),
            404 => (atoms::NOT_FOUND, "not_found"),
            408 => (atoms::TIMEOUT, "request_timeout"),
            429 => (atoms::RATE_LIMIT, "rate_limit_exceeded"),
            500.. => (atoms::UNAVAILABLE, "server_error"),
            _ => (atoms::UNAVAILABLE, "unknown_error"),
        };
        Fault::new(class, matches!(status, 408 | 409 | 429 | 500..), message)
    }

    /// A response from a `path` whose `status` is no success.
    pub fn of_response(path: &str, status: u16, headers: &HeaderMap, body: &str) -> Fault {
        let parsed = json::parse(&body.into(), &Limits::DEFAULT).unwrap_or_default();
        let whole = parsed.as_list().and_then(|items| items.first()).unwrap_or(&parsed);
        let error = whole.at("error").unwrap_or(whole);
        let said = match status {
            300..400 => "a redirect is not followed, since the key would go with it; set `base_url` to where it leads"
                .to_owned(),
            _ => words_of(error).unwrap_or_else(|| body.trim().to_owned()),
        };
        let colon = if said.is_empty() { "" } else { ": " };
        let place = if matches!(status, 404 | 405) { format!(" for {path}") } else { String::new() };
        let mut fault = Fault::of_status(status, format_args!("HTTP {status}{place}{colon}{said}")).in_view_of(error);

        let header = |name: &str| headers.get(name)?.to_str().ok().map(str::trim);
        let dated = || {
            Some(
                httpdate::parse_http_date(header("retry-after")?)
                    .ok()?
                    .duration_since(SystemTime::now())
                    .unwrap_or_default(),
            )
        };
        let asked = header("retry-after-ms").and_then(|text| Some(seconds(text)? / 1000));
        fault.pause = asked.or_else(|| seconds(header("retry-after")?)).or_else(dated).or(fault.pause);
        fault.is_passing =
            header("x-should-retry").and_then(|verdict| verdict.parse().ok()).unwrap_or(fault.is_passing);
        fault
    }

    /// An `error` in a response that had begun well.
    pub fn in_reply(error: &Value) -> Fault {
        let by_name = |key: &str| match error.at(key)?.as_str()? {
            "invalid_request_error" | "invalid_prompt" | "context_length_exceeded" | "request_too_large" => Some(400),
            "authentication_error" | "invalid_api_key" => Some(401),
            "billing_error" => Some(402),
            "permission_error" => Some(403),
            "not_found_error" | "model_not_found" => Some(404),
            "timeout_error" => Some(408),
            "rate_limit_error" | "rate_limit_exceeded" | "insufficient_quota" => Some(429),
            number => number.parse().ok(),
        };
        let status =
            error.number_at("code").map(|code| code as u16).or_else(|| by_name("code")).or_else(|| by_name("type"));
        let said = words_of(error).unwrap_or_else(|| abridged(error, 1 << 16));
        let status = status.filter(|status| (400..600).contains(status)).unwrap_or(500);
        Fault::of_status(status, format_args!("the reply has ended in an error: {said}")).in_view_of(error)
    }

    /// This with what only the body of an `error` tells.
    fn in_view_of(mut self, error: &Value) -> Fault {
        // No pause brings credit back.
        if ["code", "type"].iter().any(|key| error.text_at(key).is_ok_and(|code| code == "insufficient_quota")) {
            (self.class.1, self.is_passing) = ("quota_exceeded", false);
        }
        // Gemini has its pause here, and answers a wrong key with 400.
        for detail in error.items_at("details").unwrap_or_default() {
            self.pause =
                detail.text_at("retryDelay").ok().and_then(|delay| seconds(delay.strip_suffix('s')?)).or(self.pause);
            if detail.text_at("reason").is_ok_and(|reason| reason == "API_KEY_INVALID") {
                self.class = (atoms::AUTH, "authentication_failed");
            }
        }
        self
    }
}

fn words_of(error: &Value) -> Option<String> {
    let words = [error.at("message"), error.at("detail"), Some(error)].into_iter().flatten().find_map(Value::as_str);
    words.and_then(json::filled).map(str::to_owned)
}

fn seconds(text: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(text.parse().ok()?).ok()
}
