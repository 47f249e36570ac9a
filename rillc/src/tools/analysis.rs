//! A checked script, with the variable of each name and the type of each expression.

use std::io;
use std::path::{Path, PathBuf};

use rill_runtime::Str;

use super::signatures::Signature;
use crate::compile::{self, Checking, Compilation, Settings};
use crate::diagnostic::{Diagnostic, Region};
use crate::hir::{self, Callee, Mentions, VariableId};
use crate::infer::{self, Goal, Mode};
use crate::ir::ty::{Repr, Ty, Types};
use crate::source::{File, FileId, Loader, Sources, Span};
use crate::syntax::cursor::{Tokens, Word};
use crate::syntax::{Fingerprints, Reader};

/// One file of a script, as an editor sees it.
pub struct Analysis {
    pub(super) sources: Sources,
    pub(super) hir: hir::Program,
    pub(super) mentions: Mentions,
    pub(super) types: Types,
    /// In order. An empty span has the subject of the member there. Code that is inferred several times is there as often.
    seen: Vec<(Span, Ty)>,
    pub(super) file: FileId,
    pub(super) tokens: Tokens,
}

/// What is shown of a word.
pub struct Hover {
    /// The word.
    pub region: Region,
    /// In a script's syntax.
    pub code: String,
    /// Its description.
    pub text: String,
}

/// The type of a variable, after the place where it is declared.
pub struct Hint {
    /// That place.
    pub region: Region,
    /// The type.
    pub ty: String,
}

/// A variable of the top level, or a test.
pub struct Symbol {
    /// With the `$` of a variable.
    pub name: String,
    /// Its type.
    pub detail: String,
    /// Whether that is a closure.
    pub is_closure: bool,
    /// Its capture.
    pub region: Region,
    /// The whole statement.
    pub statement: Region,
}

fn find(file: &Path, sources: &Sources, loader: &dyn Loader) -> Option<FileId> {
    let wanted = loader.canonical(file);
    sources.ids().find(|id| loader.canonical(sources.file(*id).name.as_ref()) == wanted)
}

impl Analysis {
    /// The errors and warnings of the script at `path`, and the files that it is made of.
    ///
    /// # Errors
    ///
    /// If the `loader` cannot read the script.
    pub fn diagnose(
        path: &Path,
        settings: &Settings,
        loader: &dyn Loader,
    ) -> io::Result<(Vec<Diagnostic>, Vec<PathBuf>)> {
        let mut reader = Reader::new(loader);
        compile::check(path, settings, &mut reader)?;
        let Compilation { diagnostics, files, .. } = Compilation::of(reader, settings, drop);
        Ok((diagnostics, files))
    }

    /// Gives `tell` the same diagnostics but for the warnings of the sharp types, which can take most of the time. It need
    /// not wait for the script's trees to be freed.
    ///
    /// # Errors
    ///
    /// If the `loader` cannot read the script.
    pub fn diagnose_plainly(
        path: &Path,
        settings: &Settings,
        loader: &dyn Loader,
        tell: impl FnOnce(&[Diagnostic]),
    ) -> io::Result<Vec<Diagnostic>> {
        let mut reader = Reader::new(loader);
        let _trees = Checking::plainly(path, settings, &mut reader)?;
        let diagnostics = Compilation::of(reader, settings, drop).diagnostics;
        tell(&diagnostics);
        Ok(diagnostics)
    }

