//! `core:process` and `core:triggers`, whose members need an ability.

use super::Want::*;
use super::row::builtins;
use super::table::ANY;
use super::{Absent, Builtin, Meaning, Want};
use crate::ir::ty::Kinds;

/// A closure stands for its name.
const NAME: Kinds = Kinds::STRING.union(Kinds::CLOSURE);
const HANDLE: Want = Value(Kinds::DICT);
const PROCESS_FILTER: Want = Options(&[("name", NAME), ("status", Kinds::STRING)]);
const TRIGGER_FILTER: Want = Options(&[("name", Kinds::STRING), ("source", Kinds::STRING), ("target", NAME)]);

pub(super) static PROCESS: &[Builtin] = &builtins! {
    "start"(closure, arguments = Absent::Text(""), name = Absent::Text("")) [First] <Processes> => Meaning::Start;
    "await"(handles) <Processes> => Meaning::Await;
    "cancel"(handle) <Processes> { "process::cancel"(&HANDLE) USES_RUN FAILS IS_VISIBLE -> bool; }
    "list"(filter = Absent::Text("")) <Processes> {
        "process::list"(&PROCESS_FILTER) USES_RUN FAILS IS_VISIBLE GIVES_VALUE
            -> list(record(process: string, name: string, status: string));
    }
    "wake"(value) <Processes> { "process::wake"(ANY) USES_RUN FAILS IS_VISIBLE -> subject; }
    "sleep"(seconds) <Sleep> => Meaning::Sleep;
    "signal"(handle, name, payload = Absent::Text("")) [First] <Signals> {
        "process::signal"(&HANDLE, &str, ANY) USES_RUN FAILS IS_VISIBLE -> bool;
    }
    "wait_signal"(name) <Signals> => Meaning::WaitSignal;
};

pub(super) static TRIGGERS: &[Builtin] = &builtins! {
    "register"(name, source, target, inputs = Absent::Text("")) <Triggers> => Meaning::Register;
    "event"(event) <Triggers> => Meaning::Event;
    "list"(filter = Absent::Text("")) <Triggers> {
        "triggers::list"(&TRIGGER_FILTER) USES_RUN WAITS GIVES_VALUE
            -> list(record(name: string, source: string, config: dict(any), target: string));
    }
    "cancel"(name) <Triggers> { "triggers::cancel"(&str) USES_RUN WAITS -> bool; }
};
