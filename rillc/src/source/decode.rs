//! From the bytes of a file, however it was saved, to text with LF line ends.

/// The largest source file.
pub(crate) const MOST_BYTES: usize = 16 << 20;

/// A file that is no text: what could be read of it, where the trouble is, and what it is.
pub(crate) struct Undecodable {
    pub readable: String,
    pub offset: usize,
    pub reason: String,
    pub is_too_large: bool,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    if bytes.len() > MOST_BYTES {
        return Err(Undecodable {
            is_too_large: true,
            ..undecodable("", "", format!("the file is larger than {} MiB", MOST_BYTES >> 20))
        });
    }
    let text: String = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(undecodable("", "", "the file is UTF-32; save it as UTF-8".to_owned()));
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [_, 0, ..] | [0, _, ..] => {
            return Err(undecodable(
                "",
                "",
                "the file seems to be UTF-16 without a byte-order mark; save it as UTF-8".to_owned(),
            ));
        }
        _ => utf8(bytes)?,
    };
    Ok(normalise(&text))
}

fn normalise(text: &str) -> String {
    let text: &str = text.trim_start_matches('\u{feff}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

fn undecodable(before: &str, after: &str, reason: String) -> Undecodable {
    let before: String = normalise(before);
    Undecodable { offset: before.len(), readable: before + &normalise(after), reason, is_too_large: false }
}

fn utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (before, after): (&[u8], &[u8]) = bytes.split_at(error.valid_up_to());
        let reason: String = format!(
            "byte 0x{:02X} is not UTF-8; the file seems to be in a legacy code page such as Windows-1252, so save it as UTF-8",
            after[0]
        );
        undecodable(&String::from_utf8_lossy(before), &String::from_utf8_lossy(after), reason)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd): (&[[u8; 2]], &[u8]) = bytes.as_chunks();
    let mut text: String = String::new();
    let broken = |text: &str| undecodable(text, "", "the file is marked as UTF-16, but is damaged here".to_owned());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| broken(&text))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(broken(&text)) }
}
