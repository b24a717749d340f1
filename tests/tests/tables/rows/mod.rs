//! Every checked row of every table is broken in a message, and just that row is reported.

mod corners;
pub mod infallible;

use std::collections::BTreeSet;

use crate::suite::assert_none;
use crate::{cases, sample};
use sip_template::{Row, Table, plain};
use sip_templates_3gpp::TABLES;

/// Its cases need signatures, and stand in `mission_critical.rs`.
const TESTED_ELSEWHERE: &str = "McInfo";

/// Names a row alike in the table that declares it and in those that inherit it.
pub fn key(table: &'static Table, row: Row) -> (&'static str, String) {
    let name = format!("{row:?}");
    let is_namesake = |other: &Row| other.source() == row.source() && format!("{other:?}") == name;
    match table.rows().filter(is_namesake).position(|other| other == row).unwrap() {
        0 => (row.source(), name),
        earlier => (row.source(), format!("{name} #{}", earlier + 1)),
    }
}

/// A header's own row that has no condition, after another such row. It is there to carry the rows under it, and a
/// missing or malformed header is reported only once.
pub fn repeats_a_header(table: &'static Table, row: Row) -> bool {
    let is_namesake = |other: &Row| other.parameter().is_none() && other.header() == row.header() && other.is_checked();
    let first = table.rows().find(is_namesake).filter(|_| row.parameter().is_none());
    let is_checked_everywhere = |first: Row| first.condition().is_none();
    first.is_some_and(|first| first != row && row.condition().is_none() && is_checked_everywhere(first))
}

#[test]
fn each_message_is_reported_for_just_its_rows() {
    let mut faults = Vec::new();
    for case in cases::all() {
        let result = case.sample.check(&case.expected).and_then(|_| case.sample.over_ipv6().check(&case.expected));
        faults.extend(result.err().map(|fault| format!("{}: {fault}", case.origin)));
    }
    assert_none(&faults);
}

#[test]
fn each_checked_row_has_a_case() {
    let (mut passed, mut broken) = (BTreeSet::new(), BTreeSet::new());
    for case in cases::all() {
        let table = sample::table(case.sample.table);
        let Ok(rows) = case.sample.check(&case.expected) else { continue };
        match case.expected.split_whitespace().next() {
            None => passed.extend([(table.name(), table.source())]),
            Some(first) => broken.extend(rows.iter().filter(|it| it.to_string() == first).map(|it| key(table, *it))),
        }
    }

    let mut faults = Vec::new();
    let mut all = BTreeSet::new();
    for table in TABLES.iter().chain(plain::TABLES).filter(|table| table.name() != TESTED_ELSEWHERE) {
        faults.extend(
            (!passed.contains(&(table.name(), table.source()))).then(|| format!("{table:?} has no passing message")),
        );
        all.extend(
            table.rows().filter(|row| row.is_checked() && !repeats_a_header(table, *row)).map(|row| key(table, row)),
        );
    }
    let mut unbroken: BTreeSet<_> = all.difference(&broken).map(|(source, row)| (*source, row.as_str())).collect();
    for (source, row) in infallible::rows() {
        faults.extend((!unbroken.remove(&(source, row))).then(|| format!("{source}: {row} can fail, or is gone")));
    }
    faults.extend(unbroken.iter().map(|(source, row)| format!("{source}: {row} has no case")));
    assert_none(&faults);
}
