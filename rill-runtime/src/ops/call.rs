//! Calls of closures that the compiler could not see through.
//!
//! The runtime holds no pointers to a script's code, which is generic over its host and may be
//! async. It prepares a [`Call`], and the script's own dispatcher matches on the closure's number.

use super::cast::mismatch;
use crate::__private::atoms;
use crate::error::{Error, Result};
use crate::run::Run;
use crate::value::{Body, Cell, Function, Parameter, Piped, Program, Shape, Signature};
use crate::{Closure, HostError, List, Tuple, Type, Value};

/// A call that is ready to be dispatched.
pub enum Call {
    /// Nothing is left to call.
    Done(Value),
    /// A closure with its arguments, and `$` if it passes that on.
    Pending(Closure, Vec<Value>, Option<Value>),
}

/// A script's closure as a value.
pub fn closure<const N: usize, const M: usize>(
    function: &'static Function,
    captures: [Value; N],
    cells: [Cell; M],
    holder: Option<Value>,
) -> Value {
    let holder = holder.map(super::cast::dict).unwrap_or_default();
    Closure { holder, ..Closure::from_body(Body::script(function, captures.into(), cells.into())) }.into()
}

pub(super) fn expect_closure(callee: &Value) -> Result<&Closure> {
    callee.as_closure().ok_or_else(|| mismatch("a call", "a closure", callee))
}

/// `callee(arguments)`. A call that is short of an argument may take `pipe`, the value of `$`.
pub fn prepare<const N: usize>(callee: &Value, arguments: [Value; N], pipe: Option<Value>) -> Result<Call> {
    let closure = expect_closure(callee)?;
    let mut arguments: Vec<Value> = arguments.into();
    let passed = closure.function().filter(|function| function.passes_pipe_on).and_then(|_| pipe.clone());
    if let Some(pipe) = pipe
        && let Some(position) = place_for(&pipe, closure, &arguments)
    {
        arguments.insert(position, pipe);
    }
    Ok(Call::Pending(closure.clone(), arguments, passed))
}

fn place_for(pipe: &Value, closure: &Closure, arguments: &[Value]) -> Option<usize> {
    let given = arguments.len();
    let is_closure = matches!(pipe, Value::Closure(_));
    let Some(function) = closure.function() else {
        return (given == 0 && !is_closure && !closure.is_getter()).then_some(0);
    };
    let Signature { parameters, piped, .. } = function.signature;
    let required = parameters.iter().filter(|parameter| parameter.required).count();
    match (given, piped) {
        (0, Piped::Never) if is_closure => None,
        (0, _) => parameters.first().is_some_and(|first| first.required).then_some(0),
        (_, Piped::First) if given + 1 == required => Some(0),
        (_, Piped::Last) if given + 1 == required => Some(given),
        (_, Piped::BeforeSettings) if matches!(arguments[0], Value::Type(_) | Value::Dict(_)) => Some(0),
        _ => None,
    }
}

/// `$` as the argument of a direct call that gives none for its first `parameter`.
pub fn implied(pipe: Option<Value>, parameter: &str) -> Result<Value> {
    pipe.filter(|pipe| !matches!(pipe, Value::Closure(_))).ok_or_else(|| missing(parameter))
}

/// What reading a dict's field comes to: a closure without parameters is called.
#[inline]
pub fn settle(field: Value) -> Call {
    match field {
        Value::Closure(closure) if closure.is_getter() => Call::of(closure, Vec::new()),
        _ => Call::Done(field),
    }
}

/// The closures of `@stages`.
pub fn stages(stages: Value) -> Result<List> {
    match stages {
        Value::List(closures) => Ok(closures),
        Value::Closure(_) => Ok(List::from([stages])),
        _ => Err(mismatch("`@`", "a closure or a list of closures", &stages)),
    }
}

fn types_of(subject: &Value, member: &str) -> Result<(Type, Type)> {
    let closure = subject.as_closure().ok_or_else(|| mismatch(member, "a closure", subject))?;
    Ok(closure.function().map_or_else(|| (Type::new(Shape::Any), Type::new(Shape::Any)), |function| (function.types)()))
}

