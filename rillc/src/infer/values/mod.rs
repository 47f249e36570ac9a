//! What can be done with a value, given its type: converting it, taking it apart, testing it. Nothing
//! here evaluates any of the script.

mod alternatives;
mod branches;
mod coerce;
mod convert;
mod declared;
mod demands;
mod facts;
mod literals;
mod nulls;
mod reached;
mod rows;
mod schemas;
mod structs;
mod tags;
mod updates;

use rill_runtime::Str;
use rustc_hash::FxHashMap;

pub use self::declared::is_more_than_data;
pub use self::demands::kind_list;
use self::facts::Known;
pub use self::facts::{Claim, Facts, Knowledge, Test};
pub use self::reached::Reached;
pub use self::schemas::{Fit, Schema};
pub use self::structs::HAS_FIELDS;
pub use self::tags::Tags;
use crate::ir::ty::Ty;
use crate::ir::{Expr, FunctionId, ops};
use crate::source::Span;

pub const READING_A_REPLY: &str =
    "`()` after a model's stream waits for the reply, whose text is `.messages[-1].parts[0].text`";

#[derive(Default)]
pub(super) struct Values {
    known: Known,
    tags: Tags,
    /// How many of the loops and recursions around this place have types that keep getting deeper.
    pub growing: usize,
    conversions: FxHashMap<(Ty, Ty), FunctionId>,
    /// The type of each member of the host's enums, by which a `Value` is told to be that.
    alternatives: FxHashMap<Ty, Vec<rill_runtime::Type>>,
    /// Those that a test may have told more of than can be followed, and whether a test is being inferred.
    pub doubted: rustc_hash::FxHashSet<Ty>,
    pub is_in_test: bool,
    /// The function that reads each record's field by a key.
    lookups: FxHashMap<Ty, FunctionId>,
    /// The function that takes the next item from a reader.
    pub puller: Option<FunctionId>,
    /// Each literal pattern met so far, with why it is invalid if it is.
    pattern_faults: FxHashMap<Str, Option<rill_runtime::Error>>,
}

impl Values {
    pub fn new(tags: Tags) -> Values {
        Values { tags, ..Values::default() }
    }
}

/// An evaluated operand, and where it is written.
#[derive(Clone)]
pub struct Operand {
    pub value: Expr,
    pub span: Span,
}

/// Stands for a value that an error has left unknown.
pub fn unknown() -> Expr {
    Expr::pure(&ops::TO_VALUE, [Expr::text("")], Ty::ANY)
}
