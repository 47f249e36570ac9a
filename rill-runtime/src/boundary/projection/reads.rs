//! What a script asks of a projection. Each read follows `keys` from the root, and gives `None` if
//! something on the way is missing.

use super::{Lent, Projected, Projection};
use crate::error::{Error, Result};
use crate::ops::access::{as_index, position};
use crate::run::Run;
use crate::{HostError, List, Str, Value};

type Answer<T> = std::result::Result<T, HostError>;

/// The host's input as a script's variable.
pub fn lend(run: &Run<'_>, projection: Projection) -> Result<Value> {
    projection.resolve(run.options)
}

fn read<T>(lent: &Value, keys: &[Value], ask: impl FnOnce(&dyn Projected) -> Answer<T>) -> Result<Option<T>> {
    let Some(lent) = lent.as_closure().and_then(|closure| Lent::of(closure.body())) else {
        return Err(Error::type_error("this input was saved before it was declared as a projection"));
    };
    follow(&*lent.root, keys, ask).map_err(|error| Error::from_host("reading a projection", error))
}

fn read_unless_null<T>(
    lent: &Value,
    keys: &[Value],
    ask: impl FnOnce(&dyn Projected) -> Answer<T>,
) -> Result<Option<T>> {
    let is_part = !keys.is_empty();
    Ok(read(lent, keys, |part| if is_part && part.is_null() { Ok(None) } else { ask(part).map(Some) })?.flatten())
}

fn follow<T>(
    whole: &dyn Projected,
    keys: &[Value],
    ask: impl FnOnce(&dyn Projected) -> Answer<T>,
) -> Answer<Option<T>> {
    let [key, rest @ ..] = keys else { return ask(whole).map(Some) };
    let part = match key.as_str() {
        Some(name) => whole.field(name)?,
        None => {
            let index = as_index(key)?;
            let length = if index < 0.0 { whole.length()? } else { 0 };
            position(index, || length).map(|position| whole.index(position)).transpose()?.flatten()
        }
    };
    part.map_or(Ok(None), |part| crate::stack::guard(|| follow(&*part, rest, ask)))
}

/// A copy of the part.
pub fn copy(run: &Run<'_>, lent: &Value, keys: &[Value]) -> Result<Option<Value>> {
    Ok(read(lent, keys, |part| part.materialise())?.map(|value| run.adopt(value)))
}

/// Whether there is such a part, be it a null.
pub fn reach(lent: &Value, keys: &[Value]) -> Result<Option<bool>> {
    read(lent, keys, |_| Ok(true))
}

/// `.len`
pub fn len(lent: &Value, keys: &[Value]) -> Result<Option<f64>> {
    Ok(read_unless_null(lent, keys, |part| part.length())?.map(|length| length as f64))
}

/// `.str`
pub fn render(run: &Run<'_>, lent: &Value, keys: &[Value]) -> Result<Option<Str>> {
    let text = read_unless_null(lent, keys, |part| part.render())?;
    run.limits().check_string(text.as_ref().map_or(0, String::len))?;
    Ok(text.map(Str::from))
}

/// A slice of a list, in one batch.
pub fn slice(
    run: &Run<'_>,
    lent: &Value,
    keys: &[Value],
    start: Option<f64>,
    stop: Option<f64>,
    step: Option<f64>,
) -> Result<Option<Value>> {
    read(lent, keys, |list| {
        let positions = crate::ops::slice::positions(list.length()?, [start, stop, step], run.limits())?;
        let items = list.batch(&positions)?;
        if items.len() != positions.len() {
            return Err(format!("a batch of {} positions gave {} items", positions.len(), items.len()).into());
        }
        Ok(run.adopt(List::from(items).into()))
    })
}

/// The error for a `part` that is missing, though it has to be there.
pub fn lacks(part: &str) -> Result<std::convert::Infallible> {
    Err(Error::type_error(format_args!("the projection lacks {part}")))
}
