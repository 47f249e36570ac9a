//! A string that is compared with a value whose type lists its choices, and is none of them.
//!
//! To inference `"low" | "high"` is just a string. So this walk follows the declared types from
//! where they are stated (an assertion, a parameter, an input, the host) through variables,
//! paths, loops and results. It visits each expression once, and knows nothing where in doubt.

mod known;

use rill_runtime::__private::{Shape, types};
use rill_runtime::{Code, Str, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use self::known::{Knowledge, Known, KnownId, one_of};
use crate::builtins::Meaning;
use crate::diagnostic::{Report, listed, nearest};
use crate::graph::descend;
use crate::hir;
use crate::hir::{
    Arguments, Callee, ClosureId, Expr, Iteration, Kind, ModuleId, Pipe, Program, Statement, Step, StepKind, TypeExpr,
    VariableId,
};
use crate::ir::ty::Kinds;
use crate::source::{Sources, Span};

struct Walk<'a> {
    program: &'a Program,
    sources: &'a Sources,
    knowledge: Knowledge,
    variables: FxHashMap<VariableId, KnownId>,
    modules: FxHashMap<ModuleId, KnownId>,
    closures: FxHashSet<ClosureId>,
    reports: &'a mut Vec<Report>,
}

#[derive(Clone, Copy)]
struct Operand {
    known: KnownId,
    span: Span,
}

pub(super) fn check(program: &Program, sources: &Sources, reports: &mut Vec<Report>) {
    let (variables, modules, closures) = Default::default();
    let mut walk = Walk { program, sources, knowledge: Knowledge::new(), variables, modules, closures, reports };
    for input in &program.inputs {
        let mut known = walk.knowledge.add(Known::Of(input.declaration.ty.clone()));
        if input.slot.is_some() && input.declaration.optional {
            known = walk.knowledge.add(Known::Dict(vec![(hir::OPTIONAL_INPUT.into(), known)]));
        }
        walk.variables.insert(input.variable, known);
    }
    walk.statements(&program.prologue);
    walk.statements(&program.imports);
    program.steps.iter().for_each(|step| walk.statements(&step.statements));
}

