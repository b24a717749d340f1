//! The optional block at the end of an MSD.

use core::fmt;

use super::MsdError;
use super::per::Reader;

/// The room that is left of 140 bytes after the smallest MSD, which is of version 2 and has nothing optional.
const CAPACITY: usize = 105;
const OID: &str = "additional data OID";
const DATA: &str = "additional data";

/// Bytes in a format that a relative object identifier (OID) names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AdditionalData {
    /// The encoded OID, the data, then zeros, so that the derived comparison holds.
    bytes: [u8; CAPACITY],
    oid_len: u8,
    len: u8,
}

impl AdditionalData {
    /// Makes the block from the OID's arcs, such as `&[8, 1]`, and the data.
    ///
    /// Refuses an empty OID, and over 105 bytes of OID and data, which no MSD has room for. Most have less:
    /// [`Msd::encode`](super::Msd::encode) checks the whole.
    pub fn new(oid: &[u64], data: &[u8]) -> Result<Self, MsdError> {
        let oid_bytes = || oid.iter().copied().flat_map(arc_bytes);
        let mut new = Self::zeroed(oid_bytes().count(), data.len())?;
        for (slot, byte) in new.bytes.iter_mut().zip(oid_bytes().chain(data.iter().copied())) {
            *slot = byte;
        }
        Ok(new)
    }

    /// The arcs of the OID.
    pub fn oid(&self) -> impl Iterator<Item = u64> {
        arcs(self.oid_bytes()).map(|arc| arc.iter().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7F)))
    }

    /// The data.
    pub fn data(&self) -> &[u8] {
        &self.bytes[self.oid_len.into()..self.len.into()]
    }

    pub(super) fn oid_bytes(&self) -> &[u8] {
        &self.bytes[..self.oid_len.into()]
    }

    fn zeroed(oid_len: usize, data_len: usize) -> Result<Self, MsdError> {
        if oid_len == 0 {
            return Err(MsdError::Malformed { field: OID, reason: "is empty" });
        }
        Ok(Self { bytes: [0; CAPACITY], len: fit(oid_len.saturating_add(data_len))?, oid_len: oid_len as u8 })
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self, MsdError> {
        let oid_len = reader.length(OID)?;
        let mut new = Self::zeroed(oid_len, 0)?;
        reader.fill(&mut new.bytes[..oid_len], OID)?;
        for arc in arcs(new.oid_bytes()) {
            let reason = match arc {
                [.., 0x80..=0xFF] => "ends inside an arc",
                [0x80, ..] => "has an arc with a leading zero",
                _ if arc.len() > 10 || (arc.len() == 10 && arc[0] > 0x81) => "has an arc of over 64 bits",
                _ => continue,
            };
            return Err(MsdError::Malformed { field: OID, reason });
        }
        new.len = fit(oid_len + reader.length(DATA)?)?;
        reader.fill(&mut new.bytes[oid_len..new.len.into()], DATA)?;
        Ok(new)
    }
}

fn fit(len: usize) -> Result<u8, MsdError> {
    if len > CAPACITY {
        let allowed = "at most 105 bytes, OID included";
        return Err(MsdError::OutOfRange { field: "additional data length", value: len as i64, allowed });
    }
    Ok(len as u8)
}

/// An arc is sent seven bits to the byte, with the top bit set in all but its last byte.
fn arc_bytes(arc: u64) -> impl Iterator<Item = u8> {
    (0..=(arc | 1).ilog2() / 7).rev().map(move |group| (arc >> (7 * group)) as u8 & 0x7F | u8::from(group > 0) << 7)
}

fn arcs(oid: &[u8]) -> impl Iterator<Item = &[u8]> {
    oid.split_inclusive(|&byte| byte < 0x80)
}

/// The dotted OID and the data in hexadecimal, such as `8.1=CAFE`.
impl fmt::Display for AdditionalData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, arc) in self.oid().enumerate() {
            write!(f, "{}{arc}", if at == 0 { "" } else { "." })?;
        }
        f.write_str("=")?;
        self.data().iter().try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}

impl fmt::Debug for AdditionalData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AdditionalData({self})")
    }
}
