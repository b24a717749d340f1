//! The conditions that hold, and those that a message would keep as well.

use sip_template_syntax::logic::{self, Bits};
use sip_template_syntax::table::RowSet;

use super::listing::rows_over_unknown_facts;
use crate::case::exchange::Exchange;
use crate::{AsMessage, Case, Report, Row, Table};

impl<'a, const N: usize> Case<'a, N> {
    /// The identifier and the name of each condition that holds, be it chosen or forced.
    pub fn conditions(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<N> {
        among(self.table(), self.choices.conditions)
    }

    /// The identifier and the name of each further condition that the message would keep as well.
    ///
    /// A condition is kept if it may be added to the chosen ones, brings rows of its own, and makes no row fail or
    /// stay unchecked that did not before. One that has rows only together with another is kept if that pair is.
    /// This shows what a device could claim. Only its vendor can say what it does claim.
    ///
    /// ```
    /// # use sip_template::{sip_template, when};
    /// sip_template! {
    ///     template Invite {
    ///         check_only,
    ///         conditions { A1 as Timers, A2 as Reliable, A3 as Gruu }
    ///
    ///         | Supported    |    |          | | |
    ///         |  .option-tag | A1 | "timer"  | | |
    ///         |              | A2 | "100rel" | | |
    ///         |              | A3 | "gruu"   | | |
    ///     }
    /// }
    /// let invite = "INVITE sip:bob@example.org SIP/2.0\r\nSupported: timer, gruu\r\n\r\n";
    /// assert!(when!(Invite: Timers).also_keeps(invite).eq([("A3", "Gruu")]));
    /// ```
    pub fn also_keeps<'m: 'a, M: AsMessage<'m>>(
        &self,
        message: M,
    ) -> impl Iterator<Item = (&'static str, &'static str)> + use<M, N> {
        among(self.table(), kept(&self.widen(), message.bytes()))
    }
}

fn among(table: &Table, conditions: u128) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
    table.conditions().enumerate().filter(move |(number, _)| conditions >> number & 1 == 1).map(|(_, names)| names)
}

/// What a case with further conditions is compared with.
struct Baseline<'a> {
    case: &'a Case<'a>,
    rows: RowSet,
    report: Report<'a>,
}

#[derive(PartialEq, Eq)]
enum Trial {
    Kept,
    /// The conditions are illegal together, or the message does not keep them.
    Broken,
    NoNewRow,
}

fn kept(case: &Case<'_>, message: &[u8]) -> u128 {
    let report = case.report(message);
    let Some(rows) = rows(case).filter(|_| report.outcome.error.is_none()) else { return 0 };
    let baseline = Baseline { case, rows, report };
    let further = (0..case.choices.table.conditions.len()).map(|number| 1 << number);
    let further = further.filter(|one| case.choices.conditions & one == 0);
    let (mut kept, mut idle) = (0, 0);
    for one in further.clone() {
        match baseline.with(one) {
            Trial::Kept => kept |= one,
            Trial::NoNewRow => idle |= one,
            Trial::Broken => {}
        }
    }
    let partners = kept | idle;
    for one in further.clone().filter(|one| idle & one != 0) {
        let is_kept_with = |partner: u128| {
            let Some(case) = completed(case, partner) else { return false };
            let Some(rows) = self::rows(&case) else { return false };
            Baseline { case: &case, rows, report: baseline.report.clone() }.with(one) == Trial::Kept
        };
        if further.clone().filter(|&partner| partner != one && partners & partner != 0).any(is_kept_with) {
            kept |= one;
        }
    }
    kept
}

impl Baseline<'_> {
    fn with(&self, further: u128) -> Trial {
        let Some(case) = completed(self.case, further) else { return Trial::Broken };
        let is_new = |id| !self.rows.has(id) && Row { table: case.choices.table, id }.is_checked();
        if !rows(&case).is_some_and(|rows| rows.iter().any(is_new)) {
            return Trial::NoNewRow;
        }
        let (before, after) = (&self.report.outcome, case.report(self.report.message).outcome);
        let is_no_worse = after.error.is_none()
            && after.failed.iter().all(|row| before.failed.has(row))
            && after.unchecked.iter().all(|row| before.failed.has(row) || before.unchecked.has(row));
        if is_no_worse { Trial::Kept } else { Trial::Broken }
    }
}

fn completed<'a>(case: &Case<'a>, further: u128) -> Option<Case<'a>> {
    let all = logic::complete(case.choices.table.rules, Bits(case.choices.conditions | further, 0)).ok()?;
    let mut case = *case;
    case.choices.conditions = all.0;
    Some(case)
}

fn rows(case: &Case<'_>) -> Option<RowSet> {
    Exchange::open(&case.choices, case.inputs.borrow(), |exchange| rows_over_unknown_facts(exchange).0).ok()
}
