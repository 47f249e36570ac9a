//! Expressions in general, literals and operators.

use rill_runtime::{Code, Dict, List, Value};
use rustc_hash::FxHashMap;

use super::{Place, Resolver};
use crate::diagnostic::Report;
use crate::graph::descend;
use crate::hir::{Expr, Kind, Operator};
use crate::resolve::second::Role;
use crate::source::Span;
use crate::syntax::ast::{self, Key};
use crate::{Edition, hir};

impl Resolver<'_, '_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        descend(|| match self.here.edition {
            Edition::First => self.expr_here(expr),
            Edition::Second => self.in_role(expr, Role::Value),
        })
    }

    pub(super) fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    pub(super) fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr_here(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        let node = |kind: Kind| Expr::new(kind, span);
        match &expr.kind {
            ast::Kind::Invalid(keys) => self.sequence(span, |this| {
                for key in keys {
                    let (variable, _) = this.mark_captured(key);
                    let value = node(Kind::Invalid);
                    this.out.push(hir::Statement::Capture { variable, value, span: key.span, is_first: true });
                }
                node(Kind::Invalid)
            }),
            ast::Kind::Number(number) => Expr::constant(*number, span),
            ast::Kind::Bool(flag) => Expr::constant(*flag, span),
            ast::Kind::String(text) => Expr::constant(text.clone(), span),
            ast::Kind::Interpolation(parts) => node(Kind::Interpolate(self.exprs(parts))),
            ast::Kind::List(items) => node(list(self.exprs(items))),
            ast::Kind::Dict(entries) => node(self.dict(entries)),
            ast::Kind::Type(ty) => node(Kind::Type(self.type_expr(ty))),
            ast::Kind::Pipe => self.pipe(span),
            ast::Kind::Accumulator => match self.here.accumulator {
                Some(variable) => self.read(variable, span),
                None => self.invalid(
                    Report::error(Code::UndefinedVariable, span, "there is no accumulator `$@` here")
                        .help("`$@` is the running value in the body of `fold(start)` or `each(start)`"),
                ),
            },
            ast::Kind::Variable(name) => self.variable(name, span),
            ast::Kind::Name(name) => self.named(name, span, &[], None, span),
            ast::Kind::Use(id) => self.import(id, span),
            ast::Kind::UseComputed(id) => self.computed_import(id, span),
            ast::Kind::Closure(closure) => self.closure_value(closure, "", span),
            ast::Kind::Signature(_, ty) => self.invalid(
                Report::syntax(span, "this closure has no body")
                    .related(ty.span, "a return type goes after the body: `|x| { … }:number`"),
            ),
            ast::Kind::Group(inner) => Expr { span, ..self.child(inner) },
            ast::Kind::Block(statements) => self.returnable(span, |this| this.block(statements, span)),
            ast::Kind::Annotated(annotations, statement) => self.annotated(annotations, statement, span),
            ast::Kind::Chain(head, targets) => self.chain(head, targets, span),
            ast::Kind::Path(subject, steps) => self.path(subject.as_deref(), steps, None, span),
            ast::Kind::Default(path, default) => {
                self.scoped(&super::declared::of_all([&**path]), span, |this| this.with_default(path, default, span))
            }
            ast::Kind::Negate(operand) => match self.expr(operand) {
                Expr { kind: Kind::Constant(Value::Number(number)), .. } => Expr::constant(-number, span),
                operand => node(Kind::Negate(Box::new(operand))),
            },
            ast::Kind::Not(operand) => node(Kind::Not(self.boxed(operand))),
            ast::Kind::Spread(operand) => node(Kind::Spread(self.boxed(operand))),
            ast::Kind::Binary(operator, at, left, right) => node(self.binary(*operator, *at, left, right)),
            ast::Kind::Conditional { condition, then, otherwise } => {
                let condition = match condition {
                    Some(condition) => self.condition(condition, Self::expr),
                    None => self.bare_condition(span),
                };
                self.conditional(condition, then, otherwise.as_deref(), span)
            }
            ast::Kind::Loop { condition, body } => {
                self.repetition(condition.as_deref().map(|condition| (condition, false)), body, true, span)
            }
            ast::Kind::DoWhile { body, condition } => self.repetition(Some((condition, false)), body, false, span),
            ast::Kind::Iterate { iteration, seed, body } => self.iterate(*iteration, seed.as_deref(), body, span),
            ast::Kind::Destructure(pattern) => self.destructure(pattern),
            ast::Kind::Slice(bounds) => {
                let subject = Box::new(self.pipe(span));
                node(Kind::Slice(
                    subject,
                    bounds.each_ref().map(|bound| bound.as_deref().map(|bound| self.boxed(bound))),
                ))
            }
            ast::Kind::Break => self.break_with(None, span),
            ast::Kind::Return => self.return_here(span),
            ast::Kind::Second(_) => self.in_role(expr, Role::Value),
        }
    }

    fn binary(&mut self, operator: Operator, at: Span, left: &ast::Expr, right: &ast::Expr) -> Kind {
        let left = self.boxed(left);
        let right = if operator.is_lazy() {
            let is_skipped = self.here.is_skipped || Self::skips(operator, &left);
            let right = self.at(Place { is_skipped, ..self.here }, |this| this.child(right));
            if is_skipped { Expr::constant(false, right.span) } else { right }
        } else {
            self.expr(right)
        };
        Kind::Binary(operator, at, left, Box::new(right))
    }

    fn dict(&mut self, entries: &[(Key, ast::Expr)]) -> Kind {
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        let mut resolved: Vec<(Key, Expr)> = Vec::new();
        for (key, value) in entries {
            let is_quoted = (key.span.end - key.span.start) as usize != key.name.len();
            if matches!(key.name.as_str(), "keys" | "values" | "entries") && !is_quoted {
                let message = format!("Cannot use reserved method name '{}' as a key", key.name);
                self.report(Report::type_error(key.span, message).wrap(
                    "in quotes it is a key, and hides the method",
                    "\"",
                    key.span,
                    "\"",
                ));
            }
            if let Some(earlier) = seen.insert(&key.name, key.span) {
                let report =
                    Report::warning(Code::InvalidSyntax, key.span, format!("the key `{}` is given twice", key.name));
                self.report(report.related(earlier, "this value is lost"));
            }
            let value = match &value.kind {
                ast::Kind::Closure(closure) => self.closure_value(closure, &key.name, value.span),
                _ => self.expr(value),
            };
            resolved.push((key.clone(), value));
        }
        dict(resolved)
    }
}

pub(super) fn dict(resolved: Vec<(Key, Expr)>) -> Kind {
    let constants: Option<Dict> = resolved.iter().map(|(key, value)| Some((key.name.clone(), data(value)?))).collect();
    constants
        .filter(|dict| dict.len() == resolved.len())
        .map_or(Kind::Dict(resolved), |dict| Kind::Constant(dict.into()))
}

pub(super) fn list(items: Vec<Expr>) -> Kind {
    let constants: Option<List> = items.iter().map(data).collect();
    constants.map_or(Kind::List(items), |list| Kind::Constant(list.into()))
}

/// The value of a literal that JSON can hold exactly, so that a large one can be emitted as data.
fn data(expr: &Expr) -> Option<Value> {
    match expr.as_constant()? {
        Value::Type(_) | Value::Atom(_) => None,
        Value::Number(number) if !number.is_finite() || (*number == 0.0 && number.is_sign_negative()) => None,
        value => Some(value.clone()),
    }
}
