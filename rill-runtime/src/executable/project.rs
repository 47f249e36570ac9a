//! What an executable knows of the project that it was built from.

use std::path::PathBuf;

use crate::error::{Error, Result, Source};
use crate::mounts::settings::Package;
use crate::mounts::{Mount, environment};
use crate::{Code, Dict, Options, Str, Value};

/// A line and a column of the settings.
type Place = (u32, u32);

/// How a script is started, and what becomes of its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    /// As any other, though it has mounts.
    #[default]
    Script,
    /// As the `main` of a project.
    Main,
    /// The same, with a flag for each parameter of a closure.
    Handler,
}

/// The settings of a script.
pub struct Project {
    /// How it is started.
    pub start: Start,
    /// The file that they are in, without its text.
    pub source: Source,
    /// The variables that they need.
    pub variables: &'static [(&'static str, Place)],
    /// Each mount, as it is encoded.
    pub mounts: &'static [(&'static str, Place)],
    /// In milliseconds.
    pub timeout: Option<u64>,
    /// The most recursive calls in progress.
    pub call_depth: Option<u32>,
}

impl Project {
    /// Checks all that the build had to leave open, before the script has done anything.
    pub(super) fn enter(&'static self, folder: PathBuf, needs_folders: bool) -> Result<()> {
        environment::enter(folder)?;
        let at = |(line, column): Place| self.source.at(line, column);
        let missing = Vec::from_iter(self.variables.iter().filter(|(name, _)| environment::variable(name).is_none()));
        let names: Vec<Str> = missing.iter().map(|(name, _)| Str::from_static(name)).collect();
        environment::require(&names).map_err(|error| error.located(at(missing[0].1)))?;
        for (encoded, place) in self.mounts {
            Mount::open(&Options::new(), encoded)
                .and_then(|mount| if needs_folders { check_folders(&mount) } else { Ok(()) })
                .map_err(|error| error.located(at(*place)))?;
        }
        #[cfg(all(feature = "models", unix))]
        allow_more_files();
        Ok(())
    }
}

/// A folder that can be written to is made when it is needed.
fn check_folders(mount: &Mount) -> Result<()> {
    let folders = mount.settings.get("mounts").filter(|_| mount.package == Package::Files).and_then(Value::as_dict);
    for (name, settings) in folders.into_iter().flat_map(Dict::iter) {
        let text = |key: &str| settings.get(key).and_then(Value::as_str).unwrap_or_default();
        if text("mode") == "read" && !environment::folder().join(text("path")).is_dir() {
            let message = format_args!("in `{}`, the `path` of `{name}` is no folder", mount.name);
            return Err(Error::new(Code::InvalidConfig, message));
        }
    }
    Ok(())
}

/// Each request in flight takes a file descriptor, and a shell's own limit can be as low as 256.
#[cfg(all(feature = "models", unix))]
fn allow_more_files() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    const WANTED: u64 = 4096;
    let limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|current| current < WANTED) {
        let _ =
            setrlimit(Resource::Nofile, Rlimit { current: Some(limit.maximum.unwrap_or(WANTED).min(WANTED)), ..limit });
    }
}
