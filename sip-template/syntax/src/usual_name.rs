//! A short cut from the start of a line to its header, for a known name that is spelled as its RFC spells it.

use crate::chars::same;
use crate::header::Header;

const SLOTS: usize = 256;

/// The first 16 bytes of a line, cleared after the first colon, and whether there was one.
#[inline(always)]
const fn key(start: [u8; 16]) -> (u128, bool) {
    const ONES: u128 = u128::MAX / 255;
    let bytes = u128::from_le_bytes(start);
    let zero_at_colons = bytes ^ (ONES * b':' as u128);
    let colons = zero_at_colons.wrapping_sub(ONES) & !zero_at_colons & (ONES * 0x80);
    (bytes & (colons ^ colons.wrapping_sub(1)), colons != 0)
}

#[inline(always)]
const fn slot(key: u128) -> usize {
    ((key as u64 ^ (key >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize
}

static KEYS: [u128; Header::KNOWN.len()] = {
    let mut keys = [0; Header::KNOWN.len()];
    let mut index = 0;
    while index < keys.len() {
        let (name, mut start, mut at) = (Header::KNOWN[index].name().as_bytes(), [b':'; 16], 0);
        while at < name.len() && at < start.len() {
            start[at] = name[at];
            at += 1;
        }
        keys[index] = key(start).0;
        index += 1;
    }
    keys
};

/// An open-addressed hash table of positions in `KEYS`. One past its end is a free slot.
static BY_KEY: [u8; SLOTS] = {
    let mut table = [KEYS.len() as u8; SLOTS];
    let mut index = 0;
    while index < KEYS.len() {
        let mut at = slot(KEYS[index]);
        while table[at] as usize != KEYS.len() {
            at = (at + 1) % SLOTS;
        }
        table[at] = index as u8;
        index += 1;
    }
    table
};

/// The header, its name and what follows the colon. `None` decides nothing.
#[inline(always)]
pub fn take(line: &[u8]) -> Option<(Header, &[u8], &[u8])> {
    let (key, is_whole) = key(*line.first_chunk()?);
    let mut at = slot(key);
    while *KEYS.get(usize::from(BY_KEY[at]))? != key {
        at = (at + 1) % SLOTS;
    }
    let header = Header::KNOWN[usize::from(BY_KEY[at])];
    let (name, [b':', rest @ ..]) = line.split_at_checked(header.name().len())? else { return None };
    (is_whole || same(name, header.name().as_bytes())).then_some((header, name, rest))
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;

    #[test]
    fn each_known_name_is_taken_and_none_with_one_byte_changed() {
        for &header in Header::KNOWN {
            let line = std::format!("{}: a long enough value", header.name()).into_bytes();
            assert_eq!(take(&line), Some((header, header.name().as_bytes(), &b" a long enough value"[..])));
            for at in 0..=header.name().len() {
                let mut changed = line.clone();
                changed[at] = b'_';
                assert_eq!(take(&changed), None, "{}", changed.escape_ascii());
            }
        }
    }
}
