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
    /// Sixteen hex digits, from the lowest byte up.
    #[inline]
    pub fn hex(self, slot: u16) -> u128 {
        let bits = mix(self.0.wrapping_add(STEP.wrapping_mul(slot.into())));
        let digits = |nibbles: u64| {
            const ONES: u64 = 0x0101_0101_0101_0101;
            let nibbles = nibbles & (ONES * 0x0F);
            let letters = (nibbles + ONES * 6) >> 4 & ONES;
            u128::from(nibbles + ONES * u64::from(b'0') + letters * u64::from(b'a' - b'0' - 10))
        };
        digits(bits) << 64 | digits(bits >> 4)
    }
}

/// SplitMix64's finaliser, which maps no two numbers to one.
#[inline]
const fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
