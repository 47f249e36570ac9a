use crate::Edition;
use crate::host::{Ability, Interface};

/// How scripts are compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The host of an embedded script. Without one, the script is for an executable.
    pub host: Option<Interface>,
    /// What the script of an executable may use of [`Ability::Fs`], [`Ability::Exec`] and [`Ability::Net`].
    pub allow: Vec<Ability>,
    /// Whether a warning is an error, unless its code starts with `WARN_`; as are a value of unknown
    /// type given to the host's typed parameter and a call of a host function by its `::` path.
    pub strict: bool,
    /// Whether every warning that a script does not allow is an error. A later rillc may find more.
    pub deny_warnings: bool,
    /// Whether a manifest must describe each function and parameter.
    pub require_descriptions: bool,
    /// Whether values get static types and the code is optimised. Without it every value is a
    /// `Value`; the results are the same, which is what the switch is there to test.
    pub specialise: bool,
    /// That of the files whose frontmatter names none. It outranks the host's.
    pub edition: Option<Edition>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            host: None,
            allow: Vec::new(),
            strict: false,
            deny_warnings: false,
            require_descriptions: false,
            specialise: true,
            edition: None,
        }
    }
}
