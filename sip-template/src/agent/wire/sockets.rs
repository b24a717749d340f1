//! The system's sockets. Each has a thread that hands over what arrives, so an agent works whatever its test is doing.

use std::boxed::Box;
use std::collections::HashMap;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, Shutdown, SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender, TrySendError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};
use std::{format, vec};

use super::connection::Stream;
use super::{Connection, Event, Fate, Flow, Wire};
use crate::agent::limits::{GRACE, UNWRITTEN_MESSAGES};
use crate::agent::lock;
use crate::{Ids, Transport};

/// No datagram is larger.
const BUFFER_BYTES: usize = 1 << 16;
/// How often a thread looks at a stream or a listener that cannot wake it.
const POLL: Duration = Duration::from_millis(1);
/// How soon a UDP port closes if the datagram that should wake its thread is lost.
const WAKE: Duration = Duration::from_millis(250);

/// Takes an event to the agents. It locks them, so only the threads here may call it.
type Deliver = Arc<dyn Fn(Event) + Send + Sync>;

/// The threads that accept connections add to these, so they have a lock of their own.
type Writers = Arc<Mutex<HashMap<Flow, Writer>>>;

pub(in crate::agent) struct Sockets {
    start: Instant,
    epoch: Duration,
    deliver: Deliver,
    ports: HashMap<(Transport, SocketAddr), Port>,
    writers: Writers,
}

struct Port {
    udp: Option<Arc<UdpSocket>>,
    is_closing: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

struct Writer {
    queue: SyncSender<Arc<[u8]>>,
    ending: Ending,
}

/// How to wait until a writer has written all.
enum Ending {
    Thread(JoinHandle<()>),
    /// A read of a user's stream may never return, so its thread cannot be joined. It closes this channel instead.
    Signal(Receiver<()>),
}

impl Sockets {
    pub fn new(deliver: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self {
            start: Instant::now(),
            epoch: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
            deliver: Arc::new(deliver),
            ports: HashMap::new(),
            writers: Writers::default(),
        }
    }
}

impl Wire for Sockets {
    fn now(&self) -> Duration {
        self.start.elapsed()
    }

    fn epoch(&self) -> Duration {
        self.epoch
    }

    fn ids(&mut self) -> Ids {
        Ids::random()
    }

    fn listen(&mut self, transport: Transport, address: SocketAddr) -> io::Result<SocketAddr> {
        let (deliver, is_closing) = (self.deliver.clone(), Arc::new(AtomicBool::new(false)));
        let closing = is_closing.clone();
        let (bound, udp, thread) = if transport == Transport::Udp {
            let socket = Arc::new(UdpSocket::bind(address)?);
            socket.set_read_timeout(Some(WAKE))?;
            let (bound, reader) = (socket.local_addr()?, socket.clone());
            (bound, Some(socket), spawn(move || read_datagrams(&reader, bound, &closing, &deliver))?)
        } else {
            let (listener, writers) = (TcpListener::bind(address)?, self.writers.clone());
            let bound = listener.local_addr()?;
            (bound, None, spawn(move || accept(&listener, bound, &closing, &writers, &deliver))?)
        };
        self.ports.insert((transport, bound), Port { udp, is_closing, thread });
        Ok(bound)
    }

    fn connect(&mut self, _: IpAddr, to: SocketAddr) -> io::Result<Flow> {
        let stream = TcpStream::connect_timeout(&to, GRACE)?;
        let flow = Flow { transport: Transport::Tcp, local: stream.local_addr()?, remote: to };
        start_writing(&stream, flow, &self.writers)?;
        start_reading(stream, flow, self.deliver.clone()).map(|()| flow)
    }

    fn attach(&mut self, Connection { stream, flow, .. }: Connection) -> io::Result<()> {
        let ((queue, queued), deliver) = (mpsc::sync_channel(UNWRITTEN_MESSAGES), self.deliver.clone());
        let (is_running, ended) = mpsc::channel::<()>();
        spawn(move || {
            let _ = take_turns(stream, flow, &queued, &deliver);
            deliver(Event::Closed(flow));
            drop(is_running);
        })?;
        lock(&self.writers).insert(flow, Writer { queue, ending: Ending::Signal(ended) });
        Ok(())
    }

    fn send(&mut self, flow: Flow, bytes: &Arc<[u8]>) -> io::Result<Fate> {
        if !flow.is_stream() {
            let port = self.ports.get(&(flow.transport, flow.local)).and_then(|port| port.udp.as_ref());
            return port.ok_or(ErrorKind::NotConnected)?.send_to(bytes, flow.remote).map(|_| Fate::Sent);
        }
        match lock(&self.writers).get(&flow).ok_or(ErrorKind::NotConnected)?.queue.try_send(bytes.clone()) {
            Ok(()) => Ok(Fate::Sent),
            Err(TrySendError::Disconnected(_)) => Err(ErrorKind::BrokenPipe.into()),
            Err(TrySendError::Full(_)) => {
                Err(io::Error::other(format!("{UNWRITTEN_MESSAGES} messages wait to be written, which is the limit")))
            }
        }
    }

