pub fn run(n: f64) -> f64 {
    let kept = |offset: i64| (0..3000).map(|x| x * x + offset).filter(|x| x % 11 > 4).sum::<i64>();
    (0..n as i64).map(kept).sum::<i64>() as f64
}
