//! Specialisation: one function for each set of types that a closure is called with.
//!
//! A recursive call meets an instance that is not finished. It takes the result assumed so far,
//! at first none at all; if the body then turns out to give more, the assumption grows and the
//! body is inferred again, along with whatever leaned on it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Rounds;
use crate::graph::descend;
use crate::hir::{ClosureId, VariableId};
use crate::infer::calls::Target;
use crate::infer::findings::Findings;
use crate::infer::{Frame, Inference};
use crate::ir::ty::{ClosureTy, Ty};
use crate::ir::{Callees, Expr, Function, FunctionId, Kind, LocalId, Site};
use crate::source::Span;

/// Past this many instances of one closure, further calls share the one that takes `Value`s.
const MOST_INSTANCES: usize = 32;
/// A recursion whose arguments keep changing type gets that one after this many levels.
const MOST_NESTED: usize = 3;
/// Sharp types are more, and until then each further level joins its types with those of the last.
const SHARP_FACTOR: usize = 3;
/// Past this many instances, a literal argument no longer gets one of its own.
const MOST_LITERAL_INSTANCES: usize = 12;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    closure: ClosureTy,
    arguments: Vec<Ty>,
}

impl Key {
    fn types(&self) -> impl Iterator<Item = Ty> {
        self.closure.captures.iter().chain(&self.closure.holder).chain(&self.arguments).copied()
    }

    fn map(mut self, mut change: impl FnMut(Ty) -> Ty) -> Key {
        let ClosureTy { captures, holder, .. } = &mut self.closure;
        captures.iter_mut().chain(holder).chain(&mut self.arguments).for_each(|ty| *ty = change(*ty));
        self
    }
}

struct Instance {
    function: FunctionId,
    findings: Findings,
    /// The depth of the outermost unfinished instance that its result leans on, itself included.
    leans_on: usize,
}

#[derive(Default)]
pub(super) struct Instances {
    known: FxHashMap<Key, Instance>,
    /// What each recursive instance was last assumed to give.
    assumed: FxHashMap<Key, Ty>,
    /// The finished instances that lean on an unfinished one.
    provisional: Vec<Key>,
    depth: usize,
    /// For each closure, how many instances have been started, and those that are unfinished.
    counts: FxHashMap<ClosureId, (usize, Vec<Key>)>,
}

/// Where the function that is being inferred stands among the others.
#[derive(Clone, Copy)]
pub struct Standing {
    /// Whether the types are as general as the source has them, rather than those of one call.
    is_generic: bool,
    is_top_level: bool,
    /// The outermost unfinished instance whose assumed result this one has used.
    leans_on: usize,
}

impl Standing {
    pub const TOP_LEVEL: Standing = Standing { is_top_level: true, ..Standing::AS_WRITTEN };
    pub const AS_WRITTEN: Standing = Standing { is_generic: true, ..Standing::FOR_ONE_USE };
    pub const FOR_ONE_USE: Standing = Standing { is_generic: false, is_top_level: false, leans_on: usize::MAX };

    /// Whether this is the script itself, and no closure or module.
    pub fn is_top_level(self) -> bool {
        self.is_top_level
    }
}

