//! One script and one host, with a journal in SQLite or on Restate.

mod shop;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use restate_sdk::prelude::{Endpoint, HttpServer};
use rill_runtime::durable::{Journal, Progress, Question};
use rill_runtime::{HostError, Options, Value};

use crate::shop::{Shop, refund};

const USAGE: &str = "\
Usage: refund-agent FOLDER start CUSTOMER ORDER...   refund orders such as lamp-80, or go on with that
       refund-agent FOLDER list                      show the runs, and what they wait for
       refund-agent FOLDER answer QUESTION yes|no    answer, and go on with that run
       refund-agent FOLDER serve ADDRESS             be a worker for Restate
Each call takes REFUND_DELAY_MS milliseconds, or 300.";

#[tokio::main]
async fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = command(&Vec::from_iter(words.iter().map(String::as_str))).await;
    outcome.inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

async fn command(words: &[&str]) -> Result<(), HostError> {
    let [folder, words @ ..] = words else { return Err(USAGE.into()) };
    let (folder, delay) = (PathBuf::from(folder), std::env::var("REFUND_DELAY_MS").map_or(Ok(300), |own| own.parse())?);
    std::fs::create_dir_all(&folder)?;
    let file = folder.join("runs.db");
    let script = refund::durable(Shop { folder, delay: Duration::from_millis(delay) }, Options::new());
    match words {
        ["start", customer, orders @ ..] => {
            let input = refund::Input {
                customer: customer.to_string(),
                orders: orders.iter().map(|own| own.to_string()).collect(),
            };
            show(Journal::open(file)?.start(customer, &script, input).await?);
        }
        ["answer", question, verdict @ ("yes" | "no")] => {
            let journal = Journal::open(file)?;
            let run = journal.answer(question, *verdict == "yes").await?;
            show(journal.resume(&run, &script).await?);
        }
        ["list"] => {
            for run in Journal::open(file)?.runs().await? {
                println!("{}: {:?}", run.id, run.status);
                run.waiting.questions.iter().for_each(show_question);
            }
        }
        ["serve", address] => {
            let endpoint = Endpoint::builder().bind(rill_restate::workflow("Refund", script)?).build();
            HttpServer::new(endpoint).serve(rill_restate::listen(address.parse()?)?).await;
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn show(progress: Progress<u32>) {
    progress.waiting().into_iter().flat_map(|waiting| &waiting.questions).for_each(show_question);
    progress.done().into_iter().for_each(|total| println!("done: {total}"));
}

fn show_question(Question { id, function, arguments, .. }: &Question) {
    println!("question {id} {function} {}", Value::from(arguments.clone()));
}
