//! What the command line's formatter, language server and test runner ask of the compiler. It is no stable interface,
//! and the macro and the build helper do not compile it.

mod analysis;
mod completion;
mod navigation;
mod signatures;
mod suites;

use std::path::Path;

pub use self::analysis::{Analysis, Hint, Hover, Symbol};
pub use self::completion::{Completion, Sort, complete};
pub use self::navigation::Origin;
pub use self::signatures::{Signature, signature_at};
pub use self::suites::{Suite, TEST_EXTENSION, test_executable, test_host};
use crate::compile::Settings;
pub use crate::diagnostic::{Details, Edit, Fix, Region};
use crate::diagnostic::{Diagnostic, Report};
use crate::source::{Edition, Loader, Sources};
use crate::syntax::{self, Reader};

impl Settings {
    /// The edition of the scripts that name none, if these or their host say it.
    #[doc(hidden)]
    pub fn named_edition(&self) -> Option<Edition> {
        self.edition.or_else(|| self.host.as_ref()?.edition)
    }
}

/// The text of the script at `path` in the one style. Without an `edition`, one that names none is read as the first
/// in which it parses, and keeps its meaning in both.
///
/// # Errors
///
/// Its faults of syntax.
pub fn format(
    path: &Path,
    bytes: &[u8],
    edition: Option<Edition>,
    loader: &dyn Loader,
) -> Result<String, Vec<Diagnostic>> {
    let read = |edition: Edition| {
        let mut reader = Reader::new(loader);
        let (origin, _) = reader.parse_bytes(path.display().to_string(), bytes, edition);
        let errors: Vec<Report> = reader.take_reports().into_iter().filter(Report::is_error).collect();
        match errors.is_empty() {
            true => Ok((reader.sources, origin)),
            false => Err(errors.iter().map(|report| Diagnostic::new(report, &reader.sources)).collect::<Vec<_>>()),
        }
    };
    let known = edition.or_else(|| Reader::new(loader).config_above(path, bytes).map(|_| Edition::Second));
    let ((sources, origin), other): ((Sources, _), _) = match (read(known.unwrap_or(Edition::First)), known) {
        (first, Some(_)) => (first?, None),
        (Ok(first), None) => (first, read(Edition::Second).is_ok().then_some(Edition::Second)),
        (Err(errors), None) => (read(Edition::Second).map_err(|_| errors)?, None),
    };
    let text = syntax::format(sources.file_of(origin), other);
    let has_crlf = bytes.split(|byte| *byte == b'\n').next().is_some_and(|line| line.ends_with(b"\r"));
    Ok(if has_crlf { text.replace('\n', "\r\n") } else { text })
}
