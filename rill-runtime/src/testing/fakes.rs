//! What stands in for the host of a script under test.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::{Role, Session, tester};
use crate::boundary::stream;
use crate::durable::__private::{ask, begin, named, outcome};
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::ops::control::unreachable;
use crate::ops::types::{matches, validate};
use crate::run::Run;
use crate::sync::lock;
use crate::value::dict_of;
use crate::{Code, Dict, Type, Value};

/// One of the host's functions.
#[derive(Clone, Copy)]
pub struct Declared {
    /// Its name in scripts.
    pub name: &'static str,
    /// Those of its parameters.
    pub parameters: &'static [&'static str],
    /// How a journal has its calls.
    pub manner: Manner,
    /// Whether its failure is a value, and whether that has kinds.
    pub outcome: Option<bool>,
    /// Its position among the host's, if it gives a stream.
    pub stream: Option<usize>,
}

/// How a journal has the calls of a function.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "each is a kind of declaration")]
pub enum Manner {
    Stored,
    Question,
    Pure,
}

/// The items that a fake has given for a stream.
type Items = Mutex<VecDeque<Value>>;

const NO_SUCH_FAILURE: &str = "its failures have kinds, and this is none of them with its details; give \
    `dict[ok: false, error: \"…\", kind: \"…\", details: dict[…]]`";

/// That of `error "RATE_LIMIT: later"`.
fn atom_of(error: &Error) -> Option<&str> {
    error.message().split_once(": ").map(|(atom, _)| atom).filter(|atom| *atom == atom.to_uppercase())
}

fn misfit(function: &str, error: &Error) -> Error {
    let function = function.trim_end_matches(".next");
    Error::new(Code::TypeError, format_args!("the fake of `{function}`: {}", error.message())).caught_as("")
}

/// An outcome as the script sees it, in the form that a journal has of one with kinds.
fn with_kinds(outcome: &Value, ty: &Type) -> Value {
    let Some(error) = outcome.get("error") else {
        return dict_of([("value", outcome.get("value").cloned().unwrap_or_default())]);
    };
    let (kind, details) = (outcome.get("kind").cloned().unwrap_or_else(|| "failed".into()), outcome.get("details"));
    let mut flat: Dict = details.and_then(Value::as_dict).cloned().unwrap_or_default();
    flat.insert("kind", kind.clone());
    let nested = dict_of([("kind", kind.clone()), ("details", details.cloned().unwrap_or_else(|| Dict::new().into()))]);
    let forms = [flat.into(), nested].map(|about| dict_of([("error", error.clone()), ("about", about)]));
    match kind.as_str() {
        Some("timeout") => dict_of([("error", error.clone())]),
        Some("failed") if matches(&dict_of([("about", true.into())]), ty) => {
            dict_of([("error", error.clone()), ("about", true.into())])
        }
        _ => forms.iter().find(|form| matches(form, ty)).unwrap_or(&forms[0]).clone(),
    }
}

/// What a `fake` has given, as a `ty`.
fn checked(declared: Declared, fake: Value, ty: &Type, may_be_absent: bool) -> Outcome {
    if may_be_absent && fake.as_blank().is_some() {
        return Ok(None);
    }
    let fake = match declared.outcome {
        Some(_) if fake.get("ok").is_none() => dict_of([("ok", true.into()), ("value", fake)]),
        _ => fake,
    };
    let has_kind = declared.outcome == Some(true) && fake.get("error").is_some();
    let fake = if declared.outcome == Some(true) { with_kinds(&fake, ty) } else { fake };
    validate(fake, ty, "").map(Some).map_err(|error| match has_kind {
        true => misfit(declared.name, &Error::type_error(NO_SUCH_FAILURE)),
        false => misfit(declared.name, &error),
    })
}

