//! Variables: declaring, capturing and reading them.

use indexmap::{IndexMap, IndexSet};
use rill_runtime::__private::atoms;
use rill_runtime::{Code, Str};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::late_binding::{Creation, Made};
use super::{Resolver, declared, second};
use crate::Edition;
use crate::diagnostic::{Report, Severity};
use crate::hir::{Expr, Kind, OPTIONAL_INPUT, OwnerId, Pipe, Statement, StepKind, Variable, VariableId};
use crate::source::Span;
use crate::syntax::ast::{self, Key};

#[derive(Default)]
pub(super) struct Scopes {
    open: Vec<Scope>,
    /// The script or module, then the closures around this place.
    owners: Vec<Owner>,
    /// Where each name was last captured in a scope that has ended.
    ended: FxHashMap<Str, Span>,
    /// False after frontmatter that could not be read.
    pub knows_all_names: bool,
}

struct Scope {
    owner: OwnerId,
    bindings: IndexMap<Str, Binding, FxBuildHasher>,
}

struct Binding {
    variable: VariableId,
    /// How many captures the scope has for it in all.
    captures: usize,
}

pub(super) struct Owner {
    id: OwnerId,
    pub free: IndexSet<VariableId, FxBuildHasher>,
    pub reads_holder: bool,
}

impl Scopes {
    pub fn enter_owner(&mut self, id: OwnerId) {
        self.owners.push(Owner { id, free: IndexSet::default(), reads_holder: false });
    }

    pub fn leave_owner(&mut self) -> Option<Owner> {
        self.owners.pop()
    }

    pub fn owner(&self) -> OwnerId {
        self.owners[self.owners.len() - 1].id
    }

    pub fn is_in_closure(&self) -> bool {
        self.owners.len() > 1
    }

    fn own_binding(&self, name: &str) -> Option<&Binding> {
        self.open.last()?.bindings.get(name)
    }

    /// Whether the innermost scope captures `name` exactly once.
    pub fn is_captured_once(&self, name: &str) -> bool {
        self.own_binding(name).is_some_and(|binding| binding.captures == 1)
    }
}

impl Resolver<'_, '_> {
    fn new_variable(&mut self, name: Str, span: Span) -> VariableId {
        self.program.variables.push(Variable::new(name, span, self.scopes.owner()))
    }

    /// A variable that the script does not name.
    pub(super) fn temporary(&mut self, span: Span) -> VariableId {
        self.new_variable(Str::new(), span)
    }

    /// Evaluates `value` here, once, and gives the variable that holds it.
    pub(super) fn bind(&mut self, value: Expr) -> VariableId {
        if let Kind::Read(variable) = value.kind
            && self.program.variables[variable].name.is_empty()
            && !matches!(self.here.pipe, Some(Pipe::Holder(holder)) if holder == variable)
        {
            return variable;
        }
        let variable = self.temporary(value.span);
        self.note_type(variable, &value);
        self.out.push(Statement::Let(variable, value));
        variable
    }

    fn push_scope(&mut self, keys: &[Key]) -> Vec<VariableId> {
        let mut bindings: IndexMap<Str, Binding, FxBuildHasher> = IndexMap::default();
        for key in keys {
            let fresh = || Binding { variable: self.new_variable(key.name.clone(), key.span), captures: 0 };
            bindings.entry(key.name.clone()).or_insert_with(fresh).captures += 1;
        }
        let variables: Vec<VariableId> = bindings.values().map(|binding| binding.variable).collect();
        self.scopes.open.push(Scope { owner: self.scopes.owner(), bindings });
        variables
    }

    /// Opens a scope that goes on to capture `keys`.
    pub(super) fn enter_scope(&mut self, keys: &[Key]) {
        let variables = self.push_scope(keys);
        if !variables.is_empty() {
            self.out.push(Statement::Declare(variables));
        }
    }

