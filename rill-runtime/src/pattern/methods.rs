//! The string methods that take a pattern.

use super::search::Search;
use super::{Engine, Pattern};
use crate::error::Result;
use crate::ops::iterate::Collector;
use crate::run::Run;
use crate::value::print::{Json, Printer};
use crate::{List, Str};

/// `.is_match`
pub fn is_match(run: &Run<'_>, text: &str, pattern: &Pattern) -> Result<bool> {
    match pattern.engine()? {
        Engine::Linear(linear, _) if !linear.needs_fences(text) => Ok(linear.is_match(text)),
        _ => Ok(Search::new(run, text, pattern, false)?.next()?.is_some()),
    }
}

/// `.match`: a `record` of `matched`, `index` and `groups`, all absent if nothing matches.
pub fn first_match<R>(
    run: &Run<'_>,
    text: &Str,
    pattern: &Pattern,
    record: impl FnOnce(Option<Str>, Option<f64>, Option<List<Str>>) -> R,
) -> Result<R> {
    let mut search = Search::new(run, text, pattern, true)?;
    let Some(whole) = search.next()? else { return Ok(record(None, None, None)) };
    let index = text.position(whole.start) as f64;
    Ok(record(Some(text.part(whole)), Some(index), Some(groups(text, pattern, &search))))
}

/// `.match_all`: a `record` of `matched`, `index` and `groups` for each match.
pub fn all_matches<R>(
    run: &Run<'_>,
    text: &Str,
    pattern: &Pattern,
    record: impl Fn(Str, f64, List<Str>) -> R,
) -> Result<List<R>> {
    let mut search = Search::new(run, text, pattern, true)?;
    let mut matches = Collector::new(run, 0);
    let (mut counted, mut index, mut all_groups) = (0, 0, 0);
    while let Some(whole) = search.next()? {
        run.tick()?;
        // Many groups in many matches are as large as one long list.
        all_groups += pattern.0.groups.len();
        run.limits().check_list(all_groups)?;
        index += text[counted..whole.start].chars().count();
        counted = whole.start;
        matches.push(record(text.part(whole), index as f64, groups(text, pattern, &search)))?;
    }
    Ok(matches.finish())
}

fn groups(text: &Str, pattern: &Pattern, search: &Search<'_>) -> List<Str> {
    let group = |index: usize| search.group(index).map(|range| text.part(range)).unwrap_or_default();
    (1..=pattern.0.groups.len()).map(group).collect()
}

/// `.replace`
pub fn replace(run: &Run<'_>, text: &Str, pattern: &Pattern, replacement: &str) -> Result<Str> {
    replace_some(run, text, pattern, replacement, false)
}

/// `.replace_all`
pub fn replace_all(run: &Run<'_>, text: &Str, pattern: &Pattern, replacement: &str) -> Result<Str> {
    replace_some(run, text, pattern, replacement, true)
}

/// A `replacement` in which no `$` has a meaning.
pub fn literally(replacement: &Str) -> Str {
    if replacement.contains('$') { replacement.replace('$', "$$").into() } else { replacement.clone() }
}

fn replace_some(run: &Run<'_>, text: &Str, pattern: &Pattern, replacement: &str, all: bool) -> Result<Str> {
    let mut search = Search::new(run, text, pattern, replacement.contains('$'))?;
    let mut next = search.next()?;
    if next.is_none() {
        return Ok(text.plain());
    }
    let mut replaced = String::with_capacity(text.len());
    let mut out = Printer::within(&mut replaced, run.limits().string_bound(), Json::Shown);
    let mut copied = 0;
    while let Some(whole) = next {
        run.tick()?;
        out.push(&text[copied..whole.start])?;
        expand(&mut out, replacement, text, pattern, &search)?;
        copied = whole.end;
        next = if all { search.next()? } else { None };
    }
    out.push(&text[copied..])?;
    Ok(replaced.into())
}

fn expand(out: &mut Printer<'_>, replacement: &str, text: &str, pattern: &Pattern, search: &Search<'_>) -> Result<()> {
    let mut rest = replacement;
    while let Some((before, after)) = rest.split_once('$') {
        out.push(before)?;
        let (piece, length) = reference(after, text, pattern, search).unwrap_or(("$", 0));
        out.push(piece)?;
        rest = &after[length..];
    }
    Ok(out.push(rest)?)
}

/// What the reference after a `$` stands for, and how long it is.
fn reference<'t>(after: &str, text: &'t str, pattern: &Pattern, search: &Search<'_>) -> Option<(&'t str, usize)> {
    let groups: &[Option<String>] = &pattern.0.groups;
    let group = |index: usize| search.group(index).map_or("", |range| &text[range]);
    match after.as_bytes().first()? {
        b'$' => Some(("$", 1)),
        b'&' => Some((group(0), 1)),
        b'`' => Some((&text[..search.group(0)?.start], 1)),
        b'\'' => Some((&text[search.group(0)?.end..], 1)),
        b'<' if groups.iter().any(Option::is_some) => {
            let (name, _) = after[1..].split_once('>')?;
            let index = groups.iter().position(|own| own.as_deref() == Some(name));
            Some((index.map_or("", |index| group(index + 1)), name.len() + 2))
        }
        b'0'..=b'9' => [2, 1].into_iter().find_map(|digits| {
            let index: usize = after.get(..digits)?.parse().ok()?;
            (1..=groups.len()).contains(&index).then(|| (group(index), digits))
        }),
        _ => None,
    }
}
