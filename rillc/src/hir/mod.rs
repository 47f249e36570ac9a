//! A script with its names resolved and its sugar gone. `$` and `$@` are variables like any
//! other, and every module that it imports is part of it. It is all that a front end hands on.

mod mentions;
mod operators;
mod project;
mod walk;

use rill_runtime::__private::Field;
use rill_runtime::{Dict, Str, Type, Value};

pub(crate) use self::mentions::{Mentions, PROBE};
pub(crate) use self::operators::{Iteration, Operator};
pub(crate) use self::project::{Mount, Project};
use crate::diagnostic::Report;
use crate::host::{Interface, Slot};
use crate::ids::{Table, ids};
use crate::source::Span;

ids! {
    VariableId,
    ClosureId,
    ModuleId,
    /// What a `break` or a `return` leaves.
    LabelId,
    /// A body with variables of its own: the script, a module or a closure.
    OwnerId,
    /// A row of the table of built-ins.
    BuiltinId,
    MountId,
}

/// What a front end tells of its source, for stored data and for the equality of closures.
pub(crate) trait Fingerprinter {
    /// A hash that two stretches share only if they are written alike, but for comments and mere layout.
    fn fingerprint(&mut self, span: Span) -> u64;
}

#[derive(Default)]
pub(crate) struct Program {
    pub variables: Table<VariableId, Variable>,
    pub closures: Table<ClosureId, Closure>,
    pub modules: Table<ModuleId, Module>,
    pub interface: Interface,
    pub frontmatter: Dict,
    /// The variables that the script starts with.
    pub inputs: Vec<Input>,
    /// The input that is also the first `$`.
    pub pipe: Option<VariableId>,
    /// What comes before the first step: cells, and the inputs as variables.
    pub prologue: Vec<Statement>,
    /// The frontmatter's imports, which come next.
    pub imports: Vec<Statement>,
    pub steps: Vec<TopLevel>,
    pub result: Expr,
    /// Whether a closure or a module calls `stop`.
    pub stops_inside: bool,
    /// Whether it can make streams other than the host's.
    pub makes_streams: bool,
    /// Whether some of those can be a model's.
    pub calls_models: bool,
    pub project: Option<Project>,
    /// Those whose settings a run needs.
    pub mounts: Table<MountId, Mount>,
}

/// An input that can be absent is held as a dict with this one optional field. Reading it is then
/// a path, in closures too, and `??` can tell that it is missing.
pub(crate) const OPTIONAL_INPUT: &str = "given";

pub(crate) struct Input {
    pub variable: VariableId,
    pub declaration: Field,
    /// Its Rust type, in an embedded script.
    pub slot: Option<Slot>,
}

/// One top-level statement of the script.
pub(crate) struct TopLevel {
    pub span: Span,
    pub statements: Vec<Statement>,
    pub value: VariableId,
    /// The top-level variables that it captures.
    pub captures: Vec<VariableId>,
}

pub(crate) struct Variable {
    /// Empty for `$` and other values that the script gives no name.
    pub name: Str,
    pub span: Span,
    pub owner: OwnerId,
    /// When it is first and last captured, on the resolver's clock.
    pub captured: Option<(u32, u32)>,
    /// The closure that this variable is a name for. Such a variable is never stored: each use
    /// makes the closure anew, so recursion needs no reference to itself.
    pub definition: Option<ClosureId>,
    /// Whether it is captured after a closure that reads it is made, and so lives in a cell.
    pub is_late: bool,
    /// The projected input that it is, by its position in the interface.
    pub lends: Option<usize>,
    /// Whether it is only the `$` of a pipe target.
    pub is_piped: bool,
    /// Whether it is the value of a statement that [ends in a call](Expr::ends_in_call), and nothing reads it.
    pub is_dropped: bool,
}

pub(crate) struct Closure {
    pub name: Str,
    pub span: Span,
    pub parameters: Vec<Parameter>,
    /// `$`, if the body reads it.
    pub holder: Option<VariableId>,
    pub returns: Option<Type>,
    pub body: Expr,
    /// The outer variables that the body names.
    pub free: Vec<VariableId>,
    /// What the closure carries: `free`, with each definition replaced by what that one carries.
    pub captures: Vec<VariableId>,
    pub notes: Notes,
    /// Whether a sure failure in it is an error only if something can call it outside a `guard`.
    pub is_judged_by_use: bool,
    /// Whether it is made from a prompt file. Its span is then that of the parameters' declaration.
    pub is_prompt: bool,
}

/// A closure's annotations: a dict of its `own`, and of those of its `parameters`.
#[derive(Clone, Default)]
pub(crate) enum Notes {
    #[default]
    None,
    Written(Value),
    Carried(VariableId),
}

pub(crate) struct Parameter {
    /// Whether a tuple that is the only argument is its value, rather than all the arguments.
    pub takes_tuple: bool,
    pub variable: VariableId,
    /// Its name, default and description, and its type as far as that is known before the run.
    pub declaration: Field,
    /// Its whole type, if that has `$Name`s which are constants. The body checks such a type.
    pub completed: Option<Type>,
}

