//! The journal, beside bare commits of the same durability.

use std::path::Path;

use futures_util::future::join_all;
use rill_runtime::Options;
use rill_runtime::durable::Journal;

use crate::{App, at_once, compared, in_turn, median, timed};

const CALLS: usize = 1000;
const ENTRY: &str = r#"{"format":"rill-entry","version":1,"place":"500","function":"next","value":501,"heap":[]}"#;

pub async fn commits(folder: &Path) {
    let connection = rusqlite::Connection::open(folder.join("bare.db")).unwrap();
    connection
        .execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE entries (document TEXT)")
        .unwrap();
    let bare = async |_| {
        let mut insert = connection.prepare("INSERT INTO entries VALUES (?1)").unwrap();
        (0..CALLS).for_each(|_| _ = insert.execute([ENTRY]).unwrap());
    };
    let journal = Journal::open(folder.join("commits.db")).unwrap();
    let (one_by_one, together) = (in_turn::durable(App, Options::new()), at_once::durable(App, Options::new()));
    let run = async |id: String, count: usize| {
        let result = journal.start(&id, &one_by_one, in_turn::Input { count: count as f64 }).await;
        assert_eq!(result.unwrap().done(), Some(count as f64));
    };
    let fan = async |round: usize| {
        let result = journal.start(&format!("fan {round}"), &together, at_once::Input { count: CALLS as f64 }).await;
        assert_eq!(result.unwrap().done(), Some(CALLS as f64));
    };
    let many =
        async |round: usize| drop(join_all((0..50).map(|own| run(format!("many {round} {own}"), CALLS / 50))).await);

    println!("| 1,000 stored calls | µs a call | µs a bare commit | ratio |\n|---|--:|--:|--:|");
    let row = |name: &str, (own, bare): (f64, f64)| {
        println!("| {name} | {:.1} | {:.1} | {:.2} |", own * 1e6 / CALLS as f64, bare * 1e6 / CALLS as f64, own / bare);
    };
    row("one after another", compared(21, async |round| run(format!("one {round}"), CALLS).await, &bare).await);
    row("in 50 runs at once", compared(21, many, &bare).await);
    row("in one `fan`", compared(21, fan, &bare).await);
}

pub async fn replays(folder: &Path) {
    let journal = Journal::open(folder.join("replays.db")).unwrap();
    let (one_by_one, together) = (in_turn::durable(App, Options::new()), at_once::durable(App, Options::new()));
    println!("\n| Replay, ms | one after another | in one `fan` |\n|---|--:|--:|");
    for count in [10_000.0, 100_000.0] {
        let (first, second) = (format!("one {count}"), format!("fan {count}"));
        assert!(journal.start(&first, &one_by_one, in_turn::Input { count }).await.is_ok());
        assert!(journal.start(&second, &together, at_once::Input { count }).await.is_ok());
        let (mut firsts, mut seconds): (Vec<f64>, Vec<f64>) = Default::default();
        for _ in 0..21 {
            firsts.push(timed(async { assert_eq!(journal.replay(&first, &one_by_one).await.unwrap(), count) }).await);
            seconds.push(timed(async { assert_eq!(journal.replay(&second, &together).await.unwrap(), count) }).await);
        }
        println!("| {count} calls | {:.1} | {:.1} |", median(firsts) * 1e3, median(seconds) * 1e3);
    }
}
