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
    /// FNV-1a of the number and the tokens, folded to 32 bits.
    pub fn of(number: u64, tokens: &[&[u8]]) -> Self {
        let tokens = tokens.iter().flat_map(|token| token.iter().map(u8::to_ascii_lowercase).chain([0]));
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let hash = number.to_le_bytes().into_iter().chain(tokens).fold(0xcbf2_9ce4_8422_2325, step);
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
        branch.filter_bits().all(|(byte, mask)| self.older[byte] & mask != 0)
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
