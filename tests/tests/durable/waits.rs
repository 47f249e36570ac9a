//! Questions, timers and failures.

use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime};

use rill_runtime::durable::{Journal, Progress, RunStatus};
use rill_runtime::{CancellationToken, Code, Error, Value};

use crate::host::App;
use crate::host::scripts::waits;
use crate::{question, questions};

struct Job {
    journal: Journal,
    app: App,
    input: (&'static str, f64),
}

impl Job {
    fn new(job: &'static str, length: f64) -> Job {
        Job { journal: Journal::in_memory().unwrap(), app: App::default(), input: (job, length) }
    }

    /// One that is suspended for any wait.
    fn impatient(job: &'static str, length: f64) -> Job {
        Job { journal: Journal::in_memory().unwrap().longest_wait(Duration::ZERO), ..Job::new(job, length) }
    }

    async fn advance(&self) -> Result<Progress<Value>, Error> {
        let input = waits::Input { job: self.input.0.into(), length: self.input.1 };
        self.journal.start("job", &waits::durable(&self.app, self.app.options()), input).await
    }

    async fn result(&self) -> String {
        let result = self.advance().await.unwrap().done().unwrap();
        assert_eq!(self.journal.replay("job", &waits::durable(&self.app, self.app.options())).await.unwrap(), result);
        result.to_string()
    }

