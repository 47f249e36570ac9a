//! The parts of a snapshot whose code has changed since it was taken.
//!
//! Such a closure comes back as a [`RELIC`], which cannot be called. That is right only if no
//! statement that has yet to run can come to it, or to the value of a module that has changed.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use super::{Outline, changed_module};
use crate::error::{Error, Result};
use crate::stored::decode::{array, object, text};
use crate::stored::{refused, script_name};
use crate::value::number::as_natural;
use crate::value::{Function, Identity, Piped, Program, Shape, Signature, dict_of};
use crate::{Dict, List, Location, Type, Value};

/// The script of every relic. Snapshots hold its name.
pub(super) static RELICS: Program = Program {
    name: "an earlier version of the script",
    has_cells: false,
    closures: &[Identity { function: &RELIC, code: "outdated", copies: &["script", "name"], cells: &[] }],
};

/// A closure whose code is gone. It carries the `script` and the `name` that it had.
static RELIC: Function = Function {
    program: &RELICS,
    name: "closure",
    index: 0,
    fingerprint: 0,
    passes_pipe_on: false,
    reads_holder: false,
    signature: &Signature { parameters: &[], piped: Piped::Never, unpacks: false },
    types: || (Type::new(Shape::Any), Type::new(Shape::Any)),
    notes: crate::value::Notes::None,
};

#[derive(Clone, Copy)]
enum Change<'a> {
    Closure { script: &'a str, name: &'a str },
    Module { key: &'a str },
}

pub(super) struct Outdated<'a> {
    outline: &'a Outline,
    programs: &'a [&'static Program],
    /// With a relic for each closure that has changed.
    heap: List,
    /// The entries of the heap that lead to a change, each with one that it leads to.
    changes: HashMap<usize, Change<'a>>,
}

fn referent(slot: &Value) -> Option<usize> {
    usize::try_from(as_natural(slot.get("ref")?.as_number()?)?).ok()
}

/// The entries that a heap's `entry` refers to.
fn referents(entry: &Value) -> Vec<usize> {
    // A closure's variables are keys, and one of them may be called `ref`.
    let mut pending: Vec<&Value> = match entry.get("closure") {
        Some(closure) => {
            let carried = ["captures", "cells"].into_iter().filter_map(|key| closure.get(key)?.as_dict());
            carried.flat_map(Dict::iter).map(|(_, slot)| slot).chain(closure.get("holder")).collect()
        }
        None => vec![entry],
    };
    let mut found = Vec::new();
    while let Some(part) = pending.pop() {
        match (referent(part), part) {
            (Some(entry), _) => found.push(entry),
            (_, Value::List(items)) => pending.extend(items.iter()),
            (_, Value::Dict(entries)) => pending.extend(entries.iter().map(|(_, inner)| inner)),
            _ => {}
        }
    }
    found
}

