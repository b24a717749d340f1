//! Rows that count or not by the request's method, when only the CSeq could tell it and does not.

use sip_template_syntax::table::{Expect, Fact, RowId};

use super::{Checker, Detail};
use crate::case::exchange::Need;
use crate::message::ParseErrorAt;

impl Checker<'_, '_> {
    /// Without a CSeq the rows are unchecked. A malformed one is one failure, unless its own row has failed already.
    /// `is_true` is how the facts were taken to find the rows that count.
    #[cold]
    pub(super) fn unknown_method(&self, malformed: Option<ParseErrorAt<'_>>, is_true: &dyn Fn(&Fact) -> bool) {
        let table = self.exchange.table;
        for method in table.facts.iter().filter(|fact| matches!(fact, Fact::Request(_))) {
            let state = self.exchange.state(|fact| core::ptr::eq(fact, method) || is_true(fact));
            let under_method = table.guards.active_rows(state);
            let is_checked = |row: &RowId| !matches!(self.expect(*row), Expect::Nothing);
            let mut rows = under_method.iter().filter(|&row| !self.active.has(row)).filter(is_checked);
            let is_reported = self.outcome.borrow().failed.iter().any(|row| self.row(row).header == "CSeq");
            match malformed {
                Some(_) if is_reported => return,
                Some(error) => {
                    if let Some(row) = rows.next() {
                        return self.fail(row, error.at, Detail::Wrong(format_args!("no method to go by: {error}")));
                    }
                }
                None => rows.for_each(|row| self.record(row, self.reporter(row).needs(Need::Request))),
            }
        }
    }
}
