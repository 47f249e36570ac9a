//! Statements, pipes, captures, destructuring and annotations.

use rill_runtime::Value;

use super::{Limit, Resolver};
use crate::Edition;
use crate::diagnostic::Report;
use crate::hir::{Expr, Kind, Notes, Operator, Pipe, Statement, Step, StepKind, VariableId};
use crate::host::Ability;
use crate::ids::Id;
use crate::source::Span;
use crate::syntax::ast::{self, Annotation, Key, Pattern, PatternKind};

impl Resolver<'_, '_> {
    /// Resolves one statement of a block, whose value `is_used` or not. In the first edition that is `$` for the next.
    pub(super) fn statement(&mut self, statement: &ast::Expr, is_used: bool) -> VariableId {
        self.out.push(Statement::Mark(statement.span));
        if self.here.edition == Edition::Second {
            return self.own_statement(statement, is_used);
        }
        let variable = self.definition(statement).unwrap_or_else(|| {
            let value = self.expr(statement);
            self.bind(value)
        });
        self.here.pipe = Some(Pipe::Value(variable));
        variable
    }

    /// Gives the variable of the last one, whose value `is_used` or not.
    pub(super) fn all_statements(&mut self, statements: &[ast::Expr], is_used: bool) -> Option<VariableId> {
        let mut last: Option<VariableId> = None;
        for (position, statement) in statements.iter().enumerate() {
            last = Some(self.statement(statement, is_used && position + 1 == statements.len()));
        }
        last
    }

    /// The statements of a block, in the scope that the caller has opened.
    pub(super) fn statements(&mut self, statements: &[ast::Expr], span: Span) -> Expr {
        if let [only] = statements {
            return self.expr(only);
        }
        self.all_statements(statements, true);
        self.pipe(statements.last().map_or(span, |last| last.span))
    }

    /// Makes `value` the `$` of what follows.
    pub(super) fn set_pipe(&mut self, value: Expr) -> VariableId {
        let known = self.program.variables.len();
        let variable = self.bind(value);
        self.program.variables[variable].is_piped |= variable.index() >= known;
        self.here.pipe = Some(Pipe::Value(variable));
        variable
    }

    pub(super) fn chain(&mut self, head: &ast::Expr, targets: &[ast::Expr], span: Span) -> Expr {
        self.sequence(span, |this| {
            let head = this.expr(head);
            targets.iter().fold(head, |value, target| {
                this.piped_from = value.span;
                this.set_pipe(value);
                this.target(target)
            })
        })
    }

    /// What stands after a `->`, with `$` already set.
    pub(super) fn target(&mut self, target: &ast::Expr) -> Expr {
        let (span, from) = (target.span, self.piped_from);
        if let Some((key, ty)) = target.as_capture() {
            return self.sequence(span, |this| {
                let value = this.pipe(from);
                let variable = this.typed_capture(&key, ty, value);
                Expr::new(Kind::Read(variable), from)
            });
        }
        match &target.kind {
            ast::Kind::Conditional { condition, then, otherwise } => self.sequence(span, |this| {
                let condition = match condition {
                    Some(condition) => this.condition(condition, Self::target),
                    None => this.bare_condition(span),
                };
                this.conditional(condition, then, otherwise.as_deref(), span)
            }),
            ast::Kind::Loop { condition: Some(condition), body } => {
                self.repetition(Some((condition, true)), body, true, span)
            }
            ast::Kind::Break => {
                let value = self.pipe(from);
                self.break_with(Some(value), span)
            }
            ast::Kind::Closure(closure) if !closure.parameters.is_empty() => {
                let argument = self.pipe(from);
                self.apply(closure, vec![argument], span)
            }
            ast::Kind::Path(subject, steps) => self.path(subject.as_deref(), steps, Some(from), span),
            ast::Kind::Name(name) => self.named(name, span, &[], Some(from), span),
            _ => self.expr(target),
        }
    }

    /// Captures `value`, as a `ty` if one is given, and gives a variable that keeps that value.
    fn typed_capture(&mut self, key: &Key, ty: Option<&ast::Type>, value: Expr) -> VariableId {
        if self.here.edition == Edition::Second {
            return self.locking_capture(key, ty, value);
        }
        let span = value.span;
        let value = match ty {
            Some(ty) => value.then(StepKind::Assert(self.type_expr(ty)), key.span.to(ty.span)),
            None => value,
        };
        let variable = self.bind(value);
        self.capture(key, Expr::new(Kind::Read(variable), span));
        variable
    }

    pub(super) fn destructure(&mut self, pattern: &Pattern) -> Expr {
        self.sequence(pattern.span, |this| {
            let value = this.pipe(pattern.span);
            let whole = this.bind(value);
            this.pattern(pattern, Expr::new(Kind::Read(whole), pattern.span));
            Expr::new(Kind::Read(whole), pattern.span)
        })
    }

