//! Rows that must all hold for one and the same value of a header.

use sip_template_syntax::header::Grammar;

use super::current::Current;
use super::header::end_of;
use super::value::Site;
use super::{Checker, Detail};
use crate::exchange::field_of;
use crate::message::Cause;
use crate::report::describe::Contents;
use crate::table::{Entry, Field, Presence, RowId, RowSet, Section};

impl<'m> Checker<'_, 'm> {
    #[inline(never)]
    pub(super) fn entry(&self, entry: &'static Entry, current: &Current<'m>, site: &Site<'_, 'm>) {
        let element = &current.element;
        let mut site = Site { element: Some(element), anchor: end_of(element.raw), ..*site };
        for row in self.counting(entry.rows) {
            (site.form, site.field) = (self.row(row).form, &self.row(row).field);
            let found = match *site.field {
                Field::Feature | Field::UriParameter => {
                    self.record(row, self.member(self.expect(row), current, &site, self.tell(row)));
                    self.capture_parameter(row, element);
                    continue;
                }
                Field::Parameter(name) => match current.parameter(name.as_bytes()) {
                    Ok(found) => found.map(|found| found.value),
                    Err(second) => {
                        self.fail(row, second, Detail::Wrong(format_args!("{}", Cause::RepeatedParameter)));
                        continue;
                    }
                },
                field => field_of(element, field),
            };
            self.judge(row, found, &site);
        }
    }

    fn counting_entries(&self, section: &'static Section) -> impl Iterator<Item = &'static Entry> {
        section
            .entries
            .iter()
            .filter(|entry| self.presence(entry.presence).is_some() || self.active.has_any(entry.rows))
    }

    fn missing_entry(&self, entry: &'static Entry, header_row: RowId, site: &Site<'_, 'm>) {
        let row = match self.presence(entry.presence) {
            Some((_, Presence::Optional)) => return,
            Some((row, _)) => row,
            None => header_row,
        };
        let contents = Contents(self.exchange, row, self.counting(entry.rows));
        self.fail(row, end_of(site.anchor), Detail::Lacking(format_args!("one more value{contents}")));
    }

    /// Via's entries are its hops, in order and with none to spare unless a row about the whole list allows it.
    #[inline(never)]
    pub(super) fn hops(&self, section: &'static Section, header_row: RowId, site: &Site<'_, 'm>) {
        let mut hops = site.values().into_iter().flatten().flatten();
        let mut count = 0;
        for entry in self.counting_entries(section) {
            count += 1;
            match hops.next() {
                Some(hop) => self.entry(entry, &Current::of(hop), site),
                None => self.missing_entry(entry, header_row, site),
            }
        }
        if let Some(spare) = hops.next().filter(|_| count > 0 && self.counting(section.sequences).next().is_none()) {
            let plural = if count == 1 { "" } else { "s" };
            self.fail(header_row, spare.raw, Detail::Expected(format_args!("{count} hop{plural}, and no more")));
        }
    }

    /// Each entry takes the value that suits it best and the later ones least, and no two take the same.
    #[inline(never)]
    pub(super) fn entries_in_any_order(&self, section: &'static Section, header_row: RowId, site: &Site<'_, 'm>) {
        let mut taken = RowSet::EMPTY;
        for (entry, done) in self.counting_entries(section).zip(1..) {
            let values = site.values().into_iter().flatten().flatten().map(Current::of).zip(0..);
            if section.header.grammar() == Grammar::Opaque {
                // Nothing is known about such a header, so no line of it is let off.
                values.for_each(|(value, _)| self.entry(entry, &value, site));
                continue;
            }
            let penalty = |entry, value: &Current<'m>| self.try_out(|| self.entry(entry, value, site));
            let rank = |(value, _): &(Current<'m>, RowId)| {
                let later = self.counting_entries(section).skip(done);
                (penalty(entry, value), later.filter(|other| penalty(other, value) < Self::FAILURE).count())
            };
            match values.filter(|(_, number)| !taken.has(*number)).min_by_key(rank) {
                Some((value, number)) => {
                    taken.insert(number);
                    self.entry(entry, &value, site);
                }
                None => self.missing_entry(entry, header_row, site),
            }
        }
    }
}
