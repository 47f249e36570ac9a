//! The integer twins of the code that `optimise::whole` has marked. A twin gives `None` to give up.
//!
//! The one writer writes both forms. Only what differs between them is here.

use indexmap::IndexMap;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rill_runtime::__private::Depth;
use rill_runtime::__private::whole::SMALL_FACTOR;

use super::expressions::{Code, Tightness, symbol};
use super::functions::{Binding, context_arguments, head};
use crate::emit::code::Emitter;
use crate::emit::types::{Form, tokens};
use crate::ir::ops::Op;
use crate::ir::ty::{Repr, Ty};
use crate::ir::{Effects, Expr, Function, FunctionId, Kind, LocalId, Operator, ops};
use crate::names::Case;
use crate::optimise::ORDERS;

/// A small recursion spends its time on calls, and LLVM never inlines a function into itself.
const INLINED_LEVELS: usize = Depth::INLINED as usize - 1;
const MOST_INLINED_NODES: usize = 600;

/// The names of the twins that are needed so far.
#[derive(Default)]
pub(super) struct Twins {
    /// Each function with its level: 0 for itself, more for the copies that are inlined into it.
    functions: IndexMap<(FunctionId, usize), Ident>,
    /// The function being written.
    current: Option<(FunctionId, usize)>,
}

