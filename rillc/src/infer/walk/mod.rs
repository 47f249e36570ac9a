//! The walk over the language: one case for each form of the HIR.

mod absent_members;
mod comparisons;
mod conditions;
mod expressions;
mod guards;
mod imports;
mod indexes;
mod iterators;
mod loops;
mod members;
mod operators;
mod paths;
mod pulls;
mod slips;
mod sources;
mod strict;
mod types;
mod variables;
mod variants;

use rustc_hash::FxHashMap;

pub use self::imports::Imports;
pub use self::members::Access;
use crate::hir::VariableId;
use crate::ir::ty::Ty;
use crate::ir::{Expr, LabelId};

/// The variables and labels of one function.
#[derive(Default)]
pub(super) struct Scope {
    values: FxHashMap<VariableId, Expr>,
    cells: FxHashMap<VariableId, Expr>,
    /// The joint type of the values that leave through each label.
    exits: FxHashMap<LabelId, Ty>,
    /// The type that each loop's state last settled on. An inner loop starts from it on the outer
    /// loop's next round, or nested loops would take exponential time.
    settled: FxHashMap<LabelId, Ty>,
    /// How many times the loops around this place write it out, if they do so more than once.
    copies: usize,
}

impl Scope {
    /// Gives a variable its value, or its cell.
    pub fn set(&mut self, variable: VariableId, value: Expr) {
        if value.ty == Ty::CELL { &mut self.cells } else { &mut self.values }.insert(variable, value);
    }

    pub fn value(&self, variable: VariableId) -> Option<Expr> {
        self.values.get(&variable).cloned()
    }
}
