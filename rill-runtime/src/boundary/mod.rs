//! What a host sees of a run, and the values that cross between them.

#[cfg(feature = "durable")]
mod call_note;
mod context;
pub mod convert;
pub mod projection;
#[cfg(feature = "serde")]
pub mod serde;
mod single;
mod step;
#[cfg(feature = "async")]
pub mod stream;
pub mod unread;

#[cfg(feature = "durable")]
pub use call_note::CallNote;
pub use context::Context;
#[cfg(feature = "snapshots")]
pub(crate) use step::Status;
pub use step::{Step, Steps};
