//! What the editor can ask of a document.

use std::path::Path;

use lsp_server::ErrorCode;
use lsp_types::{CompletionItemKind, Position, Range, SymbolKind, TextEdit, Uri};
use rillc::Loader;
use rillc::tools::{self, Analysis, Completion, Fix, Region, Sort, Symbol};
use serde_json::{Value, json};

use super::diagnostics::Checked;
use super::documents::{Document, Documents, path_of};
use super::hosts::Host;
use super::{Server, diagnostics};

type Answer = Result<Value, (ErrorCode, String)>;

struct Request<'a> {
    params: Value,
    path: &'a Path,
    document: &'a Document,
    documents: &'a Documents,
    host: &'a Host,
    checked: &'a Checked,
}

fn markdown(text: &str) -> Value {
    json!({ "kind": "markdown", "value": text })
}

fn invalid(error: impl ToString) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, error.to_string())
}

impl Server {
    pub(super) fn answer(&mut self, method: &str, params: Value) -> Answer {
        let answer: fn(&Request<'_>) -> Answer = match method.strip_prefix("textDocument/").unwrap_or_default() {
            "hover" => |own| own.hover(),
            "completion" => |own| own.completion(),
            "signatureHelp" => |own| own.signature_help(),
            "definition" => |own| own.definition(),
            "references" => |own| own.references(),
            "prepareRename" | "rename" => |own| own.rename(),
            "documentSymbol" => |own| Ok(own.symbols()),
            "inlayHint" => |own| own.hints(),
            "formatting" => |own| Ok(own.formatting()),
            "codeAction" => |own| own.actions(),
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        };
        let path = &path_of(&serde_json::from_value::<Uri>(params["textDocument"]["uri"].clone()).map_err(invalid)?);
        self.publish(false);
        let Some((document, checked)) = self.documents.open.get(path).zip(self.checked.get(path)) else {
            return Ok(Value::Null);
        };
        let Some(host) = self.hosts.get(path) else { return Ok(Value::Null) };
        answer(&Request { params, path, document, documents: &self.documents, host, checked })
    }
}

