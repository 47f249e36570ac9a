use rill_runtime::Kind;

bitflags::bitflags! {
    /// The kinds that a value may have.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub(crate) struct Kinds: u16 {
        const STRING = 1;
        const NUMBER = 1 << 1;
        const BOOL = 1 << 2;
        const LIST = 1 << 3;
        const DICT = 1 << 4;
        const TUPLE = 1 << 5;
        const CLOSURE = 1 << 6;
        const TYPE = 1 << 7;
        const ATOM = 1 << 8;
        const DATETIME = 1 << 9;
        const DURATION = 1 << 10;
        const VECTOR = 1 << 11;
        const INVALID = 1 << 12;
        /// Not a kind: somewhere inside it there may be more than JSON can hold.
        const HOLDS_CODE = 1 << 13;

        const TEXT = Self::STRING.bits() | Self::NUMBER.bits() | Self::BOOL.bits();
        const DATA = Self::TEXT.bits() | Self::LIST.bits() | Self::DICT.bits();
    }
}

const KINDS: [(Kinds, Kind); 13] = [
    (Kinds::STRING, Kind::String),
    (Kinds::NUMBER, Kind::Number),
    (Kinds::BOOL, Kind::Bool),
    (Kinds::LIST, Kind::List),
    (Kinds::DICT, Kind::Dict),
    (Kinds::TUPLE, Kind::Tuple),
    (Kinds::CLOSURE, Kind::Closure),
    (Kinds::TYPE, Kind::Type),
    (Kinds::ATOM, Kind::Atom),
    (Kinds::DATETIME, Kind::Datetime),
    (Kinds::DURATION, Kind::Duration),
    (Kinds::VECTOR, Kind::Vector),
    (Kinds::INVALID, Kind::Invalid),
];

impl Kinds {
    pub fn of(kind: Kind) -> Kinds {
        KINDS.iter().find(|known| known.1 == kind).map_or(Kinds::all(), |known| known.0)
    }

    pub fn each(self) -> impl Iterator<Item = Kind> {
        KINDS.into_iter().filter(move |known| self.contains(known.0)).map(|known| known.1)
    }

    /// The one kind, if there is just one.
    pub fn only(self) -> Option<Kind> {
        self.each().next().filter(|_| self.each().count() == 1)
    }

    /// The kinds of what is inside.
    pub fn inside(self) -> Kinds {
        if self.contains(Kinds::HOLDS_CODE) { Kinds::all() } else { Kinds::DATA }
    }

    /// These kinds, of a container whose parts have the kinds `parts`.
    pub fn holding(self, parts: Kinds) -> Kinds {
        if Kinds::DATA.contains(parts) { self } else { self | Kinds::HOLDS_CODE }
    }
}
