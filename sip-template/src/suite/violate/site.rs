//! Which rows count for the valid message, and what in it each is about.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;

use sip_template_syntax::table::{
    Custom, EntryRows, HeaderRows, Presence, PresenceRows, RowId, RowSet, Rows, SdpSection,
};

use crate::case::exchange::Exchange;
use crate::check::inspect::{Inspector, inspect};
use crate::suite::baseline::Baseline;
use crate::suite::edit::range_in;
use crate::suite::outline::{Entity, Outline};
use crate::value_type::offers::Offer;
use crate::value_type::{Arguments, Found, Offers, ViolationKind};

/// Where a row stands in its table. A part is known by its number there.
#[derive(Clone, Copy)]
pub(super) enum RowLocation {
    StartLine,
    /// The row is about a header of the message or of a part, and perhaps about one of that header's entries.
    Header {
        part: Option<usize>,
        header: &'static HeaderRows,
        entry: Option<&'static EntryRows>,
    },
    Body,
    Part(usize),
    Content(usize),
    Sdp(usize, &'static SdpSection),
    CopiedBody,
    OtherHeaders,
    /// The matcher does not look at the row.
    Elsewhere,
}

/// The valid message, with what a check of it has found.
pub(super) struct CheckedMessage<'s, 'm> {
    pub exchange: &'s Exchange<'s>,
    pub outline: &'s Outline<'m>,
    pub counting: RowSet,
    /// For each part of the table, where its content lies.
    contents: Vec<Option<Range<usize>>>,
    pub offers: Vec<OwnedOffer>,
}

/// What one use of a value type offers.
pub(super) struct OwnedOffer {
    pub custom: *const Custom,
    pub kind: ViolationKind,
    pub words: String,
    pub range: Range<usize>,
    pub with: Vec<u8>,
}

impl<'s, 'm> CheckedMessage<'s, 'm> {
    pub fn of<R>(baseline: &Baseline<'_>, then: impl FnOnce(&CheckedMessage<'_, '_>) -> R) -> Option<R> {
        let outline = &Outline::parse(&baseline.message)?;
        baseline.with_exchange(&outline.message, |exchange| {
            let survey =
                CheckedMessage { exchange, outline, counting: RowSet::EMPTY, contents: Vec::new(), offers: Vec::new() };
            let survey = RefCell::new(survey);
            inspect(exchange, &outline.message, &survey);
            then(&survey.into_inner())
        })
    }

    /// The rows that count, less those that the matcher never asks: the rows under something forbidden, and the own
    /// row of a header that no row under it demands.
    pub fn rows(&self) -> impl Iterator<Item = (RowId, RowLocation)> {
        self.counting.iter().map(|row| (row, self.site(row))).filter(|&(row, site)| {
            let is_open = |rows| match self.presence(rows) {
                Some((_, Presence::Forbidden)) => has(rows, row),
                presence => presence.is_some(),
            };
            let table = self.exchange.table;
            let is_part_open = |part: usize| is_open(table.body) && is_open(table.parts[part].presence);
            let is_demanded = |rows, has_rows_under_it: bool| {
                has_rows_under_it || !matches!(self.presence(rows), Some((_, Presence::IfDemanded)))
            };
            match site {
                RowLocation::Header { part, header, .. } => {
                    part.is_none_or(is_part_open)
                        && is_open(header.presence)
                        && is_demanded(header.presence, self.counting.has_any(header.all))
                }
                RowLocation::Body => is_demanded(
                    table.body,
                    self.counting.has_any(table.copied_body)
                        || table.parts.iter().any(|it| self.presence(it.presence).is_some()),
                ),
                RowLocation::Part(part) | RowLocation::Content(part) => is_part_open(part),
                RowLocation::Sdp(part, section) => is_part_open(part) && is_open(section.presence),
                RowLocation::StartLine
                | RowLocation::CopiedBody
                | RowLocation::OtherHeaders
                | RowLocation::Elsewhere => true,
            }
        })
    }

    pub fn site(&self, row: RowId) -> RowLocation {
        let table = self.exchange.table;
        let is_among = |rows: Rows| self.counting.among(rows).any(|it| it == row);
        let in_headers = |part, headers: &'static [HeaderRows]| {
            headers.iter().find_map(|header| {
                let entry = header.entries.iter().find(|entry| has(entry.presence, row) || is_among(entry.rows));
                let is_here = entry.is_some() || has(header.presence, row) || is_among(header.all);
                is_here.then_some(RowLocation::Header { part, header, entry })
            })
        };
        let in_parts = || {
            table.parts.iter().enumerate().find_map(|(number, part)| {
                let is_in = |it: &&SdpSection| has(it.presence, row) || is_among(it.lines) || is_among(it.payloads);
                (has(part.presence, row).then_some(RowLocation::Part(number)))
                    .or(is_among(part.content).then_some(RowLocation::Content(number)))
                    .or_else(|| part.sdp.iter().find(is_in).map(|section| RowLocation::Sdp(number, section)))
                    .or_else(|| in_headers(Some(number), part.headers))
            })
        };
        if has(table.start_line.presence, row) || is_among(table.start_line.all) {
            RowLocation::StartLine
        } else if is_among(table.copied_body) {
            RowLocation::CopiedBody
        } else if self.counting.among(table.other_headers).any(|it| table.row(it).header == table.row(row).header) {
            RowLocation::OtherHeaders
        } else if has(table.body, row) {
            RowLocation::Body
        } else {
            in_headers(None, table.headers).or_else(in_parts).unwrap_or(RowLocation::Elsewhere)
        }
    }

    /// The row that decides whether something must be there, and what it says.
    pub fn presence(&self, rows: PresenceRows) -> Option<(RowId, Presence)> {
        rows.iter().copied().find(|(row, _)| self.counting.has(*row))
    }

    /// What stands for a part of the table, or for the message. A body of one part shares the message's headers.
    pub fn entity(&self, part: Option<usize>) -> Option<&'s Entity<'m>> {
        let Some(part) = part else { return Some(self.outline.top()) };
        let content = self.contents.get(part)?.as_ref()?;
        self.outline.entities.iter().rfind(|it| range_in(self.outline.bytes(), it.content).as_ref() == Some(content))
    }
}

pub(super) fn has(rows: PresenceRows, row: RowId) -> bool {
    rows.iter().any(|(it, _)| *it == row)
}

impl Inspector for RefCell<CheckedMessage<'_, '_>> {
    fn rows(&self, counting: &RowSet, parts: &mut dyn Iterator<Item = Option<&[u8]>>) {
        let survey = &mut *self.borrow_mut();
        survey.counting.add(counting);
        survey.contents = parts.map(|content| range_in(survey.outline.bytes(), content?)).collect();
    }

    fn value_type(&self, custom: &Custom, found: &Found<'_>, arguments: &Arguments<'_>) {
        let survey = &mut *self.borrow_mut();
        let violations = survey.exchange.value_type(custom).violations;
        let take = &mut |Offer { kind, what, at, with }: Offer<'_>| {
            let owned = |range| OwnedOffer { custom, kind, words: what.into(), range, with: with.into() };
            survey.offers.extend(range_in(survey.outline.bytes(), at).map(owned));
        };
        violations(found, arguments, &mut Offers { take });
    }
}
