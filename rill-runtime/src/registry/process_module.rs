//! `core:process`. To a script, a handle is a dict whose `process` is an id.

use super::settings::Listener;
use super::{Process, Shared, Status, Wake};
use crate::error::{Error, Result};
use crate::ops::cast::mismatch;
use crate::ops::{gather, options, outcome};
use crate::run::Run;
use crate::run::asynchronous::interruptible;
use crate::value::dict_of;
use crate::{Closure, Code, Dict, List, Str, Value};

fn id_of(handle: &Value) -> Option<&str> {
    handle.get("process")?.as_str()
}

/// The process of a `handle`, unless it has been forgotten or was another registry's.
fn find(shared: &Shared, handle: &Value, user: &str) -> Result<Option<Process>> {
    Ok(shared.process(id_of(handle).ok_or_else(|| mismatch(user, "the handle of a process", handle))?))
}

/// `start`. The `arguments` are a list, or a dict by name.
pub fn start(run: &Run<'_>, target: Value, arguments: Value, name: &str) -> Result<Value> {
    let closure = crate::boundary::convert::to_closure(run.release(target), "`start`")?;
    let arguments: Vec<Value> = match run.release(arguments) {
        Value::String(nothing) if nothing.is_empty() => Vec::new(),
        Value::List(items) => items.into(),
        Value::Dict(entries) => by_name(&closure, entries)?,
        Value::Tuple(tuple) => vec![tuple.into()],
        other => return Err(mismatch("`start`", "a list or a dict of arguments", &other)),
    };
    let name: Str = if name.is_empty() { closure.name() } else { name }.into();
    let shared = Shared::of(run)?;
    let process = shared.start(name, shared.call(closure, arguments), None)?;
    let handle = dict_of([("process", process.id().into())]);
    hold(run, process)?;
    Ok(handle)
}

/// Arguments that are `given` by name, in the order of the closure's parameters.
pub(super) fn by_name(closure: &Closure, mut given: Dict) -> Result<Vec<Value>> {
    let mut arguments: Vec<Value> = Vec::new();
    for parameter in closure.parameters() {
        match given.remove(&parameter.name).or(parameter.default) {
            Some(argument) => arguments.push(argument),
            None if parameter.optional && given.is_empty() => break,
            None => return Err(Error::type_error(format_args!("missing argument `{}`", parameter.name))),
        }
    }
    match given.iter().next() {
        Some((unknown, _)) => Err(Error::type_error(format_args!("`{}` has no parameter `{unknown}`", closure.name()))),
        None => Ok(arguments),
    }
}

/// `await`, of a handle, or of a list or a dict of them.
pub async fn wait(run: &Run<'_>, handles: &Value) -> Result<Value> {
    let shared = Shared::of(run)?;
    if id_of(handles).is_some() {
        return interruptible(outcome_of(run, find(&shared, handles, "`await`")?)).await;
    }
    let parts = gather::parts(handles).map_err(|_| mismatch("`await`", "a handle, a list or a dict", handles))?;
    let processes: Vec<Option<Process>> =
        parts.iter().map(|handle| find(&shared, handle, "`await`")).collect::<Result<_>>()?;
    drop(shared);
    let mut outcomes = List::new();
    for process in processes {
        outcomes.push(interruptible(outcome_of(run, process)).await?);
    }
    Ok(gather::reshape(handles, outcomes))
}

async fn outcome_of(run: &Run<'_>, process: Option<Process>) -> Value {
    let own = run.options.process().map(Process::id);
    outcome::to_value(match process {
        None => Err("the process is not known: it ended long ago, or was another registry's".into()),
        Some(process) if Some(process.id()) == own => Err("a process cannot await itself".into()),
        Some(process) => process.wait().await.map(|value| run.adopt(value)).map_err(|error| error.message().into()),
    })
}

/// `cancel`
pub fn cancel(run: &Run<'_>, handle: &Value) -> Result<bool> {
    Ok(find(&*Shared::of(run)?, handle, "`cancel`")?.is_some_and(|process| process.cancel()))
}

/// `list`: the id, the name and the status of each process that passes the `filter`.
pub fn list(run: &Run<'_>, filter: &Value) -> Result<Value> {
    let [name, status] = conditions(filter, ["name", "status"])?;
    if let Some(unknown) = status.as_ref().filter(|status| !Status::ALL.iter().any(|known| **status == known.as_str()))
    {
        let known = Status::ALL.map(Status::as_str);
        return Err(Error::type_error(format_args!("there is no status {unknown:?}, only {known:?}")));
    }
    let listed = |process: Process| {
        let own = process.status().as_str();
        (passes(name.as_ref(), process.name()) && passes(status.as_ref(), own)).then(|| {
            dict_of([("process", process.id().into()), ("name", process.name().into()), ("status", own.into())])
        })
    };
    Ok(Value::List(Shared::of(run)?.processes().into_iter().filter_map(listed).collect()))
}

/// What a `filter` asks of each of the `keys`. A closure stands for its name.
pub(super) fn conditions<const N: usize>(filter: &Value, keys: [&str; N]) -> Result<[Option<Str>; N]> {
    let mut conditions = [const { None }; N];
    for (condition, wanted) in conditions.iter_mut().zip(options::read(filter, keys, "`list`")?) {
        *condition = match wanted {
            None => None,
            Some(Value::String(text)) => Some(text.clone()),
            Some(Value::Closure(closure)) => Some(closure.name().into()),
            Some(other) => return Err(mismatch("a filter", "a string or a closure", other)),
        };
    }
    Ok(conditions)
}

pub(super) fn passes(condition: Option<&Str>, own: &str) -> bool {
    condition.is_none_or(|wanted| *wanted == own)
}

/// `signal`
pub fn signal(run: &Run<'_>, handle: &Value, name: &str, payload: Value) -> Result<bool> {
    find(&*Shared::of(run)?, handle, "`signal`")?
        .map_or(Ok(false), |process| process.signal(name, run.release(payload)))
}

/// Keeps a process that the run has started, whose result it may yet ask for.
fn hold(run: &Run<'_>, process: Process) -> Result<()> {
    run.limits().check_list(run.part(|started: &mut Vec<Process>| {
        started.push(process);
        started.len()
    }))
}

/// `wait_signal`
pub async fn wait_signal(run: &Run<'_>, name: &str) -> Result<Value> {
    let process = (run.options.process())
        .ok_or_else(|| Error::type_error("only a process can wait for a signal, and this run is none"))?;
    Ok(run.adopt(interruptible(process.take_signal(name)).await?))
}

/// `wake`, which passes its value on.
pub fn wake(run: &Run<'_>, value: Value) -> Result<Value> {
    let Listener(listener) =
        run.options.extensions.get().ok_or_else(|| {
            Error::new(Code::NoRegistry, "nothing would hear this; the host must set `Options::on_wake`")
        })?;
    listener(Wake { process: run.options.process().cloned(), value: run.release(value.clone()) });
    Ok(value)
}
