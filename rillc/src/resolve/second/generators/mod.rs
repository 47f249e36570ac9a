//! Closures that `yield`.
//!
//! The body of one is resolved like any other. Once all is resolved it is [`cut`] at each `yield` into closures, one for
//! each state that the stream can wait in. So the later stages need not know of a function that stops halfway.

mod captures;
mod cut;

use rill_runtime::__private::{Field, Shape};
use rill_runtime::Type;

use crate::diagnostic::Report;
use crate::hir::{Closure, ClosureId, Expr, Kind, Notes, Parameter, Pipe, StepKind, TypeExpr, VariableId};
use crate::resolve::Resolver;
use crate::resolve::second::types::BoundType;
use crate::resolve::second::{intrinsic, valid};
use crate::source::Span;
use crate::syntax::ast;

fn asserted(value: Expr, ty: TypeExpr) -> Expr {
    let span = value.span;
    if *ty.template.shape() == Shape::Any { value } else { value.then(StepKind::Assert(ty), span) }
}

impl Resolver<'_, '_> {
    /// The stream that a `body` makes, with the types of its chunks and its result.
    pub(super) fn generator(&mut self, body: &ast::Expr, [chunk, result]: [BoundType; 2], span: Span) -> Expr {
        let types = [&chunk, &result].map(|ty| Expr::new(Kind::Type(self.type_at(ty, span)), span));
        self.here.on_yield = Some(self.second.chunk_types.len());
        self.second.chunk_types.push(chunk);
        let is_used =
            *result.template.shape() != Shape::Any || self.here.pipe.is_some_and(|pipe| matches!(pipe, Pipe::Value(_)));
        let body = self.returnable(body.span, |this| this.body(body, is_used));
        let (body, unused) = (asserted(body, self.type_at(&result, span)), self.temporary(span));
        let first = self.new_state(unused, span);
        self.program.closures[first].body = body;
        self.second.generators.push(first);
        self.program.makes_streams = true;
        let [chunk, result] = types;
        intrinsic("a stream", [Expr::new(Kind::Closure(first), span), chunk, result], span)
    }

    pub(super) fn yield_here(&mut self, span: Span) -> Expr {
        let Some(stream) = self.here.on_yield else {
            let report = Report::syntax(span, "`yield` outside a closure that makes a stream");
            return self
                .invalid(report.help("such a closure says so after its body: `|| { 1 -> yield }:stream(number)`"));
        };
        let (chunk, ty) = (self.pipe(span), self.second.chunk_types[stream].clone());
        intrinsic("yield", [asserted(valid(chunk), self.type_at(&ty, span))], span)
    }

    /// A closure of one `parameter`, whose body is yet to come.
    fn new_state(&mut self, parameter: VariableId, span: Span) -> ClosureId {
        self.program.closures.push(Closure {
            name: "stream".into(),
            span,
            parameters: vec![Parameter::new(parameter, Field::new("$", Type::new(Shape::Any)), true)],
            holder: None,
            returns: None,
            body: Expr::default(),
            free: Vec::new(),
            captures: Vec::new(),
            notes: Notes::None,
            is_prompt: false,
            is_judged_by_use: false,
        })
    }

    pub(in crate::resolve) fn cut_generators(&mut self) {
        for first in std::mem::take(&mut self.second.generators) {
            let states = cut::into_states(self, first);
            captures::settle(&mut self.program, &states);
        }
    }
}
