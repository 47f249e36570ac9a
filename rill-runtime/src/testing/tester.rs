//! The functions that tests have.

use std::sync::Arc;

use super::{Role, Session, Unit};
use crate::durable::__private::Body;
use crate::error::{Error, Result};
use crate::ops::types::{default_of, validate};
use crate::run::Run;
use crate::run::asynchronous::Boxed;
use crate::sync::lock;
use crate::value::print::abridged;
use crate::{Code, Dict, List, Options, Value};

impl Body for &'static Unit {
    fn run(&self, inputs: Value, options: Options) -> Boxed<'_, Value> {
        Box::pin(async move {
            let run = &Run::of(&options, self.program);
            let (Ok(value) | Err(value)) = run.settle(run.supervise((self.start)(run, inputs)).await)?;
            crate::ops::halt::valid(run.release(value))
        })
    }
}

/// The dict that is `given` for one of the `known` names each.
fn named(given: Option<&Value>, known: &[&str], what: &str) -> Result<Dict> {
    let given = match given {
        Some(Value::Dict(given)) => given.clone(),
        Some(other) if other.is_truthy() => {
            return Err(crate::ops::cast::mismatch(&format!("the {what}s"), "a dict", other));
        }
        _ => Dict::new(),
    };
    let unknown = given.iter().map(|(name, _)| name.clone()).find(|name| !known.contains(&name.as_str()));
    match unknown {
        Some(name) => Err(Error::type_error(format_args!("the script has no {what} `{name}`; it has {known:?}"))),
        None => Ok(given),
    }
}

fn inputs_for(subject: &Unit, given: Option<&Value>) -> Result<Value> {
    let fields = (subject.inputs)();
    let given = named(given, &Vec::from_iter(fields.iter().map(|field| field.name.as_str())), "input")?;
    if !subject.is_positional {
        return Ok(given.into());
    }
    let value = |field: &crate::value::Field| match (given.get(&field.name), field.name.as_str()) {
        (Some(value), name) => validate(value.clone(), &field.ty, &format!("the input `{name}`")),
        (None, "ARGS") => Ok(List::new().into()),
        (None, "ENV") => Ok(Dict::new().into()),
        (None, name) => {
            default_of(field).ok_or_else(|| Error::type_error(format_args!("the input `{name}` is missing")))
        }
    };
    fields.iter().map(value).collect::<Result<List>>().map(Value::List)
}

#[cfg(feature = "journal")]
async fn replay(session: &Session, subject: &'static Unit, arguments: &Value, options: Options) -> Result<Value> {
    /// A journal has an executable's inputs without `$ENV`.
    struct Replayed(&'static Unit);
    impl Body for Replayed {
        fn run(&self, inputs: Value, options: Options) -> Boxed<'_, Value> {
            let with_variables = |list: &List| Value::List(list.iter().cloned().chain([Dict::new().into()]).collect());
            self.0.run(inputs.as_list().map(with_variables).unwrap_or(inputs), options)
        }
    }
    let text = |key: &str| arguments.get(key).and_then(Value::as_str).filter(|text| !text.is_empty());
    let (path, name) =
        (session.folder.join(text("journal").unwrap_or_default()), crate::stored::script_name(subject.program));
    if !path.is_file() {
        return Err(Error::new(Code::NotInJournal, format_args!("there is no journal {}", path.display())));
    }
    let body = Box::new(Replayed(subject));
    let core = crate::durable::__private::Core { name, body, options, replays_results: true, programs: &[] };
    crate::durable::Journal::open(path)?.rehearse(text("id").unwrap_or(name), &core, None).await
}

/// A call of the `function` with these `arguments`, by name.
pub(super) async fn call(session: &Arc<Session>, run: &Run<'_>, function: &str, arguments: &Value) -> Result<Value> {
    let argument = |name: &str| arguments.get(name).cloned().unwrap_or_default();
    match (function, session.suite.1) {
        ("expect", _) => {
            let (actual, expected) = (argument("actual"), argument("expected"));
            if actual == expected {
                return Ok(true.into());
            }
            let shown = |value: &Value| abridged(&format!("{value:?}").into(), 60);
            let error = Error::new(
                Code::AssertionFailed,
                format_args!("expected {}, got {}", shown(&expected), shown(&actual)),
            );
            lock(&session.seen).difference = Some([actual, expected]);
            Err(error)
        }
        ("logs", _) => Ok(lock(&session.seen).logs.clone().into()),
        ("calls", Some(subject)) => {
            let name = argument("function").to_string();
            named(Some(&Dict::from_iter([(name.as_str(), true.into())]).into()), subject.functions, "host function")?;
            let calls = &lock(&session.seen).calls;
            Ok(Value::List(calls.iter().filter(|(own, _)| *own == name).map(|(_, given)| given.clone()).collect()))
        }
        (_, Some(subject)) => {
            let fakes = named(arguments.get("fakes"), subject.functions, "host function")?;
            let mut options = session.options(Role::Subject(Arc::clone(session), fakes));
            if let Some(deadline) = run.deadline {
                let left = deadline.saturating_duration_since(std::time::Instant::now());
                options = options.deadline(std::time::Duration::from_secs_f64(left.as_secs_f64().ceil()));
            }
            #[cfg(feature = "journal")]
            if function == "replay" {
                return replay(session, subject, arguments, options).await;
            }
            subject.run(inputs_for(subject, arguments.get("input"))?, options).await
        }
        (_, None) => Err(crate::ops::control::unreachable()),
    }
}
