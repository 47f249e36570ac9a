//! Controlling and watching a run.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rill_runtime::{CancellationToken, Closure, Code, Event, Options, Value};
use tokio::time::{Instant, sleep, timeout};

rill_macros::include_rill! {
    mod overlap = "scripts/overlap.rill" { input { count: u32, window: u32 = 0, first: f64 = 1 } }
    mod overlap_filter = "scripts/overlap_filter.rill";
    mod overlap_failure = "scripts/overlap_failure.rill";
    mod busy = "scripts/busy.rill";
    mod busy_recursion = "scripts/busy_recursion.rill";
    mod async_recursion = "scripts/async_recursion.rill" { input { depth: i32 } }
    mod async_dynamic = "scripts/async_dynamic.rill" { input { callback: Closure } }
    modules { root = "scripts"; }
    host {
        async fn wait(seconds: f64) -> f64;
    }
}

rill_macros::include_rill! {
    mod steps = "scripts/steps.rill" { input { fails: bool } }
    mod sync_busy = "scripts/busy.rill";
    host {
        fn shout(text: &str) -> String;
        fn fail(reason: &str) -> Result<(), String>;
    }
}

#[derive(Default)]
struct App {
    in_flight: AtomicUsize,
}

impl overlap::Host for App {
    async fn wait(&self, seconds: f64) -> f64 {
        struct Leave<'a>(&'a AtomicUsize);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Ordering::Relaxed);
            }
        }
        self.in_flight.fetch_add(1, Ordering::Relaxed);
        let _leave = Leave(&self.in_flight);
        sleep(Duration::from_secs_f64(seconds)).await;
        seconds
    }
}

impl steps::Host for App {
    fn shout(&self, text: &str) -> String {
        text.to_uppercase()
    }

    fn fail(&self, reason: &str) -> Result<(), String> {
        Err(reason.to_owned())
    }
}

fn waits(count: u32, window: Option<u32>, first: Option<f64>) -> overlap::Input {
    overlap::Input { count, window, first }
}

/// The result, and the whole seconds that it took on tokio's paused clock.
async fn timed<T>(work: impl Future<Output = T>) -> (T, u64) {
    let start = Instant::now();
    (work.await, start.elapsed().as_secs())
}

#[tokio::test(start_paused = true)]
async fn map_overlaps_in_a_sliding_window() {
    let app = App::default();
    for (input, seconds) in
        [(waits(1000, None, None), 1), (waits(1000, Some(10), None), 100), (waits(91, Some(10), Some(10.0)), 10)]
    {
        let count = f64::from(input.count);
        let (result, taken) = timed(overlap::run(&app, input)).await;
        assert_eq!((result.unwrap(), taken), (count, seconds));
    }
}

#[tokio::test(start_paused = true)]
async fn filter_overlaps_and_keeps_order() {
    let (result, taken) = timed(overlap_filter::run(&App::default(), overlap_filter::Input {})).await;
    assert_eq!((result.unwrap(), taken), (vec!["a3".to_owned()], 4));
}

#[tokio::test(start_paused = true)]
async fn the_first_failure_drops_the_rest() {
    let app = App::default();
    let (result, taken) = timed(overlap_failure::run(&app, overlap_failure::Input {})).await;
    assert_eq!((result.unwrap_err().message(), taken, app.in_flight.into_inner()), ("first", 1, 0));
}

#[tokio::test(start_paused = true)]
async fn a_timeout_is_for_each_call_and_a_deadline_for_the_run() {
    let (app, five) = (App::default(), Duration::from_millis(5500));
    let each = Options::new().call_timeout(five);
    assert_eq!(overlap::run_with(&app, waits(20, Some(1), None), &each).await.unwrap(), 20.0);
    let (result, taken) = timed(overlap::run_with(&app, waits(1, None, Some(60.0)), &each)).await;
    let error = result.unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().line(), taken), (Code::Timeout, 1, 5));
    let (result, taken) =
        timed(overlap::run_with(&app, waits(20, Some(1), None), &Options::new().deadline(five))).await;
    assert_eq!((result.unwrap_err().code(), taken), (Code::Timeout, 5));
}

