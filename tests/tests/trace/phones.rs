//! The judge on the shared captures. Each failure here was compared with its RFC or its table.

use std::collections::BTreeMap;

use sip_template::trace::Trace;
use sip_template_tests::shared;
use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::judge::{Judge, Judgement};

fn judgements<'j>(judge: &'j Judge, file: &str) -> Vec<Judgement<'j>> {
    judge.judge(Trace::open(shared(&format!("corpus/captures/{file}"))).unwrap()).map(Result::unwrap).collect()
}

/// The packets that fail each row.
fn failures(judgements: &[Judgement<'_>]) -> BTreeMap<String, Vec<u64>> {
    let mut failures = BTreeMap::<_, Vec<_>>::new();
    for judgement in judgements {
        judgement.failed().for_each(|row| failures.entry(row).or_default().push(judgement.event().position().number()));
    }
    failures
}

fn pinned<const N: usize>(rows: [(&str, &[u64]); N]) -> BTreeMap<String, Vec<u64>> {
    rows.map(|(row, packets)| (row.into(), packets.into())).into()
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_phones_call_fails_where_it_breaks_a_rule() {
    let judge = Judge::new();
    let judgements = judgements(&judge, "phone_call.pcapng");
    let expected = pinned([
        // The caller has a tel URI in From, where A.2.1 wants a registered SIP URI.
        ("From/addr-spec", &[3]),
        // The S-CSCF asserts an identity whose host is `<null>`, and the other proxies pass it on.
        ("P-Asserted-Identity", &[15, 17, 21, 25]),
        // The callee rewrites the transport in the P-CSCF's Via (RFC 3261 8.2.6.2).
        ("Via/via-parm", &[37, 121, 335]),
        // The P-CSCF repeats the Contact's parameters (RFC 3261 7.3.1).
        ("Contact", &[49, 72, 139, 145, 348]),
        // The caller sends its UPDATE to the Contact of the answer to a PRACK, which refreshes no target. That URI has
        // `alias` twice (RFC 3261 19.1.1), and the proxies pass it on.
        ("Request-Line/Request-URI", &[83, 88, 89, 90, 92]),
    ]);
    assert_eq!(failures(&judgements), expected);
    let invite = &judgements[0];
    assert_eq!(invite.conditions().map(|(id, _)| id).collect::<Vec<_>>(), ["A1", "A4"]);
    let kept: Vec<_> = invite.also_keeps().into_iter().map(|(id, _)| id).collect();
    assert_eq!(kept, ["A3", "A10", "A12", "A16", "A18", "A26"]);
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_phones_registration_fails_only_for_its_expiry() {
    let judge = Judge::new().set("aka_res", "17447172f62cf13e").unwrap();
    let judgements = judgements(&judge, "phone_registration.pcapng");
    // The phone asks for 3600 seconds, and not for 600000.
    assert_eq!(failures(&judgements), pinned([("Expires/value", &[91, 113])]));
    let of_ues: Vec<_> = judgements.iter().filter(|judgement| judgement.is_from_ue()).collect();
    let packets: Vec<_> = of_ues.iter().map(|judgement| judgement.event().position().number()).collect();
    assert_eq!(packets, [91, 113, 143, 158, 232, 235]);
    assert!(of_ues.iter().flat_map(|judgement| judgement.issues()).all(|issue| issue.verdict() == Verdict::Fail));
    assert!(of_ues.iter().all(|judgement| judgement.guess().is_none()));
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_other_captures_meet_the_plain_templates() {
    let judge = Judge::new();
    for file in ["ip_in_ip", "tcp_registration", "fragment_missing", "sipp_calls", "tcp_segments"] {
        assert!(!judgements(&judge, &format!("{file}.pcap")).iter().any(Judgement::is_from_ue), "{file}");
    }
    assert_eq!(failures(&judgements(&judge, "fragment_missing.pcap")), pinned([]));
    // SIPp's built-in caller sends its ACK and its BYE to the URI that it called, and not to the Contact.
    assert_eq!(failures(&judgements(&judge, "tcp_segments.pcap")), pinned([("Request-Line/Request-URI", &[14, 15])]));
}
