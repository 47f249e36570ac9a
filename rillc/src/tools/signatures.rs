//! What can be called, and with what.

use std::path::Path;

use rill_runtime::__private::{Field, Shape};
use rill_runtime::Value;

use super::Analysis;
use super::completion::{Mended, PROBE};
use crate::builtins::{self, Absent, Builtin};
use crate::compile::Settings;
use crate::hir::{self, Callee};
use crate::host::Interface;
use crate::source::{Edition, Loader};
use crate::syntax::cursor::Word;

/// What a function, a method or a closure takes.
pub struct Signature {
    /// As it is written before its arguments.
    pub name: String,
    /// Each as it is declared, with its description.
    pub parameters: Vec<(String, String)>,
    /// The type of its result, if that is known.
    pub result: Option<String>,
    /// What it is for.
    pub description: String,
}

/// The collection functions of the second edition, which are forms of its resolver.
pub(super) const OPERATORS: [(&str, &str); 14] = [
    ("seq", "items body"),
    ("fan", "items body options?"),
    ("filter", "items body options?"),
    ("fold", "items seed body"),
    ("acc", "items seed body"),
    ("sort", "items key?"),
    ("take", "items count"),
    ("skip", "items count"),
    ("cycle", "items"),
    ("batch", "items size options?"),
    ("window", "items size step?"),
    ("start_when", "items body"),
    ("stop_when", "items body"),
    ("chain", "value closures"),
];

fn parameter(field: &Field, ty: String) -> (String, String) {
    let ty = if *field.ty.shape() == Shape::Any { String::new() } else { format!(": {ty}") };
    let default = field.default.as_ref().map(|default| format!(" = {default:?}")).unwrap_or_default();
    let label = format!("{}{}{ty}{default}", field.name, if field.optional { "?" } else { "" });
    (label, field.description.clone().unwrap_or_default().to_string())
}

impl Signature {
    /// In a script's syntax.
    pub fn label(&self) -> String {
        let parameters = Vec::from_iter(self.parameters.iter().map(|(label, _)| label.as_str())).join(", ");
        format!("{}({parameters}){}", self.name, self.result.as_ref().map(|ty| format!(": {ty}")).unwrap_or_default())
    }

    /// Its description and those of its parameters, in Markdown.
    pub fn documentation(&self) -> String {
        let described = self.parameters.iter().filter(|(_, text)| !text.is_empty());
        let lines: String = described.map(|(label, text)| format!("\n- `{label}`: {text}")).collect();
        format!("{}\n{lines}", self.description).trim().to_owned()
    }

    fn of_builtin(name: &str, builtin: &Builtin, skipped: usize) -> Signature {
        let label = |own: &builtins::Parameter| match own.absent {
            Absent::Required => own.name.to_owned(),
            Absent::Number(default) => format!("{} = {}", own.name, Value::Number(default)),
            Absent::Pipe => format!("{} = $", own.name),
            Absent::Text(text) if !text.is_empty() => format!("{} = {text:?}", own.name),
            Absent::Text(_) | Absent::Omitted => format!("{}?", own.name),
        };
        let parameters = builtin.parameters.iter().skip(skipped).map(|own| (label(own), String::new())).collect();
        let description = builtin.needs.map(|ability| format!("Needs the ability `{ability}`.")).unwrap_or_default();
        Signature { name: name.to_owned(), parameters, result: None, description }
    }

    pub(super) fn of_callee(name: &str, callee: Callee, interface: &Interface) -> Signature {
        let function = match callee {
            Callee::Builtin(id) | Callee::Mounted(id, _) => return Signature::of_builtin(name, id.row(), 0),
            Callee::Host(index) => &interface.functions[index],
        };
        Signature {
            name: name.to_owned(),
            parameters: function
                .parameters
                .iter()
                .map(|slot| parameter(&slot.field(), slot.ty.script_type()))
                .collect(),
            result: function.returns(),
            description: function.description.clone().unwrap_or_default().to_string(),
        }
    }

    pub(super) fn of_method(name: &str, edition: Edition) -> Option<Signature> {
        let method = builtins::methods(edition).iter().find(|own| own.name == name)?;
        Some(Signature::of_builtin(&format!(".{name}"), method, 1))
    }

    pub(super) fn of_operator(name: &str, edition: Edition) -> Option<Signature> {
        let (_, parameters) = OPERATORS.iter().find(|own| own.0 == name && edition == Edition::Second)?;
        let parameters = parameters.split(' ').map(|own| (own.to_owned(), String::new())).collect();
        Some(Signature { name: name.to_owned(), parameters, result: None, description: String::new() })
    }

    pub(super) fn of_closure(name: &str, closure: &hir::Closure, result: Option<String>) -> Signature {
        let notes = if let hir::Notes::Written(notes) = &closure.notes { notes.get("own") } else { None };
        let description = notes.and_then(|own| own.get("description")).map(Value::to_string).unwrap_or_default();
        let fields = closure.parameters.iter().map(hir::Parameter::shown);
        let parameters = fields.map(|field| parameter(&field, field.ty.to_string())).collect();
        Signature { name: name.to_owned(), parameters, result, description }
    }
}

/// That of the call around a `line` and a `column` of the analysed file of the script at a path, with the position of the
/// parameter that is being written.
pub fn signature_at(
    script: (&Path, &Analysis),
    (line, column): (u32, u32),
    settings: &Settings,
    loader: &dyn Loader,
) -> Option<(Signature, usize)> {
    let filler = |before: &str| if before.trim_end().ends_with([',', '(', '$', '.']) { PROBE } else { "" }.to_owned();
    let Mended { analysis, offset, .. } =
        Mended::at(script, (line, column), settings, loader, &|before| (0, filler(before)))?;
    let call = analysis.tokens.call_at(offset)?;
    let (span, word) = analysis.tokens.word_at(call.callee.start).filter(|(span, _)| *span == call.callee)?;
    let takes_pipe_first = call.is_piped && analysis.tokens.edition == Edition::Second && matches!(word, Word::Name(_));
    Some((analysis.signature(span, &word)?, call.position + usize::from(takes_pipe_first)))
}
