//! Imports. A source module is resolved into the same program as the script that imports it, and
//! a module of functions is a dict of them.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rill_runtime::{Code, Str};
use rustc_hash::FxHashMap;

use super::{Place, Resolver};
use crate::diagnostic::{Report, nearest};
use crate::graph::descend;
use crate::hir::{Arguments, BuiltinId, Callee, Expr, Key, Kind, Module, ModuleId, Operator, Step, StepKind};
use crate::host::Modules;
use crate::paths::normalise;
use crate::project::Config;
use crate::source::Span;
use crate::syntax::ast;
use crate::{Edition, builtins, hir};

/// What makes a source module the same one, however it is reached.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    File(PathBuf),
    Supplied(String),
}

#[derive(Default)]
pub(super) struct Linker {
    root: PathBuf,
    linked: FxHashMap<Identity, ModuleId>,
    /// The script and the modules being resolved: the name of each, and the folder of its imports.
    open: IndexMap<Identity, (String, PathBuf)>,
}

impl Linker {
    pub fn is_in_module(&self) -> bool {
        self.open.len() > 1
    }
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().unwrap_or(path).to_owned()
}

/// The id for a specifier that is no path.
fn id_of(specifier: &str) -> String {
    match specifier.strip_prefix('@').and_then(|rest| rest.split_once('/')) {
        Some((scheme @ ("core" | "host"), name)) => format!("{scheme}:{}", name.replace('/', ".")),
        _ => specifier.to_owned(),
    }
}

impl Resolver<'_, '_> {
    pub(super) fn start_linking(&mut self, script: &Path) {
        self.linker.root = self.program.interface.modules.root.clone().unwrap_or_else(|| folder_of(script));
        let root = self.linker.root.clone();
        self.note(|mentions| mentions.root = root);
        self.linker.open.insert(
            Identity::File(self.reader.loader.canonical(script)),
            (script.display().to_string(), folder_of(script)),
        );
    }

    pub(super) fn frontmatter_imports(&mut self, frontmatter: &ast::Frontmatter) {
        if self.here.edition == Edition::Second {
            self.check_frontmatter(frontmatter);
        }
        for import in &frontmatter.imports {
            let module = self.import(&import.specifier, import.span);
            self.capture(&import.name, module);
        }
    }

    /// The dict of the names that the frontmatter exports, if it has that key.
    pub(super) fn exports(&mut self, frontmatter: &ast::Frontmatter, span: Span) -> Option<Expr> {
        let names = frontmatter.exports.as_ref()?;
        Some(Expr::new(
            Kind::Dict(names.iter().map(|key| (key.clone(), self.variable(&key.name, key.span))).collect()),
            span,
        ))
    }

    pub(super) fn import(&mut self, specifier: &str, span: Span) -> Expr {
        let id = id_of(specifier);
        let Modules { files, sources, .. } = &self.program.interface.modules;
        if let Some(text) = sources.get(&id).cloned() {
            let folder = self.linker.root.clone();
            return self.link(Identity::Supplied(id.clone()), &id, folder, span, |this| {
                Ok(this
                    .reader
                    .parse_bytes(id.clone(), text.as_bytes(), this.reader.edition.unwrap_or(this.here.edition))
                    .1)
            });
        }
        if let Some(path) = files.get(&id).cloned() {
            return self.import_file(&path, None, span);
        }
        if ["./", "../"].iter().any(|prefix| specifier.starts_with(prefix)) {
            let folder = self.linker.open.last().map(|(_, (_, folder))| folder.clone()).unwrap_or_default();
            return self.import_confined(&folder.join(specifier), None, span);
        }
        let (scheme, resource): (&str, &str) = id.split_once(':').unwrap_or(("", &id));
        if let Some(own) = self.import_from_project(scheme, resource, span) {
            return own;
        }
        let functions = match scheme {
            "core" => builtins::module(resource).map(|members| {
                dict(members.map(|member| (member.row().name.into(), function(Callee::Builtin(member), span))), span)
            }),
            "host" | "ext" => {
                let name = resource.replace('.', "::");
                let one = || self.program.interface.function(&name).filter(|_| name.contains("::"));
                self.namespace(&format!("{name}::"), span)
                    .or_else(|| one().map(|index| function(Callee::Host(index), span)))
            }
            _ => None,
        };
        match (functions, self.program.interface.resolver(scheme)) {
            (Some(functions), _) => functions,
            (None, Some(resolver)) => {
                resolved(resolver, Expr::constant(resource, span), Expr::constant(id.as_str(), span), span)
            }
            (None, None) if scheme == "module" => {
                self.import_confined(&self.linker.root.join(resource.replace('.', "/") + ".rill"), Some(&id), span)
            }
            (None, None) => {
                let report = self.unknown_module(&id, scheme, span);
                self.failing(report)
            }
        }
    }

    fn knows_scheme(&self, scheme: &str) -> bool {
        let Modules { files, sources, .. } = &self.program.interface.modules;
        matches!(scheme, "" | "core" | "host" | "ext" | "module")
            || (scheme == "context" && self.rules.config.is_some())
            || files.keys().chain(sources.keys()).any(|id| id.split(':').next() == Some(scheme))
    }

