//! Edition 0.23 with a host: its failures, its streams, time, and stored data, which is then of version 3.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use futures_util::{Stream, StreamExt, stream};
use rill_runtime::{AtomError, HostError, Occurrence, Options, Registry, Store, Vector};

use crate::{fixture, json, timed};

rill_macros::include_rill! {
    mod asking = "scripts/edition/asking.rill" { input { prompt: String } }
    mod timing = "scripts/edition/timing.rill" { input { how: String } }
    mod valued = "scripts/edition/valued.rill" { input { embedding: Value, order: Order } }
    mod working = "scripts/edition/working.rill" { output = Vec<f64>; }
    mod kept = "scripts/edition/kept.rill";
    edition = "0.23";
    abilities { processes, snapshots, triggers }
    host {
        struct Line { count: u32 }
        struct Order { lines: Vec<Line>, note: Option<String> }
        fn ask(prompt: &str) -> Result<String, HostError>;
        async fn wait(seconds: f64) -> f64;
        fn ticks(pauses: Vec<f64>) -> impl Stream<Item = f64>;
        #[source] fn changes() -> Value;
    }
}

#[derive(Default)]
struct App {
    asked: AtomicUsize,
}

async fn wait(seconds: f64) -> f64 {
    tokio::time::sleep(Duration::from_secs_f64(seconds)).await;
    seconds
}

impl asking::Host for App {
    fn ask(&self, prompt: &str) -> Result<String, HostError> {
        match (prompt, self.asked.fetch_add(1, Ordering::Relaxed)) {
            ("busy", 2) => Ok("at last".to_owned()),
            ("busy" | "full", _) => Err(AtomError::new("RATE_LIMIT", "slow down").into()),
            ("gone", _) => Err(std::io::Error::from(std::io::ErrorKind::NotFound).into()),
            _ => Err("broken".into()),
        }
    }

    async fn wait(&self, seconds: f64) -> f64 {
        wait(seconds).await
    }

    fn ticks(&self, pauses: Vec<f64>) -> impl Stream<Item = f64> + Send + 'static {
        stream::iter(pauses).then(wait)
    }
}

#[tokio::test]
async fn the_hosts_errors_have_atoms() {
    let ask = async |prompt: &str| {
        let app = App::default();
        let reply = asking::run(&app, asking::Input { prompt: prompt.into() }).await;
        (reply.map_err(|error| error.atom().unwrap().to_string()), app.asked.into_inner())
    };
    assert_eq!(ask("busy").await, (Ok("at last".to_owned()), 3));
    assert_eq!(ask("full").await, (Ok("#RATE_LIMIT from ask: slow down".to_owned()), 3));
    assert_eq!(ask("gone").await, (Err("#NOT_FOUND".to_owned()), 1));
    assert_eq!(ask("other").await, (Err("#R999".to_owned()), 1));
}

#[tokio::test(start_paused = true)]
async fn waits_overlap_and_time_out() {
    let cases = [
        ("fan", "3,2,1", 3),
        ("bounded", "3,2", 6),
        ("total", "RILL_R082", 5),
        ("steady", "3,3,3", 9),
        ("stalled", "RILL_R083", 8),
        ("taken", "1,1", 2),
        ("piped", "10,20", 6),
        ("debounced", "1,1", 12),
    ];
    for (how, expected, seconds) in cases {
        let (result, taken) = timed(timing::run(&App::default(), timing::Input { how: how.into() })).await;
        assert_eq!((result.unwrap().to_string().as_str(), taken), (expected, seconds), "{how}");
    }
}

#[tokio::test]
async fn the_host_sets_the_clock_and_gives_vectors() {
    let options = Options::new().now(SystemTime::UNIX_EPOCH + Duration::from_secs(86_400)).utc_offset(-3600);
    let order = valued::Order { lines: vec![valued::Line { count: 2 }, valued::Line { count: 3 }], note: None };
    let input = valued::Input { embedding: Vector::new("small", vec![0.0, 4.0]).unwrap().into(), order };
    assert_eq!(
        valued::run_with(&App::default(), input, &options).await.unwrap(),
        "1970-01-01T23:00:00-01:00 small 4 5 none"
    );
}

fn registry(store: Store) -> Registry {
    kept::registry(Arc::new(App::default()), Options::new(), store)
}

#[tokio::test(start_paused = true)]
async fn processes_run_its_closures() {
    let (registry, app) = (registry(Store::in_memory()), App::default());
    let (results, seconds) = timed(working::run_with(&app, working::Input {}, &registry.options())).await;
    assert_eq!((results.unwrap(), seconds), (vec![-1.0, 2.0], 2));
}

const VALUES: &str = r#"tuple[#DONE, 2026-02-03T04:05:06.007Z, 1y2mo3d, dict["1": "b", 1: "a", true: "c"], ordered[]]"#;

async fn assert_resumes(snapshot: &str) {
    let types = "tuple[atom, tuple, tuple(number), ordered(bool), stream(string):number, |n: number| :string]";
    let (registry, app) = (registry(Store::in_memory()), App::default());
    let result = kept::resume(&app, snapshot, &registry.options()).unwrap().finish().await.unwrap();
    assert_eq!(result, format!("#RILL_R038 {VALUES} {types} Doubles. 8"));
}

async fn assert_delivers(registry: &Registry, id: &str) {
    let delivered = registry.emit(Occurrence::new("changes", id, json("[1]"))).await.unwrap();
    assert_eq!(delivered.started[0].wait().await.unwrap().to_string(), format!("{VALUES} list[1]"));
}

#[tokio::test]
async fn its_values_are_stored() {
    let folder = tempfile::tempdir().unwrap();
    let (registry, app) = (registry(Store::sqlite(folder.path().join("store")).unwrap()), App::default());
    let options = registry.options();
    let mut stepper = kept::stepper(&app, kept::Input {}, &options).unwrap();
    let mut snapshots = Vec::new();
    for _ in 0..6 {
        stepper.step().await.unwrap();
        snapshots.push(stepper.snapshot().unwrap());
    }
    for snapshot in &snapshots {
        assert_eq!(json(snapshot).get("version").unwrap().to_string(), "3");
        assert_resumes(snapshot).await;
    }
    assert_delivers(&registry, "1").await;
}

#[tokio::test]
async fn stored_data_of_version_3_opens_whole() {
    assert_resumes(&std::fs::read_to_string(fixture("snapshot-v3.json")).unwrap()).await;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("store");
    std::fs::copy(fixture("value-v3.sqlite"), &path).unwrap();
    assert_delivers(&registry(Store::sqlite(&path).unwrap()), "2").await;
}
