//! Has a model review the text on standard input.
//!
//! ```sh
//! export OPENAI_BASE_URL=http://localhost:8080/v1 OPENAI_API_KEY=… OPENAI_MODEL=…
//! cargo run -p review < README.md
//! ```

use std::process::ExitCode;

use rill_runtime::HostError;

rill_macros::include_rill! {
    mod review = "scripts/review.rill";
    modules { config = "rill-config.json"; }
    input { text: String, attempts: u8 = 3 }
    output = Verdict;
    host {
        struct Verdict { verdict: Decision, score: f64, problems: Vec<String> }
        enum Decision { Accept, Reject }
    }
}

async fn review_input() -> Result<review::Verdict, HostError> {
    let input = review::Input { text: std::io::read_to_string(std::io::stdin())?, attempts: None };
    Ok(review::run(&(), input).await?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match review_input().await {
        Ok(review::Verdict { verdict, score, problems }) => {
            println!("{} ({score}/10)", verdict.as_str());
            problems.iter().for_each(|problem| println!("- {problem}"));
            ExitCode::from(u8::from(verdict == review::Decision::Reject))
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
