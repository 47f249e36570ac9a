fn choose(of, take) {
    if take == 0 || take == of { 1 } else { choose(of - 1, take - 1) + choose(of - 1, take) }
}
fn run(n) { choose(n, 11) }
