//! Cutting one direction of a TCP connection into messages.
//!
//! `Message::frame` gives up on a stream at its first fault. A trace must deliver the faulty message and go on.

use std::mem;
use std::vec::Vec;

use super::queue::Queue;
use crate::trace::head::{self, MESSAGE_BYTES};
use crate::trace::record::Origin;
use crate::trace::{LossKind, start_line};

/// How many bytes are kept while a start line is looked for.
const SEARCHED_BYTES: usize = 4096;
/// The ports of Apple's and Google's push services.
const PUSH_PORTS: [u16; 4] = [5223, 5228, 5229, 5230];

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It is not known where the next message starts, or whether the stream holds SIP at all.
    Searching,
    /// The last message ended here, so whatever follows is meant as a message.
    Between,
    /// This many bytes of a message hold no empty line.
    Head {
        searched: usize,
    },
    Body {
        message_length: usize,
    },
    /// The stream was reported as one that cannot be read.
    Unreadable,
}

pub(super) struct Framer {
    buffer: Vec<u8>,
    state: State,
    /// Whether no byte has left the buffer yet.
    is_unread: bool,
    is_sip: bool,
    /// A loss that is only worth a report if the stream turns out to hold SIP.
    unreported: Option<(LossKind, Origin)>,
    has_syn: bool,
    /// Whether the current message was found by a search, which cannot know where its method starts.
    is_found: bool,
    /// The packet that brought the last bytes.
    origin: Origin,
}

impl Framer {
    pub fn new(has_syn: bool, origin: Origin) -> Self {
        let (buffer, state) = (Vec::new(), State::Searching);
        Self { buffer, state, is_unread: true, is_sip: false, unreported: None, has_syn, is_found: false, origin }
    }

    pub fn held_bytes(&self) -> usize {
        self.buffer.capacity()
    }

    /// Gives back all bytes so far, if none has been delivered or dropped.
    pub fn take_if_unread(&mut self) -> Option<Vec<u8>> {
        self.is_unread.then(|| mem::replace(self, Self::new(self.has_syn, self.origin)).buffer)
    }

    pub fn push(&mut self, bytes: &[u8], origin: Origin, queue: &mut Queue) {
        self.origin = origin;
        if self.state == State::Searching
            && !self.is_sip
            && let Some(kind) = self.unreadable(bytes)
        {
            queue.loss(kind, origin);
            (self.state, self.buffer, self.is_unread, self.unreported) = (State::Unreadable, Vec::new(), false, None);
        }
        if self.state == State::Unreadable {
            return;
        }
        let mut buffer = mem::take(&mut self.buffer);
        buffer.extend_from_slice(bytes);
        let mut used = 0;
        // A start line is only recognised when a line ends.
        let may_advance = !matches!(self.state, State::Searching | State::Between) || bytes.contains(&b'\n');
        while (may_advance || buffer.len() - used > 2 * SEARCHED_BYTES)
            && let Some(length) = self.advance(&buffer[used..], queue)
        {
            used += length;
        }
        self.is_unread &= used == 0;
        if used < buffer.len() {
            buffer.drain(..used);
            self.buffer = buffer;
        }
    }

    fn unreadable(&self, segment: &[u8]) -> Option<LossKind> {
        // A well-known port belongs to another protocol, mostly to HTTPS. Every phone also has a push service.
        let may_be_sip = |port| port >= 1024 && !PUSH_PORTS.contains(&port);
        let is_tls = matches!(segment, [0x16 | 0x17, 3, 0..=4, 0..=0x48, _, ..]) && self.ports().all(may_be_sip);
        let is_web_socket = (segment.starts_with(b"GET ") || segment.starts_with(b"HTTP/1.1 101"))
            && head::value(segment, ["Sec-WebSocket-Protocol"; 2]).is_some_and(|value| head::contains(value, "sip"));
        is_tls.then_some(LossKind::Tls).or(is_web_socket.then_some(LossKind::UnknownProtocol))
    }

    fn ports(&self) -> impl Iterator<Item = u16> + use<> {
        [self.origin.source, self.origin.destination].into_iter().flatten().map(|address| address.port())
    }

    /// Takes one step, and gives the number of bytes that it used. It gives `None` if more bytes are needed.
    fn advance(&mut self, bytes: &[u8], queue: &mut Queue) -> Option<usize> {
        match self.state {
            State::Searching => self.search(bytes, queue),
            State::Between => match keep_alive_length(bytes) {
                0 => self.begin(bytes, queue),
                length => Some(length),
            },
            State::Head { searched } => {
                let from = searched.saturating_sub(2);
                self.state = match head::end(&bytes[from..]) {
                    Some(end) => State::Body { message_length: message_length(bytes, from + end) },
                    None if bytes.len() > MESSAGE_BYTES => State::Body { message_length: usize::MAX },
                    None => State::Head { searched: bytes.len() },
                };
                matches!(self.state, State::Body { .. }).then_some(0)
            }
            State::Body { message_length } if bytes.len() >= message_length => {
                self.deliver(&bytes[..message_length], None, State::Between, queue)
            }
            State::Body { .. } if bytes.len() > MESSAGE_BYTES => {
                self.deliver(bytes, Some(LossKind::Evicted), State::Searching, queue)
            }
            State::Body { .. } | State::Unreadable => None,
        }
    }

