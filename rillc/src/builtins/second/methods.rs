//! Its methods. The demand on the first parameter says which values have each.

use rill_runtime::__private::atoms;

use super::{LIST, NUMBER, SIZED, STRING, argument, typed};
use crate::builtins::Meaning::AsMethod;
use crate::builtins::Want::*;
use crate::builtins::row::builtins;
use crate::builtins::table::ANY;
use crate::builtins::{Absent, Builtin, Demand, Meaning, Typed};
use crate::ir::Operator;
use crate::ir::ty::Kinds;

const fn of(kinds: Kinds) -> Demand {
    Demand { kinds, atom: atoms::OTHER_TYPE }
}

const OF_STRING: Demand = of(Kinds::STRING);
const OF_LIST: Demand = of(Kinds::LIST);
const OF_SIZED: Demand = of(SIZED);
const OF_SCALAR: Demand = of(Kinds::all().difference(Kinds::DICT));
const OF_TYPE: Demand = of(Kinds::TYPE);
const OF_CLOSURE: Demand = of(Kinds::CLOSURE);
const OF_DATETIME: Demand = of(Kinds::DATETIME);
const OF_DURATION: Demand = of(Kinds::DURATION);
const OF_TIME: Demand = of(Kinds::DATETIME.union(Kinds::DURATION));
const OF_VECTOR: Demand = of(Kinds::VECTOR);
const SEQUENCE: Demand = argument(Kinds::STRING.union(Kinds::LIST));
const INDEXED: Demand = argument(SIZED.difference(Kinds::DICT));
const SOURCE: Demand = argument(SIZED.union(Kinds::CLOSURE));
const KEYED: Demand = argument(Kinds::DICT.union(Kinds::TUPLE));
const AMOUNT: Demand = typed(Kinds::NUMBER);
const DATETIME: Demand = typed(Kinds::DATETIME);
const DURATION: Demand = typed(Kinds::DURATION);
const VECTOR: Demand = typed(Kinds::VECTOR);
const UTC: Absent = Absent::Number(0.0);

