//! A stream as the value of an executable, which prints each chunk as it comes.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use super::output;
use crate::error::{Error, Result};
use crate::ops::flow::{self, Poll, Producer, Reply};
use crate::run::Run;
use crate::{Code, List, Value};

/// Whether the chunks are kept instead, for `--json`.
pub(super) static ARE_KEPT: AtomicBool = AtomicBool::new(false);
/// Whether the last that was printed has left its line open.
static IS_MID_LINE: AtomicBool = AtomicBool::new(false);

struct Shown {
    chunks: Box<dyn Producer>,
    stream: Value,
    kept: List,
}

/// A reader whose one item is the `stream` once it has been printed, or the list of its chunks.
pub fn open_result(run: &Run<'_>, stream: &Value) -> Result<Value> {
    flow::open_through(run, stream, |chunks| Shown { chunks, stream: stream.clone(), kept: List::new() })
}

impl Producer for Shown {
    fn advance(&mut self, run: &Run<'_>, mut reply: Reply) -> Result<Poll> {
        let is_kept = ARE_KEPT.load(Ordering::Relaxed);
        loop {
            match self.chunks.advance(run, reply.take())? {
                Poll::Ready(Some(chunk)) if is_kept => {
                    self.kept.push(chunk);
                    run.limits().check_list(self.kept.len())?;
                }
                Poll::Ready(Some(chunk)) if print(&chunk)? => {}
                Poll::Ready(_) => {
                    // No script is left to look at its `stop_reason`.
                    if let Some(shortfall) = flow::shortfall(&self.stream) {
                        end_line();
                        output::complain(&format!("warning: {shortfall}"), 0);
                    }
                    let result = if is_kept { std::mem::take(&mut self.kept).into() } else { self.stream.clone() };
                    return Ok(Poll::Ready(Some(result)));
                }
                request => return Ok(request),
            }
        }
    }
}

/// Tells whether anyone still reads.
fn print(chunk: &Value) -> Result<bool> {
    let text = output::indented(chunk)? + if chunk.as_str().is_some() { "" } else { "\n" };
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) if text.is_empty() => {}
        Ok(()) => IS_MID_LINE.store(!text.ends_with('\n'), Ordering::Relaxed),
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return Ok(false),
        Err(error) => return Err(Error::new(Code::HostFailed, format_args!("cannot write the result: {error}"))),
    }
    Ok(true)
}

/// Ends the line that the chunks have left open.
pub(super) fn end_line() {
    if IS_MID_LINE.swap(false, Ordering::Relaxed) {
        let _ = writeln!(std::io::stdout());
    }
}
