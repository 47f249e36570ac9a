//! An interface as a manifest: a rill file of named types and a dict of signatures.
//!
//! The types are the script's, so a model can read them. An annotation gives the Rust type only
//! where it is not the one that reading the manifest would choose.

use std::fmt::Write;

use rill_runtime::__private::{Shape, write_key};
use rill_runtime::{Dict, List, Str, Value};

use super::{Ability, Body, Case, Function, HostType, Interface, MapKind, Named, Slot, Variant};

/// The annotations of one declaration.
#[derive(Default)]
struct Annotations(Vec<String>);

impl Annotations {
    fn with(mut self, key: &str, value: Option<impl Into<Value>>) -> Self {
        self.0.extend(value.map(|value| format!("{key}: {:?}", value.into())));
        self
    }

    fn flag(self, key: &str, is_set: bool) -> Self {
        self.with(key, is_set.then_some(true))
    }

    fn text(self) -> String {
        if self.0.is_empty() { String::new() } else { format!("^({}) ", self.0.join(", ")) }
    }
}

fn texts<'a>(items: impl IntoIterator<Item = &'a str>) -> List {
    items.into_iter().map(Value::from).collect()
}

impl HostType {
    /// What reading [`HostType::script_type`] gives.
    fn as_read_back(&self) -> HostType {
        let inner = |ty: &HostType| Box::new(ty.as_read_back());
        match self {
            HostType::Integer(name) if *name != super::types::SCRIPT_INTEGER => HostType::Float,
            HostType::Single => HostType::Float,
            HostType::Held(held) => held.inside.as_read_back(),
            HostType::Nullable(present) => HostType::Nullable(inner(present)),
            HostType::Row(items) => HostType::Row(items.iter().map(HostType::as_read_back).collect()),
            HostType::Unit | HostType::Serde(_) => HostType::any(),
            HostType::List(item) => HostType::List(inner(item)),
            HostType::Map(_, value) => HostType::Map(MapKind::Dict, inner(value)),
            HostType::Tuple(slots) => {
                HostType::Tuple(slots.iter().map(|slot| Slot { ty: slot.ty.as_read_back(), ..slot.clone() }).collect())
            }
            HostType::Option(present) => HostType::Option(inner(present)),
            HostType::Borrowed(owned) => owned.as_read_back(),
            _ => self.clone(),
        }
    }

    fn annotation(&self, read_back: &HostType) -> Option<String> {
        // What is in a type of the application's crosses with that, and needs no name of its own.
        let is_unnamed = |part: &HostType| matches!(part, HostType::Fields(_) | HostType::Literal(_));
        (self != read_back && !is_unnamed(self)).then(|| self.to_string())
    }
}

impl Slot {
    pub(crate) fn declaration(&self, is_parameter: bool) -> String {
        let read_back = if is_parameter { self.ty.as_read_back().as_parameter() } else { self.ty.as_read_back() };
        let annotations = Annotations::default().with("description", self.description.clone());
        annotations
            .with("rust", self.ty.annotation(&read_back))
            .flag("pipe", self.is_pipe)
            .flag("projected", self.is_projected)
            .text()
            + &self.signature(is_parameter)
    }

    /// `name?: type = default`
    pub(crate) fn signature(&self, is_parameter: bool) -> String {
        let mut text = String::new();
        let _ = write_key(&self.name, &mut text);
        let is_union = is_parameter
            && matches!(self.ty.present().owned(), HostType::Value(schema)
                if matches!(schema.shape(), Shape::Union(_)));
        let (open, close) = if is_union { ("(", ")") } else { ("", "") };
        let _ =
            write!(text, "{}: {open}{}{close}", if self.ty.is_optional() { "?" } else { "" }, self.ty.script_type());
        text + &self.shown_default()
    }

    fn shown_default(&self) -> String {
        self.default.as_ref().map(|default| format!(" = {default:?}")).unwrap_or_default()
    }
}

fn record(fields: &[Slot]) -> String {
    let lines: String =
        fields.iter().flat_map(|field| ["\n  ".to_owned(), field.declaration(false), ",".to_owned()]).collect();
    format!("dict({lines}{})", if fields.is_empty() { "" } else { "\n" })
}

