//! From the typed IR to Rust.
//!
//! Each script becomes one module. The emitter writes tokens, which `syn` parses and
//! `prettyplease` lays out; structs and statics are written as the functions come to need them.
//! [`code`] writes what the script does, and [`executable`](mod@executable) or [`host`] what starts it.

mod code;
mod constants;
mod executable;
mod host;
mod layout;
mod marshal;
#[cfg(feature = "cli")]
mod suites;
mod types;

pub(crate) use executable::executable;
pub use host::Library;
pub(crate) use host::library;
use proc_macro2::TokenStream;
use quote::quote;
#[cfg(feature = "cli")]
pub(crate) use suites::tests;

use crate::names::Names;

/// The names that generated code uses for its own ends.
const RESERVED: &str = "run host depth kept rt std items results turns call drop call_closure call_getter call_value \
    run_with stepper resume durable frontmatter from_input to_output whole present subject convert exact on_integers Value List Dict Str Type \
    Option Some None Ok Err Result String Vec Box Default Clone Copy Sized Kept PartialEq Send Sync Iterator Stepper WithHost H DECLARED PROGRAM OUTLINE SCRIPT UNIT";

/// What every generated module starts with. `runtime` is the path of the runtime crate.
fn prelude(runtime: &TokenStream) -> TokenStream {
    quote! {
        #![allow(
            unused,
            unconditional_recursion,
            clippy::all,
            clippy::pedantic,
            clippy::nursery,
            reason = "generated code mirrors its script, whatever that does"
        )]

        use #runtime::__private as rt;
        use rt::{Dict, List, Locate as _, Str, Type, Value};
    }
}

/// Fails the build if the runtime is not the one that this compiler emits for.
fn version_check(runtime: &TokenStream) -> TokenStream {
    let version = rill_runtime::__private::VERSION;
    let message = format!("this code was generated for rillc-runtime {version}; use that version of it");
    quote! { const _: () = ::core::assert!(#runtime::__private::is_version(#version), #message); }
}

/// The names of a module that has no items yet.
fn unused_names() -> Names {
    Names::without(&Vec::from_iter(RESERVED.split(' ')))
}
