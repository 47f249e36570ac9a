//! Conditionals, `assert`, and the keywords that take a block: `guard`, `retry`, `timeout` and `pass`.

use rill_runtime::{Code, Str, Value};

use super::operators::condition;
use super::{Role, checked, intrinsic};
use crate::diagnostic::{Report, listed};
use crate::hir::{Expr, Guard, Kind, Loop, Operator, Pipe, Statement, VariableId, Within};
use crate::resolve::{OnBreak, Place, Resolver};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Collection, Construct, Form, Key};

pub(super) type Options = [(Key, ast::Expr)];

pub(super) fn option<'a>(options: &'a Options, name: &str) -> Option<&'a ast::Expr> {
    options.iter().find(|(key, _)| key.name == name).map(|(_, value)| value)
}

fn guard(body: Expr, atoms: Vec<Str>, attempts: Option<VariableId>, span: Span) -> Expr {
    Expr::new(Kind::Guard(Box::new(Guard { body, atoms, attempts })), span)
}

impl Resolver<'_, '_> {
    pub(super) fn choice(
        &mut self,
        written: Option<&ast::Expr>,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        role: Role,
        span: Span,
    ) -> Expr {
        let test = match written {
            Some(written) if let Some(Form::Closure { body, .. }) = written.as_form() => self.invalid(
                Report::syntax(body.span, "a conditional in a closure's body needs parentheses")
                    .label("the closure ends after this")
                    .wrap("group the whole body", "(", body.span.to(span), ")"),
            ),
            Some(written) => self.in_role(written, if let Role::Target(_) = role { role } else { Role::Value }),
            None => self.bare_condition(span),
        };
        let (outcome, is_used) = (test.as_constant().and_then(Value::as_bool), role != Role::Dropped);
        let mut branch = |body: Option<&ast::Expr>, side: bool| {
            let place = Place { is_skipped: self.here.is_skipped || outcome == Some(!side), ..self.here };
            self.at(place, |this| match body {
                Some(body) => {
                    this.check_grouped(body, "a branch");
                    this.body(body, is_used)
                }
                None => this.passed_on(
                    is_used && outcome != Some(true),
                    "a conditional without an else has no value when it is false",
                    span,
                ),
            })
        };
        Expr::conditional(condition(test), branch(Some(then), true), branch(otherwise, false), span)
    }

    /// What runs where it stands, and which `break` and `return` pass through.
    pub(super) fn body(&mut self, body: &ast::Expr, is_used: bool) -> Expr {
        match &body.kind {
            ast::Kind::Block(statements) => self.own_block(statements, is_used, body.span),
            ast::Kind::Path(..) | ast::Kind::Default(..) => self.in_place(body),
            _ => self.child_in_role(body, if is_used { Role::Value } else { Role::Dropped }),
        }
    }

    /// The `$` that a form gives as its value. Without one it fails, if that value `is_used`.
    fn passed_on(&mut self, is_used: bool, lack: &str, span: Span) -> Expr {
        let failure = match self.here.pipe {
            _ if !is_used => return Expr::constant("", span),
            Some(Pipe::Value(_)) => return self.pipe(span),
            Some(Pipe::Holder(_)) => self.pipe(span),
            None => {
                let report =
                    Report::error(Code::UndefinedVariable, span, format!("{lack}, since there is no `$` here"));
                Expr::new(
                    Kind::Fail(Box::new(report.help("end the block with the value that it is to have")), true),
                    span,
                )
            }
        };
        Expr::new(Kind::Excused(Box::new(failure)), span)
    }

    pub(super) fn assertion(
        &mut self,
        written: &ast::Expr,
        message: Option<&ast::Expr>,
        role: Role,
        span: Span,
    ) -> Expr {
        let test = condition(self.child(written));
        let message = message.map_or(Expr::constant("", span), |message| self.child(message));
        let value = self.passed_on(role != Role::Dropped, "an `assert` that holds has no value", span);
        Expr::conditional(test, value, intrinsic("assert", [message], span), span)
    }

    pub(super) fn check_options(&mut self, options: &Options, known: &[&str]) {
        for (position, (key, _)) in options.iter().enumerate() {
            if !known.contains(&key.name.as_str()) {
                let all: Vec<String> = known.iter().map(|name| format!("`{name}`")).collect();
                self.report(
                    Report::syntax(key.span, format!("there is no option `{}`", key.name))
                        .help(format!("here there can be {}", listed(&all, "and"))),
                );
            } else if option(&options[..position.min(known.len())], &key.name).is_some() {
                self.report(Report::syntax(key.span, format!("the option `{}` is given twice", key.name)));
            }
        }
    }

    pub(super) fn limit_option(&mut self, limit: &ast::Expr) -> f64 {
        match limit.kind {
            ast::Kind::Number(count) if count >= 1.0 && count.fract() == 0.0 => return count,
            _ => self.report(Report::syntax(limit.span, "a limit is a whole number of at least 1, written out")),
        }
        1.0
    }

