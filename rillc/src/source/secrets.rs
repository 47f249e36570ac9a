//! Keeping keys that are written into settings out of diagnostics.

/// How the name of a secret ends.
const ENDINGS: [&str; 5] = ["key", "token", "secret", "password", "authorization"];

/// Some `settings` with stars for each value whose name is a secret's. They need be no valid JSON or YAML, and keep their length.
pub(super) fn hidden(settings: &str) -> String {
    let (lower, mut shown) = (settings.to_ascii_lowercase(), settings.to_owned());
    for (at, ending) in ENDINGS.iter().flat_map(|ending| lower.match_indices(ending)) {
        let after = &settings[at + ending.len()..];
        let after = after.strip_prefix(['"', '\'']).unwrap_or(after);
        let value = after.trim_start_matches([' ', '\t', '\n', ':', '=']);
        let is_quoted = value.starts_with(['"', '\'']);
        let (is_value, value) =
            (is_quoted || after[..after.len() - value.len()].contains(':'), &value[usize::from(is_quoted)..]);
        let ends: &[char] = if is_quoted { &['"', '\'', '\n'] } else { &[',', '{', '}', '[', ' ', '\n'] };
        let secret = &value[..value.find(ends).unwrap_or(value.len())];
        if is_value && !secret.starts_with(['$', '@']) && !secret.contains("${") {
            let start = settings.len() - value.len();
            shown.replace_range(start..start + secret.len(), &"*".repeat(secret.len()));
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_secrets_are_hidden() {
        let text =
            r#"{"api_key": "sk-é", "apiKey" 'b', "max_tokens": "1", "key": "${K}"} api_key: sk-1, token: {a: 1}"#;
        let shown =
            r#"{"api_key": "*****", "apiKey" '*', "max_tokens": "1", "key": "${K}"} api_key: ****, token: {a: 1}"#;
        assert_eq!(super::hidden(text), shown);
    }
}