impl Walk<'_> {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            let (variable, known) = match statement {
                Statement::Let(variable, value) | Statement::Capture { variable, value, .. } => {
                    (variable, self.expr(value))
                }
                Statement::Define(variable, closure) => (variable, self.closure(*closure)),
                Statement::Declare(_) | Statement::Mark(_) => continue,
            };
            self.variables.insert(*variable, known);
        }
    }

    fn read(&self, variable: VariableId) -> KnownId {
        self.variables.get(&variable).copied().unwrap_or(Knowledge::nothing())
    }

    fn closure(&mut self, id: ClosureId) -> KnownId {
        // The states of a stream make each other.
        if !self.closures.insert(id) {
            return Knowledge::nothing();
        }
        let closure = &self.program.closures[id];
        // It sees whichever capture of a variable is the latest when it is called.
        let changes = |variable: &&VariableId| {
            self.program.variables[**variable].captured.is_some_and(|(first, last)| first != last)
        };
        let hidden: Vec<_> =
            closure.free.iter().filter(changes).filter_map(|id| self.variables.remove_entry(id)).collect();
        let result = self.body(&closure.parameters, &[], &closure.body);
        self.variables.extend(hidden);
        self.knowledge.add(Known::Closure(result))
    }

    fn body(&mut self, parameters: &[hir::Parameter], arguments: &[KnownId], body: &Expr) -> KnownId {
        for (position, parameter) in parameters.iter().enumerate() {
            let known = match (parameter.declaration.ty.shape(), arguments.get(position)) {
                (Shape::Any, Some(argument)) if arguments.len() == parameters.len() => *argument,
                _ => self.knowledge.add(Known::Of(parameter.declaration.ty.clone())),
            };
            self.variables.insert(parameter.variable, known);
        }
        self.expr(body)
    }

    fn operand(&mut self, expr: &Expr) -> Operand {
        Operand { known: self.expr(expr), span: expr.span }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<KnownId> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr) -> KnownId {
        descend(|| self.expr_here(expr))
    }

    fn expr_here(&mut self, expr: &Expr) -> KnownId {
        let known = match &expr.kind {
            Kind::Constant(value) => return self.knowledge.constant(value),
            Kind::Read(variable) => return self.read(*variable),
            Kind::Closure(closure) => return self.closure(*closure),
            Kind::Function(callee) => Known::Function(*callee),
            Kind::Type(ty) => self.type_of(ty).map_or(Known::Nothing, Known::Type),
            Kind::Dict(entries) => {
                Known::Dict(entries.iter().map(|(key, value)| (key.name.clone(), self.expr(value))).collect())
            }
            Kind::Module(module) => return self.module(*module),
            Kind::Sequence(statements, result) => {
                self.statements(statements);
                return self.expr(result);
            }
            Kind::Path { subject, steps, default } => return self.path(subject, steps, default.as_deref()),
            Kind::Call(callee, arguments) if expr.as_equality().is_none() => return self.call(*callee, arguments),
            Kind::Apply { parameters, arguments, body } => {
                let arguments = self.exprs(arguments);
                return self.body(parameters, &arguments, body);
            }
            _ if let Some(([left, right], is_negated)) = expr.as_equality() => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.compare(left, right, is_negated);
                Known::Nothing
            }
            Kind::If { condition, then, otherwise } => {
                let [_, then, otherwise] = [condition, then, otherwise].map(|part| self.expr(part));
                return self.knowledge.join(then, otherwise);
            }
            Kind::Loop(repeated) => {
                let start = self.exprs([&repeated.start, &repeated.limit])[0];
                let source = match repeated.condition.kind {
                    Kind::Read(variable) if variable == repeated.pipe => start,
                    _ => self.expr(&repeated.condition),
                };
                let item = if repeated.tests_first { self.knowledge.item(source) } else { Knowledge::nothing() };
                self.variables.insert(repeated.pipe, item);
                self.expr(&repeated.body);
                Known::Nothing
            }
            Kind::Iterate(iterate) => {
                let source = self.expr(&iterate.source);
                self.exprs(iterate.accumulator.iter().map(|(_, start)| start));
                let item = self.knowledge.item(source);
                self.variables.insert(iterate.item, item);
                let result = self.expr(&iterate.body);
                match iterate.iteration {
                    Iteration::Filter => Known::List(item),
                    Iteration::Map => Known::List(result),
                    // A `break` can give anything.
                    Iteration::Each | Iteration::Fold => Known::Nothing,
                }
            }
            Kind::Items(list, _) | Kind::Slice(list, _) => {
                let list = self.expr(list);
                self.exprs(expr.children().into_iter().skip(1));
                Known::List(self.knowledge.item(list))
            }
            Kind::Item(list, _) => {
                let list = self.expr(list);
                return self.knowledge.item(list);
            }
            Kind::Field(dict, name) => {
                let dict = self.expr(dict);
                return self.knowledge.field(dict, name);
            }
            kind => {
                self.exprs(expr.children());
                if matches!(kind, Kind::Exit(..) | Kind::Finish(_) | Kind::Stop(_)) {
                    Known::Never
                } else {
                    Known::Nothing
                }
            }
        };
        self.knowledge.add(known)
    }

    fn module(&mut self, module: ModuleId) -> KnownId {
        if let Some(known) = self.modules.get(&module) {
            return *known;
        }
        self.modules.insert(module, Knowledge::nothing());
        let known = self.expr(&self.program.modules[module].body);
        self.modules.insert(module, known);
        known
    }

    fn type_of(&mut self, written: &TypeExpr) -> Option<Type> {
        let holes = self.exprs(&written.holes);
        let named =
            |hole: KnownId| if let Known::Type(ty) = self.knowledge.get(hole) { Some(ty.clone()) } else { None };
        let holes: Vec<Type> = holes.into_iter().map(named).collect::<Option<_>>()?;
        types::complete(&written.template, &holes).ok()
    }

    fn path(&mut self, subject: &Expr, steps: &[Step], default: Option<&Expr>) -> KnownId {
        let mut reached = self.operand(subject);
        for step in steps {
            let span = if step.span.start < reached.span.start { step.span } else { reached.span.to(step.span) };
            reached = Operand { known: self.step(reached, step), span };
        }
        let Some(default) = default else { return reached.known };
        let default = self.expr(default);
        self.knowledge.join(reached.known, default)
    }

    fn step(&mut self, subject: Operand, step: &Step) -> KnownId {
        let is_list = self.knowledge.item(subject.known) != Knowledge::nothing();
        match &step.kind {
            StepKind::Member { name, .. } if is_list && matches!(name.as_str(), "head" | "tail") => {
                self.knowledge.item(subject.known)
            }
            StepKind::Member { name, .. } => self.knowledge.field(subject.known, name),
            StepKind::Index(key) => match (self.expr(key), key.as_constant().and_then(|key| key.as_str())) {
                (_, Some(name)) => self.knowledge.field(subject.known, name),
                (_, None) => self.knowledge.entry(subject.known),
            },
            StepKind::Assert(ty) => {
                let known = self.type_of(ty).map_or(Known::Nothing, Known::Of);
                self.knowledge.add(known)
            }
            StepKind::Call(arguments) => self.call_value(subject.known, arguments),
            StepKind::Method(name, arguments) => match (name.name.as_str(), &arguments.given[..]) {
                (method @ ("eq" | "ne"), [other]) => {
                    let other = self.operand(other);
                    self.compare(subject, other, method == "ne");
                    Knowledge::nothing()
                }
                (method @ ("contains" | "at"), [argument]) if is_list => {
                    let (item, argument) = (self.knowledge.item(subject.known), self.operand(argument));
                    if method == "at" {
                        return item;
                    }
                    self.compare(Operand { known: item, ..subject }, argument, false);
                    Knowledge::nothing()
                }
                (name, _) => {
                    let callee = self.knowledge.field(subject.known, name);
                    self.call_value(callee, arguments)
                }
            },
            _ => {
                self.exprs(step.operands());
                Knowledge::nothing()
            }
        }
    }

    fn call_value(&mut self, callee: KnownId, arguments: &Arguments) -> KnownId {
        let result = match *self.knowledge.get(callee) {
            Known::Function(function) => return self.call(function, arguments),
            Known::Closure(result) => result,
            _ => Knowledge::nothing(),
        };
        self.exprs(&arguments.given);
        result
    }

    fn call(&mut self, callee: Callee, arguments: &Arguments) -> KnownId {
        let mut given = self.exprs(&arguments.given);
        let place = callee.place_for_pipe(given.len(), &self.program.interface).filter(|_| arguments.offers_pipe);
        if let Some((place, Pipe::Value(pipe) | Pipe::Holder(pipe))) = place.zip(arguments.pipe) {
            given.insert(place.min(given.len()), self.read(pipe));
        }
        let builtin = match callee {
            Callee::Builtin(id) | Callee::Mounted(id, _) => id.row(),
            Callee::Host(index) => {
                let function = &self.program.interface.functions[index];
                let known =
                    if function.is_source { Known::Nothing } else { Known::Of(function.script_result().schema()) };
                return self.knowledge.add(known);
            }
        };
        let known = match (&builtin.meaning, &given[..]) {
            (Meaning::Log | Meaning::Identity, [value]) => return *value,
            (Meaning::Unwrap, [outcome]) => return self.knowledge.field(*outcome, "value"),
            (Meaning::Validate, [_, ty]) if let Known::Type(ty) = self.knowledge.get(*ty) => Known::Of(ty.clone()),
            (Meaning::ParseAs, [_, ty]) if let Known::Type(ty) = self.knowledge.get(*ty) => {
                let value = self.knowledge.add(Known::Of(ty.clone()));
                Known::Dict(vec![("value".into(), value)])
            }
            (Meaning::TypeName, _) => one_of(Kinds::all().each().map(|kind| kind.name().into())),
            (_, [list, ..]) if matches!(builtin.name, "sort" | "sort_by" | "unique" | "reverse") => {
                Known::List(self.knowledge.item(*list))
            }
            _ if matches!(builtin.name, "error" | "stop") => Known::Never,
            _ => Known::Nothing,
        };
        self.knowledge.add(known)
    }

    /// `always` is what the comparison gives for values that differ.
    fn compare(&mut self, left: Operand, right: Operand, always: bool) {
        const MOST_SHOWN: usize = 8;
        let is_text = |operand: Operand| matches!(self.knowledge.get(operand.known), Known::Text(_));
        let (typed, other) = if is_text(left) { (right, left) } else { (left, right) };
        let Some((choices, others)) = self.knowledge.strings(typed.known).zip(self.knowledge.strings(other.known))
        else {
            return;
        };
        // Whatever is missing reads as "".
        if is_text(typed) || others.iter().any(|text| text.is_empty() || choices.contains(text)) {
            return;
        }
        let shown = |texts: &[Str]| {
            let mut quoted: Vec<String> = texts.iter().take(MOST_SHOWN).map(|text| format!("{text:?}")).collect();
            quoted.extend((texts.len() > MOST_SHOWN).then(|| format!("one of {} more", texts.len() - MOST_SHOWN)));
            listed(&quoted, "or")
        };
        let report =
            Report::slip(Code::ImpossibleComparison, other.span, format!("this comparison is always {always}"))
                .label(format!("the other side is never {}", shown(&others)))
                .related(typed.span, format!("this is {}", shown(&choices)));
        let is_literal = is_text(other) && self.sources.text(other.span).starts_with('"');
        let meant = nearest(&others[0], choices.iter().map(Str::as_str)).filter(|_| is_literal);
        self.reports.push(match meant.filter(|meant| !meant.contains(['{', '}'])) {
            Some(meant) => report.fix(format!("did you mean {meant:?}?"), other.span, format!("{meant:?}")),
            None => report.help(format!("compare it with {}", shown(&choices))),
        });
    }
}