    /// The `file` of the script at `root`, which is that script or one of its modules.
    pub fn of(root: &Path, file: &Path, settings: &Settings, loader: &dyn Loader) -> Option<Analysis> {
        let mut reader = Reader::new(loader);
        reader.mentions = Some(Mentions::default());
        let (hir, origin, _) = compile::resolved(root, settings, &mut reader).ok()?;
        let goal = if settings.host.is_some() { Goal::Interface } else { Goal::Executable };
        let mode =
            Mode { specialises: true, is_sharp: false, floats: 0, is_strict: false, allowed: &reader.allowed, goal };
        let (types, mut seen) =
            infer::survey(&hir, &reader.sources, &mut Fingerprints::new(&reader.sources), origin, mode);
        seen.sort_by_key(|(span, _)| *span);
        let file = find(file, &reader.sources, loader)?;
        let (tokens, mentions) = (Tokens::of(reader.sources.file(file)), reader.mentions.unwrap_or_default());
        Some(Analysis { sources: reader.sources, hir, mentions, types, seen, file, tokens })
    }

    pub(super) fn source(&self) -> &File {
        self.sources.file(self.file)
    }

    pub(super) fn region(&self, span: Span) -> Region {
        Region::of(span, &self.sources)
    }

    pub(super) fn word_at(&self, line: u32, column: u32) -> Option<(Span, Word)> {
        self.tokens.word_at(self.source().offset(line, column))
    }

    /// The types of what is at a `span`. Where some are known, those that are not tell only of a closure that was
    /// checked without its arguments.
    pub(super) fn types_at(&self, span: Span) -> Vec<Ty> {
        let from = &self.seen[self.seen.partition_point(|(own, _)| *own < span)..];
        let own = from.iter().take_while(|(own, _)| *own == span).map(|(_, ty)| *ty).filter(|ty| *ty != Ty::NEVER);
        let mut types: Vec<Ty> = own.collect::<indexmap::IndexSet<Ty>>().into_iter().collect();
        let vagueness = |ty: &Ty| self.types.describe(*ty).matches("any").count();
        let least = types.iter().map(vagueness).min();
        types.retain(|ty| Some(vagueness(ty)) == least);
        types
    }

    /// Those of what the member at a `span` is read from.
    pub(super) fn subject_types(&self, span: Span) -> Vec<Ty> {
        self.types_at(span.at_start())
    }

    pub(super) fn variable_at(&self, span: Span) -> Option<VariableId> {
        self.mentions
            .variables
            .iter()
            .find(|(own, _)| own.start <= span.start && span.end <= own.end)
            .map(|(_, id)| *id)
    }

    pub(super) fn variable_types(&self, variable: VariableId) -> Vec<Ty> {
        let span = self.hir.variables[variable].span;
        // All inputs are declared at the start of the file.
        let mentions = self.mentions.variables.iter().filter(|(own, id)| *id == variable && own.start < own.end);
        let spans = [span].into_iter().filter(|own| own.start < own.end).chain(mentions.map(|(own, _)| *own));
        spans.map(|span| self.types_at(span)).find(|types| !types.is_empty()).unwrap_or_default()
    }

    /// What the closures or the functions among some `types` take, if there is one.
    pub(super) fn signature_of(&self, name: &str, types: &[Ty]) -> Option<Signature> {
        types.iter().find_map(|ty| match self.types.repr(*ty) {
            Repr::Closure(closure) => Some(self.closure_signature(name, closure.id)),
            Repr::Function(callee) => Some(Signature::of_callee(name, *callee, &self.hir.interface)),
            _ => None,
        })
    }

    pub(super) fn closure_signature(&self, name: &str, id: hir::ClosureId) -> Signature {
        let closure = &self.hir.closures[id];
        let inferred = || Some(self.shown(&self.types_at(closure.body.span))).filter(|shown| shown != "any");
        Signature::of_closure(name, closure, closure.returns.as_ref().map(ToString::to_string).or_else(inferred))
    }

    pub(super) fn shown(&self, types: &[Ty]) -> String {
        let mut all: Vec<String> = types.iter().map(|ty| self.types.describe_fully(*ty)).collect();
        // A loop is inferred until its type stands still, and an empty list has none yet.
        all.dedup();
        let is_early = |own: &String| all.iter().any(|other| other != own && other.starts_with(&format!("{own}(")));
        let kept: indexmap::IndexSet<&str> = all.iter().filter(|own| !is_early(own)).map(String::as_str).collect();
        if kept.is_empty() { "any".to_owned() } else { Vec::from_iter(kept).join(" | ") }
    }

