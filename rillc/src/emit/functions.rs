//! Functions, their locals, and calls of them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

use super::Emitter;
use super::names::{Case, Names};
use crate::ir::ty::Ty;
use crate::ir::{Effects, Function, FunctionId, LocalId};
use crate::source::Span;

/// The locals of the function being written.
#[derive(Default)]
pub(super) struct Scope {
    names: Names,
    locals: FxHashMap<LocalId, Binding>,
}

#[derive(Clone)]
pub(super) struct Binding {
    pub name: Ident,
    /// Whether the Rust variable is a reference to the value.
    pub is_reference: bool,
}

/// The arguments that come before a function's own, as its `effects` need them.
pub(super) fn context_arguments(effects: Effects) -> TokenStream {
    let present = |effect: Effects, argument: TokenStream| effects.contains(effect).then_some(argument);
    [present(Effects::USES_RUN, quote!(run,)), present(Effects::RECURSES, quote!(depth,))]
        .into_iter()
        .flatten()
        .collect()
}

pub(super) fn context_parameters(effects: Effects) -> TokenStream {
    let present = |effect: Effects, parameter: TokenStream| effects.contains(effect).then_some(parameter);
    [present(Effects::USES_RUN, quote!(run: &rt::Run<'_>,)), present(Effects::RECURSES, quote!(depth: rt::Depth,))]
        .into_iter()
        .flatten()
        .collect()
}

impl Emitter<'_> {
    /// Names a local. One that the script gives no name is called after its `role`.
    pub(super) fn bind(&mut self, local: LocalId, role: &str, is_reference: bool) -> Ident {
        let name: Ident =
            self.scope.names.fresh_beside(&self.names, &self.program.locals[local].name, role, Case::Snake);
        self.scope.locals.insert(local, Binding { name: name.clone(), is_reference });
        name
    }

    pub(super) fn alias(&mut self, local: LocalId, binding: Binding) {
        self.scope.locals.insert(local, binding);
    }

    pub(super) fn binding(&self, local: LocalId) -> &Binding {
        &self.scope.locals[&local]
    }

    /// Whether `function` takes a parameter of type `ty` by reference.
    pub(super) fn borrows(&self, function: FunctionId, ty: Ty) -> bool {
        !self.program.functions[function].owns_parameters && !self.program.types.is_copy(ty)
    }

    /// A call of `function` on `arguments` that are already written, up to its `Result` if it has one.
    pub(super) fn invocation(&self, function: FunctionId, arguments: &[TokenStream]) -> TokenStream {
        let (name, effects): (&Ident, Effects) =
            (&self.function_names[&function], self.program.functions[function].effects);
        let context: TokenStream = context_arguments(effects);
        let state: Option<TokenStream> = self.is_segment(function).then(|| quote!(state,));
        quote! { #name(#context #state #(#arguments),*) }
    }

    /// A call of `function` on `values` that it may take or borrow, as a `Result<Value>`.
    pub(super) fn invocation_on(&self, function: FunctionId, values: &[TokenStream]) -> TokenStream {
        let owns: bool = self.program.functions[function].owns_parameters;
        let arguments: Vec<TokenStream> =
            values.iter().map(|value| if owns { quote!(#value) } else { quote!(&#value) }).collect();
        let call: TokenStream = self.invocation(function, &arguments);
        if self.program.functions[function].effects.contains(Effects::FAILS) { call } else { quote!(Ok(#call)) }
    }

    fn is_segment(&self, function: FunctionId) -> bool {
        function != self.program.main && self.program.functions[function].effects.contains(Effects::USES_STATE)
    }

    pub(super) fn function(&mut self, id: FunctionId) -> TokenStream {
        let function: &Function = &self.program.functions[id];
        self.scope = Scope::default();
        let mut names: Vec<TokenStream> = Vec::new();
        let mut parameters: Vec<TokenStream> = Vec::from_iter(self.is_segment(id).then(|| quote!(state: &mut State)));
        for &local in &function.parameters {
            let ty: Ty = self.program.locals[local].ty;
            let is_reference: bool = self.borrows(id, ty);
            let (name, ty): (Ident, TokenStream) = (self.bind(local, "value", is_reference), self.ty(ty));
            parameters.push(if is_reference { quote!(#name: &#ty) } else { quote!(#name: #ty) });
            names.push(quote!(#name));
        }
        let prologue: TokenStream = if function.is_recursive {
            let again: TokenStream = self.invocation(id, &names);
            quote! {
                if depth.is_due() {
                    return run.descend(depth, move |depth| #again);
                }
                let depth = depth.deeper();
            }
        } else if id == self.program.main && self.program.is_split {
            quote! { let state = &mut State::default(); }
        } else {
            TokenStream::new()
        };
        let (statements, value): (TokenStream, TokenStream) = self.statements_and_value(&function.body);
        let result: TokenStream =
            if function.result == Ty::NEVER { quote!(rt::Infallible) } else { self.ty(function.result) };
        let (result, value): (TokenStream, TokenStream) =
            match (function.effects.contains(Effects::FAILS), function.body.ty) {
                (true, Ty::NEVER) => (quote!(rt::Result<#result>), value),
                (true, _) => (quote!(rt::Result<#result>), quote!(Ok(#value))),
                (false, _) => (result, value),
            };
        let comment: Option<TokenStream> =
            (function.span != Span::NOWHERE).then(|| self.comment(self.excerpt(function.span)));
        let (name, context): (&Ident, TokenStream) = (&self.function_names[&id], context_parameters(function.effects));
        quote! {
            #comment
            fn #name(#context #(#parameters),*) -> #result {
                #prologue
                #statements
                #value
            }
        }
    }
}
