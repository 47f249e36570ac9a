//! What is made once and shared by all runs.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::emit::code::Emitter;
use crate::emit::constants::{type_tokens, value_tokens};
use crate::ir::{Descriptor, Notes, Signature, Static, StaticId};
use crate::names::Case;

impl Emitter<'_> {
    pub(super) fn static_name(&mut self, id: StaticId) -> Ident {
        let stem = match self.program.statics[id] {
            Static::Pattern(_) => "pattern",
            Static::Schema(_) => "type",
            Static::Signature(_) => "signature",
            Static::Computed(_) => "literal",
            Static::Descriptor(_) => "closure",
        };
        self.statics.entry(id).or_insert_with(|| self.names.fresh(stem, stem, Case::Shouty)).clone()
    }

    /// The static as a place.
    pub(super) fn static_place(&mut self, id: StaticId) -> TokenStream {
        let name = self.static_name(id);
        if matches!(self.program.statics[id], Static::Signature(_) | Static::Descriptor(_)) {
            quote!(#name)
        } else {
            quote!(*#name)
        }
    }

    pub(super) fn static_items(&mut self) -> TokenStream {
        let numbers: rustc_hash::FxHashMap<StaticId, usize> =
            self.program.entries.iter().enumerate().map(|(number, entry)| (entry.descriptor, number)).collect();
        let identities: Vec<TokenStream> =
            self.program.entries.iter().filter_map(|entry| self.identity(entry.descriptor)).collect();
        let mut items = TokenStream::new();
        let mut next = 0;
        while let Some((id, name)) = self.statics.get_index(next).map(|(id, name)| (*id, name.clone())) {
            next += 1;
            let lazy = |ty: TokenStream, make: TokenStream| {
                let make = quote!(rt::LazyLock::new(#make));
                quote!(static #name: rt::LazyLock<#ty> = #make;)
            };
            items.extend(match &self.program.statics[id] {
                Static::Pattern(source) => {
                    let source: &str = source;
                    lazy(quote!(rt::Pattern), quote!(|| rt::Pattern::literal(#source)))
                }
                Static::Schema(schema) => {
                    let schema = type_tokens(self.program.types.schema(*schema));
                    lazy(quote!(Type), quote!(|| #schema))
                }
                Static::Computed(function) => {
                    let make = self.function_names[function].clone();
                    lazy(self.ty(self.program.functions[*function].result), quote!(#make))
                }
                Static::Signature(signature) => signature_item(&name, signature),
                Static::Descriptor(descriptor) => self.descriptor_item(&name, descriptor, numbers[&id]),
            });
        }
        let (script, has_cells): (&str, bool) = (&self.sources.file(self.program.file).name, self.program.has_cells);
        let is_needed = self.uses_dispatcher.contains(&true) || !self.program.entries.is_empty();
        items.extend(is_needed.then(|| {
            quote! {
                pub static PROGRAM: rt::Program =
                    rt::Program { name: #script, has_cells: #has_cells, closures: &[#(#identities),*] };
            }
        }));
        items
    }

    /// What stored data knows a closure by, if it can be stored.
    fn identity(&mut self, id: StaticId) -> Option<TokenStream> {
        let Descriptor { identity, captures, .. } = self.program.descriptor(id)?;
        let (code, names) = identity.as_ref()?;
        let [copies, cells] =
            [false, true].map(|wanted| names.iter().zip(captures).filter(move |own| *own.1 == wanted).map(|own| own.0));
        let function = self.static_name(id);
        Some(quote!(rt::Identity { function: &#function, code: #code, copies: &[#(#copies),*], cells: &[#(#cells),*] }))
    }

    fn descriptor_item(&mut self, name: &Ident, descriptor: &Descriptor, number: usize) -> TokenStream {
        let Descriptor { signature, fingerprint, passes_pipe_on, reads_holder, input, output, .. } = descriptor;
        let written: &str = &descriptor.name;
        let (signature, index) = (self.static_name(*signature), Literal::usize_unsuffixed(number));
        let (input, output) = (type_tokens(input), type_tokens(output));
        let notes = match &descriptor.notes {
            Notes::None => quote!(None),
            Notes::Written(notes) => {
                let notes = value_tokens(notes);
                quote!(Written(|| #notes))
            }
            Notes::Carried(position) => quote!(Carried(#position)),
        };
        quote! {
            static #name: rt::Function = rt::Function {
                program: &PROGRAM,
                name: #written,
                index: #index,
                fingerprint: #fingerprint,
                passes_pipe_on: #passes_pipe_on,
                reads_holder: #reads_holder,
                signature: &#signature,
                types: || (#input, #output),
                notes: rt::Notes::#notes,
            };
        }
    }
}

fn signature_item(name: &Ident, Signature { parameters, piped, unpacks }: &Signature) -> TokenStream {
    let (names, required): (Vec<&str>, Vec<bool>) =
        parameters.iter().map(|(name, is_required)| (name.as_str(), *is_required)).unzip();
    let piped = format_ident!("{}", format!("{piped:?}"));
    quote! {
        static #name: rt::Signature = rt::Signature {
            parameters: &[#(rt::Parameter { name: #names, required: #required }),*],
            piped: rt::Piped::#piped,
            unpacks: #unpacks,
        };
    }
}
