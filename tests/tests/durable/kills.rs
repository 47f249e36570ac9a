//! A run is killed by copying its files at the worst moment: what is in the copy is all that a crash would leave.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rill_runtime::Code;
use rill_runtime::durable::{Journal, Progress, RunStatus};

use crate::host::App;
use crate::host::scripts::{claims, refund};

const EXPECTED: [&str; 2] = ["paid 39 #ok 14", "paid 39 #RATE_LIMIT 14"];

async fn finish(journal: &Journal, app: &App) -> Vec<String> {
    let script = claims::durable(app, app.options());
    loop {
        match journal.start("claims", &script, claims::Input {}).await.unwrap() {
            Progress::Done(output) => return output,
            suspended => _ = journal.answer(&crate::question(suspended), true).await.unwrap(),
        }
    }
}

/// The copy, and the entries that it has.
fn crash_copy(file: &Path, number: usize) -> PathBuf {
    let copy = file.with_file_name(format!("killed-{number}.db"));
    rusqlite::Connection::open(file).unwrap().execute("VACUUM INTO ?1", [copy.to_str()]).unwrap();
    copy
}

fn stored_calls(file: &Path) -> usize {
    let query = "SELECT count(*) FROM entries WHERE document ->> 'function' IN ('fetch', 'pay', 'flaky')";
    rusqlite::Connection::open(file).unwrap().query_row(query, [], |row| row.get::<_, u32>(0)).unwrap() as usize
}

#[tokio::test]
async fn killed_at_every_effect_it_gives_the_same_and_repeats_nothing_that_is_stored() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("runs.db");
    let (own_file, copies) = (file.clone(), std::sync::Arc::new(Mutex::new(Vec::new())));
    let (own_copies, mut app) = (copies.clone(), App::default());
    let logs = app.logs.clone();
    app.before_effect = Some(Box::new(move |number| {
        own_copies.lock().unwrap().push((crash_copy(&own_file, number), logs.lock().unwrap().clone()));
    }));
    assert_eq!(finish(&Journal::open(&file).unwrap(), &app).await, EXPECTED);
    let whole = app.effects.lock().unwrap().clone();
    let keys: BTreeMap<_, _> = whole.iter().filter_map(|(effect, key)| Some((key.clone()?, effect.clone()))).collect();
    assert_eq!((whole.len(), keys.len(), app.logged().len()), (26, 24, 6));

    let copies = copies.lock().unwrap().clone();
    for (begun, (copy, logged)) in copies.into_iter().enumerate() {
        let (stored, app) = (stored_calls(&copy), App::default());
        assert_eq!(finish(&Journal::open(&copy).unwrap(), &app).await, EXPECTED);
        let again = app.effects.lock().unwrap().clone();
        assert_eq!(stored + again.len(), whole.len());
        assert!(again.contains(&whole[begun]), "the call in flight is made again, with its key");
        assert!(again.iter().all(|(effect, key)| key.as_ref().is_none_or(|key| keys[key] == *effect)));
        assert!(!whole[..begun].iter().any(|own| own.0.starts_with("pay") && again.contains(own)));
        assert!(!app.logged().iter().any(|line| logged.contains(line)));
    }
}

#[tokio::test]
async fn dropped_at_every_poll_it_gives_the_same_and_pays_once() {
    let (journal, app) = (Journal::in_memory().unwrap(), App::default());
    let mut polls = 0;
    let output = loop {
        polls += 1;
        let mut run = std::pin::pin!(finish(&journal, &app));
        let mut left = polls;
        let cut_short = std::future::poll_fn(|context| {
            left -= 1;
            match run.as_mut().poll(context) {
                std::task::Poll::Pending if left == 0 => std::task::Poll::Ready(None),
                polled => polled.map(Some),
            }
        });
        if let Some(output) = cut_short.await {
            break output;
        }
    };
    assert_eq!(output, EXPECTED);
    assert_eq!(app.done().iter().filter(|effect| effect.starts_with("pay")).count(), 2);
    let mut logged = app.logged();
    logged.sort();
    assert!(logged.windows(2).all(|pair| pair[0] != pair[1]), "{logged:?}");
}

#[tokio::test]
async fn a_finished_run_gives_its_result_again_and_replays_without_its_host() {
    let (journal, app) = (Journal::in_memory().unwrap(), App::default());
    finish(&journal, &app).await;
    let logged = (app.done(), app.logged()).1;
    assert_eq!(finish(&journal, &app).await, EXPECTED);
    assert_eq!(app.logged(), [""; 0]);
    assert_eq!(journal.replay("claims", &claims::durable(&app, app.options())).await.unwrap(), EXPECTED);
    assert_eq!((app.done().len(), app.logged()), (0, logged));
    assert_eq!(journal.run("claims").await.unwrap().unwrap().status, RunStatus::Done);
    assert!(journal.unfinished().await.unwrap().is_empty());
}

#[tokio::test]
async fn an_id_is_of_one_script_and_one_input_until_it_is_forgotten() {
    let (journal, app) = (Journal::in_memory().unwrap(), App::default());
    let (script, input) = (refund::durable(&app, app.options()), |order: &str| refund::Input { order: order.into() });
    let first = crate::question(journal.start("a", &script, input("one")).await.unwrap());
    let error = journal.start("a", &script, input("two")).await.unwrap_err();
    assert_eq!((error.code(), error.message()), (Code::StoredRefused, "the run \"a\" was started with another input"));
    let error = journal.resume("a", &claims::durable(&app, app.options())).await.unwrap_err();
    assert_eq!(error.message(), "the run \"a\" is of the script `refund`, and not of `claims`");
    let error = journal.replay("a", &script).await.unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().line()), (Code::StoredRefused, 6));

    assert!(journal.forget("a").await.unwrap() && !journal.forget("a").await.unwrap());
    assert_eq!(journal.resume("a", &script).await.unwrap_err().code(), Code::NotInJournal);
    assert_ne!(crate::question(journal.start("a", &script, input("one")).await.unwrap()), first);
    assert_eq!(journal.answer(&first, true).await.unwrap_err().code(), Code::NotInJournal);
    let effects = app.effects.lock().unwrap().clone();
    assert!(effects[0].0 == effects[1].0 && effects[0].1 != effects[1].1);
}

#[tokio::test]
async fn without_a_journal_the_script_runs_up_to_a_question() {
    let app = App::default();
    let error = refund::run_with(&app, refund::Input { order: "one".into() }, &app.options()).await.unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().line()), (Code::NoJournal, 6));
    assert_eq!(*app.effects.lock().unwrap(), [("fetch one".to_owned(), None)]);
    assert_eq!(app.logged(), ["asking"]);
}
