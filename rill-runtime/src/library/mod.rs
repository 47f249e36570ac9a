//! The members of the `core:` modules, where they are not operations of the language already.

#[cfg(feature = "csv")]
pub mod csv;
pub mod dict;
pub mod list;
pub mod math;
pub mod string;
pub mod time;
pub mod vector;
