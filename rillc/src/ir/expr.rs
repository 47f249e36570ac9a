//! Expressions and statements.

use rill_runtime::Str;

use super::ops::Op;
use super::ty::{Among, SchemaId, Ty};
use super::{FunctionId, LabelId, LocalId, ModuleId, Operator, StaticId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub ty: Ty,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Number(f64),
    Bool(bool),
    /// A string, a character or one of a choice, as its type says.
    Text(Str),
    /// A constant of the runtime's, by its path.
    Named(String),
    /// An empty list or dict.
    Empty,
    None,
    Some(Box<Expr>),
    /// With whether this is the last use of what is read, so that it can be moved.
    Local(LocalId, bool),
    Static(StaticId),
    Struct(Vec<Expr>),
    Slot(Box<Expr>, usize),
    /// A slot that is [unread](super::Unread), as a new value.
    Fetch(Box<Expr>, usize),
    /// A value as the member of a union at this position.
    Variant(usize, Box<Expr>),
    /// Whether a union or a choice is among these of its alternatives.
    Is(Box<Expr>, Among),
    /// The string that a choice is.
    Spelling(Box<Expr>),
    Array(Vec<Expr>),
    /// A key with its optional value, for [`DICT_OF`](super::ops::DICT_OF).
    Pair(Str, Box<Expr>),
    /// A Rust closure that makes this record from its fields.
    Constructor(Ty),
    /// A Rust closure that takes a reference and has no effects.
    Lambda(LocalId, Box<Expr>),

    /// A top-level variable from an earlier segment, with whether no later one needs it.
    Load(bool),
    /// Keeps a top-level variable for later segments.
    Store(LocalId, Box<Expr>),

    /// The value of a `let` that only refers into a place: an operation that lends, the test that
    /// it has found something, or a view.
    Borrow(Box<Expr>),
    /// Lets go of a place that nothing reads again, so that what it shares can change in place.
    Release(Box<Expr>),

    /// `json` of a value that is written as it is held.
    WriteJson(Box<Expr>, Span),
    /// An `Option` of a JSON text as this type. The text is a model's reply, or not.
    ReadJson(SchemaId, bool, Box<Expr>),
    /// The check of a `Value` against this type, and its conversion.
    Checked(SchemaId, Box<Expr>),

    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Rust's own operator.
    Binary(Operator, Box<Expr>, Box<Expr>),
    Op(&'static Op, Vec<Expr>, Span),
    Interpolate(Vec<Expr>, Span),
    Call(FunctionId, Vec<Expr>, Site),
    /// A location follows the arguments of a method that takes a context.
    Host(Request, Vec<Expr>),
    Location(Span),
    /// A module's value: the first of its imports in a run evaluates this.
    Once(ModuleId, Box<Expr>),
    /// A struct whose fields may be evaluated at the same time.
    Together(Vec<Expr>),
    /// Runs a prepared call through the dispatcher. It gives `None` if a host function does.
    Dispatch(Callees, Box<Expr>, Site),
    /// The items of a value that may be an iterator, up to a bound.
    Expand(Box<[Expr; 2]>, Span),

    Block(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// An `Option`, then the arm that sees its value in the local, then the other arm.
    IfSome(LocalId, Box<[Expr; 3]>),
    Match(Box<Match>),
    Repeat(Box<Repeat>),
    /// The items of an iterator that the script has written. It is only ever the source of a pipeline.
    Unfold(Box<Unfold>),
    Pipeline(Box<Pipeline>),
    /// Code that is tried on integers first.
    Speculate(Box<Expr>),
    /// A body, and what takes its place if it fails, with the error in the local.
    Catch(LocalId, Box<[Expr; 2]>),
    /// A run with a time limit, and the body that has it for its own.
    Within(Box<[Expr; 2]>),
    Labeled(LabelId, Box<Expr>),
    Exit(LabelId, Box<Expr>),
    /// Leaves a pipeline with its results so far.
    Finish(LabelId),
    /// What inference has proved is never reached.
    Unreachable,
}

/// What is asked of one of the host's functions, by its position in the interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Request {
    Call(usize),
    /// An `Option` of the next item of a stream that it has returned.
    Next(usize),
}

/// Which closures a dynamic call can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Callees {
    Any,
    /// Those that need no arguments. They are apart so that one closure that awaits does not
    /// make every read of a dict's field await.
    Getters,
}

