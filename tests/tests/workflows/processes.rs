use std::sync::Arc;
use std::time::Duration;

use rill_runtime::{Code, Limits, Options, Status, Value};
use tokio::time::sleep;

use crate::{json, timed};

rill_macros::include_rill! {
    mod joining = "scripts/workflows/joining.rill";
    mod cancelling = "scripts/workflows/cancelling.rill" { output = Value; }
    mod signalling = "scripts/workflows/signalling.rill";
    mod lingering = "scripts/workflows/lingering.rill" { input { count: u32 } }
    mod panicking = "scripts/workflows/panicking.rill" { output = Value; }
    abilities { processes, sleep, signals }
    host {
        async fn wait(seconds: f64) -> f64;
    }
}

struct App;

impl joining::Host for App {
    async fn wait(&self, seconds: f64) -> f64 {
        match seconds {
            0.0 => tokio::task::yield_now().await,
            _ => sleep(Duration::from_secs_f64(seconds)).await,
        }
        seconds
    }
}

#[tokio::test(start_paused = true)]
async fn processes_run_side_by_side_and_give_typed_outcomes() {
    let registry = joining::registry(Arc::new(App), Options::new());
    let (output, seconds) = timed(joining::run_with(&App, joining::Input {}, &registry.options())).await;
    let output = output.unwrap();
    assert_eq!((output.one, output.a, output.b.as_str(), seconds), (20.0, 6.0, "broken", 6));
    assert_eq!(output.listed, [10.0, 20.0, 30.0]);
    assert_eq!((output.batch, output.works, output.failed), (3.0, 2.0, vec!["broken".to_owned()]));
}

#[tokio::test]
async fn cancel_reaches_a_sleeping_and_a_busy_process() {
    let registry = joining::registry(Arc::new(App), Options::new());
    let output = cancelling::run_with(&App, cancelling::Input {}, &registry.options()).await.unwrap();
    assert_eq!(output, json(r#"[[true, false, true], [false, false, false], ["cancelled", "cancelled"]]"#));
}

#[tokio::test]
async fn signals_wait_for_their_turn_and_wake_reaches_the_host() {
    let (sender, mut wakes) = tokio::sync::mpsc::unbounded_channel();
    let registry = joining::registry(Arc::new(App), Options::new().on_wake(move |wake| sender.send(wake).unwrap()));
    let id = signalling::run_with(&App, signalling::Input {}, &registry.options()).await.unwrap();
    let wake = wakes.recv().await.unwrap();
    assert_eq!(wake.value, json(r#"{"verdict": true, "note": "sent first"}"#));
    let process = wake.process.unwrap();
    assert_eq!((process.id(), process.name(), process.status()), (id.as_str(), "approval", Status::Running));
    assert!(registry.process(&id).unwrap().signal("finish", "done").unwrap());
    assert_eq!(process.wait().await.unwrap(), Value::from("done"));
    assert!(!process.signal("finish", "again").unwrap());
}

#[tokio::test]
async fn no_task_outlives_the_registry() {
    for is_awaited in [true, false] {
        let host = Arc::new(App);
        let registry = joining::registry(host.clone(), Options::new());
        let options = registry.options();
        lingering::run_with(&App, lingering::Input { count: 50 }, &options).await.unwrap();
        tokio::task::yield_now().await;
        let processes = registry.processes();
        assert_eq!(processes.iter().filter(|process| process.status() == Status::Running).count(), 50);
        if is_awaited {
            registry.shutdown().await
        } else {
            drop(registry)
        }
        for process in processes.iter().filter(|_| !is_awaited) {
            assert_eq!(process.wait().await.unwrap_err().code(), Code::Aborted);
        }
        assert_eq!(Arc::strong_count(&host), 1);
        let late = lingering::run_with(&App, lingering::Input { count: 1 }, &options).await.unwrap_err();
        assert_eq!((late.code(), late.message()), (Code::NoRegistry, "the registry has been shut down"));
    }
}

#[tokio::test(start_paused = true)]
async fn running_processes_are_limited_and_ended_ones_are_forgotten() {
    let mut limits = Limits::default();
    limits.processes = 1500;
    let registry = joining::registry(Arc::new(App), Options::new().limits(limits));
    let options = registry.options();
    let error = lingering::run_with(&App, lingering::Input { count: 1501 }, &options).await.unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().line()), (Code::LimitExceeded, 2));
    sleep(Duration::from_secs(1001)).await;
    assert_eq!(registry.processes().len(), 1000);
    assert_eq!(lingering::run_with(&App, lingering::Input { count: 1500 }, &options).await.unwrap(), 1500.0);
}

#[tokio::test]
async fn a_panic_in_the_host_fails_only_its_process() {
    let registry = joining::registry(Arc::new(App), Options::new());
    let outcome = panicking::run_with(&App, panicking::Input {}, &registry.options()).await.unwrap();
    assert!(outcome.get("error").unwrap().to_string().contains("panicked"), "{outcome}");
    assert_eq!(registry.processes()[0].status(), Status::Failed);
}

#[test]
fn a_run_without_a_registry_or_tokio_says_so() {
    let registry = joining::registry(Arc::new(App), Options::new());
    for (options, words) in [(Options::new(), "`Registry::options`"), (registry.options(), "needs a tokio runtime")] {
        let error =
            futures_executor::block_on(lingering::run_with(&App, lingering::Input { count: 1 }, &options)).unwrap_err();
        assert!(error.code() == Code::NoRegistry && error.message().contains(words), "{error}");
    }
}
