//! A report that outlives its message, for `?`.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::error::Error;
use core::fmt;

use crate::check::CheckError;
use crate::{Finding, ParseError, Position, Report, Row, SetupError, Verdict};

/// A [`Report`] that owns its text and its findings, as an ordinary error. It names the line of the check.
#[derive(Clone, PartialEq, Eq)]
pub struct Failure {
    verdict: Verdict,
    text: String,
    findings: Vec<OwnedFinding>,
    /// Boxed, so that a `Result` with a failure stays small.
    error: Option<Box<CheckError>>,
}

impl Failure {
    /// The report's verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The rows that failed, then those that could not be checked.
    pub fn findings(&self) -> &[OwnedFinding] {
        &self.findings
    }

    /// Why the message could not be read, in which case no row was checked.
    pub fn parse_error(&self) -> Option<ParseError> {
        self.error.as_ref()?.parse_error()
    }

    /// What is wrong with the inputs, the release or the request.
    pub fn setup_error(&self) -> Option<SetupError> {
        self.error.as_ref()?.setup_error()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for Failure {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(match self.error.as_deref()? {
            CheckError::Unreadable(error) => error,
            CheckError::Setup(error) => error,
        })
    }
}

impl From<Report<'_>> for Failure {
    fn from(report: Report<'_>) -> Self {
        Self {
            verdict: report.verdict(),
            text: format!("{report:?}"),
            findings: report.findings().map(OwnedFinding::from).collect(),
            error: report.outcome.error.map(Box::new),
        }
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

/// A [`Finding`] that borrows nothing. It displays as the finding does.
#[derive(Clone, PartialEq, Eq)]
pub struct OwnedFinding {
    row: Row,
    verdict: Verdict,
    expected: String,
    found: Option<Vec<u8>>,
    position: Option<Position>,
    reason: Option<String>,
    text: String,
}

impl OwnedFinding {
    /// The row.
    pub fn row(&self) -> Row {
        self.row
    }

    /// [`Verdict::Fail`] or [`Verdict::Inconclusive`].
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// See [`Finding::expected`].
    pub fn expected(&self) -> &str {
        &self.expected
    }

    /// See [`Finding::found`].
    pub fn found(&self) -> Option<&[u8]> {
        self.found.as_deref()
    }

    /// See [`Finding::position`].
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// See [`Finding::reason`].
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }
}

impl From<Finding<'_>> for OwnedFinding {
    fn from(finding: Finding<'_>) -> Self {
        Self {
            row: finding.row(),
            verdict: finding.verdict(),
            expected: finding.expected().to_string(),
            found: finding.found().map(Vec::from),
            position: finding.position(),
            reason: finding.reason().map(|reason| reason.to_string()),
            text: finding.to_string(),
        }
    }
}

impl fmt::Display for OwnedFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for OwnedFinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
