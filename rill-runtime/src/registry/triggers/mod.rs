//! Durable rules that start a process when the host reports an event.
//!
//! An occurrence is first claimed in the store: its key, and a *delivery* for each registration
//! that it matches, in one transaction. A delivery goes when its process has ended. So a key starts
//! its processes once, and what a crash has cut short is still there for [`Registry::recover`].

#[cfg(feature = "journal")]
mod durable;
mod memory;
mod occurrence;
#[cfg(feature = "sqlite")]
mod sqlite;
mod store;
pub mod triggers_module;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::SystemTime;

pub use occurrence::{Delivered, Occurrence, Subscription};
pub use store::Store;
use tokio::sync::Mutex;

use self::store::{Delivery, Registration};
use super::{Epilogue, Process, Registry, Shared};
use crate::error::{Error, Result};
use crate::ops::types::validate;
use crate::run::asynchronous::Boxed;
use crate::stored::{decode_value, encode_value as encode, malformed, refused};
use crate::value::Program;
use crate::{Closure, Dict, Options, Type, Value};

/// A source that the host declares.
pub struct Source {
    /// Its name in scripts.
    pub name: &'static str,
    /// The dict of its parameters.
    pub config: Type,
    /// The payload of its occurrences.
    pub event: Type,
}

pub(crate) struct Triggers {
    store: Store,
    sources: Vec<Source>,
    programs: &'static [&'static Program],
    /// Whether the scripts were compiled to be durable.
    #[cfg_attr(not(feature = "journal"), expect(dead_code, reason = "nothing has a journal"))]
    are_durable: bool,
    /// The deliveries that have a process. Holding this keeps the store's deliveries as they are.
    active: Mutex<HashSet<i64>>,
}

impl Triggers {
    fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| source.name == name)
    }

    fn decode(&self, text: &str, options: &Options) -> Result<Value> {
        decode_value(text, self.programs, options)
    }

    /// The source of a stored `registration`, and its settings with today's defaults.
    fn config(&self, registration: &Registration, options: &Options) -> Result<(&Source, Value)> {
        let source = (self.source(&registration.source))
            .ok_or_else(|| refused(format_args!("the host no longer declares the source `{}`", registration.source)))?;
        let config = validate(self.decode(&registration.config, options)?, &source.config, source.name);
        Ok((source, config.map_err(|error| refused(error.message()))?))
    }

    /// The closure of a stored `registration`, and its arguments for an event with this `payload`.
    fn call(&self, registration: &Registration, payload: &Value, options: &Options) -> Result<(Closure, Dict)> {
        let call = self.decode(&registration.call, options)?;
        let (Some(Value::Closure(target)), Some(Value::Dict(inputs)), Some(Value::List(event))) =
            (call.get("target"), call.get("inputs"), call.get("event"))
        else {
            return Err(malformed("the registration lacks its `target`, its `inputs` or its `event`"));
        };
        let mut arguments = inputs.clone();
        event.iter().for_each(|parameter| arguments.insert(parameter.to_string(), payload.clone()));
        Ok((target.clone(), arguments))
    }

    fn subscription(&self, registration: Registration, options: &Options) -> Subscription {
        let config = self.config(&registration, options).map(|(_, config)| config);
        let refusal = config.clone().and_then(|_| self.call(&registration, &Value::default(), options)).err();
        let config = config.or_else(|_| self.decode(&registration.config, options)).unwrap_or_default();
        let Registration { name, source, target, .. } = registration;
        Subscription { name, source, config: crate::ops::cast::dict(config), target, refusal }
    }
}

impl Shared {
    fn triggers(&self) -> Result<&Triggers> {
        let off = || Error::new(crate::Code::AbilityOff, "the host of this registry has not turned `triggers` on");
        self.triggers.as_ref().ok_or_else(off)
    }

    /// Delivers a stored `payload` to the registrations of `source` that have the `wanted` settings.
    async fn claim_and_deliver(
        self: Arc<Self>,
        source: String,
        key: String,
        payload: String,
        wanted: Option<Value>,
    ) -> Result<Delivered> {
        let triggers = self.triggers()?;
        let is_match = |registration: &Registration| match &wanted {
            Some(wanted) => triggers.config(registration, &self.options).is_ok_and(|(_, config)| config == *wanted),
            None => true,
        };
        let active = &mut *triggers.active.lock().await;
        let mut matches = triggers.store.registrations(Some(&source)).await?;
        matches.retain(is_match);
        Ok(match triggers.store.with(move |store| store.claim(&source, &key, &payload, matches)).await? {
            Some(deliveries) => self.deliver(deliveries, active),
            None => Delivered { is_repeat: true, ..Delivered::default() },
        })
    }

    /// Starts each of the `deliveries` that is not `active` yet.
    fn deliver(self: &Arc<Self>, deliveries: Vec<Delivery>, active: &mut HashSet<i64>) -> Delivered {
        let mut delivered = Delivered::default();
        for delivery in deliveries {
            if !active.contains(&delivery.number) {
                match self.start_delivery(&delivery) {
                    Ok(process) => {
                        active.insert(delivery.number);
                        delivered.started.push(process);
                    }
                    Err(error) => delivered.refused.push((delivery.registration.name, error)),
                }
            }
        }
        delivered
    }

