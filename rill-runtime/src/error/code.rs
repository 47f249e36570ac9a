use std::fmt;

macro_rules! codes {
    ($($(#[doc = $doc:literal])+ $name:ident = $text:literal,)+) => {
        /// The kind of a fault. A fault has the same code whether the compiler or a run finds it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $doc])+ $name,)+
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Code] = &[$(Code::$name),+];

            /// The code as messages spell it, such as `RUNTIME_TYPE_ERROR`.
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Code::$name => $text,)+
                }
            }
        }
    };
}

codes! {
    /// The source has a token where it cannot stand.
    UnexpectedToken = "PARSE_UNEXPECTED_TOKEN",
    /// The source is malformed in some other way.
    InvalidSyntax = "PARSE_INVALID_SYNTAX",
    /// A type expression names no type.
    InvalidType = "PARSE_INVALID_TYPE",
    /// A variable is read where none of that name is captured.
    UndefinedVariable = "RUNTIME_UNDEFINED_VARIABLE",
    /// Neither the host nor the language has a function of that name.
    UndefinedFunction = "RUNTIME_UNDEFINED_FUNCTION",
    /// The value has no method of that name.
    UndefinedMethod = "RUNTIME_UNDEFINED_METHOD",
    /// A value does not suit the operation, the parameter or the asserted type.
    TypeError = "RUNTIME_TYPE_ERROR",
    /// A host call or the whole run took too long.
    Timeout = "RUNTIME_TIMEOUT",
    /// The host cancelled the run.
    Aborted = "RUNTIME_ABORTED",
    /// A regular expression is malformed.
    InvalidPattern = "RUNTIME_INVALID_PATTERN",
    /// A result matched one of the host's auto-exception patterns.
    AutoException = "RUNTIME_AUTO_EXCEPTION",
    /// The condition of an `assert` was false.
    AssertionFailed = "RUNTIME_ASSERTION_FAILED",
    /// The script called `error`.
    ErrorRaised = "RUNTIME_ERROR_RAISED",
    /// A loop, a recursion or a value outgrew its limit.
    LimitExceeded = "RUNTIME_LIMIT_EXCEEDED",
    /// A host function returned an error.
    HostFailed = "RUNTIME_HOST_ERROR",
    /// `unwrap` was given an outcome that had failed.
    FailedOutcome = "RUNTIME_FAILED_OUTCOME",
    /// The reference of a projected input names nothing.
    MissingProjection = "RUNTIME_MISSING_PROJECTION",
    /// A run needs a registry, or a listener for `wake`, and has none.
    NoRegistry = "RUNTIME_NO_REGISTRY",
    /// A question is asked in a run that has no journal.
    NoJournal = "RUNTIME_NO_JOURNAL",
    /// A durable process waits for an answer or a time, and has ended until then.
    Suspended = "RUNTIME_SUSPENDED",
    /// A snapshot, a registration or a journal would hold something that cannot be stored.
    NotStorable = "RUNTIME_NOT_STORABLE",
    /// A snapshot, a store or a journal is damaged, or is something else.
    StoredMalformed = "STORED_MALFORMED",
    /// What is stored is sound, but the present scripts cannot honour it.
    StoredRefused = "STORED_REFUSED",
    /// The database of a trigger store or a journal failed.
    StoreFailed = "STORE_FAILED",
    /// Another task or process is advancing the run.
    RunBusy = "JOURNAL_RUN_BUSY",
    /// The journal has no such run, or no such open question.
    NotInJournal = "JOURNAL_NOT_FOUND",
    /// A script uses an ability that the host has not turned on.
    AbilityOff = "HOST_ABILITY_OFF",
    /// A host's declaration is malformed.
    InvalidHost = "HOST_INVALID_DECLARATION",
    /// A project's settings are malformed, or name what rillc does not have.
    InvalidConfig = "CONFIG_INVALID",
    /// A variable that a project's settings name is not set.
    MissingVariable = "CONFIG_MISSING_VARIABLE",
    /// A prompt file is malformed.
    InvalidPrompt = "CONFIG_INVALID_PROMPT",
    /// No module has that id.
    UnknownModule = "RILL-R050",
    /// A module's file cannot be read.
    UnreadableModule = "RILL-R051",
    /// The host has no such scheme.
    UnknownScheme = "RILL-R054",
    /// Modules import each other.
    ImportCycle = "RILL-R055",
    /// `use<…>` lacks the `:` after its scheme.
    UseWithoutColon = "RILL-P020",
    /// `use<…>` lacks a name after its `:`.
    UseWithoutResource = "RILL-P021",
    /// `use<…>` lacks its `>`.
    UseUnclosed = "RILL-P022",
    /// A warning: a `!` that was meant as an else starts a statement.
    DetachedElse = "WARN_DETACHED_ELSE",
    /// A warning: two values that are compared can never be equal.
    ImpossibleComparison = "WARN_IMPOSSIBLE_COMPARISON",
    /// A warning: a condition tests an outcome, and not its `ok`.
    OutcomeAsCondition = "WARN_OUTCOME_AS_CONDITION",
    /// A warning: a `return` leaves only the body of a loop whose results are not read.
    DiscardedReturn = "WARN_DISCARDED_RETURN",
    /// A warning: in a loop's body, `$` is a captured or logged value and no longer the item.
    ReplacedItem = "WARN_REPLACED_ITEM",
    /// A warning: an integer literal has more digits than a float holds.
    RoundedLiteral = "WARN_ROUNDED_LITERAL",
    /// A warning: a form means something else in later releases of rill.
    LaterForm = "WARN_LATER_FORM",
    /// A warning: a value does not have the shape that its use needs, as its alternatives or its positions show.
    WrongShape = "WARN_WRONG_SHAPE",
    /// A warning: a project's settings or one of its prompts may not say what was meant.
    DoubtfulConfig = "WARN_DOUBTFUL_CONFIG",
    /// A note of `--explain-types`: a value is held without a static type, or a collection is copied in a loop.
    SlowPlace = "NOTE_SLOW_PLACE",
    /// A warning: `^(allow: …)` misspells a code.
    UnknownWarning = "WARN_UNKNOWN_WARNING",
    /// A fault in `rillc` itself.
    Internal = "RILLC_INTERNAL",
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}