impl Variable {
    pub fn new(name: Str, span: Span, owner: OwnerId) -> Variable {
        Variable {
            name,
            span,
            owner,
            captured: None,
            definition: None,
            is_late: false,
            lends: None,
            is_piped: false,
            is_dropped: false,
        }
    }
}

impl Parameter {
    pub fn new(variable: VariableId, declaration: Field, takes_tuple: bool) -> Parameter {
        Parameter { takes_tuple, variable, declaration, completed: None }
    }

    /// As reflection, a model and a command line are told of it.
    pub fn shown(&self) -> Field {
        Field { ty: self.completed.as_ref().unwrap_or(&self.declaration.ty).clone(), ..self.declaration.clone() }
    }
}

impl Notes {
    /// Those that only describe a closure.
    pub fn describing(description: &Str) -> Value {
        let dict = |key: &str, value: Value| Value::from(Dict::from_iter([(key, value)]));
        dict("own", dict("description", description.clone().into()))
    }
}

pub(crate) struct Module {
    pub name: Str,
    pub statements: Option<Span>,
    pub body: Expr,
}

/// A function that has a name rather than a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Builtin(BuiltinId),
    /// By its position in the interface.
    Host(usize),
    /// A function of an extension.
    Mounted(BuiltinId, MountId),
}

pub(crate) enum Statement {
    /// Gives a value to a variable that the script does not name.
    Let(VariableId, Expr),
    /// The variables that a scope goes on to capture.
    Declare(Vec<VariableId>),
    Capture {
        variable: VariableId,
        value: Expr,
        span: Span,
        is_first: bool,
    },
    /// `|…| … -> $name`, where nothing else is captured in `$name`.
    Define(VariableId, ClosureId),
    /// The start of a statement of the script.
    Mark(Span),
}

#[derive(Default)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Default)]
pub(crate) enum Kind {
    /// What has been reported as an error. It can be anything, so checking goes on quietly.
    #[default]
    Invalid,
    Constant(Value),
    Interpolate(Vec<Expr>),
    List(Vec<Expr>),
    Dict(Vec<(Key, Expr)>),
    Type(TypeExpr),
    Read(VariableId),
    Closure(ClosureId),
    Function(Callee),
    Module(ModuleId),
    /// Fails for an id that names no module, with whether its scheme is known.
    NoModule(Box<Expr>, bool),
    Sequence(Vec<Statement>, Box<Expr>),
    Path {
        subject: Box<Expr>,
        steps: Vec<Step>,
        default: Option<Box<Expr>>,
    },
    Call(Callee, Arguments),
    /// A closure that is called where it is written.
    Apply {
        parameters: Vec<Parameter>,
        arguments: Vec<Expr>,
        body: Box<Expr>,
    },
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Spread(Box<Expr>),
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Loop(Box<Loop>),
    Iterate(Box<Iterate>),
    /// The closures of `@stages`, as a list.
    Stages(Box<Expr>),
    /// The `N` of `^(limit: N)`, or 0 if it is unusable.
    Limit(Box<Expr>),
    /// Shows an observer the value of `^(label: …)`.
    Label(Box<Expr>),
    /// A list that must have this many items.
    Items(Box<Expr>, usize),
    /// An item that is known to be there.
    Item(Box<Expr>, usize),
    /// A field that must be there.
    Field(Box<Expr>, Str),
    Slice(Box<Expr>, [Option<Box<Expr>>; 3]),
    Labeled(LabelId, Box<Expr>),
    /// Leaves a loop or a labeled expression with a value.
    Exit(LabelId, Box<Expr>),
    /// Leaves an `each` with the results so far.
    Finish(LabelId),
    /// Ends the script well.
    Stop(Box<Expr>),
    /// What fails if it is reached, with whether the report is also one for the build.
    Fail(Box<Report>, bool),
    /// Code whose sure failures are only warnings.
    Excused(Box<Expr>),
    /// The `$` of a closure's body, which fails if the closure has been given none.
    Holder(VariableId),
    Guard(Box<Guard>),
    Within(Box<Within>),
}

/// Gives an invalid value where its body fails.
pub(crate) struct Guard {
    pub body: Expr,
    /// Those of the failures that it catches. Without any, it catches all that can be.
    pub atoms: Vec<Str>,
    /// How many attempts a `retry` has made.
    pub attempts: Option<VariableId>,
}

/// Fails if its body takes too long.
pub(crate) struct Within {
    pub body: Expr,
    /// When the time starts, and how long it is, in milliseconds.
    pub started: VariableId,
    pub length: VariableId,
    /// Whether it starts anew with each chunk of a stream.
    pub is_idle: bool,
}

/// A type whose `$Name`s are holes in the template.
pub(crate) struct TypeExpr {
    pub template: Type,
    pub holes: Vec<Expr>,
}

