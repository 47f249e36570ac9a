//! Scripts on Restate, beside the same workflows written with its SDK.

use std::path::Path;

use futures_util::future::join_all;
use restate_sdk::prelude::*;
use rill_runtime::Options;
use serde_json::{Value, json};

use crate::cluster::{Server, free_addresses};
use crate::in_turn::Host;
use crate::{App, compared, in_turn, mixed};

const COUNT: u32 = 10;

async fn next(context: &WorkflowContext<'_>, number: f64) -> Result<f64, TerminalError> {
    context.run(|| async move { Ok(App.next(number).await) }).await
}

struct InTurnByHand;

#[restate_sdk::workflow]
impl InTurnByHand {
    #[handler]
    async fn run(&self, context: WorkflowContext<'_>, input: Json<Value>) -> HandlerResult<f64> {
        let mut number = 0.0;
        while Some(number) < input.0["count"].as_f64() {
            number = next(&context, number).await?;
        }
        Ok(number)
    }
}

struct MixedByHand;

#[restate_sdk::workflow]
impl MixedByHand {
    /// The SDK has no overlapping `run`s, so the fan-out is one: the fastest way, though a crash repeats all of it.
    #[handler]
    async fn run(&self, context: WorkflowContext<'_>, input: Json<Value>) -> HandlerResult<f64> {
        let (first, count) = (next(&context, 0.0).await?, input.0["count"].as_u64().unwrap_or_default());
        let fan = || async move { Ok(Json(join_all((0..count).map(|number| App.next(number as f64))).await)) };
        let sum = first + context.run(fan).await?.0.iter().sum::<f64>();
        Ok(next(&context, next(&context, sum).await?).await?)
    }
}

pub async fn against_hand_written(folder: &Path) {
    let endpoint = Endpoint::builder()
        .bind(rill_restate::workflow("InTurn", in_turn::durable(App, Options::new())).unwrap())
        .bind(rill_restate::workflow("Mixed", mixed::durable(App, Options::new())).unwrap())
        .bind(InTurnByHand)
        .bind(MixedByHand);
    let ([address], server) = (free_addresses(), Server::new(folder));
    tokio::spawn(HttpServer::new(endpoint.build()).serve(rill_restate::listen(address).unwrap()));
    let _process = server.start();
    server.register(address).await;

    println!("\n| On Restate, ms | rill | by hand | ratio |\n|---|--:|--:|--:|");
    for (workflow, title, expected) in
        [("InTurn", "10 calls in turn", 10.0), ("Mixed", "3 calls and a `fan` of 10", 58.0)]
    {
        for (runs, rounds) in [(1, 101), (100, 21)] {
            let batch = async |workflow: &str, round: usize| {
                let input = json!({"count": COUNT});
                let paths = Vec::from_iter((0..runs).map(|own| format!("{workflow}/{runs}-{round}-{own}/run")));
                for (_, result) in join_all(paths.iter().map(|path| server.call(path, Some(&input)))).await {
                    assert_eq!(result.as_f64(), Some(expected), "{result}");
                }
            };
            let by_hand = format!("{workflow}ByHand");
            let (own, other) = compared(
                rounds,
                async |round| batch(workflow, round).await,
                async |round| batch(&by_hand, round).await,
            )
            .await;
            println!("| {title}, {runs} at once | {:.1} | {:.1} | {:.2} |", own * 1e3, other * 1e3, own / other);
        }
    }
}
