//! Walking a packet's IP headers and tunnels down to UDP or TCP.

use std::net::{IpAddr, SocketAddr};

use etherparse::{
    IpAuthHeaderSlice, IpNumber, Ipv4HeaderSlice, Ipv6FragmentHeaderSlice, Ipv6HeaderSlice, Ipv6RawExtHeaderSlice,
    TcpHeaderSlice, UdpHeaderSlice,
};

use super::file::Packet;
use super::fragments::{Datagram, Fragments};
use super::link::{self, Frame};
use super::queue::Queue;
use super::tcp::Streams;
use super::tunnel::{self, ESP_HEADER_BYTES, ESP_IN_UDP_PORT, GTP_U_PORT};
use crate::Transport;
use crate::trace::record::Origin;
use crate::trace::{Event, LossKind, Position, head, start_line};

/// How many IP, extension and tunnel headers may enclose a message.
const LAYERS: u8 = 32;
const SIP_PORT: u16 = 5060;

/// What the headers so far say about a payload.
#[derive(Clone, Copy)]
pub(super) struct Envelope {
    pub origin: Origin,
    /// The identification in the innermost IP header, or 0.
    pub packet_id: u32,
    /// How many bytes the headers announce beyond those that are there.
    pub missing: usize,
    /// Why bytes are missing, if any are.
    pub damage: LossKind,
    layers: u8,
}

impl Envelope {
    pub fn loss(&self) -> Option<LossKind> {
        (self.missing > 0).then_some(self.damage)
    }

    /// Takes `length` bytes, which drops a frame's padding, and notes how many of them are missing.
    fn take<'a>(&mut self, bytes: &'a [u8], length: usize) -> &'a [u8] {
        self.missing = length.saturating_sub(bytes.len());
        &bytes[..length - self.missing]
    }

    fn set_addresses(&mut self, source: IpAddr, destination: IpAddr) {
        (self.origin.source, self.origin.destination) = (Some((source, 0).into()), Some((destination, 0).into()));
        self.origin.transport = None;
    }

    fn set_ports(&mut self, transport: Transport, source: u16, destination: u16) {
        let with_port = |address: Option<SocketAddr>, port| address.map(|address| (address.ip(), port).into());
        self.origin.source = with_port(self.origin.source, source);
        self.origin.destination = with_port(self.origin.destination, destination);
        self.origin.transport = Some(transport);
    }

    fn has_port(&self, port: u16) -> bool {
        [self.origin.source, self.origin.destination].iter().flatten().any(|address| address.port() == port)
    }
}

#[derive(Default)]
pub(super) struct Network {
    fragments: Fragments,
    streams: Streams,
    queue: Queue,
}

impl Network {
    pub fn next_event(&mut self) -> Option<Event> {
        self.queue.pop_before(self.fragments.oldest_position())
    }

    pub fn receive(&mut self, packet: &Packet<'_>) {
        while let Some(datagram) = self.fragments.pop_expired(packet.time) {
            self.datagram(&datagram);
        }
        let origin = Origin { time: packet.time, ..Origin::at(Position::Packet(packet.number)) };
        let envelope = Envelope { origin, packet_id: 0, missing: 0, damage: LossKind::CutPacket, layers: 0 };
        match link::read(packet.link_type, packet.bytes) {
            Frame::Ip(bytes) => self.ip(bytes, envelope),
            Frame::Other => self.unknown(packet.bytes, &envelope),
            Frame::Cut => self.queue.loss(LossKind::CutPacket, origin),
            Frame::UnknownLinkType if packet.is_first_of_interface => {
                self.queue.loss(LossKind::UnknownLinkType, origin)
            }
            Frame::UnknownLinkType => {}
        }
    }

    /// Gives up on all that still waits for a packet.
    pub fn finish(&mut self) {
        while let Some(datagram) = self.fragments.pop_oldest() {
            self.datagram(&datagram);
        }
        self.streams.finish(&mut self.queue);
    }

    fn ip(&mut self, bytes: &[u8], mut envelope: Envelope) {
        if let Ok(header) = Ipv4HeaderSlice::from_slice(bytes) {
            let rest = &bytes[header.slice().len()..];
            // With segmentation offload, the length is still 0 where the sender captures.
            let payload = envelope.take(rest, header.payload_len().map_or(rest.len(), usize::from));
            envelope.set_addresses(header.source_addr().into(), header.destination_addr().into());
            envelope.packet_id = header.identification().into();
            let offset = header.fragments_offset().byte_offset().into();
            self.fragment(header.protocol(), offset, header.more_fragments(), payload, envelope);
        } else if let Ok(header) = Ipv6HeaderSlice::from_slice(bytes) {
            let rest = &bytes[header.slice().len()..];
            let length = Some(header.payload_length()).filter(|&length| length > 0);
            let payload = envelope.take(rest, length.map_or(rest.len(), usize::from));
            envelope.set_addresses(header.source_addr().into(), header.destination_addr().into());
            envelope.packet_id = 0;
            self.payload(header.next_header(), payload, envelope);
        } else if matches!(bytes, [] | [0x45..=0x4F | 0x60..=0x6F, ..]) {
            self.queue.loss(envelope.damage, envelope.origin);
        } else {
            self.unknown(bytes, &envelope);
        }
    }

