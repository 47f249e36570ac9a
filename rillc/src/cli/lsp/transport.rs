//! Messages on standard input and output. One that cannot be read costs only itself.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message};
use serde_json::json;

pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

/// The body of the next message. Lines that are no header are passed over.
fn body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut line): (Option<u64>, Vec<u8>) = Default::default();
    loop {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|count| *count > 0)?;
        let header = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        match (header.rsplit_once("content-length:"), length) {
            (Some((_, digits)), _) => length = digits.trim().parse().ok(),
            (None, Some(length)) if header.is_empty() => {
                let mut bytes: Vec<u8> = Vec::new();
                return input.take(length).read_to_end(&mut bytes).ok().map(|_| bytes);
            }
            _ => {}
        }
    }
}

/// An editor in JavaScript can send half of a surrogate pair. U+FFFD takes as many columns.
fn with_whole_characters(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok().map(|unit| unit & 0xfc00);
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let (before, escape) = rest.split_at(at);
        let (kept, length) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800), Some(0xdc00)) => (&escape[..12], 12),
            (Some(0xd800 | 0xdc00), _) => ("\\ufffd", 6),
            _ if escape.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended.extend([before, kept]);
        rest = &escape[length..];
    }
    mended + rest
}

pub fn listen() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        while let Some(bytes) = body(&mut io::stdin().lock()) {
            let text = String::from_utf8_lossy(&bytes);
            match serde_json::from_str(&text).or_else(|_| serde_json::from_str(&with_whole_characters(&text))) {
                Ok(message) => _ = sender.send(message),
                Err(error) => {
                    let error = json!({ "code": ErrorCode::ParseError as i32, "message": error.to_string() });
                    let reply = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
                    let mut out = io::stdout().lock();
                    let _ = write!(out, "Content-Length: {}\r\n\r\n{reply}", reply.len()).and_then(|()| out.flush());
                }
            }
        }
    });
    receiver
}
