//! Closure literals: as values, and called where they are written.

use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Str, Type};

use super::strict;
use super::types::BoundType;
use crate::diagnostic::Report;
use crate::hir::{ClosureId, Expr, Kind, Notes, Parameter, Pipe, Statement, StepKind, Strict, VariableId};
use crate::resolve::closures::Parts;
use crate::resolve::late_binding::Made;
use crate::resolve::{Place, Resolver};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Annotation, Form, Key, TypeKind};

/// The names of the parameters that are declared by their types alone.
const UNNAMED: [&str; 2] = ["$", "@"];

/// `|…| body`, or a block, which takes its argument as `$`.
pub(super) struct Literal<'a> {
    parameters: Option<&'a [ast::Parameter]>,
    body: &'a ast::Expr,
    returns: Option<&'a ast::Type>,
    pub span: Span,
}

/// What is settled where a closure is made.
struct Head {
    /// With the variables that the holes of its type are in.
    parameters: Vec<(Key, Field, Vec<VariableId>)>,
    returns: Option<BoundType>,
    /// The types of the chunks and of the result, if it makes a stream.
    stream: Option<[BoundType; 2]>,
}

impl<'a> Literal<'a> {
    pub fn of(expr: &'a ast::Expr) -> Option<Self> {
        let span = expr.span;
        match &expr.kind {
            ast::Kind::Block(_) => Some(Literal { parameters: None, body: expr, returns: None, span }),
            ast::Kind::Second(form) if let Form::Closure { parameters, body } = &**form => {
                let (body, returns) = match &body.kind {
                    ast::Kind::Path(Some(inner), steps)
                        if let [ast::Step { kind: ast::StepKind::Assert(ty), .. }] = &steps[..] =>
                    {
                        (&**inner, Some(ty))
                    }
                    _ => (body, None),
                };
                Some(Literal { parameters: Some(parameters), body, returns, span })
            }
            _ => None,
        }
    }

    pub fn written_parameters(&self) -> &'a [ast::Parameter] {
        self.parameters.unwrap_or_default()
    }
}

/// The name of the parameter at a `position`, and its type.
pub(super) fn name_and_type(parameter: &ast::Parameter, position: usize) -> (Str, Option<&ast::Type>) {
    match parameter.ty.as_ref() {
        ty if !parameter.key.name.is_empty() => (parameter.key.name.clone(), ty),
        Some(ast::Type { kind: TypeKind::Name(name), .. }) if !is_type_keyword(name) => (name.clone(), None),
        ty => (Str::from_static(UNNAMED[position.min(1)]), ty),
    }
}

fn is_type_keyword(name: &str) -> bool {
    name != "integer" && Type::named_later(name).is_some()
}

fn is_unnamed(name: &Str) -> bool {
    UNNAMED.contains(&name.as_str())
}

impl Resolver<'_, '_> {
    /// The closure that `expr` is a literal of, or else its value.
    pub(super) fn literal_closure(&mut self, expr: &ast::Expr, name: &str) -> Expr {
        match Literal::of(expr) {
            Some(literal) => self.annotated_closure(&literal, name, &[]),
            None => self.child(expr),
        }
    }

    pub(super) fn annotated_closure(&mut self, literal: &Literal<'_>, name: &str, annotations: &[Annotation]) -> Expr {
        self.sequence(literal.span, |this| {
            let id = this.stored_closure(literal, name, annotations);
            this.created(Made::Literal(id));
            Expr::new(Kind::Closure(id), literal.span)
        })
    }

    pub(super) fn stored_closure(
        &mut self,
        literal: &Literal<'_>,
        name: &str,
        annotations: &[Annotation],
    ) -> ClosureId {
        let notes = self.notes(annotations, literal);
        let head = self.head(literal);
        let id = self.enclosed(name, literal.span, |this| {
            if let Notes::Carried(variable) = notes {
                this.mention(variable);
            }
            // Where no loop around it has a `$@`, a body that reads one takes it as a second argument.
            let implied =
                (this.here.accumulator.is_none() && head.parameters.len() == 1).then(|| this.temporary(literal.span));
            this.here.accumulator = this.here.accumulator.or(implied);
            let mut parts = this.own_parts(literal, head);
            if let Some(variable) = implied.filter(|own| this.second.read_accumulators.contains(own)) {
                parts.parameters.push(Parameter::new(variable, Field::new(UNNAMED[1], Type::new(Shape::Any)), true));
            }
            parts
        });
        let closure = &mut self.program.closures[id];
        (closure.notes, closure.is_judged_by_use) = (notes, true);
        id
    }

