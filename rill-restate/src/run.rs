//! The handler `run`.
//!
//! Restate wants each `run` awaited before the next begins. So a `run` is not one call, but the wait for whichever calls
//! finish next, and its result has their entries. The others stay in flight, and a replay needs only the entries, in order.

use std::collections::BTreeMap;
use std::pin::{Pin, pin};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use futures_channel::oneshot;
use futures_util::future::{Either, select};
use restate_sdk::context::DurableFuture;
use restate_sdk::endpoint::ContextInternal;
use restate_sdk::errors::{HandlerResult, TerminalError};
use rill_runtime::__private::durable::{Engine, Entry};
use rill_runtime::{Code, Error, Value};

use crate::questions::{self, Open};
use crate::{json_of, terminal};

type Notice<'a, T> = Pin<Box<dyn DurableFuture<Output = Result<T, TerminalError>> + Send + 'a>>;

struct Run<'a> {
    context: &'a ContextInternal,
    engine: Engine<'a>,
    open: Vec<Open>,
    /// What Restate has been asked for: promises by their names, and timers by their ends.
    promises: BTreeMap<String, Notice<'a, Vec<u8>>>,
    timers: BTreeMap<i64, Notice<'a, ()>>,
    /// The SDK's future of a promise borrows its name.
    names: &'a boxcar::Vec<String>,
}

pub(crate) async fn run(context: &ContextInternal, engine: Engine<'_>) -> HandlerResult<Value> {
    let names = &boxcar::Vec::new();
    let mut run = Run { context, engine, names, open: Vec::new(), promises: BTreeMap::new(), timers: BTreeMap::new() };
    run.engine.settle().await;
    loop {
        // A run that is retried must not have changed its state where the next attempt will not.
        if let Some(Err(error)) = run.engine.result().filter(|result| result.as_ref().is_err_and(is_passing)) {
            return Err(error.clone().into());
        }
        run.publish()?;
        match run.engine.result() {
            Some(result) => return result.clone().map_err(|error| terminal(500, error)),
            None if run.engine.has_work() => run.work().await?,
            None => run.wait().await?,
        }
    }
}

/// Whether another worker, or this one after a deploy, may get past an `error`.
fn is_passing(error: &Error) -> bool {
    matches!(error.code(), Code::Aborted | Code::StoredRefused | Code::StoredMalformed)
}

impl Run<'_> {
    fn publish(&mut self) -> HandlerResult<()> {
        let asked = self.engine.questions();
        if asked.iter().map(|own| &own.id).eq(self.open.iter().map(|own| &own.question.id)) {
            return Ok(());
        }
        let misfits: BTreeMap<String, u32> = self.open.drain(..).map(|own| (own.question.id, own.misfits)).collect();
        let open = |question: rill_runtime::durable::Question| Open {
            misfits: misfits.get(&question.id).copied().unwrap_or(0),
            question,
        };
        self.open = asked.into_iter().map(open).collect();
        questions::publish(self.context, self.open.iter())
    }

    /// Has the next entries stored, or gets them from the journal.
    async fn work(&mut self) -> HandlerResult<()> {
        let ((start, started), (finish, finished)) = (oneshot::channel::<()>(), oneshot::channel::<Vec<u8>>());
        let mut stored = pin!(self.context.run(|| async {
            let _ = start.send(());
            Ok(finished.await?)
        }));
        let journaled: Vec<u8> = match select(stored.as_mut(), started).await {
            Either::Left((journaled, _)) => journaled?,
            Either::Right((Err(oneshot::Canceled), _)) => stored.await?,
            Either::Right((Ok(()), _)) => {
                let mut entries: Vec<Entry> = self.engine.work(None).await;
                let _ = finish.send(self.engine.documents(&mut entries).await.join("\n").into_bytes());
                self.engine.alongside(stored).await?;
                self.deliver(&entries, false).await;
                return Ok(());
            }
        };
        let documents = std::str::from_utf8(&journaled)?.lines();
        let entries: Vec<Entry> = documents.map(|document| self.engine.entry(document)).collect::<Result<_, _>>()?;
        self.deliver(&entries, true).await;
        Ok(())
    }

    async fn deliver(&mut self, entries: &[Entry], are_old: bool) {
        for entry in entries {
            self.engine.deliver(entry, are_old).await;
        }
    }

    /// Waits for an answer or the next timer. Meanwhile Restate can suspend the handler.
    async fn wait(&mut self) -> HandlerResult<()> {
        let (context, names, until) = (self.context, self.names, self.engine.next_timer());
        let mut handles = Vec::new();
        for promise in self.open.iter().map(Open::promise) {
            let promised = |name: &String| Box::pin(context.promise::<Vec<u8>>(&names[names.push(name.clone())])) as _;
            handles.push(self.promises.entry(promise).or_insert_with_key(promised).handle());
        }
        if let Some(until) = until {
            let end = UNIX_EPOCH + Duration::from_millis(until.max(0).unsigned_abs());
            let left = end.duration_since(SystemTime::now()).unwrap_or_default();
            handles.push(self.timers.entry(until).or_insert_with(|| Box::pin(context.sleep(left))).handle());
        }
        if handles.is_empty() {
            return Err(terminal(500, "the script waits for nothing that could come"));
        }
        let Some(open) = self.open.get_mut(context.select(handles).await?) else {
            let until = until.unwrap_or_default();
            if let Some(timer) = self.timers.remove(&until) {
                timer.await?;
            }
            self.deliver(&self.engine.timers(until), false).await;
            return Ok(());
        };
        let Some(promise) = self.promises.remove(&open.promise()) else { return Ok(()) };
        let answer = json_of(&promise.await?)?;
        match self.engine.answered(&open.question.id, answer) {
            Some(Ok(entry)) => self.deliver(&[entry], false).await,
            _ => {
                open.misfits += 1;
                questions::publish(context, self.open.iter())?;
            }
        }
        Ok(())
    }
}
