//! The top level of the settings.

use std::path::{Path, PathBuf};

use rill_runtime::__private::Start;
use rill_runtime::__private::mounts::{self, Dotenv};
use rill_runtime::{Code, Value};

use super::tree::Node;
use super::{Config, versions};
use crate::diagnostic::{Report, listed, nearest};
use crate::hir::{self, Key};
use crate::paths::normalise;
use crate::syntax::Reader;

/// Whom the settings are read for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Main,
    /// An executable's script that is not `main`.
    Script,
    /// An embedded script.
    Host,
}

pub(super) struct Reading<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    pub purpose: Purpose,
    pub config: Config,
    /// The variables that the build needs and lacks.
    missing: Vec<Key>,
}

/// The settings of the file at `path`.
pub(super) fn read(root: &Node, path: &Path, purpose: Purpose, reader: &mut Reader<'_>) -> Config {
    let origin = reader.sources.file_of(root.span).span(0..0);
    let project = hir::Project { origin, folder: path.parent().unwrap_or(path).to_owned(), ..hir::Project::default() };
    let mut reading = Reading { reader, purpose, config: Config { project, ..Config::default() }, missing: Vec::new() };
    let keys =
        ["$schema", "name", "version", "description", "runtime", "main", "extensions", "context", "host", "modules"];
    reading.object(Some(root), &keys);
    root.get("runtime").into_iter().for_each(|range| reading.runtime(range));
    if purpose == Purpose::Main {
        reading.main(root);
    }
    reading.extensions(root.get("extensions"));
    reading.context(root.get("context"));
    reading.host(root.get("host"));
    for alias in reading.members(root.get("modules")) {
        let path = reading.path(alias);
        reading.config.modules.extend(path.map(|path| (alias.key.name.clone(), path)));
    }
    reading.report_missing();
    reading.config
}

impl Reading<'_, '_> {
    pub fn report(&mut self, report: Report) {
        self.reader.reports.push(report);
    }

    pub fn wrong<T>(&mut self, node: &Node, wanted: &str) -> Option<T> {
        self.report(Report::config(node.span, format!("`{}` must be {wanted}", node.key.name)));
        None
    }

