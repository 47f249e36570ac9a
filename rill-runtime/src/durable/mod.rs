//! Runs that outlive their process. Needs the feature `durable`, and for a [`Journal`] the feature `journal`.
//!
//! A host with the ability `durable` gets a function `durable` for each script. A journal runs what that gives under an
//! id, and stores the result of each effect before the script goes on. Started again, the run replays to where it was.
//!
//! ```ignore
//! let (journal, script) = (Journal::open("runs.db")?, refund::durable(&app, Options::new()));
//! if let Progress::Suspended(waiting) = journal.start("order-17", &script, input).await? {
//!     // Days later, in any process:
//!     journal.answer(&waiting.questions[0].id, true).await?;
//!     journal.resume("order-17", &script).await?;
//! }
//! ```

mod calls;
mod documents;
mod engine;
mod forks;
#[cfg(feature = "journal")]
mod journal;
mod question;
mod script;
mod streams;
mod timers;

#[cfg(feature = "journal")]
pub use journal::{Journal, Progress, RunStatus, RunSummary, Waiting};
pub use question::Question;
pub use script::Durable;

/// What generated code calls, and what drives a run on another engine.
#[doc(hidden)]
pub mod __private {
    pub use super::calls::*;
    pub use super::engine::Engine;
    pub use super::forks::*;
    pub use super::question::ask;
    #[cfg(all(feature = "journal", any(feature = "system", feature = "triggers")))]
    pub(crate) use super::script::Core;
    pub use super::script::{Body, Durable, input, named};
    pub use super::streams::*;
    pub use super::timers::{limited, sleep};
    pub use crate::ledger::{Entry, digest, effect_of};
}
