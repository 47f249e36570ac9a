//! What can be written at a place.
//!
//! The line there seldom parses. So the word that is being typed is replaced by one that the script lacks, its brackets
//! are closed in a few ways until one parses, and the checker tells what it knew when it came to that word.

use std::io;
use std::path::{Path, PathBuf};

use rill_runtime::Type;

use super::Analysis;
use super::signatures::{OPERATORS, Signature};
use crate::builtins;
use crate::compile::Settings;
pub(super) use crate::hir::PROBE;
use crate::hir::{BuiltinId, Callee};
use crate::ir::ty::{Kinds, Ty};
use crate::source::{Edition, Loader, Sources, Span};
use crate::syntax::ast::Kind;
use crate::syntax::cursor::{Tokens, Word};

/// One thing that can be written.
pub struct Completion {
    /// What replaces the word so far.
    pub text: String,
    /// What it is.
    pub sort: Sort,
    /// Its type or its signature.
    pub detail: String,
    /// Its description.
    pub description: String,
}

/// What a [`Completion`] is.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Sort {
    Variable,
    Field,
    Method,
    Function,
    Type,
    Keyword,
    Module,
}

/// A script whose line at some place has been made to parse.
pub(super) struct Mended {
    pub analysis: Analysis,
    /// That place, or the start of the word that has been replaced there.
    pub offset: u32,
    /// What was replaced.
    replaced: String,
}

/// Given the line so far, tells how many of its last bytes are replaced, and by what.
type Replace<'a> = &'a dyn Fn(&str) -> (usize, String);

struct Edited<'a> {
    loader: &'a dyn Loader,
    file: PathBuf,
    text: &'a str,
}

