//! Holding a message against a table.
//!
//! A check only decides: it marks rows as failed or unchecked. To explain a row, the report runs it again with a
//! listener, so a passing check pays nothing for words.

mod body;
mod current;
mod endpoint;
mod entry;
mod header;
mod member;
mod pairing;
mod sdp;
mod sequence;
mod value;
mod xml;

use core::cell::{Cell, RefCell};
use core::fmt;

use sip_template_syntax::element::Element;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;

use crate::capture::Spans;
use crate::case::Choices;
use crate::exchange::{Exchange, Need};
use crate::message::{Body, BodyPart};
use crate::setup::{InputsRef, Mistake};
use crate::{Message, ParseError, SetupError, Transport, Verdict};
use sip_template_syntax::table::{Expect, Fact, RowData, RowId, RowSet, Rows};

/// Why no row could be checked, or why the check does not count.
#[derive(Clone, Copy)]
pub(crate) enum Trouble {
    Unreadable(ParseError),
    Setup(SetupError),
}

#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub failed: RowSet,
    pub unchecked: RowSet,
    pub captured: Spans,
    pub trouble: Option<Trouble>,
}

impl Outcome {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn clean() -> Self {
        Self { failed: RowSet::EMPTY, unchecked: RowSet::EMPTY, captured: Spans::new(), trouble: None }
    }

    #[inline]
    pub fn is_pass(&self) -> bool {
        self.trouble.is_none() && self.failed.is_empty() && self.unchecked.is_empty()
    }
}

/// What is to be said about a row.
#[derive(Clone, Copy)]
pub(crate) enum Detail<'d> {
    /// The row's own value was expected.
    Row,
    /// The row's own value was expected, and nothing is there.
    Absent,
    Expected(fmt::Arguments<'d>),
    /// This was expected, and nothing is there.
    Lacking(fmt::Arguments<'d>),
    /// The row's own value was expected, and this is wrong with what is there.
    Wrong(fmt::Arguments<'d>),
    Needs(Need),
}

/// Hears about the one row that is being explained: the bytes at fault, and what to say.
pub(crate) type Listener<'l> = &'l dyn Fn(&Exchange<'_>, &[u8], Detail<'_>);

struct Audience<'a> {
    listener: Listener<'a>,
    exchange: &'a Exchange<'a>,
    /// If this one hears failures: another that does not.
    deaf_twin: Option<&'a Self>,
}

/// Where a row's check says what went wrong. Mostly nobody listens, and it is one word so that this costs little.
#[derive(Clone, Copy)]
pub(crate) struct Tell<'t>(Option<&'t Audience<'t>>);

impl Tell<'_> {
    pub const NOBODY: Self = Self(None);

    /// For a check whose failure is not yet the row's.
    #[inline]
    pub fn needs_only(self) -> Self {
        Self(self.0.map(|audience| audience.deaf_twin.unwrap_or(audience)))
    }

    #[cold]
    pub fn fail(self, at: &[u8], detail: Detail<'_>) -> Verdict {
        if let Some(Audience { listener, exchange, deaf_twin: Some(_) }) = self.0 {
            listener(exchange, at, detail);
        }
        Verdict::Fail
    }

    #[cold]
    pub fn needs(self, need: Need) -> Verdict {
        if let Some(Audience { listener, exchange, .. }) = self.0 {
            listener(exchange, &[], Detail::Needs(need));
        }
        Verdict::Inconclusive
    }

    /// Passes, or fails with the row's own value.
    #[inline]
    pub fn unless(self, holds: bool, at: &[u8]) -> Verdict {
        if holds { Verdict::Pass } else { self.fail(at, Detail::Row) }
    }
}

pub(crate) fn run(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    message: Result<&Message<'_>, ParseError>,
    outcome: &RefCell<Outcome>,
) {
    let opened = Exchange::open(choices, own, |exchange| match message {
        Err(error) => outcome.borrow_mut().trouble = Some(Trouble::Unreadable(error)),
        Ok(message) if exchange.missing_transport().is_some() => under_both_transports(exchange, message, outcome),
        Ok(message) => check(exchange, message, outcome, None),
    });
    if let Err(error) = opened {
        outcome.borrow_mut().trouble = Some(Trouble::Setup(error));
    }
}

