//! Walks over the IR.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Expr, Kind, LocalId, Match, Pipeline, Place, Repeat, Statement, Unfold};
use crate::graph::descend;

macro_rules! children {
    ($name:ident, $($mutable:ident)?) => {
        /// Calls `visit` on each direct child, in the order that they are first evaluated.
        pub fn $name<'a>(&'a $($mutable)? self, visit: &mut dyn FnMut(&'a $($mutable)? Expr)) {
            descend(|| match &$($mutable)? self.kind {
                Kind::Number(_) | Kind::Bool(_) | Kind::Text(_) | Kind::Named(_) | Kind::Empty | Kind::None => {}
                Kind::Local(..) | Kind::Load(..) | Kind::Static(_) | Kind::Location(_) | Kind::Constructor(_) => {}
                Kind::Finish(_) | Kind::Unreachable => {}
                Kind::Some(inner) | Kind::Slot(inner, _) | Kind::Pair(_, inner) | Kind::Lambda(_, inner)
                | Kind::Negate(inner) | Kind::Not(inner) | Kind::Speculate(inner) | Kind::Dispatch(_, inner, _)
                | Kind::Labeled(_, inner) | Kind::Exit(_, inner) | Kind::Store(_, inner) | Kind::Once(_, inner)
                | Kind::Fetch(inner, _)
                | Kind::Variant(_, inner) | Kind::Is(inner, _) | Kind::Spelling(inner) | Kind::Release(inner) | Kind::Borrow(inner)
                | Kind::WriteJson(inner, _) | Kind::ReadJson(_, _, inner) | Kind::Checked(_, inner) => {
                    visit(inner)
                }
                Kind::Struct(parts) | Kind::Together(parts) | Kind::Array(parts) | Kind::Interpolate(parts, _)
                | Kind::Op(_, parts, _) | Kind::Call(_, parts, _) | Kind::Host(_, parts) => {
                    parts.into_iter().for_each(visit)
                }
                Kind::Binary(_, left, right) => {
                    visit(left);
                    visit(right);
                }
                Kind::Expand(parts, _) | Kind::Catch(_, parts) | Kind::Within(parts) => (&$($mutable)? **parts).into_iter().for_each(visit),
                Kind::If(parts) | Kind::IfSome(_, parts) => (&$($mutable)? **parts).into_iter().for_each(visit),
                Kind::Block(statements, result) => {
                    for statement in statements {
                        if let Statement::Let(_, value) | Statement::Eval(value) = statement {
                            visit(value);
                        }
                    }
                    visit(result);
                }
                Kind::Match(matching) => {
                    let Match { subject, arms, otherwise } = &$($mutable)? **matching;
                    visit(subject);
                    arms.into_iter().map(|arm| &$($mutable)? arm.body).chain(otherwise).for_each(visit);
                }
                Kind::Unfold(unfold) => {
                    let Unfold { start, bound, item, next, .. } = &$($mutable)? **unfold;
                    [start, bound, item, next].into_iter().for_each(visit);
                }
                Kind::Repeat(repeat) => {
                    let Repeat { start, bound, condition, body, .. } = &$($mutable)? **repeat;
                    [start, bound, condition, body].into_iter().for_each(visit);
                }
                Kind::Pipeline(pipeline) => {
                    let Pipeline { source, accumulator, window, stages, .. } = &$($mutable)? **pipeline;
                    visit(source);
                    if let Some((_, start)) = accumulator {
                        visit(start);
                    }
                    window.into_iter().for_each(&mut *visit);
                    for stage in stages {
                        visit(&$($mutable)? stage.body);
                    }
                }
            })
        }
    };
}

#[allow(clippy::into_iter_on_ref, reason = "one macro serves shared and mutable references")]
impl Expr {
    children!(for_each_child,);
    children!(for_each_child_mut, mut);
}

impl Expr {
    /// Calls `visit` on this expression and everything in it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    /// Calls `visit` on everything in this expression and on itself, innermost first.
    pub fn rewrite(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        self.for_each_child_mut(&mut |child| child.rewrite(visit));
        visit(self);
    }

    /// The locals that this node brings into scope for its children.
    pub fn binds(&self) -> Vec<LocalId> {
        match &self.kind {
            Kind::Block(statements, _) => statements.iter().filter_map(Statement::local).collect(),
            Kind::IfSome(local, _) | Kind::Lambda(local, _) | Kind::Catch(local, _) => vec![*local],
            Kind::Match(matching) => matching.arms.iter().filter_map(|arm| arm.local).collect(),
            Kind::Repeat(repeat) => vec![repeat.state],
            Kind::Unfold(unfold) => vec![unfold.state],
            Kind::Pipeline(pipeline) => pipeline
                .stages
                .iter()
                .map(|stage| stage.item)
                .chain(pipeline.accumulator.as_ref().map(|state| state.0))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on each place that this reads, and not on the wholes that it is a field of.
    pub fn each_place<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr, Place)) {
        match self.place() {
            Some(place) => visit(self, place),
            None => self.for_each_child(&mut |child| child.each_place(visit)),
        }
    }

    /// Whether `test` holds of this expression or of any in it.
    pub fn has(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut has = false;
        self.walk(&mut |expr| has = has || test(expr));
        has
    }

    /// The locals from outside that this reads, other than those in `own`.
    pub fn free_locals(&self, own: &[LocalId]) -> IndexSet<LocalId, FxBuildHasher> {
        let mut inner: FxHashSet<LocalId> = own.iter().copied().collect();
        let mut free: IndexSet<LocalId, FxBuildHasher> = IndexSet::default();
        self.walk(&mut |expr| {
            inner.extend(expr.binds());
            free.extend(expr.as_local().filter(|local| !inner.contains(local)));
        });
        free
    }

    /// How many of the first children are evaluated exactly once, before anything else happens.
    pub fn eager_children(&self) -> usize {
        match &self.kind {
            Kind::Block(..) | Kind::Labeled(..) | Kind::Lambda(..) | Kind::Once(..) | Kind::Together(_) => 0,
            Kind::Catch(..) | Kind::Within(_) => 0,
            Kind::If(_) | Kind::IfSome(..) | Kind::Match(_) => 1,
            Kind::Binary(operator, ..) if operator.is_lazy() => 1,
            Kind::Repeat(_) | Kind::Unfold(_) => 2,
            Kind::Pipeline(pipeline) => 1 + usize::from(pipeline.accumulator.is_some()),
            _ => usize::MAX,
        }
    }
}
