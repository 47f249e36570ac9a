//! Writing the JSON of a request, and reading that of a reply.

use super::fault::Fault;
use crate::ops::json::{self, Writer};
use crate::{Limits, Str, Value};

/// A dict of the members that are there.
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::Value::from($crate::ops::dict::from_fields([
            $(($key, $crate::standard::models::json::Member::present($value))),*
        ]))
    };
}

pub(super) trait Member {
    fn present(self) -> Option<Value>;
}

impl<T> Member for T
where
    Value: From<T>,
{
    fn present(self) -> Option<Value> {
        Some(self.into())
    }
}

impl<T> Member for Option<T>
where
    Value: From<T>,
{
    fn present(self) -> Option<Value> {
        self.map(Value::from)
    }
}

/// The `items`, if there are any.
pub(super) fn some(items: impl IntoIterator<Item = Value>) -> Option<Vec<Value>> {
    Some(Vec::from_iter(items)).filter(|items| !items.is_empty())
}

/// The `text`, if there is any.
pub(super) fn filled(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

pub(super) fn parse(text: &Str, limits: &Limits) -> Option<Value> {
    json::whole(text, Writer::Unknown, limits).ok().flatten().map(|(value, _)| value)
}

/// Each takes a path of keys with dots between. What is absent or null is empty; what has another kind is a fault.
impl Value {
    pub(super) fn at(&self, path: &str) -> Option<&Value> {
        path.split('.').try_fold(self, |value, key| value.get(key)).filter(|value| !value.is_null())
    }

    pub(super) fn text_at(&self, path: &str) -> Result<&str, Fault> {
        self.at(path)
            .map_or(Some(""), Value::as_str)
            .ok_or_else(|| Fault::unexpected(format_args!("`{path}` is no string")))
    }

    pub(super) fn items_at(&self, path: &str) -> Result<&[Value], Fault> {
        let items = self.at(path).map_or(Some(&[][..]), |list| list.as_list().map(|items| items.as_slice()));
        items.ok_or_else(|| Fault::unexpected(format_args!("`{path}` is no list")))
    }

    pub(super) fn number_at(&self, path: &str) -> Option<f64> {
        self.at(path)?.as_number()
    }
}
