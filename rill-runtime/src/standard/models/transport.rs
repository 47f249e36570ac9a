//! One attempt at a request.
//!
//! It is a task of its own that leaves what arrives in a queue. So a script that reads slowly, or not at all, holds no
//! connection and runs into no timeout of the server's.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bytes::Bytes;
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use reqwest::{Response, Url};
use tokio::sync::{Semaphore, watch};
use tokio::task::AbortHandle;

use super::events::{self, Events};
use super::fault::Fault;
use crate::error::Result;
use crate::ops::flow::Wait;
use crate::run::Run;
use crate::standard::client::{self, reason};
use crate::standard::current_runtime;
use crate::sync::lock;

/// How many requests one run has in flight. Each takes a file descriptor.
const MOST_AT_ONCE: usize = 1024;
/// How much of a failure's body is read.
const LONGEST_COMPLAINT: usize = 64 << 10;

pub(super) struct Request {
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Bytes,
    /// The longest silence.
    pub timeout: Duration,
    pub most_bytes: usize,
}

pub(super) enum Arrival {
    /// The data of an event.
    Event(Vec<u8>),
    /// What may be the data of an event, or only its start.
    Rest(Vec<u8>),
    /// A body that is no stream.
    Whole(Vec<u8>),
    End(std::result::Result<(), Fault>),
}

type Queue = Arc<Mutex<VecDeque<Arrival>>>;

/// To drop it is to hang up.
pub(super) struct Flight {
    queue: Queue,
    signal: watch::Receiver<()>,
    task: Option<AbortHandle>,
}

#[derive(Clone)]
struct Seats(Arc<Semaphore>);

impl Default for Seats {
    fn default() -> Self {
        Seats(Arc::new(Semaphore::new(MOST_AT_ONCE)))
    }
}

impl Flight {
    /// Sends a `request` after a `pause`.
    pub fn start(run: &Run<'_>, request: Arc<Request>, pause: Duration) -> Result<Flight> {
        let (Seats(seats), queue) = (run.part(|seats: &mut Seats| seats.clone()), Queue::default());
        let ((sender, signal), own) = (watch::channel(()), queue.clone());
        let task = current_runtime()?.spawn(async move {
            if !pause.is_zero() {
                tokio::time::sleep(pause).await;
            }
            let _seat = seats.acquire().await;
            let deliver = |arrival: Arrival| {
                lock(&own).push_back(arrival);
                sender.send_replace(());
            };
            // The client's futures are large, and one that waits for its seat has no use for them yet.
            let end = Box::pin(receive(&request, &deliver)).await;
            deliver(Arrival::End(end));
        });
        Ok(Flight { queue, signal, task: Some(task.abort_handle()) })
    }

    /// Hangs up only if the response has not ended `after` so long.
    pub fn linger(mut self, after: Duration) {
        if let Some(task) = self.task.take().filter(|task| !task.is_finished())
            && let Ok(runtime) = current_runtime()
        {
            let mut signal = self.signal.clone();
            runtime.spawn(async move {
                let _ = tokio::time::timeout(after, async { while signal.changed().await.is_ok() {} }).await;
                task.abort();
            });
        }
    }

    /// What has arrived next, or else what ends once something has.
    pub fn next(&mut self) -> std::result::Result<Arrival, Wait> {
        let is_over = self.signal.has_changed().is_err();
        self.signal.mark_unchanged();
        let abandoned =
            || is_over.then(|| Arrival::End(Err(Fault::connection("the request's tokio runtime has shut down"))));
        lock(&self.queue).pop_front().or_else(abandoned).ok_or_else(|| {
            let mut signal = self.signal.clone();
            Box::pin(async move { _ = signal.changed().await }) as Wait
        })
    }
}

impl Drop for Flight {
    fn drop(&mut self) {
        self.task.iter().for_each(AbortHandle::abort);
    }
}

async fn receive(request: &Request, deliver: &(impl Fn(Arrival) + Sync)) -> std::result::Result<(), Fault> {
    let Request { url, headers, body, timeout, most_bytes } = request;
    let client = client::current(is_loopback(url)).await.map_err(|error| Fault::connection(error.message()))?;
    let sent = client.post(url.clone()).headers(headers.clone()).body(body.clone()).send();
    let mut response =
        tokio::time::timeout(*timeout, sent).await.map_err(|_| Fault::timeout(*timeout))?.map_err(|error| {
            let (host, port) = (url.host_str().unwrap_or_default(), url.port_or_known_default().unwrap_or_default());
            Fault::connection(format_args!("no answer from {host}:{port}: {}", reason(error)))
        })?;

    let mut whole: Vec<u8> = Vec::new();
    if !response.status().is_success() {
        while whole.len() < LONGEST_COMPLAINT
            && let Ok(Some(bytes)) = next_bytes(&mut response, *timeout).await
        {
            whole.extend_from_slice(&bytes);
        }
        let (status, body) = (response.status().as_u16(), String::from_utf8_lossy(&whole));
        return Err(Fault::of_response(url.path(), status, response.headers(), &body));
    }

    let media_type = response.headers().get(CONTENT_TYPE).map(|own| own.as_bytes().to_ascii_lowercase());
    let mut events = media_type.is_some_and(|own| own.starts_with(b"text/event-stream")).then(Events::default);
    // The headers share the connection's buffer, which could not be used again while they are kept.
    response.headers_mut().clear();
    let mut length = 0;
    while let Some(bytes) = next_bytes(&mut response, *timeout).await? {
        length += bytes.len();
        if length > *most_bytes {
            return Err(Fault::unexpected(format_args!("it is longer than {most_bytes} bytes")));
        }
        whole.extend_from_slice(&bytes);
        // Not every server names its stream rightly.
        if events.is_some() || events::is_field(&whole) {
            let read = events.get_or_insert_default().read(&std::mem::take(&mut whole));
            read.into_iter().for_each(|event| deliver(Arrival::Event(event)));
        }
    }
    match events {
        Some(events) => events.rest().for_each(|rest| deliver(Arrival::Rest(rest))),
        None => deliver(Arrival::Whole(whole)),
    }
    Ok(())
}

async fn next_bytes(response: &mut Response, timeout: Duration) -> std::result::Result<Option<Bytes>, Fault> {
    let bytes = tokio::time::timeout(timeout, response.chunk()).await.map_err(|_| Fault::timeout(timeout))?;
    bytes.map_err(|error| Fault::connection(format_args!("the reply has broken off: {}", reason(error))))
}

/// A proxy would take such a request, with its key and its prompt, to a machine that is not the one meant.
fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<std::net::IpAddr>().is_ok_and(|address| address.is_loopback())
}
