//! Entries, inputs, results and questions as stored documents.

use super::Question;
use crate::error::{Error, Result};
use crate::ledger::Entry;
use crate::ops::cast;
use crate::run::Run;
use crate::stored::{Decoder, Encoder, malformed, text};
use crate::value::{Program, dict_of};
use crate::{Code, Dict, Limits, Options, Str, Value};

const ENTRY: &str = "rill-entry";

/// What the documents of one script's runs are read and written with.
#[derive(Clone, Copy)]
pub(super) struct Codec<'a> {
    pub options: &'a Options,
    pub programs: &'static [&'static Program],
}

impl Codec<'static> {
    /// For what can hold no closure.
    pub const PLAIN: Codec<'static> = Codec { options: crate::__private::DEFAULT_OPTIONS, programs: &[] };
}

/// What a script can hold can be stored, however long its escapes make it.
const UNBOUNDED: &Limits = &Limits { string_bytes: usize::MAX, ..Limits::DEFAULT };

impl Codec<'_> {
    pub fn write_value(self, value: &Value, subject: &str) -> Result<String> {
        crate::stored::encode_value(value, subject, UNBOUNDED)
    }

    pub fn read_value(self, document: &str) -> Result<Value> {
        crate::stored::decode_value(document, self.programs, self.options)
    }

    /// Whether a `stored` document has a `value`, which has just been written as a `document`. What one of them shares,
    /// the other may have twice.
    #[cfg(feature = "journal")]
    pub fn is_same(self, stored: &str, document: &str, value: &Value) -> bool {
        stored == document || self.read_value(stored).is_ok_and(|stored| stored == *value)
    }

    pub fn write_entry(self, entry: &Entry) -> Result<String> {
        let mut encoder = Encoder::default();
        encoder.is_final = true;
        let mut fields =
            Dict::from_iter([("place", entry.place.clone().into()), ("function", entry.function.clone().into())]);
        entry.question.iter().for_each(|id| fields.insert("question", id.clone().into()));
        if !entry.digests.is_empty() {
            fields
                .insert("digests", Vec::from_iter(entry.digests.iter().map(|own| format!("{own:x}"))).join(" ").into());
        }
        match &entry.outcome {
            Ok(None) => {}
            Ok(Some(value)) => {
                fields.insert("value", encoder.root(value, format_args!("the result of `{}`", entry.function))?);
            }
            Err(error) => fields.insert("error", failure(error)),
        }
        encoder.finish(ENTRY, fields, UNBOUNDED)
    }

    pub fn read_entry(self, document: &str) -> Result<Entry> {
        let (document, run) = (Decoder::open(document, ENTRY)?, Run::new(self.options));
        let outcome = match (document.get("value"), document.get("error")) {
            (None, None) => Ok(None),
            (None, Some(error)) => Err(read_failure(error)?),
            (slot, _) => {
                let decoder = Decoder::new(&document, self.programs, &run)?;
                let value = decoder.slot(slot)?;
                Ok(Some(if decoder.has_cells() { run.anchor(value) } else { value }))
            }
        };
        let digests = document.get("digests").and_then(Value::as_str).unwrap_or_default().split(' ');
        let digests: Vec<u64> = digests.filter_map(|digits| u64::from_str_radix(digits, 16).ok()).collect();
        let (place, function) = (text(&document, "place")?.into(), text(&document, "function")?.into());
        Ok(Entry {
            place,
            function,
            question: document.get("question").and_then(Value::as_str).map(Str::from),
            digests,
            outcome,
        })
    }
}

impl Question {
    /// Its stored form, without its id.
    pub(super) fn document(&self) -> Result<String> {
        let (arguments, answer) = (self.arguments.clone().into(), self.answer.clone().into());
        let parts = dict_of([
            ("function", self.function.as_str().into()),
            ("arguments", arguments),
            ("answer", answer),
            ("place", self.place.as_str().into()),
        ]);
        Codec::PLAIN.write_value(&parts, "the question")
    }

    pub(super) fn read(id: String, document: &str) -> Result<Question> {
        let parts = Codec::PLAIN.read_value(document)?;
        let (Some(Value::Dict(arguments)), Some(Value::Type(answer))) = (parts.get("arguments"), parts.get("answer"))
        else {
            return Err(malformed("a stored question lacks its `arguments` or its `answer`"));
        };
        Ok(Question {
            id,
            function: text(&parts, "function")?.into(),
            arguments: arguments.clone(),
            answer: answer.clone(),
            place: parts.get("place").map(Value::to_string).unwrap_or_default(),
        })
    }
}

/// All that a script can tell of an `error`.
fn failure(error: &Error) -> Value {
    let source = std::error::Error::source(error).map(|source| source.to_string().into());
    crate::ops::dict::from_fields([
        ("code", Some(error.code().as_str().into())),
        ("message", Some(error.message().into())),
        ("atom", error.atom().map(|atom| atom.name().into())),
        ("provider", Some(error.provider().clone().into()).filter(Value::is_truthy)),
        ("kind", Some(error.kind().clone().into()).filter(Value::is_truthy)),
        ("source", source),
    ])
    .into()
}

fn read_failure(stored: &Value) -> Result<Error> {
    let name = text(stored, "code")?;
    let code = Code::ALL.iter().find(|code| code.as_str() == name);
    let code = *code.ok_or_else(|| malformed(format_args!("a stored failure has the unknown code {name:?}")))?;
    let part = |key: &str| stored.get(key).cloned().map(cast::string).unwrap_or_default();
    let error = Error::new(code, text(stored, "message")?).classed(part("atom"), part("provider"), part("kind"));
    Ok(stored.get("source").iter().fold(error, |error, source| error.caused_by(source.to_string().into())))
}
