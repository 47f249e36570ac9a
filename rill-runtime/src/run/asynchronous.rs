//! What a run needs once it can await. None of it depends on an executor: with the feature
//! `tokio`, timers use tokio's clock where there is one, and otherwise a thread of their own.

mod waits;

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use futures_util::future::FutureExt;
pub use futures_util::future::try_join as both;
use futures_util::lock::Mutex;

use self::waits::{Wait, Waits};
pub use super::concurrent::{filter, map};
use super::{Depth, Run, depth, starts_period};
use crate::error::{Error, Result};
use crate::{Code, stack};

/// How long a busy script keeps the executor's thread before it lets other tasks run.
pub(crate) const TIME_SLICE: Duration = Duration::from_millis(1);

/// Adding more to the present could overflow.
const LONGEST: Duration = Duration::from_secs(30 * 365 * 24 * 3600);

/// A future whose type is hidden, as that of a recursive function must be.
pub type Boxed<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + Send + 'a>>;

#[derive(Default)]
struct LastYield(Option<Instant>);

pub(crate) type Timer = Pin<Box<dyn Future<Output = ()> + Send>>;

fn timer(duration: Duration) -> Timer {
    #[cfg(feature = "tokio")]
    if tokio::runtime::Handle::try_current().is_ok() {
        return Box::pin(tokio::time::sleep(duration));
    }
    Box::pin(futures_timer::Delay::new(duration.min(LONGEST)))
}

/// Whether `duration` has passed since the first time that this was asked.
pub(crate) fn has_passed(started: &mut Option<Timer>, duration: Option<Duration>, context: &mut Context<'_>) -> bool {
    duration.is_some_and(|duration| started.get_or_insert_with(|| timer(duration)).as_mut().poll(context).is_ready())
}

pin_project_lite::pin_project! {
    /// A call of an async host function, under the run's timeout. It is written out because an
    /// `async fn` would hold the call twice, and a `map` keeps many of them.
    pub struct Timed<'a, F> {
        #[pin]
        call: F,
        timer: Option<Timer>,
        wait: Wait,
        run: &'a Run<'a>,
    }
}

impl<F: Future> Future for Timed<'_, F> {
    type Output = Result<F::Output>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        if this.wait.interruption().is_some() {
            // A failed call can become an outcome, so it fails only if the checkpoint after it will too.
            return this.run.check_interruption().err().map_or(Poll::Pending, |error| Poll::Ready(Err(error)));
        }
        let timeout = this.run.options.call_timeout;
        match this.call.poll(context) {
            Poll::Pending if has_passed(this.timer, timeout, context) => Poll::Ready(Err(Error::new(
                Code::Timeout,
                format_args!("the call took more than {:?}", timeout.unwrap_or_default()),
            ))),
            Poll::Pending => {
                this.wait.note_pending(context);
                Poll::Pending
            }
            polled => polled.map(Ok),
        }
    }
}

/// Polls and drops a future on more stack if need be: both go as deep as its calls do.
struct Deep<'a, T>(Option<Boxed<'a, T>>);

impl<T> Future for Deep<'_, T> {
    type Output = Result<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<T>> {
        self.0.as_mut().map_or(Poll::Pending, |call| stack::reserve_calls(|| call.as_mut().poll(context)))
    }
}

impl<T> Drop for Deep<'_, T> {
    fn drop(&mut self) {
        stack::reserve_calls(|| self.0 = None);
    }
}

