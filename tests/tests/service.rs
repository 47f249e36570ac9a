//! What a server that runs for a long time relies on: no leaks, no overflow, limits of its own.

use std::time::Duration;

use rill_runtime::{CancellationToken, Code, Limits, Options};

rill_macros::include_rill! {
    mod service = "scripts/service.rill";
    input { ending: String }
    host { async fn wait() -> f64; }
}

rill_macros::include_rill! {
    mod deep = "scripts/deep.rill" { input { depth: i32 } }
    mod busy_integers = "scripts/busy_integers.rill" { input { recurses: bool } }
}

struct App;

impl service::Host for App {
    async fn wait(&self) -> f64 {
        std::future::pending().await
    }
}

async fn serve(request: usize) {
    let (second, token) = (Duration::from_secs(1), CancellationToken::new());
    let (ending, options, expected) = match request % 5 {
        0 => ("value", Options::new(), None),
        1 => ("error", Options::new(), Some(Code::TypeError)),
        2 => ("wait", Options::new().call_timeout(second), Some(Code::Timeout)),
        3 => ("wait", Options::new().cancellation(token.clone()), Some(Code::Aborted)),
        _ => {
            let dropped = tokio::time::timeout(second, service::run(&App, service::Input { ending: "wait".into() }));
            return assert!(dropped.await.is_err());
        }
    };
    let run = service::run_with(&App, service::Input { ending: ending.into() }, &options);
    let (outcome, ()) = tokio::join!(biased; run, async { token.cancel() });
    assert_eq!(outcome.err().map(|error| error.code()), expected);
}

#[test]
fn many_runs_end_where_they_began() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    let serve_all = |count: usize| (0..count).for_each(|request| runtime.block_on(serve(request)));
    serve_all(10);
    let heap = allocation_counter::measure(|| serve_all(100_000));
    assert!(heap.count_total > 100_000);
    assert_eq!((heap.count_current, heap.bytes_current), (0, 0));
}

#[test]
fn recursion_goes_deep_on_a_small_thread_and_ends_at_the_limit() {
    let on_small_thread = |depth: i32| {
        let thread = std::thread::Builder::new().stack_size(2 << 20);
        thread.spawn(move || deep::run(&(), deep::Input { depth })).unwrap().join().unwrap()
    };
    assert_eq!(on_small_thread(10_000).unwrap(), 10_001.0);
    assert_eq!(on_small_thread(-1).unwrap_err().code(), Code::LimitExceeded);
}

#[test]
fn the_host_sets_the_call_depth() {
    let mut limits = Limits::default();
    limits.call_depth = 100;
    let options = Options::new().limits(limits);
    assert_eq!(deep::run_with(&(), deep::Input { depth: 99 }, &options).unwrap(), 100.0);
    assert_eq!(deep::run_with(&(), deep::Input { depth: 100 }, &options).unwrap_err().code(), Code::LimitExceeded);
}

#[test]
fn a_deadline_stops_code_that_runs_on_integers() {
    let options = Options::new().deadline(Duration::from_millis(20));
    for recurses in [false, true] {
        let error = busy_integers::run_with(&(), busy_integers::Input { recurses }, &options).unwrap_err();
        assert_eq!(error.code(), Code::Timeout);
    }
}
