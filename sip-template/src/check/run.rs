//! One check from its start: opening the exchange, finding the rows that count, and going through them.

use core::cell::{Cell, OnceCell, RefCell};

use sip_template_syntax::header::Header;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Fact, Field, RowId, RowSet, TableData};

use super::reporter::{Callback, Listener};
use super::{CheckError, Checker, Circumstance, Detail, Outcome, Purpose};
use crate::case::exchange::Exchange;
use crate::case::inputs::InputsRef;
use crate::case::{Choices, facts};
use crate::message::Body;
use crate::{Message, ParseError, ParseErrorKind, Row, Transport};

/// Checks a message and marks in `outcome` the rows that do not pass.
pub(crate) fn run(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    message: Result<&Message<'_>, ParseError>,
    outcome: &RefCell<Outcome>,
) {
    let choices = &message.map_or(*choices, |message| choices.for_message(message));
    let opened = Exchange::open(choices, own, |exchange| match message {
        Err(error) => outcome.borrow_mut().error = Some(CheckError::Unreadable(error)),
        Ok(message) => decide(exchange, message, outcome),
    });
    if let Err(error) = opened {
        outcome.borrow_mut().error = Some(CheckError::Setup(error));
    }
}

fn decide(exchange: &Exchange<'_>, message: &Message<'_>, outcome: &RefCell<Outcome>) {
    match exchange.missing_transport() {
        Some(_) => under_both_transports(exchange, message, outcome),
        None => check(exchange, message, outcome, Purpose::Decide),
    }
    let outcome = &mut *outcome.borrow_mut();
    match row_of_wrong_kind(exchange.table, &outcome.failed) {
        Some(row) => {
            (outcome.failed, outcome.unchecked) = (RowSet::EMPTY, RowSet::EMPTY);
            outcome.failed.insert(row);
            outcome.circumstance = Some(Circumstance::WrongKind);
        }
        None => outcome.is_invalid = exchange.choices.is_strict && message.validate().is_err(),
    }
}

/// The failed row that says that the message is a request for a response, or has another method or status.
fn row_of_wrong_kind(table: &TableData, failed: &RowSet) -> Option<RowId> {
    if failed.is_empty() {
        return None;
    }
    let names_kind = |row: &RowId| matches!(table.row(*row).field, Field::Method | Field::StatusCode);
    let own_row = table.start_line.presence.iter().map(|(row, _)| *row).find(|row| failed.has(*row));
    own_row.or_else(|| failed.among(table.start_line.all).find(names_kind))
}

/// What to try where no transport was given: the datagram one, and the stream that the top Via comes nearest to.
pub(super) fn possible_transports(message: &Message<'_>) -> [Transport; 2] {
    let top_via = message.vias().next().and_then(Result::ok);
    let is_tls = top_via.is_some_and(|via| via.transport().eq_ignore_ascii_case(Transport::Tls.token()));
    [Transport::Udp, if is_tls { Transport::Tls } else { Transport::Tcp }]
}

pub(super) fn outcome_of(exchange: &Exchange<'_>, message: &Message<'_>, purpose: Purpose<'_>) -> Outcome {
    let outcome = RefCell::new(Outcome::clean());
    check(exchange, message, &outcome, purpose);
    outcome.into_inner()
}

/// Without the transport, a field fails only if it fails under each. What fails under one is unchecked,
/// unless that would leave no failure in a message that fails under each.
#[inline(never)]
fn under_both_transports(exchange: &Exchange<'_>, message: &Message<'_>, outcome: &RefCell<Outcome>) {
    let ([datagram, stream], other) = (possible_transports(message), RefCell::new(Outcome::clean()));
    check(&exchange.assuming(datagram), message, outcome, Purpose::Decide);
    check(&exchange.assuming(stream), message, &other, Purpose::Decide);
    let (both, tcp) = (&mut *outcome.borrow_mut(), &*other.borrow());
    let group = |row: RowId| exchange.table.row(row).group;
    let udp_failed = core::mem::replace(&mut both.failed, RowSet::EMPTY);
    both.error = both.error.or(tcp.error);
    both.unchecked.add(&tcp.unchecked);
    for (ours, theirs) in [(&udp_failed, &tcp.failed), (&tcp.failed, &udp_failed)] {
        for row in ours.iter() {
            let fails_anyway = theirs.iter().any(|other| group(other) == group(row));
            if fails_anyway { &mut both.failed } else { &mut both.unchecked }.insert(row);
        }
    }
    if both.failed.is_empty() && !udp_failed.is_empty() && !tcp.failed.is_empty() {
        both.failed = udp_failed;
        both.failed.add(&tcp.failed);
        both.circumstance = Some(Circumstance::FailsUnderEachTransport);
    }
    both.captured.fill_from(&tcp.captured);
}

