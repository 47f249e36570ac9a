//! `value ?? default`, which replaces what is vacant and any miss to its left.
//!
//! A miss is an error, and making one is slow. So only those inside a call are caught: the others jump.

use rill_runtime::__private::atoms;
use rill_runtime::__private::strict::RESERVED;
use rill_runtime::{Code, Str, Value};

use super::{Role, intrinsic};
use crate::builtins;
use crate::diagnostic::Report;
use crate::graph::descend;
use crate::hir::{Expr, Guard, Kind, LabelId, Statement, Step, StepKind, Strict};
use crate::resolve::{Resolver, declared};
use crate::source::Span;
use crate::syntax::ast;

/// Where an expression can miss.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Misses {
    Nowhere,
    InPaths,
    InCalls,
}

fn looks_up(step: &Step) -> bool {
    match &step.kind {
        StepKind::Strict(Strict::Property { name, .. }) => !RESERVED.contains(&name.name.as_str()),
        StepKind::Strict(
            Strict::Entry(_)
            | Strict::FirstOf(_)
            | Strict::Annotation(_)
            | Strict::Dispatch(_)
            | Strict::Route(_)
            | Strict::Miss(_),
        ) => true,
        _ => false,
    }
}

fn calls(step: &Step) -> bool {
    match &step.kind {
        StepKind::Strict(Strict::Property { name, arguments: Some(_), .. }) => {
            builtins::strict_methods().iter().all(|method| name.name != method.name)
        }
        kind => matches!(kind, StepKind::Strict(Strict::Invoke(..))),
    }
}

/// The steps of `expr` itself count only if it `is_inner`.
fn misses(expr: &Expr, is_inner: bool) -> Misses {
    let own = match &expr.kind {
        Kind::Guard(guard) if guard.atoms.is_empty() => return Misses::Nowhere,
        Kind::Iterate(_) | Kind::Guard(_) | Kind::Field(..) => return Misses::InCalls,
        Kind::Path { steps, default: None, .. } if steps.iter().any(calls) => return Misses::InCalls,
        Kind::Path { steps, default: None, .. } if is_inner && steps.iter().any(looks_up) => Misses::InPaths,
        _ => Misses::Nowhere,
    };
    descend(|| expr.children().into_iter().map(|child| misses(child, true)).fold(own, Misses::max))
}

fn leaving(label: LabelId, span: Span) -> Expr {
    Expr::new(Kind::Exit(label, Box::new(Expr::constant(true, span))), span)
}

/// Makes the paths in `expr` leave a `label` where they miss.
fn divert(expr: &mut Expr, label: LabelId) {
    if matches!(expr.kind, Kind::Guard(_)) {
        return;
    }
    descend(|| expr.children_mut().into_iter().for_each(|child| divert(child, label)));
    if let Kind::Path { steps, default: default @ None, .. } = &mut expr.kind
        && steps.iter().any(looks_up)
    {
        *default = Some(Box::new(leaving(label, expr.span)));
    }
}

fn filled(value: Expr, default: Expr, span: Span) -> Expr {
    let is_empty = |own: &&Value| matches!(own, Value::String(_) | Value::List(_) | Value::Dict(_)) && !own.is_truthy();
    let step =
        Step { kind: StepKind::Strict(Strict::Filled(default.as_constant().filter(is_empty).map(Value::kind))), span };
    let (subject, mut steps) = match value.kind {
        Kind::Path { subject, steps, default: None } => (subject, steps),
        _ => (Box::new(value), Vec::new()),
    };
    steps.push(step);
    Expr::new(Kind::Path { subject, steps, default: Some(Box::new(default)) }, span)
}

fn guarded(body: Expr, atoms: &[&'static str]) -> Expr {
    let span = body.span;
    Expr::new(
        Kind::Guard(Box::new(Guard {
            body,
            atoms: atoms.iter().copied().map(Str::from_static).collect(),
            attempts: None,
        })),
        span,
    )
}

impl Resolver<'_, '_> {
    pub(super) fn or_default(&mut self, value: &ast::Expr, default: &ast::Expr, role: Role, span: Span) -> Expr {
        let role = if role == Role::Dropped { Role::Value } else { role };
        let value = match &value.kind {
            // No bool is vacant, so `$x.? ?? default` asks nothing but what `??` does.
            ast::Kind::Path(subject, steps)
                if let [steps @ .., ast::Step { kind: ast::StepKind::IsValid, .. }] = &steps[..] =>
            {
                self.scoped(&declared::of_all([value]), span, |this| {
                    this.strict_path(subject.as_deref(), steps, role, value.span)
                })
            }
            _ => self.child_in_role(value, role),
        };
        match (&default.kind, declared::final_captures(default)) {
            (ast::Kind::Chain(head, links), captures @ [_, ..]) => self.sequence(span, |this| {
                let links = &links[..links.len() - captures.len()];
                let default =
                    this.scoped(&declared::of_all([&**head].into_iter().chain(links)), default.span, |this| {
                        let head = this.in_role(head, Role::Body);
                        this.links(head, links)
                    });
                this.captured_default(value, default, captures, span)
            }),
            _ => {
                let default = self.in_place(default);
                self.defaulted(value, default, span)
            }
        }
    }

    fn defaulted(&mut self, mut value: Expr, default: Expr, span: Span) -> Expr {
        match misses(&value, false) {
            Misses::Nowhere => filled(value, default, span),
            Misses::InCalls => {
                filled(guarded(value, &[atoms::NO_METHOD, atoms::NO_ANNOTATION, atoms::NO_KEY]), default, span)
            }
            Misses::InPaths => {
                let (found, missed) = (self.new_label(), self.new_label());
                value.children_mut().into_iter().for_each(|child| divert(child, missed));
                let attempt = Expr::new(Kind::Exit(found, Box::new(filled(value, leaving(missed, span), span))), span);
                let attempt =
                    Statement::Let(self.temporary(span), Expr::new(Kind::Labeled(missed, Box::new(attempt)), span));
                Expr::new(Kind::Labeled(found, Box::new(default.after(vec![attempt]))), span)
            }
        }
    }

    /// `value ?? default => $name`, where the captures are a part of the default. If that is not used, they are invalid.
    fn captured_default(&mut self, value: Expr, default: Expr, captures: &[ast::Expr], span: Span) -> Expr {
        let (whole, at) = (Span::new(span.start, default.span.end.max(span.start)), captures[0].span);
        let report = Report::slip(Code::WrongShape, at, "this captures only the default, and only if that is used");
        self.report(report.wrap("group what it is to capture", "(", whole, ")"));
        let report = Report::error(
            Code::UndefinedVariable,
            at,
            "this was not captured, since the default before it was not used",
        );
        let unset = || guarded(Expr::new(Kind::Fail(Box::new(report.clone()), false), at), &[]);
        let found = self.defaulted(value, unset(), span);
        let found = self.bind(found);
        let is_used = || intrinsic(".!", [Expr::read(found, span)], span);
        let result = self.bind(Expr::conditional(is_used(), default, Expr::read(found, span), span));
        self.links(Expr::conditional(is_used(), Expr::read(result, span), unset(), span), captures);
        Expr::read(result, span)
    }
}
