//! Paths, and calls of named functions.

use rill_runtime::{Code, Type};

use super::types::TYPE_NAMES;
use super::{Resolver, declared};
use crate::diagnostic::{Report, Severity};
use crate::hir::{Arguments, BuiltinId, Callee, Expr, Kind, Operator, Step, StepKind, TypeExpr};
use crate::resolve::second;
use crate::source::Span;
use crate::syntax::ast::{self, Key};
use crate::{Edition, builtins, syntax};

impl Resolver<'_, '_> {
    pub(super) fn function(&self, name: &str) -> Option<Callee> {
        let builtin = || self.builtin_functions().find(|builtin| builtin.row().name == name);
        self.program.interface.function(name).map(Callee::Host).or_else(|| builtin().map(Callee::Builtin))
    }

    fn builtin_functions(&self) -> Box<dyn Iterator<Item = BuiltinId>> {
        match self.here.edition {
            Edition::First => Box::new(builtins::functions()),
            Edition::Second => Box::new(builtins::later_functions()),
        }
    }

    /// A bare `name`, or a call of it. `piped` is where `$` comes from, if this is a pipe target.
    pub(super) fn named(
        &mut self,
        name: &str,
        at: Span,
        arguments: &[ast::Expr],
        piped: Option<Span>,
        span: Span,
    ) -> Expr {
        let mut given = self.exprs(arguments);
        if let Some(callee) = self.function(name) {
            if let (Some(span), [ast::Expr { kind: ast::Kind::Dict(_), .. }]) = (piped, arguments)
                && callee.takes_options_second()
            {
                given.insert(0, self.expr(&ast::Expr { kind: ast::Kind::Pipe, span }));
            }
            self.note_call(callee, name, at);
            let is_pipe = |argument: &ast::Expr| matches!(argument.kind, ast::Kind::Pipe);
            let may_take_pipe =
                given.is_empty() || (piped.is_some() && !(callee.is_ambiguous() && arguments.iter().any(is_pipe)));
            let takes_pipe = may_take_pipe && callee.place_for_pipe(given.len(), &self.program.interface).is_some();
            let pipe =
                (takes_pipe || callee.passes_pipe_on(&self.program.interface)).then(|| self.mention_pipe()).flatten();
            return Expr::new(Kind::Call(callee, Arguments { given, pipe, offers_pipe: takes_pipe }), span);
        }
        match Type::named(name).filter(|_| at == span) {
            Some(template) => Expr::new(Kind::Type(TypeExpr { template, holes: Vec::new() }), span),
            None => {
                let report = self.unknown_function(name, at, at == span);
                self.invalid(report)
            }
        }
    }

    pub(super) fn note_call(&mut self, callee: Callee, name: &str, at: Span) {
        if let Some((namespace, member)) = name.rsplit_once("::").filter(|_| self.rules.is_strict) {
            let report =
                Report::error(Code::UndefinedFunction, at, format!("strict mode does not call `{name}` by its path"));
            self.report(report.fix(
                "import its namespace",
                at,
                format!("use<ext:{}>.{member}", namespace.replace("::", ".")),
            ));
        }
        let is_stop =
            matches!(callee, Callee::Builtin(builtin) if matches!(builtin.row().meaning, builtins::Meaning::Stop));
        self.program.stops_inside |= is_stop && (self.scopes.is_in_closure() || self.linker.is_in_module());
    }

    pub(super) fn unknown_function(&self, name: &str, span: Span, is_bare: bool) -> Report {
        let report = Report::error(Code::UndefinedFunction, span, format!("there is no function `{name}`"));
        if self.visible_names().any(|visible| visible == name) {
            return report.fix(format!("`${name}` is a variable, which is written with `$`"), span.at_start(), "$");
        }
        if builtins::method(name).is_some() {
            return report.help(format!("`.{name}` is a method: `value -> .{name}` or `$value.{name}`"));
        }
        let modules = builtins::module_names().filter(|module| builtins::member(module, name).is_some());
        let call = if is_bare { "()" } else { "" };
        let report = modules.fold(report, |report, module| {
            report.fix(format!("`{name}` is in `core:{module}`"), span, format!("use<core:{module}>.{name}{call}"))
        });
        let report = match name {
            _ if report.has_help() => report,
            _ if let Some(help) = syntax::keyword_help(name) => report.help(help),
            "seq" | "acc" => report.help("a loop over items is written `$items -> each { … }`"),
            "fan" => report.help("a concurrent loop over items is written `$items -> map { … }`"),
            "print" | "println" | "echo" | "puts" => report.fix("to print a value, use `log`", span, "log"),
            "null" | "nil" | "None" | "undefined" => report.help("rill has no null; what is missing reads as `\"\"`"),
            "True" | "False" => report.suggest(span, "", name, ["true", "false"]),
            _ => report.suggest(
                span,
                "",
                name,
                self.program
                    .interface
                    .functions
                    .iter()
                    .map(|function| function.name.as_str())
                    .chain(self.builtin_functions().map(|builtin| builtin.row().name))
                    .chain(second::OPERATORS.into_iter().filter(|_| self.here.edition == Edition::Second))
                    .chain(TYPE_NAMES),
            ),
        };
        match (report.has_help(), is_bare) {
            (false, true) => report.help(format!("a variable is written `${name}`, and a string `\"{name}\"`")),
            _ => report,
        }
    }

