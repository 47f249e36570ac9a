//! The input of `include_rill!`. This is for the macro's crate alone.

mod enums;
mod functions;
mod lower;
mod parse;
mod spans;

use proc_macro2::{Ident, Span, TokenStream};
use rill_runtime::Value;
use syn::{Attribute, LitStr, Type, Visibility};

use super::import::Uses;
use super::{Ability, Modules};
use crate::Edition;

/// All that one `include_rill!` says.
#[derive(Default)]
pub struct Declaration {
    /// The scripts.
    pub scripts: Vec<ScriptDeclaration>,
    /// The manifest that the rest adds to.
    pub manifest: Option<LitStr>,
    /// Whether the scripts are checked in strict mode.
    pub strict: bool,
    /// Whether every warning is an error.
    pub denies_warnings: bool,
    /// Whether every function and parameter needs a description.
    pub requires_descriptions: bool,
    /// The runtime's path, if it is given.
    pub runtime: Option<TokenStream>,
    shared: Signature,
    uses: Uses,
    types: Vec<TypeItem>,
    functions: Vec<FunctionItem>,
    modules: Modules,
    abilities: Vec<Ability>,
    edition: Option<Edition>,
}

/// `mod name = "path";`
pub struct ScriptDeclaration {
    /// Its doc comments and other attributes.
    pub attributes: Vec<Attribute>,
    /// The module's visibility.
    pub visibility: Visibility,
    /// The module's name.
    pub name: Ident,
    /// The script.
    pub path: LitStr,
    own: Signature,
}

#[derive(Default)]
struct Signature {
    inputs: Vec<SlotItem>,
    output: Option<Type>,
}

struct SlotItem {
    attributes: Vec<Attribute>,
    name: Ident,
    ty: Type,
    default: Option<Value>,
}

struct TypeItem {
    attributes: Vec<Attribute>,
    name: Ident,
    fields: Vec<SlotItem>,
    variants: Option<Vec<VariantItem>>,
}

struct VariantItem {
    attributes: Vec<Attribute>,
    name: Ident,
    text: Option<LitStr>,
    fields: Vec<SlotItem>,
    is_tuple: bool,
}

impl TypeItem {
    /// Its fields, or those of all its variants.
    fn slots(&self) -> impl Iterator<Item = &SlotItem> {
        self.fields.iter().chain(self.variants.iter().flatten().flat_map(|variant| &variant.fields))
    }
}

struct FunctionItem {
    attributes: Vec<Attribute>,
    is_async: bool,
    name: (String, Span),
    parameters: Vec<SlotItem>,
    result: Option<Type>,
}
