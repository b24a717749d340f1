//! Putting TCP segments in order.

use std::collections::{BTreeMap, HashMap};
use std::net::SocketAddr;
use std::vec::Vec;

use etherparse::TcpHeaderSlice;

use super::framer::Framer;
use super::network::Envelope;
use super::queue::Queue;
use crate::trace::LossKind;
use crate::trace::record::Origin;

/// How many directions of connections are followed, and how many bytes they may hold together.
const STREAMS: usize = 8192;
const HELD_BYTES: usize = 8 << 20;
/// How many bytes of one stream may wait behind a gap.
const WAITING_BYTES: usize = 512 << 10;
/// What a waiting segment costs besides its payload.
const SEGMENT_OVERHEAD: usize = 256;
/// A sequence number this far from the expected one belongs to a new connection on the same ports.
const WINDOW: u64 = 1 << 24;

type Key = (Option<SocketAddr>, Option<SocketAddr>);

#[derive(Default)]
pub(super) struct Streams {
    streams: HashMap<Key, Stream>,
    held_bytes: usize,
}

impl Streams {
    pub fn add(&mut self, header: &TcpHeaderSlice<'_>, bytes: &[u8], envelope: &Envelope, queue: &mut Queue) {
        let origin = envelope.origin;
        if header.ack()
            && let Some(reverse) = self.streams.get_mut(&(origin.destination, origin.source))
        {
            self.held_bytes -= reverse.held_bytes();
            reverse.acknowledge(header.acknowledgment_number(), queue);
            self.held_bytes += reverse.held_bytes();
        }
        // A keep-alive probe repeats the sequence number before the next, so it cannot start a stream.
        let is_empty = bytes.len() + envelope.missing == 0;
        if header.rst() || is_empty && !header.syn() && !header.fin() {
            return;
        }
        let sequence = header.sequence_number().wrapping_add(header.syn().into());
        let new_stream = || Stream::new(sequence, header.syn(), origin);
        let stream = self.streams.entry((origin.source, origin.destination)).or_insert_with(new_stream);
        self.held_bytes -= stream.held_bytes();
        let offset = stream.offset(sequence);
        if header.syn() && offset != stream.start || offset.abs_diff(stream.next) > WINDOW {
            std::mem::replace(stream, new_stream()).finish(LossKind::PartialStream, queue);
        }
        stream.add(stream.offset(sequence), bytes, header.fin(), envelope, queue);
        self.held_bytes += stream.held_bytes();
        if self.streams.len() > STREAMS || self.held_bytes > HELD_BYTES {
            // Making room for many at once keeps the sorting rare.
            self.close_oldest(STREAMS * 3 / 4, HELD_BYTES * 3 / 4, LossKind::Evicted, queue);
        }
    }

    pub fn finish(&mut self, queue: &mut Queue) {
        self.close_oldest(0, 0, LossKind::PartialStream, queue);
    }

    fn close_oldest(&mut self, streams_left: usize, bytes_left: usize, kind: LossKind, queue: &mut Queue) {
        let mut by_age: Vec<_> = self.streams.iter().map(|(key, stream)| (stream.last.position, *key)).collect();
        by_age.sort_unstable();
        for (_, key) in by_age {
            if (self.streams.len() > streams_left || self.held_bytes > bytes_left)
                && let Some(stream) = self.streams.remove(&key)
            {
                self.held_bytes -= stream.held_bytes();
                stream.finish(kind, queue);
            }
        }
    }
}

/// A segment that came before its turn.
struct Waiting {
    bytes: Vec<u8>,
    envelope: Envelope,
}

/// One direction of a connection. Its offsets are sequence numbers widened so that they never wrap.
struct Stream {
    start: u64,
    has_syn: bool,
    next: u64,
    acknowledged: u64,
    fin: Option<u64>,
    waiting: BTreeMap<u64, Waiting>,
    waiting_bytes: usize,
    framer: Framer,
    last: Origin,
}

impl Stream {
    fn new(sequence: u32, has_syn: bool, origin: Origin) -> Self {
        let start = 1 << 62 | u64::from(sequence);
        let (waiting, framer) = (BTreeMap::new(), Framer::new(has_syn, origin));
        Self {
            start,
            has_syn,
            next: start,
            acknowledged: 0,
            fin: None,
            waiting,
            waiting_bytes: 0,
            framer,
            last: origin,
        }
    }

    fn offset(&self, sequence: u32) -> u64 {
        self.next.wrapping_add_signed((sequence.wrapping_sub(self.next as u32) as i32).into())
    }

    fn held_bytes(&self) -> usize {
        self.waiting_bytes + self.framer.held_bytes()
    }

