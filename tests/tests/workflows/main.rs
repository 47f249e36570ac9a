//! Projections, outcomes, processes, triggers and snapshots.

mod declarations;
mod edition;
mod edits;
mod interruptions;
mod kept_data;
mod outcomes;
mod processes;
mod projections;
mod snapshots;
mod triggers;

use std::path::{Path, PathBuf};

use tokio::time::Instant;

/// The result, and the whole seconds that it took on tokio's paused clock.
async fn timed<T>(work: impl Future<Output = T>) -> (T, u64) {
    let start = Instant::now();
    (work.await, start.elapsed().as_secs())
}

fn json(text: &str) -> rill_runtime::Value {
    serde_json::from_str(text).unwrap()
}

/// What a released version has stored. These files never change; a new format adds its own.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}
