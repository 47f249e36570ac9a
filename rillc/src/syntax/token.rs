use rill_runtime::Str;

use super::ast::Key;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Number(f64),
    /// A string without interpolation.
    String(Str),
    /// A name, with any `::` in it.
    Name(Str),
    Variable(Str),
    /// `.name`
    Member(Str),
    /// `.0`
    Position(f64),
    /// `.?name`
    HasMember(Str),
    /// `.^name`
    Reflect(Str),
    /// `use<scheme:a.b>`
    Use(Str),

    StringStart,
    StringText(Str),
    InterpolationStart,
    InterpolationEnd,
    StringEnd,

    Dollar,
    Accumulator,
    Arrow,
    Question,
    Default,
    Bang,
    At,
    Caret,
    Dot,
    HasDot,
    Comma,
    Colon,
    ColonQuestion,
    Ampersand,
    Assign,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
    Bar,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    OpenDestructure,
    OpenSlice,
    OpenUse,
    LineBreak,
    /// What could not be read, and has been reported.
    Invalid,

    // The rest depend on their surroundings, and come from the layout pass.
    /// A name or a string with the `:` after it.
    Key(Key),
    /// `name?:`
    OptionalKey(Key),
    /// `list(`, `dict(`, `tuple(` or `ordered(`.
    TypeConstructor(Str),
    OpenList,
    OpenDict,
    OpenTuple,
    OpenOrdered,
    /// `*[`, where the `*` is no multiplication.
    OpenSpread,
    OpenParameters,
    CloseParameters,
    /// The `(` of an accumulator's start, as in `fold(0) { … }`.
    OpenSeed,
    CloseAngle,
    SliceColon,
    True,
    False,
    Each,
    Map,
    Filter,
    Fold,
    Break,
    Return,

    // The second edition's own.
    /// `=>`
    Capture,
    Ellipsis,
    Atom(Str),
    /// `.!name`, or `.!` without one.
    Status(Str),
    /// `.?` without a key.
    IsValid,
    /// The `<` after a keyword.
    OpenOptions,
    /// The `:` after `stream(…)`.
    ResultColon,
    /// Where the default of a `??` ends, or the condition of an `assert`.
    End,
    Assert,
    Do,
    Error,
    Guard,
    Pass,
    Retry,
    Timeout,
    While,
    Yield,
}

#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub token: Token,
    pub span: Span,
    /// The indentation of its line.
    pub indent: u32,
}

impl Token {
    /// Whether an operand can end with this token, so that an operator may follow.
    pub(super) fn ends_operand(&self) -> bool {
        use Token::*;
        matches!(
            self,
            Number(_)
                | String(_)
                | Name(_)
                | Variable(_)
                | Member(_)
                | Position(_)
                | HasMember(_)
                | Reflect(_)
                | Use(_)
                | StringEnd
                | Dollar
                | Accumulator
                | CloseParen
                | CloseBracket
                | CloseBrace
                | CloseAngle
                | True
                | False
                | Break
                | Return
                | Invalid
                | Atom(_)
                | Status(_)
                | IsValid
                | End
                | Error
                | Pass
                | Yield
        )
    }
}
