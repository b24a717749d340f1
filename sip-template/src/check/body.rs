//! Finding the message's part for each part of the table, and following links to it.

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::{text, uri};

use super::context::FieldContext;
use super::pairing::Pairing;
use super::{Checker, Detail, Reporter};
use crate::message::BodyPart;
use crate::{Scheme, Uri, Verdict};
use sip_template_syntax::table::{HeaderRows, PartRows, Presence, part_numbers};

impl<'m> Checker<'_, 'm> {
    /// The message's parts that pass `test`, as bits.
    #[inline]
    fn parts_where(&self, test: impl Fn(&BodyPart<'m>) -> bool) -> u32 {
        self.body.parts().enumerate().fold(0, |bits, (number, part)| bits | u32::from(test(part)) << number)
    }

    /// Those within the multipart that the part's parent was assigned.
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

    fn parts_linked_for(&self, part: &PartRows) -> u32 {
        let headers = part.links.iter().filter(|(row, _)| self.active.has(*row)).map(|(_, header)| *header);
        let values = headers.flat_map(|header| self.message.fields().values(header.into()).flatten());
        values.filter_map(|value| value.uri).fold(0, |bits, url| bits | self.parts_named(&url))
    }

    pub(super) fn parts_named(&self, url: &Uri<'_>) -> u32 {
        if url.scheme() == Scheme::Cid { self.parts_where(|part| part.answers_to(uri::after_scheme(url))) } else { 0 }
    }

    /// A part is known by its type, and among equals by a link and then by its rows. One of the wrong type is taken
    /// only when it is left over, so that the report names the type and not a missing part.
    pub(super) fn assign_parts(&self) {
        let mut free = self.parts_where(|_| true);
        for is_by_type in [true, false] {
            for (number, assigned) in self.assigned.iter().enumerate().take(self.exchange.table.parts.len()) {
                if free == 0 {
                    return;
                }
                let found = match self.candidates(number, free, is_by_type) {
                    0 => continue,
                    only if only.is_power_of_two() && !self.has_twin(number) => part_numbers(only).next(),
                    _ => self.best_part(number, free, is_by_type),
                };
                assigned.set(found);
                free &= found.map_or(u32::MAX, |found| !(1 << found));
            }
        }
    }

    /// The `free` parts of the message that a part of the table could take, if it still needs one.
    fn candidates(&self, number: usize, free: u32, is_by_type: bool) -> u32 {
        let part = &self.exchange.table.parts[number];
        let presence = match self.presence(part.presence) {
            Some((_, presence)) if self.assigned[number].get().is_none() && presence != Presence::Forbidden => presence,
            _ => return 0,
        };
        let mut candidates = free & self.parts_in_reach(part);
        if is_by_type {
            candidates &= self.media_type(part).map_or(0, |wanted| self.parts_where(|found| found.is(wanted)));
        }
        if candidates == 0 || is_by_type && candidates.is_power_of_two() {
            return candidates;
        }
        let has_link = || part.links.iter().any(|(row, _)| self.active.has(*row));
        match candidates & self.parts_linked_for(part) {
            0 if !is_by_type && (presence == Presence::Optional || has_link()) => 0,
            0 => candidates,
            linked => linked,
        }
    }

    /// Whether a later part of the table has the same type.
    fn has_twin(&self, number: usize) -> bool {
        let (part, later) = (&self.exchange.table.parts[number], &self.exchange.table.parts[number + 1..]);
        later.iter().any(|other| self.media_type(other) == self.media_type(part))
    }

    /// The candidate that leaves the other waiting parts theirs, or else the nearest of those that none of them needs.
    #[cold]
    fn best_part(&self, number: usize, free: u32, is_by_type: bool) -> Option<u8> {
        let parts = self.exchange.table.parts;
        let is_optional = |it: &usize| matches!(self.presence(parts[*it].presence), Some((_, Presence::Optional)));
        let waiting =
            || (number..parts.len()).filter(|it| !is_optional(it)).chain((number..parts.len()).filter(is_optional));
        let candidates = |it| part_numbers(self.candidates(it, free, is_by_type));
        let pairing = Pairing::new(waiting().count(), &|claimant, offer| {
            let Some(it) = waiting().nth(claimant) else { return };
            candidates(it).for_each(|found| offer(found.into(), self.penalty(it, found, free)));
        });
        let paired = pairing.candidate_of(waiting().position(|it| it == number)?).map(|found| found as u8);
        let left = candidates(number).filter(|&found| pairing.is_free(found.into()));
        paired.or_else(|| left.min_by_key(|&found| self.penalty(number, found, free)))
    }

    /// How badly a part of the message suits one of the table, with the parts that must be within it.
    fn penalty(&self, number: usize, found: u8, free: u32) -> u32 {
        let parts = self.exchange.table.parts;
        let mut penalty = self.penalty_of(|trial| trial.part(&parts[number], found));
        self.assigned[number].set(Some(found));
        for (child, part) in parts.iter().enumerate().filter(|(_, part)| part.parent == Some(number as u8)) {
            if matches!(self.presence(part.presence), Some((_, Presence::Required | Presence::IfDemanded))) {
                let least =
                    part_numbers(self.candidates(child, free, true)).map(|it| self.penalty(child, it, free)).min();
                penalty = penalty.saturating_add(least.unwrap_or(Self::FAILURE));
            }
        }
        self.assigned[number].set(None);
        penalty
    }

    pub(super) fn parts(&self) {
        let table = self.exchange.table;
        let Some((body_row, presence)) = self.presence(table.body) else { return };
        let (content, error) = (self.message.rest, self.body.error);
        let has_parts = || table.parts.iter().any(|part| self.presence(part.presence).is_some());
        match (presence, error) {
            (Presence::Forbidden, _) if !content.is_empty() => return self.fail(body_row, content, Detail::Row),
            (Presence::Forbidden, _) => return,
            (Presence::Optional, _) if content.is_empty() => return,
            (Presence::Required, _) if content.is_empty() => return self.fail(body_row, &[], Detail::Absent),
            (Presence::IfDemanded, _) if !has_parts() => return,
            (_, Some(error)) => self.fail(body_row, error.at, Detail::Wrong(format_args!("{error}"))),
            (_, None) => {}
        }
        for (part, assigned) in table.parts.iter().zip(self.assigned) {
            let Some((row, presence)) = self.presence(part.presence) else { continue };
            let is_reachable = part.parent.is_none_or(|parent| self.assigned_part(parent).is_some());
            match (assigned.get(), presence) {
                (Some(number), _) => self.part(part, number),
                (None, Presence::Forbidden) => self.forbid(part, row),
                (None, Presence::Required | Presence::IfDemanded) if is_reachable && error.is_none() => {
                    let media_type = self.media_type(part).unwrap_or("any");
                    self.fail(row, &[], Detail::Lacking(format_args!("a part of type {media_type}")));
                }
                (None, _) => {}
            }
        }
    }

    fn forbid(&self, part: &PartRows, row: u16) {
        let of_its_type = self.parts_where(|found| part.types.iter().any(|(_, media_type)| found.is(media_type)));
        if let Some(found) =
            part_numbers(of_its_type & self.parts_in_reach(part)).find_map(|it| self.body.part(it.into()))
        {
            self.fail(row, found.media_type, Detail::Row);
        }
    }

    pub(super) fn part(&self, part: &'static PartRows, number: u8) {
        let Some(found) = self.body.part(number.into()) else { return };
        let is_type = |section: &HeaderRows| section.header == Header::ContentType;
        match part.headers.iter().position(is_type).filter(|_| !self.body.is_multipart) {
            None if self.body.is_multipart => found.with_headers(|headers| self.headers(part.headers, headers)),
            Some(shared) if self.has_failed(Header::ContentType) => {
                [&part.headers[..shared], &part.headers[shared + 1..]]
                    .iter()
                    .for_each(|rest| self.headers(rest, self.message.fields()));
            }
            _ => self.headers(part.headers, self.message.fields()),
        }
        for row in self.counting(part.content) {
            self.judge(row, Some(found.content), &FieldContext::bare(Form::Content, found.content));
        }
        self.sdp(part, found.content);
    }

    /// A body of one part shares the message's Content-Type, which is to fail only once.
    fn has_failed(&self, header: Header) -> bool {
        let failed = &self.outcome.borrow().failed;
        let mut sections = self.exchange.table.headers.iter().filter(|section| section.header == header);
        !failed.is_empty()
            && sections.any(|it| it.presence.iter().any(|(row, _)| failed.has(*row)) || failed.has_any(it.all))
    }

    pub(super) fn link(&self, part: u8, url: Option<Uri<'m>>, found: &[u8], reporter: Reporter<'_>) -> Verdict {
        let Some(url) = url.filter(|url| url.scheme() == Scheme::Cid) else { return reporter.fail(found, Detail::Row) };
        let wrong = |what: core::fmt::Arguments<'_>| reporter.fail(found, Detail::Wrong(what));
        let presence =
            self.presence(self.exchange.table.parts[usize::from(part)].presence).map(|(_, presence)| presence);
        let mut named = part_numbers(self.parts_named(&url));
        match (named.next(), named.next(), self.assigned[usize::from(part)].get()) {
            (Some(_), Some(_), _) => wrong(format_args!("two parts have this Content-ID")),
            (Some(named), None, Some(assigned)) if named == assigned => Verdict::Pass,
            (Some(named), ..) => {
                let media_type = self.body.part(named.into()).map_or(&[][..], |part| part.media_type);
                wrong(format_args!("it leads to another part, of type {}", text::verbatim(media_type)))
            }
            (None, _, None) if presence == Some(Presence::Optional) => Verdict::Pass,
            (None, ..) => wrong(format_args!("no part has this Content-ID")),
        }
    }
}
