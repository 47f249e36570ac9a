pub fn run(n: f64) -> f64 {
    let kept = |offset: f64| (0..3000).map(f64::from).map(|x| x * x + offset).filter(|x| x % 11.0 > 4.0).sum::<f64>();
    (0..n as u32).map(f64::from).map(kept).sum()
}
