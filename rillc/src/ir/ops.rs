//! The runtime functions that the compiler itself names, with how each takes its operands. Those that
//! only a built-in calls stand in its row.

use super::Effects;

/// How an operand is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passing {
    /// By value: copied, moved or cloned.
    Own,
    /// By reference.
    Ref,
    /// As a `&str`.
    Text,
}

#[derive(Debug)]
pub(crate) struct Op {
    /// The function's path in generated code.
    pub path: &'static str,
    pub passing: &'static [Passing],
    /// With [`Effects::USES_RUN`], the run is its first argument.
    pub effects: Effects,
}

impl PartialEq for Op {
    fn eq(&self, other: &Op) -> bool {
        self.path == other.path
    }
}

macro_rules! ops {
    ($($name:ident = $path:literal ($($passing:ident),*) $($effect:ident)*;)+) => {$(
        pub(crate) static $name: Op = Op {
            path: $path,
            passing: &[$(Passing::$passing),*],
            effects: Effects::empty()$(.union(Effects::$effect))*,
        };
    )+};
}

ops! {
    // Conversions
    TO_VALUE = "Value::from"(Own);
    RANGE_TO_VALUE = "rt::Range::to_value"(Own);
    FLATTEN_OPTION = "Option::flatten"(Own);
    IS_SOME = "Option::is_some"(Ref);
    AS_NUMBER = "rt::cast::number"(Ref);
    AS_BOOL = "rt::cast::bool"(Ref);
    AS_STRING = "rt::cast::string"(Own);
    AS_LIST = "rt::cast::list"(Own);
    AS_DICT = "rt::cast::dict"(Own);
    AS_POSITIONS = "rt::cast::positions"(Own);
    POSITIONS_TO_VALUE = "rt::cast::tuple"(Own);
    EXPECT_NUMBER = "rt::cast::expect_number"(Ref, Text) FAILS;
    EXPECT_PRESENT = "rt::cast::expect_present"(Own, Text) FAILS;
    EXPECT_TEXT = "rt::cast::expect_text"(Ref, Text) FAILS;
    EXPECT_LIST = "rt::cast::expect_list"(Own, Text) FAILS;
    EXPECT_DICT = "rt::cast::expect_dict"(Own, Text) FAILS;

    // What is missing or null
    OR_BLANK = "rt::missing::or_blank"(Own);
    READ = "rt::missing::read"(Own);
    FOUND = "rt::missing::found"(Own);
    UNLESS_NULL = "rt::missing::unless_null"(Own);
    UNLESS_NONE = "rt::missing::unless_none"(Own);
    UNLESS_BLANK = "rt::missing::unless_blank"(Own);
    OR_NULL = "rt::missing::or_null"(Own, Ref, Text);
    NULLABLE = "rt::missing::nullable"(Own, Ref, Text);
    WITHOUT_NULLS = "rt::missing::without_nulls"(Own);

    // Sharp types
    CHAR_TO_TEXT = "Str::from"(Own);
    OR_STORED_NULL = "rt::missing::or_stored_null"(Own);
    STORED = "rt::missing::stored"(Own);
    DEEPER = "rt::deeper"(Ref, Own);
    NODE_TO_VALUE = "rt::Node::to_value"(Ref, Own);
    OPEN_NODE = "rt::Node::open"(Own) UPDATES;
    ROW_TO_TUPLE = "rt::Tuple::from"(Own);
    REFUSE = "rt::cast::refuse"(Ref, Text, Text) FAILS DIVERGES;
    AS_KEY = "rt::access::as_key"(Ref, Own) FAILS;
    CHARACTER = "rt::text::character"(Ref, Own);
    HAS_CHARACTER = "rt::text::has_character"(Text, Own);
    CHARACTERS = "rt::text::characters"(Text) USES_RUN FAILS;
    MAYBE_LESS = "rt::maybe::lt"(Own, Own) FAILS;
    MAYBE_LESS_EQUAL = "rt::maybe::le"(Own, Own) FAILS;
    MAYBE_GREATER = "rt::maybe::gt"(Own, Own) FAILS;
    MAYBE_GREATER_EQUAL = "rt::maybe::ge"(Own, Own) FAILS;

    // What the optimiser looks for
    SPLIT = "rt::text::split"(Ref, Text) USES_RUN FAILS;
    WORDS = "rt::core::string::words"(Ref) USES_RUN FAILS;
    TEXT_LEN = "rt::text::len"(Ref);
    TEXT_JOIN = "rt::text::join"(Ref, Text) USES_RUN FAILS;
    ZIP = "rt::core::list::zip"(Ref, Ref);
    SUM = "rt::core::list::sum"(Ref);
    MAYBE_SUM = "rt::maybe::sum"(Ref) FAILS;
    LIST_CONTAINS = "rt::list::contains"(Ref, Ref);
    LIST_REVERSE = "rt::core::list::reverse"(Ref);
    LIST_ENUMERATE = "rt::list::enumerate"(Ref, Own);
    DICT_CONTAINS = "rt::dict::contains"(Ref, Text);
    DICT_ENTRIES = "rt::dict::entries"(Ref);
    PARSE_JSON = "rt::replies::parse_json"(Ref) USES_RUN FAILS;
    PARSE_STRICT_JSON = "rt::replies::parse_strict_json"(Ref) USES_RUN FAILS;

    // What it puts in their place
    LAZY_CHARACTERS = "str::chars"(Text);
    LAZY_SPLIT = "rt::lazy::split"(Ref, Text);
    LAZY_LINES = "rt::lazy::lines"(Ref);
    LAZY_WORDS = "rt::lazy::words"(Ref);
    LAZY_ZIP = "rt::lazy::zip"(Ref, Ref);
    LAZY_REVERSE = "rt::lazy::reverse"(Ref);
    LAZY_ENUMERATE = "rt::lazy::enumerate"(Ref, Own);
    LAZY_KEYS = "rt::lazy::keys"(Ref);
    LAZY_VALUES = "rt::lazy::values"(Ref);
    LAZY_ENTRIES = "rt::lazy::entries"(Ref);
    LAZY_ITEMS = "rt::lazy::items"(Ref, Own);
    SLICE_VIEW = "rt::slice::view"(Ref, Own, Own) FAILS;
    NO_JOINED = "rt::text::Joined::default"();
    JOINED_ADD = "rt::text::Joined::add"(Own, Text, Text) USES_RUN FAILS;
    JOINED_FINISH = "rt::text::Joined::finish"(Own);
    LIST_PEEK = "rt::list::peek"(Ref, Own) LENDS;
    DICT_PEEK = "rt::dict::peek"(Ref, Text) LENDS;
    AS_SLICE = "List::as_slice"(Ref);
    INDEXED = "rt::text::Indexed::new"(Ref);
    INDEXED_CHARACTER = "rt::text::Indexed::character"(Ref, Own);
    WHOLES = "rt::iterate::Numbers::wholes"(Own);
    WHOLE_TO_FLOAT = "rt::whole::float"(Own);
    WHOLE_GET = "rt::whole::get"(Ref, Own);
    WHOLE_PEEK = "rt::whole::item"(Ref, Own) LENDS;
    WHOLE_CHARACTER = "rt::text::Indexed::at"(Ref, Own);
    DICT_FIND = "rt::dict::find"(Ref, Text);
    DICT_GET_AT = "rt::dict::get_at"(Ref, Own);
    DICT_HAS_AT = "rt::dict::has_at"(Ref, Own);
    SET_AT = "rt::core::dict::set_at"(Own, Own, Ref, Own) USES_RUN FAILS UPDATES;
    TAKE = "rt::core::dict::take"(Own, Own) UPDATES;
    PUT_BACK = "rt::core::dict::put_back"(Own, Ref, Own) USES_RUN FAILS UPDATES;

    // Numbers
    ADD = "rt::number::add"(Ref, Ref) FAILS;
    SUBTRACT = "rt::number::subtract"(Ref, Ref) FAILS;
    MULTIPLY = "rt::number::multiply"(Ref, Ref) FAILS;
    READ_NUMBER = "rt::number::read"(Text);
    LITERAL_BESIDE = "rt::number::literal_beside"(Ref, Text);
    DIVIDE = "rt::number::divide"(Own, Own) FAILS;
    REMAINDER = "rt::number::remainder"(Own, Own) FAILS;
    MODULO = "rt::number::modulo"(Own, Own);
    NUMBER_TO_TEXT = "rt::number::to_text"(Own);

    // Strings
    BOOL_TO_TEXT = "rt::text::from_bool"(Own);
    HEAP_TEXT = "Str::from"(Text);
    TEXT_IS_TRUTHY = "rt::text::is_truthy"(Text);
    TEXT_GET = "rt::text::get"(Ref, Own);
    CHARS = "rt::text::chars"(Text) USES_RUN FAILS;
    LINES = "rt::text::lines"(Ref) USES_RUN FAILS;
    TEXT_SLICE = "rt::slice::text"(Ref, Own, Own, Own) FAILS;

    // Regular expressions
    NEW_PATTERN = "rt::Pattern::new"(Text) USES_RUN NEEDS_REGEX;

    // Lists
    LIST_OF = "List::from"(Own);
    LIST_LEN = "rt::list::len"(Ref);
    LIST_IS_TRUTHY = "rt::list::is_truthy"(Ref);
    LIST_GET = "rt::list::get"(Ref, Own);
    LIST_AT = "rt::list::at"(Ref, Own);
    LIST_HEAD = "rt::list::head"(Ref) FAILS;
    LIST_TAIL = "rt::list::tail"(Ref) FAILS;
    LIST_CONVERT = "rt::list::convert"(Ref, Own);
    EXPECT_LEN = "rt::list::expect_len"(Ref, Own) FAILS;
    LIST_SLICE = "rt::slice::list"(Own, Own, Own, Own) FAILS UPDATES;

    // Dicts
    DICT_OF = "rt::dict::from_fields"(Own);
    DICT_LEN = "rt::dict::len"(Ref);
    DICT_IS_TRUTHY = "rt::dict::is_truthy"(Ref);
    DICT_GET = "rt::dict::get"(Ref, Text);
    DICT_KEYS = "rt::dict::keys"(Ref);
    DICT_VALUES = "rt::dict::values"(Ref);
    DICT_ITEMS = "rt::dict::items"(Ref, Own);
    DICT_CONVERT = "rt::dict::convert"(Ref, Own);
    MISSING_KEY = "rt::dict::missing_key"(Text) FAILS DIVERGES;

    // Values of unknown type
    IS_TRUTHY = "Value::is_truthy"(Ref);
    TYPE_NAME = "rt::value::type_name"(Ref);
    IS_KIND = "rt::value::is"(Ref, Own);
    IS_TEXT = "rt::value::is_text"(Ref, Text);
    KEEP_KIND = "rt::value::keep_kind"(Text, Text, Text) FAILS;
    JSON = "rt::value::json"(Ref) USES_RUN FAILS;
    LESS = "rt::value::lt"(Ref, Ref) FAILS;
    LESS_EQUAL = "rt::value::le"(Ref, Ref) FAILS;
    GREATER = "rt::value::gt"(Ref, Ref) FAILS;
    GREATER_EQUAL = "rt::value::ge"(Ref, Ref) FAILS;
    SPREAD = "rt::value::spread"(Ref) FAILS;
    SLICE = "rt::slice::value"(Ref, Own, Own, Own) FAILS;
    FIELD = "rt::access::field"(Ref, Text);
    METHOD = "rt::access::method"(Ref, Text);
    MEMBER = "rt::access::member"(Ref, Text) FAILS;
    LOOKUP = "rt::access::lookup"(Ref, Ref);
    INDEX = "rt::access::index"(Ref, Ref) FAILS;
    AS_INDEX = "rt::access::as_index"(Ref) FAILS;
    NO_METHOD = "rt::access::no_method"(Ref, Text) FAILS DIVERGES;

    // Loops
    LIMIT = "rt::iterate::limit"(Ref);
    BOUND = "rt::iterate::bound"(Own);
    WIDE_BOUND = "rt::iterate::wide_bound"(Own);
    RANGE = "rt::iterate::range"(Own, Own, Own) FAILS;
    REPEAT = "rt::iterate::repeat"(Own, Own) FAILS;
    NUMBERS = "rt::iterate::numbers"(Own, Own) USES_RUN FAILS;
    ITEMS = "rt::iterate::items"(Ref) USES_RUN FAILS;

    // Closures
    CLOSURE = "rt::call::closure"(Ref, Own, Own, Own);
    PREPARE = "rt::call::prepare"(Ref, Own, Own) FAILS;
    SETTLE = "rt::call::settle"(Own);
    IMPLIED = "rt::call::implied"(Own, Text) FAILS;
    UNPACK = "rt::call::unpack"(Ref, Own) FAILS;
    UNPACK_ONE = "rt::call::unpack_one"(Ref, Own) FAILS;
    STAGES = "rt::call::stages"(Own) FAILS;
    INPUT = "rt::call::input"(Ref) FAILS;
    OUTPUT = "rt::call::output"(Ref) FAILS;
    NEW_CELL = "rt::Cell::new"();
    CELL_VALUE = "rt::Cell::value"(Ref) READS_CELL;
    CELL_READ = "rt::Cell::read"(Ref, Text) FAILS READS_CELL;
    CELL_WRITE = "rt::Cell::write"(Ref, Own) USES_RUN IS_VISIBLE;

    // Types
    VALIDATE = "rt::types::validate"(Own, Ref, Text) FAILS;
    VALIDATE_CROSSING = "rt::types::validate_crossing"(Own, Ref, Text) FAILS;
    MATCHES = "rt::types::matches"(Ref, Ref);
    EXPECT_TYPE = "rt::types::expect"(Ref) FAILS;
    COMPLETE_TYPE = "rt::types::complete"(Ref, Ref) FAILS;

    // The run
    LOG = "rt::control::log"(Ref) USES_RUN FAILS IS_VISIBLE;
    NO_MODULE = "rt::control::no_module"(Text, Own) FAILS DIVERGES;
    ASSERT = "rt::control::assert"(Own, Text) FAILS;
    ERROR = "rt::control::error"(Ref) FAILS DIVERGES;
    STOP = "rt::control::stop"(Own) FAILS DIVERGES IS_VISIBLE;
    FAIL = "rt::control::fail"(Own, Text, Own) FAILS;
    DATA = "rt::control::data"(Text);

    // Failures as values, and time limits
    ATOM = "rt::halt::atom"(Text);
    CATCH = "rt::halt::catch"(Own, Own, Own, Own) USES_RUN FAILS;
    REQUIRE = "rt::halt::require"(Own, Own, Text, Text, Text) FAILS;
    VALID = "rt::halt::valid"(Own) FAILS;
    FILLED = "rt::halt::filled"(Own);
    WITHIN = "rt::Run::within"(Own, Own, Own) USES_RUN IS_VISIBLE;

    // What halts where something is missing, or of another kind
    CHECK_KEY = "rt::strict::key"(Text) FAILS;
    FINITE = "rt::strict::finite"(Own) FAILS;
    WHOLE_INDEX = "rt::strict::whole"(Own) FAILS;
    MISS = "rt::strict::miss"(Ref, Text) FAILS DIVERGES;
    HAS_METHOD = "rt::strict::has_method"(Ref, Own);
    STRICT_FIELD = "rt::strict::field"(Ref, Text, Text) FAILS;
    STRICT_ENTRY = "rt::strict::entry"(Ref, Ref) FAILS;
    HELD = "rt::strict::held"(Ref, Ref) FAILS;
    ALIKE = "rt::strict::alike"(Ref, Ref) FAILS;
    JOINABLE = "rt::strict::joinable"(Ref, Ref) FAILS;
    ORDERED = "rt::strict::ordered"(Own);
    SAME = "rt::strict::same"(Ref, Ref);
    COMPARE = "rt::strict::compare"(Ref, Ref) FAILS;
    SEND = "rt::strict::send"(Ref, Own) FAILS;
    BARE_CALL = "rt::strict::bare_call"(Ref, Own) FAILS;
    SPREAD_CALL = "rt::strict::spread_call"(Ref, Own, Ref) FAILS;
    TAKES_TWO = "rt::strict::takes_two"(Ref);
    PRINT = "rt::strict::log"(Ref) USES_RUN FAILS IS_VISIBLE;
    NOTATION = "rt::notation::text"(Ref) USES_RUN FAILS;
    CONVERT = "rt::conversion::convert"(Own, Ref) USES_RUN FAILS;
    TO_NUMBER = "rt::conversion::to_number"(Text) FAILS;
    ANNOTATION = "rt::reflection::annotation"(Ref, Text) FAILS;
    UNFILLED = "rt::types::unfilled_value"(Ref) FAILS;
    LITERALLY = "rt::pattern::literally"(Ref) NEEDS_REGEX;
    TAKE_FIRST = "rt::sequence::take"(Own, Own) FAILS UPDATES;
    TEXT_KEYS = "rt::sequence::text_keys"(Ref) FAILS;
    OWN_KEY = "rt::sequence::own_key"(Ref, Own);
    AS_SORTED = "rt::sequence::reshape"(Ref, Own);
    NOW = "rt::time::now"(Own) USES_RUN FAILS IS_VISIBLE NEEDS_TIME;
    DATETIME = "rt::time::datetime"(Own) FAILS NEEDS_TIME;
    DURATION = "rt::time::duration"(Own) FAILS;

    // Lazy iterators and streams
    RANGE_HEAD = "rt::Range::head"(Own);
    RANGE_REST = "rt::Range::rest"(Own);
    FLOW_ITEMS = "rt::flow::items"(Ref) USES_RUN FAILS;
    OPEN = "rt::flow::open"(Ref, Own, Own) USES_RUN FAILS IS_VISIBLE;
    OPEN_FIRST = "rt::flow::open_first"(Ref, Own, Own) USES_RUN FAILS IS_VISIBLE;
    OPEN_STEP = "rt::flow::open_step"(Ref) USES_RUN FAILS IS_VISIBLE;
    OPEN_CALL = "rt::flow::open_call"(Ref) IS_VISIBLE;
    OPEN_ROUTE = "rt::flow::open_route"(Own, Own) IS_VISIBLE;
    IS_CALLABLE = "rt::flow::is_callable"(Ref);
    IS_ANY_STREAM = "rt::flow::is_stream"(Ref);
    IS_READ_BY_CALL = "rt::flow::is_read_by_call"(Ref);
    RESUME = "rt::flow::resume"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    AWAITED = "rt::flow::awaited"(Ref) FAILS IS_VISIBLE;
    RESUME_ASYNC = "rt::flow::resume_async"(Ref, Own) USES_RUN WAITS;
    ATTEMPT_FAILED = "rt::flow::failed"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    UNREAD_FAILURE = "rt::halt::unread"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    OPEN_RESULT = "rt::open_result"(Ref) USES_RUN FAILS IS_VISIBLE;
    MESSAGE = "rt::models::message"(Ref, Text, Own) USES_RUN FAILS IS_VISIBLE NEEDS_MODELS;
    TOOL_LOOP = "rt::models::tool_loop"(Ref, Ref, Ref, Text, Own) USES_RUN FAILS IS_VISIBLE NEEDS_MODELS;
    GENERATE = "rt::models::generate"(Ref, Ref, Text) USES_RUN WAITS NEEDS_MODELS;
    REQUEST = "rt::flow::request"(Ref) FAILS IS_VISIBLE;
    PULLED = "rt::flow::item"(Ref) FAILS IS_VISIBLE;

    // The host
    TO_FLOAT = "rt::boundary::to_float"(Ref, Text) FAILS;
    COMPUTABLE = "rt::boundary::computable"(Ref, Text) FAILS;
    CHECKPOINT = "rt::Run::checkpoint"() USES_RUN FAILS;
    IS_INSPECTED = "rt::Run::is_inspected"() USES_RUN;
    START_STEP = "rt::Run::start_step"(Own, Own) USES_RUN FAILS IS_VISIBLE;
    END_STEP = "rt::Run::end_step"(Own) USES_RUN FAILS IS_VISIBLE;
    SHOW_PIPE = "rt::Run::show_pipe"(Own) USES_RUN IS_VISIBLE;
    SHOW_VARIABLE = "rt::Run::show_variable"(Text, Own, Own) USES_RUN IS_VISIBLE;
    SHOW_CALL = "rt::Run::show_call"(Text, Own) USES_RUN IS_VISIBLE;
    SHOW_RETURN = "rt::Run::show_return"(Text, Own, Own) USES_RUN FAILS IS_VISIBLE;
    SHOW_LABEL = "rt::Run::show_label"(Own, Own) USES_RUN IS_VISIBLE;

    // Outcomes and `gather`
    UNWRAP = "rt::outcome::unwrap"(Ref) FAILS;
    UNWRAP_FIELDS = "rt::outcome::unwrap_fields"(Own, Own) FAILS;
    GATHER_PARTS = "rt::gather::parts"(Ref) FAILS;
    RESHAPE = "rt::gather::reshape"(Ref, Own);

    // Projections
    LENT_COPY = "rt::projection::copy"(Ref, Ref) USES_RUN FAILS;
    LENT_REACH = "rt::projection::reach"(Ref, Ref) FAILS;
    LENT_LEN = "rt::projection::len"(Ref, Ref) FAILS;
    LENT_RENDER = "rt::projection::render"(Ref, Ref) USES_RUN FAILS;
    LENT_SLICE = "rt::projection::slice"(Ref, Ref, Own, Own, Own) USES_RUN FAILS;
    LENT_LACKS = "rt::projection::lacks"(Text) FAILS DIVERGES;

    // Processes and triggers
    IS_STREAM = "rt::stream::is_stream"(Ref);
    IS_STREAM_OF = "rt::stream::is_from"(Ref, Own);
    BEGIN_STREAM = "rt::stream::begin"(Own) FAILS READS_CELL;
    SLEEP = "rt::asynchronous::sleep"(Own) WAITS;
    START_PROCESS = "rt::process::start"(Own, Own, Text) USES_RUN FAILS IS_VISIBLE;
    AWAIT_PROCESS = "rt::process::wait"(Ref) USES_RUN WAITS;
    WAIT_SIGNAL = "rt::process::wait_signal"(Text) USES_RUN WAITS;
    REGISTER = "rt::triggers::register"(Own, Ref, Ref, Ref) USES_RUN WAITS;

    // Durable runs
    BEGIN_EFFECT = "rt::durable::begin"(Text, Own, Own) USES_RUN WAITS;
    IS_DUE = "rt::durable::is_due"(Ref) FAILS IS_VISIBLE;
    SUCCEED = "rt::durable::succeed"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    FAIL_EFFECT = "rt::durable::fail"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    EFFECT_OUTCOME = "rt::durable::outcome"(Ref, Ref, Own) USES_RUN WAITS;
    PRESENT = "rt::durable::present"(Own) FAILS;
    NAMED = "rt::durable::named"(Own, Own);
    STORED_INPUT = "rt::durable::input"(Ref, Text, Ref, Own) FAILS;
    ASK = "rt::durable::ask"(Text, Own, Ref, Own) USES_RUN WAITS;
    SUCCEED_IN_OPENING = "rt::durable::succeed_in_opening"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    OPENED = "rt::durable::opened"(Ref, Own, Own, Own, Own) FAILS IS_VISIBLE;
    IS_CLOSED = "rt::durable::is_closed"(Ref) USES_RUN FAILS IS_VISIBLE;
    STREAM_ARGUMENT = "rt::durable::argument"(Ref, Own) FAILS;
    STREAM_LOCATION = "rt::durable::location"(Ref) FAILS;
    REOPEN = "rt::durable::reopen"(Ref, Own) USES_RUN FAILS IS_VISIBLE;
    LIVE_STREAM = "rt::durable::live"(Ref) FAILS IS_VISIBLE;
    IS_REPEATED = "rt::durable::is_repeated"(Ref, Ref) FAILS IS_VISIBLE;
    TAKEN = "rt::durable::taken"(Ref, Own) FAILS IS_VISIBLE;

    // Scripts under test
    FAKED_CALL = "rt::testing::call"(Own, Own, Ref, Ref, Own) USES_RUN WAITS;
    FAKED_ITEM = "rt::testing::next"(Own, Ref, Ref) USES_RUN WAITS;

    // What a stepper that can be saved keeps between its steps
    KEPT = "rt::Run::kept"(Text) USES_RUN READS_CELL;
    KEEP = "rt::Run::keep"(Text, Own) USES_RUN IS_VISIBLE;
    KEPT_PIPE = "rt::Run::kept_pipe"() USES_RUN READS_CELL;
    KEEP_PIPE = "rt::Run::keep_pipe"(Own) USES_RUN IS_VISIBLE;
    KEPT_CELL = "rt::Run::kept_cell"(Text) USES_RUN READS_CELL;
    KEPT_MODULE = "rt::Run::kept_module"(Text) USES_RUN READS_CELL;
    KEEP_MODULE = "rt::Run::keep_module"(Text, Own) USES_RUN IS_VISIBLE;

    // The `core:` modules
    PUSH = "rt::core::list::push"(Own, Own) USES_RUN FAILS UPDATES;
    MERGE = "rt::core::dict::merge"(Own, Own) USES_RUN FAILS UPDATES;
    SET = "rt::core::dict::set"(Own, Own, Own) USES_RUN FAILS UPDATES;
    ABS = "f64::abs"(Own);
    MIN = "rt::core::math::min"(Own, Own);
    MAX = "rt::core::math::max"(Own, Own);
    SQRT = "f64::sqrt"(Own);
    POW = "f64::powf"(Own, Own);
    FLOOR = "rt::core::math::floor"(Own);
    CEIL = "rt::core::math::ceil"(Own);
    ROUND = "rt::core::math::round"(Own);
    FLOOR_DIV = "rt::core::math::floor_div"(Own, Own) FAILS;
    PARSE_CSV = "rt::core::csv::parse"(Text, Ref, Ref) USES_RUN FAILS NEEDS_CSV;

    // Replies
    PARSE_AS = "rt::replies::parse_as"(Ref, Ref) USES_RUN FAILS;
    PARSE_XML = "rt::replies::parse_xml"(Ref);
    PARSE_XML_TAG = "rt::replies::parse_xml_tag"(Ref, Text);
}
