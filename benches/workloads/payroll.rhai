fn slip(person, week) {
    let premium = switch person.shift { "night" => 300, "weekend" => 500, _ => 0 };
    let overtime = if person.hours > 40 { person.hours - 40 } else { 0 };
    #{ id: person.id, gross: (person.hours + overtime) * (person.rate + premium) + week, trainee: person.trainee }
}
fn run(n) {
    let shifts = ["day", "night", "weekend"];
    let staff = [];
    for i in 0..4000 {
        staff.push(#{ id: i, shift: shifts[i * 7 % 3], hours: 20 + i % 31, rate: 1500 + i * 13 % 900, trainee: i % 6 == 0 });
    }
    let total = 0;
    for week in 0..n {
        total += staff.map(|p| slip(p, week)).filter(|s| s.trainee || s.gross > 70000).reduce(|sum, s| sum + s.gross, 0);
    }
    total
}
