use std::fmt;
use std::str::FromStr;

/// A version of the language. Modules of different editions can import each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// `0.0.1`, which a script is of unless something says otherwise.
    #[default]
    First,
    /// `0.23`
    Second,
}

impl Edition {
    const ALL: [Edition; 2] = [Edition::First, Edition::Second];

    /// What frontmatter, `--edition` and a host call it.
    pub const fn name(self) -> &'static str {
        match self {
            Edition::First => "0.0.1",
            Edition::Second => "0.23",
        }
    }
}

impl FromStr for Edition {
    type Err = String;

    fn from_str(name: &str) -> Result<Edition, String> {
        let [first, second] = Edition::ALL;
        let known = Edition::ALL.into_iter().find(|edition| edition.name() == name);
        known.ok_or_else(|| format!("there is no edition `{name}`, only `{first}` and `{second}`"))
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
