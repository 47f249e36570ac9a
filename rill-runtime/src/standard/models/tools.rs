//! A script's closures as a model's tools.

use super::model::Model;
use crate::error::Result;
use crate::mounts::shapes::{is_tool_name, unwritable};
use crate::ops::call::Call;
use crate::ops::{halt, schema, types};
use crate::value::{Body, Field, Shape};
use crate::{Closure, Dict, Str, Type, Value};

pub(super) struct Tools(pub Vec<Tool>);

pub(super) struct Tool {
    pub name: Str,
    pub description: Str,
    pub schema: Dict,
    parameters: Vec<Field>,
    closure: Closure,
}

impl Tools {
    pub fn read(model: &Model, tools: &Value) -> Result<Tools> {
        match halt::valid(tools.clone())? {
            Value::Dict(all) if all.is_empty() => Err(model.invalid("empty_tools_dict", "there are no tools")),
            Value::Dict(all) => {
                all.iter().map(|(name, _)| Tool::read(model, name, &all)).collect::<Result<_>>().map(Tools)
            }
            other => Err(model.invalid(
                "tools_not_dict",
                format_args!("the tools are a dict of closures, and not a {}", other.sort_name()),
            )),
        }
    }

    /// The call of the tool with this `name`, or else what to tell the model.
    pub fn call(&self, name: &str, input: Option<Dict>) -> std::result::Result<Call, String> {
        let Some(tool) = self.0.iter().find(|tool| tool.name == name) else {
            let names = Vec::from_iter(self.0.iter().map(|tool| tool.name.as_str())).join(", ");
            return Err(format!("there is no tool `{name}`, only {names}"));
        };
        tool.call(input.ok_or("the arguments are not a JSON object")?)
    }
}

impl Tool {
    fn read(model: &Model, name: &Str, all: &Dict) -> Result<Tool> {
        let closure = all.get(name).filter(|own| own.as_stream().is_none()).and_then(Value::as_closure);
        let closure = closure
            .ok_or_else(|| model.invalid("tool_not_callable", format_args!("the tool `{name}` is no closure")))?;
        if !is_tool_name(name) {
            let message = format_args!("a tool's name is up to 64 of A-Z, a-z, 0-9, `_` and `-`, and not {name:?}");
            return Err(model.invalid("invalid_tool_name", message));
        }
        let notes = closure.notes().unwrap_or_default();
        let described = |own: Option<&Value>| own?.get("description")?.as_str().map(Str::from);
        let parameter = |field: Field| Field {
            description: described(notes.get("parameters").and_then(|own| own.get(&field.name))).or(field.description),
            name: match field.name.as_str() {
                "$" => "input".into(),
                "@" => "other".into(),
                _ => field.name,
            },
            ..field
        };
        let parameters: Vec<Field> = closure.parameters().into_iter().map(parameter).collect();
        let ty = Type::new(Shape::Record(parameters.clone()));
        if let Some(part) = unwritable(&ty) {
            let message = format_args!("the tool `{name}` takes `{part}`, which JSON has no form for");
            return Err(model.invalid("invalid_schema_type", message));
        }
        Ok(Tool {
            name: name.clone(),
            description: described(notes.get("own")).unwrap_or_default(),
            schema: schema::json_schema(&ty, &Value::default())?,
            parameters,
            closure: closure.held_by(all),
        })
    }

    fn call(&self, input: Dict) -> std::result::Result<Call, String> {
        let is_parameter = |key: &Str| self.parameters.iter().any(|own| own.name == *key);
        let unknown = input.iter().map(|(key, _)| key).find(|key| !is_parameter(key));
        // It may be a misspelling, for which the default would silently stand in.
        if let Some(unknown) = unknown.filter(|_| self.parameters.iter().any(|own| input.get(&own.name).is_none())) {
            let names = Vec::from_iter(self.parameters.iter().map(|own| own.name.as_str())).join(", ");
            return Err(format!("there is no argument `{unknown}`, only {names}"));
        }
        let checked =
            types::validate(input.into(), &Type::new(Shape::Record(self.parameters.clone())), "wrong arguments");
        let checked = checked.map_err(|error| error.message().to_owned())?;
        let argument = |own: &Field| match checked.get(&own.name) {
            Some(given) if !(given.is_null() && own.optional) => crate::ops::missing::read(given.clone()),
            _ => Closure::from_body(Body::Omitted).into(),
        };
        Ok(Call::of(self.closure.clone(), self.parameters.iter().map(argument).collect()))
    }
}
