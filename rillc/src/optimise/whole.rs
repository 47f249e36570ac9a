//! Marks the loops and recursions that are worth trying on integers first.
//!
//! Such code gets a twin on `i64`, which gives up when a result would differ or anything would
//! fail. The `f64` code then runs from the start, so the twin must leave no trace: it makes only
//! numbers, bools and records of them, and only reads everything else.

use rustc_hash::FxHashSet;

use super::escapes;
use crate::ids::Table;
use crate::ir::ops::{self, Op};
use crate::ir::ty::{Repr, Ty, Types};
use crate::ir::{Effects, Expr, FunctionId, Kind, Operator, Pace, Pipeline, Program, Statement};

/// Twins never hold anything larger, so that every constant is within their range.
const LARGEST_CONSTANT: f64 = 9_007_199_254_740_991.0;

/// The operations that a twin has an integer form of.
static ARITHMETIC: [&Op; 12] = [
    &ops::FINITE,
    &ops::WHOLE_INDEX,
    &ops::DIVIDE,
    &ops::REMAINDER,
    &ops::MODULO,
    &ops::FLOOR_DIV,
    &ops::ABS,
    &ops::MIN,
    &ops::MAX,
    &ops::FLOOR,
    &ops::CEIL,
    &ops::ROUND,
];

/// The operations that a twin calls as they are. Each takes constant time.
static READS: [&Op; 6] =
    [&ops::LIST_LEN, &ops::LIST_GET, &ops::LIST_AT, &ops::LIST_HEAD, &ops::LIST_TAIL, &ops::EXPECT_PRESENT];

/// The comparisons of numbers that may have been missing, with the operators that a twin has for them.
pub(crate) static ORDERS: [(&Op, Operator); 4] = [
    (&ops::MAYBE_LESS, Operator::Less),
    (&ops::MAYBE_LESS_EQUAL, Operator::LessEqual),
    (&ops::MAYBE_GREATER, Operator::Greater),
    (&ops::MAYBE_GREATER_EQUAL, Operator::GreaterEqual),
];

/// What a twin of some code would be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Prospect {
    /// Floats add and multiply about as fast as checked integers do.
    NoFaster,
    Faster,
    Impossible,
}

/// Whether a twin holds a `ty` in a form of its own, with `i64` for each number.
pub(crate) fn is_twinned(types: &Types, ty: Ty) -> bool {
    match types.repr(ty) {
        _ if types.is_known(ty) => true,
        Repr::Number | Repr::Bool | Repr::Choice(_) | Repr::Char => true,
        Repr::Row(row) => row.items.iter().all(|item| is_twinned(types, *item)),
        Repr::Maybe(inner) => is_twinned(types, *inner),
        Repr::Record(record) => record.is_exact() && record.fields.iter().all(|field| is_twinned(types, field.ty)),
        Repr::Closure(closure) => closure.captures.iter().chain(&closure.holder).all(|part| is_twinned(types, *part)),
        _ => false,
    }
}

/// The start, end, step and bound of a pipeline's source, if that is a range written in place.
pub(crate) fn range_of(pipeline: &Pipeline) -> Option<[&Expr; 4]> {
    let Kind::Op(_, source, _) = &pipeline.source.kind else { return None };
    let [Expr { kind: Kind::Op(op, range, _), .. }, bound] = source.as_slice() else { return None };
    (pipeline.source.ty == Ty::NUMBERS && **op == ops::RANGE).then(|| [&range[0], &range[1], &range[2], bound])
}

struct Analysis<'a> {
    program: &'a Program,
    functions: &'a Table<FunctionId, Prospect>,
}

