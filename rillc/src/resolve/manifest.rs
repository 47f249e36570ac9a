//! Reading a manifest: a rill file whose captures name types and whose dict lists the functions.

use std::path::{Path, PathBuf};

use rill_runtime::{Code, Dict, Str, Type, Value};

use super::Resolver;
use super::types::literal;
use crate::diagnostic::Report;
use crate::hir::Expr;
use crate::host::import::{Importer, Site, Uses};
use crate::host::{Ability, Function, HostType, Modules, Slot, parse_type};
use crate::package::Fault;
use crate::source::Span;
use crate::syntax::ast::{self, Annotation, Key, Kind};

pub(super) type Read<T> = Result<T, Report>;

pub(super) fn invalid(span: Span) -> impl FnOnce(String) -> Report {
    move |reason| Report::error(Code::InvalidHost, span, reason)
}

/// The values of a declaration's `^(…)`.
pub(super) struct Annotations(Dict);

impl Annotations {
    pub fn flag(&self, key: &str) -> bool {
        self.0.get(key).is_some_and(Value::is_truthy)
    }

    pub fn text(&self, key: &str) -> Option<Str> {
        self.0.get(key).map(|value| value.to_string().into())
    }

    pub fn texts(&self, key: &str) -> Vec<String> {
        self.0.get(key).and_then(Value::as_list).into_iter().flatten().map(Value::to_string).collect()
    }
}

pub(super) fn split_annotations(expr: &ast::Expr) -> (&[Annotation], &ast::Expr) {
    if let Kind::Annotated(annotations, inner) = &expr.kind { (annotations, inner) } else { (&[], expr) }
}

