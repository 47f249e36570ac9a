//! Values as JSON that another process can read back, closures included.
//!
//! A document is flat. Wherever a value stands there is a short string, a number, a bool or
//! `{"ref": n}`, which names an entry of the document's `heap`. So sharing is kept, and no depth of
//! data makes the JSON deep. An entry refers only to earlier ones, except that a cell can hold any.
//!
//! What released versions wrote must stay readable: a change here is a new [`VERSION`] beside the old.
//! A document has the lowest version that can hold it, so that an earlier release can read it too.

mod decode;
mod encode;
mod scope;
pub(crate) mod snapshot;
#[cfg(any(feature = "sqlite", feature = "journal"))]
pub(crate) mod sqlite;
#[cfg(any(feature = "triggers", feature = "durable"))]
mod value;

pub(crate) use decode::Decoder;
#[cfg(feature = "durable")]
pub(crate) use decode::text;
pub(crate) use encode::Encoder;
#[cfg(any(feature = "triggers", feature = "durable"))]
pub(crate) use value::{decode_value, encode_value};

use crate::Code;
use crate::error::Error;
use crate::value::Program;

/// The second version adds the entries `blank` and `integer`, and the type `integer`. The third adds the values and
/// the types of the second edition.
const VERSION: u32 = 3;

#[cold]
pub(crate) fn malformed(what: impl std::fmt::Display) -> Error {
    Error::new(Code::StoredMalformed, what)
}

#[cold]
pub(crate) fn refused(why: impl std::fmt::Display) -> Error {
    Error::new(Code::StoredRefused, why)
}

/// A script's name in stored data: the stem of its file, so that the folder can move.
pub(crate) fn script_name(program: &Program) -> &'static str {
    std::path::Path::new(program.name).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
}
