//! One row that failed or could not be checked.
//!
//! A report keeps no words. Each method here runs the check again and listens to what the row has to say.

use core::cell::{Cell, RefCell};
use core::fmt::{self, Display, Formatter};

use arrayvec::ArrayVec;

use super::excerpt::{Excerpt, OneLine};
use crate::case::describe::RowValue;
use crate::case::exchange::{Exchange, Need};
use crate::check::{self, Circumstance, Detail};
use crate::{AsMessage, Position, Report, Row, Verdict};

/// A row that failed or could not be checked. `Display` explains it, and the methods give the same as data.
///
/// ```
/// # sip_template::sip_template! {
/// #     template Bye {
/// #         check_only,
/// #         | Request-Line |  |       | | |
/// #         |  .Method     |  | "BYE" | | |
/// #         | Max-Forwards |  | 70    | | |
/// #     }
/// # }
/// let report = Bye::new().report("BYE sip:bob@example.com SIP/2.0\r\nMax-Forwards: 69\r\n\r\n");
/// let finding = report.findings().next().unwrap();
/// assert_eq!(finding.row().header(), "Max-Forwards");
/// assert_eq!(finding.expected().to_string(), "70");
/// assert_eq!(finding.found(), Some(&b"69"[..]));
/// assert_eq!(finding.position().unwrap().line(), 2);
/// ```
#[derive(Clone, Copy)]
pub struct Finding<'r> {
    pub(super) report: &'r Report<'r>,
    pub(super) row: Row,
    pub(super) verdict: Verdict,
}

impl<'r> Finding<'r> {
    /// The row.
    pub fn row(&self) -> Row {
        self.row
    }

    /// [`Verdict::Fail`] or [`Verdict::Inconclusive`].
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What the row expected, in one line and with its inputs filled in.
    pub fn expected(&self) -> impl Display + use<'r> {
        Words(*self, Finding::write_expected)
    }

    /// The bytes of the message that are at fault. There are none if something is missing, or if the row only
    /// lacked an input.
    pub fn found(&self) -> Option<&'r [u8]> {
        let is_there = |detail: Detail<'_>| !matches!(detail, Detail::Absent | Detail::Lacking(_));
        let position =
            self.read_detail(|_, at, detail| Position::of(self.report.message, at).filter(|_| is_there(detail)));
        self.report.message.get(position??.range())
    }

    /// Where [`found`](Self::found) lies, or where the missing field would go. A missing header has no position.
    pub fn position(&self) -> Option<Position> {
        self.read_detail(|_, at, _| Position::of(self.report.message, at))?
    }

    /// Why the row could not be checked ("needs ue_host"), or what is wrong with the bytes that it failed on, if
    /// there is more to say than that they are not the expected ones.
    pub fn reason(&self) -> Option<impl Display + use<'r>> {
        let has_reason = self.verdict == Verdict::Inconclusive
            || self.is_wrong_kind()
            || self.read_detail(|_, _, detail| matches!(detail, Detail::Wrong(_))) == Some(true);
        has_reason.then_some(Words(*self, Finding::write_reason))
    }

    fn is_wrong_kind(&self) -> bool {
        self.report.outcome.circumstance == Some(Circumstance::WrongKind)
    }

    /// Checks the message again and hands all that the row has to say to `listen`.
    #[inline(never)] // The message's index takes kilobytes of stack, which a caller should not keep for each call.
    fn replay(&self, listen: &mut dyn FnMut(&Exchange<'_>, &[u8], Detail<'_>)) {
        self.report.message.parsed(|message| {
            let Ok(message) = message else { return };
            let (listen, case) = (RefCell::new(listen), &self.report.case);
            check::explain(&case.choices, case.inputs.borrow(), message, self.row, &|exchange, at, detail| {
                listen.borrow_mut()(exchange, at, detail);
            });
        });
    }

    /// Reads the first detail that explains the verdict. A row that only lacked an input has none.
    fn read_detail<R>(&self, read: impl FnOnce(&Exchange<'_>, &[u8], Detail<'_>) -> R) -> Option<R> {
        let (read, mut result) = (Cell::new(Some(read)), None);
        self.replay(&mut |exchange, at, detail| {
            if detail.verdict() == self.verdict
                && !matches!(detail, Detail::Needs(_))
                && let Some(read) = read.take()
            {
                result = Some(read(exchange, at, detail));
            }
        });
        result
    }

    fn write_expected(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let exact = self.read_detail(|exchange, _, detail| self.write_expected_by(f, exchange, detail));
        exact.unwrap_or_else(|| {
            let case = &self.report.case;
            let write = |exchange: &Exchange<'_>| self.write_expected_by(f, exchange, Detail::Row);
            Exchange::open(&case.choices, case.inputs.borrow(), write).unwrap_or(Ok(()))
        })
    }

    fn write_expected_by(&self, f: &mut Formatter<'_>, exchange: &Exchange<'_>, detail: Detail<'_>) -> fmt::Result {
        match detail {
            Detail::Expected(what) | Detail::Lacking(what) => OneLine(what).fmt(f),
            _ if self.row.section().is_some() => f.write_str("a well-formed message"),
            _ => OneLine(RowValue(exchange, self.row.id)).fmt(f),
        }
    }

    fn write_reason(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_wrong_kind() {
            return write_wrong_kind(f, self.report.message);
        }
        let has_needs = self.verdict == Verdict::Inconclusive && self.write_needs(f)?;
        let separator = if has_needs { "; " } else { "" };
        let said = self.read_detail(|_, _, detail| match detail {
            Detail::Wrong(what) | Detail::Undecided(what) => write!(f, "{separator}{}", OneLine(what)),
            _ => Ok(()),
        });
        said.unwrap_or_else(|| f.write_str(if has_needs { "" } else { "needs a valid input" }))
    }

    /// Writes what an unchecked row lacked, each thing once, and says whether there was any.
    fn write_needs(&self, f: &mut Formatter<'_>) -> Result<bool, fmt::Error> {
        let (mut named, mut written) = (ArrayVec::<Need, REMEMBERED_NEEDS>::new(), Ok(()));
        self.replay(&mut |_, _, detail| match detail {
            Detail::Needs(need) if !named.contains(&need) => {
                written = written.and_then(|()| write!(f, "{}{need}", if named.is_empty() { "needs " } else { ", " }));
                _ = named.try_push(need);
            }
            _ => {}
        });
        written.map(|()| !named.is_empty())
    }

    fn write_failure(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "FAIL {}  ({})", self.row, Citation(self.row))?;
        let details = self.read_detail(|exchange, at, detail| {
            f.write_str("\n  expected  ")?;
            self.write_expected_by(f, exchange, detail)?;
            if let Some(transport) = exchange.assumed_transport
                && self.report.outcome.circumstance == Some(Circumstance::FailsUnderEachTransport)
            {
                write!(f, " over {transport}; the transport was not given, and the message fails over each")?;
            }
            match detail {
                _ if self.is_wrong_kind() => write!(f, "\n  found     {}", Words(*self, Finding::write_reason)),
                Detail::Absent | Detail::Lacking(_) => f.write_str("\n  found     nothing"),
                Detail::Wrong(what) => write!(f, "\n  found     {}", OneLine(what)),
                _ => Ok(()),
            }?;
            Excerpt { message: self.report.message, at }.fmt(f)
        });
        details.unwrap_or(Ok(()))
    }
}

