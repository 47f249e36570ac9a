//! The patterns of a mount and of `find`. One without a `/` is for a file's name, at any depth.

use super::place::failure;
use crate::error::{Result, atoms};
use crate::standard::name_pattern::NamePattern;

/// Each pair of braces multiplies them.
const MOST_ALTERNATIVES: usize = 1000;

/// For each alternative, the pattern of each name in a path. `None` is `**`.
pub(super) struct Glob(Vec<Vec<Option<NamePattern>>>);

impl Glob {
    pub fn new(pattern: &str) -> Result<Glob> {
        let invalid =
            |why: String| failure((atoms::INVALID_INPUT, "invalid_pattern"), format_args!("in {pattern:?}, {why}"));
        let (mut alternatives, mut pending) = (Vec::new(), vec![pattern.to_owned()]);
        while let Some(text) = pending.pop() {
            if alternatives.len() + pending.len() > MOST_ALTERNATIVES {
                return Err(invalid(format!("there are more than {MOST_ALTERNATIVES} alternatives")));
            }
            match text.split_once('}').and_then(|(head, after)| Some((head.rsplit_once('{')?, after))) {
                Some(((before, choices), after)) => {
                    let choices = choices.split(',').take(MOST_ALTERNATIVES + 2);
                    pending.extend(choices.map(|choice| [before, choice.trim(), after].concat()));
                }
                None => {
                    let names = (!text.contains('/')).then_some("**").into_iter().chain(text.split('/'));
                    let names = names.map(|name| (name != "**").then(|| NamePattern::new(name)).transpose());
                    alternatives.push(names.collect::<std::result::Result<_, String>>().map_err(invalid)?);
                }
            }
        }
        Ok(Glob(alternatives))
    }

    pub fn matches(&self, path: &str) -> bool {
        let names: Vec<&str> = path.split('/').collect();
        self.0.iter().any(|patterns| {
            // Whether the patterns so far can take just so many names.
            let mut reached: Vec<bool> = (0..=names.len()).map(|count| count == 0).collect();
            for pattern in patterns {
                let takes = |count: usize| match pattern {
                    Some(own) => count > 0 && reached[count - 1] && own.covers(names[count - 1]),
                    None => reached[..=count].contains(&true),
                };
                reached = (0..=names.len()).map(takes).collect();
            }
            reached[names.len()]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_takes_its_own_paths() {
        let paths = ["a.csv", ".b.csv", "x/c.txt", "x/y/d.csv", "e.csv.bak"];
        let taken = |pattern: &str| {
            paths.into_iter().filter(|path| Glob::new(pattern).unwrap().matches(path)).collect::<Vec<_>>()
        };
        assert_eq!(taken("*"), paths);
        assert_eq!(taken("*.csv"), ["a.csv", ".b.csv", "x/y/d.csv"]);
        assert_eq!(taken("**/*.csv"), taken("*.csv"));
        assert_eq!(taken("*.{txt,bak}"), ["x/c.txt", "e.csv.bak"]);
        assert_eq!(taken("x/*"), ["x/c.txt"]);
        assert!(Glob::new(&"{a,b}".repeat(20)).is_err());
    }
}