/// `.^input`
pub fn input(subject: &Value) -> Result<Value> {
    Ok(types_of(subject, "`.^input`")?.0.into())
}

/// `.^output`
pub fn output(subject: &Value) -> Result<Value> {
    Ok(types_of(subject, "`.^output`")?.1.into())
}

impl Call {
    pub(crate) fn of(closure: Closure, arguments: Vec<Value>) -> Call {
        Call::Pending(closure, arguments, None)
    }

    /// The closure's number, if its code is in `program`.
    #[inline]
    pub fn index(&self, program: &'static Program) -> Option<u32> {
        let Call::Pending(closure, ..) = self else { return None };
        closure.function().filter(|_| belongs_to(closure, program)).map(|function| function.index)
    }

    fn script(&self) -> Option<(&[Value], &[Cell])> {
        let Call::Pending(closure, ..) = self else { return None };
        if let Body::Script { captures, cells, .. } = closure.body() { Some((captures, cells)) } else { None }
    }

    /// One of the values that the closure copied.
    pub fn capture(&self, position: usize) -> Value {
        self.script().and_then(|(captures, _)| captures.get(position).cloned()).unwrap_or_default()
    }

    /// One of the closure's late-bound variables.
    pub fn cell(&self, position: usize) -> Cell {
        self.script().and_then(|(_, cells)| cells.get(position).cloned()).unwrap_or_default()
    }

    /// The closure's `$`.
    pub fn holder(&self) -> Option<Value> {
        let Call::Pending(closure, _, pipe) = self else { return None };
        if closure.holder.is_empty() { pipe.clone() } else { Some(closure.holder.clone().into()) }
    }

    /// The caller's `$`, for a function that passes it on.
    pub fn pipe(&mut self) -> Option<Value> {
        if let Call::Pending(.., pipe) = self { pipe.take() } else { None }
    }

    /// The arguments by parameter. Only those with a default can be absent.
    pub fn arguments<const N: usize>(&mut self, signature: &Signature) -> Result<[Option<Value>; N]> {
        let mut bound = [const { None }; N];
        if let Call::Pending(_, arguments, _) = self {
            bind(signature, std::mem::take(arguments), &mut bound)?;
        }
        Ok(bound)
    }

    /// Makes a call that needs none of the script's code.
    #[inline]
    pub fn finish(self, run: &Run<'_>) -> Result<Value> {
        match self {
            Call::Done(value) => Ok(value),
            Call::Pending(closure, arguments, _) => call_native(run, &closure, arguments),
        }
    }

    /// As [`Call::finish`], where the host's closure may await.
    #[cfg(feature = "async")]
    pub async fn finish_async(self, run: &Run<'_>) -> Result<Value> {
        if let Call::Pending(closure, arguments, _) = &self
            && let Body::Async(function) = closure.body()
        {
            let arguments: Vec<Value> = arguments.iter().map(|argument| run.release(argument.clone())).collect();
            let call = async { from_host(run, run.timed(function(arguments)).await?) };
            #[cfg(feature = "durable")]
            if run.ledger().is_some() {
                return Box::pin(crate::ledger::effect(run, "core:closure", call)).await;
            }
            return call.await;
        }
        self.finish(run)
    }

    /// The call that a host makes of a `closure`.
    pub fn by_host(run: &Run<'_>, closure: &Closure, arguments: &[Value]) -> Result<Call> {
        let callee = run.adopt(closure.clone().into());
        Ok(Call::of(
            expect_closure(&callee)?.clone(),
            arguments.iter().map(|argument| run.adopt(argument.clone())).collect(),
        ))
    }
}

fn from_host(run: &Run<'_>, result: std::result::Result<Value, HostError>) -> Result<Value> {
    result.map(|value| run.adopt(value)).map_err(|error| Error::from_host("the host's closure", error))
}

