//! A stepper's state between two statements.
//!
//! It is stored in the script's own terms, which no change to inference or optimisation can alter:
//! the statements that have run, `$`, the variables by name, and the modules that have run.

use super::decode::{array, object, text};
use super::{Decoder, Encoder, refused, script_name};
use crate::error::Result;
use crate::host::{Status, Steps};
use crate::ops::dict::from_fields;
use crate::run::{Cell, Scope};
use crate::value::Program;
use crate::{Code, Dict, Error, List, Location, Options, Str, Value};

const FORMAT: &str = "rill-snapshot";

/// What a snapshot has to agree with.
pub struct Outline {
    /// The script.
    pub program: &'static Program,
    /// The fingerprint and the place of each top-level statement.
    pub steps: &'static [(&'static str, Location)],
    /// Each top-level variable that is stored, with how many steps have run once it exists.
    pub variables: &'static [(&'static str, usize)],
    /// The key of each source module.
    pub modules: &'static [&'static str],
}

impl<'a> Steps<'a> {
    /// The state as JSON.
    pub fn snapshot(&self, outline: &Outline) -> Result<String> {
        if matches!(self.status, Status::Broken) {
            return Err(Error::new(Code::NotStorable, "a step failed or was dropped; resume from an earlier snapshot"));
        }
        let Scope { pipe, variables, cells, modules } = self.run.scope();
        let mut encoder: Encoder = Encoder::default();
        let mut all = |values: &Dict, prefix: &str| -> Result<Value> {
            let slot = |(name, value): (&Str, &Value)| {
                Ok((name.clone(), encoder.root(value, format_args!("{prefix}{name}"))?))
            };
            values.iter().map(slot).collect::<Result<Dict>>().map(Value::Dict)
        };
        let (variables, modules): (Value, Value) = (all(&variables, "$")?, all(&modules, "the module ")?);
        let cell = |(name, cell): (&Str, &Cell)| Ok((name.clone(), encoder.root_cell(cell, format_args!("${name}"))?));
        let cells: Dict = cells.iter().map(cell).collect::<Result<_>>()?;
        let steps: List = outline.steps.iter().take(self.index).map(|(fingerprint, _)| (*fingerprint).into()).collect();
        let fields: Dict = from_fields([
            ("script", Some(script_name(outline.program).into())),
            ("steps", Some(steps.into())),
            ("pipe", Some(encoder.root(&pipe, "$")?)),
            ("stopped", self.stop_value().map(|value| encoder.root(&value, "the result")).transpose()?),
            ("variables", Some(variables)),
            ("cells", Some(cells.into())),
            ("modules", Some(modules)),
        ]);
        encoder.finish(FORMAT, fields, self.run.limits())
    }

    /// The state that a `snapshot` holds. Its closures are of the `programs` that share the host.
    pub fn resume(
        snapshot: &str,
        options: &'a Options,
        outline: &Outline,
        programs: &[&'static Program],
    ) -> Result<Self> {
        let document: &Value = &Decoder::open(snapshot, FORMAT)?;
        let mut steps: Steps<'a> = Steps::new(options, outline.program, outline.steps.len());
        steps.index = outline.check(document)?;
        let decoder: Decoder<'_> = Decoder::new(document, programs, &steps.run)?;
        let all = |key: &str| -> Result<Dict> {
            object(document, key)?.iter().map(|(name, slot)| Ok((name.clone(), decoder.slot(Some(slot))?))).collect()
        };
        let cells = object(document, "cells")?.iter().map(|(name, slot)| Ok((name.clone(), decoder.cell(Some(slot))?)));
        let scope: Scope = Scope {
            pipe: decoder.slot(document.get("pipe"))?,
            variables: all("variables")?,
            cells: cells.collect::<Result<_>>()?,
            modules: all("modules")?,
        };
        let stopped: Option<Value> = document.get("stopped").map(|slot| decoder.slot(Some(slot))).transpose()?;
        steps.run.show_pipe(scope.pipe.clone());
        for (name, _) in outline.variables.iter().filter(|(_, since)| *since > 0) {
            scope.variables.get(name).into_iter().for_each(|value| steps.run.show_variable(name, value.clone(), false));
        }
        steps.run.restore(scope);
        steps.status = stopped.map_or(Status::Ready, Status::Stopped);
        Ok(steps)
    }
}

impl Outline {
    /// How many steps of the `document` have run, if this script can go on from there.
    fn check(&self, document: &Value) -> Result<usize> {
        let (saved, own): (&str, &str) = (text(document, "script")?, script_name(self.program));
        if saved != own {
            return Err(refused(format_args!("the snapshot is of the script `{saved}`, not of `{own}`")));
        }
        let finished: &[Value] = array(document.get("steps"))?;
        for (saved, (fingerprint, location)) in finished.iter().zip(self.steps) {
            if saved.as_str() != Some(fingerprint) {
                return Err(refused("the snapshot has run this statement, which has changed since").located(*location));
            }
        }
        if finished.len() > self.steps.len() {
            return Err(refused(format_args!(
                "the snapshot has run {} statements, and the script now has {}",
                finished.len(),
                self.steps.len()
            )));
        }
        // The statement that stopped never came to its captures, and nothing is left to read any.
        let needs = |since: usize| since <= finished.len() && document.get("stopped").is_none();
        let variables: &Dict = object(document, "variables")?;
        if let Some((name, _)) =
            self.variables.iter().find(|(name, since)| needs(*since) && variables.get(name).is_none())
        {
            return Err(refused(format_args!("the script now needs `${name}`, which the snapshot does not have")));
        }
        match object(document, "modules")?.iter().find(|(key, _)| !self.modules.contains(&key.as_str())) {
            Some((key, _)) => Err(refused(format_args!(
                "the snapshot has run the module `{}`, which has changed or is gone",
                key.rsplit_once('@').map_or(key.as_str(), |(name, _)| name)
            ))),
            None => Ok(finished.len()),
        }
    }
}
