//! The answers to keep-alives (RFC 5626 4.4).

use std::net::{IpAddr, SocketAddr};
use std::vec::Vec;

/// What a client sends on a connection, and the server's answer.
pub(super) const PING: &[u8] = b"\r\n\r\n";
pub(super) const PONG: &[u8] = b"\r\n";

const STUN_COOKIE: [u8; 4] = [0x21, 0x12, 0xA4, 0x42];
const BINDING_REQUEST: [u8; 2] = [0x00, 0x01];
const BINDING_SUCCESS: [u8; 2] = [0x01, 0x01];
const XOR_MAPPED_ADDRESS: [u8; 2] = [0x00, 0x20];

/// Whether a datagram holds only what peers send to keep a NAT's binding open.
pub(super) fn is_filler(datagram: &[u8]) -> bool {
    datagram.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0)
}

/// If the datagram is a STUN Binding request, the response that tells its source.
pub(super) fn answer_stun(datagram: &[u8], source: SocketAddr) -> Option<Vec<u8>> {
    // The cookie and the transaction ID, which the response repeats and which mask the address.
    let mask = datagram.get(4..20).filter(|mask| datagram[..2] == BINDING_REQUEST && mask[..4] == STUN_COOKIE)?;
    let masked = |bytes: &[u8]| bytes.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect::<Vec<_>>();
    let (family, address) = match source.ip() {
        IpAddr::V4(address) => (1, masked(&address.octets())),
        IpAddr::V6(address) => (2, masked(&address.octets())),
    };
    let (length, port) = (4 + address.len() as u8, masked(&source.port().to_be_bytes()));
    let attribute = [&XOR_MAPPED_ADDRESS[..], &[0, length, 0, family], &port, &address].concat();
    Some([&BINDING_SUCCESS[..], &[0, 4 + length], mask, &attribute].concat())
}
