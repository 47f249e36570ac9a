//! The top level of the script and of its modules: inputs, steps and the result.

use indexmap::IndexSet;
use rill_runtime::Value;
use rustc_hash::FxHashMap;

use super::host_calls::is_inspected;
use crate::hir;
use crate::hir::VariableId;
use crate::host::{HostType, Slot};
use crate::infer::calls::Standing;
use crate::infer::values::{Operand, Reached};
use crate::infer::{Diverged, Flow, Frame, Inference};
use crate::ir::ty::{Kinds, Member, Origin, Record, Repr, Ty};
use crate::ir::{Expr, Function, FunctionId, Kind, LocalId, Site, Statement, ops};
use crate::source::Span;

const OUTPUT: &str = "the script's output";

/// For each step, the earlier definitions that copy a variable which it captures. What has been
/// shown of those is then out of date.
pub fn outdated_definitions(hir: &hir::Program) -> Vec<Vec<VariableId>> {
    let mut copiers: FxHashMap<VariableId, Vec<VariableId>> = FxHashMap::default();
    let of_step = |step: &hir::TopLevel| {
        let outdated: IndexSet<VariableId> =
            step.captures.iter().filter_map(|variable| copiers.get(variable)).flatten().copied().collect();
        for &named in &step.captures {
            let carried = hir.variables[named].definition.iter().flat_map(|closure| &hir.closures[*closure].captures);
            for &copied in carried.filter(|variable| !hir.variables[**variable].is_late) {
                copiers.entry(copied).or_default().push(named);
            }
        }
        Vec::from_iter(outdated)
    };
    hir.steps.iter().map(of_step).collect()
}

