//! What the run needs of a project's settings.

use std::path::PathBuf;

use rill_runtime::__private::Start;
use rill_runtime::__private::mounts::Package;
use rill_runtime::Str;

use super::Key;
use crate::source::Span;

#[derive(Clone, Default)]
pub(crate) struct Project {
    pub start: Start,
    /// The start of the file that has the settings.
    pub origin: Span,
    pub folder: PathBuf,
    pub description: Str,
    /// In milliseconds.
    pub timeout: Option<u64>,
    pub call_depth: Option<u32>,
}

/// An extension, or a value of the context, whose settings are completed by the run.
#[derive(Clone)]
pub(crate) struct Mount {
    pub name: Key,
    pub package: Package,
    /// As the runtime takes it.
    pub encoded: Str,
    pub variables: Vec<Key>,
}
