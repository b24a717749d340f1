//! Link types, tunnels, fragments and repeats.

use std::time::Duration;

use sip_template::Transport;
use sip_template::trace::{LossKind, Position};

use crate::packets::*;
use crate::{INVITE, RINGING, damaged, events, lost, outline, records, whole};

/// Captures that each hold the INVITE from port 5064 to port 5066, and whether it travels on IPv6.
pub fn wrappings() -> Vec<(&'static str, bool, Vec<u8>)> {
    let segment = udp(5064, 5066, INVITE);
    let (v4, v6) = (datagram(INVITE), ipv6(UDP, &segment));
    let link = |link_type, header: &[u8], packet: &[u8]| timed_pcap(link_type, [(0, [header, packet].concat())]);
    let pppoe = [&[0x88, 0x64, 0x11, 0, 0, 1][..], &(v4.len() as u16 + 2).to_be_bytes(), &[0, 0x21]].concat();
    let v6_fragment =
        |field: u16, bytes| ipv6(44, &[&[UDP, 0][..], &field.to_be_bytes(), &[0, 0, 0, 5], bytes].concat());
    let authentication = [&[UDP, 4, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1][..], &[0xA7; 12], &segment].concat();
    vec![
        ("Ethernet with a trailer", false, link(1, &ethernet(&[8, 0], &v4), &[0xEE; 4])),
        ("VLAN", false, link(1, &ethernet(&[0x81, 0, 0, 5, 8, 0], &[]), &v4)),
        ("two VLAN tags", true, link(1, &ethernet(&[0x88, 0xA8, 0, 5, 0x81, 0, 0, 6, 0x86, 0xDD], &[]), &v6)),
        ("PPPoE", false, link(1, &ethernet(&pppoe, &[]), &v4)),
        ("cooked", false, link(113, &[0, 0, 0, 1, 0, 6, 2, 0, 0, 0, 0, 1, 0, 0, 8, 0], &v4)),
        ("cooked v2", true, link(276, &[0x86, 0xDD, 0, 0, 0, 0, 0, 2, 0, 1, 0, 6, 2, 0, 0, 0, 0, 1, 0, 0], &v6)),
        ("raw IPv4", false, link(228, &[], &v4)),
        ("raw IPv6", true, link(229, &[], &v6)),
        ("BSD loopback", true, link(0, &[30, 0, 0, 0], &v6)),
        ("OpenBSD loopback", false, link(108, &[0, 0, 0, 2], &v4)),
        (
            "IPv6 options",
            true,
            pcap([ipv6(0, &[&[60, 0, 1, 4, 0, 0, 0, 0, UDP, 0, 1, 4, 0, 0, 0, 0][..], &segment].concat())]),
        ),
        ("IPv4 fragments in reverse", false, pcap(fragments(1, INVITE).into_iter().rev())),
        ("IPv6 fragments", true, pcap([v6_fragment(1, &segment[..200]), v6_fragment(200, &segment[200..])])),
        ("IPv4 in IPv4", false, pcap([outer(4, &v4)])),
        ("IPv6 in IPv4", true, pcap([outer(41, &v6)])),
        ("IPv4 in IPv6", false, pcap([ipv6(4, &v4)])),
        ("GTP-U", true, pcap([gtp(&v6)])),
        ("fragments in GTP-U", false, pcap(fragments(1, INVITE).iter().map(|fragment| gtp(fragment)))),
        ("AH", false, pcap([ipv4(51, &authentication)])),
        ("ESP", false, pcap([ipv4(ESP, &esp(UDP, &segment, 12))])),
        ("ESP with a long checksum in GTP-U", true, pcap([gtp(&ipv6(ESP, &esp(UDP, &segment, 16)))])),
        ("an ESP tunnel in UDP", false, pcap([outer(UDP, &udp(4500, 4500, esp(4, &v4, 12)))])),
        ("pcapng", false, pcapng(false, &[(101, v4.clone())])),
        ("big-endian pcapng", false, pcapng(true, &[(1, ethernet(&[8, 0], &v4))])),
    ]
}

#[test]
fn each_wrapping_gives_the_message_and_its_innermost_addresses() {
    for (name, is_ipv6, file) in wrappings() {
        assert_eq!(outline(&file), [whole(INVITE)], "{name}");
        let record = &records(&file)[0];
        let addresses = [record.source(), record.destination()].map(|address| address.unwrap().to_string());
        let expected =
            if is_ipv6 { ["[2001:db8::10]:5064", "[2001:db8::1]:5066"] } else { ["192.0.2.10:5064", "192.0.2.1:5066"] };
        assert_eq!(addresses, expected, "{name}");
        assert_eq!(record.transport(), Some(Transport::Udp), "{name}");
    }
}

#[test]
fn times_follow_each_files_resolution() {
    let expected = Some(Duration::from_millis(1_700_000_000_500));
    assert_eq!(records(timed_pcap(RAW_IP, [(500, datagram(INVITE))]))[0].time(), expected);
    let sections =
        [pcapng(true, &[(101, datagram(INVITE))]), pcapng(false, &[(1, ethernet(&[8, 0], &datagram(RINGING)))])];
    let seen: Vec<_> = records(sections.concat()).iter().map(|record| (record.position(), record.time())).collect();
    assert_eq!(seen, [(Position::Packet(1), expected), (Position::Packet(2), expected)]);
}

