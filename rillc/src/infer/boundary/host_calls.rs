//! Calls of the host's functions. Each goes through one wrapper, which is where a run can be
//! interrupted and observed.

use rill_runtime::Str;

use crate::host::HostType;
use crate::infer::calls::{Bound, Standing};
use crate::infer::values::{Operand, Reached};
use crate::infer::{Frame, Inference};
use crate::ir::ty::Ty;
use crate::ir::{Expr, Function, FunctionId, Kind, LocalId, Request, Site, ops};
use crate::source::Span;

impl Inference<'_> {
    /// A function without a result passes on `pipe`.
    pub fn call_host(&mut self, index: usize, bound: Vec<Bound>, pipe: Option<Operand>, span: Span) -> Reached {
        let function = &self.hir.interface.functions[index];
        let mut arguments: Vec<Expr> = Vec::new();
        for (slot, bound) in function.parameters.iter().zip(bound) {
            let (found, at) = match bound {
                Bound::Given(operand) => (Reached::present(operand.value), operand.span),
                Bound::Maybe(operand) => (Reached::optional(operand.value), operand.span),
                Bound::Absent => (self.missing(), span),
            };
            arguments.push(self.marshal_slot(
                found,
                slot,
                &format!("parameter `{}` of `{}`", slot.name, function.name),
                at,
            ));
        }
        if function.is_source {
            return Reached::present(self.source(index, arguments));
        }
        let place = if span == Span::NOWHERE { self.origin } else { span };
        let is_journaled = (self.hir.interface.is_durable() && !function.is_pure) || self.hir.interface.is_faked;
        let is_located = function.takes_context || (is_journaled && function.stream.is_some());
        arguments.extend(is_located.then(|| Expr::new(Kind::Location(place), Ty::LOCATION)));
        let mut parameters: Vec<(Str, Ty)> =
            function.parameters.iter().map(|slot| (slot.name.clone(), self.outgoing_type(&slot.ty))).collect();
        parameters.extend(is_located.then(|| ("location".into(), Ty::LOCATION)));
        let wrapper = self.wrapper(Request::Call(index), parameters, |this, own| {
            if is_journaled {
                return this.journaled_call(index, own);
            }
            let (_, result) = this.observed_call(index, own);
            this.eval(checkpoint());
            result
        });
        let call = Expr::new(
            Kind::Call(wrapper, arguments, Site { callee: function.name.clone(), span }),
            self.code.functions[wrapper].result,
        );
        let gives = function.script_result();
        if gives == HostType::Unit {
            self.eval(call);
            return Reached::present(pipe.map_or(Expr::text(""), |pipe| pipe.value));
        }
        Reached { value: call, is_optional: gives.is_optional() }
    }

    /// The function that makes a `request`. The first time, it is made of some `parameters` and a `body`.
    pub(super) fn wrapper(
        &mut self,
        request: Request,
        parameters: Vec<(Str, Ty)>,
        body: impl FnOnce(&mut Self, Vec<Expr>) -> Expr,
    ) -> FunctionId {
        if let Some(&known) = self.boundary.wrappers.get(&request) {
            return known;
        }
        let (parameters, arguments): (Vec<LocalId>, Vec<Expr>) =
            parameters.into_iter().map(|(name, ty)| self.local(name, ty)).unzip();
        let (body, _) =
            self.in_frame(Frame::new(Standing::FOR_ONE_USE), |this| this.block(|this| Ok(body(this, arguments))));
        let name = match request {
            Request::Call(index) => format!("host_{}", self.hir.interface.functions[index].name),
            Request::Next(index) => format!("next_of_{}", self.hir.interface.functions[index].name),
        };
        let wrapper = self.code.functions.push(Function::new(name, Span::NOWHERE, parameters, body));
        self.boundary.wrappers.insert(request, wrapper);
        wrapper
    }

    /// Gives the result as it comes in, and as the script sees it.
    pub(super) fn observed_call(&mut self, index: usize, arguments: Vec<Expr>) -> (Expr, Expr) {
        let function = &self.hir.interface.functions[index];
        let gives = function.script_result();
        let name = || Expr::text(function.name.clone());
        self.eval(checkpoint());
        let shown: Vec<Expr> = function
            .parameters
            .iter()
            .zip(&arguments)
            .map(|(slot, argument)| self.shown(argument.clone(), &slot.ty))
            .collect();
        let instant = self.types.maybe(Ty::INSTANT);
        let start = Expr::new(
            Kind::Some(Box::new(Expr::pure(&ops::SHOW_CALL, [name(), Expr::array(shown)], Ty::INSTANT))),
            instant,
        );
        let started =
            self.store(Expr::new(Kind::If(Box::new([is_inspected(), start, Expr::new(Kind::None, instant)])), instant));
        let incoming = self.incoming_type(&gives);
        let incoming = self.store(Expr::new(Kind::Host(Request::Call(index), arguments), incoming));
        let result = self.received(incoming.clone(), &gives);
        let result = self.atom(result);
        let (local, since) = self.local("started".into(), Ty::INSTANT);
        let returned = Expr::pure(&ops::SHOW_RETURN, [name(), self.shown(result.clone(), &gives), since], Ty::UNIT);
        self.eval(Expr::new(Kind::IfSome(local, Box::new([started, returned, Expr::unit()])), Ty::UNIT));
        (incoming, result)
    }

    /// A value of the host's type `ty`, as an observer sees it.
    fn shown(&mut self, value: Expr, ty: &HostType) -> Expr {
        let value = if *ty == HostType::Unit { Expr::text("") } else { value };
        self.convert(value, Ty::ANY)
    }
}

pub(super) fn is_inspected() -> Expr {
    Expr::pure(&ops::IS_INSPECTED, [], Ty::BOOL)
}

pub(super) fn checkpoint() -> Expr {
    Expr::pure(&ops::CHECKPOINT, [], Ty::UNIT)
}
