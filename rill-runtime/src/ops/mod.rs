//! The operations of the language, one module for each kind of operand. The compiler's table of
//! built-ins names them; each takes its operands in the most specific type that it can.

pub mod access;
pub(crate) mod amount;
pub mod call;
pub mod cast;
pub mod control;
pub mod conversion;
pub mod dict;
pub mod flow;
pub mod gather;
pub mod halt;
pub(crate) mod interpolate;
pub mod iterate;
pub mod json;
pub mod lazy;
pub mod list;
pub mod maybe;
pub mod missing;
pub mod notation;
pub mod number;
pub(crate) mod options;
pub mod outcome;
pub mod reflection;
pub mod schema;
pub mod sequence;
pub mod slice;
pub mod strict;
pub mod text;
pub mod types;
pub mod value;
pub mod whole;