    /// Those of a `node` that should be an object.
    pub fn members<'n>(&mut self, node: Option<&'n Node>) -> &'n [Node] {
        let members =
            |node: &'n Node| node.value.as_dict().map(|_| &node.members[..]).or_else(|| self.wrong(node, "an object"));
        node.and_then(members).unwrap_or_default()
    }

    /// Checks a `node` that should be an object of these `keys`.
    pub fn object(&mut self, node: Option<&Node>, keys: &[&str]) {
        for Node { key, .. } in self.members(node).iter().filter(|member| !keys.contains(&member.key.name.as_str())) {
            self.unknown(key, format!("there is no setting `{}` here", key.name), keys);
        }
    }

    /// A later rill may have it, so it is only a warning.
    pub fn unknown(&mut self, key: &Key, message: String, known: &[&str]) {
        let help = match nearest(&key.name, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("there are {}", listed(&Vec::from_iter(known.iter().map(|own| format!("`{own}`"))), "and")),
        };
        self.report(Report::slip(Code::DoubtfulConfig, key.span, message).label("it is ignored").help(help));
    }

    /// A string that the build needs, with its variables filled in.
    pub fn text(&mut self, node: &Node) -> Option<String> {
        let text = node.value.as_str().filter(|_| !node.value.is_null()).or_else(|| self.wrong(node, "a string"))?;
        if let Some((_, name)) = mounts::names(text).find(|(range, _)| text[range.start..].starts_with('@')) {
            let report = Report::config(
                node.span,
                format!("`@{{{name}}}` can only be in `extensions.config` and `context.values`"),
            );
            self.report(report.help(format!("this is needed to build the project, so write `${{{name}}}`")));
            return None;
        }
        let (loader, before) = (self.reader.loader, self.missing.len());
        let of_file = |name: &str| {
            let file = Dotenv::read(&loader.read(&self.config.project.folder.join(".env")).ok()?).ok()?;
            Some(file.values.get(name)?.to_string())
        };
        let text = mounts::substitute(text, |name| {
            loader.variable(name).or_else(|| of_file(name)).unwrap_or_else(|| {
                self.missing.push(Key { name: name.into(), span: node.span });
                String::new()
            })
        });
        (self.missing.len() == before).then_some(text)
    }

    pub fn path(&mut self, node: &Node) -> Option<PathBuf> {
        self.text(node).map(|path| normalise(&self.config.project.folder.join(path)))
    }

    fn report_missing(&mut self) {
        let Some(first) = self.missing.first() else { return };
        let names =
            Vec::from_iter(self.missing.iter().map(|key| key.name.as_str()).collect::<indexmap::IndexSet<&str>>());
        let message =
            format!("the build needs {}, which is not set in the environment or in .env", listed(&names, "and"));
        let message = if names.len() > 1 { message.replace("which is", "which are") } else { message };
        let report = Report::error(Code::MissingVariable, first.span, message);
        self.report(report.help("only an extension's settings and the context are filled in when the executable runs"));
    }

    fn runtime(&mut self, node: &Node) {
        let Some(range) = self.text(node) else { return };
        match versions::allows(&range) {
            Some(true) => {}
            Some(false) => {
                let report =
                    Report::config(node.span, format!("this asks for another rill than {}", versions::LANGUAGE));
                self.report(report.help(format!("if the project suits it, write \">={}\"", versions::LANGUAGE)));
            }
            None => _ = self.wrong::<()>(node, "a range of versions, such as \">=0.20.0\""),
        }
    }

    fn main(&mut self, root: &Node) {
        let [_, _, description] =
            ["name", "version", "description"].map(|key| root.get(key).and_then(|own| self.text(own)));
        (self.config.project.start, self.config.project.description) =
            (Start::Main, description.unwrap_or_default().into());
        let Some(node) = root.get("main") else {
            let report = Report::config(root.span, "the project has no `main`");
            return self.report(
                report.help("name its script, `\"main\": \"main.rill\"`, or a closure in it, `\"main.rill:run\"`"),
            );
        };
        let Some(text) = self.text(node) else { return };
        let (file, handler) = match text.rsplit_once(':') {
            Some((file, name)) if !name.contains(['/', '\\']) => (file, Some(name.trim_start_matches('$'))),
            _ => (text.as_str(), None),
        };
        if file.is_empty() || handler == Some("") {
            return self.wrong(node, "\"file.rill\" or \"file.rill:closure\"").unwrap_or_default();
        }
        self.config.main = Some((normalise(&self.config.project.folder.join(file)), node.span));
        self.config.handler = handler.map(|name| Key { name: name.into(), span: node.span });
        self.config.project.start = if handler.is_some() { Start::Handler } else { Start::Main };
    }

    fn host(&mut self, host: Option<&Node>) {
        let keys = ["timeout", "maxCallStackDepth", "setupTimeout"];
        self.object(host, &keys);
        // Nothing is set up, so the last has nothing to bound.
        let [timeout, depth, _] = keys.map(|key| host?.get(key).and_then(|own| self.count(own)));
        self.config.project.timeout = timeout.filter(|own| *own > 0.0).map(|own| own.ceil() as u64);
        self.config.project.call_depth = depth.filter(|own| *own > 0.0).map(|own| own.ceil() as u32);
    }

    fn count(&mut self, node: &Node) -> Option<f64> {
        let number = match &node.value {
            Value::String(_) if !node.variables().is_empty() => self.text(node)?.trim().parse().ok(),
            value => value.as_number(),
        };
        number.filter(|own: &f64| *own >= 0.0).or_else(|| self.wrong(node, "a number of at least 0"))
    }
}
