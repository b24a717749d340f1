//! A report that outlives its message, for `?`.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use core::error::Error;
use core::fmt;

use crate::{Report, Verdict};

/// The text of a [`Report`], owned, as an ordinary error. It names the line of the check.
#[derive(Clone, PartialEq, Eq)]
pub struct Failure {
    verdict: Verdict,
    text: String,
}

impl Failure {
    /// The report's verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

crate::error_traits!(Failure);

impl From<Report<'_>> for Failure {
    fn from(report: Report<'_>) -> Self {
        Self { verdict: report.verdict(), text: format!("{report:?}") }
    }
}

impl From<Report<'_>> for Box<dyn Error> {
    fn from(report: Report<'_>) -> Self {
        Box::new(Failure::from(report))
    }
}

impl From<Report<'_>> for Box<dyn Error + Send + Sync> {
    fn from(report: Report<'_>) -> Self {
        Box::new(Failure::from(report))
    }
}
