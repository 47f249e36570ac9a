use std::fmt;

/// What a script's `type` function tells of a value, and what a variable is locked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// `string`
    String,
    /// `number`
    Number,
    /// `bool`
    Bool,
    /// `list`
    List,
    /// `dict`
    Dict,
    /// `tuple`
    Tuple,
    /// `closure`
    Closure,
    /// `type`
    Type,
    /// `atom`
    Atom,
    /// `datetime`
    Datetime,
    /// `duration`
    Duration,
    /// `vector`
    Vector,
    /// A failure that a `guard` has caught.
    Invalid,
}

impl Kind {
    /// The kind's name in a script.
    pub const fn name(self) -> &'static str {
        match self {
            Kind::String => "string",
            Kind::Number => "number",
            Kind::Bool => "bool",
            Kind::List => "list",
            Kind::Dict => "dict",
            Kind::Tuple => "tuple",
            Kind::Closure => "closure",
            Kind::Type => "type",
            Kind::Atom => "atom",
            Kind::Datetime => "datetime",
            Kind::Duration => "duration",
            Kind::Vector => "vector",
            Kind::Invalid => "invalid value",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
