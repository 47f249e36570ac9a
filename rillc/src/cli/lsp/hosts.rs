//! How a document is built: by which script, with which host, in which edition.

use std::path::{Path, PathBuf};

use rillc::__macro::{PROJECT_FILE, embeddings};
use rillc::tools::{Analysis, Origin, TEST_EXTENSION, test_host};
use rillc::{Ability, Diagnostic, Loader, Settings};

use super::documents::Documents;
use crate::files::{Recording, Stamps};

/// How many scripts near a module are tried as its importer.
const MOST_IMPORTERS: usize = 50;

pub struct Host {
    /// The document, or the script or the project that it is a part of.
    pub root: PathBuf,
    pub settings: Settings,
    pub origin: Origin,
    /// What is wrong with the host's declaration.
    pub faults: Vec<Diagnostic>,
    pub is_manifest: bool,
    /// The files that this was found from.
    pub stamps: Stamps,
}

/// Whether the script or the project at `root` has the `file`.
fn has(root: &Path, file: &Path, settings: &Settings, loader: &dyn Loader) -> bool {
    Analysis::diagnose(root, settings, loader)
        .is_ok_and(|(_, files)| files.iter().any(|own| loader.canonical(own) == file))
}

/// The project that has the script at `path`, or else a script in its folder or above that imports it.
fn user(path: &Path, settings: &Settings, loader: &dyn Loader) -> Option<PathBuf> {
    let config =
        path.ancestors().skip(1).map(|folder| folder.join(PROJECT_FILE)).find(|file| loader.read(file).is_ok());
    let stem = path.file_stem()?.to_str()?;
    let names_it = |file: &PathBuf| {
        let is_import = |line: &str| {
            line.contains(stem) && (line.contains("use<") || line.contains("./") || line.contains("module:"))
        };
        // Only the file that is the importer matters afterwards.
        std::fs::read(file).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).lines().any(is_import))
    };
    let near = path.ancestors().skip(1).take(3).flat_map(|folder| rillc::Disk::default().list(folder));
    let scripts = near.filter(|file| file.extension().is_some_and(|own| own == "rill") && file != path);
    config
        .into_iter()
        .chain(scripts.filter(names_it).take(MOST_IMPORTERS))
        .find(|root| has(root, path, settings, loader))
}

impl Host {
    pub fn find(path: &Path, documents: &Documents) -> Host {
        let (loader, is_test) = (Recording::new(documents), path.extension().is_some_and(|own| own == TEST_EXTENSION));
        let (mut settings, mut origin, mut faults) = (Settings::default(), Origin::default(), Vec::new());
        let (script, mut root) = (if is_test { path.with_extension("rill") } else { path.to_owned() }, path.to_owned());
        match embeddings(&script, &settings, &loader).map(|found| found.into_iter().next()) {
            Ok(Some(own)) => {
                (settings, origin) = (own.settings, Origin { files: own.files, line: own.line });
                root = own.script;
            }
            found => {
                faults = found.err().unwrap_or_default();
                // What an executable may do is said only when it is built.
                settings.allow = vec![Ability::Fs, Ability::Exec, Ability::Net];
                root = user(&script, &settings, &loader).unwrap_or(root);
            }
        }
        if is_test {
            (settings, origin, root) = (test_host(path, &settings, &loader), Origin::default(), path.to_owned());
        }
        // A manifest does not parse as a script, nor a script as a manifest.
        let as_manifest = || rillc::read_manifest(path, &settings, &loader).ok().and_then(|read| read.result).is_some();
        let is_faulty = || {
            Analysis::diagnose(path, &settings, &loader)
                .is_ok_and(|(found, _)| found.iter().any(crate::report::is_error))
        };
        let is_manifest =
            settings.host.is_none() && root == path && (path.ends_with("host.rill") || as_manifest()) && is_faulty();
        Host { root, settings, origin, faults, is_manifest, stamps: loader.into_stamps() }
    }

    /// Whether a change of the document at `path` can change it. What a script imports is looked for only when that is saved.
    pub fn depends_on(&self, path: &Path) -> bool {
        let is_script = path.extension().is_some_and(|own| own == "rill") && self.faults.is_empty();
        self.stamps.has(path) && (!is_script || self.origin.files.iter().any(|own| own == path))
    }
}
