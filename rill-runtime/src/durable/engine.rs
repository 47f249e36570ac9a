//! Takes a script from one entry to the next. Where the entries are kept is for its driver to say.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

use futures_util::task::AtomicWaker;

use super::documents::Codec;
use super::script::Core;
use super::{Durable, Question, question};
use crate::error::{Error, Result};
use crate::ledger::{self, Asking, Entry, Ledger, Misfit, Time, refusal};
use crate::ops::json::{self, Writer};
use crate::run::asynchronous::{self, Boxed, TIME_SLICE};
use crate::value::print::{Json, LONGEST_TEXT, Printer};
use crate::{Limits, Str, Value};

/// One run, while a process advances it.
pub struct Engine<'a> {
    /// `None` once it has ended.
    script: Option<Boxed<'a, Value>>,
    result: Option<Result<Value>>,
    pub(super) ledger: Arc<Ledger>,
    pub(super) codec: Codec<'a>,
    bell: Arc<Bell>,
    waker: Waker,
    last_pause: Instant,
}

/// The script's waker, by which the engine knows whether it has come to rest.
#[derive(Default)]
struct Bell {
    is_rung: AtomicBool,
    /// Whether the engine is waiting, and will not look by itself.
    is_listening: AtomicBool,
    listener: AtomicWaker,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.is_rung.store(true, Ordering::SeqCst);
        if self.is_listening.swap(false, Ordering::SeqCst) {
            self.listener.wake();
        }
    }
}

impl Bell {
    fn poll(&self, context: &Context<'_>) -> Poll<()> {
        self.listener.register(context.waker());
        self.is_listening.store(true, Ordering::SeqCst);
        if self.is_rung.load(Ordering::SeqCst) { Poll::Ready(()) } else { Poll::Pending }
    }
}

