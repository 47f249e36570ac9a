//! Has a model review the text on standard input.
//!
//! ```sh
//! export OPENAI_BASE_URL=http://localhost:8080/v1 OPENAI_API_KEY=… OPENAI_MODEL=…
//! cargo run -p review < README.md
//! ```

use std::process::ExitCode;
use std::time::Duration;

use rill_runtime::{Dict, HostError, Options, Value};
use serde_json::json;

rill_macros::include_rill! {
    mod review = "scripts/review.rill";
    input { text: String, attempts: u8 = 3 }
    output = Verdict;
    host {
        struct Verdict { verdict: Decision, score: f64, problems: Vec<String> }
        enum Decision { Accept, Reject }
        struct Message { role: String, content: String }

        /// The model's reply to a conversation, asked to follow a JSON Schema.
        async fn chat(messages: &[Message], schema: Dict) -> Result<String, HostError>;
    }
}

struct Endpoint {
    client: reqwest::Client,
    url: String,
    key: String,
    model: String,
}

impl review::Host for Endpoint {
    async fn chat(&self, messages: &[review::Message], schema: Dict) -> Result<String, HostError> {
        let messages: Vec<serde_json::Value> =
            messages.iter().map(|message| json!({"role": message.role, "content": message.content})).collect();
        let format: serde_json::Value =
            json!({"type": "json_schema", "json_schema": {"name": "review", "schema": Value::from(schema)}});
        let body: serde_json::Value = json!({"model": self.model, "messages": messages, "response_format": format});
        let response: reqwest::Response = self.client.post(&self.url).bearer_auth(&self.key).json(&body).send().await?;
        let reply: serde_json::Value = response.error_for_status()?.json().await?;
        Ok(reply["choices"][0]["message"]["content"].as_str().ok_or("the reply has no message")?.to_owned())
    }
}

async fn review_input() -> Result<review::Verdict, HostError> {
    let variable = |name: &str| std::env::var(name).map_err(|_| format!("set {name}"));
    let endpoint: Endpoint = Endpoint {
        client: reqwest::Client::new(),
        url: format!("{}/chat/completions", variable("OPENAI_BASE_URL")?.trim_end_matches('/')),
        key: variable("OPENAI_API_KEY")?,
        model: variable("OPENAI_MODEL")?,
    };
    let input: review::Input = review::Input { text: std::io::read_to_string(std::io::stdin())?, attempts: None };
    Ok(review::run_with(&endpoint, input, &Options::new().call_timeout(Duration::from_secs(120))).await?)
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
