//! The network that agents share: its clock, its faults and its recording.

use std::cell::RefCell;
use std::net::{Ipv4Addr, SocketAddr};
use std::panic::Location;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;
use std::{fmt, format, fs, thread_local};

use super::error::{Error, ErrorKind, Problem};
use super::wire::{Connection, Memory};
use super::world::Shared;
use super::{Agent, pcapng, together};
use crate::Transport;
use crate::ladder::Ladder;

thread_local! {
    /// The agents that a test makes without naming a network share one, so that one ladder shows them all.
    static OF_THREAD: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
}

/// What the agents of a test share: sockets or a model of them, one clock and one recording. A clone is the same network.
///
/// ```
/// use sip_template::agent::{ErrorKind, Network};
/// use sip_template::plain::Options;
///
/// let network = Network::in_memory(7).loss(1.0);
/// let (alice, bob) = (network.udp("sip:alice@example.test")?, network.udp("sip:bob@example.test")?);
///
/// let ping = alice.send(Options::new().to(&bob))?;
/// assert_eq!(ping.expect(200).unwrap_err().kind(), ErrorKind::TimedOut);
/// assert_eq!((network.now().as_secs(), ping.repeats().len()), (32, 10));
/// # Ok::<(), sip_template::agent::Error>(())
/// ```
#[derive(Clone)]
pub struct Network(pub(super) Arc<Shared>);

impl Network {
    /// The system's sockets and the real clock.
    pub fn sockets() -> Self {
        Self(Shared::on_sockets())
    }

    /// A network without sockets, on which any address can be bound and a message takes 10 ms.
    ///
    /// Its clock moves only while a step waits, and then straight to the next event, so a time-out takes no time.
    /// The seed decides all identifiers and faults. Use it from one thread, or through [`together`](Self::together).
    pub fn in_memory(seed: u64) -> Self {
        Self(Shared::in_memory(seed))
    }

    pub(super) fn of_this_thread() -> Self {
        OF_THREAD.with_borrow_mut(|known| {
            let shared = known.upgrade().filter(|shared| shared.with(|world| !world.nodes.is_empty()));
            let shared = shared.unwrap_or_else(Shared::on_sockets);
            *known = Arc::downgrade(&shared);
            Self(shared)
        })
    }

    /// Loses this share of the datagrams from now on. Streams lose nothing.
    ///
    /// # Panics
    /// If the network is not in memory, or the share is not between 0 and 1.
    #[track_caller]
    pub fn loss(self, share: f64) -> Self {
        self.set_share(share, |memory| &mut memory.loss)
    }

    /// Delivers this share of the datagrams twice, the copy up to 100 ms later.
    ///
    /// # Panics
    /// As for [`loss`](Self::loss).
    #[track_caller]
    pub fn duplication(self, share: f64) -> Self {
        self.set_share(share, |memory| &mut memory.duplication)
    }

    /// Delays this share of the datagrams by up to 100 ms, so that later ones overtake them.
    ///
    /// # Panics
    /// As for [`loss`](Self::loss).
    #[track_caller]
    pub fn reordering(self, share: f64) -> Self {
        self.set_share(share, |memory| &mut memory.reordering)
    }

    #[track_caller]
    fn set_share(self, share: f64, field: fn(&mut Memory) -> &mut f64) -> Self {
        assert!((0.0..=1.0).contains(&share), "a share of the datagrams is between 0 and 1, not {share}");
        let is_set = self.0.with(|world| world.links.wire.memory().map(|memory| *field(memory) = share)).is_some();
        assert!(is_set, "only a network in memory can lose, duplicate or reorder datagrams");
        self
    }

    /// Records the latest `messages`, and at least one. Without this it is 4,096.
    pub fn record(self, messages: usize) -> Self {
        self.0.with(|world| world.links.recording.limit = messages.max(1));
        self
    }

