//! Functions, their locals, and calls of them.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::emit::code::Emitter;
use crate::emit::types::Form;
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Function, FunctionId, Kind, LocalId};
use crate::names::{Case, Names};
use crate::source::Span;

/// The locals of the function being written.
#[derive(Default)]
pub(super) struct Scope {
    names: Names,
    locals: FxHashMap<LocalId, Binding>,
    /// The names that are in use, the innermost last.
    bound: Vec<Ident>,
    /// The labels outside the `guard` or the `timeout` that is being written.
    pub(super) outer_labels: Vec<super::enclosures::Jump>,
}

#[derive(Clone)]
pub(super) struct Binding {
    pub name: Ident,
    /// Whether the Rust variable is a reference to the value.
    pub is_reference: bool,
    /// Whether it is an `Option` of a reference to what the value has.
    pub is_lent: bool,
}

/// The arguments that come before a function's own, as its `effects` need them.
pub(super) fn context_arguments(effects: Effects) -> TokenStream {
    needed(effects, [quote!(run,), quote!(host,), quote!(depth,)])
}

fn needed(effects: Effects, context: [TokenStream; 3]) -> TokenStream {
    let needs = [Effects::USES_RUN, Effects::USES_HOST, Effects::RECURSES];
    context.into_iter().zip(needs).filter(|(_, need)| effects.contains(*need)).map(|(part, _)| part).collect()
}

