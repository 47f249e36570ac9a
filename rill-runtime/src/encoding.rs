//! From the bytes of a file, however it was saved, to its text. The compiler reads scripts this way too.

/// Bytes that are no text.
pub struct Undecodable {
    /// The text up to the trouble.
    pub before: String,
    /// What can be made of the rest.
    pub after: String,
    /// What the trouble is.
    pub reason: String,
}

/// UTF-8, or UTF-16 with a byte-order mark. The text has no mark.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let unreadable =
        |reason: &str| Undecodable { before: String::new(), after: String::new(), reason: reason.to_owned() };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(unreadable("the file is UTF-32; save it as UTF-8")),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [_, 0, ..] | [0, _, ..] => {
            Err(unreadable("the file seems to be UTF-16 without a byte-order mark; save it as UTF-8"))
        }
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => utf8(rest),
    }
}

fn utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (before, after): (&[u8], &[u8]) = bytes.split_at(error.valid_up_to());
        let reason: String = format!(
            "byte 0x{:02X} is not UTF-8; the file seems to be in a legacy code page such as Windows-1252, \
             so save it as UTF-8",
            after[0]
        );
        Undecodable {
            before: String::from_utf8_lossy(before).into(),
            after: String::from_utf8_lossy(after).into(),
            reason,
        }
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd): (&[[u8; 2]], &[u8]) = bytes.as_chunks();
    let mut characters =
        char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).chain(odd.iter().map(|_| None)).peekable();
    let before: String = std::iter::from_fn(|| characters.next_if(Option::is_some).flatten()).collect();
    let after: String = characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    match after.is_empty() {
        true => Ok(before),
        false => {
            Err(Undecodable { before, after, reason: "the file is marked as UTF-16, but is damaged here".to_owned() })
        }
    }
}
