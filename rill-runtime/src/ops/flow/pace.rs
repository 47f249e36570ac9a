//! `debounce`, `throttle` and `sample`, which go by when each chunk arrives.

use super::source::{Poll, Reply, Source, ready};
use crate::error::Result;
use crate::run::{Run, milliseconds};
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    Debounce,
    Throttle,
    Sample,
}

pub(super) struct Paced {
    source: Source,
    pace: Pace,
    length: f64,
    /// When the present interval ends.
    until: Option<f64>,
    /// The last chunk, which is given if none replaces it within the interval.
    held: Option<Value>,
    has_ended: bool,
    /// The chunk whose time is being stored.
    arrived: Option<Value>,
}

/// A durable run goes by stored times.
#[cfg(feature = "durable")]
struct Clock;

#[cfg(feature = "durable")]
impl super::source::Task for Clock {
    fn perform<'a>(self: Box<Self>, run: &'a Run<'a>) -> crate::run::asynchronous::Boxed<'a, Value> {
        Box::pin(crate::ledger::effect(run, "core:clock", async { Ok(Value::Number(crate::ledger::now() as f64)) }))
    }
}

impl Paced {
    pub fn new(source: Source, pace: Pace, length: f64) -> Paced {
        Paced { source, pace, length, until: None, held: None, has_ended: false, arrived: None }
    }

    pub fn advance(&mut self, run: &Run<'_>, mut reply: Reply) -> Result<Poll> {
        while !self.has_ended {
            let (chunk, now) = match self.arrived.take() {
                Some(chunk) => (chunk, reply.take().flatten().and_then(|time| time.as_number()).unwrap_or_default()),
                None => match ready!(self.source.advance(run, reply.take())) {
                    None => break,
                    #[cfg(feature = "durable")]
                    chunk if run.ledger().is_some() => {
                        self.arrived = chunk;
                        return Ok(Poll::Task(Box::new(Clock)));
                    }
                    Some(chunk) => (chunk, milliseconds()),
                },
            };
            if let Some(passed) = self.arrive(chunk, now) {
                return Ok(Poll::Ready(Some(passed)));
            }
        }
        self.has_ended = true;
        Ok(Poll::Ready(self.held.take()))
    }

    /// What passes when a `chunk` arrives `now`.
    fn arrive(&mut self, chunk: Value, now: f64) -> Option<Value> {
        let is_over = self.until.is_none_or(|until| now >= until);
        self.until = Some(match (self.pace, self.until) {
            (Pace::Throttle | Pace::Sample, Some(until)) if !is_over => until,
            (Pace::Sample, Some(until)) if self.length > 0.0 => now + self.length - (now - until) % self.length,
            _ => now + self.length,
        });
        if self.pace == Pace::Throttle { Some(chunk) } else { self.held.replace(chunk) }.filter(|_| is_over)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The times of the chunks that pass, under an interval of 100.
    fn passing(pace: Pace) -> Vec<f64> {
        let mut paced = Paced::new(Source::one(Value::default()), pace, 100.0);
        let times = [0.0, 60.0, 120.0, 180.0, 450.0, 470.0, 510.0];
        let passed: Vec<Value> = times.iter().filter_map(|now| paced.arrive((*now).into(), *now)).collect();
        passed.iter().chain(&paced.held).filter_map(Value::as_number).collect()
    }

    #[test]
    fn each_pace_lets_its_own_chunks_pass() {
        assert_eq!(passing(Pace::Debounce), [180.0, 510.0]);
        assert_eq!(passing(Pace::Throttle), [0.0, 120.0, 450.0]);
        assert_eq!(passing(Pace::Sample), [60.0, 180.0, 470.0, 510.0]);
    }
}
