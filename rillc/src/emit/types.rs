//! Rust types: the structs of records and closures, and the enums of alternatives.

use indexmap::IndexMap;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use rill_runtime::Str;

use crate::host::MapKind;
use crate::ir::Program;
use crate::ir::ty::{Member, Origin, Record, Repr, Ty};
use crate::names::{Case, Names};
use crate::optimise::is_twinned;

#[derive(Clone)]
pub(super) struct Struct {
    pub name: Ident,
    /// One for each slot, though the struct leaves out those that are known at compile time.
    pub fields: Vec<Ident>,
}

#[derive(Clone)]
pub(super) struct Enum {
    pub name: Ident,
    pub variants: Vec<Ident>,
}

/// What a script's numbers are in Rust. See [`crate::optimise::is_twinned`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Floats,
    Integers,
}

/// The types that one module has needed so far.
pub(super) struct RustTypes<'a> {
    pub program: &'a Program,
    names: Names,
    structs: IndexMap<(Ty, Form), Struct>,
    enums: IndexMap<Ty, Enum>,
}

impl<'a> RustTypes<'a> {
    pub fn new(program: &'a Program) -> Self {
        RustTypes { program, names: super::unused_names(), structs: IndexMap::new(), enums: IndexMap::new() }
    }

    /// The form that a `ty` has in code of the given `form`.
    pub fn form_of(&self, ty: Ty, form: Form) -> Form {
        if form == Form::Integers && is_twinned(&self.program.types, ty) { form } else { Form::Floats }
    }

