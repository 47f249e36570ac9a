fn mixer(factor, salt) { |state| (state * factor + salt) % 65521 }
fn run(n) {
    let rounds = [];
    for k in 1..7 { rounds.push(mixer(k * 10 + 1, k)); }
    let total = 0;
    for seed in 0..n {
        for x in 0..2000 {
            let state = x * 3 + seed;
            for round in rounds { state = round.call(state); }
            total += state;
        }
    }
    total
}
