//! Passes over the typed IR, in the order that they run.
//!
//! [`effects`], [`yields`], [`segments`], [`ownership`] and [`liveness`] work out what the emitter needs, and always run.
//! The others only make the code faster or shorter, and can be switched off.

mod constants;
mod copies;
mod dead_code;
mod dicts;
mod effects;
mod forward;
mod fuse;
mod json;
mod lazy;
mod lend;
mod liveness;
mod loops;
mod nodes;
mod overflow;
mod ownership;
mod places;
mod positions;
mod segments;
mod unread;
mod whole;
mod yields;

pub(crate) use copies::{copies_in_loops, run_by_script};
pub(crate) use effects::of_expr;
pub(crate) use fuse::escapes;
use rill_runtime::Str;
pub(crate) use whole::{ORDERS, is_twinned, range_of};

use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Local, LocalId, Place, Program};

pub(crate) fn optimise(program: &mut Program, improves: bool) {
    effects::analyse(program);
    if improves {
        each_body(program, places::propagate);
        constants::pass_down(program);
        each_body(program, dead_code::remove);
        json::read_into_structs(program);
        each_body(program, nodes::open);
        each_body(program, places::read_before_updates);
        each_body(program, dicts::hash_once);
        each_body(program, lend::borrow_items);
        each_body(program, fuse::sinks);
        each_body(program, forward::inline_temporaries);
        each_body(program, fuse::pipelines);
        each_body(program, overflow::put_off);
    }
    yields::place(program);
    segments::split(program);
    effects::analyse(program);
    if improves {
        each_body(program, lazy::sources);
        let twinned = whole::speculate(program);
        loops::hoist_all(program, &twinned);
        unread::leave(program);
    }
    ownership::choose(program);
    liveness::analyse(program);
    if improves {
        loops::mark_brief(program);
    }
}

/// A `pass` is told whether the body is the script's top level, whose variables may pass between segments.
fn each_body(program: &mut Program, pass: fn(&mut Program, &mut Expr, bool)) {
    for function in program.live.clone() {
        let mut body = std::mem::take(&mut program.functions[function].body);
        pass(program, &mut body, function == program.main);
        program.functions[function].body = body;
    }
}

/// A new local, and a read of it.
fn new_local(program: &mut Program, name: &'static str, ty: Ty) -> (LocalId, Expr) {
    let local = program.locals.push(Local { name: Str::from_static(name), ty });
    (local, Expr::local(local, ty))
}

/// Whether `expr` reads any part of a `place`.
fn reads(expr: &Expr, place: &Place) -> bool {
    let mut reads = false;
    expr.each_place(&mut |_, own| reads |= own.overlaps(place));
    reads
}

/// Whether `expr` may change a list, a dict or a string in place.
fn updates(program: &Program, expr: &Expr) -> bool {
    of_expr(program, expr).contains(Effects::UPDATES)
}
