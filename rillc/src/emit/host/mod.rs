//! What an application's own code sees of the scripts that it embeds.

mod durable;
mod embedded;
mod interface;
mod library;
mod needs;
mod registry;
mod snapshots;
mod stepper;
mod traits;

pub use self::library::Library;
pub(crate) use self::library::library;
