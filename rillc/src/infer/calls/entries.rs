//! Closures as `Value`s. Each one that can become a value gets an entry, through which a dynamic
//! call reaches it, and only what can run is kept.

use rill_runtime::__private::{Field, Piped, Shape};
use rill_runtime::{Kind as ValueKind, Str, Type};
use rustc_hash::FxHashSet;

use super::builtins::parameters_of;
use super::identities::carried_names;
use super::{Bound, Standing};
use crate::builtins::{self, Absent};
use crate::hir::{self, Callee, ClosureId};
use crate::infer::code::StaticKey;
use crate::infer::values::{Operand, Reached};
use crate::infer::{Flow, Frame, Inference};
use crate::ir;
use crate::ir::ty::{ClosureTy, Repr, Ty};
use crate::ir::{Descriptor, Entry, Expr, Function, FunctionId, Kind, LocalId, Signature, Site, Static, StaticId, ops};
use crate::source::Span;

/// The code behind a closure value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Closure(ClosureId),
    Function(Callee),
}

pub(super) fn closure_signature(parameters: &[hir::Parameter]) -> Signature {
    let wants_tuple = |first: &hir::Parameter| {
        matches!(
            first.declaration.ty.shape(),
            Shape::Kind(ValueKind::Tuple) | Shape::AnyOrdered | Shape::Tuple(_) | Shape::Ordered(_)
        )
    };
    Signature {
        parameters: parameters
            .iter()
            .map(|parameter| (parameter.declaration.name.clone(), parameter.declaration.default.is_none()))
            .collect(),
        piped: Piped::Never,
        unpacks: !parameters.first().is_some_and(|first| first.takes_tuple || wants_tuple(first)),
    }
}

