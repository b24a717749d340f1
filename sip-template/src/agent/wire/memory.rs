//! A network in memory, whose clock is virtual and whose faults follow from a seed.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use super::{Connection, Event, Fate, Flow, Wire};
use crate::{Ids, Transport};

const LATENCY: Duration = Duration::from_millis(10);
/// A datagram that is reordered, and the copy of one that is duplicated, come up to this many milliseconds late.
const MOST_DELAY: u64 = 100;
const FREE_PORTS: std::ops::RangeInclusive<u16> = 49152..=65535;
/// No UDP socket takes more over IPv4.
const DATAGRAM_BYTES: usize = 65_507;

pub(in crate::agent) struct Memory {
    now: Duration,
    random: fastrand::Rng,
    pub loss: f64,
    pub duplication: f64,
    pub reordering: f64,
    /// The ports, and the local ends of the connections that were opened.
    taken: HashSet<(Transport, SocketAddr)>,
    opened: HashSet<Flow>,
    free_ports: std::iter::Cycle<std::ops::RangeInclusive<u16>>,
    /// By their time, and then in the order of sending.
    events: BTreeMap<(Duration, u64), Event>,
    sent: u64,
}

impl Memory {
    pub fn new(seed: u64) -> Self {
        Self {
            now: Duration::ZERO,
            random: fastrand::Rng::with_seed(seed),
            loss: 0.0,
            duplication: 0.0,
            reordering: 0.0,
            taken: HashSet::new(),
            opened: HashSet::new(),
            free_ports: FREE_PORTS.cycle(),
            events: BTreeMap::new(),
            sent: 0,
        }
    }

    /// Moves the clock to the next event and returns it, or to `limit` if none comes by then.
    pub fn advance(&mut self, limit: Duration) -> Option<Event> {
        let next = self.events.first_entry().filter(|next| next.key().0 <= limit).map(|next| next.remove_entry());
        self.now = self.now.max(next.as_ref().map_or(limit, |((time, _), _)| *time));
        next.map(|(_, event)| event)
    }

    fn schedule(&mut self, delay: Duration, event: Event) {
        self.sent += 1;
        self.events.insert((self.now + LATENCY + delay, self.sent), event);
    }

    fn happens(&mut self, share: f64) -> bool {
        self.random.f64() < share
    }

    fn delay(&mut self) -> Duration {
        Duration::from_millis(self.random.u64(1..=MOST_DELAY))
    }
}

impl Wire for Memory {
    fn now(&self) -> Duration {
        self.now
    }

    fn epoch(&self) -> Duration {
        Duration::ZERO
    }

    fn ids(&mut self) -> Ids {
        Ids::seeded(self.random.u64(..))
    }

    fn listen(&mut self, transport: Transport, address: SocketAddr) -> io::Result<SocketAddr> {
        let is_free = |address: &SocketAddr| !self.taken.contains(&(transport, *address));
        let bound = match address.port() {
            0 => (&mut self.free_ports).take(FREE_PORTS.len()).map(|port| (address.ip(), port).into()).find(is_free),
            _ => Some(address).filter(is_free),
        };
        let bound = bound.ok_or(ErrorKind::AddrInUse)?;
        self.taken.insert((transport, bound));
        Ok(bound)
    }

    fn connect(&mut self, from: IpAddr, to: SocketAddr) -> io::Result<Flow> {
        let transport = Transport::Tcp;
        if !self.taken.contains(&(transport, to)) {
            return Err(ErrorKind::ConnectionRefused.into());
        }
        let flow = Flow { transport, local: self.listen(transport, (from, 0).into())?, remote: to };
        self.opened.insert(flow);
        self.schedule(Duration::ZERO, Event::Accepted(flow.reversed()));
        Ok(flow)
    }

    fn attach(&mut self, _: Connection) -> io::Result<()> {
        Err(io::Error::new(ErrorKind::Unsupported, "a real stream cannot follow a virtual clock"))
    }

    fn send(&mut self, flow: Flow, bytes: &Arc<[u8]>) -> io::Result<Fate> {
        let event = || Event::Bytes(flow.reversed(), bytes.to_vec());
        if flow.is_stream() {
            self.schedule(Duration::ZERO, event());
            return Ok(Fate::Sent);
        }
        if bytes.len() > DATAGRAM_BYTES {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the message is too long for a datagram"));
        }
        if self.happens(self.loss) {
            return Ok(Fate::Lost);
        }
        let delay = if self.happens(self.reordering) { self.delay() } else { Duration::ZERO };
        self.schedule(delay, event());
        if self.happens(self.duplication) {
            let delay = delay + self.delay();
            self.schedule(delay, event());
        }
        Ok(Fate::Sent)
    }

    fn unlisten(&mut self, transport: Transport, address: SocketAddr) -> Option<JoinHandle<()>> {
        self.taken.remove(&(transport, address));
        None
    }

    fn disconnect(&mut self, flow: Flow) -> Option<JoinHandle<()>> {
        if self.opened.remove(&flow) {
            self.taken.remove(&(flow.transport, flow.local));
        }
        self.schedule(Duration::ZERO, Event::Closed(flow.reversed()));
        None
    }

    fn memory(&mut self) -> Option<&mut Memory> {
        Some(self)
    }
}
