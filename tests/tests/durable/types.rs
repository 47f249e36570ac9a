//! What goes through a journal comes out as it would without one.

use std::collections::BTreeMap;

use rill_runtime::durable::Journal;
use rill_runtime::{Closure, Code, Options, Value};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Payment {
    Card { last: u16 },
    Cash,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Order {
    pub id: u64,
    pub weight: f32,
    pub note: Option<String>,
    pub marks: Vec<Option<f64>>,
    pub prices: BTreeMap<String, Option<i32>>,
    pub payments: Vec<Payment>,
    pub place: (u8, String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tree {
    pub name: String,
    pub children: Vec<Tree>,
}

#[derive(Debug)]
pub enum ApiError {
    RateLimited { retry_after: u64 },
}

impl std::fmt::Display for ApiError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("slow down")
    }
}

impl std::error::Error for ApiError {}

macro_rules! host {
    ($module:ident { $($abilities:tt)* } $($question:tt)*) => {
        mod $module {
            rill_macros::include_rill! {
                pub mod kinds = "scripts/durable/kinds.rill";
                input { given: Order, extra: Option<String>, days: u32 = 7 }
                output = Value;
                abilities { $($abilities)* }
                host {
                    use crate::types::{ApiError, Order, Payment, Tree};

                    async fn order() -> Order;
                    fn note(is_there: bool) -> Option<String>;
                    fn pair() -> (f64, String);
                    fn finish();
                    #[outcome]
                    fn lookup(number: f64) -> Result<f64, std::io::Error>;
                    #[outcome]
                    fn classify(number: f64) -> Result<Payment, ApiError>;
                    fn tree() -> Tree;
                    fn any() -> Value;
                    $($question)*
                    fn decide(order: Order) -> Payment;
                }
            }
        }
    };
}

host!(plain {});
host!(journaled { durable } #[question]);

fn order() -> Order {
    Order {
        id: u64::MAX,
        weight: 0.1,
        note: None,
        marks: vec![Some(-0.0), None, Some(f64::INFINITY)],
        prices: BTreeMap::from([("a".into(), Some(-1)), ("b".into(), None)]),
        payments: vec![Payment::Card { last: 4 }, Payment::Cash],
        place: (1, "x".repeat(200)),
    }
}

struct App(Value);

macro_rules! implement {
    ($module:ident $($more:tt)*) => {
        impl $module::kinds::Host for App {
            async fn order(&self) -> Order {
                Order { marks: vec![Some(1.5), None], ..order() }
            }

            fn note(&self, is_there: bool) -> Option<String> {
                is_there.then(String::new)
            }

            fn pair(&self) -> (f64, String) {
                (f64::NAN, "\u{0}\"".into())
            }

            fn finish(&self) {}

            fn lookup(&self, number: f64) -> Result<f64, std::io::Error> {
                if number == 1.0 { Ok(1e300) } else { Err(std::io::Error::other("gone")) }
            }

            fn classify(&self, number: f64) -> Result<Payment, ApiError> {
                if number == 1.0 { Err(ApiError::RateLimited { retry_after: 1 << 60 }) } else { Ok(Payment::Cash) }
            }

            fn tree(&self) -> Tree {
                Tree { name: "root".into(), children: vec![Tree { name: "leaf".into(), children: Vec::new() }] }
            }

            fn any(&self) -> Value {
                self.0.clone()
            }

            $($more)*
        }
    };
}

implement!(plain fn decide(&self, _: Order) -> Payment { Payment::Card { last: 9 } });
implement!(journaled);

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[tokio::test]
async fn every_kind_of_input_result_and_answer_is_whole_after_a_restart() {
    let app = App(json(r#"{"null": null, "list": [null, 12345678901234567890123]}"#));
    let expected =
        plain::kinds::run(&app, plain::kinds::Input { given: order(), extra: None, days: None }).await.unwrap();
    let (journal, script) = (Journal::in_memory().unwrap(), journaled::kinds::durable(&app, Options::new()));
    let input = || journaled::kinds::Input { given: order(), extra: None, days: None };
    let asked = crate::question(journal.start("kinds", &script, input()).await.unwrap());
    assert_eq!(journal.answer(&asked, json(r#"{"kind": "cheque"}"#)).await.unwrap_err().code(), Code::TypeError);

    // Only the run knows the bounds of an integer.
    journal.answer(&asked, json(r#"{"kind": "card", "last": 70000}"#)).await.unwrap();
    assert_eq!(journal.resume("kinds", &script).await.unwrap_err().code(), Code::TypeError);
    journal.answer(&asked, json(r#"{"kind": "card", "last": 9}"#)).await.unwrap();
    for _ in 0..2 {
        let output = journal.start("kinds", &script, input()).await.unwrap().done().unwrap();
        assert_eq!(format!("{output:?}"), format!("{expected:?}"));
    }
}

#[tokio::test]
async fn a_result_that_cannot_be_stored_fails_at_its_call() {
    let app = App(Closure::new(|_| Ok(1.into())).into());
    let (journal, script) = (Journal::in_memory().unwrap(), journaled::kinds::durable(&app, Options::new()));
    let input = journaled::kinds::Input { given: order(), extra: None, days: None };
    let error = journal.start("kinds", &script, input).await.unwrap_err();
    assert_eq!((error.code(), error.location().unwrap().line()), (Code::NotStorable, 3));
    assert_eq!(error.message(), "cannot store the result of `any`, which holds a closure that the host made");
}
