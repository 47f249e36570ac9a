//! From a name to where it is declared, and to all that use it.

use std::path::PathBuf;

use super::Analysis;
use crate::diagnostic::Region;
use crate::hir::{Callee, VariableId};
use crate::ir::ty::{Repr, Ty};
use crate::package::Text;
use crate::source::{FileId, Loader, Sources, Span};
use crate::syntax::cursor::{Tokens, Word};

/// The files that declare a host: Rust, and a manifest.
#[derive(Clone, Default)]
pub struct Origin {
    /// The one with the macro is first, if there is one.
    pub files: Vec<PathBuf>,
    /// The line of the macro.
    pub line: usize,
}

/// What a word stands for.
#[derive(Clone, PartialEq)]
enum Target {
    Variable(VariableId),
    /// A key of the dict that a module gives.
    Key(Span),
    /// What the host declares after one of these keywords, by the path that leads to it.
    Host(&'static [&'static str], Vec<String>),
    File(FileId),
}

const FUNCTION: &[&str] = &["fn"];
const TYPE: &[&str] = &["struct", "enum", "type"];
const INPUT: &[&str] = &["input"];

impl Origin {
    /// Where the first name of a `path` follows one of some `keywords`, or else where the last is after that.
    fn find(&self, keywords: &[&str], path: &[String], loader: &dyn Loader) -> Option<Region> {
        let in_file = |(position, file): (usize, &PathBuf)| {
            let text = Text::new(file.clone(), &loader.read(file).ok()?);
            let all = || 0..text.tokens.len();
            let token = match file.extension().is_some_and(|own| own == "rill") {
                true => all().find(|at| is_in_manifest(&text, *at, keywords, &path[0]))?,
                false => {
                    let start = if position == 0 { line_start(&text, self.line) } else { 0 };
                    let first = all().find(|at| text.offset(*at) >= start)?;
                    (first..text.tokens.len()).chain(0..first).find_map(|at| declared(&text, at, keywords, &path[0]))?
                }
            };
            let is_field =
                |at: &usize| path.get(1).is_some_and(|field| text.at(*at) == field && text.at(at + 1) == ":");
            let token = (token..text.after(token + 1)).find(is_field).unwrap_or(token);
            let mut sources = Sources::default();
            let id = sources.add(file.display().to_string(), text.source.clone());
            Some(Region::of(sources.file(id).span(text.tokens[token].bytes.clone()), &sources))
        };
        self.files.iter().enumerate().find_map(in_file)
    }
}

fn line_start(text: &Text, line: usize) -> usize {
    line.checked_sub(2).and_then(|line| text.source.match_indices('\n').nth(line)).map_or(0, |(at, _)| at)
}

fn is_in_manifest(text: &Text, at: usize, keywords: &[&str], name: &str) -> bool {
    let is_key = (text.at(at) == name || text.string(at).as_deref() == Some(name)) && text.at(at + 1) == ":";
    if keywords == TYPE {
        at > 1 && text.at(at) == name && text.at(at - 1) == "$" && text.at(at - 2).ends_with('>')
    } else {
        is_key
    }
}

/// The token of a `name`, if that `at` a position starts its declaration.
fn declared(text: &Text, at: usize, keywords: &[&str], name: &str) -> Option<usize> {
    if let Some((_, rest)) = name.split_once("::").filter(|(own, _)| (text.at(at), text.at(at + 1)) == ("mod", *own)) {
        return text.inside(at + 2).find_map(|at| declared(text, at, keywords, rest));
    }
    keywords.contains(&text.at(at)).then_some(())?;
    if keywords == INPUT {
        return text.inside(at + 1).find(|at| text.at(*at) == name && text.at(at + 1) == ":");
    }
    let parts: Vec<&str> = name.split("::").collect();
    let last = at + 2 * parts.len() - 1;
    (parts.iter().enumerate().all(|(position, part)| text.at(at + 1 + 2 * position) == *part)
        && text.at(last + 1) != "::")
        .then_some(last)
}

impl Analysis {
    fn of_function(&self, callee: Callee) -> Option<Target> {
        let Callee::Host(index) = callee else { return None };
        Some(Target::Host(FUNCTION, vec![self.hir.interface.functions[index].name.to_string()]))
    }