    fn unknown_module(&self, id: &str, scheme: &str, span: Span) -> Report {
        if !self.knows_scheme(scheme) {
            return Report::error(Code::UnknownScheme, span, format!("there is no scheme `{scheme}`"))
                .help("`module:` is for files and `core:` for the library; a host can add others");
        }
        let interface = &self.program.interface;
        let namespaces = interface
            .functions
            .iter()
            .filter_map(|function| Some(format!("{scheme}:{}", function.name.rsplit_once("::")?.0.replace("::", "."))));
        let mut known: Vec<String> =
            builtins::module_names().map(|name| format!("core:{name}")).chain(namespaces).collect();
        known.extend(interface.modules.files.keys().chain(interface.modules.sources.keys()).cloned());
        known.extend(self.rules.config.into_iter().flat_map(Config::ids));
        let report = Report::error(Code::UnknownModule, span, format!("there is no module `{id}`"));
        match nearest(id, known.iter().map(String::as_str)) {
            Some(meant) if self.reader.sources.text(span) == format!("use<{id}>") => {
                report.fix(format!("did you mean `{meant}`?"), span, format!("use<{meant}>"))
            }
            Some(meant) => report.help(format!("did you mean `{meant}`?")),
            None if scheme.is_empty() => report.help("the path of a file starts with `./` or `../`"),
            None if scheme == "ext" => report.help(self.how_to_mount()),
            None => report,
        }
    }

    /// The dict of the host's functions whose names start with `prefix`, nested as they are. Only
    /// if it has none, that of the standard ones.
    fn namespace(&self, prefix: &str, span: Span) -> Option<Expr> {
        let mut members: IndexMap<Str, Expr> = IndexMap::new();
        for (index, declared) in
            self.program.interface.functions.iter().enumerate().filter(|(_, declared)| declared.resolves.is_none())
        {
            match declared.name.strip_prefix(prefix).map(|rest| (rest, rest.split_once("::"))) {
                Some((name, None)) => _ = members.insert(name.into(), function(Callee::Host(index), span)),
                Some((_, Some((inner, _)))) if !members.contains_key(inner) => {
                    members.extend(
                        self.namespace(&format!("{prefix}{inner}::"), span).map(|nested| (inner.into(), nested)),
                    );
                }
                _ => {}
            }
        }
        if members.is_empty() {
            let member = |builtin: BuiltinId| {
                Some((builtin.row().name.strip_prefix(prefix)?.into(), function(Callee::Builtin(builtin), span)))
            };
            members.extend(builtins::functions().filter_map(member));
        }
        (!members.is_empty()).then(|| dict(members, span))
    }

    fn import_confined(&mut self, path: &Path, id: Option<&str>, span: Span) -> Expr {
        let (path, root): (PathBuf, &Path) = (normalise(path), &self.linker.root);
        if self.program.interface.modules.confine
            && !self.reader.loader.canonical(&path).starts_with(self.reader.loader.canonical(root))
        {
            let report =
                Report::error(Code::UnknownModule, span, format!("{} is outside the module root", path.display()));
            return self.invalid(
                report.help(format!("the host confines imports to {}", Path::new(".").join(normalise(root)).display())),
            );
        }
        self.import_file(&path, id, span)
    }

    /// If the file stands for an `id` under the root, its absence means that there is no such module.
    pub(super) fn import_file(&mut self, path: &Path, id: Option<&str>, span: Span) -> Expr {
        let identity = Identity::File(self.reader.loader.canonical(path));
        self.link(identity, &path.display().to_string(), folder_of(path), span, |this| {
            this.reader.parse(path, this.here.edition).map(|(_, script)| script).map_err(|error| match id {
                Some(id) if error.kind() == std::io::ErrorKind::NotFound => {
                    Report::error(Code::UnknownModule, span, format!("there is no module `{id}`"))
                        .help(format!("it would be the file {}", path.display()))
                }
                _ => Report::error(Code::UnreadableModule, span, format!("cannot read {}: {error}", path.display())),
            })
        })
    }

    fn link(
        &mut self,
        identity: Identity,
        name: &str,
        folder: PathBuf,
        span: Span,
        parse: impl FnOnce(&mut Self) -> Result<ast::Script, Report>,
    ) -> Expr {
        if let Some(first) = self.linker.open.get_index_of(&identity) {
            let chain: Vec<&str> =
                self.linker.open.values().skip(first).map(|(name, _)| name.as_str()).chain([name]).collect();
            return self.invalid(Report::error(
                Code::ImportCycle,
                span,
                format!("modules import each other: {}", chain.join(" -> ")),
            ));
        }
        if let Some(&module) = self.linker.linked.get(&identity) {
            return self.module(module, span);
        }
        let script = match parse(self) {
            Ok(script) => script,
            Err(report) if report.code == Code::UnknownModule => return self.failing(report),
            Err(report) => return self.invalid(report),
        };
        self.linker.open.insert(identity.clone(), (name.to_owned(), folder));
        let importer = std::mem::take(&mut self.scopes);
        let body = descend(|| self.at(Place::default(), |this| this.module_body(&script, span)));
        self.scopes = importer;
        self.linker.open.pop();
        let statements = script.statements.iter().map(|statement| statement.span).reduce(Span::to);
        let module = self.program.modules.push(Module { name: name.into(), statements, body });
        self.linker.linked.insert(identity, module);
        self.module(module, span)
    }

