//! What the fuzz targets share. The script `run` seeds and runs them.

// The modules that come from the tests know their crate by this name.
extern crate self as sip_template_tests;

#[path = "../../src/exceptions.rs"]
pub mod exceptions;
#[path = "../../src/lab.rs"]
pub mod lab;
#[path = "../../src/printed.rs"]
#[allow(unused)]
mod printed;
pub mod sample;
pub mod slot;
pub mod trace;

use std::fmt::{Debug, Display};
use std::hint::black_box;

/// Formats an error or a value in both ways, and returns what a user reads.
pub fn show(value: impl Display + Debug) -> String {
    inspect(&value);
    value.to_string()
}

/// Formats what has only `Debug`.
pub fn inspect(value: impl Debug) {
    black_box(format!("{value:?}"));
}
