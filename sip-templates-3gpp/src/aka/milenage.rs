//! The Milenage functions of TS 35.206, and the steps of AKA that are made of them.

use core::fmt;

use aes::Aes128Enc;
use aes::cipher::{BlockCipherEncrypt, KeyInit};

use super::tokens::{join, piece};
use super::{AkaError, AkaErrorKind, Auts, Challenge, Sqn};

type Block = [u8; 16];

/// An AUTS has no AMF, so its MAC covers this one.
const RESYNC_AMF: [u8; 2] = [0, 0];

/// A subscriber's K and OPc, which the USIM and the network both hold. `Debug` shows neither.
#[derive(Clone)]
pub struct Milenage {
    cipher: Aes128Enc,
    opc: Block,
}

/// What a challenge yields: the answer, and the keys for ciphering and integrity. `Debug` shows none of them.
#[derive(Clone)]
pub struct Keys {
    res: [u8; 8],
    ck: Block,
    ik: Block,
}

impl Keys {
    /// RES, which is the password of the digest.
    pub const fn res(&self) -> &[u8; 8] {
        &self.res
    }

    /// CK, the key for ciphering.
    pub const fn ck(&self) -> &[u8; 16] {
        &self.ck
    }

    /// IK, the key for integrity.
    pub const fn ik(&self) -> &[u8; 16] {
        &self.ik
    }
}

impl Milenage {
    /// The subscriber with this K and OPc.
    pub fn new(k: &[u8; 16], opc: &[u8; 16]) -> Self {
        Self { cipher: Aes128Enc::new(k.into()), opc: *opc }
    }

    /// The subscriber with this K, of the operator with this OP.
    pub fn from_op(k: &[u8; 16], op: &[u8; 16]) -> Self {
        let milenage = Self::new(k, op);
        Self { opc: xor(milenage.encrypt(*op), *op), ..milenage }
    }

    /// OPc, as the input `aka_opc` takes it.
    pub const fn opc(&self) -> &[u8; 16] {
        &self.opc
    }

    /// Makes the network's challenge. `rand` must be new each time, and `sqn` higher than the last.
    pub fn challenge(&self, rand: [u8; 16], sqn: Sqn, amf: [u8; 2]) -> Challenge {
        Challenge {
            rand,
            concealed_sqn: xor(sqn.to_bytes(), self.ak(&rand)),
            amf,
            mac: piece(&self.out1(&rand, sqn, amf), 0),
        }
    }

    /// The sequence number of a challenge that was made with these keys.
    ///
    /// # Errors
    /// If the MAC in AUTN is wrong.
    pub fn verify(&self, challenge: &Challenge) -> Result<Sqn, AkaError> {
        let sqn = Sqn::from_bytes(xor(challenge.concealed_sqn, self.ak(&challenge.rand)));
        let is_ours = self.challenge(challenge.rand, sqn, challenge.amf) == *challenge;
        is_ours.then_some(sqn).ok_or(AkaErrorKind::WrongMac.because("the MAC in AUTN was not made with this K and OPc"))
    }

    /// Does what a USIM does with a challenge, given the highest sequence number that it has accepted.
    ///
    /// # Errors
    /// If the MAC in AUTN is wrong, or the challenge's sequence number is not above `highest`.
    pub fn authenticate(&self, challenge: &Challenge, highest: Sqn) -> Result<Keys, AkaError> {
        if self.verify(challenge)? <= highest {
            return Err(AkaErrorKind::StaleSqn.because("the SQN in AUTN is not above the highest that was accepted"));
        }
        Ok(self.keys(&challenge.rand))
    }

    /// RES, CK and IK for this RAND: the functions f2, f3 and f4.
    pub fn keys(&self, rand: &[u8; 16]) -> Keys {
        Keys { res: piece(&self.out(rand, 0, 1), 8), ck: self.out(rand, 32, 2), ik: self.out(rand, 64, 4) }
    }

    /// Makes the UE's answer to a challenge whose sequence number is stale. `highest` is the UE's own.
    pub fn auts(&self, rand: &[u8; 16], highest: Sqn) -> Auts {
        Auts {
            concealed_sqn: xor(highest.to_bytes(), self.resync_ak(rand)),
            mac: self.mac_s(rand, highest, RESYNC_AMF),
        }
    }

    /// The UE's sequence number, from its answer to the challenge with this RAND.
    ///
    /// # Errors
    /// If the MAC in AUTS is wrong.
    pub fn verify_auts(&self, rand: &[u8; 16], auts: &Auts) -> Result<Sqn, AkaError> {
        let sqn = Sqn::from_bytes(xor(auts.concealed_sqn, self.resync_ak(rand)));
        let is_ours = self.auts(rand, sqn) == *auts;
        is_ours
            .then_some(sqn)
            .ok_or(AkaErrorKind::WrongMac.because("the MAC in AUTS was not made with this K, OPc and RAND"))
    }

    /// MAC-S: the function f1*.
    pub fn mac_s(&self, rand: &[u8; 16], sqn: Sqn, amf: [u8; 2]) -> [u8; 8] {
        piece(&self.out1(rand, sqn, amf), 8)
    }

    /// The function f5.
    fn ak(&self, rand: &Block) -> [u8; 6] {
        piece(&self.out(rand, 0, 1), 0)
    }

    /// The function f5*.
    fn resync_ak(&self, rand: &Block) -> [u8; 6] {
        piece(&self.out(rand, 96, 8), 0)
    }

    /// OUT1, whose halves are MAC-A and MAC-S.
    fn out1(&self, rand: &Block, sqn: Sqn, amf: [u8; 2]) -> Block {
        let in1 = join(&[&sqn.to_bytes(), &amf, &sqn.to_bytes(), &amf]);
        xor(self.encrypt(xor(self.temp(rand), self.mix(in1, 64, 0))), self.opc)
    }

    /// OUT2 to OUT5, which differ in their rotation and their constant.
    fn out(&self, rand: &Block, rotation: u32, constant: u128) -> Block {
        xor(self.encrypt(self.mix(self.temp(rand), rotation, constant)), self.opc)
    }

    fn temp(&self, rand: &Block) -> Block {
        self.encrypt(xor(*rand, self.opc))
    }

    fn mix(&self, block: Block, rotation: u32, constant: u128) -> Block {
        (u128::from_be_bytes(xor(block, self.opc)).rotate_left(rotation) ^ constant).to_be_bytes()
    }

    fn encrypt(&self, block: Block) -> Block {
        let mut block = block.into();
        self.cipher.encrypt_block(&mut block);
        block.into()
    }
}

fn xor<const N: usize>(a: [u8; N], b: [u8; N]) -> [u8; N] {
    core::array::from_fn(|at| a[at] ^ b[at])
}

impl fmt::Debug for Milenage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Milenage").finish_non_exhaustive()
    }
}

impl fmt::Debug for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keys").finish_non_exhaustive()
    }
}