async fn faked(
    session: &Arc<Session>,
    fake: Option<&Value>,
    declared: Declared,
    given: &[Option<Value>],
    is_needed: bool,
) -> Result<Value> {
    let Some(Value::Closure(closure)) = fake else {
        let missing =
            || Error::type_error(format_args!("the script calls `{}`, which has no fake", declared.name)).caught_as("");
        return fake.cloned().or_else(|| (!is_needed).then(Value::null)).ok_or_else(missing);
    };
    let given = given.iter().take(closure.parameters().len()).map(|own| own.clone().unwrap_or_else(Value::null));
    let (arguments, options) = (Vec::from_iter(given), session.options(Role::Tester(Arc::clone(session))));
    match session.call(closure, &arguments, options).await {
        Err(error) if error.code() != Code::ErrorRaised => Err(error),
        Err(error) if declared.outcome.is_some() => {
            let kind = atom_of(&error).filter(|_| declared.outcome == Some(true)).map(|own| own.to_lowercase().into());
            let fields = [("ok", Some(false.into())), ("error", Some(error.message().into())), ("kind", kind)];
            Ok(crate::ops::dict::from_fields(fields).into())
        }
        Err(error) => {
            let atom = atom_of(&error);
            Err(Error::from_host(
                declared.name,
                crate::AtomError::new(atom.unwrap_or_default(), error.message()).into(),
            ))
        }
        given => given,
    }
}

/// A `result` with a stream of the `function` for the list that it is, or that its outcome has.
fn streaming(result: Value, function: usize) -> Value {
    let open = |items: &Value| {
        let items: VecDeque<Value> = items.as_list().into_iter().flatten().cloned().collect();
        stream::with_state(function, Items::new(items))
    };
    let Value::Dict(mut outcome) = result else { return open(&result) };
    if let Some(stream) = outcome.get("value").map(open) {
        outcome.insert("value", stream);
    }
    outcome.into()
}

/// The result of a call of a function that is so `declared`, which is a `ty`. Its arguments, by name, must be what it `takes`.
pub async fn call<const N: usize>(
    run: &Run<'_>,
    declared: Declared,
    given: [Option<Value>; N],
    takes: &Type,
    ty: &Type,
    may_be_absent: bool,
) -> Outcome {
    let given = given.map(|own| own.map(|own| run.release(own)));
    let arguments = named(declared.parameters, given.clone());
    let (session, fakes) = match run.options.extensions.get().ok_or_else(unreachable)? {
        Role::Tester(session) => {
            return Ok(Some(run.adopt(Box::pin(tester::call(session, run, declared.name, &arguments)).await?)));
        }
        Role::Subject(session, fakes) => (session, fakes),
    };
    validate(arguments.clone(), takes, "").map_err(|error| {
        Error::type_error(format_args!("the arguments of `{}`: {}", declared.name, error.message())).caught_as("")
    })?;
    lock(&session.seen).calls.push((declared.name, arguments.clone()));
    let result = match declared.manner {
        Manner::Question if run.ledger().is_some() => ask(run, declared.name, arguments, ty, may_be_absent).await?,
        Manner::Stored if run.ledger().is_some() => {
            outcome(run, &begin(run, declared.name, true, given).await?, ty, may_be_absent).await?
        }
        _ => {
            let is_needed = !may_be_absent || *ty.shape() != crate::value::Shape::Any;
            checked(
                declared,
                run.adopt(faked(session, fakes.get(declared.name), declared, &given, is_needed).await?),
                ty,
                may_be_absent,
            )?
        }
    };
    Ok(result.map(|result| declared.stream.into_iter().fold(result, streaming)))
}

/// The next item of a `stream`, which is a `ty`. A journal has it under the name that is `declared`.
pub async fn next(run: &Run<'_>, declared: Declared, stream: &Value, ty: &Type) -> Outcome {
    let item = match run.ledger() {
        _ if stream::has_ended(stream) => None,
        Some(_) => outcome(run, &begin(run, declared.name, true, []).await?, ty, true).await?,
        None => {
            let item = lock(stream::state::<Items>(stream).ok_or_else(unreachable)?).pop_front();
            item.map(|item| checked(declared, item, ty, false)).transpose()?.flatten()
        }
    };
    if item.is_none() {
        stream::end(stream);
    }
    Ok(item)
}
