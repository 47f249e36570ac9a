//! A stream of the host's that a restart has cut.

use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use rill_runtime::Error;
use rill_runtime::durable::Journal;

use crate::host::App;
use crate::host::scripts::feed;

/// The host panics as it pays for the second item of the second stream.
async fn interrupted(kind: &str) -> (Result<String, Error>, Vec<(String, Option<String>)>) {
    let app = App { before_effect: Some(Box::new(|number| assert_ne!(number, 4))), ..App::default() };
    let (journal, script) = (Journal::in_memory().unwrap(), feed::durable(&app, app.options()));
    let asked = crate::question(journal.start("feed", &script, feed::Input { kind: kind.into() }).await.unwrap());
    journal.answer(&asked, true).await.unwrap();
    assert!(AssertUnwindSafe(journal.resume("feed", &script)).catch_unwind().await.is_err());
    let result = journal.resume("feed", &script).await.map(|progress| progress.done().unwrap());
    (result, app.effects.lock().unwrap().clone())
}

#[tokio::test]
async fn it_is_opened_again_with_its_key_only_if_more_of_it_is_needed() {
    for (kind, reopened) in [("repeating", "count from 0"), ("resumed", "count from 2")] {
        let (result, effects) = interrupted(kind).await;
        assert_eq!(result.unwrap(), "0123 paid 0,paid 1,paid 2");
        let names: Vec<&str> = effects.iter().map(|(effect, _)| effect.as_str()).collect();
        assert_eq!(names, ["count from 0", "count from 0", "pay 0", "pay 1", "pay 1", reopened, "pay 2"]);
        assert!(effects[1].1 == effects[5].1 && effects[0].1 != effects[1].1);
    }
}

#[tokio::test]
async fn one_that_gives_other_items_is_an_error() {
    let error = interrupted("changing").await.0.unwrap_err();
    assert!(
        error.code() == rill_runtime::Code::StoredRefused && error.message().contains("does not give the same items"),
        "{error}"
    );
}
