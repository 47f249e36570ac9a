//! Types as JSON Schema.

use super::cast::mismatch;
use super::options;
use crate::error::{Error, Result};
use crate::value::{Field, Shape};
use crate::{Dict, Kind, List, Str, Type, Value};

/// `json_schema`
pub fn json_schema(ty: &Type, options: &Value) -> Result<Dict> {
    let [strict] = options::read(options, ["strict"], "`json_schema`")?;
    let strict = strict.map(|flag| flag.as_bool().ok_or_else(|| mismatch("the option `strict`", "a bool", flag)));
    let is_strict = strict.transpose()?.unwrap_or_default();
    let schema_of = if is_strict { strict_schema } else { open_schema };
    let schema = match ty.shape() {
        Shape::Record(_) | Shape::Ordered(_) => schema_of(ty)?,
        // OpenAI takes only an object at the top, and `parse_as` unwraps this one.
        _ if is_strict => closed([("value".into(), schema_of(ty)?.into())]),
        _ => schema_of(ty)?,
    };
    let definitions: Dict =
        ty.definitions().into_iter().map(|(name, ty)| Ok((name, schema_of(&ty)?.into()))).collect::<Result<_>>()?;
    Ok(if definitions.is_empty() { schema } else { with(schema, "$defs", definitions.into()) })
}

/// The fields of the tuple that has the same JSON as a row.
pub(crate) fn positions(items: &[Type]) -> Vec<Field> {
    items.iter().map(|item| Field::new("", item.clone())).collect()
}

fn of_type(name: &'static str) -> Dict {
    Dict::from_iter([("type", Value::from(name))])
}

fn with(mut schema: Dict, key: &'static str, value: Value) -> Dict {
    schema.insert(key, value);
    schema
}

fn open_schema(ty: &Type) -> Result<Dict> {
    Ok(match ty.shape() {
        Shape::Any | Shape::Hole(_) => Dict::new(),
        Shape::Kind(Kind::String) => of_type("string"),
        Shape::Kind(Kind::Number) | Shape::Float => of_type("number"),
        Shape::Integer => of_type("integer"),
        Shape::Bounded(least, most) => {
            let schema = with(of_type("integer"), "minimum", (*least).into());
            if most.is_finite() { with(schema, "maximum", (*most).into()) } else { schema }
        }
        Shape::Kind(Kind::Bool) => of_type("boolean"),
        Shape::Kind(Kind::List | Kind::Tuple) | Shape::AnyTuple => of_type("array"),
        Shape::Kind(Kind::Dict) | Shape::AnyOrdered => of_type("object"),
        Shape::Kind(kind) => return Err(Error::type_error(format_args!("a {kind} has no JSON Schema"))),
        Shape::Literal(text) => with(of_type("string"), "enum", vec![text.clone().into()].into()),
        Shape::Iterator | Shape::Stream(_) | Shape::Signature(..) => {
            return Err(Error::type_error(format_args!("`{ty}` has no JSON Schema")));
        }
        Shape::List(item) | Shape::Uniform(false, item) => with(of_type("array"), "items", open_schema(item)?.into()),
        Shape::Map(item) | Shape::Uniform(true, item) => {
            with(of_type("object"), "additionalProperties", open_schema(item)?.into())
        }
        Shape::Record(fields) | Shape::Ordered(fields) => {
            let properties: Result<Dict> =
                fields.iter().map(|field| Ok((field.name.clone(), field_schema(field)?))).collect();
            let required: List =
                fields.iter().filter(|field| field.is_required()).map(|field| field.name.clone().into()).collect();
            with(with(of_type("object"), "properties", properties?.into()), "required", required.into())
        }
        Shape::Tuple(fields) => {
            let items: List = fields.iter().map(field_schema).collect::<Result<_>>()?;
            let least = fields.iter().rposition(Field::is_required).map_or(0, |last| last + 1);
            let schema = with(of_type("array"), "prefixItems", items.into());
            with(with(schema, "minItems", (least as f64).into()), "maxItems", (fields.len() as f64).into())
        }
        Shape::Row(items) => open_schema(&Type::new(Shape::Tuple(positions(items))))?,
        Shape::Nullable(present) if *present.shape() == Shape::Any => Dict::new(),
        Shape::Nullable(present) => any_of(vec![open_schema(present)?, of_type("null")]),
        Shape::Recursive(name, _) => with(Dict::new(), "$ref", format!("#/$defs/{name}").into()),
        Shape::Union(choices) => {
            let literal = |choice: &Type| {
                if let Shape::Literal(text) = choice.shape() { Some(text.clone().into()) } else { None }
            };
            match choices.iter().map(literal).collect::<Option<List>>() {
                Some(texts) => with(of_type("string"), "enum", texts.into()),
                None => {
                    let schemas: List =
                        choices.iter().map(|choice| Ok(open_schema(choice)?.into())).collect::<Result<_>>()?;
                    with(Dict::new(), "anyOf", schemas.into())
                }
            }
        }
    })
}

