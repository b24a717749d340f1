//! Whole messages over UDP or TCP, through one receive buffer.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::ops::Range;
use std::thread;
use std::time::{Duration, Instant};

use sip_templates_3gpp::sip_template::ParseError;
use sip_templates_3gpp::{Message, Transport};

use crate::options::Options;
use crate::{Addresses, Role, Stop};

/// No datagram is larger.
const BUFFER_BYTES: usize = 1 << 16;

/// The PSAP's socket before a vehicle has called.
pub enum Listener {
    Udp(UdpSocket),
    Tcp(TcpListener),
}

impl Listener {
    pub fn bind(transport: Transport, local: SocketAddr) -> Result<Self, Stop> {
        match transport {
            Transport::Tcp => TcpListener::bind(local).map(Self::Tcp),
            _ => UdpSocket::bind(local).map(Self::Udp),
        }
        .map_err(|error| format!("cannot listen on {local}: {error}").into())
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        match self {
            Self::Udp(socket) => socket.local_addr(),
            Self::Tcp(listener) => listener.local_addr(),
        }
    }

    /// Without `peer`, the vehicle is wherever the first datagram or connection comes from.
    pub fn accept(self, peer: Option<SocketAddr>, timeout: Duration) -> Result<Link, Stop> {
        let (local, deadline) = (self.address()?, Instant::now() + timeout);
        let (socket, source) = match (self, peer) {
            (Self::Udp(socket), Some(peer)) => (Socket::Udp(socket), Some(peer)),
            (Self::Udp(socket), None) => {
                socket.set_read_timeout(Some(timeout))?;
                let first = unless_timed_out(socket.peek_from(&mut vec![0; BUFFER_BYTES]))?;
                (Socket::Udp(socket), first.map(|(_, source)| source))
            }
            (Self::Tcp(listener), _) => {
                // A listener has no time-out of its own.
                listener.set_nonblocking(true)?;
                loop {
                    match unless_timed_out(listener.accept())? {
                        Some((stream, source)) => break (Socket::stream(stream, timeout)?, Some(source)),
                        None if Instant::now() < deadline => thread::sleep(Duration::from_millis(10)),
                        None => return Err(no_call(local, timeout)),
                    }
                }
            }
        };
        Ok(Link::new(socket, local, peer.or(source).ok_or_else(|| no_call(local, timeout))?))
    }
}

fn no_call(local: SocketAddr, timeout: Duration) -> Stop {
    format!("timed out: no vehicle called {local} within {timeout:?}").into()
}

enum Socket {
    Udp(UdpSocket),
    Tcp(TcpStream),
}

impl Socket {
    fn stream(stream: TcpStream, timeout: Duration) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(timeout))?;
        Ok(Self::Tcp(stream))
    }
}

/// What a wait brought.
pub enum Arrival {
    /// [`Link::message`] has it.
    Message,
    Nothing,
    Closed,
    Unframed(ParseError),
}

/// The way to the other end. All that we send goes to that one address, whatever a message's headers say.
pub struct Link {
    socket: Socket,
    local: SocketAddr,
    peer: SocketAddr,
    buffer: Box<[u8]>,
    filled: usize,
    message: Range<usize>,
}

impl Link {
    fn new(socket: Socket, local: SocketAddr, peer: SocketAddr) -> Self {
        Self { socket, local, peer, buffer: vec![0; BUFFER_BYTES].into(), filled: 0, message: 0..0 }
    }

    /// Over TCP the system chooses the local address.
    pub fn connect(options: &Options, local: SocketAddr, peer: SocketAddr) -> Result<Self, Stop> {
        if options.transport != Transport::Tcp {
            return Listener::bind(options.transport, local)?.accept(Some(peer), options.timeout);
        }
        let stream = TcpStream::connect_timeout(&peer, options.timeout)
            .map_err(|error| format!("cannot connect to {peer}: {error}"))?;
        let local = stream.local_addr()?;
        Ok(Self::new(Socket::stream(stream, options.timeout)?, local, peer))
    }

    pub fn transport(&self) -> Transport {
        match self.socket {
            Socket::Udp(_) => Transport::Udp,
            Socket::Tcp(_) => Transport::Tcp,
        }
    }

    pub fn peer(&self) -> SocketAddr {
        self.peer
    }

    pub fn addresses(&self, owner: Role) -> Addresses {
        match owner {
            Role::Vehicle => Addresses { vehicle: self.local, psap: self.peer },
            Role::Psap => Addresses { vehicle: self.peer, psap: self.local },
        }
    }

    pub fn send(&self, message: &[u8]) -> Result<(), Stop> {
        match &self.socket {
            Socket::Udp(socket) => socket.send_to(message, self.peer).map(drop),
            Socket::Tcp(stream) => (&*stream).write_all(message),
        }
        .map_err(|error| format!("cannot send to {}: {error}", self.peer).into())
    }

    /// The latest message that arrived.
    pub fn message(&self) -> &[u8] {
        &self.buffer[self.message.clone()]
    }

    /// Drops the latest message and reads once, unless a stream has already brought the next.
    pub fn receive(&mut self, until: Instant) -> Result<Arrival, Stop> {
        self.buffer.copy_within(self.message.end..self.filled, 0);
        self.filled -= self.message.end;
        self.message = 0..0;
        let patience = Some(until.saturating_duration_since(Instant::now()).max(Duration::from_millis(1)));
        match &mut self.socket {
            Socket::Udp(socket) => {
                socket.set_read_timeout(patience)?;
                let Some((length, source)) = unless_timed_out(socket.recv_from(&mut self.buffer))? else {
                    return Ok(Arrival::Nothing);
                };
                // An IMS peer sends from another port than it listens on, and keep-alives are white space.
                if source.ip() != self.peer.ip() || self.buffer[..length].trim_ascii().is_empty() {
                    return Ok(Arrival::Nothing);
                }
                (self.filled, self.message) = (length, 0..length);
                Ok(Arrival::Message)
            }
            Socket::Tcp(stream) => match Message::frame(&self.buffer[..self.filled]) {
                Err(error) => Ok(Arrival::Unframed(error)),
                Ok(Some(message)) => {
                    self.message = message;
                    Ok(Arrival::Message)
                }
                Ok(None) if self.filled == BUFFER_BYTES => {
                    Err(format!("a message from {} is longer than {BUFFER_BYTES} bytes", self.peer).into())
                }
                Ok(None) => {
                    stream.set_read_timeout(patience)?;
                    match unless_timed_out(stream.read(&mut self.buffer[self.filled..])) {
                        Ok(Some(0)) => return Ok(Arrival::Closed),
                        Err(error) if error.kind() == ErrorKind::ConnectionReset => return Ok(Arrival::Closed),
                        read => self.filled += read?.unwrap_or(0),
                    }
                    Ok(Arrival::Nothing)
                }
            },
        }
    }
}

fn unless_timed_out<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => Ok(None),
        result => result.map(Some),
    }
}
