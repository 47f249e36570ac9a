//! Its functions. Those that take a body, or the items of any source, are forms of its resolver.

use super::{CLOSURE, NUMBER, SIZED, argument};
use crate::builtins::row::builtins;
use crate::builtins::table::ANY;
use crate::builtins::{Absent, Builtin, Demand, Meaning, Typed};
use crate::ir::ops;
use crate::ir::ty::Kinds;

const NUMBERED: Demand = argument(SIZED);
const NONE: Absent = Absent::Text("");
const ZERO: Absent = Absent::Number(0.0);

pub(in crate::builtins) static FUNCTIONS: &[Builtin] = &builtins! {
    "log"(value) => Meaning::Typed(Typed::Print);
    "json"(value) => Meaning::Typed(Typed::ByData("json", "json of code"));
    "range"(start: NUMBER, end: NUMBER, step: NUMBER = Absent::Number(1.0)) => Meaning::AsFunction("range");
    "repeat"(value, count: NUMBER) => Meaning::AsFunction("repeat");
    "enumerate"(items: NUMBERED) => Meaning::Typed(Typed::ByData("enumerate", "enumerate of code"));
    "iterate"(seed, closure: CLOSURE) { "flow::iterate"(ANY, ANY) -> iterator; }
    "debounce"(stream, duration) { "flow::debounce"(&ANY, &ANY) USES_RUN FAILS IS_VISIBLE -> value(CLOSURE); }
    "throttle"(stream, duration) { "flow::throttle"(&ANY, &ANY) USES_RUN FAILS IS_VISIBLE -> value(CLOSURE); }
    "sample"(stream, duration) { "flow::sample"(&ANY, &ANY) USES_RUN FAILS IS_VISIBLE -> value(CLOSURE); }
    "now"() => Meaning::Packed(&ops::NOW, Kinds::DATETIME);
    "datetime"(
        input = NONE, year = NONE, month = NONE, day = NONE, hour = NONE, minute = NONE, second = NONE, ms = NONE,
        unix = NONE
    ) => Meaning::Packed(&ops::DATETIME, Kinds::DATETIME);
    "duration"(years = ZERO, months = ZERO, days = ZERO, hours = ZERO, minutes = ZERO, seconds = ZERO, ms = ZERO)
        => Meaning::Packed(&ops::DURATION, Kinds::DURATION);
};
