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
    #[inline]
    pub fn hex(self, slot: u16) -> [u8; 16] {
        let bits = mix(self.0.wrapping_add(STEP.wrapping_mul(slot.into())));
        (u128::from(hex_digits(bits)) << 64 | u128::from(hex_digits(bits >> 4))).to_le_bytes()
    }
}

/// The low half of each byte as a hex digit. Eight at a time saves an eighth of a build, against digit by digit.
#[inline]
const fn hex_digits(bytes: u64) -> u64 {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let halves = bytes & (15 * EACH);
    let is_letter = (halves + 6 * EACH) >> 4 & EACH;
    halves + b'0' as u64 * EACH + is_letter * (b'a' - b'0' - 10) as u64
}

/// SplitMix64's finaliser, which maps no two numbers to one.
#[inline]
const fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
