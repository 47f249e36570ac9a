//! Why a run fails, and where.

mod atom_error;
pub mod atoms;
mod code;
mod ending;
mod location;

use std::fmt;

pub use atom_error::AtomError;
pub use code::Code;
pub use ending::Ending;
pub use location::{Location, Source};

use crate::value::Cause;
use crate::value::print::{Bound, Unprintable};
use crate::{Atom, HostError, Invalid, Str, Value};

/// The result of anything that a script does.
pub type Result<T> = std::result::Result<T, Error>;

/// The atom and the kind of an extension's failure.
#[cfg(any(feature = "models", feature = "fs_mounts"))]
pub(crate) type Class = (&'static str, &'static str);

/// Endless recursion would otherwise leave tens of thousands of frames in one error.
const MOST_FRAMES: usize = 32;

/// Why a run failed.
///
/// `{}` shows the code, the message and the place in one line; `{:#}` and `{:?}` add the calls.
/// If a host function failed, its own error is the [`source`](std::error::Error::source).
#[derive(Clone)]
pub struct Error(Box<Inner>);

#[derive(Clone)]
struct Inner {
    code: Code,
    message: String,
    location: Option<Location>,
    calls: Vec<Frame>,
    omitted_calls: usize,
    /// Whether a `guard` had caught it, and where its invalid value was then used.
    reuse: Option<Option<Location>>,
    source: Option<Cause>,
    /// What a `guard` knows it by, if not by its code.
    atom: Option<Str>,
    /// The host's function or the extension that has failed.
    provider: Str,
    /// An extension's own word for the failure.
    kind: Str,
    /// The value of a `stop` or an `error` on its way to the top of the run. `stop` unwinds as an
    /// error does, and is told apart there.
    ending: Option<(Ending, Value)>,
}

/// One call that was in progress when a run failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    callee: &'static str,
    location: Location,
}

impl Frame {
    /// What was called, as the script writes it.
    pub fn callee(&self) -> &'static str {
        self.callee
    }

    /// Where it was called.
    pub fn location(&self) -> Location {
        self.location
    }
}

impl Error {
    /// The kind of fault.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// What went wrong, without the code or the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the script it went wrong. A fault in an input or the output has no place.
    pub fn location(&self) -> Option<Location> {
        self.0.location
    }