impl<'b> Resolver<'_, 'b> {
    /// Adds what the manifest declares to the interface. Its paths are relative to its own `path`.
    pub(super) fn manifest(&mut self, script: &ast::Script, path: &Path, origin: Span, requires_descriptions: bool) {
        let folder = path.parent().unwrap_or(path);
        self.enter_script(&ast::Script::default(), &[]);
        match modules(script.frontmatter.values.get("modules"), folder) {
            Ok(modules) => self.program.interface.modules = modules,
            Err(reason) => self.report(invalid(origin)(reason)),
        }
        match abilities(script.frontmatter.values.get("abilities")) {
            Ok(abilities) => self.program.interface.abilities.extend(abilities),
            Err(reason) => self.report(invalid(origin)(reason)),
        }
        match script.frontmatter.values.get("edition").map(|name| name.to_string().parse()).transpose() {
            Ok(edition) => self.program.interface.edition = edition,
            Err(reason) => self.report(invalid(origin)(reason)),
        }
        let mut importer = match self.importer(script.frontmatter.values.get("rust"), path, origin) {
            Ok(importer) => importer,
            Err(report) => return self.report(report),
        };
        self.foresee_types(script);
        for statement in &script.statements {
            let (annotations, inner) = split_annotations(statement);
            let outcomes: Vec<Read<()>> = match &inner.kind {
                Kind::Invalid(_) => return,
                Kind::Dict(entries) => entries
                    .iter()
                    .map(|(key, value)| self.declare_function(key, value, importer.as_mut(), requires_descriptions))
                    .collect(),
                Kind::Chain(ty, targets)
                    if let [target] = targets.as_slice()
                        && let Some((key, None)) = target.as_capture() =>
                {
                    vec![self.declare_type(&key, annotations, ty)]
                }
                _ => vec![Err(invalid(statement.span)(
                    "a manifest holds only types with names and a dict of signatures".to_owned(),
                ))],
            };
            outcomes.into_iter().filter_map(Result::err).for_each(|report| self.report(report));
        }
    }

    /// Reads the application's types that the frontmatter's `rust` names.
    fn importer(&mut self, uses: Option<&Value>, path: &Path, origin: Span) -> Read<Option<Importer<'b>>> {
        let Some(uses) = uses else { return Ok(None) };
        let uses = Uses::read(&uses.to_string()).map_err(invalid(origin))?;
        let site = Site::near(path, self.reader.loader);
        let importer = Importer::new(&uses, &site, &mut self.program.interface, &mut self.reader.files);
        let file = self.reader.sources.file_of(origin);
        let key = file.text.find("\nrust:").map_or(origin, |at| file.span(at + 1..at + "\nrust".len()));
        importer.map(Some).map_err(|(fault, _)| fault.report(&mut self.reader.sources, key))
    }

    /// The `error` and the `kinds` that some annotations give, after a `prefix`.
    fn failure(
        &mut self,
        annotations: &Annotations,
        prefix: &str,
        importer: Option<&mut Importer<'_>>,
        span: Span,
    ) -> Read<(Option<String>, Option<HostType>)> {
        let (interface, is_outcome) = (&mut self.program.interface, annotations.flag("outcome"));
        let asked = annotations.text(&format!("{prefix}kinds")).filter(|kinds| *kinds != "false");
        let given = annotations.text(&format!("{prefix}error")).or(asked.clone().filter(|kinds| *kinds != "true"));
        let Some(mut error) = given.map(String::from).or_else(|| {
            let fails = annotations.flag(&format!("{prefix}fallible")) || (is_outcome && !annotations.flag("stream"));
            fails.then(|| "HostError".to_owned())
        }) else {
            return Ok((None, None));
        };
        let written: syn::Type = crate::host::parse_rust(&error).map_err(invalid(span))?;
        let named = interface.named(asked.as_deref().unwrap_or(&error)).cloned().map(HostType::Named);
        let mut kinds = named.filter(HostType::tells_kinds);
        if let Some(importer) = importer {
            let mut report = |fault: Fault| fault.report(&mut self.reader.sources, span);
            if let Some(imported) = importer.error(&written).map_err(&mut report)? {
                kinds = is_outcome.then(|| importer.kinds(&imported, interface)).transpose().map_err(report)?.flatten();
                error = imported.rust;
            }
        }
        match asked {
            Some(name) if name != "true" && kinds.is_none() => {
                Err(invalid(span)(format!("`{name}` is no type of dicts that each start with their `kind`")))
            }
            _ => Ok((Some(error), kinds.or(asked.map(|_| HostType::Unit)).filter(|_| is_outcome))),
        }
    }

    pub(super) fn annotations(&mut self, written: &[Annotation], known: &[&str]) -> Read<Annotations> {
        let mut values = Dict::new();
        for annotation in written {
            let (key, value): (&str, &ast::Expr) = match annotation {
                Annotation::Named(key, _) if key.name != "description" && !known.contains(&key.name.as_str()) => {
                    let report = invalid(key.span)(format!("unknown annotation `{}`", key.name));
                    return Err(report.help(format!("here there can be description, {}", known.join(", "))));
                }
                Annotation::Named(key, value) => (&key.name, value),
                Annotation::Plain(value) => ("description", value),
            };
            values.insert(
                key,
                literal(&self.child(value)).ok_or_else(|| invalid(value.span)("expected a literal".to_owned()))?,
            );
        }
        Ok(Annotations(values))
    }

    /// The declared types that some `$Name`s are.
    fn holes(&self, holes: &[Expr]) -> Vec<HostType> {
        let named = |hole: &Expr| {
            let name = self.reader.sources.text(hole.span).trim_start_matches('$');
            let ahead = || self.knots.iter().find(|knot| *knot.name() == name).cloned().map(HostType::Again);
            self.program.interface.named(name).cloned().map(HostType::Named).or_else(ahead)
        };
        holes.iter().map(|hole| named(hole).unwrap_or_else(HostType::any)).collect()
    }

    /// `ty`, or the Rust type that an annotation puts in its place.
    fn annotated_type(&self, ty: HostType, annotations: &Annotations) -> Result<HostType, String> {
        let Some(written) = annotations.text("rust") else { return Ok(ty) };
        let rust = parse_type(&written, &self.program.interface)?.seen_as(&ty);
        if rust.schema() != ty.schema() {
            return Err(format!(
                "the Rust type `{written}` is `{}` to a script, not `{}`",
                rust.script_type(),
                ty.script_type()
            ));
        }
        Ok(rust)
    }

    pub(super) fn slot(&mut self, written: &ast::Parameter, owner: &str, is_parameter: bool) -> Read<Slot> {
        let annotations = self
            .annotations(&written.annotations, if is_parameter { &["rust"] } else { &["rust", "pipe", "projected"] })?;
        let (field, holes) = self.parameter(written, false);
        let holes = self.holes(&holes);
        let slot =
            Slot::of_field(&field, &holes, owner, &mut self.program.interface).map_err(invalid(written.key.span))?;
        let ty = if is_parameter { slot.ty.as_parameter() } else { slot.ty.clone() };
        Ok(Slot {
            ty: self.annotated_type(ty, &annotations).map_err(invalid(written.key.span))?,
            is_pipe: annotations.flag("pipe"),
            is_projected: annotations.flag("projected"),
            ..slot
        })
    }

    pub(super) fn host_type(
        &mut self,
        template: &Type,
        holes: &[Expr],
        name: &str,
        annotations: &Annotations,
    ) -> Result<HostType, String> {
        let ty = self.default_type(template, holes, name)?;
        self.annotated_type(ty, annotations)
    }

    pub(super) fn default_type(&mut self, template: &Type, holes: &[Expr], name: &str) -> Result<HostType, String> {
        let holes = self.holes(holes);
        HostType::of_schema(template, &holes, name, &mut self.program.interface)
    }

    fn declare_function(
        &mut self,
        key: &Key,
        value: &ast::Expr,
        mut importer: Option<&mut Importer<'_>>,
        requires_descriptions: bool,
    ) -> Read<()> {
        let (annotations, signature) = split_annotations(value);
        let Kind::Signature(parameters, result) = &signature.kind else {
            return Err(invalid(signature.span)("expected a signature".to_owned())
                .help("a signature looks like `|name: string|:string`"));
        };
        let known = "async fallible error outcome kinds source question pure context resolver rust stream item_fallible item_error item_kinds";
        let annotations = self.annotations(annotations, &Vec::from_iter(known.split(' ')))?;
        let (error, kinds) = self.failure(&annotations, "", importer.as_deref_mut(), key.span)?;
        let parameters =
            parameters.iter().map(|parameter| self.slot(parameter, &key.name, true)).collect::<Read<_>>()?;
        let ty = self.type_expr(result);
        let mut function = Function {
            name: key.name.clone(),
            description: annotations.text("description"),
            parameters,
            result: self
                .host_type(&ty.template, &ty.holes, &format!("{}_result", key.name), &annotations)
                .map_err(invalid(result.span))?,
            is_async: annotations.flag("async"),
            error,
            kinds,
            stream: None,
            takes_context: annotations.flag("context"),
            gives_outcome: annotations.flag("outcome"),
            is_source: annotations.flag("source"),
            is_question: annotations.flag("question"),
            is_pure: annotations.flag("pure"),
            resolves: annotations.text("resolver"),
        };
        if annotations.flag("stream") {
            let (error, kinds) = self.failure(&annotations, "item_", importer, key.span)?;
            let (call, is_boxed) = (function.clone(), annotations.text("stream").is_some_and(|form| form == "boxed"));
            let items = Function { error, kinds, ..function };
            let streaming = items.streaming(self.program.interface.functions.len(), call.error, is_boxed);
            function = Function { kinds: call.kinds, ..streaming };
        }
        if requires_descriptions {
            function.check_descriptions().map_err(invalid(key.span))?;
        }
        self.program.interface.add_function(function).map_err(invalid(key.span))
    }
}

