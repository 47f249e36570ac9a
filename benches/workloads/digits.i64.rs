fn checksum(mut rest: i64) -> i64 {
    let mut sum: i64 = 0;
    while rest > 0 {
        let digit: i64 = rest % 3;
        (rest, sum) = ((rest - digit) / 3, if digit == 1 { sum * 2 + 1 } else { sum + digit });
    }
    sum
}

pub fn run(n: f64) -> f64 {
    (0..n as i64).flat_map(|high| (0..4).map(move |low| checksum(high * 1000003 + low))).sum::<i64>() as f64
}