    fn of_type(&self, name: &str, field: Option<&str>) -> Option<Target> {
        let named = self.hir.interface.named(name)?;
        let own = named.rust.as_deref().and_then(|path| path.split('<').next()?.rsplit("::").next()).unwrap_or(name);
        Some(Target::Host(TYPE, [own].into_iter().chain(field).map(str::to_owned).collect()))
    }

    /// The member `name` of a module whose value is of one of some `types`.
    fn of_module(&self, types: &[Ty], name: &str) -> Option<Target> {
        let is_it = |(span, _): &&(Span, FileId)| {
            self.types_at(*span).iter().any(|ty| types.contains(ty) && self.types.record_of(*ty).is_some())
        };
        let file = self.mentions.modules.iter().find(is_it)?.1;
        let is_own = |id: &&VariableId| {
            self.hir.variables[**id].name == name && self.sources.id_of(self.hir.variables[**id].span) == file
        };
        let is_key = |(span, word): &(Span, Word)| {
            let source = self.sources.file(file);
            matches!(word, Word::Name(own) | Word::Text(own) if *own == name)
                && source.text[source.range(*span).end..].starts_with(':')
        };
        let key = || Tokens::of(self.sources.file(file)).words().rfind(is_key).map(|(span, _)| Target::Key(span));
        self.mentions.top_level.iter().find(is_own).map(|id| Target::Variable(*id)).or_else(key)
    }

    fn target(&self, span: Span, word: &Word) -> Option<Target> {
        match (word, self.variable_at(span)) {
            (Word::Variable(name) | Word::Name(name), Some(variable)) if self.hir.variables[variable].name == *name => {
                Some(Target::Variable(variable))
            }
            (Word::Variable(name), _) => self.of_type(name, None),
            (Word::Name(name), _) if !self.source_after(span).starts_with(':') || name.contains("::") => {
                self.of_function(self.function(name)?)
            }
            (Word::Import, _) => {
                self.mentions.modules.iter().find(|(own, _)| *own == span).map(|(_, file)| Target::File(*file))
            }
            (Word::Member(name), _) => {
                let subject = self.subject_types(span);
                let of_field = |ty: &Ty| {
                    if let Repr::Function(callee) = self.types.repr(*ty) { self.of_function(*callee) } else { None }
                };
                let of_host = |ty: &Ty| self.of_type(self.types.describe(*ty).split("::").next()?, Some(name));
                let fields = Some(self.field_types(&subject, name)).filter(|fields| !fields.is_empty())?;
                self.of_module(&subject, name)
                    .or_else(|| fields.iter().find_map(of_field))
                    .or_else(|| subject.iter().find_map(of_host))
            }
            _ => None,
        }
    }

    fn source_after(&self, span: Span) -> &str {
        let file = self.sources.file_of(span);
        &file.text[file.range(span).end..]
    }

    /// Where the word at a `line` and a `column` is declared.
    pub fn definition(&self, line: u32, column: u32, origin: &Origin, loader: &dyn Loader) -> Option<Region> {
        let offset = self.source().offset(line, column);
        let imported = || self.mentions.modules.iter().find(|(span, _)| (span.start..=span.end).contains(&offset));
        let target = self.word_at(line, column).and_then(|(span, word)| self.target(span, &word));
        match target.or_else(|| imported().map(|(_, file)| Target::File(*file)))? {
            Target::Variable(variable) => {
                let own = &self.hir.variables[variable];
                if own.span.start == own.span.end {
                    origin.find(INPUT, &[own.name.to_string()], loader)
                } else {
                    Some(self.region(own.span))
                }
            }
            Target::Key(span) => Some(self.region(span)),
            Target::Host(keywords, path) => origin.find(keywords, &path, loader),
            Target::File(file) => Some(self.region(self.sources.file(file).span(0..0))),
        }
    }

    /// The words in the script and its modules that stand for a `target`, each with whether it declares that.
    fn uses(&self, target: &Target, name: &str) -> Vec<(Span, bool)> {
        let is_script = |id: &FileId| *id == self.file || self.mentions.scripts.contains(id);
        let words = self
            .sources
            .ids()
            .filter(is_script)
            .flat_map(|id| Vec::from_iter(Tokens::of(self.sources.file(id)).words()));
        let is_named = |word: &Word| matches!(word, Word::Variable(own) | Word::Name(own) | Word::Member(own) if own.ends_with(name));
        let declaration = if let Target::Variable(id) = target { Some(self.hir.variables[*id].span) } else { None };
        let own = words.filter(|(span, word)| is_named(word) && self.target(*span, word).as_ref() == Some(target));
        own.map(|(span, _)| (span, Some(span) == declaration)).collect()
    }

