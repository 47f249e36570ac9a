//! Work that a loop need not do on each turn.

use rustc_hash::FxHashSet;

use super::new_local;
use super::places::is_same;
use crate::ir::ops::{self, Op};
use crate::ir::ty::{Ty, Types};
use crate::ir::{Expr, FunctionId, Kind, LocalId, Pace, Program, Statement};

/// Reads that cannot fail and take constant time, so that making one too many does no harm.
static READS: [&Op; 6] =
    [&ops::CHARACTER, &ops::TEXT_LEN, &ops::LIST_GET, &ops::LIST_LEN, &ops::DICT_LEN, &ops::INDEXED_CHARACTER];

/// The other operations that take a few instructions.
static QUICK: [&Op; 33] = [
    &ops::WHOLE_TO_FLOAT,
    &ops::WHOLE_GET,
    &ops::WHOLE_PEEK,
    &ops::WHOLE_CHARACTER,
    &ops::EXPECT_PRESENT,
    &ops::MISS,
    &ops::FINITE,
    &ops::IS_SOME,
    &ops::DIVIDE,
    &ops::REMAINDER,
    &ops::MODULO,
    &ops::FLOOR_DIV,
    &ops::ADD,
    &ops::SUBTRACT,
    &ops::MULTIPLY,
    &ops::TO_VALUE,
    &ops::ABS,
    &ops::MIN,
    &ops::MAX,
    &ops::SQRT,
    &ops::POW,
    &ops::FLOOR,
    &ops::CEIL,
    &ops::ROUND,
    &ops::MAYBE_LESS,
    &ops::MAYBE_LESS_EQUAL,
    &ops::MAYBE_GREATER,
    &ops::MAYBE_GREATER_EQUAL,
    &ops::LIST_PEEK,
    &ops::LIST_HEAD,
    &ops::LIST_TAIL,
    &ops::LIST_IS_TRUTHY,
    &ops::CHAR_TO_TEXT,
];

/// What has been moved before one loop, each with its local.
struct Preamble<'a> {
    program: &'a mut Program,
    /// The locals from outside the loop.
    free: FxHashSet<LocalId>,
    made: Vec<(LocalId, Expr)>,
}

impl Preamble<'_> {
    fn is_fixed(&self, operand: &Expr) -> bool {
        operand.place().map_or(operand.is_atom(), |place| self.free.contains(&place.local))
    }

    fn local_for(&mut self, value: Expr, name: &'static str) -> Expr {
        let (ty, known) = (value.ty, self.made.iter().find(|(_, own)| is_same(own, &value)).map(|own| own.0));
        let local = known.unwrap_or_else(|| {
            let (local, _) = new_local(self.program, name, ty);
            self.made.push((local, value));
            local
        });
        Expr::local(local, ty)
    }

    /// `is_innermost` tells that no other loop stands between this place and the loop's head.
    fn take_from(&mut self, expr: &mut Expr, is_innermost: bool) {
        if matches!(expr.kind, Kind::Speculate(_) | Kind::Borrow(_)) {
            return;
        }
        let is_loop = matches!(expr.kind, Kind::Repeat(_) | Kind::Pipeline(_));
        expr.for_each_child_mut(&mut |child| self.take_from(child, is_innermost && !is_loop));
        let is_copy = self.program.types.is_copy(expr.ty);
        let Kind::Op(op, operands, _) = &mut expr.kind else { return };
        if READS.contains(op) && is_copy && operands.iter().all(|operand| self.is_fixed(operand)) {
            *expr = self.local_for(std::mem::take(expr), "");
        } else if operands.first().is_some_and(|subject| subject.place().is_some() && self.is_fixed(subject)) {
            let subject = operands[0].clone();
            if **op == ops::CHARACTER {
                (*op, operands[0]) = (
                    &ops::INDEXED_CHARACTER,
                    self.local_for(Expr::pure(&ops::INDEXED, [subject], Ty::INDEXED), "indexed"),
                );
            } else if [&ops::LIST_GET, &ops::LIST_PEEK].contains(op) && is_innermost && subject.ty != Ty::VIEW {
                operands[0] = self.local_for(Expr::pure(&ops::AS_SLICE, [subject], Ty::VIEW), "slice");
            }
        }
    }
}