    /// The calls in progress, innermost first: at most 32 of them.
    pub fn calls(&self) -> &[Frame] {
        &self.0.calls
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn new(code: Code, message: impl fmt::Display) -> Self {
        Error(Box::new(Inner {
            code,
            message: message.to_string(),
            location: None,
            calls: Vec::new(),
            omitted_calls: 0,
            reuse: None,
            source: None,
            atom: None,
            provider: Str::new(),
            kind: Str::new(),
            ending: None,
        }))
    }

    #[cold]
    pub(crate) fn type_error(message: impl fmt::Display) -> Self {
        Error::new(Code::TypeError, message)
    }

    #[cold]
    pub(crate) fn limit(message: impl fmt::Display) -> Self {
        Error::new(Code::LimitExceeded, message)
    }

    pub(crate) fn out_of_memory(bound: usize) -> Self {
        Error::limit(format_args!("the run would hold more than {bound} bytes of memory"))
    }

    /// A script's error that a host function passes on stays itself.
    #[cold]
    pub(crate) fn from_host(function: &str, source: HostError) -> Self {
        match source.downcast::<Error>() {
            Ok(own) => *own,
            Err(source) => {
                let mut error = Error::new(Code::HostFailed, format_args!("{function} failed: {source}"));
                error.0.provider = function.into();
                error.caused_by(source)
            }
        }
    }

    /// The failure of an extension, which is its `provider`.
    #[cfg(any(feature = "models", feature = "fs_mounts"))]
    #[cold]
    pub(crate) fn of_extension(provider: &'static str, (atom, kind): Class, message: impl fmt::Display) -> Self {
        let mut error = Error::new(Code::HostFailed, message).caught_as(atom);
        (error.0.provider, error.0.kind) = (Str::from_static(provider), Str::from_static(kind));
        error
    }

    /// This error with one of the [`atoms`].
    #[cold]
    pub(crate) fn caught_as(mut self, atom: &'static str) -> Self {
        self.0.atom = Some(Str::from_static(atom));
        self
    }

    /// This error with what a script could tell of one that was stored.
    #[cfg(feature = "durable")]
    pub(crate) fn classed(mut self, atom: Str, provider: Str, kind: Str) -> Self {
        (self.0.atom, self.0.provider, self.0.kind) = (Some(atom), provider, kind);
        self
    }

    #[cold]
    pub(crate) fn invalid_input(message: impl fmt::Display) -> Self {
        Error::type_error(message).caught_as(atoms::INVALID_INPUT)
    }

    pub(crate) fn provider(&self) -> &Str {
        &self.0.provider
    }

    pub(crate) fn kind(&self) -> &Str {
        &self.0.kind
    }

    /// What a script's `guard` knows it by. Without one, it is never caught.
    pub fn atom(&self) -> Option<Atom> {
        let name = self.0.atom.clone().unwrap_or(Str::from_static(match self.code() {
            Code::TypeError => atoms::OPERAND,
            Code::UndefinedVariable => atoms::NO_VARIABLE,
            Code::UndefinedFunction => atoms::NO_FUNCTION,
            Code::UndefinedMethod => atoms::NO_METHOD,
            Code::InvalidPattern => atoms::INVALID_INPUT,
            Code::UnknownScheme => atoms::NO_SCHEME,
            Code::UnknownModule => atoms::NO_MODULE,
            Code::Timeout => atoms::TIMEOUT,
            Code::HostFailed | Code::FailedOutcome => atoms::HOST,
            _ => atoms::UNCAUGHT,
        }));
        let of_host = self.0.source.as_deref().filter(|_| name == atoms::HOST).and_then(|own| atom_error::atom_of(own));
        (name != atoms::UNCAUGHT).then(|| Atom::of(of_host.unwrap_or(name)))
    }

    pub(crate) fn caused_by(mut self, source: HostError) -> Self {
        self.0.source = Some(source.into());
        self
    }

    /// An error with a script's `message`. If that is the text of a host's error, that error is its source.
    #[cold]
    pub(crate) fn raised(code: Code, message: &Value) -> Self {
        let mut error = Error::new(code, message);
        error.0.source = if let Value::String(text) = message { text.cause() } else { None };
        error
    }

    /// What `stop` or `error` unwinds with.
    pub(crate) fn ending(ending: Ending, value: Value) -> Self {
        let mut error = match ending {
            Ending::Stop => Error::new(Code::Aborted, "the script stopped"),
            Ending::Error => Error::raised(Code::ErrorRaised, &value),
        };
        error.0.ending = Some((ending, value));
        error
    }

    /// Whether it ends the run, whoever has called what failed.
    pub(crate) fn is_final(&self) -> bool {
        matches!(self.code(), Code::Aborted | Code::Internal | Code::AutoException)
    }

    /// The value of a `stop`, or else the error. The host's `terminator` can replace the value of either.
    pub(crate) fn conclude(mut self, terminator: Option<&dyn Fn(Ending, Value) -> Result<Value>>) -> Result<Value> {
        match (self.0.ending.take(), terminator) {
            (Some((Ending::Stop, value)), None) => Ok(value),
            (Some((ending, value)), Some(terminator)) => match terminator(ending, value) {
                Ok(value) if ending == Ending::Stop => Ok(value),
                Ok(message) => {
                    self.0.message = message.to_string();
                    Err(self)
                }
                Err(failure) => Err(self.0.location.into_iter().fold(failure, Error::located)),
            },
            _ => Err(self),
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn located(mut self, location: Location) -> Self {
        self.0.location.get_or_insert(location);
        self.0.reuse = self.0.reuse.map(|used| used.or(Some(location)));
        self
    }

    #[cold]
    #[inline(never)]
    fn in_call(mut self, callee: &'static str, location: Location) -> Self {
        match self.0.location {
            None => self.0.location = Some(location),
            Some(_) if self.0.calls.len() < MOST_FRAMES => self.0.calls.push(Frame { callee, location }),
            Some(_) => self.0.omitted_calls += 1,
        }
        self
    }

    /// One line for each call, with repeats of the same call folded.
    pub(crate) fn write_calls(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        for repeats in self.0.calls.chunk_by(|a, b| a == b) {
            write!(out, "\n  in {}, called at {}", repeats[0].callee, repeats[0].location)?;
            if repeats.len() > 1 {
                write!(out, " ({} times)", repeats.len())?;
            }
        }
        if self.0.omitted_calls > 0 {
            write!(out, "\n  and {} more calls", self.0.omitted_calls)?;
        }
        match self.0.reuse {
            Some(Some(place)) => write!(out, "\n  this was caught, but its invalid value is used at {place}"),
            Some(None) => write!(out, "\n  this was caught, but its invalid value is in the result"),
            None => Ok(()),
        }
    }
}

/// The failure that a `guard` had caught.
impl From<&Invalid> for Error {
    #[cold]
    fn from(invalid: &Invalid) -> Self {
        let caught = invalid.0.cause.as_ref().and_then(|cause| cause.downcast_ref::<Error>());
        let reused = |caught: &Error| Error(Box::new(Inner { reuse: Some(None), ..*caught.0.clone() }));
        caught.map(reused).unwrap_or_else(|| {
            let source = AtomError::new(invalid.code().name(), invalid.message());
            Error::new(Code::HostFailed, invalid.message()).caused_by(source.into())
        })
    }
}

impl From<Unprintable> for Error {
    #[cold]
    fn from(reason: Unprintable) -> Self {
        match reason {
            Unprintable::TooLong(Bound { bytes, is_of_memory: true }) => Error::out_of_memory(bytes),
            Unprintable::TooLong(Bound { bytes, .. }) => {
                Error::limit(format_args!("the string would be longer than {bytes} bytes"))
            }
            Unprintable::NotFinite(number) => {
                Error::invalid_input(format_args!("cannot serialize {} to JSON", Value::Number(number)))
            }
            Unprintable::Closure => Error::invalid_input("Cannot serialize closure to JSON"),
            Unprintable::Stream => {
                Error::type_error("the result has a stream inside it; `()` gives a stream's own result")
            }
            Unprintable::Invalid(invalid) => Error::from(&invalid),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.0.location {
            write!(formatter, "{location}: ")?;
        }
        write!(formatter, "{}: {}", self.0.code, self.0.message)?;
        if formatter.alternate() { self.write_calls(formatter) } else { Ok(()) }
    }
}

// `main` and `unwrap` print errors with `Debug`, so it is the readable form too.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self:#}")
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// Ties an error to the script. Operations fail without a place; the generated code adds it.
pub trait Locate {
    /// Sets the error's place, unless it has one.
    fn at(self, source: &'static Source, line: u32, column: u32) -> Self;

    /// Adds a call to the error's chain.
    fn called(self, callee: &'static str, source: &'static Source, line: u32, column: u32) -> Self;
}

impl<T> Locate for Result<T> {
    #[inline(always)]
    fn at(self, source: &'static Source, line: u32, column: u32) -> Self {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(located(error, source, line, column)),
        }
    }

    #[inline(always)]
    fn called(self, callee: &'static str, source: &'static Source, line: u32, column: u32) -> Self {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(in_call(error, callee, source, line, column)),
        }
    }
}

#[cold]
#[inline(never)]
fn located(error: Error, source: &'static Source, line: u32, column: u32) -> Error {
    error.located(source.at(line, column))
}

#[cold]
#[inline(never)]
fn in_call(error: Error, callee: &'static str, source: &'static Source, line: u32, column: u32) -> Error {
    error.in_call(callee, source.at(line, column))
}
