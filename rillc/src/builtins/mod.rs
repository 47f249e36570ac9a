//! The built-in functions and methods: one table, which name resolution, checking and code
//! generation all read. [`row`] says how one is written.

mod extensions;
mod gives;
mod library;
mod row;
mod second;
mod standard;
mod table;
mod workflows;

use std::sync::LazyLock;

pub(crate) use gives::{DICT_ITEMS, Gives};
pub(crate) use library::CSV_READING;
use rill_runtime::__private::Piped;
use rill_runtime::__private::mounts::Package;

use crate::hir;
use crate::hir::{BuiltinId, Callee, Operator};
use crate::host::{Ability, HostType, Interface};
use crate::ids::Table;
use crate::ir::ops::Op;
use crate::ir::ty::Kinds;

#[derive(Debug)]
pub(crate) struct Builtin {
    pub name: &'static str,
    /// A method's subject is its first parameter.
    pub parameters: &'static [Parameter],
    pub piped: Piped,
    pub needs: Option<Ability>,
    pub meaning: Meaning,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub absent: Absent,
    pub demand: Option<Demand>,
}

/// The kinds that an argument must have as it stands, and the atom of the failure if it has another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub kinds: Kinds,
    pub atom: &'static str,
}

/// What happens when a call gives no argument for a parameter.
#[derive(Debug, PartialEq)]
pub(crate) enum Absent {
    Required,
    Text(&'static str),
    Number(f64),
    /// The built-in does something else.
    Omitted,
    /// It takes `$`, or `""` where there is none.
    Pipe,
}

#[derive(Debug)]
pub(crate) enum Meaning {
    /// The first overload that suits the static type of the subject; failing that, the last.
    Overloads(&'static [Overload]),
    Compare(Operator),
    Identity,
    TypeName,
    IsEmpty,
    Log,
    Assert,
    Stop,
    Validate,
    ParseAs,
    ParseXml,
    ParseCsv,
    Unwrap,
    Gather,
    Sleep,
    Start,
    Await,
    WaitSignal,
    Register,
    /// What stands for the event among a registration's inputs.
    Event,
    /// An operation on a list and a key for each item: what a closure gives, or the item itself. An
    /// overload with one operand is for when the items are their own keys.
    Keyed(&'static [Overload]),
    /// An operation that adds its last operand to its first, after their types are joined.
    Grow(&'static [Overload]),
    /// The first edition's method of this name, once the demands are met.
    AsMethod(&'static str),
    AsFunction(&'static str),
    /// An operation on an array of all the arguments, which gives a `Value` of these kinds.
    Packed(&'static Op, Kinds),
    Typed(Typed),
    Model(Verb),
}

/// The functions of a model whose results hang on the types of their arguments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verb {
    Message,
    Generate,
    ToolLoop,
}

/// The built-ins whose code hangs on their operands' types in more ways than overloads can say.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Typed {
    /// The value, unless it is invalid.
    Valid,
    IsInvalid,
    Compare(Operator),
    /// `==`, where the types are free to differ.
    Matches,
    /// A string, unless every dict has a method of that name.
    Key,
    /// What an interpolation shows.
    Show,
    Print,
    /// The first edition's function or method of this name for mere data, and else the intrinsic named second.
    ByData(&'static str, &'static str),
    /// The method of this name, with its last argument taken as it is.
    Replace(&'static str),
    At,
    Convert,
    Unfilled,
    TakesTwo,
    /// Checks that two items can be in one list.
    Alike,
    Append,
    Concat,
    /// The list of a source's items.
    Listed,
    Take,
    First,
    /// A list of the next item of a reader, if it has one.
    Pull,
    /// What an item of a whole is sorted by.
    OwnKey,
    /// A whole, its items and their keys.
    Sort,
}

#[derive(Debug)]
pub(crate) struct Overload {
    pub wants: &'static [Want],
    pub op: &'static Op,
    pub gives: Gives,
}

/// What an operand is converted to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Want {
    /// A string; a number or a bool counts as its text.
    Text,
    Number,
    Bool,
    /// A `Value`. The operation fails on kinds other than these.
    Value(Kinds),
    /// A list of any one type.
    List,
    Strings,
    Numbers,
    /// A list of numbers that may have been missing.
    MaybeNumbers,
    /// A list of pairs, each with a string first.
    Pairs,
    Char,
    /// A list of lists.
    Lists,
    /// A list of `Value`s.
    Values,
    /// A program and its arguments, as a list of `Value`s.
    Command,
    /// The same as the subject's items, which must be strings, numbers or bools.
    Item,
    /// A dict of any one type.
    Dict,
    /// No argument of the script's, but what makes the record that the operation gives.
    Constructor,
    Pattern,
    Type,
    /// A dict that can have these keys, or the `""` that stands for none.
    Options(&'static [(&'static str, Kinds)]),
}

/// Where a built-in is found.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Functions,
    Module(&'static str),
    /// The functions that only the second edition has, or that differ there.
    Later,
    /// What a front end lowers its forms to, and no script can name.
    Intrinsics,
    Models,
    Files,
    Context,
}

static ALL: LazyLock<Table<BuiltinId, (Home, &Builtin)>> = LazyLock::new(|| {
    let own = [
        (Home::Functions, table::FUNCTIONS),
        (Home::Functions, standard::FUNCTIONS),
        (Home::Later, second::FUNCTIONS),
        (Home::Intrinsics, second::INTRINSICS),
        (Home::Models, extensions::MODELS),
        (Home::Files, extensions::FILES),
        (Home::Context, extensions::CONTEXT),
    ];
    let modules = library::MODULES.iter().map(|&(name, rows)| (Home::Module(name), rows));
    own.into_iter().chain(modules).flat_map(|(home, rows)| rows.iter().map(move |row| (home, row))).collect()
});

fn at_home(home: Home) -> impl Iterator<Item = BuiltinId> {
    ALL.ids().filter(move |id| ALL[*id].0 == home)
}

pub(crate) fn functions() -> impl Iterator<Item = BuiltinId> {
    at_home(Home::Functions)
}

pub(crate) fn function(name: &str) -> Option<BuiltinId> {
    functions().find(|id| id.row().name == name)
}

pub(crate) fn method(name: &str) -> Option<&'static Builtin> {
    table::METHODS.iter().find(|builtin| builtin.name == name)
}

/// The functions of the second edition.
pub(crate) fn later_functions() -> impl Iterator<Item = BuiltinId> {
    at_home(Home::Later).chain(functions().filter(|id| !matches!(id.row().name, "type" | "assert" | "error")))
}

/// The methods that a [strict](crate::hir::Strict) step finds.
pub(crate) fn strict_methods() -> &'static [Builtin] {
    second::METHODS
}

#[cfg(feature = "cli")]
pub(crate) fn methods(edition: crate::Edition) -> &'static [Builtin] {
    if edition == crate::Edition::First { table::METHODS } else { second::METHODS }
}