impl Loader for Edited<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if self.loader.canonical(path) == self.file { Ok(self.text.into()) } else { self.loader.read(path) }
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        self.loader.canonical(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        self.loader.list(folder)
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.loader.variable(name)
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl Mended {
    pub fn at(
        (root, whole): (&Path, &Analysis),
        (line, column): (u32, u32),
        settings: &Settings,
        loader: &dyn Loader,
        replace: Replace<'_>,
    ) -> Option<Mended> {
        let (source, edition) = (whole.source(), whole.tokens.edition);
        let file: &Path = source.name.as_ref();
        let (at, bounds) = ((source.offset(line, column) - source.base) as usize, source.line_range(line));
        let (length, word) = replace(&source.text[bounds.start..at]);
        let head = [&source.text[..at - length], &word].concat();
        let rest_of_line = &source.text[at..bounds.end];
        let rest_of_line = if word.is_empty() { rest_of_line } else { rest_of_line.trim_start_matches(is_in_word) };
        let (later, mut sources) = (&source.text[bounds.end..], Sources::default());
        // A string that is never closed has no tokens.
        let endings = ["", "}\"", ")}\""].map(|ending| {
            let id = sources.add_script(String::new(), [&head, ending].concat(), edition);
            Tokens::of(sources.file(id)).closers(sources.file(id).base + (at - length) as u32)
        });
        let read = |text: String| {
            let id = sources.add_script(String::new(), text, edition);
            let (file, mut faults) = (sources.file(id), Vec::new());
            let (offset, script) = (file.base + (at - length) as u32, crate::syntax::parse(file, &mut faults));
            let is_here = |span: Span| span.start <= offset && offset <= span.end;
            let is_sound =
                script.statements.iter().all(|own| !is_here(own.span) || !matches!(own.kind, Kind::Invalid(_)));
            (is_sound, file.text.clone())
        };
        let closers = endings.into_iter().max_by_key(Vec::len).unwrap_or_default();
        let closed = |count: usize| closers[..count].concat();
        let few = || 0..=closers.len().min(4);
        let kept = few().map(|count| [&head, rest_of_line, &closed(count), later].concat());
        let cut = few().map(|count| [&head, &closed(count), later].concat());
        let candidates = kept.chain(cut).chain([[head.clone(), closed(closers.len())].concat()]);
        let mut texts = candidates.map(read);
        let first = texts.next()?;
        let (_, text) = if first.0 { first } else { texts.find(|own| own.0).unwrap_or(first) };
        let analysis =
            Analysis::of(root, file, settings, &Edited { loader, file: loader.canonical(file), text: &text })?;
        let offset = analysis.source().base + (at - length) as u32;
        Some(Mended { analysis, offset, replaced: source.text[at - length..at].to_owned() })
    }
}

pub(super) fn builtin_functions(edition: Edition) -> Vec<BuiltinId> {
    if edition == Edition::First { builtins::functions().collect() } else { builtins::later_functions().collect() }
}

/// What can stand at a `line` and a `column` of the analysed file of the script at a path, and how many characters before
/// that place it replaces.
pub fn complete(
    script: (&Path, &Analysis),
    place: (u32, u32),
    settings: &Settings,
    loader: &dyn Loader,
) -> (Vec<Completion>, u32) {
    let replace = |before: &str| {
        if let Some((_, id)) =
            before.rsplit_once("use<").filter(|(_, id)| id.chars().all(|own| is_in_word(own) || ":.-".contains(own)))
        {
            return ("use<".len() + id.len(), PROBE.to_owned());
        }
        let mut rest = before.trim_end_matches(is_in_word);
        while let Some(namespace) = rest.strip_suffix("::") {
            rest = namespace.trim_end_matches(is_in_word);
        }
        match rest.chars().next_back() {
            Some('?' | '!') if rest[..rest.len() - 1].ends_with('.') => {
                (before.len() - rest.len() + 2, format!(".{PROBE}"))
            }
            Some(sigil @ ('$' | '.')) if !rest.ends_with("...") => {
                (before.len() - rest.len() + 1, format!("{sigil}{PROBE}"))
            }
            _ => (before.len() - rest.len(), format!("${PROBE}")),
        }
    };
    let Some(Mended { analysis, offset, replaced }) = Mended::at(script, place, settings, loader, &replace) else {
        return (Vec::new(), 0);
    };
    let (mut found, kept) =
        match analysis.tokens.word_at(offset).filter(|_| analysis.tokens.is_code(offset + 1, analysis.source())) {
            None => (Vec::new(), 0),
            Some(_) if replaced.starts_with(".!") => {
                (Vec::from(["code", "message", "provider", "trace", "kind"].map(|own| plain(own, Sort::Field))), 2)
            }
            Some((span, Word::Member(_))) if replaced.starts_with(".?") => {
                (analysis.members(span).into_iter().filter(|own| own.sort != Sort::Method).collect(), 2)
            }
            Some(_) if replaced.starts_with("use<") => (analysis.modules(loader), "use<".len()),
            Some((span, Word::Member(_))) => (analysis.members(span), 1),
            Some(_) if replaced.starts_with('$') => (analysis.variables(), 0),
            Some(_) => (analysis.functions().into_iter().chain(analysis.variables()).collect(), 0),
        };
    let mut known: rustc_hash::FxHashSet<String> = Default::default();
    found.retain(|own| !own.text.contains(PROBE) && known.insert(own.text.clone()));
    (found, replaced.len().saturating_sub(kept) as u32)
}

/// How far below their root modules are looked for.
const FOLDERS_DEEP: usize = 2;

/// The id of each script in a `folder` but one's `own`.
fn module_files(folder: &Path, prefix: &str, own: &Path, loader: &dyn Loader, depth: usize) -> Vec<String> {
    let ids = |path: PathBuf| {
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let is_name = |name: &str| name.chars().all(is_in_word) && !["target", "node_modules"].contains(&name);
        match name.strip_suffix(".rill") {
            Some(stem) if is_name(stem) && loader.canonical(&path) != own => vec![format!("{prefix}{stem}")],
            None if is_name(name) && depth > 0 => {
                module_files(&path, &format!("{prefix}{name}."), own, loader, depth - 1)
            }
            _ => Vec::new(),
        }
    };
    loader.list(&Path::new(".").join(folder)).into_iter().flat_map(ids).collect()
}

fn plain(text: impl Into<String>, sort: Sort) -> Completion {
    Completion { text: text.into(), sort, detail: String::new(), description: String::new() }
}

fn callable(text: &str, sort: Sort, signature: &Signature) -> Completion {
    Completion { text: text.to_owned(), sort, detail: signature.label(), description: signature.documentation() }
}

impl Analysis {
    fn variables(&self) -> Vec<Completion> {
        let variable = |id: &crate::hir::VariableId| {
            let (own, types) = (&self.hir.variables[*id], self.variable_types(*id));
            let name = format!("${}", own.name);
            let input = self.hir.inputs.iter().find(|input| input.declaration.name == own.name && self.is_input(*id));
            let signature = own.definition.map(|closure| self.closure_signature(&name, closure));
            match (signature.or_else(|| self.signature_of(&name, &types)), input) {
                (Some(signature), _) => callable(&name, Sort::Function, &signature),
                (None, Some(input)) => {
                    Completion { detail: input.declaration.ty.to_string(), ..plain(name, Sort::Variable) }
                }
                (None, None) => Completion { detail: self.shown(&types), ..plain(name, Sort::Variable) },
            }
        };
        let types = self.hir.interface.types.iter().map(|named| plain(format!("${}", named.name), Sort::Type));
        self.mentions.visible.iter().map(variable).chain(types).collect()
    }

    fn functions(&self) -> Vec<Completion> {
        let (interface, edition) = (&self.hir.interface, self.tokens.edition);
        let of_host = interface.functions.iter().enumerate().filter(|(_, own)| own.resolves.is_none());
        let of_host = of_host.map(|(index, own)| (own.name.as_str(), Callee::Host(index)));
        let is_on = |id: &BuiltinId| id.row().needs.is_none_or(|ability| interface.allows(ability));
        let builtins =
            builtin_functions(edition).into_iter().filter(is_on).map(|id| (id.row().name, Callee::Builtin(id)));
        let signatures = of_host.chain(builtins).map(|(name, callee)| Signature::of_callee(name, callee, interface));
        let signatures =
            signatures.chain(OPERATORS.iter().filter_map(|(name, _)| Signature::of_operator(name, edition)));
        let keywords = match edition {
            Edition::First => "true false each map filter fold break return",
            _ => "true false guard retry timeout pass while do assert error yield break return",
        };
        let types =
            "string number integer bool list dict tuple ordered closure any datetime duration stream".split(' ');
        let types = types.filter(|name| edition != Edition::First || Type::named(name).is_some());
        let words =
            keywords.split(' ').map(|own| plain(own, Sort::Keyword)).chain(types.map(|own| plain(own, Sort::Type)));
        signatures.map(|own| callable(&own.name, Sort::Function, &own)).chain(words).collect()
    }

    fn members(&self, span: Span) -> Vec<Completion> {
        let subject: Vec<Ty> = self.subject_types(span);
        let field = |(name, ty): (String, Ty)| match self.signature_of(&format!(".{name}"), &[ty]) {
            Some(signature) => callable(&name, Sort::Function, &signature),
            None => {
                let description = self.field_description(&subject, &name);
                Completion { text: name, sort: Sort::Field, detail: self.shown(&[ty]), description }
            }
        };
        let kinds: Kinds = subject.iter().map(|ty| self.types.kinds(*ty)).reduce(Kinds::union).unwrap_or(Kinds::all());
        let methods = builtins::methods(self.tokens.edition).iter().filter(|own| own.subjects().intersects(kinds));
        let methods = methods.filter_map(|own| {
            Some(callable(own.name, Sort::Method, &Signature::of_method(own.name, self.tokens.edition)?))
        });
        let is_name = |(name, _): &(String, Ty)| {
            name.chars().all(is_in_word) && !name.starts_with(|own: char| own.is_ascii_digit())
        };
        self.fields(&subject).into_iter().filter(is_name).map(field).chain(methods).collect()
    }

    fn modules(&self, loader: &dyn Loader) -> Vec<Completion> {
        let interface = &self.hir.interface;
        let namespaces =
            interface.functions.iter().filter_map(|own| Some(own.name.rsplit_once("::")?.0.replace("::", ".")));
        let ids = builtins::module_names()
            .map(|name| format!("core:{name}"))
            .chain(namespaces.map(|name| format!("host:{name}")));
        let listed = interface
            .modules
            .files
            .keys()
            .chain(interface.modules.sources.keys())
            .chain(&self.mentions.imports)
            .cloned();
        let own = loader.canonical(self.source().name.as_ref());
        let files = module_files(&self.mentions.root, "module:", &own, loader, FOLDERS_DEEP);
        files.into_iter().chain(listed).chain(ids).map(|id| plain(id, Sort::Module)).collect()
    }
}
