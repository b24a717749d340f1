//! Byte-order marks and UTF-16.

use super::{Cause, LoadError, Mend, Output};

/// The text as UTF-8 without a mark. UTF-16 is decoded into the front of the buffer.
pub(super) fn decode<'a, 'b: 'a>(saved: &'a [u8], output: &mut Output<'b>) -> Result<&'a [u8], LoadError> {
    // Without a mark, UTF-16 shows in the zero bytes of the ASCII that every message starts with.
    let text = match saved {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(Cause::Utf32.into()),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => from_utf16(saved, u16::from_le_bytes, output)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => from_utf16(saved, u16::from_be_bytes, output)?,
        _ => saved,
    };
    let unmarked = text.strip_prefix("\u{FEFF}".as_bytes());
    Ok(unmarked.inspect(|_| output.mends.insert(Mend::ByteOrderMark)).unwrap_or(text))
}

fn from_utf16<'b>(saved: &[u8], unit: fn([u8; 2]) -> u16, output: &mut Output<'b>) -> Result<&'b [u8], LoadError> {
    let (pairs, odd) = saved.as_chunks();
    let mut line = 1;
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let character = character.map_err(|_| Cause::InvalidUtf16.on(line))?;
        line += usize::from(character == '\n');
        output.put(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    if !odd.is_empty() {
        return Err(Cause::InvalidUtf16.on(line));
    }
    output.mends.insert(Mend::Utf16);
    output.take()
}
