//! Rows that hold a request to what its sender has sent earlier in the dialog.

use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::DialogText;
use sip_template_syntax::{compare, element, limits};

use super::context::FieldContext;
use super::{Checker, Detail, Reporter};
use crate::Verdict;
use crate::message::values_in;

impl<'m> Checker<'_, 'm> {
    /// A request needs a branch of its own (RFC 3261 8.1.1.7). Outside a dialog there is none to tell it from.
    pub(super) fn unused_branch(&self, branch: &[u8], reporter: Reporter<'_>) -> Verdict {
        if branch == compare::BRANCH_COOKIE.as_bytes() {
            return reporter.fail(branch, Detail::Wrong(format_args!("the prefix alone names no transaction")));
        }
        let Some(sender) = self.exchange.choices.dialog else { return Verdict::Pass };
        match (sender.has_used_branch(branch, self.message), self.message.cseq()) {
            (Some(false), _) => Verdict::Pass,
            (Some(true), _) => {
                reporter.fail(branch, Detail::Wrong(format_args!("an earlier transaction has used this branch")))
            }
            // Only the CSeq tells a retransmission from a new request.
            (None, Err(_)) if !sender.may_know_branch(branch) => Verdict::Pass,
            (None, Err(_)) => {
                reporter.fail(branch, Detail::Wrong(format_args!("a known branch, and no readable CSeq")))
            }
            (None, Ok(_)) => reporter.report(
                branch,
                Detail::Undecided(format_args!(
                    "it may have been used before the latest {} branches, which is all that a dialog keeps",
                    limits::DIALOG_BRANCHES
                )),
            ),
        }
    }

    /// The ACK of a 2xx has the INVITE's credentials (RFC 3261 13.2.2.4), in any order.
    pub(super) fn invite_credentials(&self, context: &FieldContext<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        let (Some(header), lines) = (context.header, self.exchange.dialog_text(DialogText::InviteCredentials)) else {
            return Verdict::Pass;
        };
        let wanted = match lines {
            Ok(lines) => values_in(lines, header.rows.header),
            Err(need) => return reporter.needs(need),
        };
        // A dialog's size is limited, so there are few to compare each of the message's values with.
        let wanted = wanted.filter_map(|value| element::parse(Grammar::Credentials, value).ok());
        let found = header.lines().values().flatten();
        let same = |found: &_, wanted: &_| compare::equals(Grammar::Credentials, found, wanted);
        if let Some(other) = found.clone().find(|found| !wanted.clone().any(|wanted| same(found, &wanted))) {
            return reporter.fail(other.raw, Detail::Wrong(format_args!("credentials that the INVITE did not have")));
        }
        if wanted.clone().all(|wanted| found.clone().any(|found| same(&found, &wanted))) {
            Verdict::Pass
        } else {
            reporter.fail(context.anchor, Detail::Absent)
        }
    }
}
