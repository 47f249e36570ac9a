//! The call of a project's handler.
//!
//! The resolver has made the handler's variable the script's result. Only inference can tell which closure that is,
//! since it may come from a module or a call. Its parameters then become the script's inputs.

use rill_runtime::__private::{Field, Shape, mounts};
use rill_runtime::{Str, Value};

use crate::diagnostic::Report;
use crate::hir::{self, Arguments, Callee, Expr, Input, Key, Kind, Notes, StepKind, Strict, Variable};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::{builtins, ir};

/// Makes the result of a `script` the call of the handler with this `name`. `inferred` is the script as it stands.
pub(super) fn call(script: &mut hir::Program, inferred: &ir::Program, name: &Key) -> Result<(), Report> {
    let (ty, span) = (inferred.functions[inferred.main].result, script.result.span);
    let closure = match inferred.types.repr(ty) {
        Repr::Closure(closure) => &script.closures[closure.id],
        _ if ty == Ty::NEVER => return Ok(()),
        _ => {
            let message = match inferred.types.kinds(ty).contains(Kinds::CLOSURE) {
                true => format!("the build cannot tell which closure `${}` is, and so what its flags are", name.name),
                false => format!(
                    "the handler `${}` is no closure, but of the type {}",
                    name.name,
                    inferred.types.describe(ty)
                ),
            };
            return Err(Report::config(name.span, message).related(span, "it is captured here"));
        }
    };
    if let (Notes::Written(notes), Some(project)) = (&closure.notes, &mut script.project)
        && let Some(Value::String(description)) = notes.get("own").and_then(|own| own.get("description"))
    {
        project.description = description.clone();
    }

    // `$ARGS` and `$ENV` stay the last.
    let given = script.inputs.split_off(script.inputs.len().saturating_sub(2));
    let (mut flags, mut fault): (Vec<Expr>, Option<Report>) = (Vec::new(), None);
    for parameter in &closure.parameters {
        let declaration = flag(parameter.shown());
        if let Some(part) = mounts::unwritable(&declaration.ty).filter(|_| declaration.default.is_none()) {
            let report = Report::type_error(
                script.variables[parameter.variable].span,
                format!("no flag can give a handler `{part}`"),
            );
            fault = Some(report.help("take a string, a number, a bool, a list or a dict, and convert it"));
        }
        let variable =
            script.variables.push(Variable::new(Str::new(), span, script.variables[given[0].variable].owner));
        script.inputs.push(Input { variable, declaration, slot: None });
        flags.push(Expr::read(variable, span));
    }
    script.inputs.extend(given);

    let arguments = |given: Vec<Expr>| Arguments { given, pipe: None, offers_pipe: false };
    let call = std::mem::take(&mut script.result).then(StepKind::Strict(Strict::Invoke(arguments(flags), None)), span);
    script.result = Expr::new(Kind::Call(Callee::Builtin(builtins::intrinsic("a value")), arguments(vec![call])), span);
    fault.map_or(Ok(()), Err)
}

/// A block's `$` has no name, and often no use.
fn flag(parameter: Field) -> Field {
    match parameter.name.as_str() {
        "$" if *parameter.ty.shape() == Shape::Any => Field::new("input", parameter.ty).or(Value::default()),
        "$" => Field { name: "input".into(), ..parameter },
        _ => parameter,
    }
}