impl Run<'_> {
    /// The `call` of an async host function.
    pub fn timed<F: Future>(&self, call: F) -> Timed<'_, F> {
        Timed { call, timer: None, wait: Wait::default(), run: self }
    }

    /// Runs a `script`, and ends it if the deadline passes or the run is cancelled while it waits.
    pub async fn supervise<T>(&self, script: impl Future<Output = Result<T>>) -> Result<T> {
        let mut script = pin!(script);
        let waits = self.is_watched.then(Waits::default);
        let mut deadline: Option<Timer> = None;
        #[cfg(feature = "tokio")]
        let mut cancelled = self.options.cancellation.as_ref().map(|token| Box::pin(token.cancelled()));
        let mut interruption = |context: &mut Context<'_>| {
            #[cfg(feature = "tokio")]
            if cancelled.as_mut().is_some_and(|cancelled| cancelled.as_mut().poll(context).is_ready()) {
                return Some(super::aborted());
            }
            let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            has_passed(&mut deadline, left, context).then(|| self.past_deadline())
        };
        poll_fn(|context| {
            let Some(waits) = &waits else { return script.as_mut().poll(context) };
            let _metering = self.metering();
            let polled = waits.during(|| script.as_mut().poll(context));
            let Some(error) = polled.is_pending().then(|| interruption(context)).flatten() else { return polled };
            Poll::Ready(Err(match waits.interrupt(error.clone()).then(|| script.as_mut().poll(context)) {
                Some(Poll::Ready(Err(located))) if located.message() == error.message() => located,
                _ => error,
            }))
        })
        .await
    }

    /// The `body` of a `timeout` whose part of the run this is. It is dropped if the time runs out while it waits.
    pub async fn limited<T>(&self, body: impl Future<Output = Result<T>>) -> Result<T> {
        let (mut body, mut timer): (_, Option<Timer>) = (pin!(body), None);
        #[cfg(feature = "testing")]
        let mut alarm: Option<super::skipping::Alarm> = None;
        poll_fn(|context| {
            let polled = body.as_mut().poll(context);
            let Some(limit) = self.limit.as_ref().filter(|_| polled.is_pending()) else { return polled };
            // A chunk may have put the deadline off since the timer was set.
            while !limit.left().is_zero() {
                if !has_passed(&mut timer, Some(limit.left()), context) {
                    #[cfg(feature = "testing")]
                    drop(std::mem::replace(&mut alarm, super::skipping::Alarm::after(limit.left())));
                    return Poll::Pending;
                }
                timer = None;
            }
            Poll::Ready(Err(self.check_interruption().err().unwrap_or_else(|| limit.expired())))
        })
        .await
    }

    /// Whether a long loop should now let other tasks run.
    #[inline(always)]
    pub fn should_yield(&self) -> bool {
        starts_period(&self.turns) && self.slice_is_spent()
    }

    #[cold]
    fn slice_is_spent(&self) -> bool {
        let now = Instant::now();
        self.part(|LastYield(last_yield)| {
            let is_spent = now - *last_yield.get_or_insert(now) >= TIME_SLICE;
            if is_spent {
                *last_yield = Some(now);
            }
            is_spent
        })
    }

    /// As [`Run::descend`], for a `call` that awaits.
    #[cold]
    pub fn descend_async<'a, T: 'a>(&self, depth: Depth, call: impl FnOnce(Depth) -> Boxed<'a, T>) -> Boxed<'a, T> {
        match self.renew(depth) {
            Ok(depth) => Box::pin(Deep(Some(call(depth)))),
            Err(error) => Box::pin(async { Err(error) }),
        }
    }

    /// As [`Run::module`], for one that awaits. Others that import it meanwhile wait for it.
    pub async fn module_async<T: Clone + Send + 'static>(
        &self,
        number: usize,
        load: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let slot: Arc<Mutex<Option<T>>> = self.module(number, || Ok(Arc::default()))?;
        let mut loaded = slot.lock().await;
        match &*loaded {
            Some(value) => Ok(value.clone()),
            None => Ok(loaded.insert(load.await.map_err(super::in_module)?).clone()),
        }
    }
}

/// A branch of `gather`. With its type hidden, any number can be joined.
pub fn boxed<'a, T>(branch: impl Future<Output = Result<T>> + Send + 'a) -> Boxed<'a, T> {
    Box::pin(branch)
}

/// A script's number of `seconds`.
pub(crate) fn duration(seconds: f64) -> Result<Duration> {
    match seconds >= 0.0 {
        true => Ok(Duration::from_secs_f64(seconds.min(LONGEST.as_secs_f64()))),
        false => Err(Error::type_error(format_args!("cannot wait for {} seconds", crate::Value::Number(seconds)))),
    }
}

/// `sleep`
pub async fn sleep(seconds: f64) -> Result<()> {
    #[cfg(feature = "testing")]
    if let Some(alarm) = super::skipping::Alarm::after(duration(seconds)?) {
        return interruptible(alarm.reach()).await;
    }
    interruptible(timer(duration(seconds)?)).await
}

/// A `future` that fails if the run's deadline passes, or the run is cancelled, while it is pending.
pub(crate) async fn interruptible<T>(future: impl Future<Output = T>) -> Result<T> {
    let (mut future, mut wait) = (pin!(future), Wait::default());
    poll_fn(|context| {
        if let Some(error) = wait.interruption() {
            return Poll::Ready(Err(error));
        }
        let polled = future.as_mut().poll(context);
        if polled.is_pending() {
            wait.note_pending(context);
        }
        polled.map(Ok)
    })
    .await
}

/// Lets the executor run its other tasks and its timers.
pub async fn yield_now() {
    #[cfg(feature = "tokio")]
    if tokio::runtime::Handle::try_current().is_ok() {
        return tokio::task::yield_now().await;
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

/// A call of a script's closure by the host, which may itself be inside such a call.
pub fn reenter<'a, T: 'a>(call: impl Future<Output = Result<T>> + Send + 'a) -> Boxed<'a, T> {
    let mut call = Deep(Some(Box::pin(call)));
    Box::pin(poll_fn(move |context| {
        depth::reenter(|| Ok(call.poll_unpin(context))).unwrap_or_else(|error| Poll::Ready(Err(error)))
    }))
}
