//! What loops run over, and what they collect.

use super::call::Call;
use super::cast::mismatch;
use super::{dict, list, text};
use crate::__private::atoms;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::value::memory::{Charge, room};
use crate::value::number::{EXACT, as_natural, as_whole};
use crate::value::{Body, Cursor, Range, dict_of};
use crate::{Kind, Limits, List, Value};

/// The most turns of a loop, and items of an iterator, without `^(limit: N)`.
pub const DEFAULT_LIMIT: f64 = 10_000.0;

/// The `N` of `^(limit: N)`, or 0 if it is no positive number and the default holds.
pub fn limit(annotation: &Value) -> f64 {
    let limit = if annotation.kind() == Kind::Number { super::value::to_number(annotation) } else { 0.0 };
    if limit >= 1.0 { limit.floor() } else { 0.0 }
}

/// The bound of a loop under the given [`limit`].
#[inline]
pub fn bound(limit: f64) -> f64 {
    if limit > 0.0 { limit } else { DEFAULT_LIMIT }
}

/// The bound of a `map` or `filter`, whose [`limit`] is about concurrency.
#[inline]
pub fn wide_bound(limit: f64) -> f64 {
    limit.max(DEFAULT_LIMIT)
}

/// Counts the turns of a while or do-while loop.
pub struct Turns {
    left: u64,
    bound: f64,
}

impl Turns {
    /// A loop that may take `bound` turns.
    #[inline(always)]
    pub fn up_to(bound: f64) -> Turns {
        Turns { left: bound as u64, bound }
    }

    /// Takes one more.
    #[inline(always)]
    pub fn count(&mut self, run: &Run<'_>) -> Result<()> {
        let Some(left) = self.left.checked_sub(1) else { return Err(exceeded("loop", "turns", self.bound)) };
        self.left = left;
        run.tick()
    }

    /// Takes one more item of an iterator.
    #[inline(always)]
    pub fn count_item(&mut self, run: &Run<'_>) -> Result<()> {
        let Some(left) = self.left.checked_sub(1) else { return Err(exceeded("iterator", "items", self.bound)) };
        self.left = left;
        run.tick()
    }
}

#[cold]
pub(crate) fn exceeded(what: &str, unit: &str, bound: f64) -> Error {
    Error::limit(format_args!("the {what} exceeded {bound} {unit}; `^(limit: N)` before the statement allows more"))
}

/// `range`
#[inline]
pub fn range(start: f64, end: f64, step: f64) -> Result<Range> {
    if step == 0.0 {
        Err(Error::type_error("the step of a range cannot be zero").caught_as(atoms::INVALID_INPUT))
    } else {
        Ok(Range { start, end, step })
    }
}

impl Range {
    /// Its first number, if it has any.
    #[inline]
    pub fn head(self) -> Option<f64> {
        self.first()
    }

    /// All but its first number.
    #[inline]
    pub fn rest(mut self) -> Range {
        self.advance();
        self
    }

    fn count(mut self, run: &Run<'_>, bound: f64) -> Result<usize> {
        let exact = |number: f64| as_whole(number).filter(|_| number.abs() <= EXACT);
        let mut count: u64 = 0;
        if let (Some(start), Some(end), Some(step)) = (exact(self.start), exact(self.end), exact(self.step)) {
            if self.first().is_some() {
                count = end.abs_diff(start).div_ceil(step.unsigned_abs());
            }
        } else {
            // Rounding adds up from step to step, so only stepping tells how many there are.
            while self.first().is_some() && count <= bound as u64 {
                run.tick()?;
                count += 1;
                self.advance();
            }
        }
        usize::try_from(count)
            .ok()
            .filter(|_| count <= bound as u64)
            .ok_or_else(|| exceeded("iterator", "items", bound))
    }
}

/// The numbers of a range, counted in advance.
#[derive(Clone)]
pub struct Numbers {
    rest: Range,
    left: usize,
}

/// The numbers of `range`, if there are at most `bound`.
#[inline(always)]
pub fn numbers(run: &Run<'_>, range: Range, bound: f64) -> Result<Numbers> {
    let ends = as_natural(range.start)
        .zip(as_natural(range.end))
        .filter(|_| range.step == 1.0 && range.end - range.start <= bound);
    let left = ends.and_then(|(start, end)| usize::try_from(end.saturating_sub(start)).ok());
    Ok(Numbers { rest: range, left: left.map_or_else(|| range.count(run, bound), Ok)? })
}

impl Numbers {
    /// The same, where they are known to be whole.
    #[inline(always)]
    pub fn wholes(self) -> impl Iterator<Item = i64> {
        let (start, step) = (self.rest.start as i64, self.rest.step as i64);
        (0..self.left).map(move |turn| start.wrapping_add(step.wrapping_mul(turn as i64)))
    }
}

impl Iterator for Numbers {
    type Item = f64;

