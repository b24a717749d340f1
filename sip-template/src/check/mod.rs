//! Holding a message against a table.
//!
//! A check only decides: it marks rows as failed or unchecked. To explain a row, the report runs the check again
//! with a listener, so a passing check pays nothing for words.

mod as_written;
mod body;
mod context;
mod copy;
mod dialog;
mod endpoint;
mod entry;
mod facts;
mod header;
#[cfg(feature = "alloc")]
pub(crate) mod inspect;
mod likeness;
pub(crate) mod lone_field;
mod member;
mod outcome;
mod pairing;
mod pattern;
mod reporter;
mod run;
mod sdp;
mod sequence;
mod start_line;
mod value;
mod xml;

use core::cell::{Cell, RefCell};

use sip_template_syntax::limits;
use sip_template_syntax::table::{Expect, Presence, PresenceRows, RowData, RowId, RowSet, Rows};

pub use self::outcome::Verdict;
pub(crate) use self::outcome::{CheckError, Circumstance, Outcome};
use self::reporter::Listener;
pub(crate) use self::reporter::{Detail, Reporter};
pub(crate) use self::run::{explain, run};
use crate::case::error::SetupProblem;
use crate::case::exchange::Exchange;
use crate::message::{Body, BodyPart};
use crate::{Message, SetupError};

/// What a [`Checker`] does with the verdicts of rows.
#[derive(Clone, Copy)]
enum Purpose<'p> {
    /// It marks the rows in the outcome, and captures.
    Decide,
    /// It decides, and passes the details of this row to the listener.
    Explain(RowId, &'p Listener<'p>),
    /// It only adds up a penalty, to learn how well one of several candidates suits the rows.
    Score(&'p Cell<u32>),
    /// It decides, and tells the inspector what it looks at.
    #[cfg(feature = "alloc")]
    Inspect(&'p dyn inspect::Inspector),
}

/// Holds one message against the rows that count.
#[derive(Clone, Copy)]
pub(crate) struct Checker<'c, 'm> {
    pub exchange: &'c Exchange<'c>,
    pub message: &'c Message<'m>,
    pub body: &'c Body<'m>,
    /// All rows of the table.
    rows: &'static [RowData],
    /// The rows that count.
    active: &'c RowSet,
    /// For each part of the table, the part of the message that its rows are held against.
    assigned: &'c [Cell<Option<u8>>; limits::BODY_PARTS],
    outcome: &'c RefCell<Outcome>,
    purpose: Purpose<'c>,
}

impl<'m> Checker<'_, 'm> {
    /// The penalty of a failed row. An unchecked row costs 1.
    const FAILURE: u32 = 1 << 16;

    /// Those of `rows` that count.
    fn counting(&self, rows: Rows) -> impl Iterator<Item = RowId> + Clone {
        self.active.among(rows)
    }

    /// The row that decides whether a header, an entry or a part must be there, and what it says.
    fn presence(&self, rows: PresenceRows) -> Option<(RowId, Presence)> {
        rows.iter().copied().find(|(row, _)| self.active.has(*row))
    }

    fn reporter(&self, row: RowId) -> Reporter<'_> {
        match self.purpose {
            Purpose::Explain(explained, listener) if explained == row => Reporter::Full(listener),
            _ => Reporter::Silent,
        }
    }

    #[inline]
    fn record(&self, row: RowId, verdict: Verdict) {
        if verdict != Verdict::Pass {
            self.record_miss(row, verdict);
        }
    }

    #[cold]
    fn record_miss(&self, row: RowId, verdict: Verdict) {
        match (self.purpose, verdict) {
            (Purpose::Score(penalty), Verdict::Fail) => penalty.set(penalty.get().saturating_add(Self::FAILURE)),
            (Purpose::Score(penalty), _) => penalty.set(penalty.get().saturating_add(1)),
            (_, Verdict::Fail) => self.outcome.borrow_mut().failed.insert(row),
            _ => self.outcome.borrow_mut().unchecked.insert(row),
        }
    }

    #[cold]
    fn fail(&self, row: RowId, at: &[u8], detail: Detail<'_>) {
        self.record(row, self.reporter(row).fail(at, detail));
    }

    #[inline(always)]
    fn capture(&self, slot: Option<u8>, found: Option<&'m [u8]>) {
        if let Some(slot) = slot
            && !matches!(self.purpose, Purpose::Score(_))
        {
            self.outcome.borrow_mut().captured.set(slot, self.message.as_bytes(), found);
        }
    }

    /// Runs `checks` on further values or parts, and keeps what the first one gave to the captures.
    fn keeping_captures(&self, checks: impl FnOnce()) {
        let captured = self.outcome.borrow().captured;
        checks();
        self.outcome.borrow_mut().captured = captured;
    }

    /// Hands `checks` a checker that marks and captures nothing, and returns the penalty: zero if all rows passed.
    fn penalty_of(&self, checks: impl FnOnce(&Checker<'_, 'm>)) -> u32 {
        let penalty = Cell::new(0);
        checks(&Checker { purpose: Purpose::Score(&penalty), ..*self });
        penalty.get()
    }

    /// The verdict of a check whose captures must not count yet.
    fn preview(&self, check: impl FnOnce(&Checker<'_, 'm>) -> Verdict) -> Verdict {
        check(&Checker { purpose: Purpose::Score(&Cell::new(0)), ..*self })
    }

    /// The first candidate with the least penalty.
    fn best<T>(&self, candidates: impl Iterator<Item = T>, check: impl Fn(&Checker<'_, 'm>, &T)) -> Option<T> {
        let mut best = None;
        for candidate in candidates {
            match self.penalty_of(|trial| check(trial, &candidate)) {
                0 => return Some(candidate),
                penalty if best.as_ref().is_none_or(|(least, _)| penalty < *least) => best = Some((penalty, candidate)),
                _ => {}
            }
        }
        best.map(|(_, candidate)| candidate)
    }

    /// Makes the whole check unusable, because an input could match no message.
    #[cold]
    pub fn refuse_input(&self, name: &'static str, why: &'static str) -> Verdict {
        self.outcome.borrow_mut().error.get_or_insert(CheckError::Setup(SetupError(SetupProblem::Unfit(name, why))));
        Verdict::Inconclusive
    }

    pub fn assigned_part(&self, part: u8) -> Option<&BodyPart<'m>> {
        self.body.part(self.assigned[usize::from(part)].get()?.into())
    }

    fn expect(&self, row: RowId) -> &'static Expect {
        &self.row(row).expect
    }

    fn row(&self, row: RowId) -> &'static RowData {
        &self.rows[usize::from(row)]
    }
}
