//! Opening GTP-U, and ESP with null encryption.

use etherparse::{IpNumber, Ipv4HeaderSlice, Ipv6HeaderSlice, TcpHeaderSlice, UdpHeaderSlice};

pub(super) const GTP_U_PORT: u16 = 2152;
pub(super) const ESP_IN_UDP_PORT: u16 = 4500;
pub(super) const ESP_HEADER_BYTES: usize = 8;

/// The user's packet in a G-PDU (TS 29.281 5). It is empty if the capture cut the headers.
pub(super) fn gtp_u(datagram: &[u8]) -> Option<&[u8]> {
    let [flags @ 0x30..=0x37, 0xFF, ..] = *datagram else { return None };
    let mut length = if flags & 0x07 == 0 { 8 } else { 12 };
    // The last byte of each header gives the type of the next extension, whose first byte gives its length.
    while flags & 0x04 != 0 && datagram.get(length - 1).is_some_and(|&next| next != 0) {
        match datagram.get(length) {
            Some(0) => return None,
            Some(&words) => length += usize::from(words) * 4,
            None => break,
        }
    }
    Some(datagram.get(length..).unwrap_or_default())
}

/// The protocol and the payload of an ESP packet, if it is not encrypted.
///
/// The packet names neither its cipher nor the length of its checksum. So each usual length is tried until the
/// padding and the inner header are right, as RFC 5879 describes.
pub(super) fn null_esp(packet: &[u8]) -> Option<(IpNumber, &[u8])> {
    // Only AES-GMAC has an initialisation vector.
    [(0, 12), (0, 16), (0, 20), (0, 24), (0, 32), (8, 16), (0, 0)].into_iter().find_map(|(vector, checksum)| {
        let inner = packet.get(ESP_HEADER_BYTES + vector..packet.len().checked_sub(checksum)?)?;
        let [padded @ .., padding_length, protocol] = inner else { return None };
        let (payload, padding) = padded.split_at(padded.len().checked_sub(usize::from(*padding_length))?);
        let protocol = IpNumber(*protocol);
        (padding.iter().copied().eq(1..=*padding_length) && is_plausible(protocol, payload)?)
            .then_some((protocol, payload))
    })
}

fn is_plausible(protocol: IpNumber, payload: &[u8]) -> Option<bool> {
    Some(match protocol {
        IpNumber::UDP => usize::from(UdpHeaderSlice::from_slice(payload).ok()?.length()) == payload.len(),
        IpNumber::TCP => TcpHeaderSlice::from_slice(payload).ok()?.urgent_pointer() == 0,
        IpNumber::IPV4 => usize::from(Ipv4HeaderSlice::from_slice(payload).ok()?.total_len()) == payload.len(),
        IpNumber::IPV6 => {
            usize::from(Ipv6HeaderSlice::from_slice(payload).ok()?.payload_length()) + 40 == payload.len()
        }
        _ => false,
    })
}
