//! The `*.prompt.md` files below a folder.

mod parameters;
mod template;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rill_runtime::{Code, Str};
use rustc_hash::FxHashSet;

pub(crate) use self::template::Piece;
use crate::diagnostic::{Report, nearest};
use crate::source::{File, Loader, Span};
use crate::syntax::{Reader, ast, frontmatter};

const SUFFIX: &str = ".prompt.md";

pub(crate) struct Prompt {
    /// Where its parameters are declared.
    pub span: Span,
    pub description: Str,
    pub parameters: Vec<ast::Parameter>,
    /// All after the frontmatter.
    pub body: String,
    /// Only the text before the first marker has no role.
    pub turns: Vec<(Option<&'static str>, Vec<Piece>)>,
}

fn invalid(span: Span, message: impl Into<String>) -> Report {
    Report::error(Code::InvalidPrompt, span, message)
}

/// Those below a `folder` that is named at a `span`, by their names. One that cannot be read has been reported.
pub(crate) fn read_all(folder: &Path, span: Span, reader: &mut Reader<'_>) -> Vec<(String, Option<Prompt>)> {
    let mut paths: IndexMap<String, PathBuf> = IndexMap::new();
    for path in files(folder, reader.loader) {
        let names =
            Vec::from_iter(path.strip_prefix(folder).unwrap_or(&path).iter().map(|name| name.to_string_lossy()));
        let name = names.join(".").trim_end_matches(SUFFIX).trim_matches('.').replace('-', "_");
        if let Some(other) = paths.insert(name.clone(), path.clone()) {
            let message = format!("{} and {} would both be called `{name}`", other.display(), path.display());
            reader.reports.push(invalid(span, message).help("rename one"));
        }
    }
    if paths.is_empty() {
        let folder = Path::new(".").join(folder);
        reader.reports.push(Report::config(span, format!("there is no `*{SUFFIX}` file below {}", folder.display())));
    }
    let read = |(name, path): (String, PathBuf)| match reader.read(&path) {
        Ok(bytes) => {
            let (id, is_text) = reader.add_text(&path, &bytes);
            (name, is_text.then(|| parse(reader.sources.file(id), &mut reader.reports)).flatten())
        }
        Err(error) => {
            reader.reports.push(invalid(span, format!("cannot read {}: {error}", path.display())));
            (name, None)
        }
    };
    paths.into_iter().map(read).collect()
}

fn files(folder: &Path, loader: &dyn Loader) -> Vec<PathBuf> {
    let (mut found, mut pending): (Vec<PathBuf>, Vec<PathBuf>) = (Vec::new(), loader.list(folder));
    // Links can lead in a circle.
    let mut seen = FxHashSet::from_iter([loader.canonical(folder)]);
    while let Some(path) = pending.pop() {
        // An editor's lock file and what macOS leaves in an archive are hidden.
        match path.file_name().unwrap_or_default().to_string_lossy() {
            name if name.starts_with('.') || name == "node_modules" => {}
            name if name.ends_with(SUFFIX) => found.push(path),
            _ => pending.extend(
                Some(loader.list(&path))
                    .filter(|own| !own.is_empty() && seen.insert(loader.canonical(&path)))
                    .unwrap_or_default(),
            ),
        }
    }
    found.sort();
    found
}

fn parse(file: &File, reports: &mut Vec<Report>) -> Option<Prompt> {
    let lacking = || {
        let report = invalid(file.span(0..0), "a prompt starts with its frontmatter");
        report.help("such as the lines `---`, `description: Greets`, `params: [\"name: string\"]` and `---`")
    };
    let (yaml, end) =
        frontmatter::find(file).and_then(|found| found.ok_or_else(lacking)).map_err(|own| reports.push(own)).ok()?;
    let values = frontmatter::values(file, yaml.clone(), reports)?;
    for (range, line) in frontmatter::lines(&file.text, yaml.clone()).filter(|_| values.get("params").is_none()) {
        let key = line.split(':').next().unwrap_or_default();
        if nearest(key, ["params"]).is_some() || matches!(key, "parameters" | "args") {
            let span = file.span(range.start..range.start + key.len());
            let report = Report::slip(Code::DoubtfulConfig, span, format!("a prompt has no `{key}`"));
            reports.push(report.fix("did you mean `params`?", span, "params"));
        }
    }
    let key = frontmatter::lines(&file.text, yaml.clone()).find(|(_, line)| line.starts_with("params"));
    let declaration = key.map_or(0..0, |(range, line)| range.start..range.start + line.len());
    let parameters = parameters::read(values.get("params"), file, declaration.start..yaml.end, reports)?;
    let span =
        parameters.last().map_or(file.span(declaration.clone()), |last| file.span(declaration).to(last.key.span));
    let start = (end + 1).min(file.text.len());
    Some(Prompt {
        span,
        description: values.get("description").map(|own| own.to_string().into()).unwrap_or_default(),
        turns: template::turns(file, start, &parameters, reports),
        parameters,
        body: file.text[start..].to_owned(),
    })
}
