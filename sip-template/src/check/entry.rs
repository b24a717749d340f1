//! Rows that must all hold for one and the same value of a header.

use core::cmp::Reverse;

use sip_template_syntax::compare;
use sip_template_syntax::element::{Element, ParsedValue};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{EntryRows, Expect, Field, HeaderRows, Presence, RowId};

use super::context::{FieldContext, HeaderContext, end_of};
use super::likeness::is_same_kind;
use super::pairing::Pairing;
use super::{Checker, Detail};
use crate::case::describe::Contents;

impl<'m> Checker<'_, 'm> {
    /// Gives each of the table's entries a value of the header, and checks its rows.
    #[inline(always)]
    pub(super) fn entries(&self, header: &HeaderContext<'_, 'm>, header_row: RowId, context: &FieldContext<'_, 'm>) {
        match (header.rows.entries, header.only) {
            ([], _) => {}
            // There is nothing to choose.
            ([entry @ EntryRows { main_value: None, .. }], Some(value)) => self.rows_of_entry(entry, value, context),
            _ => self.entries_among_several(header, header_row, context),
        }
    }

    #[inline(never)]
    fn entries_among_several(&self, header: &HeaderContext<'_, 'm>, header_row: RowId, context: &FieldContext<'_, 'm>) {
        match header.rows.entries {
            _ if header.rows.header == Header::Via => self.hops(header, header_row, context),
            // Nothing is known about such a header, so no value of it is let off.
            [entry] if header.rows.header.grammar() == Grammar::Opaque => {
                self.each_entry(entry, header, context, |_| true);
            }
            // Rows that ask for nothing single out no value, so a value that lacks their fields excuses no other.
            [entry] if self.only_restricts(entry) => self.each_entry(entry, header, context, |_| true),
            entries => {
                entries.iter().for_each(|entry| self.entries_by_main_value(entry, header, header_row, context));
                self.entries_in_any_order(header, header_row, context);
            }
        }
    }

    fn only_restricts(&self, entry: &EntryRows) -> bool {
        let restricts = |row| match self.expect(row) {
            Expect::Not(_) => self.row(row).field.is_additive(),
            expect => matches!(expect, Expect::Absent | Expect::Optional(_)),
        };
        entry.presence.is_empty() && self.counting(entry.rows).all(restricts)
    }

    /// Holds each value that passes `test` against the rows. The first gives the captures.
    fn each_entry(
        &self,
        entry: &'static EntryRows,
        header: &HeaderContext<'_, 'm>,
        context: &FieldContext<'_, 'm>,
        mut test: impl FnMut(&ParsedValue<'m>) -> bool,
    ) {
        let mut is_first = true;
        header.each_value(|_, value| match test(value) {
            true if core::mem::take(&mut is_first) => self.entry(entry, value, context),
            true => self.keeping_captures(|| self.entry(entry, value, context)),
            false => {}
        });
    }

    /// `entries("ipsec-3gpp")`: every value with that main value, and at least one.
    fn entries_by_main_value(
        &self,
        entry: &'static EntryRows,
        header: &HeaderContext<'_, 'm>,
        header_row: RowId,
        context: &FieldContext<'_, 'm>,
    ) {
        let Some(main_value) = entry.main_value.filter(|_| self.counts(entry)) else { return };
        let (grammar, mut is_found) = (header.rows.header.grammar(), false);
        self.each_entry(entry, header, context, |value| {
            let is_one = compare::same_bare_value(grammar, value.element.value, main_value.as_bytes());
            is_found |= is_one;
            is_one
        });
        if !is_found {
            self.missing_entry(entry, header_row, context);
        }
    }

    /// The one copy of [`rows_of_entry`](Self::rows_of_entry) that all but the usual case share.
    #[inline(never)]
    fn entry(&self, entry: &'static EntryRows, value: &ParsedValue<'m>, context: &FieldContext<'_, 'm>) {
        self.rows_of_entry(entry, value, context);
    }

    #[inline(always)]
    fn rows_of_entry(&self, entry: &'static EntryRows, value: &ParsedValue<'m>, context: &FieldContext<'_, 'm>) {
        let element = &value.element;
        let mut context = FieldContext { element: Some(element), anchor: end_of(element.raw), ..*context };
        for row in self.counting(entry.rows) {
            let data = self.row(row);
            (context.form, context.field) = (data.form, &data.field);
            if matches!(data.field, Field::Feature | Field::UriParameter) {
                self.record(row, self.member(&data.expect, value, &context, self.reporter(row)));
                self.capture_parameter(row, element);
                continue;
            }
            let found = value.field(&data.field);
            if let (Form::Number(_), Field::Parameter(_), Some(found)) = (data.form, &data.field, found)
                && let Err(error) = data.form.check(context.unquoted(found))
            {
                self.fail(row, found, Detail::Wrong(format_args!("{}", error.kind)));
            } else {
                self.judge(row, found, &context);
            }
        }
    }

    fn counts(&self, entry: &EntryRows) -> bool {
        self.presence(entry.presence).is_some() || self.active.has_any(entry.rows)
    }

    pub(super) fn is_optional(&self, entry: &EntryRows) -> bool {
        matches!(self.presence(entry.presence), Some((_, Presence::Optional)))
    }

    /// The entries that count and take one value each.
    pub(super) fn counting_entries(&self, rows: &'static HeaderRows) -> impl Iterator<Item = &'static EntryRows> {
        rows.entries.iter().filter(|entry| entry.main_value.is_none() && self.counts(entry))
    }

    fn missing_entry(&self, entry: &'static EntryRows, header_row: RowId, context: &FieldContext<'_, 'm>) {
        let row = match self.presence(entry.presence) {
            Some((_, Presence::Optional)) => return,
            Some((row, _)) => row,
            None => header_row,
        };
        let contents = Contents(self.exchange, row, self.counting(entry.rows));
        let value = entry.main_value.map_or(["one more value", ""], |main_value| ["a value ", main_value]);
        self.fail(row, end_of(context.anchor), Detail::Lacking(format_args!("{}{}{contents}", value[0], value[1])));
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
        let entries = || {
            let required = self.counting_entries(header.rows).filter(|entry| !self.is_optional(entry));
            required.chain(self.counting_entries(header.rows).filter(|entry| self.is_optional(entry)))
        };
        let count = entries().count();
        let penalty = |entry, value: &ParsedValue<'m>| self.penalty_of(|trial| trial.entry(entry, value, context));
        let mut pairing = Pairing::new(count, &|claimant, offer| {
            let Some(entry) = entries().nth(claimant) else { return };
            header.each_value(|number, value| offer(number, penalty(entry, value)));
        });
        for (claimant, entry) in entries().enumerate() {
            let nearest = || {
                let mut nearest = None;
                header.each_value(|number, value| {
                    if pairing.is_free(number) {
                        let rank = (Reverse(self.likeness(entry, value, context)), penalty(entry, value), number);
                        nearest = Some(nearest.map_or(rank, |nearest| rank.min(nearest)));
                    }
                });
                nearest.map(|(.., number)| number)
            };
            let Some(chosen) = pairing.candidate_of(claimant).or_else(nearest) else {
                self.missing_entry(entry, header_row, context);
                continue;
            };
            pairing.give(chosen, claimant);
            let mut taken = Element::default();
            header.each_value(|number, value| {
                if number == chosen {
                    taken = value.element;
                    self.entry(entry, value, context);
                }
            });
            if count == 1 {
                self.values_of_the_same_kind(entry, header, &taken, context);
            }
        }
    }

    /// A good value excuses no bad one that says the same thing, such as other credentials for the same realm.
    fn values_of_the_same_kind(
        &self,
        entry: &'static EntryRows,
        header: &HeaderContext<'_, 'm>,
        taken: &Element<'m>,
        context: &FieldContext<'_, 'm>,
    ) {
        let is_same_kind = is_same_kind(header.rows.header, taken);
        let is_other = |value: &ParsedValue<'m>| !core::ptr::eq(value.element.raw, taken.raw);
        self.keeping_captures(|| {
            self.each_entry(entry, header, context, |value| is_other(value) && is_same_kind(value))
        });
    }
}
