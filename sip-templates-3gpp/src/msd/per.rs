//! The parts of unaligned PER (X.691) that an MSD uses.

use super::MsdError;

/// The most bits that one read or write may move: a 64-bit window less the byte that it starts in.
const WINDOW: u32 = 56;
const OVERLONG: &str = "is not encoded in its shortest form";

/// Reads bits, most significant first. Each method takes the name of the field for its errors.
pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    /// The last eight bytes, which stand in for a window that would reach past the end.
    tail: u64,
    bit: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let tail = match bytes.last_chunk() {
            Some(last) => u64::from_be_bytes(*last),
            None => bytes.iter().fold(0, |tail, &byte| tail << 8 | u64::from(byte)),
        };
        Self { bytes, tail, bit: 0 }
    }

    /// The bytes that have been read, in whole or in part.
    pub fn used(&self) -> usize {
        self.bit.div_ceil(8)
    }

    /// Whether the unread bits of the current byte are zero.
    pub fn is_padded(&self) -> bool {
        self.bit.is_multiple_of(8) || self.bytes.get(self.bit / 8).is_some_and(|byte| byte << (self.bit % 8) == 0)
    }

    fn skip(&mut self, bits: usize, field: &'static str) -> Result<(), MsdError> {
        if self.bit + bits > self.bytes.len() * 8 {
            return Err(MsdError::Incomplete { field });
        }
        self.bit += bits;
        Ok(())
    }

    pub fn bits(&mut self, width: u32, field: &'static str) -> Result<u64, MsdError> {
        debug_assert!((1..=WINDOW).contains(&width));
        let (byte, offset) = (self.bit / 8, self.bit % 8);
        self.skip(width as usize, field)?;
        let window = match self.bytes.get(byte..).and_then(<[u8]>::first_chunk) {
            Some(chunk) => u64::from_be_bytes(*chunk),
            None => self.tail << ((byte + 8 - self.bytes.len()) * 8),
        };
        Ok(window << offset >> (64 - width))
    }

    pub fn flag(&mut self, field: &'static str) -> Result<bool, MsdError> {
        Ok(self.bits(1, field)? == 1)
    }

    pub fn byte(&mut self, field: &'static str) -> Result<u8, MsdError> {
        Ok(self.bits(8, field)? as u8)
    }

    pub fn fill(&mut self, out: &mut [u8], field: &'static str) -> Result<(), MsdError> {
        let (chunks, rest) = out.as_chunks_mut::<7>();
        for chunk in chunks {
            chunk.copy_from_slice(&self.bits(WINDOW, field)?.to_be_bytes()[1..]);
        }
        for byte in rest {
            *byte = self.byte(field)?;
        }
        Ok(())
    }

    /// Reads a length determinant.
    pub fn length(&mut self, field: &'static str) -> Result<usize, MsdError> {
        match usize::from(self.byte(field)?) {
            short @ ..0x80 => Ok(short),
            high @ ..0xC0 => match (high & 0x3F) << 8 | usize::from(self.byte(field)?) {
                ..0x80 => Err(MsdError::Malformed { field, reason: OVERLONG }),
                long => Ok(long),
            },
            _ => Err(MsdError::Malformed { field, reason: "announces fragments of 16384 bytes or more" }),
        }
    }

    /// Reads a normally small number, which is how an enumeration names a value added to it.
    pub fn small_number(&mut self, field: &'static str) -> Result<u32, MsdError> {
        if !self.flag(field)? {
            return Ok(self.bits(6, field)? as u32);
        }
        let len @ 1..=4 = self.length(field)? else {
            return Err(MsdError::Malformed { field, reason: "is not a number of 1 to 4 bytes" });
        };
        let number = self.bits(len as u32 * 8, field)? as u32;
        if number < 64 || len != byte_len(number) {
            return Err(MsdError::Malformed { field, reason: OVERLONG });
        }
        Ok(number)
    }

    /// Skips a sequence's extension additions: a count, a presence bit for each, then each with its length.
    pub fn skip_additions(&mut self, field: &'static str) -> Result<(), MsdError> {
        let count = if self.flag(field)? {
            match self.length(field)? {
                ..=64 => return Err(MsdError::Malformed { field, reason: OVERLONG }),
                count => count,
            }
        } else {
            self.bits(6, field)? as usize + 1
        };
        let mut present = 0;
        for start in (0..count).step_by(WINDOW as usize) {
            present += self.bits(WINDOW.min((count - start) as u32), field)?.count_ones();
        }
        if present == 0 {
            return Err(MsdError::Malformed { field, reason: "is announced and has no addition" });
        }
        for _ in 0..present {
            match self.length(field)? {
                // Even a value of no bits is sent as one zero byte.
                0 => return Err(MsdError::Malformed { field, reason: "has an addition of no bytes" }),
                len => self.skip(len * 8, field)?,
            }
        }
        Ok(())
    }
}

/// Writes bits, most significant first. Past the end of its buffer it only counts them.
pub(super) struct Writer<'a> {
    bytes: &'a mut [u8],
    /// The low end holds the bits that were written last.
    window: u64,
    bit: usize,
}

impl<'a> Writer<'a> {
    /// Every write stores a whole window, so the buffer needs this many bytes beyond the last one used.
    pub const SLACK: usize = 7;

    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, window: 0, bit: 0 }
    }

    /// The bytes that have been written, in whole or in part.
    pub fn used(&self) -> usize {
        self.bit.div_ceil(8)
    }

    pub fn bits(&mut self, width: u32, value: u64) {
        debug_assert!((1..=WINDOW).contains(&width) && value >> width == 0);
        self.window = self.window << width | value;
        if let Some(chunk) = self.bytes.get_mut(self.bit / 8..).and_then(<[u8]>::first_chunk_mut) {
            *chunk = (self.window << (64 - width - (self.bit % 8) as u32)).to_be_bytes();
        }
        self.bit += width as usize;
    }

    pub fn flags<const N: usize>(&mut self, flags: [bool; N]) {
        self.bits(N as u32, flags.iter().fold(0, |bits, &flag| bits << 1 | u64::from(flag)));
    }

    /// Writes fewer than 128 bytes, after their length.
    pub fn short_bytes(&mut self, bytes: &[u8]) {
        self.bits(8, bytes.len() as u64);
        let (chunks, rest) = bytes.as_chunks();
        for &[a, b, c, d, e, f, g] in chunks {
            self.bits(WINDOW, u64::from_be_bytes([0, a, b, c, d, e, f, g]));
        }
        for &byte in rest {
            self.bits(8, byte.into());
        }
    }

    pub fn small_number(&mut self, number: u32) {
        if number < 64 {
            self.bits(7, number.into());
        } else {
            let len = byte_len(number);
            self.flags([true]);
            self.bits(8, len as u64);
            self.bits(len as u32 * 8, number.into());
        }
    }
}

fn byte_len(number: u32) -> usize {
    4 - number.leading_zeros() as usize / 8
}
