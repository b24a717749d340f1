//! Every checked row of every table is broken in a message, and just that row is reported.

mod corners;
mod infallible;

use std::collections::BTreeSet;

use crate::cases;
use crate::suite::assert_none;
use sip_template::{Row, Table};
use sip_templates_3gpp::TABLES;

/// Its cases need signatures, and stand in `mission_critical.rs`.
const TESTED_ELSEWHERE: &str = "McInfo";

/// Names a row alike in the table that declares it and in those that inherit it.
fn key(table: &'static Table, row: Row) -> (&'static str, String) {
    let name = format!("{row:?}");
    let is_namesake = |other: &Row| other.source() == row.source() && format!("{other:?}") == name;
    match table.rows().filter(is_namesake).position(|other| other == row).unwrap() {
        0 => (row.source(), name),
        earlier => (row.source(), format!("{name} #{}", earlier + 1)),
    }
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
        let table = sip_templates_3gpp::table(case.sample.table).unwrap();
        let Ok(rows) = case.sample.check(&case.expected) else { continue };
        match case.expected.split_whitespace().next() {
            None => passed.extend([table.name()]),
            Some(first) => broken.extend(rows.iter().filter(|it| it.to_string() == first).map(|it| key(table, *it))),
        }
    }

    let mut faults = Vec::new();
    let mut all = BTreeSet::new();
    for table in TABLES.iter().filter(|table| table.name() != TESTED_ELSEWHERE) {
        faults.extend((!passed.contains(table.name())).then(|| format!("{table:?} has no passing message")));
        all.extend(table.rows().filter(Row::is_checked).map(|row| key(table, row)));
    }
    let mut unbroken: BTreeSet<_> = all.difference(&broken).map(|(source, row)| (*source, row.as_str())).collect();
    for (source, row) in infallible::rows() {
        faults.extend((!unbroken.remove(&(source, row))).then(|| format!("{source}: {row} can fail, or is gone")));
    }
    faults.extend(unbroken.iter().map(|(source, row)| format!("{source}: {row} has no case")));
    assert_none(&faults);
}
