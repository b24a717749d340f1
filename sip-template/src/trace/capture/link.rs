//! Finding the IP packet in a frame.

use etherparse::{EtherType, Ethernet2Slice, SingleVlanSlice};
use pcap_parser::Linktype;

const PPPOE_SESSION: EtherType = EtherType(0x8864);

pub(super) enum Frame<'a> {
    Ip(&'a [u8]),
    /// The frame holds another protocol, such as ARP.
    Other,
    Cut,
    UnknownLinkType,
}

pub(super) fn read(link_type: Linktype, frame: &[u8]) -> Frame<'_> {
    let content = match link_type {
        Linktype::ETHERNET => Ethernet2Slice::from_slice_without_fcs(frame)
            .ok()
            .and_then(|ethernet| by_ether_type(ethernet.ether_type(), ethernet.payload_slice())),
        Linktype::LINUX_SLL => cooked(frame, 14, 16),
        Linktype::LINUX_SLL2 => cooked(frame, 0, 20),
        // Some systems write their own number for raw IP, which is 12 or 14.
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12 | 14) => Some(Frame::Ip(frame)),
        // The address family differs between systems, and the IP header tells its own version.
        Linktype::NULL | Linktype::LOOP => frame.get(4..).map(Frame::Ip),
        _ => Some(Frame::UnknownLinkType),
    };
    content.unwrap_or(Frame::Cut)
}

fn cooked(frame: &[u8], protocol_at: usize, header_length: usize) -> Option<Frame<'_>> {
    let (header, payload) = frame.split_at_checked(header_length)?;
    by_ether_type(EtherType(u16::from_be_bytes([header[protocol_at], header[protocol_at + 1]])), payload)
}

fn by_ether_type(mut ether_type: EtherType, mut payload: &[u8]) -> Option<Frame<'_>> {
    while let EtherType::VLAN_TAGGED_FRAME | EtherType::PROVIDER_BRIDGING | EtherType::VLAN_DOUBLE_TAGGED_FRAME =
        ether_type
    {
        let tag = SingleVlanSlice::from_slice(payload).ok()?;
        (ether_type, payload) = (tag.ether_type(), tag.payload_slice());
    }
    Some(match ether_type {
        EtherType::IPV4 | EtherType::IPV6 => Frame::Ip(payload),
        // PPP may compress its protocol number to one byte.
        PPPOE_SESSION => match payload.get(6..)? {
            [0, 0x21 | 0x57, packet @ ..] | [0x21 | 0x57, packet @ ..] => Frame::Ip(packet),
            _ => Frame::Other,
        },
        _ => Frame::Other,
    })
}
