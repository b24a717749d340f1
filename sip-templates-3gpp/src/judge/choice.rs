//! What a message is held against.

use std::vec;
use std::vec::Vec;

use sip_template::trace::{LossKind, Record};
use sip_template::{Message, Row, Table, plain};

use super::ues::Ues;
use super::{Judge, ims_tables, plain_tables, signs};

/// The names of conditions.
pub(super) type Selection = Vec<&'static str>;

pub(super) struct Choice {
    pub table: &'static Table,
    /// The likeliest first. A message fails only if it fails under each, and passes only under a first that is known.
    pub selections: Vec<Selection>,
    /// What the trace does not show, if that makes even the first selection a guess.
    pub unknown: Option<&'static str>,
    pub doubts: Vec<Doubt>,
    pub is_from_ue: bool,
    /// Whether the message goes on from the record's registration, and does not start a new one.
    pub has_registration: bool,
}

/// Rows whose failure may be the recording's doing, or that of a rule which the table does not know.
#[derive(Clone, Copy)]
pub(super) struct Doubt {
    pub header: &'static str,
    /// `None` for each row of the header.
    pub parameter: Option<&'static str>,
    pub reason: &'static str,
}

impl Choice {
    pub fn new(table: &'static Table, selection: Selection) -> Self {
        let selections = vec![selection];
        Self { table, selections, unknown: None, doubts: Vec::new(), is_from_ue: false, has_registration: true }
    }

    /// Puts rows in doubt, each written as `Header` or `Header/param`.
    pub fn doubt(&mut self, rows: &[&'static str], reason: &'static str) {
        self.doubts.extend(rows.iter().map(|row| {
            let (header, parameter) = row.split_once('/').map_or((*row, None), |(header, rest)| (header, Some(rest)));
            Doubt { header, parameter, reason }
        }));
    }

    pub fn doubt_about(&self, row: Row) -> Option<&'static str> {
        let is_about =
            |it: &&Doubt| it.header == row.header() && it.parameter.is_none_or(|it| Some(it) == row.parameter());
        self.doubts.iter().find(is_about).map(|doubt| doubt.reason)
    }
}

/// There is no choice for a retransmission, nor for a message whose headers the recording has damaged.
pub(super) fn choose(
    judge: &Judge,
    record: &Record,
    ues: &mut Ues,
    answer: impl FnOnce() -> Option<Record>,
) -> Option<Choice> {
    let loss = record.loss().map(|loss| loss.kind());
    if record.is_retransmission() || loss.is_some_and(|kind| kind != LossKind::BinaryBody) {
        return None;
    }
    let Ok(message) = record.message() else {
        let is_response = record.as_bytes().trim_ascii_start().starts_with(b"SIP/");
        let table = if is_response { plain::Response::TABLE } else { plain::Request::TABLE };
        return loss.is_none().then(|| Choice::new(table, Vec::new()));
    };
    let is_register = message.method() == Some("REGISTER") && !record.is_forwarded();
    let answer = is_register.then(answer).flatten();
    let answer = answer.as_ref().and_then(|answer| answer.message().ok());
    let is_from_ue = ues.has_sent(judge, record, &message, answer.as_ref());
    let ims = is_from_ue.then(|| ims_tables::choose(judge, record, &message, answer.as_ref())).flatten();
    let ims = ims.filter(|choice| choice.table.since() <= judge.release);
    let mut choice = Choice { is_from_ue, ..ims.unwrap_or_else(|| plain_tables::choose(record, &message)) };
    let is_sender_unknown = !is_from_ue && record.original().is_none() && record.registration().is_none();
    if is_sender_unknown && message.method().is_some() && signs::verifies_ipsec(&message) {
        choice.unknown = Some("it has what only a proxy adds, though also a Security-Verify that only a UE sends");
    } else if is_sender_unknown && signs::lacks_pcscf(&message) {
        choice.unknown = Some("it has a second Via, though nothing else that a P-CSCF adds to a UE's request");
    }
    if loss.is_some() {
        let rows = ["Message-body", "Content-Length", "Call-Info/cid URL", "Geolocation/locationURI"];
        choice.doubt(&rows, "the log does not hold the body as it was");
    }
    Some(choice)
}

/// A request that has lost its To tag is still within the dialog that the trace shows.
pub(super) fn is_in_dialog(record: &Record, request: &Message<'_>) -> bool {
    has_to_tag(request) || record.dialog().is_some()
}

pub(super) fn has_to_tag(message: &Message<'_>) -> bool {
    message.to().is_ok_and(|to| to.param("tag").is_some())
}
