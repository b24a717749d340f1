//! The dialog, fed with messages that are written here and not by the builder.

use sip_template::{Dialog, Ids, Party, Side, when};
use sip_template_tests::lab;
use sip_templates_3gpp::rfc::{Ack, Bye, Prack};
use sip_templates_3gpp::{Message, MoEcallInfo};

const ALICE: &str = "<sip:alice@a.example>;tag=a";
const BOB: &str = "<sip:bob@b.example>;tag=b";
const NO_TAG_YET: &str = "<sip:bob@b.example>";
const CAROL: &str = "<sip:bob@b.example>;tag=c";

/// The From, To and CSeq that a request and its responses share.
#[derive(Clone, Copy)]
struct Transaction(&'static str, &'static str, u32, &'static str);

const INVITE: Transaction = Transaction(ALICE, NO_TAG_YET, 10, "INVITE");
const BOBS_FORK: Transaction = Transaction(ALICE, BOB, 10, "INVITE");
const CAROLS_FORK: Transaction = Transaction(ALICE, CAROL, 10, "INVITE");

fn from_alice(cseq: u32, method: &'static str) -> Transaction {
    Transaction(ALICE, BOB, cseq, method)
}

fn from_bob(cseq: u32, method: &'static str) -> Transaction {
    Transaction(BOB, ALICE, cseq, method)
}

impl Transaction {
    fn request(self, headers: &[&str]) -> String {
        self.message(&format!("{} sip:peer.example SIP/2.0", self.3), headers)
    }

    fn response(self, status: u16, headers: &[&str]) -> String {
        self.message(&format!("SIP/2.0 {status} Whatever"), headers)
    }

    fn message(self, start: &str, headers: &[&str]) -> String {
        let Self(from, to, number, method) = self;
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        format!("{start}\r\nFrom: {from}\r\nTo: {to}\r\nCall-ID: call\r\nCSeq: {number} {method}\r\n{headers}\r\n")
    }
}

fn invite() -> String {
    INVITE.request(&["Contact: <sip:alice@192.0.2.10>"])
}

fn ok() -> String {
    BOBS_FORK.response(200, &["Contact: <sip:bob@192.0.2.1>"])
}

#[track_caller]
fn after(messages: &[String]) -> Dialog {
    let mut dialog = Dialog::start(&invite()).unwrap();
    messages.iter().for_each(|message| dialog.update(message).unwrap());
    dialog
}

fn routes(side: Side<'_>) -> Vec<String> {
    side.route_set().map(|route| route.text().to_string()).collect()
}

/// Alice's, then Bob's.
fn targets(dialog: &Dialog) -> [&str; 2] {
    [dialog.callee(), dialog.caller()].map(|side| side.remote_target().map_or("none", |target| target.as_str()))
}

/// The lines of one header in the message that a template builds.
fn built<const N: usize>(case: &sip_template::Case<'_, N>, header: &str) -> String {
    let bytes = case.build_vec(&mut Ids::seeded(1)).unwrap();
    let message = Message::parse(&bytes).unwrap();
    message.values(header).map(|value| value.unwrap().text().to_string()).collect::<Vec<_>>().join(", ")
}

fn rack(dialog: &Dialog) -> String {
    built(&when!(Prack: Ue).setup(&lab::setup()).dialog(dialog.caller()), "RAck")
}

#[test]
fn each_party_sees_the_other_as_remote() {
    let dialog = Dialog::new(&invite(), &ok()).unwrap();
    let (alice, bob) = (dialog.side(Party::Caller), dialog.side(Party::Callee));
    assert_eq!((alice.call_id(), bob.call_id()), ("call", "call"));
    assert_eq!((alice.local_tag(), alice.remote_tag()), (Some("a"), Some("b")));
    assert_eq!((bob.local_tag(), bob.remote_tag()), (Some("b"), Some("a")));
    assert_eq!(alice.local_uri().unwrap(), "sip:alice@a.example");
    assert_eq!(alice.remote_uri().unwrap(), "sip:bob@b.example");
    assert_eq!(bob.local_uri().unwrap(), "sip:bob@b.example");
    assert_eq!(bob.local_target().unwrap(), "sip:bob@192.0.2.1");
    assert_eq!(targets(&dialog), ["sip:alice@192.0.2.10", "sip:bob@192.0.2.1"]);
}

#[test]
fn the_route_set_is_in_order_however_record_route_was_split() {
    let hops = ["<sip:p1;lr>", "\"x, y\" <sip:p2;lr>", "<sip:a,b@p3;lr>;n=\"1,2\"", "<sip:[2001:db8::4]:5060;lr>"];
    let backwards: Vec<_> = hops.into_iter().rev().collect();
    let joints = [",", " ,\r\n\t", "\r\nRecord-Route: ", "\r\nSubject: between\r\nrecord-route:"];
    for split in 0..64 {
        let joint = |gap: usize| joints[split >> (2 * gap) & 3];
        let [a, b, c, d] = hops;
        let header = format!("Record-Route: {a}{}{b}{}{c}{}{d}", joint(0), joint(1), joint(2));
        let invite = INVITE.request(&[&header, "Contact: <sip:alice@192.0.2.10>"]);
        let dialog = Dialog::new(&invite, &BOBS_FORK.response(200, &[&header, "m: <sip:bob@192.0.2.1>"])).unwrap();

        assert_eq!(routes(dialog.callee()), hops, "{header}");
        assert_eq!(routes(dialog.caller()), backwards, "{header}");
        let setup = lab::setup();
        assert_eq!(built(&when!(Bye: Network).setup(&setup).dialog(dialog.callee()), "Route"), hops.join(", "));
        assert_eq!(built(&when!(Bye: Ue).setup(&setup).dialog(dialog.caller()), "Route"), backwards.join(", "));
    }
}

#[test]
fn only_the_2xx_changes_an_early_route_set_and_nothing_a_confirmed_one() {
    let mut dialog = after(&[BOBS_FORK.response(183, &["Record-Route: <sip:early;lr>"]), BOBS_FORK.response(180, &[])]);
    assert_eq!(routes(dialog.caller()), ["<sip:early;lr>"]);

    dialog.update(&BOBS_FORK.response(200, &["Record-Route: <sip:final;lr>"])).unwrap();
    dialog.update(&from_alice(11, "INVITE").request(&["Record-Route: <sip:late;lr>"])).unwrap();
    dialog.update(&from_alice(11, "INVITE").response(200, &["Record-Route: <sip:late;lr>"])).unwrap();
    assert_eq!(routes(dialog.caller()), ["<sip:final;lr>"]);
    assert_eq!(routes(dialog.callee()), [""; 0]);
}

#[test]
fn invite_and_update_refresh_both_targets_from_either_party() {
    let (asking, answering) = (["Contact: <sip:asking;ob?Subject=x>;audio"], ["Contact: sip:answering;audio"]);
    for method in ["INVITE", "UPDATE"] {
        let exchange = |it: Transaction| after(&[ok(), it.request(&asking), it.response(200, &answering)]);
        assert_eq!(targets(&exchange(from_alice(11, method))), ["sip:asking;ob", "sip:answering"]);
        assert_eq!(targets(&exchange(from_bob(1, method))), ["sip:answering", "sip:asking;ob"]);
    }
}

#[test]
fn other_requests_and_failures_refresh_nothing() {
    let elsewhere = ["Contact: <sip:elsewhere>"];
    let dialog = after(&[
        ok(),
        from_alice(10, "ACK").request(&elsewhere),
        from_alice(11, "INFO").request(&elsewhere),
        from_alice(11, "INFO").response(200, &elsewhere),
        from_bob(1, "INVITE").request(&[]),
        from_bob(1, "INVITE").response(302, &elsewhere),
    ]);
    assert_eq!(targets(&dialog), ["sip:alice@192.0.2.10", "sip:bob@192.0.2.1"]);
}

#[test]
fn each_party_has_its_own_cseq() {
    let setup = lab::setup();
    let next = |side: Side<'_>| built(&when!(Bye: Ue).setup(&setup).dialog(side), "CSeq");
    let mut dialog = after(&[ok(), from_alice(10, "ACK").request(&[])]);
    assert_eq!((dialog.caller().local_cseq(), dialog.caller().remote_cseq()), (Some(10), None));
    assert_eq!([next(dialog.caller()), next(dialog.callee())], ["11 BYE", "1 BYE"]);

    for request in [from_bob(500, "INFO"), from_alice(11, "INVITE"), from_alice(11, "CANCEL"), from_alice(12, "INFO")] {
        dialog.update(&request.request(&[])).unwrap();
        dialog.update(&request.response(200, &[])).unwrap();
    }
    assert_eq!((dialog.callee().local_cseq(), dialog.callee().remote_cseq()), (Some(500), Some(12)));
    assert_eq!([next(dialog.caller()), next(dialog.callee())], ["13 BYE", "501 BYE"]);
    assert_eq!(built(&when!(Ack: Ue).setup(&setup).dialog(dialog.caller()), "CSeq"), "11 ACK");
}

#[test]
fn parties_with_the_same_tag_are_told_apart_by_their_uris() {
    let bob = "<sip:bob@b.example>;tag=a";
    let dialog = after(&[
        Transaction(ALICE, bob, 10, "INVITE").response(200, &[]),
        Transaction(bob, ALICE, 70, "INFO").request(&[]),
    ]);
    assert_eq!((dialog.caller().local_cseq(), dialog.callee().local_cseq()), (Some(10), Some(70)));
}

#[test]
fn the_latest_fork_counts_until_one_answers() {
    let mut dialog = after(&[
        BOBS_FORK.response(183, &["Contact: <sip:desk>", "Record-Route: <sip:p1;lr>", "RSeq: 900"]),
        CAROLS_FORK.response(183, &["Contact: <sip:mobile>", "RSeq: 5"]),
    ]);
    assert_eq!((dialog.caller().remote_tag(), targets(&dialog)[1]), (Some("c"), "sip:mobile"));
    assert_eq!((routes(dialog.caller()).len(), rack(&dialog)), (0, "5 10 INVITE".into()));

    dialog.update(&BOBS_FORK.response(200, &["Contact: <sip:desk>", "Record-Route: <sip:p1;lr>"])).unwrap();
    let second_answer = CAROLS_FORK.response(200, &["Contact: <sip:mobile>"]);
    dialog.update(&second_answer).unwrap();
    assert_eq!(dialog.caller().fork("c").unwrap().remote_target().unwrap(), "sip:mobile");
    assert_eq!((dialog.caller().remote_tag(), targets(&dialog)[1]), (Some("b"), "sip:desk"));
    assert_eq!(routes(dialog.caller()), ["<sip:p1;lr>"]);
    assert_eq!(targets(&Dialog::new(&invite(), &second_answer).unwrap())[1], "sip:mobile");
}

#[test]
fn a_retransmission_of_any_earlier_message_changes_nothing() {
    let call = [
        invite(),
        INVITE.response(100, &[]),
        BOBS_FORK.response(183, &["Contact: <sip:bob1>", "Record-Route: <sip:p1;lr>", "RSeq: 900"]),
        from_alice(11, "PRACK").request(&[]),
        from_bob(1, "UPDATE").request(&["Contact: <sip:bob2>"]),
        from_bob(1, "UPDATE").response(200, &["Contact: <sip:alice2>"]),
        BOBS_FORK.response(200, &["Contact: <sip:bob3>", "Record-Route: <sip:p2;lr>"]),
        from_alice(10, "ACK").request(&[]),
        from_alice(12, "UPDATE").request(&["Contact: <sip:alice3>"]),
        from_alice(12, "UPDATE").response(200, &["Contact: <sip:bob4>"]),
        from_bob(2, "INVITE").request(&["Contact: <sip:bob5>"]),
        from_bob(2, "INVITE").response(200, &["Contact: <sip:alice4>"]),
        from_alice(13, "INVITE").request(&["Contact: <sip:alice5>"]),
        from_alice(13, "INVITE").response(183, &["RSeq: 7"]),
    ];
    for length in 1..=call.len() {
        let mut dialog = after(&call[..length]);
        let before = format!("{dialog:?}");
        for repeated in &call[..length] {
            dialog.update(repeated).unwrap();
            assert_eq!(format!("{dialog:?}"), before, "after {length} messages, repeating\n{repeated}");
        }
    }
    assert_eq!(targets(&after(&call)), ["sip:alice5", "sip:bob5"]);
    assert_eq!(rack(&after(&[&call[..], &call[2..3]].concat())), "7 13 INVITE");
}

#[test]
fn an_invite_that_is_sent_anew_after_a_challenge_starts_over() {
    let challenge = CAROLS_FORK.response(407, &[]);
    let ack = Transaction(ALICE, CAROL, 10, "ACK").request(&[]);
    let second = Transaction(ALICE, NO_TAG_YET, 11, "INVITE").request(&["Contact: <sip:alice2>"]);
    let answer = from_alice(11, "INVITE").response(200, &["Contact: <sip:bob2>"]);
    let dialog = after(&[challenge.clone(), ack.clone(), second, invite(), challenge, ack, answer]);
    assert_eq!((dialog.caller().remote_tag(), dialog.caller().local_cseq()), (Some("b"), Some(11)));
    assert_eq!(targets(&dialog), ["sip:alice2", "sip:bob2"]);
}

#[test]
fn a_message_that_does_not_belong_is_refused_and_changes_nothing() {
    let refresh = |it: Transaction| it.request(&["Contact: <sip:elsewhere>"]);
    let update = from_alice(11, "UPDATE");
    let cases = [
        (refresh(update).replace("Call-ID: call", "Call-ID: Call"), "another dialog: its Call-ID differs"),
        (refresh(Transaction(CAROL, ALICE, 11, "UPDATE")), "another dialog: its From tag differs"),
        (refresh(Transaction(ALICE, CAROL, 11, "UPDATE")), "another dialog: its To tag differs"),
        (refresh(Transaction(ALICE, CAROL, 3, "BYE")), "another dialog: its To tag differs"),
        (refresh(Transaction(ALICE, NO_TAG_YET, 11, "INVITE")), "To has no tag"),
        (refresh(Transaction(ALICE, NO_TAG_YET, 10, "BYE")), "To has no tag"),
        (refresh(Transaction(NO_TAG_YET, ALICE, 11, "UPDATE")), "From has no tag"),
        (update.request(&["Contact: *"]), "Contact is *"),
        (update.request(&["Contact: <sip:unclosed"]), "Contact"),
        (refresh(update).replace("CSeq: 11", "CSeq: eleven"), "CSeq"),
        ("hello".into(), "the dialog cannot use this message"),
    ];
    let mut dialog = after(&[ok()]);
    let before = format!("{dialog:?}");
    for (message, cause) in cases {
        let error = dialog.update(&message).expect_err(&message).to_string();
        assert!(error.contains(cause), "{error}\n{message}");
        assert_eq!(format!("{dialog:?}"), before);
    }
}

#[test]
fn only_a_first_invite_and_a_response_to_it_make_a_dialog() {
    for message in [ok(), from_alice(11, "INVITE").request(&[]), Transaction(ALICE, NO_TAG_YET, 1, "INFO").request(&[])]
    {
        assert_eq!(
            Dialog::start(&message).unwrap_err().to_string(),
            "a dialog starts with an INVITE, SUBSCRIBE or REFER that has no To tag"
        );
    }
    let error = Dialog::new(&invite(), &invite()).unwrap_err();
    assert_eq!(error.to_string(), "the answer to the INVITE is a request, not a response");
}

#[test]
fn the_size_limit_is_exact_and_named() {
    let mut dialog = after(&[ok()]);
    let kept = ["call", "a", "b", "sip:alice@a.example", "sip:bob@b.example", "sip:bob@192.0.2.1"].concat().len();
    let target = |length: usize| format!("sip:{}@h", "u".repeat(length - "sip:@h".len()));
    let refresh = |length| from_alice(11, "UPDATE").request(&[&format!("Contact: <{}>", target(length))]);

    let error = dialog.update(&refresh(4096 - kept + 1)).unwrap_err();
    assert_eq!(error.to_string(), "the dialog would need more than 4096 bytes, which is the limit");
    assert_eq!((targets(&dialog)[0], dialog.caller().local_cseq()), ("sip:alice@192.0.2.10", Some(10)));

    dialog.update(&refresh(4096 - kept)).unwrap();
    assert_eq!(targets(&dialog), [&target(4096 - kept), "sip:bob@192.0.2.1"]);
}

#[test]
fn one_buffer_serves_a_whole_call() {
    let control = "Content-Type: application/EmergencyCallData.Control+xml";
    let ask = |cseq, id: &str| from_bob(cseq, "INFO").request(&[control, &format!("Content-ID: <{id}>")]) + "<x/>";
    let answer = BOBS_FORK.response(200, &["Contact: <sip:psap>", "Record-Route: <sip:p2;lr>, <sip:p1;lr>"]);
    let (mut buffer, mut dialog) = ([0; 400], None::<Dialog>);
    for arriving in [invite(), answer, ask(1, "first@psap"), ask(2, "second@psap"), from_bob(3, "NOTIFY").request(&[])]
    {
        buffer[..arriving.len()].copy_from_slice(arriving.as_bytes());
        let message = &buffer[..arriving.len()];
        match &mut dialog {
            Some(dialog) => dialog.update(message).unwrap(),
            None => dialog = Some(Dialog::start(message).unwrap()),
        }
        buffer.fill(b'#');
    }

    let (setup, dialog) = (lab::setup(), dialog.unwrap());
    let refusal = when!(MoEcallInfo: Manual, CannotSend).setup(&setup).dialog(dialog.caller());
    let info = String::from_utf8(refusal.build_vec(&mut Ids::seeded(1)).unwrap()).unwrap();
    for text in ["INFO sip:psap SIP/2.0", "Route: <sip:p1;lr>, <sip:p2;lr>\r\n", "CSeq: 11 INFO", "ref=\"second@psap\""]
    {
        assert!(info.contains(text), "{text} is not in\n{info}");
    }
}
