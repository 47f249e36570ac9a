//! Ranges of versions as npm writes them, which the `semver` crate takes in Cargo's spelling.

use semver::{Version, VersionReq};

/// The rill that edition 0.23 is.
pub(super) const LANGUAGE: Version = Version::new(0, 23, 0);

/// Whether a `range` has the language's version, if it is one.
pub(super) fn allows(range: &str) -> Option<bool> {
    let verdicts: Option<Vec<bool>> =
        range.split("||").map(|own| comparators(own).into_iter().try_fold(true, holds)).collect();
    Some(verdicts?.contains(&true))
}

fn holds(so_far: bool, comparator: String) -> Option<bool> {
    Some(VersionReq::parse(&comparator).ok()?.matches(&LANGUAGE) && so_far)
}

fn comparators(range: &str) -> Vec<String> {
    let words: Vec<&str> = range.split_whitespace().collect();
    let words = if let [least, "-", most] = words[..] { vec![">=", least, "<=", most] } else { words };
    let (mut all, mut sign): (Vec<String>, &str) = (Vec::new(), "");
    for word in words {
        let (own, version) = word.split_at(word.find(|next: char| !"<>=^~".contains(next)).unwrap_or(word.len()));
        sign = if own.is_empty() { sign } else { own };
        match version.trim_start_matches('v') {
            "" if !own.is_empty() => continue,
            "*" | "x" | "X" => all.push("*".to_owned()),
            // To npm a bare version is that very one, and to Cargo any that is compatible.
            version => all.push(format!("{}{version}", if sign.is_empty() { "=" } else { sign })),
        }
        sign = "";
    }
    all.extend((!sign.is_empty()).then(|| sign.to_owned()));
    all
}

#[cfg(test)]
mod tests {
    use super::allows;

    #[test]
    fn ranges_mean_what_they_do_to_npm() {
        for range in
            ["", "*", ">=0.10.0", ">= 0.18 <1", "^0.23.0", "~0.23", "0.x", "v0.23.0", "0.20 - 0.23", "^0.19 || ^0.23"]
        {
            assert_eq!(allows(range), Some(true), "{range}");
        }
        for range in ["^0.20.0", ">=1", "0.22", "0.23.1", ">0.10 <0.23", "0.1 - 0.22"] {
            assert_eq!(allows(range), Some(false), "{range}");
        }
        for range in ["latest", ">=", "0.23 ||| 1", "1.2.3.4"] {
            assert_eq!(allows(range), None, "{range}");
        }
    }
}
