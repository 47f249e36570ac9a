use std::collections::BTreeMap;
use std::path::PathBuf;

/// Where imports come from, beyond relative paths and the `core:` modules. An id is what stands
/// in `use<…>`, such as `module:text.clean` or `db:templates`, or a bare name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Modules {
    /// The folder of `use<module:…>`. By default it is that of the script.
    pub root: Option<PathBuf>,
    /// Whether importing a file outside the root is an error.
    pub confine: bool,
    /// The file of each id that the host maps.
    pub files: BTreeMap<String, PathBuf>,
    /// The source of each id that the host supplies.
    pub sources: BTreeMap<String, String>,
    /// The ids that `use<$id>` and `use<(expr)>` can pick at run time.
    pub dynamic: Vec<String>,
    /// A `rill-config.json` whose extensions, context and modules the scripts have. It makes them async.
    pub config: Option<PathBuf>,
}

impl Modules {
    /// Adds what `other` sets. Where both set something, `other` wins.
    pub fn extend(&mut self, other: Modules) {
        self.root = other.root.or(self.root.take());
        self.confine |= other.confine;
        self.config = other.config.or(self.config.take());
        self.files.extend(other.files);
        self.sources.extend(other.sources);
        self.dynamic.extend(other.dynamic);
    }
}
