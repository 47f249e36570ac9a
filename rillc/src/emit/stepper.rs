//! The `Stepper` of an embedded script, and its snapshots.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::Emitter;
use super::embedded::{Colour, supervised};
use crate::ir::{Effects, FunctionId, Program, Resumable};

impl Emitter<'_> {
    pub(super) fn stepper(&mut self, Colour { asyncness, wait }: &Colour, inputs: &[Ident]) -> TokenStream {
        let program: &Program = self.program;
        let functions: &[FunctionId] = program.resumable.as_ref().map_or(&program.segments, |own| &own.steps);
        let Some((last, steps)) = functions.split_last() else { return TokenStream::new() };
        let (indexes, calls) =
            ((0..steps.len()).map(Literal::usize_unsuffixed), steps.iter().map(|step| self.invocation_on(*step, &[])));
        let effects: Effects = steps.iter().map(|step| program.functions[*step].effects).collect();
        let step: TokenStream = supervised(&quote!(match index { #(#indexes => #calls,)* _ => Ok(()) }), effects);
        let result: TokenStream = supervised(&self.invocation_on(*last, &[]), program.functions[*last].effects);
        let (state, start): (TokenStream, TokenStream) = self.initial_state(inputs);
        let snapshots: Option<TokenStream> = program.resumable.as_ref().map(|resumable| self.snapshots(resumable));
        let total: Literal = Literal::usize_unsuffixed(program.steps.unwrap_or_default());
        let context: TokenStream =
            quote! { let (run, host, depth, state) = (&self.steps.run, self.host, rt::Depth::TOP, &mut self.state); };
        quote! {
            /// A run that goes one top-level statement at a time.
            pub struct Stepper<'a, H: ?Sized> {
                steps: rt::Steps<'a>,
                host: &'a H,
                state: #state,
            }

            /// Starts a run that goes one top-level statement at a time. A deadline counts from here.
            ///
            /// # Errors
            ///
            /// If an input cannot cross to the script.
            pub fn stepper<'a, H: super::Host + ?Sized>(
                host: &'a H,
                input: super::Input,
                options: &'a rt::Options,
            ) -> rt::Result<Stepper<'a, H>> {
                let steps = rt::Steps::new(options, &PROGRAM, #total);
                let run = &steps.run;
                let (#(#inputs,)*) = run.report(from_input(run, input))?;
                let state = #start;
                Ok(Stepper { steps, host, state })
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

            #snapshots
        }
    }

    /// The type of what passes from step to step outside the run, and its value for the `inputs`.
    fn initial_state(&mut self, inputs: &[Ident]) -> (TokenStream, TokenStream) {
        let program: &Program = self.program;
        if let Some(resumable) = &program.resumable {
            let keep: TokenStream =
                self.invocation_on(resumable.start, &Vec::from_iter(inputs.iter().map(|input| quote!(#input))));
            return (quote!(()), quote!(run.report(#keep)?));
        }
        let parameters = program.functions[program.main].parameters.iter().zip(inputs);
        let (fields, kept): (Vec<&Ident>, Vec<&Ident>) =
            parameters.filter_map(|(local, input)| Some((self.state_fields.get(local)?, input))).unzip();
        (quote!(State), quote!(State { #(#fields: Some(#kept),)* ..State::default() }))
    }

    fn snapshots(&mut self, Resumable { statements, variables, modules, .. }: &Resumable) -> TokenStream {
        let steps = statements.iter().map(|(fingerprint, span)| {
            let (file, position): (Ident, TokenStream) = self.position(*span);
            quote!((#fingerprint, #file.at(#position)))
        });
        let steps: Vec<TokenStream> = steps.collect();
        let (names, since): (Vec<&str>, Vec<Literal>) =
            variables.iter().map(|(name, since)| (name.as_str(), Literal::usize_unsuffixed(*since))).unzip();
        quote! {
            static OUTLINE: rt::Outline = rt::Outline {
                program: &PROGRAM,
                steps: &[#(#steps),*],
                variables: &[#((#names, #since)),*],
                modules: &[#(#modules),*],
            };

            impl<H: ?Sized> Stepper<'_, H> {
                /// The state after the steps so far, as JSON for [`resume`].
                ///
                /// # Errors
                ///
                /// If a step has failed, or a variable holds a closure that the host made or a
                /// projection without a reference.
                pub fn snapshot(&self) -> rt::Result<String> {
                    self.steps.snapshot(&OUTLINE)
                }
            }

            /// Goes on from a `snapshot`, which may be from another process. A deadline counts from here.
            ///
            /// # Errors
            ///
            /// If the snapshot is damaged, a projection in it is missing, or the script has changed
            /// in what the snapshot has already run.
            pub fn resume<'a, H: super::Host + ?Sized>(
                host: &'a H,
                snapshot: &str,
                options: &'a rt::Options,
            ) -> rt::Result<Stepper<'a, H>> {
                let steps = rt::Steps::resume(snapshot, options, &OUTLINE, super::super::__calls::PROGRAMS)?;
                Ok(Stepper { steps, host, state: () })
            }
        }
    }
}