/// Without the transport, a field fails only if it fails under each. What fails under one is unchecked.
#[inline(never)]
fn under_both_transports(exchange: &Exchange<'_>, message: &Message<'_>, outcome: &RefCell<Outcome>) {
    let [udp, tcp] = [Transport::Udp, Transport::Tcp].map(|transport| {
        let outcome = RefCell::new(Outcome::clean());
        check(&exchange.assuming(transport), message, &outcome, None);
        outcome.into_inner()
    });
    let group = |row: RowId| exchange.table.row(row).group;
    let mut both = Outcome { failed: RowSet::EMPTY, trouble: udp.trouble.or(tcp.trouble), ..udp };
    both.unchecked.add(&tcp.unchecked);
    for (ours, theirs) in [(&udp, &tcp), (&tcp, &udp)] {
        for row in ours.failed.iter() {
            let fails_anyway = theirs.failed.iter().any(|other| group(other) == group(row));
            if fails_anyway { &mut both.failed } else { &mut both.unchecked }.insert(row);
        }
    }
    both.captured.fill_from(&tcp.captured);
    *outcome.borrow_mut() = both;
}

/// Runs the check again and lets `listener` hear about `row`.
pub(crate) fn explain(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    message: &Message<'_>,
    row: RowId,
    listener: Listener<'_>,
) {
    // A set-up that cannot be opened has no row to explain.
    let _ = Exchange::open(choices, own, |exchange| {
        let fails = |exchange: &Exchange<'_>| {
            let (outcome, deaf) = (RefCell::new(Outcome::clean()), Audience { listener, exchange, deaf_twin: None });
            check(exchange, message, &outcome, Some((row, Tell(Some(&Audience { deaf_twin: Some(&deaf), ..deaf })))));
            outcome.into_inner().failed.has(row)
        };
        let Some(need) = exchange.missing_transport() else {
            fails(exchange);
            return;
        };
        for transport in [Transport::Udp, Transport::Tcp] {
            let exchange = exchange.assuming(transport);
            if fails(&exchange) {
                listener(&exchange, &[], Detail::Needs(need));
            }
        }
    });
}

