use serde_json::{Value, json};

fn reply(i: usize) -> String {
    let call: Value = json!({
        "tool": if i.is_multiple_of(4) { "fetch" } else { "search" },
        "cost": i % 50,
        "terms": [format!("a{}", i % 7), format!("b{i}")],
        "options": { "language": format!("l{}", i % 120) },
    });
    format!("I will look that up, step {i}.\n```json\n{call}\n```\nThen I will sum up.")
}

fn cost(reply: &str) -> Option<f64> {
    let call: Value = serde_json::from_str(reply.split_once("```json\n")?.1.split_once("\n```")?.0).ok()?;
    if call["tool"] != "search" {
        return None;
    }
    let lengths: usize = call["terms"].as_array()?.len() + call["options"]["language"].as_str()?.chars().count();
    Some(call["cost"].as_f64()? + lengths as f64 + call["retries"].as_f64().unwrap_or(2.0))
}

pub fn run(n: f64) -> f64 {
    let replies: Vec<String> = (0..1500).map(reply).collect();
    (0..n as u32).map(|_| replies.iter().filter_map(|reply| cost(reply)).sum::<f64>()).sum()
}