    fn unlisten(&mut self, transport: Transport, address: SocketAddr) -> Option<JoinHandle<()>> {
        let port = self.ports.remove(&(transport, address))?;
        port.is_closing.store(true, Ordering::SeqCst);
        // The port's thread is blocked on its socket, so the port calls on itself.
        let will_end = match port.udp {
            Some(socket) => {
                let _ = socket.send_to(&[], address);
                true
            }
            None => TcpStream::connect_timeout(&address, GRACE).is_ok() || port.thread.is_finished(),
        };
        will_end.then_some(port.thread)
    }

    fn disconnect(&mut self, flow: Flow) -> Option<JoinHandle<()>> {
        let writer = lock(&self.writers).remove(&flow)?;
        match writer.ending {
            Ending::Thread(thread) => Some(thread),
            Ending::Signal(ended) => spawn(move || _ = ended.recv_timeout(GRACE)).ok(),
        }
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().name("sip agent".into()).spawn(work)
}

fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

fn read_datagrams(socket: &UdpSocket, local: SocketAddr, is_closing: &AtomicBool, deliver: &Deliver) {
    let (mut buffer, mut closing_since) = (vec![0; BUFFER_BYTES], None);
    loop {
        let received = socket.recv_from(&mut buffer).ok().filter(|&received| received != (0, local));
        if let Some((length, remote)) = received {
            deliver(Event::Bytes(Flow { transport: Transport::Udp, local, remote }, buffer[..length].to_vec()));
        }
        if is_closing.load(Ordering::SeqCst)
            && (received.is_none() || closing_since.get_or_insert_with(Instant::now).elapsed() > WAKE)
        {
            return;
        }
    }
}

fn accept(listener: &TcpListener, local: SocketAddr, is_closing: &AtomicBool, writers: &Writers, deliver: &Deliver) {
    loop {
        let accepted = listener.accept();
        if is_closing.load(Ordering::SeqCst) {
            return;
        }
        let Ok((stream, remote)) = accepted else {
            thread::sleep(POLL);
            continue;
        };
        let flow = Flow { transport: Transport::Tcp, local, remote };
        if start_writing(&stream, flow, writers).is_ok() {
            deliver(Event::Accepted(flow));
            if start_reading(stream, flow, deliver.clone()).is_err() {
                deliver(Event::Closed(flow));
            }
        }
    }
}

/// The thread shuts the connection down when its queue ends, which ends the reading thread too.
fn start_writing(stream: &TcpStream, flow: Flow, writers: &Writers) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(GRACE))?;
    let (mut stream, (queue, queued)) = (stream.try_clone()?, mpsc::sync_channel::<Arc<[u8]>>(UNWRITTEN_MESSAGES));
    let thread = spawn(move || {
        let _ = queued.iter().try_for_each(|bytes| stream.write_all(&bytes));
        let _ = stream.shutdown(Shutdown::Both);
    })?;
    lock(writers).insert(flow, Writer { queue, ending: Ending::Thread(thread) });
    Ok(())
}

fn start_reading(mut stream: TcpStream, flow: Flow, deliver: Deliver) -> io::Result<()> {
    let read = move || {
        let mut buffer = vec![0; BUFFER_BYTES];
        loop {
            match stream.read(&mut buffer) {
                Err(error) if is_pause(&error) => {}
                Ok(0) | Err(_) => return deliver(Event::Closed(flow)),
                Ok(length) => deliver(Event::Bytes(flow, buffer[..length].to_vec())),
            }
        }
    };
    spawn(read).map(drop)
}

/// Writes and reads a stream that cannot be split, until either side ends it.
fn take_turns(
    mut stream: Box<dyn Stream>,
    flow: Flow,
    queued: &Receiver<Arc<[u8]>>,
    deliver: &Deliver,
) -> io::Result<()> {
    let (mut buffer, mut patience) = (vec![0; BUFFER_BYTES], Duration::ZERO);
    loop {
        match queued.recv_timeout(std::mem::take(&mut patience)) {
            Ok(bytes) => {
                write_patiently(&mut *stream, &bytes)?;
                continue;
            }
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        match stream.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(length) => deliver(Event::Bytes(flow, buffer[..length].to_vec())),
            Err(error) if is_pause(&error) => patience = POLL,
            Err(error) => return Err(error),
        }
    }
}

/// A stream whose reads do not block may refuse a write for a while too, as TLS does during its handshake.
fn write_patiently(stream: &mut dyn Stream, mut bytes: &[u8]) -> io::Result<()> {
    let start = Instant::now();
    loop {
        let written = if bytes.is_empty() { stream.flush().map(|()| None) } else { stream.write(bytes).map(Some) };
        match written {
            Ok(None) => return Ok(()),
            Ok(Some(0)) => return Err(ErrorKind::WriteZero.into()),
            Ok(Some(length)) => bytes = &bytes[length..],
            Err(error) if is_pause(&error) && start.elapsed() < GRACE => thread::sleep(POLL),
            Err(error) => return Err(error),
        }
    }
}
