//! Each row that counts is violated or listed with a true reason, and each violation fails its own row.

mod own_table;
mod value_types;

use std::collections::{BTreeMap, BTreeSet};

use sip_template::suite::{UnbreakableReason, Violations};
use sip_template::{Case, Message, Transport, Verdict};
use sip_template_tests::played;
use sip_template_tests::printed::wire;
use sip_templates_3gpp::McInfo;

use crate::cases;
use crate::draws::{self, World};
use crate::rows::{infallible, key, repeats_a_header};
use crate::suite::{PASS, assert_none};

/// It is `None` without a Content-Length.
fn length_is_right(message: &[u8]) -> Option<bool> {
    let body = message.len() - message.windows(4).position(|it| it == b"\r\n\r\n").unwrap() - 4;
    Message::parse(message).unwrap().header("Content-Length").map(|length| length.to_string().parse() == Ok(body))
}

/// Holds the violations of one case against the matcher, and returns what is wrong with them.
pub fn faults(case: &Case<'_>, violations: &Violations) -> Vec<String> {
    let mut faults = Vec::new();
    let unchecked: Vec<_> = case.report(violations.valid()).findings().map(|finding| finding.row()).collect();
    for violation in violations {
        let mut fault = |what: &str| {
            faults.push(format!("{case:?}: {violation}: {what}\n{}", String::from_utf8_lossy(violation.message())));
        };
        let report = case.report(violation);
        let (own, mut others): (Vec<_>, Vec<_>) = report.findings().partition(|it| it.row() == violation.row());
        others.retain(|it| it.verdict() == Verdict::Fail || !unchecked.contains(&it.row()));
        if own.first().map(|finding| finding.verdict()) != Some(Verdict::Fail) {
            fault("it does not fail its row");
        }
        if !others.iter().map(|finding| finding.row()).eq(violation.other_rows().iter().copied()) {
            fault("it breaks other rows than it says");
        }
        let message = Message::parse(violation.message()).unwrap();
        if violation.keeps_grammar() != message.validate().is_ok() {
            fault("it is wrong about its grammar");
        }
        if length_is_right(violation.message()) != length_is_right(violations.valid())
            && violation.row().header() != "Content-Length"
        {
            fault("its Content-Length is wrong");
        }
    }
    let is_named = |name: &str| {
        let mut rows = violations.iter().map(|it| it.row()).chain(violations.unbreakable().iter().map(|it| it.row()));
        rows.any(|row| row.to_string() == name)
    };
    // The listing is another path to the rows that count. It marks those that only a message can decide.
    for line in case.rows().to_string().lines().skip(1).filter(|line| !line.contains("  [when ")) {
        let name = line.split_whitespace().next().unwrap();
        faults.extend((!is_named(name)).then(|| format!("{case:?}: {name} is neither violated nor listed")));
    }
    faults
}

