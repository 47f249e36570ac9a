//! `parse_auto`: the most specific format that a text shows signs of.

use super::markdown::{Fence, fences};
use super::repair::{self, Found};
use super::{frontmatter, functions, in_lines, with_line_feeds, xml, yaml};
use crate::error::Result;
use crate::ops::value::dict_of;
use crate::ops::{dict, list};
use crate::run::Run;
use crate::{Code, Dict, List, Str, Value};

struct Reading {
    format: &'static str,
    confidence: f64,
    found: Found,
}

type Reader = fn(&Run<'_>, &Str) -> Result<Option<Reading>>;

const READERS: [Reader; 8] = [whole_json, document, data_fence, other_fence, tags, json_in_prose, tasks, yaml_lines];

/// A `record` of `type`, `data`, `raw`, `confidence`, `repaired` and `repairs`.
pub fn parse_auto<R>(
    run: &Run<'_>,
    text: &Str,
    record: impl FnOnce(Str, Value, Str, f64, bool, List<Str>) -> R,
) -> Result<R> {
    let text: Str = crate::ops::text::trim(&in_lines(text));
    let text: Str = with_line_feeds(&text, &text);
    let read: Option<Reading> = READERS.iter().find_map(|reader| reader(run, &text).transpose()).transpose()?;
    let Reading { format, confidence, found } = read.unwrap_or_else(|| reading("text", 1.0, text.clone(), &text));
    let repairs: List<Str> = found.repairs.iter().copied().map(Str::from_static).collect();
    Ok(record(Str::from_static(format), found.value, found.raw, confidence, !repairs.is_empty(), repairs))
}

fn reading(format: &'static str, confidence: f64, data: impl Into<Value>, raw: &Str) -> Reading {
    Reading { format, confidence, found: Found { value: data.into(), raw: raw.clone(), repairs: Vec::new() } }
}

fn json(found: Option<Found>, if_intact: f64, if_repaired: f64) -> Option<Reading> {
    found.map(|found| Reading {
        format: "json",
        confidence: if found.repairs.is_empty() { if_intact } else { if_repaired },
        found,
    })
}

/// A text that only looks like YAML is left to the next reader.
fn mapping(run: &Run<'_>, text: &str) -> Result<Option<Dict>> {
    match frontmatter::mapping(text, run.limits()) {
        Err(error) if error.code() != Code::LimitExceeded => Ok(None),
        other => other.map(Some),
    }
}

fn whole_json(run: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    Ok(json(repair::whole(text, run.limits())?, 0.85, 0.7))
}

fn document(run: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    let Some((meta, body)) = frontmatter::split(text) else { return Ok(None) };
    let data = |meta: Dict| dict_of([("meta", meta.into()), ("body", text.share(body).into())]);
    Ok(mapping(run, meta)?.map(|meta| reading("frontmatter", 0.95, data(meta), text)))
}

fn data_fence(run: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    for fence in fences(text) {
        let content: Str = fence.content(text);
        let read: Option<Reading> = if fence.is_json() {
            json(repair::whole_or_scanned(&content, run.limits())?, 0.98, 0.9)
        } else if fence.is_in("yaml") || fence.is_in("yml") {
            let strict: Option<Value> = yaml::parse(&content, run.limits())?.ok();
            let data: Option<Value> = if strict.is_some() { strict } else { mapping(run, &content)?.map(Value::Dict) };
            data.map(|data| reading("yaml", 0.95, data, &content))
        } else {
            None
        };
        if read.is_some() {
            return Ok(read);
        }
    }
    Ok(None)
}

fn other_fence(_: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    Ok(fences(text).next().map(|fence: Fence<'_>| {
        let content: Str = fence.content(text);
        let data: Value = dict_of([("lang", text.share(fence.language).into()), ("content", content.clone().into())]);
        reading("fence", 0.9, data, &content)
    }))
}

fn tags(_: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    let contents: Dict = dict::convert(&xml::outermost(text), |content| content.clone().into());
    Ok((!contents.is_empty() && text.contains("</")).then(|| reading("xml", 0.9, contents, text)))
}

fn json_in_prose(run: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    let found: Option<Found> = repair::scan(text, run.limits())?;
    // A lone bracket in prose repairs to an empty value, which is no sign of JSON.
    Ok(json(found.filter(|found| found.repairs.is_empty() || found.value.is_truthy()), 0.85, 0.7))
}

fn tasks(run: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    let items: List = list::convert(&functions::parse_checklist(run, text)?, |task| task.clone().into());
    Ok((!items.is_empty()).then(|| reading("checklist", 0.92, items, text)))
}

fn yaml_lines(run: &Run<'_>, text: &Str) -> Result<Option<Reading>> {
    if text.lines().filter_map(|line| frontmatter::key_and_value(line.trim_start())).nth(1).is_none() {
        return Ok(None);
    }
    Ok(mapping(run, text)?.map(|data| reading("yaml", 0.75, data, text)))
}
