//! `^(…)`. A closure keeps its annotations; on anything else they are evaluated and dropped.

use rill_runtime::__private::iterate::DEFAULT_LIMIT;
use rill_runtime::Str;

use super::Role;
use super::closures::{Literal, name_and_type};
use super::collections::{Entry, Keys};
use crate::Ability;
use crate::diagnostic::Report;
use crate::hir::{Expr, Kind, Notes};
use crate::resolve::types::literal;
use crate::resolve::{Limit, Resolver};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Annotation, Key};

/// A `statement` without annotations, and those that stand right before it.
pub(super) fn innermost(mut statement: &ast::Expr) -> (&[Annotation], &ast::Expr) {
    let mut annotations: &[Annotation] = &[];
    while let ast::Kind::Annotated(own, inner) = &statement.kind {
        (annotations, statement) = (own, inner);
    }
    (annotations, statement)
}

impl Resolver<'_, '_> {
    pub(super) fn with_annotations(
        &mut self,
        annotations: &[Annotation],
        statement: &ast::Expr,
        role: Role,
        span: Span,
    ) -> Expr {
        let (head, links): (&ast::Expr, &[ast::Expr]) = match &statement.kind {
            ast::Kind::Chain(head, links) => (head, links),
            _ => (statement, &[]),
        };
        self.sequence(span, |this| {
            if let Some(literal) = Literal::of(head) {
                let closure = this.annotated_closure(&literal, "", annotations);
                return this.links(closure, links);
            }
            for annotation in annotations {
                match annotation {
                    Annotation::Named(key, value)
                        if key.name == "label" && this.program.interface.allows(Ability::Labels) =>
                    {
                        let label = Box::new(this.child(value));
                        this.bind(Expr::new(Kind::Label(label), key.span));
                    }
                    // rill itself ignores it, so it must not end a loop that would else go on.
                    Annotation::Named(key, ast::Expr { kind: ast::Kind::Number(limit), .. })
                        if key.name == "limit" && *limit > DEFAULT_LIMIT =>
                    {
                        this.here.limit = Limit::Constant(limit.trunc());
                    }
                    _ => this.evaluate_annotations(std::slice::from_ref(annotation)),
                }
            }
            this.in_role(statement, role)
        })
    }

    pub(super) fn evaluate_annotations(&mut self, annotations: &[Annotation]) {
        let values = self.annotation_dict(annotations, self.piped_from);
        if literal(&values).is_none() {
            self.bind(values);
        }
    }

    fn annotation_dict(&mut self, annotations: &[Annotation], span: Span) -> Expr {
        let mut entries: Vec<Entry<'_>> = Vec::new();
        for annotation in annotations {
            entries.push(match annotation {
                Annotation::Named(key, value) => Entry::Named(key.clone(), value),
                Annotation::Plain(ast::Expr { kind: ast::Kind::Spread(more), .. }) => Entry::Spread(more),
                Annotation::Plain(text) => {
                    if !matches!(text.kind, ast::Kind::String(_) | ast::Kind::Interpolation(_)) {
                        self.report(Report::syntax(
                            text.span,
                            "an annotation is `name: value`, or a string that describes",
                        ));
                    }
                    Entry::Named(Key { name: "description".into(), span: text.span }, text)
                }
            });
        }
        self.entries(&entries, Keys::Any, span)
    }

    /// Those of a `closure`: its `own`, and its parameters'.
    pub(super) fn notes(&mut self, own: &[Annotation], closure: &Literal<'_>) -> Notes {
        let annotated =
            || closure.written_parameters().iter().enumerate().filter(|(_, own)| !own.annotations.is_empty());
        if own.is_empty() && annotated().next().is_none() {
            return Notes::None;
        }
        let span = closure.span;
        let key = |name: Str| Key { name, span };
        let own = self.annotation_dict(own, span);
        let entry = |(position, parameter): (usize, &ast::Parameter)| {
            (key(name_and_type(parameter, position).0), self.annotation_dict(&parameter.annotations, span))
        };
        let parameters = Expr::new(Kind::Dict(annotated().map(entry).collect()), span);
        let notes = Expr::new(Kind::Dict(vec![(key("own".into()), own), (key("parameters".into()), parameters)]), span);
        literal(&notes).map_or_else(|| Notes::Carried(self.bind(notes)), Notes::Written)
    }
}
