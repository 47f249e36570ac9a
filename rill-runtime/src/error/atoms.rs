//! The atoms that a `guard` tells failures by.

/// No atom: the failure is never caught.
pub const UNCAUGHT: &str = "";
/// A capture breaks its variable's type.
pub const CAPTURE: &str = "RILL_R001";
/// An operand does not suit its operation.
pub const OPERAND: &str = "RILL_R002";
/// A method or a field of another type.
pub const OTHER_TYPE: &str = "RILL_R003";
/// A variable or `$` is not there.
pub const NO_VARIABLE: &str = "RILL_R005";
/// A function is not there.
pub const NO_FUNCTION: &str = "RILL_R006";
/// A method is not there, or a field of what is no variable.
pub const NO_METHOD: &str = "RILL_R007";
/// An annotation is not there.
pub const NO_ANNOTATION: &str = "RILL_R008";
/// A key or an item is not there.
pub const NO_KEY: &str = "RILL_R009";
/// There is no such conversion.
pub const NO_CONVERSION: &str = "RILL_R036";
/// A dict has no order to make an ordered value in.
pub const NO_ORDER: &str = "RILL_R037";
/// A string is no number.
pub const NO_NUMBER: &str = "RILL_R038";
/// A conversion lacks a field.
pub const NO_FIELD: &str = "RILL_R044";
/// An import's scheme is not there.
pub const NO_SCHEME: &str = "RILL_R054";
/// An import's module is not there.
pub const NO_MODULE: &str = "RILL_R056";
/// `timeout<total: …>` has run out.
pub const TOTAL_TIME: &str = "RILL_R082";
/// `timeout<idle: …>` has run out.
pub const IDLE_TIME: &str = "RILL_R083";
/// A value is not of the type that is asked for.
pub const TYPE_MISMATCH: &str = "TYPE_MISMATCH";
/// A value of the right type makes no sense.
pub const INVALID_INPUT: &str = "INVALID_INPUT";
/// A call of the host has taken too long.
pub const TIMEOUT: &str = "TIMEOUT";
/// A key is not accepted.
pub const AUTH: &str = "AUTH";
/// What is asked for is not allowed.
pub const FORBIDDEN: &str = "FORBIDDEN";
/// What is asked for is not there.
pub const NOT_FOUND: &str = "NOT_FOUND";
/// A reply makes no sense.
pub const PROTOCOL: &str = "PROTOCOL";
/// An account has run out of credit.
pub const QUOTA_EXCEEDED: &str = "QUOTA_EXCEEDED";
/// There are too many requests.
pub const RATE_LIMIT: &str = "RATE_LIMIT";
/// A service, the network or a disk has failed.
pub const UNAVAILABLE: &str = "UNAVAILABLE";
/// The host has failed, and has not said how.
pub const HOST: &str = "R999";
