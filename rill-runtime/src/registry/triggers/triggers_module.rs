//! `core:triggers`. To a script, a source is a dict of its name as `source` and its `config`.

use super::encode;
use super::store::Registration;
use crate::error::{Error, Result};
use crate::ops::cast::mismatch;
use crate::ops::types::validate;
use crate::registry::Shared;
use crate::registry::process_module::{by_name, conditions, passes};
use crate::run::Run;
use crate::run::asynchronous::interruptible;
use crate::value::{Field, dict_of};
use crate::{Closure, Dict, List, Str, Value};

/// The stored name of `$triggers.event`, which is a closure so that no data can be taken for it.
const EVENT: &str = "core:triggers.event";

fn is_event(input: &Value) -> bool {
    let function = input.as_closure().and_then(Closure::function);
    function
        .and_then(|function| function.program.closures.get(function.index as usize))
        .is_some_and(|own| own.code == EVENT)
}

/// `register`, which gives the `name`. The compiler has checked all that it could see of this.
pub async fn register(run: &Run<'_>, name: Str, source: &Value, target: &Value, inputs: &Value) -> Result<Str> {
    let shared = Shared::of(run)?;
    let triggers = shared.triggers()?;
    let declared = (source.get("source").and_then(Value::as_str).and_then(|name| triggers.source(name)))
        .ok_or_else(|| mismatch("`register`", "one of the host's sources", source))?;
    let config = validate(source.get("config").cloned().unwrap_or_default(), &declared.config, declared.name)?;
    let closure = target.as_closure().ok_or_else(|| mismatch("`register`", "a closure as its target", target))?;
    let registration = Registration {
        name: name.to_string(),
        source: declared.name.to_owned(),
        config: encode(&config, "the source", run.limits())?,
        target: closure.name().to_owned(),
        call: encode(&call(closure, inputs)?, "the registration", run.limits())?,
    };
    let most = run.limits().registrations;
    match interruptible(triggers.store.with(move |store| store.register(registration, most))).await?? {
        true => Ok(name),
        false => Err(Error::limit(format_args!("the store would have more than {most} registrations"))),
    }
}

/// The `target`, the `inputs` that are given now, and the names of those that are the `event`.
fn call(target: &Closure, inputs: &Value) -> Result<Value> {
    let inputs = match inputs {
        Value::Dict(inputs) => inputs.clone(),
        _ if inputs.as_str() == Some("") => Dict::new(),
        _ => return Err(mismatch("`register`", "a dict of inputs", inputs)),
    };
    by_name(target, inputs.clone())?;
    let (mut given, mut event): (Dict, List) = Default::default();
    for Field { name, ty, .. } in target.parameters() {
        let Some(input) = inputs.get(&name) else { continue };
        match is_event(input) {
            true => event.push(name.clone().into()),
            false => given.insert(name.clone(), validate(input.clone(), &ty, &format!("parameter `{name}`"))?),
        }
    }
    Ok(dict_of([("target", target.clone().into()), ("inputs", given.into()), ("event", event.into())]))
}

/// `list`: the name, the source, the config and the target of each registration that passes the `filter`.
pub async fn list(run: &Run<'_>, filter: &Value) -> Result<Value> {
    let [name, source, target] = conditions(filter, ["name", "source", "target"])?;
    let shared = Shared::of(run)?;
    let triggers = shared.triggers()?;
    let mut stored = interruptible(triggers.store.registrations(source.as_deref())).await??;
    stored.retain(|own| passes(name.as_ref(), &own.name) && passes(target.as_ref(), &own.target));
    let listed = |own: Registration| {
        let config = crate::ops::cast::dict(run.adopt(triggers.decode(&own.config, run.options)?));
        let (name, source, target) = (own.name.into(), own.source.into(), own.target.into());
        Ok(dict_of([("name", name), ("source", source), ("config", config.into()), ("target", target)]))
    };
    stored.into_iter().map(listed).collect::<Result<List>>().map(Value::List)
}

/// `cancel`
pub async fn cancel(run: &Run<'_>, name: &str) -> Result<bool> {
    interruptible(Shared::of(run)?.triggers()?.store.unregister(name)).await?
}
