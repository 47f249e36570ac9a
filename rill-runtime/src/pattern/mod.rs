//! Regular expressions with JavaScript's syntax and meaning.
//!
//! A pattern is translated, then run by the `regex` crate in linear time. Only one with
//! lookaround or a backreference goes to a backtracking engine, under a limit.

pub mod methods;
mod translate;

use std::fmt::Display;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use self::translate::{Translation, translate};
use crate::error::{Error, Result};
use crate::run::{Run, lock};
use crate::{Code, Limits};

/// How many patterns that were built at run time stay compiled.
const CACHED: usize = 32;

/// A compiled regular expression.
#[derive(Clone)]
pub struct Pattern(Arc<Compiled>);

struct Compiled {
    source: String,
    engine: Result<Engine>,
    /// The name of each group from the first on, if it has one.
    groups: Vec<Option<String>>,
}

enum Engine {
    Linear(regex::Regex),
    Backtracking { regex: fancy_regex::Regex, steps: usize },
}

/// One match with its groups.
enum Found<'t> {
    Whole(Range<usize>),
    Linear(regex::Captures<'t>),
    Backtracking(fancy_regex::Captures<'t, str>),
}

impl Found<'_> {
    fn group(&self, index: usize) -> Option<Range<usize>> {
        match self {
            Found::Whole(range) => (index == 0).then(|| range.clone()),
            Found::Linear(groups) => groups.get(index).map(|group| group.range()),
            Found::Backtracking(groups) => groups.get(index).map(|group| group.range()),
        }
    }

    fn whole(&self) -> Range<usize> {
        self.group(0).unwrap_or_default()
    }
}

impl Pattern {
    /// A pattern that the script spells out. If it is invalid, using it fails.
    pub fn literal(source: &str) -> Pattern {
        Pattern::compile(source, Limits::DEFAULT.regex_steps)
    }

    /// A pattern that the script builds as it runs.
    pub fn new(run: &Run<'_>, source: &str) -> Pattern {
        Pattern::cached(source, run.limits().regex_steps)
    }

    /// Why the pattern is invalid, if it is.
    pub fn check(&self) -> Result<()> {
        self.engine().map(drop)
    }

    pub(crate) fn source(&self) -> &str {
        &self.0.source
    }

    fn cached(source: &str, steps: usize) -> Pattern {
        static RECENT: Mutex<Vec<(Pattern, usize)>> = Mutex::new(Vec::new());
        if let Some((pattern, _)) = lock(&RECENT).iter().find(|known| known.1 == steps && known.0.0.source == source) {
            return pattern.clone();
        }
        let pattern: Pattern = Pattern::compile(source, steps);
        if pattern.0.engine.is_ok() {
            let mut recent = lock(&RECENT);
            recent.truncate(CACHED - 1);
            recent.insert(0, (pattern.clone(), steps));
        }
        pattern
    }

    fn compile(source: &str, steps: usize) -> Pattern {
        let (engine, groups): (Result<Engine>, Vec<Option<String>>) = match translate(source) {
            Ok(translation) => (Engine::new(&translation, steps), translation.groups),
            Err(reason) => (Err(invalid(reason)), Vec::new()),
        };
        Pattern(Arc::new(Compiled { source: source.to_owned(), engine, groups }))
    }

    #[inline]
    fn engine(&self) -> Result<&Engine> {
        self.0.engine.as_ref().map_err(|error| Error::new(error.code(), error.message()))
    }

    /// The first match that starts at or after `start`.
    fn find<'t>(&self, run: &Run<'_>, text: &'t str, start: usize, with_groups: bool) -> Result<Option<Found<'t>>> {
        match self.engine()? {
            Engine::Linear(regex) if with_groups && !self.0.groups.is_empty() => {
                Ok(regex.captures_at(text, start).map(Found::Linear))
            }
            Engine::Linear(regex) => Ok(regex.find_at(text, start).map(|found| Found::Whole(found.range()))),
            Engine::Backtracking { steps, .. } if *steps != run.limits().regex_steps => {
                Pattern::new(run, &self.0.source).find(run, text, start, with_groups)
            }
            Engine::Backtracking { regex, steps } => match regex.captures_from_pos(text, start) {
                Ok(found) => Ok(found.map(Found::Backtracking)),
                Err(_) => Err(Error::limit(format_args!("the pattern needs more than {steps} steps of backtracking"))),
            },
        }
    }
}

impl Engine {
    fn new(translation: &Translation, steps: usize) -> Result<Engine> {
        // The engines quote the translated pattern, which the script's author never wrote.
        let reason = |error: &dyn Display| {
            let text: String = error.to_string();
            invalid(text.lines().last().unwrap_or_default().trim_start_matches("error: "))
        };
        if translation.backtracks {
            let built = fancy_regex::RegexBuilder::new(&translation.pattern).backtrack_limit(steps).build();
            built.map(|regex| Engine::Backtracking { regex, steps }).map_err(|error| reason(&error))
        } else {
            regex::Regex::new(&translation.pattern).map(Engine::Linear).map_err(|error| reason(&error))
        }
    }
}

fn invalid(reason: impl Display) -> Error {
    Error::new(Code::InvalidPattern, format_args!("invalid regular expression: {reason}"))
}
