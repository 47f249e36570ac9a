//! Where a script meets its host: its inputs and its output, its steps, and the host's functions.

mod cases;
mod crossing;
mod failures;
mod host_calls;
mod journal;
mod outcomes;
mod outputs;
mod projections;
mod representations;
mod streams;
mod top_level;

use rustc_hash::FxHashMap;

pub use self::cases::meant_or_all;
pub use self::failures::OUTCOME;
pub use self::projections::{Lent, Loans};
use self::representations::Side;
pub use self::top_level::outdated_definitions;
use crate::host::HostType;
use crate::ir::ty::Ty;
use crate::ir::{FunctionId, Request};

pub(super) struct Boundary<'a> {
    /// The Rust type of the result, once it is known.
    output: Option<&'a HostType>,
    /// The function that calls each of the host's.
    wrappers: FxHashMap<Request, FunctionId>,
    /// The type of each named one, by its address.
    representations: FxHashMap<(usize, Side), Ty>,
}

impl<'a> Boundary<'a> {
    pub fn new(output: Option<&'a HostType>) -> Self {
        Boundary { output, wrappers: FxHashMap::default(), representations: FxHashMap::default() }
    }

    pub fn output(&self) -> Option<&'a HostType> {
        self.output
    }
}