    #[inline(always)]
    fn next(&mut self) -> Option<f64> {
        self.left = self.left.checked_sub(1)?;
        let number = self.rest.start;
        self.rest.advance();
        Some(number)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Numbers {}

/// `repeat`
pub fn repeat(value: Value, count: f64) -> Result<Value> {
    if count < 0.0 {
        return Err(Error::type_error("`repeat` cannot take a negative count").caught_as(atoms::INVALID_INPUT));
    }
    Ok(Cursor::Repeat { value, left: count.floor() }.into_iterator())
}

/// `.first`
pub fn first(run: &Run<'_>, subject: &Value) -> Result<Value> {
    if subject.as_iterator().is_some() {
        return Ok(subject.clone());
    }
    Ok(Cursor::Items { items: items(run, subject)?, position: 0 }.into_iterator())
}

/// The items of a value that is no iterator.
pub fn items(run: &Run<'_>, subject: &Value) -> Result<List> {
    match subject {
        Value::List(items) => Ok(items.clone()),
        Value::Tuple(tuple) => Ok(tuple.values().clone()),
        Value::String(whole) => Ok(list::convert(&text::chars(run, whole)?, |text| text.clone().into())),
        Value::Dict(entries) => {
            Ok(dict::items(&dict::bound(entries), |key, value| dict_of([("key", key.into()), ("value", value)])))
        }
        _ => Err(mismatch("a loop", "a list, a string, a dict or an iterator", subject)),
    }
}

/// Gathers the items of any value. The script's own code makes the calls of `next`.
pub struct Expansion<'a> {
    items: Collector<'a, Value>,
    bound: f64,
}

impl<'a> Expansion<'a> {
    /// The items of `subject`, with `call` to run the `next` of an iterator.
    pub fn items(
        run: &Run<'_>,
        subject: &Value,
        bound: f64,
        call: impl Fn(Call) -> Result<Option<Value>>,
    ) -> Result<List> {
        let Some(mut expansion) = Expansion::of(run, subject, bound) else { return items(run, subject) };
        let mut next = expansion.take(run, subject)?;
        while let Some(pending) = next {
            next = expansion.take(run, &call(pending)?.unwrap_or_default())?;
        }
        Ok(expansion.items.finish())
    }

    /// As [`Expansion::items`], where `next` may await.
    pub async fn items_async<F: Future<Output = Result<Option<Value>>>>(
        run: &Run<'_>,
        subject: &Value,
        bound: f64,
        call: impl Fn(Call) -> F,
    ) -> Result<List> {
        let Some(mut expansion) = Expansion::of(run, subject, bound) else { return items(run, subject) };
        let mut next = expansion.take(run, subject)?;
        while let Some(pending) = next {
            next = expansion.take(run, &call(pending).await?.unwrap_or_default())?;
        }
        Ok(expansion.items.finish())
    }

    fn of(run: &'a Run<'_>, subject: &Value, bound: f64) -> Option<Self> {
        subject.as_iterator().map(|_| Expansion { items: Collector::new(run, 0), bound })
    }

    /// Takes the iterator's item, and gives the call that leads to the next iterator.
    fn take(&mut self, run: &Run<'_>, iterator: &Value) -> Result<Option<Call>> {
        let Some((fields, next)) = iterator.as_iterator() else {
            return Err(mismatch("the result of an iterator's `next`", "another iterator", iterator));
        };
        let is_done = fields.get("done").is_some_and(Value::is_truthy);
        let Some(value) = fields.get("value").filter(|_| !is_done) else { return Ok(None) };
        self.push(run, value.clone())?;
        let Body::Cursor(cursor) = next.body() else { return Ok(Some(Call::of(next.held_by(fields), Vec::new()))) };
        let mut cursor = cursor.clone();
        while let Some(value) = cursor.current() {
            self.push(run, value)?;
            cursor.advance();
        }
        Ok(None)
    }

    fn push(&mut self, run: &Run<'_>, item: Value) -> Result<()> {
        run.tick()?;
        if self.items.items.len() as f64 >= self.bound {
            return Err(exceeded("iterator", "items", self.bound));
        }
        self.items.push(item)
    }
}

/// The results of a loop so far.
pub struct Collector<'a, T> {
    items: Vec<T>,
    /// At how many items the limits have to be looked at again.
    due: usize,
    limits: &'a Limits,
    charge: Charge,
}

impl<'a, T> Collector<'a, T> {
    /// Room for about `expected` items. A loop may end early, so no more than this is set aside.
    const MOST_RESERVED: usize = 1 << 16;

    /// An empty collector.
    #[inline]
    pub fn new(run: &'a Run<'_>, expected: usize) -> Self {
        let limits = run.limits();
        let (reserved, due) =
            if limits.memory_bytes.is_some() { (0, 0) } else { (expected.min(Self::MOST_RESERVED), limits.list_items) };
        Collector { items: Vec::with_capacity(reserved), due, limits, charge: Charge::default() }
    }

    /// Adds a result.
    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        if self.items.len() >= self.due {
            self.grow()?;
        }
        self.items.push(item);
        Ok(())
    }

    /// Only under a bound on memory is it due before the list is full.
    #[cold]
    fn grow(&mut self) -> Result<()> {
        self.limits.check_list(self.items.len() + 1)?;
        let more = self.items.len() / 4 + 4;
        self.limits.check_memory(more * size_of::<T>())?;
        self.items.reserve_exact(more);
        (self.due, self.charge) = (self.items.capacity().min(self.limits.list_items), Charge::of(room(&self.items)));
        Ok(())
    }

    /// The results.
    #[inline]
    pub fn finish(self) -> List<T> {
        self.items.into()
    }
}