fn call_native(run: &Run<'_>, closure: &Closure, arguments: Vec<Value>) -> Result<Value> {
    match closure.body() {
        Body::Cursor(_) | Body::Property(_) if !arguments.is_empty() => Err(too_many(0, arguments.len())),
        Body::Cursor(cursor) => Ok(cursor.clone().into_iterator()),
        Body::Property(function) => {
            from_host(run, function(&super::cast::dict(run.release(closure.holder.clone().into()))))
        }
        Body::Native(function) => {
            from_host(run, function(&Vec::from_iter(arguments.into_iter().map(|argument| run.release(argument)))))
        }
        #[cfg(feature = "async")]
        Body::Async(_) => Err(Error::type_error("an async closure cannot be called here, where nothing awaits")),
        Body::Lent(_) | Body::Stream(_) | Body::Omitted => {
            Err(Error::type_error("a projection or a stream cannot be called"))
        }
        Body::Script { .. } | Body::Anchored { .. } => Err(Error::type_error(format_args!(
            "this closure of {} cannot be called here",
            closure.function().map_or("another script", |function| function.program.name)
        ))),
    }
}

/// Whether the code of `closure` is in `program`.
pub fn belongs_to(closure: &Closure, program: &'static Program) -> bool {
    closure.function().is_some_and(|function| std::ptr::eq(function.program, program))
}

/// The arguments by parameter, for a direct call whose one `argument` may be a tuple.
pub fn unpack(signature: &Signature, argument: Value) -> Result<List<Option<Value>>> {
    let mut bound = vec![None; signature.parameters.len()];
    bind(signature, vec![argument], &mut bound)?;
    Ok(bound.into())
}

/// As [`unpack`], for a closure of one required parameter.
#[inline]
pub fn unpack_one(signature: &Signature, argument: Value) -> Result<Value> {
    if !matches!(argument, Value::Tuple(_)) {
        return Ok(argument);
    }
    Ok(unpack(signature, argument)?.first().cloned().flatten().unwrap_or_default())
}

fn bind(signature: &Signature, arguments: Vec<Value>, bound: &mut [Option<Value>]) -> Result<()> {
    let parameters = signature.parameters;
    match arguments.as_slice() {
        [Value::Tuple(tuple)] if signature.unpacks && tuple.names().is_some() => bind_names(parameters, tuple, bound)?,
        [Value::Tuple(tuple)] if signature.unpacks => bind_positions(tuple.values().to_vec(), bound)?,
        _ => bind_positions(arguments, bound)?,
    }
    match parameters.iter().zip(bound).find(|(parameter, argument)| parameter.required && argument.is_none()) {
        Some((parameter, _)) => Err(missing(parameter.name)),
        None => Ok(()),
    }
}

fn bind_positions(arguments: Vec<Value>, bound: &mut [Option<Value>]) -> Result<()> {
    if arguments.len() > bound.len() {
        return Err(too_many(bound.len(), arguments.len()));
    }
    let is_given = |argument: &Value| !argument.as_closure().is_some_and(|own| matches!(own.body(), Body::Omitted));
    bound.iter_mut().zip(arguments).for_each(|(slot, argument)| *slot = Some(argument).filter(is_given));
    Ok(())
}

fn bind_names(parameters: &[Parameter], tuple: &Tuple, bound: &mut [Option<Value>]) -> Result<()> {
    for (name, argument) in tuple.names().unwrap_or_default().iter().zip(tuple.values()) {
        match parameters.iter().zip(&mut *bound).find(|(parameter, _)| *name == parameter.name) {
            Some((_, slot)) => *slot = Some(argument.clone()),
            None => return Err(Error::type_error(format_args!("unknown argument `{name}`"))),
        }
    }
    Ok(())
}

#[cold]
fn missing(parameter: &str) -> Error {
    Error::type_error(format_args!("missing argument `{parameter}`")).caught_as(atoms::UNCAUGHT)
}

#[cold]
fn too_many(most: usize, given: usize) -> Error {
    Error::type_error(format_args!("too many arguments: expected at most {most}, got {given}"))
        .caught_as(atoms::UNCAUGHT)
}
