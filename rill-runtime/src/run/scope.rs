//! The top level of a stepper that can be saved. Its steps pass everything on through here, as
//! `Value`s by name.

use super::{Cell, Run};
use crate::{Dict, Value};

#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub pipe: Value,
    pub variables: Dict,
    /// The variables that closures see late.
    pub cells: Dict<Cell>,
    /// The value of each module that must not run again.
    pub modules: Dict,
}

impl Run<'_> {
    /// The `$` that the last step left.
    pub fn kept_pipe(&self) -> Value {
        self.state().scope.pipe.clone()
    }

    /// Leaves `$` for the next step.
    pub fn keep_pipe(&self, value: Value) {
        self.state().scope.pipe = value;
    }

    /// A variable that an earlier step has captured.
    pub fn kept(&self, name: &str) -> Value {
        self.state().scope.variables.get(name).cloned().unwrap_or_default()
    }

    /// Leaves a variable for later steps.
    pub fn keep(&self, name: &'static str, value: Value) {
        self.state().scope.variables.insert(name, value);
    }

    /// The cell of a variable. One that a snapshot has only as a value starts with that.
    pub fn kept_cell(&self, name: &'static str) -> Cell {
        if let Some(cell) = self.state().scope.cells.get(name) {
            return cell.clone();
        }
        let (cell, value): (Cell, Option<Value>) = (Cell::new(), self.state().scope.variables.get(name).cloned());
        value.into_iter().for_each(|value| Cell::write(self, &cell, value));
        self.state().scope.cells.insert(name, cell.clone());
        cell
    }

    /// The value of a module, if it ran before the snapshot.
    pub fn kept_module(&self, key: &str) -> Option<Value> {
        self.state().scope.modules.get(key).cloned()
    }

    /// Notes the value of a module, and passes it on.
    pub fn keep_module(&self, key: &'static str, value: Value) -> Value {
        self.state().scope.modules.insert(key, value.clone());
        value
    }

    pub(crate) fn scope(&self) -> Scope {
        self.state().scope.clone()
    }

    pub(crate) fn restore(&self, scope: Scope) {
        self.state().scope = scope;
    }
}
