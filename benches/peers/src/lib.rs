//! The other engines, each with the helpers that its users would give it. They are a crate apart so
//! that a change to a workload does not compile them again.

mod lua;
mod rhai;
mod roto;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

/// A loaded script, from its `n` to its result.
pub type Job = Box<dyn Fn(f64) -> f64>;
type Loader = fn(&Path) -> Job;

/// Each engine's name, the extension of its scripts, and what loads one.
pub const ENGINES: [(&str, &str, Loader); 3] =
    [("LuaJIT", "lua", lua::load), ("Roto", "roto", roto::load), ("Rhai", "rhai", rhai::load)];

/// The first group of `pattern` in `text`. Each pattern is compiled once.
fn capture<'t>(text: &'t str, pattern: &str) -> &'t str {
    thread_local!(static COMPILED: RefCell<HashMap<String, regex::Regex>> = RefCell::default());
    COMPILED.with_borrow_mut(|compiled| {
        if !compiled.contains_key(pattern) {
            compiled.insert(pattern.to_owned(), regex::Regex::new(pattern).unwrap());
        }
        compiled[pattern].captures(text).and_then(|groups| groups.get(1)).map_or("", |group| group.as_str())
    })
}
