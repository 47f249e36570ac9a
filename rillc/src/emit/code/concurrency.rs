//! Code that runs at the same time: `map`, `filter` and `gather` that wait for the host.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::functions::Binding;
use crate::emit::code::Emitter;
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, LocalId, Pipeline};
use crate::optimise::{escapes, of_expr};

/// The `parts` as a balanced tree of pairs, each after a `prefix`.
fn paired(parts: &[TokenStream], prefix: &TokenStream) -> TokenStream {
    if let [only] = parts {
        return only.clone();
    }
    let [first, second] = <[_; 2]>::from(parts.split_at(parts.len() / 2)).map(|half| paired(half, prefix));
    quote!(#prefix(#first, #second))
}

impl Emitter<'_> {
    /// A `map` or a `filter` whose bodies overlap, if they wait for the host and can run apart.
    pub(super) fn concurrent(&mut self, pipeline: &Pipeline) -> Option<TokenStream> {
        let (Some(window), [stage]) = (&pipeline.window, pipeline.stages.as_slice()) else { return None };
        if !of_expr(self.program, &stage.body).contains(Effects::OVERLAPS) || escapes(&stage.body) {
            return None;
        }
        let (source, items) = match pipeline.source.ty {
            Ty::NUMBERS => (self.value(&pipeline.source).into_token_stream(), quote!(items)),
            _ => (self.reference(&pipeline.source), quote!(items.iter().cloned())),
        };
        let (window, failure) = (self.value(window), self.or_fail_at(pipeline.span));
        // Every body shares the variables around it, so each one is given references to them.
        let is_shared = |local: &LocalId| {
            !self.binding(*local).is_reference
                && !self.binding(*local).is_lent
                && !self.program.types.is_copy(self.program.locals[*local].ty)
        };
        let shared: Vec<(LocalId, Binding)> = stage
            .body
            .free_locals(&[stage.item])
            .into_iter()
            .filter(is_shared)
            .map(|local| (local, self.binding(local).clone()))
            .collect();
        shared
            .iter()
            .for_each(|(local, binding)| self.alias(*local, Binding { is_reference: true, ..binding.clone() }));
        let (item, item_type) = (self.bind(stage.item, "item", false), self.ty(self.program.locals[stage.item].ty));
        let (statements, value) = self.statements_and_value(&stage.body);
        shared.iter().for_each(|(local, binding)| self.alias(*local, binding.clone()));
        let (operator, result) =
            if stage.is_filter { (quote!(filter), quote!(bool)) } else { (quote!(map), self.ty(stage.body.ty)) };
        let module = if self.program.interface.is_durable() { quote!(durable) } else { quote!(asynchronous) };
        let names = shared.iter().map(|(_, binding)| &binding.name);
        Some(quote!({
            let items = #source;
            #(let #names = &#names;)*
            let results = rt::#module::#operator(run, #items, #window, |#item: #item_type| async move {
                #statements
                rt::Result::<#result>::Ok(#value)
            })
            .await #failure;
            results
        }))
    }

    /// The struct `ty` of some `parts` that overlap, if more than one waits for the host.
    pub(super) fn together(&mut self, parts: &[Expr], ty: Ty) -> Option<TokenStream> {
        // A journal's places must not depend on what the other parts could call.
        let is_durable = self.program.interface.is_durable();
        parts
            .iter()
            .filter(|part| of_expr(self.program, part).contains(Effects::OVERLAPS))
            .nth(usize::from(!is_durable))?;
        let fork = is_durable.then(|| quote!(let __fork = rt::durable::Fork::new(run);));
        let branch = |(position, part): (usize, &Expr)| {
            let (ty, (statements, value)) = (self.ty(part.ty), self.statements_and_value(part));
            let body = quote!(async { #statements Ok(#value) });
            let body = if is_durable { quote!(__fork.strand(#position, #body)) } else { body };
            quote!(rt::asynchronous::boxed::<#ty>(#body))
        };
        let branches: Vec<TokenStream> = parts.iter().enumerate().map(branch).collect();
        let results: Vec<TokenStream> =
            (0..parts.len()).map(|position| format_ident!("_{position}").into_token_stream()).collect();
        let (pattern, joined) = (paired(&results, &quote!()), paired(&branches, &quote!(rt::asynchronous::both)));
        let whole = self.types.construct(ty, self.form, &results);
        Some(quote!({
            #fork
            let #pattern = #joined.await?;
            #whole
        }))
    }
}
