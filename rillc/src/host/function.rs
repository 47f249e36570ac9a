//! One of the host's functions.

use rill_runtime::Str;

use super::tagging::{KIND, MOST_CASES};
use super::{Case, HostType, Slot};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Function {
    /// Its name in scripts, with any `::`.
    pub name: Str,
    pub description: Option<Str>,
    pub parameters: Vec<Slot>,
    pub result: HostType,
    pub is_async: bool,
    /// The Rust type that it can fail with.
    pub error: Option<String>,
    pub takes_context: bool,
    /// Whether a script gets its failure as a value.
    pub gives_outcome: bool,
    /// Whether it only names a source of events, whose type is its `result`.
    pub is_source: bool,
    /// Whether a durable run waits for its result from outside.
    pub is_question: bool,
    /// Whether a durable run calls it again instead of storing its result.
    pub is_pure: bool,
    /// The import scheme whose modules it gives at run time.
    pub resolves: Option<Str>,
    /// If the failures of its outcomes have kinds: the type that gives them, or `()`.
    pub kinds: Option<HostType>,
    /// What gives each item, if it returns a stream.
    pub stream: Option<Box<Stream>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stream {
    /// The wait for an item, as an async function without parameters.
    pub next: Function,
    /// Whether it is declared as a `Pin<Box<dyn Stream>>`.
    pub is_boxed: bool,
}

/// The kind of a failure whose error tells none.
pub(crate) const FAILED: &str = "failed";
/// The kind of a call that has missed its timeout.
pub(crate) const TIMEOUT: &str = "timeout";

impl HostType {
    /// The failures of a function with these [`Function::kinds`]: each kind, and its details. The last is the timeout.
    pub fn failures(&self) -> Vec<(Str, &[Slot])> {
        let of_case = |case| Some((Case::tag(case)?.1.clone(), details(&case.ty.fields()?[1..])));
        let mut failures: Vec<(Str, &[Slot])> = match self {
            HostType::Named(named) => named.cases().iter().filter_map(of_case).collect(),
            _ => vec![(FAILED.into(), &[])],
        };
        failures.push((TIMEOUT.into(), &[]));
        failures
    }

    /// Whether each of its cases is a dict that starts with its `kind`.
    pub fn tells_kinds(&self) -> bool {
        let is_kind = |first: &Slot| first.name == KIND && matches!(first.ty, HostType::Literal(_));
        let has_kind = |case: &Case| case.ty.fields().and_then(<[Slot]>::first).is_some_and(is_kind);
        matches!(self, HostType::Named(named) if (1..MOST_CASES - 1).contains(&named.cases().len())
            && named.cases().iter().all(has_kind))
    }
}

/// What follows the `kind` of an error: all of it, or what it has under `details`.
fn details(slots: &[Slot]) -> &[Slot] {
    match slots {
        [only] if only.name == "details" => only.ty.fields().unwrap_or(slots),
        _ => slots,
    }
}

impl Function {
    /// The function or the first parameter that has no description.
    pub fn check_descriptions(&self) -> Result<(), String> {
        let is_blank = |description: &Option<Str>| description.as_ref().is_none_or(|text| text.trim().is_empty());
        match self.parameters.iter().find(|parameter| is_blank(&parameter.description)) {
            _ if is_blank(&self.description) => Err(format!("function `{}` requires a description", self.name)),
            Some(parameter) => {
                Err(format!("parameter `{}` of function `{}` requires a description", parameter.name, self.name))
            }
            None => Ok(()),
        }
    }

    /// What a call gives a script.
    pub fn script_result(&self) -> HostType {
        match &self.kinds {
            _ if !self.gives_outcome => self.result.clone(),
            Some(kinds) => HostType::Classified(Box::new([self.result.clone(), kinds.clone()])),
            None => HostType::Outcome(Box::new(self.result.clone())),
        }
    }

    /// The function as it is if its result is a stream of what it now gives. Its position is `index`, and the call
    /// itself can fail with the `error`. What is asked of failures holds for both.
    pub fn streaming(self, index: usize, error: Option<String>, is_boxed: bool) -> Function {
        let (gives_outcome, has_fallible_items) = (self.gives_outcome, self.error.is_some());
        let next = Function {
            parameters: Vec::new(),
            is_async: true,
            takes_context: false,
            gives_outcome: gives_outcome && has_fallible_items,
            ..self.clone()
        };
        Function {
            result: HostType::Stream(index),
            gives_outcome: gives_outcome && (error.is_some() || !has_fallible_items),
            error,
            stream: Some(Box::new(Stream { next, is_boxed })),
            ..self
        }
    }

    /// What gives the next item of its stream; or itself, if it has none.
    pub fn innermost(&self) -> &Function {
        self.stream.as_ref().map_or(self, |stream| &stream.next)
    }

    /// The types of its results and their failures.
    pub fn results(&self) -> impl Iterator<Item = &HostType> {
        [self, self.innermost()].into_iter().flat_map(|own| own.kinds.iter().chain([&own.result]))
    }

    pub(super) fn check_role(&self, has_triggers: bool, is_durable: bool) -> Result<(), String> {
        let is_plain = !self.is_async && self.error.is_none() && !self.takes_context && self.resolves.is_none();
        let reason = match (self.gives_outcome, self.is_source) {
            (true, _) if self.error.is_none() || self.resolves.is_some() => {
                "gives an outcome, so it must be able to fail, and be no resolver"
            }
            _ if self.stream.as_ref().is_some_and(|stream| {
                matches!(stream.next.result, HostType::Unit | HostType::Option(_) | HostType::Borrowed(_))
            }) =>
            {
                "returns a stream, whose items cannot be `()`, an `Option` or a reference"
            }
            _ if self.stream.is_some() && (self.is_source || self.resolves.is_some()) => {
                "returns a stream, so it can be no source and no resolver"
            }
            _ if self.is_question && !is_durable => "is a question, which needs the ability `durable`",
            _ if self.is_question && (!is_plain || self.is_source || self.is_pure || self.stream.is_some()) => {
                "is a question, so it has just what is asked as parameters and the answer as the result: \
                 no `async`, `Result`, `Context` or stream"
            }
            _ if self.is_pure && self.innermost().is_async => "is pure, so it cannot be async or return a stream",
            (_, true) if !has_triggers => "is a source, which needs the ability `triggers`",
            (_, true) if !is_plain || self.result == HostType::Unit || self.result.is_optional() => {
                "is a source, so it has just its settings as parameters and its event as the result"
            }
            _ => return Ok(()),
        };
        Err(format!("`{}` {reason}", self.name))
    }

    /// Each parameter's name, with whether a call must give it.
    pub fn arity(&self) -> Vec<(Str, bool)> {
        self.parameters
            .iter()
            .map(|slot| (slot.name.clone(), slot.default.is_none() && !slot.ty.is_optional()))
            .collect()
    }

    /// The parameter that `$` makes up for, after `given` arguments.
    pub fn place_for_pipe(&self, given: usize) -> Option<usize> {
        let arity = self.arity();
        let mut lacking = (given..arity.len()).filter(|position| arity[*position].1);
        lacking.next().filter(|first| *first == 0 || lacking.next().is_none())
    }
}
