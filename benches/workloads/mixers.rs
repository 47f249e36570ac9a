fn mixer(factor: f64, salt: f64) -> Box<dyn Fn(f64) -> f64> {
    Box::new(move |state| (state * factor + salt) % 65521.0)
}

pub fn run(n: f64) -> f64 {
    let rounds: Vec<Box<dyn Fn(f64) -> f64>> = (1..7).map(f64::from).map(|k| mixer(k * 10.0 + 1.0, k)).collect();
    let hash = |start: f64| rounds.iter().fold(start, |state, round| round(state));
    (0..n as u32).map(|seed| (0..2000).map(|x| hash(f64::from(x * 3 + seed))).sum::<f64>()).sum()
}
