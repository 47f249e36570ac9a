//! The static types, each of which stands for one Rust representation.
//!
//! Some are *sharp*: they say more than a value's kind and its keys. Each has a plain type that holds
//! the same values ([`Types::plain`]), and an operation that has no use for the sharp one takes that.

mod alternatives;
mod describe;
mod holds;
mod join;
mod kinds;
mod measures;
mod naming;
mod recursion;

use std::rc::Rc;

use indexmap::IndexSet;
use rill_runtime::{Str, Type};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use self::alternatives::{Among, MOST_ALTERNATIVES};
pub(crate) use self::join::MOST_FIELDS;
pub(crate) use self::kinds::Kinds;
use self::measures::Measures;
pub(crate) use self::recursion::Recursion;
use crate::hir::{Callee, ClosureId};
use crate::ids::{Id, Table, ids};

/// A part that nests deeper, or takes more words in place, is held as a `Value`. This keeps
/// structs small and makes every fixed point of inference finite.
const MOST_DEPTH: u32 = 8;
const MOST_WORDS: u32 = 96;

/// An interned type: equal types have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ty(u32);

ids! {
    /// An interned type expression, as opposed to a representation.
    SchemaId,
}

/// A bit for each of the script's first inputs.
pub(crate) type Inputs = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Repr {
    /// `f64`
    Number,
    /// A number that comes from outside, and so may be an integer past 2^53. It is held as a `Value`.
    /// The script's inputs that it may be are kept with it.
    Exact(Inputs),
    Bool,
    /// `Str`
    String,
    /// `Value`. With no kinds, there is no such value.
    Dynamic(Kinds),
    List(Ty),
    Dict(Ty),
    /// A generated struct.
    Record(Rc<Record>),
    /// A generated struct of what the closure carries.
    Closure(Rc<ClosureTy>),
    Range,
    /// `rt::Invalid`: what a `guard` has caught.
    Invalid,
    /// A type that is known at compile time.
    Type(SchemaId),
    /// A named function as a value.
    Function(Callee),
    /// `Option`. As the type of a script's value, `None` is the `""` that something missing read as.
    Maybe(Ty),
    /// `Option`, whose `None` is a null that has been read. It stands only inside a [`Repr::Maybe`].
    Nullable(Ty),
    /// `char`: a string of one character.
    Char,
    /// A generated enum: one of a few strings, in order.
    Choice(Rc<[Str]>),
    /// `bool`: one that is always this, as the `ok` of a literal is.
    Flag(bool),
    /// A Rust tuple: a short list or a tuple, with a type for each position.
    Row(Rc<Row>),
    /// A generated enum: a value of one of these types, none of which is a `Value`.
    Union(Rc<[Ty]>),
    /// `rt::Node`: a record that can hold its like, by its position in the [`Recursion`].
    Node(usize),
    /// The record of a node, taken off the heap to be changed.
    Opened(usize),
    /// `Value`: a stream from the host's function at this position.
    Feed(usize),
    /// `Value`: the stream of a model's reply, with whether it has tools.
    Reply(bool),
    /// No value of the script's, but a Rust iterator that a loop runs over.
    Stream(Ty),
    /// No value of the script's, but of the generated code's: its Rust type.
    Opaque(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Record {
    pub fields: Vec<Member>,
    /// The values of the other keys, if there may be any. The struct then keeps the whole dict too.
    pub rest: Option<Ty>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub items: Vec<Ty>,
    pub is_tuple: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub name: Str,
    pub ty: Ty,
    pub is_optional: bool,
    /// Of an optional one: whether its `None` is a null, so that its key is always there.
    pub is_null: bool,
}

/// What tells the fields of a record, and so how sure it is that reading another is a mistake.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Literal,
    Asserted,
    /// The host's record of this name.
    Host(Str),
    /// One of the host's types with [cases](crate::host::Case), or a part of one, by the name that messages give it.
    Case {
        name: Str,
        is_variant: bool,
    },
    /// Not a dict at all, but a tuple on its way across the boundary.
    Tuple,
    /// `ok`, and with it either `value` or `error`.
    Outcome,
    /// The handle of a process that gives this.
    Process(Ty),
    /// One of the host's sources of events, by its position in the interface.
    Source(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClosureTy {
    pub id: ClosureId,
    pub captures: Vec<Ty>,
    /// The dict that it was read from, if it reads `$`.
    pub holder: Option<Ty>,
}

/// Which types are made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Manner {
    /// Only the plain ones. What these find, and the type that they give an output, are promised to last.
    Plain,
    Sharp,
    /// Also a union of any two, where one of them is hardly ever met.
    Unlike,
}

pub(crate) struct Types {
    reprs: IndexSet<Repr, FxBuildHasher>,
    measures: Vec<Measures>,
    schemas: Table<SchemaId, Type>,
    schemas_by_text: FxHashMap<String, Vec<SchemaId>>,
    joins: FxHashMap<(Ty, Ty, Manner), Ty>,
    manner: Manner,
    pub recursion: Recursion,
    /// What the script calls values of each type.
    names: FxHashMap<Ty, (Str, naming::Source)>,
    /// The same for the types that it has captured.
    schema_names: FxHashMap<SchemaId, Str>,
    /// The unions that stand for the host's enums.
    pub declared: FxHashSet<Ty>,
    /// The inputs that have come to arithmetic as a [`Repr::Exact`].
    pub computed_inputs: Inputs,
}

macro_rules! well_known {
    ($($index:literal $name:ident = $repr:expr;)+) => {
        impl Ty {
            $(pub const $name: Ty = Ty($index);)+
        }

        const WELL_KNOWN: &[Repr] = &[$($repr),+];
    };
}

well_known! {
    0 NEVER = Repr::Dynamic(Kinds::empty());
    1 ANY = Repr::Dynamic(Kinds::all());
    2 DATA = Repr::Dynamic(Kinds::DATA);
    3 NUMBER = Repr::Number;
    4 BOOL = Repr::Bool;
    5 STRING = Repr::String;
    6 STRINGS = Repr::List(Ty::STRING);
    7 RANGE = Repr::Range;
    8 MAYBE_ANY = Repr::Maybe(Ty::ANY);
    9 UNIT = Repr::Opaque("()");
    10 CELL = Repr::Opaque("rt::Cell");
    11 PATTERN = Repr::Opaque("rt::Pattern");
    12 SCHEMA = Repr::Opaque("rt::Type");
    13 NUMBERS = Repr::Opaque("rt::iterate::Numbers");
    14 LOCATION = Repr::Opaque("rt::Location");
    15 INSTANT = Repr::Opaque("rt::Instant");
    // An operand that is always written in place, so its type never has to be spelt.
    16 INLINE = Repr::Opaque("_");
    17 EXACT = Repr::Exact(0);
    18 CHAR = Repr::Char;
    19 MAYBE_NUMBER = Repr::Maybe(Ty::NUMBER);
    20 PLACE = Repr::Opaque("rt::Place");
    21 JOINED = Repr::Opaque("rt::text::Joined");
    // Something borrowed, whose type is not spelt.
    22 VIEW = Repr::Opaque("&_");
    23 INDEXED = Repr::Opaque("rt::text::Indexed<'_>");
    24 GAP = Repr::Opaque("rt::Gap<_>");
    25 WHOLE = Repr::Opaque("i64");
    26 INVALID = Repr::Invalid;
    27 ERROR = Repr::Opaque("rt::Error");
}

impl Origin {
    pub fn is_case(&self) -> bool {
        matches!(self, Origin::Case { .. })
    }

    pub fn is_variant(&self) -> bool {
        matches!(self, Origin::Case { is_variant: true, .. })
    }
}

impl Record {
    pub fn has_nulls(&self) -> bool {
        self.fields.iter().any(|field| field.is_null)
    }

    pub fn literal(fields: impl IntoIterator<Item = (&'static str, Ty)>) -> Record {
        let member = |(name, ty): (&'static str, Ty)| Member {
            name: Str::from_static(name),
            ty,
            is_optional: false,
            is_null: false,
        };
        Record { fields: fields.into_iter().map(member).collect(), rest: None, origin: Origin::Literal }
    }

    /// Whether it has each of its fields, and no others.
    pub fn is_exact(&self) -> bool {
        self.rest.is_none() && self.fields.iter().all(|field| !field.is_optional)
    }

    pub fn find(&self, name: &str) -> Option<(usize, &Member)> {
        self.fields.iter().enumerate().find(|(_, field)| field.name == name)
    }
}

impl Types {
    pub fn new(manner: Manner) -> Self {
        let mut types = Types {
            reprs: IndexSet::default(),
            measures: Vec::new(),
            schemas: Table::default(),
            schemas_by_text: FxHashMap::default(),
            joins: FxHashMap::default(),
            manner,
            recursion: Recursion::default(),
            names: FxHashMap::default(),
            schema_names: FxHashMap::default(),
            declared: FxHashSet::default(),
            computed_inputs: 0,
        };
        WELL_KNOWN.iter().for_each(|repr| _ = types.intern(repr.clone()));
        types
    }

    pub fn is_sharp(&self) -> bool {
        self.manner != Manner::Plain
    }

    /// Makes types in another `manner` from here on, and tells the last.
    pub fn set_manner(&mut self, manner: Manner) -> Manner {
        std::mem::replace(&mut self.manner, manner)
    }

    pub fn intern(&mut self, repr: Repr) -> Ty {
        let (index, is_new) = self.reprs.insert_full(repr);
        if is_new {
            self.measures.push(self.measure(&self.reprs[index]));
        }
        Ty(index as u32)
    }

    pub fn repr(&self, ty: Ty) -> &Repr {
        &self.reprs[ty.0 as usize]
    }

    pub fn kinds(&self, ty: Ty) -> Kinds {
        self.measures[ty.0 as usize].kinds
    }

    pub fn is_copy(&self, ty: Ty) -> bool {
        self.measures[ty.0 as usize].is_copy
    }

    /// Whether all of a value is known at compile time, so that no code need hold it.
    pub fn is_known(&self, ty: Ty) -> bool {
        self.measures[ty.0 as usize].is_known
    }

    pub fn depth(&self, ty: Ty) -> u32 {
        self.measures[ty.0 as usize].depth
    }

    /// Whether it is a `Value`, or has one in it.
    pub fn has_values(&self, ty: Ty) -> bool {
        self.measures[ty.0 as usize].has_values
    }

    pub fn may_be_big(&self, ty: Ty) -> bool {
        self.measures[ty.0 as usize].may_be_big
    }

    /// Whether it is a number in either of its forms.
    pub fn is_number(&self, ty: Ty) -> bool {
        matches!(self.repr(ty), Repr::Number | Repr::Exact(_))
    }

    /// Notes that the script computes with a `ty`.
    pub fn compute_with(&mut self, ty: Ty) {
        if let Repr::Exact(inputs) = *self.repr(ty) {
            self.computed_inputs |= inputs;
        }
    }

    pub fn is_dynamic(&self, ty: Ty) -> bool {
        matches!(self.repr(ty), Repr::Dynamic(_))
    }

    pub fn dynamic(&mut self, kinds: Kinds) -> Ty {
        self.intern(Repr::Dynamic(kinds))
    }

    /// The `Value` that a `ty` converts to.
    pub fn widened(&mut self, ty: Ty) -> Ty {
        self.dynamic(self.kinds(ty))
    }

    /// The `Value` of anything inside a `ty`.
    pub fn inside(&mut self, ty: Ty) -> Ty {
        self.dynamic(self.kinds(ty).inside())
    }

    /// How a `ty` is held as a part of something else.
    pub fn as_part(&mut self, ty: Ty) -> Ty {
        let Measures { depth, words, .. } = self.measures[ty.0 as usize];
        if depth >= MOST_DEPTH || words > MOST_WORDS { self.widened(ty) } else { ty }
    }

    pub fn list(&mut self, item: Ty) -> Ty {
        let item = self.as_part(item);
        self.intern(Repr::List(item))
    }

    /// Only the runtime gives a closure in a `Dict` its `$`, so such a closure must be a `Value`.
    pub fn dict(&mut self, value: Ty) -> Ty {
        let value = if self.kinds(value).contains(Kinds::CLOSURE) { self.widened(value) } else { self.as_part(value) };
        self.intern(Repr::Dict(value))
    }

    pub fn maybe(&mut self, inner: Ty) -> Ty {
        self.intern(Repr::Maybe(inner))
    }

    pub fn record(&mut self, mut record: Record) -> Ty {
        record.fields.iter_mut().for_each(|field| field.ty = self.as_part(field.ty));
        self.intern(Repr::Record(Rc::new(record)))
    }

    /// The outcome of something that gives a `value`. If that `may_be_missing`, `ok` does not promise it.
    pub fn outcome(&mut self, value: Ty, may_be_missing: bool) -> Ty {
        let mut record = Record::literal([("ok", Ty::BOOL), ("value", value), ("error", Ty::STRING)]);
        record.fields[1..].iter_mut().for_each(|field| field.is_optional = true);
        record.origin = if may_be_missing { Origin::Literal } else { Origin::Outcome };
        self.intern(Repr::Record(Rc::new(record)))
    }

    pub fn row(&mut self, mut items: Vec<Ty>, is_tuple: bool) -> Ty {
        items.iter_mut().for_each(|item| *item = self.as_part(*item));
        self.intern(Repr::Row(Rc::new(Row { items, is_tuple })))
    }

    /// The fields of a record, be it on the heap or not.
    pub fn record_of(&self, ty: Ty) -> Option<Rc<Record>> {
        match self.repr(ty) {
            Repr::Record(record) => Some(Rc::clone(record)),
            Repr::Node(node) | Repr::Opened(node) => Some(self.recursion.record(*node)),
            _ => None,
        }
    }

    /// The name of a record that is a case of one of the host's types.
    pub fn case_name(&self, ty: Ty) -> Option<Str> {
        if let Origin::Case { name, .. } = &self.record_of(ty)?.origin { Some(name.clone()) } else { None }
    }

    /// The types directly inside a `ty`. A node has none, which ends every walk.
    pub fn parts(&self, ty: Ty) -> Vec<Ty> {
        match self.repr(ty) {
            Repr::List(item) | Repr::Dict(item) | Repr::Maybe(item) | Repr::Nullable(item) => vec![*item],
            Repr::Record(record) => record.fields.iter().map(|field| field.ty).collect(),
            Repr::Closure(closure) => closure.captures.iter().copied().chain(closure.holder).collect(),
            Repr::Opened(node) => self.recursion.record(*node).fields.iter().map(|field| field.ty).collect(),
            Repr::Row(row) => row.items.clone(),
            Repr::Union(members) => members.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Some `types`, and all that are inside them.
    pub fn within(&self, types: impl IntoIterator<Item = Ty>) -> IndexSet<Ty, FxBuildHasher> {
        let (mut all, mut next): (IndexSet<Ty, FxBuildHasher>, usize) = (types.into_iter().collect(), 0);
        while let Some(&ty) = all.get_index(next) {
            next += 1;
            all.extend(self.parts(ty));
        }
        all
    }

    pub fn closure(&mut self, mut closure: ClosureTy) -> Ty {
        closure.captures.iter_mut().chain(&mut closure.holder).for_each(|part| *part = self.as_part(*part));
        self.intern(Repr::Closure(Rc::new(closure)))
    }

    /// The type inside a list, a dict or an `Option`; of anything else, what may be inside it.
    pub fn item(&mut self, ty: Ty) -> Ty {
        match *self.repr(ty) {
            Repr::List(item) | Repr::Dict(item) | Repr::Maybe(item) | Repr::Nullable(item) | Repr::Stream(item) => item,
            _ => self.inside(ty),
        }
    }

    /// The types of the fields of a struct or a Rust tuple.
    pub fn slots(&mut self, ty: Ty) -> Vec<Ty> {
        let Some(record) = self.record_of(ty) else { return self.parts(ty) };
        let slot = |field: &Member| if field.is_optional { self.maybe(field.ty) } else { field.ty };
        let mut slots: Vec<Ty> = record.fields.iter().map(slot).collect();
        slots.extend(record.rest.map(|rest| self.dict(rest)));
        slots
    }

    pub fn schema_id(&mut self, schema: &Type) -> SchemaId {
        let alike = self.schemas_by_text.entry(schema.to_string()).or_default();
        alike.iter().copied().find(|id| self.schemas[*id] == *schema).unwrap_or_else(|| {
            alike.push(SchemaId::new(self.schemas.len()));
            self.schemas.push(schema.clone())
        })
    }

    pub fn schema(&self, id: SchemaId) -> &Type {
        &self.schemas[id]
    }
}
