//! What each function may do, counting all that it calls. The two dispatchers are nodes of the
//! call graph too, and call every closure that can become a value.

use crate::graph::components;
use crate::ids::{Id, Table};
use crate::ir::ty::Ty;
use crate::ir::{Callees, Effects, Expr, FunctionId, Kind, Program, Static};

const CHECKED: Effects = Effects::USES_RUN.union(Effects::FAILS);

/// The effects of one node, without those of its children.
pub(crate) fn of_node(program: &Program, expr: &Expr) -> Effects {
    match &expr.kind {
        Kind::Op(op, ..) => op.effects - Effects::DIVERGES,
        Kind::Interpolate(..) => CHECKED,
        Kind::Call(callee, ..) => program.functions[*callee].effects - Effects::USES_STATE,
        Kind::Dispatch(callees, ..) => program.dispatch[*callees as usize],
        Kind::Expand(..) => program.dispatch[Callees::Getters as usize] | CHECKED | Effects::LOOPS,
        Kind::Repeat(_) | Kind::Pipeline(_) => CHECKED | Effects::LOOPS,
        Kind::Exit(..) | Kind::Finish(_) => Effects::EXITS,
        Kind::Load(..) | Kind::Store(..) => Effects::USES_STATE | Effects::FAILS,
        Kind::Unreachable => Effects::FAILS,
        Kind::Static(id) if matches!(program.statics[*id], Static::Pattern(_)) => Effects::NEEDS_REGEX,
        _ => Effects::empty(),
    }
}

pub(crate) fn of_expr(program: &Program, expr: &Expr) -> Effects {
    let mut effects: Effects = Effects::empty();
    expr.walk(&mut |node| effects |= of_node(program, node));
    effects
}

pub(super) fn analyse(program: &mut Program) {
    let count: usize = program.functions.len();
    let dispatcher = |callees: Callees| FunctionId::new(count + callees as usize);
    let mut callees: Table<FunctionId, Vec<FunctionId>> = (0..count + 2).map(|_| Vec::new()).collect();
    let mut is_live: Table<FunctionId, bool> = (0..count + 2).map(|index| index >= count).collect();
    for &function in &program.live {
        is_live[function] = true;
        program.functions[function].body.walk(&mut |expr| match expr.kind {
            Kind::Call(callee, ..) => callees[function].push(callee),
            Kind::Dispatch(which, ..) => callees[function].push(dispatcher(which)),
            Kind::Expand(..) => callees[function].push(dispatcher(Callees::Getters)),
            _ => {}
        });
    }
    for which in [Callees::Any, Callees::Getters] {
        callees[dispatcher(which)] = program.entries_of(which).map(|(_, entry)| entry.function).collect();
    }
    let edges = callees.iter().flat_map(|(caller, callees)| callees.iter().map(move |callee| (caller, *callee)));
    let groups: Vec<Vec<FunctionId>> =
        components(count + 2, edges).into_iter().filter(|group| is_live[group[0]]).collect();
    for group in &groups {
        let is_recursive: bool = group.len() > 1 || callees[group[0]].contains(&group[0]);
        let own = |program: &Program, node: FunctionId| match node.index() < count {
            true => of_expr(program, &program.functions[node].body) | never_returns(program, node),
            false => callees[node].iter().fold(Effects::FAILS, |all, entry| all | program.functions[*entry].effects),
        };
        let mut joint: Effects =
            group.iter().fold(Effects::empty(), |joint, node| joint | own(program, *node)) - Effects::EXITS;
        if is_recursive {
            joint |= CHECKED | Effects::RECURSES;
        }
        for &node in group {
            match node.index().checked_sub(count) {
                Some(which) => program.dispatch[which] = joint,
                None => (program.functions[node].effects, program.functions[node].is_recursive) = (joint, is_recursive),
            }
        }
    }
    program.live = groups.into_iter().flatten().filter(|node| node.index() < count).collect();
}

fn never_returns(program: &Program, function: FunctionId) -> Effects {
    if program.functions[function].result == Ty::NEVER { Effects::FAILS } else { Effects::empty() }
}
