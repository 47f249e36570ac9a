//! What its resolver lowers forms to. A message calls each by its name.

use rill_runtime::__private::atoms;

use super::{CLOSURE, NUMBER, argument, operand, typed};
use crate::builtins::Meaning::Identity;
use crate::builtins::Want::*;
use crate::builtins::row::builtins;
use crate::builtins::table::ANY;
use crate::builtins::{Builtin, Demand, Meaning, Typed};
use crate::ir::Operator;
use crate::ir::ty::Kinds;

const CONDITION: Demand = operand(Kinds::BOOL);
const VERDICT: Demand = typed(Kinds::BOOL);
const TEXT: Demand = operand(Kinds::STRING);
const KEY: Demand = operand(Kinds::TEXT);
const ITEMS: Demand = operand(Kinds::LIST);
const POSITIONS: Demand = operand(Kinds::LIST.union(Kinds::TUPLE));
const ENTRIES: Demand = operand(Kinds::DICT);
const NAMED: Demand = operand(Kinds::DICT.union(Kinds::TUPLE));
const STAGES: Demand = typed(Kinds::CLOSURE.union(Kinds::LIST));
const OPTIONS: Demand = argument(Kinds::DICT.union(Kinds::STRING));
const LENGTH: Demand = Demand { kinds: Kinds::DURATION, atom: atoms::INVALID_INPUT };

pub(in crate::builtins) static INTRINSICS: &[Builtin] = &builtins! {
    "a condition"(value: CONDITION) => Identity;
    "a test of an item"(value: VERDICT) => Identity;
    "the body of an operator"(value: CLOSURE) => Identity;
    "chain"(value: STAGES) => Identity;
    "a test for a key"(value: KEY) => Identity;
    "`...` in a list"(value: ITEMS) => Identity;
    "`...` in a tuple"(value: POSITIONS) => Identity;
    "`...` among entries"(value: ENTRIES) => Identity;
    "`...` in an ordered value"(value: NAMED) => Identity;
    "error"(message: TEXT) => Meaning::AsFunction("error");
    "assert"(message) { "control::failed_assertion"(&str) FAILS DIVERGES -> never; }

    "arithmetic"(result) { FINITE(Number) -> number; }
    "=="(left, right) => Meaning::Typed(Typed::Compare(Operator::Equal));
    "!="(left, right) => Meaning::Typed(Typed::Compare(Operator::NotEqual));
    "<"(left, right) => Meaning::Typed(Typed::Compare(Operator::Less));
    "<="(left, right) => Meaning::Typed(Typed::Compare(Operator::LessEqual));
    ">"(left, right) => Meaning::Typed(Typed::Compare(Operator::Greater));
    ">="(left, right) => Meaning::Typed(Typed::Compare(Operator::GreaterEqual));
    "a match"(key, other) => Meaning::Typed(Typed::Matches);
    "an interpolation"(value) => Meaning::Typed(Typed::Show);
    "json of code"(value) { "notation::json"(&ANY) USES_RUN FAILS -> string; }
    "enumerate of code"(items) { "strict::enumerate"(&ANY) USES_RUN FAILS -> list(any); }
    "has of code"(items, item) { "strict::has"(&Values, &ANY) -> bool; }

    "a list"(first, other) => Meaning::Typed(Typed::Alike);
    "an item"(list, item) => Meaning::Typed(Typed::Append);
    "more items"(list, more) => Meaning::Typed(Typed::Concat);
    "a computed key"(key: TEXT) => Meaning::Typed(Typed::Key);
    "an entry"(dict, key, value) { "strict::with_entry"(ANY, &ANY, ANY) -> value(DICT | HOLDS_CODE); }
    "ordered"(entries) { ORDERED(ANY) -> value(TUPLE | HOLDS_CODE); }

    "a conversion"(value, type) => Meaning::Typed(Typed::Convert);
    "a type to check against"(type) => Meaning::Typed(Typed::Unfilled);
    ".^type"(value) { "reflection::type_of"(&ANY) USES_RUN FAILS -> value(TYPE); }

    "a value"(value) => Meaning::Typed(Typed::Valid);
    ".!"(value) => Meaning::Typed(Typed::IsInvalid);
    ".!code"(value) { "halt::code"(&ANY) -> value(ATOM); }
    ".!message"(value) { "halt::message"(&ANY) -> string; }
    ".!provider"(value) { "halt::provider"(&ANY) -> string; }
    ".!kind"(value) { "halt::kind"(&ANY) -> string; }
    ".!trace"(value) { "halt::trace"(&ANY) -> list(data); }
    "timeout"(duration: LENGTH) { "time::limit"(&ANY) FAILS -> number; }
    "the start of a timeout"(length) { "time::started"(Number) IS_VISIBLE -> number; }

    "whether it takes two"(closure) => Meaning::Typed(Typed::TakesTwo);
    "the items"(source, limit) => Meaning::Typed(Typed::Listed);
    "take"(source, count: NUMBER, limit) => Meaning::Typed(Typed::Take);
    "skip"(items, count: NUMBER) { "sequence::skip"(List, Number) FAILS UPDATES -> subject; }
    "cycle"(items) { "flow::cycle"(Values) -> iterator; }
    "batch"(items, size: NUMBER, options: OPTIONS) { "sequence::batch"(&List, Number, &ANY) USES_RUN FAILS -> list(subject); }
    "window"(items, size: NUMBER, step: NUMBER) { "sequence::window"(&List, Number, Number) USES_RUN FAILS -> list(subject); }
    "the last argument"(options: OPTIONS, limit) { "sequence::concurrency"(&ANY, Number) FAILS -> number; }
    "the key of an item"(whole, item) => Meaning::Typed(Typed::OwnKey);
    "sort"(whole, items, keys) => Meaning::Typed(Typed::Sort);
    "sorting"(items, keys) {
        "core::list::sort_by_number"(&List, &Numbers) -> subject;
        "core::list::sort_by_text"(&List, &Strings) -> subject;
        "sequence::sort"(&List, &Values) FAILS -> subject;
    }

    // The parts of a closure that yields. `yield` only marks the places where it is to be cut.
    "yield"(chunk) => Identity;
    "a stream"(state, chunk, result) { "flow::generator"(ANY, &Type, &Type) IS_VISIBLE -> value(CLOSURE); }
    "a step"(argument, state, is_chunk) { "flow::step"(ANY, ANY, Bool) -> any; }
    "a turn"(turns, limit) { "flow::turn"(Number, Number) FAILS -> number; }
    "a reader"(source, bound, is_eager) { OPEN(&ANY, Number, Bool) -> any; }
    "the next item"(reader) => Meaning::Typed(Typed::Pull);
    "a result"(reader, result) { "flow::keep"(&ANY, ANY) USES_RUN FAILS IS_VISIBLE -> bool; }
    "the results"(reader) { "flow::kept"(&ANY) FAILS IS_VISIBLE -> list(any); }
};