    fn fragment(&mut self, protocol: IpNumber, offset: usize, has_more: bool, bytes: &[u8], envelope: Envelope) {
        if offset == 0 && !has_more {
            self.payload(protocol, bytes, envelope);
        } else if !matches!(protocol, IpNumber::ICMP | IpNumber::IPV6_ICMP) {
            for datagram in self.fragments.add(protocol, offset, has_more, bytes, envelope) {
                self.datagram(&datagram);
            }
        }
    }

    fn datagram(&mut self, datagram: &Datagram) {
        self.payload(datagram.protocol, &datagram.bytes, datagram.envelope);
    }

    fn payload(&mut self, protocol: IpNumber, bytes: &[u8], mut envelope: Envelope) {
        envelope.layers += 1;
        if envelope.layers > LAYERS {
            return self.unknown(bytes, &envelope);
        }
        if self.read_header(protocol, bytes, envelope).is_none() {
            match envelope.loss() {
                Some(kind) => self.queue.loss(kind, envelope.origin),
                None => self.unknown(bytes, &envelope),
            }
        }
    }

    /// Passes on what follows the protocol's header. It gives `None` if the header cannot be read.
    fn read_header(&mut self, protocol: IpNumber, bytes: &[u8], mut envelope: Envelope) -> Option<()> {
        match protocol {
            IpNumber::UDP => {
                let header = UdpHeaderSlice::from_slice(bytes).ok()?;
                envelope.set_ports(Transport::Udp, header.source_port(), header.destination_port());
                let rest = &bytes[header.slice().len()..];
                let length = usize::from(header.length()).checked_sub(8).unwrap_or(rest.len() + envelope.missing);
                self.udp(envelope.take(rest, length), envelope);
            }
            IpNumber::TCP => {
                let header = TcpHeaderSlice::from_slice(bytes).ok()?;
                envelope.set_ports(Transport::Tcp, header.source_port(), header.destination_port());
                self.streams.add(&header, &bytes[header.slice().len()..], &envelope, &mut self.queue);
            }
            IpNumber::IPV4 | IpNumber::IPV6 => self.ip(bytes, envelope),
            IpNumber::ENCAPSULATING_SECURITY_PAYLOAD => self.esp(bytes, envelope),
            IpNumber::AUTHENTICATION_HEADER => {
                let header = IpAuthHeaderSlice::from_slice(bytes).ok()?;
                self.payload(header.next_header(), &bytes[header.slice().len()..], envelope);
            }
            IpNumber::IPV6_HEADER_HOP_BY_HOP | IpNumber::IPV6_ROUTE_HEADER | IpNumber::IPV6_DESTINATION_OPTIONS => {
                let header = Ipv6RawExtHeaderSlice::from_slice(bytes).ok()?;
                self.payload(header.next_header(), &bytes[header.slice().len()..], envelope);
            }
            IpNumber::IPV6_FRAGMENTATION_HEADER => {
                let header = Ipv6FragmentHeaderSlice::from_slice(bytes).ok()?;
                envelope.packet_id = header.identification();
                let (offset, rest) = (header.fragment_offset().byte_offset().into(), &bytes[header.slice().len()..]);
                self.fragment(header.next_header(), offset, header.more_fragments(), rest, envelope);
            }
            // An ICMP error quotes a message that the capture already has.
            IpNumber::ICMP | IpNumber::IPV6_ICMP => {}
            _ => self.unknown(bytes, &envelope),
        }
        Some(())
    }

    fn udp(&mut self, bytes: &[u8], envelope: Envelope) {
        if envelope.has_port(GTP_U_PORT)
            && let Some(packet) = tunnel::gtp_u(bytes)
        {
            self.ip(packet, envelope);
        } else if start_line::begins_message(bytes) {
            self.queue.message(bytes, envelope.origin, envelope.loss(), Some(envelope.packet_id));
        } else if envelope.has_port(ESP_IN_UDP_PORT) && bytes.len() > ESP_HEADER_BYTES && bytes[..4] != [0; 4] {
            self.payload(IpNumber::ENCAPSULATING_SECURITY_PAYLOAD, bytes, envelope);
        } else if let Some(kind) = envelope.loss().filter(|_| envelope.has_port(SIP_PORT)) {
            self.queue.packet_loss(kind, bytes, &envelope);
        } else if envelope.has_port(SIP_PORT) && matches!(bytes, [0xF8..=0xFF, _, _, _, _, ..]) {
            // These bits mark SigComp (RFC 3320 7).
            self.queue.packet_loss(LossKind::UnknownProtocol, bytes, &envelope);
        } else {
            self.unknown(bytes, &envelope);
        }
    }

    fn esp(&mut self, bytes: &[u8], envelope: Envelope) {
        let inner = bytes.get(ESP_HEADER_BYTES..).unwrap_or_default();
        match envelope.loss() {
            // The trailer that names the protocol is lost, but a message right after a UDP header tells it.
            Some(_) if inner.get(8..).is_some_and(start_line::begins_message) => {
                self.payload(IpNumber::UDP, inner, envelope);
            }
            Some(kind) => self.queue.packet_loss(kind, bytes, &envelope),
            None => match tunnel::null_esp(bytes) {
                Some((protocol, payload)) => self.payload(protocol, payload, envelope),
                None => self.queue.packet_loss(LossKind::EncryptedEsp, bytes, &envelope),
            },
        }
    }

    /// Reports bytes that no layer here can read, if SIP shows in them.
    fn unknown(&mut self, bytes: &[u8], envelope: &Envelope) {
        if head::contains(bytes, "SIP/2.0") {
            self.queue.packet_loss(LossKind::UnknownProtocol, bytes, envelope);
        }
    }
}
