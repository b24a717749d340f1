//! A recording as a pcapng file, with IP, UDP and TCP headers made up around each message.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;
use std::vec::Vec;

use etherparse::PacketBuilder;

use super::recording::Recording;
use super::wire::Flow;

const SECTION_HEADER: u32 = 0x0A0D_0D0A;
const BYTE_ORDER_MAGIC: u32 = 0x1A2B_3C4D;
const INTERFACE_DESCRIPTION: u32 = 1;
const ENHANCED_PACKET: u32 = 6;
const LINKTYPE_RAW: u32 = 101;
const HOP_LIMIT: u8 = 64;
/// An IP packet has room for a TCP segment of this size.
const SEGMENT_BYTES: usize = 60_000;

pub(super) fn write(recording: &Recording, epoch: Duration) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    // Version 1.0 and a section of unknown length, then an interface that cuts no packet short.
    block(&mut file, SECTION_HEADER, &[BYTE_ORDER_MAGIC, 1, u32::MAX, u32::MAX], &[]);
    block(&mut file, INTERFACE_DESCRIPTION, &[LINKTYPE_RAW, 0], &[]);
    let mut sent = HashMap::new();
    for entry in &recording.entries {
        let microseconds = (epoch + entry.at).as_micros() as u64;
        for payload in entry.bytes.chunks(if entry.flow.is_stream() { SEGMENT_BYTES } else { usize::MAX }) {
            let packet = packet(entry.flow, payload, &mut sent)?;
            let length = packet.len() as u32;
            let fields = [0, (microseconds >> 32) as u32, microseconds as u32, length, length];
            block(&mut file, ENHANCED_PACKET, &fields, &packet);
        }
    }
    Ok(file)
}

fn block(file: &mut Vec<u8>, kind: u32, fields: &[u32], data: &[u8]) {
    let padded = data.len().next_multiple_of(4);
    let length = (12 + 4 * fields.len() + padded) as u32;
    file.extend([kind, length].iter().chain(fields).flat_map(|word| word.to_le_bytes()));
    file.extend(data.iter().chain(&[0; 3][..padded - data.len()]));
    file.extend(length.to_le_bytes());
}

/// `sent` has the next sequence number of each direction of each connection.
fn packet(flow: Flow, payload: &[u8], sent: &mut HashMap<Flow, u32>) -> io::Result<Vec<u8>> {
    let (from, to) = (flow.local, flow.remote);
    let ip = match (from.ip(), to.ip()) {
        (IpAddr::V4(from), IpAddr::V4(to)) => PacketBuilder::ipv4(from.octets(), to.octets(), HOP_LIMIT),
        (from, to) => PacketBuilder::ipv6(as_ipv6(from).octets(), as_ipv6(to).octets(), HOP_LIMIT),
    };
    let mut packet = Vec::new();
    let written = if flow.is_stream() {
        let [sequence, acknowledged] = [flow, flow.reversed()].map(|way| sent.get(&way).copied().unwrap_or(1));
        sent.insert(flow, sequence.wrapping_add(payload.len() as u32));
        ip.tcp(from.port(), to.port(), sequence, u16::MAX).psh().ack(acknowledged).write_to_vec(&mut packet, payload)
    } else {
        ip.udp(from.port(), to.port()).write_to_vec(&mut packet, payload)
    };
    written.map(|()| packet).map_err(io::Error::other)
}

fn as_ipv6(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}