    /// Those of the option `on`.
    fn atoms(&mut self, options: &Options) -> Vec<Str> {
        let Some(on) = option(options, "on") else { return Vec::new() };
        let items = if let Some(Form::Collection(None | Some(Collection::List), _)) = on.as_form() {
            on.children()
        } else {
            vec![on]
        };
        let name =
            |item: &ast::Expr| if let Some(Form::Atom(name)) = item.as_form() { Some(name.clone()) } else { None };
        let names: Option<Vec<Str>> = items.into_iter().map(name).collect();
        names.filter(|names| !names.is_empty()).unwrap_or_else(|| {
            self.report(
                Report::syntax(on.span, "expected an atom, or a list of atoms")
                    .help("such as `on: list[#TIMEOUT, #RATE_LIMIT]`"),
            );
            Vec::new()
        })
    }

    pub(super) fn construct(
        &mut self,
        keyword: Construct,
        options: &Options,
        body: &ast::Expr,
        role: Role,
        span: Span,
    ) -> Expr {
        let is_used = role != Role::Dropped;
        self.sequence(span, |this| match keyword {
            Construct::Guard => {
                this.check_options(options, &["on"]);
                guard(this.body(body, is_used), this.atoms(options), None, span)
            }
            Construct::Retry => this.retry(options, body, is_used, span),
            Construct::Timeout => this.timeout(options, body, is_used, span),
            Construct::Pass => this.aside(options, body, is_used, span),
        })
    }

    fn retry(&mut self, options: &Options, body: &ast::Expr, is_used: bool, span: Span) -> Expr {
        self.check_options(options, &["limit", "on"]);
        let Some(limit) = option(options, "limit").map(|limit| self.limit_option(limit)) else {
            return self
                .invalid(Report::syntax(span, "`retry` needs a limit").help("it is written `retry<limit: 3> { … }`"));
        };
        let (label, attempts, result) = (self.new_label(), self.temporary(span), self.temporary(span));
        let body =
            self.at(Place { on_break: OnBreak::Forbidden("retry"), ..self.here }, |this| this.body(body, is_used));
        let attempt = Statement::Let(result, guard(body, self.atoms(options), Some(attempts), span));
        let with = |operator: Operator, left: Expr, right: Expr| {
            Expr::new(Kind::Binary(operator, span, Box::new(left), Box::new(right)), span)
        };
        let (read, number) =
            (|variable: VariableId| Expr::read(variable, span), |number: f64| Expr::constant(number, span));
        let goes_on = with(
            Operator::And,
            intrinsic(".!", [read(result)], span),
            with(Operator::Less, read(attempts), number(limit)),
        );
        let end = Expr::new(Kind::Exit(label, Box::new(read(result))), span);
        let body = Expr::conditional(goes_on, with(Operator::Add, read(attempts), number(1.0)), end, span)
            .after(vec![attempt]);
        let condition = Expr::constant(true, span);
        let repeated = Loop {
            label,
            pipe: attempts,
            start: number(1.0),
            condition,
            body,
            tests_first: true,
            limit: number(limit + 1.0),
        };
        Expr::new(Kind::Loop(Box::new(repeated)), span)
    }

    fn timeout(&mut self, options: &Options, body: &ast::Expr, is_used: bool, span: Span) -> Expr {
        self.check_options(options, &["total", "idle"]);
        let [(key, length)] = options else {
            return self.invalid(
                Report::syntax(span, "a `timeout` has either `total` or `idle`").help("one can be inside the other"),
            );
        };
        let length = checked("timeout", self.child(length));
        let length = self.bind(length);
        let started = self.bind(checked("the start of a timeout", Expr::read(length, span)));
        Expr::new(
            Kind::Within(Box::new(Within {
                body: self.body(body, is_used),
                started,
                length,
                is_idle: key.name == "idle",
            })),
            span,
        )
    }

    /// `pass { … }`, whose body runs for its effects alone.
    fn aside(&mut self, options: &Options, body: &ast::Expr, is_used: bool, span: Span) -> Expr {
        self.check_options(options, &["on_error", "async"]);
        let mut effect = self.body(body, false);
        if let Some(value) = option(options, "async").filter(|value| !matches!(value.kind, ast::Kind::Bool(_))) {
            self.report(Report::syntax(value.span, "`async` is `true` or `false`"));
        }
        match option(options, "on_error") {
            Some(value) if matches!(value.as_form(), Some(Form::Atom(name)) if *name == "IGNORE") => {
                effect = guard(effect, Vec::new(), None, span)
            }
            Some(value) => self.report(
                Report::syntax(value.span, "`on_error` can only be `#IGNORE`")
                    .help("`guard<on: …>` catches only some failures"),
            ),
            None => {}
        }
        self.bind(effect);
        self.passed_on(is_used, "`pass` has no value", span)
    }
}
