//! The stages, in order: syntax, project, resolve, slips, infer, optimise, emit.

mod checking;
mod compilation;
mod describe;
mod embeddings;
mod handler;
mod output;
mod settings;

use std::io;
use std::path::Path;

pub(crate) use self::checking::check;
#[cfg(feature = "cli")]
pub(crate) use self::checking::{Checking, resolved};
pub use self::compilation::Compilation;
#[cfg(test)]
pub(crate) use self::compilation::shown;
pub use self::embeddings::{Embedding, embeddings};
#[cfg(feature = "cli")]
pub(crate) use self::output::features;
#[cfg(feature = "cargo")]
pub use self::output::runtime_path;
pub use self::output::{Generated, check_names};
pub use self::settings::Settings;
use crate::diagnostic::{Allowed, Diagnostic, Report};
use crate::emit::Library;
use crate::host::Interface;
use crate::infer::{Goal, Mode};
use crate::ir::Script;
use crate::resolve::Rules;
use crate::source::Loader;
use crate::syntax::{Fingerprints, Reader};
use crate::{Edition, emit, infer, optimise, resolve};

/// Checks the script at `path` and makes it ready to emit. The path of a `rill-config.json` stands for its `main`.
///
/// # Errors
///
/// If the `loader` cannot read the script. Faults in it are in the [`Compilation`].
pub fn compile(path: &Path, settings: &Settings, loader: &dyn Loader) -> io::Result<Compilation> {
    let mut reader = Reader::new(loader);
    let (hir, checked, origin) = check(path, settings, &mut reader)?;
    Ok(Compilation::of(reader, settings, |sources| {
        // Findings must not depend on the settings, so code that is to differ is inferred again.
        let floats = checked.types.computed_inputs;
        let again = |goal: Goal<'_>| {
            let mode = Mode {
                specialises: settings.specialise,
                is_sharp: settings.specialise,
                floats,
                is_strict: false,
                allowed: &Allowed::default(),
                goal,
            };
            infer::infer(&hir, &sources, &mut Fingerprints::new(&sources), origin, mode).0
        };
        let mut program = match (&settings.host, settings.specialise) {
            (Some(_), _) => again(Goal::Library(&checked.interface)),
            (None, true) if floats == 0 => checked,
            (None, _) => again(Goal::Executable),
        };
        optimise::optimise(&mut program, settings.specialise);
        let name = crate::paths::stem(&sources.file_of(origin).name);
        Script {
            name,
            named: hir.named_functions(),
            mounts: hir.mounts.iter().map(|(_, mount)| mount.clone()).collect(),
            project: hir.project,
            frontmatter: hir.frontmatter,
            declared: settings.host.clone().unwrap_or_default(),
            sources,
            program,
        }
    }))
}

/// The source of an executable that runs one of `scripts`, which were compiled without a host.
pub fn executable(scripts: &[Script]) -> Generated {
    Generated { files: emit::executable(scripts), features: output::features(&Interface::default(), scripts.iter()) }
}

/// One file, `lib.rs`, with the `Host` trait of `interface` and a module for each of `scripts`,
/// which were compiled for it. It can be included anywhere; `runtime` is the runtime crate's path.
pub fn library(interface: &Interface, scripts: &[Script], runtime: &str) -> Generated {
    let modules = scripts.iter().map(|script| (output::module_name(script.name()), Ok(script))).collect();
    let library = Library { interface, modules, runtime };
    let (text, features) = library.generate(output::LIBRARY_ROOT);
    Generated { files: vec![("lib.rs".to_owned(), text + &output::exports(&library))], features }
}

impl Library<'_> {
    /// A private module called `root` that holds it all, and the runtime's features that it needs.
    pub fn generate(&self, root: &str) -> (String, Vec<&'static str>) {
        let features = output::features(self.interface, self.modules.iter().filter_map(|module| module.1.ok()));
        (emit::library(self, root, &features), features)
    }
}

/// The errors and warnings of the script at `path`, without the work of readying it to emit.
///
/// # Errors
///
/// If the `loader` cannot read the script.
pub fn diagnose(path: &Path, settings: &Settings, loader: &dyn Loader) -> io::Result<Vec<Diagnostic>> {
    let mut reader = Reader::new(loader);
    check(path, settings, &mut reader)?;
    Ok(Compilation::of(reader, settings, drop).diagnostics)
}

/// What [`diagnose`] gives, then a note for each place where it holds a value without a
/// static type, or copies a list or a dict in a loop.
///
/// # Errors
///
/// If the `loader` cannot read the script.
pub fn explain_types(path: &Path, settings: &Settings, loader: &dyn Loader) -> io::Result<Vec<Diagnostic>> {
    let settings = Settings { specialise: true, ..settings.clone() };
    let Compilation { result, mut diagnostics, .. } = compile(path, &settings, loader)?;
    if let Some(Script { program, sources, .. }) = &result {
        let live = optimise::run_by_script(program);
        let mut notes: Vec<Report> = live.iter().flat_map(|id| program.functions[*id].notes.clone()).collect();
        notes.extend(optimise::copies_in_loops(program, &live));
        notes.sort_by_key(|note| note.span);
        notes.dedup_by_key(|note| note.span);
        diagnostics.extend(notes.iter().map(|note| Diagnostic::new(note, sources)));
    }
    Ok(diagnostics)
}

/// The interface that the manifest at `path` declares.
///
/// # Errors
///
/// If the `loader` cannot read the manifest. Faults in it are in the [`Compilation`].
pub fn read_manifest(path: &Path, settings: &Settings, loader: &dyn Loader) -> io::Result<Compilation<Interface>> {
    let mut reader = Reader::new(loader);
    let (origin, tree) = reader.parse_as(path, Edition::First)?;
    let interface = resolve::interface(&tree, path, origin, rules(settings), &mut reader);
    Ok(Compilation::of(reader, settings, |_| interface))
}

fn rules(settings: &Settings) -> Rules<'_> {
    Rules {
        host: settings.host.as_ref(),
        config: None,
        allow: &settings.allow,
        is_strict: settings.strict,
        requires_descriptions: settings.require_descriptions,
    }
}
