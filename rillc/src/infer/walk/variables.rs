//! Variables, their type locks, and the making of closures.
//!
//! A variable is captured only in its own scope, which is straight-line code, so each capture
//! simply gives the name to a new local.

use crate::diagnostic::Report;
use crate::hir::{self, ClosureId, VariableId};
use crate::infer::values::{Reached, unknown};
use crate::infer::{Flow, Inference};
use crate::ir::ty::{Kinds, Ty};
use crate::ir::{Expr, Statement, ops};
use crate::source::Span;

impl Inference<'_> {
    pub fn statements(&mut self, statements: &[hir::Statement]) -> Flow<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &hir::Statement) -> Flow<()> {
        match statement {
            hir::Statement::Mark(span) => self.frame.write([Statement::Mark(*span)]),
            hir::Statement::Let(variable, value)
                if self.hir.variables[*variable].is_piped
                    && let Some(lent) = self.lend(value) =>
            {
                self.frame.loans.note(*variable, lent);
            }
            hir::Statement::Let(variable, written) => {
                let value = self.sharp_operand(written)?.value;
                if self.hir.variables[*variable].is_dropped {
                    self.drop_call(&value, written.span);
                }
                self.define(*variable, value);
            }
            hir::Statement::Declare(variables) => {
                for &variable in variables {
                    self.frame.scope.values.remove(&variable);
                    if self.hir.variables[variable].is_late {
                        let cell = self.store(Expr::pure(&ops::NEW_CELL, [], Ty::CELL));
                        self.name(&cell, &format!("{}_cell", self.hir.variables[variable].name));
                        self.frame.scope.cells.insert(variable, cell);
                    }
                }
            }
            hir::Statement::Capture { variable, value: written, span, is_first } => {
                let mut value = self.sharp_operand(written)?.value;
                if let Some(previous) = self.frame.scope.values.get(variable).cloned().filter(|_| !is_first) {
                    value = self.check_lock(*variable, previous, value, written.span, *span);
                }
                self.capture(*variable, value);
            }
            hir::Statement::Define(variable, closure) => {
                self.check_closure(*closure);
                if self.hir.variables[*variable].definition.is_none() {
                    let value = self.make_closure(*closure);
                    self.capture(*variable, value);
                }
            }
        }
        Ok(())
    }

    /// Gives `variable` a value, and the value's local the variable's name.
    pub fn define(&mut self, variable: VariableId, value: Expr) {
        let name = &self.hir.variables[variable].name;
        let value = if name.is_empty() || value.as_local().is_some() { self.atom(value) } else { self.store(value) };
        if !name.is_empty() {
            self.see(self.hir.variables[variable].span, value.ty);
        }
        self.name(&value, name);
        self.types.call(value.ty, name);
        self.types.call_schema(value.ty, name);
        self.frame.scope.values.insert(variable, value);
    }

    fn name(&mut self, value: &Expr, name: &str) {
        if let Some(local) = value.as_local().filter(|local| self.code.locals[*local].name.is_empty()) {
            self.code.locals[local].name = name.into();
        }
    }

    fn capture(&mut self, variable: VariableId, value: Expr) {
        self.define(variable, value);
        if let Some(cell) = self.frame.scope.cells.get(&variable).cloned() {
            let value = self.widen(self.frame.scope.values[&variable].clone());
            self.eval(Expr::pure(&ops::CELL_WRITE, [cell, value], Ty::UNIT));
        }
    }

    /// Checks that `value` has the kind of the `previous` one. Gives what the variable then holds.
    fn check_lock(&mut self, variable: VariableId, previous: Expr, value: Expr, from: Span, span: Span) -> Expr {
        let hir::Variable { name, span: first, .. } = &self.hir.variables[variable];
        let (locked, kinds) = (self.types.kinds(previous.ty), self.types.kinds(value.ty));
        if locked.only().is_some() && locked.only() == kinds.only() {
            return value;
        }
        let names = [self.type_name(previous.clone()), self.type_name(value.clone())];
        self.eval(Expr::op(&ops::KEEP_KIND, [[Expr::text(name.clone())].as_slice(), &names].concat(), Ty::UNIT, span));
        if (locked - Kinds::HOLDS_CODE).intersects(kinds) {
            return value;
        }
        let (held, given) = (self.a(previous.ty), self.a(value.ty));
        let report = Report::type_error(span, format!("cannot capture {given} in `${name}`, which holds {held}"))
            .related(*first, "locked to its kind here");
        self.must_fail(match locked == Kinds::CLOSURE {
            true => report.fix("to call the closure, add parentheses", span.at_end(), "()"),
            false => report
                .related(from, format!("this is {given}"))
                .help("a variable keeps the kind of its first value; use another name"),
        });
        previous
    }

    pub fn read(&mut self, variable: VariableId, span: Span) -> Expr {
        let hir::Variable { name, definition, .. } = &self.hir.variables[variable];
        if let Some(closure) = definition {
            return self.make_closure(*closure);
        }
        if let Some(lent) = self.lent(variable) {
            return self.copy(&lent, span).value;
        }
        match (self.frame.scope.values.get(&variable).cloned(), self.frame.scope.cells.get(&variable)) {
            (Some(holder), _) if holder.ty == Ty::MAYBE_ANY => self.or_blank(Reached::optional(holder)),
            (Some(value), _) => self.narrowed(value),
            (None, Some(cell)) => Expr::op(&ops::CELL_READ, [cell.clone(), Expr::text(name.clone())], Ty::ANY, span),
            // The `$` of a closure that no dict holds.
            (None, None) if name.is_empty() => Expr::text(""),
            (None, None) => unknown(),
        }
    }

    /// A late-bound variable that is not captured yet is missing, which `??` can mend.
    pub(super) fn read_if_captured(&mut self, variable: VariableId) -> Option<Reached> {
        let cell =
            self.frame.scope.cells.get(&variable).filter(|_| !self.frame.scope.values.contains_key(&variable))?;
        Some(Reached::optional(Expr::pure(&ops::CELL_VALUE, [cell.clone()], Ty::MAYBE_ANY)))
    }

    /// What a closure made here carries for `variable`.
    pub fn carried(&mut self, variable: VariableId) -> Expr {
        match (self.frame.scope.cells.get(&variable), self.frame.scope.values.get(&variable)) {
            (Some(cell), _) => cell.clone(),
            (None, Some(value)) => self.narrowed(value.clone()),
            (None, None) if self.hir.variables[variable].is_late => Expr::pure(&ops::NEW_CELL, [], Ty::CELL),
            (None, None) => unknown(),
        }
    }

    pub(super) fn make_closure(&mut self, id: ClosureId) -> Expr {
        let captures: Vec<Expr> =
            self.hir.closures[id].captures.iter().map(|variable| self.carried(*variable)).collect();
        self.closure_of(id, captures, None)
    }
}