/// The frontmatter's `abilities`.
fn abilities(declared: Option<&Value>) -> Result<Vec<Ability>, String> {
    let Some(declared) = declared else { return Ok(Vec::new()) };
    let names = declared.as_list().ok_or("`abilities` is a list, such as `[processes, sleep]`")?;
    names.iter().map(|name| Ability::named(&name.to_string())).collect()
}

/// The frontmatter's `modules`.
fn modules(declared: Option<&Value>, folder: &Path) -> Result<Modules, String> {
    let mut modules = Modules::default();
    let path = |value: &Value| -> PathBuf { crate::paths::normalise(&folder.join(value.to_string())) };
    let Some(declared) = declared else { return Ok(modules) };
    for (key, value) in declared.as_dict().ok_or("`modules` is a mapping")?.iter() {
        match (key.as_str(), value) {
            ("root", Value::String(_)) => modules.root = Some(path(value)),
            ("config", Value::String(_)) => modules.config = Some(path(value)),
            ("confine", Value::Bool(confine)) => modules.confine = *confine,
            ("files", Value::Dict(files)) => {
                modules.files = files.iter().map(|(id, file)| (id.to_string(), path(file))).collect()
            }
            ("sources", Value::Dict(sources)) => {
                modules.sources = sources.iter().map(|(id, text)| (id.to_string(), text.to_string())).collect()
            }
            ("dynamic", Value::List(ids)) => modules.dynamic = ids.iter().map(Value::to_string).collect(),
            _ => {
                return Err(format!(
                    "`modules` cannot have this `{key}`: it takes a root, a config, confine, files, sources and a dynamic list"
                ));
            }
        }
    }
    Ok(modules)
}
