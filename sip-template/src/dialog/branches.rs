//! The branches that a dialog's requests have used, in constant space (RFC 3261 8.1.1.7).
//!
//! The latest branches are kept as fingerprints, each with the transaction that used it first. Older ones move into a
//! Bloom filter, which can still prove that a branch is new. Where it cannot, the answer is "unknown", never a guess.

use arrayvec::ArrayVec;
use sip_template_syntax::limits;

const FILTER_BITS: usize = 16_384;
const BITS_PER_BRANCH: u8 = 8;

/// A hash of tokens, whatever their case. Two different ones agree once in four billion times.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fingerprint(u32);

impl Fingerprint {
    /// Mixes the number and the tokens, eight bytes at a time.
    #[inline]
    pub fn of(number: u64, tokens: &[&[u8]]) -> Self {
        // Among the characters of a token, this bit tells only the case of a letter.
        const LOWER_CASE: u64 = 0x2020_2020_2020_2020;
        let step = |hash: u64, word: u64| {
            let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
            (product >> 64) as u64 ^ product as u64
        };
        let hash = tokens.iter().fold(step(0xCBF2_9CE4_8422_2325, number), |hash, token| {
            let (words, rest) = token.as_chunks::<8>();
            let last = rest.iter().fold(0, |word, byte| word << 8 | u64::from(*byte));
            let words = words.iter().map(|word| u64::from_le_bytes(*word));
            step(
                step(words.fold(hash, |hash, word| step(hash, word | LOWER_CASE)), last | LOWER_CASE),
                token.len() as u64,
            )
        });
        Self((hash ^ hash >> 32) as u32)
    }

    /// The places of this fingerprint in the filter, each as a byte and a mask.
    fn filter_bits(self) -> impl Iterator<Item = (usize, u8)> {
        (0..BITS_PER_BRANCH).map(move |round| {
            let bit = Self::of(u64::from(self.0) << 8 | u64::from(round), &[]).0 as usize % FILTER_BITS;
            (bit / 8, 1 << (bit % 8))
        })
    }
}

#[derive(Clone, Copy)]
struct Use {
    branch: Fingerprint,
    transaction: Fingerprint,
}

#[derive(Clone)]
pub(super) struct Branches {
    latest: ArrayVec<Use, { limits::DIALOG_BRANCHES }>,
    older: [u8; FILTER_BITS / 8],
}

impl Branches {
    pub const EMPTY: Self = Self { latest: ArrayVec::new_const(), older: [0; FILTER_BITS / 8] };

    pub fn record(&mut self, branch: Fingerprint, transaction: Fingerprint) {
        if self.latest.iter().any(|known| known.branch == branch) {
            return;
        }
        if self.latest.is_full() {
            let oldest = self.latest.remove(0);
            oldest.branch.filter_bits().for_each(|(byte, mask)| self.older[byte] |= mask);
        }
        self.latest.push(Use { branch, transaction });
    }

    /// Whether any transaction has used the branch, or may have.
    pub fn may_know(&self, branch: Fingerprint) -> bool {
        self.latest.iter().any(|known| known.branch == branch) || self.may_be_older(branch)
    }

    fn may_be_older(&self, branch: Fingerprint) -> bool {
        self.latest.is_full() && branch.filter_bits().all(|(byte, mask)| self.older[byte] & mask != 0)
    }

    /// Whether another transaction has used the branch. It is `None` if the branch may be among the older ones.
    pub fn is_used_by_another(&self, branch: Fingerprint, transaction: Fingerprint) -> Option<bool> {
        match self.latest.iter().find(|known| known.branch == branch) {
            Some(known) => Some(known.transaction != transaction),
            None if self.may_be_older(branch) => None,
            None => Some(false),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_call_forgets_no_branch_and_still_proves_new_ones() {
        let branch = |number: u64| Fingerprint::of(number, &[b"z9hG4bK"]);
        let transaction = |number| Fingerprint::of(number, &[b"INFO"]);
        let mut branches = Branches::EMPTY;
        (0..500).for_each(|number| branches.record(branch(number), transaction(number)));
        for number in 0..500 {
            let is_latest = number >= 500 - limits::DIALOG_BRANCHES as u64;
            assert_eq!(branches.is_used_by_another(branch(number), transaction(9999)), is_latest.then_some(true));
            assert_eq!(branches.is_used_by_another(branch(number), transaction(number)), is_latest.then_some(false));
        }
        assert!(
            (500..4000).all(|number| branches.is_used_by_another(branch(number), transaction(number)) == Some(false))
        );
    }
}
