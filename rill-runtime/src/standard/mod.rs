//! The standard host: files, programs, the network, models and standard input. All of it runs on tokio.

#[cfg(any(feature = "http", feature = "models"))]
mod client;
#[cfg(feature = "exec")]
pub mod exec;
#[cfg(feature = "fs")]
pub mod fs;
#[cfg(feature = "fs_mounts")]
pub mod fs_mounts;
#[cfg(feature = "http")]
pub mod http;
pub mod input;
#[cfg(feature = "models")]
pub mod models;
#[cfg(any(feature = "fs", feature = "fs_mounts"))]
mod name_pattern;

use std::sync::Arc;

use tokio::sync::Semaphore;

use crate::Code;
use crate::error::{Error, Result};
use crate::run::Run;

/// How many of these calls one run has in progress. A wide `map` would otherwise run out of file
/// descriptors, or start thousands of programs.
const MOST_AT_ONCE: usize = 64;

/// The turns of a run's calls.
#[derive(Clone)]
struct Turns(Arc<Semaphore>);

impl Default for Turns {
    fn default() -> Self {
        Turns(Arc::new(Semaphore::new(MOST_AT_ONCE)))
    }
}

fn current_runtime() -> Result<tokio::runtime::Handle> {
    tokio::runtime::Handle::try_current()
        .map_err(|_| Error::new(Code::HostFailed, "this function needs a tokio runtime, and none is running here"))
}

/// Makes a `call` when it is its turn. The inner error is that it has passed the run's `call_timeout`.
async fn perform<T>(run: &Run<'_>, call: impl Future<Output = T>) -> Result<Result<T>> {
    current_runtime()?;
    let turns = run.part(|turns: &mut Turns| turns.clone());
    let _turn = turns.0.acquire().await;
    run.checkpoint()?;
    let result = run.timed(call).await;
    // An interruption ends the run; only the call's own timeout may become an outcome.
    run.checkpoint()?;
    Ok(result)
}

/// Does some `work` with files, on a thread that may block.
#[cfg(any(feature = "fs", feature = "fs_mounts"))]
async fn blocking<T: Send + 'static>(run: &Run<'_>, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    use crate::value::memory::{self, Meter};
    let meter = memory::current();
    let work = move || {
        let _metering = meter.map(Meter::enter);
        work()
    };
    let done = perform(run, async { tokio::task::spawn_blocking(work).await }).await??;
    done.map_err(|error| cannot("use the file system", std::io::Error::other(error)))?
}

/// The error for what could not be done, such as "read notes.md".
fn cannot(what: impl std::fmt::Display, error: std::io::Error) -> Error {
    Error::new(Code::HostFailed, format_args!("cannot {what}: {error}")).caused_by(error.into())
}
