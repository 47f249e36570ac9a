//! `key -> dict[…]`, which evaluates only the value of the first key that matches.

use rill_runtime::Type;
use rustc_hash::FxHashSet;

use super::closures::Literal;
use super::collections::{Entry, EntryKey, Keys, kind_of};
use super::{intrinsic, strict, valid};
use crate::hir::{Expr, Kind, Operator, StepKind, Strict, TypeExpr, VariableId};
use crate::resolve::Resolver;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Collection, Element, Form};

fn is_data(expr: &ast::Expr) -> bool {
    !expr.contains(&|part| {
        let is_scalar = matches!(
            part.kind,
            ast::Kind::Number(_) | ast::Kind::String(_) | ast::Kind::Bool(_) | ast::Kind::Negate(_)
        );
        !is_scalar && !matches!(part.as_form(), Some(Form::Collection(..)))
    })
}

impl Resolver<'_, '_> {
    /// A collection's literal, as the target of what is piped `from` a place.
    pub(super) fn table(&mut self, keyword: Option<Collection>, elements: &[Element], from: Span, span: Span) -> Expr {
        let mut seen: FxHashSet<&str> = FxHashSet::default();
        let is_plain = elements
            .iter()
            .all(|own| matches!(own, Element::Named(key, value) if is_data(value) && seen.insert(&key.name)));
        let has_spread = elements.iter().any(|own| matches!(own, Element::Plain(_)));
        match kind_of(keyword, elements) {
            Collection::Tuple | Collection::Ordered => self.collection(keyword, elements, span),
            Collection::Dict if !has_spread && !is_plain => {
                self.sequence(span, |this| this.tests(elements, from, span))
            }
            _ => strict(self.collection(keyword, elements, span), Strict::Dispatch(self.pipe(from)), span),
        }
    }

    /// A list as the key is a path, whose first item picks among these `elements`.
    fn tests(&mut self, elements: &[Element], from: Span, span: Span) -> Expr {
        let whole = self.pipe(from);
        let whole = self.bind(valid(whole));
        let read = |variable: VariableId| Expr::read(variable, from);
        let is_path = || {
            read(whole).then(
                StepKind::Check(TypeExpr { template: Type::of(rill_runtime::Kind::List), holes: Vec::new() }),
                from,
            )
        };
        let first = strict(read(whole), Strict::Entry(Expr::constant(0, from)), from);
        let key = self.set_pipe(Expr::conditional(is_path(), first, read(whole), from));
        let mut cases: Vec<(Expr, Expr)> = Vec::new();
        for entry in self.written_entries(elements) {
            let (keys, value) = match entry {
                Entry::Named(key, value) => (vec![EntryKey::Text(key)], value),
                Entry::Keyed(key, value) => (self.entry_keys(key, Keys::Any), value),
                Entry::Spread(_) => continue,
            };
            let test = |own: EntryKey| intrinsic("a match", [read(key), own.into_value()], span);
            let either = |a: Expr, b: Expr| Expr::new(Kind::Binary(Operator::Or, span, Box::new(a), Box::new(b)), span);
            let value = match Literal::of(value) {
                Some(literal) => self.applied(&literal, vec![read(key)]),
                None => strict(self.child(value), Strict::Offer(Some(read(key))), value.span),
            };
            cases.extend(keys.into_iter().map(test).reduce(either).map(|test| (test, value)));
        }
        let miss = strict(Expr::constant(rill_runtime::Dict::new(), span), Strict::Miss(read(key)), span);
        let found =
            cases.into_iter().rfold(miss, |otherwise, (test, value)| Expr::conditional(test, value, otherwise, span));
        let found = self.bind(found);
        let rest =
            Expr::new(Kind::Slice(Box::new(read(whole)), [Some(Box::new(Expr::constant(1, from))), None, None]), from);
        let length = read(whole).then(StepKind::Member { name: "len".into(), is_leading: false }, from);
        let is_longer =
            Expr::new(Kind::Binary(Operator::Greater, span, Box::new(length), Box::new(Expr::constant(1, span))), span);
        let goes_on = Expr::new(Kind::Binary(Operator::And, span, Box::new(is_path()), Box::new(is_longer)), span);
        Expr::conditional(
            goes_on,
            strict(Expr::read(found, span), Strict::Route(rest), span),
            Expr::read(found, span),
            span,
        )
    }
}
