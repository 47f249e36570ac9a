//! `guard` and `timeout`, whose bodies are Rust closures or async blocks.
//!
//! No `break` leaves either of those. So a jump out of one notes its value and fails, and is made again outside.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Emitter;
use super::expressions::label;
use crate::ids::Id;
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Kind, LabelId, LocalId};
use crate::optimise::of_expr;

/// A label, with whether it is that of a pipeline which is finished.
pub(super) type Jump = (LabelId, bool);

fn jumps_out_of(body: &Expr) -> Vec<Jump> {
    let (mut inner, mut jumps): (Vec<Jump>, Vec<Jump>) = Default::default();
    body.walk(&mut |expr| match &expr.kind {
        Kind::Labeled(label, _) => inner.push((*label, false)),
        Kind::Pipeline(pipeline) => inner.extend(pipeline.label.map(|label| (label, true))),
        Kind::Exit(label, _) => jumps.push((*label, false)),
        Kind::Finish(label) => jumps.push((*label, true)),
        _ => {}
    });
    jumps.retain(|jump| !inner.contains(jump));
    jumps.sort_unstable();
    jumps.dedup();
    jumps
}

fn note_of((label, is_finish): Jump) -> Ident {
    format_ident!("__{}_{}", if is_finish { "finished" } else { "left" }, label.index())
}

impl Emitter<'_> {
    /// Leaves through a label with a `value`.
    pub(super) fn jump(&mut self, jump: Jump, value: &TokenStream) -> TokenStream {
        let (note, label) = (note_of(jump), label(if jump.1 { "each" } else { "block" }, jump.0));
        match (self.scope.outer_labels.contains(&jump), jump.1) {
            (true, true) => quote!({ #note = Some(()); return Err(rt::halt::leaving()) }),
            (true, false) => quote!({ #note = Some(#value); return Err(rt::halt::leaving()) }),
            (false, true) => quote!(break #label),
            (false, false) => quote!(break #label #value),
        }
    }

    /// Statements that leave the `Result` of a `body` in `__result`. `wrap` makes an expression of its block.
    fn enclosed(&mut self, body: &Expr, ty: Ty, wrap: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let jumps = jumps_out_of(body);
        let outer = std::mem::replace(&mut self.scope.outer_labels, jumps.clone());
        let (statements, value) = self.scoped(|this| this.statements_and_value(body));
        self.scope.outer_labels = outer;
        let value = if body.ty == Ty::NEVER { value } else { quote!(Ok(#value)) };
        let ty = if ty == Ty::NEVER { quote!(rt::Infallible) } else { self.ty(ty) };
        let notes: Vec<Ident> = jumps.iter().copied().map(note_of).collect();
        let again: Vec<TokenStream> = jumps.into_iter().map(|jump| self.jump(jump, &quote!(__value))).collect();
        let result = wrap(quote!({ #statements #value }));
        quote! {
            #(let mut #notes = None;)*
            let __result: rt::Result<#ty> = #result;
            #(if let Some(__value) = #notes { #again })*
        }
    }

    pub(super) fn catch(&mut self, error: LocalId, [body, handler]: &[Expr; 2], ty: Ty) -> TokenStream {
        let attempt = match of_expr(self.program, body).contains(Effects::AWAITS) {
            true => self.enclosed(body, ty, |block| quote!(async #block.await)),
            false => self.enclosed(body, ty, |block| quote!(rt::halt::attempt(|| #block))),
        };
        let (error, handler) = (self.bind(error, "error", false), self.value(handler));
        quote!({ #attempt match __result { Ok(__value) => __value, Err(#error) => #handler } })
    }

    pub(super) fn within(&mut self, [run, body]: &[Expr; 2]) -> TokenStream {
        let run = self.value(run);
        let is_durable = self.program.interface.is_durable();
        if !is_durable && !of_expr(self.program, body).contains(Effects::AWAITS) {
            let (statements, value) = self.statements_and_value(body);
            return quote!({ let run = &#run; #statements let __value = #value; __value });
        }
        let limited = self.enclosed(body, body.ty, |block| match is_durable {
            true => quote!(rt::durable::limited(run, async #block).await),
            false => quote!(run.limited(async #block).await),
        });
        let value = if body.ty == Ty::NEVER { quote!(match __result? {}) } else { quote!(__result?) };
        quote!({ let run = &#run; #limited #value })
    }
}