#[test]
fn a_copy_at_another_tap_is_dropped_and_a_retransmission_is_marked() {
    let again = ipv4_with([10, 1], 8, 0, UDP, &udp(5064, 5066, INVITE));
    let other_hop = ipv4_with([1, 2], 7, 0, UDP, &udp(5064, 5066, INVITE));
    let packets =
        [(0, gtp(&datagram(INVITE))), (1, datagram(INVITE)), (2, other_hop), (50, again.clone()), (550, again)];
    let records = records(timed_pcap(RAW_IP, packets));
    let seen: Vec<_> = records.iter().map(|record| (record.position().number(), record.is_retransmission())).collect();
    assert_eq!(seen, [(1, false), (3, false), (4, true), (5, true)]);
}

#[test]
fn fragments_that_two_taps_show_in_turn_are_one_message() {
    let twice = fragments(1, INVITE).into_iter().flat_map(|fragment| [gtp(&fragment), fragment]);
    assert_eq!(outline(pcap(twice)), [whole(INVITE)]);
}

#[test]
fn a_missing_fragment_leaves_the_start_of_the_message_in_its_place() {
    let parts = fragments(1, INVITE);
    let file = pcap([parts[0].clone(), parts[2].clone(), datagram(RINGING)]);
    assert_eq!(outline(file), [damaged(&INVITE[..152], LossKind::MissingFragment), whole(RINGING)]);
    assert_eq!(outline(pcap(parts[1..].to_vec())), [lost(LossKind::MissingFragment)]);
}

#[test]
fn a_reused_identification_does_not_mix_two_packets() {
    let file = pcap([fragments(1, INVITE)[..1].to_vec(), fragments(1, RINGING)].concat());
    assert_eq!(outline(file), [damaged(&INVITE[..152], LossKind::MissingFragment), whole(RINGING)]);
}

#[test]
fn fragments_past_the_limit_are_reported_as_evicted() {
    let firsts = (0..300).map(|id| fragments(id, INVITE).swap_remove(0));
    let kinds: Vec<_> = events(pcap(firsts)).iter().map(|event| event.loss().unwrap().kind()).collect();
    assert_eq!(kinds, [vec![LossKind::Evicted; 44], vec![LossKind::MissingFragment; 256]].concat());
}

#[test]
fn a_cut_packet_is_a_loss_unless_it_is_plainly_no_sip() {
    let cut = |packet: Vec<u8>, length| outline(pcap([packet[..length].to_vec()]));
    assert_eq!(cut(datagram(INVITE), 128), [damaged(&INVITE[..100], LossKind::CutPacket)]);
    assert_eq!(cut(datagram(INVITE), 43), [damaged(&INVITE[..15], LossKind::CutPacket)]);
    assert_eq!(cut(ipv4(ESP, &esp(UDP, &udp(1, 2, INVITE), 12)), 136), [damaged(&INVITE[..100], LossKind::CutPacket)]);
    assert_eq!(cut(datagram(INVITE), 24), [lost(LossKind::CutPacket)]);
    assert_eq!(cut(datagram([0x80; 172]), 68), []);
}

#[test]
fn what_cannot_be_opened_is_named() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(400).collect();
    assert_eq!(outline(pcap([ipv4(ESP, &noise), gtp(&ipv4(ESP, &noise))])), [lost(LossKind::EncryptedEsp)]);
    assert_eq!(outline(timed_pcap(147, [(0, noise.clone()), (1, noise)])), [lost(LossKind::UnknownLinkType)]);
    let gre = outer(47, &[&[0, 0, 8, 0][..], &datagram(INVITE)].concat());
    assert_eq!(outline(pcap([gre])), [lost(LossKind::UnknownProtocol)]);
}

#[test]
fn a_malformed_message_is_a_message_and_other_traffic_is_nothing() {
    let faults = [(" SIP/2.0\r", "\r"), ("INVITE sip:", "?? "), (": 90", ": 900"), ("\r\n", "\n"), ("To:", "To")];
    for message in faults.map(|(right, wrong)| INVITE.replace(right, wrong)) {
        assert_eq!(outline(pcap([datagram(&message)])), [whole(&message)]);
    }
    let quoted = ipv4(1, &[&[3, 3, 0, 0, 0, 0, 0, 0][..], &datagram(INVITE)].concat());
    let others = ["\r\n\r\n", "NOTIFY * HTTP/1.1\r\nHost: a\r\n\r\n", "OPTIONS rtsp://a RTSP/1.0\r\nCSeq: 1\r\n\r\n"];
    assert_eq!(outline(pcap(others.map(datagram).into_iter().chain([quoted]))), []);
}

#[test]
fn esp_may_have_any_usual_length_of_checksum() {
    for length in [0, 12, 16, 20, 24, 32] {
        assert_eq!(
            outline(pcap([ipv4(ESP, &esp(UDP, &udp(5064, 5066, INVITE), length))])),
            [whole(INVITE)],
            "{length}"
        );
    }
}
