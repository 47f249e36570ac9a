//! The functions through which a host runs one embedded script.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use rill_runtime::Value;

use super::Emitter;
use super::constants::value_tokens;
use super::functions::awaited;
use super::names::public_name;
use crate::compiler::Script;
use crate::host::HostType;
use crate::ir::{Callees, Effects, FunctionId, Program};

/// `async` and `.await`, if the host declares anything async.
struct Colour {
    asyncness: Option<TokenStream>,
    wait: Option<TokenStream>,
}

/// A `call` that gives a `Result`, watched for the deadline and cancellation while it awaits.
fn supervised(call: &TokenStream, effects: Effects) -> TokenStream {
    if effects.contains(Effects::AWAITS) { quote!(run.supervise(async { #call }).await) } else { call.clone() }
}

impl Emitter<'_> {
    pub(super) fn embedded(mut self, script: &Script) -> TokenStream {
        let is_async: bool = self.program.interface.is_async();
        let colour: Colour =
            Colour { asyncness: is_async.then(|| quote!(async)), wait: is_async.then(|| quote!(.await)) };
        let inputs: Vec<Ident> = (0..self.program.inputs.len()).map(|position| format_ident!("_{position}")).collect();
        let entries: [TokenStream; 4] =
            [self.runs(&colour, &inputs), self.stepper(&colour, &inputs), self.call_value(&colour), self.crossings()];
        let (frontmatter, items): (TokenStream, TokenStream) =
            (value_tokens(&Value::Dict(script.frontmatter.clone())), self.items());
        quote! {
            #items
            #(#entries)*

            /// The script's frontmatter.
            pub fn frontmatter() -> Dict {
                rt::cast::dict(#frontmatter)
            }
        }
    }

    fn runs(&mut self, Colour { asyncness, wait }: &Colour, inputs: &[Ident]) -> TokenStream {
        let main: FunctionId = self.program.main;
        let values: Vec<TokenStream> = inputs.iter().map(|input| quote!(#input)).collect();
        let outcome: TokenStream = supervised(&self.invocation_on(main, &values), self.program.functions[main].effects);
        quote! {
            /// Runs the script.
            ///
            /// # Errors
            ///
            /// If the script or one of the host's functions fails, or a value cannot cross between them.
            #[inline]
            pub #asyncness fn run<H: super::Host + ?Sized>(host: &H, input: super::Input) -> rt::Result<super::Output> {
                run_with(host, input, rt::DEFAULT_OPTIONS) #wait
            }

            /// Runs the script with options.
            ///
            /// # Errors
            ///
            /// As [`run`], and if the options end the run.
            #[inline]
            pub #asyncness fn run_with<H: super::Host + ?Sized>(host: &H, input: super::Input, options: &rt::Options) -> rt::Result<super::Output> {
                let (run, depth) = (&rt::Run::of(options, &PROGRAM), rt::Depth::TOP);
                let (#(#inputs,)*) = run.report(from_input(run, input))?;
                let outcome = run.settle(#outcome)?;
                run.report(to_output(run, outcome))
            }
        }
    }

    /// The conversions of the inputs and of the output.
    fn crossings(&mut self) -> TokenStream {
        let program: &Program = self.program;
        let main: &crate::ir::Function = &program.functions[program.main];
        let (mut types, mut values): (Vec<TokenStream>, Vec<TokenStream>) = Default::default();
        for (slot, local) in program.interface.inputs.iter().zip(&main.parameters) {
            let (field, ty) = (public_name(&slot.name), program.locals[*local].ty);
            types.push(self.ty(ty));
            values.push(self.from_host(
                &quote!(input.#field),
                ty,
                &slot.input_type(),
                &format!("the input `{}`", slot.name),
            ));
        }
        let output: TokenStream = match program.interface.output.as_ref().unwrap_or(&HostType::Unit) {
            HostType::String => quote!(String::from(result)),
            output => self.host_value(&quote!(&result), main.result, output, "the script's output"),
        };
        let (result, stopped): (TokenStream, TokenStream) =
            (self.ty(main.result), self.invocation_on(program.adapter, &[quote!(value)]));
        quote! {
            #[inline]
            fn from_input(run: &rt::Run<'_>, input: super::Input) -> rt::Result<(#(#types,)*)> {
                Ok((#(#values,)*))
            }

            #[inline]
            fn to_output(run: &rt::Run<'_>, outcome: Result<#result, Value>) -> rt::Result<super::Output> {
                let result = outcome.or_else(|value| #stopped)?;
                Ok(#output)
            }
        }
    }

    fn stepper(&mut self, Colour { asyncness, wait }: &Colour, inputs: &[Ident]) -> TokenStream {
        let program: &Program = self.program;
        let Some((last, steps)) = program.segments.split_last() else { return TokenStream::new() };
        let (indexes, calls) = (
            (0..steps.len()).map(Literal::usize_unsuffixed),
            steps.iter().map(|segment| self.invocation_on(*segment, &[])),
        );
        let step: TokenStream = supervised(
            &quote!(match index { #(#indexes => #calls,)* _ => Ok(()) }),
            program.functions[program.main].effects,
        );
        let result: TokenStream = supervised(&self.invocation_on(*last, &[]), program.functions[*last].effects);
        let kept = program.functions[program.main]
            .parameters
            .iter()
            .zip(inputs)
            .filter_map(|(local, input)| Some((self.state_fields.get(local)?, input)));
        let (fields, kept): (Vec<&Ident>, Vec<&Ident>) = kept.unzip();
        let total: Literal = Literal::usize_unsuffixed(program.steps.unwrap_or_default());
        let context: TokenStream =
            quote! { let (run, host, depth, state) = (&self.steps.run, self.host, rt::Depth::TOP, &mut self.state); };
        quote! {
            /// A run that goes one top-level statement at a time.
            pub struct Stepper<'a, H: ?Sized> {
                steps: rt::Steps<'a>,
                host: &'a H,
                state: State,
            }

            /// Starts a run that goes one top-level statement at a time. A deadline counts from here.
            ///
            /// # Errors
            ///
            /// If an input cannot cross to the script.
            pub fn stepper<'a, H: super::Host + ?Sized>(host: &'a H, input: super::Input, options: &'a rt::Options) -> rt::Result<Stepper<'a, H>> {
                let steps = rt::Steps::new(options, &PROGRAM, #total);
                let (#(#inputs,)*) = steps.run.report(from_input(&steps.run, input))?;
                Ok(Stepper { steps, host, state: State { #(#fields: Some(#kept),)* ..State::default() } })
            }

            impl<H: super::Host + ?Sized> Stepper<'_, H> {
                /// Whether no step is left to take.
                pub fn is_done(&self) -> bool {
                    self.steps.is_done()
                }

                /// The position of the next step, counted from 0.
                pub fn index(&self) -> usize {
                    self.steps.index
                }

                /// How many top-level statements the script has.
                pub fn total(&self) -> usize {
                    #total
                }

                /// The top-level variables that the steps so far have captured.
                pub fn variables(&self) -> Dict {
                    self.steps.run.variables()
                }

                /// Runs the next statement, if there is one.
                ///
                /// # Errors
                ///
                /// If it fails, or an earlier step has failed.
                pub #asyncness fn step(&mut self) -> rt::Result<Option<rt::Step>> {
                    let Some(index) = self.steps.begin()? else { return Ok(None) };
                    #context
                    let outcome = #step;
                    self.steps.end(outcome).map(Some)
                }

                /// Runs the steps that are left, and gives the script's output.
                ///
                /// # Errors
                ///
                /// As [`run`].
                pub #asyncness fn finish(mut self) -> rt::Result<super::Output> {
                    while self.step() #wait?.is_some() {}
                    #context
                    let outcome = match self.steps.stop_value() {
                        Some(value) => Err(value),
                        None => run.settle(#result)?,
                    };
                    run.report(to_output(run, outcome))
                }
            }
        }
    }

    fn call_value(&mut self, Colour { asyncness, .. }: &Colour) -> TokenStream {
        let effects: Effects = self.program.dispatch[Callees::Any as usize];
        let outcome: TokenStream = supervised(&awaited(self.dispatch(Callees::Any, &quote!(call)), effects), effects);
        quote! {
            pub #asyncness fn call_value<H: super::Host + ?Sized>(host: &H, closure: &rt::Closure, arguments: &[Value], options: &rt::Options) -> rt::Result<Value> {
                let (run, depth) = (&rt::Run::of(options, &PROGRAM), rt::Depth::TOP);
                let call = rt::Call::by_host(run, closure, arguments)?;
                let (Ok(value) | Err(value)) = run.settle(#outcome)?;
                Ok(run.release(value))
            }
        }
    }
}
