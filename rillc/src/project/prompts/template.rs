//! The body of a prompt: its roles and its placeholders.

use std::ops::Range;

use rill_runtime::Code;

use super::invalid;
use crate::diagnostic::{Report, listed, nearest};
use crate::source::{File, Span};
use crate::syntax::ast::Parameter;
use crate::syntax::frontmatter::lines;

const ROLES: [&str; 3] = ["system", "user", "assistant"];

pub(crate) enum Piece {
    Text(String),
    /// By its position.
    Parameter(usize, Span),
}

struct Template<'a> {
    file: &'a File,
    parameters: &'a [Parameter],
    reports: &'a mut Vec<Report>,
}

/// The turns of the body that has this `start`. With markers, each loses the blank space around it.
pub(super) fn turns(
    file: &File,
    start: usize,
    parameters: &[Parameter],
    reports: &mut Vec<Report>,
) -> Vec<(Option<&'static str>, Vec<Piece>)> {
    let mut sections: Vec<(Option<&str>, Range<usize>)> = vec![(None, start..file.text.len())];
    for (range, line) in lines(&file.text, start..file.text.len()) {
        let word = line.trim_start().strip_prefix("@@").filter(|rest| rest.starts_with([' ', '\t'])).map(str::trim);
        let Some(word) = word.filter(|word| name_length(word) == word.len()) else {
            reports.extend(near_marker(line, file.span(range)));
            continue;
        };
        let role = ROLES.into_iter().find(|role| *role == word);
        if role.is_none() {
            let span = file.span(range.start + line.len() - word.len()..range.start + line.len());
            reports.push(
                invalid(span, format!("there is no role `{word}`"))
                    .help(format!("there are {}", listed(&ROLES, "and"))),
            );
        }
        sections.last_mut().into_iter().for_each(|(_, last)| last.end = range.start);
        sections.push((role.or(Some("user")), range.end..file.text.len()));
    }
    if sections.len() > 1 {
        for (_, range) in &mut sections {
            let text = &file.text[range.clone()];
            let start = range.end - text.trim_start().len();
            *range = start..start + text.trim().len();
        }
        sections.retain(|(role, range)| role.is_some() || !range.is_empty());
    }
    let mut template = Template { file, parameters, reports };
    sections.into_iter().map(|(role, range)| (role, template.pieces(range))).collect()
}

/// The warning for a `line` that would be a marker but for a character or two.
fn near_marker(line: &str, span: Span) -> Option<Report> {
    let rest = line.trim_start().strip_prefix("@@")?.trim_start();
    let role = ROLES.into_iter().find(|role| role.eq_ignore_ascii_case(&rest[..name_length(rest)]))?;
    let report = Report::slip(Code::DoubtfulConfig, span, "this is text, and starts no turn");
    Some(report.help(format!("a marker is `@@ {role}` alone on its line")))
}

fn name_length(text: &str) -> usize {
    let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    if text.starts_with(|first: char| first.is_ascii_digit()) { 0 } else { length }
}

impl Template<'_> {
    /// A brace that is neither doubled nor around a name is itself, so that a prompt can show JSON.
    fn pieces(&mut self, range: Range<usize>) -> Vec<Piece> {
        let (mut pieces, mut text): (Vec<Piece>, String) = Default::default();
        // Whether each brace that is open was written once.
        let (mut at, mut open): (usize, Vec<bool>) = (range.start, Vec::new());
        while let Some(offset) = self.file.text[at..range.end].find(['{', '}']) {
            text += &self.file.text[at..at + offset];
            at += offset;
            let rest = &self.file.text[at..range.end];
            let (brace, name) = (&rest[..1], &rest[1..1 + name_length(&rest[1..])]);
            if brace == "{" && !name.is_empty() && rest[1 + name.len()..].starts_with('}') {
                let span = self.file.span(at..at + name.len() + 2);
                pieces.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text))));
                pieces.extend(self.position(name, span).map(|position| Piece::Parameter(position, span)));
                at += name.len() + 2;
                continue;
            }
            let is_doubled = rest[1..].starts_with(brace);
            match brace {
                "{" if is_doubled => open.push(false),
                "{" => {
                    self.check_near_miss(at, rest);
                    open.push(true);
                }
                _ if is_doubled && open.ends_with(&[true, true]) => {
                    let span = self.file.span(at..at + 2);
                    let report =
                        Report::slip(Code::DoubtfulConfig, span, "`}}` stands for one brace, but two are open");
                    self.reports.push(report.fix("a space keeps both", span, "} }"));
                    open.truncate(open.len() - 2);
                }
                _ => _ = open.pop(),
            }
            text += brace;
            at += 1 + usize::from(is_doubled);
        }
        text += &self.file.text[at..range.end];
        pieces.into_iter().chain((!text.is_empty()).then_some(Piece::Text(text))).collect()
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|parameter| parameter.key.name.as_str())
    }

    fn position(&mut self, name: &str, span: Span) -> Option<usize> {
        let position = self.names().position(|own| own == name);
        if position.is_none() {
            let report = invalid(span, format!("the prompt has no parameter `{name}`"));
            self.reports.push(match nearest(name, self.names()) {
                Some(meant) => report.fix(format!("did you mean `{meant}`?"), span, format!("{{{meant}}}")),
                None => report.wrap("declare it under `params`, or double the braces to keep them", "{", span, "}"),
            });
        }
        position
    }

    /// `{ name }`, `{$name}` and `{name.field}`, at the start of the `rest`.
    fn check_near_miss(&mut self, at: usize, rest: &str) {
        let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b" $_.[]".contains(byte);
        let length = rest.bytes().skip(1).take_while(is_part).count();
        let inside = rest[1..=length].trim_start_matches([' ', '$']);
        let name = &inside[..name_length(inside)];
        let is_path = inside[name.len()..].trim_end().chars().next().is_none_or(|next| matches!(next, '.' | '['));
        if rest[length + 1..].starts_with('}') && is_path && self.names().any(|own| own == name) {
            let report = Report::slip(
                Code::DoubtfulConfig,
                self.file.span(at..at + length + 2),
                "this is text, and no placeholder",
            );
            self.reports.push(
                report
                    .help(format!("a placeholder is only a name in braces, `{{{name}}}`; double them for plain text")),
            );
        }
    }
}
