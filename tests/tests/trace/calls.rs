//! The request and the dialog that each message is given.

use sip_template::trace::{LossKind, Record, Trace};
use sip_template::{sip_template, when};

use crate::packets::*;
use crate::{INVITE, RINGING, events, records};

sip_template! {
    template Bye {
        source: "RFC 3261 12.2.1.1",
        check_only,

        | Request-Line  | |                      | | |
        |  .Method      | | "BYE"                | | |
        |  .Request-URI | | dialog.remote_target | | |
        | Route         | |                      | | |
        |  .route-param | | dialog.route_set     | | |
        | From          | |                      | | |
        |  .tag         | | dialog.local_tag     | | |
        | CSeq          | |                      | | |
        |  .value       | | dialog.next_cseq     | | |
    }
}

const ALICE: u8 = 10;
const PROXY: u8 = 1;
const BOB: u8 = 20;
pub const RECORD_ROUTE: &str = "Record-Route: <sip:192.0.2.1;lr>\r\n";

/// A message of Alice's transactions, with a Via for each branch.
fn message(start_line: &str, branches: &[&str], cseq: &str, to_tag: &str, more: &str) -> String {
    let vias: String =
        branches.iter().map(|branch| format!("Via: SIP/2.0/UDP host;branch=z9hG4bK{branch}\r\n")).collect();
    let start_line =
        if start_line.contains("sip:") { format!("{start_line} SIP/2.0") } else { format!("SIP/2.0 {start_line}") };
    let to_tag = if to_tag.is_empty() { String::new() } else { format!(";tag={to_tag}") };
    format!(
        "{start_line}\r\n{vias}From: <sip:a@x>;tag=a\r\nTo: <sip:b@x>{to_tag}\r\nCall-ID: c\r\nCSeq: {cseq}\r\n{more}l: 0\r\n\r\n"
    )
}

pub fn capture(messages: &[(u8, u8, String)]) -> Vec<u8> {
    let packet = |(id, (from, to, message)): (u16, &(u8, u8, String))| {
        ipv4_with([*from, *to], id, 0, UDP, &udp(5060, 5060, message))
    };
    pcap((1..).zip(messages).map(packet))
}

pub fn proxied_call() -> Vec<(u8, u8, String)> {
    let (alice, bob) = ("Contact: <sip:alice>\r\n", &format!("{RECORD_ROUTE}Contact: <sip:bob>\r\n"));
    let route = "Route: <sip:192.0.2.1;lr>\r\n";
    vec![
        (ALICE, PROXY, message("INVITE sip:b@x", &["1"], "7 INVITE", "", alice)),
        (PROXY, ALICE, message("100 Trying", &["1"], "7 INVITE", "", "")),
        (PROXY, BOB, message("INVITE sip:bob", &["p1", "1"], "7 INVITE", "", &format!("{RECORD_ROUTE}{alice}"))),
        (BOB, PROXY, message("200 OK", &["p1", "1"], "7 INVITE", "b", bob)),
        (PROXY, ALICE, message("200 OK", &["1"], "7 INVITE", "b", bob)),
        (ALICE, PROXY, message("ACK sip:bob", &["2"], "7 ACK", "b", route)),
        (PROXY, BOB, message("ACK sip:bob", &["p2", "2"], "7 ACK", "b", "")),
        (ALICE, PROXY, message("BYE sip:bob", &["3"], "8 BYE", "b", route)),
        (PROXY, BOB, message("BYE sip:bob", &["p3", "3"], "8 BYE", "b", "")),
        (BOB, PROXY, message("200 OK", &["p3", "3"], "8 BYE", "b", "")),
        (PROXY, ALICE, message("200 OK", &["3"], "8 BYE", "b", "")),
    ]
}

/// For each message, the number of the related one among the messages, or 0.
fn numbers(records: &[Record], related: impl Fn(&Record) -> Option<&Record>) -> Vec<usize> {
    let number = |related: &Record| 1 + records.iter().position(|it| it.position() == related.position()).unwrap();
    records.iter().map(|record| related(record).map_or(0, number)).collect()
}