pub(crate) struct Arguments {
    pub given: Vec<Expr>,
    /// `$`, if the call could take it as an argument.
    pub pipe: Option<Pipe>,
    /// Whether `$` may make up for a lacking argument, rather than only be passed on.
    pub offers_pipe: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Pipe {
    Value(VariableId),
    /// The `$` of a closure's body, which is there only if a dict holds the closure.
    Holder(VariableId),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    pub name: Str,
    pub span: Span,
}

pub(crate) struct Step {
    pub kind: StepKind,
    pub span: Span,
}

pub(crate) enum StepKind {
    /// `.name`. A leading one, on a dict, falls back on every built-in method.
    Member {
        name: Str,
        is_leading: bool,
    },
    /// `.name(…)`
    Method(Key, Arguments),
    Index(Expr),
    /// `.(a || b)`: the first key that is there.
    FirstOf(Vec<Expr>),
    Call(Arguments),
    Has(Expr, Option<TypeExpr>),
    Input,
    Output,
    Assert(TypeExpr),
    Check(TypeExpr),
    /// As `Assert`, for the variable or the parameter that is named.
    Conform(TypeExpr, Str),
    /// A step that fails where it finds nothing, unless the path has a default.
    Strict(Strict),
}

pub(crate) enum Strict {
    /// `.name` and `.name(…)`: a field of a dict or an ordered value, and a method of anything else.
    Property {
        name: Key,
        arguments: Option<Arguments>,
        is_of_variable: bool,
    },
    Entry(Expr),
    /// The first of these keys that is there.
    FirstOf(Vec<Expr>),
    /// Whether there is such a key.
    Holds(Expr, Option<TypeExpr>),
    Annotation(Str),
    /// A call, whose last arguments may be spread. A stream gives its result.
    Invoke(Arguments, Option<Expr>),
    /// Calls a closure with this value, or with none. Anything else stays itself.
    Offer(Option<Expr>),
    /// Calls a closure with this value, looks it up in a dict or a list, or converts it to a type.
    Dispatch(Expr),
    /// The same for a path of keys, where only the run tells what it meets.
    Route(Expr),
    /// Finds nothing under this key.
    Miss(Expr),
    /// Finds nothing in a vacant value. The default may be known to be the empty one of a kind.
    Filled(Option<rill_runtime::Kind>),
}

/// `condition @ body` and `@ body ? condition`.
pub(crate) struct Loop {
    pub label: LabelId,
    /// `$` in the condition and the body.
    pub pipe: VariableId,
    pub start: Expr,
    pub condition: Expr,
    pub body: Expr,
    pub tests_first: bool,
    pub limit: Expr,
}

pub(crate) struct Iterate {
    pub iteration: Iteration,
    pub label: LabelId,
    pub source: Expr,
    pub item: VariableId,
    /// `$@` and its start.
    pub accumulator: Option<(VariableId, Expr)>,
    pub body: Expr,
    pub limit: Expr,
    pub draw: Draw,
}

/// How the items of a source are come by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Draw {
    /// An iterator is run to its end first, and the only streams are the host's.
    Listed,
    /// Any stream is read as the loop goes, and so is an iterator by `each`. A limit only ever raises the bound.
    Pulled,
    /// The same, where the body may leave the loop.
    PulledUntilBreak,
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Expr {
        Expr { kind, span }
    }

    pub fn constant(value: impl Into<Value>, span: Span) -> Expr {
        Expr::new(Kind::Constant(value.into()), span)
    }

    pub fn as_constant(&self) -> Option<&Value> {
        if let Kind::Constant(value) = &self.kind { Some(value) } else { None }
    }

    /// Whether its value is that of a call of a field, such as `$fs.write(…)`.
    pub fn ends_in_call(&self) -> bool {
        match &self.kind {
            Kind::Sequence(_, result) => result.ends_in_call(),
            Kind::Path { steps, default: None, .. } => matches!(
                steps.last().map(|step| &step.kind),
                Some(StepKind::Strict(Strict::Property { arguments: Some(_), .. }))
            ),
            _ => false,
        }
    }

    pub fn read(variable: VariableId, span: Span) -> Expr {
        Expr::new(Kind::Read(variable), span)
    }

    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
        Expr::new(
            Kind::If { condition: Box::new(condition), then: Box::new(then), otherwise: Box::new(otherwise) },
            span,
        )
    }

    /// Some `statements`, and then this.
    pub fn after(self, statements: Vec<Statement>) -> Expr {
        let span = self.span;
        Expr::new(Kind::Sequence(statements, Box::new(self)), span)
    }

    /// This expression with one step after it.
    pub fn then(self, kind: StepKind, span: Span) -> Expr {
        let whole = Span::new(self.span.start.min(span.start), self.span.end.max(span.end));
        Expr::new(Kind::Path { subject: Box::new(self), steps: vec![Step { kind, span }], default: None }, whole)
    }
}
