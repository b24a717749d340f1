//! Finding the message's part for each part of the table.

use sip_template_syntax::table::{Presence, part_numbers};

use crate::check::Checker;
use crate::check::pairing::Pairing;
use crate::message::UnknownParts;

impl Checker<'_, '_> {
    /// A part is known by its type, and among equals by a link and then by its rows. One of the wrong type is taken
    /// only when it is left over, so that the report names the type and not a missing part.
    pub(in crate::check) fn assign_parts(&self) {
        let mut free = self.parts_where(|_| true);
        for is_by_type in [true, false] {
            for (number, assigned) in self.assigned.iter().enumerate().take(self.exchange.table.parts.len()) {
                if free == 0 {
                    return self.take_from_optional_parts();
                }
                let found = match self.candidates(number, free, is_by_type) {
                    0 => continue,
                    // Where there is no choice, no trial is run, which would read the content a second time.
                    only if only.is_power_of_two() && !self.has_twin(number) => part_numbers(only).next(),
                    _ => self.best_part(number, free, is_by_type),
                };
                assigned.set(found);
                free &= found.map_or(u32::MAX, |found| !(1 << found));
            }
        }
        self.take_from_optional_parts();
    }

    /// A required part whose type is an input comes last, so an optional one may hold the only part that suits it.
    fn take_from_optional_parts(&self) {
        let parts = self.exchange.table.parts;
        let is = |number: usize, wanted| self.presence(parts[number].presence).is_some_and(|(_, it)| it == wanted);
        let is_waiting = |&number: &usize| {
            self.assigned[number].get().is_none()
                && self.media_type(&parts[number]).is_none()
                && is(number, Presence::Required)
        };
        for waiting in (0..parts.len()).filter(is_waiting) {
            let suits = |found: u8| {
                self.parts_in_reach(&parts[waiting]) >> found & 1 == 1
                    && self.penalty(waiting, found, 0) < Self::FAILURE
            };
            let holder =
                (0..parts.len()).find(|&it| is(it, Presence::Optional) && self.assigned[it].get().is_some_and(suits));
            self.assigned[waiting].set(holder.and_then(|holder| self.assigned[holder].take()));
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
        // The right part may be among the hidden ones.
        if !is_by_type
            && matches!(self.body.unknown_parts(), Some(UnknownParts::Encoded(_) | UnknownParts::PastLimit(_)))
        {
            return 0;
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
}