pub(crate) fn intrinsic(name: &'static str) -> BuiltinId {
    at_home(Home::Intrinsics).find(|id| id.row().name == name).expect("the compiler names only the rows that it has")
}

/// The functions of a `package`. A value of the context is one function.
pub(crate) fn of_package(package: Package) -> Vec<BuiltinId> {
    match package {
        Package::OpenAi | Package::Anthropic | Package::Gemini => at_home(Home::Models).collect(),
        Package::Files => at_home(Home::Files).collect(),
        Package::Context(kind) => at_home(Home::Context).filter(|id| id.row().name == kind.name()).collect(),
        Package::Prompts => Vec::new(),
    }
}

/// The members of `core:name`.
pub(crate) fn module(name: &str) -> Option<impl Iterator<Item = BuiltinId> + use<>> {
    module_names().find(|known| *known == name).map(|name| at_home(Home::Module(name)))
}

pub(crate) fn member(module_name: &str, name: &str) -> Option<&'static Builtin> {
    module(module_name)?.map(BuiltinId::row).find(|member| member.name == name)
}

pub(crate) fn module_names() -> impl Iterator<Item = &'static str> {
    library::MODULES.iter().map(|module| module.0)
}

pub(crate) fn method_names<'a>() -> impl Iterator<Item = &'a str> {
    table::METHODS.iter().map(|builtin| -> &'a str { builtin.name })
}

/// The methods that `$dict.name` falls back on when the dict has no such field.
pub(crate) fn is_dict_method(name: &str) -> bool {
    matches!(name, "len" | "empty" | "str" | "keys" | "values" | "entries")
}

impl BuiltinId {
    pub fn row(self) -> &'static Builtin {
        ALL[self].1
    }

    /// Its name among all built-ins, which stored data knows it by.
    pub fn qualified_name(self) -> String {
        match ALL[self] {
            (Home::Module(module), row) => format!("core:{module}.{}", row.name),
            (Home::Functions | Home::Models | Home::Files | Home::Context, row) => row.name.to_owned(),
            (Home::Later | Home::Intrinsics, row) => format!("0.23:{}", row.name),
        }
    }
}