#[test]
fn each_hop_has_its_own_request_and_each_agent_its_own_dialog() {
    let without_addresses: String = proxied_call().into_iter().map(|(.., message)| message).collect();
    for records in [records(capture(&proxied_call())), records(without_addresses)] {
        assert_eq!(numbers(&records, Record::request), [0, 1, 0, 3, 1, 1, 3, 0, 0, 9, 8]);
        assert_eq!(numbers(&records, Record::original), [0, 0, 1, 0, 4, 0, 6, 0, 8, 0, 10]);
        assert!(records.iter().all(|record| record.is_forwarded() == record.original().is_some()));
        let targets: Vec<_> = records.iter().map(|it| Some(it.dialog()?.remote_target()?.to_string())).collect();
        let (alice, bob) = (Some("sip:alice"), Some("sip:bob"));
        let expected = [None, None, None, alice, None, bob, None, bob, None, alice, None];
        assert_eq!(targets.iter().map(Option::as_deref).collect::<Vec<_>>(), expected);
        assert_eq!(records[9].dialog().unwrap().remote_cseq(), Some(8));
    }
}

#[test]
fn a_users_template_runs_over_a_file() {
    let check = |call: &[(u8, u8, String)]| {
        let file = capture(call);
        let mut messages = Trace::from_reader(&file[..]).unwrap().messages().map(Result::unwrap);
        let bye = messages.find(|record| record.message().unwrap().method() == Some("BYE")).unwrap();
        when!(Bye).dialog(bye.dialog().unwrap()).check(&bye).map(drop).map_err(|report| report.to_string())
    };
    assert_eq!(check(&proxied_call()), Ok(()));
    for (right, wrong, row) in
        [("8 BYE", "7 BYE", "CSeq"), ("tag=a", "tag=z", "From"), ("sip:bob", "sip:b@x", "Request-Line")]
    {
        let mut call = proxied_call();
        call[7].2 = call[7].2.replace(right, wrong);
        assert!(check(&call).unwrap_err().starts_with(&format!("FAIL {row}")), "{row}");
    }
}

#[test]
fn forks_cancels_and_faulty_responses_find_their_requests() {
    let records = records(capture(&[
        (ALICE, PROXY, message("INVITE sip:b@x", &["1"], "7 INVITE", "", "")),
        (PROXY, BOB, message("INVITE sip:desk", &["p1", "1"], "7 INVITE", "", "")),
        (PROXY, 21, message("INVITE sip:mobile", &["p2", "1"], "7 INVITE", "", "")),
        (BOB, PROXY, message("180 Ringing", &["wrong", "1"], "7 INVITE", "desk", "")),
        (21, PROXY, message("200 OK", &["p2", "1"], "9 INVITE", "mobile", "")),
        (PROXY, BOB, message("CANCEL sip:desk", &["p1"], "7 CANCEL", "", "")),
        (BOB, PROXY, message("200 OK", &["p1"], "7 CANCEL", "desk", "")),
        (BOB, PROXY, message("487 Terminated", &["p1", "1"], "7 INVITE", "desk", "")),
        (PROXY, BOB, message("ACK sip:desk", &["p1"], "7 ACK", "desk", "")),
        (22, PROXY, message("200 OK", &["p9", "1"], "7 INVITE", "unseen", "")),
    ]));
    assert_eq!(numbers(&records, Record::request), [0, 0, 0, 2, 3, 2, 6, 2, 2, 0]);
    assert_eq!(records[7].dialog().unwrap().local_tag(), Some("desk"));
    assert!(records[5].dialog().is_none());
    assert_eq!(records[8].dialog().unwrap().remote_tag(), Some("desk"));
}

#[test]
fn a_notify_that_overtakes_the_answer_has_the_subscription() {
    let notify = message("NOTIFY sip:alice", &["n"], "1 NOTIFY", "a", "Event: reg\r\nContact: <sip:bob>\r\n");
    let reversed = |message: String| message.replace("From: <sip:a@x>;tag=a", "From: <sip:b@x>;tag=b");
    let records = records(capture(&[
        (ALICE, BOB, message("SUBSCRIBE sip:b@x", &["1"], "7 SUBSCRIBE", "", "Event: reg\r\nContact: <sip:alice>\r\n")),
        (BOB, ALICE, reversed(notify)),
        (ALICE, BOB, reversed(message("200 OK", &["n"], "1 NOTIFY", "a", ""))),
        (BOB, ALICE, message("200 OK", &["1"], "7 SUBSCRIBE", "b", "Contact: <sip:bob>\r\n")),
        (BOB, ALICE, reversed(message("NOTIFY sip:alice", &["m"], "2 NOTIFY", "a", "Event: reg\r\n"))),
    ]));
    assert_eq!(records[1].dialog().unwrap().remote_target().unwrap(), "sip:alice");
    assert_eq!(records[2].dialog().unwrap().remote_tag(), Some("b"));
    assert_eq!(records[4].dialog().unwrap().local_cseq(), Some(1));
}

