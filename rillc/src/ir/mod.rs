//! The typed intermediate representation: functions over Rust representations, with every check
//! and conversion spelt out. It knows nothing of rill's syntax.

mod effects;
mod expr;
mod journaling;
pub(crate) mod ops;
mod script;
pub(crate) mod ty;
mod visit;

use std::collections::{BTreeMap, BTreeSet};

use rill_runtime::__private::{Field, Piped};
use rill_runtime::{Str, Type, Value};

pub(crate) use self::effects::Effects;
pub(crate) use self::expr::{
    Arm, Callees, Expr, Kind, Match, Pace, Pipeline, Place, Repeat, Request, Site, Stage, Statement, Unfold,
};
pub(crate) use self::journaling::Journaling;
pub use self::script::Script;
use self::ty::{SchemaId, Ty, Types};
use crate::diagnostic::Report;
pub(crate) use crate::hir::{LabelId, ModuleId, Operator};
use crate::host::{HostType, Interface};
use crate::ids::{Table, ids};
use crate::source::{FileId, Span};

ids!(FunctionId, LocalId, StaticId);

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
    /// For an embedded script that can be durable.
    pub journaled: Option<Journaled>,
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
    pub closure_names: Table<crate::hir::ClosureId, (Str, Vec<Str>)>,
    /// What a dynamic call may involve: of any closure, and of one that needs no arguments.
    pub dispatch: [Effects; 2],
    pub unread: BTreeMap<Ty, Unread>,
}

/// The fields of one of the host's structs that stay as the host has them: each one's slot, and its Rust type.
pub(crate) struct Unread(pub BTreeMap<usize, HostType>);

pub(crate) struct Journaled {
    /// Takes the inputs, and gives them as one `Value`.
    pub store: FunctionId,
    /// Runs the script on that, and gives a `Value`.
    pub start: FunctionId,
}

pub(crate) struct Resumable {
    /// Takes the inputs, and leaves them in the run.
    pub start: FunctionId,
    /// One function for each top-level statement, one for the result, and one that shows the variables after `resume`.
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
    /// The parameters that it takes by value, to change them in place.
    pub owned: Vec<LocalId>,
    /// The type that it brings to that of its result, if that is all it does. It then has no name yet.
    pub converts: Option<Ty>,
    /// Where its values come to be held as `Value`s.
    pub notes: Vec<Report>,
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
    pub notes: Notes,
}

/// Where a closure's annotations are.
pub(crate) enum Notes {
    None,
    Written(Value),
    /// Among the captures that are no cells, at this position.
    Carried(usize),
}

impl Function {
    pub fn new(name: String, span: Span, parameters: Vec<LocalId>, body: Expr) -> Function {
        let (result, stops) = (body.ty, Ty::NEVER);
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
            owned: Vec::new(),
            converts: None,
            notes: Vec::new(),
        }
    }
}

impl Program {
    /// The positions of the host's functions that it can call.
    pub fn host_calls(&self) -> BTreeSet<usize> {
        let mut called: BTreeSet<usize> = BTreeSet::new();
        for id in &self.live {
            self.functions[*id].body.walk(&mut |expr| {
                called.extend(if let Kind::Host(Request::Call(index), _) = expr.kind { Some(index) } else { None });
            });
        }
        called
    }

    /// Whether `function` takes its parameter at this `position` by reference.
    pub fn borrows(&self, function: FunctionId, position: usize) -> bool {
        let Function { parameters, owned, .. } = &self.functions[function];
        !self.types.is_copy(self.locals[parameters[position]].ty) && !owned.contains(&parameters[position])
    }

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
