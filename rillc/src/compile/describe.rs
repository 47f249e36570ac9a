use rill_runtime::__private::Field;
use rill_runtime::__private::mounts::Package;
use rill_runtime::{Dict, List, Value};

use crate::hir::Mount;
use crate::host::{Function, Slot};
use crate::ir::Script;

fn dict<const N: usize>(entries: [(&'static str, Option<Value>); N]) -> Value {
    rill_runtime::__private::dict::from_fields(entries).into()
}

fn slot(field: &Field, ty: String) -> Value {
    dict([
        ("name", Some(field.name.clone().into())),
        ("type", Some(ty.into())),
        ("required", Some((field.default.is_none() && !field.optional).into())),
        ("default", field.default.clone()),
        ("description", field.description.clone().map(Value::from)),
    ])
}

fn function(function: &Function) -> Value {
    let parameters: List = function
        .parameters
        .iter()
        .map(|parameter: &Slot| slot(&parameter.field(), parameter.ty.script_type()))
        .collect();
    dict([
        ("name", Some(function.name.clone().into())),
        ("signature", Some(function.signature().into())),
        ("parameters", Some(parameters.into())),
        ("returns", function.returns().map(Value::from)),
        ("async", Some(function.is_async.into())),
        ("description", function.description.clone().map(Value::from)),
    ])
}

fn mount(mount: &Mount) -> Value {
    let variables: List = mount.variables.iter().map(|variable| variable.name.clone().into()).collect();
    let package = if matches!(mount.package, Package::Context(_)) { "context" } else { mount.package.name() };
    dict([
        ("name", Some(mount.name.name.clone().into())),
        ("package", Some(package.into())),
        ("variables", Some(variables.into())),
    ])
}

impl Script {
    /// What the script takes, gives and needs: a dict of `file`, `description`, `inputs`, `output`
    /// and the host's `functions` that it can call; in a project also its `mounts`, each with the `variables` that it needs.
    /// Types are in a script's syntax.
    pub fn describe(&self) -> Dict {
        let program = &self.program;
        let used = program.host_calls();
        let inputs: List = self.declared_inputs().iter().map(|input| slot(input, input.ty.to_string())).collect();
        let mut description = Dict::from_iter([
            ("file", Value::from(self.path())),
            ("description", self.description().into()),
            ("inputs", inputs.into()),
            (
                "output",
                program.interface.output.as_ref().map_or("any".to_owned(), |output| output.schema().to_string()).into(),
            ),
            (
                "functions",
                used.into_iter().map(|index| function(&program.interface.functions[index])).collect::<List>().into(),
            ),
        ]);
        self.project
            .iter()
            .for_each(|_| description.insert("mounts", self.mounts.iter().map(mount).collect::<List>().into()));
        description
    }
}
