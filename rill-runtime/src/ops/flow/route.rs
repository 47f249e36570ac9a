//! `key -> table`, where only the run can tell what either is.

use super::source::{Poll, Reply};
use crate::error::{Error, Result};
use crate::ops::call::Call;
use crate::ops::cast::mismatch;
use crate::ops::{conversion, halt, missing, strict};
use crate::run::Run;
use crate::value::{List, Value};

pub(super) struct Route {
    whole: Value,
    /// The keys of the path, and how many of them have been followed.
    keys: List,
    taken: usize,
    current: Value,
}

impl Route {
    pub(super) fn new(key: Value, table: Value) -> Route {
        let keys = key.as_list().cloned().unwrap_or_else(|| List::from([key.clone()]));
        Route { whole: key, keys, taken: 0, current: table }
    }

    pub(super) fn advance(&mut self, run: &Run<'_>, reply: Reply) -> Result<Poll> {
        match (reply, &self.current) {
            (Some(result), _) => self.current = result.unwrap_or_default(),
            (None, Value::Type(ty)) => return Ok(Poll::Ready(Some(conversion::convert(run, self.whole.clone(), ty)?))),
            (None, Value::List(_) | Value::Dict(_) | Value::Tuple(_)) => {}
            (None, other) => return Err(mismatch("a pipe target", "a closure, a dict, a list or a type", other)),
        }
        while let Some(key) = self.keys.get(self.taken) {
            self.taken += 1;
            if let (Value::List(_), Value::Number(index)) = (&self.current, key) {
                strict::whole(*index)?;
            }
            let found = match (&self.current, halt::valid(key.clone())?) {
                (Value::Dict(_), _) => strict::held(&self.current, key)?,
                (Value::List(_) | Value::Tuple(_), _) => strict::stored(&self.current, key)?,
                _ => None,
            };
            let Some(found) = found.filter(|own| !own.is_stored_null() || self.taken == self.keys.len()) else {
                return Ok(Poll::Ready(None));
            };
            self.current = missing::read(found);
            if let Value::Closure(closure) = &self.current {
                let takes_key = closure.is_getter() || closure.parameters().first().is_none_or(|own| own.name == "$");
                if !takes_key && self.whole.as_list().is_some() {
                    return Err(Error::type_error("a closure on a path takes no named parameters"));
                }
                let call: Call = strict::send(&self.current, key.clone())?;
                return Ok(Poll::Call(call));
            }
        }
        Ok(Poll::Ready(Some(std::mem::take(&mut self.current))))
    }
}
