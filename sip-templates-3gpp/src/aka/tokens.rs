//! What AKA sends within SIP, as bytes and as base64 (RFC 3310 3.2, 3.4).

use core::fmt;
use core::str::FromStr;

use base64ct::{Base64, Encoding};
use sip_template::{Registration, Sink};

use super::{AkaError, AkaErrorKind};

/// A sequence number, which has 48 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sqn([u8; 6]);

impl Sqn {
    /// The number with these bytes, the most significant first.
    pub const fn from_bytes(bytes: [u8; 6]) -> Self {
        Self(bytes)
    }

    /// The bytes, as the input `aka_sqn` takes them.
    pub const fn to_bytes(self) -> [u8; 6] {
        self.0
    }

    /// The number for the next challenge, unless the numbers are used up. It is 32 higher, since a USIM may read the
    /// last five bits as an index.
    pub fn next(self) -> Option<Self> {
        let [0, 0, bytes @ ..] = (u64::from(self) + 32).to_be_bytes() else { return None };
        Some(Self(bytes))
    }
}

impl From<u32> for Sqn {
    fn from(number: u32) -> Self {
        let [_, _, bytes @ ..] = u64::from(number).to_be_bytes();
        Self(bytes)
    }
}

impl From<Sqn> for u64 {
    fn from(sqn: Sqn) -> Self {
        sqn.0.into_iter().fold(0, |number, byte| number << 8 | Self::from(byte))
    }
}

/// RAND and AUTN. It displays as the nonce of a 401, and parses from one; data of the server's after AUTN is passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Challenge {
    pub(super) rand: [u8; 16],
    /// SQN xor AK.
    pub(super) concealed_sqn: [u8; 6],
    pub(super) amf: [u8; 2],
    pub(super) mac: [u8; 8],
}

impl Challenge {
    /// The latest challenge of a registration.
    ///
    /// # Errors
    /// If it has none with `algorithm=AKAv1-MD5`, or that one's nonce is malformed.
    pub fn of(registration: &Registration) -> Result<Self, AkaError> {
        let challenge = registration
            .digest_challenge()
            .filter(|it| it.param("algorithm").is_some_and(|name| name.eq_ignore_case(ALGORITHM)));
        let nonce = challenge.and_then(|challenge| challenge.param("nonce"));
        Self::from_base64(
            nonce.ok_or(AkaErrorKind::NotSettled.because("the registration has no AKAv1-MD5 challenge"))?.bytes(),
        )
    }

    /// RAND.
    pub const fn rand(&self) -> [u8; 16] {
        self.rand
    }

    /// AUTN: SQN xor AK, AMF and MAC.
    pub fn autn(&self) -> [u8; 16] {
        join(&[&self.concealed_sqn, &self.amf, &self.mac])
    }

    pub(super) fn from_base64(text: impl Iterator<Item = u8>) -> Result<Self, AkaError> {
        let mut decoder = Decoder::new();
        text.for_each(|byte| decoder.put(&[byte]));
        decoder.challenge()
    }
}

pub(super) const ALGORITHM: &str = "AKAv1-MD5";

impl FromStr for Challenge {
    type Err = AkaError;

    fn from_str(nonce: &str) -> Result<Self, AkaError> {
        Self::from_base64(nonce.bytes())
    }
}

impl fmt::Display for Challenge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_base64(&join::<32>(&[&self.rand, &self.autn()]), f)
    }
}

/// The token with which a UE tells its own sequence number. It displays as the `auts` parameter, and parses from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Auts {
    /// SQN xor AK*.
    pub(super) concealed_sqn: [u8; 6],
    pub(super) mac: [u8; 8],
}

impl Auts {
    /// AUTS: SQN xor AK*, and MAC-S.
    pub fn to_bytes(&self) -> [u8; 14] {
        join(&[&self.concealed_sqn, &self.mac])
    }

    pub(super) fn from_base64(text: impl Iterator<Item = u8>) -> Result<Self, AkaError> {
        let mut decoder = Decoder::new();
        text.for_each(|byte| decoder.put(&[byte]));
        if decoder.length() != Some(14) {
            return Err(AkaErrorKind::Malformed.because("an auts is base64 of 14 bytes"));
        }
        Ok(Self { concealed_sqn: piece(&decoder.start, 0), mac: piece(&decoder.start, 6) })
    }
}

impl FromStr for Auts {
    type Err = AkaError;

    fn from_str(auts: &str) -> Result<Self, AkaError> {
        Self::from_base64(auts.bytes())
    }
}

impl fmt::Display for Auts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_base64(&self.to_bytes(), f)
    }
}

/// Reads base64 of any length, and keeps as many bytes as RAND and AUTN have.
pub(super) struct Decoder {
    start: [u8; 32],
    length: usize,
    /// The characters of the group of four that is being read.
    group: [u8; 4],
    characters: usize,
    is_malformed: bool,
}

impl Decoder {
    pub const fn new() -> Self {
        Self { start: [0; 32], length: 0, group: [0; 4], characters: 0, is_malformed: false }
    }

    pub fn challenge(&self) -> Result<Challenge, AkaError> {
        if self.length().is_none_or(|length| length < 32) {
            return Err(AkaErrorKind::Malformed.because("an AKA nonce is base64 of RAND and AUTN, which have 32 bytes"));
        }
        let bytes = &self.start;
        Ok(Challenge {
            rand: piece(bytes, 0),
            concealed_sqn: piece(bytes, 16),
            amf: piece(bytes, 22),
            mac: piece(bytes, 24),
        })
    }

    /// How many bytes the text stands for, if it is base64.
    fn length(&self) -> Option<usize> {
        (!self.is_malformed && self.characters.is_multiple_of(4)).then_some(self.length)
    }

    fn decode_group(&mut self) {
        let (mut bytes, follows_padding) = ([0; 3], !self.length.is_multiple_of(3));
        match Base64::decode(self.group, &mut bytes) {
            Ok(bytes) if !follows_padding => {
                self.start.iter_mut().skip(self.length).zip(bytes).for_each(|(slot, byte)| *slot = *byte);
                self.length += bytes.len();
            }
            _ => self.is_malformed = true,
        }
    }
}

impl Sink for Decoder {
    fn put(&mut self, text: &[u8]) {
        for &character in text {
            self.group[self.characters % 4] = character;
            self.characters += 1;
            if self.characters.is_multiple_of(4) {
                self.decode_group();
            }
        }
    }
}

fn write_base64(bytes: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(Base64::encode(bytes, &mut [0; 44]).map_err(|_| fmt::Error)?)
}

/// The `N` bytes from `start` on.
pub(super) fn piece<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    core::array::from_fn(|at| bytes[start + at])
}

/// The pieces one after another. They have `N` bytes in all.
pub(super) fn join<const N: usize>(pieces: &[&[u8]]) -> [u8; N] {
    let mut joined = [0; N];
    joined.iter_mut().zip(pieces.iter().copied().flatten()).for_each(|(slot, byte)| *slot = *byte);
    joined
}
