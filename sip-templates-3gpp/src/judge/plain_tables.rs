//! Choosing among the templates of plain SIP.

use std::vec;
use std::vec::Vec;

use sip_template::Message;
use sip_template::plain::{self, AckOfFailure, InDialog, ReInvite, Response};
use sip_template::trace::Record;

use super::choice::{Choice, has_to_tag, is_in_dialog};
use super::{forwarded, signs};

pub(super) fn choose(record: &Record, message: &Message<'_>) -> Choice {
    if let Some(original) = record.original().filter(|it| it.loss().is_none()).and_then(|it| it.message().ok()) {
        return forwarded::choose(record, message, &original);
    }
    let Some(method) = message.method() else {
        // Only of a client that has registered is it known that no proxy forks behind its address.
        return Choice::new(Response::TABLE, Vec::from_iter(record.is_from_client().then_some("Unforked")));
    };
    let table = match method {
        "ACK" if is_ack_of_failure(record, message) => AckOfFailure::TABLE,
        "INVITE" if is_in_dialog(record, message) => ReInvite::TABLE,
        "ACK" | "BYE" | "CANCEL" | "INFO" | "PRACK" | "REGISTER" | "UPDATE" => plain::table_for(message),
        // The other templates take a request without a dialog for one that starts a new one.
        _ if record.dialog().is_none() && has_to_tag(message) => InDialog::TABLE,
        _ => plain::table_for(message),
    };
    let mut choice = Choice::new(table, Vec::new());
    // Only its new From tag shows a second notifier, and that may as well be the first one's fault.
    if method == "NOTIFY" && !record.is_from_client() && record.dialog().is_some_and(|it| it.is_subscription()) {
        choice.selections.push(vec!["Forked"]);
    }
    if record.is_forwarded() && record.dialog().is_some() {
        let rows = ["Request-Line/Request-URI", "Route"];
        choice.doubt(&rows, "a proxy that the trace does not show may have routed the request");
    }
    choice
}

/// The response tells. Only where the trace lacks it does the ACK's own branch have to.
fn is_ack_of_failure(record: &Record, ack: &Message<'_>) -> bool {
    let Some(invite) = record.request() else { return false };
    match record.acknowledged_status() {
        Some(status) => status >= 300,
        None => invite.message().is_ok_and(|invite| signs::branch(&invite) == signs::branch(ack)),
    }
}