impl Inference<'_> {
    /// A direct call. `carried` are the closure's captures, then its holder if it has one.
    pub fn call_instance(&mut self, closure: &ClosureTy, carried: Vec<Expr>, arguments: Vec<Expr>, site: Site) -> Expr {
        let own = Key { closure: closure.clone(), arguments: arguments.iter().map(|value| value.ty).collect() };
        let key = self.affordable(own.clone());
        if self.calls.guards == 0 && site.span != Span::NOWHERE {
            self.calls.called.insert(closure.id);
        }
        if !own.types().any(|ty| self.types.has_values(ty)) && key.types().any(|ty| self.types.has_values(ty)) {
            self.note_value(
                site.span,
                Ty::ANY,
                "this closure is called with too many types, so its arguments are `Value`s",
            );
        }
        let (function, findings) = self.instance(key.clone());
        self.adopt_called(findings, site.span);
        let mut operands: Vec<Expr> = Vec::new();
        for (value, ty) in carried.into_iter().chain(arguments).zip(key.types()) {
            let value = self.convert(value, ty);
            operands.extend((!self.types.is_known(ty)).then_some(value));
        }
        let result = self.code.functions[function].result;
        self.frame.has_met_value |= self.types.has_values(result);
        Expr::new(Kind::Call(function, operands, site), result)
    }

    /// Checks a closure as it is written, whether or not anything calls it. The plain walk has done that for the sharp one.
    pub fn check_closure(&mut self, id: ClosureId) {
        if !self.frame.standing.is_generic || !self.mode.specialises || self.types.is_sharp() {
            return;
        }
        let declared = &self.hir.closures[id];
        let captures: Vec<Ty> = declared.captures.iter().map(|variable| self.carried(*variable).ty).collect();
        let closure = ClosureTy { id, captures, holder: declared.holder.map(|_| Ty::MAYBE_ANY) };
        let arguments = self.declared_arguments(id);
        let key = self.affordable(Key { closure, arguments });
        let (_, findings) = self.instance(key);
        self.adopt_generic(findings);
    }

    /// The closures whose sure failures are no errors, as they are [judged by use](hir::Closure::is_judged_by_use)
    /// and have none. Any that becomes a value may have one, if the `live` code or a host calls such values.
    pub fn unused_closures(&self, live: &[FunctionId]) -> Vec<Span> {
        let calls = |callees: Callees| {
            let is_dynamic = |expr: &Expr| matches!(expr.kind, Kind::Dispatch(own, ..) if own == callees);
            live.iter().any(|own| self.code.functions[*own].body.has(is_dynamic))
        };
        let (calls_any, calls_getters) = (self.mode.is_embedded() || calls(Callees::Any), calls(Callees::Getters));
        let is_called =
            |target: &&Target| calls_any || (calls_getters && self.signature(**target).parameters.is_empty());
        let values: FxHashSet<&Target> = self.calls.targets.values().filter(is_called).collect();
        let is_used = |id: ClosureId| self.calls.called.contains(&id) || values.contains(&Target::Closure(id));
        self.hir
            .closures
            .iter()
            .filter(|(id, own)| own.is_judged_by_use && !is_used(*id))
            .map(|(_, own)| own.span)
            .collect()
    }

    fn declared_arguments(&mut self, id: ClosureId) -> Vec<Ty> {
        self.hir.closures[id]
            .parameters
            .iter()
            .map(|parameter| self.checked_type(&parameter.declaration.ty, Ty::ANY))
            .collect()
    }

    fn affordable(&mut self, mut key: Key) -> Key {
        let Some((started, unfinished)) = self.calls.instances.counts.get(&key.closure.id) else { return key };
        let (started, nested, last) = (*started, unfinished.len(), unfinished.last().cloned());
        let factor = if self.types.is_sharp() { SHARP_FACTOR } else { 1 };
        if self.types.is_sharp() && !self.calls.instances.known.contains_key(&key) {
            if started >= MOST_LITERAL_INSTANCES {
                key = key
                    .map(|ty| if self.types.is_tag(ty) && self.types.is_known(ty) { self.types.plain(ty) } else { ty });
            }
            if let Some(last) = last.filter(|last| {
                nested >= MOST_NESTED - 1 && last.closure.holder.is_some() == key.closure.holder.is_some()
            }) {
                let mut others = last.types();
                key = key.map(|ty| self.types.join(ty, others.next().unwrap_or(ty)));
            }
        }
        let has_room = started < MOST_INSTANCES * factor;
        if self.calls.instances.known.contains_key(&key) || (has_room && nested < MOST_NESTED * factor) {
            return key;
        }
        key.map(|ty| {
            let is_scalar = self.types.is_number(ty) || matches!(ty, Ty::BOOL | Ty::STRING);
            if matches!(ty, Ty::CELL | Ty::MAYBE_ANY) || (has_room && is_scalar) { ty } else { Ty::ANY }
        })
    }

    fn instance(&mut self, key: Key) -> (FunctionId, Findings) {
        if !self.calls.instances.known.contains_key(&key) {
            descend(|| self.instantiate(&key));
        }
        let Instance { function, findings, leans_on } = &self.calls.instances.known[&key];
        self.frame.standing.leans_on = self.frame.standing.leans_on.min(*leans_on);
        (*function, findings.clone())
    }

    fn instantiate(&mut self, key: &Key) {
        let declared = &self.hir.closures[key.closure.id];
        let holder = declared.holder.zip(key.closure.holder);
        let variables: Vec<(VariableId, Ty)> =
            (declared.captures.iter().copied().zip(key.closure.captures.iter().copied()))
                .chain(holder)
                .chain(
                    declared.parameters.iter().map(|parameter| parameter.variable).zip(key.arguments.iter().copied()),
                )
                .collect();
        let read = |&(variable, ty): &(VariableId, Ty)| {
            let name = &self.hir.variables[variable].name;
            self.types.call(ty, name);
            self.known(ty).unwrap_or_else(|| self.local(name.clone(), ty).1)
        };
        let reads: Vec<Expr> = variables.iter().map(read).collect();
        let parameters: Vec<LocalId> = reads.iter().filter_map(Expr::as_local).collect();
        let name = if declared.name.is_empty() { "closure".to_owned() } else { declared.name.to_string() };
        let function = self.code.functions.push(Function::new(name, declared.span, parameters, Expr::default()));
        self.code.functions[function].result = self.calls.instances.assumed.get(key).copied().unwrap_or(Ty::NEVER);

        let (depth, first_provisional) = (self.calls.instances.depth, self.calls.instances.provisional.len());
        self.calls
            .instances
            .known
            .insert(key.clone(), Instance { function, findings: Findings::default(), leans_on: depth });
        let is_generic = self.frame.standing.is_generic && key.arguments == self.declared_arguments(key.closure.id);
        self.count(key, true);
        let mut rounds = Rounds::default();
        let frame = loop {
            let mut frame = Frame::new(Standing { is_generic, ..Standing::FOR_ONE_USE });
            for ((variable, _), read) in variables.iter().zip(&reads) {
                frame.scope.set(*variable, read.clone());
            }
            let (body, frame) =
                self.in_round(rounds, |this| this.in_frame(frame, |this| this.block(|this| this.expr(&declared.body))));
            let assumed = self.code.functions[function].result;
            let result = self.types.join(assumed, body.ty);
            if result == assumed || frame.standing.leans_on > depth {
                self.code.functions[function].body = self.convert(body, result);
                self.code.functions[function].result = result;
                break frame;
            }
            self.code.functions[function].result = rounds.next(&self.types, assumed, result);
            if self.types.has_values(self.code.functions[function].result) && !self.types.has_values(body.ty) {
                self.note_join(
                    declared.span,
                    "the closure gives",
                    &[assumed, body.ty],
                    self.code.functions[function].result,
                );
            }
            self.calls.instances.assumed.insert(key.clone(), self.code.functions[function].result);
            for stale in self.calls.instances.provisional.split_off(first_provisional) {
                self.calls.instances.known.remove(&stale);
            }
        };
        self.count(key, false);

        self.code.functions[function].stops = frame.stops;
        self.code.functions[function].notes = frame.findings.notes();
        self.calls
            .instances
            .known
            .insert(key.clone(), Instance { function, findings: frame.findings, leans_on: frame.standing.leans_on });
        self.calls.instances.provisional.push(key.clone());
        let leans_on = if frame.standing.leans_on < depth { frame.standing.leans_on } else { usize::MAX };
        for finished in &self.calls.instances.provisional[first_provisional..] {
            self.calls.instances.known.get_mut(finished).into_iter().for_each(|instance| instance.leans_on = leans_on);
        }
        if leans_on == usize::MAX {
            self.calls.instances.provisional.truncate(first_provisional);
        }
    }

    fn count(&mut self, key: &Key, is_starting: bool) {
        let Instances { counts, depth, .. } = &mut self.calls.instances;
        let (started, unfinished) = counts.entry(key.closure.id).or_default();
        if is_starting {
            (*started, *depth) = (*started + 1, *depth + 1);
            unfinished.push(key.clone());
        } else {
            *depth -= 1;
            unfinished.pop();
        }
    }
}
