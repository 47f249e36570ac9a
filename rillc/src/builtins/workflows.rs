//! `core:process` and `core:triggers`, whose members need an ability.

use rill_runtime::__private::Piped;

use super::Want::{Options, Text, Value};
use super::table::{ANY, bool, builtins};
use super::{Absent, Builtin, Meaning, Overload, Parameter};
use crate::ir::ops::*;
use crate::ir::ty::{Kinds, Record, Ty, Types};

/// A closure stands for its name.
const NAME: Kinds = Kinds::STRING.union(Kinds::CLOSURE);

pub(super) static PROCESS: &[Builtin] = &builtins! {
    "start"(closure, arguments = Absent::Text(""), name = Absent::Text("")) [First] <Processes> => Meaning::Start;
    "await"(handles) <Processes> => Meaning::Await;
    "cancel"(handle) <Processes> { (Value(Kinds::DICT)) CANCEL_PROCESS -> bool; }
    "list"(filter = Absent::Text("")) <Processes> {
        (Options(&[("name", NAME), ("status", Kinds::STRING)])) LIST_PROCESSES -> processes;
    }
    "wake"(value) <Processes> { (ANY) WAKE -> |_, value| value; }
    "sleep"(seconds) <Sleep> => Meaning::Sleep;
    "signal"(handle, name, payload = Absent::Text("")) [First] <Signals> {
        (Value(Kinds::DICT), Text, ANY) SIGNAL -> bool;
    }
    "wait_signal"(name) <Signals> => Meaning::WaitSignal;
};

pub(super) static TRIGGERS: &[Builtin] = &builtins! {
    "register"(name, source, target, inputs = Absent::Text("")) <Triggers> => Meaning::Register;
    "event"(event) <Triggers> => Meaning::Event;
    "list"(filter = Absent::Text("")) <Triggers> {
        (Options(&[("name", Kinds::STRING), ("source", Kinds::STRING), ("target", NAME)]))
            LIST_TRIGGERS -> registrations;
    }
    "cancel"(name) <Triggers> { (Text) CANCEL_TRIGGER -> bool; }
};

fn processes(types: &mut Types, _: Ty) -> Ty {
    types.exact_rows(Record::literal([("process", Ty::STRING), ("name", Ty::STRING), ("status", Ty::STRING)]))
}

fn registrations(types: &mut Types, _: Ty) -> Ty {
    let config: Ty = types.dict(Ty::ANY);
    types.exact_rows(Record::literal([
        ("name", Ty::STRING),
        ("source", Ty::STRING),
        ("config", config),
        ("target", Ty::STRING),
    ]))
}
