//! Following cid URLs to their parts.

use core::fmt;

use sip_template_syntax::element::Element;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{Field, PartRows, Presence, RowId, part_numbers};
use sip_template_syntax::{chars, text, uri};

use crate::check::context::FieldContext;
use crate::check::{Checker, Detail, Reporter};
use crate::message::UnknownParts;
use crate::{Scheme, Uri, Verdict};

impl<'m> Checker<'_, 'm> {
    /// The rows that count and link to this part, with their headers.
    fn link_rows(&self, part: &PartRows) -> impl Iterator<Item = (RowId, Header)> {
        part.links.iter().copied().filter(|(row, _)| self.active.has(*row))
    }

    /// The message's parts that some value of those rows' headers leads to, as bits.
    pub(super) fn parts_linked_for(&self, part: &PartRows) -> u32 {
        let values = self.link_rows(part).flat_map(|(_, header)| self.message.fields().values(header.into()).flatten());
        values.filter_map(|value| value.uri).fold(0, |bits, url| bits | self.parts_named(&url))
    }

    fn parts_named(&self, url: &Uri<'_>) -> u32 {
        if url.scheme() == Scheme::Cid { self.parts_where(|part| part.answers_to(uri::after_scheme(url))) } else { 0 }
    }

    /// The verdict of `cid(part)` on one URL.
    pub(in crate::check) fn link(
        &self,
        part: u8,
        url: Option<Uri<'m>>,
        found: &[u8],
        reporter: Reporter<'_>,
    ) -> Verdict {
        let Some(url) = url.filter(|url| url.scheme() == Scheme::Cid) else { return reporter.fail(found, Detail::Row) };
        let wrong = |what: fmt::Arguments<'_>| reporter.fail(found, Detail::Wrong(what));
        let presence = self.presence(self.exchange.table.parts[usize::from(part)].presence);
        let mut named = part_numbers(self.parts_named(&url));
        match (named.next(), named.next(), self.assigned[usize::from(part)].get()) {
            (Some(_), Some(_), _) => wrong(format_args!("two parts have this Content-ID")),
            (Some(named), None, Some(assigned)) if named == assigned => Verdict::Pass,
            (Some(named), ..) => {
                let media_type = self.body.part(named.into()).map_or(&[][..], |part| part.media_type);
                wrong(format_args!("it leads to another part, of type {}", text::verbatim(media_type)))
            }
            (None, _, assigned) => match self.body.unknown_parts() {
                Some(hidden @ (UnknownParts::Encoded(_) | UnknownParts::PastLimit(_))) => {
                    hidden.explain(|at, detail| reporter.report(at, detail))
                }
                _ if assigned.is_none() && matches!(presence, Some((_, Presence::Optional))) => Verdict::Pass,
                _ => wrong(format_args!("no part has this Content-ID")),
            },
        }
    }

    /// One good link must not hide a bad one. Each further cid URL of the same header and purpose must lead to a part
    /// that passes the same rows.
    #[inline(never)]
    pub(super) fn further_links(&self, number: u8) {
        let part = &self.exchange.table.parts[usize::from(number)];
        let mut checked = self.assigned_parts();
        for (row, header) in self.link_rows(part) {
            let values = || self.message.fields().values(header.into()).flatten();
            let mut lines = self.message.fields().lines(header.into());
            let may_have_several =
                lines.next().is_some_and(|it| chars::find(b',', it).is_some()) || lines.next().is_some();
            if !may_have_several || values().nth(1).is_none() || self.has_failed(self.exchange.table.headers, header) {
                continue;
            }
            for value in values().filter(|value| self.is_meant_for(row, header, value)) {
                let Some(url) = value.uri.filter(|url| url.scheme() == Scheme::Cid) else {
                    // Without a purpose to go by, it may be a link to anything.
                    if self.parameter_rows(row, header).next().is_some() {
                        let why = format_args!("a further link of this purpose leads outside the message");
                        self.record(row, self.reporter(row).report(value.value, Detail::Undecided(why)));
                    }
                    continue;
                };
                let named = self.parts_named(&url);
                if named.is_power_of_two() && named & !self.assigned_parts() != 0 {
                    part_numbers(named & !checked).for_each(|found| self.keeping_captures(|| self.part(part, found)));
                    checked |= named;
                } else if !self.is_linked_by_other_row(named, header, number) {
                    self.record(row, self.link(number, Some(url), value.value, self.reporter(row)));
                }
            }
        }
    }

    /// The rows about parameters, such as `purpose`, that stand beside the link's row.
    fn parameter_rows(&self, link_row: RowId, header: Header) -> impl Iterator<Item = RowId> {
        let headers = self.exchange.table.headers.iter().filter(|rows| rows.header == header);
        let entry =
            headers.flat_map(|rows| rows.entries).find(|entry| self.counting(entry.rows).any(|row| row == link_row));
        let rows = entry.into_iter().flat_map(|entry| self.counting(entry.rows));
        rows.filter(|row| matches!(self.row(*row).field, Field::Parameter(_)))
    }

    /// Whether a value has the parameters that those rows ask for.
    fn is_meant_for(&self, link_row: RowId, header: Header, value: &Element<'m>) -> bool {
        self.parameter_rows(link_row, header).map(|row| self.row(row)).all(|row| {
            let context = FieldContext { element: Some(value), ..FieldContext::bare(row.form, value.raw) }.for_row(row);
            self.preview(|trial| trial.value(&row.expect, value.field(row.field), &context, Reporter::Silent))
                != Verdict::Fail
        })
    }

    /// Whether `named` is just the part that another row of this header links to.
    fn is_linked_by_other_row(&self, named: u32, header: Header, except: u8) -> bool {
        self.exchange.table.parts.iter().zip(self.assigned).zip(0..).any(|((part, assigned), number)| {
            number != except
                && assigned.get().is_some_and(|found| named == 1 << found)
                && self.link_rows(part).any(|(_, other)| other == header)
        })
    }
}
