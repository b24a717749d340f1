//! Giving each of the table's entries, parts or payload types one of the message's, whatever their order.

use arrayvec::ArrayVec;
use sip_template_syntax::limits;

use super::Checker;

/// The most candidates that there can be: a header may have more values than a body has parts or a line formats.
const CANDIDATES: usize = limits::HEADER_VALUES;

/// Tells the penalty of each candidate that a claimant could have. Both are counted from 0.
type Penalties<'p> = &'p dyn Fn(usize, &mut dyn FnMut(usize, u32));

/// A largest matching of claimants with candidates on which none of their rows fails.
pub(super) struct Pairing {
    holders: [Option<u16>; CANDIDATES],
}

impl Pairing {
    /// Where not all can be served, earlier claimants come first. No row is left unchecked if that serves as many.
    pub fn new(claimants: usize, penalties: Penalties<'_>) -> Self {
        let flawless = Self::up_to(0, claimants, penalties);
        let is_served = |pairing: &Self, claimant| pairing.candidate_of(claimant).is_some();
        if (0..claimants).all(|claimant| is_served(&flawless, claimant)) {
            return flawless;
        }
        let possible = Self::up_to(Checker::FAILURE - 1, claimants, penalties);
        let serves_the_same = (0..claimants).all(|it| is_served(&flawless, it) == is_served(&possible, it));
        if serves_the_same { flawless } else { possible }
    }

    pub fn candidate_of(&self, claimant: usize) -> Option<usize> {
        self.holders.iter().position(|holder| holder.map(usize::from) == Some(claimant))
    }

    pub fn is_free(&self, candidate: usize) -> bool {
        self.holders[candidate].is_none()
    }

    pub fn give(&mut self, candidate: usize, claimant: usize) {
        self.holders[candidate] = Some(claimant as u16);
    }

    fn up_to(most: u32, claimants: usize, penalties: Penalties<'_>) -> Self {
        let mut pairing = Self { holders: [None; CANDIDATES] };
        for claimant in 0..claimants {
            pairing.serve(claimant, most, penalties);
        }
        pairing
    }

    /// Looks, breadth first, for a chain of holders that can each move on, the last to a free candidate.
    fn serve(&mut self, newcomer: usize, most: u32, penalties: Penalties<'_>) {
        // For each candidate reached: the candidate whose holder wants it, or none if the newcomer does.
        let mut reached_from: [Option<Option<u8>>; CANDIDATES] = [None; CANDIDATES];
        let mut queue = ArrayVec::<u8, CANDIDATES>::new();
        let (mut vacated, mut asked) = (None, 0);
        let claimant_at =
            |pairing: &Self, at: Option<u8>| at.map_or(Some(newcomer as u16), |at| pairing.holders[usize::from(at)]);
        let mut free = loop {
            let mut best = None;
            penalties(claimant_at(self, vacated).map_or(newcomer, usize::from), &mut |candidate, penalty| {
                if penalty <= most && reached_from[candidate].is_none() {
                    reached_from[candidate] = Some(vacated);
                    queue.push(candidate as u8);
                    if self.is_free(candidate) && best.is_none_or(|(least, _)| penalty < least) {
                        best = Some((penalty, candidate as u8));
                    }
                }
            });
            match (best, queue.get(asked)) {
                (Some((_, candidate)), _) => break Some(candidate),
                (None, Some(&held)) => (vacated, asked) = (Some(held), asked + 1),
                (None, None) => return,
            }
        };
        while let Some(candidate) = free.map(usize::from) {
            free = reached_from[candidate].flatten();
            self.holders[candidate] = claimant_at(self, free);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Checker, Pairing};

    const SIZE: usize = 3;
    const PENALTIES: [u32; 3] = [0, 1, Checker::FAILURE];

    /// Who is served, as bits with the first claimant highest, and whether no row is left unchecked.
    fn merit(penalty: impl Fn(usize, usize) -> u32, choices: [Option<usize>; SIZE]) -> Option<(u32, bool)> {
        let pairs = || choices.iter().enumerate().filter_map(|(claimant, choice)| Some((claimant, (*choice)?)));
        let is_legal = pairs().all(|(claimant, candidate)| {
            penalty(claimant, candidate) < Checker::FAILURE && pairs().filter(|pair| pair.1 == candidate).count() == 1
        });
        let served = pairs().map(|(claimant, _)| 1 << (SIZE - claimant)).sum();
        is_legal.then(|| (served, pairs().all(|(claimant, candidate)| penalty(claimant, candidate) == 0)))
    }

    #[test]
    fn it_is_as_good_as_the_best_of_all_pairings() {
        let digit = |number: usize, base: usize, place: usize| number / base.pow(place as u32) % base;
        for case in 0..PENALTIES.len().pow((SIZE * SIZE) as u32) {
            let penalty = |claimant, candidate| PENALTIES[digit(case, PENALTIES.len(), claimant * SIZE + candidate)];
            let choices = |number| core::array::from_fn(|claimant| digit(number, SIZE + 1, claimant).checked_sub(1));
            let best = (0..(SIZE + 1).pow(SIZE as u32)).filter_map(|number| merit(penalty, choices(number))).max();
            let pairing =
                Pairing::new(SIZE, &|claimant, offer| (0..SIZE).for_each(|it| offer(it, penalty(claimant, it))));
            assert_eq!(merit(penalty, core::array::from_fn(|claimant| pairing.candidate_of(claimant))), best, "{case}");
        }
    }
}
