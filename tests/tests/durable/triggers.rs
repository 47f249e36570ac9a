//! A process that a trigger starts.

use std::sync::{Arc, Mutex};

use rill_runtime::durable::Journal;
use rill_runtime::{Code, Occurrence, Options, Status, Store};

rill_macros::include_rill! {
    mod rule = "scripts/durable/rule.rill";
    abilities { durable, triggers }
    host {
        #[source]
        fn orders() -> String;
        async fn fetch(order: &str) -> f64;
        async fn report(text: &str) -> String;
        #[question]
        fn approve(amount: f64) -> bool;
    }
}

#[derive(Default)]
struct App(Mutex<Vec<String>>);

impl rule::Host for App {
    async fn fetch(&self, order: &str) -> f64 {
        self.0.lock().unwrap().push(order.into());
        12.0
    }

    async fn report(&self, text: &str) -> String {
        text.into()
    }
}

#[tokio::test]
async fn it_is_suspended_and_recover_goes_on_where_it_was() {
    let (folder, app) = (tempfile::tempdir().unwrap(), Arc::new(App::default()));
    let open = || {
        let journal = Journal::open(folder.path().join("runs.db")).unwrap();
        let store = Store::sqlite(folder.path().join("triggers.db")).unwrap().durable(journal.clone());
        (rule::registry(app.clone(), Options::new(), store), journal)
    };
    let (registry, journal) = open();
    let registering = rule::durable(app.clone(), registry.options());
    assert_eq!(journal.start("setup", &registering, rule::Input {}).await.unwrap().done().unwrap(), "refund");
    let process = registry.emit(Occurrence::new("orders", "1", "shoes")).await.unwrap().started.remove(0);
    assert_eq!((process.wait().await.unwrap_err().code(), process.status()), (Code::Suspended, Status::Suspended));
    registry.shutdown().await;

    let (registry, journal) = open();
    let run = journal.unfinished().await.unwrap().remove(0);
    assert_eq!((run.id.as_str(), run.script.as_str()), ("trigger/refund/1", "refund"));
    journal.answer(&run.waiting.questions[0].id, true).await.unwrap();
    let process = registry.recover().await.unwrap().started.remove(0);
    assert_eq!(process.wait().await.unwrap().to_string(), "paid 12");
    assert_eq!(*app.0.lock().unwrap(), ["shoes"]);
    assert!(registry.recover().await.unwrap().started.is_empty() && journal.run(&run.id).await.unwrap().is_none());
}