    pub fn rust(&mut self, ty: Ty, form: Form) -> TokenStream {
        let form = self.form_of(ty, form);
        let generic = |this: &mut Self, outer: TokenStream, inner: Ty| {
            let inner = this.rust(inner, form);
            quote! { #outer<#inner> }
        };
        match *self.program.types.repr(ty) {
            _ if self.program.types.is_known(ty) => quote!(rt::Known),
            Repr::Number if form == Form::Integers => quote!(i64),
            Repr::Number => quote!(f64),
            Repr::Bool | Repr::Flag(_) => quote!(bool),
            Repr::Char => quote!(char),
            Repr::String => quote!(Str),
            Repr::Dynamic(_) | Repr::Exact(_) | Repr::Feed(_) | Repr::Reply(_) => quote!(Value),
            Repr::List(item) => generic(self, quote!(List), item),
            Repr::Dict(value) => generic(self, quote!(Dict), value),
            Repr::Maybe(inner) | Repr::Nullable(inner) => generic(self, quote!(Option), inner),
            Repr::Record(_) | Repr::Closure(_) => {
                let name = self.structure(ty, form).name.clone();
                quote!(#name)
            }
            Repr::Opened(_) => quote!(_),
            Repr::Node(_) => {
                let name = self.structure(ty, form).name.clone();
                quote!(rt::Node<#name>)
            }
            Repr::Choice(_) | Repr::Union(_) => self.enumeration(ty).name.to_token_stream(),
            Repr::Row(ref row) => {
                let items = row.items.iter().map(|item| self.rust(*item, form));
                quote!((#(#items,)*))
            }
            Repr::Stream(_) => quote!(_),
            Repr::Range => quote!(rt::Range),
            Repr::Invalid => quote!(rt::Invalid),
            Repr::Type(_) | Repr::Function(_) => quote!(rt::Known),
            Repr::Opaque(path) => tokens(path),
        }
    }

    /// What a `ty` is called, in the script's own words if it has any for it.
    pub fn stem(&self, ty: Ty) -> String {
        let (types, record) = (&self.program.types, self.program.types.record_of(ty));
        match (types.repr(ty), types.name(ty), record.as_deref()) {
            (Repr::Closure(closure), ..) if !self.program.closure_names[closure.id].0.is_empty() => {
                format!("{}_closure", self.program.closure_names[closure.id].0)
            }
            (.., Some(record)) if let Origin::Host(name) = &record.origin => name.to_string(),
            _ if let Some(name) = types.case_name(ty) => name.rsplit("::").next().unwrap_or_default().to_owned(),
            (Repr::Union(_), ..) if let Some(name) = types.enum_name(ty) => name,
            (.., Some(record)) if let Some(tag) = self.tag(record) => tag,
            (Repr::Dynamic(_), ..) => "value".to_owned(),
            (Repr::Invalid, ..) => "invalid".to_owned(),
            (Repr::Record(_) | Repr::Node(_) | Repr::Union(_) | Repr::Choice(_) | Repr::Closure(_), Some(name), _) => {
                name.to_owned()
            }
            (.., Some(record)) if record.origin == Origin::Outcome => "outcome".to_owned(),
            (.., Some(record)) if record.origin == Origin::Tuple => "parts".to_owned(),
            (.., Some(record)) => {
                let keys = record.fields.iter().take(3).map(|field| field.name.as_str());
                keys.chain((record.fields.len() < 2).then_some("record")).collect::<Vec<&str>>().join("_")
            }
            (Repr::Union(members), ..) => format!("{}_or_{}", self.stem(members[0]), self.stem(members[1])),
            (Repr::Choice(texts), ..) => texts.iter().take(2).map(Str::as_str).collect::<Vec<&str>>().join("_or_"),
            _ => types.kinds(ty).each().next().map_or("value", |kind| kind.name()).to_owned(),
        }
    }

    /// What tells a `record` from its alternatives, if that is a literal.
    fn tag(&self, record: &Record) -> Option<String> {
        record.fields.iter().find_map(|field| match self.program.types.repr(field.ty) {
            Repr::Choice(texts)
                if let [text] = &**texts
                    && text.starts_with(|first: char| first.is_ascii_alphabetic()) =>
            {
                Some(text.to_string())
            }
            Repr::Flag(flag) => Some(format!("{}{}", if *flag { "is_" } else { "not_" }, field.name)),
            _ => None,
        })
    }

    pub fn structure(&mut self, ty: Ty, form: Form) -> &Struct {
        let ty = self.program.types.closed(ty);
        let form = self.form_of(ty, form);
        if !self.structs.contains_key(&(ty, form)) {
            let (mut keys, extra): (Vec<Str>, Option<&str>) =
                match (self.program.types.repr(ty), self.program.types.record_of(ty)) {
                    (_, Some(record)) => {
                        (record.fields.iter().map(|field| field.name.clone()).collect(), record.rest.map(|_| "whole"))
                    }
                    (Repr::Closure(closure), _) => {
                        (self.program.closure_names[closure.id].1.clone(), closure.holder.map(|_| "holder"))
                    }
                    _ => Default::default(),
                };
            keys.extend(extra.map(Str::from));
            let mut names = Names::default();
            let fields: Vec<Ident> = keys.iter().map(|key| names.fresh(key, "field", Case::Snake)).collect();
            let name = format!("{}{}", if form == Form::Integers { "whole_" } else { "" }, self.stem(ty));
            self.structs.insert((ty, form), Struct { name: self.names.fresh(&name, "record", Case::Camel), fields });
        }
        &self.structs[&(ty, form)]
    }

    pub fn enumeration(&mut self, ty: Ty) -> &Enum {
        if !self.enums.contains_key(&ty) {
            let stems: Vec<String> = match self.program.types.repr(ty) {
                Repr::Choice(texts) => texts
                    .iter()
                    .map(|text| if text.is_empty() { "empty".to_owned() } else { text.to_string() })
                    .collect(),
                _ => self.program.types.members(ty).into_iter().map(|member| self.stem(member)).collect(),
            };
            let mut names = Names::default();
            let variants: Vec<Ident> = stems.iter().map(|stem| names.fresh(stem, "case", Case::Camel)).collect();
            let name = self.names.fresh(&self.stem(ty), "choice", Case::Camel);
            self.enums.insert(ty, Enum { name, variants });
        }
        &self.enums[&ty]
    }

    /// Whether the struct of a `ty` has a field for this `slot`.
    pub fn is_held(&self, ty: Ty, slot: usize) -> bool {
        let types = &self.program.types;
        match types.record_of(ty) {
            Some(record) if record.origin == Origin::Tuple => true,
            Some(record) => record.fields.get(slot).is_none_or(|field| field.is_optional || !types.is_known(field.ty)),
            None => !types.is_known(types.parts(ty)[slot]),
        }
    }

    /// A `ty` that has these `parts`, one for each slot.
    pub fn construct(&mut self, ty: Ty, form: Form, parts: impl IntoIterator<Item = impl ToTokens>) -> TokenStream {
        let parts = parts.into_iter();
        if matches!(self.program.types.repr(ty), Repr::Row(_)) {
            return quote!((#(#parts,)*));
        }
        let Struct { name, fields } = self.structure(ty, form).clone();
        if self.program.unread.contains_key(&ty) {
            let parts = parts.enumerate().filter(|(slot, _)| self.is_held(ty, *slot)).map(|(_, part)| part);
            return quote!(#name::__new(#(#parts),*));
        }
        let field = |(_, (field, part)): (usize, (&Ident, TokenStream))| {
            if *field == part.to_string() { quote!(#field) } else { quote!(#field: #part) }
        };
        let fields = fields.iter().zip(parts.map(|part| part.into_token_stream())).enumerate();
        let fields = fields.filter(|(slot, _)| self.is_held(ty, *slot)).map(field);
        match self.program.types.repr(ty) {
            _ if self.program.types.is_known(ty) => quote!(rt::Known),
            Repr::Node(_) => quote!(rt::Node::new(#name { #(#fields),* })),
            _ => quote!(#name { #(#fields),* }),
        }
    }

    /// What follows the `.` that reads a `slot` of a `ty`.
    pub fn field(&mut self, ty: Ty, form: Form, slot: usize) -> TokenStream {
        match self.program.types.repr(ty) {
            Repr::Row(_) => syn::Index::from(slot).into_token_stream(),
            _ => self.structure(ty, form).fields[slot].to_token_stream(),
        }
    }

    pub fn items(&mut self) -> TokenStream {
        let (mut items, mut done) = (TokenStream::new(), [0; 2]);
        loop {
            if let Some((&(ty, form), _)) = self.structs.get_index(done[0]) {
                done[0] += 1;
                items.extend((!self.program.unread.contains_key(&ty)).then(|| self.struct_item(ty, form)));
            } else if let Some((&ty, _)) = self.enums.get_index(done[1]) {
                done[1] += 1;
                items.extend(self.enum_item(ty));
            } else {
                return items;
            }
        }
    }

    fn traits(&self, ty: Ty) -> TokenStream {
        if self.program.types.is_copy(ty) { quote!(Clone, Copy) } else { quote!(Clone) }
    }

    fn struct_item(&mut self, ty: Ty, form: Form) -> TokenStream {
        let (Struct { name, fields }, types) = (self.structure(ty, form).clone(), self.slot_types(ty, form));
        let fields = fields.iter().zip(types).enumerate().filter(|(slot, _)| self.is_held(ty, *slot));
        let (traits, fields) = (self.traits(ty), fields.map(|(_, (field, ty))| quote!(#field: #ty)));
        quote! {
            #[derive(#traits)]
            struct #name { #(#fields),* }
        }
    }

    fn enum_item(&mut self, ty: Ty) -> TokenStream {
        let (Enum { name, variants }, traits) = (self.enumeration(ty).clone(), self.traits(ty));
        let Repr::Choice(texts) = self.program.types.repr(ty) else {
            let types = &self.program.types;
            let payload =
                |member: Ty| (!types.is_known(member)).then(|| self.rust(member, Form::Floats)).map(|ty| quote!((#ty)));
            let payloads: Vec<Option<TokenStream>> = types.members(ty).into_iter().map(payload).collect();
            return quote! {
                #[derive(#traits)]
                enum #name { #(#variants #payloads),* }
            };
        };
        let texts = texts.iter().map(Str::as_str);
        quote! {
            #[derive(#traits, PartialEq)]
            enum #name { #(#variants),* }

            impl #name {
                fn text(self) -> Str {
                    Str::from_static(match self { #(Self::#variants => #texts),* })
                }
            }
        }
    }

    pub fn slot_types(&mut self, ty: Ty, form: Form) -> Vec<TokenStream> {
        let Some(record) = self.program.types.record_of(ty) else {
            return self.program.types.parts(ty).into_iter().map(|part| self.rust(part, form)).collect();
        };
        let field = |field: &Member| {
            let ty = self.rust(field.ty, form);
            if field.is_optional { quote!(Option<#ty>) } else { ty }
        };
        record.fields.iter().map(field).chain(record.rest.map(|_| quote!(Dict<Value>))).collect()
    }
}

/// The tokens of a path or a type that the compiler itself has written.
pub(super) fn tokens(text: &str) -> TokenStream {
    text.parse().unwrap_or_default()
}

pub(super) fn map_type(kind: MapKind, value: &TokenStream, runtime: &TokenStream) -> TokenStream {
    match kind {
        MapKind::HashMap => quote!(::std::collections::HashMap<::std::string::String, #value>),
        MapKind::BTreeMap => quote!(::std::collections::BTreeMap<::std::string::String, #value>),
        MapKind::Dict => quote!(#runtime::Dict<#value>),
    }
}