    fn add(&mut self, offset: u64, bytes: &[u8], is_fin: bool, envelope: &Envelope, queue: &mut Queue) {
        self.last = envelope.origin;
        if is_fin {
            self.fin = Some(offset + (bytes.len() + envelope.missing) as u64);
        }
        if offset < self.start && !self.has_syn && bytes.len() > 1 {
            self.move_start(offset, bytes, envelope, queue);
        }
        if offset <= self.next {
            self.consume(offset, bytes, envelope, envelope.origin, queue);
        } else if bytes.len() + envelope.missing > 0 {
            self.wait(offset, bytes.to_vec(), *envelope);
        }
        self.drain(Some(envelope.origin), queue);
        self.skip_final_gaps(queue);
        if self.fin == Some(self.next) {
            self.framer.close(queue);
        }
    }

    /// Takes a segment from before the first one that was seen, in a connection that was joined midway.
    fn move_start(&mut self, offset: u64, bytes: &[u8], envelope: &Envelope, queue: &mut Queue) {
        if let Some(unread) = self.framer.take_if_unread() {
            let mut whole = *envelope;
            whole.missing = 0;
            self.wait(self.start, unread, whole);
            self.next = offset;
        } else {
            let mut framer = Framer::new(false, envelope.origin);
            framer.push(&bytes[..bytes.len().min((self.start - offset) as usize)], envelope.origin, queue);
            framer.finish(LossKind::PartialStream, queue);
        }
        self.start = offset;
    }

    fn wait(&mut self, offset: u64, bytes: Vec<u8>, envelope: Envelope) {
        if self.waiting.get(&offset).is_none_or(|other| other.bytes.len() < bytes.len()) {
            self.waiting_bytes += bytes.len() + SEGMENT_OVERHEAD;
            let shorter = self.waiting.insert(offset, Waiting { bytes, envelope });
            self.waiting_bytes -= shorter.map_or(0, |shorter| shorter.bytes.len() + SEGMENT_OVERHEAD);
        }
    }

    /// Passes on what is new in a segment that starts at or before the next byte.
    fn consume(&mut self, offset: u64, bytes: &[u8], envelope: &Envelope, origin: Origin, queue: &mut Queue) {
        if let Some(new @ [_, ..]) = bytes.get((self.next - offset) as usize..) {
            self.framer.push(new, origin, queue);
        }
        let end = offset + (bytes.len() + envelope.missing) as u64;
        if let Some(kind) = envelope.loss().filter(|_| end > self.next) {
            self.framer.gap(kind, origin, queue);
        }
        self.next = self.next.max(end);
    }

    /// Passes on the waiting segments whose turn has come. `filler` is the packet that closed the gap before them.
    fn drain(&mut self, filler: Option<Origin>, queue: &mut Queue) {
        while let Some(first) = self.waiting.first_entry().filter(|first| *first.key() <= self.next) {
            let (offset, Waiting { bytes, envelope }) = first.remove_entry();
            self.waiting_bytes -= bytes.len() + SEGMENT_OVERHEAD;
            self.consume(offset, &bytes, &envelope, filler.unwrap_or(envelope.origin), queue);
        }
    }

    fn acknowledge(&mut self, sequence: u32, queue: &mut Queue) {
        let offset = self.offset(sequence);
        if offset.abs_diff(self.next) <= WINDOW {
            self.acknowledged = self.acknowledged.max(offset);
            self.skip_final_gaps(queue);
        }
    }

    /// Bytes that the receiver has acknowledged are not sent again, so waiting for them is in vain.
    fn skip_final_gaps(&mut self, queue: &mut Queue) {
        while let Some((&offset, _)) = self.waiting.first_key_value()
            && (offset <= self.acknowledged || self.waiting_bytes > WAITING_BYTES)
        {
            self.skip_gap(LossKind::TcpGap, queue);
        }
    }

    fn skip_gap(&mut self, kind: LossKind, queue: &mut Queue) {
        if let Some((&offset, first)) = self.waiting.first_key_value() {
            self.framer.gap(kind, first.envelope.origin, queue);
            self.next = offset;
            self.drain(None, queue);
        }
    }

    fn finish(mut self, kind: LossKind, queue: &mut Queue) {
        while !self.waiting.is_empty() {
            self.skip_gap(if kind == LossKind::Evicted { kind } else { LossKind::TcpGap }, queue);
        }
        // An acknowledgement also counts the FIN, which the capture may lack.
        if self.fin.unwrap_or(self.acknowledged.saturating_sub(1)) > self.next {
            self.framer.gap(LossKind::TcpGap, self.last, queue);
        }
        self.framer.finish(kind, queue);
    }
}
