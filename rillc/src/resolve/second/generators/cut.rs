//! Cutting a body at its `yield`s. Each state gives a step: the state to go on with, its argument, and whether that is
//! also a chunk. Only code that holds a `yield` is cut, so a loop without one is as fast as anywhere.

use rill_runtime::__private::iterate;
use rill_runtime::{Str, Value};
use rustc_hash::FxHashMap;

use crate::diagnostic::Report;
use crate::graph::descend;
use crate::hir::{
    Callee, ClosureId, Expr, Guard, Iterate, Iteration, Kind, LabelId, Loop, Statement, StepKind, VariableId, Within,
};
use crate::resolve::Resolver;
use crate::resolve::second::{checked, intrinsic};
use crate::source::Span;

/// What takes a value: a state, or else the end of the stream.
type Next = Option<ClosureId>;

/// What stands around code that is cut, and so around each of its states.
#[derive(Clone)]
enum Around {
    Guard { atoms: Vec<Str>, attempts: Option<VariableId>, next: Next },
    Within { started: VariableId, length: VariableId, is_idle: bool },
}

struct Cutter<'r, 'a, 'b> {
    resolver: &'r mut Resolver<'a, 'b>,
    span: Span,
    states: Vec<ClosureId>,
    /// What takes the value that leaves each label that is cut.
    exits: FxHashMap<LabelId, Next>,
    /// The reader of each loop over items that is cut.
    readers: FxHashMap<LabelId, VariableId>,
    around: Vec<Around>,
    /// That of the whole body of the present state.
    label: LabelId,
}

/// Gives all the states, of which the `first` has the whole body so far.
pub(super) fn into_states(resolver: &mut Resolver<'_, '_>, first: ClosureId) -> Vec<ClosureId> {
    let closure = &mut resolver.program.closures[first];
    let (body, span, label) = (std::mem::take(&mut closure.body), closure.span, resolver.new_label());
    let mut cutter = Cutter {
        resolver,
        span,
        states: Vec::new(),
        exits: FxHashMap::default(),
        readers: FxHashMap::default(),
        around: Vec::new(),
        label,
    };
    cutter.fill(first, body, None);
    cutter.states
}

fn is_yield(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Call(Callee::Builtin(builtin), _) if builtin.row().name == "yield")
}

fn yields(expr: &Expr) -> bool {
    is_yield(expr) || descend(|| expr.children().into_iter().any(yields))
}

/// How many of the children of `expr` are evaluated first, once, and whatever happens.
fn eager_children(expr: &Expr) -> usize {
    match &expr.kind {
        Kind::Sequence(..)
        | Kind::Labeled(..)
        | Kind::Exit(..)
        | Kind::Excused(_)
        | Kind::Guard(_)
        | Kind::Within(_) => 0,
        Kind::Path { .. } | Kind::If { .. } | Kind::Loop(_) => 1,
        Kind::Binary(operator, ..) if operator.is_lazy() => 1,
        Kind::Apply { arguments, .. } => arguments.len(),
        Kind::Iterate(iterate) => 1 + usize::from(iterate.accumulator.is_some()),
        _ => usize::MAX,
    }
}

fn step(next: Next, argument: Expr, is_chunk: bool) -> Expr {
    let span = argument.span;
    let state = next.map_or(Expr::constant(false, span), |state| Expr::new(Kind::Closure(state), span));
    // A state is made after its argument, which may capture what it carries.
    intrinsic("a step", [argument, state, Expr::constant(is_chunk, span)], span)
}

fn exit(label: LabelId, value: Expr) -> Expr {
    let span = value.span;
    Expr::new(Kind::Exit(label, Box::new(value)), span)
}