    fn start_delivery(self: &Arc<Self>, Delivery { number, registration, payload }: &Delivery) -> Result<Process> {
        let triggers = self.triggers()?;
        let (source, _) = triggers.config(registration, &self.options)?;
        let payload = validate(triggers.decode(payload, &self.options)?, &source.event, "the stored payload")
            .map_err(|error| refused(error.message()))?;
        let (target, arguments) = triggers.call(registration, &payload, &self.options)?;
        let (name, arguments) = (registration.name.as_str(), super::process_module::by_name(&target, arguments)?);
        #[cfg(feature = "journal")]
        if let Some(journal) = &triggers.store.journal {
            return self.start_durably(journal, name, *number, payload, (target, arguments));
        }
        let (shared, number) = (Arc::clone(self), *number);
        let conclude: Epilogue = Box::new(move |_| Box::pin(async move { shared.end_delivery(number, true).await }));
        self.start(name.into(), self.call(target, arguments), Some(conclude))
    }

    /// Notes that the process of a delivery has ended. If that `is_done`, it is no longer due.
    async fn end_delivery(&self, number: i64, is_done: bool) -> Result<()> {
        let triggers = self.triggers()?;
        let active = &mut *triggers.active.lock().await;
        active.remove(&number);
        if is_done { triggers.store.with(move |store| store.conclude(number)).await } else { Ok(()) }
    }
}

/// These need the feature `triggers`, and a host that has that ability on.
impl Registry {
    #[doc(hidden)]
    pub fn with_triggers(
        options: Options,
        runner: impl Fn(Closure, Vec<Value>, Options) -> Boxed<'static, Value> + Send + Sync + 'static,
        store: Store,
        sources: Vec<Source>,
        programs: &'static [&'static Program],
        are_durable: bool,
    ) -> Self {
        let triggers = Triggers { store, sources, programs, are_durable, active: Mutex::default() };
        Registry(Arc::new(Shared { triggers: Some(triggers), ..Shared::new(options, Box::new(runner)) }))
    }

    /// The registrations, by name: all of them, or those for one `source`.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn subscriptions(&self, source: Option<&str>) -> Result<Vec<Subscription>> {
        let triggers = self.0.triggers()?;
        let stored = triggers.store.registrations(source).await?;
        Ok(stored.into_iter().map(|registration| triggers.subscription(registration, &self.0.options)).collect())
    }

    /// Removes a registration, with the deliveries that are still due to it. Tells whether there was one.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn unsubscribe(&self, name: &str) -> Result<bool> {
        self.0.triggers()?.store.unregister(name).await
    }

    /// Reports an event, and starts a process for each registration that it matches. It starts none
    /// if the source has had an occurrence with the same key.
    ///
    /// Once this future has been polled, dropping it loses only the answer: the processes start all the same.
    ///
    /// # Errors
    ///
    /// If the source is unknown, the payload or the settings are not of its types, or the store
    /// fails. The key is then still unused.
    pub async fn emit(&self, occurrence: Occurrence) -> Result<Delivered> {
        let Occurrence { source, key, payload, config } = occurrence;
        let (triggers, options) = (self.0.triggers()?, &self.0.options);
        let declared = (triggers.source(&source))
            .ok_or_else(|| Error::type_error(format_args!("the host declares no source `{source}`")))?;
        let payload = validate(payload, &declared.event, &format!("the payload of `{source}`"))?;
        let payload = encode(&payload, "the payload", &options.limits)?;
        let settings = |config: Dict| validate(config.into(), &declared.config, &format!("the settings of `{source}`"));
        let wanted = config.map(settings).transpose()?;
        // The key is claimed on another thread, which goes on if this future is dropped. So must the rest.
        let claim = Arc::clone(&self.0).claim_and_deliver(source, key, payload, wanted);
        self.0.tasks.spawn_on(claim, &store::runtime()?).await.map_err(store::failed)?
    }

    /// Starts again each process that an occurrence is still owed: one that a crash or a shutdown cut
    /// short, or that was refused or suspended. One that is not durable starts from its beginning. Call
    /// it when the application starts, and only while no other application uses the store.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn recover(&self) -> Result<Delivered> {
        let triggers = self.0.triggers()?;
        let active = &mut *triggers.active.lock().await;
        Ok(self.0.deliver(triggers.store.with(|store| store.deliveries()).await?, active))
    }

    /// Forgets the keys of the occurrences from `before`, which the store otherwise keeps for ever.
    /// Tells how many there were.
    ///
    /// # Errors
    ///
    /// If the store fails.
    pub async fn forget_keys(&self, before: SystemTime) -> Result<usize> {
        self.0.triggers()?.store.with(move |store| store.forget_keys(before)).await
    }
}
