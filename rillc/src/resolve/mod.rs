//! From the syntax tree to the [`hir`](crate::hir).
//!
//! One walk in the order of evaluation gives each name its variable, turns pipes into sequences
//! of bindings, and links the modules that it meets. A capture can only be in its variable's own
//! scope, and a scope has no branches or loops of its own, so a clock that ticks during the walk
//! tells whether a capture can come after a closure is made. [`late_binding`] then decides from
//! that what each closure copies and what must live in a cell.

mod closures;
mod control;
mod declared;
mod expressions;
mod late_binding;
mod manifest;
mod manifest_types;
mod mentions;
mod modules;
mod mounts;
mod paths;
mod pipes;
mod prompts;
mod scopes;
mod second;
mod types;

use std::path::Path;

use indexmap::IndexSet;
use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Kind as ValueKind, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use self::late_binding::Creation;
use self::modules::Linker;
use self::scopes::Scopes;
use crate::Ability;
use crate::diagnostic::Report;
use crate::hir::{Expr, Input, Kind, LabelId, OwnerId, Pipe, Program, Statement, TopLevel, VariableId};
use crate::host::{Interface, Knot, Slot};
use crate::ids::Id;
use crate::project::Config;
use crate::source::{Edition, Span};
use crate::syntax::Reader;
use crate::syntax::ast::{self, Key};

/// What the settings of a compilation mean for names.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub host: Option<&'a Interface>,
    pub config: Option<&'a Config>,
    /// What a script without a host may use.
    pub allow: &'a [Ability],
    pub is_strict: bool,
    pub requires_descriptions: bool,
}

struct Resolver<'a, 'b> {
    reader: &'a mut Reader<'b>,
    rules: Rules<'a>,
    program: Program,
    linker: Linker,
    scopes: Scopes,
    optional_inputs: FxHashSet<VariableId>,
    constant_types: FxHashMap<VariableId, Type>,
    mounted: mounts::Mounted,
    here: Place,
    /// The statements of the sequence being built.
    out: Vec<Statement>,
    /// The expression whose value the present pipe target takes.
    piped_from: Span,
    clock: u32,
    owners: usize,
    labels: usize,
    used_labels: FxHashSet<LabelId>,
    creations: Vec<Creation>,
    /// Whether it reads a manifest, whose types can be all that JSON has.
    is_manifest: bool,
    /// The types of a manifest that can be named before they are complete.
    knots: Vec<Knot>,
    second: second::State,
}

/// What an expression's meaning depends on, besides the variables in scope.
#[derive(Clone, Copy, Default)]
struct Place {
    edition: Edition,
    pipe: Option<Pipe>,
    accumulator: Option<VariableId>,
    limit: Limit,
    on_break: OnBreak,
    /// `None` at the top of the script.
    on_return: Option<LabelId>,
    /// Whether a literal `true ||` or `false &&` skips this place.
    is_skipped: bool,
    /// The stream that a `yield` gives to, by its position among those of the program.
    on_yield: Option<usize>,
}

#[derive(Clone, Copy, Default)]
enum Limit {
    #[default]
    Unset,
    Constant(f64),
    Variable(VariableId),
}

