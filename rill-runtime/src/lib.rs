//! The runtime of rill scripts that `rillc` has compiled to Rust.
//!
//! An application meets only a few of its types: [`Error`] when a run fails, [`Options`] to
//! control a run, and [`Value`] where a script's data has no static type.

mod code;
mod error;
mod executable;
mod limits;
mod location;
mod ops;
mod options;
#[cfg(feature = "regex")]
mod pattern;
mod replies;
mod run;
#[cfg(feature = "source")]
mod source;
mod value;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use code::Code;
pub use error::{Error, Frame, HostError};
pub use limits::Limits;
pub use location::Location;
pub use options::Options;
pub use value::{Closure, Dict, Kind, List, Str, Tuple, Type, Value};
