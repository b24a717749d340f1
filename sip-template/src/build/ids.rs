//! Branches, tags, Call-IDs, Content-IDs and boundaries.

/// The source of the identifiers in built messages. Each message draws from it once.
///
/// The two parties of a call need different seeds, or they would choose the same identifiers.
#[derive(Clone, Debug)]
pub struct Ids(u64);

const STEP: u64 = 0x9E37_79B9_7F4A_7C15;

impl Ids {
    /// The same seed gives the same messages.
    pub const fn seeded(seed: u64) -> Self {
        Self(mix(seed))
    }

    /// Seeded by the operating system. The identifiers are unique, not secret.
    #[cfg(feature = "std")]
    pub fn random() -> Self {
        use std::hash::{BuildHasher, RandomState};
        Self(RandomState::new().hash_one(0))
    }

    #[inline]
    pub(crate) fn draw(&mut self) -> MessageIds {
        self.0 = self.0.wrapping_add(STEP);
        MessageIds(mix(self.0))
    }
}

/// The identifiers of one message. A slot gives the same one each time, since a body is written more than once.
#[derive(Clone, Copy)]
pub(crate) struct MessageIds(u64);

impl MessageIds {
    /// Other identifiers, for one repeat of an XML element.
    pub fn for_item(self, position: usize) -> Self {
        Self(mix(self.0 ^ mix(position as u64 + 1)))
    }

    /// Sixteen hex digits: the high half of each of eight random bytes, then the low half of each.
    pub fn hex(self, slot: u16) -> [u8; 16] {
        const DIGITS: &[u8; 16] = b"0123456789abcdef";
        let bytes = mix(self.0.wrapping_add(STEP.wrapping_mul(slot.into()))).to_le_bytes();
        core::array::from_fn(|at| DIGITS[usize::from(if at < 8 { bytes[at] >> 4 } else { bytes[at - 8] & 15 })])
    }
}

/// SplitMix64's finaliser, which maps no two numbers to one.
#[inline]
const fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
