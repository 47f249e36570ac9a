//! Finding the host of a script in the Cargo package around it: an `include_rill!`, or the build helper's manifest.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Settings, check, read_manifest};
use crate::Edition;
use crate::diagnostic::Diagnostic;
use crate::host::Interface;
use crate::host::import::{Site, invocations};
use crate::host::rust::Declaration;
use crate::package::{Crates, Fault, Package, Place, Text};
use crate::paths::normalise;
use crate::source::{Loader, Sources, Span};
use crate::syntax::Reader;

/// A script as an application builds it.
#[doc(hidden)]
pub struct Embedding {
    /// The file that was asked about; or if that is a module, the script that imports it.
    pub script: PathBuf,
    /// The script's settings.
    pub settings: Settings,
    /// The host, without the script's own inputs and output.
    pub shared: Interface,
    /// Where it is declared, as `file:line`.
    pub origin: String,
    /// That file unless it is a build script, then the manifest and the files of the application's types.
    pub files: Vec<PathBuf>,
    /// That line.
    pub line: usize,
}

/// Some scripts that are built together.
struct Group {
    package: Rc<Package>,
    place: Place,
    scripts: Vec<PathBuf>,
    manifest: Option<PathBuf>,
    /// `strict`, `deny_warnings` and `require_descriptions`.
    options: [bool; 3],
    edition: Option<Edition>,
    /// The macro's, with the name of its crate and whether that is the library.
    declaration: Option<(Result<Declaration, syn::Error>, (String, bool))>,
}

/// Each way in which the script or the module at `path` is built, with what `settings` adds.
///
/// # Errors
///
/// What is wrong with the declaration of a host that the script has.
#[doc(hidden)]
pub fn embeddings(path: &Path, settings: &Settings, loader: &dyn Loader) -> Result<Vec<Embedding>, Vec<Diagnostic>> {
    let Some(package) = Package::around(path, loader).into_iter().next() else { return Ok(Vec::new()) };
    let members = package.members(loader);
    let groups: Vec<Group> =
        [package].into_iter().chain(members).flat_map(|own| groups(&Rc::new(own), loader)).collect();
    let wanted = loader.canonical(path);
    let is_wanted = |file: &PathBuf| file.file_name() == wanted.file_name() && loader.canonical(file) == wanted;
    let mut found: Vec<Embedding> = Vec::new();
    for group in groups.iter().filter(|group| group.scripts.iter().any(is_wanted)) {
        let own = group.embeddings(settings, loader)?.into_iter().filter(|own| is_wanted(&own.script));
        found.extend(own.map(|own| Embedding { script: path.to_owned(), ..own }));
    }
    if found.is_empty() {
        let imports_it = |own: &Embedding| {
            let mut reader = Reader::new(loader);
            let has_imports = loader.read(&own.script).is_ok_and(|text| text.windows(3).any(|word| word == b"use"));
            has_imports && check(&own.script, &own.settings, &mut reader).is_ok() && reader.files.iter().any(is_wanted)
        };
        found.extend(groups.iter().flat_map(|group| group.embeddings(settings, loader)).flatten().filter(imports_it));
    }
    Ok(found)
}

fn groups(package: &Rc<Package>, loader: &dyn Loader) -> Vec<Group> {
    let (mut crates, mut found) = (Crates::new(loader), builders(package, loader));
    for target in package.targets(loader) {
        let before = crates.modules.len();
        crates.load(package, &target);
        for (_, module) in crates.modules.iter().skip(before).filter(|(_, module)| module.tokens.start == 0) {
            let name = (target.name.clone(), target.is_library);
            found.extend(invocations(&module.text).map(|open| Group::of_macro(package, &module.text, open, &name)));
        }
    }
    found
}

/// Each use of `rill_build::Builder` in a build script, as far as its arguments are literals.
fn builders(package: &Rc<Package>, loader: &dyn Loader) -> Vec<Group> {
    let path = package.build_script();
    let text = Rc::new(Text::new(path.clone(), &loader.read(&path).unwrap_or_default()));
    let mut found: Vec<Group> = Vec::new();
    for at in (0..text.tokens.len()).filter(|_| text.source.contains("rill_build")) {
        if (text.at(at), text.at(at + 1)) == ("Builder", "::") {
            found.push(Group::new(package, &text, at));
        }
        let Some(group) = found.last_mut().filter(|_| (text.at(at), text.at(at + 2)) == (".", "(")) else { continue };
        let path = text.string(at + 3).map(|path| normalise(&package.folder.join(path)));
        match (text.at(at + 1), path) {
            ("manifest", path) => group.manifest = path,
            ("edition", _) => {
                let is_second = text.inside(at + 2).any(|token| text.at(token) == "Second");
                group.edition = Some(if is_second { Edition::Second } else { Edition::First });
            }
            ("file", path) => group.scripts.extend(path),
            ("folder", Some(folder)) => {
                let is_script = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "rill");
                group.scripts.extend(loader.list(&folder).into_iter().filter(is_script));
            }
            (option, _) => {
                let position =
                    ["strict", "deny_warnings", "require_descriptions"].iter().position(|own| *own == option);
                position.into_iter().for_each(|position| group.options[position] = text.at(at + 3) == "true");
            }
        }
    }
    found.iter_mut().for_each(|group| group.scripts.retain(|script| Some(script) != group.manifest.as_ref()));
    found
}

