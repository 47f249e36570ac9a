//! The expressions inside an expression of the [`hir`](super).

use std::collections::BTreeSet;

use super::{Expr, Iterate, Kind, Loop, Program, Statement, Step, StepKind, Strict};
use crate::hir::Callee;

macro_rules! children {
    ($value:ident, $operands:ident, $children:ident, $iter:ident, $($mutable:ident)?) => {
        impl Statement {
            pub fn $value(&$($mutable)? self) -> Option<&$($mutable)? Expr> {
                match self {
                    Statement::Let(_, value) | Statement::Capture { value, .. } => Some(value),
                    Statement::Declare(_) | Statement::Define(..) | Statement::Mark(_) => None,
                }
            }
        }

        impl Step {
            pub fn $operands(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                match &$($mutable)? self.kind {
                    StepKind::Member { .. } | StepKind::Input | StepKind::Output => Vec::new(),
                    StepKind::Method(_, arguments) | StepKind::Call(arguments) => arguments.given.$iter().collect(),
                    StepKind::Index(key) | StepKind::Strict(Strict::Entry(key) | Strict::Dispatch(key) | Strict::Route(key) | Strict::Miss(key)) => vec![key],
                    StepKind::FirstOf(keys) | StepKind::Strict(Strict::FirstOf(keys)) => keys.$iter().collect(),
                    StepKind::Has(key, ty) | StepKind::Strict(Strict::Holds(key, ty)) => {
                        [key].into_iter().chain(ty.$iter().flat_map(|ty| ty.holes.$iter())).collect()
                    }
                    StepKind::Assert(ty) | StepKind::Check(ty) | StepKind::Conform(ty, _) => ty.holes.$iter().collect(),
                    StepKind::Strict(Strict::Property { arguments, .. }) => {
                        arguments.$iter().flat_map(|arguments| arguments.given.$iter()).collect()
                    }
                    StepKind::Strict(Strict::Invoke(arguments, spread)) => arguments.given.$iter().chain(spread).collect(),
                    StepKind::Strict(Strict::Offer(value)) => value.$iter().collect(),
                    StepKind::Strict(Strict::Annotation(_) | Strict::Filled(_)) => Vec::new(),
                }
            }
        }

        impl Expr {
            /// Those directly inside this one. The bodies of closures and modules are in the program's tables.
            pub fn $children(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                match &$($mutable)? self.kind {
                    Kind::Invalid | Kind::Constant(_) | Kind::Read(_) | Kind::Finish(_) | Kind::Fail(..) => Vec::new(),
                    Kind::Closure(_) | Kind::Function(_) | Kind::Module(_) | Kind::Holder(_) => Vec::new(),
                    Kind::Interpolate(parts) | Kind::List(parts) => parts.$iter().collect(),
                    Kind::Dict(entries) => entries.$iter().map(|(_, value)| value).collect(),
                    Kind::Type(ty) => ty.holes.$iter().collect(),
                    Kind::Sequence(statements, result) => {
                        statements.$iter().filter_map(Statement::$value).chain([&$($mutable)? **result]).collect()
                    }
                    Kind::Path { subject, steps, default } => [&$($mutable)? **subject]
                        .into_iter()
                        .chain(steps.$iter().flat_map(Step::$operands))
                        .chain(default.$iter().map(|own| &$($mutable)? **own))
                        .collect(),
                    Kind::Call(_, arguments) => arguments.given.$iter().collect(),
                    Kind::Apply { arguments, body, .. } => arguments.$iter().chain([&$($mutable)? **body]).collect(),
                    Kind::Negate(inner) | Kind::Not(inner) | Kind::Spread(inner) | Kind::Stop(inner) => vec![inner],
                    Kind::Stages(inner) | Kind::Limit(inner) | Kind::Label(inner) | Kind::NoModule(inner, _) => vec![inner],
                    Kind::Items(inner, _) | Kind::Item(inner, _) | Kind::Field(inner, _) => vec![inner],
                    Kind::Labeled(_, inner) | Kind::Exit(_, inner) | Kind::Excused(inner) => vec![inner],
                    Kind::Guard(guard) => vec![&$($mutable)? guard.body],
                    Kind::Within(within) => vec![&$($mutable)? within.body],
                    Kind::Binary(_, _, left, right) => vec![left, right],
                    Kind::If { condition, then, otherwise } => vec![condition, then, otherwise],
                    Kind::Loop(repeated) => {
                        let Loop { start, limit, condition, body, .. } = &$($mutable)? **repeated;
                        vec![start, limit, condition, body]
                    }
                    Kind::Iterate(iterate) => {
                        let Iterate { source, accumulator, limit, body, .. } = &$($mutable)? **iterate;
                        [source].into_iter().chain(accumulator.$iter().map(|(_, start)| start)).chain([limit, body]).collect()
                    }
                    Kind::Slice(subject, bounds) => {
                        [subject].into_iter().chain(bounds.$iter().flatten()).map(|own| &$($mutable)? **own).collect()
                    }
                }
            }
        }
    };
}

children!(value, operands, children, iter,);
children!(value_mut, operands_mut, children_mut, iter_mut, mut);

impl Program {
    /// The positions of the host's functions that it names anywhere.
    pub fn named_functions(&self) -> BTreeSet<usize> {
        let statements = self.steps.iter().flat_map(|step| &step.statements).chain(&self.imports);
        let bodies = self.closures.iter().map(|own| &own.1.body).chain(self.modules.iter().map(|own| &own.1.body));
        let (mut pending, mut named) =
            (Vec::from_iter(statements.filter_map(Statement::value).chain(bodies)), BTreeSet::new());
        while let Some(expr) = pending.pop() {
            if let Kind::Call(Callee::Host(index), _) | Kind::Function(Callee::Host(index)) = expr.kind {
                named.insert(index);
            }
            pending.extend(expr.children());
        }
        named
    }
}