    /// Those of the field `name` of any of some `types`.
    pub(super) fn field_types(&self, types: &[Ty], name: &str) -> Vec<Ty> {
        self.fields(types).into_iter().filter(|(own, _)| own == name).map(|(_, ty)| ty).collect()
    }

    pub(super) fn fields(&self, types: &[Ty]) -> Vec<(String, Ty)> {
        let present = |ty: &Ty| if let Repr::Maybe(inner) = self.types.repr(*ty) { *inner } else { *ty };
        let records =
            types.iter().flat_map(|ty| self.types.members(present(ty))).filter_map(|ty| self.types.record_of(ty));
        records
            .flat_map(|own| Vec::from_iter(own.fields.iter().map(|field| (field.name.to_string(), field.ty))))
            .collect()
    }

    pub(super) fn function(&self, name: &str) -> Option<Callee> {
        let builtin =
            || super::completion::builtin_functions(self.tokens.edition).into_iter().find(|own| own.row().name == name);
        self.hir.interface.function(name).map(Callee::Host).or_else(|| builtin().map(Callee::Builtin))
    }

    /// What calling the `word` at a `span` takes.
    pub(super) fn signature(&self, span: Span, word: &Word) -> Option<Signature> {
        match (word, self.variable_at(span)) {
            (Word::Variable(name) | Word::Name(name), Some(variable)) => {
                match self.hir.variables[variable].definition {
                    Some(closure) => Some(self.closure_signature(&format!("${name}"), closure)),
                    None => self.signature_of(&format!("${name}"), &self.variable_types(variable)),
                }
            }
            (Word::Name(name), None) => Signature::of_operator(name, self.tokens.edition)
                .filter(|_| self.hir.interface.function(name).is_none())
                .or_else(|| Some(Signature::of_callee(name, self.function(name)?, &self.hir.interface))),
            (Word::Member(name), _) => match self.field_types(&self.subject_types(span), name) {
                fields if fields.is_empty() => Signature::of_method(name, self.tokens.edition),
                fields => self.signature_of(&format!(".{name}"), &fields),
            },
            _ => None,
        }
    }

    /// What the host says of the field `name` of some `types`.
    pub(super) fn field_description(&self, types: &[Ty], name: &str) -> String {
        let of = |ty: &Ty| {
            let owner = self.types.describe(*ty);
            let named = self.hir.interface.named(owner.split("::").next()?)?;
            let whole = crate::host::HostType::Named(named.clone());
            let cases = named.cases().iter().map(|case| &case.ty).chain([&whole]);
            cases.filter_map(|own| own.fields()).flatten().find(|slot| slot.name == name)?.description.clone()
        };
        types.iter().find_map(of).unwrap_or_default().to_string()
    }

    /// What is known of the word at a `line` and a `column`.
    pub fn hover(&self, line: u32, column: u32) -> Option<Hover> {
        let (span, word) = self.word_at(line, column)?;
        let (region, written, variable) = (self.region(span), self.sources.text(span), self.variable_at(span));
        if let Some(signature) = self.signature(span, &word) {
            return Some(Hover { region, code: signature.label(), text: signature.documentation() });
        }
        let own = || Some(self.types_at(span)).filter(|types| !types.is_empty());
        let (types, text) = match (&word, variable) {
            (Word::Variable(name) | Word::Name(name), Some(variable)) => {
                let input = self.hir.inputs.iter().find(|own| own.declaration.name == *name && self.is_input(variable));
                let text = input.and_then(|input| input.declaration.description.clone()).unwrap_or_default();
                (own().unwrap_or_else(|| self.variable_types(variable)), text.to_string())
            }
            (Word::Variable(name), None) if let Some(named) = self.hir.interface.named(name) => {
                let text = named.description.clone().unwrap_or_default().to_string();
                return Some(Hover { region, code: format!("{} => ${name}", named.schema()), text });
            }
            (Word::Member(name), _) => {
                let subject = self.subject_types(span);
                let fields = Some(self.field_types(&subject, name)).filter(|types| !types.is_empty());
                (fields?, self.field_description(&subject, name))
            }
            (Word::Pipe | Word::Import, _) => (own()?, String::new()),
            _ => return None,
        };
        Some(Hover { region, code: format!("{written}: {}", self.shown(&types)), text })
    }