#[test]
fn a_dialog_that_has_missed_a_message_is_not_given() {
    let mut packets: Vec<_> =
        proxied_call().iter().map(|(from, to, it)| ipv4_with([*from, *to], 1, 0, UDP, &udp(1, 1, it))).collect();
    let length = packets[5].len();
    packets[5].truncate(length - 10);
    let records = records(pcap(packets));
    assert!(records[5].loss().is_some() && records[7].dialog().is_none());
    assert_eq!(records[9].request().unwrap().position().number(), 9);
}

#[test]
fn a_message_that_is_lost_whole_puts_the_dialogs_of_its_hosts_in_doubt() {
    let has_dialog = |hosts: [u8; 2]| {
        let mut packets: Vec<_> =
            proxied_call().iter().map(|(from, to, it)| ipv4_with([*from, *to], 1, 0, UDP, &udp(1, 1, it))).collect();
        packets.insert(6, ipv4_with(hosts, 2, 0, ESP, &[0xA5; 64]));
        let file = pcap(packets);
        let mut messages = Trace::from_reader(&file[..]).unwrap().messages().flatten();
        messages.find(|record| record.message().unwrap().method() == Some("BYE")).unwrap().dialog().is_some()
    };
    assert_eq!([[ALICE, PROXY], [BOB, PROXY]].map(has_dialog), [false, true]);
}

#[test]
fn a_request_from_beyond_the_recording_has_its_receivers_dialog() {
    let at_bob: Vec<_> = proxied_call().into_iter().filter(|(from, to, _)| [*from, *to].contains(&BOB)).collect();
    let bye = &records(capture(&at_bob))[3];
    assert_eq!(bye.message().unwrap().method(), Some("BYE"));
    let side = bye.dialog().unwrap();
    assert_eq!((side.local_tag(), side.local_cseq()), (Some("a"), Some(7)));
}

#[test]
fn a_re_invite_that_has_lost_its_tag_stays_in_its_dialog() {
    let has_dialog = |earlier: usize| {
        let mut call = proxied_call()[..earlier].to_vec();
        call.push((ALICE, PROXY, message("INVITE sip:bob", &["9"], "9 INVITE", "", "")));
        records(capture(&call))[earlier].dialog().is_some()
    };
    assert_eq!([2, 7, 11].map(has_dialog), [false, true, false]);
}

#[test]
fn a_dialog_outlives_a_repeated_feature_tag_but_not_a_message_that_it_cannot_read() {
    let target = |index: usize, old, new| {
        let mut call = proxied_call();
        call[index].2 = call[index].2.replace(old, new);
        records(capture(&call))[7].dialog().and_then(|dialog| Some(dialog.remote_target()?.to_string()))
    };
    assert_eq!(target(4, "<sip:bob>", "<sip:bob>;video;video").as_deref(), Some("sip:bob"));
    assert_eq!([target(4, "<sip:bob>", "<sip:bob"), target(5, "Route:", "Route")], [None, None]);
}

#[test]
fn only_an_open_call_is_reported_when_it_is_evicted() {
    let evictions = |answer: &str| {
        let call = |number: u32| [INVITE, answer].map(|message| datagram(message.replace("c1", &number.to_string())));
        let losses = events(pcap((0..1500).flat_map(call))).into_iter().filter_map(|event| event.loss());
        losses.inspect(|loss| assert_eq!(loss.kind(), LossKind::EvictedCall)).count()
    };
    let evicted = evictions(RINGING);
    assert!((1..=700).contains(&evicted), "at least 800 of 1500 calls must fit, but {evicted} did not");
    assert_eq!(evictions(&RINGING.replace("180 Ringing", "486 Busy Here")), 0);
}

#[test]
fn a_proxy_is_not_taken_for_the_callee_where_its_copy_is_cut() {
    let mut call = proxied_call();
    call[4].2 = call[4].2.replace(RECORD_ROUTE, "");
    let packet = |(from, to, text): &(u8, u8, String)| ipv4_with([*from, *to], 1, 0, UDP, &udp(5060, 5060, text));
    let mut packets: Vec<_> = call.iter().map(packet).collect();
    packets[2].truncate(80);
    let records = records(pcap(packets));
    assert_eq!(records[2].loss().map(|loss| loss.kind()), Some(LossKind::CutPacket));
    assert!(records[4].dialog().is_none());
}