/// A call as an error's chain shows it.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub callee: Str,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Let(LocalId, Expr),
    Eval(Expr),
    /// The start of a statement of the script.
    Mark(Span),
    /// Where a stepper can pause the top level.
    Boundary,
}

/// An arm for some of the alternatives of a union or a choice.
#[derive(Clone, Debug)]
pub(crate) struct Match {
    pub subject: Expr,
    pub arms: Vec<Arm>,
    /// For the other alternatives, if there are any.
    pub otherwise: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub position: usize,
    /// The member of a union.
    pub local: Option<LocalId>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Unfold {
    pub state: LocalId,
    pub start: Expr,
    pub bound: Expr,
    /// An `Option` of the item, which is `None` at the end.
    pub item: Expr,
    pub next: Expr,
    pub span: Span,
}

/// A while or do-while loop. Its value is the last state.
#[derive(Clone, Debug)]
pub(crate) struct Repeat {
    pub state: LocalId,
    pub start: Expr,
    pub bound: Expr,
    pub condition: Expr,
    pub body: Expr,
    pub tests_first: bool,
    pub pace: Pace,
    pub span: Span,
}

/// How long a loop may keep its thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pace {
    /// It is as short as its data, since each turn takes a few instructions. It need not stop to be interrupted.
    Brief,
    /// It has no `^(limit: …)`, so it is as short as its data unless its body is long.
    Bounded,
    Unbounded,
    /// It awaits now and then, so that an executor's other tasks can run.
    Yields,
}

/// One loop that takes each item of a list or a range through some stages.
#[derive(Clone, Debug)]
pub(crate) struct Pipeline {
    pub source: Expr,
    /// The local and its start. The last stage gives its next value.
    pub accumulator: Option<(LocalId, Expr)>,
    pub stages: Vec<Stage>,
    /// Whether the value is the list of results, rather than the accumulator.
    pub collects: bool,
    /// Whether the accumulator is a bool that stays true once it is.
    pub is_search: bool,
    /// What a [`Kind::Finish`] inside it names.
    pub label: Option<LabelId>,
    /// How many items may be in flight at once, with 0 for all, if their bodies may overlap.
    pub window: Option<Expr>,
    pub pace: Pace,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub item: LocalId,
    pub body: Expr,
    /// Whether the body decides if the item goes on, rather than giving the next item.
    pub is_filter: bool,
}

/// A local, and the way from it to one of its fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub local: LocalId,
    pub path: Vec<usize>,
}

impl Place {
    pub fn contains(&self, other: &Place) -> bool {
        self.local == other.local && other.path.starts_with(&self.path)
    }

    pub fn overlaps(&self, other: &Place) -> bool {
        self.contains(other) || other.contains(self)
    }
}

impl Pipeline {
    /// The list of what the `stages` make of each item of a `source`.
    pub fn collecting(source: Expr, stages: Vec<Stage>, span: Span) -> Pipeline {
        let (accumulator, label, window) = (None, None, None);
        Pipeline {
            source,
            accumulator,
            stages,
            collects: true,
            is_search: false,
            label,
            window,
            pace: Pace::Bounded,
            span,
        }
    }

    /// What the `body` makes of an `item` of a `source` and of the `state` so far. If that is a bool, it is a search.
    pub fn folding(source: Expr, state: (LocalId, Expr), item: LocalId, body: Expr, span: Span) -> Expr {
        let (ty, stages) = (body.ty, vec![Stage { item, body, is_filter: false }]);
        let pipeline = Pipeline {
            accumulator: Some(state),
            collects: false,
            is_search: ty == Ty::BOOL,
            ..Pipeline::collecting(source, stages, span)
        };
        Expr::new(Kind::Pipeline(Box::new(pipeline)), ty)
    }
}

impl Site {
    pub const NOWHERE: Site = Site { callee: Str::new(), span: Span::NOWHERE };
}

impl Default for Expr {
    fn default() -> Expr {
        Expr::new(Kind::Unreachable, Ty::NEVER)
    }
}

impl Expr {
    pub fn new(kind: Kind, ty: Ty) -> Expr {
        Expr { kind, ty }
    }

    pub fn number(number: f64) -> Expr {
        Expr::new(Kind::Number(number), Ty::NUMBER)
    }

    pub fn unit() -> Expr {
        Expr::new(Kind::Named("()".to_owned()), Ty::UNIT)
    }

