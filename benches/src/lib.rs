//! What the benchmarks share: the workloads, the calls across the boundary, and the clock.

pub mod boundary;
pub mod long_scripts;
pub mod node;
pub mod records;

use std::path::Path;
use std::time::{Duration, Instant};

use rill_runtime::Value;

pub use self::workloads::{GROWTH, SUITES};

mod workloads {
    use super::{Workload, number};
    include!(concat!(env!("OUT_DIR"), "/workloads.rs"));
}

/// One job, as a compiled script and as Rust written by hand.
pub struct Workload {
    pub script: &'static str,
    pub n: f64,
    pub rill: fn(f64) -> f64,
    pub floats: Option<fn(f64) -> f64>,
    pub integers: Option<fn(f64) -> f64>,
}

impl Workload {
    pub fn name(&self) -> String {
        Path::new(self.script).file_stem().unwrap().to_string_lossy().into_owned()
    }
}

fn number(output: impl Into<Value>) -> f64 {
    output.into().as_number().expect("a workload gives a number")
}

/// The median seconds of each job. They take turns, so that a busy spell slows them all alike; a
/// slow one drops out after three.
pub fn medians(jobs: &[&dyn Fn()]) -> Vec<f64> {
    const ROUNDS: usize = 21;
    const ENOUGH: Duration = Duration::from_secs(1);
    let mut samples: Vec<Vec<Duration>> = vec![Vec::new(); jobs.len()];
    for round in 0..ROUNDS {
        for (job, times) in jobs.iter().zip(&mut samples) {
            if round < 3 || times.iter().sum::<Duration>() < ENOUGH {
                let start = Instant::now();
                job();
                times.push(start.elapsed());
            }
        }
    }
    samples.iter_mut().for_each(|times| times.sort());
    samples.iter().map(|times| times[times.len() / 2].as_secs_f64()).collect()
}
