//! The packets of a pcap or pcapng file.
//!
//! `pcap-parser` reads each block. Its own readers are not used, because they drop the cause of an I/O error and
//! fail on a pipe that gives the file header in pieces.

use std::io::{BufRead, Read};
use std::ops::Range;
use std::time::Duration;
use std::vec::Vec;

use pcap_parser::{Block, Linktype};

use crate::trace::input::Input;
use crate::trace::{Format, Position, TraceError, TraceErrorKind};

/// A longer block is taken for a corrupt length. Capture tools write at most 256 KiB for a packet.
const BLOCK_BYTES: usize = 8 << 20;
const INTERFACES: usize = 65_536;

pub(super) struct Packet<'a> {
    pub number: u64,
    pub time: Option<Duration>,
    pub link_type: Linktype,
    pub is_first_of_interface: bool,
    pub bytes: &'a [u8],
}

struct Interface {
    link_type: Linktype,
    ticks_per_second: u64,
    offset_seconds: i64,
    has_packets: bool,
}

impl Interface {
    fn time(&self, ticks: u64) -> Option<Duration> {
        let nanoseconds = u128::from(ticks % self.ticks_per_second) * 1_000_000_000 / u128::from(self.ticks_per_second);
        let seconds = (ticks / self.ticks_per_second).checked_add_signed(self.offset_seconds)?;
        Some(Duration::new(seconds, nanoseconds as u32))
    }
}

/// A packet within the current block.
struct Located {
    interface: usize,
    ticks: Option<u64>,
    bytes: Range<usize>,
}

pub(super) struct CaptureFile<'r> {
    input: Input<'r>,
    format: Format,
    is_big_endian: bool,
    interfaces: Vec<Interface>,
    block: Vec<u8>,
    packets: u64,
}

impl<'r> CaptureFile<'r> {
    pub fn new(format: Format, input: Input<'r>) -> Self {
        Self { input, format, is_big_endian: false, interfaces: Vec::new(), block: Vec::new(), packets: 0 }
    }

