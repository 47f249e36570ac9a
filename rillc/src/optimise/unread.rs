//! The strings, lists and maps of a host's struct that the script never reads stay as the host has them.
//!
//! A script mostly looks at a few fields and passes the rest on. Only an observer can then ask for one
//! of the others, and gets it converted on the spot.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::host::{HostType, Interface, MapKind, Slot};
use crate::ir::ty::{Origin, Repr, Ty, Types};
use crate::ir::{Effects, Expr, FunctionId, Kind, Program, Unread, ops};

/// Whether it converts without fail, and Rust can clone it and send it.
fn is_plain(ty: &HostType) -> bool {
    match ty {
        HostType::String | HostType::Bool | HostType::Float | HostType::Single | HostType::Integer(_) => true,
        HostType::Map(MapKind::Dict, _) => false,
        HostType::List(inner) | HostType::Map(_, inner) | HostType::Nullable(inner) => is_plain(inner),
        _ => false,
    }
}

/// About how many allocations it takes to convert a field, if it can be left as it is.
fn cost(slot: &Slot) -> usize {
    match slot.ty.present() {
        ty if !is_plain(ty) => 0,
        HostType::String => 1,
        HostType::List(_) | HostType::Map(..) => 2,
        _ => 0,
    }
}

/// The fields that the host declares for a record of this `origin`.
fn declared(interface: &Interface, origin: &Origin) -> Option<Vec<Slot>> {
    let found: RefCell<Option<Vec<Slot>>> = RefCell::default();
    interface.mentions(&|ty| {
        let is_it = match (origin, ty) {
            (Origin::Host(name), HostType::Named(named)) => named.name == *name,
            (Origin::Case { name, is_variant }, HostType::Fields(own)) => {
                (&own.name, &own.is_variant) == (name, is_variant)
            }
            _ => false,
        };
        is_it && found.replace(ty.fields().map(<[Slot]>::to_vec)).is_none()
    });
    found.take()
}

#[derive(Default)]
struct Reads {
    fields: FxHashSet<(Ty, usize)>,
    wholes: FxHashSet<Ty>,
    pending: Vec<FunctionId>,
}

impl Reads {
    fn survey(&mut self, types: &Types, expr: &Expr) {
        match &expr.kind {
            Kind::If(parts) if parts[0].operands_of(&ops::IS_INSPECTED).is_some() => return,
            Kind::Op(op, ..) if **op == ops::SHOW_RETURN => return,
            Kind::Slot(whole, slot) => _ = self.fields.insert((whole.ty, *slot)),
            Kind::WriteJson(value, _) => {
                let mut pending = vec![value.ty];
                while let Some(ty) = pending.pop() {
                    if self.wholes.insert(ty) {
                        pending.extend(types.parts(ty));
                        pending.extend(types.record_of(ty).iter().flat_map(|own| &own.fields).map(|field| field.ty));
                    }
                }
            }
            Kind::Call(callee, ..) => self.pending.push(*callee),
            _ => {}
        }
        expr.for_each_child(&mut |child| self.survey(types, child));
    }
}

pub(super) fn leave(program: &mut Program) {
    let (types, functions) = (&program.types, &program.functions);
    let mut incoming: Vec<Ty> = functions[program.main].parameters.iter().map(|own| program.locals[*own].ty).collect();
    for function in program.live.iter().map(|id| &functions[*id]).filter(|own| own.effects.contains(Effects::USES_HOST))
    {
        function.body.walk(&mut |expr| incoming.extend(matches!(expr.kind, Kind::Host(..)).then_some(expr.ty)));
    }
    let records = types.within(incoming).into_iter().filter_map(|ty| match types.repr(ty) {
        Repr::Record(record) if record.rest.is_none() => Some((ty, declared(&program.interface, &record.origin)?)),
        _ => None,
    });
    let records: Vec<(Ty, Vec<Slot>)> = records.collect();
    if records.is_empty() || program.interface.is_faked {
        return;
    }
    let pending = program.live.iter().copied().filter(|id| functions[*id].converts.is_none()).collect();
    let (mut reads, mut seen) = (Reads { pending, ..Reads::default() }, FxHashSet::default());
    while let Some(function) = reads.pending.pop() {
        if seen.insert(function) {
            reads.survey(types, &functions[function].body);
        }
    }
    for (ty, slots) in records.into_iter().filter(|(ty, _)| !reads.wholes.contains(ty)) {
        let is_unread = |(position, slot): &(usize, Slot)| cost(slot) > 0 && !reads.fields.contains(&(ty, *position));
        let fields: BTreeMap<usize, Slot> = slots.into_iter().enumerate().filter(is_unread).collect();
        // Keeping them takes one allocation.
        if fields.values().map(cost).sum::<usize>() > 1 {
            program.unread.insert(ty, Unread(fields.into_iter().map(|(position, slot)| (position, slot.ty)).collect()));
        }
    }
    for function in &program.live {
        program.functions[*function].body.rewrite(&mut |expr| {
            if let Kind::Slot(whole, slot) = &mut expr.kind
                && program.unread.get(&whole.ty).is_some_and(|unread| unread.0.contains_key(slot))
            {
                expr.kind = Kind::Fetch(std::mem::take(whole), *slot);
            }
        });
    }
}
