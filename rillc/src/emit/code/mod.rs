//! The functions and statics of one script.

mod alternatives;
mod calls;
mod concurrency;
mod dispatch;
mod enclosures;
mod expressions;
mod functions;
mod integers;
mod json;
mod loops;
mod statements;
mod statics;

use indexmap::IndexMap;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

use self::functions::Scope;
pub(super) use self::functions::awaited;
use self::integers::Twins;
use self::json::Codecs;
use super::layout::{self, printable};
use super::marshal::{Conversions, Marshal};
use super::types::{Form, RustTypes, Struct};
use crate::ir::ty::Ty;
use crate::ir::{Callees, Function, FunctionId, LocalId, Program, Site, StaticId};
use crate::names::{Case, Names};
use crate::source::{FileId, Position, Sources, Span};

/// Writes one script.
pub(super) struct Emitter<'a> {
    program: &'a Program,
    sources: &'a Sources,
    /// Whether errors can show the script's lines, which puts its text in the binary.
    embeds_source: bool,
    names: Names,
    function_names: FxHashMap<FunctionId, Ident>,
    types: RustTypes<'a>,
    statics: IndexMap<StaticId, Ident>,
    conversions: Conversions,
    files: IndexMap<FileId, Ident>,
    state_fields: FxHashMap<LocalId, Ident>,
    uses_dispatcher: [bool; 2],
    /// The form of the numbers in the code being written.
    form: Form,
    twins: Twins,
    codecs: Codecs,
    /// The text of each comment, by the number of its placeholder.
    comments: &'a mut Vec<String>,
    scope: Scope,
}

impl<'a> Emitter<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources, embeds_source: bool, comments: &'a mut Vec<String>) -> Self {
        let mut names = super::unused_names();
        let mut live = program.live.clone();
        live.sort_by_key(|function| (*function != program.main, *function));
        let types = RustTypes::new(program);
        let name = |function: &Function| match function
            .converts
            .map(|from| [from, function.result].map(|ty| types.stem(ty)))
        {
            Some([from, to]) if from == to => format!("widen_{from}"),
            Some([from, to]) => format!("{from}_to_{to}"),
            None => function.name.clone(),
        };
        let function_names = live
            .into_iter()
            .map(|id| (id, names.fresh(&name(&program.functions[id]), "closure", Case::Snake)))
            .collect();
        let mut fields = Names::default();
        let state_fields = program
            .shared
            .iter()
            .map(|local| (*local, fields.fresh(&program.locals[*local].name, "value", Case::Snake)))
            .collect();
        Emitter {
            program,
            sources,
            embeds_source,
            names,
            function_names,
            types,
            statics: IndexMap::new(),
            conversions: Conversions::default(),
            files: IndexMap::new(),
            state_fields,
            uses_dispatcher: [false; 2],
            form: Form::Floats,
            twins: Twins::default(),
            codecs: Codecs::default(),
            comments,
            scope: Scope::default(),
        }
    }

    /// The script's functions in the order of its source, then all that they need.
    pub fn items(&mut self) -> TokenStream {
        let program = self.program;
        let mut order = program.live.clone();
        order.sort_by_key(|id| (*id != program.main, program.functions[*id].span, *id));
        let functions: Vec<TokenStream> = order.into_iter().map(|function| self.function(function)).collect();
        let (twins, codecs) = (self.twin_items(), self.codec_items());
        let dispatchers: Vec<TokenStream> =
            [Callees::Any, Callees::Getters].into_iter().map(|callees| self.dispatcher(callees)).collect();
        let (state, statics) = (self.state_struct(), self.static_items());
        let (conversions, structs) = (self.marshal().items(), self.types.items());
        let files = self.files.iter().map(|(id, name)| {
            let file = self.sources.file(*id);
            let (path, text): (&str, &str) = (&file.name, if self.embeds_source { &file.text } else { "" });
            quote! { static #name: rt::Source = rt::Source { path: #path, text: #text }; }
        });
        quote! { #(#functions)* #twins #codecs #(#dispatchers)* #conversions #state #structs #statics #(#files)* }
    }

    pub fn marshal(&mut self) -> Marshal<'_, 'a> {
        Marshal { types: &mut self.types, names: &mut self.names, conversions: &mut self.conversions }
    }

    pub fn ty(&mut self, ty: Ty) -> TokenStream {
        self.types.rust(ty, self.form)
    }

    pub fn structure(&mut self, ty: Ty) -> &Struct {
        self.types.structure(ty, self.form)
    }

    /// The field of `Kept` that keeps a top-level variable, if later segments need it.
    pub fn state_field(&self, local: LocalId) -> Option<&Ident> {
        self.state_fields.get(&local)
    }

    /// The top-level variables that outlive the segment that captures them.
    fn state_struct(&mut self) -> TokenStream {
        if self.program.segments.is_empty() {
            return TokenStream::new();
        }
        let types: Vec<TokenStream> =
            self.program.shared.iter().map(|local| self.ty(self.program.locals[*local].ty)).collect();
        let fields = self.program.shared.iter().map(|local| &self.state_fields[local]);
        quote! {
            #[derive(Default)]
            struct Kept { #(#fields: Option<#types>),* }
        }
    }

    /// The script's line that `span` starts in, with its number.
    fn excerpt(&self, span: Span) -> String {
        let file = self.sources.file_of(span);
        let line = file.line_of(span);
        format!("{line} | {}", printable(file.text[file.line_range(line)].trim()))
    }

    fn comment(&mut self, text: String) -> TokenStream {
        layout::comment(self.comments, text)
    }

    /// An `rt::Location`.
    pub fn location(&mut self, span: Span) -> TokenStream {
        let (file, position) = self.position(span);
        quote!(#file.at(#position))
    }

    /// The static of the file that `span` is in, and `line, column`.
    fn position(&mut self, span: Span) -> (Ident, TokenStream) {
        let id = self.sources.id_of(span);
        let name = self.files.entry(id).or_insert_with(|| self.names.fresh("source", "source", Case::Shouty));
        let Position { line, column } = self.sources.file(id).position(span);
        let (line, column) = (Literal::u32_unsuffixed(line), Literal::u32_unsuffixed(column));
        (name.clone(), quote!(#line, #column))
    }

    /// What follows an operation that can fail.
    fn or_fail_at(&mut self, span: Span) -> TokenStream {
        if span == Span::NOWHERE {
            return quote!(?);
        }
        let (file, position) = self.position(span);
        quote! { .at(&#file, #position)? }
    }

    /// What follows a call that can fail.
    fn or_fail_in(&mut self, site: &Site) -> TokenStream {
        if site.span == Span::NOWHERE {
            return quote!(?);
        }
        let (callee, (file, position)): (&str, (Ident, TokenStream)) = (&site.callee, self.position(site.span));
        quote! { .called(#callee, &#file, #position)? }
    }
}