impl<'a> Engine<'a> {
    /// The run with this `name` of a `script`. Nothing has run until it is [settled](Engine::settle).
    pub fn new<I, O>(script: &'a Durable<'_, I, O>, name: &str, inputs: Value) -> Engine<'a> {
        Engine::of(&script.core, name, inputs)
    }

    pub(super) fn of(core: &'a Core<'_>, name: &str, inputs: Value) -> Engine<'a> {
        let (ledger, bell) = (Ledger::new(name.into()), Arc::new(Bell { is_rung: true.into(), ..Bell::default() }));
        Engine {
            script: Some(core.body.run(inputs, core.options.clone().with_ledger(Some(Arc::clone(&ledger))))),
            result: None,
            ledger,
            codec: core.codec(),
            waker: Arc::clone(&bell).into(),
            bell,
            last_pause: Instant::now(),
        }
    }

    /// Polls the script, if anything has woken it. Tells whether it did.
    fn step(&mut self) -> bool {
        let Some(script) = self.script.as_mut().filter(|_| self.bell.is_rung.swap(false, Ordering::SeqCst)) else {
            return false;
        };
        if let Poll::Ready(result) = script.as_mut().poll(&mut Context::from_waker(&self.waker)) {
            (self.script, self.result) = (None, Some(result));
        }
        true
    }

    /// Runs the script until it has ended or can only wait.
    pub async fn settle(&mut self) {
        self.bell.is_listening.store(false, Ordering::SeqCst);
        while self.step() {
            if self.bell.is_rung.load(Ordering::SeqCst) {
                self.pause_if_due().await;
            }
        }
    }

    /// Lets the executor's other tasks run, now and then.
    pub(super) async fn pause_if_due(&mut self) {
        if self.last_pause.elapsed() >= TIME_SLICE {
            asynchronous::yield_now().await;
            self.last_pause = Instant::now();
        }
    }

    /// Waits for a `future`, while the calls in flight go on.
    pub async fn alongside<T>(&mut self, future: impl Future<Output = T>) -> T {
        let mut future = pin!(future);
        let result = poll_fn(|context| {
            let polled = future.as_mut().poll(context);
            if polled.is_pending() && self.script.is_some() {
                self.step();
                if self.bell.poll(context).is_ready() {
                    context.waker().wake_by_ref();
                }
            }
            polled
        })
        .await;
        self.last_pause = Instant::now();
        result
    }

    /// Makes the calls that the script waits for, until something is to be stored, the script has ended, or the time
    /// `until` has come.
    pub async fn work(&mut self, until: Option<Time>) -> Vec<Entry> {
        loop {
            // A `timeout` that has run out while no process ran must not start its calls again.
            let mut entries = self.ledger.take_timers(ledger::now());
            if entries.is_empty() {
                self.ledger.start_calls();
                self.settle().await;
            }
            entries.extend(self.ledger.log_mark().filter(|_| self.script.is_some()));
            entries.extend(self.ledger.take_finished());
            if !entries.is_empty() || self.script.is_none() || until.is_some_and(|until| until <= ledger::now()) {
                return entries;
            }
            let end = until.into_iter().chain(self.ledger.next_timer()).min();
            let left = end.map(|end| Duration::from_millis(u64::try_from(end - ledger::now()).unwrap_or(0)));
            // The wall clock can jump, as when the machine has slept.
            let (left, mut timer) = (left.map(|left| left.min(Duration::from_secs(1))), None);
            poll_fn(|context| match asynchronous::has_passed(&mut timer, left, context) {
                true => Poll::Ready(()),
                false => self.bell.poll(context),
            })
            .await;
        }
    }

    /// The documents of some `entries`. If one cannot be stored, the run fails there, and it is left out.
    pub async fn documents(&mut self, entries: &mut Vec<Entry>) -> Vec<String> {
        let (mut documents, mut fault): (Vec<String>, Option<(Entry, Error)>) = Default::default();
        entries.retain(|entry| match self.codec.write_entry(entry) {
            Ok(document) => {
                documents.push(document);
                true
            }
            Err(error) => {
                fault.get_or_insert((entry.clone(), error));
                false
            }
        });
        if let Some((entry, error)) = fault.filter(|_| self.script.is_some()) {
            let _ = self.ledger.deliver(&Entry { outcome: Err(error.clone()), ..entry });
            self.end_with(error).await;
        }
        documents
    }

    /// The entry in a `document`.
    ///
    /// # Errors
    ///
    /// If that is damaged, or holds a closure that has changed.
    pub fn entry(&self, document: &str) -> Result<Entry> {
        self.codec.read_entry(document)
    }

    /// Gives the script an `entry`, which is stored. If that is of a log and `is_old`, nothing is written.
    pub async fn deliver(&mut self, entry: &Entry, is_old: bool) {
        if let Err(misfit) = self.offer(entry, is_old).await {
            self.refuse(entry, misfit).await;
        }
    }

    pub(super) async fn offer(&mut self, entry: &Entry, is_old: bool) -> std::result::Result<(), Misfit> {
        if entry.is_log() {
            self.ledger.release_logs(is_old, &entry.digests);
        }
        while !entry.is_log() {
            match self.ledger.deliver(entry) {
                Ok(()) => break,
                // These logs were not in the script when it came by here.
                Err(Misfit::Unasked) if self.script.is_some() && self.ledger.release_logs(is_old, &[]) => {
                    self.settle().await
                }
                Err(misfit) => return Err(misfit),
            }
        }
        self.settle().await;
        Ok(())
    }

    pub(super) async fn refuse(&mut self, entry: &Entry, misfit: Misfit) {
        let stored = entry.function.trim_start_matches("core:");
        let (number, why) = match misfit {
            Misfit::Function(number, asked) => {
                let asked = asked.trim_start_matches("core:");
                (Some(number), format!("it calls `{asked}` where the journal has a call of `{stored}`"))
            }
            Misfit::Question(number, _) => {
                (Some(number), format!("it asks `{stored}` another question than the one that was answered"))
            }
            Misfit::Unasked if matches!(self.result, Some(Err(_))) => return,
            Misfit::Unasked if self.script.is_none() => {
                (None, format!("it ends where the journal goes on with a call of `{stored}`"))
            }
            Misfit::Unasked => (
                None,
                format!(
                    "it waits here, but the journal goes on with a call of `{stored}` in another `fan`, `gather` or `timeout`, or in none"
                ),
            ),
        };
        self.fail(number, refusal(why)).await;
    }

    /// Ends the run with an `error` at the call with the ticket of this `number`, or else at its oldest.
    pub(super) async fn fail(&mut self, number: Option<u64>, error: Error) {
        self.ledger.fail(number, error.clone());
        self.end_with(error).await;
    }

    /// Only an error that has passed through the script has a place.
    async fn end_with(&mut self, error: Error) {
        self.settle().await;
        let located = self.result.take().and_then(Result::err).filter(|own| own.message() == error.message());
        (self.script, self.result) = (None, Some(Err(located.unwrap_or(error))));
    }

    /// How the script has ended, if it has.
    pub fn result(&self) -> Option<&Result<Value>> {
        self.result.as_ref()
    }

    /// Whether it waits for anything but timers and answers.
    pub fn has_work(&self) -> bool {
        self.ledger.has_work()
    }

    /// When its next timer is due, in milliseconds since 1970.
    pub fn next_timer(&self) -> Option<Time> {
        self.ledger.next_timer()
    }

    /// The entries of the timers that are due `at` such a time.
    pub fn timers(&self, at: Time) -> Vec<Entry> {
        self.ledger.take_timers(at)
    }

    /// Its open questions, the oldest first.
    pub fn questions(&self) -> Vec<Question> {
        self.ledger.questions().iter().map(|asking| Question::of(asking)).collect()
    }

    /// The entry for an `answer` to the question with this `id`, if that is open.
    pub fn answered(&self, id: &str, answer: Value) -> Option<Result<Entry>> {
        self.ledger.questions().iter().find(|asking| asking.id == id).map(|asking| answered(asking, answer))
    }
}

