//! A script as it is written.

use rill_runtime::{Dict, Str};

pub(crate) use super::second::ast::{Collection, Construct, Element, Form};
pub(crate) use crate::hir::{Iteration, Key, Operator};
use crate::source::{Edition, Span};

#[derive(Default)]
pub(crate) struct Script {
    pub edition: Edition,
    pub frontmatter: Frontmatter,
    pub statements: Vec<Expr>,
}

#[derive(Default)]
pub(crate) struct Frontmatter {
    /// Every key, for the host.
    pub values: Dict,
    pub edition: Option<Edition>,
    pub arguments: Vec<Parameter>,
    pub imports: Vec<Import>,
    pub exports: Option<Vec<Key>>,
    /// The lines of `use` and `export`.
    pub module_keys: Vec<Span>,
    /// Whether it could not be read, so that the names it declares are unknown.
    pub is_broken: bool,
}

pub(crate) struct Import {
    pub name: Key,
    pub specifier: Str,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Kind {
    /// A statement that could not be parsed, with the variables that it seems to capture.
    Invalid(Vec<Key>),
    Number(f64),
    Bool(bool),
    String(Str),
    /// The text and the code of a string, in order.
    Interpolation(Vec<Expr>),
    List(Vec<Expr>),
    Dict(Vec<(Key, Expr)>),
    Type(Type),
    /// `$`
    Pipe,
    /// `$@`
    Accumulator,
    Variable(Str),
    /// A function, or a type such as `string`.
    Name(Str),
    Use(Str),
    UseComputed(Box<Expr>),
    Closure(Box<Closure>),
    /// A closure's head with a type in place of its body, as in a manifest.
    Signature(Vec<Parameter>, Type),
    Group(Box<Expr>),
    Block(Vec<Expr>),
    Annotated(Vec<Annotation>, Box<Expr>),
    /// A value and its pipe targets.
    Chain(Box<Expr>, Vec<Expr>),
    /// Without a subject, the path starts from `$`.
    Path(Option<Box<Expr>>, Vec<Step>),
    Default(Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Spread(Box<Expr>),
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    Conditional {
        condition: Option<Box<Expr>>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Loop {
        condition: Option<Box<Expr>>,
        body: Box<Expr>,
    },
    DoWhile {
        body: Box<Expr>,
        condition: Box<Expr>,
    },
    Iterate {
        iteration: Iteration,
        seed: Option<Box<Expr>>,
        body: Box<Expr>,
    },
    Destructure(Pattern),
    Slice([Option<Box<Expr>>; 3]),
    Break,
    Return,
    Second(Box<Form>),
}

#[derive(Debug)]
pub(crate) struct Step {
    pub kind: StepKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StepKind {
    Member(Str),
    /// `[index]` or `.0`
    Index(Expr),
    /// `.$key` or `.(key)`, where the key may also be `a || b`.
    Computed(Expr),
    Call(Vec<Expr>),
    Has(Expr, Option<Type>),
    Reflect(Str),
    Assert(Type),
    Check(Type),
    /// `.!name`, or `.!` without one.
    Status(Str),
    /// `.?` without a key.
    IsValid,
}

#[derive(Debug)]
pub(crate) struct Closure {
    pub parameters: Vec<Parameter>,
    pub body: Expr,
}

/// A closure's parameter, or a part of a dict, tuple or ordered type.
#[derive(Debug)]
pub(crate) struct Parameter {
    pub annotations: Vec<Annotation>,
    /// Empty in `list(T)` and `tuple(T, U)`.
    pub key: Key,
    pub is_optional: bool,
    pub ty: Option<Type>,
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum Annotation {
    Named(Key, Expr),
    /// A description, or `*$dict`.
    Plain(Expr),
}

#[derive(Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Name(Str),
    Literal(Str),
    Variable(Str),
    Constructor(Str, Vec<Parameter>),
    Union(Vec<Type>),
    /// A stream's or a closure's type, and that of its result.
    Giving(Box<Type>, Box<Type>),
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    /// `_`; any other bare name is a mistake.
    Name(Str),
    Variable(Key, Option<Type>),
    Parts(Vec<(Option<Key>, Pattern)>),
}

impl Expr {
    pub fn new(start: u32, kind: Kind, end: u32) -> Expr {
        Expr { kind, span: Span::new(start, end) }
    }

    pub fn binary(left: Expr, (operator, at): (Operator, Span), right: Expr) -> Expr {
        Expr { span: left.span.to(right.span), kind: Kind::Binary(operator, at, Box::new(left), Box::new(right)) }
    }

    /// This expression with one more step at the end of its path.
    pub fn then(self, step: Step) -> Expr {
        let span = self.span.to(step.span);
        match self.kind {
            Kind::Path(subject, mut steps) => {
                steps.push(step);
                Expr { kind: Kind::Path(subject, steps), span }
            }
            _ => Expr { kind: Kind::Path(Some(Box::new(self)), vec![step]), span },
        }
    }

    /// A path that starts from `$`.
    pub fn leading(step: Step) -> Expr {
        Expr { span: step.span, kind: Kind::Path(None, vec![step]) }
    }

    /// `self -> target`. After a conditional with no else, `break` and `return` join its branch.
    pub fn pipe(mut self, target: Expr) -> Expr {
        let span = self.span.to(target.span);
        if matches!(target.kind, Kind::Break | Kind::Return)
            && let Some(branch) = self.open_branch()
        {
            let value = std::mem::replace(branch, Expr { kind: Kind::Pipe, span });
            *branch = Expr { span: value.span.to(target.span), kind: Kind::Chain(Box::new(value), vec![target]) };
            return Expr { span, ..self };
        }
        match self.kind {
            Kind::Chain(head, mut targets) => {
                targets.push(target);
                Expr { kind: Kind::Chain(head, targets), span }
            }
            _ => Expr { kind: Kind::Chain(Box::new(self), vec![target]), span },
        }
    }

    /// The last branch of this expression, if it ends in a conditional with no else.
    fn open_branch(&mut self) -> Option<&mut Expr> {
        match &mut self.kind {
            Kind::Chain(_, targets) => targets.last_mut()?.open_branch(),
            Kind::Conditional { otherwise: Some(otherwise), .. } => otherwise.open_branch(),
            Kind::Conditional { then, .. } => Some(then),
            _ => None,
        }
    }

    /// The variable and the type of a pipe target that is a capture.
    pub fn as_capture(&self) -> Option<(Key, Option<&Type>)> {
        let (variable, ty): (&Expr, Option<&Type>) = match &self.kind {
            Kind::Path(Some(subject), steps) => match steps.as_slice() {
                [Step { kind: StepKind::Assert(ty), .. }] => (subject, Some(ty)),
                _ => return None,
            },
            _ => (self, None),
        };
        if let Kind::Variable(name) = &variable.kind {
            Some((Key { name: name.clone(), span: variable.span }, ty))
        } else {
            None
        }
    }
}
