//! The YAML between `---` lines at the top of a script, and the keys that the compiler reads.

use std::ops::Range;

use rill_runtime::__private::yaml;
use rill_runtime::{Code, Dict, Limits, Str, Value};

use super::ast::{Frontmatter, Import, Key, Parameter};
use super::scanner::{name_length, scan};
use crate::Edition;
use crate::diagnostic::Report;
use crate::source::{File, Span};

struct Reader<'a> {
    file: &'a File,
    /// The lines between the markers.
    yaml: Range<usize>,
    reports: &'a mut Vec<Report>,
}

/// The frontmatter, and the offset at which the code starts.
pub(super) fn read(file: &File, reports: &mut Vec<Report>) -> (Frontmatter, usize) {
    let broken = || Frontmatter { is_broken: true, ..Frontmatter::default() };
    match find(file) {
        Ok(Some((yaml, end))) => (Reader { file, yaml, reports }.frontmatter().unwrap_or_else(broken), end),
        Ok(None) => (Frontmatter::default(), 0),
        Err(report) => {
            reports.push(report);
            (broken(), file.text.len())
        }
    }
}

/// The lines between the markers, and where the second marker ends.
pub(crate) fn find(file: &File) -> Result<Option<(Range<usize>, usize)>, Report> {
    let mut rest = lines(&file.text, 0..file.text.len())
        .skip_while(|(range, line)| line.is_empty() || (range.start == 0 && line.starts_with("#!")));
    let Some((opening, _)) = rest.next().filter(|(_, line)| line.trim() == "---") else { return Ok(None) };
    let (closing, _) = rest.find(|(_, line)| *line == "---").ok_or_else(|| {
        let report = Report::syntax(file.span(opening.start..opening.end), "this frontmatter is never closed");
        report.help("end it with a line that is `---` alone")
    })?;
    Ok(Some((opening.end + 1..closing.start, closing.end)))
}

/// The keys of some `yaml` in a `file` that is no script.
pub(crate) fn values(file: &File, yaml: Range<usize>, reports: &mut Vec<Report>) -> Option<Dict> {
    Reader { file, yaml: yaml.clone(), reports }.mapping(&file.text[yaml])
}

/// The lines in `range`: where each is, and its text without blanks at the end.
pub(crate) fn lines(text: &str, range: Range<usize>) -> impl Iterator<Item = (Range<usize>, &str)> {
    text[range.clone()].split('\n').scan(range.start, |start, line| {
        let range = *start..*start + line.len();
        *start = range.end + 1;
        Some((range, line.trim_end()))
    })
}

