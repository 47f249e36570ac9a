//! Blocks, conditionals, loops, the collection operators, `break` and `return`.

use super::{OnBreak, Place, Resolver, declared};
use crate::diagnostic::Report;
use crate::hir::{Arguments, Draw, Expr, Iterate, Iteration, Kind, Loop, Pipe, StepKind, VariableId};
use crate::source::Span;
use crate::syntax::ast::{self, Key};

/// Whether `expr` is `$name` with members or indexes at most.
fn is_variable_path(expr: &ast::Expr) -> bool {
    let only_reads = |step: &ast::Step| {
        matches!(step.kind, ast::StepKind::Member(_) | ast::StepKind::Index(_) | ast::StepKind::Computed(_))
    };
    match &expr.kind {
        ast::Kind::Variable(_) => true,
        ast::Kind::Path(Some(subject), steps) => {
            matches!(subject.kind, ast::Kind::Variable(_) | ast::Kind::Use(_)) && steps.iter().all(only_reads)
        }
        _ => false,
    }
}

fn call(callee: Expr, given: Vec<Expr>, span: Span) -> Expr {
    callee.then(StepKind::Call(Arguments { given, pipe: None, offers_pipe: false }), span)
}

impl Resolver<'_, '_> {
    pub(super) fn block(&mut self, statements: &[ast::Expr], span: Span) -> Expr {
        self.scoped(&declared::of_all(statements), span, |this| this.statements(statements, span))
    }

    /// What `resolve` gives, as the place that a `return` inside it leaves.
    pub(super) fn returnable(&mut self, span: Span, resolve: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let label = self.new_label();
        let body = self.at(Place { on_return: Some(label), ..self.here }, resolve);
        if self.used_labels.contains(&label) { Expr::new(Kind::Labeled(label, Box::new(body)), span) } else { body }
    }

    pub(super) fn return_here(&mut self, span: Span) -> Expr {
        let value = Box::new(self.pipe(span));
        self.used_labels.extend(self.here.on_return);
        match self.here.on_return {
            Some(label) => Expr::new(Kind::Exit(label, value), span),
            None => Expr::new(Kind::Stop(value), span),
        }
    }

    pub(super) fn break_with(&mut self, value: Option<Expr>, span: Span) -> Expr {
        match (self.here.on_break, value) {
            (OnBreak::Each(label), None) => {
                self.used_labels.insert(label);
                Expr::new(Kind::Finish(label), span)
            }
            (OnBreak::Each(label) | OnBreak::Loop(label), value) => {
                Expr::new(Kind::Exit(label, Box::new(value.unwrap_or_else(|| self.pipe(span)))), span)
            }
            (OnBreak::Forbidden(keyword), _) => self.invalid(
                Report::syntax(span, format!("`break` cannot leave a `{keyword}`"))
                    .help("use `each` to stop early, or `return` to finish this one item"),
            ),
            (OnBreak::NoLoop, _) => self.invalid(
                Report::syntax(span, "`break` outside a loop")
                    .help("`break` leaves an `@` loop or an `each`; `return` leaves a block"),
            ),
        }
    }

    /// Reports an operator that stands ungrouped in `body`.
    pub(super) fn check_grouped(&mut self, body: &ast::Expr, place: &str) {
        if let ast::Kind::Binary(_, operator, ..) = body.kind {
            let report = Report::syntax(operator, format!("an operator in {place} needs parentheses"));
            self.report(report.wrap("group the expression", "(", body.span, ")"));
        }
    }

    /// A conditional's branch or an `@` loop's body. A `return` passes through its block.
    fn branch(&mut self, body: &ast::Expr, place: &str) -> Expr {
        self.check_grouped(body, place);
        match &body.kind {
            ast::Kind::Block(statements) => self.block(statements, body.span),
            ast::Kind::Chain(head, _) => {
                self.check_grouped(head, place);
                self.child(body)
            }
            _ => self.child(body),
        }
    }