impl Group {
    fn new(package: &Rc<Package>, text: &Rc<Text>, token: usize) -> Group {
        let place = Place { text: Rc::clone(text), token, within: token..token };
        Group {
            package: Rc::clone(package),
            place,
            scripts: Vec::new(),
            manifest: None,
            options: [false; 3],
            edition: None,
            declaration: None,
        }
    }

    fn of_macro(package: &Rc<Package>, text: &Rc<Text>, open: usize, target: &(String, bool)) -> Group {
        let (mut group, declaration) =
            (Group::new(package, text, open - 2), text.parse::<Declaration>(&text.inside(open)));
        let in_package = |path: String| normalise(&package.folder.join(path));
        // These are found even in a declaration that has a mistake.
        let paths = text.inside(open).filter(|at| text.at(at - 3) == "mod").filter_map(|at| text.string(at));
        group.scripts = paths.map(in_package).collect();
        if let Ok(own) = &declaration {
            group.manifest = own.manifest.as_ref().map(|path| in_package(path.value()));
            group.options = [own.strict, own.denies_warnings, own.requires_descriptions];
        }
        Group { declaration: Some((declaration, target.clone())), ..group }
    }

    fn embeddings(&self, base: &Settings, loader: &dyn Loader) -> Result<Vec<Embedding>, Vec<Diagnostic>> {
        let mut settings = base.clone();
        let flags = [&mut settings.strict, &mut settings.deny_warnings, &mut settings.require_descriptions];
        flags.into_iter().zip(self.options).for_each(|(flag, is_set)| *flag |= is_set);
        settings.edition = settings.edition.or(self.edition);
        let mut shared = Interface::default();
        if let Some(path) = &self.manifest {
            let unreadable = |error| self.invalid(&format!("cannot read {}: {error}", path.display()));
            let manifest = read_manifest(path, &settings, loader).map_err(unreadable)?;
            shared = manifest.result.ok_or(manifest.diagnostics)?;
        }
        let mut files =
            Vec::from_iter(self.declaration.iter().map(|_| self.place.text.path.clone()).chain(self.manifest.clone()));
        let mut hosts: Vec<Interface> = vec![shared.clone(); self.scripts.len()];
        if let Some((declaration, target)) = &self.declaration {
            let invalid = |error: &syn::Error| self.invalid(&error.to_string());
            let (declaration, text) = (declaration.as_ref().map_err(invalid)?, &self.place.text);
            let call = Some((text.path.clone(), text.line(self.place.token)));
            let site =
                Site { loader, within: self.package.folder.join("Cargo.toml"), target: Some(target.clone()), call };
            shared = declaration.interface(shared, &site, &mut files).map_err(|error| invalid(&error))?;
            shared.modules.extend(declaration.modules_under(&self.package.folder));
            let own = declaration.scripts.iter().map(|script| script.interface(&shared));
            hosts = own.collect::<Result<_, _>>().map_err(|error| invalid(&error))?;
        }
        let line = self.place.text.line(self.place.token);
        let origin = format!("{}:{line}", self.place.text.path.display());
        let embedding = |(script, host): (&PathBuf, Interface)| Embedding {
            script: script.clone(),
            settings: Settings { host: Some(host), ..settings.clone() },
            shared: shared.clone(),
            origin: origin.clone(),
            files: files.clone(),
            line,
        };
        Ok(self.scripts.iter().zip(hosts).map(embedding).collect())
    }

    /// The macro's own `message` can have several lines, and a code before the first.
    fn invalid(&self, message: &str) -> Vec<Diagnostic> {
        let (first, rest) = message.split_once('\n').unwrap_or((message, ""));
        let first = first.strip_prefix('[').and_then(|coded| coded.split_once("]: ")).map_or(first, |(_, plain)| plain);
        let fault = Fault::new(format!("in the script's host: {first}")).at(&self.place);
        let fault = if rest.is_empty() { fault } else { fault.help(rest.trim_start_matches("help: ")) };
        let mut sources = Sources::default();
        let report = fault.report(&mut sources, Span::NOWHERE);
        vec![Diagnostic::new(&report, &sources)]
    }
}
