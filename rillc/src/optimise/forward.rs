//! Puts expressions together again: a value that only the next statement reads is written there,
//! if that keeps the order of effects.

use super::dead_code::{Uses, count_uses};
use super::lend::is_lending;
use super::ownership::can_grow;
use super::{of_expr, reads, updates};
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Kind, LocalId, Place, Program, Statement};

/// A larger operand reads better on a line of its own.
const MOST_NODES: usize = 14;
/// Bounds how deep a chain of loops nests before it is fused.
const MOST_CHAINED: usize = 8;

struct Forward<'a> {
    program: &'a Program,
    uses: Uses,
}

/// Where a local is read.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// As a whole statement's value.
    Whole,
    Source,
    Operand,
}

pub(super) fn inline_temporaries(program: &mut Program, body: &mut Expr, _: bool) {
    let forward = Forward { program, uses: count_uses(body) };
    body.rewrite(&mut |expr| {
        let Kind::Block(statements, result) = &mut expr.kind else { return };
        let mut done: Vec<Statement> = Vec::new();
        for mut statement in std::mem::take(statements) {
            if let Statement::Let(_, value) | Statement::Eval(value) = &mut statement {
                forward.statement(value, &mut done);
            }
            done.push(statement);
        }
        forward.statement(result, &mut done);
        *expr = Expr { ty: expr.ty, ..Expr::block(done, std::mem::take(result)) };
    });
}

impl Forward<'_> {
    fn is_ordered(&self, expr: &Expr) -> bool {
        of_expr(self.program, expr).intersects(Effects::ORDERED)
    }

    fn statement(&self, value: &mut Expr, before: &mut Vec<Statement>) {
        // What a call borrows for the last time can be let go of only if the call is a statement of its own.
        let is_shared = |read: &Expr| read.place().is_some() && can_grow(&self.program.types, read.ty, false);
        let borrows = |statement: &Statement| match statement.value().map(|own| (&own.kind, own.ty)) {
            Some((Kind::Call(_, arguments, _), ty)) => {
                can_grow(&self.program.types, ty, false) && arguments.iter().any(is_shared)
            }
            _ => false,
        };
        let kept = before.iter().rev().take(MOST_NODES).position(borrows).filter(|_| updates(self.program, value));
        let Some(distance) = kept else { return self.absorb(value, Position::Whole, true, before) };
        let mut near = before.split_off(before.len() - distance);
        self.absorb(value, Position::Whole, true, &mut near);
        before.append(&mut near);
    }

    /// Takes values off the end of `before`. `is_first` tells that nothing with effects is
    /// evaluated between the start of the statement and `expr`.
    fn absorb(&self, expr: &mut Expr, position: Position, is_first: bool, before: &mut Vec<Statement>) {
        if let Some(local) = expr.as_local() {
            if let Some(Statement::Let(last, value)) = before.last_mut()
                && *last == local
                && self.fits(local, value, position)
                && (is_first || !self.is_ordered(value))
            {
                *expr = Expr { ty: expr.ty, ..std::mem::take(value) };
                before.pop();
            }
            return;
        }
        // A borrow needs what it refers into to stay where it is.
        if matches!(expr.kind, Kind::Slot(..) | Kind::Release(_) | Kind::Borrow(_))
            || is_lending(expr)
            || !matches!(before.last(), Some(Statement::Let(..)))
        {
            return;
        }
        let (eager, is_loop) = (expr.eager_children(), matches!(expr.kind, Kind::Pipeline(_)));
        let updated = self.updated_places(expr);
        let mut operands: Vec<(&mut Expr, bool)> = Vec::new();
        let mut is_first = is_first;
        expr.for_each_child_mut(&mut |child| {
            if operands.len() < eager {
                let was_first = is_first;
                is_first = is_first && !self.is_ordered(child);
                operands.push((child, was_first));
            }
        });
        for (index, (operand, is_first)) in operands.into_iter().enumerate().rev() {
            // A list that a later operand reads could not be moved into `push`, and would be copied.
            if let (1.., Some(Statement::Let(_, value))) = (index, before.last())
                && updated.iter().any(|(position, place)| *position < index && reads(value, place))
            {
                return;
            }
            self.absorb(
                operand,
                if is_loop && index == 0 { Position::Source } else { Position::Operand },
                is_first,
                before,
            );
        }
    }

    /// The operands that `expr` may change in place if it can own them, with their positions.
    fn updated_places(&self, expr: &Expr) -> Vec<(usize, Place)> {
        let operands: &[Expr] = match &expr.kind {
            Kind::Op(op, operands, ..) if op.effects.contains(Effects::UPDATES) => &operands[..1],
            Kind::Call(callee, operands, ..) if self.program.functions[*callee].effects.contains(Effects::UPDATES) => {
                operands
            }
            Kind::Interpolate(parts, _) => &parts[..1],
            _ => &[],
        };
        let is_shared = |(_, operand): &(usize, &Expr)| !self.program.types.is_copy(operand.ty);
        operands
            .iter()
            .enumerate()
            .filter(is_shared)
            .filter_map(|(position, own)| Some((position, own.place()?)))
            .collect()
    }

    fn fits(&self, local: LocalId, value: &Expr, position: Position) -> bool {
        let is_named = !self.program.locals[local].name.is_empty();
        self.uses.get(&local) == Some(&1)
            && value.ty != Ty::PLACE
            && match (position, &value.kind) {
                (_, Kind::Borrow(_)) => false,
                (Position::Source, Kind::Pipeline(_)) => chained(value) < MOST_CHAINED,
                (Position::Whole, _) => !is_named,
                _ => !is_named && is_small(value),
            }
    }
}

fn chained(expr: &Expr) -> usize {
    if let Kind::Pipeline(pipeline) = &expr.kind { 1 + chained(&pipeline.source) } else { 0 }
}

fn is_small(expr: &Expr) -> bool {
    let mut nodes = 0;
    expr.walk(&mut |node| {
        let is_compound = matches!(
            node.kind,
            Kind::Block(..)
                | Kind::If(_)
                | Kind::IfSome(..)
                | Kind::Match(_)
                | Kind::Repeat(_)
                | Kind::Pipeline(_)
                | Kind::Labeled(..)
                | Kind::Catch(..)
                | Kind::Within(_)
        );
        nodes += if is_compound { MOST_NODES + 1 } else { 1 };
    });
    nodes <= MOST_NODES
}
