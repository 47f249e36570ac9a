fn choose(of: f64, take: f64) -> f64 {
    if take == 0.0 || take == of { 1.0 } else { choose(of - 1.0, take - 1.0) + choose(of - 1.0, take) }
}

pub fn run(n: f64) -> f64 {
    choose(n, 11.0)
}