/// Runs the check again and calls `callback` with all that `row` has to say.
pub(crate) fn explain(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    message: &Message<'_>,
    row: Row,
    callback: Callback<'_>,
) {
    // A set-up that cannot be opened has no row to explain.
    let _ = Exchange::open(&choices.for_message(message), own, |exchange| {
        if let Some(section) = row.section() {
            if let Err(error) = message.validate_section(section) {
                let is_missing = error.kind == ParseErrorKind::MissingHeader;
                callback(exchange, if is_missing { &[] } else { error.at }, Detail::Wrong(format_args!("{error}")));
            }
            return;
        }
        let row = row.id;
        let fails = |exchange: &Exchange<'_>| {
            outcome_of(exchange, message, Purpose::Explain(row, &Listener { callback, exchange })).failed.has(row)
        };
        let Some(need) = exchange.missing_transport() else {
            fails(exchange);
            return;
        };
        for transport in possible_transports(message) {
            let exchange = exchange.assuming(transport);
            if fails(&exchange) {
                callback(&exchange, &[], Detail::Needs(need));
            }
        }
    });
}

fn check(exchange: &Exchange<'_>, message: &Message<'_>, outcome: &RefCell<Outcome>, purpose: Purpose<'_>) {
    let table = exchange.table;
    let mut body = Body::new();
    if !table.body.is_empty() || !table.facts.is_empty() {
        // A wrong Content-Length fails its own row, so the body's rows get all that there is.
        body.read(message, message.rest);
    }
    let body = &body;
    let cseq = OnceCell::new();
    let is_true = |fact: &Fact| match fact {
        Fact::Request(method) => {
            let cseq = cseq.get_or_init(|| message.fields().only(Header::CSeq));
            matches!(cseq, Ok(Some(cseq)) if cseq.method == method.as_bytes())
        }
        Fact::Body => !message.rest.is_empty(),
        Fact::BodyOf(media_type) => body.has_part_of_type(media_type),
        Fact::StatusFrom(least) => message.status() >= Some(*least),
        Fact::Has(fact) => facts::holds(fact, message),
        Fact::Given(_) | Fact::Dialog | Fact::Known(_) => false,
    };
    let assigned = &[const { Cell::new(None) }; limits::BODY_PARTS];
    let active = &table.guards.active_rows(exchange.state(is_true));
    let checker = Checker { exchange, message, body, rows: table.rows, active, assigned, outcome, purpose };
    let has_body_facts = !message.rest.is_empty() && table.facts.iter().any(|fact| matches!(fact, Fact::BodyOf(_)));
    let certain = has_body_facts.then(|| body.unknown_parts()).flatten().map(|unknown| {
        checker.doubt_body_facts(unknown, |also| table.guards.active_rows(exchange.state(|it| also(it) || is_true(it))))
    });
    let checker = Checker { active: certain.as_ref().unwrap_or(active), ..checker };
    checker.assign_parts();
    checker.start_line();
    checker.headers(table.headers, message.fields());
    checker.copied_headers_and_body();
    checker.parts();
    #[cfg(feature = "alloc")]
    checker.show_rows();
    if let Some(unreadable @ (Ok(None) | Err(_))) = cseq.get() {
        checker.unknown_method(unreadable.err(), &is_true);
    }
}
