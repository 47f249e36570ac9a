use std::io::BufReader;
use std::sync::mpsc;

use rill_runtime::Options;
use serde_json::json;
use tokio::runtime::Runtime;

use crate::server::{converse, echo, listen, read_request, serve};
use crate::{body_of, echoed, fetch, runtime, send, without_proxies};

#[test]
fn each_runtime_keeps_its_own_connections_until_it_ends() {
    without_proxies(|| {
        let (closing, closed) = mpsc::channel();
        let port = listen(move |stream| {
            converse(stream, echo);
            closing.send(()).unwrap();
        });
        let url = format!("http://127.0.0.1:{port}/");
        let earlier = |runtime: &Runtime| {
            echoed(&runtime.block_on(send(&url, None, json!({"timeout": 60}), &Options::new())))["earlier"].clone()
        };
        let (first, second) = (runtime(), runtime());
        assert_eq!([&first, &second, &first, &second].map(earlier), [0, 0, 1, 1]);
        drop(first);
        closed.recv().unwrap();
        assert_eq!([&second, &runtime()].map(earlier), [2, 0]);
    });
}

#[test]
fn a_body_is_sent_whole_whatever_length_the_script_states() {
    without_proxies(|| {
        let server = serve(echo);
        let sent = echoed(&fetch(&server, Some("café au lait"), json!({"headers": {"Content-Length": 12}})));
        assert_eq!(sent["body"], "café au lait");
        assert_eq!(echoed(&fetch(&server, Some(""), json!({})))["headers"]["content-length"], "0");
    });
}

#[test]
fn a_header_that_cannot_be_sent_is_named_but_not_shown() {
    without_proxies(|| {
        let server = serve(echo);
        let failure = |headers| body_of(&fetch(&server, None, json!({"headers": headers}))).unwrap_err();
        assert_eq!(failure(json!({"x-key": "secret\n"})), "the value of the header \"x-key\" is not valid");
        assert_eq!(failure(json!({"x key": "secret"})), "the name of the header \"x key\" is not valid");
        assert!(failure((0..40_000).map(|index| (format!("x-{index}"), "")).collect()).contains("more than 1000"));
    });
}

#[test]
fn a_body_that_stops_short_is_a_failure() {
    without_proxies(|| {
        const PART: &[u8] = b"HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\npart";
        let stalling = serve(|_| PART.to_vec());
        assert_eq!(body_of(&fetch(&stalling, None, json!({"timeout": 0.2}))).unwrap_err(), "operation timed out");
        let port = listen(|mut stream| {
            read_request(&mut BufReader::new(&stream), 0);
            std::io::Write::write_all(&mut stream, PART).unwrap();
        });
        assert!(crate::get(&format!("http://127.0.0.1:{port}")).unwrap_err().starts_with("cannot read the body"));
    });
}
