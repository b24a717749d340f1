//! Choosing each message's template and conditions from the trace.

use sip_template::trace::Trace;
use sip_templates_3gpp::judge::{Judge, JudgeErrorKind};

use crate::ims_flow::*;
use crate::packets::*;

fn claiming(conditions: &[&str]) -> Judge {
    conditions.iter().fold(with_keys(), |judge, condition| judge.claim(condition).unwrap())
}

/// The judgement of one message after an edit.
#[track_caller]
fn after(index: usize, old: &str, new: &str) -> String {
    judged(&with_keys(), capture(&edited(flow(), index, old, new))).swap_remove(index)
}

const CLEAN: [&str; 11] = [
    "pass ImsRegister Aka,Unprotected",
    "pass Response",
    "pass ImsRegister Aka,Protected",
    "pass Response",
    "pass MoInvite A1,A4",
    "pass Response",
    "pass Ack",
    "pass ImsBye Ue",
    "pass Response",
    "pass Invite",
    "pass Ok200 A2,A11,A20",
];

#[test]
fn the_registration_settles_the_conditions_and_the_inputs() {
    assert_eq!(judged(&with_keys(), capture(&flow())), CLEAN);
    let without_keys = judged(&Judge::new(), capture(&flow()));
    assert_eq!(
        (&*without_keys[2], &without_keys[3..]),
        ("inconclusive ImsRegister Aka,Protected", &CLEAN.map(String::from)[3..])
    );
}

#[test]
fn a_log_with_addresses_is_judged_as_the_capture_is() {
    let entry = |(is_from_ue, text): &(bool, String)| {
        let [ue, pcscf] = if text.contains(":5060;") { [5060, 5060] } else { [5064, 5066] };
        let [ue, pcscf] = [format!("192.0.2.10:{ue}"), format!("192.0.2.1:{pcscf}")];
        let (from, to) = if *is_from_ue { (ue, pcscf) } else { (pcscf, ue) };
        format!("10:00:00.000 UDP {from} -> {to}\n{}\n--end msg--\n", text.replace('\r', ""))
    };
    assert_eq!(judged(&with_keys(), flow().iter().map(entry).collect::<String>()), CLEAN);
}

#[test]
fn what_the_registration_settled_is_held_against_the_ue() {
    assert_eq!(after(INVITE, VERIFY, ""), "fail MoInvite A1,A4 Security-Verify");
    assert_eq!(after(INVITE, "spi-s=22", "spi-s=23"), "fail MoInvite A1,A4 Security-Verify/sec-mechanism");
    assert_eq!(after(INVITE, "10:5064;branch", "10:5062;branch"), "fail MoInvite A1,A4 Via/sent-by");
    assert_eq!(after(INVITE, "orig@scscf", "term@scscf"), "fail MoInvite A1,A4 Route/route-param");
    assert_eq!(after(INVITE, "192.0.2.1:5066;lr", "192.0.2.2:5066;lr"), "fail MoInvite A1,A4 Route/route-param");
    assert_eq!(after(INVITE, "From: <sip:alice", "From: <sip:eve"), "fail MoInvite A1,A4 From/addr-spec");
    assert_eq!(after(INVITE, "To: <sip:bob", "To: <sip:eve"), "fail MoInvite A1,A4 To/addr-spec");
    assert_eq!(after(INVITE, "2.0/UDP", "2.0/TCP"), "fail MoInvite A1,A4 Via/sent-protocol");
    assert_eq!(after(BYE, VERIFY, ""), "fail ImsBye Ue Security-Verify");
    assert_eq!(after(BYE, "2 BYE", "1 BYE"), "fail ImsBye Ue CSeq/value");
    assert_eq!(after(UE_OK, "10:5064>", "10:5060>"), "fail Ok200 A2,A11,A20 Contact/addr-spec");
    assert_eq!(after(2, VERIFY, ""), "fail ImsRegister Aka,Protected Security-Verify");
    assert_eq!(after(2, "realm=\"ims", "realm=\"xms").split(' ').next(), Some("fail"));
}

#[test]
fn the_networks_answer_tells_the_mechanism_of_the_first_register() {
    let mut bare = flow();
    bare[0] = giba_registration().remove(0);
    assert!(judged(&with_keys(), capture(&bare))[0].starts_with("fail ImsRegister Aka,Unprotected Require"));
    assert_eq!(judged(&with_keys(), capture(&bare[..1])), ["inconclusive ImsRegister Giba,Unprotected?"]);
    assert_eq!(judged(&with_keys(), capture(&giba_registration()))[0], "pass ImsRegister Giba,Unprotected");
}

