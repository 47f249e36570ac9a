//! The functions that act on the run: logging, failing and stopping.

use std::convert::Infallible;
use std::io::Write;

use crate::error::{Error, Result};
use crate::run::Run;
use crate::{Code, Ending, Value};

/// `log`
pub fn log(run: &Run<'_>, value: &Value) -> Result<()> {
    match &run.options.log {
        Some(log) => log(&run.release(value.clone())),
        // A closed standard error is no reason to fail the script.
        None => _ = writeln!(std::io::stderr().lock(), "{}", super::value::to_text(run, value)?),
    }
    Ok(())
}

/// `error`
pub fn error(message: &Value) -> Result<Infallible> {
    Err(Error::ending(Ending::Error, message.clone()))
}

/// `assert`
#[inline]
pub fn assert(holds: bool, message: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(Code::AssertionFailed, message)) }
}

/// An `assert` whose condition is false.
#[cold]
pub fn failed_assertion(message: &str) -> Result<Infallible> {
    Err(Error::new(Code::AssertionFailed, message))
}

/// `stop`
pub fn stop(value: Value) -> Result<Infallible> {
    Err(Error::ending(Ending::Stop, value))
}

/// A fault that the compiler foresaw on a path that it could not prove is taken.
pub fn fail(code: Code, message: &str, atom: Option<&'static str>) -> Result<Value> {
    Err(atom.into_iter().fold(Error::new(code, message), Error::caught_as))
}

/// The error after code that inference found never to finish.
#[cold]
pub fn unreachable() -> Error {
    Error::new(Code::Internal, "reached code that the compiler took to be unreachable")
}

/// A literal that was too large to emit as code.
pub fn data(json: &'static str) -> Value {
    super::json::parse_literal(json)
}

/// A top-level variable that an earlier statement has captured.
#[inline]
pub fn kept<T>(variable: Option<T>) -> Result<T> {
    variable.ok_or_else(unreachable)
}

/// The error for an import that names nothing the host has, by whether it knows the scheme.
pub fn no_module(id: &str, knows_scheme: bool) -> Result<Infallible> {
    let id = crate::value::print::abridged(&id.into(), 100);
    Err(match knows_scheme {
        true => {
            Error::new(Code::UnknownModule, format_args!("there is no module `{id}` among those that the host lists"))
        }
        false => Error::new(Code::UnknownScheme, format_args!("the host has no scheme for the module `{id}`")),
    })
}