/// A function's head up to its result. One that `is_boxed` borrows all that it is given for `'a`.
pub(super) fn head(name: &Ident, effects: Effects, is_boxed: bool, parameters: &[TokenStream]) -> TokenStream {
    let lifetime = is_boxed.then(|| quote!('a));
    let generics: Vec<TokenStream> = lifetime
        .iter()
        .cloned()
        .chain(effects.contains(Effects::USES_HOST).then(|| quote!(H: super::mock::Host + ?Sized)))
        .collect();
    let generics = (!generics.is_empty()).then(|| quote!(<#(#generics),*>));
    let context =
        needed(effects, [quote!(run: &#lifetime rt::Run<'_>,), quote!(host: &#lifetime H,), quote!(depth: rt::Depth,)]);
    let asyncness = (effects.contains(Effects::AWAITS) && !is_boxed).then(|| quote!(async));
    quote!(#asyncness fn #name #generics(#context #(#parameters),*))
}

pub fn awaited(call: TokenStream, effects: Effects) -> TokenStream {
    if effects.contains(Effects::AWAITS) { quote!(#call.await) } else { call }
}

/// Notes the locals that `expr` reads, other than in the arguments of a call of this `function`.
fn note_uses(expr: &Expr, function: FunctionId, used: &mut FxHashSet<LocalId>) {
    if !matches!(expr.kind, Kind::Call(callee, ..) if callee == function) {
        used.extend(expr.as_local());
        expr.for_each_child(&mut |child| note_uses(child, function, used));
    }
}

impl Emitter<'_> {
    /// Names a local. One that the script gives no name is called after its `role`.
    pub(super) fn bind(&mut self, local: LocalId, role: &str, is_reference: bool) -> Ident {
        let name = self.scope.names.fresh_beside(&self.names, &self.program.locals[local].name, role, Case::Snake);
        self.scope.locals.insert(local, Binding { name: name.clone(), is_reference, is_lent: false });
        self.scope.bound.push(name.clone());
        name
    }

    /// Writes code that has braces of its own, so that its names can be used again after it.
    pub(super) fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.bound.len();
        let written = write(self);
        self.scope.bound.split_off(outer).iter().rev().for_each(|name| self.scope.names.free(&name.to_string()));
        written
    }

    pub(super) fn alias(&mut self, local: LocalId, binding: Binding) {
        self.scope.locals.insert(local, binding);
    }

    pub(super) fn binding(&self, local: LocalId) -> &Binding {
        &self.scope.locals[&local]
    }

    /// Whether `function` takes its parameter at this `position` by reference.
    pub(super) fn borrows(&self, function: FunctionId, position: usize) -> bool {
        let ty = self.program.locals[self.program.functions[function].parameters[position]].ty;
        self.program.borrows(function, position) || (self.form == Form::Integers && !self.program.types.is_copy(ty))
    }

    /// A call of `function` on `arguments` that are already written, not yet awaited.
    pub(super) fn invocation(&self, function: FunctionId, arguments: &[TokenStream]) -> TokenStream {
        let (name, effects) = (&self.function_names[&function], self.program.functions[function].effects);
        let context = context_arguments(effects);
        let state = self.is_segment(function).then(|| quote!(kept,));
        quote! { #name(#context #state #(#arguments),*) }
    }

    /// A call of `function` on `values` that it may take or borrow, as a `Result`.
    pub fn invocation_on(&self, id: FunctionId, values: &[TokenStream]) -> TokenStream {
        let function = &self.program.functions[id];
        let argument = |(position, value): (usize, &TokenStream)| {
            if self.borrows(id, position) { quote!(&#value) } else { quote!(#value) }
        };
        let arguments: Vec<TokenStream> = values.iter().enumerate().map(argument).collect();
        let call = awaited(self.invocation(id, &arguments), function.effects);
        if function.effects.contains(Effects::FAILS) { call } else { quote!(rt::Result::Ok(#call)) }
    }

    fn is_segment(&self, function: FunctionId) -> bool {
        function != self.program.main && self.program.functions[function].effects.contains(Effects::USES_STATE)
    }

    /// Starts a function's scope. Gives the names of its parameters, and their declarations.
    pub(super) fn parameters(
        &mut self,
        id: FunctionId,
        lifetime: Option<&TokenStream>,
    ) -> (Vec<TokenStream>, Vec<TokenStream>) {
        self.scope = Scope::default();
        let Function { parameters: locals, body, is_recursive, .. } = &self.program.functions[id];
        let mut used: FxHashSet<LocalId> = FxHashSet::default();
        note_uses(body, id, &mut used);
        let parameter = |(position, &local): (usize, &LocalId)| {
            let ty = self.program.locals[local].ty;
            let borrow = self.borrows(id, position).then(|| quote!(&#lifetime));
            let (mut name, ty) = (self.bind(local, "value", borrow.is_some()), self.ty(ty));
            // Clippy would find fault with it, whatever the module allows.
            if *is_recursive && !used.contains(&local) {
                name = format_ident!("_{name}");
                self.alias(local, Binding { name: name.clone(), ..*self.binding(local) });
            }
            (quote!(#name), quote!(#name: #borrow #ty))
        };
        locals.iter().enumerate().map(parameter).unzip()
    }

    pub(super) fn function(&mut self, id: FunctionId) -> TokenStream {
        let function = &self.program.functions[id];
        let lifetime = function.is_boxed.then(|| quote!('a));
        let (names, mut parameters) = self.parameters(id, lifetime.as_ref());
        parameters.splice(0..0, self.is_segment(id).then(|| quote!(kept: &#lifetime mut Kept)));
        let descend = if function.is_boxed { quote!(descend_async) } else { quote!(descend) };
        let again = self.invocation(id, &names);
        let guard = function.is_recursive.then(|| {
            quote! {
                if depth.is_due() {
                    return run.#descend(depth, move |depth| #again);
                }
                let depth = depth.deeper();
            }
        });
        let (result, body) = self.body(id);
        let comment = (function.span != Span::NOWHERE).then(|| self.comment(self.excerpt(function.span)));
        let head = head(&self.function_names[&id], function.effects, function.is_boxed, &parameters);
        quote! {
            #comment
            #head -> #result {
                #guard
                #body
            }
        }
    }

    /// The type of a function's result, and its body.
    fn body(&mut self, id: FunctionId) -> (TokenStream, TokenStream) {
        let function = &self.program.functions[id];
        let state = (id == self.program.main && !self.program.segments.is_empty())
            .then(|| quote!(let kept = &mut Kept::default();));
        let (statements, mut value) = self.statements_and_value(&function.body);
        let result = if function.result == Ty::NEVER { quote!(rt::Infallible) } else { self.ty(function.result) };
        let fails = function.effects.contains(Effects::FAILS);
        if fails && function.body.ty != Ty::NEVER {
            value = quote!(Ok(#value));
        }
        let body = quote!(#state #statements #value);
        match (function.is_boxed, fails) {
            (true, _) => (quote!(rt::Boxed<'a, #result>), quote!(Box::pin(async move { #body }))),
            (false, true) => (quote!(rt::Result<#result>), body),
            (false, false) => (result, body),
        }
    }
}