#[derive(Clone, Copy, Default)]
enum OnBreak {
    #[default]
    NoLoop,
    Loop(LabelId),
    Each(LabelId),
    Forbidden(&'static str),
}

/// Resolves the `script` at `path`, in which the run starts. `origin` is the start of its file.
pub(crate) fn resolve(
    script: &ast::Script,
    path: &Path,
    origin: Span,
    rules: Rules<'_>,
    reader: &mut Reader<'_>,
) -> Program {
    let mut resolver = Resolver::new(reader, rules, origin);
    resolver.note(|mentions| mentions.imports.extend(rules.config.into_iter().flat_map(Config::ids)));
    resolver.start_linking(path);
    resolver.main(script, origin);
    late_binding::analyse(&mut resolver.program, &resolver.creations);
    resolver.cut_generators();
    resolver.program
}

/// The interface that the `manifest` at `path` declares.
pub(crate) fn interface(
    manifest: &ast::Script,
    path: &Path,
    origin: Span,
    rules: Rules<'_>,
    reader: &mut Reader<'_>,
) -> Interface {
    let mut resolver = Resolver::new(reader, rules, origin);
    resolver.program.interface = Interface::default();
    resolver.is_manifest = true;
    resolver.manifest(manifest, path, origin, rules.requires_descriptions);
    resolver.program.interface
}

impl<'a, 'b> Resolver<'a, 'b> {
    fn new(reader: &'a mut Reader<'b>, rules: Rules<'a>, origin: Span) -> Self {
        Resolver {
            program: Program {
                interface: rules.host.cloned().unwrap_or_else(|| Interface::of_executable(rules.allow)),
                ..Program::default()
            },
            reader,
            rules,
            linker: Linker::default(),
            scopes: Scopes::default(),
            optional_inputs: FxHashSet::default(),
            constant_types: FxHashMap::default(),
            mounted: mounts::Mounted::default(),
            here: Place::default(),
            out: Vec::new(),
            piped_from: origin,
            clock: 0,
            owners: 0,
            labels: 0,
            used_labels: FxHashSet::default(),
            creations: Vec::new(),
            is_manifest: false,
            knots: Vec::new(),
            second: second::State::default(),
        }
    }

    fn main(&mut self, script: &ast::Script, origin: Span) {
        self.program.frontmatter = script.frontmatter.values.clone();
        let inputs = self.inputs(&script.frontmatter, origin);
        let keys: Vec<Key> = inputs.iter().map(|(input, span)| Key { name: input.name.clone(), span: *span }).collect();
        self.enter_script(script, &keys);
        self.enter_project();
        for (position, ((declaration, _), key)) in inputs.into_iter().zip(&keys).enumerate() {
            let (variable, slot) = (self.temporary(key.span), self.program.interface.inputs.get(position).cloned());
            self.capture(key, Expr::new(Kind::Read(variable), key.span));
            self.optional_inputs.extend(self.lookup(&key.name).filter(|_| slot.is_some() && declaration.optional));
            self.program.pipe =
                self.program.pipe.or(slot.as_ref().is_some_and(|slot| slot.is_pipe).then_some(variable));
            if let Some(named) = self.lookup(&key.name).filter(|_| slot.as_ref().is_some_and(|slot| slot.is_projected))
            {
                self.program.variables[named].lends = Some(position);
            }
            self.program.inputs.push(Input { variable, declaration, slot });
        }
        self.here.pipe = self.program.pipe.map(Pipe::Value);
        self.program.prologue = std::mem::take(&mut self.out);
        self.frontmatter_imports(&script.frontmatter);
        self.program.imports = std::mem::take(&mut self.out);
        let mut last: Option<VariableId> = None;
        for (position, statement) in script.statements.iter().enumerate() {
            let value = *last.insert(self.statement(statement, position + 1 == script.statements.len()));
            let captures: IndexSet<VariableId> =
                declared::of_all([statement]).iter().filter_map(|key| self.lookup(&key.name)).collect();
            let statements = std::mem::take(&mut self.out);
            self.program.steps.push(TopLevel {
                span: statement.span,
                statements,
                value,
                captures: Vec::from_iter(captures),
            });
        }
        self.program.result = match self.rules.config.and_then(|config| config.handler.as_ref()) {
            Some(name) => self.handler(name, origin),
            None => self.result(last, script.statements.last().map_or(origin, |last| last.span)),
        };
        self.exports(&script.frontmatter, origin);
    }

    /// That of a script or a module, whose `last` statement has the value in a variable.
    fn result(&mut self, last: Option<VariableId>, span: Span) -> Expr {
        match (last, self.here.edition) {
            (Some(last), Edition::Second) => second::valid(self.read(last, span)),
            (None, _) if self.here.pipe.is_none() => Expr::constant("", span),
            _ => self.pipe(span),
        }
    }