    pub fn next_packet(&mut self) -> Result<Option<Packet<'_>>, TraceError> {
        let position = Position::Packet(self.packets + 1);
        let Some(located) = self.locate_packet().map_err(|error| error.at(position))? else { return Ok(None) };
        let unknown = || corrupt("the packet names an interface that the file does not describe").at(position);
        let interface = self.interfaces.get_mut(located.interface).ok_or_else(unknown)?;
        self.packets += 1;
        Ok(Some(Packet {
            number: self.packets,
            time: located.ticks.and_then(|ticks| interface.time(ticks)),
            link_type: interface.link_type,
            is_first_of_interface: !std::mem::replace(&mut interface.has_packets, true),
            bytes: &self.block[located.bytes],
        }))
    }

    fn locate_packet(&mut self) -> Result<Option<Located>, TraceError> {
        while !self.is_at_end()? {
            self.block.clear();
            let located = match self.format {
                Format::Pcap if self.interfaces.is_empty() => self.pcap_header().map(|()| None)?,
                Format::Pcap => Some(self.pcap_record()?),
                _ => self.pcapng_block()?,
            };
            if located.is_some() {
                return Ok(located);
            }
        }
        Ok(None)
    }

    fn is_at_end(&mut self) -> std::io::Result<bool> {
        loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                result => return result.map(<[u8]>::is_empty),
            }
        }
    }

    fn pcap_header(&mut self) -> Result<(), TraceError> {
        self.fill(24)?;
        let (_, header) =
            pcap_parser::parse_pcap_header(&self.block).map_err(|_| corrupt("the file header is malformed"))?;
        self.is_big_endian = header.is_bigendian();
        self.interfaces.push(Interface {
            // The upper bits tell whether frames end in a checksum.
            link_type: Linktype(header.network.0 & 0xFFFF),
            ticks_per_second: if header.is_nanosecond_precision() { 1_000_000_000 } else { 1_000_000 },
            offset_seconds: 0,
            has_packets: false,
        });
        Ok(())
    }

    fn pcap_record(&mut self) -> Result<Located, TraceError> {
        self.fill(16)?;
        self.fill((self.word(8) as usize).saturating_add(16))?;
        let parse = if self.is_big_endian { pcap_parser::parse_pcap_frame_be } else { pcap_parser::parse_pcap_frame };
        let (_, record) = parse(&self.block).map_err(|_| corrupt("the packet's record is malformed"))?;
        let ticks = u64::from(record.ts_sec) * self.interfaces[0].ticks_per_second + u64::from(record.ts_usec);
        Ok(Located { interface: 0, ticks: Some(ticks), bytes: 16..self.block.len() })
    }

    fn pcapng_block(&mut self) -> Result<Option<Located>, TraceError> {
        self.fill(12)?;
        if self.word(0) == pcap_parser::SHB_MAGIC {
            self.is_big_endian = self.block[8] == 0x1A;
            self.interfaces.clear();
        }
        let length = self.word(4) as usize;
        if length < 12 || !length.is_multiple_of(4) {
            return Err(corrupt("a block has an impossible length"));
        }
        self.fill(length)?;
        if self.word(length - 4) as usize != length {
            return Err(corrupt("a block's two lengths differ"));
        }
        match self.word(0) {
            pcap_parser::IDB_MAGIC | pcap_parser::EPB_MAGIC | pcap_parser::SPB_MAGIC => self.parse_block(),
            2 => Err(TraceError::new(
                TraceErrorKind::UnknownFormat,
                "the file has pcapng's obsolete packet blocks; convert it with editcap",
            )),
            _ => Ok(None),
        }
    }

    fn parse_block(&mut self) -> Result<Option<Located>, TraceError> {
        let parse = if self.is_big_endian { pcap_parser::parse_block_be } else { pcap_parser::parse_block_le };
        match parse(&self.block).map_err(|_| corrupt("a block is malformed"))?.1 {
            Block::InterfaceDescription(_) if self.interfaces.len() == INTERFACES => {
                Err(corrupt("the file describes more than 65,536 interfaces"))
            }
            Block::InterfaceDescription(block) => {
                // `pcap-parser` refuses binary resolutions, and reads the offset as little-endian in any file.
                let base: u64 = if block.if_tsresol < 0x80 { 10 } else { 2 };
                let ticks_per_second = base.checked_pow(u32::from(block.if_tsresol & 0x7F));
                self.interfaces.push(Interface {
                    link_type: block.linktype,
                    ticks_per_second: ticks_per_second.ok_or_else(|| corrupt("a time resolution is impossible"))?,
                    offset_seconds: if self.is_big_endian { block.if_tsoffset.swap_bytes() } else { block.if_tsoffset },
                    has_packets: false,
                });
                Ok(None)
            }
            Block::EnhancedPacket(block) => Ok(Some(Located {
                interface: block.if_id as usize,
                ticks: Some(u64::from(block.ts_high) << 32 | u64::from(block.ts_low)),
                bytes: 28..28 + block.data.len().min(block.caplen as usize),
            })),
            Block::SimplePacket(block) => {
                let length = block.data.len().min(block.origlen as usize);
                Ok(Some(Located { interface: 0, ticks: None, bytes: 12..12 + length }))
            }
            _ => Ok(None),
        }
    }

    /// Reads on until the block has `length` bytes.
    fn fill(&mut self, length: usize) -> Result<(), TraceError> {
        if length > BLOCK_BYTES {
            return Err(corrupt("a packet or block claims to be longer than 8 MiB"));
        }
        let missing = length - self.block.len();
        if self.input.by_ref().take(missing as u64).read_to_end(&mut self.block)? < missing {
            let words = "the file is cut short in the middle of a packet or a header";
            return Err(TraceError::new(TraceErrorKind::Truncated, words));
        }
        Ok(())
    }

    fn word(&self, at: usize) -> u32 {
        let bytes = std::array::from_fn(|index| self.block[at + index]);
        if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }
}

fn corrupt(cause: &str) -> TraceError {
    TraceError::new(TraceErrorKind::Corrupt, std::format!("the file is corrupt: {cause}"))
}
