//! Which variables a scope captures. A closure can read those that come after it, so they must
//! be known before the scope is resolved.

use crate::syntax::ast::{Annotation, Expr, Form, Key, Kind, Pattern, PatternKind, Step, StepKind};

/// Adds each capture in `expr` that is not inside a scope of its own.
pub(super) fn captures(expr: &Expr, found: &mut Vec<Key>) {
    match &expr.kind {
        Kind::Invalid(keys) => found.extend(keys.iter().cloned()),
        Kind::Chain(head, targets) => {
            captures(head, found);
            targets.iter().for_each(|target| in_target(target, found));
        }
        Kind::Destructure(pattern) => in_pattern(pattern, found),
        Kind::Interpolation(parts) | Kind::List(parts) => parts.iter().for_each(|part| captures(part, found)),
        Kind::Dict(entries) => entries.iter().for_each(|(_, value)| captures(value, found)),
        Kind::Annotated(annotations, statement) => {
            for Annotation::Named(_, value) | Annotation::Plain(value) in annotations {
                captures(value, found);
            }
            captures(statement, found);
        }
        Kind::Path(subject, steps) => {
            subject.iter().for_each(|subject| captures(subject, found));
            // A step is skipped once something is missing, so its operands are scopes.
            if let (Some(Expr { kind: Kind::Name(_), .. }), Some(Step { kind: StepKind::Call(arguments), .. })) =
                (subject.as_deref(), steps.first())
            {
                arguments.iter().for_each(|argument| captures(argument, found));
            }
        }
        Kind::Binary(operator, _, left, right) => {
            captures(left, found);
            if !operator.is_lazy() {
                captures(right, found);
            }
        }
        Kind::Negate(inner) | Kind::Not(inner) | Kind::Spread(inner) => captures(inner, found),
        Kind::Conditional { condition: Some(inner), .. } => captures(inner, found),
        Kind::Second(form) if let Form::Target(inner) = &**form => captures(inner, found),
        Kind::Default(_, default) => {
            found.extend(final_captures(default).iter().filter_map(Expr::as_capture).map(|(key, _)| key))
        }
        Kind::Slice(bounds) => bounds.iter().flatten().for_each(|bound| captures(bound, found)),
        _ => {}
    }
}

/// The captures that a chain ends in.
pub(super) fn final_captures(expr: &Expr) -> &[Expr] {
    let Kind::Chain(_, links) = &expr.kind else { return &[] };
    &links[links.iter().rposition(|link| link.as_capture().is_none()).map_or(0, |last| last + 1)..]
}

fn in_target(target: &Expr, found: &mut Vec<Key>) {
    match (target.as_capture(), &target.kind) {
        (Some((key, _)), _) => found.push(key),
        (None, Kind::Conditional { condition: Some(condition), .. }) => in_target(condition, found),
        (None, _) => captures(target, found),
    }
}

fn in_pattern(pattern: &Pattern, found: &mut Vec<Key>) {
    match &pattern.kind {
        PatternKind::Name(_) => {}
        PatternKind::Variable(key, _) => found.push(key.clone()),
        PatternKind::Parts(parts) => parts.iter().for_each(|(_, part)| in_pattern(part, found)),
    }
}

/// The captures of a loop's condition or another pipe target that is a scope by itself.
pub(super) fn of_target(target: &Expr) -> Vec<Key> {
    let mut found: Vec<Key> = Vec::new();
    in_target(target, &mut found);
    found
}

pub(super) fn of_all<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<Key> {
    let mut found: Vec<Key> = Vec::new();
    exprs.into_iter().for_each(|expr| captures(expr, &mut found));
    found
}
