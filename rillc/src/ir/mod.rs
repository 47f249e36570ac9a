//! The typed intermediate representation: functions over Rust representations, with every check
//! and conversion spelt out. It knows nothing of rill's syntax.

pub(crate) mod join;
pub(crate) mod ops;
pub(crate) mod ty;
mod visit;

use rill_runtime::__private::{Field, Piped};
use rill_runtime::{Str, Type};

use self::ops::Op;
use self::ty::{SchemaId, Ty, Types};
use crate::host::Interface;
use crate::ids::{Table, ids};
pub(crate) use crate::resolve::hir::{LabelId, ModuleId, Operator};
use crate::source::{FileId, Span};

ids!(FunctionId, LocalId, StaticId);

bitflags::bitflags! {
    /// What running a piece of code may involve.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Effects: u32 {
        const USES_RUN = 1;
        const FAILS = 1 << 1;
        /// Something outside the computation can tell that it ran.
        const IS_VISIBLE = 1 << 2;
        const READS_CELL = 1 << 3;
        /// It changes an operand in place if that is not shared.
        const UPDATES = 1 << 4;
        const RECURSES = 1 << 5;
        const LOOPS = 1 << 6;
        const NEEDS_REGEX = 1 << 7;
        const NEEDS_YAML = 1 << 8;
        /// Of an operation alone: it always fails.
        const DIVERGES = 1 << 9;
        /// Of an expression alone: it may jump out of itself.
        const EXITS = 1 << 10;

        /// Of a segment of the top level alone: it takes the variables that the segments share.
        const USES_STATE = 1 << 11;

        const USES_HOST = 1 << 12;
        const AWAITS = 1 << 13;
        /// It waits for the host, so that running it for several items at once saves time.
        const OVERLAPS = 1 << 14;

        const NEEDS_STDIN = 1 << 15;
        const NEEDS_FS = 1 << 16;
        const NEEDS_EXEC = 1 << 17;
        const NEEDS_HTTP = 1 << 18;
        /// Of an operation alone: it gives a `Value`, which has the shape of its declared result.
        const GIVES_VALUE = 1 << 19;
        /// What every operation that waits for the world outside has.
        const WAITS = Self::AWAITS.bits() | Self::OVERLAPS.bits() | Self::FAILS.bits() | Self::IS_VISIBLE.bits();
        /// What keeps code from being moved or dropped.
        const ORDERED = Self::FAILS.bits() | Self::IS_VISIBLE.bits() | Self::READS_CELL.bits() | Self::EXITS.bits();
    }
}

pub(crate) struct Program {
    /// The script's own file.
    pub file: FileId,
    pub types: Types,
    pub locals: Table<LocalId, Local>,
    pub functions: Table<FunctionId, Function>,
    pub statics: Table<StaticId, Static>,
    /// The script's top level. Its parameters are the inputs.
    pub main: FunctionId,
    /// For an executable, `main` on `Value`s. For an embedded script, what brings the value of a
    /// `stop` to the output's type.
    pub adapter: FunctionId,
    /// The host's interface, with the script's own inputs and its output.
    pub interface: Interface,
    /// How many top-level statements there are, if the host can take them one by one.
    pub steps: Option<usize>,
    /// The top level for a stepper that can be saved, if the host wants one.
    pub resumable: Option<Resumable>,
    pub has_cells: bool,
    pub inputs: Vec<Field>,
    /// The closures that become values, by the number that the dispatcher matches on.
    pub entries: Vec<Entry>,
    /// The functions that can run, each after those that it calls unless they are recursive.
    pub live: Vec<FunctionId>,
    /// The functions that the top level is split into, if it is.
    pub segments: Vec<FunctionId>,
    /// The top-level variables that pass from one segment to another.
    pub shared: Vec<LocalId>,
    /// The names of what each closure carries.
    pub closure_names: Table<crate::resolve::hir::ClosureId, (Str, Vec<Str>)>,
    /// What a dynamic call may involve: of any closure, and of one that needs no arguments.
    pub dispatch: [Effects; 2],
}

pub(crate) struct Resumable {
    /// Takes the inputs, and leaves them in the run.
    pub start: FunctionId,
    /// One function for each top-level statement, then one for the result.
    pub steps: Vec<FunctionId>,
    /// The fingerprint and the place of each statement.
    pub statements: Vec<(String, Span)>,
    /// The variables that are stored, each with how many steps have run once it exists.
    pub variables: Vec<(Str, usize)>,
    pub modules: Vec<String>,
}

pub(crate) struct Local {
    /// Empty if the script gives it none.
    pub name: Str,
    pub ty: Ty,
}

pub(crate) struct Function {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<LocalId>,
    pub result: Ty,
    pub body: Expr,
    /// The joint type of the values that its own `stop`s end the script with.
    pub stops: Ty,
    pub effects: Effects,
    /// Whether it is on a cycle of calls.
    pub is_recursive: bool,
    /// Whether it gives a boxed future rather than being `async`.
    pub is_boxed: bool,
    /// Whether it takes its parameters by value, to change them in place.
    pub owns_parameters: bool,
}

