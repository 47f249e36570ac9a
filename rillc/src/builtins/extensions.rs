//! The functions of the extensions that a project can mount. Each is also given its mount, last.

use rill_runtime::__private::atoms;

use super::Want::*;
use super::row::builtins;
use super::{Absent, Builtin, Demand, Meaning, Verb, Want};
use crate::ir::ty::Kinds;

const STRING: Demand = Demand { kinds: Kinds::STRING, atom: atoms::UNCAUGHT };
const ONE_TEXT: Want = Value(Kinds::STRING);
const TEXTS: Want = Value(Kinds::LIST);

pub(super) static MODELS: &[Builtin] = &builtins! {
    "message"(prompt) [First] => Meaning::Model(Verb::Message);
    "generate"(prompt, schema) [First] => Meaning::Model(Verb::Generate);
    "tool_loop"(prompt, tools, max_turns = Absent::Number(0.0)) [First] => Meaning::Model(Verb::ToolLoop);
    "embed"(text) { "models::embed"(&ONE_TEXT, &str) USES_RUN WAITS NEEDS_MODELS -> value(VECTOR); }
    "embed_batch"(texts) { "models::embed_batch"(&TEXTS, &str) USES_RUN WAITS NEEDS_MODELS -> list(value(VECTOR)); }
};

pub(super) static FILES: &[Builtin] = &builtins! {
    "read"(path: STRING) { "fs_mounts::read"(Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> string; }
    "write"(path: STRING, content: STRING) { "fs_mounts::write"(Text, Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> string; }
    "append"(path: STRING, content: STRING) { "fs_mounts::append"(Text, Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> string; }
    "list"(path: STRING) {
        "fs_mounts::list"(Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS GIVES_VALUE
            -> list(record(name: string, type: string, size: number));
    }
    "find"(path: STRING, pattern: STRING = Absent::Text("*")) [First] {
        "fs_mounts::find"(Text, Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> list(string);
    }
    "exists"(path: STRING) { "fs_mounts::exists"(Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> bool; }
    "remove"(path: STRING) { "fs_mounts::remove"(Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> bool; }
    "stat"(path: STRING) {
        "fs_mounts::stat"(Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS GIVES_VALUE
            -> record(name: string, type: string, size: number, created: string, modified: string);
    }
    "mkdir"(path: STRING) { "fs_mounts::mkdir"(Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> bool; }
    "copy"(src: STRING, dest: STRING) [First] { "fs_mounts::copy"(Text, Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> bool; }
    "move"(src: STRING, dest: STRING) [First] { "fs_mounts::rename"(Text, Text, &str) USES_RUN WAITS NEEDS_FS_MOUNTS -> bool; }
    "mounts"() {
        "fs_mounts::mounts"(&str) USES_RUN FAILS NEEDS_FS_MOUNTS GIVES_VALUE
            -> list(record(name: string, mode: string, glob: string));
    }
};

/// A value of the context, by its kind.
pub(super) static CONTEXT: &[Builtin] = &builtins! {
    "string"() { "mounts::context"(&str) USES_RUN FAILS GIVES_VALUE -> string; }
    "number"() { "mounts::context"(&str) USES_RUN FAILS GIVES_VALUE -> exact; }
    "bool"() { "mounts::context"(&str) USES_RUN FAILS GIVES_VALUE -> bool; }
};