    async fn status(&self) -> RunStatus {
        self.journal.run("job").await.unwrap().unwrap().status
    }
}

async fn pass(until: SystemTime) {
    tokio::time::sleep(until.duration_since(SystemTime::now()).unwrap_or_default() + Duration::from_millis(5)).await;
}

#[tokio::test]
async fn a_long_sleep_suspends_and_keeps_its_end() {
    let job = Job::new("nap", 3.0 * 86_400.0);
    let until = job.advance().await.unwrap().waiting().unwrap().until.unwrap();
    assert_eq!((until.duration_since(SystemTime::now()).unwrap().as_secs() + 3600) / 86_400, 3);
    assert_eq!(job.advance().await.unwrap().waiting().unwrap().until, Some(until));
    assert_eq!(job.journal.unfinished().await.unwrap()[0].waiting.until, Some(until));
    assert_eq!((job.status().await, job.app.done().len()), (RunStatus::Suspended, 0));

    let job = Job::impatient("nap", 1.0);
    pass(job.advance().await.unwrap().waiting().unwrap().until.unwrap()).await;
    assert_eq!(job.status().await, RunStatus::Ready);
    assert_eq!(job.result().await, "5");
}

#[tokio::test]
async fn an_answer_and_a_timeout_go_by_their_times_however_late_the_run_is_resumed() {
    for is_in_time in [true, false] {
        let job = Job::new("patience", 2000.0);
        let waiting = job.advance().await.unwrap().waiting().unwrap().clone();
        if !is_in_time {
            pass(waiting.until.unwrap()).await;
        }
        job.journal.answer(&waiting.questions[0].id, true).await.unwrap();
        pass(waiting.until.unwrap()).await;
        assert_eq!(job.result().await, if is_in_time { "true" } else { "late" });
    }
}

#[tokio::test]
async fn a_run_that_sleeps_for_a_moment_hears_an_answer() {
    let job = Job::new("meanwhile", 0.0);
    let answering = async {
        loop {
            if let Some(question) =
                job.journal.runs().await.unwrap().iter().flat_map(|run| &run.waiting.questions).next()
            {
                assert_eq!(job.advance().await.unwrap_err().code(), Code::RunBusy);
                assert_eq!(job.journal.forget("job").await.unwrap_err().code(), Code::RunBusy);
                assert_eq!(job.status().await, RunStatus::Running);
                break job.journal.answer(&question.id, false).await.unwrap();
            }
        }
    };
    assert_eq!(tokio::join!(job.result(), answering).0, "1 is odd");
}

#[tokio::test]
async fn a_timeout_ends_a_call_or_a_busy_loop_at_the_same_point_in_a_replay() {
    for name in ["hanging", "busy"] {
        let job = Job::new(name, 200.0);
        assert_eq!(job.result().await, "#RILL_R082 5");
        assert_eq!(job.app.done().last().unwrap(), "fetch after");
    }
}

#[tokio::test]
async fn questions_are_asked_together_and_answered_once_in_any_order() {
    let job = Job::new("all", 0.0);
    let asked = questions(job.advance().await.unwrap());
    let shown = |own: &rill_runtime::durable::Question| {
        format!("{} {} {}", own.function, Value::from(own.arguments.clone()), own.answer)
    };
    assert_eq!(shown(&asked[2]), r#"approve {"amount":3,"text":"This one?"} bool"#);
    assert_eq!(shown(&job.journal.runs().await.unwrap()[0].waiting.questions[2]), shown(&asked[2]));

    let error = job.journal.answer(&asked[2].id, "yes").await.unwrap_err();
    assert!(error.code() == Code::TypeError && error.message().starts_with("the answer to `approve`"), "{error}");
    assert_eq!(job.status().await, RunStatus::Suspended);
    job.journal.answer(&asked[2].id, false).await.unwrap();
    assert_eq!((job.status().await, questions(job.advance().await.unwrap()).len()), (RunStatus::Ready, 2));
    job.journal.answer(&asked[2].id, false).await.unwrap();
    assert_eq!(job.journal.answer(&asked[2].id, true).await.unwrap_err().code(), Code::StoredRefused);
    for question in &asked[..2] {
        job.journal.answer(&question.id, true).await.unwrap();
    }
    assert_eq!(job.result().await, "[true,true,false]");
}

#[tokio::test]
async fn the_call_whose_failure_has_ended_the_run_is_made_again_and_no_other() {
    let job = Job::new("batch", 3.0);
    assert_eq!(job.advance().await.unwrap_err().atom().unwrap().name(), "RATE_LIMIT");
    let run = job.journal.run("job").await.unwrap().unwrap();
    assert!(run.status == RunStatus::Failed && run.error.unwrap().ends_with("flaky failed: 1 is odd"));
    job.app.is_mended.store(true, Ordering::Relaxed);
    assert_eq!(job.result().await, "[0,1,2]");
    assert_eq!(job.app.done(), ["flaky 0", "flaky 1", "flaky 1", "flaky 2"]);
}

#[tokio::test]
async fn a_failure_that_was_caught_is_the_same_one_after_a_restart() {
    let job = Job::new("race", 0.0);
    let first = question(job.advance().await.unwrap());
    job.app.is_mended.store(true, Ordering::Relaxed);
    assert_eq!(question(job.advance().await.unwrap()), first);
    assert_eq!(job.app.done().len(), 2);

    let job = Job::new("retried", 0.0);
    assert_eq!((job.result().await.as_str(), job.app.done().len()), ("#RATE_LIMIT flaky: 1 is odd", 3));
}

#[tokio::test]
async fn the_clock_is_stored_and_a_pure_function_is_not() {
    let job = Job::new("clock", 0.0);
    job.journal.answer(&question(job.advance().await.unwrap()), true).await.unwrap();
    let asked = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_millis();
    tokio::time::sleep(Duration::from_millis(5)).await;
    assert!(job.result().await.parse::<u128>().unwrap() <= asked);

    let job = Job::new("pure", 4.0);
    assert_eq!((job.result().await.as_str(), job.app.pure_calls.load(Ordering::Relaxed)), ("8", 2));
}

#[tokio::test]
async fn a_cancelled_run_is_ready_to_go_on() {
    let (job, token) = (Job::new("hanging", 50_000.0), CancellationToken::new());
    let own = token.clone();
    let app = App { before_effect: Some(Box::new(move |_| own.cancel())), ..App::default() };
    let script = waits::durable(&app, app.options().cancellation(token));
    let error = job.journal.start("job", &script, waits::Input { job: "hanging".into(), length: 50_000.0 }).await;
    assert_eq!((error.unwrap_err().code(), job.status().await), (Code::Aborted, RunStatus::Ready));
}

#[tokio::test]
async fn items_that_have_moved_do_not_get_each_others_results() {
    let job = Job::new("order", 0.0);
    job.journal.answer(&question(job.advance().await.unwrap()), true).await.unwrap();
    job.app.is_impure.store(true, Ordering::Relaxed);
    let error = job.advance().await.unwrap_err();
    assert!(error.code() == Code::StoredRefused && error.message().contains("may have moved"), "{error}");
    job.app.is_impure.store(false, Ordering::Relaxed);
    assert_eq!(job.result().await, "[1,2]");
}
