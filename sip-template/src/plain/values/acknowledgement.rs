//! What the ACK of a 2xx may acknowledge.

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, ValueType};

/// `NotRefused()`: the CSeq number in the ACK of a 2xx. The dialog must not know that INVITE to have failed, since the ACK
/// of a failure belongs to the INVITE's transaction (RFC 3261 17.1.1.3). It only checks, so put it after a form that writes.
pub struct NotRefused;

impl ValueType for NotRefused {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "an INVITE that has not failed; the ACK of a failure is an `AckOfFailure`";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(usize::MAX, "`NotRefused()` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        let is_refused = found.checker.exchange.choices.dialog.is_some_and(|sender| sender.is_invite_refused());
        if is_refused { Err(found.mismatch()) } else { Ok(()) }
    }
}
