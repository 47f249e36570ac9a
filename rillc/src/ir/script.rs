use std::collections::BTreeSet;
use std::path::Path;

use rill_runtime::__private::{Field, Start};
use rill_runtime::{Dict, Value};

use super::Program;
use crate::hir::{Mount, Project};
use crate::host::Interface;
use crate::source::Sources;

/// A script without errors, ready to be written as Rust.
pub struct Script {
    pub(crate) name: String,
    pub(crate) frontmatter: Dict,
    /// The interface as the host gave it, without what the script adds.
    pub(crate) declared: Interface,
    /// The positions of the host's functions that it names.
    pub(crate) named: BTreeSet<usize>,
    pub(crate) sources: Sources,
    pub(crate) program: Program,
    pub(crate) project: Option<Project>,
    pub(crate) mounts: Vec<Mount>,
}

impl Script {
    /// The stem of its file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The folder of its project's settings, if it has any.
    #[doc(hidden)]
    pub fn folder(&self) -> Option<&Path> {
        Some(&self.project.as_ref()?.folder)
    }

    /// The names of its inputs, if those are the flags of a handler.
    #[doc(hidden)]
    pub fn flags(&self) -> Vec<&str> {
        let is_handler = self.project.as_ref().is_some_and(|project| project.start == Start::Handler);
        self.declared_inputs().iter().filter(|_| is_handler).map(|input| input.name.as_str()).collect()
    }

    pub(crate) fn path(&self) -> &str {
        &self.sources.file(self.program.file).name
    }

    pub(crate) fn description(&self) -> &str {
        let of_project =
            self.project.as_ref().map(|project| project.description.as_str()).filter(|own| !own.is_empty());
        of_project.or(self.frontmatter.get("description").and_then(Value::as_str)).unwrap_or_default().trim()
    }

    /// The inputs, less an executable's `$ARGS` and `$ENV`.
    pub(crate) fn declared_inputs(&self) -> &[Field] {
        &self.program.inputs[..self.program.inputs.len() - if self.program.steps.is_some() { 0 } else { 2 }]
    }
}
