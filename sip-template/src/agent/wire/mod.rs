//! What moves bytes and tells the time: the system's sockets, or a model of them in memory.

mod connection;
mod memory;
mod sockets;

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;
use std::vec::Vec;

pub use self::connection::Connection;
pub(super) use self::memory::Memory;
pub(super) use self::sockets::Sockets;
use crate::{Ids, Transport};

/// The two ends of a datagram or a connection, as one of them sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Flow {
    pub transport: Transport,
    pub local: SocketAddr,
    pub remote: SocketAddr,
}

impl Flow {
    pub fn reversed(self) -> Self {
        Self { local: self.remote, remote: self.local, ..self }
    }

    pub fn is_stream(self) -> bool {
        self.transport != Transport::Udp
    }
}

pub(super) enum Event {
    Accepted(Flow),
    /// A datagram, or any piece of a stream.
    Bytes(Flow, Vec<u8>),
    Closed(Flow),
}

/// What became of bytes that were sent, as far as the wire knows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Sent,
    Lost,
}

pub(super) trait Wire: Send {
    /// The time since the network was made.
    fn now(&self) -> Duration;

    /// When the network was made, since the Unix epoch.
    fn epoch(&self) -> Duration;

    /// The identifiers of a new agent.
    fn ids(&mut self) -> Ids;

    /// Port 0 stands for a free one.
    fn listen(&mut self, transport: Transport, address: SocketAddr) -> io::Result<SocketAddr>;

    fn connect(&mut self, from: IpAddr, to: SocketAddr) -> io::Result<Flow>;

    fn attach(&mut self, connection: Connection) -> io::Result<()>;

    /// Never blocks.
    fn send(&mut self, flow: Flow, bytes: &Arc<[u8]>) -> io::Result<Fate>;

    /// The port is free once the thread has ended, which hands over all that had arrived.
    fn unlisten(&mut self, transport: Transport, address: SocketAddr) -> Option<JoinHandle<()>>;

    /// All that was sent is written once the thread has ended.
    fn disconnect(&mut self, flow: Flow) -> Option<JoinHandle<()>>;

    /// The model, whose clock moves only when it is told to.
    fn memory(&mut self) -> Option<&mut Memory> {
        None
    }
}
