//! The rows that count for one selection.

use core::fmt;

use sip_template_syntax::logic::{self, Bits};

use super::excerpt::OneLine;
use crate::case::ConditionList;
use crate::case::describe::RowValue;
use crate::case::exchange::Exchange;
use crate::{Case, Release, Row};
use sip_template_syntax::table::{Expect, Fact, Field, Presence, RowSet};

pub(super) struct Listing<'a>(pub Case<'a>);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let choices = &self.0.choices;
        write!(f, "{}", choices.table.source)?;
        if choices.conditions != 0 {
            write!(f, " under {}", ConditionList(choices))?;
        }
        if choices.release != Release::NEWEST {
            write!(f, " in {}", choices.release)?;
        }
        writeln!(f)?;
        Exchange::open(choices, self.0.inputs.borrow(), |exchange| write_rows(f, exchange))
            .unwrap_or_else(|error| writeln!(f, "{error}"))
    }
}

fn write_rows(f: &mut fmt::Formatter<'_>, exchange: &Exchange<'_>) -> fmt::Result {
    let table = exchange.table;
    let (possible, certain) = rows_over_unknown_facts(exchange);
    let is_listed = |row: &Row| {
        let data = table.row(row.id);
        let has_rows_under_it =
            || possible.iter().any(|other| other != row.id && table.row(other).header == data.header);
        match data.field {
            _ if matches!(data.expect, Expect::Nothing) => false,
            Field::Presence(Presence::IfDemanded) => false,
            Field::Presence(Presence::Required) => {
                !data.parameter.is_empty() || !certain.has(row.id) || !has_rows_under_it()
            }
            _ => true,
        }
    };
    let rows = || possible.iter().map(|id| Row { table, id }).filter(is_listed);
    let length = |row: &Row| row.header().len() + row.parameter().map_or(0, |parameter| 1 + parameter.len());
    let width = rows().map(|row| length(&row)).max().unwrap_or(0);
    for row in rows() {
        write!(f, "  {row}{:1$}  ", "", width - length(&row))?;
        match table.row(row.id).field {
            Field::Presence(Presence::Required) => f.write_str("present"),
            Field::Presence(Presence::Optional) => f.write_str("optional"),
            _ => write!(f, "{}", OneLine(RowValue(exchange, row.id))),
        }?;
        row.condition()
            .filter(|_| !certain.has(row.id))
            .map_or(Ok(()), |condition| write!(f, "  [when {condition}]"))?;
        writeln!(f)?;
    }
    Ok(())
}

/// The rows that count under some, and under all, of what only a message can tell.
pub(super) fn rows_over_unknown_facts(exchange: &Exchange<'_>) -> (RowSet, RowSet) {
    let table = exchange.table;
    let transports = match exchange.missing_transport() {
        Some(_) => [Bits::one(logic::UDP), Bits::one(logic::TCP)],
        None => [Bits::NONE; 2],
    };
    let with = |chosen: Option<&Fact>| exchange.state(|fact| chosen.is_some_and(|chosen| chosen.implies(fact)));
    let is_open = |fact: &&Fact| fact.is_about_message() || matches!(fact, Fact::Request(_));
    let choices = || table.facts.iter().filter(is_open).map(Some).chain([None]);
    let states = || choices().flat_map(|a| choices().map(move |b| with(a).or(with(b))));
    let mut all = states().flat_map(|state| transports.map(|transport| table.guards.active_rows(state.or(transport))));
    let first = all.next().unwrap_or(RowSet::EMPTY);
    all.fold((first, first), |(mut possible, mut certain), rows| {
        possible.add(&rows);
        first.iter().filter(|&row| !rows.has(row)).for_each(|row| certain.remove(row));
        (possible, certain)
    })
}
