//! What the fuzz targets share. The script `run` seeds and runs them.

pub mod sample;
pub mod slot;
pub mod trace;

use std::fmt::{Debug, Display};
use std::hint::black_box;

pub use sip_template_tests::{exceptions, lab};

/// Formats an error or a value in both ways, and returns what a user reads.
pub fn show(value: impl Display + Debug) -> String {
    inspect(&value);
    value.to_string()
}

/// Formats what has only `Debug`.
pub fn inspect(value: impl Debug) {
    black_box(format!("{value:?}"));
}
