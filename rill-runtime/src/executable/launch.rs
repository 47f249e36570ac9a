//! Running the script of an executable, and ending it from outside.
//!
//! A timeout or a signal first asks the run to end, which drops what it waits for and ends its
//! programs. A run that does not answer, being deep in one operation, is then ended by an exit.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::thread;
use std::time::Duration;

use super::{Project, output};
use crate::error::{Error, Result};
use crate::run::Run;
use crate::{Limits, Options, Value};

/// How long a run has to answer.
const GRACE: Duration = Duration::from_secs(2);

/// Whether some thread has taken it on itself to print the outcome.
static IS_CONCLUDED: AtomicBool = AtomicBool::new(false);

/// The exit code for an error: 128 more than a signal, if one has come.
static ERROR_CODE: AtomicU8 = AtomicU8::new(1);

/// How the command line wants a script run.
#[derive(Clone, Copy)]
pub struct Launch {
    pub(super) timeout: Option<Duration>,
    pub(super) memory: Option<usize>,
    pub(super) wants_json: bool,
    pub(super) project: Option<&'static Project>,
    #[cfg_attr(not(all(feature = "journal", feature = "system")), expect(dead_code, reason = "no script is durable"))]
    pub(super) keeping: Option<&'static super::arguments::Keeping>,
}

impl Launch {
    /// Runs a `script` that waits for nothing. It has nothing to tidy up either, so a signal just ends it.
    pub fn run(self, script: impl FnOnce(&Run<'_>) -> Result<Value>) -> Result<Value> {
        let options = self.options();
        let run = &Run::new(&options);
        let _metering = run.metering();
        script(run)
    }

    /// Runs a `script` that awaits.
    #[cfg(feature = "system")]
    pub fn block_on(self, script: impl AsyncFnOnce(&Run<'_>) -> Result<Value>) -> Result<Value> {
        self.on_tokio(async |options| {
            let run = &Run::new(&options);
            run.supervise(script(run)).await
        })
    }

    /// Does some `work` with the options of a run that signals can end.
    #[cfg(feature = "system")]
    pub(super) fn on_tokio(self, work: impl AsyncFnOnce(Options) -> Result<Value>) -> Result<Value> {
        let failed = |error: std::io::Error| Error::new(crate::Code::HostFailed, format_args!("cannot start: {error}"));
        // The one worker hears signals while the script keeps this thread busy.
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().map_err(failed)?;
        let token = crate::CancellationToken::new();
        let options = self.options().cancellation(token.clone());
        let outcome = runtime.block_on(async {
            let signal = next_signal().map_err(failed)?;
            tokio::spawn(async move {
                ERROR_CODE.store(128 + signal.await, Ordering::Relaxed);
                token.cancel();
                self.insist(Duration::ZERO, crate::run::aborted());
            });
            work(options).await
        });
        // A file that is being written gets the time to be finished.
        runtime.shutdown_timeout(GRACE / 2);
        outcome
    }

    fn options(self) -> Options {
        let call_depth = self.project.and_then(|project| project.call_depth).unwrap_or(Limits::DEFAULT.call_depth);
        let options = Options::new().limits(Limits { memory_bytes: self.memory, call_depth, ..Limits::DEFAULT });
        let of_project = || self.project?.timeout.map(Duration::from_millis);
        let Some(timeout) = self.timeout.or_else(of_project) else { return options };
        self.insist(timeout, crate::run::timed_out(timeout));
        options.deadline(timeout)
    }

    /// Exits with `error`, unless the run ends soon `after` this long.
    fn insist(self, after: Duration, error: Error) {
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(after.saturating_add(GRACE));
            std::process::exit(self.conclude(Err(error)).into());
        });
    }

    /// Prints the `outcome`, and gives the exit code. Only the first caller returns.
    pub(super) fn conclude(self, outcome: Result<Value>) -> u8 {
        while IS_CONCLUDED.swap(true, Ordering::Relaxed) {
            thread::park();
        }
        #[cfg(feature = "exec")]
        crate::standard::exec::group::end_all();
        let outcome = outcome.or_else(|error| error.conclude(None));
        match self.wants_json {
            true => output::json(outcome),
            false => {
                output::text(outcome, self.project.map(|project| project.start), ERROR_CODE.load(Ordering::Relaxed))
            }
        }
    }
}

/// The number of the next signal that asks the program to end. It is heard from this call on.
#[cfg(all(feature = "system", unix))]
fn next_signal() -> std::io::Result<impl Future<Output = u8>> {
    use std::task::Poll;

    use tokio::signal::unix::{SignalKind, signal};
    // Listening would undo `nohup`, and a shell's shielding of its background jobs.
    let from_terminal = [SignalKind::hangup(), SignalKind::quit()].into_iter().filter(|kind| !is_ignored(*kind));
    let kinds = [SignalKind::interrupt(), SignalKind::terminate()].into_iter().chain(from_terminal);
    let listen = |kind: SignalKind| signal(kind).map(|heard| (heard, kind.as_raw_value() as u8));
    let mut signals: Vec<_> = kinds.map(listen).collect::<std::io::Result<_>>()?;
    Ok(std::future::poll_fn(move |context| {
        let heard =
            signals.iter_mut().find_map(|(signal, number)| signal.poll_recv(context).is_ready().then_some(*number));
        heard.map_or(Poll::Pending, Poll::Ready)
    }))
}

/// Whether the program was started with this signal ignored. `sigaction` would tell, but only to `unsafe` code.
#[cfg(all(feature = "system", unix))]
fn is_ignored(kind: tokio::signal::unix::SignalKind) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    if let Some(mask) = mask {
        return (mask >> (kind.as_raw_value() - 1)) & 1 == 1;
    }
    // Without /proc, a shell shows it: it inherits the setting. SIGQUIT would leave a crash report, and is not tried.
    let mut shell = std::process::Command::new("/bin/sh");
    kind == tokio::signal::unix::SignalKind::hangup()
        && shell.args(["-c", "kill -HUP $$"]).output().is_ok_and(|shell| shell.status.success())
}

#[cfg(all(feature = "system", not(unix)))]
fn next_signal() -> std::io::Result<impl Future<Output = u8>> {
    let mut interrupts = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupts.recv().await.map_or(2, |()| 2) })
}
