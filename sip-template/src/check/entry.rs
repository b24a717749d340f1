//! Rows that must all hold for one and the same value of a header.

use sip_template_syntax::element::ParsedValue;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{EntryRows, Field, HeaderRows, Presence, RowId};

use super::context::{FieldContext, HeaderContext, end_of};
use super::pairing::Pairing;
use super::{Checker, Detail};
use crate::case::describe::Contents;
use crate::message::ParseErrorKind;

impl<'m> Checker<'_, 'm> {
    /// Gives each of the table's entries a value of the header, and checks its rows.
    pub(super) fn entries(&self, header: &HeaderContext<'_, 'm>, header_row: RowId, context: &FieldContext<'_, 'm>) {
        match (header.rows.entries, header.first) {
            ([], _) => {}
            // There is nothing to choose.
            ([entry], Some(value)) if header.later.is_done() => self.entry(entry, value, context),
            _ if header.rows.header == Header::Via => self.hops(header, header_row, context),
            // Nothing is known about such a header, so no line of it is let off.
            _ if header.rows.header.grammar() == Grammar::Opaque => {
                for entry in self.counting_entries(header.rows) {
                    header.each_value(|_, value| self.entry(entry, value, context));
                }
            }
            _ => self.entries_in_any_order(header, header_row, context),
        }
    }

    fn entry(&self, entry: &'static EntryRows, value: &ParsedValue<'m>, context: &FieldContext<'_, 'm>) {
        let element = &value.element;
        let mut context = FieldContext { element: Some(element), anchor: end_of(element.raw), ..*context };
        for row in self.counting(entry.rows) {
            let data = self.row(row);
            (context.form, context.field) = (data.form, &data.field);
            if matches!(data.field, Field::Feature | Field::UriParameter) {
                self.record(row, self.member(&data.expect, value, &context, self.reporter(row)));
                self.capture_parameter(row, element);
            } else if let Field::Parameter(name) = data.field
                && let Some(second) = second_parameter(value, name.as_bytes())
            {
                self.fail(row, second, Detail::Wrong(format_args!("{}", ParseErrorKind::RepeatedParameter.at(second))));
            } else {
                self.judge(row, value.field(&data.field), &context);
            }
        }
    }

    pub(super) fn counting_entries(&self, rows: &'static HeaderRows) -> impl Iterator<Item = &'static EntryRows> {
        rows.entries.iter().filter(|entry| self.presence(entry.presence).is_some() || self.active.has_any(entry.rows))
    }

    fn missing_entry(&self, entry: &'static EntryRows, header_row: RowId, context: &FieldContext<'_, 'm>) {
        let row = match self.presence(entry.presence) {
            Some((_, Presence::Optional)) => return,
            Some((row, _)) => row,
            None => header_row,
        };
        let contents = Contents(self.exchange, row, self.counting(entry.rows));
        self.fail(row, end_of(context.anchor), Detail::Lacking(format_args!("one more value{contents}")));
    }

    /// Via's entries are its hops, in order and with none to spare unless a row about the whole list allows it.
    fn hops(&self, header: &HeaderContext<'_, 'm>, header_row: RowId, context: &FieldContext<'_, 'm>) {
        let (mut entries, count) = (self.counting_entries(header.rows), self.counting_entries(header.rows).count());
        header.each_value(|number, hop| match entries.next() {
            Some(entry) => self.entry(entry, hop, context),
            None if number == count && count > 0 && !self.active.has_any(header.rows.sequences) => {
                let plural = if count == 1 { "" } else { "s" };
                self.fail(
                    header_row,
                    hop.element.raw,
                    Detail::Expected(format_args!("{count} hop{plural}, and no more")),
                );
            }
            None => {}
        });
        entries.for_each(|entry| self.missing_entry(entry, header_row, context));
    }

    /// Each entry takes a value of its own. One that no value passes takes the nearest of those that are left.
    fn entries_in_any_order(&self, header: &HeaderContext<'_, 'm>, header_row: RowId, context: &FieldContext<'_, 'm>) {
        let is_optional = |entry: &EntryRows| matches!(self.presence(entry.presence), Some((_, Presence::Optional)));
        let entries = || {
            let required = self.counting_entries(header.rows).filter(|entry| !is_optional(entry));
            required.chain(self.counting_entries(header.rows).filter(|entry| is_optional(entry)))
        };
        let penalty = |entry, value: &ParsedValue<'m>| self.penalty_of(|trial| trial.entry(entry, value, context));
        let mut pairing = Pairing::new(entries().count(), &|claimant, offer| {
            let Some(entry) = entries().nth(claimant) else { return };
            header.each_value(|number, value| offer(number, penalty(entry, value)));
        });
        for (claimant, entry) in entries().enumerate() {
            let nearest = || {
                let mut nearest = None;
                header.each_value(|number, value| {
                    if pairing.is_free(number) {
                        let rank = (penalty(entry, value), number);
                        nearest = Some(nearest.map_or(rank, |nearest| rank.min(nearest)));
                    }
                });
                nearest.map(|(_, number)| number)
            };
            let Some(chosen) = pairing.candidate_of(claimant).or_else(nearest) else {
                self.missing_entry(entry, header_row, context);
                continue;
            };
            pairing.give(chosen, claimant);
            header.each_value(|number, value| {
                if number == chosen {
                    self.entry(entry, value, context);
                }
            });
        }
    }
}

pub(super) fn second_parameter<'m>(value: &ParsedValue<'m>, name: &[u8]) -> Option<&'m [u8]> {
    value
        .parameters
        .iter()
        .map(|it| it.name)
        .filter(|it| sip_template_syntax::chars::same_ignoring_case(it, name))
        .nth(1)
}
