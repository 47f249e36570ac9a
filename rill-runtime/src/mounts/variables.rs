//! `${NAME}` and `@{NAME}` in a setting.

use std::ops::Range;

use super::environment;
use crate::{Str, Value, stack};

/// Each variable in a `text`: all that stands for it, and its name.
pub fn names(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    text.match_indices(['$', '@']).filter_map(|(start, _)| {
        let rest = text[start + 1..].strip_prefix('{')?;
        let length = rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        let is_name = length > 0 && !rest.as_bytes()[0].is_ascii_digit() && rest[length..].starts_with('}');
        is_name.then(|| (start..start + length + 3, &rest[..length]))
    })
}

/// A `text` with the `value` of each variable in its place. A value is not searched for more.
pub fn substitute(text: &str, mut value: impl FnMut(&str) -> String) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for (range, name) in names(text) {
        result.extend([&text[copied..range.start], &value(name)]);
        copied = range.end;
    }
    result + &text[copied..]
}

/// A `setting` with the variables in all its strings filled in, but for those that are `missing`.
pub(super) fn filled(setting: &Value, missing: &mut Vec<Str>) -> Value {
    stack::guard(|| match setting {
        Value::String(text) if names(text).next().is_some() => {
            let value = |name: &str| {
                environment::variable(name).unwrap_or_else(|| {
                    missing.push(name.into());
                    String::new()
                })
            };
            substitute(text, value).into()
        }
        Value::List(items) => Value::List(items.iter().map(|item| filled(item, missing)).collect()),
        Value::Dict(entries) => {
            Value::Dict(entries.iter().map(|(key, own)| (key.clone(), filled(own, missing))).collect())
        }
        _ => setting.clone(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_are_replaced_and_only_once() {
        let text = substitute("é${A}@{b_2} $A ${} ${1} ${A B} $${A} ${A", |name| format!("<${{{name}}}>"));
        assert_eq!(text, "é<${A}><${b_2}> $A ${} ${1} ${A B} $<${A}> ${A");
    }
}
