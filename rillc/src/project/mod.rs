//! A script's settings: a `rill-config.json`, or `extensions` in its frontmatter.
//!
//! Either becomes a [`tree`] of values with their places, which is then read into a [`Config`]. Only a mount's settings
//! and the context keep their variables for the run; any other string is filled in now.

mod config;
mod context;
mod extensions;
pub(crate) mod prompts;
mod tree;
mod versions;

use std::io;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rill_runtime::{Str, Value};

use self::config::Purpose;
use self::tree::Node;
use crate::diagnostic::Report;
use crate::hir::{self, Key};
use crate::host::Interface;
use crate::paths::normalise;
use crate::source::{Edition, Span};
use crate::syntax::{Reader, ast, frontmatter};

#[derive(Default)]
pub(crate) struct Config {
    pub project: hir::Project,
    main: Option<(PathBuf, Span)>,
    pub handler: Option<Key>,
    pub mounts: Vec<Mount>,
    pub context: IndexMap<Str, Setting>,
    /// The file or the folder of each alias.
    modules: IndexMap<Str, PathBuf>,
    /// Whether it could not be read, so that what it has is unknown.
    pub is_broken: bool,
}

pub(crate) struct Mount {
    pub name: Key,
    pub extension: Extension,
}

pub(crate) enum Extension {
    Functions(hir::Mount),
    /// Their folder, and where that is named.
    Prompts(PathBuf, Span),
    /// A package that rillc does not have, with the error unless the host supplies it.
    Foreign(Report),
    Broken,
}

/// A value of the context.
pub(crate) enum Setting {
    Constant(Value),
    Variable(hir::Mount),
    Broken,
}

/// The script in which a run starts.
pub(crate) struct Opened {
    pub path: PathBuf,
    /// The start of its file.
    pub origin: Span,
    pub script: ast::Script,
    pub config: Option<Config>,
}

/// Whether a `path` is that of a project's settings, which may have a variant such as `rill-config.test.json`.
pub fn is_config(path: &Path) -> bool {
    path.file_name()
        .and_then(|name| name.to_str())
        .is_some_and(|name| name.starts_with("rill-config") && name.ends_with(".json"))
}

/// The script at `path` with its settings, or the `main` of the settings there.
pub(crate) fn open(path: &Path, host: Option<&Interface>, reader: &mut Reader<'_>) -> io::Result<Opened> {
    if is_config(path) {
        return open_main(path, host.is_some(), reader);
    }
    let (origin, script) = reader.parse(path, Edition::First)?;
    let config = match host {
        Some(host) => host.modules.config.as_deref().map(|file| read(file, Purpose::Host, origin, reader)),
        None if let Some(own) = of_frontmatter(&script.frontmatter, path, origin, reader) => Some(own),
        None if script.edition == Edition::First => None,
        None => {
            let above = reader.config_above(path, reader.sources.file_of(origin).text.as_bytes());
            above.map(|file| read(&file, Purpose::Script, origin, reader))
        }
    };
    Ok(Opened { path: path.to_owned(), origin, script, config })
}

/// The settings in the `frontmatter` of the script at `path`, which starts at the `origin`.
fn of_frontmatter(
    frontmatter: &ast::Frontmatter,
    path: &Path,
    origin: Span,
    reader: &mut Reader<'_>,
) -> Option<Config> {
    let (id, file) = (reader.sources.id_of(origin), reader.sources.file_of(origin));
    let (yaml, _) = frontmatter::find(file).ok()??;
    let may_mount = frontmatter::lines(&file.text, yaml.clone()).any(|(_, line)| line.starts_with("extension"));
    may_mount.then(|| reader.sources.hide_secrets(id, yaml))?;
    if frontmatter.is_broken {
        return Some(Config::broken(origin));
    }
    // A script of the first edition may have this key for an end of its own.
    let (key, own) =
        frontmatter.values.iter().find(|(key, own)| key.starts_with("extension") && own.get("mounts").is_some())?;
    Some(config::read(&Node::of_frontmatter(key, own, reader.sources.file(id)), path, Purpose::Script, reader))
}

/// The settings in the file at `path`, for the script that starts at the `origin`.
fn read(path: &Path, purpose: Purpose, origin: Span, reader: &mut Reader<'_>) -> Config {
    read_file(path, purpose, reader).unwrap_or_else(|error| {
        reader.reports.push(Report::config(origin, format!("cannot read {}: {error}", path.display())));
        Config::broken(origin)
    })
}

fn read_file(path: &Path, purpose: Purpose, reader: &mut Reader<'_>) -> io::Result<Config> {
    let bytes = reader.read(path)?;
    let (id, is_text) = reader.add_text(path, &bytes);
    reader.sources.hide_secrets(id, 0..reader.sources.file(id).text.len());
    let root = is_text.then(|| Node::of_json(reader.sources.file(id), &mut reader.reports)).flatten();
    let origin = reader.sources.file(id).span(0..0);
    Ok(root.map_or_else(|| Config::broken(origin), |root| config::read(&root, path, purpose, reader)))
}

fn open_main(path: &Path, is_embedded: bool, reader: &mut Reader<'_>) -> io::Result<Opened> {
    let mut config = read_file(path, Purpose::Main, reader)?;
    if let Some(handler) = config.handler.take_if(|_| is_embedded) {
        reader
            .reports
            .push(Report::config(handler.span, "only an executable has a handler").help("embed the script itself"));
    }
    if let Some((main, span)) = config.main.take() {
        match reader.parse(&main, Edition::Second) {
            Ok((origin, script)) => return Ok(Opened { path: main, origin, script, config: Some(config) }),
            Err(error) => reader.reports.push(Report::config(span, format!("cannot read {}: {error}", main.display()))),
        }
    }
    config.handler = None;
    Ok(Opened {
        path: path.to_owned(),
        origin: config.project.origin,
        script: ast::Script::default(),
        config: Some(config),
    })
}

impl Config {
    fn broken(origin: Span) -> Config {
        Config { project: hir::Project { origin, ..hir::Project::default() }, is_broken: true, ..Config::default() }
    }

    /// The file of `use<module:resource>`, if that starts with an alias.
    pub fn module(&self, resource: &str) -> Option<PathBuf> {
        let under = |(alias, path): (&Str, &PathBuf)| match resource.strip_prefix(alias.as_str())? {
            "" if path.extension().is_some_and(|extension| extension == "rill") => Some((alias.len(), path.clone())),
            "" => Some((alias.len(), path.join("index.rill"))),
            rest => Some((alias.len(), path.join(rest.strip_prefix('.')?.replace('.', "/") + ".rill"))),
        };
        self.modules.iter().filter_map(under).max().map(|(_, path)| normalise(&path))
    }

    /// What can stand in `use<…>`.
    pub fn ids(&self) -> impl Iterator<Item = String> {
        let mounts = self.mounts.iter().map(|mount| format!("ext:{}", mount.name.name));
        mounts
            .chain(self.context.keys().map(|key| format!("context:{key}")))
            .chain(self.modules.keys().map(|alias| format!("module:{alias}")))
    }
}

impl Mount {
    pub fn path(&self) -> Vec<Str> {
        self.name.name.split('.').map(Str::from).collect()
    }

    /// The `mod` by which a host supplies it.
    pub fn namespace(&self) -> String {
        namespace(&self.name.name)
    }
}

fn namespace(mount: &str) -> String {
    mount.replace('.', "::").replace('-', "_")
}
