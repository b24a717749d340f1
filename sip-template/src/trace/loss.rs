//! What a recording lost.

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use super::Position;
use super::record::Origin;

/// What kept a message, or a part of it, out of the recording. None of these is the device's fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum LossKind {
    /// The capture kept only the first bytes of a packet.
    CutPacket,
    /// A fragment of an IP packet is not in the capture.
    MissingFragment,
    /// Bytes of a TCP stream are not in the capture.
    TcpGap,
    /// The capture starts or ends in the middle of a message on a TCP stream.
    PartialStream,
    /// An ESP packet is encrypted.
    EncryptedEsp,
    /// A connection is encrypted with TLS. This is reported once for each direction.
    Tls,
    /// An interface has a link type that is not supported. This is reported once for each interface.
    UnknownLinkType,
    /// SIP travels in a protocol that is not supported, such as SCTP, WebSocket or GRE.
    UnknownProtocol,
    /// A log holds a binary body as text.
    BinaryBody,
    /// A log holds only a part of a message.
    CutText,
    /// A log shows a message in a form from which its bytes cannot be restored.
    AlteredText,
    /// A log leaves open whether a message's Content-Length or line ends were right.
    AmbiguousText,
    /// Pending fragments or a stream's pending bytes were dropped at a limit.
    Evicted,
    /// A call was forgotten at a limit, so its later messages lack their request and dialog.
    EvictedCall,
    /// A registration was forgotten at a limit, so its client's later messages lack it.
    EvictedRegistration,
}

impl fmt::Display for LossKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::CutPacket => "the capture cut the packet short; record with a larger snapshot length",
            Self::MissingFragment => "an IP fragment is missing; a capture filter on ports drops all but the first",
            Self::TcpGap => "a TCP segment is missing from the capture",
            Self::PartialStream => "the capture starts or ends in the middle of a message on a TCP stream",
            Self::EncryptedEsp => "the ESP packet is encrypted; only null encryption can be read",
            Self::Tls => "the connection is encrypted with TLS",
            Self::UnknownLinkType => "the interface's link type is not supported",
            Self::UnknownProtocol => "SIP travels in a protocol that is not supported",
            Self::BinaryBody => "a binary body does not survive in a text log",
            Self::CutText => "the log holds only a part of the message",
            Self::AlteredText => "the log shows the message in a form from which its bytes cannot be restored",
            Self::AmbiguousText => "the log leaves open whether Content-Length and the line ends were right",
            Self::Evicted => "pending fragments or TCP segments were evicted at a limit",
            Self::EvictedCall => "a call was evicted at the limit of open calls",
            Self::EvictedRegistration => "a registration was evicted at a limit",
        })
    }
}

/// Something that the recording lost, and where. It displays as `packet 7: the connection is encrypted with TLS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    pub(super) kind: LossKind,
    pub(super) origin: Origin,
}

impl Loss {
    /// What was lost.
    pub fn kind(&self) -> LossKind {
        self.kind
    }

    /// The packet or the line that shows the loss.
    pub fn position(&self) -> Position {
        self.origin.position
    }

    /// The time, as [`Record::time`](super::Record::time) gives it.
    pub fn time(&self) -> Option<Duration> {
        self.origin.time
    }

    /// The sender, if known. Its port is 0 where only the IP header can be read.
    pub fn source(&self) -> Option<SocketAddr> {
        self.origin.source
    }

    /// The receiver, if known. Its port is 0 where only the IP header can be read.
    pub fn destination(&self) -> Option<SocketAddr> {
        self.origin.destination
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position(), self.kind)
    }
}
