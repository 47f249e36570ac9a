use std::fmt;

use super::calls::fitted;
use super::documents::Codec;
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::run::Run;
use crate::run::asynchronous::Boxed;
use crate::value::Program;
use crate::{Dict, Options, Type, Value};

/// A script with its host.
pub trait Body: Send + Sync {
    /// Runs it from its start on a dict of `inputs`.
    fn run(&self, inputs: Value, options: Options) -> Boxed<'_, Value>;
}

/// A script with its host and its options, as a journal runs it. The script's module makes one with `durable`, and it
/// serves any number of runs.
pub struct Durable<'a, Input, Output> {
    pub(crate) core: Core<'a>,
    program: &'static Program,
    store_input: fn(&Run<'_>, Input) -> Result<Value>,
    restore_output: fn(&Run<'_>, Value) -> Result<Output>,
}

/// All of it that is the same for every type of input and output.
pub(crate) struct Core<'a> {
    pub name: &'a str,
    pub body: Box<dyn Body + 'a>,
    pub options: Options,
    /// Whether a finished run is replayed, rather than trusted to be of this very script.
    #[cfg_attr(not(feature = "journal"), expect(dead_code, reason = "other engines keep their own results"))]
    pub replays_results: bool,
    /// The scripts whose closures can be in its journal.
    pub programs: &'static [&'static Program],
}

impl Core<'_> {
    pub(super) fn codec(&self) -> Codec<'_> {
        Codec { options: &self.options, programs: self.programs }
    }
}

impl<'a, Input, Output> Durable<'a, Input, Output> {
    #[doc(hidden)]
    pub fn new(
        body: impl Body + 'a,
        options: Options,
        (program, programs): (&'static Program, &'static [&'static Program]),
        store_input: fn(&Run<'_>, Input) -> Result<Value>,
        restore_output: fn(&Run<'_>, Value) -> Result<Output>,
    ) -> Self {
        let core = Core {
            name: crate::stored::script_name(program),
            body: Box::new(body),
            options,
            replays_results: false,
            programs,
        };
        Durable { core, program, store_input, restore_output }
    }

    #[cfg_attr(not(feature = "journal"), expect(dead_code, reason = "other engines take and give JSON"))]
    pub(super) fn stored_input(&self, input: Input) -> Result<Value> {
        let run = &Run::of(&self.core.options, self.program);
        run.report((self.store_input)(run, input))
    }

    #[cfg_attr(not(feature = "journal"), expect(dead_code, reason = "other engines take and give JSON"))]
    pub(super) fn output(&self, result: Value) -> Result<Output> {
        let run = &Run::of(&self.core.options, self.program);
        run.report((self.restore_output)(run, run.adopt(result)))
    }
}

impl<Input, Output> fmt::Debug for Durable<'_, Input, Output> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Durable").field("script", &self.core.name).finish_non_exhaustive()
    }
}

/// A dict of those `values` that are there, under their `names`.
pub fn named<const N: usize>(names: &[&'static str], values: [Option<Value>; N]) -> Value {
    names.iter().zip(values).filter_map(|(name, value)| Some((*name, value?))).collect::<Dict>().into()
}

/// The input of this `name` among the stored `inputs`.
pub fn input(inputs: &Value, name: &str, ty: &Type, may_be_absent: bool) -> Outcome {
    let given = inputs.get(name).filter(|given| !(may_be_absent && given.is_null()));
    fitted(given.cloned(), ty, may_be_absent)
        .map_err(|misfit| Error::type_error(format_args!("the input `{name}`: {}", misfit.message())))
}