    fn search(&mut self, bytes: &[u8], queue: &mut Queue) -> Option<usize> {
        let is_at_start = self.is_unread && self.has_syn && start_line::begins_message(bytes);
        let Some(start) = is_at_start.then(|| keep_alive_length(bytes)).or_else(|| find_message(bytes)) else {
            return (bytes.len() > 2 * SEARCHED_BYTES).then(|| bytes.len() - SEARCHED_BYTES);
        };
        if let Some((kind, origin)) = self.unreported.take() {
            queue.loss(kind, origin);
        } else if !self.is_sip && !self.has_syn && start > keep_alive_length(bytes) {
            queue.loss(LossKind::PartialStream, self.origin);
        }
        (self.is_sip, self.is_found, self.state) = (true, !is_at_start, State::Head { searched: 0 });
        Some(start)
    }

    /// Starts the next message. What is no message, such as the rest of a body whose length was too small, is the
    /// sender's fault, and is delivered like one.
    fn begin(&mut self, bytes: &[u8], queue: &mut Queue) -> Option<usize> {
        let first_line = &bytes[..memchr::memchr(b'\n', bytes).unwrap_or(0)];
        let found = if start_line::begins_message(first_line) { Some(0) } else { find_message(bytes) };
        match found {
            Some(length @ 1..) if !start_line::begins_message(&bytes[..length]) => {
                self.deliver(&bytes[..length], None, State::Between, queue)
            }
            None if !start_line::begins_message(bytes) && bytes.len() <= 2 * SEARCHED_BYTES => None,
            None if !start_line::begins_message(bytes) => self.deliver(bytes, None, State::Searching, queue),
            _ => {
                self.state = State::Head { searched: 0 };
                Some(0)
            }
        }
    }

    fn deliver(&mut self, bytes: &[u8], loss: Option<LossKind>, next: State, queue: &mut Queue) -> Option<usize> {
        let is_misplaced = mem::take(&mut self.is_found) && starts_beside_method(bytes);
        queue.message(bytes, self.origin, loss.or(is_misplaced.then_some(LossKind::PartialStream)), None);
        self.state = next;
        Some(bytes.len())
    }

    /// Delivers the message that has begun, and tells whether there was one.
    fn flush(&mut self, loss: Option<LossKind>, queue: &mut Queue) -> bool {
        let buffer = mem::take(&mut self.buffer);
        let bytes = &buffer[keep_alive_length(&buffer)..];
        let has_message = match self.state {
            State::Unreadable => return false,
            State::Searching => start_line::begins_message(bytes) && (self.is_unread || loss.is_some()),
            _ => !bytes.is_empty(),
        };
        if has_message {
            queue.message(bytes, self.origin, loss, None);
            self.is_sip = true;
        }
        (self.state, self.is_unread) = (State::Searching, false);
        has_message
    }

    /// Notes that bytes are missing before the packet `after`.
    pub fn gap(&mut self, kind: LossKind, after: Origin, queue: &mut Queue) {
        if self.flush(Some(kind), queue) || self.state == State::Unreadable {
            return;
        }
        if self.is_sip || self.ports().any(|port| port == 5060) {
            queue.loss(kind, after);
        } else {
            self.unreported.get_or_insert((kind, after));
        }
    }

    /// The sender closed the stream and nothing is missing, so an unfinished message is its own fault.
    pub fn close(&mut self, queue: &mut Queue) {
        self.flush(None, queue);
    }

    /// The stream is followed no further.
    pub fn finish(mut self, kind: LossKind, queue: &mut Queue) {
        // A whole line that starts no message is wrong, whatever might have followed.
        let is_stray = self.state == State::Between && self.buffer.contains(&b'\n');
        self.flush((!is_stray).then_some(kind), queue);
    }
}

fn keep_alive_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count()
}

/// Where the first start line stands that a header follows. The body before it may lack a last line end.
fn find_message(bytes: &[u8]) -> Option<usize> {
    let mut offset = 0;
    head::lines(bytes).zip(head::lines(bytes).skip(1)).find_map(|(line, next)| {
        let line_start = offset;
        offset += line.len() + 1;
        head::split(next).and_then(|_| start_line::find(line)).map(|found| line_start + found.start)
    })
}

/// Whether a request starts within the method that its CSeq names, or with letters before that.
fn starts_beside_method(message: &[u8]) -> bool {
    let is_space = |byte: &u8| *byte == b' ';
    let first = message.split(is_space).next();
    let named = head::value(message, ["CSeq"; 2]).and_then(|cseq| cseq.rsplit(is_space).next());
    first.zip(named).is_some_and(|(first, named)| first != named && (first.ends_with(named) || named.ends_with(first)))
}

/// Without a usable Content-Length, the body is what has arrived before the next message.
fn message_length(bytes: &[u8], head_length: usize) -> usize {
    let (head, rest) = bytes.split_at(head_length);
    let unframed = || head::value(head, head::CONTENT_TYPE).map_or(0, |_| find_message(rest).unwrap_or(rest.len()));
    head_length + head::content_length(head).filter(|&length| length <= 16 * MESSAGE_BYTES).unwrap_or_else(unframed)
}
