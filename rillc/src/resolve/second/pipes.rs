//! Statements, pipe targets and captures.

use rill_runtime::Str;

use super::closures::Literal;
use super::{Role, intrinsic, strict};
use crate::hir::{Expr, Statement, StepKind, Strict, VariableId};
use crate::resolve::{OnBreak, Resolver, declared};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Form, Key};

impl Resolver<'_, '_> {
    pub(in crate::resolve) fn own_statement(&mut self, statement: &ast::Expr, is_used: bool) -> VariableId {
        let (annotations, plain) = super::annotations::innermost(statement);
        if let ast::Kind::Chain(head, links) = &plain.kind
            && let (Some(literal), [link]) = (Literal::of(head), &links[..])
            && let Some((key, None)) = link.as_capture().filter(|(key, _)| self.scopes.is_captured_once(&key.name))
        {
            let id = self.stored_closure(&literal, &key.name, annotations);
            return self.define(&key, id);
        }
        let value = self.in_role(statement, if is_used { Role::Value } else { Role::Dropped });
        let is_dropped = !is_used && value.ends_in_call();
        let variable = self.bind(value);
        self.program.variables[variable].is_dropped = is_dropped;
        variable
    }

    /// A block that runs where it stands, and whose value `is_used` or not.
    pub(super) fn own_block(&mut self, statements: &[ast::Expr], is_used: bool, span: Span) -> Expr {
        self.scoped(&declared::of_all(statements), span, |this| match statements {
            [only] => this.in_role(only, if is_used { Role::Value } else { Role::Dropped }),
            _ => match this.all_statements(statements, is_used).zip(statements.last()) {
                Some((variable, last)) => this.read(variable, last.span),
                None => Expr::constant("", span),
            },
        })
    }

    /// The targets and captures that follow the `head` of a chain. They change `$`.
    pub(super) fn links(&mut self, head: Expr, links: &[ast::Expr]) -> Expr {
        links.iter().fold(head, |value, link| {
            let from = value.span;
            self.piped_from = from;
            let piped = self.set_pipe(value);
            match link.as_capture() {
                Some((key, ty)) => Expr::read(self.locking_capture(&key, ty, Expr::read(piped, from)), from),
                None => self.expr(link),
            }
        })
    }

    /// What a `target` makes of the value piped `from` a place, unless it is an expression like any other.
    pub(super) fn pipe_target(&mut self, target: &ast::Expr, from: Span) -> Option<Expr> {
        let span = target.span;
        Some(match &target.kind {
            _ if let Some(literal) = Literal::of(target) => {
                let argument = self.pipe(from);
                self.applied(&literal, vec![argument])
            }
            ast::Kind::Variable(name) if self.is_undefined(name) => {
                self.note_name(name, span, None);
                let report = self.no_variable(name, span);
                let text: &str = self.reader.sources.text(Span::new(from.end.min(span.start), span.start));
                self.halting(match text.rfind("->").map(|at| span.start - (text.len() - at) as u32) {
                    Some(at) if !report.has_help() => {
                        report.fix("`->` calls or looks up, and `=>` captures", Span::new(at, at + 2), "=>")
                    }
                    _ => report,
                })
            }
            ast::Kind::Variable(_) => strict(self.expr(target), Strict::Dispatch(self.pipe(from)), span),
            ast::Kind::Use(_) | ast::Kind::UseComputed(_) => {
                strict(self.expr(target), Strict::Offer(Some(self.pipe(from))), span)
            }
            ast::Kind::Type(_) => intrinsic("a conversion", [self.pipe(from), self.expr(target)], span),
            ast::Kind::Break if matches!(self.here.on_break, OnBreak::Loop(_)) => {
                let value = self.pipe(from);
                self.break_with(Some(value), span)
            }
            ast::Kind::Second(form) if let Form::Collection(keyword, elements) = &**form => {
                self.table(*keyword, elements, from, span)
            }
            _ => return None,
        })
    }

    fn is_undefined(&self, name: &str) -> bool {
        self.scopes.knows_all_names && self.lookup(name).is_none() && self.program.interface.named(name).is_none()
    }

    /// Captures a `value`, and gives a variable that keeps it. A type that is declared once holds for all later captures.
    pub(in crate::resolve) fn locking_capture(
        &mut self,
        key: &Key,
        ty: Option<&ast::Type>,
        mut value: Expr,
    ) -> VariableId {
        let (span, subject) = (value.span, Str::from(format!("`${}`", key.name)));
        let earlier = self.lookup(&key.name).and_then(|variable| self.second.declared.get(&variable)).cloned();
        let own = ty.map(|ty| self.bound_type(ty, false));
        for declared in earlier.iter().chain(&own) {
            let declared = self.type_at(declared, key.span);
            value = value
                .then(StepKind::Conform(declared, subject.clone()), ty.map_or(key.span, |ty| key.span.to(ty.span)));
        }
        let kept = self.bind(value);
        self.capture(key, Expr::read(kept, span));
        if let Some(Statement::Capture { variable, is_first, .. }) = self.out.last_mut() {
            match own {
                _ if earlier.is_some() => *is_first = true,
                Some(own) => _ = self.second.declared.insert(*variable, own),
                None => {}
            }
        }
        kept
    }
}