    pub(super) fn path(
        &mut self,
        subject: Option<&ast::Expr>,
        steps: &[ast::Step],
        piped: Option<Span>,
        span: Span,
    ) -> Expr {
        let (subject, mut steps) = self.path_parts(subject, steps, piped, span);
        if steps.is_empty() {
            return subject;
        }
        steps.shrink_to_fit();
        Expr::new(Kind::Path { subject: Box::new(subject), steps, default: None }, span)
    }

    /// `path ?? default`
    pub(super) fn with_default(&mut self, path: &ast::Expr, default: &ast::Expr, span: Span) -> Expr {
        let (subject, steps): (Option<&ast::Expr>, &[ast::Step]) = match &path.kind {
            ast::Kind::Path(subject, steps) => (subject.as_deref(), steps),
            _ => (Some(path), &[]),
        };
        if let Some(ast::Expr { kind: ast::Kind::Variable(name), span }) = subject
            && self.lookup(name).is_none()
            && self.program.interface.named(name).is_none()
        {
            self.undefined(name, *span, Severity::Warning);
            return self.child(default);
        }
        let (subject, steps) = self.path_parts(subject, steps, None, path.span);
        Expr::new(Kind::Path { subject: Box::new(subject), steps, default: Some(Box::new(self.child(default))) }, span)
    }

    fn path_parts(
        &mut self,
        subject: Option<&ast::Expr>,
        all: &[ast::Step],
        piped: Option<Span>,
        span: Span,
    ) -> (Expr, Vec<Step>) {
        let (resolved, mut rest) = match (subject, all) {
            (
                Some(ast::Expr { kind: ast::Kind::Name(name), span: at }),
                [ast::Step { kind: ast::StepKind::Call(arguments), span }, rest @ ..],
            ) => (self.named(name, *at, arguments, piped, at.to(*span)), rest),
            (Some(subject), _) => (self.expr(subject), all),
            (None, _) => (self.pipe(piped.unwrap_or(span)), all),
        };
        // What is missing in an input that may be absent carries on through the path.
        let (resolved, mut steps): (Expr, Vec<Step>) = match resolved.kind {
            Kind::Path { subject: input, steps, .. }
                if subject.is_some_and(|subject| matches!(subject.kind, ast::Kind::Variable(_))) =>
            {
                (*input, steps)
            }
            _ => (resolved, Vec::new()),
        };
        while let [step, after @ ..] = rest {
            let is_first = rest.len() == all.len();
            // A method of `$` has it as its subject already.
            let is_target = piped.is_some() && subject.is_some();
            rest = after;
            steps.push(match (&step.kind, after.first()) {
                (ast::StepKind::Member(name), Some(ast::Step { kind: ast::StepKind::Call(arguments), span })) => {
                    rest = &after[1..];
                    let arguments = self.arguments(arguments, is_target);
                    Step {
                        kind: StepKind::Method(Key { name: name.clone(), span: step.span }, arguments),
                        span: step.span.to(*span),
                    }
                }
                _ => Step { kind: self.step(step, is_first && subject.is_none(), is_target), span: step.span },
            });
        }
        (resolved, steps)
    }

    fn arguments(&mut self, arguments: &[ast::Expr], is_target: bool) -> Arguments {
        let given: Vec<Expr> = arguments.iter().map(|argument| self.child(argument)).collect();
        let offers_pipe = given.is_empty() || is_target;
        Arguments { pipe: offers_pipe.then(|| self.implied()).flatten(), given, offers_pipe }
    }

    fn step(&mut self, step: &ast::Step, is_leading: bool, is_target: bool) -> StepKind {
        match &step.kind {
            ast::StepKind::Member(name) => StepKind::Member { name: name.clone(), is_leading },
            ast::StepKind::Index(index) => StepKind::Index(self.child(index)),
            ast::StepKind::Computed(key) => {
                let mut keys = self.keys(key);
                if keys.len() == 1 { StepKind::Index(keys.remove(0)) } else { StepKind::FirstOf(keys) }
            }
            ast::StepKind::Call(arguments) => StepKind::Call(self.arguments(arguments, is_target)),
            ast::StepKind::Has(key, ty) => StepKind::Has(self.child(key), ty.as_ref().map(|ty| self.type_expr(ty))),
            ast::StepKind::Reflect(name) if *name == "input" => StepKind::Input,
            ast::StepKind::Reflect(name) => {
                if *name != "output" {
                    let report = Report::error(Code::UndefinedMethod, step.span, format!("there is no `.^{name}`"));
                    self.report(report.help("a closure has `.^input` and `.^output`"));
                }
                StepKind::Output
            }
            ast::StepKind::Assert(ty) => StepKind::Assert(self.type_expr(ty)),
            ast::StepKind::Check(ty) => StepKind::Check(self.type_expr(ty)),
            ast::StepKind::Status(_) | ast::StepKind::IsValid => unreachable!("only the second grammar has these"),
        }
    }

    /// The keys of `.(a || b)`, where a bare name is the key itself; else the one key of `.(…)`.
    pub(super) fn keys(&mut self, key: &ast::Expr) -> Vec<Expr> {
        let ast::Kind::Group(inner) = &key.kind else { return vec![self.in_place(key)] };
        let mut written: Vec<&ast::Expr> = Vec::new();
        let mut rest = inner;
        while let ast::Kind::Binary(Operator::Or, _, left, right) = &rest.kind {
            written.push(right);
            rest = left;
        }
        written.push(rest);
        let resolve = |key: &ast::Expr| match &key.kind {
            ast::Kind::Name(name) => Expr::constant(name.clone(), key.span),
            _ => self.scoped(&declared::of_all([key]), key.span, |this| this.expr(key)),
        };
        written.into_iter().rev().map(resolve).collect()
    }
}