impl Inference<'_> {
    pub fn target_of(&self, ty: Ty) -> Option<Target> {
        match self.types.repr(ty) {
            Repr::Closure(closure) => Some(Target::Closure(closure.id)),
            Repr::Function(callee) => Some(Target::Function(*callee)),
            _ => None,
        }
    }

    pub fn signature(&self, target: Target) -> Signature {
        match target {
            Target::Closure(id) => closure_signature(&self.hir.closures[id].parameters),
            Target::Function(Callee::Builtin(builtin) | Callee::Mounted(builtin, _)) => {
                Signature { parameters: parameters_of(builtin.row()), piped: builtin.row().piped, unpacks: false }
            }
            Target::Function(Callee::Host(index)) => Signature {
                parameters: self.hir.interface.functions[index].arity(),
                piped: Piped::Last,
                unpacks: false,
            },
        }
    }

    /// `.^input` and `.^output`
    pub fn declared_types(&self, target: Target) -> (Type, Type) {
        let any = || Type::new(Shape::Any);
        let (fields, output) = match target {
            Target::Closure(id) => {
                let closure = &self.hir.closures[id];
                (closure.parameters.iter().map(hir::Parameter::shown).collect(), closure.returns.clone())
            }
            Target::Function(Callee::Builtin(builtin)) => {
                let field =
                    |(name, is_required): (Str, bool)| Field { optional: !is_required, ..Field::new(name, any()) };
                (parameters_of(builtin.row()).into_iter().map(field).collect(), None)
            }
            Target::Function(Callee::Mounted(builtin, _)) => {
                let field = |own: &builtins::Parameter| {
                    let ty = own.demand.and_then(|demand| demand.kinds.only()).map_or_else(any, Type::of);
                    Field { optional: own.absent != Absent::Required, ..Field::new(own.name, ty) }
                };
                (builtin.row().parameters.iter().map(field).collect(), None)
            }
            Target::Function(Callee::Host(index)) => {
                let function = &self.hir.interface.functions[index];
                (
                    function.parameters.iter().map(crate::host::Slot::field).collect(),
                    Some(function.script_result().schema()),
                )
            }
        };
        (Type::new(Shape::Ordered(fields)), output.unwrap_or_else(any))
    }

    fn descriptor(&mut self, target: Target) -> Descriptor {
        let signature = self.signature_static(&self.signature(target));
        let (input, output) = self.declared_types(target);
        let (fingerprint, captures, reads_holder): (u64, Vec<bool>, bool) = match target {
            Target::Closure(id) => {
                let closure = &self.hir.closures[id];
                // A definition is not among the captures, so its code counts as part of this one's.
                let named = closure
                    .free
                    .iter()
                    .filter_map(|free| self.hir.variables[*free].definition)
                    .filter(|named| *named != id);
                let code = [id]
                    .into_iter()
                    .chain(named)
                    .map(|id| self.calls.identities.fingerprint(self.hir.closures[id].span));
                let captures: Vec<bool> =
                    closure.captures.iter().map(|variable| self.hir.variables[*variable].is_late).collect();
                // Annotations that are computed are among the captures.
                let notes = if let hir::Notes::Written(notes) = &closure.notes {
                    xxhash_rust::xxh3::xxh3_64(format!("{notes:?}").as_bytes())
                } else {
                    0
                };
                (code.fold(notes, |joint, own| joint.rotate_left(5) ^ own), captures, closure.holder.is_some())
            }
            Target::Function(callee) => {
                let parameters = self.signature(target).parameters;
                let description = format!("{} {parameters:?}", self.name_of(callee));
                (xxhash_rust::xxh3::xxh3_64(description.as_bytes()), Vec::new(), false)
            }
        };
        let identity: Option<(String, Vec<String>)> = self.mode.stores_closures().then(|| match target {
            Target::Closure(id) => {
                (self.calls.identities.closure(id).to_owned(), carried_names(self.hir, &self.hir.closures[id]))
            }
            Target::Function(Callee::Builtin(builtin)) => (builtin.qualified_name(), Vec::new()),
            Target::Function(own @ Callee::Mounted(..)) => (format!("ext:{}", self.name_of(own)), Vec::new()),
            Target::Function(host) => (format!("host:{}", self.name_of(host)), Vec::new()),
        });
        let (name, passes_pipe_on) = (self.target_name(target), self.passes_pipe_on(target));
        let notes = match target {
            Target::Closure(id) => self.notes_of(&self.hir.closures[id]),
            // It may be a model's tool.
            Target::Function(Callee::Host(index))
                if let Some(description) = &self.hir.interface.functions[index].description
                    && self.hir.calls_models =>
            {
                ir::Notes::Written(hir::Notes::describing(description))
            }
            Target::Function(_) => ir::Notes::None,
        };
        Descriptor {
            name,
            identity,
            passes_pipe_on,
            signature,
            fingerprint,
            captures,
            reads_holder,
            input,
            output,
            notes,
        }
    }

    fn notes_of(&self, closure: &hir::Closure) -> ir::Notes {
        let mut copies = closure.captures.iter().filter(|variable| !self.hir.variables[**variable].is_late);
        match &closure.notes {
            hir::Notes::None => ir::Notes::None,
            hir::Notes::Written(notes) => ir::Notes::Written(notes.clone()),
            hir::Notes::Carried(notes) => {
                copies.position(|own| own == notes).map_or(ir::Notes::None, ir::Notes::Carried)
            }
        }
    }

    fn target_name(&self, target: Target) -> Str {
        match target {
            Target::Closure(id) if self.hir.closures[id].name.is_empty() => "closure".into(),
            Target::Closure(id) => self.hir.closures[id].name.clone(),
            Target::Function(callee) => self.name_of(callee),
        }
    }

    fn passes_pipe_on(&self, target: Target) -> bool {
        matches!(target, Target::Function(callee) if callee.passes_pipe_on(&self.hir.interface))
    }

    /// Notes that `target` can be a value.
    pub fn descriptor_of(&mut self, target: Target) -> StaticId {
        let descriptor = self.shared(StaticKey::Descriptor(target), |this| Static::Descriptor(this.descriptor(target)));
        self.calls.targets.insert(descriptor, target);
        descriptor
    }

    pub fn closure_value(&mut self, target: Target, captures: Vec<Expr>, holder: Option<Expr>) -> Expr {
        let descriptor = self.descriptor_of(target);
        let (cells, copies): (Vec<Expr>, Vec<Expr>) = captures.into_iter().partition(|capture| capture.ty == Ty::CELL);
        let copies: Vec<Expr> = copies.into_iter().map(|copy| self.widen(copy)).collect();
        let holder = holder.map_or_else(|| self.missing(), Reached::present);
        let operands = [
            Expr::new(Kind::Static(descriptor), Ty::INLINE),
            Expr::array(copies),
            Expr::array(cells),
            self.optional(holder, Ty::ANY),
        ];
        Expr::pure(&ops::CLOSURE, operands, Ty::ANY)
    }

    fn entry(&mut self, target: Target) -> FunctionId {
        let mut parameters: Vec<LocalId> = Vec::new();
        let mut parameter = |this: &mut Self, name: Str, ty: Ty| {
            let (local, read) = this.local(name, ty);
            parameters.push(local);
            read
        };
        let mut carried: Vec<Expr> = Vec::new();
        if let Target::Closure(id) = target {
            let closure = &self.hir.closures[id];
            for variable in closure.captures.iter().map(|variable| &self.hir.variables[*variable]) {
                carried.push(parameter(self, variable.name.clone(), if variable.is_late { Ty::CELL } else { Ty::ANY }));
            }
            carried.extend(closure.holder.map(|_| parameter(self, "holder".into(), Ty::MAYBE_ANY)));
        }
        carried.extend(self.passes_pipe_on(target).then(|| parameter(self, "pipe".into(), Ty::MAYBE_ANY)));
        let options: Vec<(Expr, bool)> = self
            .signature(target)
            .parameters
            .into_iter()
            .map(|(name, is_required)| (parameter(self, name, Ty::MAYBE_ANY), is_required))
            .collect();
        let is_partial = matches!(target, Target::Function(Callee::Host(index))
            if self.hir.interface.functions[index].script_result().is_optional());
        let result = if is_partial { Ty::MAYBE_ANY } else { Ty::ANY };
        let (body, frame) = self.in_frame(Frame::new(Standing::FOR_ONE_USE), |this| {
            this.block(|this| {
                let reached = this.enter(target, carried, options)?;
                if is_partial {
                    return Ok(this.optional(reached, Ty::ANY));
                }
                let value = this.or_blank(reached);
                Ok(this.convert(value, Ty::ANY))
            })
        });
        self.adopt_entered(frame.findings);
        let entry = Function::new(format!("{}_entry", self.target_name(target)), Span::NOWHERE, parameters, body);
        self.code.functions.push(Function { result, stops: frame.stops, ..entry })
    }

    fn enter(&mut self, target: Target, mut carried: Vec<Expr>, options: Vec<(Expr, bool)>) -> Flow<Reached> {
        let bound: Vec<Bound> = options
            .into_iter()
            .map(|(option, is_required)| self.bound_option(option, is_required, Span::NOWHERE))
            .collect();
        match target {
            Target::Closure(id) => {
                let declared = &self.hir.closures[id];
                let arguments = self.parameter_values(&declared.parameters, bound)?;
                let captures: Vec<Ty> = carried[..declared.captures.len()].iter().map(|capture| capture.ty).collect();
                let closure = ClosureTy { id, captures, holder: declared.holder.map(|_| Ty::MAYBE_ANY) };
                Ok(Reached::present(self.call_instance(&closure, carried, arguments, Site::NOWHERE)))
            }
            Target::Function(callee) => {
                let pipe = carried.pop().map(|pipe| self.or_blank(Reached::optional(pipe)));
                let pipe = pipe.map(|pipe| Operand { value: self.atom(pipe), span: Span::NOWHERE });
                self.apply_named(callee, bound, pipe, Span::NOWHERE)
            }
        }
    }

    /// The functions that the `roots` can come to run, and the entries among them.
    pub fn reach(&mut self, roots: &[FunctionId]) -> (Vec<FunctionId>, Vec<Entry>) {
        let mut live = roots.to_vec();
        live.dedup();
        let mut entries: Vec<Entry> = Vec::new();
        let (mut seen_functions, mut seen_statics): (FxHashSet<FunctionId>, FxHashSet<StaticId>) =
            (roots.iter().copied().collect(), FxHashSet::default());
        let (mut next, mut next_target) = (0, 0);
        if self.mode.stores_closures() {
            self.hir.closures.ids().for_each(|closure| _ = self.descriptor_of(Target::Closure(closure)));
        }
        while let Some(&function) = live.get(next) {
            next += 1;
            let (mut called, mut statics): (Vec<FunctionId>, Vec<StaticId>) = Default::default();
            self.code.functions[function].body.walk(&mut |expr| match expr.kind {
                Kind::Call(callee, ..) => called.push(callee),
                Kind::Static(id) if seen_statics.insert(id) => statics.push(id),
                _ => {}
            });
            if self.mode.stores_closures() {
                statics.extend(self.calls.targets.keys().skip(next_target).filter(|id| seen_statics.insert(**id)));
                next_target = self.calls.targets.len();
            }
            for descriptor in statics {
                if let Static::Computed(function) = self.code.statics[descriptor] {
                    called.push(function);
                } else if let Some(&target) = self.calls.targets.get(&descriptor) {
                    let function = self.entry(target);
                    entries.push(Entry { function, descriptor });
                    called.push(function);
                }
            }
            live.extend(called.into_iter().filter(|function| seen_functions.insert(*function)));
        }
        (live, entries)
    }
}
