//! Imports of what a project's settings provide: extensions, values of the context, and modules by their aliases.

use indexmap::IndexMap;
use rill_runtime::__private::Start;
use rill_runtime::{Code, Str};
use rustc_hash::FxHashMap;

use super::Resolver;
use super::late_binding::Made;
use super::modules::dict;
use crate::builtins;
use crate::diagnostic::{Report, listed, nearest};
use crate::graph::descend;
use crate::hir::{self, Arguments, Callee, ClosureId, Expr, Key, Kind};
use crate::project::{Config, Extension, Mount, Setting};
use crate::source::Span;

/// The members of each mount that has been looked at, by its name.
#[derive(Default)]
pub(super) struct Mounted {
    extensions: FxHashMap<Str, Vec<Member>>,
    context: FxHashMap<Str, Callee>,
}

#[derive(Clone)]
struct Member {
    /// What `use<ext:…>` calls it.
    path: Vec<Str>,
    item: Item,
}

#[derive(Clone, Copy)]
enum Item {
    Function(Callee),
    Prompt(ClosureId),
    /// It has been reported.
    Broken,
}

impl Resolver<'_, '_> {
    /// A project's `main` needs all of its settings to be right, and any other script only those that it uses.
    pub(super) fn enter_project(&mut self) {
        let Some(config) = self.rules.config else { return };
        self.program.project = Some(config.project.clone());
        if config.project.start != Start::Script {
            config.mounts.iter().for_each(|mount| _ = self.members(mount));
            config.context.iter().for_each(|(key, setting)| _ = self.context_value(key, setting, Span::NOWHERE));
        }
    }

    /// The variable with this `name`, at the end of the script that starts at the `origin`.
    pub(super) fn handler(&mut self, name: &Key, origin: Span) -> Expr {
        if let Some(variable) = self.lookup(&name.name) {
            self.note_name(&name.name, origin, Some(variable));
            return self.read(variable, self.program.variables[variable].span);
        }
        let message =
            format!("{} captures no `${}` at its top level", self.reader.sources.file_of(origin).name, name.name);
        let report = Report::config(name.span, message).label("this names the handler");
        let meant = nearest(&name.name, self.visible_names()).map(|meant| format!("did you mean `{meant}`?"));
        if !self.reader.reports.iter().any(Report::is_error) {
            self.report(meant.into_iter().fold(report, Report::help));
        }
        Expr::new(Kind::Invalid, origin)
    }

    pub(super) fn how_to_mount(&self) -> String {
        match (self.rules.config, self.rules.host) {
            (Some(config), _) if !config.mounts.is_empty() => {
                let names = Vec::from_iter(config.mounts.iter().map(|mount| format!("`{}`", mount.name.name)));
                format!("`extensions.mounts` has {}", listed(&names, "and"))
            }
            (None, Some(_)) => {
                "the host declares it as a `mod`, or mounts it by `modules { config = \"rill-config.json\"; }`"
                    .to_owned()
            }
            _ => "mount it under `extensions`, in a rill-config.json or in the script's frontmatter".to_owned(),
        }
    }

    pub(super) fn import_from_project(&mut self, scheme: &str, resource: &str, span: Span) -> Option<Expr> {
        let config = self.rules.config?;
        match scheme {
            "ext" | "context" | "module" if config.is_broken => Some(Expr::new(Kind::Invalid, span)),
            "ext" => self.extension(config, resource, span),
            "context" => config.context.get_key_value(resource).map(|(key, own)| self.context_value(key, own, span)),
            "module" => Some(self.import_file(&config.module(resource)?, Some(&format!("module:{resource}")), span)),
            _ => None,
        }
    }

    fn context_value(&mut self, key: &Str, setting: &Setting, span: Span) -> Expr {
        let mount = match setting {
            Setting::Constant(value) => return Expr::constant(value.clone(), span),
            Setting::Broken => return Expr::new(Kind::Invalid, span),
            Setting::Variable(mount) => mount,
        };
        let known = self.mounted.context.get(key).copied();
        let callee = known.unwrap_or_else(|| self.functions_of(mount)[0].1);
        self.mounted.context.insert(key.clone(), callee);
        Expr::new(Kind::Call(callee, Arguments { given: Vec::new(), pipe: None, offers_pipe: false }), span)
    }

    fn functions_of(&mut self, mount: &hir::Mount) -> Vec<(&'static str, Callee)> {
        let id = self.program.mounts.push(mount.clone());
        builtins::of_package(mount.package).into_iter().map(|own| (own.row().name, Callee::Mounted(own, id))).collect()
    }

