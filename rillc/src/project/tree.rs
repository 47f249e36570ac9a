//! Settings as they are written, each with its place.

use jsonc_parser::ast::{ObjectProp, Value as Json};
use jsonc_parser::common::{Range, Ranged};
use jsonc_parser::{CollectOptions, ParseOptions};
use rill_runtime::__private::{mounts, number};
use rill_runtime::{Code, Dict, Str, Value};

use crate::diagnostic::Report;
use crate::graph::descend;
use crate::hir::Key;
use crate::source::{File, Span};
use crate::syntax::frontmatter;

pub(super) struct Node {
    /// Without a name for the root and for the items of a list.
    pub key: Key,
    pub value: Value,
    /// That of a scalar. A list or an object has its key's, since it may be long.
    pub span: Span,
    pub members: Vec<Node>,
}

/// What every other tool that reads the file takes.
const PLAIN_JSON: ParseOptions = ParseOptions {
    allow_comments: false,
    allow_loose_object_property_names: false,
    allow_trailing_commas: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

impl Node {
    pub fn of_json(file: &File, reports: &mut Vec<Report>) -> Option<Node> {
        let origin = file.span(0..0);
        let fault = match descend(|| jsonc_parser::parse_to_ast(&file.text, &CollectOptions::default(), &PLAIN_JSON)) {
            Ok(parsed) => match &parsed.value {
                Some(root @ Json::Object(_)) => {
                    let span = file.span(root.start()..root.start() + 1);
                    return Some(Node::of_value(Key { name: Str::new(), span }, root, file, reports));
                }
                _ => Report::config(origin, "the settings must be a JSON object")
                    .help("such as `{ \"main\": \"main.rill\" }`"),
            },
            Err(error) => {
                let Range { start, end } = error.range();
                Report::config(file.span(start..end), "this is not valid JSON")
                    .label(error.kind().to_string().to_lowercase())
            }
        };
        reports.push(fault);
        None
    }

    fn of_value(key: Key, json: &Json<'_>, file: &File, reports: &mut Vec<Report>) -> Node {
        let span = |Range { start, end }: Range| file.span(start..end);
        let mut members: Vec<Node> = Vec::new();
        let value: Value = match json {
            Json::StringLit(text) => (*text.value).into(),
            Json::NumberLit(written) => number::read(written.value),
            Json::BooleanLit(flag) => flag.value.into(),
            Json::NullKeyword(_) => Value::null(),
            Json::Array(array) => {
                let item = |item: &Json<'_>| descend(|| Node::of_value(key.clone(), item, file, reports));
                members = array.elements.iter().map(item).collect();
                Value::List(members.iter().map(|item| item.value.clone()).collect())
            }
            Json::Object(object) => {
                let mut entries = Dict::new();
                for ObjectProp { name, value, .. } in &object.properties {
                    let key = Key { name: name.as_str().into(), span: span(name.range()) };
                    if let Some(earlier) =
                        entries.get(&key.name).and_then(|_| members.iter().position(|own| own.key.name == key.name))
                    {
                        let report =
                            Report::slip(Code::DoubtfulConfig, key.span, format!("`{}` is given twice", key.name));
                        reports.push(report.related(members.remove(earlier).key.span, "this one is lost"));
                    }
                    let member = descend(|| Node::of_value(key, value, file, reports));
                    entries.insert(member.key.name.clone(), member.value.clone());
                    members.push(member);
                }
                entries.into()
            }
        };
        let span = if matches!(json, Json::Array(_) | Json::Object(_)) { key.span } else { span(json.range()) };
        Node { key, value, span, members }
    }

    /// A root with one `value` of the frontmatter of a `file`. YAML gives no places, so each key is looked for after the last.
    pub fn of_frontmatter(name: &str, value: &Value, file: &File) -> Node {
        let (yaml, _) = frontmatter::find(file).ok().flatten().unwrap_or_default();
        let line = frontmatter::lines(&file.text, yaml.clone()).find(|(_, line)| line.starts_with(name));
        let mut rest = line.map_or(yaml.start, |(range, _)| range.start)..yaml.end;
        let member = Node::of_yaml(name.into(), value, file, &mut rest);
        let (key, value) =
            (Key { name: Str::new(), span: member.span }, Dict::from_iter([(name, value.clone())]).into());
        Node { span: key.span, key, value, members: vec![member] }
    }

    fn of_yaml(name: Str, value: &Value, file: &File, rest: &mut std::ops::Range<usize>) -> Node {
        let text = &file.text[rest.clone()];
        let is_key = |at: &usize| text[at + name.len()..].trim_start_matches(['"', '\'', ' ']).starts_with(':');
        let found = text.match_indices(name.as_str()).map(|(at, _)| at).find(is_key).filter(|_| !name.is_empty());
        let range = found.map_or(rest.start..rest.start, |at| rest.start + at..rest.start + at + name.len());
        rest.start = range.end;
        let parts: Vec<(Str, &Value)> = match value {
            Value::Dict(entries) => entries.iter().map(|(key, own)| (key.clone(), own)).collect(),
            Value::List(items) => items.iter().map(|item| (Str::new(), item)).collect(),
            _ => Vec::new(),
        };
        let members = parts.into_iter().map(|(name, own)| descend(|| Node::of_yaml(name, own, file, rest))).collect();
        Node {
            key: Key { name, span: file.span(range.clone()) },
            value: value.clone(),
            span: file.span(range),
            members,
        }
    }

    /// The member with this `name`, unless it is null.
    pub fn get(&self, name: &str) -> Option<&Node> {
        self.members
            .iter()
            .find(|member| member.key.name == name && !member.value.is_null() && self.value.as_dict().is_some())
    }

    /// The innermost that there is on a `path`.
    pub fn at(&self, path: &[Str]) -> &Node {
        path.iter().fold(self, |node, key| node.get(key).unwrap_or(node))
    }

    /// Those in all its strings.
    pub fn variables(&self) -> Vec<Key> {
        let own = self
            .value
            .as_str()
            .into_iter()
            .flat_map(mounts::names)
            .map(|(_, name)| Key { name: name.into(), span: self.span });
        own.chain(self.members.iter().flat_map(|member| descend(|| member.variables()))).collect()
    }
}
