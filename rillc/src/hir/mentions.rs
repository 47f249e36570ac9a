//! What each name in the source stands for, for an editor.

use std::path::PathBuf;

use super::VariableId;
use crate::source::{FileId, Span};

/// A variable's name that no script has. Where it stands, the variables in scope are noted.
pub(crate) const PROBE: &str = "rillc_probe";

#[derive(Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the language server reads it"))]
pub(crate) struct Mentions {
    /// Each capture and each read.
    pub variables: Vec<(Span, VariableId)>,
    /// Those of the outermost scope of the script and of each module.
    pub top_level: Vec<VariableId>,
    /// Those in scope at the [`PROBE`], the innermost first.
    pub visible: Vec<VariableId>,
    /// Each import of a source module, with its file.
    pub modules: Vec<(Span, FileId)>,
    /// The files of the script and of its modules.
    pub scripts: Vec<FileId>,
    /// The ids that a project's settings offer.
    pub imports: Vec<String>,
    /// The folder of the modules.
    pub root: PathBuf,
}