impl Inference<'_> {
    pub fn main(&mut self) -> FunctionId {
        let mut parameters: Vec<LocalId> = Vec::new();
        let (mut statements, mut result) = self.enclose(|this| {
            parameters = this.hir.inputs.iter().map(|input| this.input(input)).collect();
            this.steps()
        });
        // A stepper needs a last segment that only gives the result, even if none is reached.
        if let (Err(Diverged(last)), true) = (&mut result, self.mode.is_stepped()) {
            statements.extend([Statement::Eval(std::mem::take(last)), Statement::Boundary]);
        }
        let (Ok(result) | Err(Diverged(result))) = result;
        let mut main = Function::new("script".to_owned(), Span::NOWHERE, parameters, Expr::block(statements, result));
        (main.stops, main.notes) = (self.frame.stops, self.frame.findings.notes());
        main.result = self.boundary.output.map_or(main.result, |output| self.outgoing_type(output));
        self.code.functions.push(main)
    }

    pub fn input(&mut self, input: &hir::Input) -> LocalId {
        let ty = match &input.slot {
            Some(slot) => self.incoming_type(&slot.input_type()),
            None => self.input_type(&input.declaration.ty),
        };
        let (local, value) = self.local(input.declaration.name.clone(), ty);
        let value = match &input.slot {
            Some(slot) => self.host_input(value, slot),
            None => value,
        };
        let value = if value.ty == Ty::EXACT { self.number_input(value, input) } else { value };
        self.define(input.variable, value);
        local
    }

    /// Loops on floats are faster, so an input that the check has seen in arithmetic is one from the start.
    fn number_input(&mut self, value: Expr, input: &hir::Input) -> Expr {
        let position = self.hir.inputs.iter().position(|own| own.variable == input.variable);
        let bit = position.and_then(|position| 1_u32.checked_shl(position as u32)).unwrap_or(0);
        if self.mode.floats & bit == 0 {
            return Expr { ty: self.types.intern(Repr::Exact(bit)), ..value };
        }
        let subject = Expr::text(format!("`${}`", input.declaration.name));
        Expr::op(&ops::COMPUTABLE, [value, subject], Ty::NUMBER, Span::NOWHERE)
    }

    fn host_input(&mut self, mut value: Expr, slot: &Slot) -> Expr {
        if slot.is_projected {
            return value;
        }
        if slot.default.is_some() {
            value = match slot.ty.contains(&HostType::has_cases) {
                true => self.or_default_input(value, slot),
                false => self.marshal_slot(Reached::optional(value), slot, "", Span::NOWHERE),
            };
        }
        let visible = self.visible_type(&slot.ty);
        let value = self.convert(value, visible);
        if !slot.ty.is_optional() {
            return value;
        }
        let field = Member {
            name: hir::OPTIONAL_INPUT.into(),
            ty: self.types.item(visible),
            is_optional: true,
            is_null: false,
        };
        let wrapper = self.types.record(Record { fields: vec![field], rest: None, origin: Origin::Literal });
        self.structure(wrapper, vec![value])
    }

    /// A default of a type with cases is checked into what the script sees, which is not what goes to the host.
    fn or_default_input(&mut self, given: Expr, slot: &Slot) -> Expr {
        let visible = self.visible_type(&slot.ty);
        let given =
            self.split(given, |this, own| Ok(Reached::present(this.convert(own, visible))), |this| Ok(this.missing()));
        self.or_else(given, |this| {
            let value = this.constant(slot.default.as_ref().unwrap_or(&Value::default()));
            Ok(this.checked_crossing(Operand { value, span: Span::NOWHERE }, &slot.ty, "", visible))
        })
    }

    fn steps(&mut self) -> Flow<Expr> {
        self.statements(&self.hir.prologue)?;
        self.begin()?;
        for (index, outdated) in outdated_definitions(self.hir).iter().enumerate() {
            self.top_level_step(index, outdated)?;
            self.frame.write(self.mode.is_stepped().then_some(Statement::Boundary));
        }
        self.result()
    }

    /// What comes between the inputs and the first statement.
    pub fn begin(&mut self) -> Flow<()> {
        self.statements(&self.hir.imports)?;
        if let Some(pipe) = self.hir.pipe.filter(|_| self.mode.is_stepped()) {
            self.inspect(|this| {
                let value = this.shown_variable(pipe);
                this.eval(Expr::pure(&ops::SHOW_PIPE, [value], Ty::UNIT));
            });
        }
        Ok(())
    }

    /// `outdated` is the step's part of [`outdated_definitions`].
    pub fn top_level_step(&mut self, index: usize, outdated: &[VariableId]) -> Flow<()> {
        let (step, total) = (&self.hir.steps[index], self.hir.steps.len());
        if self.mode.is_stepped() {
            self.eval(Expr::op(
                &ops::START_STEP,
                [index, total].map(|count| Expr::number(count as f64)),
                Ty::UNIT,
                step.span,
            ));
        }
        self.statements(&step.statements)?;
        if self.mode.is_stepped() {
            self.inspect(|this| this.show_step(step, outdated));
        }
        Ok(())
    }

    pub fn result(&mut self) -> Flow<Expr> {
        let result = self.operand(&self.hir.result)?;
        if !self.mode.is_embedded() && self.hir.project.is_some() {
            self.check_printable(&result);
        }
        Ok(match self.boundary.output {
            Some(output) => self.marshal(result, output, OUTPUT),
            None => result.value,
        })
    }

    /// Runs what `show` adds only if something is looking.
    pub fn inspect(&mut self, show: impl FnOnce(&mut Self)) {
        let shown = self.block(|this| {
            show(this);
            Ok(Expr::unit())
        });
        self.eval(Expr::new(Kind::If(Box::new([is_inspected(), shown, Expr::unit()])), Ty::UNIT));
    }

    fn shown_variable(&mut self, variable: VariableId) -> Expr {
        let value = self.read(variable, Span::NOWHERE);
        self.widen(value)
    }

    pub fn show_variable(&mut self, variable: VariableId, is_new: bool) {
        let name = Expr::text(self.hir.variables[variable].name.clone());
        let operands = [name, self.shown_variable(variable), Expr::bool(is_new)];
        self.eval(Expr::pure(&ops::SHOW_VARIABLE, operands, Ty::UNIT));
    }

    fn show_step(&mut self, step: &hir::TopLevel, outdated: &[VariableId]) {
        step.captures.iter().for_each(|variable| self.show_variable(*variable, true));
        outdated.iter().for_each(|definition| self.show_variable(*definition, false));
        let value = self.shown_variable(step.value);
        self.eval(Expr::op(&ops::END_STEP, [value], Ty::UNIT, step.span));
    }

    pub fn stop(&mut self, value: Operand, span: Span) -> Expr {
        self.frame.stops = self.types.join(self.frame.stops, value.value.ty);
        if let Some(output) = &self.hir.interface.output {
            self.arm(|this| Ok(Reached::present(this.marshal(value.clone(), output, OUTPUT))));
        }
        Expr::op(&ops::STOP, [self.widen(value.value)], Ty::NEVER, span)
    }

    /// Brings the value that a script stops with to the type of its `output`.
    pub fn on_stop(&mut self, output: &HostType) -> FunctionId {
        let (parameter, value) = self.local("value".into(), Ty::ANY);
        let marshal = |this: &mut Self| Ok(this.marshal(Operand { value, span: Span::NOWHERE }, output, OUTPUT));
        let (body, _) = self.in_frame(Frame::new(Standing::FOR_ONE_USE), |this| this.block(marshal));
        self.code.functions.push(Function::new("stopped_with".to_owned(), Span::NOWHERE, vec![parameter], body))
    }

    /// The `result` of a project, whose chunks are printed as they come if it is a stream.
    fn shown_result(&mut self, result: Expr) -> Flow<Expr> {
        let (result, span) = (self.store(result), self.hir.result.span);
        let is_stream = self.store(Expr::pure(&ops::IS_ANY_STREAM, [result.clone()], Ty::BOOL));
        let shown = self.choose(is_stream, |this, is_stream| {
            if !is_stream {
                return Ok(Reached::present(result.clone()));
            }
            let reader = this.store(Expr::op(&ops::OPEN_RESULT, [result.clone()], Ty::ANY, span));
            let last = this.pull(reader, span);
            Ok(Reached::present(this.or_blank(last)))
        });
        Ok(shown?.value)
    }

    /// `main`, taking and giving `Value`s, for an executable.
    pub fn on_values(&mut self, main: FunctionId) -> FunctionId {
        let mut parameters: Vec<LocalId> = Vec::new();
        let mut arguments: Vec<Expr> = Vec::new();
        for input in self.code.functions[main].parameters.clone() {
            let (local, value) = self.local(self.code.locals[input].name.clone(), Ty::ANY);
            parameters.push(local);
            arguments.push(self.convert(value, self.code.locals[input].ty));
        }
        let result = Expr::new(Kind::Call(main, arguments, Site::NOWHERE), self.code.functions[main].result);
        let is_shown = self.hir.project.is_some()
            && self.hir.makes_streams
            && self.types.kinds(result.ty).contains(Kinds::CLOSURE);
        let mut body = self.convert(result, Ty::ANY);
        if is_shown {
            (body, _) =
                self.in_frame(Frame::new(Standing::FOR_ONE_USE), |this| this.block(|this| this.shown_result(body)));
        }
        self.code.functions.push(Function {
            result: Ty::ANY,
            ..Function::new("script_on_values".to_owned(), Span::NOWHERE, parameters, body)
        })
    }
}
