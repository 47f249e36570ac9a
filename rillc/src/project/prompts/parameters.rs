//! The `params` of a prompt.

use std::ops::Range;

use rill_runtime::Value;

use super::invalid;
use crate::diagnostic::Report;
use crate::source::{File, Span};
use crate::syntax::ast::{Expr, Kind, Parameter, TypeKind};
use crate::syntax::parse_parameter;

/// Those that are `declared` in this `rest` of the frontmatter of a `file`.
pub(super) fn read(
    declared: Option<&Value>,
    file: &File,
    mut rest: Range<usize>,
    reports: &mut Vec<Report>,
) -> Option<Vec<Parameter>> {
    rest.start += if file.text[rest.clone()].starts_with("params") { "params".len() } else { 0 };
    let mut parameters: Vec<Parameter> = Vec::new();
    for entry in declared.filter(|own| own.is_truthy()).into_iter().flat_map(entries) {
        let span = place_of(entry.split(':').next().unwrap_or_default().trim(), file, &mut rest);
        let Some(parameter) = parameter(&entry, span, file) else {
            let report = invalid(span, "malformed parameter");
            reports.push(
                report
                    .help("one looks like `- \"count: number = 3\"`; only a string, a number or a bool has a default"),
            );
            return None;
        };
        parameters.push(parameter);
    }
    Some(parameters)
}

/// Without its quotes, YAML reads an entry as a mapping.
fn entries(declared: &Value) -> Vec<String> {
    match declared {
        Value::List(items) => items.iter().flat_map(entries).collect(),
        Value::Dict(entries) => entries.iter().map(|(name, rest)| format!("{name}: {rest}")).collect(),
        text => vec![text.to_string()],
    }
}

/// The next `name` in the `rest`, which then starts after it.
fn place_of(name: &str, file: &File, rest: &mut Range<usize>) -> Span {
    let text = &file.text[rest.clone()];
    let starts_entry = |at: &usize| text[..*at].trim_end_matches([' ', '"', '\'']).ends_with(['-', '[', ',', '\n']);
    let found = text.match_indices(name).map(|(at, _)| at).find(starts_entry);
    let range = found.map_or(rest.start..rest.start, |at| rest.start + at..rest.start + at + name.len());
    rest.start = range.end;
    file.span(range)
}

fn parameter(entry: &str, span: Span, file: &File) -> Option<Parameter> {
    let mut depth = 0;
    let is_outermost = |own: char| {
        depth += i32::from(own == '(') - i32::from(own == ')');
        own == '=' && depth == 0
    };
    let (head, default) = entry.split_once(is_outermost).map_or((entry, None), |(head, own)| (head, Some(own.trim())));
    let parameter =
        parse_parameter(head.trim(), span.start, file).filter(|own| own.ty.is_some() && !own.is_optional)?;
    let Some(text) = default else { return Some(parameter) };
    let kind = match &parameter.ty.as_ref()?.kind {
        TypeKind::Name(name) if matches!(name.as_str(), "number" | "integer") => {
            Kind::Number(text.parse().ok().filter(|own: &f64| own.is_finite())?)
        }
        TypeKind::Name(name) if *name == "bool" => Kind::Bool(text.parse().ok()?),
        TypeKind::Name(name) if *name != "string" => return None,
        TypeKind::Constructor(..) => return None,
        // It is no literal of rill's: it needs no quotes, and its braces are plain.
        _ => Kind::String(
            ['"', '\''].iter().find_map(|quote| text.strip_prefix(*quote)?.strip_suffix(*quote)).unwrap_or(text).into(),
        ),
    };
    Some(Parameter { default: Some(Expr { kind, span }), ..parameter })
}