    /// All that use the word at a `line` and a `column`, each with whether it is the declaration.
    pub fn references(&self, line: u32, column: u32) -> Vec<(Region, bool)> {
        let found = self.word_at(line, column).and_then(|(span, word)| Some((self.target(span, &word)?, word)));
        let Some((target, Word::Variable(name) | Word::Name(name) | Word::Member(name))) = found else {
            return Vec::new();
        };
        let uses = self.uses(&target, name.rsplit("::").next().unwrap_or_default());
        uses.into_iter().map(|(span, is_declaration)| (self.region(span), is_declaration)).collect()
    }

    /// How a `variable` that is a parameter may be given by its name, which no renaming could follow.
    fn outside_use(&self, variable: VariableId) -> Option<String> {
        let has_it =
            |(_, closure): &(_, &crate::hir::Closure)| closure.parameters.iter().any(|own| own.variable == variable);
        let (closure, name) = (self.hir.closures.iter().find(has_it)?.0, &self.hir.variables[variable].name);
        let is_handler = |(span, own): &(Span, VariableId)| {
            span.start == span.end && self.hir.variables[*own].definition == Some(closure)
        };
        if self.mentions.variables.iter().any(is_handler) {
            return Some(format!("`{name}` is the flag `--{name}` of the project"));
        }
        let is_key = |(span, word): &(Span, Word)| {
            matches!(word, Word::Name(own) | Word::Text(own) if own == name)
                && self.source_after(*span).trim_start().starts_with(':')
                && self.variable_at(*span).is_none()
        };
        let files = || self.mentions.scripts.iter().map(|id| Tokens::of(self.sources.file(*id)));
        let key = files()
            .find_map(|tokens| tokens.words().find(is_key))
            .filter(|_| files().any(|own| own.spreads_arguments()))?;
        let Region { file, start: (line, _), .. } = self.region(key.0);
        Some(format!("the key `{name}` at {file}:{line} may be spread into this parameter, by its name"))
    }

    /// The places of the name of the variable at a `line` and a `column`, without their `$`. The first is the one there.
    ///
    /// # Errors
    ///
    /// Why it cannot be renamed, or not to the `new` name.
    pub fn renaming(&self, line: u32, column: u32, new: Option<&str>) -> Result<Vec<Region>, String> {
        let found = self.word_at(line, column).filter(|(_, word)| !matches!(word, Word::Member(_)));
        let Some((at, Some(Target::Variable(variable)))) = found.map(|(span, word)| (span, self.target(span, &word)))
        else {
            return Err("only a variable or a parameter can be renamed".to_owned());
        };
        let name = &self.hir.variables[variable].name;
        let mentions = || self.mentions.variables.iter().filter(|(_, own)| *own == variable).map(|(span, _)| *span);
        if mentions().any(|span| span.start < self.tokens.start || span.start == span.end) {
            return Err(format!("`${name}` is named outside the code: by the frontmatter, the host or the settings"));
        }
        if let Some(why) = self.outside_use(variable) {
            return Err(why);
        }
        let is_called = |word: &Word, name: &str| matches!(word, Word::Variable(own) if own.as_str() == name);
        if self.tokens.words().any(|(span, word)| is_called(&word, name) && self.variable_at(span).is_none()) {
            return Err(format!("a statement that has `${name}` has an error; mend that first"));
        }
        if let Some(new) = new.filter(|new| name.as_str() != *new) {
            if new.is_empty() || crate::syntax::name_length(new) < new.len() {
                return Err(format!("`{new}` is no name: it has ASCII letters, digits and `_`, and no digit first"));
            }
            let is_taken = |own: &crate::hir::Variable| own.name == new && self.sources.id_of(own.span) == self.file;
            if self.hir.variables.iter().any(|(_, own)| is_taken(own))
                || self.tokens.words().any(|(_, word)| is_called(&word, new))
            {
                return Err(format!("this file has a `${new}` already"));
            }
        }
        let mut spans: Vec<Span> =
            self.uses(&Target::Variable(variable), name).into_iter().map(|(span, _)| span).collect();
        spans.retain(|span| !self.sources.text(*span).starts_with('.'));
        spans.sort_by_key(|span| *span != at);
        Ok(spans.into_iter().map(|span| self.region(Span::new(span.end - name.len() as u32, span.end))).collect())
    }
}
