use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tokio::sync::{Notify, SetOnce};
use tokio_util::sync::CancellationToken;

use crate::error::{Error, Result};
use crate::sync::lock;
use crate::{Code, Str, Value};

/// How many signals a process may have been sent and not yet taken.
const MOST_SIGNALS: usize = 10_000;

/// One run of a closure in a [`Registry`](crate::Registry). Clones are the same process, and
/// holding one keeps its result.
#[derive(Clone)]
pub struct Process(pub(super) Arc<Record>);

pub(super) struct Record {
    id: Str,
    name: Str,
    token: CancellationToken,
    outcome: SetOnce<Result<Value>>,
    has_left: AtomicBool,
    signals: Mutex<VecDeque<(Str, Value)>>,
    arrival: Notify,
}

/// How far a [`Process`] has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// `"running"`
    Running,
    /// `"completed"`
    Completed,
    /// `"failed"`
    Failed,
    /// `"cancelled"`
    Cancelled,
    /// `"suspended"`: it is durable, and has ended until an answer or a time has come.
    Suspended,
}

/// What a script's `wake` tells [`Options::on_wake`](crate::Options::on_wake).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wake {
    /// The process that it comes from, unless that is a run of the host's own.
    pub process: Option<Process>,
    /// What the script gave.
    pub value: Value,
}

impl Status {
    pub(super) const ALL: [Status; 5] =
        [Status::Running, Status::Completed, Status::Failed, Status::Cancelled, Status::Suspended];

    /// The status in a script's words.
    pub const fn as_str(self) -> &'static str {
        match self {
            Status::Running => "running",
            Status::Completed => "completed",
            Status::Failed => "failed",
            Status::Cancelled => "cancelled",
            Status::Suspended => "suspended",
        }
    }
}

impl Process {
    pub(super) fn new(id: Str, name: Str, token: CancellationToken) -> Process {
        Process(Arc::new(Record {
            id,
            name,
            token,
            outcome: SetOnce::new(),
            has_left: AtomicBool::new(false),
            signals: Mutex::default(),
            arrival: Notify::new(),
        }))
    }

    /// What a script's handle has as `process`.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// The name that it was started under; by default that of its closure.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// How far it has come.
    pub fn status(&self) -> Status {
        match self.0.outcome.get() {
            Some(Ok(_)) => Status::Completed,
            Some(Err(error)) if error.code() == Code::Suspended => Status::Suspended,
            Some(Err(error)) if error.code() != Code::Aborted => Status::Failed,
            None if !self.0.token.is_cancelled() => Status::Running,
            _ => Status::Cancelled,
        }
    }

    /// Asks it to stop, and tells whether it was running. One that is just finishing may still complete.
    pub fn cancel(&self) -> bool {
        let was_running = self.status() == Status::Running;
        self.0.token.cancel();
        was_running
    }

    /// Its result, once it has ended.
    ///
    /// # Errors
    ///
    /// What it failed with; `RUNTIME_ABORTED` if it was cancelled.
    pub async fn wait(&self) -> Result<Value> {
        self.0.outcome.wait().await.clone()
    }

    /// Leaves a `payload` for its `wait_signal(name)`, and tells whether it was running.
    ///
    /// # Errors
    ///
    /// If 10,000 signals are waiting for it already.
    pub fn signal(&self, name: &str, payload: impl Into<Value>) -> Result<bool> {
        let signals = &mut lock(&self.0.signals);
        if self.status() != Status::Running {
            return Ok(false);
        }
        if signals.len() >= MOST_SIGNALS {
            return Err(Error::limit(format_args!("the process has {MOST_SIGNALS} signals that it has not taken")));
        }
        signals.push_back((name.into(), payload.into()));
        self.0.arrival.notify_waiters();
        Ok(true)
    }

    /// The payload of the oldest signal called `name`, once there is one.
    pub(super) async fn take_signal(&self, name: &str) -> Value {
        let take = || {
            let signals: &mut VecDeque<(Str, Value)> = &mut lock(&self.0.signals);
            signals.remove(signals.iter().position(|(own, _)| *own == name)?)
        };
        loop {
            // Made first, so that a signal between the look and the wait is not missed.
            let arrival = self.0.arrival.notified();
            match take() {
                Some((_, payload)) => return payload,
                None => arrival.await,
            }
        }
    }

    pub(super) fn token(&self) -> &CancellationToken {
        &self.0.token
    }

    /// True the first time.
    pub(super) fn leave(&self) -> bool {
        !self.0.has_left.swap(true, Ordering::Relaxed)
    }

    /// The first `outcome` counts.
    pub(super) fn end(&self, outcome: Result<Value>) {
        let _ = self.0.outcome.set(outcome);
        lock(&self.0.signals).clear();
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Process({} {:?}, {})", self.id(), self.name(), self.status().as_str())
    }
}
