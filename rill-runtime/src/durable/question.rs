use std::sync::Arc;

use super::calls::fitted;
use crate::error::{Error, Result};
use crate::ledger::{Asking, Outcome, Want, refusal};
use crate::ops::cast;
use crate::run::Run;
use crate::value::print::{Json, Printer};
use crate::value::{Field, Shape};
use crate::{Code, Dict, Kind, Type, Value, stack};

/// A call of a `#[question]` function, which waits for an answer from outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// What an answer is given for. It stands for this call with these arguments, in this run alone.
    pub id: String,
    /// The function's name in scripts.
    pub function: String,
    /// Its arguments, by name.
    pub arguments: Dict,
    /// The type of the answer.
    pub answer: Type,
    pub(super) place: String,
}

impl Question {
    pub(super) fn of(asking: &Asking) -> Question {
        Question {
            id: asking.id.to_string(),
            function: asking.function.to_owned(),
            arguments: asking.arguments.clone(),
            answer: storable(&asking.answer),
            place: asking.place.to_string(),
        }
    }

    /// The `answer` with its defaults, if it is of the type.
    pub(super) fn check(&self, answer: Value) -> Result<Value> {
        check(&self.function, answer, &self.answer)
    }
}

pub(super) fn check(function: &str, answer: Value, ty: &Type) -> Result<Value> {
    crate::ops::types::validate(answer, ty, &format!("the answer to `{function}`"))
}

/// The nearest to a `ty` that stored data can say. The run itself checks for the rest.
fn storable(ty: &Type) -> Type {
    let inner = |ty: &Type| stack::guard(|| storable(ty));
    let fields = |fields: &[Field]| -> Vec<Field> {
        let field = |own: &Field| {
            let optional = own.optional || !own.aliases.is_empty();
            Field { ty: inner(&own.ty), optional, aliases: Vec::new(), ..own.clone() }
        };
        fields.iter().map(field).collect()
    };
    Type::new(match ty.shape() {
        Shape::Row(_) => Shape::Kind(Kind::List),
        Shape::Nullable(_) | Shape::Recursive(..) => Shape::Any,
        Shape::Bounded(..) => Shape::Integer,
        Shape::List(item) => Shape::List(inner(item)),
        Shape::Map(item) => Shape::Map(inner(item)),
        Shape::Record(own) => Shape::Record(fields(own)),
        Shape::Tuple(own) => Shape::Tuple(fields(own)),
        Shape::Union(choices) => Shape::Union(choices.iter().map(inner).collect()),
        _ => return ty.clone(),
    })
}

/// The answer to a call of `function`. If it `may_be_absent`, a null is none.
pub async fn ask(run: &Run<'_>, function: &'static str, arguments: Value, ty: &Type, may_be_absent: bool) -> Outcome {
    let ledger = run.ledger().ok_or_else(|| {
        Error::new(Code::NoJournal, format_args!("`{function}` is a question, which only a durable run can wait for"))
    })?;
    let mut written = String::new();
    Printer::within(&mut written, run.limits().string_bound(), Json::Output).json(&arguments)?;
    let answer = if may_be_absent { Type::new(Shape::Nullable(ty.clone())) } else { ty.clone() };
    let ticket = ledger.ticket(function, None, |place| {
        let hash = xxhash_rust::xxh3::xxh3_128(format!("{}\n{place}\n{function}\n{written}", ledger.name).as_bytes());
        let (id, arguments) = (format!("{hash:032x}").into(), cast::dict(run.release(arguments)));
        Want::Answer(Arc::new(Asking { id, place: place.clone(), function, arguments, answer }))
    });
    let given = ticket.outcome(run).await?.filter(|answer| !(may_be_absent && answer.is_null()));
    fitted(given, ty, may_be_absent).map_err(|misfit| {
        refusal(format_args!("the stored answer to `{function}` is not of its present type: {}", misfit.message()))
    })
}
