//! A twin's blocks, conditionals and loops.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Towards, Twin};
use crate::emit::expressions::{Code, Tightness, label};
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Kind, LocalId, Pace, Pipeline, Repeat, Stage, Statement};
use crate::optimise::{of_expr, range_of};

impl Twin<'_, '_> {
    pub(super) fn control(&mut self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            Kind::Block(..) => self.braced(expr),
            Kind::If(parts) => {
                let condition: TokenStream = self.value(&parts[0]).at_least(Tightness::Or);
                let (then, otherwise): (TokenStream, TokenStream) = (self.braced(&parts[1]), self.braced(&parts[2]));
                quote!(if #condition #then else #otherwise)
            }
            Kind::IfSome(local, parts) => {
                let option: TokenStream = self.value(&parts[0]).at_least(Tightness::Or);
                let name: Ident = self.0.bind(*local, "found", false);
                let (some, none): (Code, Code) = (self.value(&parts[1]), self.value(&parts[2]));
                quote!(match #option { Some(#name) => #some, None => #none })
            }
            Kind::Repeat(repeat) => self.repeat(repeat),
            Kind::Pipeline(pipeline) => self.pipeline(pipeline),
            Kind::Labeled(id, body) => {
                let (label, body) = (label("block", *id), self.braced(body));
                quote!(#label: #body)
            }
            Kind::Exit(id, value) => {
                let (label, value) = (label("block", *id), self.value(value).at_least(Tightness::Or));
                quote!(break #label #value)
            }
            Kind::Finish(id) => {
                let label = label("each", *id);
                quote!(break #label)
            }
            _ => quote!(return None),
        }
    }

    fn braced(&mut self, expr: &Expr) -> TokenStream {
        let (statements, value): (TokenStream, Code) = self.statements_and_value(expr);
        quote!({ #statements #value })
    }

    pub(super) fn statements_and_value(&mut self, mut expr: &Expr) -> (TokenStream, Code) {
        let mut written: TokenStream = TokenStream::new();
        while let Kind::Block(statements, result) = &expr.kind {
            for statement in statements {
                let Some(value) = statement.value().map(|value| self.value(value)) else { continue };
                written.extend(match statement {
                    Statement::Let(local, _) => self.declare(*local, "value", &quote!(), &value).1,
                    _ => quote!(_ = #value;),
                });
            }
            expr = result;
        }
        (written, self.value(expr))
    }

    fn declare(&mut self, local: LocalId, role: &str, mutability: &TokenStream, value: &Code) -> (Ident, TokenStream) {
        let (ty, name): (TokenStream, Ident) =
            (self.ty(self.0.program.locals[local].ty), self.0.bind(local, role, false));
        (name.clone(), quote!(let #mutability #name: #ty = #value;))
    }

    fn unless(&mut self, condition: &Expr, leave: &TokenStream) -> TokenStream {
        let (statements, holds): (TokenStream, Code) = self.statements_and_value(condition);
        let holds: TokenStream = holds.at_least(Tightness::Postfix);
        if condition.ty == Ty::NEVER { quote!(#statements #holds;) } else { quote!(#statements if !#holds { #leave; }) }
    }

    fn repeat(&mut self, repeat: &Repeat) -> TokenStream {
        let (start, bound): (Code, Code) = (self.value(&repeat.start), self.value(&repeat.bound));
        let (state, declaration): (Ident, TokenStream) = self.declare(repeat.state, "current", &quote!(mut), &start);
        let test: TokenStream = self.unless(&repeat.condition, &quote!(break #state));
        let (statements, next): (TokenStream, Code) = self.statements_and_value(&repeat.body);
        let turn: TokenStream = quote!(exact.turn(run, &mut turns)?; #statements #state = #next;);
        let body: TokenStream = if repeat.tests_first { quote!(#test #turn) } else { quote!(#turn #test) };
        quote!({
            #declaration
            let mut turns = exact.turns(run, #bound)?;
            loop { #body }
        })
    }

    fn pipeline(&mut self, pipeline: &Pipeline) -> TokenStream {
        let Some((total, start)) = &pipeline.accumulator else { return quote!(return None) };
        let range: Option<TokenStream> = range_of(pipeline).map(|range| self.exactly("range", range));
        let is_range: bool = range.is_some();
        let source: TokenStream = range.map_or_else(|| self.0.reference(&pipeline.source), |range| quote!(#range?));
        let start: Code = self.value(start);
        let (total, declaration): (Ident, TokenStream) = self.declare(*total, "total", &quote!(mut), &start);
        let first: LocalId = pipeline.stages[0].item;
        let item_type: Ty = self.0.program.locals[first].ty;
        let item: Ident = self.0.bind(first, "item", !self.holds(item_type));
        let mut body: TokenStream = TokenStream::new();
        if !is_range && self.holds(item_type) {
            let value: TokenStream = self.converted(&quote!((*#item)), item_type, Towards::Integers);
            body.extend(quote!(let #item = #value;));
        }
        for (index, stage) in pipeline.stages.iter().enumerate() {
            let next: Option<LocalId> = pipeline.stages.get(index + 1).map(|next| next.item);
            if stage.is_filter {
                body.extend(self.unless(&stage.body, &quote!(continue)));
                next.into_iter().for_each(|next| self.0.alias(next, self.0.binding(stage.item).clone()));
                continue;
            }
            let (statements, value): (TokenStream, Code) = self.statements_and_value(&stage.body);
            body.extend(statements);
            body.extend(next.map_or(quote!(#total = #value;), |next| self.declare(next, "item", &quote!(), &value).1));
        }
        let is_long =
            |stage: &Stage| of_expr(self.0.program, &stage.body).intersects(Effects::LOOPS | Effects::RECURSES);
        let (begin, turn): (TokenStream, TokenStream) = match pipeline.pace {
            Pace::Bounded if !pipeline.stages.iter().any(is_long) => {
                (quote!(exact.short_loop(run, items.len())?;), quote!(exact.trust(())?;))
            }
            _ => (quote!(let mut turns = exact.turns(run, i64::MAX)?;), quote!(exact.turn(run, &mut turns)?;)),
        };
        let label = pipeline.label.map(|id| label("each", id)).into_iter();
        quote!({
            let items = #source;
            #declaration
            #begin
            #(#label:)* for #item in items {
                #turn
                #body
            }
            #total
        })
    }
}