/// Moves before each loop the reads that give the same on every turn, and finds once where the items are
/// of the lists and strings that it indexes.
pub(super) fn hoist_all(program: &mut Program, twinned: &FxHashSet<FunctionId>) {
    for id in program.live.clone().into_iter().filter(|id| !twinned.contains(id)) {
        let mut body = std::mem::take(&mut program.functions[id].body);
        hoist(program, &mut body);
        super::positions::count(program, &mut body);
        program.functions[id].body = body;
    }
}

fn hoist(program: &mut Program, expr: &mut Expr) {
    let mut statements: Vec<Statement> = Vec::new();
    match expr.kind {
        Kind::Speculate(_) => return,
        Kind::Repeat(_) | Kind::Pipeline(_) => {
            let mut preamble =
                Preamble { program, free: expr.free_locals(&[]).into_iter().collect(), made: Vec::new() };
            let mut once = expr.eager_children();
            expr.for_each_child_mut(&mut |child| match once.checked_sub(1) {
                Some(left) => once = left,
                None => preamble.take_from(child, true),
            });
            statements.extend(preamble.made.into_iter().map(|(local, value)| match value.ty {
                Ty::VIEW | Ty::INDEXED => {
                    Statement::Let(local, Expr { ty: value.ty, kind: Kind::Borrow(Box::new(value)) })
                }
                _ => Statement::Let(local, value),
            }));
        }
        _ => {}
    }
    expr.for_each_child_mut(&mut |child| hoist(program, child));
    *expr = Expr::block(statements, std::mem::take(expr));
}

fn is_quick(types: &Types, expr: &Expr, functions: &FxHashSet<FunctionId>) -> bool {
    !expr.has(|own| match &own.kind {
        Kind::Op(op, operands, _) if **op == ops::PUSH => {
            !operands[0].has(|list| matches!(list.kind, Kind::Local(_, true)))
        }
        Kind::Op(op, ..) => !READS.contains(op) && !QUICK.contains(op),
        Kind::Call(callee, ..) => !functions.contains(callee),
        Kind::Binary(_, left, right) => !types.is_copy(left.ty) && right.as_text().is_none(),
        Kind::Interpolate(..) | Kind::WriteJson(..) | Kind::ReadJson(..) | Kind::Host(..) | Kind::Once(..) => true,
        Kind::Catch(..) | Kind::Within(_) => true,
        Kind::Dispatch(..) | Kind::Expand(..) | Kind::Repeat(_) | Kind::Pipeline(_) | Kind::Together(_) => true,
        _ => false,
    })
}

/// Marks the loops that are over in a moment, so that they need not ask on each turn whether the run is to stop.
pub(super) fn mark_brief(program: &mut Program) {
    let mut quick: FxHashSet<FunctionId> = FxHashSet::default();
    for id in program.live.clone() {
        let mut body = std::mem::take(&mut program.functions[id].body);
        quick.extend(is_quick(&program.types, &body, &quick).then_some(id));
        body.rewrite(&mut |expr| {
            let Kind::Pipeline(pipeline) = &mut expr.kind else { return };
            let is_bounded = match pipeline.pace {
                _ if matches!(pipeline.source.kind, Kind::Unfold(_)) => false,
                Pace::Unbounded => {
                    pipeline.source.ty != Ty::NUMBERS && pipeline.source.operands_of(&ops::WHOLES).is_none()
                }
                pace => pace == Pace::Bounded,
            };
            if is_bounded && pipeline.stages.iter().all(|stage| is_quick(&program.types, &stage.body, &quick)) {
                pipeline.pace = Pace::Brief;
            }
        });
        program.functions[id].body = body;
    }
}