#[test]
fn an_invite_without_security_verify_is_giba_only_if_the_registration_was() {
    let mut call = vec![flow().swap_remove(INVITE)];
    for (old, new) in [(VERIFY, ""), (SEC_AGREE, ""), (":5064", ":5060"), (":5066", ":5060")] {
        call = edited(call, 0, old, new);
    }
    let after_giba = [giba_registration(), call.clone()].concat();
    assert_eq!(judged(&Judge::new(), capture(&after_giba))[2], "pass MoInvite A2,A4");
    let after_aka = [&flow()[..INVITE], &call].concat();
    assert!(judged(&Judge::new(), capture(&after_aka))[INVITE].starts_with("fail MoInvite A1,A4"));

    // With every input at hand, the guess alone keeps it from passing.
    let inputs = [
        ("ue_host", "192.0.2.10"),
        ("ue_unprotected_port", "5060"),
        ("pcscf_host", "192.0.2.1"),
        ("pcscf_unprotected_port", "5060"),
        ("service_route", "<sip:orig@scscf.ims.example;lr>"),
        ("public_identities", "sip:alice@ims.example"),
        ("register_call_id", "r"),
    ];
    let informed = inputs.into_iter().fold(Judge::new(), |judge, (name, text)| judge.set(name, text).unwrap());
    let file = capture(&call);
    let alone = informed.judge(Trace::from_reader(&file[..]).unwrap()).next().unwrap().unwrap();
    let guess = "guessed A2 (Giba) from the message itself, since the trace does not show how the UE has registered";
    assert_eq!((alone.guess().as_deref(), alone.issues()), (Some(guess), vec![]));
    assert_eq!(judged(&informed, &file), ["inconclusive MoInvite A2,A4?"]);
    assert_eq!(judged(&informed.clone().claim("A2").unwrap(), &file), ["pass MoInvite A2,A4"]);
    assert!(judged(&informed.clone().claim("A1").unwrap(), &file)[0].starts_with("fail MoInvite A1,A4"));
}

#[test]
fn without_the_registration_a_fault_under_each_guess_still_fails() {
    let calls = |flow: Flow| judged(&Judge::new(), capture(&flow[INVITE..]));
    let lines = calls(flow());
    let ue = [&lines[0], &lines[BYE - INVITE], &lines[UE_OK - INVITE]];
    assert_eq!(ue, ["inconclusive MoInvite A1,A4?", "inconclusive ImsBye Ue?", "inconclusive Ok200 A2,A11,A20?"]);
    assert_eq!(calls(edited(flow(), INVITE, "100rel, ", ""))[0], "fail MoInvite A1,A4? Supported/option-tag");
}

#[test]
fn a_ue_does_not_escape_its_table_by_looking_like_a_proxy() {
    for header in ["Via: SIP/2.0/UDP 192.0.2.99;branch=z9hG4bKx", "P-Asserted-Identity: <sip:alice@ims.example>"] {
        let flow = edited(flow(), INVITE, "Max-Forwards", &format!("{header}\nMax-Forwards"));
        let flow = edited(flow, INVITE, "100rel, ", "");
        assert!(judged(&Judge::new(), capture(&flow))[INVITE].starts_with("fail MoInvite A1,A4 "), "{header}");

        let (judge, file) = (Judge::new(), capture(&flow[INVITE..=INVITE]));
        assert_eq!(judged(&judge, &file), ["inconclusive Invite ?"], "{header}");
        let alone = judge.judge(Trace::from_reader(&file[..]).unwrap()).next().unwrap().unwrap();
        assert!(alone.guess().unwrap().starts_with("guessed a sender in the network"));
    }
}

#[test]
fn nor_does_a_ue_without_ipsec() {
    let via = "Via: SIP/2.0/UDP 192.0.2.99;branch=z9hG4bKx\n";
    let with = |headers: &str| {
        let call = edited(edited(flow(), INVITE, VERIFY, ""), INVITE, SEC_AGREE, "");
        let call = edited(call, INVITE, "Max-Forwards", &format!("{headers}Max-Forwards"));
        judged(&Judge::new(), capture(&call[INVITE..=INVITE]))
    };
    assert_eq!(with(via), ["inconclusive Invite ?"]);
    assert_eq!(with(&format!("{via}Record-Route: <sip:192.0.2.10;lr>\n")), ["pass Invite"]);
}

