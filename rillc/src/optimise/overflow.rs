//! Fewer checks for overflow.
//!
//! What is computed from an infinity is not finite either, unless that was a divisor. So one check of a result stands for
//! those of its operands, and one after a loop for those of its running total, provided that nothing in between can be
//! seen. If the run would fail in two ways, this can change which failure is reported.

use rustc_hash::FxHashSet;

use super::{escapes, new_local, of_expr};
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Kind, LocalId, Operator, Pipeline, Place, Program, Statement, ops};
use crate::source::Span;

/// What a check cannot be put off past.
const BARRIERS: Effects = Effects::IS_VISIBLE.union(Effects::EXITS).union(Effects::LOOPS).union(Effects::RECURSES);

pub(super) fn put_off(program: &mut Program, body: &mut Expr, _: bool) {
    if !body.has(|expr| expr.operands_of(&ops::FINITE).is_some()) {
        return;
    }
    body.rewrite(&mut |expr| match &mut expr.kind {
        Kind::Block(statements, result) => within_block(program, statements, result),
        Kind::Pipeline(_) => past_loop(program, expr),
        _ => {}
    });
}

/// How many of the first operands of `expr` keep it from being finite if they are not.
fn contagious_operands(expr: &Expr) -> usize {
    match &expr.kind {
        Kind::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, ..) => 2,
        Kind::Binary(Operator::Divide, ..) | Kind::Negate(_) => 1,
        Kind::Op(op, ..) => usize::from([&ops::DIVIDE, &ops::REMAINDER, &ops::MODULO, &ops::SQRT].contains(op)),
        _ => 0,
    }
}

fn uncheck(expr: &mut Expr) {
    if let Kind::Op(_, operands, _) = &mut expr.kind {
        *expr = operands.remove(0);
    }
}

/// Drops the checks in `expr` that another stands for, and notes the locals that are `checked` by it.
fn thin(expr: &mut Expr, is_checked: bool, checked: &mut FxHashSet<LocalId>) {
    let is_check = expr.operands_of(&ops::FINITE).is_some();
    if is_check && is_checked {
        uncheck(expr);
        return thin(expr, true, checked);
    }
    checked.extend(expr.as_local().filter(|_| is_checked));
    let contagious = if is_checked { contagious_operands(expr) } else { usize::from(is_check) };
    let (eager, mut position) = (expr.eager_children(), 0);
    expr.for_each_child_mut(&mut |child| {
        if position < eager {
            thin(child, position < contagious, checked);
        }
        position += 1;
    });
}

fn within_block(program: &Program, statements: &mut [Statement], result: &mut Expr) {
    let mut checked: FxHashSet<LocalId> = FxHashSet::default();
    let values = statements.iter_mut().map(|statement| (statement.local(), statement.value_mut()));
    for (local, value) in values.chain([(None, Some(result))]).rev() {
        match value {
            Some(value) if of_expr(program, value).intersects(BARRIERS) => checked.clear(),
            Some(value) => thin(value, local.is_some_and(|local| checked.contains(&local)), &mut checked),
            None => {}
        }
    }
}

fn grows_from(expr: &Expr, total: &Place) -> bool {
    let (mut left, mut grows) = (contagious_operands(expr), expr.place().as_ref() == Some(total));
    expr.for_each_child(&mut |child| {
        grows |= left > 0 && grows_from(child, total);
        left = left.saturating_sub(1);
    });
    grows
}

/// Takes the checks off the totals of a `fold` that nothing else reads. Gives the slot of each, if the state has such.
fn take_checks(fold: &mut Pipeline, state: &Expr) -> Vec<(Option<usize>, Span)> {
    let mut reads: Vec<Place> = Vec::new();
    fold.stages.iter().for_each(|stage| stage.body.each_place(&mut |_, place| reads.push(place)));
    let Some(mut next) = fold.stages.last_mut().map(|stage| &mut stage.body) else { return Vec::new() };
    while matches!(next.kind, Kind::Block(..)) {
        let Kind::Block(_, result) = &mut next.kind else { return Vec::new() };
        next = result;
    }
    let take = |slot: Option<usize>, value: &mut Expr| {
        let total = slot.into_iter().fold(state.clone(), |state, slot| state.slot(slot, value.ty)).place()?;
        let Kind::Op(_, _, span) = value.kind else { return None };
        let is_total = grows_from(&value.operands_of(&ops::FINITE)?[0], &total);
        (is_total && reads.iter().filter(|own| own.overlaps(&total)).count() == 1).then(|| {
            uncheck(value);
            (slot, span)
        })
    };
    match &mut next.kind {
        Kind::Struct(fields) => {
            fields.iter_mut().enumerate().filter_map(|(slot, field)| take(Some(slot), field)).collect()
        }
        _ => Vec::from_iter(take(None, next)),
    }
}

fn past_loop(program: &mut Program, expr: &mut Expr) {
    let is_quiet = !of_expr(program, expr).contains(Effects::IS_VISIBLE) && !escapes(expr);
    let Kind::Pipeline(fold) = &mut expr.kind else { return };
    let Some((state, _)) = fold.accumulator.as_ref().filter(|_| is_quiet && !fold.collects && fold.label.is_none())
    else {
        return;
    };
    let checks = take_checks(fold, &Expr::local(*state, expr.ty));
    if checks.is_empty() {
        return;
    }
    let (local, total) = new_local(program, "total", expr.ty);
    let check = |(slot, span): (Option<usize>, Span)| {
        let number = slot.into_iter().fold(total.clone(), |total, slot| total.slot(slot, Ty::NUMBER));
        Statement::Eval(Expr::op(&ops::FINITE, [number], Ty::NUMBER, span))
    };
    let statements =
        [Statement::Let(local, std::mem::take(expr))].into_iter().chain(checks.into_iter().map(check)).collect();
    *expr = Expr::block(statements, total);
}
