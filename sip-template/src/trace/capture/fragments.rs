//! Joining IP fragments.
//!
//! `etherparse` has a pool for this, but it cannot give the start of a packet that stays incomplete.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;
use std::vec::Vec;

use etherparse::IpNumber;

use super::network::Envelope;
use crate::trace::repeats::is_tap_delay;
use crate::trace::{LossKind, Position};

/// How many packets may wait for fragments. Each takes at most 128 KiB.
const PENDING: usize = 256;
/// How many joined packets are kept, to know their fragments when another tap shows them again.
const JOINED: usize = 32;
const TIMEOUT: Duration = Duration::from_secs(10);

/// A packet's payload: all of it, or its start with an envelope that names the loss.
pub(super) struct Datagram {
    pub protocol: IpNumber,
    pub bytes: Vec<u8>,
    pub envelope: Envelope,
}

struct Assembly {
    protocol: IpNumber,
    /// The envelope of the first fragment that was seen; once the packet is joined, of the last.
    envelope: Envelope,
    bytes: Vec<u8>,
    /// The parts of `bytes` that have arrived, in order and with gaps between them.
    filled: Vec<Range<usize>>,
    length: Option<usize>,
    /// Why the packet is incomplete, should it stay so.
    damage: LossKind,
}

impl Assembly {
    fn is_for(&self, protocol: IpNumber, other: &Envelope) -> bool {
        let key = |envelope: &Envelope| (envelope.packet_id, envelope.origin.source, envelope.origin.destination);
        self.protocol == protocol && key(&self.envelope) == key(other)
    }

    /// Whether the bytes equal those that have arrived, wherever they overlap.
    fn agrees_with(&self, offset: usize, bytes: &[u8]) -> bool {
        self.filled.iter().all(|range| {
            let (start, end) = (range.start.max(offset), range.end.min(offset + bytes.len()));
            start >= end || self.bytes[start..end] == bytes[start - offset..end - offset]
        })
    }

    fn fill(&mut self, offset: usize, bytes: &[u8]) {
        let end = offset + bytes.len();
        self.bytes.resize(self.bytes.len().max(end), 0);
        self.bytes[offset..end].copy_from_slice(bytes);
        let first = self.filled.partition_point(|range| range.end < offset);
        let after = self.filled.partition_point(|range| range.start <= end);
        let touched = self.filled[first..after].iter();
        let merged = touched.fold(offset..end, |all, range| all.start.min(range.start)..all.end.max(range.end));
        self.filled.splice(first..after, [merged]);
    }

    /// How many bytes have arrived from the start without a gap.
    fn known(&self) -> usize {
        self.filled.first().filter(|range| range.start == 0).map_or(0, |range| range.end)
    }

    fn give_up(mut self) -> Datagram {
        let known = self.known();
        self.bytes.truncate(known);
        self.envelope.missing = self.length.unwrap_or(0).saturating_sub(known).max(1);
        self.envelope.damage = self.damage;
        Datagram { protocol: self.protocol, bytes: self.bytes, envelope: self.envelope }
    }
}

#[derive(Default)]
pub(super) struct Fragments {
    /// The oldest stands first.
    pending: VecDeque<Assembly>,
    joined: VecDeque<Assembly>,
}

impl Fragments {
    /// Gives the packet that this fragment displaces, if any, and the one that it completes.
    pub fn add(
        &mut self,
        protocol: IpNumber,
        offset: usize,
        has_more: bool,
        bytes: &[u8],
        envelope: Envelope,
    ) -> Vec<Datagram> {
        let mut datagrams = Vec::new();
        let is_copy = |joined: &Assembly| {
            joined.is_for(protocol, &envelope)
                && is_tap_delay(joined.envelope.origin.time, envelope.origin.time)
                && joined.agrees_with(offset, bytes)
        };
        let mut found = self.pending.iter().rposition(|pending| pending.is_for(protocol, &envelope));
        if found.is_none() && self.joined.iter().any(is_copy) {
            return datagrams;
        }
        // Other bytes under the same identification belong to a new packet.
        if let Some(index) = found.take_if(|index| !self.pending[*index].agrees_with(offset, bytes)) {
            datagrams.extend(self.pending.remove(index).map(Assembly::give_up));
        }
        let index = found.unwrap_or_else(|| {
            if self.pending.len() == PENDING {
                let oldest = self.pending.pop_front();
                datagrams.extend(oldest.map(|oldest| Assembly { damage: LossKind::Evicted, ..oldest }.give_up()));
            }
            let (bytes, filled, damage) = (Vec::new(), Vec::new(), LossKind::MissingFragment);
            self.pending.push_back(Assembly { protocol, envelope, bytes, filled, length: None, damage });
            self.pending.len() - 1
        });
        let assembly = &mut self.pending[index];
        assembly.fill(offset, bytes);
        assembly.damage = envelope.loss().unwrap_or(assembly.damage);
        if !has_more {
            assembly.length = Some(offset + bytes.len() + envelope.missing);
        }
        if let Some(length) = assembly.length.filter(|&length| assembly.known() >= length) {
            assembly.envelope = envelope;
            assembly.envelope.missing = 0;
            datagrams.push(Datagram {
                protocol,
                bytes: assembly.bytes[..length].to_vec(),
                envelope: assembly.envelope,
            });
            if self.joined.len() == JOINED {
                self.joined.pop_front();
            }
            self.joined.extend(self.pending.remove(index));
        }
        datagrams
    }

    pub fn oldest_position(&self) -> Option<Position> {
        self.pending.front().map(|oldest| oldest.envelope.origin.position)
    }

    pub fn pop_expired(&mut self, now: Option<Duration>) -> Option<Datagram> {
        let age = now?.saturating_sub(self.pending.front()?.envelope.origin.time?);
        if age > TIMEOUT { self.pop_oldest() } else { None }
    }

    pub fn pop_oldest(&mut self) -> Option<Datagram> {
        self.pending.pop_front().map(Assembly::give_up)
    }
}
