fn run(n) {
    let replies = [];
    for i in 0..1500 {
        let request = #{ tool: if i % 4 == 0 { "fetch" } else { "search" }, cost: i % 50,
            terms: [`a${i % 7}`, `b${i}`], options: #{ language: `l${i % 120}` } }.to_json();
        replies.push("I will look that up, step " + i + ".\n```json\n" + request + "\n```\nThen I will sum up.");
    }
    let total = 0;
    for round in 0..n {
        total += replies.map(|reply| from_json(reply.split("```json\n")[1].split("\n```")[0]))
            .filter(|c| c.tool == "search")
            .reduce(|sum, c| sum + c.cost + c.terms.len() + c.options.language.len() + (c.retries ?? 2), 0);
    }
    total
}
