//! Finding the violations of a case.
//!
//! For each row that counts, the modules here propose edits of the valid message in every way that might fit, and the
//! matcher keeps those that fail the row. So a proposal need not be sure, and a new value form needs no code here
//! unless it can be broken in a new way.

mod body;
mod header;
mod reason;
mod sample;
mod sdp;
mod site;
mod text;
mod violation;
mod ways;
mod xml;

use alloc::vec::Vec;

use sip_template_syntax::table::{Field, RowId};

use self::reason::ProposalOutcome;
use self::site::CheckedMessage;
pub use self::violation::{Unbreakable, UnbreakableReason, Violation, Violations};
use self::ways::{Way, Ways};
use super::baseline::{Baseline, keeps_grammar};
use super::edit::Edit;
use super::outline::Outline;

impl Violations {
    pub(super) fn new(baseline: Baseline<'_>) -> Self {
        let (mut violations, mut unbreakable) = (Vec::<Violation>::new(), Vec::new());
        CheckedMessage::of(&baseline, |survey| {
            for (row, site) in survey.rows() {
                let (mut search, earlier) = (Search::new(&baseline, survey.outline, row), violations.len());
                for violation in Ways::propose(survey, row, site).iter().filter_map(|way| search.best_of(way)) {
                    if violations[earlier..].iter().all(|it| it.message != violation.message) {
                        violations.push(violation);
                    }
                }
                if violations.len() == earlier {
                    let reason = survey.reason(row, site, search.evidence);
                    unbreakable.push(Unbreakable { row: baseline.row(row), reason });
                }
            }
        });
        Self { valid: baseline.message, violations, unbreakable }
    }
}

#[cfg(feature = "agent")]
impl Violation {
    /// The same violation of another message of the case, which has other identifiers.
    pub(crate) fn repeat_in(&self, case: crate::Case<'_>, valid: Vec<u8>) -> Option<Self> {
        let (baseline, row) = (Baseline::new(case, valid).ok()?, self.row.id);
        CheckedMessage::of(&baseline, |survey| {
            let way = Ways::propose(survey, row, survey.site(row)).into_iter().find(|way| way.words == self.way)?;
            Search::new(&baseline, survey.outline, row).best_of(&way)
        })?
    }
}

/// Holds the proposals for one row against the matcher.
struct Search<'s, 'm> {
    baseline: &'s Baseline<'s>,
    outline: &'s Outline<'m>,
    row: RowId,
    evidence: ProposalOutcome,
}

impl<'s, 'm> Search<'s, 'm> {
    fn new(baseline: &'s Baseline<'s>, outline: &'s Outline<'m>, row: RowId) -> Self {
        let evidence = ProposalOutcome { is_undecided: baseline.unchecked.has(row), is_another_blamed: false };
        Self { baseline, outline, row, evidence }
    }

    /// The first alternative that breaks this row alone, or else the one that takes the fewest others with it.
    fn best_of(&mut self, way: &Way<'m>) -> Option<Violation> {
        let mut best: Option<Violation> = None;
        for edits in &way.alternatives {
            match self.confirm(way, edits) {
                Some(violation) if violation.other_rows.is_empty() => return Some(violation),
                Some(violation) if best.as_ref().is_none_or(|it| violation.other_rows.len() < it.other_rows.len()) => {
                    best = Some(violation);
                }
                _ => {}
            }
        }
        best
    }

    fn confirm(&mut self, way: &Way<'m>, edits: &[Edit<'m>]) -> Option<Violation> {
        let (baseline, row) = (self.baseline, self.row);
        let mut message = self.outline.apply(edits)?;
        let mut outcome = baseline.check(&message);
        if !outcome.failed.has(row) {
            let subject = |row| {
                let data = baseline.case.choices.table.row(row);
                matches!(data.field, Field::Presence(_)).then_some((data.header, data.parameter))
            };
            self.evidence.is_undecided |= outcome.unchecked.has(row);
            self.evidence.is_another_blamed |=
                subject(row).is_some() && outcome.failed.iter().any(|it| subject(it) == subject(row));
            return None;
        }
        // The report on a message of another kind keeps quiet about its digest.
        if (outcome.failed.iter().nth(1).is_some() || outcome.circumstance.is_some())
            && let Some(repaired) = baseline.repair(&message, Some(row))
        {
            (outcome, message) = (baseline.check(&repaired), repaired);
        }
        let others = baseline.worsened(&outcome).into_iter().filter(|other| *other != row);
        outcome.failed.has(row).then(|| Violation {
            row: baseline.row(row),
            kind: way.kind,
            way: way.words.clone(),
            description: way.describe(edits),
            keeps_grammar: keeps_grammar(&message),
            other_rows: others.map(|other| baseline.row(other)).collect(),
            message,
        })
    }
}