pub(in crate::builtins) static METHODS: &[Builtin] = &builtins! {
    "len"(value: OF_SIZED) {
        TEXT_LEN(&Text) -> number;
        LIST_LEN(&List) -> number;
        DICT_LEN(&Dict) -> number;
        "strict::len"(&ANY) FAILS -> number;
    }
    "empty"(value: OF_SIZED) => Meaning::IsEmpty;
    "head"(items: SEQUENCE) => AsMethod("head");
    "tail"(items: SEQUENCE) => AsMethod("tail");
    "at"(items: INDEXED, index: NUMBER) => Meaning::Typed(Typed::At);
    "first"(items: SOURCE) => Meaning::Typed(Typed::First);

    "eq"(value, other) => Meaning::Typed(Typed::Compare(Operator::Equal));
    "ne"(value, other) => Meaning::Typed(Typed::Compare(Operator::NotEqual));
    "lt"(value: OF_SCALAR, other) => Meaning::Typed(Typed::Compare(Operator::Less));
    "le"(value: OF_SCALAR, other) => Meaning::Typed(Typed::Compare(Operator::LessEqual));
    "gt"(value: OF_SCALAR, other) => Meaning::Typed(Typed::Compare(Operator::Greater));
    "ge"(value: OF_SCALAR, other) => Meaning::Typed(Typed::Compare(Operator::GreaterEqual));

    "trim"(text: OF_STRING) => AsMethod("trim");
    "upper"(text: OF_STRING) => AsMethod("upper");
    "lower"(text: OF_STRING) => AsMethod("lower");
    "lines"(text: OF_STRING) => AsMethod("lines");
    "split"(text: OF_STRING, separator: STRING = Absent::Text("\n")) => AsMethod("split");
    "contains"(text: OF_STRING, part: STRING) => AsMethod("contains");
    "starts_with"(text: OF_STRING, prefix: STRING) => AsMethod("starts_with");
    "ends_with"(text: OF_STRING, suffix: STRING) => AsMethod("ends_with");
    "index_of"(text: OF_STRING, part: STRING) => AsMethod("index_of");
    "repeat"(text: OF_STRING, count: NUMBER) => AsMethod("repeat");
    "pad_start"(text: OF_STRING, length: NUMBER, fill: STRING = Absent::Text(" ")) => AsMethod("pad_start");
    "pad_end"(text: OF_STRING, length: NUMBER, fill: STRING = Absent::Text(" ")) => AsMethod("pad_end");
    "match"(text: OF_STRING, pattern: STRING) => AsMethod("match");
    "match_all"(text: OF_STRING, pattern: STRING) => AsMethod("match_all");
    "is_match"(text: OF_STRING, pattern: STRING) => AsMethod("is_match");
    "replace"(text: OF_STRING, pattern: STRING, replacement: STRING) => Meaning::Typed(Typed::Replace("replace"));
    "replace_all"(text: OF_STRING, pattern: STRING, replacement: STRING) => Meaning::Typed(Typed::Replace("replace_all"));

    "join"(items: LIST, separator: STRING = Absent::Text(",")) {
        TEXT_JOIN(&Strings, &str) -> string;
        "notation::join"(&Values, &str) USES_RUN FAILS -> string;
    }
    "reverse"(items: OF_LIST) { LIST_REVERSE(&List) -> subject; }
    "has"(items: LIST, item) => Meaning::Typed(Typed::ByData("contains", "has of code"));
    "has_any"(items: LIST, wanted: LIST) { "strict::has_any"(&Values, &Values) -> bool; }
    "has_all"(items: LIST, wanted: LIST) { "strict::has_all"(&Values, &Values) -> bool; }

    "keys"(dict: KEYED) {
        "strict::sorted_keys"(&Dict) -> list(string);
        "strict::keys"(&ANY) FAILS -> list(value(STRING | NUMBER | BOOL));
    }
    "values"(dict: KEYED) {
        "strict::sorted_values"(&Dict) -> list(item);
        "strict::values"(&ANY) FAILS -> list(inside);
    }
    "entries"(dict: KEYED) {
        "strict::sorted_entries"(&Dict) -> list(pair(string, item));
        "strict::entries"(&ANY) FAILS -> list(list(inside));
    }

    "name"(type: OF_TYPE) { "reflection::name"(&Type) -> string; }
    "signature"(type: OF_TYPE) { "reflection::signature"(&Type) USES_RUN FAILS -> string; }
    "params"(closure: OF_CLOSURE) { "reflection::parameters"(&ANY) FAILS -> any; }
    "next"(stream: OF_CLOSURE) => Meaning::Typed(Typed::First);
    "done"(stream: OF_CLOSURE) { "flow::is_done"(&ANY) IS_VISIBLE -> bool; }

    "year"(datetime: OF_DATETIME) { "time::year"(&ANY) FAILS -> number; }
    "month"(datetime: OF_DATETIME) { "time::month"(&ANY) FAILS -> number; }
    "day"(datetime: OF_DATETIME) { "time::day"(&ANY) FAILS -> number; }
    "hour"(datetime: OF_DATETIME) { "time::hour"(&ANY) FAILS -> number; }
    "minute"(datetime: OF_DATETIME) { "time::minute"(&ANY) FAILS -> number; }
    "second"(datetime: OF_DATETIME) { "time::second"(&ANY) FAILS -> number; }
    "weekday"(datetime: OF_DATETIME) { "time::weekday"(&ANY) FAILS -> number; }
    "unix"(datetime: OF_DATETIME) { "time::unix"(&ANY) FAILS -> number; }
    "iso"(datetime: OF_DATETIME, offset: AMOUNT = UTC) { "time::iso"(&ANY, Number) FAILS -> string; }
    "date"(datetime: OF_DATETIME, offset: AMOUNT = UTC) { "time::date"(&ANY, Number) FAILS -> string; }
    "time"(datetime: OF_DATETIME, offset: AMOUNT = UTC) { "time::time"(&ANY, Number) FAILS -> string; }
    "local_iso"(datetime: OF_DATETIME) { "time::local_iso"(&ANY) USES_RUN FAILS -> string; }
    "local_date"(datetime: OF_DATETIME) { "time::local_date"(&ANY) USES_RUN FAILS -> string; }
    "local_time"(datetime: OF_DATETIME) { "time::local_time"(&ANY) USES_RUN FAILS -> string; }
    "local_offset"(datetime: OF_DATETIME) { "time::local_offset"(&ANY) USES_RUN -> number; }
    "diff"(datetime: OF_DATETIME, other: DATETIME) { "time::diff"(&ANY, &ANY) FAILS -> value(DURATION); }
    "ms"(time: OF_TIME) { "time::ms"(&ANY) FAILS -> number; }
    "zero"(time: OF_TIME) { "time::zero"(&ANY) FAILS -> subject; }
    "add"(time: OF_TIME, more: DURATION) { "time::add"(&ANY, &ANY) FAILS -> subject; }
    "months"(duration: OF_DURATION) { "time::months"(&ANY) FAILS -> number; }
    "days"(duration: OF_DURATION) { "time::days"(&ANY) FAILS -> number; }
    "hours"(duration: OF_DURATION) { "time::hours"(&ANY) FAILS -> number; }
    "minutes"(duration: OF_DURATION) { "time::minutes"(&ANY) FAILS -> number; }
    "seconds"(duration: OF_DURATION) { "time::seconds"(&ANY) FAILS -> number; }
    "total_ms"(duration: OF_DURATION) { "time::total_ms"(&ANY) FAILS -> number; }
    "display"(duration: OF_DURATION) { "time::display"(&ANY) FAILS -> string; }
    "subtract"(duration: OF_DURATION, less: DURATION) { "time::subtract"(&ANY, &ANY) FAILS -> subject; }
    "multiply"(duration: OF_DURATION, times: AMOUNT) { "time::multiply"(&ANY, Number) FAILS -> subject; }

    "dimensions"(vector: OF_VECTOR) { "vector::dimensions"(&ANY) FAILS -> number; }
    "model"(vector: OF_VECTOR) { "vector::model"(&ANY) FAILS -> string; }
    "norm"(vector: OF_VECTOR) { "vector::norm"(&ANY) FAILS -> number; }
    "normalize"(vector: OF_VECTOR) { "vector::normalize"(&ANY) FAILS -> subject; }
    "similarity"(vector: OF_VECTOR, other: VECTOR) { "vector::similarity"(&ANY, &ANY) FAILS -> number; }
    "dot"(vector: OF_VECTOR, other: VECTOR) { "vector::dot"(&ANY, &ANY) FAILS -> number; }
    "distance"(vector: OF_VECTOR, other: VECTOR) { "vector::distance"(&ANY, &ANY) FAILS -> number; }
};
