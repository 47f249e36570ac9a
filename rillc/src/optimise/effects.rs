//! What each function may do, counting all that it calls. The two dispatchers are nodes of the
//! call graph too, and call every closure that can become a value.

use crate::graph::components;
use crate::host::HostType;
use crate::ids::{Id, Table};
use crate::ir::ty::Ty;
use crate::ir::{Callees, Effects, Expr, FunctionId, Kind, Pace, Program, Request, Static};

const CHECKED: Effects = Effects::USES_RUN.union(Effects::FAILS);
const HOST_CALL: Effects = CHECKED.union(Effects::USES_HOST).union(Effects::IS_VISIBLE);
const WAITING: Effects = Effects::AWAITS.union(Effects::OVERLAPS);
/// rustc gives up on futures that hold each other deeper than about a hundred levels.
const MOST_NESTED_FUTURES: usize = 8;

fn of_loop(pace: Pace) -> Effects {
    CHECKED | Effects::LOOPS | if pace == Pace::Yields { Effects::AWAITS } else { Effects::empty() }
}

/// What a dispatcher may do with a closure that the host made.
fn of_host_closures(program: &Program, callees: Callees) -> Effects {
    match program.interface.has_registry()
        || program.interface.mentions(&|ty| matches!(ty, HostType::Value(_) | HostType::Closure))
    {
        true if callees == Callees::Any && program.interface.is_async() => CHECKED | Effects::IS_VISIBLE | WAITING,
        true => CHECKED | Effects::IS_VISIBLE,
        false => CHECKED,
    }
}

/// The effects of one node, without those of its children.
fn of_node(program: &Program, expr: &Expr) -> Effects {
    match &expr.kind {
        Kind::Op(op, ..) => program.effects_of(op) - Effects::DIVERGES - Effects::GIVES_VALUE - Effects::LENDS,
        // It appends to its first piece, if nothing else has that.
        Kind::Interpolate(parts, _) if parts[0].ty == Ty::STRING && parts[0].place().is_some() => {
            CHECKED | Effects::UPDATES
        }
        Kind::Interpolate(..) | Kind::WriteJson(..) => CHECKED,
        Kind::ReadJson(..) => Effects::USES_RUN,
        Kind::Unfold(_) => of_loop(Pace::Bounded),
        Kind::Call(callee, ..) => program.functions[*callee].effects - Effects::USES_STATE,
        Kind::Dispatch(callees, ..) => program.dispatch[*callees as usize],
        Kind::Expand(..) => program.dispatch[Callees::Getters as usize] | CHECKED | Effects::LOOPS,
        Kind::Repeat(repeat) => of_loop(repeat.pace),
        Kind::Pipeline(pipeline) => of_loop(pipeline.pace),
        Kind::Host(Request::Call(index), _) if !program.interface.functions[*index].is_async => HOST_CALL,
        Kind::Host(..) => HOST_CALL | WAITING,
        Kind::Within(_) if program.interface.is_durable() => CHECKED | Effects::WAITS,
        Kind::Once(..) | Kind::Catch(..) | Kind::Within(_) => CHECKED,
        Kind::Exit(..) | Kind::Finish(_) => Effects::EXITS,
        Kind::Load(..) | Kind::Store(..) => Effects::USES_STATE | Effects::FAILS,
        Kind::Unreachable => Effects::FAILS,
        Kind::Static(id) if matches!(program.statics[*id], Static::Pattern(_)) => Effects::NEEDS_REGEX,
        _ => Effects::empty(),
    }
}

pub(crate) fn of_expr(program: &Program, expr: &Expr) -> Effects {
    let mut effects = Effects::empty();
    expr.walk(&mut |node| effects |= of_node(program, node));
    effects
}

/// What each live function calls. The dispatchers follow the functions, in the order of [`Callees`].
pub(super) fn call_graph(program: &Program) -> Table<FunctionId, Vec<FunctionId>> {
    let count = program.functions.len();
    let dispatcher = |callees: Callees| FunctionId::new(count + callees as usize);
    let mut callees: Table<FunctionId, Vec<FunctionId>> = (0..count + 2).map(|_| Vec::new()).collect();
    for &function in &program.live {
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
    callees
}

pub(super) fn analyse(program: &mut Program) {
    let (count, callees) = (program.functions.len(), call_graph(program));
    let mut is_live: Table<FunctionId, bool> = (0..count + 2).map(|index| index >= count).collect();
    program.live.iter().for_each(|function| is_live[*function] = true);
    let mut nesting: Table<FunctionId, usize> = (0..count + 2).map(|_| 0).collect();
    let edges = callees.iter().flat_map(|(caller, callees)| callees.iter().map(move |callee| (caller, *callee)));
    let groups: Vec<Vec<FunctionId>> =
        components(count + 2, edges).into_iter().filter(|group| is_live[group[0]]).collect();
    for group in &groups {
        // The conversion of a node looks after its own stack.
        let is_conversion = group[0].index() < count && program.functions[group[0]].converts.is_some();
        let is_recursive = !is_conversion && (group.len() > 1 || callees[group[0]].contains(&group[0]));
        let own = |program: &Program, node: FunctionId| match node.index() < count {
            true => of_expr(program, &program.functions[node].body) | never_returns(program, node),
            false => {
                let which = if node.index() == count { Callees::Any } else { Callees::Getters };
                callees[node]
                    .iter()
                    .fold(of_host_closures(program, which), |all, entry| all | program.functions[*entry].effects)
            }
        };
        let mut joint = group.iter().fold(Effects::empty(), |joint, node| joint | own(program, *node)) - Effects::EXITS;
        if is_recursive {
            joint |= CHECKED | Effects::RECURSES;
        }
        for &node in group {
            nesting[node] = 1 + callees[node].iter().map(|callee| nesting[*callee]).max().unwrap_or(0);
            let Some(which) = node.index().checked_sub(count) else {
                let function = &mut program.functions[node];
                (function.effects, function.is_recursive) = (joint, is_recursive);
                function.is_boxed =
                    joint.contains(Effects::AWAITS) && (is_recursive || nesting[node] > MOST_NESTED_FUTURES);
                nesting[node] *= usize::from(joint.contains(Effects::AWAITS) && !function.is_boxed);
                continue;
            };
            program.dispatch[which] = joint;
        }
    }
    program.live = groups.into_iter().flatten().filter(|node| node.index() < count).collect();
}

fn never_returns(program: &Program, function: FunctionId) -> Effects {
    if program.functions[function].result == Ty::NEVER { Effects::FAILS } else { Effects::empty() }
}
