//! Server-sent events, from bytes that may be cut anywhere.
//!
//! The crates for this drop what is no event, and Gemini sends an error in mid-stream as bare JSON.

/// Every provider repeats an event's name in its data, so only that is kept.
#[derive(Default)]
pub(super) struct Events {
    line: Vec<u8>,
    data: Vec<u8>,
    /// The lines that are no field.
    stray: Vec<u8>,
    /// Whether a LF would be the second half of a line break.
    follows_return: bool,
}

/// Whether a body that starts with these `bytes` is a stream of events.
pub(super) fn is_field(bytes: &[u8]) -> bool {
    ["data:", "event:", "id:", "retry:", ":"].iter().any(|name| unmarked(bytes).starts_with(name.as_bytes()))
}

fn unmarked(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

impl Events {
    /// The data of each event that more `bytes` complete.
    pub fn read(&mut self, mut bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut events: Vec<Vec<u8>> = Vec::new();
        while let [first, ..] = bytes {
            if std::mem::take(&mut self.follows_return) && *first == b'\n' {
                bytes = &bytes[1..];
                continue;
            }
            let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) else { break };
            self.line.extend_from_slice(&bytes[..end]);
            (self.follows_return, bytes) = (bytes[end] == b'\r', &bytes[end + 1..]);
            events.extend(self.end_line());
        }
        self.line.extend_from_slice(bytes);
        events
    }

    fn end_line(&mut self) -> Option<Vec<u8>> {
        let whole = std::mem::take(&mut self.line);
        match unmarked(&whole) {
            [] => return Some(std::mem::take(&mut self.data)).filter(|data| !data.trim_ascii().is_empty()),
            line if let Some(data) = line.strip_prefix(b"data:") => {
                self.data.extend((!self.data.is_empty()).then_some(b'\n'));
                self.data.extend_from_slice(data.strip_prefix(b" ").unwrap_or(data));
            }
            line if !is_field(line) => self.stray.extend_from_slice(line),
            _ => {}
        }
        None
    }

    /// What is left at the end of the body: an event that may not be whole, and what was no event.
    pub fn rest(mut self) -> impl Iterator<Item = Vec<u8>> {
        let last = self.end_line().unwrap_or(self.data);
        [last, self.stray].into_iter().filter(|rest| !rest.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_are_the_same_wherever_the_bytes_are_cut() {
        let body =
            "\u{feff}data: é\r\n\r\n: ping\n\nevent: x\rdata:a\rdata:  b\r\r{\"error\":\n1}\ndata: cut".as_bytes();
        for size in 1..=body.len() {
            let mut events = Events::default();
            let mut all: Vec<_> = body.chunks(size).flat_map(|bytes| events.read(bytes)).collect();
            all.extend(events.rest());
            assert_eq!(all, ["é", "a\n b", "cut", "{\"error\":1}"].map(str::as_bytes), "{size}");
        }
    }
}
