use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use anstyle::AnsiColor;

/// One line on a terminal that says what a build is waiting for. It is gone when dropped.
pub struct Progress {
    is_shown: bool,
    /// Where there is no terminal and the wait may be long, what writes a line now and then.
    log: Option<Sender<String>>,
}

const CLEAR_LINE: &str = "\r\x1b[2K";

const FIRST_LINE_AFTER: Duration = Duration::from_secs(3);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

impl Progress {
    pub fn new() -> Progress {
        let is_shown = std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        Progress { is_shown, log: None }
    }

    /// For a build that can take minutes, which nobody should wait for in silence.
    pub fn of_long_build() -> Progress {
        let mut progress = Progress::new();
        progress.log = (!progress.is_shown).then(log);
        progress
    }

    /// For a step that is too short for a log.
    pub fn show_briefly(&self, verb: &str, object: &str) {
        match &self.log {
            Some(log) => _ = log.send(String::new()),
            None => self.show(verb, object),
        }
    }

    pub fn show(&self, verb: &str, object: &str) {
        /// A line that wraps could not be cleared.
        const MOST_SHOWN: usize = 64;
        if self.is_shown {
            let green = AnsiColor::BrightGreen.on_default().bold();
            let _ = write!(std::io::stderr(), "{CLEAR_LINE}");
            let _ = write!(anstream::stderr(), "{green}{verb:>12}{green:#} {object:.MOST_SHOWN$}");
        } else if let Some(log) = &self.log {
            let _ = log.send(format!("{verb:>12} {object}"));
        }
    }
}

/// Writes the last line that it was sent, unless that is empty, at intervals until the sender is dropped.
fn log() -> Sender<String> {
    let ((sender, lines), start) = (mpsc::channel::<String>(), Instant::now());
    let (mut due, mut last) = (FIRST_LINE_AFTER, String::new());
    let _ = std::thread::Builder::new().spawn(move || {
        loop {
            match lines.recv_timeout(due.saturating_sub(start.elapsed())) {
                Ok(line) => last = line,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    if !last.is_empty() {
                        let _ = writeln!(std::io::stderr(), "{last} ({} s so far)", due.as_secs());
                    }
                    due += BETWEEN_LINES;
                }
            }
        }
    });
    sender
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = write!(std::io::stderr(), "{CLEAR_LINE}");
        }
    }
}
