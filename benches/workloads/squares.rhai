fn run(n) {
    let total = 0;
    for offset in 0..n {
        let numbers = [];
        for x in 0..3000 { numbers.push(x); }
        total += numbers.map(|x| x * x + offset).filter(|x| x % 11 > 4).reduce(|sum, x| sum + x, 0);
    }
    total
}
