//! The rows of the body and of its parts.

mod assign;
mod links;
mod unknown;

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{Expect, HeaderRows, PartRows, Presence, RowId, part_numbers};
use sip_template_syntax::text;

use super::context::FieldContext;
use super::sdp::SdpRows;
use super::{Checker, Detail};
use crate::message::{BodyPart, ParseErrorAt, UnknownParts};

impl<'m> Checker<'_, 'm> {
    /// The message's parts that pass `test`, as bits.
    #[inline]
    fn parts_where(&self, test: impl Fn(&BodyPart<'m>) -> bool) -> u32 {
        self.body.parts().enumerate().fold(0, |bits, (number, part)| bits | u32::from(test(part)) << number)
    }

    /// The message's parts within the multipart that the part's parent was assigned.
    fn parts_in_reach(&self, part: &PartRows) -> u32 {
        match part.parent.map(|parent| self.assigned[usize::from(parent)].get()) {
            None => self.parts_where(|_| true),
            Some(Some(parent)) => self.parts_where(|found| found.ancestors >> parent & 1 == 1),
            Some(None) => 0,
        }
    }

    fn media_type(&self, part: &PartRows) -> Option<&'static str> {
        part.types.iter().find(|(row, _)| self.active.has(*row)).map(|(_, media_type)| *media_type)
    }

    /// The message's parts that stand for some part of the table, as bits.
    fn assigned_parts(&self) -> u32 {
        let assigned = &self.assigned[..self.exchange.table.parts.len()];
        assigned.iter().filter_map(|found| found.get()).fold(0, |bits, found| bits | 1 << found)
    }

    pub(super) fn parts(&self) {
        let table = self.exchange.table;
        let Some((body_row, presence)) = self.presence(table.body) else { return };
        let content = self.message.rest;
        let has_parts = || table.parts.iter().any(|part| self.presence(part.presence).is_some());
        match presence {
            Presence::Forbidden if !content.is_empty() => return self.fail(body_row, content, Detail::Row),
            Presence::Forbidden => return,
            Presence::Optional if content.is_empty() => return,
            Presence::Required if content.is_empty() => return self.fail(body_row, &[], Detail::Absent),
            Presence::IfDemanded if !has_parts() => return,
            _ => {}
        }
        let unknown = self.body.unknown_parts();
        for ((part, assigned), number) in table.parts.iter().zip(self.assigned).zip(0..) {
            let Some((row, presence)) = self.presence(part.presence) else { continue };
            let is_reachable = part.parent.is_none_or(|parent| self.assigned_part(parent).is_some());
            match (assigned.get(), presence, unknown) {
                (Some(found), ..) => {
                    self.part(part, found);
                    self.further_links(number);
                    self.further_descriptions(part, unknown);
                }
                _ if !is_reachable => {}
                (None, Presence::Forbidden, _) => self.forbid(part, row, unknown),
                // The body's own row tells of it.
                (None, _, Some(UnknownParts::Malformed(_))) | (None, Presence::Optional, None) => {}
                (None, _, Some(hidden)) => self.depends_on(row, hidden),
                (None, _, None) if self.body.error.is_some() => {}
                (None, _, None) => {
                    let media_type = self.media_type(part).unwrap_or("any");
                    self.fail(row, &[], Detail::Lacking(format_args!("a part of type {media_type}")));
                }
            }
        }
        self.readable_body(body_row, unknown);
    }

    /// The body's own row fails on whatever cannot be read in it, unless a row about that very header has.
    fn readable_body(&self, body_row: RowId, unknown: Option<UnknownParts<'m>>) {
        let fail = |error: ParseErrorAt<'_>| self.fail(body_row, error.at, Detail::Wrong(format_args!("{error}")));
        if let Some(found) = self.body.header_error {
            let table = self.exchange.table;
            let number = found.part.or((!self.body.is_multipart).then_some(0));
            let mut parts =
                table.parts.iter().zip(self.assigned).filter(|(_, it)| number.is_some() && it.get() == number);
            let is_told = parts.any(|(part, _)| self.has_failed(part.headers, found.header))
                || found.part.is_none() && self.has_failed(table.headers, found.header);
            if !is_told {
                fail(found.error);
            }
        }
        match (unknown, self.body.error) {
            (Some(limit @ UnknownParts::PastLimit(_)), _) => self.depends_on(body_row, limit),
            (_, Some(error)) => fail(error),
            (_, None) => {}
        }
    }

    fn forbid(&self, part: &PartRows, row: RowId, unknown: Option<UnknownParts<'m>>) {
        let is_of_its_type =
            |found: &BodyPart<'m>| part.types.iter().any(|(_, media_type)| found.is_or_defaults_to(media_type));
        let first = part_numbers(self.parts_where(is_of_its_type) & self.parts_in_reach(part)).next();
        match (first.and_then(|number| self.body.part(number.into())), unknown) {
            (Some(found), _) => {
                self.fail(row, if found.has_default_type { found.content } else { found.media_type }, Detail::Row)
            }
            (None, Some(unknown)) if !self.message.rest.is_empty() => self.depends_on(row, unknown),
            (None, _) => {}
        }
    }

    /// What a table forbids in SDP, it forbids in every description of the message that has no rows of its own.
    fn further_descriptions(&self, part: &'static PartRows, unknown: Option<UnknownParts<'m>>) {
        let Some(media_type) = self.media_type(part).filter(|_| !part.sdp.is_empty()) else { return };
        let others =
            self.parts_where(|found| found.is(media_type)) & self.parts_in_reach(part) & !self.assigned_parts();
        for found in part_numbers(others).filter_map(|number| self.body.part(number.into())) {
            self.description(part, found, SdpRows::Prohibitions);
        }
        if let Some((row, unknown)) = self.first_sdp_row(part, SdpRows::Prohibitions).zip(unknown) {
            self.depends_on(row, unknown);
        }
    }

    fn description(&self, part: &'static PartRows, found: &BodyPart<'m>, rows: SdpRows) {
        match self.first_sdp_row(part, rows) {
            Some(row) if !found.encoding.is_empty() => self.encoded(row, found.encoding),
            Some(row) => self.sdp(part, found.content, rows, row),
            None => {}
        }
    }

    fn part(&self, part: &'static PartRows, number: u8) {
        let Some(found) = self.body.part(number.into()) else { return };
        let is_type = |rows: &HeaderRows| rows.header == Header::ContentType;
        match part.headers.iter().position(is_type) {
            _ if self.body.is_multipart => found.with_headers(|headers| self.headers(part.headers, headers)),
            // A body of one part shares the message's Content-Type, which is to fail only once.
            Some(shared) if self.has_failed(self.exchange.table.headers, Header::ContentType) => {
                self.headers(&part.headers[..shared], self.message.fields());
                self.headers(&part.headers[shared + 1..], self.message.fields());
            }
            _ => self.headers(part.headers, self.message.fields()),
        }
        for row in self.counting(part.content) {
            match self.obstructing_encoding(part, found, self.expect(row)) {
                None => self.judge(row, Some(found.content), &FieldContext::bare(Form::Content, found.content)),
                Some(name) => {
                    self.encoded(row, name);
                    self.capture(self.row(row).capture, Some(found.content));
                }
            }
        }
        self.description(part, found, SdpRows::All);
    }

    /// The encoding or the charset that keeps a content row from being checked. A table that has a row for the
    /// encoding speaks of the encoded bytes, except where it reads them as XML.
    fn obstructing_encoding(&self, part: &PartRows, found: &BodyPart<'m>, expect: &Expect) -> Option<&'m [u8]> {
        if found.encoding.is_empty() {
            return found.foreign_charset().filter(|_| reads_xml(expect));
        }
        let of_message = if self.body.is_multipart { &[] } else { self.exchange.table.headers };
        let is_stated = part.headers.iter().chain(of_message).any(|rows| {
            matches!(rows.header, Header::ContentEncoding | Header::ContentTransferEncoding)
                && self.counting(rows.all).any(|row| matches!(self.expect(row), Expect::Is(_)))
        });
        let needs_decoding = reads_xml(expect) || !is_stated && !matches!(expect, Expect::Nothing);
        needs_decoding.then_some(found.encoding)
    }

    #[cold]
    fn encoded(&self, row: RowId, name: &[u8]) {
        let name = text::verbatim(name);
        let verdict = self.reporter(row).report(
            name.as_bytes(),
            Detail::Undecided(format_args!("the content is encoded with {name}, which is not undone")),
        );
        self.record(row, verdict);
    }

    /// Whether a row about this header has failed, among the headers of the message or of a part.
    pub(crate) fn has_failed(&self, headers: &[HeaderRows], header: Header) -> bool {
        let failed = &self.outcome.borrow().failed;
        let mut about_it = headers.iter().filter(|rows| rows.header == header);
        !failed.is_empty()
            && about_it.any(|rows| rows.presence.iter().any(|(row, _)| failed.has(*row)) || failed.has_any(rows.all))
    }
}

fn reads_xml(expect: &Expect) -> bool {
    match expect {
        Expect::Xml(_) => true,
        Expect::Optional(inner) | Expect::Not(inner) => reads_xml(inner),
        Expect::All(terms) | Expect::OneOf(terms) => terms.iter().any(reads_xml),
        _ => false,
    }
}
