//! `registry`, through which a host owns its scripts' processes and triggers.

use proc_macro2::TokenStream;
use quote::quote;
use rill_runtime::__private::Shape;
use rill_runtime::Type;

use crate::emit::constants::type_tokens;
use crate::host::{Ability, Function, Interface, Slot};

pub(super) fn registry(interface: &Interface) -> Option<TokenStream> {
    let (store, make) = match interface.allows(Ability::Triggers) {
        true => {
            let is_durable = interface.is_durable();
            let sources =
                interface.functions.iter().filter(|function| function.is_source).map(|function| source(function));
            (
                Some(quote!(store: rt::Store)),
                quote!(rt::Registry::with_triggers(options, runner, store, Vec::from([#(#sources),*]), PROGRAMS, #is_durable)),
            )
        }
        false => (None, quote!(rt::Registry::new(options, runner))),
    };
    interface.has_registry().then(|| {
        quote! {
            /// Makes the registry for these scripts. Each of its processes runs with the `host` and
            /// the `options`; a run of the host's own joins it through `Registry::options`.
            pub fn registry<H>(host: ::std::sync::Arc<H>, options: rt::Options, #store) -> rt::Registry
            where
                H: super::Host + Send + ?Sized + 'static,
            {
                let runner = move |closure, arguments: Vec<Value>, options| -> rt::Boxed<'static, Value> {
                    let host = ::std::sync::Arc::clone(&host);
                    Box::pin(async move { call_with(&*host, &closure, &arguments, &options).await })
                };
                #make
            }
        }
    })
}

fn source(function: &Function) -> TokenStream {
    let name: &str = &function.name;
    let config = type_tokens(&Type::new(Shape::Record(function.parameters.iter().map(Slot::field).collect())));
    let event = type_tokens(&function.result.schema());
    quote!(rt::TriggerSource { name: #name, config: #config, event: #event })
}
