//! The journal's file.

use std::path::Path;

use rill_runtime::durable::{Journal, RunStatus};
use rill_runtime::{Code, Store};

use crate::host::App;
use crate::host::scripts::{claims, feed, refund, waits};

fn copy_of_fixture(folder: &Path) -> std::path::PathBuf {
    let copy = folder.join("runs.db");
    std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/journal-v1.sqlite"), &copy).unwrap();
    copy
}

#[tokio::test]
async fn the_first_version_opens_and_its_runs_go_on() {
    let (folder, app) = (tempfile::tempdir().unwrap(), App { is_mended: true.into(), ..App::default() });
    let journal = Journal::open(copy_of_fixture(folder.path())).unwrap();
    let runs = journal.runs().await.unwrap();
    let statuses = [RunStatus::Suspended, RunStatus::Done, RunStatus::Ready, RunStatus::Failed, RunStatus::Done];
    assert_eq!(Vec::from_iter(runs.iter().map(|run| run.status)), statuses);

    journal.answer(&runs[0].waiting.questions[0].id, false).await.unwrap();
    let output = journal.resume("claims", &claims::durable(&app, app.options())).await.unwrap().done().unwrap();
    assert_eq!(output, ["paid 39 #ok 14", "declined #RATE_LIMIT 14"]);
    assert_eq!((app.done().len(), app.logged().len()), (2, 0));
    assert_eq!(journal.resume("done", &refund::durable(&app, app.options())).await.unwrap().done().unwrap(), "paid 3");
    let output = journal.resume("feed", &feed::durable(&app, app.options())).await.unwrap().done().unwrap();
    assert_eq!(output, "0123 paid 0,paid 1,paid 2");
    let script = waits::durable(&app, app.options());
    assert_eq!(journal.resume("failed", &script).await.unwrap().done().unwrap().to_string(), "[0,1,2]");
    assert_eq!(journal.replay("hanging", &script).await.unwrap().to_string(), "#RILL_R082 5");
}

#[tokio::test]
async fn what_is_no_journal_of_ours_is_refused_and_left_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (later, store, text) =
        (copy_of_fixture(folder.path()), folder.path().join("store"), folder.path().join("text"));
    rusqlite::Connection::open(&later).unwrap().pragma_update(None, "user_version", 2).unwrap();
    drop(Store::sqlite(&store).unwrap());
    std::fs::write(&text, "no database, and long enough to be taken for the header of one".repeat(9)).unwrap();
    for (file, code) in [(later, Code::StoredRefused), (store, Code::StoredMalformed), (text, Code::StoreFailed)] {
        let before = std::fs::read(&file).unwrap();
        assert_eq!(Journal::open(&file).unwrap_err().code(), code);
        assert_eq!(std::fs::read(&file).unwrap(), before);
    }
    assert_eq!(Journal::open("").unwrap_err().code(), Code::StoreFailed);
}

#[tokio::test]
async fn a_damaged_entry_is_an_error_and_makes_no_call() {
    let damages = [
        ("substr(document, 1, 30)", Code::StoredMalformed),
        ("json_set(document, '$.value', 'three')", Code::StoredRefused),
        ("json_set(document, '$.place', '77')", Code::StoredRefused),
        ("json_remove(document, '$.value')", Code::StoredRefused),
        ("json_set(document, '$.version', 99)", Code::StoredRefused),
    ];
    for (damage, code) in damages {
        let (folder, app) = (tempfile::tempdir().unwrap(), App::default());
        let file = copy_of_fixture(folder.path());
        let statement = format!("UPDATE entries SET document = {damage} WHERE key = (SELECT min(key) FROM entries)");
        rusqlite::Connection::open(&file).unwrap().execute(&statement, []).unwrap();
        let error = Journal::open(&file).unwrap().resume("claims", &claims::durable(&app, app.options())).await;
        assert_eq!((error.unwrap_err().code(), app.done().len()), (code, 0), "{damage}");
    }
}

#[tokio::test]
async fn two_journals_on_one_file_never_advance_one_run_at_once() {
    let (folder, app) = (tempfile::tempdir().unwrap(), App::default());
    let [first, second] = [(); 2].map(|()| Journal::open(folder.path().join("runs.db")).unwrap());
    let (script, input) = (waits::durable(&app, app.options()), waits::Input { job: "hanging".into(), length: 1e9 });
    let looking = async {
        while app.done().is_empty() {
            tokio::task::yield_now().await;
        }
        assert_eq!(second.resume("run", &script).await.unwrap_err().code(), Code::RunBusy);
    };
    tokio::select! { _ = first.start("run", &script, input) => unreachable!(), () = looking => {} }
    drop(first);
    assert_eq!(second.run("run").await.unwrap().unwrap().status, RunStatus::Ready);
    drop(second);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_journal_needs_no_tokio() {
    let (journal, app) = (Journal::in_memory().unwrap(), App::default());
    let (script, input) = (waits::durable(&app, app.options()), waits::Input { job: "hanging".into(), length: 10.0 });
    fn is_send<T: Send>(future: T) -> T {
        future
    }
    assert!(futures_executor::block_on(is_send(journal.start("run", &script, input))).unwrap().done().is_some());
}
