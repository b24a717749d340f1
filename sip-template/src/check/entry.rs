//! Rows that must all hold for one and the same value of a header.

use sip_template_syntax::header::Grammar;

use super::current::Current;
use super::header::end_of;
use super::pairing::Pairing;
use super::value::FieldContext;
use super::{Checker, Detail};
use crate::case::describe::Contents;
use crate::message::ParseErrorKind;
use sip_template_syntax::table::{EntryRows, Field, HeaderRows, Presence, RowId};

impl<'m> Checker<'_, 'm> {
    #[inline(never)]
    pub(super) fn entry(&self, entry: &'static EntryRows, current: &Current<'m>, context: &FieldContext<'_, 'm>) {
        let element = &current.element;
        let mut context = FieldContext { element: Some(element), anchor: end_of(element.raw), ..*context };
        for row in self.counting(entry.rows) {
            (context.form, context.field) = (self.row(row).form, &self.row(row).field);
            let found = match *context.field {
                Field::Feature | Field::UriParameter => {
                    self.record(row, self.member(self.expect(row), current, &context, self.reporter(row)));
                    self.capture_parameter(row, element);
                    continue;
                }
                Field::Parameter(name) => match current.parameter(name.as_bytes()) {
                    Ok(found) => found.map(|found| found.value),
                    Err(second) => {
                        self.fail(
                            row,
                            second,
                            Detail::Wrong(format_args!("{}", ParseErrorKind::RepeatedParameter.at(second))),
                        );
                        continue;
                    }
                },
                field => element.field(field),
            };
            self.judge(row, found, &context);
        }
    }

    fn counting_entries(&self, section: &'static HeaderRows) -> impl Iterator<Item = &'static EntryRows> {
        section
            .entries
            .iter()
            .filter(|entry| self.presence(entry.presence).is_some() || self.active.has_any(entry.rows))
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
    #[inline(never)]
    pub(super) fn hops(&self, section: &'static HeaderRows, header_row: RowId, context: &FieldContext<'_, 'm>) {
        let mut hops = context.values().into_iter().flatten().flatten();
        let mut count = 0;
        for entry in self.counting_entries(section) {
            count += 1;
            match hops.next() {
                Some(hop) => self.entry(entry, &Current::of(hop), context),
                None => self.missing_entry(entry, header_row, context),
            }
        }
        if let Some(spare) = hops.next().filter(|_| count > 0 && self.counting(section.sequences).next().is_none()) {
            let plural = if count == 1 { "" } else { "s" };
            self.fail(header_row, spare.raw, Detail::Expected(format_args!("{count} hop{plural}, and no more")));
        }
    }

    /// Each entry takes a value of its own. One that no value passes takes the nearest of those that are left.
    #[inline(never)]
    pub(super) fn entries_in_any_order(
        &self,
        section: &'static HeaderRows,
        header_row: RowId,
        context: &FieldContext<'_, 'm>,
    ) {
        let values = || context.values().into_iter().flatten().flatten().map(Current::of).enumerate();
        if section.header.grammar() == Grammar::Opaque {
            // Nothing is known about such a header, so no line of it is let off.
            for entry in self.counting_entries(section) {
                values().for_each(|(_, value)| self.entry(entry, &value, context));
            }
            return;
        }
        let is_optional = |entry: &EntryRows| matches!(self.presence(entry.presence), Some((_, Presence::Optional)));
        let entries = || {
            let required = self.counting_entries(section).filter(|entry| !is_optional(entry));
            required.chain(self.counting_entries(section).filter(|entry| is_optional(entry)))
        };
        let mut pairing = Pairing::new(entries().count(), &|number, offer| {
            let Some(entry) = entries().nth(number) else { return };
            values()
                .for_each(|(place, value)| offer(place, self.penalty_of(|trial| trial.entry(entry, &value, context))));
        });
        for (number, entry) in entries().enumerate() {
            let found = match pairing.candidate_of(number) {
                Some(place) => values().nth(place),
                None => {
                    let left = values().filter(|(place, _)| pairing.is_free(*place));
                    self.best(left, |trial, (_, value)| trial.entry(entry, value, context))
                }
            };
            match found {
                Some((place, value)) => {
                    pairing.give(place, number);
                    self.entry(entry, &value, context);
                }
                None => self.missing_entry(entry, header_row, context),
            }
        }
    }
}
