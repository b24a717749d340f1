//! The result of a check, in words.

pub(crate) mod describe;
mod excerpt;
mod listing;
#[cfg(feature = "alloc")]
mod owned;

use core::cell::{Cell, RefCell};
use core::fmt;
use core::panic::Location;

use self::describe::{Citation, OneLine, RowValue};
use self::excerpt::Excerpt;
pub(crate) use self::listing::Listing;
#[cfg(feature = "alloc")]
pub use self::owned::Failure;
use crate::capture::Captured;
use crate::check::{self, Detail, Outcome, Trouble};
use crate::exchange::{Exchange, Need};
use crate::selection::same_name;
use crate::{Case, Message, ParseError, Row, SetupError};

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
    #[track_caller]
    pub(crate) fn new(case: Case<'a>, message: &'a [u8], outcome: &Outcome) -> Self {
        Self { case, message, outcome: *outcome, location: Location::caller() }
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        match self.outcome.trouble {
            Some(Trouble::Unreadable(_)) => Verdict::Fail,
            _ if !self.outcome.failed.is_empty() => Verdict::Fail,
            _ if !self.outcome.is_pass() => Verdict::Inconclusive,
            _ => Verdict::Pass,
        }
    }

    /// The rows that failed, then those that could not be checked, each in the table's order.
    pub fn findings(&self) -> impl Iterator<Item = Finding<'_>> {
        let Outcome { failed, unchecked, .. } = &self.outcome;
        let failures = failed.iter().map(|id| (id, Verdict::Fail));
        let open = unchecked.iter().filter(|&id| !failed.has(id)).map(|id| (id, Verdict::Inconclusive));
        let table = self.case.choices.table;
        failures.chain(open).map(move |(id, verdict)| Finding { report: self, row: Row { table, id }, verdict })
    }

    /// Why the message could not be read, in which case no row was checked.
    pub fn parse_error(&self) -> Option<ParseError> {
        match self.outcome.trouble? {
            Trouble::Unreadable(error) => Some(error),
            Trouble::Setup(_) => None,
        }
    }

    /// What is wrong with the inputs, the release or the request. Such a check never passes.
    pub fn setup_error(&self) -> Option<SetupError> {
        match self.outcome.trouble? {
            Trouble::Setup(error) => Some(error),
            Trouble::Unreadable(_) => None,
        }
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
        match self.outcome.trouble {
            Some(Trouble::Unreadable(error)) => {
                writeln!(f, "FAIL Message  ({})\n  cannot be read: {error}", table.source)?
            }
            Some(Trouble::Setup(error)) => writeln!(f, "UNUSABLE set-up  ({})\n  {error}", table.source)?,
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

/// A row that failed or could not be checked. `Display` explains it.
#[derive(Clone, Copy)]
pub struct Finding<'r> {
    report: &'r Report<'r>,
    row: Row,
    verdict: Verdict,
}

impl Finding<'_> {
    /// The row.
    pub fn row(&self) -> Row {
        self.row
    }

    /// [`Verdict::Fail`] or [`Verdict::Inconclusive`].
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Checks the message again and hands over what the row has to say.
    fn replay(
        &self,
        f: &mut fmt::Formatter<'_>,
        say: impl Fn(&mut fmt::Formatter<'_>, &Exchange<'_>, &[u8], Detail<'_>) -> fmt::Result,
    ) -> fmt::Result {
        let Ok(message) = Message::parse(self.report.message) else { return Ok(()) };
        let (f, result, case) = (RefCell::new(f), Cell::new(Ok(())), &self.report.case);
        check::explain(&case.choices, case.inputs.borrow(), &message, self.row.id, &|exchange, at, detail| {
            result.set(result.get().and_then(|()| say(&mut f.borrow_mut(), exchange, at, detail)));
        });
        result.get()
    }

    fn write_failure(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FAIL {}  ({})", self.row, Citation(self.row))?;
        let is_said = Cell::new(false);
        self.replay(f, |f, exchange, at, detail| {
            if matches!(detail, Detail::Needs(_)) || is_said.replace(true) {
                return Ok(());
            }
            match detail {
                Detail::Expected(what) | Detail::Lacking(what) => write!(f, "\n  expected  {}", OneLine(what)),
                _ => write!(f, "\n  expected  {}", OneLine(RowValue(exchange, self.row.id))),
            }?;
            match detail {
                Detail::Absent | Detail::Lacking(_) => f.write_str("\n  found     nothing"),
                Detail::Wrong(what) => write!(f, "\n  found     {}", OneLine(what)),
                _ => Ok(()),
            }?;
            write!(f, "{}", Excerpt { message: self.report.message, at })
        })
    }

    fn write_needs(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UNCHECKED {}  needs ", self.row)?;
        let said = RefCell::new([None::<Need>; 16]);
        self.replay(f, |f, _, _, detail| {
            let mut said = said.borrow_mut();
            let Detail::Needs(need) = detail else { return Ok(()) };
            match said.iter().position(|earlier| earlier.is_none_or(|earlier| earlier == need)) {
                Some(slot) if said[slot].is_some() => return Ok(()),
                Some(slot) => said[slot] = Some(need),
                None => {}
            }
            write!(f, "{}{need}", if said[1].is_some() { ", " } else { "" })
        })?;
        if said.borrow()[0].is_none() {
            f.write_str("a valid input")?;
        }
        write!(f, "  ({})", Citation(self.row))
    }
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.verdict == Verdict::Fail { self.write_failure(f) } else { self.write_needs(f) }
    }
}

impl fmt::Debug for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
