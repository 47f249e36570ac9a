//! Paths, and calls of closures.

use rill_runtime::{Code, Value};

use super::{Role, checked, intrinsic};
use crate::diagnostic::Report;
use crate::hir::{Arguments, Expr, Kind, Pipe, Statement, Step, StepKind, Strict};
use crate::resolve::Resolver;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Form, Key};

const STATUS_FIELDS: [(&str, &str); 6] = [
    ("", ".!"),
    ("code", ".!code"),
    ("message", ".!message"),
    ("provider", ".!provider"),
    ("kind", ".!kind"),
    ("trace", ".!trace"),
];

/// A `path` with one more step. What is missing carries on through the steps of one path.
fn extended(mut path: Expr, kind: StepKind, span: Span) -> Expr {
    let Kind::Path { steps, default: None, .. } = &mut path.kind else { return path.then(kind, span) };
    steps.push(Step { kind, span });
    Expr { span: Span::new(path.span.start.min(span.start), path.span.end.max(span.end)), ..path }
}

fn is_read(step: &ast::Step) -> bool {
    matches!(step.kind, ast::StepKind::Member(_) | ast::StepKind::Index(_) | ast::StepKind::Computed(_))
}

fn is_collection(mut expr: &ast::Expr) -> bool {
    while let ast::Kind::Group(inner) = &expr.kind {
        expr = inner;
    }
    matches!(expr.as_form(), Some(Form::Collection(..)))
}

fn is_spread(argument: &ast::Expr) -> bool {
    matches!(argument.kind, ast::Kind::Spread(_))
}

impl Resolver<'_, '_> {
    pub(super) fn strict_path(
        &mut self,
        subject: Option<&ast::Expr>,
        all: &[ast::Step],
        role: Role,
        span: Span,
    ) -> Expr {
        let kind = subject.map(|subject| &subject.kind);
        let is_named = matches!(kind, Some(ast::Kind::Variable(_) | ast::Kind::Use(_) | ast::Kind::UseComputed(_)));
        let (mut path, mut rest) = match (subject, all) {
            (
                Some(ast::Expr { kind: ast::Kind::Name(name), span: at }),
                [ast::Step { kind: ast::StepKind::Call(arguments), span }, rest @ ..],
            ) => (self.bare_call(name, *at, Some(arguments), role, at.to(*span)), rest),
            (Some(subject), _) if is_named || role == Role::Dropped => (self.expr(subject), all),
            (Some(subject), _) => (self.in_role(subject, role), all),
            (None, _) => (self.pipe(if let Role::Target(from) = role { from } else { span }), all),
        };
        let is_of_variable = is_named || matches!(kind, Some(ast::Kind::Pipe));
        while let [step, after @ ..] = rest {
            rest = after;
            path = match (&step.kind, after.first().map(|next| (&next.kind, next.span))) {
                (ast::StepKind::Member(name), Some((ast::StepKind::Call(arguments), call)))
                    if !arguments.iter().any(is_spread) =>
                {
                    rest = &after[1..];
                    let (name, arguments) =
                        (Key { name: name.clone(), span: step.span }, Some(self.closure_arguments(arguments).0));
                    extended(
                        path,
                        StepKind::Strict(Strict::Property { name, arguments, is_of_variable }),
                        step.span.to(call),
                    )
                }
                _ => self.strict_step(path, step, is_of_variable),
            };
        }
        let Some(last) = all.last() else { return path };
        let is_literal = subject.is_none_or(is_collection);
        match role {
            Role::Target(from)
                if is_named
                    && all.iter().all(is_read)
                    && let Some(Pipe::Value(piped)) = self.here.pipe =>
            {
                extended(path, StepKind::Strict(Strict::Offer(Some(self.read(piped, from)))), last.span)
            }
            // Only a variable's field can be read without calling the closure that it is.
            _ if is_literal && matches!(last.kind, ast::StepKind::Member(_)) => {
                extended(path, StepKind::Strict(Strict::Offer(None)), last.span)
            }
            _ => path,
        }
    }

    fn strict_step(&mut self, path: Expr, step: &ast::Step, is_of_variable: bool) -> Expr {
        let (span, whole) = (step.span, path.span.to(step.span));
        let strict = match &step.kind {
            ast::StepKind::Member(name) => {
                Strict::Property { name: Key { name: name.clone(), span }, arguments: None, is_of_variable }
            }
            ast::StepKind::Index(key) => Strict::Entry(self.child(key)),
            ast::StepKind::Computed(key) => match <[Expr; 1]>::try_from(self.keys(key)) {
                Ok([key]) => Strict::Entry(key),
                Err(keys) => Strict::FirstOf(keys),
            },
            ast::StepKind::Call(arguments) => {
                let (arguments, spread) = self.closure_arguments(arguments);
                Strict::Invoke(arguments, spread)
            }
            ast::StepKind::Has(key, ty) => {
                let key = self.in_place(key);
                let key = if matches!(key.as_constant(), Some(Value::String(_))) {
                    key
                } else {
                    checked("a test for a key", key)
                };
                Strict::Holds(key, ty.as_ref().map(|ty| self.checking_type(ty)))
            }
            ast::StepKind::Reflect(name) if *name == "type" => return intrinsic(".^type", [path], whole),
            ast::StepKind::Reflect(name) => Strict::Annotation(name.clone()),
            ast::StepKind::Assert(ty) => return extended(path, StepKind::Assert(self.checking_type(ty)), span),
            ast::StepKind::Check(ty) => return extended(path, StepKind::Check(self.checking_type(ty)), span),
            ast::StepKind::IsValid => return Expr::new(Kind::Not(Box::new(intrinsic(".!", [path], whole))), whole),
            ast::StepKind::Status(name) => return self.status(path, name, span),
        };
        extended(path, StepKind::Strict(strict), span)
    }

    fn status(&mut self, value: Expr, name: &str, span: Span) -> Expr {
        let whole = value.span.to(span);
        if let Some((_, own)) = STATUS_FIELDS.iter().find(|(field, _)| *field == name) {
            return intrinsic(own, [value], whole);
        }
        let report =
            Report::slip(Code::WrongShape, span, format!("a failure has no `{name}`, so this is always `\"\"`"));
        self.report(report.help("it has `.!code`, `.!message`, `.!provider`, `.!kind` and `.!trace`"));
        Expr::constant("", whole).after(vec![Statement::Let(self.temporary(span), value)])
    }

    /// Those of a closure, which takes `$` only if it is given nothing else, and the last if it is spread.
    pub(super) fn closure_arguments(&mut self, written: &[ast::Expr]) -> (Arguments, Option<Expr>) {
        let (plain, spread): (&[ast::Expr], Option<&ast::Expr>) = match written {
            [plain @ .., ast::Expr { kind: ast::Kind::Spread(spread), .. }] => (plain, Some(spread)),
            _ => (written, None),
        };
        let given: Vec<Expr> = plain.iter().map(|argument| self.child(argument)).collect();
        let offers_pipe = written.is_empty();
        (
            Arguments { given, pipe: offers_pipe.then(|| self.implied()).flatten(), offers_pipe },
            spread.map(|spread| self.child(spread)),
        )
    }
}