    /// A closure that is called where it is written, with `$` and any `$@` as its `arguments`.
    pub(super) fn applied(&mut self, literal: &Literal<'_>, mut arguments: Vec<Expr>) -> Expr {
        let (span, count) = (literal.span, literal.written_parameters().len());
        if literal.returns.is_some_and(super::types::is_stream) {
            return strict(self.annotated_closure(literal, "", &[]), Strict::Offer(arguments.into_iter().next()), span);
        }
        self.sequence(span, |this| {
            if literal.parameters.is_none() {
                return this.returnable(span, |this| this.in_place(literal.body));
            }
            let head = this.head(literal);
            arguments.truncate(count);
            let pipe = this.here.pipe.filter(|_| count == 0);
            let Parts { parameters, body, .. } =
                this.at(Place { pipe, ..this.here }, |this| this.own_parts(literal, head));
            Expr::new(Kind::Apply { parameters, arguments, body: Box::new(body) }, span)
        })
    }

    fn head(&mut self, literal: &Literal<'_>) -> Head {
        let mut parameters: Vec<(Key, Field, Vec<VariableId>)> = Vec::new();
        if literal.parameters.is_none() {
            parameters.push((
                Key { name: UNNAMED[0].into(), span: literal.span },
                Field::new(UNNAMED[0], Type::new(Shape::Any)),
                Vec::new(),
            ));
        }
        for (position, written) in literal.written_parameters().iter().enumerate() {
            let (name, ty) = name_and_type(written, position);
            let key = Key { name: name.clone(), span: written.key.span };
            self.check_parameter(&key, parameters.iter().map(|(earlier, ..)| earlier));
            let (template, holes) = ty.map(|ty| self.bound_type(ty, true)).map(|own| (own.template, own.holes)).unzip();
            parameters.push((
                key,
                Field { name, ..self.field_of(written, template, false) },
                holes.unwrap_or_default(),
            ));
        }
        let stream = literal.returns.and_then(|ty| self.stream_types(ty));
        Head { parameters, returns: literal.returns.map(|ty| self.bound_type(ty, false)), stream }
    }

    fn check_parameter<'k>(&mut self, Key { name, span }: &Key, mut earlier: impl Iterator<Item = &'k Key> + Clone) {
        let report = if is_type_keyword(name) {
            Report::syntax(*span, format!("`{name}` is a type, and cannot be a parameter's name"))
                .help(format!("`|{name}|` alone takes a {name} as `$`"))
        } else if let Some(other) = earlier.clone().next().filter(|first| is_unnamed(&first.name) != is_unnamed(name)) {
            let typed = if is_unnamed(name) { *span } else { other.span };
            Report::syntax(typed, "this is a type, and cannot be a parameter's name")
                .help("either all parameters have names, or they are one or two types")
        } else if let Some(same) = earlier.find(|own| own.name == *name) {
            Report::syntax(*span, format!("the parameter `{name}` is declared twice"))
                .related(same.span, "first declared here")
        } else {
            return;
        };
        self.report(report);
    }

    fn own_parts(&mut self, literal: &Literal<'_>, Head { parameters: declared, returns, stream }: Head) -> Parts {
        let keys: Vec<Key> =
            declared.iter().map(|(key, ..)| key.clone()).filter(|key| !is_unnamed(&key.name)).collect();
        let (mut named, span) = (self.enter_parameters(&keys).into_iter(), literal.body.span);
        let mut parameters: Vec<Parameter> = Vec::new();
        let body = self.sequence(span, |this| {
            for (key, declaration, holes) in declared {
                let variable =
                    named.next().filter(|_| !is_unnamed(&key.name)).unwrap_or_else(|| this.temporary(key.span));
                match UNNAMED.iter().position(|own| key.name == *own) {
                    Some(0) => this.here.pipe = Some(Pipe::Value(variable)),
                    Some(_) => this.here.accumulator = Some(variable),
                    None => {}
                }
                parameters.push(this.conforming_parameter(variable, declaration, holes, key.span));
            }
            match (stream, &returns) {
                (Some(types), _) => this.generator(literal.body, types, literal.span),
                (None, returns) => {
                    let body = this.returnable(span, |this| this.in_place(literal.body));
                    let asserted = returns.iter().zip(literal.returns);
                    asserted.fold(body, |body, (ty, written)| {
                        body.then(StepKind::Assert(this.type_at(ty, span)), written.span)
                    })
                }
            }
        });
        self.leave_scope();
        Parts { parameters, body, returns: returns.map(|own| own.template) }
    }

    /// A type with `holes` is known only inside the closure, so the body checks it.
    fn conforming_parameter(
        &mut self,
        variable: VariableId,
        declaration: Field,
        holes: Vec<VariableId>,
        span: Span,
    ) -> Parameter {
        if holes.is_empty() {
            return Parameter::new(variable, declaration, true);
        }
        let (unchecked, ty) =
            (self.temporary(span), self.type_at(&BoundType { template: declaration.ty.clone(), holes }, span));
        let completed = self.completed(&ty);
        let check = StepKind::Conform(ty, format!("parameter `{}`", declaration.name).into());
        self.out.push(Statement::Let(variable, Expr::read(unchecked, span).then(check, span)));
        Parameter {
            takes_tuple: true,
            variable: unchecked,
            declaration: Field { ty: Type::new(Shape::Any), ..declaration },
            completed,
        }
    }
}
