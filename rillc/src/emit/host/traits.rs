//! The traits through which scripts call their host: `Host`, and each script's `mock::Host`.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::interface::{Items, docs};
use crate::emit::marshal::item_alias;
use crate::emit::types::tokens;
use crate::host::{FALLIBLE, Function, Interface};
use crate::names::public_name;

/// The functions that are methods, with their positions.
fn methods(interface: &Interface) -> impl Iterator<Item = (usize, &Function)> {
    interface
        .functions
        .iter()
        .map(|function| &**function)
        .enumerate()
        .filter(|(_, function)| !function.is_source && !function.is_question)
}

fn parameter_names(function: &Function) -> Vec<Ident> {
    let is_taken = function.parameters.iter().any(|slot| slot.name == "context");
    let context =
        function.takes_context.then(|| format_ident!("{}", if is_taken { "run_context_" } else { "context" }));
    context.into_iter().chain(function.parameters.iter().map(|slot| public_name(&slot.name))).collect()
}

fn description(function: &Function) -> TokenStream {
    let mut text = function.description.as_ref().map(|description| format!("{description}\n\n")).unwrap_or_default();
    text += &match &function.resolves {
        Some(scheme) => format!("Gives the value of `use<{scheme}:…>`."),
        None => format!("A script calls this as `{}`.", function.signature()),
    };
    for (name, description) in
        function.parameters.iter().filter_map(|slot| Some((&slot.name, slot.description.as_ref()?)))
    {
        text += &format!("\n\n`{name}`: {description}");
    }
    docs(&text)
}

impl Items<'_> {
    pub fn host_trait(&self, interface: &Interface) -> TokenStream {
        let declarations = methods(interface).map(|(_, function)| {
            let (docs, signature) = (description(function), self.signature(function));
            quote!(#docs #signature;)
        });
        let aliases = methods(interface).filter(|(_, function)| function.stream.is_some()).map(|(index, function)| {
            let (alias, item) = (item_alias(index), self.result(function.innermost(), true));
            quote!(type #alias = #item;)
        });
        let forwarded: TokenStream =
            methods(interface).map(|(_, function)| self.forward(function, &quote!(Host))).collect();
        let (sync, send) =
            interface.is_async().then(|| (quote!(: ::std::marker::Sync), quote!(+ ::std::marker::Send))).unzip();
        let for_unit = forwarded.is_empty().then(|| quote!(impl Host for () {}));
        quote! {
            /// The functions that the scripts can call.
            pub trait Host #sync { #(#declarations)* }

            #for_unit
            impl<H_: Host + ?Sized> Host for &H_ { #forwarded }
            impl<H_: Host + ?Sized> Host for ::std::boxed::Box<H_> { #forwarded }
            impl<H_: Host #send + ?Sized> Host for ::std::sync::Arc<H_> { #forwarded }

            #(#aliases)*
        }
    }

    /// The module `mock` of a script that can call the functions at these positions.
    pub fn mock(&self, interface: &Interface, called: &BTreeSet<usize>) -> TokenStream {
        let method = |(index, function): (usize, &Function)| {
            let (signature, result) = (self.signature(function), self.result(function, true));
            let never = quote!({ let never: #result = ::core::unreachable!("the script does not call this"); never });
            match (called.contains(&index), function.is_async) {
                (true, _) => quote!(#[doc = " The script can call this."] #signature;),
                (false, true) => quote!(#[doc(hidden)] #signature { async #never }),
                (false, false) => quote!(#[doc(hidden)] #signature #never),
            }
        };
        let is_called = |(index, _): &(usize, &Function)| called.contains(index);
        let forwarded =
            methods(interface).filter(is_called).map(|(_, own)| self.forward(own, &quote!(super::super::Host)));
        let (methods, sync) =
            (methods(interface).map(method), interface.is_async().then(|| quote!(: ::std::marker::Sync)));
        quote! {
            /// For tests of this script alone.
            pub mod mock {
                use super::super::*;

                /// As the whole `Host`, each of which is one; but only what this script can call must be written.
                pub trait Host #sync { #(#methods)* }

                impl<H_: super::super::Host + ?Sized> Host for H_ { #(#forwarded)* }
            }
        }
    }

    /// A method that calls its like in the `host` trait of `H_`.
    fn forward(&self, function: &Function, host: &TokenStream) -> TokenStream {
        let (signature, name, arguments) =
            (self.signature(function), public_name(&function.name), parameter_names(function));
        quote!(#[inline] #signature { <H_ as #host>::#name(self, #(#arguments),*) })
    }

    fn signature(&self, function: &Function) -> TokenStream {
        let (runtime, mut result) = (self.runtime, self.result(function, false));
        if function.is_async {
            result = quote!(impl ::std::future::Future<Output = #result> + ::std::marker::Send);
        }
        let context = function.takes_context.then(|| quote!(#runtime::Context<'_>));
        let types = context.into_iter().chain(function.parameters.iter().map(|slot| self.ty(&slot.ty)));
        let (name, names) = (public_name(&function.name), parameter_names(function));
        quote!(fn #name(&self, #(#names: #types),*) -> #result)
    }

    /// What a `function` gives, once it is awaited. If it `is_concrete`, a stream is a boxed one.
    fn result(&self, function: &Function, is_concrete: bool) -> TokenStream {
        let runtime = self.runtime;
        let value = match function.stream.as_ref().map(|stream| (self.result(&stream.next, false), stream.is_boxed)) {
            Some((item, is_boxed)) if is_boxed || is_concrete => quote!(#runtime::__private::stream::Boxed<#item>),
            Some((item, _)) => {
                quote!(impl #runtime::__private::stream::Stream<Item = #item> + ::std::marker::Send + 'static)
            }
            None => self.ty(&function.result),
        };
        let error = match function.error.as_deref() {
            None => return value,
            Some("HostError") => quote!(#runtime::HostError),
            Some(error) => {
                tokens(&error.replace(FALLIBLE, &format!("as {runtime}::__private::boundary::Fallible>::Error")))
            }
        };
        quote!(::std::result::Result<#value, #error>)
    }
}