/// One case of a `named` type, or a part of one.
fn form(named: &Named, ty: &HostType, separator: &str) -> String {
    let HostType::Fields(fields) = ty else { return named.script_type_of(ty) };
    let field = |slot: &Slot| {
        if named.rust.is_none() && !matches!(slot.ty, HostType::Fields(_)) {
            return slot.declaration(false);
        }
        let mut text = Annotations::default().with("description", slot.description.clone()).text();
        let _ = write_key(&slot.name, &mut text);
        let mark = if slot.can_be_left_out() { "?" } else { "" };
        format!("{text}{mark}: {}{}", form(named, slot.ty.present(), " "), slot.shown_default())
    };
    let fields: Vec<String> = fields.slots.iter().map(field).collect();
    match separator {
        _ if separator == " " || fields.is_empty() => format!("dict({})", fields.join(", ")),
        _ => format!("dict({separator}{},\n)", fields.join(&format!(",{separator}"))),
    }
}

fn named_type(named: &Named) -> String {
    let attributes = (!named.attributes.is_empty()).then(|| texts(named.attributes.iter().map(String::as_str)));
    let annotations = Annotations::default().with("description", named.description.clone());
    let annotations = annotations.with("rust", named.rust.as_deref().map(shown_rust)).with("attributes", attributes);
    match &named.body {
        Body::Record(fields) => annotations.text() + &record(fields),
        Body::Enum(variants) => {
            let is_renamed = variants.iter().any(|variant| *variant != Variant::of_text(&variant.text));
            let names = is_renamed.then(|| texts(variants.iter().map(|variant| variant.name.as_str())));
            annotations.with("variants", names).text() + &named.schema().to_string()
        }
        Body::Cases(cases) => {
            let is_open = |case: &Case| matches!(&case.ty, HostType::Fields(fields) if fields.is_open);
            let names = (named.rust.is_none() || (cases.len() > 1 && named.texts().is_none()))
                .then(|| texts(cases.iter().map(Case::name)));
            let forms: Vec<String> = cases.iter().map(|case| form(named, &case.ty, "\n  ")).collect();
            annotations.with("variants", names).flag("open", cases.iter().any(is_open)).text() + &forms.join(" | ")
        }
    }
}

/// A type's spelling without the notes on what cannot be named.
fn shown_rust(spelling: &str) -> String {
    spelling.split("/*").map(|piece| piece.split_once("*/").map_or(piece, |(_, after)| after)).collect()
}

impl Function {
    /// `name(parameter: type): result`, in a script's types.
    pub(crate) fn signature(&self) -> String {
        let parameters: Vec<String> = self.parameters.iter().map(|parameter| parameter.signature(true)).collect();
        let result = self.returns().map(|result| format!(": {result}")).unwrap_or_default();
        format!("{}({}){result}", self.name, parameters.join(", "))
    }

    /// The type of its result in a script's words, if it has one.
    pub(crate) fn returns(&self) -> Option<String> {
        let result = Some(self.script_result()).filter(|ty| *ty != HostType::Unit)?.script_type();
        let item = self.stream.as_ref().and_then(|stream| stream.next.returns());
        Some(item.map_or(result.clone(), |item| result.replace("$stream", &format!("stream({item})"))))
    }

    /// `error` and `kinds`, or the same after a `prefix`.
    fn failure_annotations(&self, annotations: Annotations, prefix: &str) -> Annotations {
        let kinds = self.kinds.as_ref().filter(|_| self.gives_outcome).map(|kinds| match kinds {
            HostType::Named(named) => Value::from(named.name.clone()),
            _ => true.into(),
        });
        annotations
            .flag(&format!("{prefix}fallible"), self.error.as_deref() == Some("HostError"))
            .with(&format!("{prefix}error"), self.error.clone().filter(|error| error != "HostError"))
            .with(&format!("{prefix}kinds"), kinds)
    }
}