    pub fn local(local: LocalId, ty: Ty) -> Expr {
        Expr::new(Kind::Local(local, false), ty)
    }

    pub fn slot(self, slot: usize, ty: Ty) -> Expr {
        Expr::new(Kind::Slot(Box::new(self), slot), ty)
    }

    /// The operands, if this is a call of `op`.
    pub fn operands_of(&self, op: &Op) -> Option<&[Expr]> {
        if let Kind::Op(own, operands, _) = &self.kind
            && *own == op
        {
            Some(operands)
        } else {
            None
        }
    }

    pub fn bool(flag: bool) -> Expr {
        Expr::new(Kind::Bool(flag), Ty::BOOL)
    }

    pub fn text(text: impl Into<Str>) -> Expr {
        Expr::new(Kind::Text(text.into()), Ty::STRING)
    }

    pub fn op(op: &'static Op, operands: impl Into<Vec<Expr>>, ty: Ty, span: Span) -> Expr {
        let operands: Vec<Expr> = operands.into();
        debug_assert_eq!(operands.len(), op.passing.len(), "{}", op.path);
        Expr::new(Kind::Op(op, operands, span), ty)
    }

    /// An operation that cannot fail, and so needs no place.
    pub fn pure(op: &'static Op, operands: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr::op(op, operands, ty, Span::NOWHERE)
    }

    pub fn array(items: Vec<Expr>) -> Expr {
        Expr::new(Kind::Array(items), Ty::INLINE)
    }

    pub fn binary(operator: Operator, left: Expr, right: Expr, ty: Ty) -> Expr {
        Expr::new(Kind::Binary(operator, Box::new(left), Box::new(right)), ty)
    }

    pub fn negation(self) -> Expr {
        match self.kind {
            Kind::Not(inner) => *inner,
            Kind::Binary(Operator::Equal, left, right) => {
                Expr::new(Kind::Binary(Operator::NotEqual, left, right), Ty::BOOL)
            }
            Kind::Binary(Operator::NotEqual, left, right) => {
                Expr::new(Kind::Binary(Operator::Equal, left, right), Ty::BOOL)
            }
            _ => Expr::new(Kind::Not(Box::new(self)), Ty::BOOL),
        }
    }

    pub fn block(statements: Vec<Statement>, result: Expr) -> Expr {
        let ty = result.ty;
        if statements.is_empty() { result } else { Expr::new(Kind::Block(statements, Box::new(result)), ty) }
    }

    /// The expressions of which one gives this one's value, if it is a block or a conditional.
    pub fn branches_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            Kind::Block(_, result) => vec![result],
            Kind::If(parts) | Kind::IfSome(_, parts) => parts[1..].iter_mut().collect(),
            Kind::Match(matching) => {
                matching.arms.iter_mut().map(|arm| &mut arm.body).chain(&mut matching.otherwise).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Evaluates this for its effects, then `result`.
    pub fn then(self, result: Expr) -> Expr {
        if self.is_atom() { result } else { Expr::block(vec![Statement::Eval(self)], result) }
    }

    pub fn as_local(&self) -> Option<LocalId> {
        if let Kind::Local(local, _) = self.kind { Some(local) } else { None }
    }

    pub fn as_text(&self) -> Option<&Str> {
        if let Kind::Text(text) = &self.kind { Some(text) } else { None }
    }

    /// Whether repeating it costs nothing.
    pub fn is_atom(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::Bool(_) | Kind::Text(_) | Kind::Named(_) | Kind::Empty | Kind::None)
            || matches!(self.kind, Kind::Local(..) | Kind::Static(_))
    }

    /// The local that this reads, or the field of one.
    pub fn place(&self) -> Option<Place> {
        match &self.kind {
            Kind::Local(local, _) => Some(Place { local: *local, path: Vec::new() }),
            Kind::Slot(whole, slot) => whole.place().map(|mut place| {
                place.path.push(*slot);
                place
            }),
            _ => None,
        }
    }
}

impl Statement {
    pub fn local(&self) -> Option<LocalId> {
        if let Statement::Let(local, _) = self { Some(*local) } else { None }
    }

    pub fn value_mut(&mut self) -> Option<&mut Expr> {
        if let Statement::Let(_, value) | Statement::Eval(value) = self { Some(value) } else { None }
    }

    pub fn value(&self) -> Option<&Expr> {
        if let Statement::Let(_, value) | Statement::Eval(value) = self { Some(value) } else { None }
    }
}
