//! Telling the format by the first bytes, and undoing gzip and UTF-16.

use std::boxed::Box;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::string::String;
use std::vec::Vec;

use flate2::read::MultiGzDecoder;

use super::{TraceError, TraceErrorKind};

/// The format of a [`Trace`](super::Trace), whether or not it was gzipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A capture in the format of libpcap.
    Pcap,
    /// A capture in pcapng.
    PcapNg,
    /// Text: a log, or saved messages.
    Log,
}

pub(super) type Input<'r> = BufReader<Box<dyn Read + 'r>>;

const UNSUPPORTED: [(&[u8], &str); 10] = [
    (b"\x28\xB5\x2F\xFD", "the file is compressed with zstd; unpack it first"),
    (b"\xFD7zXZ", "the file is compressed with xz; unpack it first"),
    (b"\x04\x22\x4D\x18", "the file is compressed with LZ4; unpack it first"),
    (b"BZh9", "the file is compressed with bzip2; unpack it first"),
    (b"PK\x03\x04", "the file is a ZIP archive; unpack it first"),
    (b"\x1F\x8B", "the file is gzipped twice; unpack it first"),
    (b"GMBU", "the file is a Network Monitor capture; convert it with editcap"),
    (b"snoop\0", "the file is a snoop capture; convert it with editcap"),
    (b"\xFF\xFE\0\0", "the text is in UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "the text is in UTF-32; save it as UTF-8"),
];

pub(super) fn open<'r>(reader: Box<dyn Read + 'r>) -> Result<(Format, Input<'r>), TraceError> {
    let (mut magic, mut reader) = peek(reader)?;
    if magic.starts_with(b"\x1F\x8B") {
        (magic, reader) = peek(Box::new(MultiGzDecoder::new(reader)))?;
    }
    if let Some((_, words)) = UNSUPPORTED.iter().find(|(start, _)| magic.starts_with(start)) {
        return Err(TraceError::new(TraceErrorKind::UnknownFormat, *words));
    }
    let (format, reader): (_, Box<dyn Read>) = match magic[..] {
        [0xA1, 0xB2, 0xC3, 0xD4, ..] | [0xA1, 0xB2, 0x3C, 0x4D, ..] => (Format::Pcap, reader),
        [0xD4, 0xC3, 0xB2, 0xA1, ..] | [0x4D, 0x3C, 0xB2, 0xA1, ..] => (Format::Pcap, reader),
        // The block's type is made of line ends, so only the byte-order magic tells it from text.
        [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x1A, 0x2B, ..] => (Format::PcapNg, reader),
        [0x0A, 0x0D, 0x0D, 0x0A, _, _, _, _, 0x4D, 0x3C, ..] => (Format::PcapNg, reader),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => (Format::Log, Utf16::boxed(reader, u16::from_le_bytes)),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => (Format::Log, Utf16::boxed(reader, u16::from_be_bytes)),
        _ => (Format::Log, reader),
    };
    Ok((format, BufReader::with_capacity(64 << 10, reader)))
}

/// The first bytes, and a reader that still starts with them.
fn peek<'r>(mut reader: Box<dyn Read + 'r>) -> io::Result<(Vec<u8>, Box<dyn Read + 'r>)> {
    let mut magic = Vec::new();
    reader.by_ref().take(12).read_to_end(&mut magic)?;
    Ok((magic.clone(), Box::new(Cursor::new(magic).chain(reader))))
}

/// UTF-16 read as UTF-8. Half a character becomes U+FFFD, which the log reader takes as a sign of damage.
struct Utf16<'r> {
    reader: BufReader<Box<dyn Read + 'r>>,
    unit: fn([u8; 2]) -> u16,
    undecoded: Vec<u8>,
    decoded: Cursor<String>,
}

impl<'r> Utf16<'r> {
    fn boxed(reader: Box<dyn Read + 'r>, unit: fn([u8; 2]) -> u16) -> Box<dyn Read + 'r> {
        Box::new(Self { reader: BufReader::new(reader), unit, undecoded: Vec::new(), decoded: Cursor::default() })
    }
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            let more = self.reader.fill_buf()?;
            let count = more.len();
            if count == 0 && self.undecoded.is_empty() {
                break;
            } else if count == 0 {
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it ends with half a UTF-16 character"));
            }
            self.undecoded.extend_from_slice(more);
            self.reader.consume(count);
            let mut units: Vec<u16> = self.undecoded.as_chunks().0.iter().copied().map(self.unit).collect();
            // A high surrogate waits for its partner.
            units.pop_if(|unit| (0xD800..0xDC00).contains(unit));
            self.undecoded.drain(..units.len() * 2);
            self.decoded = Cursor::new(String::from_utf16_lossy(&units));
        }
        self.decoded.read(buffer)
    }
}
