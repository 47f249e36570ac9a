//! The stages, in order.

use std::path::{Path, PathBuf};

use rill_runtime::{Code, Dict};

use crate::diagnostic::{Diagnostic, Report, Severity};
use crate::loader::Loader;
use crate::source::{self, FileId, Sources, Span};
use crate::syntax::ast;
use crate::{infer, ir, optimise, resolve, syntax};

/// More would only bury the first ones.
const MOST_DIAGNOSTICS: usize = 100;

/// How scripts are compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Whether warnings are errors.
    pub strict: bool,
    /// Whether values get static types and the code is optimised. Without it every value is a
    /// `Value`; the results are the same, which is what the switch is there to test.
    pub specialise: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { strict: false, specialise: true }
    }
}

/// What came of compiling one script.
#[non_exhaustive]
pub struct Compilation {
    /// The script, unless it has errors.
    pub script: Option<Script>,
    /// The errors and warnings, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were asked for: the script's and its modules'.
    pub files: Vec<PathBuf>,
}

/// A script without errors, ready to be written as Rust.
pub struct Script {
    name: String,
    pub(crate) frontmatter: Dict,
    pub(crate) sources: Sources,
    pub(crate) program: ir::Program,
}

/// What the front end's stages share.
pub(crate) struct Session<'a> {
    pub loader: &'a dyn Loader,
    pub settings: &'a Settings,
    pub sources: Sources,
    pub reports: Vec<Report>,
    pub files: Vec<PathBuf>,
}

impl Script {
    /// The stem of its file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn path(&self) -> &str {
        &self.sources.file(self.program.file).name
    }
}

/// Checks the script at `path` and makes it ready to emit.
///
/// # Errors
///
/// If the `loader` cannot read the script. Faults in it are in the [`Compilation`].
pub fn compile(path: &Path, settings: &Settings, loader: &dyn Loader) -> std::io::Result<Compilation> {
    let mut compilation: Compilation = check(path, settings, loader)?;
    if let Some(script) = &mut compilation.script {
        optimise::optimise(&mut script.program, settings.specialise);
    }
    Ok(compilation)
}

/// The errors and warnings of the script at `path`, without the work of readying it to emit.
///
/// # Errors
///
/// If the `loader` cannot read the script.
pub fn diagnose(path: &Path, settings: &Settings, loader: &dyn Loader) -> std::io::Result<Vec<Diagnostic>> {
    Ok(check(path, settings, loader)?.diagnostics)
}

fn check(path: &Path, settings: &Settings, loader: &dyn Loader) -> std::io::Result<Compilation> {
    let mut session: Session<'_> =
        Session { loader, settings, sources: Sources::default(), reports: Vec::new(), files: Vec::new() };
    let (file, tree): (FileId, ast::Script) = session.parse(path)?;
    let origin: Span = session.sources.file(file).span(0..0);
    let hir: resolve::hir::Program = resolve::resolve(&tree, origin, &mut session);
    let (mut program, findings): (ir::Program, Vec<Report>) = infer::infer(&hir, &session.sources, file, true);
    session.reports.extend(findings);
    let diagnostics: Vec<Diagnostic> = session.diagnostics();
    let is_sound: bool = diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error);
    if is_sound && !settings.specialise {
        (program, _) = infer::infer(&hir, &session.sources, file, false);
    }
    let name: String = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let script: Script = Script { name, frontmatter: hir.frontmatter, sources: session.sources, program };
    Ok(Compilation { script: is_sound.then_some(script), diagnostics, files: session.files })
}

impl Session<'_> {
    pub fn parse(&mut self, path: &Path) -> std::io::Result<(FileId, ast::Script)> {
        self.files.push(path.to_owned());
        let bytes: Vec<u8> = self.loader.read(path)?;
        Ok(self.parse_bytes(path.display().to_string(), &bytes))
    }

    pub fn parse_bytes(&mut self, name: String, bytes: &[u8]) -> (FileId, ast::Script) {
        match source::decode(bytes) {
            Ok(text) => {
                let file: FileId = self.sources.add(name, text);
                (file, syntax::parse(self.sources.file(file), &mut self.reports))
            }
            Err(fault) => {
                let file: FileId = self.sources.add(name, fault.readable);
                let span: Span = self.sources.file(file).span(fault.offset..fault.offset);
                self.reports.push(Report::error(
                    if fault.is_too_large { Code::LimitExceeded } else { Code::InvalidSyntax },
                    span,
                    fault.reason,
                ));
                let frontmatter: ast::Frontmatter = ast::Frontmatter { is_broken: true, ..ast::Frontmatter::default() };
                (
                    file,
                    ast::Script {
                        frontmatter,
                        statements: vec![ast::Expr { kind: ast::Kind::Invalid(Vec::new()), span }],
                    },
                )
            }
        }
    }

    /// Faults of syntax come first, as a run could not start with one; then the source's order.
    pub fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut reports: Vec<Report> = std::mem::take(&mut self.reports);
        if self.settings.strict {
            reports.iter_mut().for_each(|report| report.severity = Severity::Error);
        }
        reports.sort_by_key(|report| (report.severity, !report.is_syntax(), report.span.start));
        reports.dedup_by(|a, b| a.span == b.span && a.message() == b.message());
        reports.iter().take(MOST_DIAGNOSTICS).map(|report| Diagnostic::new(report, &self.sources)).collect()
    }
}