fn check(
    exchange: &Exchange<'_>,
    message: &Message<'_>,
    outcome: &RefCell<Outcome>,
    explaining: Option<(RowId, Tell<'_>)>,
) {
    let table = exchange.table;
    let mut body = Body::new();
    if !table.body.is_empty() || !table.facts.is_empty() {
        // A wrong Content-Length fails its own row, so the body's rows get all that there is.
        body.read(message, message.rest);
    }
    let body = &body;
    let is_method_unknown = Cell::new(false);
    let is_true = |fact: &Fact| match fact {
        Fact::Request(method) => match message.fields().only(Header::CSeq) {
            Ok(Some(cseq)) => cseq.slots[1] == method.as_bytes(),
            _ => {
                is_method_unknown.set(true);
                false
            }
        },
        Fact::Body => !message.rest.is_empty(),
        Fact::BodyOf(media_type) => body.parts().any(|part| part.is(media_type)),
        Fact::Given(_) => false,
    };
    let assigned = [const { Cell::new(None) }; limits::BODY_PARTS];
    let checker = Checker {
        exchange,
        message,
        body,
        rows: table.rows,
        active: table.guards.active_rows(exchange.state(is_true)),
        assigned,
        outcome,
        explaining,
        trial: Cell::new(None),
    };
    checker.assign_parts();
    checker.headers();
    checker.parts();
    if is_method_unknown.get() {
        for method in table.facts.iter().filter(|fact| matches!(fact, Fact::Request(_))) {
            let under_it =
                table.guards.active_rows(exchange.state(|fact| core::ptr::eq(fact, method) || is_true(fact)));
            for row in under_it.iter().filter(|&row| !checker.active.has(row)) {
                checker.record(row, checker.tell(row).needs(Need::Request));
            }
        }
    }
}

pub(crate) struct Checker<'c, 'm> {
    pub exchange: &'c Exchange<'c>,
    pub message: &'c Message<'m>,
    pub body: &'c Body<'m>,
    /// The table's, one step nearer.
    rows: &'static [RowData],
    active: RowSet,
    /// For each part of the table, the part of the message that its rows are held against.
    assigned: [Cell<Option<u8>>; limits::BODY_PARTS],
    outcome: &'c RefCell<Outcome>,
    explaining: Option<(RowId, Tell<'c>)>,
    /// During a trial: how badly it has gone so far.
    trial: Cell<Option<u32>>,
}

impl<'m> Checker<'_, 'm> {
    /// The penalty of a failed row. An unchecked one costs 1.
    const FAILURE: u32 = 1 << 16;

    /// Those of `rows` that count.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn counting(&self, rows: Rows) -> impl Iterator<Item = RowId> + Clone {
        self.active.among(rows)
    }

    #[inline]
    fn tell(&self, row: RowId) -> Tell<'_> {
        match self.explaining {
            Some((explained, tell)) if explained == row && self.trial.get().is_none() => tell,
            _ => Tell::NOBODY,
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
        match (self.trial.get(), verdict) {
            (Some(penalty), Verdict::Fail) => self.trial.set(Some(penalty.saturating_add(Self::FAILURE))),
            (Some(penalty), _) => self.trial.set(Some(penalty.saturating_add(1))),
            (None, Verdict::Fail) => self.outcome.borrow_mut().failed.insert(row),
            (None, _) => self.outcome.borrow_mut().unchecked.insert(row),
        }
    }

    #[cold]
    fn fail(&self, row: RowId, at: &[u8], detail: Detail<'_>) {
        self.record(row, self.tell(row).fail(at, detail));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn capture(&self, slot: Option<u8>, found: Option<&'m [u8]>) {
        self.capture_within(slot, found, None);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn capture_within(&self, slot: Option<u8>, found: Option<&'m [u8]>, element: Option<&Element<'m>>) {
        if let Some(slot) = slot
            && self.trial.get().is_none()
        {
            let uri = element.and_then(|element| element.uri.as_ref());
            self.outcome.borrow_mut().captured.set(slot, self.message.as_bytes(), found, uri);
        }
    }

    /// Runs checks without recording them, and returns a penalty: zero if all passed.
    fn try_out(&self, checks: impl FnOnce()) -> u32 {
        let outer = self.trial.replace(Some(0));
        checks();
        self.trial.replace(outer).unwrap_or(0)
    }

    /// The verdict of a check whose captures must not count yet.
    fn preview(&self, check: impl FnOnce() -> Verdict) -> Verdict {
        let mut verdict = Verdict::Fail;
        self.try_out(|| verdict = check());
        verdict
    }

    /// The candidate that does best; the first of equals.
    fn best<T>(&self, candidates: impl Iterator<Item = T>, check: impl Fn(&T)) -> Option<T> {
        let mut best = None;
        for candidate in candidates {
            match self.try_out(|| check(&candidate)) {
                0 => return Some(candidate),
                penalty if best.as_ref().is_none_or(|(least, _)| penalty < *least) => best = Some((penalty, candidate)),
                _ => {}
            }
        }
        best.map(|(_, candidate)| candidate)
    }

    #[cold]
    pub fn refuse_input(&self, name: &'static str, why: &'static str) -> Verdict {
        self.outcome.borrow_mut().trouble.get_or_insert(Trouble::Setup(SetupError(Mistake::Unfit(name, why))));
        Verdict::Inconclusive
    }

    pub fn assigned_part(&self, part: u8) -> Option<&BodyPart<'m>> {
        self.body.part(self.assigned[usize::from(part)].get()?.into())
    }

    #[inline]
    fn expect(&self, row: RowId) -> &'static Expect {
        &self.row(row).expect
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row(&self, row: RowId) -> &'static RowData {
        &self.rows[usize::from(row)]
    }
}