/// How a dynamic call enters a closure.
pub(crate) struct Entry {
    /// Takes the captures, the holder if it is read or `$` if it is passed on, and an `Option` for each parameter.
    pub function: FunctionId,
    pub descriptor: StaticId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    /// Each name, with whether it is required.
    pub parameters: Vec<(Str, bool)>,
    pub piped: Piped,
    pub unpacks: bool,
}

/// What is made once and shared by all runs.
pub(crate) enum Static {
    Pattern(Str),
    Schema(SchemaId),
    Signature(Signature),
    /// The result of a function without parameters or effects.
    Computed(FunctionId),
    Descriptor(Descriptor),
}

/// A closure's code as the runtime sees it.
pub(crate) struct Descriptor {
    pub name: Str,
    /// What stored data calls its code and its captures, if it can be stored.
    pub identity: Option<(String, Vec<String>)>,
    pub passes_pipe_on: bool,
    pub signature: StaticId,
    pub fingerprint: u64,
    /// For each capture, whether it is a cell.
    pub captures: Vec<bool>,
    pub reads_holder: bool,
    pub input: Type,
    pub output: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub ty: Ty,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Number(f64),
    Bool(bool),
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
    Array(Vec<Expr>),
    /// A key with its optional value, for [`ops::DICT_OF`].
    Pair(Str, Box<Expr>),
    /// A Rust closure that makes this record from its fields.
    Constructor(Ty),
    /// A Rust closure that takes a reference and has no effects.
    Lambda(LocalId, Box<Expr>),

    /// A top-level variable from an earlier segment, with whether no later one needs it.
    Load(bool),
    /// Keeps a top-level variable for later segments.
    Store(LocalId, Box<Expr>),

    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Rust's own operator.
    Binary(Operator, Box<Expr>, Box<Expr>),
    Op(&'static Op, Vec<Expr>, Span),
    Interpolate(Vec<Expr>, Span),
    Call(FunctionId, Vec<Expr>, Site),
    /// A method of the host's, by its position in the interface. A location follows the arguments
    /// if it takes a context.
    Host(usize, Vec<Expr>),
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
    Repeat(Box<Repeat>),
    Pipeline(Box<Pipeline>),
    /// Code that is tried on integers first.
    Speculate(Box<Expr>),
    Labeled(LabelId, Box<Expr>),
    Exit(LabelId, Box<Expr>),
    /// Leaves a pipeline with its results so far.
    Finish(LabelId),
    /// What inference has proved is never reached.
    Unreachable,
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

impl Function {
    pub fn new(name: String, span: Span, parameters: Vec<LocalId>, body: Expr) -> Function {
        let (result, stops): (Ty, Ty) = (body.ty, Ty::NEVER);
        Function {
            name,
            span,
            parameters,
            result,
            body,
            stops,
            effects: Effects::empty(),
            is_recursive: false,
            is_boxed: false,
            owns_parameters: false,
        }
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
            _ => Expr::new(Kind::Not(Box::new(self)), Ty::BOOL),
        }
    }

    pub fn block(statements: Vec<Statement>, result: Expr) -> Expr {
        let ty: Ty = result.ty;
        if statements.is_empty() { result } else { Expr::new(Kind::Block(statements, Box::new(result)), ty) }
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

    /// The local that this reads, whole or a field of it, with the outermost such field.
    pub fn place(&self) -> Option<(LocalId, Option<usize>)> {
        match &self.kind {
            Kind::Local(local, _) => Some((*local, None)),
            Kind::Slot(whole, slot) => whole.place().map(|(local, outer)| (local, outer.or(Some(*slot)))),
            _ => None,
        }
    }
}

impl Program {
    pub fn descriptor(&self, id: StaticId) -> Option<&Descriptor> {
        if let Static::Descriptor(descriptor) = &self.statics[id] { Some(descriptor) } else { None }
    }

    /// The entries that a dispatcher has arms for, with their numbers.
    pub fn entries_of(&self, callees: Callees) -> impl Iterator<Item = (usize, &Entry)> {
        let needs_arguments = |entry: &Entry| match self
            .descriptor(entry.descriptor)
            .map(|descriptor| &self.statics[descriptor.signature])
        {
            Some(Static::Signature(signature)) => signature.parameters.iter().any(|(_, is_required)| *is_required),
            _ => true,
        };
        self.entries.iter().enumerate().filter(move |(_, entry)| callees == Callees::Any || !needs_arguments(entry))
    }
}

impl Statement {
    pub fn local(&self) -> Option<LocalId> {
        if let Statement::Let(local, _) = self { Some(*local) } else { None }
    }

    pub fn value(&self) -> Option<&Expr> {
        if let Statement::Let(_, value) | Statement::Eval(value) = self { Some(value) } else { None }
    }
}