    fn module(&mut self, module: ModuleId, span: Span) -> Expr {
        let file = self.program.modules[module].statements.map(|own| self.reader.sources.id_of(own));
        self.note(|mentions| mentions.modules.extend(file.map(|file| (span, file))));
        Expr::new(Kind::Module(module), span)
    }

    fn module_body(&mut self, script: &ast::Script, span: Span) -> Expr {
        self.sequence(span, |this| {
            this.enter_script(script, &[]);
            this.frontmatter_imports(&script.frontmatter);
            this.returnable(span, |this| {
                this.sequence(span, |this| {
                    let last = this.all_statements(&script.statements, true);
                    this.exports(&script.frontmatter, span).unwrap_or_else(|| this.result(last, span))
                })
            })
        })
    }

    /// `use<$id>` and `use<(expr)>`: a test for each module that the host lists, then its resolvers.
    pub(super) fn computed_import(&mut self, written: &ast::Expr, span: Span) -> Expr {
        let id = self.child(written);
        if let Some(constant) = id.as_constant().and_then(|id| id.as_str()) {
            return self.import(constant, span);
        }
        let interface = &self.program.interface;
        let resolvers: Vec<(usize, Str)> = interface
            .functions
            .iter()
            .enumerate()
            .filter_map(|(index, function)| Some((index, function.resolves.clone()?)))
            .collect();
        let listed = interface.modules.dynamic.clone();
        if listed.is_empty() && resolvers.is_empty() {
            let report = Report::error(Code::UnknownModule, span, "there are no modules for this import to pick from");
            return self.invalid(report.help(
                "modules are linked when the script is built, so a host has to list them as `dynamic`; \
                 or name one: `use<module:name>`",
            ));
        }
        self.sequence(span, |this| {
            let string =
                hir::TypeExpr { template: rill_runtime::Type::of(rill_runtime::Kind::String), holes: Vec::new() };
            let id = this.bind(id.then(StepKind::Assert(string), span));
            let id = || Box::new(Expr::new(Kind::Read(id), span));
            let in_scheme = |scheme: &str| {
                let prefix = Arguments {
                    given: vec![Expr::constant(format!("{scheme}:"), span)],
                    pipe: None,
                    offers_pipe: false,
                };
                id().then(StepKind::Method(Key { name: "starts_with".into(), span }, prefix), span)
            };
            let mut cases: Vec<(Expr, Expr)> = Vec::new();
            for listed in &listed {
                let is_it = Expr::new(
                    Kind::Binary(Operator::Equal, span, id(), Box::new(Expr::constant(listed.as_str(), span))),
                    span,
                );
                cases.push((is_it, this.import(listed, span)));
            }
            for (resolver, scheme) in &resolvers {
                let start = Box::new(Expr::constant(scheme.chars().count() as f64 + 1.0, span));
                cases.push((
                    in_scheme(scheme),
                    resolved(*resolver, Expr::new(Kind::Slice(id(), [Some(start), None, None]), span), *id(), span),
                ));
            }
            let schemes: indexmap::IndexSet<&str> =
                listed.iter().filter_map(|id| Some(id.split_once(':')?.0)).chain(["module", "core"]).collect();
            cases.extend(
                schemes.into_iter().map(|scheme| (in_scheme(scheme), Expr::new(Kind::NoModule(id(), true), span))),
            );
            cases.into_iter().rfold(Expr::new(Kind::NoModule(id(), false), span), |otherwise, (condition, then)| {
                Expr::new(
                    Kind::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) },
                    span,
                )
            })
        })
    }
}

fn function(callee: Callee, span: Span) -> Expr {
    Expr::new(Kind::Function(callee), span)
}

pub(super) fn dict(members: impl IntoIterator<Item = (Str, Expr)>, span: Span) -> Expr {
    Expr::new(Kind::Dict(members.into_iter().map(|(name, member)| (Key { name, span }, member)).collect()), span)
}

/// What the host's `resolver` gives for a `resource`. If it gives nothing, there is no module `id`.
fn resolved(resolver: usize, resource: Expr, id: Expr, span: Span) -> Expr {
    let call = Expr::new(
        Kind::Call(Callee::Host(resolver), Arguments { given: vec![resource], pipe: None, offers_pipe: false }),
        span,
    );
    let (steps, default): (Vec<Step>, Expr) = (Vec::new(), Expr::new(Kind::NoModule(Box::new(id), true), span));
    Expr::new(Kind::Path { subject: Box::new(call), steps, default: Some(Box::new(default)) }, span)
}
