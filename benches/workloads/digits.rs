fn checksum(mut rest: f64) -> f64 {
    let mut sum: f64 = 0.0;
    while rest > 0.0 {
        let digit: f64 = rest % 3.0;
        (rest, sum) = ((rest - digit) / 3.0, if digit == 1.0 { sum * 2.0 + 1.0 } else { sum + digit });
    }
    sum
}

pub fn run(n: f64) -> f64 {
    (0..n as u32).flat_map(|high| (0..4).map(move |low| checksum(f64::from(high) * 1000003.0 + f64::from(low)))).sum()
}
