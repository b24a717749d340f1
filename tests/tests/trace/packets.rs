//! Packets and capture files, written byte by byte and so independently of the readers' crates.

use std::net::Ipv6Addr;

pub const UDP: u8 = 17;
pub const TCP: u8 = 6;
pub const ESP: u8 = 50;
pub const RAW_IP: u32 = 101;
pub const SYN: u8 = 0x02;
pub const ACK: u8 = 0x10;
pub const FIN: u8 = 0x11;

fn be16(number: usize) -> [u8; 2] {
    u16::try_from(number).unwrap().to_be_bytes()
}

pub fn udp(source: u16, destination: u16, payload: impl AsRef<[u8]>) -> Vec<u8> {
    let payload = payload.as_ref();
    [&source.to_be_bytes()[..], &destination.to_be_bytes(), &be16(8 + payload.len()), &[0, 0], payload].concat()
}

pub fn tcp(ports: [u16; 2], sequence: u32, acknowledged: u32, flags: u8, payload: impl AsRef<[u8]>) -> Vec<u8> {
    let ports = ports.map(u16::to_be_bytes).concat();
    let numbers = [sequence, acknowledged].map(u32::to_be_bytes).concat();
    [&ports[..], &numbers, &[0x50, flags, 0xFF, 0xFF, 0, 0, 0, 0], payload.as_ref()].concat()
}

/// A packet between two hosts of 192.0.2.0/24. `fragment` holds the flags and the offset.
pub fn ipv4_with(hosts: [u8; 2], id: u16, fragment: u16, protocol: u8, payload: &[u8]) -> Vec<u8> {
    let (length, addresses) = (be16(20 + payload.len()), [192, 0, 2, hosts[0], 192, 0, 2, hosts[1]]);
    let numbers = [id, fragment].map(u16::to_be_bytes).concat();
    [&[0x45, 0][..], &length, &numbers, &[64, protocol, 0, 0], &addresses, payload].concat()
}

pub fn ipv4(protocol: u8, payload: &[u8]) -> Vec<u8> {
    ipv4_with([10, 1], 7, 0, protocol, payload)
}

/// The outer packet of a tunnel.
pub fn outer(protocol: u8, payload: &[u8]) -> Vec<u8> {
    ipv4_with([200, 201], 9, 0, protocol, payload)
}

pub fn ipv6(protocol: u8, payload: &[u8]) -> Vec<u8> {
    let [source, destination] = [0x10, 1].map(|host| Ipv6Addr::new(0x2001, 0xDB8, 0, 0, 0, 0, 0, host).octets());
    [&[0x60, 0, 0, 0][..], &be16(payload.len()), &[protocol, 64], &source, &destination, payload].concat()
}

pub fn datagram(message: impl AsRef<[u8]>) -> Vec<u8> {
    ipv4(UDP, &udp(5064, 5066, message))
}

/// The IPv4 fragments of a datagram, with 160 bytes in each.
pub fn fragments(id: u16, message: &str) -> Vec<Vec<u8>> {
    let payload = udp(5064, 5066, message);
    let field = |index: usize| (index * 20) as u16 | if (index + 1) * 160 < payload.len() { 0x2000 } else { 0 };
    payload.chunks(160).enumerate().map(|(index, chunk)| ipv4_with([10, 1], id, field(index), UDP, chunk)).collect()
}

pub fn esp(protocol: u8, payload: &[u8], checksum_length: usize) -> Vec<u8> {
    let padding: Vec<u8> = (1..=((4 - (payload.len() + 2) % 4) % 4) as u8).collect();
    let trailer = [padding.len() as u8, protocol];
    [&[0, 0, 16, 1, 0, 0, 0, 1][..], payload, &padding, &trailer, &vec![0xA7; checksum_length]].concat()
}

/// A G-PDU with a sequence number and two extension headers.
pub fn gtp(packet: &[u8]) -> Vec<u8> {
    let optional = [0, 1, 0, 0x85, 1, 0x10, 0x05, 0x40, 1, 0x08, 0x68, 0];
    let header = [&[0x36, 0xFF][..], &be16(optional.len() + packet.len()), &[0, 0, 0, 1], &optional].concat();
    outer(UDP, &udp(2152, 2152, [&header, packet].concat()))
}

pub fn ethernet(types_and_tags: &[u8], packet: &[u8]) -> Vec<u8> {
    [&[2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2][..], types_and_tags, packet].concat()
}

/// A pcap file whose packets come at the given milliseconds after 1,700,000,000 s.
pub fn timed_pcap(link_type: u32, packets: impl IntoIterator<Item = (u32, Vec<u8>)>) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 262_144, link_type].map(u32::to_le_bytes).concat();
    for (time, packet) in packets {
        let length = packet.len() as u32;
        file.extend([1_700_000_000 + time / 1000, time % 1000 * 1000, length, length].map(u32::to_le_bytes).concat());
        file.extend(packet);
    }
    file
}

/// A pcap file of raw IP packets, a millisecond apart.
pub fn pcap(packets: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    timed_pcap(RAW_IP, (0..).zip(packets))
}

/// A pcapng section with an interface for each packet, whose time is 1,700,000,000.5 s in nanoseconds.
pub fn pcapng(is_big_endian: bool, packets: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let word = |word: u32| if is_big_endian { word.to_be_bytes() } else { word.to_le_bytes() };
    let halves = |[first, second]: [u16; 2]| {
        let (high, low) = if is_big_endian { (first, second) } else { (second, first) };
        word(u32::from(high) << 16 | u32::from(low))
    };
    let block = |kind: u32, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = word(body.len() as u32 + 12);
        [&word(kind)[..], &length, &body, &length].concat()
    };
    let mut file = block(0x0A0D_0D0A, [word(0x1A2B_3C4D), halves([1, 0]), [0xFF; 4], [0xFF; 4]].concat());
    for (interface, (link_type, packet)) in (0..).zip(packets) {
        file.extend(block(1, [halves([*link_type, 0]), word(0), halves([9, 1]), [9, 0, 0, 0], [0; 4]].concat()));
        let (time, length) = (1_700_000_000_500_000_000_u64, packet.len() as u32);
        let header = [interface, (time >> 32) as u32, time as u32, length, length].map(word).concat();
        file.extend(block(6, [&header[..], packet].concat()));
    }
    file
}