    fn pattern(&mut self, pattern: &Pattern, value: Expr) {
        match &pattern.kind {
            PatternKind::Name(name) if *name == "_" => _ = self.bind(value),
            PatternKind::Name(_) => {
                let report = Report::syntax(pattern.span, "expected a `$variable` or `_`");
                self.report(report.fix("a variable has a `$`", pattern.span.at_start(), "$"));
            }
            PatternKind::Variable(key, ty) => _ = self.typed_capture(key, ty.as_ref(), value),
            PatternKind::Parts(parts) => self.pattern_parts(pattern, parts, value),
        }
    }

    fn pattern_parts(&mut self, pattern: &Pattern, parts: &[(Option<Key>, Pattern)], value: Expr) {
        let keys = parts.iter().filter(|(key, _)| key.is_some()).count();
        let whole = match keys {
            0 => Expr::new(Kind::Items(Box::new(value), parts.len()), pattern.span),
            _ if keys == parts.len() => value,
            _ => self
                .invalid(Report::type_error(pattern.span, "a pattern takes its parts by position or by key, not both")),
        };
        let whole = self.bind(whole);
        for (position, (key, part)) in parts.iter().enumerate() {
            let whole = Box::new(Expr::new(Kind::Read(whole), pattern.span));
            let value = match key {
                Some(key) => Expr::new(Kind::Field(whole, key.name.clone()), key.span),
                None => Expr::new(Kind::Item(whole, position), part.span),
            };
            self.pattern(part, value);
        }
    }

    /// `^(…) statement`. Only `limit`, `label` and a description mean anything; the other values are evaluated and dropped.
    pub(super) fn annotated(&mut self, annotations: &[Annotation], statement: &ast::Expr, span: Span) -> Expr {
        self.sequence(span, |this| {
            for annotation in annotations {
                match annotation {
                    Annotation::Named(key, value) if key.name == "limit" => {
                        let value = this.expr(value);
                        this.set_limit(value);
                    }
                    Annotation::Named(key, value) if key.name == "label" => {
                        if !this.program.interface.allows(Ability::Labels) {
                            this.report(Ability::Labels.is_off("`^(label: …)`", key.span, this.rules.host.is_some()));
                        }
                        let label = this.boxed(value);
                        this.bind(Expr::new(Kind::Label(label), key.span));
                    }
                    Annotation::Plain(ast::Expr { kind: ast::Kind::Spread(options), span }) => {
                        let subject = Box::new(this.expr(options));
                        let steps = vec![Step { kind: StepKind::Index(Expr::constant("limit", *span)), span: *span }];
                        let default = Some(Box::new(this.limit(*span)));
                        this.set_limit(Expr::new(Kind::Path { subject, steps, default }, *span));
                    }
                    Annotation::Named(_, value) | Annotation::Plain(value) => {
                        let value = this.expr(value);
                        this.bind(value);
                    }
                }
            }
            let value = this.expr(statement);
            this.describe_tool(annotations, statement);
            value
        })
    }

    /// In a project, a closure keeps the description before its `statement`, for a model or for `--help`.
    fn describe_tool(&mut self, annotations: &[Annotation], statement: &ast::Expr) {
        let head = if let ast::Kind::Chain(head, _) = &statement.kind { head } else { statement };
        if let (Some(description), Some(_)) = (super::types::description(annotations), self.rules.config)
            && let Some(id) = self.program.closures.ids().find(|id| self.program.closures[*id].span == head.span)
        {
            self.program.closures[id].notes = Notes::Written(Notes::describing(&description));
        }
    }

    fn set_limit(&mut self, value: Expr) {
        let span = value.span;
        self.here.limit = match value.as_constant() {
            Some(constant) => Limit::Constant(rill_runtime::__private::iterate::limit(constant)),
            None => Limit::Variable(self.bind(Expr::new(Kind::Limit(Box::new(value)), span))),
        };
    }

    /// The limit in force here; 0 if there is none.
    pub(super) fn limit(&mut self, span: Span) -> Expr {
        match self.here.limit {
            Limit::Unset => Expr::constant(0, span),
            Limit::Constant(limit) => Expr::constant(limit, span),
            Limit::Variable(variable) => self.read(variable, span),
        }
    }

    /// Whether a literal on the left of `operator` keeps its right operand from running.
    pub(super) fn skips(operator: Operator, left: &Expr) -> bool {
        match (&left.kind, operator) {
            (Kind::Constant(Value::Bool(flag)), Operator::And | Operator::Or) => *flag == (operator == Operator::Or),
            (Kind::Binary(inner, _, first, second), _) if *inner == operator => {
                Self::skips(operator, second) || Self::skips(operator, first)
            }
            _ => false,
        }
    }
}
