fn checksum(number) {
    let s = #{ rest: number, sum: 0 };
    while s.rest > 0 {
        let digit = s.rest % 3;
        s = #{ rest: (s.rest - digit) / 3, sum: if digit == 1 { s.sum * 2 + 1 } else { s.sum + digit } };
    }
    s.sum
}
fn run(n) {
    let total = 0;
    for high in 0..n { for low in 0..4 { total += checksum(high * 1000003 + low); } }
    total
}