    /// Whether a `variable` is one that the script is given.
    pub(super) fn is_input(&self, variable: VariableId) -> bool {
        let own = &self.hir.variables[variable];
        let is_it = |input: &hir::Input| {
            self.hir.variables[input.variable].span == own.span && input.declaration.name == own.name
        };
        self.hir.inputs.iter().any(is_it)
    }

    /// The named variables that this file declares in its code, each with its word.
    fn declarations(&self) -> impl Iterator<Item = (Span, VariableId)> {
        let declared: rustc_hash::FxHashMap<Span, VariableId> =
            self.hir.variables.iter().filter(|(_, own)| !own.name.is_empty()).map(|(id, own)| (own.span, id)).collect();
        let words = self.tokens.words().filter(|(_, word)| matches!(word, Word::Variable(_) | Word::Name(_)));
        words.filter_map(move |(span, _)| Some((span, *declared.get(&span)?)))
    }

    /// The type of each variable and parameter that has none written after it.
    pub fn hints(&self) -> Vec<Hint> {
        let hint = |(span, variable): (Span, VariableId)| {
            let (types, rest) = (self.types_at(span), &self.source().text[self.source().range(span).end..]);
            let is_evident =
                rest.trim_start_matches('?').starts_with(':') || self.hir.variables[variable].definition.is_some();
            let is_code =
                |ty: &Ty| matches!(self.types.repr(*ty), Repr::Closure(_) | Repr::Function(_) | Repr::Type(_));
            let is_module = self.fields(&types).iter().any(|(_, ty)| is_code(ty));
            let ty = Some(self.shown(&types))
                .filter(|ty| !is_evident && !is_module && ty != "any" && !types.iter().any(is_code))?;
            Some(Hint { region: self.region(span), ty })
        };
        self.declarations().filter_map(hint).collect()
    }

    /// The variables of the top level, in order, and then the tests of a file of those.
    pub fn symbols(&self) -> Vec<Symbol> {
        let is_top = |variable: &VariableId| self.mentions.top_level.iter().any(|own| own == variable);
        let statements = crate::syntax::parse(self.source(), &mut Vec::new()).statements;
        let symbol = |(span, variable): (Span, VariableId)| {
            let name = format!("${}", self.hir.variables[variable].name);
            let signature = self.signature(span, &Word::Variable(self.hir.variables[variable].name.clone()));
            let statement =
                statements.get(statements.partition_point(|own| own.span.end < span.end)).map_or(span, |own| own.span);
            let detail = signature.as_ref().map_or_else(|| self.shown(&self.types_at(span)), Signature::label);
            Symbol {
                name,
                detail,
                is_closure: signature.is_some(),
                region: self.region(span),
                statement: self.region(statement),
            }
        };
        let test = |(span, name): (Span, Str)| {
            let region = self.region(span);
            Symbol {
                name: name.to_string(),
                detail: String::new(),
                is_closure: true,
                statement: region.clone(),
                region,
            }
        };
        let tests =
            self.tokens.closure_keys().filter(|(_, name)| self.hir.interface.is_faked && !name.trim().is_empty());
        self.declarations().filter(|(_, variable)| is_top(variable)).map(symbol).chain(tests.map(test)).collect()
    }
}