    /// A mount, one of its members, or the dict of those below a `resource`.
    fn extension(&mut self, config: &Config, resource: &str, span: Span) -> Option<Expr> {
        let wanted: Vec<Str> = resource.split('.').map(Str::from).collect();
        let is_on_path = |path: &[Str]| path.iter().zip(&wanted).all(|(own, other)| own == other);
        let mounts = Vec::from_iter(config.mounts.iter().filter(|mount| is_on_path(&mount.path())));
        let all: Vec<Member> = mounts.iter().flat_map(|mount| self.members(mount)).collect();
        let is_within = |member: &&Member| member.path.len() >= wanted.len() || matches!(member.item, Item::Broken);
        let members = Vec::from_iter(all.iter().filter(is_within).filter(|member| is_on_path(&member.path)));
        let innermost = mounts.iter().max_by_key(|mount| mount.name.name.len())?;
        if members.is_empty() && innermost.path().len() < wanted.len() {
            let names = Vec::from_iter(all.iter().map(|member| member.path.join(".")));
            let report = Report::error(Code::UnknownModule, span, format!("there is no `ext:{resource}`"));
            return Some(self.invalid(report.help(match nearest(resource, names.iter().map(String::as_str)) {
                Some(meant) => format!("did you mean `ext:{meant}`?"),
                None => format!("there are {}", listed(&names[..names.len().min(12)], "and")),
            })));
        }
        Some(self.nested(&members, wanted.len(), span))
    }

    /// The dict of some `members` whose paths are alike to this `depth`. One that ends there hides the rest.
    fn nested(&mut self, members: &[&Member], depth: usize, span: Span) -> Expr {
        match members.iter().find(|member| member.path.len() <= depth).map(|member| member.item) {
            Some(Item::Function(callee)) => {
                let is_model =
                    matches!(callee, Callee::Mounted(_, mount) if self.program.mounts[mount].package.is_model());
                self.program.calls_models |= is_model;
                self.program.makes_streams |= is_model;
                Expr::new(Kind::Function(callee), span)
            }
            Some(Item::Prompt(id)) => {
                self.created(Made::Literal(id));
                Expr::new(Kind::Closure(id), span)
            }
            Some(Item::Broken) => Expr::new(Kind::Invalid, span),
            None => {
                let mut groups: IndexMap<Str, Vec<&Member>> = IndexMap::new();
                members.iter().for_each(|member| groups.entry(member.path[depth].clone()).or_default().push(member));
                dict(groups.into_iter().map(|(name, own)| (name, descend(|| self.nested(&own, depth + 1, span)))), span)
            }
        }
    }

    fn members(&mut self, mount: &Mount) -> Vec<Member> {
        if let Some(known) = self.mounted.extensions.get(&mount.name.name) {
            return known.clone();
        }
        let own = self.mounted_items(mount).into_iter().map(|(name, item): (String, Item)| {
            let path = mount.path().into_iter().chain(name.split('.').filter(|own| !own.is_empty()).map(Str::from));
            Member { path: path.collect(), item }
        });
        self.mounted.extensions.entry(mount.name.name.clone()).or_insert(own.collect()).clone()
    }

    /// Each by its name in the `mount`. What the host declares under that mount's name takes its place.
    fn mounted_items(&mut self, mount: &Mount) -> Vec<(String, Item)> {
        let prefix = mount.namespace() + "::";
        let of_host = self.program.interface.functions.iter().enumerate().filter_map(|(index, function)| {
            Some((function.name.strip_prefix(&prefix)?.replace("::", "."), Item::Function(Callee::Host(index))))
        });
        let (of_host, broken) = (Vec::from_iter(of_host), vec![(String::new(), Item::Broken)]);
        match &mount.extension {
            _ if !of_host.is_empty() => of_host,
            Extension::Functions(own) => self
                .functions_of(own)
                .into_iter()
                .map(|(name, callee)| (name.to_owned(), Item::Function(callee)))
                .collect(),
            Extension::Prompts(folder, span) => match self.prompts(folder, *span) {
                prompts if prompts.is_empty() => broken,
                prompts => {
                    prompts.into_iter().map(|(name, id)| (name, id.map_or(Item::Broken, Item::Prompt))).collect()
                }
            },
            Extension::Foreign(report) => {
                self.report(report.clone());
                broken
            }
            Extension::Broken => broken,
        }
    }
}
