//! Closures that run as tasks of their own, and the triggers that start them.

mod process;
pub mod process_module;
mod settings;
#[cfg(feature = "triggers")]
pub mod triggers;

use std::collections::VecDeque;
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, Weak};

use indexmap::IndexMap;
pub use process::{Process, Status, Wake};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use self::process::Record;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::run::asynchronous::Boxed;
use crate::sync::lock;
use crate::{Closure, Code, Options, Str, Value};

/// How many ended processes stay known when nothing else holds them.
const MOST_REMEMBERED: usize = 1000;

/// Calls a closure with the host that the registry was made for.
type Runner = dyn Fn(Closure, Vec<Value>, Options) -> Boxed<'static, Value> + Send + Sync;

/// Owns the processes of one host's scripts. A script's module makes one with `registry`.
///
/// Dropping it cancels every process; [`shutdown`](Registry::shutdown) also waits until they are gone.
pub struct Registry(Arc<Shared>);

pub(crate) struct Shared {
    runner: Box<Runner>,
    options: Options,
    closing: CancellationToken,
    tasks: TaskTracker,
    /// Tells this registry's ids from those that a snapshot has kept from another.
    prefix: u32,
    table: Mutex<Table>,
    #[cfg(feature = "triggers")]
    triggers: Option<triggers::Triggers>,
}

#[derive(Default)]
struct Table {
    known: IndexMap<Str, Weak<Record>>,
    ended: VecDeque<Process>,
    started: u64,
    running: usize,
}

impl Registry {
    #[doc(hidden)]
    pub fn new(
        options: Options,
        runner: impl Fn(Closure, Vec<Value>, Options) -> Boxed<'static, Value> + Send + Sync + 'static,
    ) -> Self {
        Registry(Arc::new(Shared::new(options, Box::new(runner))))
    }

    /// The options that the registry was made with, for a run that is to use it.
    pub fn options(&self) -> Options {
        self.0.run_options()
    }

    /// Starts a `closure` that one of the scripts gave the host.
    ///
    /// # Errors
    ///
    /// If too many processes are running, or there is no tokio runtime here.
    pub fn start(&self, closure: &Closure, arguments: &[Value]) -> Result<Process> {
        self.0.start(closure.name().into(), self.0.call(closure.clone(), arguments.to_vec()), None)
    }

    /// The process with this id, if it is still known.
    pub fn process(&self, id: &str) -> Option<Process> {
        self.0.process(id)
    }

    /// The processes that are running and those that are still known, oldest first.
    pub fn processes(&self) -> Vec<Process> {
        self.0.processes()
    }

    /// Cancels every process, and waits until their tasks have ended.
    pub async fn shutdown(self) {
        self.0.closing.cancel();
        self.0.tasks.close();
        self.0.tasks.wait().await;
    }
}

impl Drop for Registry {
    fn drop(&mut self) {
        self.0.closing.cancel();
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Registry").field("running", &lock(&self.0.table).running).finish_non_exhaustive()
    }
}

/// What a process does, with the options that it is given.
type Work = Box<dyn FnOnce(Options) -> Boxed<'static, Value> + Send>;

/// What its task does with the outcome of that, before anyone else learns of it.
type Epilogue = Box<dyn FnOnce(&Result<Value>) -> Boxed<'static, ()> + Send>;

impl Shared {
    fn new(options: Options, runner: Box<Runner>) -> Shared {
        Shared {
            runner,
            closing: options.cancellation.as_ref().map(CancellationToken::child_token).unwrap_or_default(),
            options,
            tasks: TaskTracker::new(),
            prefix: RandomState::new().hash_one(()) as u32,
            table: Mutex::default(),
            #[cfg(feature = "triggers")]
            triggers: None,
        }
    }

    fn of(run: &Run<'_>) -> Result<Arc<Shared>> {
        let registry = run.options.registry().ok_or_else(|| {
            Error::new(Code::NoRegistry, "this run has no registry; the host must run it with `Registry::options`")
        })?;
        registry.upgrade().filter(|shared| !shared.closing.is_cancelled()).ok_or_else(closed)
    }

    fn run_options(self: &Arc<Self>) -> Options {
        self.options.clone().extended(Some(Arc::downgrade(self))).extended(None::<Process>)
    }

    fn process(&self, id: &str) -> Option<Process> {
        lock(&self.table).known.get(id)?.upgrade().map(Process)
    }

    fn processes(&self) -> Vec<Process> {
        lock(&self.table).known.values().filter_map(Weak::upgrade).map(Process).collect()
    }

    fn call(self: &Arc<Self>, closure: Closure, arguments: Vec<Value>) -> Work {
        let shared = Arc::clone(self);
        Box::new(move |options| (shared.runner)(closure, arguments, options))
    }

    fn start(self: &Arc<Self>, name: Str, work: Work, epilogue: Option<Epilogue>) -> Result<Process> {
        let runtime = tokio::runtime::Handle::try_current()
            .map_err(|_| Error::new(Code::NoRegistry, "a process needs a tokio runtime, and none is running here"))?;
        let task = Task { process: self.admit(name)?, shared: Arc::clone(self) };
        let process = task.process.clone();
        self.tasks.spawn_on(task.run(work, epilogue), &runtime);
        Ok(process)
    }

    fn admit(&self, name: Str) -> Result<Process> {
        if self.closing.is_cancelled() {
            return Err(closed());
        }
        let table: &mut Table = &mut lock(&self.table);
        let most = self.options.limits.processes;
        if table.running >= most {
            return Err(Error::limit(format_args!("more than {most} processes would be running")));
        }
        if table.known.len() == table.known.capacity() {
            table.known.retain(|_, record| record.strong_count() > 0);
            table.known.reserve(table.known.len());
        }
        (table.running, table.started) = (table.running + 1, table.started + 1);
        let id: Str = format!("{:08x}-{}", self.prefix, table.started).into();
        let process = Process::new(id.clone(), name, self.closing.child_token());
        table.known.insert(id, Arc::downgrade(&process.0));
        Ok(process)
    }
}

fn closed() -> Error {
    Error::new(Code::NoRegistry, "the registry has been shut down")
}

/// A process while it counts as running. However its task ends, dropping this ends the process.
struct Task {
    process: Process,
    shared: Arc<Shared>,
}

impl Task {
    async fn run(self, work: Work, epilogue: Option<Epilogue>) {
        let token = self.process.token();
        let options = self.shared.run_options().extended(Some(self.process.clone())).cancellation(token.clone());
        let mut outcome = match token.is_cancelled() {
            true => Err(crate::run::aborted()),
            false => work(options).await,
        };
        // Work that a shutdown has cut short is not done, and can be recovered.
        if let Some(epilogue) = epilogue.filter(|_| outcome.is_ok() || !self.shared.closing.is_cancelled()) {
            let concluded = epilogue(&outcome).await;
            outcome = outcome.and_then(|value| concluded.map(|()| value));
        }
        self.leave();
        self.process.end(outcome);
    }

    /// Frees the process's place before anyone who waits for it can start another.
    fn leave(&self) {
        if self.process.leave() {
            let table: &mut Table = &mut lock(&self.shared.table);
            table.running -= 1;
            table.ended.push_back(self.process.clone());
            table.ended.drain(..table.ended.len().saturating_sub(MOST_REMEMBERED));
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.leave();
        self.process.end(Err(match self.process.token().is_cancelled() {
            true => crate::run::aborted(),
            false => Error::new(Code::HostFailed, "a host function panicked, or the tokio runtime was shut down"),
        }));
    }
}