    /// Opens the scope of a closure's parameters, and gives the variable of each.
    pub(super) fn enter_parameters(&mut self, keys: &[Key]) -> Vec<VariableId> {
        self.push_scope(keys);
        keys.iter().map(|key| self.mark_captured(key).0).collect()
    }

    pub(super) fn leave_scope(&mut self) {
        for (name, binding) in self.scopes.open.pop().into_iter().flat_map(|scope| scope.bindings) {
            self.scopes.ended.insert(name, self.program.variables[binding.variable].span);
        }
    }

    /// What `resolve` gives, in a scope that captures `keys`.
    pub(super) fn scoped(&mut self, keys: &[Key], span: Span, resolve: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.sequence(span, |this| {
            this.enter_scope(keys);
            let result = resolve(this);
            this.leave_scope();
            result
        })
    }

    /// `expr` as a scope of its own.
    pub(super) fn child(&mut self, expr: &ast::Expr) -> Expr {
        self.scoped(&declared::of_all([expr]), expr.span, |this| this.expr(expr))
    }

    /// Notes a capture in the innermost scope. Gives its variable and whether it is the first.
    pub(super) fn mark_captured(&mut self, key: &Key) -> (VariableId, bool) {
        let known = self.scopes.own_binding(&key.name).map(|binding| binding.variable);
        let variable = known.unwrap_or_else(|| self.new_variable(key.name.clone(), key.span));
        self.note_name(&key.name, key.span, Some(variable));
        let now = self.tick();
        let captured = &mut self.program.variables[variable].captured;
        let is_first = captured.is_none();
        captured.get_or_insert((now, now)).1 = now;
        (variable, is_first)
    }

    pub(super) fn check_not_shadowing(&mut self, key: &Key) {
        let outer = self.scopes.open.iter().rev().skip(1).filter_map(|scope| scope.bindings.get(&key.name));
        let mut variables = outer.map(|binding| &self.program.variables[binding.variable]);
        if let Some(outer) = variables.find(|variable| variable.captured.is_some()) {
            let report = Report::type_error(
                key.span,
                format!("cannot capture in `${}`, which belongs to an outer scope", key.name),
            )
            .related(outer.span, "the outer variable")
            .help(
                "a block can read the variables around it but not change them; use another name, \
                     or pass the value out as the block's result",
            );
            let failure = self.failing(report.caught_as(atoms::CAPTURE));
            self.bind(failure);
        }
    }

    fn check_not_lent(&mut self, variable: VariableId, key: &Key) {
        if self.program.variables[variable].lends.is_some() {
            let report =
                Report::type_error(key.span, format!("cannot capture in `${}`, a read-only projection", key.name));
            self.report(report.help("the host only lends this input; use another name"));
        }
    }

    /// `value -> $name`
    pub(super) fn capture(&mut self, key: &Key, value: Expr) {
        self.check_not_shadowing(key);
        let (variable, is_first) = self.mark_captured(key);
        self.check_not_lent(variable, key);
        if self.optional_inputs.contains(&variable) {
            let report =
                Report::type_error(key.span, format!("cannot capture in `${}`, an input that may be absent", key.name));
            self.report(report.help("use another name"));
        }
        if self.scopes.is_captured_once(&key.name) {
            self.note_type(variable, &value);
        }
        self.out.push(Statement::Capture { variable, value, span: key.span, is_first });
    }

    /// A closure sees the variables of the scopes around it, even those captured later.
    pub(super) fn lookup(&self, name: &str) -> Option<VariableId> {
        let owner = self.scopes.owner();
        self.scopes.open.iter().rev().find_map(|scope| {
            let variable = scope.bindings.get(name)?.variable;
            (scope.owner != owner || self.program.variables[variable].captured.is_some()).then_some(variable)
        })
    }

    pub(super) fn read(&mut self, variable: VariableId, span: Span) -> Expr {
        self.mention(variable);
        Expr::new(Kind::Read(variable), span)
    }

