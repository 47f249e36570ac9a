//! What a durable script has of its host: each result goes to the journal as a `Value`, and is checked and converted
//! when it comes back. A first run takes that way too, so that a replay cannot differ from it.

use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Str, Type};

use super::host_calls::checkpoint;
use crate::host::{self, HostType};
use crate::infer::calls::Standing;
use crate::infer::{Frame, Inference};
use crate::ir::ty::{Repr, Ty};
use crate::ir::{Expr, Function, FunctionId, Journaled, Kind, Pace, Repeat, Request, Site, ops};
use crate::source::Span;

/// The type of what is stored for a result that the host gives as a `ty`.
fn stored_schema(ty: &HostType) -> Type {
    let HostType::Classified(parts) = ty else { return ty.stored_schema() };
    let fields = [
        Field::new("value", parts[0].stored_schema()),
        Field::new("error", HostType::String.schema()),
        Field::new("about", parts[1].stored_schema()),
    ];
    Type::new(Shape::Record(fields.map(Field::optional).into()))
}

/// The arguments of a `function` that are checked only as they become Rust's, which under test they never do.
fn checked_in_rust(function: &host::Function) -> Type {
    let is_narrow = |part: &HostType| matches!(part, HostType::Integer(_) | HostType::Named(_));
    let narrow = function.parameters.iter().filter(|slot| slot.ty.contains(&is_narrow));
    Type::new(Shape::Record(
        narrow.map(|slot| Field::new(slot.name.clone(), slot.ty.given_schema()).optional()).collect(),
    ))
}

fn names<'a>(names: impl Iterator<Item = &'a Str>) -> Expr {
    Expr::new(Kind::Named(format!("&{:?}", Vec::from_iter(names.map(Str::as_str)))), Ty::INLINE)
}

/// What a test's runtime is told of a `function` with this `name`, and of the position of one that gives a `stream`.
fn declaration(name: &str, function: &host::Function, stream: Option<usize>) -> Expr {
    let manner = if function.is_question {
        "Question"
    } else if function.is_pure {
        "Pure"
    } else {
        "Stored"
    };
    let parameters = Vec::from_iter(function.parameters.iter().map(|slot| slot.name.as_str()));
    let outcome = function.gives_outcome.then_some(function.kinds.is_some());
    let fields = format!("name: {name:?}, parameters: &{parameters:?}, outcome: {outcome:?}, stream: {stream:?}");
    Expr::new(
        Kind::Named(format!("rt::testing::Declared {{ {fields}, manner: rt::testing::Manner::{manner} }}")),
        Ty::INLINE,
    )
}

