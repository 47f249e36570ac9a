//! What generated code calls, under the name `rt`. None of it is a stable interface: generated
//! code checks that it meets the runtime of the compiler that wrote it.

pub use std::convert::Infallible;
pub use std::sync::LazyLock;
pub use std::time::Instant;

#[cfg(feature = "processes")]
pub use crate::Registry;
#[cfg(feature = "triggers")]
pub use crate::Store;
pub use crate::boundary::projection::reads as projection;
#[cfg(feature = "serde")]
pub use crate::boundary::serde;
#[cfg(feature = "async")]
pub use crate::boundary::stream;
pub use crate::boundary::unread::{Unread, unwrap_or_clone};
pub use crate::boundary::{Steps, convert as boundary};
#[cfg(feature = "durable")]
pub use crate::durable::__private as durable;
pub use crate::encoding::{Undecodable, decode};
pub use crate::error::{Locate, Result, Source, atoms};
pub use crate::executable::{Project, Script, Start, inputs, main, open_result};
pub use crate::library::{time, vector};
pub use crate::mounts::public as mounts;
pub use crate::ops::call::Call;
pub use crate::ops::interpolate::Text;
pub use crate::ops::iterate::{Collector, Expansion, Turns};
pub use crate::ops::{
    access, call, cast, control, conversion, dict, flow, gather, halt, iterate, json, lazy, list, maybe, missing,
    notation, number, outcome, reflection, schema, sequence, slice, strict, text, types, value, whole,
};
#[cfg(feature = "regex")]
pub use crate::pattern::{Pattern, methods as pattern};
#[cfg(feature = "processes")]
pub use crate::registry::process_module as process;
#[cfg(feature = "triggers")]
pub use crate::registry::triggers::{Source as TriggerSource, triggers_module as triggers};
pub use crate::replies::functions as replies;
#[cfg(feature = "yaml")]
pub use crate::replies::yaml;
#[cfg(feature = "async")]
pub use crate::run::asynchronous::{self, Boxed};
pub use crate::run::depth::reenter;
pub use crate::run::{Depth, Run};
#[cfg(feature = "source")]
pub use crate::source::files as source_files;
#[cfg(feature = "exec")]
pub use crate::standard::exec::exec;
#[cfg(feature = "fs")]
pub use crate::standard::fs;
#[cfg(feature = "fs_mounts")]
pub use crate::standard::fs_mounts;
#[cfg(feature = "http")]
pub use crate::standard::http;
#[cfg(feature = "system")]
pub use crate::standard::input::stdin;
#[cfg(feature = "models")]
pub use crate::standard::models;
#[cfg(feature = "snapshots")]
pub use crate::stored::snapshot::Outline;
#[cfg(feature = "testing")]
pub use crate::testing::public as testing;
pub use crate::value::print::write_key;
pub use crate::value::{
    Cell, Field, Function, Gap, Identity, Node, Notes, Parameter, Piped, Place, Program, Range, Shape, Signature,
    deeper,
};
pub use crate::{
    Closure, Code, Context, Dict, Error, Invalid, Kind, List, Location, Options, Step, Str, Tuple, Type, Value,
};

/// The `core:` modules.
pub mod core {
    #[cfg(feature = "csv")]
    pub use crate::library::csv;
    pub use crate::library::{dict, list, math, string};
}

/// The options of a run that is given none. A constant lets the optimiser drop every check of them.
pub const DEFAULT_OPTIONS: &Options = &Options::new();

/// What stands for a value that is wholly known at compile time, such as a type.
#[derive(Clone, Copy)]
pub struct Known;

/// The runtime's version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Whether this is the runtime that a compiler of `version` emits code for.
pub const fn is_version(version: &str) -> bool {
    version.as_bytes().eq_ignore_ascii_case(VERSION.as_bytes())
}
