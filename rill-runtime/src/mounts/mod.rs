//! The extensions that a project mounts, as far as the compiler and the run both know them.
//!
//! A mount's settings are built into the code as they are written, with `${NAME}` still in them. Each use fills those
//! in from the `environment`, and checks the `settings` by the same table as the compiler has.

mod dotenv;
pub(crate) mod environment;
pub(crate) mod settings;
pub(crate) mod shapes;
mod variables;

use self::settings::{Package, Stage};
use crate::error::{Error, Result};
use crate::ops::json::{self, Writer};
use crate::run::Run;
use crate::value::dict_of;
use crate::{Code, Dict, Limits, Options, Str, Value};

/// What the compiler and its code use.
pub mod public {
    pub use super::dotenv::Dotenv;
    pub use super::settings::{Fault, Package, Stage, check};
    pub use super::shapes::{chunk_type, is_tool_name, reply_type, schema_fault, unwritable};
    pub use super::variables::{names, substitute};
    pub use super::{context, encode};
}

/// An extension with its settings filled in and checked.
pub(crate) struct Mount {
    pub name: Str,
    pub package: Package,
    pub settings: Dict,
}

/// What the host has set, by mount.
#[derive(Clone, Default)]
struct Overrides(Dict<Dict>);

impl Options {
    /// Sets one setting of the extension at a `mount`, in place of what its `rill-config.json` says.
    ///
    /// # Example
    ///
    /// ```
    /// let options = rill_runtime::Options::new().setting("ai", "api_key", "the tenant's key");
    /// ```
    #[must_use]
    pub fn setting(self, mount: &str, key: &str, value: impl Into<Value>) -> Self {
        let Overrides(mut mounts) = self.extensions.get().cloned().unwrap_or_default();
        let mut settings = mounts.get(mount).cloned().unwrap_or_default();
        settings.insert(key, value.into());
        mounts.insert(mount, settings);
        self.extended(Some(Overrides(mounts)))
    }
}

/// A mount as generated code holds it.
pub fn encode(name: &str, package: Package, settings: &Dict) -> String {
    dict_of([("name", name.into()), ("package", package.name().into()), ("settings", settings.clone().into())])
        .to_string()
}

impl Mount {
    /// The mount that is `encoded`.
    pub(crate) fn open(options: &Options, encoded: &str) -> Result<Mount> {
        let written = json::parse(&encoded.into(), Writer::Unknown, &Limits::DEFAULT)??;
        let text = |key: &str| written.get(key).and_then(Value::as_str).unwrap_or_default();
        let (name, package) = (text("name"), Package::named(text("package")));
        let package = package.ok_or_else(crate::ops::control::unreachable)?;
        let overrides = options.extensions.get().and_then(|Overrides(mounts)| mounts.get(name));

        let (mut settings, mut missing): (Dict, Vec<Str>) = Default::default();
        for (key, value) in written.get("settings").and_then(Value::as_dict).into_iter().flat_map(Dict::iter) {
            if overrides.is_none_or(|own| own.get(key).is_none()) {
                settings.insert(key.clone(), variables::filled(value, &mut missing));
            }
        }
        environment::require(&missing)?;
        overrides.into_iter().flat_map(Dict::iter).for_each(|(key, value)| settings.insert(key.clone(), value.clone()));

        let (settings, faults) = settings::check(package, &settings, Stage::Final);
        let is_hosts = |fault: &settings::Fault| {
            overrides.zip(fault.path.first()).is_some_and(|(own, key)| own.get(key).is_some())
        };
        match faults.iter().find(|fault| !fault.is_unknown || is_hosts(fault)) {
            Some(fault) => {
                let own = written.get("settings").filter(|_| !is_hosts(fault));
                let own = fault.path.iter().fold(own, |owner, key| owner?.get(key)).and_then(Value::as_str);
                let origin = own.and_then(|text| variables::names(text).next());
                let origin =
                    origin.map(|(_, name)| format!(", and comes from the variable {name}")).unwrap_or_default();
                Err(Error::new(
                    Code::InvalidConfig,
                    match package {
                        Package::Context(kind) => format!("`{name}` must be a {kind}{origin}"),
                        _ => format!("in `{name}`, {}{origin}", fault.message),
                    },
                ))
            }
            None => Ok(Mount { name: name.into(), package, settings }),
        }
    }
}

/// `use<context:…>`, for a value that has variables in it.
pub fn context(run: &Run<'_>, encoded: &str) -> Result<Value> {
    Ok(Mount::open(run.options, encoded)?.settings.get("value").cloned().unwrap_or_default())
}
