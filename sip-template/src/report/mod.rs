//! The result of a check, in words.

mod case;
mod excerpt;
mod finding;
mod kept;
pub(crate) mod keys;
mod listing;
#[cfg(feature = "alloc")]
mod owned;

use core::fmt;
use core::panic::Location;

use arrayvec::ArrayVec;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::RowId;

pub use self::finding::Finding;
#[cfg(feature = "alloc")]
pub use self::owned::{Failure, OwnedFinding};
use crate::check::{CheckError, Outcome};
use crate::message::Section;
use crate::message::captured::Captured;
use crate::table::names::same_name;
use crate::{Case, Message, ParseError, Row, SetupError, Verdict};

/// The verdict on a message, with every row that failed or could not be checked.
///
/// `Display` and `Debug` both print the rows, so `unwrap()` shows them:
///
/// ```text
/// FAIL Via/sent-by  (TS 34.229-1 A.2.1, when A1,A7; RFC 3261)
///   expected  port 5064 (ue_protected_port)
///   line 2    Via: SIP/2.0/UDP 192.0.2.10:5060;branch=z9hG4bK74b
///                                         ^^^^
/// UNCHECKED Security-Verify/sec-mechanism  needs security_server  (TS 34.229-1 A.2.1, when A1,A7; RFC 3329)
/// ```
///
/// It borrows the message and the inputs. With the `alloc` feature, `?` turns it into a `Box<dyn Error>` or a
/// `Failure` that owns the text.
#[derive(Clone)]
#[must_use = "a report is not a pass until its verdict says so"]
pub struct Report<'a> {
    case: Case<'a>,
    message: &'a [u8],
    outcome: Outcome,
    location: &'static Location<'static>,
}

impl<'a> Report<'a> {
    #[cold]
    #[inline(never)]
    #[track_caller]
    pub(crate) fn new<const N: usize>(case: &Case<'a, N>, message: &'a [u8], outcome: &Outcome) -> Self {
        Self { case: case.widen(), message, outcome: *outcome, location: Location::caller() }
    }

    /// The same report, blamed on another line.
    #[cfg(feature = "agent")]
    pub(crate) fn at(self, location: &'static Location<'static>) -> Self {
        Self { location, ..self }
    }

    /// Whether the message has the method or the status that the table wants.
    #[cfg(feature = "agent")]
    pub(crate) fn fits_kind(&self) -> bool {
        self.outcome.circumstance != Some(crate::check::Circumstance::WrongKind)
    }

    #[cfg(feature = "agent")]
    pub(crate) fn spans(&self) -> crate::message::captured::Spans {
        self.outcome.captured
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        match self.outcome.error {
            Some(CheckError::Unreadable(_)) => Verdict::Fail,
            _ if !self.outcome.failed.is_empty() || self.outcome.is_invalid => Verdict::Fail,
            _ if !self.outcome.is_pass() => Verdict::Inconclusive,
            _ => Verdict::Pass,
        }
    }

    /// The table that the message was held against.
    pub fn table(&self) -> &'static crate::Table {
        self.case.table()
    }

    /// The rows that failed, then those that could not be checked, each in the table's order. Between them stands what
    /// a [strict](Case::strict) check adds.
    ///
    /// A message of the wrong kind, such as a 100 where a 200 is due, has just the one finding that says so.
    pub fn findings(&self) -> impl Iterator<Item = Finding<'_>> {
        let Outcome { failed, unchecked, .. } = &self.outcome;
        let failures = failed.iter().map(|id| self.row(id)).chain(self.invalid_sections());
        let open = unchecked.iter().filter(|&id| !failed.has(id)).map(|id| self.row(id));
        let rows = failures.map(|row| (row, Verdict::Fail)).chain(open.map(|row| (row, Verdict::Inconclusive)));
        rows.map(|(row, verdict)| Finding { report: self, row, verdict })
    }

    fn row(&self, id: RowId) -> Row {
        Row { table: self.case.choices.table, id }
    }

    /// The rows about grammar that a strict check fails. A header whose own row has failed is not named twice.
    fn invalid_sections(&self) -> impl Iterator<Item = Row> {
        let table = self.case.choices.table;
        let is_reported = |row: &Row| {
            // Each field of a start line is held to its grammar by its own row.
            let is_start_line = row.section() == Some(Section::StartLine);
            let failed = self.outcome.failed.iter().map(|id| self.row(id));
            let own_rows = failed.filter(|it| is_start_line || it.parameter().is_none());
            own_rows.map(|it| it.header()).any(|header| header == row.header())
        };
        // A message has no more sections than known headers, the extensions, the start line and the body.
        let mut ids = ArrayVec::<RowId, { Header::KNOWN.len() + 3 }>::new();
        if self.outcome.is_invalid
            && let Ok(message) = Message::parse(self.message)
        {
            let invalid = message.sections().filter(|&section| message.validate_section(section).is_err());
            let rows = invalid.map(|section| Row::of_section(table, section));
            ids.extend(rows.filter(|row| !is_reported(row)).map(|row| row.id));
        }
        ids.into_iter().map(|id| self.row(id))
    }

    /// Why the message could not be read, in which case no row was checked.
    pub fn parse_error(&self) -> Option<ParseError> {
        self.outcome.error?.parse_error()
    }

    /// What is wrong with the inputs, the release or the request. Such a check never passes.
    pub fn setup_error(&self) -> Option<SetupError> {
        self.outcome.error?.setup_error()
    }

    /// The bytes that the capture of this name matched, whatever the verdict.
    pub fn capture(&self, name: &str) -> Option<&'a [u8]> {
        let slot = self.case.choices.table.captures.iter().position(|known| same_name(known, name))?;
        Captured(&self.outcome.captured, self.message).bytes(slot)
    }
}

/// Prints nothing for a pass.
impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = self.case.choices.table;
        match self.outcome.error {
            Some(CheckError::Unreadable(error)) => {
                writeln!(f, "FAIL Message  ({})\n  cannot be read: {error}", table.source)?
            }
            Some(CheckError::Setup(error)) => writeln!(f, "UNUSABLE set-up  ({})\n  {error}", table.source)?,
            None => {}
        }
        self.findings().try_for_each(|finding| writeln!(f, "{finding}"))
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self.verdict() {
            Verdict::Pass => "passes",
            Verdict::Inconclusive => "could not be checked in full against",
            Verdict::Fail => "fails",
        };
        write!(f, "the message {words} {} at {}\n{self}", self.case.choices.table.name, self.location)
    }
}
