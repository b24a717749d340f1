//! Messages on TCP.

use sip_template::trace::LossKind;

use crate::packets::*;
use crate::{INVITE, RINGING, damaged, events, lost, outline, records, whole};

/// The sequence numbers wrap within the first message.
const FIRST: u32 = u32::MAX - 150;

fn packet(offset: usize, flags: u8, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    ipv4(TCP, &tcp([5064, 5066], FIRST.wrapping_add(offset as u32), 1, flags, bytes))
}

fn syn() -> Vec<u8> {
    ipv4(TCP, &tcp([5064, 5066], FIRST - 1, 0, SYN, ""))
}

fn segments(stream: &str, size: usize) -> Vec<Vec<u8>> {
    stream.as_bytes().chunks(size).enumerate().map(|(index, chunk)| packet(index * size, ACK, chunk)).collect()
}

fn connection(segments: Vec<Vec<u8>>) -> Vec<u8> {
    pcap([vec![syn()], segments].concat())
}

/// Captures that each hold the INVITE and then the 180.
pub fn whole_streams() -> Vec<(&'static str, Vec<u8>)> {
    let stream = format!("{INVITE}{RINGING}");
    let parts = segments(&stream, 220);
    let order = |order: &[usize]| order.iter().map(|&index| parts[index].clone()).collect::<Vec<_>>();
    let overlapping = [0..250, 100..450, 400..stream.len()].map(|range| packet(range.start, ACK, &stream[range]));
    vec![
        ("one segment", connection(segments(&stream, 2000))),
        ("small segments", connection(segments(&stream, 50))),
        ("repeated", connection(order(&[0, 0, 1, 0, 2, 1, 2]))),
        ("out of order", connection(order(&[0, 2, 1]))),
        ("overlapping", connection(overlapping.to_vec())),
        ("without a handshake", pcap(parts.clone())),
    ]
}

#[test]
fn segments_are_joined_however_they_come() {
    for (name, file) in whole_streams() {
        assert_eq!(outline(file), [whole(INVITE), whole(RINGING)], "{name}");
    }
    let stream = format!("\r\n\r\n{INVITE}\r\n{RINGING}\r\n\r\n");
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut parts = segments(&stream, if seed < 3 { 1 } else { random.usize(2..300) });
        parts.extend_from_within(..parts.len() / 2);
        random.shuffle(&mut parts);
        assert_eq!(outline(connection(parts)), [whole(INVITE), whole(RINGING)], "seed {seed}");
    }
}

#[test]
fn a_stream_that_is_joined_midway_goes_on_at_the_next_message() {
    let mut parts = segments(&format!("{INVITE}{RINGING}"), 100);
    assert_eq!(outline(pcap(parts[1..].to_vec())), [lost(LossKind::PartialStream), whole(RINGING)]);
    assert_eq!(outline(pcap(parts[..2].to_vec())), [damaged(&INVITE[..200], LossKind::PartialStream)]);
    parts.swap(0, 1);
    assert_eq!(outline(pcap(parts)), [whole(INVITE), whole(RINGING)]);
}

#[test]
fn a_stream_that_is_joined_within_a_method_blames_nobody() {
    let prack = INVITE.replace("INVITE", "PRACK");
    for seen in [&INVITE[1..], &prack[2..], &format!("Hello{INVITE}")] {
        assert_eq!(outline(pcap([packet(0, ACK, seen)])), [damaged(seen, LossKind::PartialStream)]);
        assert_eq!(outline(connection(vec![packet(0, ACK, seen)])), [whole(seen)]);
    }
}

#[test]
fn a_gap_damages_one_message_only() {
    let mut parts = segments(&format!("{INVITE}{RINGING}"), 100);
    parts.remove(1);
    let expected = [damaged(&INVITE[..100], LossKind::TcpGap), whole(RINGING)];
    assert_eq!(outline(connection(parts.clone())), expected);

    // An acknowledgement shows at once that the segment will not come, so the order of events stays.
    parts.push(ipv4_with([1, 10], 1, 0, TCP, &tcp([5066, 5064], 1, FIRST.wrapping_add(500), ACK, "")));
    parts.push(datagram(INVITE));
    assert_eq!(outline(connection(parts)), [&expected[..], &[whole(INVITE)]].concat());

    let parts = vec![packet(0, ACK, INVITE), packet(INVITE.len() + 300, ACK, RINGING)];
    assert_eq!(outline(connection(parts)), [whole(INVITE), lost(LossKind::TcpGap), whole(RINGING)]);

    let parts = vec![packet(0, ACK, INVITE)[..140].to_vec(), packet(INVITE.len(), ACK, RINGING)];
    assert_eq!(outline(connection(parts)), [damaged(&INVITE[..100], LossKind::CutPacket), whole(RINGING)]);
}

#[test]
fn a_senders_fault_is_delivered_and_the_stream_goes_on() {
    let follow = |first: &str| outline(connection(vec![packet(0, ACK, first), packet(first.len(), ACK, RINGING)]));
    for (right, wrong) in [("Content-Length: 90\r\n", ""), (": 90", ": many"), ("To:", "To"), (" SIP/2.0\r", "\r")] {
        let faulty = INVITE.replace(right, wrong);
        assert_eq!(follow(&faulty), [whole(&faulty), whole(RINGING)]);
    }
    let short = INVITE.replace(": 90", ": 80");
    let (message, rest) = short.split_at(short.len() - 10);
    assert_eq!(follow(&short), [whole(message), whole(rest), whole(RINGING)]);

    let long = INVITE.replace(": 90", ": 99");
    assert_eq!(outline(connection(vec![packet(0, FIN, &long)])), [whole(&long)]);
}

#[test]
fn a_new_connection_may_use_the_same_ports() {
    let again = [tcp([5064, 5066], 999, 0, SYN, ""), tcp([5064, 5066], 1000, 1, ACK, INVITE)].map(|it| ipv4(TCP, &it));
    let records = records(connection([&[packet(0, FIN, INVITE)], &again[..]].concat()));
    assert_eq!(records.iter().map(|record| record.is_retransmission()).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn tls_is_reported_once_unless_it_is_https() {
    let hello = |port, sequence| ipv4(TCP, &tcp([40_000, port], sequence, 1, ACK, [0x16, 3, 1, 0, 3, 1, 0, 0]));
    assert_eq!(outline(pcap([hello(5061, 1), hello(5061, 9), hello(443, 1)])), [lost(LossKind::Tls)]);
}

#[test]
fn streams_past_the_limit_are_reported_as_evicted() {
    let begun = (0..9000).map(|port| ipv4(TCP, &tcp([10_000 + port, 5060], 1, 1, ACK, &RINGING[..40])));
    let events = events(pcap(begun));
    let count = |kind| events.iter().filter(|event| event.loss().unwrap().kind() == kind).count();
    assert_eq!((count(LossKind::Evicted), count(LossKind::PartialStream)), (2049, 9000 - 2049));
}
