//! Calls: of the runtime, of the script's own functions and of the host.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::expressions::Code;
use super::functions::awaited;
use crate::emit::code::Emitter;
use crate::emit::marshal::{Taken, item_alias};
use crate::emit::types::tokens;
use crate::host::{self, HostType};
use crate::ir::ops::{Op, Passing};
use crate::ir::ty::Ty;
use crate::ir::{Callees, Effects, Expr, FunctionId, Journaling, Site, ops};
use crate::names::public_name;
use crate::source::Span;

impl Emitter<'_> {
    pub(super) fn operation(&mut self, op: &Op, operands: &[Expr], span: Span) -> Code {
        if *op == ops::IS_SOME {
            let option = operands[0].as_local().map(|local| self.binding(local).name.to_token_stream());
            let option = option.unwrap_or_else(|| self.receiver(&operands[0]));
            return Code::postfix(quote!(#option.is_some()));
        }
        let operand = |(operand, passing): (&Expr, &Passing)| match passing {
            Passing::Own => self.value(operand).into_token_stream(),
            Passing::Ref => self.reference(operand),
            Passing::Text => self.text(operand),
        };
        let operands: Vec<TokenStream> = operands.iter().zip(op.passing).map(operand).collect();
        let (path, run) = (tokens(op.path), op.effects.contains(Effects::USES_RUN).then(|| quote!(run,)));
        let failure = op.effects.contains(Effects::FAILS).then(|| self.or_fail_at(span));
        let call = match self.program.journaling(op) {
            None => awaited(quote!(#path(#run #(#operands),*)), op.effects),
            Some(Journaling::Replaced(path) | Journaling::Logged(path)) => {
                let path = tokens(path);
                quote!(#path(run, #(#operands),*).await)
            }
            Some(Journaling::Stored(name)) => {
                let names: Vec<Ident> = (0..operands.len()).map(|position| format_ident!("__{position}")).collect();
                let call = awaited(quote!(#path(#run #(#names),*)), op.effects);
                quote!((match (#(#operands,)*) { (#(#names,)*) => rt::durable::effect_of(run, #name, Some(rt::durable::digest(#name, &[#(&#names),*])), async move { #call }).await }))
            }
        };
        returning(quote!(#call #failure), !op.effects.contains(Effects::DIVERGES))
    }

    pub(super) fn arguments(&mut self, function: FunctionId, arguments: &[Expr]) -> Vec<TokenStream> {
        let argument = |(position, argument): (usize, &Expr)| match self.borrows(function, position) {
            true => self.reference(argument),
            false => self.value(argument).into_token_stream(),
        };
        arguments.iter().enumerate().map(argument).collect()
    }

    pub(super) fn call(&mut self, function: FunctionId, arguments: &[Expr], site: &Site) -> Code {
        let arguments = self.arguments(function, arguments);
        let (call, callee) = (self.invocation(function, &arguments), &self.program.functions[function]);
        let failure = callee.effects.contains(Effects::FAILS).then(|| self.or_fail_in(site));
        let call = awaited(call, callee.effects);
        returning(quote!(#call #failure), callee.result != Ty::NEVER)
    }

    pub(super) fn host_call(&mut self, index: usize, arguments: &[Expr], ty: Ty) -> TokenStream {
        let function = &*self.program.interface.functions[index];
        let mut values: Vec<TokenStream> = Vec::new();
        if let Some(location) = arguments.last().filter(|_| function.takes_context) {
            let location = self.value(location);
            values.push(match self.program.interface.is_durable() && !function.is_pure {
                true => quote!(rt::durable::context(run, #location, &rt::durable::note(run))),
                false => quote!(rt::Context::new(run, #location)),
            });
        }
        for (slot, argument) in function.parameters.iter().zip(arguments) {
            let subject = format!("parameter `{}` of `{}`", slot.name, function.name).to_token_stream();
            let reference = Taken::Lent(self.reference(argument));
            values.push(self.marshal().outgoing(&reference, argument.ty, &slot.ty, &subject));
        }
        let method: Ident = public_name(&function.name);
        let call = quote!(super::mock::Host::#method(host, #(#values),*));
        self.host_result(function, if function.is_async { quote!(run.timed(#call).await) } else { call }, ty)
    }

    /// An `option` of the next item of a `stream` from the function at `index`.
    pub(super) fn next_item(&mut self, index: usize, stream: &Expr, option: Ty) -> TokenStream {
        let (function, ty) = (self.program.interface.functions[index].innermost(), self.program.types.parts(option)[0]);
        let (alias, stream, item) =
            (item_alias(index), self.reference(stream), self.host_result(function, quote!(next), ty));
        quote!(match rt::stream::next::<super::#alias>(run, #stream).await { Some(next) => Some(#item), None => None })
    }

    /// The `ty` for what a `function` has `returned`. If it is async, that is inside a `Result` for its timeout.
    fn host_result(&mut self, function: &host::Function, returned: TokenStream, ty: Ty) -> TokenStream {
        let (name, gives): (&str, HostType) = (&function.name, function.script_result());
        let mut value = match (function.is_async, &gives) {
            (true, HostType::Outcome(_)) => quote!(rt::outcome::of_timed_call(#returned)),
            (false, HostType::Outcome(_)) => quote!(rt::outcome::of_call(#returned)),
            (false, HostType::Classified(_)) => quote!(rt::Result::Ok(#returned)),
            (true, HostType::Classified(_)) | (false, _) => returned,
            (true, _) => quote!(#returned?),
        };
        if function.error.is_some() && !function.gives_outcome {
            value = quote!(rt::boundary::succeeded(#value, #name)?);
        }
        self.marshal().incoming(&value, ty, &gives, &format!("the result of `{name}`").to_token_stream())
    }

    pub(super) fn interpolation(&mut self, parts: &[Expr], span: Span) -> TokenStream {
        let (mut text, rest): (TokenStream, &[Expr]) = match self.place(&parts[0]) {
            Some((start, true)) if parts[0].ty == Ty::STRING => (quote!(rt::Text::after(run, #start)), &parts[1..]),
            _ => (quote!(rt::Text::new(run)), parts),
        };
        for part in rest {
            let (method, argument) = match part.ty {
                Ty::STRING => (quote!(text), self.text(part)),
                Ty::CHAR => (quote!(character), self.value(part).into_token_stream()),
                Ty::NUMBER => (quote!(number), self.value(part).into_token_stream()),
                _ => (quote!(value), self.reference(part)),
            };
            text.extend(quote!(.#method(#argument)));
        }
        let failure = self.or_fail_at(span);
        quote!(#text.finish() #failure)
    }

    pub(super) fn import(&mut self, number: usize, load: &Expr) -> TokenStream {
        let (ty, value) = (self.ty(load.ty), self.value(load));
        match crate::optimise::of_expr(self.program, load).contains(Effects::AWAITS) {
            true => quote!(run.module_async::<#ty>(#number, async { Ok(#value) }).await?),
            false => quote!(run.module::<#ty>(#number, || Ok(#value))?),
        }
    }

    pub(super) fn expansion(&mut self, [subject, bound]: &[Expr; 2], span: Span) -> TokenStream {
        let (subject, bound) = (self.reference(subject), self.value(bound));
        let (next, failure) = (self.dispatch(Callees::Getters, &quote!(call)), self.or_fail_at(span));
        match self.program.dispatch[Callees::Getters as usize].contains(Effects::AWAITS) {
            true => quote!(rt::Expansion::items_async(run, #subject, #bound, |call| #next).await #failure),
            false => quote!(rt::Expansion::items(run, #subject, #bound, |call| #next) #failure),
        }
    }

    /// The expression for a parameter of type `&str`.
    fn text(&mut self, expr: &Expr) -> TokenStream {
        expr.as_text().map_or_else(|| self.reference(expr), |text| text.as_str().to_token_stream())
    }
}

/// A call, marked for rustc as one that never `returns` if so.
fn returning(call: TokenStream, returns: bool) -> Code {
    if returns { Code::postfix(call) } else { Code::loose(quote!(match #call {})) }
}