impl Analysis<'_> {
    fn all<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Prospect {
        let mut joint = Prospect::NoFaster;
        for expr in exprs {
            joint = joint.max(self.value(expr));
            if joint == Prospect::Impossible {
                break;
            }
        }
        joint
    }

    /// Operands that are values of the twin's, or else are borrowed.
    fn operands<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Prospect {
        let is_borrowed = |expr: &Expr| {
            !is_twinned(&self.program.types, expr.ty)
                && (expr.place().is_some() || matches!(expr.kind, Kind::Text(_) | Kind::Static(_)))
        };
        self.all(exprs.into_iter().filter(|expr| !is_borrowed(expr)))
    }

    fn value(&self, expr: &Expr) -> Prospect {
        if expr.ty != Ty::NEVER && !is_twinned(&self.program.types, expr.ty) {
            return Prospect::Impossible;
        }
        crate::graph::descend(|| match &expr.kind {
            Kind::Number(number) if is_whole(*number) => Prospect::NoFaster,
            Kind::Text(_) | Kind::Named(_) => Prospect::NoFaster,
            Kind::Bool(_) | Kind::None | Kind::Local(..) | Kind::Finish(_) | Kind::Unreachable => Prospect::NoFaster,
            Kind::Op(op, ..) if op.effects.contains(Effects::DIVERGES) && !escapes(expr) => Prospect::NoFaster,
            Kind::Slot(..) if expr.place().is_some() => Prospect::NoFaster,
            Kind::Some(inner) | Kind::Slot(inner, _) | Kind::Negate(inner) | Kind::Not(inner) => self.value(inner),
            Kind::Is(inner, _) | Kind::Labeled(_, inner) | Kind::Exit(_, inner) | Kind::Speculate(inner) => {
                self.value(inner)
            }
            Kind::Struct(parts) => self.all(parts),
            Kind::Binary(_, left, right) if [left.ty, right.ty] == [Ty::STRING; 2] => {
                self.operands([&**left, &**right])
            }
            Kind::Binary(_, left, right) => self.all([&**left, &**right]),
            Kind::Op(op, operands, _) if [&ops::REMAINDER, &ops::MODULO, &ops::FLOOR_DIV].contains(op) => {
                self.all(operands).max(Prospect::Faster)
            }
            Kind::Op(op, operands, _) if ARITHMETIC.contains(op) || ORDERS.iter().any(|own| own.0 == *op) => {
                self.all(operands)
            }
            Kind::Op(op, operands, _) if READS.contains(op) => self.operands(operands),
            Kind::Call(callee, arguments, _) => self.operands(arguments).max(self.functions[*callee]),
            Kind::Block(statements, result) => {
                self.all(statements.iter().filter_map(Statement::value).chain([&**result]))
            }
            Kind::IfSome(_, parts) if let Some(operands) = parts[0].operands_of(&ops::LIST_PEEK) => {
                self.operands(operands).max(self.all(&parts[1..]))
            }
            Kind::If(parts) | Kind::IfSome(_, parts) => self.all(&**parts),
            Kind::Match(matching) => self
                .all(matching.arms.iter().map(|arm| &arm.body).chain(&matching.otherwise).chain([&matching.subject])),
            Kind::Repeat(repeat) if repeat.pace != Pace::Yields => {
                self.all([&repeat.start, &repeat.bound, &repeat.condition, &repeat.body])
            }
            Kind::Pipeline(pipeline) if pipeline.pace != Pace::Yields => self.pipeline(pipeline),
            _ => Prospect::Impossible,
        })
    }

    fn pipeline(&self, pipeline: &Pipeline) -> Prospect {
        let (Some((_, start)), false) = (&pipeline.accumulator, pipeline.collects) else { return Prospect::Impossible };
        let source = match range_of(pipeline) {
            Some(range) => self.all(range),
            None if let Kind::Unfold(unfold) = &pipeline.source.kind => {
                self.all([&unfold.start, &unfold.bound, &unfold.item, &unfold.next])
            }
            None if pipeline.source.ty == Ty::NUMBERS => Prospect::Impossible,
            None => self.operands([&pipeline.source]),
        };
        source.max(self.all(pipeline.stages.iter().map(|stage| &stage.body).chain([start])))
    }

    /// Marks the outermost candidates in `expr`.
    fn mark(&self, expr: &mut Expr) {
        let is_candidate = match &expr.kind {
            Kind::Repeat(_) | Kind::Pipeline(_) => true,
            Kind::Call(callee, ..) => self.program.functions[*callee].is_recursive,
            _ => false,
        };
        if is_candidate && expr.ty != Ty::NEVER && self.value(expr) == Prospect::Faster && !escapes(expr) {
            let ty = expr.ty;
            *expr = Expr::new(Kind::Speculate(Box::new(std::mem::take(expr))), ty);
        } else {
            expr.for_each_child_mut(&mut |child| self.mark(child));
        }
    }
}

pub(super) fn is_whole(number: f64) -> bool {
    number.abs() <= LARGEST_CONSTANT && (number as i64 as f64).to_bits() == number.to_bits()
}

/// Starts from the best for every function, and lowers that until it holds through all calls.
fn prospects(program: &Program) -> Table<FunctionId, Prospect> {
    let best = |function: &crate::ir::Function| match function.is_recursive {
        _ if !is_twinned(&program.types, function.result) => Prospect::Impossible,
        true => Prospect::Faster,
        false => Prospect::NoFaster,
    };
    let mut functions: Table<FunctionId, Prospect> = program.functions.iter().map(|(_, own)| best(own)).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &id in &program.live {
            if functions[id] != Prospect::Impossible {
                let found = Analysis { program, functions: &functions }.value(&program.functions[id].body);
                has_changed |= found > functions[id];
                functions[id] = found.max(functions[id]);
            }
        }
    }
    functions
}

/// Tells the functions that have a twin, which later passes must leave as they are.
pub(super) fn speculate(program: &mut Program) -> FxHashSet<FunctionId> {
    let functions = prospects(program);
    for id in program.live.clone() {
        // Its twin has been tried already, and trying again at each level would be quadratic.
        if program.functions[id].is_recursive && functions[id] != Prospect::Impossible {
            continue;
        }
        let mut body = std::mem::take(&mut program.functions[id].body);
        Analysis { program, functions: &functions }.mark(&mut body);
        program.functions[id].body = body;
    }
    let (mut twinned, mut pending): (FxHashSet<FunctionId>, Vec<&Expr>) = Default::default();
    for id in &program.live {
        program.functions[*id]
            .body
            .walk(&mut |expr| pending.extend(matches!(expr.kind, Kind::Speculate(_)).then_some(expr)));
    }
    while let Some(code) = pending.pop() {
        code.walk(&mut |expr| {
            if let Kind::Call(callee, ..) = expr.kind
                && twinned.insert(callee)
            {
                pending.push(&program.functions[callee].body);
            }
        });
    }
    twinned
}
