//! Failures as values: catching them, asking about them, and raising them again.

use super::cast::mismatch;
use crate::error::{Code, Error, Location, Result};
use crate::run::Run;
use crate::value::{Atom, Invalid, Kind, List, Status, Str, Value, dict_of};

/// `#NAME`
pub fn atom(name: &'static str) -> Value {
    Atom::of(Str::from_static(name)).into()
}

/// What a `guard` at this `place` makes of an `error` with one of the `atoms`, or with any if none are given.
/// A `retry` has made so many `attempts`.
#[cold]
pub fn catch(run: &Run<'_>, error: Error, atoms: &[&str], attempts: f64, place: Location) -> Result<Invalid> {
    /// Each attempt has a frame, but a retry can make any number.
    const MOST_FRAMES: usize = 1000;
    let Some(code) = error.atom().filter(|own| atoms.is_empty() || atoms.contains(&own.name())) else {
        return Err(error);
    };
    // The end of the run, or of a `timeout` around the guard, is not for it to catch.
    if let Err(ending) = run.checkpoint() {
        return Err(if ending.message() == error.message() { error } else { ending });
    }
    let frame = |kind: &str, place: Location, function: &str| {
        let site = format!("{}:{}", place.file(), place.line());
        dict_of([("kind", kind.into()), ("site", site.into()), ("fn", function.into())])
    };
    let provider = error.provider().clone();
    let origin =
        frame(if provider.is_empty() { "access" } else { "host" }, error.location().unwrap_or(place), &provider);
    let caught = frame("guard-caught", place, if attempts > 0.0 { "retry" } else { "guard" });
    let trace: List = [origin].into_iter().chain(vec![caught; (attempts as usize).clamp(1, MOST_FRAMES)]).collect();
    let message = match std::error::Error::source(&error).filter(|_| !provider.is_empty()) {
        Some(own) => own.to_string().into(),
        None => error.message().into(),
    };
    let provider = if provider.is_empty() { Str::from_static("runtime") } else { provider };
    let kind = error.kind().clone();
    Ok(Invalid::new(Status { code, message, provider, kind, trace, cause: Some(std::sync::Arc::new(error)) }))
}

/// Runs the `body` of a `guard`.
#[inline(always)]
pub fn attempt<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    body()
}

/// What takes a `break` or a `return` out of a `guard` or a `timeout`.
#[cold]
pub fn leaving() -> Error {
    Error::new(Code::Internal, "a jump has missed its label")
}

/// `value`, if it has one of the `kinds` that its `user` has `wanted`. An invalid one is its own failure.
#[inline]
pub fn require(value: Value, kinds: &[Kind], atom: &'static str, user: &str, wanted: &str) -> Result<Value> {
    match value {
        _ if kinds.contains(&value.kind()) => Ok(value),
        Value::Invalid(invalid) => Err((&invalid).into()),
        _ => Err(mismatch(user, wanted, &value).caught_as(atom)),
    }
}

/// `value`, unless it is invalid.
#[inline]
pub fn valid(value: Value) -> Result<Value> {
    if let Value::Invalid(invalid) = &value { Err(invalid.into()) } else { Ok(value) }
}

fn status(value: &Value) -> Option<&Status> {
    if let Value::Invalid(invalid) = value { Some(&invalid.0) } else { None }
}

/// `.!code`
pub fn code(value: &Value) -> Value {
    status(value).map_or_else(|| atom("ok"), |status| status.code.clone().into())
}

/// `.!message`
pub fn message(value: &Value) -> Str {
    status(value).map(|status| status.message.clone()).unwrap_or_default()
}

/// `.!provider`
pub fn provider(value: &Value) -> Str {
    status(value).map(|status| status.provider.clone()).unwrap_or_default()
}

/// `.!kind`
pub fn kind(value: &Value) -> Str {
    status(value).map(|status| status.kind.clone()).unwrap_or_default()
}

/// `.!trace`
pub fn trace(value: &Value) -> List {
    status(value).map(|status| status.trace.clone()).unwrap_or_default()
}

/// Logs the `value` of a statement at this `place` that nothing reads, if it is a failure that fs-local has returned.
pub fn unread(run: &Run<'_>, value: &Value, place: Location) -> Result<()> {
    let Some(status) = status(value).filter(|own| !own.kind.is_empty()) else { return Ok(()) };
    super::control::log(run, &format!("warning: {place}: nothing reads this failure: {}", status.message).into())
}

/// `value`, unless `??` replaces it.
#[inline]
pub fn filled(value: Value) -> Option<Value> {
    let can_be_vacant =
        matches!(value, Value::String(_) | Value::List(_) | Value::Dict(_) | Value::Tuple(_) | Value::Invalid(_));
    (!can_be_vacant || value.is_truthy()).then_some(value)
}
