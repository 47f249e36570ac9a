//! What a host sees of a run, and the values that cross between them.

pub mod boundary;
mod context;
mod ending;
mod event;
#[cfg(feature = "serde")]
pub mod serde;
mod step;

pub use context::Context;
pub use ending::Ending;
pub use event::Event;
#[cfg(feature = "tracing")]
pub use event::trace;
#[cfg(feature = "snapshots")]
pub(crate) use step::Status;
pub use step::{Step, Steps};
