//! The thread that has the connection. All that is waiting when it is free goes in one transaction, so runs share commits.
//!
//! On a fast disk, waking the two sides can take half as long as a commit. So while one run has the journal to itself and
//! commits are quick, each side looks for the other for a moment before it sleeps.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use futures_channel::oneshot;
use rusqlite::Transaction;

use crate::Code;
use crate::error::{Error, Result};
use crate::stored::sqlite::Database;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Write,
}

trait Job: Send {
    /// It may be done again, if its transaction has been rolled back.
    fn perform(&mut self, transaction: &Transaction<'_>) -> rusqlite::Result<()>;
    fn conclude(self: Box<Self>, committed: Result<()>);
}

struct Work<F, T> {
    work: F,
    result: Option<Result<T>>,
    reply: oneshot::Sender<Result<T>>,
}

impl<F: Fn(&Transaction<'_>) -> rusqlite::Result<Result<T>> + Send, T: Send> Job for Work<F, T> {
    fn perform(&mut self, transaction: &Transaction<'_>) -> rusqlite::Result<()> {
        (self.work)(transaction).map(|result| self.result = Some(result))
    }

    fn conclude(self: Box<Self>, committed: Result<()>) {
        let Work { result, reply, .. } = *self;
        let _ = reply.send(committed.and_then(|()| result.unwrap_or_else(|| Err(gone()))));
    }
}

const MOMENT: Duration = Duration::from_micros(400);

type Queued = (Access, Box<dyn Job>);

/// Dropping it waits until all that it was given is done.
pub(super) struct Writer {
    thread: Option<(Sender<Queued>, JoinHandle<()>)>,
    /// Whether the last transaction had one job and took less than a moment, and none has been submitted since.
    is_quick: Arc<AtomicBool>,
}

fn gone() -> Error {
    Error::new(Code::StoreFailed, "cannot use the journal: its thread has ended")
}

impl Writer {
    pub fn start(database: Database) -> std::io::Result<Writer> {
        let ((sender, receiver), is_quick) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let own = Arc::clone(&is_quick);
        let thread =
            std::thread::Builder::new().name("rill-journal".into()).spawn(move || serve(database, &receiver, &own))?;
        Ok(Writer { thread: Some((sender, thread)), is_quick })
    }

    /// Has some `work` done, whether or not its result is awaited. Its inner error must come before it writes anything.
    pub fn submit<T, F>(&self, access: Access, work: F) -> impl Future<Output = Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: Fn(&Transaction<'_>) -> rusqlite::Result<Result<T>> + Send + 'static,
    {
        let (reply, mut replied) = oneshot::channel();
        let since = self.is_quick.swap(false, Ordering::Relaxed).then(Instant::now);
        if let Some((sender, _)) = &self.thread {
            let _ = sender.send((access, Box::new(Work { work, result: None, reply })));
        }
        poll_fn(move |context| {
            let polled = Pin::new(&mut replied).poll(context);
            if polled.is_pending() && since.is_some_and(|since| since.elapsed() < MOMENT) {
                context.waker().wake_by_ref();
            }
            polled.map(|reply| reply.unwrap_or_else(|_| Err(gone())))
        })
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

fn next(queue: &Receiver<Queued>, is_quick: &AtomicBool) -> Option<Queued> {
    let since = Instant::now();
    while is_quick.load(Ordering::Relaxed) && since.elapsed() < MOMENT / 8 {
        std::thread::yield_now();
    }
    queue.recv().ok()
}

fn serve(mut database: Database, queue: &Receiver<Queued>, is_quick: &AtomicBool) {
    while let Some(first) = next(queue, is_quick) {
        let mut jobs: Vec<Queued> = [first].into_iter().chain(queue.try_iter()).collect();
        let (since, committed) = (Instant::now(), commit(&mut database, &mut jobs));
        is_quick.store(jobs.len() == 1 && since.elapsed() < MOMENT, Ordering::Relaxed);
        // One job's fault is not the others'.
        let is_shared = committed.is_err() && jobs.len() > 1 && !committed.as_ref().is_err_and(is_locked);
        for mut job in jobs {
            let own = if is_shared { commit(&mut database, std::slice::from_mut(&mut job)) } else { committed.clone() };
            job.1.conclude(own);
        }
    }
}

fn commit(database: &mut Database, jobs: &mut [Queued]) -> Result<()> {
    let writes = jobs.iter().any(|(access, _)| *access == Access::Write);
    let all = |transaction: &Transaction<'_>| jobs.iter_mut().try_for_each(|(_, job)| job.perform(transaction));
    if writes { database.transact(all) } else { database.read(all) }
}

fn is_locked(error: &Error) -> bool {
    let source = std::error::Error::source(error).and_then(|source| source.downcast_ref::<rusqlite::Error>());
    source.and_then(rusqlite::Error::sqlite_error_code) == Some(rusqlite::ErrorCode::DatabaseBusy)
}
