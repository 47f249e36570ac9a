//! Compiles rill scripts from a `build.rs`.
//!
//! ```no_run
//! // build.rs
//! rill_build::Builder::new().manifest("host.rill").folder("scripts").compile();
//! ```
//!
//! ```ignore
//! mod scripts {
//!     include!(concat!(env!("OUT_DIR"), "/rill.rs"));
//! }
//! ```
//!
//! `scripts` then has the `Host` trait, the manifest's types, and a module for each script, named
//! after its file. Each module is the same as one that `include_rill!` makes.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rillc::__macro::runtime_path;
use rillc::{Compilation, Disk, Interface, Script, Settings, Severity};
pub use rillc::{Edition, Modules};

/// Scripts that share one host. Paths are relative to the package's `Cargo.toml`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
    manifest: Option<PathBuf>,
    modules: Modules,
    settings: Settings,
    output: PathBuf,
}

impl Default for Builder {
    fn default() -> Self {
        Builder {
            files: Vec::new(),
            folders: Vec::new(),
            manifest: None,
            modules: Modules::default(),
            settings: Settings::default(),
            output: "rill.rs".into(),
        }
    }
}

impl Builder {
    /// No scripts yet, and a host without functions.
    pub fn new() -> Self {
        Builder::default()
    }

    /// Adds a script.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Adds each `.rill` file in a folder, except the manifest. Subfolders are left for modules.
    pub fn folder(mut self, path: impl Into<PathBuf>) -> Self {
        self.folders.push(path.into());
        self
    }

    /// Sets the manifest that declares the host.
    pub fn manifest(self, path: impl Into<PathBuf>) -> Self {
        Builder { manifest: Some(path.into()), ..self }
    }

    /// Adds to what the manifest says of where imports come from.
    pub fn modules(mut self, modules: Modules) -> Self {
        self.modules.extend(modules);
        self
    }

    /// Refuses unchecked values and `ns::fn()` calls to the host, and warnings other than the `WARN_` ones.
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.strict = strict;
        self
    }

    /// The language of the scripts that name none. It outranks the manifest's.
    pub fn edition(mut self, edition: Edition) -> Self {
        self.settings.edition = Some(edition);
        self
    }

    /// Makes an error of every warning that a script does not allow.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.settings.deny_warnings = deny;
        self
    }

    /// Refuses a manifest in which a function or a parameter has no description.
    pub fn require_descriptions(mut self, require: bool) -> Self {
        self.settings.require_descriptions = require;
        self
    }

    /// Sets the name of the file in `OUT_DIR`, which is `rill.rs` by default.
    pub fn output(self, name: impl Into<PathBuf>) -> Self {
        Builder { output: name.into(), ..self }
    }

    /// Writes the Rust to `OUT_DIR`, unless it is there already, and tells Cargo which files to
    /// watch. Warnings and errors go through Cargo too, and an error fails the build.
    pub fn compile(self) {
        if let Err(message) = self.try_compile() {
            tell_cargo("error", &message);
        }
    }

    fn try_compile(mut self) -> Result<(), String> {
        let variable = |name: &str| {
            std::env::var_os(name).map(PathBuf::from).ok_or(format!("{name} is not set; call this from a build script"))
        };
        let (base, output) = (variable("CARGO_MANIFEST_DIR")?, variable("OUT_DIR")?.join(&self.output));
        let loader = Disk::new(&base);
        let mut interface = match &self.manifest {
            Some(path) => take(path, rillc::read_manifest(path, &self.settings, &loader))?,
            None => Interface::default(),
        };
        interface.modules.extend(self.modules.clone());
        self.settings.host = Some(interface.clone());
        let compiled =
            self.scripts(&base)?.into_iter().map(|path| take(&path, rillc::compile(&path, &self.settings, &loader)));
        let (mut scripts, mut errors): (Vec<Script>, Vec<String>) = Default::default();
        compiled.for_each(|script| script.map_or_else(|error| errors.push(error), |script| scripts.push(script)));
        if !errors.is_empty() {
            return Err(errors.join("\n\n"));
        }
        let text = rillc::library(&interface, &scripts, &runtime_path()).files.swap_remove(0).1;
        if fs::read_to_string(&output).is_ok_and(|present| present == text) {
            return Ok(());
        }
        fs::write(&output, text).map_err(|error| format!("cannot write {}: {error}", output.display()))
    }

    fn scripts(&self, base: &Path) -> Result<Vec<PathBuf>, String> {
        let mut scripts = self.files.clone();
        for folder in &self.folders {
            tell_cargo("rerun-if-changed", &folder.to_string_lossy());
            let listed = fs::read_dir(base.join(folder))
                .and_then(|entries| entries.map(|entry| Ok(folder.join(entry?.file_name()))).collect());
            let mut listed: Vec<PathBuf> =
                listed.map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
            let is_manifest =
                |path: &Path| self.manifest.as_ref().is_some_and(|manifest| base.join(manifest) == base.join(path));
            let is_hidden =
                |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            listed.retain(|path| {
                path.extension().is_some_and(|extension| extension == "rill") && !is_manifest(path) && !is_hidden(path)
            });
            listed.sort();
            scripts.extend(listed);
        }
        rillc::check_names(&scripts, true).map(|()| scripts)
    }
}

/// The result of reading the file at `path`, or the message for its errors.
fn take<T>(path: &Path, read: io::Result<Compilation<T>>) -> Result<T, String> {
    tell_cargo("rerun-if-changed", &path.to_string_lossy());
    let compilation = read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    compilation.files.iter().skip(1).for_each(|module| tell_cargo("rerun-if-changed", &module.to_string_lossy()));
    compilation.with_severity(Severity::Warning).for_each(|warning| tell_cargo("warning", &warning.to_string()));
    compilation.into_result()
}

/// Cargo reads one instruction a line, so text with several lines is several.
fn tell_cargo(instruction: &str, text: &str) {
    text.lines().for_each(|line| println!("cargo::{instruction}={line}"));
}