/// The code of a stored `closure`, if one of the `programs` has it and it still carries the same.
fn code_of(closure: &Value, programs: &[&'static Program]) -> Result<Option<&'static Function>> {
    let (script, code) = (text(closure, "script")?, text(closure, "code")?);
    let (copies, cells) = (object(closure, "captures")?, object(closure, "cells")?);
    let has_all = |names: &[&str], stored: &Dict| names.iter().all(|name| stored.get(name).is_some());
    let identity = (programs.iter().filter(|program| script_name(program) == script))
        .flat_map(|program| program.closures)
        .find(|own| own.code == code);
    Ok(identity.filter(|own| has_all(own.copies, copies) && has_all(own.cells, cells)).map(|own| own.function))
}

fn relic(script: &str, name: &str) -> Value {
    let closure = dict_of([
        ("script", RELICS.name.into()),
        ("name", RELIC.name.into()),
        ("code", RELICS.closures[0].code.into()),
        ("captures", dict_of([("script", script.into()), ("name", name.into())])),
        ("cells", Dict::new().into()),
    ]);
    dict_of([("closure", closure)])
}

impl<'a> Outdated<'a> {
    pub(super) fn find(document: &'a Value, outline: &'a Outline, programs: &'a [&'static Program]) -> Result<Self> {
        let (mut heap, mut pending) = (List::new(), Vec::new());
        for (position, entry) in array(document.get("heap"))?.iter().enumerate() {
            match entry.get("closure") {
                Some(closure) if code_of(closure, programs)?.is_none() => {
                    let is_relic = text(closure, "script")? == RELICS.name;
                    let original = closure.get("captures").filter(|_| is_relic).unwrap_or(closure);
                    let (script, name) = (text(original, "script")?, text(original, "name")?);
                    pending.push((position, Change::Closure { script, name }));
                    heap.push(relic(script, name));
                }
                _ => heap.push(entry.clone()),
            }
        }
        // These are followed first, since a module that has changed explains its closures.
        let modules = object(document, "modules")?.iter().filter(|(key, _)| outline.module(key).is_none());
        pending.extend(modules.filter_map(|(key, slot)| Some((referent(slot)?, Change::Module { key }))));
        let mut holders: HashMap<usize, Vec<usize>> = HashMap::new();
        for (position, entry) in heap.iter().enumerate().filter(|_| !pending.is_empty()) {
            referents(entry).into_iter().for_each(|held| holders.entry(held).or_default().push(position));
        }
        let mut changes = HashMap::new();
        while let Some((position, change)) = pending.pop() {
            changes.entry(position).or_insert(change);
            pending.extend(holders.remove(&position).into_iter().flatten().map(|holder| (holder, change)));
        }
        Ok(Outdated { outline, programs, heap, changes })
    }

    /// A document of the heap alone, whose closures are of the programs or of [`RELICS`].
    pub(super) fn heap(&self) -> Value {
        dict_of([("heap", self.heap.clone().into())])
    }

    fn change(&self, slot: &Value) -> Option<Change<'a>> {
        self.changes.get(&referent(slot)?).copied()
    }

    fn entry(&self, slot: &Value, tag: &str) -> Option<&Value> {
        self.heap.as_slice().get(referent(slot)?)?.get(tag)
    }

    /// Refuses the value in `slot`, which `subject` names, if it leads to a change.
    pub(super) fn check(&self, slot: &Value, subject: &dyn Display) -> Result<()> {
        match self.change(slot) {
            None => Ok(()),
            Some(Change::Module { key }) => Err(changed_module(key)),
            Some(Change::Closure { script, name }) => Err(self.changed_closure(script, name, subject)),
        }
    }

    /// As [`Outdated::check`], where only a `field` of the value is read.
    pub(super) fn check_field(&self, slot: &Value, field: &str, subject: &dyn Display) -> Result<()> {
        let (Some(Change::Closure { .. }), Some(pairs)) = (self.change(slot), self.entry(slot, "dict")) else {
            return self.check(slot, subject);
        };
        for pair in array(Some(pairs))? {
            if let [key, inner] = array(Some(pair))?
                && key.as_str() == Some(field)
            {
                self.check(inner, &format_args!("{subject}.{field}"))?;
                // Through its `$`, a closure can come to the other fields.
                if let Some(closure) = self.entry(inner, "closure")
                    && code_of(closure, self.programs)?.is_some_and(|function| function.reads_holder)
                {
                    self.check(slot, subject)?;
                }
            }
        }
        Ok(())
    }

    fn changed_closure(&self, script: &str, name: &str, subject: &dyn Display) -> Error {
        let successors = if script == script_name(self.outline.program) { self.successors(name) } else { Vec::new() };
        let origin = match successors.first() {
            Some(first) if successors.iter().all(|other| other.file() == first.file()) => first.file().to_owned(),
            _ => format!("the script `{script}` or of one of its modules"),
        };
        let error = refused(format_args!(
            "the closure `{name}` of {origin} has changed or is gone, and is still needed through {subject}"
        ));
        if let [only] = successors[..] { error.located(only) } else { error }
    }

    /// Where the closures called `name` are written now, but for those that the snapshot has as they are.
    fn successors(&self, name: &str) -> Vec<Location> {
        let intact: HashSet<&str> =
            self.heap.iter().filter_map(|entry| entry.get("closure")?.get("code")?.as_str()).collect();
        (self.outline.program.closures.iter().zip(self.outline.closures))
            .filter(|(own, _)| own.function.name == name && !intact.contains(own.code))
            .filter_map(|(_, location)| *location)
            .collect()
    }
}
