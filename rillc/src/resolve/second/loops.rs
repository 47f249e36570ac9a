//! `while`, and the functions that take a body or the items of any source. A literal body is a part of the loop.

use rill_runtime::__private::atoms;
use rill_runtime::Value;

use super::calls::{Argument, with_pipe};
use super::closures::Literal;
use super::constructs::{Options, option};
use super::operators::condition;
use super::{checked, intrinsic, strict};
use crate::diagnostic::{Report, counted};
use crate::hir::{
    Arguments, Draw, Expr, Iterate, Iteration, Kind, LabelId, Loop, Operator, Pipe, StepKind, Strict, VariableId,
};
use crate::resolve::{OnBreak, Place, Resolver};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Collection, Element, Form};

pub(in crate::resolve) const OPERATORS: [&str; 14] = [
    "seq",
    "fan",
    "filter",
    "acc",
    "fold",
    "sort",
    "chain",
    "start_when",
    "stop_when",
    "take",
    "skip",
    "cycle",
    "batch",
    "window",
];

/// The arguments of an `operator` after its source, and how many of them it needs.
fn usage(operator: &str) -> (&'static [&'static str], usize) {
    match operator {
        "fan" | "filter" => (&["{ … }", "options"], 1),
        "acc" | "fold" => (&["start", "{ … }"], 2),
        "sort" => (&["{ … }"], 0),
        "chain" => (&["closures"], 1),
        "take" | "skip" => (&["count"], 1),
        "cycle" => (&[], 0),
        "batch" => (&["size", "options"], 1),
        "window" => (&["size", "step"], 1),
        _ => (&["{ … }"], 1),
    }
}

/// What gives a loop its result for each item.
enum Body<'a> {
    Literal(Literal<'a>),
    Closure(VariableId, Span),
}

impl Resolver<'_, '_> {
    pub(super) fn while_loop(
        &mut self,
        test: &ast::Expr,
        options: &Options,
        body: &ast::Expr,
        tests_first: bool,
        span: Span,
    ) -> Expr {
        self.check_options(options, &["limit"]);
        let start = match self.mention_pipe() {
            Some(Pipe::Value(variable) | Pipe::Holder(variable)) => Expr::read(variable, span),
            None => Expr::constant("", span),
        };
        let limit = match option(options, "limit") {
            Some(limit) => Expr::constant(self.limit_option(limit), span),
            None => self.limit(span),
        };
        let (label, pipe) = (self.new_label(), self.temporary(span));
        let place = Place { pipe: Some(Pipe::Value(pipe)), on_break: OnBreak::Loop(label), ..self.here };
        let (condition, body) = self.at(place, |this| (condition(this.child(test)), this.body(body, true)));
        Expr::new(Kind::Loop(Box::new(Loop { label, pipe, start, condition, body, tests_first, limit })), span)
    }

    /// The `operator` with some `written` arguments, and any value piped `from` a place.
    pub(super) fn operator(
        &mut self,
        operator: &'static str,
        written: &[ast::Expr],
        from: Option<Span>,
        span: Span,
    ) -> Expr {
        let (names, required) = usage(operator);
        let arguments = with_pipe(written, from, required + 1);
        if !(required + 1..=names.len() + 1).contains(&arguments.len()) {
            let report =
                Report::type_error(span, format!("`{operator}` is given {}", counted(arguments.len(), "argument")));
            return self.halting(
                report
                    .help(format!("it is written `$value -> {operator}({})`", names.join(", ")))
                    .caught_as(atoms::UNCAUGHT),
            );
        }
        let source = self.argument(arguments[0]);
        let source = self.kept(source);
        let rest = &arguments[1..];
        let optional = |this: &mut Self, default: Value| {
            rest.get(1).map_or(Expr::constant(default, span), |own| this.argument(*own))
        };
        match operator {
            "seq" | "fan" | "filter" | "acc" | "fold" => self.looping(operator, source, rest, span),
            "sort" => self.sort(source, rest.first().copied(), span),
            "chain" => self.stages_of(source, rest[0], span),
            "start_when" | "stop_when" => self.gate(operator, source, rest[0], span),
            "take" => intrinsic("take", [source, self.argument(rest[0]), self.limit(span)], span),
            "skip" => intrinsic("skip", [self.listed(source), self.argument(rest[0])], span),
            "batch" => intrinsic(
                "batch",
                [self.listed(source), self.argument(rest[0]), optional(self, Value::default())],
                span,
            ),
            "window" => intrinsic(
                "window",
                [self.listed(source), self.argument(rest[0]), optional(self, f64::NAN.into())],
                span,
            ),
            _ => intrinsic("cycle", [self.listed(source)], span),
        }
    }