fn function(function: &Function) -> String {
    let annotations =
        Annotations::default().with("description", function.description.clone()).flag("async", function.is_async);
    let mut annotations = function.failure_annotations(annotations, "");
    if let Some(stream) = &function.stream {
        let form: Value = if stream.is_boxed { "boxed".into() } else { true.into() };
        annotations = stream.next.failure_annotations(annotations.with("stream", Some(form)), "item_");
    }
    let result = &function.innermost().result;
    let annotations = annotations
        .flag("outcome", function.gives_outcome || function.innermost().gives_outcome)
        .flag("source", function.is_source)
        .flag("question", function.is_question)
        .flag("pure", function.is_pure)
        .flag("context", function.takes_context)
        .with("resolver", function.resolves.clone())
        .with("rust", result.annotation(&result.present().as_read_back()));
    let parameters: Vec<String> = function.parameters.iter().map(|parameter| parameter.declaration(true)).collect();
    format!(
        "  {:?}: {}|{}|:{},\n",
        Value::from(function.name.clone()),
        annotations.text(),
        parameters.join(", "),
        result.script_type()
    )
}

/// JSON is YAML too.
fn frontmatter(Interface { modules, abilities, edition, .. }: &Interface) -> String {
    let path = |path: &std::path::Path| Value::from(&*path.to_string_lossy());
    let keys = [
        (
            "root",
            modules
                .root
                .as_deref()
                .map(|root| path(if root.as_os_str().is_empty() { ".".as_ref() } else { root }))
                .unwrap_or_default(),
        ),
        ("config", modules.config.as_deref().map(path).unwrap_or_default()),
        ("confine", modules.confine.into()),
        ("files", modules.files.iter().map(|(id, file)| (id.as_str(), path(file))).collect::<Dict>().into()),
        (
            "sources",
            modules.sources.iter().map(|(id, text)| (id.as_str(), Value::from(text.as_str()))).collect::<Dict>().into(),
        ),
        ("dynamic", texts(modules.dynamic.iter().map(String::as_str)).into()),
    ];
    let set: Dict = keys
        .into_iter()
        .filter(|(_, value)| value.is_truthy())
        .map(|(key, value)| (Str::from_static(key), value))
        .collect();
    let abilities: Vec<String> = abilities.iter().map(Ability::to_string).collect();
    let mut lines =
        if abilities.is_empty() { String::new() } else { format!("abilities: [{}]\n", abilities.join(", ")) };
    lines.extend(edition.map(|edition| format!("edition: \"{edition}\"\n")));
    if !set.is_empty() {
        let _ = writeln!(lines, "modules: {}", Value::from(set));
    }
    if lines.is_empty() { lines } else { format!("---\n{lines}---\n") }
}

const OUTCOME_GUIDE: &str =
    "a function marked `outcome` gives [ok: true, value: its result] or [ok: false, error: string];
  unwrap(outcome) gives the value or halts";

const KINDS_GUIDE: &str =
    "with `kinds`, a failed outcome also has the `kind` and `details` of that type, or the kind \"timeout\"";
const STREAM_GUIDE: &str =
    "a function marked `stream` gives items of its type as they arrive: loop over it with each or fold";

impl Interface {
    /// The manifest that reads back to this interface.
    pub fn manifest(&self) -> String {
        let mut text = frontmatter(self);
        let guide = |applies: fn(&Function) -> bool, guide: &'static str| {
            self.functions.iter().any(|own| applies(own) || applies(own.innermost())).then_some(guide)
        };
        let guides = [
            guide(|function| function.gives_outcome, OUTCOME_GUIDE),
            guide(|function| function.kinds.is_some(), KINDS_GUIDE),
            guide(|function| function.stream.is_some(), STREAM_GUIDE),
        ];
        let guides = self.abilities.iter().map(|ability| ability.guide()).chain(guides.into_iter().flatten());
        for line in guides.flat_map(str::lines) {
            let _ = writeln!(text, "# {line}");
        }
        for named in &self.types {
            let _ = writeln!(text, "{} => ${}", named_type(named), named.name);
        }
        if !self.inputs.is_empty() {
            let _ = writeln!(text, "{} => $input", record(&self.inputs));
        }
        if let Some(output) = &self.output {
            let annotations = Annotations::default().with("rust", output.annotation(&output.as_read_back())).text();
            let _ = writeln!(text, "{annotations}{} => $output", output.script_type());
        }
        match self.functions.is_empty() {
            true => text + "[:]\n",
            false => {
                text + "[\n" + &self.functions.iter().map(|declared| function(declared)).collect::<String>() + "]\n"
            }
        }
    }
}