#[test]
fn a_request_before_and_after_a_nat_is_not_blamed_for_its_own_cseq() {
    let mut packets = packets_of(&flow());
    let mut copy = packets[BYE].clone();
    // This is the last byte of the destination.
    copy[19] = 99;
    packets.insert(BYE + 1, copy);
    let lines = judged(&with_keys(), pcap(packets));
    assert_eq!((&*lines[BYE], lines[BYE + 1].starts_with("inconclusive ")), (CLEAN[BYE], true), "{lines:?}");
}

#[test]
fn a_finding_cannot_change_the_direction_of_its_line() {
    let invite = crate::INVITE.replace("Max-Forwards: 70", "Max-Forwards: x\u{202E}7\u{2066}0");
    let text = sip_template::plain::Invite::new().check(&invite).unwrap_err().to_string();
    assert!(text.contains(r"Max-Forwards: x\u{202e}7\u{2066}0"), "{text}");
}

#[test]
fn claims_apply_by_name_and_the_others_that_would_hold_are_listed() {
    let file = capture(&flow());
    assert_eq!(judged(&claiming(&["a12", "SessionTimer"]), &file)[INVITE], "pass MoInvite A1,A4,A12,A26");
    let lines = judged(&claiming(&["A22", "A23"]), &file);
    assert_eq!(lines[0], "fail ImsRegister Aka,Unprotected,AudioTag Contact/feature-param");
    assert_eq!(lines[INVITE], "fail MoInvite A1,A4,A22,A23 Contact/feature-param");
    assert_eq!(lines[UE_OK], "fail Ok200 A2,A11,A15,A16,A20,A21 Contact/feature-param");

    let judge = claiming(&["A26"]);
    let invite = judge.judge(Trace::from_reader(&file[..]).unwrap()).nth(INVITE).unwrap().unwrap();
    assert_eq!(invite.also_keeps(), [("A12", "SrvccAlerting")]);
}

#[test]
fn a_wrong_claim_or_input_is_refused() {
    let errors = [
        Judge::new().claim("A99"),
        Judge::new().claim("A9"),
        claiming(&["A1"]).claim("A2"),
        claiming(&["Nr"]).claim("Eutran"),
        Judge::new().set("ue_hots", "a"),
        Judge::new().set("ue_protected_port", "high"),
    ];
    use JudgeErrorKind::{Condition, Input};
    assert_eq!(errors.map(|it| it.unwrap_err().kind()), [Condition, Condition, Condition, Condition, Input, Input]);
}

#[test]
fn each_sign_of_an_emergency_call_makes_it_one() {
    let mut flow = flow();
    for (_, message) in &mut flow[..INVITE] {
        *message = message.replace(">;+sip.instance", ";sos>;+sip.instance");
    }
    flow = edited(
        flow,
        INVITE,
        ", <sip:orig@scscf.ims.example;lr>\n",
        "\nP-Preferred-Identity: <sip:alice@ims.example>\n",
    );
    let invite = |old, new| judged(&with_keys(), capture(&edited(flow.clone(), INVITE, old, new))).swap_remove(INVITE);
    assert_eq!(invite("sip:bob@ims.example", "urn:service:sos"), "pass MoInvite A1,A4,A7");
    assert_eq!(invite("<sip:bob@ims.example>", "<urn:service:sos>"), "fail MoInvite A1,A4,A7 Request-Line/Request-URI");
    assert!(
        invite("sip:bob@ims.example", "urn:service:sos.ecall.manual")
            .starts_with("fail MoInvite A1,A4,A7,A20 Call-Info")
    );
}

#[test]
fn what_the_recording_lost_is_never_a_failure() {
    for index in 0..flow().len() {
        let mut packets = packets_of(&flow());
        let length = packets[index].len();
        packets[index].truncate(length - 30);
        let lines = judged(&with_keys(), pcap(packets));
        assert_eq!(lines[index], "inconclusive -");
        assert!(!lines.iter().any(|line| line.starts_with("fail")), "without message {index}: {lines:#?}");
    }
}

#[test]
fn a_register_is_not_blamed_for_a_challenge_that_the_trace_lacks() {
    let mut flow = flow();
    flow.remove(1);
    assert_eq!(judged(&with_keys(), capture(&flow))[1], "inconclusive ImsRegister Aka,Protected?");
}

