//! How a row's check says what went wrong.

use core::fmt;

use crate::Verdict;
use crate::case::exchange::{Exchange, Need};

/// What is to be said about a row.
#[derive(Clone, Copy)]
pub(crate) enum Detail<'d> {
    /// The row's own value was expected.
    Row,
    /// The row's own value was expected, and nothing is there.
    Absent,
    /// These words say more exactly what was expected.
    Expected(fmt::Arguments<'d>),
    /// These words say what was expected, and nothing is there.
    Lacking(fmt::Arguments<'d>),
    /// The row's own value was expected, and these words say what is wrong with the field.
    Wrong(fmt::Arguments<'d>),
    /// The row cannot be decided without an input, the dialog or the request.
    Needs(Need),
    /// The row cannot be decided for this reason, such as something in the message that is not implemented.
    Undecided(fmt::Arguments<'d>),
}

impl Detail<'_> {
    pub fn verdict(&self) -> Verdict {
        if matches!(self, Self::Needs(_) | Self::Undecided(_)) { Verdict::Inconclusive } else { Verdict::Fail }
    }
}

/// Is called with the bytes at fault and the detail, for the one row that is being explained.
pub(crate) type Callback<'c> = &'c dyn Fn(&Exchange<'_>, &[u8], Detail<'_>);

pub(crate) struct Listener<'l> {
    pub callback: Callback<'l>,
    pub exchange: &'l Exchange<'l>,
}

/// Turns a detail into its verdict, and passes it on if a report is listening.
#[derive(Clone, Copy)]
pub(crate) enum Reporter<'r> {
    Silent,
    WithoutFailures(&'r Listener<'r>),
    Full(&'r Listener<'r>),
}

/// A [`Reporter`] without its listener.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReporterMode {
    Silent,
    WithoutFailures,
    Full,
}

impl Reporter<'_> {
    pub(super) fn mode(self) -> ReporterMode {
        match self {
            Self::Silent => ReporterMode::Silent,
            Self::WithoutFailures(_) => ReporterMode::WithoutFailures,
            Self::Full(_) => ReporterMode::Full,
        }
    }

    /// The reporter for an inner check whose failure need not fail the row, such as one choice of `one_of`.
    pub fn without_failures(self) -> Self {
        if let Self::Full(listener) = self { Self::WithoutFailures(listener) } else { self }
    }

    #[cold]
    pub fn report(self, at: &[u8], detail: Detail<'_>) -> Verdict {
        if let (Self::Full(listener), _) | (Self::WithoutFailures(listener), Verdict::Inconclusive) =
            (self, detail.verdict())
        {
            (listener.callback)(listener.exchange, at, detail);
        }
        detail.verdict()
    }

    pub fn fail(self, at: &[u8], detail: Detail<'_>) -> Verdict {
        self.report(at, detail);
        Verdict::Fail
    }

    pub fn needs(self, need: Need) -> Verdict {
        self.report(&[], Detail::Needs(need))
    }

    /// Passes if `holds`, or else fails with the row's own value as the expected one.
    pub fn require(self, holds: bool, at: &[u8]) -> Verdict {
        if holds { Verdict::Pass } else { self.fail(at, Detail::Row) }
    }
}