fn field_schema(field: &Field) -> Result<Value> {
    let mut schema = open_schema(&field.ty)?;
    if let Some(description) = &field.description {
        schema.insert("description", description.clone().into());
    }
    if let Some(default) = &field.default {
        schema.insert("default", default.clone());
    }
    Ok(schema.into())
}

/// The subset that the structured outputs of OpenAI and of Anthropic both take. It has no open
/// dicts, no tuples and no defaults, so each is asked for in another form that `parse_as` reads.
fn strict_schema(ty: &Type) -> Result<Dict> {
    let members = |fields: &[Field], is_named: bool| -> Result<Vec<(Str, Value)>> {
        let name =
            |position: usize, field: &Field| if is_named { field.name.clone() } else { position.to_string().into() };
        fields
            .iter()
            .enumerate()
            .map(|(position, field)| Ok((name(position, field), strict_field(field)?.into())))
            .collect()
    };
    Ok(match ty.shape() {
        Shape::Any | Shape::Hole(_) | Shape::AnyOrdered | Shape::Kind(Kind::List | Kind::Dict | Kind::Tuple) => {
            return Err(Error::type_error(format_args!(
                "a strict schema cannot leave a type open, as `{ty}` does; say what is in it"
            )));
        }
        Shape::List(item) => with(of_type("array"), "items", strict_schema(item)?.into()),
        Shape::Map(item) => {
            let pair =
                closed([("key".into(), of_type("string").into()), ("value".into(), strict_schema(item)?.into())]);
            with(of_type("array"), "items", pair.into())
        }
        Shape::Record(fields) | Shape::Ordered(fields) => closed(members(fields, true)?),
        Shape::Tuple(fields) => closed(members(fields, false)?),
        // Not every provider takes bounds.
        Shape::Bounded(..) => of_type("integer"),
        Shape::Row(items) => closed(members(&positions(items), false)?),
        Shape::Nullable(present) => any_of(vec![strict_schema(present)?, of_type("null")]),
        Shape::Union(choices) if !choices.iter().all(|choice| matches!(choice.shape(), Shape::Literal(_))) => {
            any_of(choices.iter().map(strict_schema).collect::<Result<_>>()?)
        }
        _ => open_schema(ty)?,
    })
}

/// An object of just these `members`, all of them required.
fn closed(members: impl IntoIterator<Item = (Str, Value)>) -> Dict {
    let properties = Dict::from_iter(members);
    let required: List = properties.iter().map(|(name, _)| name.clone().into()).collect();
    let schema = with(with(of_type("object"), "properties", properties.into()), "required", required.into());
    with(schema, "additionalProperties", false.into())
}

fn any_of(schemas: Vec<Dict>) -> Dict {
    let choices = |schema: Dict| {
        schema.get("anyOf").and_then(Value::as_list).map_or_else(|| vec![schema.clone().into()], |own| own.to_vec())
    };
    with(Dict::new(), "anyOf", schemas.into_iter().flat_map(choices).collect::<List>().into())
}

fn strict_field(field: &Field) -> Result<Dict> {
    let mut schema = strict_schema(&field.ty)?;
    if !field.is_required() && !matches!(field.ty.shape(), Shape::Nullable(_)) {
        schema = match schema.get("type").filter(|_| schema.len() == 1) {
            Some(name) => with(Dict::new(), "type", vec![name.clone(), "null".into()].into()),
            None => any_of(vec![schema, of_type("null")]),
        };
    }
    let default = field.default.as_ref().map(|default| match default {
        Value::String(text) => format!("Null stands for {text:?}."),
        _ => format!("Null stands for {default}."),
    });
    let description = Vec::from_iter(field.description.iter().map(ToString::to_string).chain(default)).join("\n");
    // A `$ref` can have nothing beside it.
    if !description.is_empty() && schema.get("$ref").is_some() {
        schema = any_of(vec![schema]);
    }
    Ok(if description.is_empty() { schema } else { with(schema, "description", description.into()) })
}
