//! The clock of `rillc test`, which skips over sleeps.
//!
//! tokio's paused clock would also skip while a real program or server is awaited. This one moves only while something
//! sleeps, and only to the next alarm, so sleeps overlap and a `timeout` passes when it would have.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use super::asynchronous::yield_now;
use super::milliseconds;
use crate::sync::lock;

static IS_ON: AtomicBool = AtomicBool::new(false);
/// In milliseconds.
static SKIPPED: AtomicU64 = AtomicU64::new(0);
/// When each sleep and each `timeout` in progress ends, in [`milliseconds`].
static ALARMS: Mutex<Vec<u64>> = Mutex::new(Vec::new());

/// Sets the clock right, and lets it skip from now on.
pub(crate) fn start() {
    IS_ON.store(true, Ordering::Relaxed);
    SKIPPED.store(0, Ordering::Relaxed);
}

pub(crate) fn skipped() -> Duration {
    Duration::from_millis(SKIPPED.load(Ordering::Relaxed))
}

/// A time that the clock does not skip over.
pub(super) struct Alarm(u64);

impl Alarm {
    /// None, outside a test.
    pub fn after(length: Duration) -> Option<Alarm> {
        /// A century, so that no sum overflows.
        const LONGEST: u128 = 100 * 365 * 86_400_000;
        IS_ON.load(Ordering::Relaxed).then(|| {
            let at = milliseconds() as u64 + length.as_micros().div_ceil(1000).min(LONGEST) as u64;
            lock(&ALARMS).push(at);
            Alarm(at)
        })
    }

    pub async fn reach(self) {
        loop {
            // Whatever else can go on sets its alarms first.
            yield_now().await;
            let now = milliseconds() as u64;
            if now >= self.0 {
                return;
            }
            let next = lock(&ALARMS).iter().copied().min().unwrap_or(self.0);
            SKIPPED.fetch_add(next.saturating_sub(now), Ordering::Relaxed);
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        let mut alarms = lock(&ALARMS);
        if let Some(position) = alarms.iter().position(|at| *at == self.0) {
            alarms.swap_remove(position);
        }
    }
}
