//! An HTTP/1.1 server that sends what a test tells it to, and keeps connections open.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use serde::Serialize;

#[derive(Serialize)]
pub struct Request {
    pub method: String,
    pub target: String,
    pub headers: BTreeMap<String, String>,
    pub body: String,
    /// How many came before it on its connection.
    pub earlier: usize,
}

/// Gives each connection to `handle`, on a thread of its own, and returns the port.
pub fn listen(handle: impl Fn(TcpStream) + Send + Sync + 'static) -> u16 {
    let (listener, handle) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(handle));
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let handle = handle.clone();
            thread::spawn(move || handle(stream));
        }
    });
    port
}

/// The origin of a new server.
pub fn serve(answer: impl Fn(&Request) -> Vec<u8> + Send + Sync + 'static) -> String {
    format!("http://127.0.0.1:{}", listen(move |stream| converse(stream, &answer)))
}

pub fn converse(stream: impl Read + Write, answer: impl Fn(&Request) -> Vec<u8>) {
    let mut stream = BufReader::new(stream);
    for earlier in 0.. {
        let Some(request) = read_request(&mut stream, earlier) else { return };
        if stream.get_mut().write_all(&answer(&request)).is_err() {
            return;
        }
    }
}

pub fn read_request(stream: &mut impl BufRead, earlier: usize) -> Option<Request> {
    let head = Vec::from_iter(stream.lines().map_while(Result::ok).take_while(|line| !line.is_empty()));
    let mut words = head.first()?.split(' ').map(str::to_owned);
    let headers: BTreeMap<_, _> = head
        .iter()
        .filter_map(|line| line.split_once(": "))
        .map(|(name, value)| (name.to_lowercase(), value.into()))
        .collect();
    let (length, mut body) =
        (headers.get("content-length").map_or(0, |text: &String| text.parse().unwrap()), String::new());
    stream.take(length).read_to_string(&mut body).ok()?;
    Some(Request { method: words.next()?, target: words.next()?, headers, body, earlier })
}

/// A response whose `head` is a status, and then any headers on lines of their own.
pub fn response(head: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let (head, body) = (head.replace('\n', "\r\n"), body.as_ref());
    [format!("HTTP/1.1 {head}\r\ncontent-length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

/// Redirects `/STATUS/URL` to the URL, and answers anything else with the request as JSON.
pub fn echo(request: &Request) -> Vec<u8> {
    match request.target[1..].split_once('/').filter(|(status, _)| status.starts_with('3')) {
        Some((status, location)) => response(&format!("{status} Moved\nlocation: {location}"), "moved"),
        None => response("200 OK", serde_json::to_string(request).unwrap()),
    }
}
