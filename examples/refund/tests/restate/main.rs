//! The example on Restate. These need its server: see `cluster`.

mod cluster;

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use cluster::{Process, Server, free_addresses};
use futures_util::future::join_all;
use serde_json::{Value, json};
use tokio::net::{TcpListener, TcpStream};

fn worker(folder: &Path, address: SocketAddr) -> Process {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refund-agent"));
    command.arg(folder).args(["serve", &address.to_string()]).env("REFUND_DELAY_MS", "100");
    Process(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
}

/// Hands each connection to the next of the `workers` that is up.
async fn balance(listener: TcpListener, workers: [SocketAddr; 2]) {
    for turn in 0.. {
        let (mut server, _) = listener.accept().await.unwrap();
        tokio::spawn(async move {
            if let Ok(mut worker) = TcpStream::connect(&[workers[turn % 2], workers[(turn + 1) % 2]][..]).await {
                let _ = (server.set_nodelay(true), worker.set_nodelay(true));
                let _ = tokio::io::copy_bidirectional(&mut server, &mut worker).await;
            }
        });
    }
}

fn requests(folder: &Path) -> Vec<String> {
    std::fs::read_to_string(folder.join("requests.txt")).unwrap_or_default().lines().map(str::to_owned).collect()
}

async fn until(mut condition: impl FnMut() -> bool) {
    while !condition() {
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

/// The question about an `order`, once it is asked.
async fn question(server: &Server, run: &str, order: &str) -> Value {
    loop {
        let (_, waiting) = server.call(&format!("Refund/{run}/waiting"), Some(&json!({}))).await;
        if waiting["questions"][0]["arguments"]["order"] == order {
            return waiting["questions"][0].clone();
        }
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
}

/// Every second customer has the desk declined.
async fn customer(server: &Server, number: usize, answered: &AtomicUsize) -> Value {
    let (run, orders) =
        (format!("c{number}"), ["lamp-80", "pen-0", "mug-12", "desk-300"].map(|own| format!("{number}{own}")));
    let (status, reply) =
        server.call(&format!("Refund/{run}/run/send"), Some(&json!({"customer": run, "orders": orders}))).await;
    assert_eq!(status, 202, "{reply}");
    for (order, verdict) in [(&orders[0], true), (&orders[3], number.is_multiple_of(2))] {
        let answer = json!({"question": question(server, &run, order).await["id"], "answer": verdict});
        assert_eq!(server.call(&format!("Refund/{run}/answer"), Some(&answer)).await, (200, Value::Null));
        answered.fetch_add(1, Ordering::Relaxed);
    }
    server.call(&format!("restate/workflow/Refund/{run}/attach"), None).await.1
}

#[tokio::test]
#[ignore = "needs RESTATE_SERVER"]
async fn five_hundred_runs_outlive_a_worker_and_the_server() {
    const RUNS: usize = 500;
    let folder = tempfile::tempdir().unwrap();
    let (shops, addresses) = (["a", "b"].map(|name| folder.path().join(name)), free_addresses::<2>());
    let mut workers = [0, 1].map(|which| Some(worker(&shops[which], addresses[which])));
    let (listener, server) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Server::new(folder.path()));
    let (balancer, mut process) = (listener.local_addr().unwrap(), Some(server.start()));
    tokio::spawn(balance(listener, addresses));
    server.register(balancer).await;

    let answered = AtomicUsize::new(0);
    let killing = async {
        let counts = || shops.each_ref().map(|shop| requests(shop).len());
        until(|| counts().iter().sum::<usize>() > RUNS).await;
        let busier = usize::from(counts()[1] > counts()[0]);
        workers[busier] = None;
        until(|| answered.load(Ordering::Relaxed) > RUNS / 5).await;
        workers[busier] = Some(worker(&shops[busier], addresses[busier]));
        until(|| answered.load(Ordering::Relaxed) > RUNS).await;
        process = None;
        assert!(answered.load(Ordering::Relaxed) < 2 * RUNS);
        process = Some(server.start());
    };
    let customers = join_all((0..RUNS).map(|number| customer(&server, number, &answered)));
    let (totals, ()) =
        tokio::time::timeout(Duration::from_secs(400), async { tokio::join!(customers, killing) }).await.unwrap();
    assert_eq!(totals, Vec::from_iter((0..RUNS).map(|number| json!(if number % 2 == 0 { 392 } else { 92 }))));

    assert!(shops.iter().all(|shop| !requests(shop).is_empty()));
    let mut keys: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for line in shops.iter().flat_map(|shop| requests(shop)) {
        let (key, request) = line.split_once(' ').unwrap();
        keys.entry(request.into()).or_default().insert(key.into());
    }
    assert_eq!(keys.len(), RUNS * 7 + RUNS / 2);
    assert_eq!(keys.values().flatten().collect::<BTreeSet<_>>().len(), keys.len(), "each call has one key, of its own");
}

#[tokio::test]
#[ignore = "needs RESTATE_SERVER"]
async fn a_replay_repeats_no_call_and_wrong_requests_are_told_why() {
    let (folder, [address]) = (tempfile::tempdir().unwrap(), free_addresses());
    let (server, first) = (Server::new(folder.path()), worker(folder.path(), address));
    let _process = server.start();
    server.register(address).await;
    let (status, reply) = server.call("Refund/wrong/run", Some(&json!({"customer": "bo", "orders": [1]}))).await;
    assert!(status == 500 && reply["message"].as_str().unwrap().contains("the input `orders`"), "{reply}");

    server.call("Refund/ada/run/send", Some(&json!({"customer": "ada", "orders": ["mug-12", "lamp-80"]}))).await;
    let asked = question(&server, "ada", "lamp-80").await;
    assert_eq!((&asked["function"], &asked["answer"]), (&json!("approve"), &json!("bool")));
    drop(first);
    let _second = worker(folder.path(), address);
    let answers =
        [(&asked["id"], json!("yes"), 400), (&json!("other"), json!(true), 404), (&asked["id"], json!(true), 200)];
    for (id, answer, status) in
        answers.into_iter().chain([(&asked["id"], json!(true), 200), (&asked["id"], json!(false), 409)])
    {
        let reply = server.call("Refund/ada/answer", Some(&json!({"question": id, "answer": answer}))).await;
        assert_eq!(reply.0, status, "{}", reply.1);
    }
    assert_eq!(server.call("restate/workflow/Refund/ada/attach", None).await, (200, json!(92)));
    assert_eq!(server.call("Refund/ada/waiting", Some(&json!({}))).await.1, json!({"questions": []}));
    assert_eq!(requests(folder.path()).len(), 5);
}
