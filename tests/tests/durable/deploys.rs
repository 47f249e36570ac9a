//! The script changes while a run waits.

use rill_runtime::Code;
use rill_runtime::durable::{Journal, RunStatus};

use crate::host::scripts::refund;
use crate::host::{App, inserted, raised, reordered, reworded, shortened, twice};
use crate::{question, questions};

async fn approved(app: &App) -> Journal {
    let journal = Journal::in_memory().unwrap();
    let progress =
        journal.start("r", &refund::durable(app, app.options()), refund::Input { order: "shoes".into() }).await;
    assert_eq!(journal.answer(&question(progress.unwrap()), true).await.unwrap(), "r");
    assert_eq!((app.done(), app.logged()), (vec!["fetch shoes".to_owned()], vec!["asking".to_owned()]));
    journal
}

#[tokio::test]
async fn arguments_comments_logs_and_what_has_not_run_can_change() {
    let app = App::default();
    let progress = approved(&app).await.resume("r", &reworded::refund::durable(&app, app.options())).await;
    assert_eq!(progress.unwrap().done().unwrap(), "paid 8");
    assert_eq!(app.done(), ["fetch fee", "pay 8"]);
    assert_eq!(app.logged(), [""; 0]);
}

#[tokio::test]
async fn another_function_is_refused_at_its_line_and_the_old_script_can_still_go_on() {
    let app = App::default();
    let journal = approved(&app).await;
    let error = journal.resume("r", &reordered::refund::durable(&app, app.options())).await.unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().line()), (Code::StoredRefused, 4));
    assert!(error.message().ends_with("it calls `pay` where the journal has a call of `fetch`"), "{error}");
    let error = journal.resume("r", &shortened::refund::durable(&app, app.options())).await.unwrap_err();
    assert!(error.message().ends_with("it ends where the journal goes on with a call of `fetch`"), "{error}");
    let error = journal.resume("r", &inserted::refund::durable(&app, app.options())).await.unwrap_err();
    assert!(error.message().ends_with("it calls `pay` where the journal has a call of `approve`"), "{error}");
    assert_eq!(journal.run("r").await.unwrap().unwrap().status, RunStatus::Ready);
    assert_eq!(journal.resume("r", &refund::durable(&app, app.options())).await.unwrap().done().unwrap(), "paid 5");
    assert_eq!(app.done(), ["pay 5"]);
}

#[tokio::test]
async fn an_answer_is_not_used_for_another_question() {
    let app = App::default();
    let journal = approved(&app).await;
    let script = raised::refund::durable(&app, app.options());
    let asked = questions(journal.resume("r", &script).await.unwrap());
    assert_eq!(asked[0].arguments.get("amount"), Some(&50.into()));
    assert_eq!(journal.runs().await.unwrap()[0].status, RunStatus::Suspended);
    assert_eq!(app.done(), [""; 0]);
}

#[tokio::test]
async fn a_question_that_has_changed_after_it_was_used_is_asked_again() {
    let app = App::default();
    let journal = approved(&app).await;
    let closing = question(journal.resume("r", &twice::refund::durable(&app, app.options())).await.unwrap());
    let script = raised::refund::durable(&app, app.options());
    let again = question(journal.resume("r", &script).await.unwrap());
    assert_eq!(journal.runs().await.unwrap()[0].waiting.questions[0].id, again);
    journal.answer(&again, true).await.unwrap();
    assert_eq!(question(journal.resume("r", &script).await.unwrap()), closing);
    journal.answer(&closing, true).await.unwrap();
    assert_eq!(journal.resume("r", &script).await.unwrap().done().unwrap(), "closed");
    assert_eq!(app.done(), ["pay 5"]);
}
