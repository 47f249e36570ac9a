//! Waits that go on while no process does. Each stores when it ends, and then that it has.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use crate::Code;
use crate::error::Result;
use crate::ledger::{self, Fork, Ledger, Time, Want, effect};
use crate::run::{Run, asynchronous};

/// The stored end of a `timeout` that has no time left.
const PAST: f64 = 0.0;

async fn wake_at(run: &Run<'_>, ledger: &std::sync::Arc<Ledger>, want: Want) -> Result<()> {
    ledger.ticket("core:wake", None, |_| want).outcome(run).await.map(drop)
}

/// `sleep`
pub async fn sleep(run: &Run<'_>, seconds: f64) -> Result<()> {
    let length = (asynchronous::duration(seconds)?.as_secs_f64() * 1000.0).ceil();
    let Some(ledger) = run.ledger() else { return asynchronous::sleep(seconds).await };
    let end = effect(run, "core:sleep", async { Ok(ledger::now() as f64 + length) }).await?;
    wake_at(run, ledger, Want::Timer(end as Time)).await
}

/// As [`Run::limited`]. Only a stored timer ends the `body`, so that a replay ends it at the same point.
pub async fn limited<T>(run: &Run<'_>, body: impl Future<Output = Result<T>>) -> Result<T> {
    let (Some(ledger), Some(limit)) = (run.ledger(), run.time_limit()) else { return run.limited(body).await };
    let stored_end = || async {
        let left = limit.left_by_script();
        Ok(if left > 0.0 { ledger::now() as f64 + left.ceil() } else { PAST })
    };
    let mut end = effect(run, "core:timeout", stored_end()).await?;
    let fork = Fork::new(run);
    let mut timer = pin!(fork.strand(1, async move {
        while end != PAST {
            wake_at(run, ledger, Want::Limit(end as Time)).await?;
            end = if limit.is_idle() { effect(run, "core:timeout", stored_end()).await? } else { PAST };
        }
        Result::Ok(())
    }));
    let (mut body, mut deliveries) = (pin!(fork.strand(0, body)), None);
    let mut has_overrun = false;
    poll_fn(|context| {
        if let Poll::Ready(ended) = timer.as_mut().poll(context) {
            return Poll::Ready(ended.and_then(|()| Err(limit.expired())));
        }
        if has_overrun {
            return Poll::Pending;
        }
        // The run's own clock stops a body that is busy for all of its time.
        if deliveries.replace(ledger.deliveries()) != deliveries {
            limit.renew();
        }
        match body.as_mut().poll(context) {
            Poll::Ready(Err(error)) if error.code() == Code::Timeout && limit.left().is_zero() => {
                has_overrun = true;
                Poll::Pending
            }
            polled => polled,
        }
    })
    .await
}
