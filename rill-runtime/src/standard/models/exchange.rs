//! A request and its reply, over as many attempts as it takes.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use super::fault::Fault;
use super::json;
use super::model::Model;
use super::reply::Reply;
use super::transport::{Arrival, Flight, Request};
use crate::error::{Error, Result};
use crate::ops::flow::Wait;
use crate::run::Run;
use crate::{Str, Value};

const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_OWN_PAUSE: Duration = Duration::from_secs(8);
/// If a provider asks for more, it is for the script to decide.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// How long a server has to end its response after the last event, so that the connection can be used again.
const LINGER: Duration = Duration::from_secs(1);

/// Adds an event, or a whole body, to a reply.
pub(super) type Read = fn(&Value, &mut Reply) -> std::result::Result<(), Fault>;

pub(super) struct Exchange {
    request: Arc<Request>,
    read_event: Read,
    read_whole: Read,
    flight: Option<Flight>,
    retries: u32,
    reply: Reply,
    /// Whether the script has had some of the text, which another attempt would give it again.
    has_told: bool,
    /// The escape of the first half of a surrogate pair, if the last event has ended in one.
    half: Option<String>,
}

pub(super) enum Progress {
    Text(Str),
    Waiting(Wait),
    Done(Box<Reply>),
}

impl Exchange {
    pub fn new(request: Request, read_event: Read, read_whole: Read) -> Exchange {
        let (request, reply) = (Arc::new(request), Reply::default());
        Exchange { request, read_event, read_whole, flight: None, retries: 0, reply, has_told: false, half: None }
    }

    /// A hash of its request.
    #[cfg(feature = "durable")]
    pub fn digest(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.request.body)
    }

    /// The whole reply.
    pub fn finish<'a>(self, run: &'a Run<'a>, model: &'a Model) -> impl Future<Output = Result<Reply>> {
        self.finish_noting(run, model, drop)
    }

    /// The same, telling `note_chunk` how long the text is after each chunk.
    pub async fn finish_noting(
        mut self,
        run: &Run<'_>,
        model: &Model,
        mut note_chunk: impl FnMut(usize),
    ) -> Result<Reply> {
        loop {
            match self.advance(run, model)? {
                Progress::Text(_) => {
                    self.has_told = false;
                    note_chunk(self.reply.text.len());
                }
                Progress::Waiting(wait) => run.timed(wait).await?,
                Progress::Done(reply) => return Ok(*reply),
            }
            run.checkpoint()?;
        }
    }

    pub fn advance(&mut self, run: &Run<'_>, model: &Model) -> Result<Progress> {
        loop {
            if self.reply.is_closed {
                self.flight.take().into_iter().for_each(|flight| flight.linger(LINGER));
                return Ok(Progress::Done(Box::new(std::mem::take(&mut self.reply))));
            }
            let flight = match &mut self.flight {
                Some(flight) => flight,
                none => none.insert(Flight::start(run, self.request.clone(), Duration::ZERO)?),
            };
            let (arrival, told) = match flight.next() {
                Ok(arrival) => (arrival, self.reply.text.len()),
                Err(wait) => return Ok(Progress::Waiting(wait)),
            };
            match self.take_in(run, arrival) {
                Ok(()) if self.reply.text.len() > told => {
                    self.has_told = true;
                    return Ok(Progress::Text(self.reply.text[told..].into()));
                }
                Ok(()) => run.tick()?,
                Err(fault) => {
                    self.flight = None;
                    let pause = self.pause_after(fault, model)?;
                    (self.retries, self.reply, self.half) = (self.retries + 1, Reply::default(), None);
                    self.flight = Some(Flight::start(run, self.request.clone(), pause)?);
                }
            }
        }
    }

    fn take_in(&mut self, run: &Run<'_>, arrival: Arrival) -> std::result::Result<(), Fault> {
        let (bytes, is_whole, may_be_cut) = match arrival {
            Arrival::Event(bytes) => (bytes, false, false),
            Arrival::Rest(bytes) => (bytes, false, true),
            Arrival::Whole(bytes) => (bytes, true, false),
            Arrival::End(end) => {
                end?;
                self.reply.is_closed = !self.reply.stop_reason.is_empty();
                let early = || Fault::connection("the reply has broken off before its end");
                return self.reply.is_closed.then_some(()).ok_or_else(early);
            }
        };
        if bytes.trim_ascii() == b"[DONE]" {
            self.reply.is_closed = self.reply.has_begun;
            return self.reply.is_closed.then_some(()).ok_or_else(|| Fault::unexpected("it has no message"));
        }
        let text = String::from_utf8(bytes).map(|text| Str::from(self.rejoined(text)));
        let Some(value) = text.as_ref().ok().and_then(|text| json::parse(text, run.limits())) else {
            let why = text.map_or("it is not UTF-8".to_owned(), |text| format!("it is not JSON: {}", text.trim()));
            return if may_be_cut { Ok(()) } else { Err(Fault::unexpected(why)) };
        };
        match value.at("error").filter(|error| error.is_truthy()) {
            Some(error) => Err(Fault::in_reply(error)),
            None if is_whole => (self.read_whole)(&value, &mut self.reply).map(|()| self.reply.is_closed = true),
            None => (self.read_event)(&value, &mut self.reply),
        }
    }

    /// A server in JavaScript may cut its text between the halves of a pair. Each is no character by itself, so the first is
    /// moved to the second's event.
    fn rejoined(&mut self, mut event: String) -> String {
        const ESCAPE: usize = r"\ud83d".len();
        let find = |event: &str, half: u16, fits: &dyn Fn(usize) -> bool| {
            event.match_indices(r"\u").map(|(at, _)| at).find(|at| {
                let unit = event.get(at + 2..at + ESCAPE).and_then(|digits| u16::from_str_radix(digits, 16).ok());
                let is_escape = || event[..*at].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 0;
                unit.is_some_and(|unit| unit & 0xfc00 == half) && fits(*at) && is_escape()
            })
        };
        if let Some(at) = self.half.as_ref().and_then(|_| find(&event, 0xdc00, &|at| event[..at].ends_with('"'))) {
            event.insert_str(at, &self.half.take().unwrap_or_default());
        }
        if let Some(at) = find(&event, 0xd800, &|at| event[at + ESCAPE..].starts_with('"')) {
            self.half = Some(event.drain(at..at + ESCAPE).collect());
        }
        event
    }

    /// How long to wait before the next attempt, if there is to be one.
    fn pause_after(&self, fault: Fault, model: &Model) -> std::result::Result<Duration, Error> {
        if !fault.is_passing || self.has_told || self.retries >= model.max_retries || fault.pause > Some(LONGEST_PAUSE)
        {
            let attempts = (self.retries > 0).then(|| format!("after {} attempts, ", self.retries + 1));
            let pause = fault
                .pause
                .filter(|pause| !pause.is_zero())
                .map(|pause| format!(" (it asks for a pause of {} s)", pause.as_secs_f64().ceil()));
            let message =
                format_args!("{}{}{}", attempts.unwrap_or_default(), fault.message, pause.unwrap_or_default());
            return Err(model.failure(fault.class, message));
        }
        // Requests that have failed together should not come back together.
        let chance = f64::from(std::hash::RandomState::new().hash_one(()) as u16) / f64::from(u16::MAX);
        let own = FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(self.retries)).min(LONGEST_OWN_PAUSE);
        Ok(fault.pause.unwrap_or(own.mul_f64(1.0 - chance / 4.0)))
    }
}
