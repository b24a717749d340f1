//! The registration that each message is given.

use sip_template::trace::{LossKind, Record};

use crate::packets::*;
use crate::{events, records};

/// The last byte of an address, and a port.
type End = (u8, u16);
type Sent = (End, End, String);

const PROXY: End = (1, 5060);

fn request(method: &str, uri: &str, from: End, user: &str, call_id: &str, cseq: u32, more: &str) -> String {
    let (host, port) = from;
    let to = if method == "REGISTER" { &format!("sip:{user}@x") } else { uri };
    format!(
        "{method} {uri} SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.{host}:{port};branch=z9hG4bK{call_id}{cseq}\r\n{more}\
         From: <sip:{user}@x>;tag=a\r\nTo: <{to}>\r\nCall-ID: {call_id}\r\nCSeq: {cseq} {method}\r\nl: 0\r\n\r\n"
    )
}

fn answer(status: &str, (from, to, request): &Sent) -> Sent {
    (*to, *from, format!("SIP/2.0 {status}\r\n{}", request.split_once("\r\n").unwrap().1))
}

fn register(from: End, user: &str, call_id: &str, parameters: &str) -> Vec<Sent> {
    let contact = format!("Contact: <sip:{user}@192.0.2.{}:{}{parameters}>;expires=60\r\n", from.0, from.1);
    let register = (from, PROXY, request("REGISTER", "sip:x", from, user, call_id, 1, &contact));
    vec![register.clone(), answer("200 OK", &register)]
}

fn packets(messages: &[Sent]) -> Vec<Vec<u8>> {
    let packet = |(id, (from, to, text)): (u16, &Sent)| ipv4_with([from.0, to.0], id, 0, UDP, &udp(from.1, to.1, text));
    (1..).zip(messages).map(packet).collect()
}

/// The registration's Call-ID, with `>` if its client sent the message.
fn owners(records: &[Record]) -> Vec<String> {
    let owner = |record: &Record| match record.registration() {
        Some(registration) => format!("{}{}", registration.call_id(), if record.is_from_client() { ">" } else { "" }),
        None => "-".into(),
    };
    records.iter().map(owner).collect()
}

#[test]
fn each_client_has_its_own_on_its_own_hop() {
    // The first pair shares its host with the proxy, as on loopback.
    for (alice, bob) in [((1, 5070), (1, 5080)), ((10, 5060), (20, 5060))] {
        let invite = (alice, PROXY, request("INVITE", "sip:bob@x", alice, "alice", "c", 1, ""));
        let via = "Via: SIP/2.0/UDP alice;branch=z9hG4bKc1\r\n";
        let target = format!("sip:bob@192.0.2.{}:{}", bob.0, bob.1);
        let forwarded =
            (PROXY, bob, request("INVITE", &target, PROXY, "alice", "c", 1, via).replacen("bKc1", "bKp", 1));
        let onward = (PROXY, (2, 5060), request("INVITE", "sip:carol@y", PROXY, "alice", "d", 1, via));
        let call = [invite.clone(), forwarded.clone(), answer("180 R", &forwarded), answer("180 R", &invite), onward];
        let messages = [register(alice, "alice", "ra", ""), register(bob, "bob", "rb", ""), call.into()].concat();
        let without_addresses: String = messages.iter().map(|(.., text)| text.as_str()).collect();
        for records in [records(pcap(packets(&messages))), records(without_addresses)] {
            assert_eq!(owners(&records), ["-", "ra", "-", "rb", "ra>", "rb", "rb>", "ra", "-"]);
            assert!(!records[1].registration().unwrap().is_registered());
            assert!(records[4].registration().unwrap().is_registered());
        }
        assert_eq!(records(pcap(packets(&messages)))[4].registrar(), "192.0.2.1:5060".parse().ok());
    }
}

#[test]
fn a_wrong_port_or_identity_does_not_hide_the_client() {
    let mut messages = register((10, 5060), "alice", "ra", "");
    messages.push(((10, 7), PROXY, request("INVITE", "sip:bob@x", (99, 8), "nobody", "c", 1, "")));
    messages.extend(register((1, 5080), "bob", "rb", ""));
    messages.push(((1, 7), PROXY, request("INVITE", "sip:alice@x", (1, 8), "bob", "d", 1, "")));
    assert_eq!(owners(&records(pcap(packets(&messages)))), ["-", "ra", "ra>", "-", "rb", "rb>"]);
}

#[test]
fn identities_on_one_port_and_an_emergency_registration_are_told_apart() {
    let ue = (10, 5060);
    let call = |uri, user, id| vec![(ue, PROXY, request("INVITE", uri, ue, user, id, 1, ""))];
    let messages = [
        register(ue, "alice", "ra", ""),
        register(ue, "alice", "sos", ";sos"),
        register(ue, "bob", "rb", ""),
        call("sip:carol@x", "alice", "1"),
        call("urn:service:sos.fire", "alice", "2"),
        call("sip:carol@x", "bob", "3"),
    ];
    assert_eq!(owners(&records(pcap(packets(&messages.concat()))))[6..], ["ra>", "sos>", "rb>"]);
}

#[test]
fn a_new_call_id_after_a_challenge_stays_in_the_registration() {
    let [first, again] = ["r1", "r2"].map(|call_id| register((10, 5060), "alice", call_id, "").remove(0));
    let retry = (first.0, first.1, first.2.replace("1 REGISTER", "2 REGISTER").replace("bKr11", "bKr12"));
    let records = records(pcap(packets(&[first.clone(), answer("401 U", &first), retry, again])));
    assert_eq!(owners(&records), ["-", "r1", "r1>", "r1>"]);
    assert_eq!(records[2].challenge().unwrap().position().number(), 2);
}

#[test]
fn a_registration_that_has_missed_a_message_is_not_given() {
    let ue = (10, 5060);
    let invite = (ue, PROXY, request("INVITE", "sip:bob@x", ue, "alice", "c", 1, ""));
    let mut packets = packets(&[register(ue, "alice", "ra", ""), vec![invite]].concat());
    let length = packets[1].len();
    packets[1].truncate(length - 10);
    assert_eq!(owners(&records(pcap(packets))), ["-", "-", "-"]);
}

#[test]
fn an_evicted_registration_is_reported() {
    let clients =
        (0..1030).flat_map(|number| register((10, 10_000 + number), &format!("u{number}"), &format!("r{number}"), ""));
    let losses = events(pcap(packets(&clients.collect::<Vec<_>>()))).into_iter().filter_map(|event| event.loss());
    assert_eq!(losses.map(|loss| loss.kind()).collect::<Vec<_>>(), [LossKind::EvictedRegistration; 6]);
}
