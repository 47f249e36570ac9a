use std::sync::LazyLock;

static SENT: LazyLock<regex::Regex> = LazyLock::new(|| regex::Regex::new(r"sent=(\d+)B").unwrap());

fn describe(line: &str, round: f64) -> String {
    let fields: Vec<&str> = line.split(' ').collect();
    let bytes: f64 = SENT.captures(line).unwrap()[1].parse().unwrap();
    let path: String = fields[1].to_uppercase();
    if bytes > 2500.0 + round { format!("{path} is large at {bytes}") } else { format!("{path} is small") }
}

pub fn run(n: f64) -> f64 {
    let line = |i: usize| {
        format!("{} /shop/item-{} from host{i} sent={}B", ["GET", "POST", "HEAD"][i % 3], i % 97, i * 31 % 5000)
    };
    let log: String = (0..4000).map(line).collect::<Vec<String>>().join("\n");
    let length = |round: f64| {
        let lines = log.lines().filter(|line| !line.starts_with("HEAD")).map(|line| describe(line, round));
        lines.collect::<Vec<String>>().join(", ").chars().count() as f64
    };
    (0..n as u32).map(f64::from).map(length).sum()
}
