//! A document of one value.

use super::{Decoder, Encoder};
use crate::error::Result;
use crate::run::Run;
use crate::value::Program;
use crate::{Dict, Limits, Options, Value};

const FORMAT: &str = "rill-value";

/// `subject` names the `value` in an error.
pub(crate) fn encode_value(value: &Value, subject: &str, limits: &Limits) -> Result<String> {
    let mut encoder = Encoder::default();
    encoder.is_final = true;
    let slot = encoder.root(value, subject)?;
    encoder.finish(FORMAT, Dict::from_iter([("value", slot)]), limits)
}

/// Its closures are of these `programs`.
pub(crate) fn decode_value(text: &str, programs: &[&'static Program], options: &Options) -> Result<Value> {
    let (document, run) = (Decoder::open(text, FORMAT)?, Run::new(options));
    Ok(run.anchor(Decoder::new(&document, programs, &run)?.slot(document.get("value"))?))
}
