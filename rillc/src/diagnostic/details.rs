//! What a program needs of a diagnostic to show it or to mend it.

use super::Report;
use crate::source::{Sources, Span};

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    /// The file's path.
    pub file: String,
    /// Its line and its column in characters, both counted from 1.
    pub start: (u32, u32),
    /// Those of what follows it.
    pub end: (u32, u32),
}

/// All that a diagnostic says beside its message.
#[derive(Clone, Debug)]
pub struct Details {
    /// What it marks.
    pub region: Region,
    /// The words under that.
    pub label: String,
    /// The other places that it marks.
    pub related: Vec<(Region, String)>,
    /// Each help, whether or not it has a fix.
    pub help: Vec<String>,
    /// Ways to mend it, of which one is to be taken.
    pub fixes: Vec<Fix>,
}

/// A help that can be applied as it is.
#[derive(Clone, Debug)]
pub struct Fix {
    /// The help.
    pub message: String,
    /// They are in order, and do not overlap.
    pub edits: Vec<Edit>,
}

/// One replacement.
#[derive(Clone, Debug)]
pub struct Edit {
    /// What goes.
    pub region: Region,
    /// What comes.
    pub text: String,
}

impl Region {
    pub(crate) fn of(span: Span, sources: &Sources) -> Region {
        let file = sources.file_of(span);
        let [start, end] = [span, span.at_end()].map(|own| file.position(own)).map(|own| (own.line, own.column));
        Region { file: file.name.clone(), start, end: end.max(start) }
    }
}

impl Details {
    pub(super) fn of(report: &Report, sources: &Sources) -> Details {
        let (own, region) = (&report.details, |span: Span| Region::of(span, sources));
        let fix = |help: &super::Help| Fix {
            message: help.text.clone(),
            edits: help.edits.iter().map(|(span, text)| Edit { region: region(*span), text: text.clone() }).collect(),
        };
        Details {
            region: region(report.span),
            label: own.label.clone(),
            related: own.related.iter().map(|(span, label)| (region(*span), label.clone())).collect(),
            help: own.help.iter().map(|help| help.text.clone()).collect(),
            fixes: own.help.iter().filter(|help| !help.edits.is_empty()).map(fix).collect(),
        }
    }
}
