//! Checks the open scripts, and tells the editor.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use lsp_server::Notification;
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Uri};
use rill_runtime::Code;
use rillc::tools::Analysis;
use rillc::{Diagnostic, Loader, Severity};

use super::documents::Documents;
use super::hosts::Host;
use super::{Server, survive, transport};
use crate::files::{Recording, Stamps};

#[derive(Default)]
pub struct Checked {
    pub diagnostics: Vec<Diagnostic>,
    /// The files that they are from.
    pub stamps: Stamps,
    pub analysis: OnceCell<Option<Analysis>>,
    /// Whether they still lack the warnings of the sharp types.
    is_partial: bool,
    /// What the editor has of them.
    sent: Option<Vec<lsp_types::Diagnostic>>,
}

pub fn send(uri: &Uri, version: Option<i32>, diagnostics: Vec<lsp_types::Diagnostic>) {
    let params = PublishDiagnosticsParams::new(uri.clone(), diagnostics, version);
    transport::send(Notification::new("textDocument/publishDiagnostics".into(), params));
}

type Listener<'a> = &'a mut dyn FnMut(&[Diagnostic]);

/// With `early`, which may be told the result a little sooner, it leaves out the sharp types.
fn check(path: &Path, host: &Host, documents: &Documents, early: Option<Listener<'_>>) -> Checked {
    let (loader, is_partial) = (Recording::new(documents), early.is_some());
    let found = match early {
        _ if !host.faults.is_empty() => Ok(host.faults.clone()),
        _ if host.is_manifest => rillc::read_manifest(path, &host.settings, &loader).map(|read| read.diagnostics),
        Some(tell) => Analysis::diagnose_plainly(&host.root, &host.settings, &loader, tell),
        None => Analysis::diagnose(&host.root, &host.settings, &loader).map(|(found, _)| found),
    };
    Checked { diagnostics: found.unwrap_or_default(), stamps: loader.into_stamps(), is_partial, ..Checked::default() }
}

/// A `diagnostic` as the document at `path` shows it. An error in another file is shown at its start, or at what it marks there.
pub fn shown(diagnostic: &Diagnostic, path: &Path, documents: &Documents) -> Option<lsp_types::Diagnostic> {
    let (details, text) = (diagnostic.details(), &documents.open.get(path)?.text);
    let is_here = |file: &str| documents.canonical(file.as_ref()) == path;
    let mut message = [diagnostic.message(), &details.label].join("\n").trim_end().to_owned();
    details.help.iter().for_each(|help| message += &format!("\nhelp: {help}"));
    let mut related = details.related.clone();
    let range = if is_here(&details.region.file) {
        text.range(&details.region)
    } else {
        let file = Path::new(&details.region.file).file_name()?.to_string_lossy();
        message = format!("in {file}:{}: {message}", details.region.start.0);
        related.insert(0, (details.region.clone(), diagnostic.message().to_owned()));
        let marked =
            details.related.iter().find(|(region, _)| is_here(&region.file)).map(|(region, _)| text.range(region));
        marked.or_else(|| (diagnostic.severity() == Severity::Error).then(Default::default))?
    };
    let related = related.into_iter().filter_map(|(region, message)| {
        Some(DiagnosticRelatedInformation { location: documents.location(&region)?, message })
    });
    let severity =
        if diagnostic.severity() == Severity::Error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    let code = NumberOrString::String(diagnostic.code().as_str().into());
    Some(lsp_types::Diagnostic::new(
        range,
        Some(severity),
        Some(code),
        Some("rillc".into()),
        message,
        Some(related.collect()),
        None,
    ))
}

impl Server {
    pub(super) fn find_host(&mut self, path: &Path) {
        if !self.hosts.contains_key(path) {
            self.hosts.insert(path.to_owned(), Host::find(path, &self.documents));
        }
    }

    /// Checks each open script that is not up to date, and if the editor `is_idle` each that is checked only in part.
    pub(super) fn publish(&mut self, is_idle: bool) {
        let is_due = |path: &PathBuf| self.checked.get(path).is_none_or(|own| own.is_partial && is_idle);
        let stale = self.documents.open.iter().filter(|(path, document)| document.is_script && is_due(path));
        for path in stale.map(|(path, _)| path.clone()).collect::<Vec<PathBuf>>() {
            let checked = survive(|| self.publish_one(&path));
            self.checked.insert(path, checked.unwrap_or_default());
        }
    }

    fn publish_one(&mut self, path: &Path) -> Checked {
        self.find_host(path);
        let (host, documents, document) = (&self.hosts[path], &self.documents, &self.documents.open[path]);
        // The faults of what imports a module are not the module's.
        let is_own = |own: &&Diagnostic| {
            let file = documents.canonical(own.file().as_ref());
            host.root == path || file == path || file.extension().is_none_or(|own| own != "rill")
        };
        let earlier: Option<Checked> = self.checked.remove(path);
        // What is shown already would flicker if the first stage left it out.
        let is_whole = self.warned_late.remove(path) || earlier.is_some();
        let mut sent: Option<Vec<lsp_types::Diagnostic>> = earlier.and_then(|own| own.sent);
        let mut tell = |found: &[Diagnostic]| {
            let all = Vec::from_iter(found.iter().filter(is_own).filter_map(|own| shown(own, path, documents)));
            if sent.as_ref() != Some(&all) {
                send(&document.uri, Some(document.version), sent.insert(all).clone());
            }
        };
        let checked = check(path, host, documents, if is_whole { None } else { Some(&mut tell) });
        tell(&checked.diagnostics);
        if checked.diagnostics.iter().any(|own| own.code() == Code::WrongShape) {
            self.warned_late.insert(path.to_owned());
        }
        Checked { sent, ..checked }
    }
}