#[test]
fn a_trace_that_is_no_ims_meets_the_plain_templates() {
    let call = |invite: &str| {
        [datagram(invite), datagram(invite), ipv4_with([1, 10], 1, 0, UDP, &udp(5066, 5064, crate::RINGING))]
    };
    let spaced = |packets: [Vec<u8>; 3]| timed_pcap(RAW_IP, [0, 500, 600].into_iter().zip(packets));
    assert_eq!(judged(&claiming(&["A3"]), spaced(call(crate::INVITE))), ["pass Invite", "- -", "pass Response"]);
    let first = |judge: &Judge, old, new| judged(judge, spaced(call(&crate::INVITE.replace(old, new)))).swap_remove(0);
    assert_eq!(first(&Judge::new(), ";tag=a", ""), "fail Invite From/tag");
    assert_eq!(first(&Judge::new(), "Max-Forwards:", "Max-Forwards"), "fail Request Message");
    assert_eq!(first(&Judge::new(), "Contact:", "Date: today\r\nContact:"), "fail Invite Date");
    assert_eq!(first(&Judge::new().lenient(), "Contact:", "Date: today\r\nContact:"), "pass Invite");
}

#[test]
fn a_notify_with_a_new_tag_may_be_from_a_second_fork_but_only_of_a_subscription() {
    let notify = |tag: &str, to_tag: &str| {
        format!(
            "NOTIFY sip:alice@192.0.2.10:5064 SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.1:5066;branch=z9hG4bKn{tag}\r\n\
             From: <sip:bob@example.org>;tag={tag}\r\nTo: <sip:alice@example.org>;tag={to_tag}\r\nCall-ID: c1\r\n\
             CSeq: 1 NOTIFY\r\nContact: <sip:bob@192.0.2.1:5066>\r\nMax-Forwards: 70\r\nEvent: presence\r\n\
             Subscription-State: active;expires=60\r\nContent-Length: 0\r\n\r\n"
        )
    };
    let last = |method: &str, notify: String| {
        let spell = |text: &str| {
            text.replace("INVITE", method).replace("Contact:", "Event: presence\r\nExpires: 60\r\nContact:")
        };
        let back = |text: String| ipv4_with([1, 10], 1, 0, UDP, &udp(5066, 5064, text));
        let ok = spell(crate::RINGING).replace("180 Ringing", "200 OK");
        judged(&Judge::new(), pcap([datagram(spell(crate::INVITE)), back(ok), back(notify)])).swap_remove(2)
    };
    assert_eq!(last("SUBSCRIBE", notify("b", "a")), "pass Notify");
    assert_eq!(last("SUBSCRIBE", notify("c", "a")), "inconclusive Notify Forked?");
    assert_eq!(last("SUBSCRIBE", notify("b", "x")), "fail Notify To/tag");
    assert_eq!(last("INVITE", notify("c", "a")), "fail Notify From/tag");
}

#[test]
fn mutated_flows_are_judged_under_legal_conditions() {
    let judge = claiming(&["A3", "A15", "A22", "A23"]);
    let mut failures = 0;
    for seed in 0..60 {
        let (mut random, mut flow) = (fastrand::Rng::with_seed(seed), flow());
        flow.retain(|_| random.u8(..5) != 0);
        for (_, text) in &mut flow {
            let dropped = random.usize(1..40);
            *text = text.split_inclusive('\n').enumerate().filter(|it| it.0 != dropped).map(|it| it.1).collect();
        }
        let file = capture(&flow);
        for judgement in judge.judge(Trace::from_reader(&file[..]).unwrap()).map(Result::unwrap) {
            assert!(
                judgement
                    .issues()
                    .iter()
                    .all(|issue| issue.row() != "set-up" || issue.to_string().contains("  input ")),
                "seed {seed}: {judgement:?}"
            );
            failures += judgement.failed().count();
        }
    }
    assert!(failures > 60);
}

#[test]
fn a_retry_is_a_new_transaction_even_where_the_password_is_unknown() {
    let first = crate::INVITE;
    let challenge = crate::RINGING
        .replace("180 Ringing", "401 Unauthorized")
        .replace("Contact: <sip:bob@192.0.2.1:5066>", r#"WWW-Authenticate: Digest realm="r", nonce="n""#);
    let credentials = format!(
        "Authorization: Digest username=\"a\", realm=\"r\", nonce=\"n\", uri=\"sip:bob@example.org\", response=\"{}\"\r\nContact",
        "0".repeat(32)
    );
    let retry = |cseq, branch| {
        let retry = first.replace("Contact", &credentials).replace("CSeq: 1", cseq).replace("z9hG4bK1", branch);
        judged(&Judge::new(), [first, &challenge, &retry].join("\r\n")).swap_remove(2)
    };
    assert_eq!(retry("CSeq: 2", "z9hG4bK2"), "pass Invite");
    assert_eq!(retry("CSeq: 1", "z9hG4bK2"), "fail Invite CSeq/value");
    assert_eq!(retry("CSeq: 2", "z9hG4bK1"), "fail Invite Via/via-branch");
}
