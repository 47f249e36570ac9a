//! Durable runs: `durable-benches [FOLDER]`, with the files in that folder. `RESTATE_SERVER` adds the rows for Restate.

#[path = "../../../examples/refund/tests/restate/cluster.rs"]
mod cluster;
mod restate;
mod sqlite;

use std::time::Instant;

rill_macros::include_rill! {
    mod in_turn = "scripts/in_turn.rill";
    mod at_once = "scripts/at_once.rill";
    mod mixed = "scripts/mixed.rill";
    edition = "0.23";
    input { count: f64 }
    output = f64;
    abilities { durable }
    host { async fn next(number: f64) -> f64; }
}

struct App;

impl in_turn::Host for App {
    async fn next(&self, number: f64) -> f64 {
        number + 1.0
    }
}

/// In seconds.
async fn timed(work: impl Future<Output = ()>) -> f64 {
    let start = Instant::now();
    work.await;
    start.elapsed().as_secs_f64()
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The medians of two jobs that take turns. Each is given the number of its round.
async fn compared(rounds: usize, first: impl AsyncFn(usize), second: impl AsyncFn(usize)) -> (f64, f64) {
    let (mut firsts, mut seconds): (Vec<f64>, Vec<f64>) = Default::default();
    for round in 0..rounds {
        firsts.push(timed(first(round)).await);
        seconds.push(timed(second(round)).await);
    }
    (median(firsts), median(seconds))
}

#[tokio::main]
async fn main() {
    let folder = tempfile::tempdir_in(std::env::args().nth(1).unwrap_or_else(|| ".".into())).unwrap();
    sqlite::commits(folder.path()).await;
    sqlite::replays(folder.path()).await;
    if std::env::var_os("RESTATE_SERVER").is_some() {
        restate::against_hand_written(&folder.path().canonicalize().unwrap()).await;
    }
}
