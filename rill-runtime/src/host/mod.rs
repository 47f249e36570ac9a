//! What a host sees of a run, and the values that cross between them.

pub mod boundary;
mod context;
mod event;
#[cfg(feature = "serde")]
pub mod serde;
mod step;

pub use context::Context;
pub use event::Event;
#[cfg(feature = "tracing")]
pub use event::trace;
pub use step::{Step, Steps};
