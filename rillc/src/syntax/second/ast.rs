//! The forms that only the second edition has.

use rill_runtime::Str;

use crate::syntax::ast::{Expr, Key, Kind, Parameter, Type};

#[derive(Debug)]
pub(crate) enum Form {
    Atom(Str),
    /// What stands after a `->`. A link of a chain that is not one is a capture.
    Target(Expr),
    /// A collection's literal. Bare brackets have no keyword.
    Collection(Option<Collection>, Vec<Element>),
    Closure {
        parameters: Vec<Parameter>,
        body: Expr,
    },
    /// `keyword<options> { body }`
    Construct {
        keyword: Construct,
        options: Vec<(Key, Expr)>,
        body: Expr,
    },
    Loop {
        condition: Expr,
        options: Vec<(Key, Expr)>,
        body: Expr,
        tests_first: bool,
    },
    Assert(Expr, Option<Expr>),
    Error(Option<Expr>),
    Yield,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Collection {
    List,
    Tuple,
    Dict,
    Ordered,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Construct {
    Guard,
    Retry,
    Timeout,
    Pass,
}

#[derive(Debug)]
pub(crate) enum Element {
    /// A value, or a spread.
    Plain(Expr),
    Named(Key, Expr),
    Keyed(Expr, Expr),
}

impl From<Form> for Kind {
    fn from(form: Form) -> Kind {
        Kind::Second(Box::new(form))
    }
}

impl Form {
    /// The expressions directly inside it, in the order of the source.
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Form::Atom(_) | Form::Yield => Vec::new(),
            Form::Target(inner) | Form::Closure { body: inner, .. } => vec![inner],
            Form::Collection(_, elements) => {
                let parts = elements.iter().flat_map(|element| match element {
                    Element::Plain(value) | Element::Named(_, value) => [None, Some(value)],
                    Element::Keyed(key, value) => [Some(key), Some(value)],
                });
                parts.flatten().collect()
            }
            Form::Construct { options, body, .. } => options.iter().map(|(_, value)| value).chain([body]).collect(),
            Form::Loop { condition, body, tests_first: true, .. } => vec![condition, body],
            Form::Loop { condition, body, .. } => vec![body, condition],
            Form::Assert(condition, message) => [condition].into_iter().chain(message).collect(),
            Form::Error(message) => message.iter().collect(),
        }
    }
}

impl Expr {
    pub fn as_form(&self) -> Option<&Form> {
        if let Kind::Second(form) = &self.kind { Some(form) } else { None }
    }

    /// `self -> target`
    pub fn pipe_into(self, target: Expr) -> Expr {
        self.pipe(Expr { span: target.span, kind: Form::Target(target).into() })
    }
}

impl Parameter {
    /// One that has a type and no name.
    pub fn unnamed(ty: Type, default: Option<Expr>) -> Parameter {
        let key = Key { name: Str::new(), span: ty.span };
        Parameter { annotations: Vec::new(), key, is_optional: false, ty: Some(ty), default }
    }
}
