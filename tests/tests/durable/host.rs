//! A host that notes all that is done to it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::StreamExt;
use rill_runtime::{AtomError, Context, Options};

macro_rules! host {
    ($($module:ident { $($scripts:tt)+ })+) => {$(
        pub mod $module {
            rill_macros::include_rill! {
                $($scripts)+
                abilities { durable, sleep }
                host {
                    async fn fetch(context: Context, name: &str) -> f64;
                    fn pay(context: Context, amount: f64) -> String;
                    async fn flaky(number: f64) -> Result<f64, rill_runtime::AtomError>;
                    async fn hang() -> f64;
                    fn count(context: Context, kind: &str) -> impl Stream<Item = f64>;
                    #[pure]
                    fn twice(number: f64) -> f64;
                    #[question]
                    fn approve(amount: f64, text: &str) -> bool;
                }
            }

            impl refund::Host for super::App {
                async fn fetch(&self, context: rill_runtime::Context<'_>, name: &str) -> f64 {
                    super::App::fetch(self, context, name).await
                }

                fn pay(&self, context: rill_runtime::Context<'_>, amount: f64) -> String {
                    self.effect(format!("pay {amount}"), context.idempotency_key());
                    format!("paid {amount}")
                }

                async fn flaky(&self, number: f64) -> Result<f64, rill_runtime::AtomError> {
                    super::App::flaky(self, number).await
                }

                async fn hang(&self) -> f64 {
                    self.effect("hang".into(), None);
                    std::future::pending().await
                }

                fn count(
                    &self,
                    context: rill_runtime::Context<'_>,
                    kind: &str,
                ) -> impl futures_util::Stream<Item = f64> + Send + 'static {
                    super::App::count(self, context, kind)
                }

                fn twice(&self, number: f64) -> f64 {
                    self.pure_calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                    number * if self.is_impure.load(std::sync::atomic::Ordering::Relaxed) { 3.0 } else { 2.0 }
                }
            }
        }
    )+};
}

host! {
    scripts {
        pub mod refund = "scripts/durable/refund.rill" { input { order: String } }
        pub mod claims = "scripts/durable/claims.rill";
        pub mod waits = "scripts/durable/waits.rill" { input { job: String, length: f64 } output = Value; }
        pub mod feed = "scripts/durable/feed.rill" { input { kind: String } }
    }
    reworded { pub mod refund = "scripts/durable/reworded/refund.rill" { input { order: String } } }
    reordered { pub mod refund = "scripts/durable/reordered/refund.rill" { input { order: String } } }
    inserted { pub mod refund = "scripts/durable/inserted/refund.rill" { input { order: String } } }
    shortened { pub mod refund = "scripts/durable/shortened/refund.rill" { input { order: String } } }
    twice { pub mod refund = "scripts/durable/twice/refund.rill" { input { order: String } } }
    raised { pub mod refund = "scripts/durable/raised/refund.rill" { input { order: String } } }
}

#[derive(Default)]
pub struct App {
    /// Each effect that has begun, with its key.
    pub effects: Mutex<Vec<(String, Option<String>)>>,
    pub logs: Arc<Mutex<Vec<String>>>,
    pub pure_calls: AtomicUsize,
    pub is_mended: AtomicBool,
    pub is_impure: AtomicBool,
    /// Called with the number of each effect, before it is done.
    pub before_effect: Option<Box<dyn Fn(usize) + Send + Sync>>,
}

impl App {
    pub fn options(&self) -> Options {
        let logs = self.logs.clone();
        Options::new().on_log(move |value| logs.lock().unwrap().push(value.to_string()))
    }

    /// The effects since this was last asked.
    pub fn done(&self) -> Vec<String> {
        self.effects.lock().unwrap().drain(..).map(|(effect, _)| effect).collect()
    }

    pub fn logged(&self) -> Vec<String> {
        self.logs.lock().unwrap().drain(..).collect()
    }

    fn effect(&self, effect: String, key: Option<&str>) {
        let number = {
            let mut effects = self.effects.lock().unwrap();
            effects.push((effect, key.map(str::to_owned)));
            effects.len()
        };
        self.before_effect.iter().for_each(|before| before(number));
    }

    /// Calls finish in any order.
    async fn fetch(&self, context: Context<'_>, name: &str) -> f64 {
        self.effect(format!("fetch {name}"), context.idempotency_key());
        for _ in 0..fastrand::u32(..20) {
            tokio::task::yield_now().await;
        }
        name.len() as f64
    }

    /// It fails for odd numbers, the larger ones sooner.
    async fn flaky(&self, number: f64) -> Result<f64, AtomError> {
        self.effect(format!("flaky {number}"), None);
        if number % 2.0 == 0.0 || self.is_mended.load(Ordering::Relaxed) {
            return Ok(number);
        }
        tokio::time::sleep(Duration::from_millis(if number == 1.0 { 2 } else { 0 })).await;
        Err(AtomError::new("RATE_LIMIT", format!("{number} is odd")))
    }

    fn count(&self, context: Context<'_>, kind: &str) -> futures_util::stream::BoxStream<'static, f64> {
        let opened = self.effects.lock().unwrap().iter().filter(|(effect, _)| effect.starts_with("count")).count();
        let first = match kind {
            "resumed" => context.items_taken(),
            "changing" if opened > 1 => 1,
            _ => 0,
        };
        self.effect(format!("count from {first}"), context.idempotency_key());
        futures_util::stream::iter(first..).map(|number| number as f64).boxed()
    }
}