    /// What stands before a `?` or an `@`.
    pub(super) fn condition(&mut self, condition: &ast::Expr, resolve: fn(&mut Self, &ast::Expr) -> Expr) -> Expr {
        let closure = if let ast::Kind::Iterate { body, .. } = &condition.kind { body } else { condition };
        if let ast::Kind::Closure(closure) = &closure.kind
            && (!matches!(condition.kind, ast::Kind::Iterate { .. })
                || matches!(closure.body.kind, ast::Kind::Binary(..)))
        {
            return self.invalid(
                Report::syntax(closure.body.span, "a conditional or a loop in a closure's body needs parentheses")
                    .label("the closure ends after this")
                    .help("group the whole body: `|x| ($x > 0 ? \"yes\" ! \"no\")`"),
            );
        }
        resolve(self, condition)
    }

    /// The `$` that is tested by the `conditional` that starts with its `?`.
    pub(super) fn bare_condition(&mut self, conditional: Span) -> Expr {
        self.pipe(Span::new(conditional.start, conditional.start + 1))
    }

    pub(super) fn conditional(
        &mut self,
        condition: Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
    ) -> Expr {
        let then = self.branch(then, "a branch");
        let otherwise = match otherwise {
            Some(otherwise) => self.branch(otherwise, "a branch"),
            None => self.pipe(span),
        };
        Expr::new(
            Kind::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) },
            span,
        )
    }

    /// An `@` loop. Its `condition` comes with whether it is a pipe target.
    pub(super) fn repetition(
        &mut self,
        condition: Option<(&ast::Expr, bool)>,
        body: &ast::Expr,
        tests_first: bool,
        span: Span,
    ) -> Expr {
        if condition.is_none() && (matches!(body.kind, ast::Kind::List(_)) || is_variable_path(body)) {
            return self.stages(body, span);
        }
        let (start, limit) = (self.pipe(span), self.limit(span));
        let (label, pipe) = (self.new_label(), self.temporary(span));
        let place = Place { pipe: Some(Pipe::Value(pipe)), on_break: OnBreak::Loop(label), ..self.here };
        let (condition, body) = self.at(place, |this| {
            let condition = match condition {
                Some((condition, true)) => this.scoped(&declared::of_target(condition), condition.span, |this| {
                    this.condition(condition, Self::target)
                }),
                Some((condition, false)) => this.condition(condition, Self::child),
                None => this.pipe(span),
            };
            (condition, this.branch(body, "a loop's body"))
        });
        Expr::new(Kind::Loop(Box::new(Loop { label, pipe, start, condition, body, tests_first, limit })), span)
    }

    /// `@[$f, $g]` and `@$stages`: each closure takes the result of the one before.
    fn stages(&mut self, stages: &ast::Expr, span: Span) -> Expr {
        if let ast::Kind::List(closures) = &stages.kind {
            return self.scoped(&declared::of_all([stages]), span, |this| {
                let start = this.pipe(span);
                let closures = this.exprs(closures);
                let closures: Vec<(Span, VariableId)> =
                    closures.into_iter().map(|closure| (closure.span, this.bind(closure))).collect();
                closures.into_iter().fold(start, |value, (span, closure)| {
                    let value = this.bind(value);
                    call(Expr::new(Kind::Read(closure), span), vec![Expr::new(Kind::Read(value), span)], span)
                })
            });
        }
        let (item, accumulator) = (self.temporary(span), self.temporary(span));
        let read = |variable: VariableId| Expr::new(Kind::Read(variable), stages.span);
        let iterate = Iterate {
            iteration: Iteration::Fold,
            label: self.new_label(),
            source: Expr::new(Kind::Stages(Box::new(self.child(stages))), stages.span),
            item,
            accumulator: Some((accumulator, self.pipe(span))),
            body: call(read(item), vec![read(accumulator)], stages.span),
            limit: Expr::constant(0, span),
            draw: Draw::Listed,
        };
        Expr::new(Kind::Iterate(Box::new(iterate)), span)
    }

    pub(super) fn iterate(
        &mut self,
        iteration: Iteration,
        seed: Option<&ast::Expr>,
        body: &ast::Expr,
        span: Span,
    ) -> Expr {
        let keyword = Span::new(span.start, span.start + iteration.keyword().len() as u32);
        let (source, limit) = (self.pipe(keyword), self.limit(span));
        let accumulates = matches!(iteration, Iteration::Each | Iteration::Fold);
        let declared_seed = match &body.kind {
            ast::Kind::Closure(closure) if accumulates && closure.parameters.len() == 2 => {
                closure.parameters[1].default.as_ref()
            }
            _ => None,
        };
        let start = match (seed, declared_seed) {
            (Some(seed), _) | (None, Some(seed)) => Some(self.child(seed)),
            (None, None) if iteration == Iteration::Fold => Some(self.fold_start(body, keyword)),
            (None, None) => None,
        };
        let (label, item) = (self.new_label(), self.temporary(span));
        let accumulator = start.is_some().then(|| self.temporary(span));
        let place = Place {
            pipe: Some(Pipe::Value(item)),
            accumulator: accumulator.or(self.here.accumulator),
            on_break: if iteration == Iteration::Each {
                OnBreak::Each(label)
            } else {
                OnBreak::Forbidden(iteration.keyword())
            },
            ..self.here
        };
        let body = self.at(place, |this| this.iteration_body(iteration, body, item, accumulator));
        let iterate = Iterate {
            iteration,
            label,
            source,
            item,
            accumulator: accumulator.zip(start),
            body,
            limit,
            draw: Draw::Listed,
        };
        Expr::new(Kind::Iterate(Box::new(iterate)), span)
    }

    /// A `fold` with no start of its own takes the default of its closure's last parameter.
    fn fold_start(&mut self, body: &ast::Expr, keyword: Span) -> Expr {
        let named = if let ast::Kind::Variable(name) = &body.kind { self.lookup(name) } else { None };
        let default = named
            .and_then(|variable| self.program.variables[variable].definition)
            .and_then(|closure| self.program.closures[closure].parameters.get(1)?.declaration.default.clone());
        match default {
            Some(default) => Expr::constant(default, keyword),
            None => self.invalid(Report::syntax(keyword, "this `fold` has no value to start from").fix(
                "give it one",
                keyword.at_end(),
                "(0)",
            )),
        }
    }

    fn iteration_body(
        &mut self,
        iteration: Iteration,
        body: &ast::Expr,
        item: VariableId,
        accumulator: Option<VariableId>,
    ) -> Expr {
        let read = |variable: VariableId| Expr::new(Kind::Read(variable), body.span);
        match &body.kind {
            ast::Kind::Closure(closure) => {
                let arguments = [item].into_iter().chain(accumulator).take(closure.parameters.len().max(1));
                self.apply(closure, arguments.map(read).collect(), body.span)
            }
            _ if is_variable_path(body) => {
                let closure = self.child(body);
                call(closure, [item].into_iter().chain(accumulator).map(read).collect(), body.span)
            }
            _ => {
                self.check_grouped(body, &format!("the body of `{}`", iteration.keyword()));
                self.child(body)
            }
        }
    }

    pub(super) fn check_distinct(&mut self, parameters: &[ast::Parameter], noun: &str) {
        let mut seen: rustc_hash::FxHashMap<&str, Span> = rustc_hash::FxHashMap::default();
        for Key { name, span } in parameters.iter().map(|parameter| &parameter.key).filter(|key| !key.name.is_empty()) {
            if let Some(earlier) = seen.insert(name, *span) {
                self.report(
                    Report::syntax(*span, format!("the {noun} `{name}` is declared twice"))
                        .related(earlier, "first declared here"),
                );
            }
        }
    }
}