    /// Notes a use of `variable` in each closure between here and its owner.
    pub(super) fn mention(&mut self, variable: VariableId) {
        let Variable { owner, definition, .. } = self.program.variables[variable];
        for closure in self.scopes.owners.iter_mut().rev().take_while(|closure| closure.id != owner) {
            closure.free.insert(variable);
        }
        if definition.is_some() && owner == self.scopes.owner() {
            let time = self.tick();
            self.creations.push(Creation { owner, time, made: Made::Use(variable) });
        }
    }

    /// `$` as an argument that a call may take. A closure is never one.
    pub(super) fn implied(&mut self) -> Option<Pipe> {
        match self.here.pipe? {
            Pipe::Value(variable) if self.program.variables[variable].definition.is_some() => None,
            _ => self.mention_pipe(),
        }
    }

    pub(super) fn mention_pipe(&mut self) -> Option<Pipe> {
        match (self.here.pipe?, self.scopes.owners.last_mut()) {
            (Pipe::Holder(_), Some(owner)) => owner.reads_holder = true,
            (Pipe::Value(variable) | Pipe::Holder(variable), _) => self.mention(variable),
        }
        self.here.pipe
    }

    /// `$`
    pub(super) fn pipe(&mut self, span: Span) -> Expr {
        match self.mention_pipe() {
            Some(Pipe::Holder(variable)) if self.here.edition == Edition::Second => {
                Expr::new(Kind::Holder(variable), span)
            }
            None if self.here.edition == Edition::Second => self.halting(second::no_pipe(span)),
            Some(Pipe::Value(variable) | Pipe::Holder(variable)) => Expr::new(Kind::Read(variable), span),
            None => Expr::constant("", span),
        }
    }

    /// `$name`
    pub(super) fn variable(&mut self, name: &str, span: Span) -> Expr {
        let variable = self.lookup(name);
        self.note_name(name, span, variable);
        match (variable, self.program.interface.named(name)) {
            (Some(variable), _) if self.optional_inputs.contains(&variable) => {
                self.read(variable, span).then(StepKind::Index(Expr::constant(OPTIONAL_INPUT, span)), span)
            }
            (Some(variable), _) => self.read(variable, span),
            (None, Some(named)) => Expr::constant(named.schema(), span),
            (None, None) if self.knots.iter().any(|knot| *knot.name() == name) => Expr::new(Kind::Invalid, span),
            (None, None) if self.here.edition == Edition::Second && self.scopes.knows_all_names => {
                self.halting(self.no_variable(name, span))
            }
            (None, None) => {
                self.undefined(name, span, if self.here.is_skipped { Severity::Warning } else { Severity::Error });
                Expr::new(Kind::Invalid, span)
            }
        }
    }

    pub(super) fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.scopes.open.iter().rev().flat_map(|scope| scope.bindings.keys()).map(Str::as_str)
    }

    pub(super) fn undefined(&mut self, name: &str, span: Span, severity: Severity) {
        if self.scopes.knows_all_names {
            let mut report = self.no_variable(name, span);
            report.severity = severity;
            self.report(report);
        }
    }

    pub(super) fn no_variable(&self, name: &str, span: Span) -> Report {
        let report = Report::error(Code::UndefinedVariable, span, format!("there is no variable `${name}`"));
        let later = self.scopes.open.iter().rev().find_map(|scope| scope.bindings.get(name));
        match (later, self.scopes.ended.get(name)) {
            (Some(later), _) => report
                .label("not captured yet")
                .related(self.program.variables[later.variable].span, "it is captured here"),
            (None, Some(ended)) => report
                .related(*ended, "this one ends with its scope")
                .help("a block's variables stay inside it; capture the block's value instead"),
            (None, None) if self.function(name).is_some() => {
                report.fix(format!("`{name}` is a function, which has no `$`"), span, name)
            }
            (None, None) => report.suggest(
                span,
                "$",
                name,
                self.visible_names().chain(self.program.interface.types.iter().map(|named| named.name.as_str())),
            ),
        }
    }
}
