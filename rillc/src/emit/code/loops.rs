//! Loops.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use super::expressions::{Tightness, label};
use crate::emit::code::Emitter;
use crate::emit::types::Form;
use crate::ir::ty::{Repr, Ty};
use crate::ir::{Effects, Expr, Kind, LocalId, Pace, Pipeline, Repeat, Stage};
use crate::optimise::{of_expr, range_of};

/// What counts the turns of a loop, and lets the host stop it.
struct Clock {
    start: TokenStream,
    turn: TokenStream,
}

impl Clock {
    fn on_integers(bound: &impl ToTokens) -> Clock {
        Clock { start: quote!(let mut turns = exact.turns(run, #bound)?;), turn: quote!(exact.turn(run, &mut turns)?;) }
    }
}

impl Emitter<'_> {
    fn pause(&self, pace: Pace) -> Option<TokenStream> {
        let pause = match self.program.interface.is_durable() {
            true => quote!(rt::durable::yield_now(run)),
            false => quote!(rt::asynchronous::yield_now()),
        };
        (pace == Pace::Yields).then(|| quote!(if run.should_yield() { #pause.await; }))
    }

    /// `let mut state: T = start;`
    fn loop_state(&mut self, state: LocalId, role: &str, start: &Expr) -> (Ident, TokenStream) {
        let (start, ty) = (self.value(start), self.ty(self.program.locals[state].ty));
        let name = self.bind(state, role, false);
        (name.clone(), quote!(let mut #name: #ty = #start;))
    }

    /// The statements of `condition`, then `leave` unless it holds.
    fn unless(&mut self, condition: &Expr, leave: &TokenStream) -> TokenStream {
        let (statements, condition) = self.statements(condition);
        if condition.ty == Ty::NEVER {
            let never = self.value(condition);
            return quote!(#statements #never;);
        }
        let fails = self.value(&condition.clone().negation()).at_least(Tightness::Or);
        quote!(#statements if #fails { #leave; })
    }

    pub(super) fn repeat(&mut self, repeat: &Repeat) -> TokenStream {
        let (state, declaration) = self.loop_state(repeat.state, "current", &repeat.start);
        let bound = self.value(&repeat.bound);
        let Clock { start, turn } = match self.form {
            Form::Floats => {
                let failure = self.or_fail_at(repeat.span);
                Clock {
                    start: quote!(let mut turns = rt::Turns::up_to(#bound);),
                    turn: quote!(turns.count(run) #failure;),
                }
            }
            Form::Integers => Clock::on_integers(&bound),
        };
        let test = self.unless(&repeat.condition, &quote!(break #state));
        let (statements, next) = self.statements_and_value(&repeat.body);
        let pause = self.pause(repeat.pace);
        let turn = quote! {
            #turn
            #pause
            #statements
            #state = #next;
        };
        let body = if repeat.tests_first { quote!(#test #turn) } else { quote!(#turn #test) };
        quote!({
            #declaration
            #start
            loop { #body }
        })
    }

    fn clock(&mut self, pipeline: &Pipeline) -> Clock {
        let is_long = |stage: &Stage| of_expr(self.program, &stage.body).intersects(Effects::LOOPS | Effects::RECURSES);
        match self.form {
            Form::Floats if pipeline.pace == Pace::Brief => {
                let is_stream = matches!(self.program.types.repr(pipeline.source.ty), Repr::Stream(_));
                let (turns, failure) = (
                    if is_stream { quote!(items.size_hint().1) } else { quote!(Some(items.len())) },
                    self.or_fail_at(pipeline.span),
                );
                Clock { start: quote!(run.tick_for(#turns) #failure;), turn: quote!() }
            }
            Form::Floats => {
                let failure = self.or_fail_at(pipeline.span);
                Clock { start: quote!(), turn: quote!(run.tick() #failure;) }
            }
            Form::Integers if matches!(pipeline.source.kind, Kind::Unfold(_)) => {
                Clock { start: quote!(), ..Clock::on_integers(&quote!()) }
            }
            Form::Integers if pipeline.pace <= Pace::Bounded && !pipeline.stages.iter().any(is_long) => {
                Clock { start: quote!(exact.short_loop(run, items.len())?;), turn: quote!(exact.trust(())?;) }
            }
            Form::Integers => Clock::on_integers(&quote!(i64::MAX)),
        }
    }

    pub(super) fn pipeline(&mut self, pipeline: &Pipeline, ty: Ty) -> TokenStream {
        let is_range = pipeline.source.ty == Ty::NUMBERS;
        let is_stream = matches!(self.program.types.repr(pipeline.source.ty), Repr::Stream(_));
        let unfold = if let Kind::Unfold(unfold) = &pipeline.source.kind { Some(&**unfold) } else { None };
        let source = match range_of(pipeline).filter(|_| self.form == Form::Integers) {
            Some(range) => {
                let numbers = self.exactly("range", range);
                quote!(#numbers?)
            }
            None if let Some(unfold) = unfold => {
                let ((_, declaration), bound) =
                    (self.loop_state(unfold.state, "iterator", &unfold.start), self.value(&unfold.bound));
                let start = if self.form == Form::Floats {
                    quote!(let mut turns = rt::Turns::up_to(#bound);)
                } else {
                    Clock::on_integers(&bound).start
                };
                quote!(#declaration #start)
            }
            None if is_range || is_stream || pipeline.source.ty == Ty::VIEW => {
                self.value(&pipeline.source).into_token_stream()
            }
            None => self.reference(&pipeline.source),
        };
        let source = if unfold.is_some() { source } else { quote!(let items = #source;) };
        let current = unfold.map(|unfold| self.statements_and_value(&unfold.item));
        let accumulator = pipeline.accumulator.as_ref().map(|(state, start)| self.loop_state(*state, "total", start));
        let first = pipeline.stages[0].item;
        let is_copy = self.program.types.is_copy(self.program.locals[first].ty);
        let item = self.bind(first, &self.item_role(first), !is_copy && !is_stream);
        let pattern = if is_copy && !is_range && !is_stream { quote!(&#item) } else { quote!(#item) };
        let item_type = self.program.locals[first].ty;
        let conversion = (!is_range && !is_stream && self.is_on_integers(item_type)).then(|| {
            let whole = self.in_other_form(&quote!(#item), item_type, Form::Integers);
            quote!(let #item = #whole;)
        });
        let Clock { start, turn } = self.clock(pipeline);
        let (failure, pause) = (self.or_fail_at(pipeline.span), self.pause(pipeline.pace));
        let (stages, result) = self.stages(pipeline);
        let state = accumulator.as_ref().map(|(state, _)| state);
        let (finish, value) = match (state, pipeline.collects) {
            (Some(state), false)
                if pipeline.is_search
                    && !pipeline
                        .stages
                        .iter()
                        .any(|stage| of_expr(self.program, &stage.body).intersects(Effects::ORDERED)) =>
            {
                (quote!(#state = #result; if #state { break; }), quote!(#state))
            }
            (Some(state), false) => (quote!(#state = #result;), quote!(#state)),
            (Some(state), true) => {
                (quote!(#state = #result; results.push(#state.clone()) #failure;), quote!(results.finish()))
            }
            (None, _) => (quote!(results.push(#result) #failure;), quote!(results.finish())),
        };
        let results = match *self.program.types.repr(ty) {
            Repr::List(item) if pipeline.collects => {
                let item = self.ty(item);
                let expected = match is_stream {
                    _ if unfold.is_some() || pipeline.stages.iter().any(|stage| stage.is_filter) => quote!(0),
                    true => quote!(items.size_hint().0),
                    false => quote!(items.len()),
                };
                Some(quote!(let mut results = rt::Collector::<#item>::new(run, #expected);))
            }
            _ => None,
        };
        let (declaration, label) = (
            accumulator.as_ref().map(|(_, declaration)| declaration),
            pipeline.label.map(|id| label("each", id)).into_iter(),
        );
        let (head, turn) = match unfold.zip(current) {
            Some((unfold, (statements, current))) => {
                let (iterator, failure) = (self.binding(unfold.state).name.clone(), self.or_fail_at(unfold.span));
                let turn = if self.form == Form::Floats { quote!(turns.count_item(run) #failure;) } else { turn };
                let (more, next) = self.statements_and_value(&unfold.next);
                (
                    quote!(loop),
                    quote! {
                        #statements
                        let Some(#item) = (#current) else { break };
                        #turn
                        #more
                        #iterator = #next;
                    },
                )
            }
            None => (quote!(for #pattern in items), turn),
        };
        quote!({
            #source
            #declaration
            #results
            #start
            #(#label:)* #head {
                #turn
                #pause
                #conversion
                #stages
                #finish
            }
            #value
        })
    }

    fn item_role(&self, item: LocalId) -> String {
        let ty = self.program.locals[item].ty;
        match self.program.types.repr(ty) {
            Repr::Record(_) | Repr::Union(_) | Repr::Node(_) | Repr::Char
                if ty == Ty::CHAR || self.program.types.name(ty).is_some() =>
            {
                self.role(&Expr::local(item, ty))
            }
            _ => "item".to_owned(),
        }
    }

    /// The stages for one item, and the value that comes out of the last.
    fn stages(&mut self, pipeline: &Pipeline) -> (TokenStream, TokenStream) {
        let mut code = TokenStream::new();
        let mut result = TokenStream::new();
        for (index, stage) in pipeline.stages.iter().enumerate() {
            let next = pipeline.stages.get(index + 1).map(|next| next.item);
            if stage.is_filter {
                code.extend(self.unless(&stage.body, &quote!(continue)));
                let passed = self.binding(stage.item).clone();
                let name = &passed.name;
                result = if passed.is_reference { quote!(#name.clone()) } else { quote!(#name) };
                next.into_iter().for_each(|next| self.alias(next, passed.clone()));
            } else {
                let statements: TokenStream;
                (statements, result) = self.statements_and_value(&stage.body);
                code.extend(statements);
                if let Some(next) = next {
                    let (ty, name) =
                        (self.ty(self.program.locals[next].ty), self.bind(next, &self.item_role(next), false));
                    code.extend(quote!(let #name: #ty = #result;));
                }
            }
        }
        (code, result)
    }
}
