//! `durable`, which gives a script to a journal.

use proc_macro2::TokenStream;
use quote::quote;

use super::embedded::{Embedded, supervised};

impl Embedded<'_> {
    pub(super) fn durable(&self) -> TokenStream {
        let Some(journaled) = &self.program.journaled else { return TokenStream::new() };
        let (inputs, start) = (&self.inputs, self.code.invocation_on(journaled.start, &[quote!(inputs)]));
        let (store, outcome) = (
            self.code.invocation_on(journaled.store, inputs),
            supervised(&start, self.program.functions[journaled.start].effects),
        );
        quote! {
            struct WithHost<H>(H);

            impl<H: super::mock::Host + Send> rt::durable::Body for WithHost<H> {
                fn run(&self, inputs: Value, options: rt::Options) -> rt::Boxed<'_, Value> {
                    Box::pin(async move {
                        let (run, host, depth) = (&rt::Run::of(&options, &PROGRAM), &self.0, rt::Depth::TOP);
                        let inputs = run.adopt(inputs);
                        let (Ok(value) | Err(value)) = run.settle(#outcome)?;
                        Ok(run.release(value))
                    })
                }
            }

            /// The script with a `host` and its `options`, for a journal to start and resume.
            pub fn durable<'a, H: super::mock::Host + Send + 'a>(
                host: H,
                options: rt::Options,
            ) -> rt::durable::Durable<'a, super::Input, super::Output> {
                rt::durable::Durable::new(
                    WithHost(host),
                    options,
                    (&PROGRAM, super::super::__calls::PROGRAMS),
                    |run, input| {
                        let ((#(#inputs,)*), depth) = (from_input(run, input)?, rt::Depth::TOP);
                        Ok(run.release(#store?))
                    },
                    |run, value| to_output(run, Err(value)),
                )
            }
        }
    }
}
