//! The valid message that a suite starts from, and the matcher's word on each message derived from it.

use alloc::vec::Vec;
use core::cell::RefCell;

use sip_template_syntax::table::{RowId, RowSet};

use super::SuiteError;
use crate::case::exchange::Exchange;
use crate::check::{self, Outcome};
use crate::{Case, Failure, Message, Row, Verdict};

#[derive(Clone)]
pub(super) struct Baseline<'a> {
    pub case: Case<'a>,
    pub message: Vec<u8>,
    /// The rows that lack an input, so that no message passes them.
    pub unchecked: RowSet,
}

impl<'a> Baseline<'a> {
    #[track_caller]
    pub fn new(case: Case<'a>, message: Vec<u8>) -> Result<Self, SuiteError> {
        let report = case.report(&message);
        if report.verdict() == Verdict::Fail || report.setup_error().is_some() {
            return Err(Failure::from(report).into());
        }
        let mut baseline = Self { case, message, unchecked: RowSet::EMPTY };
        baseline.unchecked = baseline.check(&baseline.message).unchecked;
        Ok(baseline)
    }

    pub fn check(&self, message: &[u8]) -> Outcome {
        let outcome = RefCell::new(Outcome::clean());
        let parsed = Message::parse(message);
        check::run(&self.case.choices, self.case.inputs.borrow(), parsed.as_ref().map_err(|error| *error), &outcome);
        outcome.into_inner()
    }

    /// The rows that do worse than on the valid message: those that fail, and then those that are left unchecked.
    pub fn worsened(&self, outcome: &Outcome) -> Vec<RowId> {
        let unchecked = outcome.unchecked.iter().filter(|&row| !self.unchecked.has(row) && !outcome.failed.has(row));
        outcome.failed.iter().chain(unchecked).collect()
    }

    /// Runs `then` with the inputs, the dialog and the request as a check of `message` has them.
    pub fn with_exchange<R>(&self, message: &Message<'_>, then: impl FnOnce(&Exchange<'_>) -> R) -> Option<R> {
        Exchange::open(&self.case.choices.for_message(message), self.case.inputs.borrow(), then).ok()
    }

    pub fn row(&self, id: RowId) -> Row {
        Row { table: self.case.choices.table, id }
    }
}

/// Whether the message keeps SIP's grammar, as far as `validate` knows it.
pub(super) fn keeps_grammar(message: &[u8]) -> bool {
    Message::parse(message).is_ok_and(|message| message.validate().is_ok())
}
