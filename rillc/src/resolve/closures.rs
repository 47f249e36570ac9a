//! Closure literals: as values, as definitions, and called where they are written.

use rill_runtime::__private::{Field, Shape};
use rill_runtime::Type;

use super::late_binding::{Creation, Made};
use super::{OnBreak, Place, Resolver};
use crate::hir::{
    Closure, ClosureId, Expr, Key, Kind, Notes, Parameter, Pipe, Statement, StepKind, TypeExpr, VariableId,
};
use crate::source::Span;
use crate::syntax::{ast, slips};

/// A closure's parameters and body, and its declared return type.
pub(super) struct Parts {
    pub parameters: Vec<Parameter>,
    pub body: Expr,
    pub returns: Option<Type>,
}

impl Resolver<'_, '_> {
    pub(super) fn closure_value(&mut self, closure: &ast::Closure, name: &str, span: Span) -> Expr {
        let id = self.closure(closure, name, span);
        self.created(Made::Literal(id));
        Expr::new(Kind::Closure(id), span)
    }

    /// Resolves `statement` if it is `|…| … -> $name`, the only capture of that name.
    pub(super) fn definition(&mut self, statement: &ast::Expr) -> Option<VariableId> {
        let ast::Kind::Chain(head, targets) = &slips::without_allowances(statement).kind else { return None };
        let (ast::Kind::Closure(closure), [target]) = (&head.kind, targets.as_slice()) else { return None };
        let (key, None) = target.as_capture().filter(|(key, _)| self.scopes.is_captured_once(&key.name))? else {
            return None;
        };
        let id = self.closure(closure, &key.name, head.span);
        Some(self.define(&key, id))
    }

    pub(super) fn define(&mut self, key: &Key, id: ClosureId) -> VariableId {
        let time = self.tick();
        self.check_not_shadowing(key);
        let (variable, _) = self.mark_captured(key);
        self.program.variables[variable].definition = Some(id);
        self.creations.push(Creation { owner: self.scopes.owner(), time, made: Made::Defined(variable, id) });
        self.out.push(Statement::Define(variable, id));
        variable
    }

    pub(super) fn created(&mut self, made: Made) {
        let time = self.tick();
        self.creations.push(Creation { owner: self.scopes.owner(), time, made });
    }

    fn closure(&mut self, closure: &ast::Closure, name: &str, span: Span) -> ClosureId {
        self.enclosed(name, span, |this| this.parts(closure, usize::MAX))
    }

    /// The closure whose `parts` are resolved with variables of their own.
    pub(super) fn enclosed(&mut self, name: &str, span: Span, parts: impl FnOnce(&mut Self) -> Parts) -> ClosureId {
        let owner = self.new_owner();
        self.scopes.enter_owner(owner);
        let holder = self.temporary(span);
        let place = Place { pipe: Some(Pipe::Holder(holder)), on_break: OnBreak::NoLoop, on_yield: None, ..self.here };
        let Parts { parameters, body, returns } = self.at(place, parts);
        let (free, reads_holder) = self
            .scopes
            .leave_owner()
            .map(|owner| (owner.free.into_iter().collect(), owner.reads_holder))
            .unwrap_or_default();
        let holder = reads_holder.then_some(holder);
        self.program.closures.push(Closure {
            name: name.into(),
            span,
            parameters,
            holder,
            returns,
            body,
            free,
            captures: Vec::new(),
            notes: Notes::None,
            is_judged_by_use: false,
            is_prompt: false,
        })
    }

    /// A closure that is a pipe target or the body of a collection operator.
    pub(super) fn apply(&mut self, closure: &ast::Closure, arguments: Vec<Expr>, span: Span) -> Expr {
        let given = if arguments.len() > 1 { 1 } else { usize::MAX };
        let Parts { parameters, body, .. } =
            self.at(Place { pipe: None, ..self.here }, |this| this.parts(closure, given));
        Expr::new(Kind::Apply { parameters, arguments, body: Box::new(body) }, span)
    }

    /// The parameter at `seeded` is an accumulator, whose default the caller has evaluated.
    fn parts(&mut self, closure: &ast::Closure, seeded: usize) -> Parts {
        self.check_distinct(&closure.parameters, "parameter");
        self.check_grouped(&closure.body, "a closure's body");
        let declared: Vec<(Field, Vec<Expr>)> = closure
            .parameters
            .iter()
            .enumerate()
            .map(|(position, parameter)| self.parameter(parameter, position == seeded))
            .collect();
        let variables =
            self.enter_parameters(&Vec::from_iter(closure.parameters.iter().map(|parameter| parameter.key.clone())));
        let mut parameters: Vec<Parameter> = Vec::new();
        let mut returns: Option<Type> = None;
        let body = self.sequence(closure.body.span, |this| {
            for (((declaration, holes), variable), written) in
                declared.into_iter().zip(variables).zip(&closure.parameters)
            {
                parameters.push(this.checked_parameter(declaration, holes, variable, written));
            }
            let body = this.returnable(closure.body.span, |this| this.child(&closure.body));
            if let Kind::Path { steps, default: None, .. } = &body.kind
                && let Some(StepKind::Assert(ty)) = steps.last().map(|step| &step.kind)
            {
                returns = Some(ty.template.clone());
            }
            body
        });
        self.leave_scope();
        Parts { parameters, body, returns }
    }

    /// A type with a `$Name` in it is known only inside the closure, so the body checks it.
    fn checked_parameter(
        &mut self,
        declaration: Field,
        holes: Vec<Expr>,
        variable: VariableId,
        written: &ast::Parameter,
    ) -> Parameter {
        let Some(span) = written.ty.as_ref().map(|ty| written.key.span.to(ty.span)).filter(|_| !holes.is_empty())
        else {
            return Parameter::new(variable, declaration, false);
        };
        let unchecked = self.temporary(span);
        let ty = TypeExpr { template: declaration.ty.clone(), holes };
        // Without a project, `.^input` is promised to show `any`.
        let (completed, check) = (self.rules.config.and_then(|_| self.completed(&ty)), StepKind::Assert(ty));
        self.out.push(Statement::Let(variable, Expr::new(Kind::Read(unchecked), span).then(check, span)));
        Parameter {
            takes_tuple: false,
            variable: unchecked,
            declaration: Field { ty: Type::new(Shape::Any), ..declaration },
            completed,
        }
    }
}
