//! `parse_as`: of the values in a reply and of the ways to read each, the one that is of the type.
//!
//! It gives a value only if no other could as well have been meant.

use super::align::{Aligned, Aligner};
use super::candidates::{self, Candidate};
use super::choice::choose;
use super::failure::{Failure, Verdict, advice};
use super::repair::{Reading, Repair};
use super::{reasoning, unmarked};
use crate::error::Result;
use crate::ops::json::{self, Writer};
use crate::ops::text::is_space;
use crate::ops::{outcome, types};
use crate::run::Run;
use crate::{Limits, Str, Type, Value};

/// `parse_as`
pub fn parse_as(run: &Run<'_>, text: &Str, ty: &Type) -> Result<Value> {
    Ok(outcome::to_value(read_as(run, text, ty)?.map_err(|fault| advice(&fault, ty).into())))
}

/// The value of a reply, or else what is wrong with it.
pub(crate) fn read_as(run: &Run<'_>, text: &Str, ty: &Type) -> Result<std::result::Result<Value, String>> {
    let verdict = match read(run, &unmarked(text), ty) {
        // A reply that is nested too deep is the model's fault, and one that needs too much memory the run's end.
        Err(error) if run.limits().check_data_depth(u32::MAX).is_err_and(|deep| deep.message() == error.message()) => {
            Err(Failure::Excessive(error.message().into()))
        }
        other => other?,
    };
    let filled = verdict.map(|aligned| types::validate(aligned.value, ty, ""));
    Ok(match filled {
        Ok(value) => Ok(value?),
        Err(failure) => Err(failure.describe()),
    })
}

fn read(run: &Run<'_>, text: &Str, ty: &Type) -> Result<Verdict> {
    let limits = run.limits();
    if let Some((value, doubts)) = json::whole(text, Writer::CheckedModel, limits)? {
        return Ok(fit(&Reading::intact(value, text.len(), doubts), ty, limits));
    }
    let Some(text) = reasoning::answer(text) else { return Ok(Err(Failure::NoAnswer)) };
    let found = candidates::find(&text, Writer::CheckedModel, run)?;
    if found.gave_up {
        return Ok(Err(Failure::Unclear));
    }
    let answers = || found.all.iter().filter(|own| !own.prominence.is_prose && !own.prominence.is_example);
    let is_in_pieces =
        found.has_loose_end || (answers().count() > 1 && answers().any(|own| own.best().repairs.is_piece()));
    let mut judged: Vec<(&Candidate, Verdict)> = Vec::new();
    for candidate in found.all.iter().filter(|candidate| !candidate.prominence.is_prose) {
        run.tick()?;
        judged.push((candidate, judge(candidate, ty, limits)));
    }
    let verdict = if judged.is_empty() {
        lone_word(&text, ty, limits)
    } else {
        choose(judged, ty, found.has_unread_line || text.trim_end().ends_with(':'))
    };
    Ok(verdict.and_then(|aligned| if is_in_pieces { Err(Failure::Unclear) } else { Ok(aligned) }))
}

/// A reply that is one word, such as `High.` for `"low" | "high"`. Any text would do for a string, so none does.
fn lone_word(text: &str, ty: &Type, limits: &Limits) -> Verdict {
    let word = text.trim_matches(|own| is_space(own) || matches!(own, '*' | '`' | '\''));
    let word = word.strip_suffix(['.', '!']).unwrap_or(word);
    let aligned = Aligner::new(true, limits).align(&word.into(), ty).ok();
    let is_chosen = |aligned: &Aligned| match &aligned.value {
        Value::String(text) => !types::matches(&format!("{text}?").into(), ty),
        other => matches!(other, Value::Bool(_) | Value::Number(_)),
    };
    aligned.filter(is_chosen).ok_or(Failure::NoJson)
}

fn fit(reading: &Reading, ty: &Type, limits: &Limits) -> Verdict {
    if reading.repairs.has(Repair::CutOff) {
        return Err(Failure::CutOff);
    }
    if reading.repairs.loses_text() {
        return Err(Failure::Incomplete);
    }
    if reading.doubts.repeats_key {
        return Err(Failure::RepeatedKey);
    }
    if reading.repairs.is_far_fetched() {
        return Err(Failure::Unclear);
    }
    let aligner = Aligner::new(!reading.doubts.respells_scalar, limits);
    let aligned = aligner.align(&reading.value, ty).map_err(Failure::Misfit)?;
    // Where brackets were guessed, an unknown key may belong elsewhere, and a wrong shape comes of the guess.
    let is_moved = reading.repairs.moves_brackets() && aligned.distance.extra + aligned.distance.reshaped > 0;
    if is_moved { Err(Failure::Unclear) } else { Ok(aligned) }
}

/// What a candidate is as a `ty`, if its likeliest readings agree on that.
fn judge(candidate: &Candidate, ty: &Type, limits: &Limits) -> Verdict {
    // What lies after a reading that ends sooner is in no candidate.
    let whole = |reading: &Reading| {
        if reading.end < candidate.best().end { Err(Failure::Unclear) } else { fit(reading, ty, limits) }
    };
    let mut verdicts = candidate.readings.iter().map(|reading| (reading.cost, whole(reading)));
    let mut first_failure: Option<Failure> = None;
    let (cost, mut chosen) = loop {
        match verdicts.next() {
            Some((cost, Ok(aligned))) => break (cost, aligned),
            Some((_, Err(failure @ (Failure::Misfit(_) | Failure::Unclear)))) => {
                _ = first_failure.get_or_insert(failure)
            }
            Some((_, Err(failure))) => return Err(first_failure.unwrap_or(failure)),
            None => return Err(first_failure.unwrap_or(Failure::NoJson)),
        }
    };
    // A reading that is too doubtful to be taken still casts doubt on any that is no likelier.
    if candidate.readings.iter().any(|other| other.cost <= cost && other.repairs.is_far_fetched()) {
        return Err(Failure::Unclear);
    }
    for (_, verdict) in verdicts.take_while(|(other, _)| *other < cost + 2) {
        match verdict {
            Ok(other) if other.distance.extra < chosen.distance.extra && other.distance < chosen.distance => {
                chosen = other
            }
            Ok(other) if other.value != chosen.value && other.distance <= chosen.distance => {
                return Err(Failure::Unclear);
            }
            Err(Failure::CutOff) => return Err(Failure::Unclear),
            _ => {}
        }
    }
    Ok(chosen)
}
