//! The expressions inside an expression.

use super::ast::{Annotation, Expr, Kind, StepKind};
use crate::graph::descend;

impl Expr {
    /// Those directly inside this one, in the order of the source. Defaults, being literals, are left out.
    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Invalid(_) | Kind::Number(_) | Kind::Bool(_) | Kind::String(_) | Kind::Type(_) => Vec::new(),
            Kind::Pipe | Kind::Accumulator | Kind::Variable(_) | Kind::Name(_) | Kind::Use(_) => Vec::new(),
            Kind::Signature(..) | Kind::Destructure(_) | Kind::Break | Kind::Return => Vec::new(),
            Kind::Interpolation(parts) | Kind::List(parts) | Kind::Block(parts) => parts.iter().collect(),
            Kind::Dict(entries) => entries.iter().map(|(_, value)| value).collect(),
            Kind::Closure(closure) => vec![&closure.body],
            Kind::UseComputed(inner) | Kind::Group(inner) => vec![inner],
            Kind::Negate(inner) | Kind::Not(inner) | Kind::Spread(inner) => vec![inner],
            Kind::Annotated(annotations, statement) => {
                let values = annotations.iter().map(|(Annotation::Named(_, value) | Annotation::Plain(value))| value);
                values.chain([&**statement]).collect()
            }
            Kind::Chain(head, targets) => [&**head].into_iter().chain(targets).collect(),
            Kind::Path(subject, steps) => {
                let operands = steps.iter().flat_map(|step| match &step.kind {
                    StepKind::Index(key) | StepKind::Computed(key) | StepKind::Has(key, _) => std::slice::from_ref(key),
                    StepKind::Call(arguments) => arguments,
                    StepKind::Member(_) | StepKind::Reflect(_) | StepKind::Assert(_) | StepKind::Check(_) => &[],
                    StepKind::Status(_) | StepKind::IsValid => &[],
                });
                subject.as_deref().into_iter().chain(operands).collect()
            }
            Kind::Default(first, second) | Kind::Binary(_, _, first, second) => vec![first, second],
            Kind::DoWhile { body, condition } => vec![body, condition],
            Kind::Conditional { condition, then, otherwise } => {
                [condition.as_deref(), Some(then), otherwise.as_deref()].into_iter().flatten().collect()
            }
            Kind::Loop { condition: first, body } | Kind::Iterate { seed: first, body, .. } => {
                first.as_deref().into_iter().chain([&**body]).collect()
            }
            Kind::Second(form) => form.children(),
            Kind::Slice(bounds) => bounds.iter().filter_map(Option::as_deref).collect(),
        }
    }

    /// Shows `visit` this expression and then each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        descend(|| self.children().into_iter().for_each(|child| child.walk(visit)));
    }

    /// Whether `test` holds for this expression or for one inside it.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || descend(|| self.children().into_iter().any(|child| child.contains(test)))
    }

    /// This statement without its annotations.
    pub fn unannotated(&self) -> &Expr {
        let mut statement = self;
        while let Kind::Annotated(_, inner) = &statement.kind {
            statement = inner;
        }
        statement
    }

    /// The name in a bare `name` or in `name(…)`.
    pub fn called_name(&self) -> Option<&str> {
        let callee = match &self.kind {
            Kind::Path(Some(subject), steps) if matches!(&steps[..], [only] if matches!(only.kind, StepKind::Call(_))) => {
                subject
            }
            _ => self,
        };
        if let Kind::Name(name) = &callee.kind { Some(name) } else { None }
    }
}