impl Builtin {
    /// The kinds that have it as a method.
    #[cfg(feature = "cli")]
    pub fn subjects(&self) -> Kinds {
        match (self.parameters.first().and_then(|subject| subject.demand), &self.meaning) {
            (Some(demand), _) => demand.kinds,
            (None, Meaning::Overloads([.., general])) => general.wants[0].kinds(),
            _ => Kinds::all(),
        }
    }

    pub fn required(&self) -> usize {
        self.parameters.iter().filter(|parameter| parameter.absent == Absent::Required).count()
    }

    /// Whether `x -> f(a)` and `f(x)` both have one argument: the first form wins in a pipe.
    fn takes_optional_second(&self) -> bool {
        self.piped == Piped::First && self.required() == 1 && self.parameters.len() == 2
    }
}

impl Callee {
    pub fn as_builtin(self) -> Option<&'static Builtin> {
        if let Callee::Builtin(id) = self { Some(id.row()) } else { None }
    }

    /// The parameter that `$` is for, in a call with `given` arguments that has none or is a pipe target.
    pub fn place_for_pipe(self, given: usize, interface: &Interface) -> Option<usize> {
        let builtin = match self {
            Callee::Builtin(id) | Callee::Mounted(id, _) => id.row(),
            Callee::Host(index) => return interface.functions[index].place_for_pipe(given),
        };
        match (given, builtin.piped) {
            (0, _) => builtin
                .parameters
                .first()
                .filter(|first| matches!(first.absent, Absent::Required | Absent::Pipe))
                .map(|_| 0),
            (1, _) if builtin.takes_optional_second() => Some(0),
            (_, Piped::First) if given + 1 == builtin.required() => Some(0),
            (_, Piped::Last) if given + 1 == builtin.required() => Some(given),
            _ => None,
        }
    }

    /// Whether `$` goes before arguments that start with a type or a dict of options.
    pub fn takes_settings(self) -> bool {
        matches!(self.as_builtin(), Some(builtin) if builtin.piped == Piped::BeforeSettings)
    }

    /// Whether `$` is the one argument before a dict of options that is written out.
    pub fn takes_options_second(self) -> bool {
        matches!(self.as_builtin(), Some(Builtin { parameters: [first, second], .. })
            if (first.name, second.name) == ("type", "options"))
    }

    /// Whether the value of a call is `$`.
    pub fn passes_pipe_on(self, interface: &Interface) -> bool {
        match self {
            Callee::Builtin(builtin) => matches!(builtin.row().meaning, Meaning::Assert | Meaning::Sleep),
            Callee::Host(index) => interface.functions[index].script_result() == HostType::Unit,
            Callee::Mounted(..) => false,
        }
    }

    /// Whether `x -> f($)` could be misread as giving `$` twice.
    pub fn is_ambiguous(self) -> bool {
        matches!(self.as_builtin(), Some(builtin) if builtin.takes_optional_second())
    }
}

impl hir::Expr {
    /// The sides of `==` or `!=`, however a front end has written it, and whether it is the latter.
    pub fn as_equality(&self) -> Option<([&hir::Expr; 2], bool)> {
        let (operator, sides) = match &self.kind {
            hir::Kind::Binary(operator, _, left, right) => (*operator, [&**left, &**right]),
            hir::Kind::Call(Callee::Builtin(builtin), arguments) => {
                match (&builtin.row().meaning, &arguments.given[..]) {
                    (Meaning::Typed(Typed::Compare(operator)), [left, right]) => (*operator, [left, right]),
                    (Meaning::Typed(Typed::Matches), [left, right]) => (Operator::Equal, [left, right]),
                    _ => return None,
                }
            }
            _ => return None,
        };
        matches!(operator, Operator::Equal | Operator::NotEqual).then_some((sides, operator == Operator::NotEqual))
    }
}

impl Want {
    /// The kinds of which some values can be what is wanted.
    pub fn kinds(self) -> Kinds {
        match self {
            Want::Text | Want::Char | Want::Pattern => Kinds::TEXT,
            Want::Number => Kinds::NUMBER,
            Want::List | Want::Values | Want::Command => Kinds::LIST | Kinds::TUPLE,
            Want::Dict => Kinds::DICT | Kinds::TUPLE,
            Want::Value(kinds) => kinds,
            _ => Kinds::all(),
        }
    }
}
