struct Person {
    shift: String,
    hours: f64,
    rate: f64,
    is_trainee: bool,
}

fn slip(person: &Person, week: f64) -> (f64, bool) {
    let premium: f64 = match person.shift.as_str() {
        "night" => 300.0,
        "weekend" => 500.0,
        _ => 0.0,
    };
    let overtime: f64 = if person.hours > 40.0 { person.hours - 40.0 } else { 0.0 };
    ((person.hours + overtime) * (person.rate + premium) + week, person.is_trainee)
}

pub fn run(n: f64) -> f64 {
    let hire = |i: f64| Person {
        shift: ["day", "night", "weekend"][(i * 7.0 % 3.0) as usize].to_owned(),
        hours: 20.0 + i % 31.0,
        rate: 1500.0 + i * 13.0 % 900.0,
        is_trainee: i % 6.0 == 0.0,
    };
    let staff: Vec<Person> = (0..4000).map(f64::from).map(hire).collect();
    let paid = |week: f64| {
        let slips = staff.iter().map(|person| slip(person, week));
        slips.filter(|(gross, is_trainee)| *is_trainee || *gross > 70000.0).map(|(gross, _)| gross).sum::<f64>()
    };
    (0..n as u32).map(f64::from).map(paid).sum()
}
