//! What each state of a stream carries: the variables that it, or a state after it, reads before it gives them a value.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::graph::descend;
use crate::hir::{Arguments, ClosureId, Expr, Kind, Pipe, Program, Statement, StepKind, Strict, VariableId};

struct Walk<'a> {
    program: &'a Program,
    defined: FxHashSet<VariableId>,
    free: BTreeSet<VariableId>,
}

pub(super) fn settle(program: &mut Program, states: &[ClosureId]) {
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &state in states {
            let closure = &program.closures[state];
            let mut walk = Walk {
                program,
                defined: closure.parameters.iter().map(|own| own.variable).collect(),
                free: BTreeSet::new(),
            };
            walk.expr(&closure.body);
            let free = Vec::from_iter(walk.free);
            let closure = &mut program.closures[state];
            has_grown |= free != closure.captures;
            (closure.free, closure.captures) = (free.clone(), free);
        }
    }
}

impl Walk<'_> {
    fn read(&mut self, variable: VariableId) {
        match self.program.variables[variable].definition {
            Some(closure) => self.make(closure),
            None => self.free.extend((!self.defined.contains(&variable)).then_some(variable)),
        }
    }

    fn make(&mut self, closure: ClosureId) {
        self.free.extend(self.program.closures[closure].captures.iter().filter(|own| !self.defined.contains(own)));
    }

    fn pipe(&mut self, arguments: &Arguments) {
        arguments.pipe.into_iter().for_each(|(Pipe::Value(variable) | Pipe::Holder(variable))| self.read(variable));
    }

    fn statement(&mut self, statement: &Statement) {
        statement.value().into_iter().for_each(|value| self.expr(value));
        let (variable, is_first) = match statement {
            Statement::Mark(_) => return,
            Statement::Declare(all) => {
                return self.defined.extend(all.iter().filter(|own| self.program.variables[**own].is_late));
            }
            Statement::Let(variable, _) => (*variable, true),
            Statement::Capture { variable, is_first, .. } => (*variable, *is_first),
            Statement::Define(variable, closure) => {
                self.make(*closure);
                (*variable, true)
            }
        };
        // A capture writes to the variable's cell, or checks the kind of the value before.
        if !is_first || self.program.variables[variable].is_late {
            self.read(variable);
        }
        self.defined.insert(variable);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Sequence(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                return descend(|| self.expr(result));
            }
            Kind::Read(variable) | Kind::Holder(variable) => self.read(*variable),
            Kind::Closure(closure) => self.make(*closure),
            Kind::Call(_, arguments) => self.pipe(arguments),
            Kind::Path { steps, .. } => steps.iter().for_each(|step| {
                if let StepKind::Strict(
                    Strict::Invoke(arguments, _) | Strict::Property { arguments: Some(arguments), .. },
                ) = &step.kind
                {
                    self.pipe(arguments);
                }
            }),
            Kind::Guard(guard) => guard.attempts.into_iter().for_each(|attempts| self.read(attempts)),
            Kind::Within(within) => {
                [within.started, within.length].into_iter().for_each(|variable| self.read(variable))
            }
            Kind::Apply { parameters, .. } => self.defined.extend(parameters.iter().map(|own| own.variable)),
            Kind::Loop(repeated) => _ = self.defined.insert(repeated.pipe),
            Kind::Iterate(iterate) => {
                self.defined.extend(iterate.accumulator.iter().map(|own| own.0).chain([iterate.item]))
            }
            _ => {}
        }
        descend(|| expr.children().into_iter().for_each(|child| self.expr(child)));
    }
}