#[test]
fn timers_work_without_tokio() {
    struct Stuck;
    impl overlap::Host for Stuck {
        async fn wait(&self, _: f64) -> f64 {
            std::future::pending().await
        }
    }
    for options in
        [Options::new().deadline(Duration::from_millis(5)), Options::new().call_timeout(Duration::from_millis(5))]
    {
        assert_eq!(
            futures_executor::block_on(overlap::run_with(&Stuck, waits(1, None, None), &options)).unwrap_err().code(),
            Code::Timeout
        );
    }
}

#[tokio::test(start_paused = true)]
async fn dropping_a_run_cancels_its_calls_and_leaves_the_next_alone() {
    let app = App::default();
    assert!(timeout(Duration::from_millis(500), overlap::run(&app, waits(50, None, None))).await.is_err());
    assert_eq!(app.in_flight.load(Ordering::Relaxed), 0);
    assert_eq!(overlap::run(&app, waits(50, None, None)).await.unwrap(), 50.0);
}

fn cancelled_soon() -> Options {
    let token = CancellationToken::new();
    let options = Options::new().cancellation(token.clone());
    tokio::spawn(async move {
        sleep(Duration::from_millis(10)).await;
        token.cancel();
    });
    options
}

#[tokio::test(flavor = "current_thread")]
async fn a_task_on_the_same_thread_can_cancel_a_wait_and_a_busy_loop() {
    let app = App::default();
    assert_eq!(
        overlap::run_with(&app, waits(1, None, Some(3600.0)), &cancelled_soon()).await.unwrap_err().code(),
        Code::Aborted
    );
    assert_eq!(busy::run_with(&app, busy::Input {}, &cancelled_soon()).await.unwrap_err().code(), Code::Aborted);
    assert!(timeout(Duration::from_millis(10), busy::run(&app, busy::Input {})).await.is_err());
}

#[tokio::test(flavor = "current_thread")]
async fn a_deadline_stops_a_busy_loop_and_a_busy_recursion() {
    let (app, options) = (App::default(), Options::new().deadline(Duration::from_millis(10)));
    assert_eq!(busy::run_with(&app, busy::Input {}, &options).await.unwrap_err().code(), Code::Timeout);
    assert_eq!(
        busy_recursion::run_with(&app, busy_recursion::Input {}, &options).await.unwrap_err().code(),
        Code::Timeout
    );
    assert_eq!(sync_busy::run_with(&app, sync_busy::Input {}, &options).unwrap_err().code(), Code::Timeout);
}

#[tokio::test(start_paused = true)]
async fn async_recursion_goes_deep_on_a_test_threads_stack() {
    let app = App::default();
    assert_eq!(async_recursion::run(&app, async_recursion::Input { depth: 10_000 }).await.unwrap(), 10_001.0);
    let error = async_recursion::run(&app, async_recursion::Input { depth: -1 }).await.unwrap_err();
    assert_eq!((error.code(), error.calls().len(), error.calls()[0].callee()), (Code::LimitExceeded, 32, "$down"));
    assert!(
        timeout(Duration::from_millis(1), async_recursion::run(&app, async_recursion::Input { depth: 40_000 }))
            .await
            .is_err()
    );
}

#[tokio::test(start_paused = true)]
async fn dynamic_calls_iterators_and_modules_can_await() {
    let callback = Closure::new_async(|arguments| async move {
        sleep(Duration::from_secs(1)).await;
        Ok(arguments[0].clone())
    });
    let loads = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&loads);
    let options = Options::new().on_log(move |_| _ = counter.fetch_add(1, Ordering::Relaxed));
    let result = async_dynamic::run_with(&App::default(), async_dynamic::Input { callback }, &options).await.unwrap();
    assert_eq!(
        (Value::from(result).to_string(), loads.load(Ordering::Relaxed)),
        ("[[3,3],2,[1,2],5,[9,9]]".to_owned(), 1)
    );
}