    /// Evaluates a `value` here, and gives what reads it.
    fn kept(&mut self, value: Expr) -> Expr {
        let span = value.span;
        Expr::read(self.bind(value), span)
    }

    fn listed(&mut self, source: Expr) -> Expr {
        let span = source.span;
        intrinsic("the items", [source, self.limit(span)], span)
    }

    fn loop_body<'e>(&mut self, argument: Argument<'e>) -> Body<'e> {
        if let Argument::Written(written) = argument
            && let Some(literal) = Literal::of(written)
        {
            return Body::Literal(literal);
        }
        let closure = checked("the body of an operator", self.argument(argument));
        let span = closure.span;
        Body::Closure(self.bind(closure), span)
    }

    /// What a `body` gives for an `item`.
    fn turn(&mut self, body: &Body<'_>, item: VariableId, accumulator: Option<VariableId>, on_break: OnBreak) -> Expr {
        let arguments =
            |span: Span| Vec::from_iter([item].into_iter().chain(accumulator).map(|own| Expr::read(own, span)));
        match *body {
            Body::Literal(ref literal) => {
                let place = Place { pipe: Some(Pipe::Value(item)), accumulator, on_break, ..self.here };
                self.at(place, |this| this.applied(literal, arguments(literal.span)))
            }
            Body::Closure(closure, span) => {
                let with_one = strict(Expr::read(closure, span), Strict::Offer(Some(Expr::read(item, span))), span);
                if accumulator.is_none() {
                    return with_one;
                }
                let both = Arguments { given: arguments(span), pipe: None, offers_pipe: false };
                let with_two = strict(Expr::read(closure, span), Strict::Invoke(both, None), span);
                Expr::conditional(checked("whether it takes two", Expr::read(closure, span)), with_two, with_one, span)
            }
        }
    }

    fn looping(&mut self, operator: &'static str, source: Expr, rest: &[Argument<'_>], span: Span) -> Expr {
        let iteration = match operator {
            "fan" => Iteration::Map,
            "filter" => Iteration::Filter,
            "fold" => Iteration::Fold,
            _ => Iteration::Each,
        };
        let start = matches!(operator, "acc" | "fold").then(|| self.argument(rest[0])).map(|start| self.kept(start));
        let rest = &rest[usize::from(start.is_some())..];
        let (body, mut limit) = (self.loop_body(rest[0]), self.limit(span));
        if let Some(options) = rest.get(1) {
            limit = intrinsic("the last argument", [self.argument(*options), limit], span);
        }
        let (label, item, accumulator) =
            (self.new_label(), self.temporary(span), start.is_some().then(|| self.temporary(span)));
        let on_break = if iteration == Iteration::Each { OnBreak::Each(label) } else { OnBreak::Forbidden(operator) };
        let body = self.turn(&body, item, accumulator, on_break);
        let body = if iteration == Iteration::Filter { verdict(body) } else { body };
        let draw = if self.used_labels.contains(&label) { Draw::PulledUntilBreak } else { Draw::Pulled };
        Expr::new(
            Kind::Iterate(Box::new(Iterate {
                iteration,
                label,
                source,
                item,
                accumulator: accumulator.zip(start),
                body,
                limit,
                draw,
            })),
            span,
        )
    }

    /// The list of what `result` gives for each of some `items`, until it finishes the label that it is given.
    fn over(
        &mut self,
        items: VariableId,
        span: Span,
        result: impl FnOnce(&mut Self, VariableId, LabelId) -> Expr,
    ) -> Expr {
        let (label, item) = (self.new_label(), self.temporary(span));
        let (source, body, limit) = (Expr::read(items, span), result(self, item, label), self.limit(span));
        let iterate = Iterate {
            iteration: Iteration::Each,
            label,
            source,
            item,
            accumulator: None,
            body,
            limit,
            draw: Draw::Pulled,
        };
        Expr::new(Kind::Iterate(Box::new(iterate)), span)
    }

    fn sort(&mut self, source: Expr, key: Option<Argument<'_>>, span: Span) -> Expr {
        let (at, whole) = (source.span, self.bind(source));
        let (body, items) = (key.map(|key| self.loop_body(key)), self.listed(Expr::read(whole, at)));
        let items = self.bind(items);
        let keys = self.over(items, span, |this, item, _| match &body {
            Some(body) => this.turn(body, item, None, OnBreak::Forbidden("sort")),
            None => intrinsic("the key of an item", [Expr::read(whole, span), Expr::read(item, span)], span),
        });
        intrinsic("sort", [Expr::read(whole, at), Expr::read(items, span), keys], span)
    }

    /// `start_when` and `stop_when`, which go by how many items come before the first that passes a `test`.
    fn gate(&mut self, operator: &'static str, source: Expr, test: Argument<'_>, span: Span) -> Expr {
        let (body, items) = (self.loop_body(test), self.listed(source));
        let items = self.bind(items);
        let before = self.over(items, span, |this, item, label| {
            let passes = verdict(this.turn(&body, item, None, OnBreak::Forbidden(operator)));
            Expr::conditional(passes, Expr::new(Kind::Finish(label), span), Expr::constant(true, span), span)
        });
        let count = before.then(StepKind::Member { name: "len".into(), is_leading: false }, span);
        if operator == "start_when" {
            return intrinsic("skip", [Expr::read(items, span), count], span);
        }
        let count =
            Expr::new(Kind::Binary(Operator::Add, span, Box::new(count), Box::new(Expr::constant(1, span))), span);
        intrinsic("take", [Expr::read(items, span), count, self.limit(span)], span)
    }

    /// `chain`, where each of some `closures` takes the result of the one before.
    fn stages_of(&mut self, start: Expr, closures: Argument<'_>, span: Span) -> Expr {
        let send = |closure: Expr, value: Expr| {
            strict(checked("the body of an operator", closure), Strict::Offer(Some(value)), span)
        };
        if let Argument::Written(list) = closures
            && let Some(Form::Collection(None | Some(Collection::List), elements)) = list.as_form()
            && elements
                .iter()
                .all(|own| matches!(own, Element::Plain(item) if !matches!(item.kind, ast::Kind::Spread(_))))
        {
            let closures: Vec<Expr> = list.children().into_iter().map(|closure| self.child(closure)).collect();
            let closures: Vec<Expr> = closures.into_iter().map(|closure| self.kept(closure)).collect();
            return closures.into_iter().fold(start, |value, closure| self.kept(send(closure, value)));
        }
        let source = Expr::new(Kind::Stages(Box::new(checked("chain", self.argument(closures)))), span);
        let (label, item, value) = (self.new_label(), self.temporary(span), self.temporary(span));
        let (body, limit) = (send(Expr::read(item, span), Expr::read(value, span)), Expr::constant(0, span));
        let iterate = Iterate {
            iteration: Iteration::Fold,
            label,
            source,
            item,
            accumulator: Some((value, start)),
            body,
            limit,
            draw: Draw::Listed,
        };
        Expr::new(Kind::Iterate(Box::new(iterate)), span)
    }
}

fn verdict(result: Expr) -> Expr {
    if super::operators::is_bool(&result) { result } else { checked("a test of an item", result) }
}
