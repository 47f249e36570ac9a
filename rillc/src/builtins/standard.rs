//! The standard host: functions that reach outside the program, each behind an ability.

use rill_runtime::__private::Piped;

use super::Want::{Command, Options, Text, Value};
use super::table::{builtins, string, strings};
use super::{Absent, Builtin, Meaning, Overload, Parameter, Want};
use crate::ir::ops::*;
use crate::ir::ty::{Kinds, Record, Ty, Types};

const NONE: Absent = Absent::Text("");
const READING: Want = Options(&[("lossy", Kinds::BOOL)]);
const RUNNING: Want = Options(&[("stdin", Kinds::TEXT), ("cwd", Kinds::STRING), ("env", Kinds::DICT)]);
const REQUESTING: Want = Options(&[("headers", Kinds::DICT), ("timeout", Kinds::NUMBER)]);

pub(super) static FUNCTIONS: &[Builtin] = &builtins! {
    "sleep"(seconds) <Sleep> => Meaning::Sleep;
    "stdin"(options = NONE) <Stdin> { (READING) STDIN -> string; }
    "fs::read"(path, options = NONE) <Fs> { (Text, READING) READ_FILE -> string; }
    "fs::write"(path, text) <Fs> { (Text, Text) WRITE_FILE -> string; }
    "fs::glob"(pattern) <Fs> { (Text) GLOB -> strings; }
    "exec"(command, options = NONE) <Exec> { (Command, RUNNING) EXEC -> finished; }
    "http::get"(url, options = NONE) <Net> { (Text, REQUESTING) HTTP_GET -> response; }
    "http::post"(url, body, options = NONE) <Net> { (Text, Value(Kinds::DATA), REQUESTING) HTTP_POST -> response; }
};

fn finished(types: &mut Types, _: Ty) -> Ty {
    types.record(Record::literal([("stdout", Ty::STRING), ("stderr", Ty::STRING), ("code", Ty::NUMBER)]))
}

fn response(types: &mut Types, _: Ty) -> Ty {
    let headers: Ty = types.dict(Ty::STRING);
    let fields = [("status", Ty::NUMBER), ("headers", headers), ("body", Ty::STRING), ("url", Ty::STRING)];
    let response: Ty = types.record(Record::literal(fields));
    types.outcome(response, false)
}
