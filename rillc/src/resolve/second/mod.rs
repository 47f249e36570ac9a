//! The forms of the second edition, as the HIR that the first has too.
//!
//! That edition converts nothing by itself, and fails where the first reads `""`. So its forms are lowered to
//! [strict](Strict) steps and to [intrinsics](builtins::intrinsic), which check what they are given.

mod annotations;
mod calls;
mod closures;
mod collections;
mod constructs;
mod defaults;
mod dispatch;
mod generators;
mod loops;
mod operators;
mod paths;
mod pipes;
mod types;

use rill_runtime::{Code, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::loops::OPERATORS;
use self::types::BoundType;
use crate::builtins;
use crate::diagnostic::{Report, Severity};
use crate::graph::descend;
use crate::hir::{Arguments, Callee, ClosureId, Expr, Kind, StepKind, Strict, VariableId};
use crate::resolve::{Resolver, declared};
use crate::source::{Edition, Span};
use crate::syntax::ast;
use crate::syntax::ast::Form;

#[derive(Default)]
pub(super) struct State {
    /// The types that variables are declared with.
    declared: FxHashMap<VariableId, BoundType>,
    read_accumulators: FxHashSet<VariableId>,
    /// That of each stream's chunks.
    chunk_types: Vec<BoundType>,
    /// The closures that are yet to be cut at their `yield`s.
    generators: Vec<ClosureId>,
}

/// What an expression is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A block is a closure.
    Value,
    /// The same, in a statement whose value nothing reads, and which may have none.
    Dropped,
    /// A block runs where it stands.
    Body,
    /// It takes `$`, which is the value of this span.
    Target(Span),
}

fn call<const N: usize>(builtin: crate::hir::BuiltinId, given: [Expr; N], span: Span) -> Expr {
    Expr::new(
        Kind::Call(Callee::Builtin(builtin), Arguments { given: given.into(), pipe: None, offers_pipe: false }),
        span,
    )
}

fn intrinsic<const N: usize>(name: &'static str, given: [Expr; N], span: Span) -> Expr {
    call(builtins::intrinsic(name), given, span)
}

/// A `value`, if it meets the demand of the intrinsic with this `name`.
fn checked(name: &'static str, value: Expr) -> Expr {
    let span = value.span;
    intrinsic(name, [value], span)
}

/// A call of a function of a `core:` module.
fn library<const N: usize>(module: &str, name: &str, given: [Expr; N], span: Span) -> Expr {
    let member = builtins::module(module).and_then(|mut members| members.find(|member| member.row().name == name));
    call(member.expect("the compiler names only the rows that it has"), given, span)
}

fn strict(subject: Expr, step: Strict, span: Span) -> Expr {
    subject.then(StepKind::Strict(step), span)
}

/// A `value`, which fails if it is invalid.
pub(super) fn valid(value: Expr) -> Expr {
    checked("a value", value)
}

/// A `value` as an interpolation shows it.
pub(super) fn shown(value: Expr) -> Expr {
    checked("an interpolation", value)
}

pub(super) fn no_pipe(span: Span) -> Report {
    Report::error(Code::UndefinedVariable, span, "there is no `$` here")
        .help("`$` is the value that is piped into a target; a statement does not get the value of the one before")
}

impl Resolver<'_, '_> {
    pub(super) fn in_role(&mut self, expr: &ast::Expr, role: Role) -> Expr {
        descend(|| self.in_role_here(expr, role))
    }

    /// `expr` as a scope of its own.
    fn child_in_role(&mut self, expr: &ast::Expr, role: Role) -> Expr {
        self.scoped(&declared::of_all([expr]), expr.span, |this| this.in_role(expr, role))
    }

    /// `expr` as a scope of its own, where a block is no closure.
    pub(super) fn in_place(&mut self, expr: &ast::Expr) -> Expr {
        match self.here.edition {
            Edition::First => self.child(expr),
            Edition::Second => self.child_in_role(expr, Role::Body),
        }
    }

