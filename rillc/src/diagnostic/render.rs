use std::fmt;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Patch, Renderer, Snippet};
use rill_runtime::Code;

use super::{Help, Report, Severity, heading};
use crate::source::{File, Position, Sources, Span};

/// An error or a warning, ready to show. `Display` lays it out as rustc does, with the source
/// line marked; `{:#}` adds terminal colours.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    code: Code,
    message: String,
    file: String,
    position: Position,
    plain: String,
    coloured: String,
    #[cfg(feature = "cli")]
    details: Box<super::Details>,
}

impl Diagnostic {
    /// Whether it stops the build.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The kind of fault.
    pub fn code(&self) -> Code {
        self.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file that it is about.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u32 {
        self.position.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> u32 {
        self.position.column
    }

    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn details(&self) -> &super::Details {
        &self.details
    }

    pub(crate) fn new(report: &Report, sources: &Sources) -> Diagnostic {
        let groups = groups(report, sources);
        let file = sources.file_of(report.span);
        Diagnostic {
            severity: report.severity,
            code: report.code,
            message: report.message.clone(),
            file: file.name.clone(),
            position: file.position(report.span),
            plain: Renderer::plain().render(&groups),
            coloured: Renderer::styled().render(&groups),
            #[cfg(feature = "cli")]
            details: Box::new(super::Details::of(report, sources)),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if formatter.alternate() { &self.coloured } else { &self.plain })
    }
}

/// The lines of a file that some spans touch. The renderer's time is linear in what it is given.
struct Excerpt<'a> {
    file: &'a File,
    first_line: u32,
    bytes: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn new(file: &'a File, spans: impl Iterator<Item = Span>) -> Self {
        let (first_line, last_line) = spans.fold((u32::MAX, 1), |(first, last), span| {
            (first.min(file.line_of(span)), last.max(file.line_of(span.at_end())))
        });
        let end = (file.line_range(last_line).end + 1).min(file.text.len());
        Excerpt { file, first_line, bytes: file.line_range(first_line).start..end }
    }

    fn snippet<T: Clone>(&self) -> Snippet<'a, T> {
        Snippet::source(&self.file.shown()[self.bytes.clone()]).line_start(self.first_line as usize)
    }

    fn range(&self, span: Span) -> Range<usize> {
        let range = self.file.range(span);
        range.start - self.bytes.start..range.end - self.bytes.start
    }
}

fn groups<'a>(report: &'a Report, sources: &'a Sources) -> Vec<Group<'a>> {
    let level = match report.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut main = Group::with_title(level.primary_title(&report.message).id(heading(report.code)));
    let related = report.details.related.iter().map(|(span, label)| (AnnotationKind::Context, *span, label));
    let mut marks: Vec<(AnnotationKind, Span, &String)> =
        [(AnnotationKind::Primary, report.span, &report.details.label)].into_iter().chain(related).collect();
    while let Some(&(_, first, _)) = marks.first() {
        let id = sources.id_of(first);
        let here: Vec<_> = marks.extract_if(.., |mark| sources.id_of(mark.1) == id).collect();
        let excerpt = Excerpt::new(sources.file(id), here.iter().map(|mark| mark.1));
        let annotations = here.iter().map(|&(kind, span, label)| {
            kind.span(excerpt.range(span)).label((!label.is_empty()).then_some(label.as_str()))
        });
        main = main.element(excerpt.snippet::<Annotation<'_>>().path(&excerpt.file.name).annotations(annotations));
    }
    let (notes, fixes): (Vec<&Help>, Vec<&Help>) = report.details.help.iter().partition(|help| help.edits.is_empty());
    main = main.elements(notes.into_iter().map(|help| Level::HELP.message(&help.text)));
    [main].into_iter().chain(fixes.into_iter().map(|help| fix(help, sources))).collect()
}

fn fix<'a>(help: &'a Help, sources: &'a Sources) -> Group<'a> {
    /// The renderer does not shorten the lines of a fix.
    const LONGEST_EXCERPT: usize = 1000;
    let group = Group::with_title(Level::HELP.secondary_title(&help.text));
    let excerpt = Excerpt::new(sources.file_of(help.edits[0].0), help.edits.iter().map(|edit| edit.0));
    if excerpt.bytes.len() > LONGEST_EXCERPT {
        return group;
    }
    let patches = help.edits.iter().map(|(span, replacement)| Patch::new(excerpt.range(*span), replacement));
    group.element(excerpt.snippet::<Patch<'_>>().path(&excerpt.file.name).patches(patches))
}
