//! What becomes of the runtime's operations in a script that can be durable.

use super::ops::Op;
use super::{Effects, Program};

#[derive(Clone, Copy)]
pub(crate) enum Journaling {
    /// Its result is stored under this name, which is part of the journal's format.
    Stored(&'static str),
    /// This function takes its place. It is given the run, and awaits.
    Replaced(&'static str),
    /// The same, for one that takes no place in the journal, and is no reason for bodies to overlap.
    Logged(&'static str),
}

fn journaling(op: &Op) -> Option<Journaling> {
    use Journaling::{Logged, Replaced, Stored};
    Some(match op.path.strip_prefix("rt::")? {
        "control::log" => Logged("rt::durable::log"),
        "strict::log" => Logged("rt::durable::print"),
        "halt::unread" => Logged("rt::durable::unread"),
        "asynchronous::sleep" => Replaced("rt::durable::sleep"),
        "flow::resume" => Replaced("rt::flow::resume_async"),
        "models::generate" => Replaced("rt::models::generate_durably"),
        "time::now" => Stored("core:now"),
        "stdin" => Stored("core:stdin"),
        "exec" => Stored("core:exec"),
        "fs::read" => Stored("core:fs::read"),
        "fs::write" => Stored("core:fs::write"),
        "fs::glob" => Stored("core:fs::glob"),
        "http::get" => Stored("core:http::get"),
        "http::post" => Stored("core:http::post"),
        "models::embed" => Stored("core:models::embed"),
        "models::embed_batch" => Stored("core:models::embed_batch"),
        "fs_mounts::read" => Stored("core:files::read"),
        "fs_mounts::write" => Stored("core:files::write"),
        "fs_mounts::append" => Stored("core:files::append"),
        "fs_mounts::list" => Stored("core:files::list"),
        "fs_mounts::find" => Stored("core:files::find"),
        "fs_mounts::exists" => Stored("core:files::exists"),
        "fs_mounts::remove" => Stored("core:files::remove"),
        "fs_mounts::stat" => Stored("core:files::stat"),
        "fs_mounts::mkdir" => Stored("core:files::mkdir"),
        "fs_mounts::copy" => Stored("core:files::copy"),
        "fs_mounts::rename" => Stored("core:files::move"),
        "process::start" => Stored("core:process::start"),
        "process::wait" => Stored("core:process::await"),
        "process::cancel" => Stored("core:process::cancel"),
        "process::list" => Stored("core:process::list"),
        "process::wake" => Stored("core:process::wake"),
        "process::signal" => Stored("core:process::signal"),
        "process::wait_signal" => Stored("core:process::wait_signal"),
        "triggers::register" => Stored("core:triggers::register"),
        "triggers::list" => Stored("core:triggers::list"),
        "triggers::cancel" => Stored("core:triggers::cancel"),
        path => {
            let is_own = path.starts_with("durable::") || path.starts_with("testing::") || path == "flow::resume_async";
            debug_assert!(is_own || !op.effects.contains(Effects::AWAITS), "a journal would miss `{path}`");
            return None;
        }
    })
}

impl Program {
    pub fn journaling(&self, op: &Op) -> Option<Journaling> {
        self.interface.is_durable().then(|| journaling(op)).flatten()
    }

    /// Every effect counts as one that overlaps. Whether a `map` has places for its items must not depend on which
    /// functions it could call, since code that has not run may change.
    pub fn effects_of(&self, op: &Op) -> Effects {
        match self.journaling(op) {
            None => op.effects,
            Some(Journaling::Logged(_)) => op.effects | Effects::AWAITS,
            Some(_) => op.effects | Effects::USES_RUN | Effects::WAITS,
        }
    }
}