impl Request<'_> {
    fn place(&self) -> Result<(u32, u32), (ErrorCode, String)> {
        serde_json::from_value::<Position>(self.params["position"].clone())
            .map(|own| self.document.text.place(own))
            .map_err(invalid)
    }

    fn given_range(&self) -> Result<Range, (ErrorCode, String)> {
        serde_json::from_value(self.params["range"].clone()).map_err(invalid)
    }

    fn range(&self, region: &Region) -> Range {
        self.document.text.range(region)
    }

    fn analysis(&self) -> Option<&Analysis> {
        let analyse = || Analysis::of(&self.host.root, self.path, &self.host.settings, &self.documents);
        self.checked.analysis.get_or_init(analyse).as_ref()
    }

    fn hover(&self) -> Answer {
        let (line, column) = self.place()?;
        Ok(json!(self.analysis().and_then(|own| own.hover(line, column)).map(|hover| {
            let text = format!("```rill\n{}\n```\n\n{}", hover.code, hover.text);
            json!({ "contents": markdown(text.trim_end()), "range": self.range(&hover.region) })
        })))
    }

    fn completion(&self) -> Answer {
        let ((line, column), text) = (self.place()?, &self.document.text);
        let Some(analysis) = self.analysis() else { return Ok(Value::Null) };
        let (found, length) =
            tools::complete((&self.host.root, analysis), (line, column), &self.host.settings, &self.documents);
        let range = Range::new(text.position((line, column.saturating_sub(length))), text.position((line, column)));
        let item = |(position, Completion { text, sort, detail, description }): (usize, Completion)| {
            let kind = match sort {
                Sort::Variable => CompletionItemKind::VARIABLE,
                Sort::Field => CompletionItemKind::FIELD,
                Sort::Method => CompletionItemKind::METHOD,
                Sort::Function => CompletionItemKind::FUNCTION,
                Sort::Type => CompletionItemKind::STRUCT,
                Sort::Keyword => CompletionItemKind::KEYWORD,
                Sort::Module => CompletionItemKind::MODULE,
            };
            json!({
                "label": text, "kind": kind, "detail": detail, "documentation": description,
                "sortText": format!("{position:05}"), "textEdit": TextEdit::new(range, text.clone()),
            })
        };
        Ok(found.into_iter().enumerate().map(item).collect())
    }

    fn signature_help(&self) -> Answer {
        let Some(analysis) = self.analysis() else { return Ok(Value::Null) };
        let found =
            tools::signature_at((&self.host.root, analysis), self.place()?, &self.host.settings, &self.documents);
        Ok(json!(found.map(|(signature, position)| {
            let parameters = signature.parameters.iter().map(|(label, text)| json!({ "label": label, "documentation": text }));
            let own = json!({ "label": signature.label(), "documentation": signature.description, "parameters": Vec::from_iter(parameters) });
            json!({ "signatures": [own], "activeSignature": 0, "activeParameter": position })
        })))
    }

    fn definition(&self) -> Answer {
        let (line, column) = self.place()?;
        let region = self.analysis().and_then(|own| own.definition(line, column, &self.host.origin, &self.documents));
        Ok(json!(region.and_then(|region| self.documents.location(&region))))
    }

    fn references(&self) -> Answer {
        let ((line, column), wants_all) = (self.place()?, self.params["context"]["includeDeclaration"] == true);
        let found = self.analysis().map(|own| own.references(line, column)).unwrap_or_default();
        let wanted = found.iter().filter(|(_, is_declaration)| wants_all || !is_declaration);
        Ok(json!(Vec::from_iter(wanted.filter_map(|(region, _)| self.documents.location(region)))))
    }

    /// Without a new name, it tells only what would be renamed.
    fn rename(&self) -> Answer {
        let ((line, column), new) =
            (self.place()?, self.params["newName"].as_str().map(|name| name.trim_start_matches('$')));
        let Some(analysis) = self.analysis() else { return Ok(Value::Null) };
        let regions = analysis.renaming(line, column, new).map_err(|why| (ErrorCode::RequestFailed, why))?;
        let Some(new) = new else { return Ok(json!(regions.first().map(|region| self.range(region)))) };
        let edits = Vec::from_iter(regions.iter().map(|region| TextEdit::new(self.range(region), new.to_owned())));
        Ok(json!({ "changes": { self.document.uri.as_str(): edits } }))
    }

    fn symbols(&self) -> Value {
        let symbol = |Symbol { name, detail, is_closure, region, statement }: Symbol| {
            let kind = if is_closure { SymbolKind::FUNCTION } else { SymbolKind::VARIABLE };
            json!({ "name": name, "detail": detail, "kind": kind, "range": self.range(&statement), "selectionRange": self.range(&region) })
        };
        self.analysis().into_iter().flat_map(Analysis::symbols).map(symbol).collect()
    }

    fn hints(&self) -> Answer {
        /// A longer one would push the code out of sight.
        const LONGEST: usize = 40;
        let wanted = self.given_range()?;
        let hint = |tools::Hint { region, ty }: tools::Hint| {
            let position = Some(self.range(&region).end).filter(|own| wanted.start <= *own && *own <= wanted.end)?;
            let short = ty.char_indices().nth(LONGEST).map_or(ty.clone(), |(at, _)| format!("{}…", &ty[..at]));
            Some(json!({ "position": position, "label": format!(": {short}"), "kind": 1, "tooltip": ty }))
        };
        Ok(self.analysis().into_iter().flat_map(Analysis::hints).filter_map(hint).collect())
    }

    fn formatting(&self) -> Value {
        let (text, edition) = (&self.document.text, self.host.settings.named_edition());
        let Ok(new) = tools::format(self.path, text.whole.as_bytes(), edition, &self.documents) else {
            return Value::Null;
        };
        let whole = Range::new(Position::default(), text.position((u32::MAX, u32::MAX)));
        json!(Vec::from_iter((new != text.whole).then(|| TextEdit::new(whole, new))))
    }

    fn actions(&self) -> Answer {
        let (wanted, mut actions) = (self.given_range()?, Vec::<Value>::new());
        let is_here =
            |fix: &&Fix| fix.edits.iter().all(|edit| self.documents.canonical(edit.region.file.as_ref()) == self.path);
        for own in &self.checked.diagnostics {
            let shown = diagnostics::shown(own, self.path, self.documents);
            let Some(shown) = shown.filter(|own| own.range.start <= wanted.end && wanted.start <= own.range.end) else {
                continue;
            };
            for (position, fix) in own.details().fixes.iter().filter(is_here).enumerate() {
                let edits = Vec::from_iter(
                    fix.edits.iter().map(|edit| TextEdit::new(self.range(&edit.region), edit.text.clone())),
                );
                actions.push(json!({
                    "title": fix.message, "kind": "quickfix", "diagnostics": [shown], "isPreferred": position == 0,
                    "edit": { "changes": { self.document.uri.as_str(): edits } },
                }));
            }
        }
        Ok(actions.into())
    }
}
