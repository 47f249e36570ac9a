//! The functions through which a host runs one embedded script.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use rill_runtime::{Dict, Value};

use crate::emit::code::{Emitter, awaited};
use crate::emit::constants::value_tokens;
use crate::emit::marshal::Taken;
use crate::host::HostType;
use crate::ir::{Callees, Effects, Program, Script};
use crate::names::public_name;

/// `async` and `.await`, if the host declares anything async.
pub(super) struct Colour {
    pub asyncness: Option<TokenStream>,
    pub wait: Option<TokenStream>,
}

/// A `call` that gives a `Result`, with its memory counted, and watched for the deadline and cancellation while it awaits.
pub(super) fn supervised(call: &TokenStream, effects: Effects) -> TokenStream {
    match effects.contains(Effects::AWAITS) {
        true => quote!(run.supervise(async { #call }).await),
        false => quote!(({ let _metering = run.metering(); #call })),
    }
}

/// Writes what stands around the `code` of one script.
pub(super) struct Embedded<'a> {
    pub code: Emitter<'a>,
    pub program: &'a Program,
    pub colour: Colour,
    /// A variable for each input.
    pub inputs: Vec<TokenStream>,
}

impl<'a> Embedded<'a> {
    pub fn new(script: &'a Script, comments: &'a mut Vec<String>) -> Self {
        let (program, is_async) = (&script.program, script.program.interface.is_async());
        Embedded {
            code: Emitter::new(program, &script.sources, false, comments),
            program,
            colour: Colour { asyncness: is_async.then(|| quote!(async)), wait: is_async.then(|| quote!(.await)) },
            inputs: (0..program.inputs.len())
                .map(|position| format_ident!("_{position}").into_token_stream())
                .collect(),
        }
    }

    pub fn items(mut self, frontmatter: &Dict) -> TokenStream {
        let entries = [self.runs(), self.stepper(), self.durable(), self.call_value(), self.crossings()];
        let (frontmatter, items) = (value_tokens(&Value::Dict(frontmatter.clone())), self.code.items());
        quote! {
            #items
            #(#entries)*

            /// The script's frontmatter.
            pub fn frontmatter() -> Dict {
                rt::cast::dict(#frontmatter)
            }
        }
    }

    fn runs(&self) -> TokenStream {
        let (Colour { asyncness, wait }, inputs) = (&self.colour, &self.inputs);
        let main = self.program.main;
        let outcome = supervised(&self.code.invocation_on(main, inputs), self.program.functions[main].effects);
        quote! {
            /// Runs the script.
            ///
            /// # Errors
            ///
            /// If the script or one of the host's functions fails, or a value cannot cross between them.
            #[inline]
            pub #asyncness fn run<H: super::mock::Host + ?Sized>(host: &H, input: super::Input) -> rt::Result<super::Output> {
                run_with(host, input, rt::DEFAULT_OPTIONS) #wait
            }

            /// Runs the script with options.
            ///
            /// # Errors
            ///
            /// As [`run`], and if the options end the run.
            #[inline]
            pub #asyncness fn run_with<H: super::mock::Host + ?Sized>(
                host: &H,
                input: super::Input,
                options: &rt::Options,
            ) -> rt::Result<super::Output> {
                let (run, depth) = (&rt::Run::of(options, &PROGRAM), rt::Depth::TOP);
                // Once the inputs are dropped, what the output shares with them needs no copy.
                let outcome = {
                    let (#(#inputs,)*) = run.report(from_input(run, input))?;
                    run.settle(#outcome)?
                };
                run.report(to_output(run, outcome))
            }
        }
    }

    /// The conversions of the inputs and of the output.
    fn crossings(&mut self) -> TokenStream {
        let program = self.program;
        let main = &program.functions[program.main];
        let (mut types, mut values): (Vec<TokenStream>, Vec<TokenStream>) = Default::default();
        for (slot, local) in program.interface.inputs.iter().zip(&main.parameters) {
            let (field, ty) = (public_name(&slot.name), program.locals[*local].ty);
            types.push(self.code.ty(ty));
            values.push(self.code.marshal().incoming(
                &quote!(input.#field),
                ty,
                &slot.input_type(),
                &format!("the input `{}`", slot.name).to_token_stream(),
            ));
        }
        let (rust, subject) =
            (program.interface.output.as_ref().unwrap_or(&HostType::Unit), quote!("the script's output"));
        let output = self.code.marshal().outgoing(&Taken::Owned(quote!(result)), main.result, rust, &subject);
        let (result, stopped) = (self.code.ty(main.result), self.code.invocation_on(program.adapter, &[quote!(value)]));
        quote! {
            #[inline(always)]
            fn from_input(run: &rt::Run<'_>, input: super::Input) -> rt::Result<(#(#types,)*)> {
                Ok((#(#values,)*))
            }

            #[inline(always)]
            fn to_output(run: &rt::Run<'_>, outcome: Result<#result, Value>) -> rt::Result<super::Output> {
                let result = match outcome { Ok(result) => result, Err(value) => #stopped? };
                Ok(#output)
            }
        }
    }

    fn call_value(&mut self) -> TokenStream {
        let asyncness = &self.colour.asyncness;
        let effects = self.program.dispatch[Callees::Any as usize];
        let outcome = supervised(&awaited(self.code.dispatch(Callees::Any, &quote!(call)), effects), effects);
        quote! {
            pub #asyncness fn call_value<H: super::mock::Host + ?Sized>(
                host: &H,
                closure: &rt::Closure,
                arguments: &[Value],
                options: &rt::Options,
            ) -> rt::Result<Value> {
                let (run, depth) = (&rt::Run::of(options, &PROGRAM), rt::Depth::TOP);
                let call = rt::Call::by_host(run, closure, arguments)?;
                let (Ok(value) | Err(value)) = run.settle(#outcome.map(Option::unwrap_or_default))?;
                Ok(run.release(value))
            }
        }
    }
}