impl Cutter<'_, '_, '_> {
    fn temporary(&mut self) -> VariableId {
        self.resolver.temporary(self.span)
    }

    /// Makes it the `body` of a `state`.
    fn fill(&mut self, state: ClosureId, body: Expr, next: Next) {
        let label = self.resolver.new_label();
        let (span, outer) = (body.span, std::mem::replace(&mut self.label, label));
        let mut body = Expr::new(Kind::Labeled(label, Box::new(self.cut(body, next))), span);
        self.label = outer;
        for around in self.around.clone().into_iter().rev() {
            body = match around {
                Around::Within { started, length, is_idle } => {
                    Expr::new(Kind::Within(Box::new(Within { body, started, length, is_idle })), span)
                }
                Around::Guard { atoms, attempts, next } => {
                    let result = self.temporary();
                    let (read, guard) =
                        (|| Expr::read(result, span), Kind::Guard(Box::new(Guard { body, atoms, attempts })));
                    let onward =
                        Expr::conditional(intrinsic(".!", [read()], span), step(next, read(), false), read(), span);
                    onward.after(vec![Statement::Let(result, Expr::new(guard, span))])
                }
            };
        }
        self.resolver.program.closures[state].body = body;
        self.states.push(state);
    }

    /// What evaluates `expr` up to its first `yield`, and gives a step.
    fn cut(&mut self, expr: Expr, next: Next) -> Expr {
        descend(|| self.cut_here(expr, next))
    }

    fn cut_here(&mut self, mut expr: Expr, next: Next) -> Expr {
        let (span, eager) = (expr.span, eager_children(&expr));
        if !yields(&expr) {
            self.redirect(&mut expr);
            return step(next, expr, false);
        }
        let mut children = expr.children_mut();
        if let Some(last) = children[..eager.min(children.len())].iter().rposition(|child| yields(child)) {
            let hoist = |child: &mut &mut Expr| {
                let (variable, span) = (self.temporary(), child.span);
                Statement::Let(variable, std::mem::replace(*child, Expr::read(variable, span)))
            };
            let statements: Vec<Statement> = children[..=last].iter_mut().map(hoist).collect();
            return self.cut(expr.after(statements), next);
        }
        children.into_iter().take(eager).for_each(|child| self.redirect(child));
        match expr.kind {
            Kind::Call(_, mut arguments) => step(next, arguments.given.remove(0), true),
            Kind::Sequence(statements, result) => self.sequence(statements, *result, next),
            Kind::If { condition, then, otherwise } => {
                Expr::conditional(*condition, self.cut(*then, next), self.cut(*otherwise, next), span)
            }
            Kind::Apply { parameters, arguments, body } => {
                Expr::new(Kind::Apply { parameters, arguments, body: Box::new(self.cut(*body, next)) }, span)
            }
            Kind::Excused(inner) => self.cut(*inner, next),
            Kind::Labeled(label, body) => {
                self.exits.insert(label, next);
                self.cut(*body, next)
            }
            Kind::Exit(label, value) => self.cut(*value, self.exits.get(&label).copied().flatten()),
            Kind::Guard(guard) => {
                self.inside(Around::Guard { atoms: guard.atoms, attempts: guard.attempts, next }, guard.body, next)
            }
            Kind::Within(within) => {
                let Within { body, started, length, is_idle } = *within;
                self.inside(Around::Within { started, length, is_idle }, body, next)
            }
            Kind::Loop(repeated) => self.repeated(*repeated, next, span),
            Kind::Iterate(iterate) => self.iterated(*iterate, next, span),
            _ => {
                let report = Report::syntax(
                    span,
                    "`yield` cannot be in a default, an argument of a closure, or after `&&` or `||`",
                );
                self.resolver.invalid(report.help("give it a statement or a branch of its own"))
            }
        }
    }

    /// Makes the jumps in `expr` to labels that are cut leave the present state.
    fn redirect(&mut self, expr: &mut Expr) {
        descend(|| expr.children_mut().into_iter().for_each(|child| self.redirect(child)));
        let (label, value) = match &mut expr.kind {
            Kind::Exit(label, value) if self.exits.contains_key(label) => (*label, std::mem::take(&mut **value)),
            Kind::Finish(label) if let Some(reader) = self.readers.get(label) => {
                (*label, checked("the results", Expr::read(*reader, expr.span)))
            }
            _ => return,
        };
        *expr = exit(self.label, step(self.exits[&label], value, false));
    }

    /// The statements after each that yields are a state, which takes its value.
    fn sequence(&mut self, mut statements: Vec<Statement>, mut result: Expr, mut next: Next) -> Expr {
        while let Some(position) = statements.iter().rposition(|statement| statement.value().is_some_and(yields)) {
            let mut rest = statements.split_off(position);
            let variable = self.temporary();
            let Some(value) = rest[0].value_mut() else { break };
            let value = std::mem::replace(value, Expr::read(variable, value.span));
            let state = self.resolver.new_state(variable, self.span);
            self.fill(state, result.after(rest), next);
            (result, next) = (value, Some(state));
        }
        statements.iter_mut().filter_map(Statement::value_mut).for_each(|value| self.redirect(value));
        self.cut(result, next).after(statements)
    }

    fn inside(&mut self, around: Around, body: Expr, next: Next) -> Expr {
        let unused = self.temporary();
        let state = self.resolver.new_state(unused, self.span);
        self.around.push(around);
        self.fill(state, body, next);
        self.around.pop();
        step(Some(state), Expr::constant(false, self.span), false)
    }

    /// The state at the head of a loop, and the label that goes to it.
    fn head(&mut self, parameter: VariableId, label: LabelId, next: Next) -> (ClosureId, LabelId) {
        let (state, again) = (self.resolver.new_state(parameter, self.span), self.resolver.new_label());
        self.exits.extend([(label, next), (again, Some(state))]);
        (state, again)
    }

    fn repeated(
        &mut self,
        Loop { label, pipe, start, condition, body, tests_first, limit }: Loop,
        next: Next,
        span: Span,
    ) -> Expr {
        let ((head, again), turns) = (self.head(pipe, label, next), self.temporary());
        let read = |variable: VariableId| Expr::read(variable, span);
        let count = Statement::Let(turns, intrinsic("a turn", [read(turns), limit], span));
        let turn = match tests_first {
            true => Expr::conditional(condition, exit(again, body).after(vec![count]), read(pipe), span),
            false => Expr::conditional(condition, exit(again, read(pipe)), read(pipe), span)
                .after(vec![count, Statement::Let(pipe, body)]),
        };
        self.fill(head, turn, next);
        step(Some(head), start, false).after(vec![Statement::Let(turns, Expr::constant(0, span))])
    }

    fn iterated(
        &mut self,
        Iterate { iteration, label, source, item, accumulator, body, limit, .. }: Iterate,
        next: Next,
        span: Span,
    ) -> Expr {
        let [unused, reader, taken, result, kept] = [(); 5].map(|()| self.temporary());
        let (head, again) = self.head(unused, label, next);
        self.readers.insert(label, reader);
        let read = |variable: VariableId| Expr::read(variable, span);
        let (nothing, keep) = (
            || Expr::constant(false, span),
            |variable: VariableId| intrinsic("a result", [read(reader), read(variable)], span),
        );
        let state = accumulator.as_ref().map(|(variable, _)| *variable);
        let (keeping, end) = match (iteration, state) {
            (Iteration::Fold, Some(state)) => (nothing(), read(state)),
            (Iteration::Filter, _) => {
                (Expr::conditional(read(result), keep(item), nothing(), span), checked("the results", read(reader)))
            }
            _ => (keep(result), checked("the results", read(reader))),
        };
        let mut turn = vec![
            Statement::Let(item, Expr::new(Kind::Item(Box::new(read(taken)), 0), span)),
            Statement::Let(result, body),
            Statement::Let(kept, keeping),
        ];
        turn.extend(state.map(|state| Statement::Let(state, read(result))));
        let is_over = read(taken).then(StepKind::Member { name: "empty".into(), is_leading: false }, span);
        let turn = Expr::conditional(is_over, end, exit(again, nothing()).after(turn), span);
        self.fill(head, turn.after(vec![Statement::Let(taken, checked("the next item", read(reader)))]), next);
        let bound = iterate::wide_bound(limit.as_constant().and_then(Value::as_number).unwrap_or_default());
        let opening =
            Statement::Let(reader, intrinsic("a reader", [source, Expr::constant(bound, span), nothing()], span));
        let start = accumulator.map(|(variable, start)| Statement::Let(variable, start));
        step(Some(head), nothing(), false).after([opening].into_iter().chain(start).collect())
    }
}
