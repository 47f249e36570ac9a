//! Why `parse_as` gives no value, in words for the model.

use super::align::Aligned;
use super::problems::Problem;
use crate::value::Shape;
use crate::{Str, Type};

pub(super) enum Failure {
    NoAnswer,
    NoJson,
    OnlyExample,
    CutOff,
    Incomplete,
    RepeatedKey,
    /// The JSON is damaged, and could be mended in several ways.
    Unclear,
    Several,
    Misfit(Vec<Problem>),
    Excessive(Str),
}

pub(super) type Verdict<T = Aligned> = std::result::Result<T, Failure>;

impl Failure {
    pub(super) fn describe(self) -> String {
        match self {
            Failure::NoAnswer => "The reply ends before its reasoning does, so it has no answer.".to_owned(),
            Failure::NoJson => "The reply has no JSON.".to_owned(),
            Failure::OnlyExample => "The reply gives its JSON only as an example.".to_owned(),
            Failure::CutOff => "The JSON is cut off, or a quote or a bracket in it is never closed.".to_owned(),
            Failure::Incomplete => {
                "The JSON leaves something out, or has text that is neither a key nor a value.".to_owned()
            }
            Failure::RepeatedKey => "An object in the JSON has the same key twice.".to_owned(),
            Failure::Unclear => {
                "The JSON is not valid, and could be read in several ways; check its quotes and brackets.".to_owned()
            }
            Failure::Several => {
                "The reply has several JSON values, and it is not clear which is the answer.".to_owned()
            }
            Failure::Excessive(reason) => format!("The JSON cannot be read: {reason}."),
            Failure::Misfit(problems) => {
                format!("The JSON does not fit: {}.", Vec::from_iter(problems.iter().map(Problem::describe)).join("; "))
            }
        }
    }
}

/// A `fault`, and what the model should write instead.
pub(super) fn advice(fault: &str, ty: &Type) -> String {
    let definitions: Vec<String> =
        ty.definitions().iter().map(|(name, ty)| format!(", where {name} is {}", form(ty))).collect();
    format!("{fault} Answer with one complete JSON value of this form: {}{}", form(ty), definitions.concat())
}

/// A type as TypeScript writes it, which models know well and which is shorter than a schema.
fn form(ty: &Type) -> String {
    let all = |parts: &mut dyn Iterator<Item = String>, separator: &str| Vec::from_iter(parts).join(separator);
    crate::stack::guard(|| match ty.shape() {
        Shape::Literal(text) => format!("{text:?}"),
        Shape::Kind(crate::Kind::Bool) => "boolean".to_owned(),
        Shape::Kind(crate::Kind::List | crate::Kind::Tuple) => "array".to_owned(),
        Shape::Kind(crate::Kind::Dict) | Shape::AnyOrdered => "object".to_owned(),
        Shape::List(item) => format!("[{}, ...]", form(item)),
        Shape::Map(value) => format!("{{string: {}, ...}}", form(value)),
        Shape::Tuple(fields) => format!("[{}]", all(&mut fields.iter().map(|field| form(&field.ty)), ", ")),
        Shape::Row(items) => format!("[{}]", all(&mut items.iter().map(form), ", ")),
        Shape::Nullable(present) => format!("{} | null", form(present)),
        Shape::Recursive(name, _) => name.to_string(),
        Shape::Union(choices) => all(&mut choices.iter().map(form), " | "),
        Shape::Record(fields) | Shape::Ordered(fields) => {
            let mut members = fields.iter().map(|field| {
                format!("{:?}{}: {}", field.name, if field.is_required() { "" } else { "?" }, form(&field.ty))
            });
            format!("{{{}}}", all(&mut members, ", "))
        }
        _ => ty.to_string(),
    })
}
