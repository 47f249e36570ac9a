//! Runs that outlive their process.

mod deploys;
mod files;
mod host;
mod kills;
mod streams;
mod triggers;
mod types;
mod waits;

use rill_runtime::durable::{Progress, Question};

#[track_caller]
fn questions<T: std::fmt::Debug>(progress: rill_runtime::durable::Progress<T>) -> Vec<Question> {
    match progress {
        Progress::Suspended(waiting) => waiting.questions,
        other => panic!("the run is not suspended: {other:?}"),
    }
}

/// The id of the only question.
#[track_caller]
fn question<T: std::fmt::Debug>(progress: Progress<T>) -> String {
    let [only] = <[Question; 1]>::try_from(questions(progress)).unwrap();
    only.id
}
