//! The files of one compilation, read and parsed as they are asked for.

use std::collections::hash_map::Entry;
use std::io;
use std::path::{Path, PathBuf};

use rill_runtime::Code;
use rustc_hash::FxHashMap;

use super::{DictLikeBlocks, ast, second};
use crate::diagnostic::{Allowed, Report};
use crate::hir::Mentions;
use crate::paths::normalise;
use crate::source;
use crate::source::{Edition, FileId, Loader, Sources, Span, Undecodable};

/// What makes the scripts under its folder a project of today's rill.
pub const PROJECT_FILE: &str = "rill-config.json";

pub(crate) struct Reader<'a> {
    pub loader: &'a dyn Loader,
    pub sources: Sources,
    /// What has been found in them, by any stage.
    pub reports: Vec<Report>,
    pub files: Vec<PathBuf>,
    pub allowed: Allowed,
    /// `None` unless an editor wants them.
    pub mentions: Option<Mentions>,
    /// What the settings say of a file whose frontmatter names none.
    pub edition: Option<Edition>,
    /// The edition of each script, and whether it names that itself.
    editions: FxHashMap<FileId, (Edition, bool)>,
    dict_like: DictLikeBlocks,
}

impl<'a> Reader<'a> {
    pub fn new(loader: &'a dyn Loader) -> Self {
        Reader {
            loader,
            sources: Sources::default(),
            reports: Vec::new(),
            files: Vec::new(),
            allowed: Allowed::default(),
            mentions: None,
            edition: None,
            editions: FxHashMap::default(),
            dict_like: DictLikeBlocks::default(),
        }
    }

    /// Gives the start of the script at `path`, and its syntax tree. It is of its `importer`'s edition unless more is known.
    pub fn parse(&mut self, path: &Path, importer: Edition) -> io::Result<(Span, ast::Script)> {
        let bytes = self.read(path)?;
        let edition = self.edition.or_else(|| self.config_above(path, &bytes).map(|_| Edition::Second));
        Ok(self.parse_bytes(path.display().to_string(), &bytes, edition.unwrap_or(importer)))
    }

    pub fn parse_as(&mut self, path: &Path, edition: Edition) -> io::Result<(Span, ast::Script)> {
        let bytes = self.read(path)?;
        Ok(self.parse_bytes(path.display().to_string(), &bytes, edition))
    }

    pub fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.push(path.to_owned());
        self.loader.read(path)
    }

    /// The nearest `rill-config.json` above the `script` at `path`.
    pub fn config_above(&self, path: &Path, script: &[u8]) -> Option<PathBuf> {
        // A loader may give one script for any path, and that is no project's file.
        let is_config = |text: Vec<u8>| text != script && is_json_object(&text);
        let is_there = |(_, file): &(usize, PathBuf)| self.loader.read(file).is_ok_and(is_config);
        let real = self.loader.canonical(path);
        let (steps, file) =
            real.ancestors().skip(1).map(|folder| folder.join(PROJECT_FILE)).enumerate().find(is_there)?;
        let short = normalise(&path.join("../".repeat(steps + 1)).join(PROJECT_FILE));
        Some(if self.loader.canonical(&short) == self.loader.canonical(&file) { short } else { file })
    }

    /// Adds a file that is no script, and tells whether it is text.
    pub fn add_text(&mut self, path: &Path, bytes: &[u8]) -> (FileId, bool) {
        match source::decode(bytes) {
            Ok(text) => (self.sources.add(path.display().to_string(), text), true),
            Err(fault) => (self.undecodable(path.display().to_string(), fault).0, false),
        }
    }

    fn undecodable(&mut self, name: String, fault: Undecodable) -> (FileId, Span) {
        let file = self.sources.add(name, fault.readable);
        let span = self.sources.file(file).span(fault.offset..fault.offset);
        let code = if fault.is_too_large { Code::LimitExceeded } else { Code::InvalidSyntax };
        self.reports.push(Report::error(code, span, fault.reason));
        (file, span)
    }

    pub fn parse_bytes(&mut self, name: String, bytes: &[u8], edition: Edition) -> (Span, ast::Script) {
        match source::decode(bytes) {
            Ok(text) => {
                let id = self.sources.add_script(name, text, edition);
                self.mentions.iter_mut().for_each(|mentions| mentions.scripts.push(id));
                let file = self.sources.file(id);
                let script = super::parse(file, &mut self.reports);
                super::slips::check(&script, file, &mut self.allowed, &mut self.reports);
                self.dict_like.find(&script, file);
                self.editions.insert(id, (script.edition, script.frontmatter.edition.is_some()));
                (file.span(0..0), script)
            }
            Err(fault) => {
                let (file, span) = self.undecodable(name, fault);
                let frontmatter = ast::Frontmatter { is_broken: true, ..ast::Frontmatter::default() };
                (
                    self.sources.file(file).span(0..0),
                    ast::Script {
                        edition,
                        frontmatter,
                        statements: vec![ast::Expr { kind: ast::Kind::Invalid(Vec::new()), span }],
                    },
                )
            }
        }
    }

    /// The reports that the scripts have not asked to be spared.
    pub fn take_reports(&mut self) -> Vec<Report> {
        let mut reports = std::mem::take(&mut self.reports);
        reports.retain(|report| !self.allowed.silences(report));
        self.dict_like.explain(&mut reports);
        reports.sort_by_key(|report| (report.severity, !report.is_syntax(), report.span.start));
        let mut mistaken: FxHashMap<FileId, bool> = FxHashMap::default();
        reports.into_iter().filter_map(|report| self.for_its_edition(report, &mut mistaken)).collect()
    }

    /// Of a file that is `mistaken` for the other edition only the first error is left, which says so.
    fn for_its_edition(&self, report: Report, mistaken: &mut FxHashMap<FileId, bool>) -> Option<Report> {
        let file = self.sources.id_of(report.span);
        let Some(&(edition, is_named)) = self.editions.get(&file) else { return Some(report) };
        let report =
            if edition == Edition::Second { second::in_its_words(report, self.sources.file(file)) } else { report };
        let resembles_other = || report.is_error() && second::resembles_other(self.sources.file(file), edition);
        let Entry::Vacant(entry) = mistaken.entry(file) else { return (!mistaken[&file]).then_some(report) };
        if !*entry.insert(resembles_other()) {
            return Some(report);
        }
        let other = if edition == Edition::First { Edition::Second } else { Edition::First };
        let flag = if is_named {
            String::new()
        } else {
            format!(", or build it with `--edition {other}` or the host's `edition`")
        };
        let report = if edition == Edition::First { report.without_help() } else { report };
        Some(report.help(format!(
            "this file looks like edition {other}, but is read as {edition}: start it with the lines `---`, `rill: \"{other}\"` and `---`{flag}"
        )))
    }
}

fn is_json_object(bytes: &[u8]) -> bool {
    let is_object = |text: String| {
        text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
    };
    source::decode(bytes).is_ok_and(is_object)
}
