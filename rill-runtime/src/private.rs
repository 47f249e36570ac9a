//! What generated code calls, under the name `rt`. None of it is a stable interface: generated
//! code checks that it meets the runtime of the compiler that wrote it.

pub use std::convert::Infallible;
pub use std::sync::LazyLock;

pub use crate::error::{Locate, Result};
pub use crate::executable::{Argument, Script, inputs, main};
pub use crate::location::Source;
pub use crate::ops::call::Call;
pub use crate::ops::interpolate::Text;
pub use crate::ops::iterate::{Collector, Expansion, Range, Turns};
pub use crate::ops::{access, call, cast, control, dict, iterate, list, number, schema, slice, text, types, value};
#[cfg(feature = "regex")]
pub use crate::pattern::{Pattern, methods as pattern};
pub use crate::replies::functions as replies;
#[cfg(feature = "yaml")]
pub use crate::replies::yaml;
pub use crate::run::{Cell, Depth, Run};
#[cfg(feature = "source")]
pub use crate::source::FILES as SOURCE_FILES;
pub use crate::value::print::write_literal;
pub use crate::value::{Field, Function, Parameter, Piped, Program, Shape, Signature};
pub use crate::{Closure, Code, Dict, Error, Kind, List, Options, Str, Tuple, Type, Value};

/// What stands for a value that is wholly known at compile time, such as a type.
#[derive(Clone, Copy)]
pub struct Known;

/// The runtime's version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Whether this is the runtime that a compiler of `version` emits code for.
pub const fn is_version(version: &str) -> bool {
    version.as_bytes().eq_ignore_ascii_case(VERSION.as_bytes())
}