impl Emitter<'_> {
    /// Whether a `ty` has integers for its numbers here.
    pub(super) fn is_on_integers(&self, ty: Ty) -> bool {
        self.types.form_of(ty, self.form) == Form::Integers
    }

    fn in_form<T>(&mut self, form: Form, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.form, form);
        let written = write(self);
        self.form = outer;
        written
    }

    /// The twin of `expr`, and `expr` itself for when that gives up.
    pub(super) fn speculation(&mut self, expr: &Expr) -> TokenStream {
        let free: Vec<(LocalId, Binding)> =
            expr.free_locals(&[]).into_iter().map(|local| (local, self.binding(local).clone())).collect();
        let twin = self.in_form(Form::Integers, |this| {
            let inputs: TokenStream =
                free.iter().filter_map(|(local, binding)| this.taken_in(*local, binding)).collect();
            let (ty, value) = (this.ty(expr.ty), this.value(expr));
            quote! {
                || -> Option<#ty> {
                    let exact = &rt::whole::Exact::default();
                    #inputs
                    let whole: #ty = #value;
                    exact.trust(whole)
                }
            }
        });
        free.into_iter().for_each(|(local, binding)| self.alias(local, binding));
        let (result, fallback) = (self.in_other_form(&quote!(whole), expr.ty, Form::Floats), self.value(expr));
        quote!({
            let on_integers = #twin;
            match on_integers() {
                Some(whole) => #result,
                None => #fallback,
            }
        })
    }

    /// The statement that gives a twin its own form of a `local` from outside.
    fn taken_in(&mut self, local: LocalId, Binding { name, is_reference, .. }: &Binding) -> Option<TokenStream> {
        let ty = Some(self.program.locals[local].ty).filter(|ty| self.is_on_integers(*ty))?;
        let read = if *is_reference { quote!((*#name)) } else { quote!(#name) };
        let value = self.in_other_form(&read, ty, Form::Integers);
        self.alias(local, Binding { name: name.clone(), is_reference: false, is_lent: false });
        Some(quote!(let #name = #value;))
    }

    pub(super) fn twin_items(&mut self) -> TokenStream {
        let mut items = TokenStream::new();
        let mut next = 0;
        while let Some((&id, _)) = self.twins.functions.get_index(next) {
            next += 1;
            self.twins.current = Some(id);
            items.extend(self.in_form(Form::Integers, |this| this.twin(id)));
        }
        items
    }

    /// `value`, a postfix expression, brought to the given `form`.
    pub(super) fn in_other_form(&mut self, value: &TokenStream, ty: Ty, form: Form) -> TokenStream {
        let types = &self.program.types;
        match (types.repr(ty), form) {
            _ if types.is_known(ty) => return value.clone(),
            (Repr::Number, Form::Integers) => return quote!(exact.whole(#value)),
            (Repr::Number, Form::Floats) => return quote!(#value as f64),
            (&Repr::Maybe(inner), _) => {
                let inner = self.in_other_form(&quote!(present), inner, form);
                return quote!(#value.map(|present| #inner));
            }
            (Repr::Record(_) | Repr::Closure(_) | Repr::Row(_), _) => {}
            _ => return value.clone(),
        }
        let part = |(slot, part): (usize, Ty)| {
            let field = self.types.field(ty, form, slot);
            self.in_other_form(&quote!(whole.#field), part, form)
        };
        let parts: Vec<TokenStream> = types.parts(ty).into_iter().enumerate().map(part).collect();
        let converted = self.types.construct(ty, form, parts);
        quote!({ let whole = #value; #converted })
    }

    fn twin(&mut self, (id, level): (FunctionId, usize)) -> TokenStream {
        let (name, function) = (self.twin_name(id, level), &self.program.functions[id]);
        let inline = if level > 0 { quote!(#[inline(always)]) } else { quote!(#[inline]) };
        let (names, parameters) = self.parameters(id, None);
        let context = context_arguments(context_of(function));
        let again = quote!(return run.descend(depth, move |depth| Ok(#name(#context #(#names),*))).ok()?;);
        let guard = (function.is_recursive && level == 0).then(|| match is_inlined(id, function) {
            true => quote!(let Some(depth) = depth.deeper_inlined() else { #again };),
            false => quote!(if depth.is_due() { #again } let depth = depth.deeper();),
        });
        let (head, result) = (head(&name, context_of(function), false, &parameters), self.ty(function.result));
        let (statements, value) = self.statements_and_value(&function.body);
        quote! {
            #inline
            #head -> Option<#result> {
                #guard
                let exact = &rt::whole::Exact::default();
                #statements
                let whole: #result = #value;
                exact.trust(whole)
            }
        }
    }

    fn twin_call(&mut self, id: FunctionId, arguments: &[Expr]) -> TokenStream {
        let function = &self.program.functions[id];
        let mut arguments = self.arguments(id, arguments);
        // A doubtful number must not lead a recursion astray, and the callee starts without doubts.
        if let Some(last) =
            arguments.last_mut().filter(|_| function.effects.intersects(Effects::RECURSES | Effects::LOOPS))
        {
            *last = quote!(exact.trust(#last)?);
        }
        let level = match self.twins.current {
            Some((caller, level)) if caller == id && level < INLINED_LEVELS && is_inlined(id, function) => level + 1,
            _ => 0,
        };
        let (name, context) = (self.twin_name(id, level), context_arguments(context_of(function)));
        quote!(#name(#context #(#arguments),*)?)
    }

    fn twin_name(&mut self, id: FunctionId, level: usize) -> Ident {
        let Emitter { twins, names, function_names, .. } = self;
        let fresh = || names.fresh(&format!("whole_{}", function_names[&id]), "whole", Case::Snake);
        twins.functions.entry((id, level)).or_insert_with(fresh).clone()
    }

    /// A call of the `method` of `Exact`.
    pub(super) fn exactly<'x>(&mut self, method: &str, operands: impl IntoIterator<Item = &'x Expr>) -> TokenStream {
        let (method, operands): (Ident, Vec<Code>) =
            (format_ident!("{method}"), operands.into_iter().map(|operand| self.value(operand)).collect());
        quote!(exact.#method(#(#operands),*))
    }

    /// `expr`, if this is a twin and it is written otherwise there.
    pub(super) fn on_integers(&mut self, expr: &Expr) -> Option<Code> {
        if self.form != Form::Integers {
            return None;
        }
        let is_small = |factor: &Expr| matches!(factor.kind, Kind::Number(own) if own > 0.0 && own < SMALL_FACTOR);
        Some(Code::postfix(match &expr.kind {
            Kind::Number(number) => {
                return Some(Code::new(Literal::i64_suffixed(*number as i64).into_token_stream(), Tightness::Prefix));
            }
            // A number inside something that the twin only borrows.
            Kind::Slot(..) => {
                let read = self.in_form(Form::Floats, |this| this.value(expr)).into_token_stream();
                return Some(Code::loose(self.in_other_form(&read, expr.ty, Form::Integers)));
            }
            Kind::Negate(operand) => self.exactly("negate", [&**operand]),
            Kind::Binary(operator, left, right) => {
                let method = match operator {
                    Operator::Add => "add",
                    Operator::Subtract => "subtract",
                    Operator::Multiply if is_small(left) || is_small(right) => "scale",
                    Operator::Multiply => "multiply",
                    Operator::Divide => "divide",
                    Operator::Remainder => "remainder",
                    _ => return None,
                };
                self.exactly(method, [&**left, &**right])
            }
            Kind::Op(op, ..) if op.effects.contains(Effects::DIVERGES) => {
                return Some(Code::loose(quote!(return None)));
            }
            Kind::Op(op, operands, _) => return Some(self.integer_operation(op, operands, expr.ty)),
            Kind::Call(callee, arguments, _) => self.twin_call(*callee, arguments),
            Kind::Speculate(inner) => return Some(self.value(inner)),
            _ => return None,
        }))
    }

    fn integer_operation(&mut self, op: &Op, operands: &[Expr], ty: Ty) -> Code {
        let is = |other: &Op| op == other;
        Code::postfix(match &operands[0].kind {
            Kind::Binary(Operator::Divide, a, b) if is(&ops::FLOOR) => self.exactly("floor_divide", [&**a, &**b]),
            Kind::Op(inner, pair, _) if is(&ops::FLOOR) && **inner == ops::DIVIDE => self.exactly("floor_divide", pair),
            _ if [&ops::FLOOR, &ops::CEIL, &ops::ROUND, &ops::FINITE, &ops::WHOLE_INDEX].into_iter().any(is) => {
                return self.value(&operands[0]);
            }
            _ if is(&ops::FLOOR_DIV) => self.exactly("floor_divide", operands),
            _ if is(&ops::DIVIDE) => self.exactly("divide", operands),
            _ if is(&ops::REMAINDER) || is(&ops::MODULO) => self.exactly("remainder", operands),
            _ if is(&ops::ABS) => self.exactly("abs", operands),
            _ if is(&ops::MIN) || is(&ops::MAX) => {
                let (which, operands) = (if is(&ops::MIN) { quote!(min) } else { quote!(max) }, self.values(operands));
                quote!(i64::#which(#(#operands),*))
            }
            _ if let Some((_, operator)) = ORDERS.iter().find(|(own, _)| is(own)) => {
                let [left, right] = [0, 1].map(|side| self.value(&operands[side]).at_least(Tightness::Postfix));
                let (symbol, tightness, ..) = symbol(*operator);
                return Code::new(quote!(#left? #symbol #right?), tightness);
            }
            _ if is(&ops::LIST_PEEK) || is(&ops::LIST_GET) => {
                let (list, index) = (self.reference(&operands[0]), self.value(&operands[1]));
                let item = quote!(rt::whole::item(#list, #index));
                if is(&ops::LIST_GET) { self.in_other_form(&quote!(#item.copied()), ty, Form::Integers) } else { item }
            }
            _ if is(&ops::EXPECT_PRESENT) => {
                let option = self.value(&operands[0]).at_least(Tightness::Postfix);
                quote!(#option?)
            }
            _ => {
                let list = self.reference(&operands[0]);
                let indexes = self.values(&operands[1..]).into_iter().map(|index| index.at_least(Tightness::Prefix));
                let (path, failure) = (tokens(op.path), op.effects.contains(Effects::FAILS).then(|| quote!(.ok()?)));
                let read = quote!(#path(#list #(, #indexes as f64)*) #failure);
                return Code::loose(self.in_other_form(&read, ty, Form::Integers));
            }
        })
    }
}

/// What a function's twin takes of its context. Whatever else the function needs, it needs to fail.
fn context_of(function: &Function) -> Effects {
    function.effects & (Effects::USES_RUN | Effects::RECURSES)
}

/// Whether a function branches into calls of itself, and stays small when they are inlined.
fn is_inlined(id: FunctionId, function: &Function) -> bool {
    let (mut nodes, mut calls): (usize, usize) = (0, 0);
    function.body.walk(&mut |expr| {
        nodes += 1;
        calls += usize::from(matches!(expr.kind, Kind::Call(callee, ..) if callee == id));
    });
    calls > 1 && nodes.saturating_mul(calls.saturating_pow(INLINED_LEVELS as u32)) <= MOST_INLINED_NODES
}