/// What became of the rows of all tables, each known by its source and name.
#[derive(Default)]
struct Tally {
    violated: BTreeSet<Key>,
    listed: BTreeMap<Key, BTreeSet<UnbreakableReason>>,
    faults: Vec<String>,
    /// The rows and the shapes of messages so far.
    seen: BTreeSet<(&'static str, String)>,
}

type Key = (&'static str, String);

impl Tally {
    fn add_if_new(&mut self, case: &Case<'_>, valid: &[u8]) {
        let (message, rows, earlier) = (Message::parse(valid).unwrap(), case.rows().to_string(), self.seen.len());
        let rows = rows.lines().skip(1).map(|row| row.split_whitespace().collect());
        let headers = message.headers().map(|(name, _)| format!("{:?} {name}", message.status()));
        let conditions = case.conditions().map(|(id, _)| id.to_string());
        let parts = message.parts().map(|parts| parts.iter().count().to_string());
        self.seen.extend(rows.chain(headers).chain(parts).chain(conditions).map(|it| (case.table().source(), it)));
        if self.seen.len() > earlier {
            self.add(case, valid);
        }
    }

    fn add(&mut self, case: &Case<'_>, valid: &[u8]) {
        let violations = case.violations_of(valid).unwrap();
        self.faults.extend(faults(case, &violations));
        let mut rows: Vec<_> = violations.iter().map(|violation| violation.row()).collect();
        rows.dedup();
        self.violated.extend(rows.into_iter().map(|row| key(case.table(), row)));
        for unbreakable in violations.unbreakable() {
            self.listed.entry(key(case.table(), unbreakable.row())).or_default().insert(unbreakable.reason());
            let (source, name) = key(case.table(), unbreakable.row());
            let needs_request =
                BROKEN_ONLY_AFTER_SOME_REQUESTS.iter().any(|it| it.0 == source && name.starts_with(it.1));
            if unbreakable.reason() == UnbreakableReason::NoWayFound && !needs_request {
                self.faults.push(format!("{case:?}: {unbreakable}\n{}", String::from_utf8_lossy(valid)));
            }
        }
    }
}

#[test]
fn each_row_that_counts_in_a_seeded_selection_is_violated_or_listed() {
    let (worlds, mut tally) = (World::both(), Tally::default());
    for table in draws::tables() {
        draws::some(table, &worlds).iter().for_each(|(case, built)| tally.add(case, built));
    }
    assert_none(&tally.faults);
}

/// The cases written by hand know nothing of the search, so they show what it should have found.
#[test]
#[ignore = "takes more than a minute"]
fn just_the_infallible_rows_have_no_violation() {
    // The cases of McInfo need signatures and stand elsewhere, so its row is not in the list.
    let infallible = infallible::rows().chain([(McInfo::TABLE.source(), "Via/via-parm1")]);
    let infallible: BTreeSet<_> = infallible.map(|(source, row)| (source, row.to_string())).collect();
    let (worlds, mut tally) = (World::both(), Tally::default());
    for case in cases::all().iter().filter(|case| case.expected == PASS) {
        case.sample.with_case(|table| tally.add_if_new(table, &wire(&case.sample.text)));
    }

    played::all(Transport::Udp, &mut |case, built| tally.add_if_new(case, built));

    let mut all = BTreeSet::new();
    for table in draws::tables() {
        let rows: Vec<_> = table
            .rows()
            .filter(|row| row.is_checked() && !repeats_a_header(table, *row))
            .map(|row| key(table, row))
            .collect();
        let is_open = |tally: &Tally, row| {
            !(tally.violated.contains(row) || infallible.contains(row) && tally.listed.contains_key(row))
        };
        let mut draws = draws::all(table, &worlds).take(60);
        while rows.iter().any(|row| is_open(&tally, row))
            && let Some((case, built)) = draws.next()
        {
            tally.add_if_new(&case, &built);
        }
        all.extend(rows);
    }
    let mut unmet = Vec::new();
    for row in &all {
        let reasons = tally.listed.get(row).into_iter().flatten();
        let reasons: Vec<_> = reasons.filter(|reason| **reason != UnbreakableReason::NotInMessage).collect();
        match (tally.violated.contains(row), infallible.contains(row)) {
            (true, false) | (false, true) => {}
            (true, true) if BROKEN_ONLY_HERE.iter().any(|start| row.1.starts_with(start)) => {}
            (true, true) => tally.faults.push(format!("{row:?} has a violation, so it is not infallible")),
            (false, false) if reasons.is_empty() => unmet.push(row),
            (false, false) => tally.faults.push(format!("{row:?} can fail, but is listed as {reasons:?}")),
        }
    }
    assert_none(&tally.faults);
    // Some rows count only in a message that fails, or under a rare mix of inputs.
    assert!(unmet.len() * 25 < all.len(), "of {} rows, these count in no valid message: {unmet:#?}", all.len());
}

/// No value is wrong in these rows unless the request removes a binding, asks for a time or subscribes. Each must still
/// be broken after such a request.
const BROKEN_ONLY_AFTER_SOME_REQUESTS: [(&str, &str); 3] = [
    ("RFC 6665 4.2.2", "Event/event-type"),
    ("RFC 3261 8.2.6", "Contact/addr-spec when request(REGISTER)"),
    ("RFC 3261 8.2.6", "Expires/value"),
];

/// Rows of the list that the search does break, mostly by a multipart where the cases have a body of one part.
const BROKEN_ONLY_HERE: [&str; 5] = [
    "Message-body/other",
    "Message-body/reginfo.Content-Type",
    "Message-body/sdp.Content-Type when NOT given(sdp)",
    "Accept/media-range when status(415)",
    "To/tag",
];