    /// An agent on this network, as [`Agent::udp`] makes one.
    ///
    /// # Errors
    /// As for [`Agent::bind`].
    #[track_caller]
    pub fn udp(&self, uri: &str) -> Result<Agent, Error> {
        self.bind(uri, Transport::Udp, (Ipv4Addr::LOCALHOST, 0))
    }

    /// An agent on this network, as [`Agent::tcp`] makes one.
    ///
    /// # Errors
    /// As for [`Agent::bind`].
    #[track_caller]
    pub fn tcp(&self, uri: &str) -> Result<Agent, Error> {
        self.bind(uri, Transport::Tcp, (Ipv4Addr::LOCALHOST, 0))
    }

    /// An agent on this network, as [`Agent::bind`] makes one.
    ///
    /// # Errors
    /// As for [`Agent::bind`].
    #[track_caller]
    pub fn bind(&self, uri: &str, transport: Transport, address: impl Into<SocketAddr>) -> Result<Agent, Error> {
        let mut bound = address.into();
        let identity = self.0.add_agent(uri, |links, identify| {
            bound = links.bind(transport, bound)?;
            let identity = identify(bound);
            links.add_port(&identity, transport, bound);
            Ok(identity)
        });
        let identity = self.0.conclude(identity, None)?;
        Ok(Agent::new(self.clone(), identity, transport, bound))
    }

    /// An agent on this network, as [`Agent::over`] makes one.
    ///
    /// # Errors
    /// As for [`Agent::over`].
    #[track_caller]
    pub fn over(&self, uri: &str, connection: Connection) -> Result<Agent, Error> {
        let flow = connection.flow;
        let identity = self.0.add_agent(uri, |links, identify| {
            let identity = identify(flow.local);
            links.attach(&identity, connection).map(|()| identity)
        });
        let identity = self.0.conclude(identity, None)?;
        Ok(Agent::new(self.clone(), identity, flow.transport, flow.local))
    }

    /// The time since the network was made.
    pub fn now(&self) -> Duration {
        self.0.with(|world| world.links.now())
    }

    /// Lets time pass. The agents go on working, and what arrives waits for its step.
    pub fn pause(&self, duration: Duration) {
        self.0.wait(self.0.with(|world| world.after(duration)), |_| None::<()>);
    }

    /// Runs two scripts side by side, for when each of two agents blocks until the other has acted.
    ///
    /// If one fails or panics, the other's steps end with [`ErrorKind::Interrupted`].
    ///
    /// # Errors
    /// That of the script that failed first.
    pub fn together<A, B: Send, E: Send>(
        &self,
        first: impl FnOnce() -> Result<A, E>,
        second: impl FnOnce() -> Result<B, E> + Send,
    ) -> Result<(A, B), E> {
        together::run(&self.0, first, second)
    }

    /// The recorded messages with their verdicts, to be printed or written as a web page.
    pub fn ladder(&self) -> Ladder {
        self.0.with(|world| world.links.recording.ladder(usize::MAX))
    }

    /// Saves the recorded messages for Wireshark, each once, as its sender has sent it. A user's stream shows as TCP.
    ///
    /// # Errors
    /// If the file cannot be written. If the [recording](Self::record) has dropped early messages, the file has the
    /// rest, and the error is of kind [`ErrorKind::Limit`].
    #[track_caller]
    pub fn save_pcapng(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let (file, dropped) = self.0.with(|world| {
            (pcapng::write(&world.links.recording, world.links.wire.epoch()), world.links.recording.dropped)
        });
        let problem = match file.and_then(|file| fs::write(path, file)) {
            Ok(()) if dropped == 0 => return Ok(()),
            Ok(()) => {
                let text =
                    format!("{} lacks the first {dropped} messages; `Network::record` keeps more", path.display());
                Problem::new(ErrorKind::Limit, text)
            }
            Err(error) => Problem::io(format_args!("cannot write {}", path.display()), error),
        };
        Err(Error::new(problem, Location::caller()))
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network").field("now", &self.now()).finish_non_exhaustive()
    }
}
