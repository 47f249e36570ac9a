//! From the syntax tree to the [`hir`].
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
pub(crate) mod hir;
mod late_binding;
mod modules;
mod paths;
mod pipes;
mod scopes;
mod types;

use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Kind as ValueKind, Type};
use rustc_hash::FxHashSet;

use self::hir::{Expr, Input, Kind, LabelId, OwnerId, Pipe, Program, Statement, TopLevel, VariableId};
use self::late_binding::Creation;
use self::modules::Linker;
use self::scopes::Scopes;
use crate::compiler::Session;
use crate::diagnostic::Report;
use crate::ids::Id;
use crate::source::Span;
use crate::syntax::ast::{self, Key};

struct Resolver<'a, 'b> {
    session: &'a mut Session<'b>,
    program: Program,
    linker: Linker,
    scopes: Scopes,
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
}

/// What an expression's meaning depends on, besides the variables in scope.
#[derive(Clone, Copy, Default)]
struct Place {
    pipe: Option<Pipe>,
    accumulator: Option<VariableId>,
    limit: Limit,
    on_break: OnBreak,
    /// `None` at the top of the script.
    on_return: Option<LabelId>,
    /// Whether a literal `true ||` or `false &&` skips this place.
    is_skipped: bool,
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
    Forbidden(ast::Iteration),
}

/// Resolves the `script` that the run starts in. `origin` is the start of its file.
pub(crate) fn resolve(script: &ast::Script, origin: Span, session: &mut Session<'_>) -> Program {
    let mut resolver: Resolver<'_, '_> = Resolver {
        linker: Linker::new(session, origin),
        session,
        program: Program::default(),
        scopes: Scopes::default(),
        here: Place::default(),
        out: Vec::new(),
        piped_from: origin,
        clock: 0,
        owners: 0,
        labels: 0,
        used_labels: FxHashSet::default(),
        creations: Vec::new(),
    };
    resolver.main(script, origin);
    let Resolver { mut program, creations, .. } = resolver;
    late_binding::analyse(&mut program, &creations);
    program
}

impl Resolver<'_, '_> {
    fn main(&mut self, script: &ast::Script, origin: Span) {
        self.program.frontmatter = script.frontmatter.values.clone();
        let inputs: Vec<(Field, Span)> = self.inputs(&script.frontmatter, origin);
        let keys: Vec<Key> = inputs.iter().map(|(input, span)| Key { name: input.name.clone(), span: *span }).collect();
        self.enter_script(script, &keys);
        for ((declaration, _), key) in inputs.into_iter().zip(&keys) {
            let variable: VariableId = self.temporary(key.span);
            self.capture(key, Expr::new(Kind::Read(variable), key.span));
            self.program.inputs.push(Input { variable, declaration });
        }
        self.frontmatter_imports(&script.frontmatter);
        self.program.prologue = std::mem::take(&mut self.out);
        for statement in &script.statements {
            let value: VariableId = self.statement(statement);
            self.program.steps.push(TopLevel {
                span: statement.span,
                statements: std::mem::take(&mut self.out),
                value,
            });
        }
        self.program.result = self.pipe(script.statements.last().map_or(origin, |last| last.span));
        self.exports(&script.frontmatter);
    }

    /// The frontmatter's `args`, then `$ARGS` and `$ENV`.
    fn inputs(&mut self, frontmatter: &ast::Frontmatter, origin: Span) -> Vec<(Field, Span)> {
        let mut inputs: Vec<(Field, Span)> = Vec::new();
        self.check_distinct(&frontmatter.arguments, "argument");
        for argument in &frontmatter.arguments {
            inputs.push((self.closed_parameter(argument), argument.key.span));
        }
        let string: Type = Type::of(ValueKind::String);
        inputs.push((Field::new("ARGS", Type::new(Shape::List(string.clone()))), origin));
        inputs.push((Field::new("ENV", Type::new(Shape::Map(string))), origin));
        inputs
    }

    /// Opens the outermost scope of a script or a module, which starts with the `given` variables.
    fn enter_script(&mut self, script: &ast::Script, given: &[Key]) -> OwnerId {
        let owner: OwnerId = self.new_owner();
        self.scopes.enter_owner(owner);
        self.scopes.knows_all_names = !script.frontmatter.is_broken;
        let imports = script.frontmatter.imports.iter().map(|import| import.name.clone());
        let mut keys: Vec<Key> = given.iter().cloned().chain(imports).collect();
        script.statements.iter().for_each(|statement| declared::captures(statement, &mut keys));
        self.enter_scope(&keys);
        owner
    }

    fn report(&mut self, report: Report) {
        self.session.reports.push(report);
    }

    fn invalid(&mut self, report: Report) -> Expr {
        let span: Span = report.span;
        self.report(report);
        Expr::new(Kind::Invalid, span)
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
        let outer: Place = std::mem::replace(&mut self.here, place);
        let resolved: T = resolve(self);
        self.here = outer;
        resolved
    }

    /// The statements that `resolve` pushes, then its result. `$` is afterwards what it was before.
    fn sequence(&mut self, span: Span, resolve: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer: Vec<Statement> = std::mem::take(&mut self.out);
        let result: Expr = self.at(self.here, resolve);
        match std::mem::replace(&mut self.out, outer) {
            statements if statements.is_empty() => result,
            statements => Expr::new(Kind::Sequence(statements, Box::new(result)), span),
        }
    }
}
