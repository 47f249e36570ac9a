//! Bodies that overlap, each with places of its own.

use std::future::poll_fn;
use std::task::Poll;

use crate::List;
use crate::error::Result;
pub use crate::ledger::Fork;
use crate::run::{Run, asynchronous};

/// As [`asynchronous::map`].
pub async fn map<T, R, F: Future<Output = Result<R>>>(
    run: &Run<'_>,
    items: impl ExactSizeIterator<Item = T>,
    limit: f64,
    body: impl Fn(T) -> F,
) -> Result<List<R>> {
    let fork = Fork::new(run);
    asynchronous::map(run, items.enumerate(), limit, |(index, item)| fork.strand(index, body(item))).await
}

/// As [`asynchronous::filter`].
pub async fn filter<T, F: Future<Output = Result<bool>>>(
    run: &Run<'_>,
    items: impl ExactSizeIterator<Item = T> + Clone,
    limit: f64,
    body: impl Fn(T) -> F,
) -> Result<List<T>> {
    let verdicts = map(run, items.clone(), limit, body).await?;
    Ok(items.zip(&verdicts).filter_map(|(item, is_kept)| is_kept.then_some(item)).collect())
}

/// The pause of a busy loop. The engine must be able to tell it from a wait, so it wakes itself at once, and the
/// engine gives the executor its turn.
pub async fn yield_now(run: &Run<'_>) {
    if run.ledger().is_none() {
        return asynchronous::yield_now().await;
    }
    let mut has_yielded = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
