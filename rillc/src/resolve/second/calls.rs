//! Calls by a bare name, which a pipe gives their first argument.

use rill_runtime::__private::atoms;
use rill_runtime::{Code, Type};

use super::{Role, intrinsic, strict};
use crate::builtins;
use crate::builtins::Absent;
use crate::diagnostic::{Report, listed};
use crate::graph::descend;
use crate::hir::{Arguments, Callee, Expr, Kind, Strict, TypeExpr};
use crate::resolve::Resolver;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Collection, Element, Form};

#[derive(Clone, Copy)]
pub(super) enum Argument<'a> {
    /// `$`, which is the value of this span.
    Piped(Span),
    Written(&'a ast::Expr),
}

/// Whether an `argument` says where `$` goes.
fn names_pipe(argument: &ast::Expr) -> bool {
    match &argument.kind {
        ast::Kind::Pipe => true,
        ast::Kind::Block(_) => false,
        ast::Kind::Second(form) if matches!(**form, Form::Closure { .. } | Form::Target(_)) => false,
        _ => descend(|| argument.children().into_iter().any(names_pipe)),
    }
}

/// The `written` arguments, after the value piped `from` a place unless they name it and are enough.
pub(super) fn with_pipe(written: &[ast::Expr], from: Option<Span>, required: usize) -> Vec<Argument<'_>> {
    let from = from.filter(|_| written.len() < required || !written.iter().any(names_pipe));
    from.map(Argument::Piped).into_iter().chain(written.iter().map(Argument::Written)).collect()
}

impl Resolver<'_, '_> {
    pub(super) fn argument(&mut self, argument: Argument<'_>) -> Expr {
        match argument {
            Argument::Piped(from) => self.pipe(from),
            Argument::Written(written) => self.expr(written),
        }
    }

    /// A `name` that is written `at` a place, with any arguments.
    pub(super) fn bare_call(
        &mut self,
        name: &str,
        at: Span,
        written: Option<&[ast::Expr]>,
        role: Role,
        span: Span,
    ) -> Expr {
        let from = if let Role::Target(from) = role { Some(from) } else { None };
        let is_hosts = self.program.interface.function(name).is_some();
        if let Some(template) = Type::named_later(name).filter(|_| written.is_none() && !is_hosts) {
            let ty = Expr::new(Kind::Type(TypeExpr { template, holes: Vec::new() }), span);
            return from.into_iter().fold(ty, |ty, from| intrinsic("a conversion", [self.pipe(from), ty], span));
        }
        let arguments = written.unwrap_or_default();
        if let Some(operator) = super::OPERATORS.into_iter().find(|operator| *operator == name && !is_hosts) {
            let from = from.or(arguments.is_empty().then_some(at));
            return self.sequence(span, |this| this.operator(operator, arguments, from, span));
        }
        let Some(callee) = self.function(name) else {
            return self.halting(self.no_function(name, at, written.is_none()));
        };
        self.note_call(callee, name, at);
        if matches!(arguments.last(), Some(ast::Expr { kind: ast::Kind::Spread(_), .. })) {
            return self.spread_call(callee, arguments, at, span);
        }
        let interface = &self.program.interface;
        let (takes_any, required) = match callee {
            Callee::Builtin(builtin) | Callee::Mounted(builtin, _) => {
                (!builtin.row().parameters.is_empty(), builtin.row().required())
            }
            Callee::Host(index) => {
                let parameters = &interface.functions[index].parameters;
                (!parameters.is_empty(), parameters.iter().filter(|own| own.field().is_required()).count())
            }
        };
        // What `sleep` is piped is only passed on.
        let takes_any =
            takes_any && !(callee.as_builtin().is_some() && callee.passes_pipe_on(interface) && !arguments.is_empty());
        let offers_pipe = from.is_none() && arguments.is_empty() && callee.place_for_pipe(0, interface).is_some();
        let pipe = (offers_pipe || callee.passes_pipe_on(interface)).then(|| self.mention_pipe()).flatten();
        let given = with_pipe(arguments, from.filter(|_| takes_any), required)
            .into_iter()
            .map(|own| self.argument(own))
            .collect();
        Expr::new(Kind::Call(callee, Arguments { given, pipe, offers_pipe }), span)
    }

    fn spread_call(&mut self, callee: Callee, written: &[ast::Expr], at: Span, span: Span) -> Expr {
        if let Some(builtin) = callee.as_builtin()
            && let [ast::Expr { kind: ast::Kind::Spread(spread), .. }] = written
            && let Some(Form::Collection(None | Some(Collection::Dict), elements)) = spread.as_form()
            && let Some(call) = self.call_by_names(callee, builtin.parameters, elements, span)
        {
            return call;
        }
        let (arguments, spread) = self.closure_arguments(written);
        strict(Expr::new(Kind::Function(callee), at), Strict::Invoke(arguments, spread), span)
    }

    /// `name(...dict[key: value])`, if each key is one of its `parameters` and the others have defaults.
    fn call_by_names<'e>(
        &mut self,
        callee: Callee,
        parameters: &[builtins::Parameter],
        elements: &'e [Element],
        span: Span,
    ) -> Option<Expr> {
        let default = |parameter: &builtins::Parameter| match parameter.absent {
            Absent::Text(text) => Some(Expr::constant(text, span)),
            Absent::Number(number) => Some(Expr::constant(number, span)),
            _ => None,
        };
        let place = |element: &'e Element| match element {
            Element::Named(key, value) => Some((parameters.iter().position(|own| key.name == own.name)?, value)),
            _ => None,
        };
        let mut given: Vec<Expr> = parameters.iter().map(default).collect::<Option<_>>()?;
        for element in elements {
            if let (Element::Named(key, _), None) = (element, place(element)) {
                let names: Vec<String> = parameters.iter().map(|own| format!("`{}`", own.name)).collect();
                let report = Report::type_error(key.span, format!("there is no parameter `{}`", key.name));
                return Some(
                    self.halting(
                        report.caught_as(atoms::UNCAUGHT).help(format!("there are {}", listed(&names, "and"))),
                    ),
                );
            }
        }
        let placed: Vec<(usize, &ast::Expr)> = elements.iter().map(place).collect::<Option<_>>()?;
        Some(self.sequence(span, |this| {
            for (position, written) in placed {
                let value = this.child(written);
                given[position] = Expr::read(this.bind(value), written.span);
            }
            Expr::new(Kind::Call(callee, Arguments { given, pipe: None, offers_pipe: false }), span)
        }))
    }

    fn no_function(&self, name: &str, at: Span, is_bare: bool) -> Report {
        let report = Report::error(Code::UndefinedFunction, at, format!("there is no function `{name}`"));
        match name {
            "each" => report.fix("a loop over items is called `seq`", at, "seq"),
            "map" => report.fix("a concurrent loop over items is called `fan`", at, "fan"),
            "reduce" => report.fix("in rill it is called `fold`", at, "fold"),
            "type" => report.help("`$value.^type.name` is the name of a value's type"),
            _ if Type::named_later(name).is_some() => {
                report.help(format!("a pipe into a type converts: `$value -> {name}`"))
            }
            _ => self.unknown_function(name, at, is_bare),
        }
    }
}
