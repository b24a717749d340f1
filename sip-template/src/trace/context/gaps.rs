//! When the recording last lost a whole message of each host.
//!
//! Such a message has no Call-ID to go by. So each dialog of its two hosts may have missed it.

use std::collections::HashMap;
use std::net::IpAddr;

use crate::trace::{Loss, LossKind};

/// How many hosts are told apart. Beyond that, a loss counts for all.
const HOSTS: usize = 4096;

/// Times are counted in messages.
#[derive(Default)]
pub(super) struct Gaps {
    by_host: HashMap<IpAddr, u64>,
    of_any_host: u64,
    of_all_hosts: u64,
}

impl Gaps {
    pub fn note(&mut self, loss: &Loss, now: u64) {
        // These stand for whole connections or interfaces, of which nothing was ever read.
        if matches!(loss.kind(), LossKind::Tls | LossKind::UnknownLinkType | LossKind::UnknownProtocol) {
            return;
        }
        self.of_any_host = now;
        match loss.source().zip(loss.destination()) {
            Some((from, to)) if self.by_host.len() < HOSTS => self.by_host.extend([(from.ip(), now), (to.ip(), now)]),
            _ => {
                self.by_host.clear();
                self.of_all_hosts = now;
            }
        }
    }

    /// Whether a message of this host, which a log may not name, may have been lost after that time.
    pub fn has_gap_since(&self, host: Option<IpAddr>, time: u64) -> bool {
        let is_own = |host| self.by_host.get(&host).is_some_and(|&last| last > time);
        self.of_any_host > time && (self.of_all_hosts > time || host.is_none_or(is_own))
    }
}