    /// For an executable, the frontmatter's `args`, then `$ARGS` and `$ENV`. For an embedded
    /// script, the host's inputs, then those `args` that the host does not declare.
    fn inputs(&mut self, frontmatter: &ast::Frontmatter, origin: Span) -> Vec<(Field, Span)> {
        self.check_distinct(&frontmatter.arguments, "argument");
        let arguments: Vec<(Field, Span)> =
            frontmatter.arguments.iter().map(|argument| (self.closed_parameter(argument), argument.key.span)).collect();
        if self.rules.host.is_none() {
            let string = Type::of(ValueKind::String);
            let given = [("ARGS", Shape::List(string.clone())), ("ENV", Shape::Map(string))];
            return arguments
                .into_iter()
                .chain(given.map(|(name, shape)| (Field::new(name, Type::new(shape)), origin)))
                .collect();
        }
        let mut inputs: Vec<(Field, Span)> =
            self.program.interface.inputs.iter().map(|slot| (slot.field(), origin)).collect();
        let declared = inputs.len();
        for (field, span) in arguments {
            if self.program.interface.inputs.iter().any(|input| input.is_projected && input.name == field.name) {
                let report = Report::type_error(span, format!("`{}` is declared twice", field.name));
                self.report(report.help("the host lends it as a projection, so leave it out of `args`"));
            } else if !inputs[..declared].iter().any(|(input, _)| input.name == field.name) {
                let interface = &mut self.program.interface;
                match Slot::of_field(&field, &[], "input", interface).and_then(|slot| interface.add_input(slot)) {
                    Ok(()) => inputs.push((field, span)),
                    Err(reason) => self.report(Report::syntax(span, reason)),
                }
            }
        }
        inputs
    }

    /// Opens the outermost scope of a script or a module, which starts with the `given` variables.
    fn enter_script(&mut self, script: &ast::Script, given: &[Key]) -> OwnerId {
        let owner = self.new_owner();
        self.scopes.enter_owner(owner);
        self.here.edition = script.edition;
        self.scopes.knows_all_names = !script.frontmatter.is_broken;
        let imports = script.frontmatter.imports.iter().map(|import| import.name.clone());
        let mut keys: Vec<Key> = given.iter().cloned().chain(imports).collect();
        script.statements.iter().for_each(|statement| declared::captures(statement, &mut keys));
        self.enter_scope(&keys);
        if let (Some(mentions), Some(Statement::Declare(variables))) = (&mut self.reader.mentions, self.out.last()) {
            mentions.top_level.extend(variables);
        }
        owner
    }

    fn report(&mut self, report: Report) {
        self.reader.reports.push(report);
    }

    fn invalid(&mut self, report: Report) -> Expr {
        let span = report.span;
        self.report(report);
        Expr::new(Kind::Invalid, span)
    }

    /// Stands for what is sure to fail. In the second edition a `guard` can catch that.
    fn failing(&mut self, report: Report) -> Expr {
        match self.here.edition {
            Edition::First => self.invalid(report),
            Edition::Second => self.halting(report),
        }
    }

    fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    fn new_owner(&mut self) -> OwnerId {
        self.owners += 1;
        OwnerId::new(self.owners - 1)
    }

    fn new_label(&mut self) -> LabelId {
        self.labels += 1;
        LabelId::new(self.labels - 1)
    }

    /// Runs `resolve` in another place.
    fn at<T>(&mut self, place: Place, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here, place);
        let resolved = resolve(self);
        self.here = outer;
        resolved
    }

    /// The statements that `resolve` pushes, then its result. `$` is afterwards what it was before.
    fn sequence(&mut self, span: Span, resolve: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer = std::mem::take(&mut self.out);
        let result = self.at(self.here, resolve);
        match std::mem::replace(&mut self.out, outer) {
            statements if statements.is_empty() => result,
            mut statements => {
                statements.shrink_to_fit();
                Expr::new(Kind::Sequence(statements, Box::new(result)), span)
            }
        }
    }
}