impl Inference<'_> {
    /// An `Option` of a `value` as a `Value`.
    fn boxed(&mut self, value: Expr) -> Expr {
        match value.ty {
            Ty::UNIT => value.then(Expr::new(Kind::None, Ty::MAYBE_ANY)),
            _ => self.convert(value, Ty::MAYBE_ANY),
        }
    }

    /// The `ty` that such an `option` was made of.
    fn unboxed(&mut self, option: Expr, ty: Ty) -> Expr {
        let option = self.store(option);
        let value = match self.types.repr(ty) {
            _ if ty == Ty::UNIT => Expr::unit(),
            Repr::Maybe(_) => self.convert(option, ty),
            _ => {
                let present = self.store(Expr::pure(&ops::PRESENT, [option], Ty::ANY));
                self.convert(present, ty)
            }
        };
        self.atom(value)
    }

    /// The operands that say what a stored value of the host's `ty` must be.
    fn expectation(&mut self, ty: &HostType, may_be_absent: bool) -> [Expr; 2] {
        let schema = self.types.schema_id(&stored_schema(ty));
        [self.schema_static(schema), Expr::bool(may_be_absent || ty.is_optional() || *ty == HostType::Unit)]
    }

    /// The ticket of an effect of this `name`. If that is due, `call` has made it and the op `succeed` has its result.
    fn ticket(
        &mut self,
        (name, is_async, given): (Str, bool, Expr),
        succeed: &'static ops::Op,
        call: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let ticket =
            self.store(Expr::pure(&ops::BEGIN_EFFECT, [Expr::text(name), Expr::bool(is_async), given], Ty::ANY));
        let made = self.block(|this| {
            let result = call(this);
            let result = this.atom(result);
            Ok(Expr::pure(succeed, [ticket.clone(), result], Ty::UNIT))
        });
        let (local, error) = self.local("error".into(), Ty::ERROR);
        let failed = Expr::pure(&ops::FAIL_EFFECT, [ticket.clone(), error], Ty::UNIT);
        let attempt = Expr::new(Kind::Catch(local, Box::new([made, failed])), Ty::UNIT);
        let is_due = Expr::pure(&ops::IS_DUE, [ticket.clone()], Ty::BOOL);
        self.eval(Expr::new(Kind::If(Box::new([is_due, attempt, Expr::unit()])), Ty::UNIT));
        ticket
    }

    fn stored_outcome(&mut self, ticket: Expr, gives: &HostType, may_be_absent: bool) -> Expr {
        let [schema, may_be_absent] = self.expectation(gives, may_be_absent);
        self.store(Expr::pure(&ops::EFFECT_OUTCOME, [ticket, schema, may_be_absent], Ty::MAYBE_ANY))
    }

    fn boxed_arguments(&mut self, function: &host::Function, arguments: &[Expr]) -> Expr {
        let own = arguments[..function.parameters.len()].iter().map(|argument| {
            let boxed = self.boxed(argument.clone());
            self.atom(boxed)
        });
        Expr::array(own.collect())
    }

    /// What a script gets for a call of the host's function at `index`, by way of the journal.
    pub(super) fn journaled_call(&mut self, index: usize, arguments: Vec<Expr>) -> Expr {
        let function = &self.hir.interface.functions[index];
        let gives = function.script_result();
        let stored = if self.hir.interface.is_faked {
            let ([schema, may_be_absent], given) =
                (self.expectation(&gives, false), self.boxed_arguments(function, &arguments));
            let declared = declaration(&function.name, function, function.stream.as_ref().map(|_| index));
            let takes = self.types.schema_id(&checked_in_rust(function));
            Expr::pure(
                &ops::FAKED_CALL,
                [declared, given, self.schema_static(takes), schema, may_be_absent],
                Ty::MAYBE_ANY,
            )
        } else if function.is_question {
            let given =
                [names(function.parameters.iter().map(|slot| &slot.name)), self.boxed_arguments(function, &arguments)];
            let [schema, may_be_absent] = self.expectation(&gives, false);
            let given = self.store(Expr::pure(&ops::NAMED, given, Ty::ANY));
            Expr::pure(&ops::ASK, [Expr::text(function.name.clone()), given, schema, may_be_absent], Ty::MAYBE_ANY)
        } else {
            let succeed = if function.stream.is_some() { &ops::SUCCEED_IN_OPENING } else { &ops::SUCCEED };
            let given = self.boxed_arguments(function, &arguments);
            let ticket = self.ticket((function.name.clone(), function.is_async, given), succeed, |this| {
                let (incoming, _) = this.observed_call(index, arguments.clone());
                this.boxed(incoming)
            });
            let stored = self.stored_outcome(ticket.clone(), &gives, false);
            match arguments.last().filter(|_| function.stream.is_some()) {
                None => stored,
                Some(location) => {
                    let (index, given) = (Expr::number(index as f64), self.boxed_arguments(function, &arguments));
                    Expr::pure(&ops::OPENED, [ticket, stored, index, given, location.clone()], Ty::MAYBE_ANY)
                }
            }
        };
        let incoming = self.incoming_type(&gives);
        let result = self.unboxed(stored, incoming);
        self.received(result, &gives)
    }

    /// The `option` of the next item of a `stream` from the function at `index`, by way of the journal.
    pub(super) fn journaled_item(&mut self, index: usize, stream: &Expr, option: Ty) -> Expr {
        let function = &self.hir.interface.functions[index];
        if self.hir.interface.is_faked {
            let [schema, _] = self.expectation(&function.innermost().script_result(), true);
            let declared = declaration(&format!("{}.next", function.name), function.innermost(), None);
            return self
                .unboxed(Expr::pure(&ops::FAKED_ITEM, [declared, stream.clone(), schema], Ty::MAYBE_ANY), option);
        }
        let ticket = self.ticket(
            (format!("{}.next", function.name).into(), true, Expr::array(Vec::new())),
            &ops::SUCCEED,
            |this| {
                this.eval(checkpoint());
                let reopening = this.block(|this| Ok(this.reopening(index, stream)));
                let is_closed = Expr::pure(&ops::IS_CLOSED, [stream.clone()], Ty::BOOL);
                this.eval(Expr::new(Kind::If(Box::new([is_closed, reopening, Expr::unit()])), Ty::UNIT));
                let (state, item) = this.local("item".into(), Ty::MAYBE_ANY);
                let body = this.block(|this| {
                    let live = this.store(Expr::pure(&ops::LIVE_STREAM, [stream.clone()], Ty::ANY));
                    let next = this.store(Expr::new(Kind::Host(Request::Next(index), vec![live]), option));
                    Ok(this.boxed(next))
                });
                let repeat = Repeat {
                    state,
                    start: Expr::new(Kind::None, Ty::MAYBE_ANY),
                    bound: Expr::number(f64::INFINITY),
                    condition: Expr::pure(&ops::IS_REPEATED, [stream.clone(), item], Ty::BOOL),
                    body,
                    tests_first: false,
                    pace: Pace::Bounded,
                    span: Span::NOWHERE,
                };
                Expr::new(Kind::Repeat(Box::new(repeat)), Ty::MAYBE_ANY)
            },
        );
        let stored = self.stored_outcome(ticket, &function.innermost().script_result(), true);
        self.unboxed(Expr::pure(&ops::TAKEN, [stream.clone(), stored], Ty::MAYBE_ANY), option)
    }

    /// Makes the call that has opened a `stream` once more.
    fn reopening(&mut self, index: usize, stream: &Expr) -> Expr {
        let function = &self.hir.interface.functions[index];
        let mut arguments: Vec<Expr> = Vec::new();
        for (position, slot) in function.parameters.iter().enumerate() {
            let kept =
                Expr::pure(&ops::STREAM_ARGUMENT, [stream.clone(), Expr::number(position as f64)], Ty::MAYBE_ANY);
            let ty = self.outgoing_type(&slot.ty);
            arguments.push(self.unboxed(kept, ty));
        }
        arguments.push(self.store(Expr::pure(&ops::STREAM_LOCATION, [stream.clone()], Ty::LOCATION)));
        let (incoming, _) = self.observed_call(index, arguments);
        let result = self.boxed(incoming);
        Expr::pure(&ops::REOPEN, [stream.clone(), self.atom(result)], Ty::UNIT)
    }

    /// What takes the inputs of `main` to a journal, and what runs it on those.
    pub fn journaled(&mut self, main: FunctionId) -> Journaled {
        let slots = Vec::from_iter(self.hir.inputs.iter().filter_map(|input| input.slot.as_ref()));
        let types: Vec<Ty> = self.code.functions[main].parameters.iter().map(|own| self.code.locals[*own].ty).collect();
        let (parameters, values): (Vec<_>, Vec<Expr>) =
            slots.iter().zip(&types).map(|(slot, ty)| self.local(slot.name.clone(), *ty)).unzip();
        let store = self.function_of("store_inputs", parameters, |this| {
            let boxed = values.into_iter().map(|value| this.boxed(value)).collect();
            Expr::pure(&ops::NAMED, [names(slots.iter().map(|slot| &slot.name)), Expr::array(boxed)], Ty::ANY)
        });
        let (parameter, inputs) = self.local("inputs".into(), Ty::ANY);
        let start = self.function_of("script_on_stored", vec![parameter], |this| {
            let mut arguments: Vec<Expr> = Vec::new();
            for (slot, ty) in slots.iter().zip(types) {
                let [schema, may_be_absent] = this.expectation(&slot.input_type(), false);
                let operands = [inputs.clone(), Expr::text(slot.name.clone()), schema, may_be_absent];
                arguments.push(this.unboxed(Expr::pure(&ops::STORED_INPUT, operands, Ty::MAYBE_ANY), ty));
            }
            let result =
                this.store(Expr::new(Kind::Call(main, arguments, Site::NOWHERE), this.code.functions[main].result));
            if result.ty == Ty::UNIT { this.convert(Expr::text(""), Ty::ANY) } else { this.convert(result, Ty::ANY) }
        });
        Journaled { store, start }
    }

    fn function_of(
        &mut self,
        name: &str,
        parameters: Vec<crate::ir::LocalId>,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> FunctionId {
        let (body, _) = self.in_frame(Frame::new(Standing::FOR_ONE_USE), |this| this.block(|this| Ok(body(this))));
        self.code
            .functions
            .push(Function { result: Ty::ANY, ..Function::new(name.to_owned(), Span::NOWHERE, parameters, body) })
    }
}