#[inline(never)]
fn write_wrong_kind(f: &mut Formatter<'_>, message: &[u8]) -> fmt::Result {
    message.parsed(|message| match message.map(|message| (message.method(), message.status())) {
        Ok((Some(method), _)) => write!(f, "the wrong kind of message: a request with the method {method}"),
        Ok((_, Some(status))) => write!(f, "the wrong kind of message: a response with the status {status}"),
        _ => Ok(()),
    })
}

/// Of a row that lacks more things than this, all are named, but a later one may be named twice.
const REMEMBERED_NEEDS: usize = 32;

impl Display for Finding<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.verdict {
            Verdict::Fail => self.write_failure(f),
            _ => write!(f, "UNCHECKED {}  {}  ({})", self.row, Words(*self, Finding::write_reason), Citation(self.row)),
        }
    }
}

impl fmt::Debug for Finding<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// Displays a finding by one of its `write_` methods.
struct Words<'r>(Finding<'r>, fn(&Finding<'r>, &mut Formatter<'_>) -> fmt::Result);

impl Display for Words<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.1(&self.0, f)
    }
}

/// Where a row comes from: `TS 34.229-1 A.2.1, when A1,A7, from Rel-14; RFC 3261`
struct Citation(Row);

/// A longer one would bury the finding. The list of rows has it.
const LONGEST_CITED_CONDITION: usize = 90;

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.source())?;
        let condition = self.0.condition().filter(|condition| condition.len() <= LONGEST_CITED_CONDITION);
        condition.map_or(Ok(()), |condition| write!(f, ", when {condition}"))?;
        self.0.release().map_or(Ok(()), |release| write!(f, ", from {release}"))?;
        self.0.reference().map_or(Ok(()), |reference| write!(f, "; {reference}"))
    }
}
