//! What the compiler has to say about a script.
//!
//! The stages make [`Report`]s, which point at spans. At the end of a compilation each becomes a
//! public [`Diagnostic`], which needs the sources no longer.

mod allowed;
#[cfg(feature = "cli")]
mod details;
mod render;

pub(crate) use allowed::Allowed;
#[cfg(feature = "cli")]
pub use details::{Details, Edit, Fix, Region};
pub use render::Diagnostic;
use rill_runtime::Code;

use crate::source::Span;

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The script cannot be built.
    Error,
    /// The script builds, but probably does not do what was meant.
    Warning,
    /// Nothing is wrong, but it may be worth knowing.
    Note,
}

#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub severity: Severity,
    pub code: Code,
    pub span: Span,
    /// Whether it stays a warning in strict mode.
    pub passes_strict: bool,
    message: String,
    details: Box<Extras>,
}

#[derive(Clone, Debug, Default)]
struct Extras {
    label: String,
    related: Vec<(Span, String)>,
    help: Vec<Help>,
    /// What a `guard` knows the failure by, if not by its code.
    atom: Option<&'static str>,
    /// Whether it stays an error in a `guard`, and in a closure that nothing calls.
    is_firm: bool,
}

#[derive(Clone, Debug)]
struct Help {
    text: String,
    /// What to put in place of which spans.
    edits: Vec<(Span, String)>,
}

impl Report {
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Report {
        let (message, details) = (message.into(), Box::default());
        Report { severity: Severity::Error, code, span, passes_strict: false, message, details }
    }

    /// A warning that strict mode makes an error. A script that passes strict mode must go on
    /// doing so, which is why whatever is newly found in one is a [`Report::slip`].
    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Report {
        Report { severity: Severity::Warning, ..Report::error(code, span, message) }
    }

    /// A warning that strict mode lets pass. Its `code` is the name by which a script allows it.
    pub fn slip(code: Code, span: Span, message: impl Into<String>) -> Report {
        Report { passes_strict: true, ..Report::warning(code, span, message) }
    }

    /// The same finding as a [`Report::slip`].
    pub fn into_slip(self, code: Code) -> Report {
        if self.passes_strict {
            self
        } else {
            Report { severity: Severity::Warning, code, passes_strict: true, ..self }
        }
    }

    pub fn note(code: Code, span: Span, message: impl Into<String>) -> Report {
        Report { severity: Severity::Note, ..Report::slip(code, span, message) }
    }

    pub fn syntax(span: Span, message: impl Into<String>) -> Report {
        Report::error(Code::InvalidSyntax, span, message)
    }

    pub fn type_error(span: Span, message: impl Into<String>) -> Report {
        Report::error(Code::TypeError, span, message)
    }

    pub fn config(span: Span, message: impl Into<String>) -> Report {
        Report::error(Code::InvalidConfig, span, message)
    }

    /// The words under the marked span.
    pub fn label(mut self, label: impl Into<String>) -> Report {
        self.details.label = label.into();
        self
    }

    /// Marks a second place.
    pub fn related(mut self, span: Span, label: impl Into<String>) -> Report {
        /// A long chain of calls would bury the error.
        const MOST_RELATED: usize = 3;
        if self.details.related.len() < MOST_RELATED {
            self.details.related.push((span, label.into()));
        }
        self
    }

    pub fn help(self, text: impl Into<String>) -> Report {
        self.edits(text, Vec::new())
    }

    /// Help that shows the source with `replacement` in place of `span`.
    pub fn fix(self, text: impl Into<String>, span: Span, replacement: impl Into<String>) -> Report {
        self.edits(text, vec![(span, replacement.into())])
    }

    /// Help that shows the source with `span` between `before` and `after`.
    pub fn wrap(self, text: impl Into<String>, before: &str, span: Span, after: &str) -> Report {
        self.edits(text, vec![(span.at_start(), before.to_owned()), (span.at_end(), after.to_owned())])
    }

    /// Help that shows the source with several replacements, which are in order and do not overlap.
    pub fn edits(mut self, text: impl Into<String>, edits: Vec<(Span, String)>) -> Report {
        self.details.help.push(Help { text: text.into(), edits });
        self
    }

    pub fn caught_as(mut self, atom: &'static str) -> Report {
        self.details.atom = Some(atom);
        self
    }

    pub fn firm(mut self) -> Report {
        self.details.is_firm = true;
        self
    }

    pub fn is_firm(&self) -> bool {
        self.details.is_firm
    }

    pub fn atom(&self) -> Option<&'static str> {
        self.details.atom
    }

    /// The report with each of some `phrases` replaced. A help that changes loses its edits.
    pub fn reworded(mut self, phrases: &[(&str, &str)]) -> Report {
        let reword = |text: &mut String| {
            let new = phrases.iter().fold(text.clone(), |text, (old, new)| text.replace(old, new));
            std::mem::replace(text, new) != *text
        };
        reword(&mut self.message);
        reword(&mut self.details.label);
        for help in &mut self.details.help {
            if reword(&mut help.text) {
                help.edits.clear();
            }
        }
        self
    }

    pub fn without_help(mut self) -> Report {
        self.details.help.clear();
        self
    }

    /// The replacements of the first help that has any.
    #[cfg(test)]
    pub fn first_fix(&self) -> &[(Span, String)] {
        self.details.help.iter().map(|help| &help.edits[..]).find(|edits| !edits.is_empty()).unwrap_or_default()
    }

    /// Offers the candidate that `name`, written at `span` after `prefix`, most likely meant.
    pub fn suggest<'a>(
        self,
        span: Span,
        prefix: &str,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Report {
        match nearest(name, candidates) {
            Some(meant) => self.fix(format!("did you mean `{prefix}{meant}`?"), span, format!("{prefix}{meant}")),
            None => self,
        }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn has_help(&self) -> bool {
        !self.details.help.is_empty()
    }

    pub fn is_syntax(&self) -> bool {
        self.code.as_str().starts_with("PARSE") || self.code.as_str().starts_with("RILL-P")
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// A code as it heads a diagnostic. Nothing has run yet, so it does not say `RUNTIME`.
pub(crate) fn heading(code: Code) -> &'static str {
    code.as_str().trim_start_matches("RUNTIME_")
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Keeps a script with many mistakes and many names from taking quadratic time.
    const MOST_CANDIDATES: usize = 1000;
    const LONGEST_NAME: usize = 64;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let fold = |text: &str| text.to_lowercase().replace('_', "");
    let folded = fold(name);
    let allowed = if name.len() < 3 { 0 } else { name.len().div_ceil(4) };
    let close = |candidate: &&str| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed + 3;
    let scored = candidates.into_iter().take(MOST_CANDIDATES).filter(close);
    let best = scored.map(|candidate| (strsim::osa_distance(&folded, &fold(candidate)), candidate)).min();
    best.filter(|(distance, _)| *distance <= allowed).map(|(_, candidate)| candidate)
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn listed<T: AsRef<str>>(items: &[T], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.as_ref().to_owned(),
        [most @ .., last] => {
            let most: Vec<&str> = most.iter().map(AsRef::as_ref).collect();
            format!("{} {conjunction} {}", most.join(", "), last.as_ref())
        }
    }
}

/// `1 argument`, `2 arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
