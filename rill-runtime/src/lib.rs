//! The runtime of rill scripts that `rillc` has compiled to Rust.
//!
//! An application meets only a few of its types: [`Error`] when a run fails, [`Options`] to
//! control a run, and [`Value`] where a script's data has no static type.

mod boundary;
#[cfg(feature = "durable")]
pub mod durable;
mod encoding;
mod error;
mod executable;
mod features;
#[cfg(feature = "durable")]
mod ledger;
mod library;
mod limits;
mod mounts;
mod ops;
#[cfg(feature = "regex")]
mod pattern;
#[cfg(feature = "processes")]
mod registry;
mod replies;
mod run;
#[cfg(feature = "source")]
mod source;
mod stack;
#[cfg(feature = "system")]
mod standard;
#[cfg(feature = "snapshots")]
mod stored;
mod sync;
#[cfg(feature = "testing")]
mod testing;
mod value;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use boundary::projection::{Part, Projected, Projection};
pub use boundary::{Context, Step};
pub use error::{AtomError, Code, Ending, Error, Frame, Location};
pub use limits::Limits;
#[cfg(feature = "triggers")]
pub use registry::triggers::{Delivered, Occurrence, Store, Subscription};
#[cfg(feature = "processes")]
pub use registry::{Process, Registry, Status, Wake};
#[cfg(feature = "tracing")]
pub use run::trace;
pub use run::{Event, Options};
#[cfg(feature = "tokio")]
pub use tokio_util::sync::CancellationToken;
pub use value::{
    Atom, BigInteger, Closure, Datetime, Dict, Duration, HostError, Invalid, Kind, List, Str, Tuple, Type, Value,
    Vector,
};
