fn run(n) {
    let verbs = ["GET", "POST", "HEAD"];
    let lines = [];
    for i in 0..4000 { lines.push(`${verbs[i % 3]} /shop/item-${i % 97} from host${i} sent=${i * 31 % 5000}B`); }
    let log = join(lines, "\n");
    let total = 0;
    for round in 0..n {
        let described = log.split("\n").filter(|line| !line.starts_with("HEAD")).map(|line| {
            let bytes = parse_int(capture(line, "sent=(\\d+)B"));
            let path = line.split(" ")[1].to_upper();
            if bytes > 2500 + round { `${path} is large at ${bytes}` } else { `${path} is small` }
        });
        total += join(described, ", ").len();
    }
    total
}
