//! Telling a first sighting from a retransmission, and from the same packet at another tap.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::mem;
use std::time::Duration;

use super::record::Origin;

/// The least number of distinct messages that are remembered. Twice as many are the most.
const REMEMBERED: usize = 28_000;

/// A packet passes all taps within this time, which is well below SIP's first retransmission at 500 ms.
const TAP_DELAY: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sighting {
    First,
    Retransmission,
    OtherTap,
}

#[derive(Clone, Copy)]
struct Seen {
    time: Option<Duration>,
    packet_id: Option<u32>,
}

/// The hashes of recent messages, in two generations, of which the older is dropped whole.
#[derive(Default)]
pub(super) struct Repeats {
    hasher: RandomState,
    newer: HashMap<u64, Seen>,
    older: HashMap<u64, Seen>,
}

impl Repeats {
    /// `packet_id` is the IP identification of a datagram. A stream and a log have none, and so no other taps.
    pub fn see(&mut self, bytes: &[u8], origin: &Origin, packet_id: Option<u32>) -> Sighting {
        let key = self.hasher.hash_one((bytes, origin.source, origin.destination));
        let sighting = match self.newer.get(&key).or_else(|| self.older.get(&key)) {
            None => Sighting::First,
            Some(seen)
                if packet_id.is_some() && seen.packet_id == packet_id && is_tap_delay(seen.time, origin.time) =>
            {
                return Sighting::OtherTap;
            }
            Some(_) => Sighting::Retransmission,
        };
        if self.newer.len() >= REMEMBERED {
            mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
        }
        self.newer.insert(key, Seen { time: origin.time, packet_id });
        sighting
    }
}

/// Whether two times are close enough to be those of one packet at two taps.
pub(super) fn is_tap_delay(first: Option<Duration>, second: Option<Duration>) -> bool {
    first.zip(second).is_none_or(|(first, second)| first.abs_diff(second) <= TAP_DELAY)
}