    fn in_role_here(&mut self, expr: &ast::Expr, role: Role) -> Expr {
        let span = expr.span;
        if let Role::Target(from) = role
            && let Some(taken) = self.pipe_target(expr, from)
        {
            return taken;
        }
        match &expr.kind {
            ast::Kind::Second(form) => self.form_in_role(expr, form, role),
            ast::Kind::Interpolation(parts) => {
                let piece = |part: Expr| {
                    if part.as_constant().is_some_and(|own| own.as_str().is_some() || own.as_number().is_some()) {
                        part
                    } else {
                        shown(part)
                    }
                };
                Expr::new(Kind::Interpolate(self.exprs(parts).into_iter().map(piece).collect()), span)
            }
            ast::Kind::Accumulator => self.accumulator(span),
            ast::Kind::Name(name) => self.bare_call(name, span, None, role, span),
            ast::Kind::Group(inner) => {
                Expr { span, ..self.child_in_role(inner, if role == Role::Dropped { role } else { Role::Value }) }
            }
            ast::Kind::Block(statements) if role == Role::Body => self.own_block(statements, true, span),
            ast::Kind::Block(_) => self.literal_closure(expr, ""),
            ast::Kind::Annotated(annotations, statement) => self.with_annotations(annotations, statement, role, span),
            ast::Kind::Chain(head, links) => self.sequence(span, |this| {
                let head = this.in_role(head, if role == Role::Body { role } else { Role::Value });
                this.links(head, links)
            }),
            ast::Kind::Path(subject, steps) => self.strict_path(subject.as_deref(), steps, role, span),
            ast::Kind::Default(value, default) => self.or_default(value, default, role, span),
            ast::Kind::Negate(operand) => match self.operand(operand) {
                Expr { kind: Kind::Constant(Value::Number(number)), .. } => Expr::constant(-number, span),
                operand => Expr::new(Kind::Negate(Box::new(operand)), span),
            },
            ast::Kind::Not(operand) => {
                Expr::new(Kind::Not(Box::new(operators::condition(self.operand(operand)))), span)
            }
            ast::Kind::Binary(operator, at, left, right) => self.operation(*operator, *at, [left, right], role, span),
            ast::Kind::Conditional { condition, then, otherwise } => {
                self.choice(condition.as_deref(), then, otherwise.as_deref(), role, span)
            }
            ast::Kind::Spread(_) => {
                self.invalid(Report::syntax(span, "`...` goes in a collection, or before a call's last argument"))
            }
            _ => self.expr_here(expr),
        }
    }

    fn form_in_role(&mut self, expr: &ast::Expr, form: &Form, role: Role) -> Expr {
        let span = expr.span;
        match form {
            Form::Atom(name) => {
                Expr::constant(rill_runtime::Atom::new(name).map_or_else(Value::default, Value::from), span)
            }
            Form::Target(target) => self.in_role(target, Role::Target(self.piped_from)),
            Form::Collection(keyword, elements) => self.collection(*keyword, elements, span),
            Form::Closure { .. } => self.literal_closure(expr, ""),
            Form::Construct { keyword, options, body } => self.construct(*keyword, options, body, role, span),
            Form::Loop { condition, options, body, tests_first } => {
                self.while_loop(condition, options, body, *tests_first, span)
            }
            Form::Assert(condition, message) => self.assertion(condition, message.as_ref(), role, span),
            Form::Error(None) if !matches!(role, Role::Target(_)) => self.invalid(
                Report::syntax(span, "`error` needs a message").help("write `error \"why\"`, or pipe a string into it"),
            ),
            Form::Error(message) => {
                let message = if let Some(message) = message { self.expr(message) } else { self.pipe(span) };
                intrinsic("error", [message], span)
            }
            Form::Yield => self.yield_here(span),
        }
    }

    /// Code that fails with a `report`. The checker decides whether that stops the build.
    pub(super) fn halting(&mut self, report: Report) -> Expr {
        let span = report.span;
        if self.here.is_skipped {
            let mut warning = report.clone();
            warning.severity = Severity::Warning;
            self.report(warning);
        }
        Expr::new(Kind::Fail(Box::new(report), !self.here.is_skipped), span)
    }

    fn accumulator(&mut self, span: Span) -> Expr {
        let Some(variable) = self.here.accumulator else {
            let report = Report::error(Code::UndefinedVariable, span, "there is no accumulator `$@` here");
            return self.halting(report.help("`$@` is the running value in the body of `fold` or `acc`; a loop inside that needs `$@ => $name` first"));
        };
        self.second.read_accumulators.insert(variable);
        self.read(variable, span)
    }

    pub(super) fn check_frontmatter(&mut self, frontmatter: &ast::Frontmatter) {
        for line in &frontmatter.module_keys {
            let report = Report::syntax(*line, "the frontmatter of edition 0.23 has no `use` and no `export`");
            self.report(
                report.help("import with `use<module:name> => $name`; a module gives the value of its last statement"),
            );
        }
    }
}
