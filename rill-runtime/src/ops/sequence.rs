//! `take`, `skip`, `batch`, `window` and `sort`, on lists of any one type of item.

use std::cmp::Ordering;

use super::iterate::Collector;
use super::{halt, options, strict};
use crate::error::{Error, Result, atoms};
use crate::run::Run;
use crate::value::{Dict, List, Str, Tuple, Value, keys};

/// The whole part of a `number` that must be at least `least`.
pub(super) fn count(number: f64, least: f64, what: &str) -> Result<usize> {
    match number >= least {
        true => Ok(number as usize),
        false => Err(Error::invalid_input(format_args!("{what} must be at least {least}, not {number}"))),
    }
}

/// `take`
#[inline]
pub fn take<T: Clone>(items: List<T>, wanted: f64) -> Result<List<T>> {
    let end = count(wanted, 0.0, "the count of `take`")?.min(items.len());
    Ok(items.into_part(0..end))
}

/// `skip`
#[inline]
pub fn skip<T: Clone>(items: List<T>, skipped: f64) -> Result<List<T>> {
    let rest = count(skipped, 0.0, "the count of `skip`")?.min(items.len())..items.len();
    Ok(items.into_part(rest))
}

/// `batch`
pub fn batch<T: Clone>(run: &Run<'_>, items: &[T], size: f64, given: &Value) -> Result<List<List<T>>> {
    let size = count(size, 1.0, "the size of a batch")?;
    let [drops] = options::read(given, ["drop_partial"], "`batch`").map_err(as_input)?;
    let drops =
        drops.map_or(Some(false), Value::as_bool).ok_or_else(|| Error::invalid_input("`drop_partial` is a bool"))?;
    super::text::collect(
        run,
        items.chunks(size).filter(|own| !drops || own.len() == size).map(|own| own.to_vec().into()),
    )
}

/// `window`, whose `step` is NaN if none is given.
pub fn window<T: Clone>(run: &Run<'_>, items: &[T], size: f64, step: f64) -> Result<List<List<T>>> {
    let size = count(size, 1.0, "the size of a window")?;
    let step = if step.is_nan() { size } else { count(step, 1.0, "the step of a window")? };
    let (mut windows, mut all) = (Collector::new(run, 0), 0);
    for start in (0..items.len()).step_by(step) {
        let window = &items[start..items.len().min(start.saturating_add(size))];
        // Many windows are as large as one long list.
        all += window.len();
        run.limits().check_list(all)?;
        windows.push(List::from(window.to_vec()))?;
    }
    Ok(windows.finish())
}

fn as_input(error: Error) -> Error {
    error.caught_as(atoms::INVALID_INPUT)
}

/// How many bodies the options that `fan` or `filter` is `given` let run at once, or else the `limit` around it.
pub fn concurrency(given: &Value, limit: f64) -> Result<f64> {
    match options::read(given, ["concurrency"], "`fan` or `filter`").map_err(as_input)? {
        [None] => Ok(limit),
        [Some(Value::Number(most))] if *most >= 1.0 && most.fract() == 0.0 => Ok(*most),
        _ => Err(Error::invalid_input("`concurrency` is a whole number of at least 1")),
    }
}

fn vacant_key() -> Error {
    Error::invalid_input("`sort` cannot go by an empty key")
}

/// Checks the `keys` that a list is to be sorted by.
pub fn text_keys(keys: &[Str]) -> Result<()> {
    if keys.iter().any(|key| key.is_empty()) { Err(vacant_key()) } else { Ok(()) }
}

/// The `items` in the order of their `keys`.
pub fn sort<T: Clone>(items: &[T], keys: &[Value]) -> Result<List<T>> {
    for key in keys {
        halt::filled(halt::valid(key.clone())?).ok_or_else(vacant_key)?;
    }
    let mut order: Vec<usize> = (0..items.len().min(keys.len())).collect();
    merge_sort(&mut order, &|a, b| Ok(strict::order(&keys[a], &keys[b])? == Some(Ordering::Greater)))
        .map_err(|error| error.caught_as(atoms::TYPE_MISMATCH))?;
    Ok(order.into_iter().map(|position| items[position].clone()).collect())
}

/// The standard library's sort can neither fail, nor bear an order that is not total.
fn merge_sort(order: &mut [usize], is_after: &impl Fn(usize, usize) -> Result<bool>) -> Result<()> {
    let middle = order.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut order[..middle], is_after)?;
    merge_sort(&mut order[middle..], is_after)?;
    let mut later = middle;
    let first_half: Vec<usize> = order[..middle].to_vec();
    for (taken, earlier) in first_half.into_iter().enumerate() {
        while later < order.len() && is_after(earlier, order[later])? {
            order[taken + later - middle] = order[later];
            later += 1;
        }
        order[taken + later - middle] = earlier;
    }
    Ok(())
}

fn has_entries(whole: &Value) -> bool {
    strict::has_fields(whole) && whole.as_iterator().is_none()
}

/// What an `item` of a `whole` is sorted by, if nothing else is said.
pub fn own_key(whole: &Value, item: Value) -> Value {
    if has_entries(whole) { item.get("key").cloned().unwrap_or_default() } else { item }
}

/// What `sort` gives for a `whole` whose items are `sorted`: an ordered value, if they are its entries.
pub fn reshape(whole: &Value, sorted: List) -> Value {
    if !has_entries(whole) {
        return sorted.into();
    }
    let mut entries = Dict::new();
    for (key, value) in sorted.iter().filter_map(|entry| entry.get("key").zip(entry.get("value"))) {
        keys::insert(&mut entries, key, value.clone());
    }
    Tuple::ordered(&entries).into()
}
