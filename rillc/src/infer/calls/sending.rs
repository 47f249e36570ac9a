//! Calls that give a closure without parameters its `$`, that spread their arguments, or that ask a stream for its result.

use rill_runtime::Kind as ValueKind;

use super::{Arguments, Target};
use crate::builtins::Want;
use crate::infer::Inference;
use crate::infer::frame::Flow;
use crate::infer::values::{Operand, Reached};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Callees, Expr, Site, ops};

impl Inference<'_> {
    /// Calls a `closure` with a `value`: as its argument or, if it takes none, as its `$`.
    pub fn send(&mut self, closure: Operand, value: Operand, site: Site) -> Flow<Reached> {
        let Some(target) = self.target_of(closure.value.ty) else {
            let call =
                Expr::op(&ops::SEND, [self.widen(closure.value), self.widen(value.value)], Ty::INLINE, site.span);
            return Ok(self.dispatched(Callees::Any, call, site));
        };
        let mut arguments = Arguments { given: vec![value.clone()], pipe: Some(value.clone()), offers_pipe: false };
        let mut callee = closure.value;
        if self.signature(target).parameters.is_empty() {
            arguments.given.clear();
            if let Repr::Closure(own) = self.types.repr(callee.ty).clone()
                && own.holder.is_none()
                && self.hir.closures[own.id].holder.is_some()
            {
                let captures = self.parts(callee);
                callee = self.closure_of(own.id, captures, Some(value.value));
            }
        }
        self.call_value(Operand { value: callee, span: closure.span }, arguments, site)
    }

    /// Calls a `subject` that is a closure, with a `value` if there is one. Anything else stays itself.
    pub fn offer(&mut self, subject: Operand, value: Option<Operand>, site: Site) -> Flow<Reached> {
        if matches!(self.types.repr(subject.value.ty), Repr::Feed(_) | Repr::Reply(_)) {
            return Ok(Reached::present(subject.value));
        }
        let is_closure = match self.may_be_stream(subject.value.ty) {
            true => {
                let test = Expr::pure(&ops::IS_CALLABLE, [self.widen(subject.value.clone())], Ty::BOOL);
                self.store(test)
            }
            false => self.is_kind(subject.value.clone(), ValueKind::Closure),
        };
        self.choose(is_closure, |this, is_closure| match (is_closure, value.clone()) {
            (false, _) => Ok(Reached::present(subject.value.clone())),
            (true, Some(value)) => this.send(subject.clone(), value, site.clone()),
            (true, None) => this.call_value(subject.clone(), Arguments::default(), site.clone()),
        })
    }

    /// `callee(arguments, ...spread)`
    pub fn invoke(
        &mut self,
        callee: Operand,
        mut arguments: Arguments,
        spread: Option<Operand>,
        site: Site,
    ) -> Flow<Reached> {
        let callee = self.valid(callee)?;
        if self.types.is_union(callee.value.ty) {
            let invoke = |this: &mut Self, value: Expr| {
                this.invoke(Operand { value, span: callee.span }, arguments.clone(), spread.clone(), site.clone())
            };
            return self.each_member(callee.value.clone(), invoke);
        }
        if let Some(spread) = spread {
            if !matches!(self.types.repr(spread.value.ty), Repr::Row(row) if row.is_tuple) {
                let closure = self.coerce(callee, Want::Value(Kinds::CLOSURE), "a call");
                let given: Vec<Expr> = arguments.given.into_iter().map(|argument| self.widen(argument.value)).collect();
                let spread = self.coerce(spread, Want::Value(Kinds::DICT | Kinds::TUPLE), "`...`");
                let call = Expr::op(&ops::SPREAD_CALL, [closure, Expr::array(given), spread], Ty::INLINE, site.span);
                return Ok(self.dispatched(Callees::Any, call, site));
            }
            let items = self.parts(spread.value);
            arguments.given.extend(items.into_iter().map(|item| Operand { value: self.atom(item), span: spread.span }));
            return self.call_value(callee, Arguments { pipe: None, ..arguments }, site);
        }
        let takes_none = |target: Target| self.signature(target).parameters.is_empty();
        match (self.target_of(callee.value.ty), arguments.pipe.clone()) {
            _ if !arguments.given.is_empty() || !self.own_kinds(callee.value.ty).contains(Kinds::CLOSURE) => {}
            (Some(target), Some(pipe)) if takes_none(target) => return self.send(callee, pipe, site),
            (Some(_), _) => {}
            _ if matches!(self.types.repr(callee.value.ty), Repr::Reply(_)) => {}
            (None, pipe) => {
                let span = site.span;
                let prepare = |this: &mut Self, callee: Expr| {
                    Expr::op(&ops::BARE_CALL, [callee, this.optional_pipe(pipe.clone())], Ty::INLINE, span)
                };
                return self.call_bare(callee.value, site, prepare);
            }
        }
        self.call_value(callee, arguments, site)
    }

    /// `callee()`, where only the run can tell a closure from a stream. `prepare` makes the call of a closure.
    pub(super) fn call_bare(
        &mut self,
        callee: Expr,
        site: Site,
        prepare: impl Fn(&mut Self, Expr) -> Expr,
    ) -> Flow<Reached> {
        let callee = self.widen(callee);
        let callee = self.atom(callee);
        let is_read = self.store(Expr::pure(&ops::IS_READ_BY_CALL, [callee.clone()], Ty::BOOL));
        self.choose(is_read, |this, is_read| {
            if is_read {
                let reader = this.store(Expr::pure(&ops::OPEN_CALL, [callee.clone()], Ty::ANY));
                let result = this.pull(reader, site.span);
                return Ok(Reached::present(this.or_blank(result)));
            }
            let call = prepare(this, callee.clone());
            Ok(this.dispatched(Callees::Any, call, site.clone()))
        })
    }
}