fn events_of(fails: bool) -> Vec<String> {
    let events = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&events);
    let observer = move |event: &Event<'_>| {
        seen.lock().unwrap().push(match event {
            Event::StepStart { index, total, pipe, .. } => format!("start {index}/{total} {pipe:?}"),
            Event::StepEnd { index, value, .. } => format!("end {index} {value:?}"),
            Event::HostCall { name, arguments, .. } => format!("call {name}{arguments:?}"),
            Event::HostReturn { name, value, .. } => format!("return {name} {value:?}"),
            Event::Capture { name, value, .. } => format!("capture {name} {value:?}"),
            Event::Error { error, index, .. } => format!("error {index:?} {}", error.message()),
            other => panic!("unknown event {other:?}"),
        });
    };
    assert_eq!(
        steps::run_with(&App::default(), steps::Input { fails }, &Options::new().observer(observer).on_log(|_| {}))
            .is_err(),
        fails
    );
    events.lock().unwrap().clone()
}

#[test]
fn an_observer_sees_all_six_events() {
    let events = events_of(true);
    assert_eq!(
        events[..5],
        ["start 0/5 \"\"", "call shout[\"a\"]", "return shout \"A\"", "capture loud \"A\"", "end 0 \"A\""]
    );
    assert_eq!(events[events.len() - 3..], ["start 3/5 1", "call fail[\"no\"]", "error Some(3) fail failed: no"]);
    assert_eq!(events_of(false).last().unwrap(), "end 4 3");
}

#[test]
fn events_can_go_to_tracing() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .with_writer(Arc::new(file.reopen().unwrap()))
        .finish();
    let run = || {
        steps::run_with(&App::default(), steps::Input { fails: true }, &Options::new().observer(rill_runtime::trace))
    };
    tracing::subscriber::with_default(subscriber, run).unwrap_err();
    let text = std::fs::read_to_string(file.path()).unwrap();
    assert!(
        text.contains("host function called function=\"shout\"") && text.contains("ERROR rill: run failed"),
        "{text}"
    );
}

#[test]
fn an_auto_exception_halts_on_a_matching_string() {
    let run = |pattern| {
        steps::run_with(
            &App::default(),
            steps::Input { fails: false },
            &Options::new().on_log(|_| {}).auto_exception(pattern)?,
        )
    };
    assert_eq!(run("FATAL").unwrap(), 3.0);
    let error = run("^[A-Z]$").unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().column()), (Code::AutoException, 8));
    assert_eq!(run("(").unwrap_err().code(), Code::InvalidPattern);
}

#[test]
fn a_stepper_goes_one_statement_at_a_time() {
    let (app, options) = (App::default(), Options::new().on_log(|_| {}));
    let mut stepper = steps::stepper(&app, steps::Input { fails: false }, &options).unwrap();
    let first = stepper.step().unwrap().unwrap();
    assert_eq!(
        (first.index, first.total, first.is_done, first.captures.get("loud")),
        (0, 5, false, Some(&first.value))
    );
    assert_eq!((stepper.index(), stepper.total(), stepper.is_done()), (1, 5, false));
    let values: Vec<String> =
        std::iter::from_fn(|| stepper.step().unwrap()).map(|step| format!("{} {}", step.value, step.is_done)).collect();
    assert_eq!(values, ["|n| { ... } false", "1 false", "1 false", "3 true"]);
    let variables = stepper.variables();
    assert_eq!(
        steps::call(&app, variables.get("add").unwrap().as_closure().unwrap(), &[10.into()]).unwrap(),
        11.into()
    );
    assert_eq!(stepper.finish().unwrap(), 3.0);

    let mut failing = steps::stepper(&app, steps::Input { fails: true }, &options).unwrap();
    assert_eq!(std::iter::repeat_with(|| failing.step()).find_map(Result::err).unwrap().code(), Code::HostFailed);
    assert!(failing.is_done());
    assert_eq!(failing.finish().unwrap_err().code(), Code::Aborted);
}
