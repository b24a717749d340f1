//! A stream that the user brings.

use std::boxed::Box;
use std::fmt;
use std::io::{Read, Write};
use std::net::SocketAddr;

use super::Flow;
use crate::Transport;

pub(super) trait Stream: Read + Write + Send {}

impl<S: Read + Write + Send> Stream for S {}

/// A stream of your own, such as TLS, for [`Agent::over`](crate::agent::Agent::over) and
/// [`Agent::attach`](crate::agent::Agent::attach).
///
/// One thread reads and writes it by turns, so **a read must not block for long**: give the socket under it a read
/// time-out of a few milliseconds, or make it non-blocking.
pub struct Connection {
    pub(super) stream: Box<dyn Stream>,
    pub(in crate::agent) flow: Flow,
    pub(in crate::agent) is_accepted: bool,
}

impl Connection {
    /// A stream that this side has opened. Via and Contact name `transport` and `local`.
    pub fn opened(
        stream: impl Read + Write + Send + 'static,
        transport: Transport,
        local: SocketAddr,
        peer: SocketAddr,
    ) -> Self {
        Self { stream: Box::new(stream), flow: Flow { transport, local, remote: peer }, is_accepted: false }
    }

    /// A stream that this side has accepted, so that it is the one to answer keep-alives.
    pub fn accepted(
        stream: impl Read + Write + Send + 'static,
        transport: Transport,
        local: SocketAddr,
        peer: SocketAddr,
    ) -> Self {
        Self { is_accepted: true, ..Self::opened(stream, transport, local, peer) }
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Flow { transport, local, remote } = self.flow;
        write!(f, "Connection({transport} from {local} to {remote})")
    }
}
