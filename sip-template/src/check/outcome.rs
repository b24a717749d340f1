//! What a check decides.

use sip_template_syntax::table::RowSet;

use crate::message::captured::Spans;
use crate::{ParseError, SetupError};

/// How a check ended. The order is from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Every row that applies held.
    Pass,
    /// No row failed, but one needed something that was not given, or the set-up is unusable.
    Inconclusive,
    /// A row did not hold, or the message cannot be read.
    Fail,
}

/// Why no row could be checked, or why the check does not count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CheckError {
    Unreadable(ParseError),
    Setup(SetupError),
}

impl CheckError {
    pub fn parse_error(self) -> Option<ParseError> {
        if let Self::Unreadable(error) = self { Some(error) } else { None }
    }

    pub fn setup_error(self) -> Option<SetupError> {
        if let Self::Setup(error) = self { Some(error) } else { None }
    }
}

/// The rows that did not pass, and the captures.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub failed: RowSet,
    pub unchecked: RowSet,
    pub captured: Spans,
    pub error: Option<CheckError>,
    pub circumstance: Option<Circumstance>,
    /// Whether the check is strict and `validate` finds a fault.
    pub is_invalid: bool,
}

/// What a report must say about its failed rows beside what each row says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Circumstance {
    /// The method or the status is another, so the one row that says so stands for all.
    WrongKind,
    /// The transport was not given, and each row fails under just one.
    FailsUnderEachTransport,
}

impl Outcome {
    #[inline]
    pub fn clean() -> Self {
        Self {
            failed: RowSet::EMPTY,
            unchecked: RowSet::EMPTY,
            captured: Spans::EMPTY,
            error: None,
            circumstance: None,
            is_invalid: false,
        }
    }

    #[inline]
    pub fn is_pass(&self) -> bool {
        self.error.is_none() && !self.is_invalid && self.failed.is_empty() && self.unchecked.is_empty()
    }
}