impl Reader<'_> {
    fn frontmatter(&mut self) -> Option<Frontmatter> {
        // `args: file: string, retries: number = 3` is not YAML, so the YAML parser never sees it.
        let one_line = self.value_of("args").filter(|value| name_length(&self.file.text[value.clone()]) > 0);
        let mut text = self.file.text[self.yaml.clone()].to_owned();
        if let Some(value) = &one_line {
            text.replace_range(value.start - self.yaml.start..value.end - self.yaml.start, " \"\"");
        }
        let mut values = self.mapping(&text)?;
        let arguments = match (one_line, values.get("args")) {
            (Some(value), _) => {
                values.insert("args", self.file.text[value.clone()].into());
                let lexemes =
                    scan(&self.file.text[value.clone()], self.file.span(value).start, Edition::First, self.reports);
                super::parse_parameters(&lexemes, None, self.file, self.reports)?
            }
            (None, Some(declared)) => self.arguments(declared)?,
            (None, None) => Vec::new(),
        };
        let imports: Vec<Import> = values.get("use").map_or(Some(Vec::new()), |declared| self.imports(declared))?;
        let exports = match values.get("export") {
            Some(declared) => Some(self.exports(declared)?),
            None => self.value_of("export").map(|_| Vec::new()),
        };
        let edition = values.get("rill").and_then(|named| self.edition(named));
        let module_keys = ["use", "export"]
            .into_iter()
            .filter(|key| self.value_of(key).is_some())
            .map(|key| self.span_of(key, ""))
            .collect();
        Some(Frontmatter { values, edition, module_keys, arguments, imports, exports, is_broken: false })
    }

    /// A script of the first edition may have this key for its host, so any other value is only a slip.
    fn edition(&mut self, named: &Value) -> Option<Edition> {
        let unknown = |reason: String| Report::slip(Code::LaterForm, self.span_of("rill", &named.to_string()), reason);
        named.to_string().parse().map_err(unknown).map_or_else(|report| self.fail(report), Some)
    }

    fn fail<T>(&mut self, report: Report) -> Option<T> {
        self.reports.push(report);
        None
    }

    fn mapping(&mut self, text: &str) -> Option<Dict> {
        let start = self.file.span(self.yaml.clone()).at_start();
        // A pasted non-breaking space would otherwise be read as part of a key or a value.
        let text = text.replace(":\u{a0}", ": ").replace("-\u{a0}", "- ");
        match yaml::parse_leniently(&text, &Limits::default()) {
            Ok(Ok(value)) => Some(value.as_dict().cloned().unwrap_or_default()),
            Ok(Err(yaml::Malformed { line, column, reason })) => {
                let line = self.file.line_range(self.file.line_of(start) + line.max(1) as u32 - 1);
                let within = self.file.text[line.clone()].char_indices().nth(column - 1);
                let at = within.map_or(line.end, |(offset, _)| line.start + offset);
                let report = Report::syntax(self.file.span(at..at), "the frontmatter is not valid YAML").label(reason);
                let is_bare = self.file.text[line].contains(": ${");
                self.fail(if is_bare { report.help("between braces, `${NAME}` needs quotes") } else { report })
            }
            Err(error) => self.fail(Report::error(error.code(), start, error.message())),
        }
    }

    /// What follows the top-level `key:` on its line.
    fn value_of(&self, key: &str) -> Option<Range<usize>> {
        lines(&self.file.text, self.yaml.clone()).find_map(|(range, line)| {
            let value = line.strip_prefix(key)?.trim_start().strip_prefix(':')?.trim_start();
            Some(range.start + line.len() - value.len()..range.start + line.len())
        })
    }

    /// Where `text` is written under `key`, or else the key's own line.
    fn span_of(&self, key: &str, text: &str) -> Span {
        let value = self.value_of(key).unwrap_or(self.yaml.start..self.yaml.start);
        match self.file.text[value.start..self.yaml.end].find(text).filter(|_| !text.is_empty()) {
            Some(at) => self.file.span(value.start + at..value.start + at + text.len()),
            None => self.file.span(self.file.line_range(self.file.line_of(self.file.span(value)))),
        }
    }

    /// `args` in YAML's own forms, which are put back into the one-line form.
    fn arguments(&mut self, declared: &Value) -> Option<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        let items = declared.as_list().map_or(std::slice::from_ref(declared), |items| items);
        let described = |item| {
            declared.as_list().and(own_name(item)).map_or_else(|| members(item), |name| vec![(Some(name), item)])
        };
        for member in items.iter().flat_map(described) {
            let (name, text) = match member {
                (Some(name), details) => (name.clone(), parameter(name, details)),
                (None, text) => (text.to_string().into(), text.to_string()),
            };
            let span = self.span_of("args", &name);
            match super::parameters_of(&text, span.start, Some(span), self.file) {
                Some(parsed) => parameters.extend(parsed),
                None => {
                    return self.fail(
                        Report::syntax(span, "malformed argument").help("an argument looks like `retries: number = 3`"),
                    );
                }
            }
        }
        Some(parameters)
    }

    fn name(&mut self, key: &str, name: &str) -> Option<Key> {
        let span = self.span_of(key, name);
        let name = name.trim_start_matches('$');
        if name.is_empty() || name_length(name) < name.len() {
            return self.fail(Report::syntax(span, format!("`{name}` under `{key}` cannot be a variable's name")));
        }
        Some(Key { name: name.into(), span })
    }

    fn imports(&mut self, declared: &Value) -> Option<Vec<Import>> {
        let import = |member: (Option<&Str>, &Value)| match member {
            (Some(name), Value::String(specifier)) => Some(Import {
                name: self.name("use", name)?,
                specifier: specifier.clone(),
                span: self.span_of("use", specifier),
            }),
            (_, other) => {
                let report =
                    Report::syntax(self.span_of("use", &other.to_string()), "an import needs a name and a path");
                self.fail(report.help("an import looks like `- math: \"./math.rill\"`"))
            }
        };
        members(declared).into_iter().map(import).collect()
    }

    fn exports(&mut self, declared: &Value) -> Option<Vec<Key>> {
        let names = declared.as_list().map_or(std::slice::from_ref(declared), |names| names);
        names.iter().map(|name| self.name("export", &name.to_string())).collect()
    }
}

/// The entries of a mapping, or the items of a list with its mappings flattened.
fn members(value: &Value) -> Vec<(Option<&Str>, &Value)> {
    match value {
        Value::List(items) => items.iter().flat_map(members).collect(),
        Value::Dict(entries) => entries.iter().map(|(name, value)| (Some(name), value)).collect(),
        _ => vec![(None, value)],
    }
}

/// The `name` of an argument that is written as a mapping of that, and of its type, default or description.
fn own_name(item: &Value) -> Option<&Str> {
    let is_detail = |(key, _): (&Str, &Value)| ["name", "type", "default", "description"].contains(&key.as_str());
    match item.as_dict().filter(|details| details.len() > 1 && details.iter().all(is_detail))?.get("name")? {
        Value::String(name) => Some(name),
        _ => None,
    }
}

/// One parameter, from `name: type = default`, `name: 3` or `name: {type, default, description}`.
fn parameter(name: &str, details: &Value) -> String {
    match details {
        Value::String(declaration) => format!("{name}: {declaration}"),
        Value::Dict(details) => {
            let part = |key: &str, show: fn(&Value) -> String| details.get(key).map(show).unwrap_or_default();
            let description = part("description", |text| format!("^({text:?}) "));
            format!(
                "{description}{name}{}{}",
                part("type", |ty| format!(": {ty}")),
                part("default", |value| format!(" = {value:?}"))
            )
        }
        default => format!("{name} = {default:?}"),
    }
}
