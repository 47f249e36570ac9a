//! What goes with the Rust of compiled scripts: its names, and the features that it needs.

use std::path::PathBuf;

use crate::emit::Library;
use crate::host::{Ability, HostType, Interface};
use crate::ir::{Effects, Script};
use crate::names::{Case, Names, public_name};

/// The private module that holds a library's items.
pub(super) const LIBRARY_ROOT: &str = "generated";

/// Generated Rust.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// Each file's path under a crate's `src`, with its text. The crate's root is first.
    pub files: Vec<(String, String)>,
    /// The features of `rillc-runtime` that the code needs.
    pub features: Vec<&'static str>,
}

pub(crate) fn features<'a>(
    interface: &Interface,
    scripts: impl Iterator<Item = &'a Script> + Clone,
) -> Vec<&'static str> {
    let functions = scripts
        .clone()
        .flat_map(|script| script.program.live.iter().map(|function| &script.program.functions[*function]));
    let effects: Effects = functions.map(|function| function.effects).collect();
    let has_serde = |interface: &Interface| interface.mentions(&HostType::is_written_by_serde);
    let has_journal =
        scripts.clone().any(|script| script.program.steps.is_none() && script.program.interface.is_durable());
    let needs_main = has_journal || (!interface.is_async() && effects.contains(Effects::AWAITS));
    let needs = [
        ("async", interface.is_async()),
        ("csv", effects.contains(Effects::NEEDS_CSV)),
        ("durable", interface.is_durable()),
        ("exec", effects.contains(Effects::NEEDS_EXEC)),
        ("fs", effects.contains(Effects::NEEDS_FS)),
        ("fs_mounts", effects.contains(Effects::NEEDS_FS_MOUNTS)),
        ("http", effects.contains(Effects::NEEDS_HTTP)),
        ("journal", has_journal),
        ("models", effects.contains(Effects::NEEDS_MODELS)),
        ("processes", interface.has_registry()),
        ("regex", effects.contains(Effects::NEEDS_REGEX)),
        ("serde", scripts.map(|script| &script.program.interface).any(has_serde)),
        ("snapshots", interface.allows(Ability::Snapshots)),
        ("system", effects.contains(Effects::NEEDS_STDIN) || needs_main),
        ("time", effects.contains(Effects::NEEDS_TIME)),
        ("triggers", interface.allows(Ability::Triggers)),
        ("yaml", effects.contains(Effects::NEEDS_YAML)),
    ];
    needs.into_iter().filter(|(_, is_needed)| *is_needed).map(|(feature, _)| feature).collect()
}

/// The path of the runtime crate in the package that Cargo is building. Its library is
/// `rill_runtime`, unless that package's manifest renames it.
#[cfg(feature = "cargo")]
pub fn runtime_path() -> String {
    match proc_macro_crate::crate_name("rillc-runtime") {
        Ok(proc_macro_crate::FoundCrate::Name(name)) if name != "rillc_runtime" => format!("::{name}"),
        _ => "::rill_runtime".to_owned(),
    }
}

/// Checks that scripts which are to be built together have names that tell them apart.
///
/// # Errors
///
/// A message that names two files whose stems are the same, or would be as Rust modules.
pub fn check_names(paths: &[PathBuf], as_modules: bool) -> Result<(), String> {
    crate::paths::check_stems(paths, |stem| if as_modules { module_name(&stem) } else { stem })
}

/// The module for a script whose file has this `stem`. It depends on no other script.
pub(super) fn module_name(stem: &str) -> String {
    let name = Names::default().fresh(&format!("a_{stem}"), "script", Case::Snake).to_string().split_off(1);
    match name.trim_start_matches('_') {
        reserved @ (LIBRARY_ROOT | "std" | "core" | "rill_runtime") => format!("{reserved}_"),
        name => public_name(name).to_string().trim_start_matches("r#").to_owned(),
    }
}

/// What brings the public items of a `library` out of its private module.
pub(super) fn exports(library: &Library<'_>) -> String {
    let interface = library.interface;
    let types = interface.generated_types().map(|named| public_name(&named.name).to_string());
    let public: indexmap::IndexSet<String> = ["Host", "call", "call_with"]
        .into_iter()
        .chain(interface.has_registry().then_some("registry"))
        .map(String::from)
        .chain(types)
        .chain(library.modules.iter().map(|module| public_name(&module.0).to_string()))
        .collect();
    format!(
        "\n#[allow(unused_imports, unreachable_pub, reason = \"an application may need only some of these\")]\n\
         pub use self::{LIBRARY_ROOT}::{{{}}};\n",
        Vec::from_iter(public).join(", ")
    )
}
