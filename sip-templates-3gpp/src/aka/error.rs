//! Why an AKA challenge, its answer or its security associations are of no use.

use core::fmt;

/// A step of AKA that cannot be taken. It never shows a key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct AkaError {
    kind: AkaErrorKind,
    why: &'static str,
}

/// The kind of an [`AkaError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AkaErrorKind {
    /// A nonce or an `auts` is no base64 of the right length, or a port or an SPI is no number in its range.
    Malformed,
    /// The MAC was not made with this K and OPc.
    WrongMac,
    /// The challenge's sequence number is not above the highest one so far, so the UE answers with [`Auts`](super::Auts).
    StaleSqn,
    /// The registration has no AKA challenge, or no `ipsec-3gpp` mechanism that both sides offer.
    NotSettled,
}

impl AkaErrorKind {
    pub(super) const fn because(self, why: &'static str) -> AkaError {
        AkaError { kind: self, why }
    }
}

impl AkaError {
    /// What went wrong, for a program to match.
    pub fn kind(&self) -> AkaErrorKind {
        self.kind
    }
}

impl fmt::Display for AkaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.why)
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for AkaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.why)
    }
}

impl core::error::Error for AkaError {}