pub(super) fn answered(asking: &Asking, answer: Value) -> Result<Entry> {
    let outcome = Ok(Some(question::check(asking.function, answer, &asking.answer)?));
    let function = Str::from_static(asking.function);
    Ok(Entry { place: asking.place.clone(), function, question: Some(asking.id.clone()), digests: Vec::new(), outcome })
}

/// For an engine whose callers speak JSON.
impl Engine<'_> {
    /// The value of a `text`, with its nulls and its long integers.
    ///
    /// # Errors
    ///
    /// If it is no JSON.
    pub fn read_json(text: &str) -> Result<Value> {
        Ok(json::parse(&text.into(), Writer::Unknown, &Limits::DEFAULT)??)
    }

    /// The text of a `value`.
    ///
    /// # Errors
    ///
    /// If it holds what JSON cannot.
    pub fn write_json(value: &Value) -> Result<String> {
        let mut text = String::new();
        Printer::new(&mut text, LONGEST_TEXT, Json::Output).json(value)?;
        Ok(text)
    }

    /// The stored form of a `question`.
    ///
    /// # Errors
    ///
    /// If its arguments cannot be stored.
    pub fn write_question(question: &Question) -> Result<String> {
        question.document()
    }

    /// The question with this `id` in a `document`.
    ///
    /// # Errors
    ///
    /// If that is damaged.
    pub fn read_question(id: &str, document: &str) -> Result<Question> {
        Question::read(id.to_owned(), document)
    }

    /// The `answer` with its defaults.
    ///
    /// # Errors
    ///
    /// If it is not of the type that the `question` asks for.
    pub fn check_answer(question: &Question, answer: Value) -> Result<Value> {
        question.check(answer)
    }
}
