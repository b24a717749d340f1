//! A message of a trace, with where and when it was seen.

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::context::Context;
use super::{Loss, LossKind};
use crate::{Message, ParseError, Registration, Side, Transport};

/// A place in a file, counted from 1. It displays as `packet 7` or `line 7`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Position {
    /// The packet that completed the message, which is Wireshark's frame number.
    Packet(u64),
    /// The line of a log that holds the start line.
    Line(u64),
}

impl Position {
    /// The number of the packet or the line.
    pub fn number(self) -> u64 {
        match self {
            Self::Packet(number) | Self::Line(number) => number,
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Packet(number) => write!(f, "packet {number}"),
            Self::Line(number) => write!(f, "line {number}"),
        }
    }
}

/// What the recording says of a message, apart from its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Origin {
    pub position: Position,
    pub time: Option<Duration>,
    pub source: Option<SocketAddr>,
    pub destination: Option<SocketAddr>,
    pub transport: Option<Transport>,
}

impl Origin {
    pub fn at(position: Position) -> Self {
        Self { position, time: None, source: None, destination: None, transport: None }
    }
}

/// One message of a [`Trace`](super::Trace). A template checks it as it would check its bytes.
#[derive(Clone)]
pub struct Record {
    bytes: Arc<[u8]>,
    pub(super) origin: Origin,
    loss: Option<LossKind>,
    pub(super) is_retransmission: bool,
    pub(super) context: Context,
}

impl Record {
    pub(super) fn new(bytes: &[u8], origin: Origin, loss: Option<LossKind>) -> Self {
        Self { bytes: bytes.into(), origin, loss, is_retransmission: false, context: Context::default() }
    }

    /// The message as it was on the wire, faults included. With a [`loss`](Self::loss), it is what is left of it.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The parsed message.
    ///
    /// # Errors
    /// If the sender malformed it, or the recording damaged it.
    pub fn message(&self) -> Result<Message<'_>, ParseError> {
        Message::parse(&self.bytes)
    }

    /// Where the message stands in the file.
    pub fn position(&self) -> Position {
        self.origin.position
    }

    /// The time since 1970 in UTC. A log's time is read as UTC, and counts from midnight if the log has no year.
    pub fn time(&self) -> Option<Duration> {
        self.origin.time
    }

    /// The sender. In a tunnel it is the innermost one. A log may not name it.
    pub fn source(&self) -> Option<SocketAddr> {
        self.origin.source
    }

    /// The receiver. In a tunnel it is the innermost one. A log may not name it.
    pub fn destination(&self) -> Option<SocketAddr> {
        self.origin.destination
    }

    /// What the message travelled on. A log may name nothing, or something other than UDP and TCP.
    pub fn transport(&self) -> Option<Transport> {
        self.origin.transport
    }

    /// Whether the same bytes were sent between the same addresses before.
    pub fn is_retransmission(&self) -> bool {
        self.is_retransmission
    }

    /// How the recording damaged the message. A verdict on a damaged message says nothing about its sender.
    pub fn loss(&self) -> Option<Loss> {
        self.loss.map(|kind| Loss { kind, origin: self.origin })
    }

    /// The request that the message answers, cancels or acknowledges, as it was on the same hop. That record has no
    /// request or dialog of its own.
    pub fn request(&self) -> Option<&Self> {
        self.context.request.as_deref()
    }

    /// The status of the final response that an ACK acknowledges.
    pub fn acknowledged_status(&self) -> Option<u16> {
        self.context.acknowledged
    }

    /// The dialog as the sender saw it before this message, for a template's `.dialog(…)`.
    ///
    /// There is none for the request that starts it, for a 100, for the answer to a CANCEL, for a retransmission, and
    /// for what a proxy sends. Nor is there one if the trace lacks its start, or may have lost a message of it.
    ///
    /// A message that a proxy delivers without an [`original`](Self::original) has its receiver's dialog instead, seen
    /// from the other end.
    pub fn dialog(&self) -> Option<Side<'_>> {
        self.context.dialog.as_ref().map(|(dialog, party)| dialog.side(*party))
    }

    /// The registration of the client that sends or receives the message on this hop, as it was before the message.
    ///
    /// There is none for the first REGISTER, and none between two proxies. A client is known by its addresses, ports
    /// and identities. Beside its ordinary registration it may have one for emergency calls.
    pub fn registration(&self) -> Option<&Registration> {
        self.context.registered.as_ref().map(|it| &*it.registration)
    }

    /// Whether the message has a [`registration`](Self::registration), and its client is the sender.
    pub fn is_from_client(&self) -> bool {
        self.context.registered.as_ref().is_some_and(|it| it.is_from_client)
    }

    /// Where the client of the [`registration`](Self::registration) sent its REGISTER: the latest one without
    /// Security-Verify, or else the first.
    pub fn registrar(&self) -> Option<SocketAddr> {
        self.context.registered.as_ref()?.registrar
    }

    /// The latest 401 or 407 of this Call-ID that the sender of this request had received.
    pub fn challenge(&self) -> Option<&Self> {
        self.context.challenge.as_deref()
    }

    /// Whether the trace shows that a proxy passed the message on: a request by its further Via, and a response by
    /// its [`original`](Self::original) or by more Record-Route than the request had.
    pub fn is_forwarded(&self) -> bool {
        self.context.is_forwarded
    }

    /// The same message one hop earlier, as the proxy that forwarded it received it.
    pub fn original(&self) -> Option<&Self> {
        self.context.original.as_deref()
    }
}

impl AsRef<[u8]> for Record {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("origin", &self.origin)
            .field("loss", &self.loss)
            .field("is_retransmission", &self.is_retransmission)
            .field("bytes", &format_args!("\"{}\"", self.bytes.escape_ascii()))
            .finish()
    }
}
