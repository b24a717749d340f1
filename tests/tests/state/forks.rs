//! Several answers to one INVITE.

use std::error::Error;

use sip_template::{DialogErrorKind, Side, sip_template, when};

use crate::messages::*;

sip_template! {
    template Within {
        source: "RFC 3261 12.2.1.1",
        check_only,
        conditions { Ack }

        | Request-Line  |     |                      | | |
        |  .Request-URI |     | dialog.remote_target | | |
        | From          |     |                      | | |
        |  .tag         |     | dialog.local_tag     | | |
        | To            |     |                      | | |
        |  .tag         |     | dialog.remote_tag    | | |
        | CSeq          |     |                      | | |
        |  .value       |     | dialog.next_cseq     | | |
        |               | Ack | dialog.invite_cseq   | | |
    }

    template Reliable {
        source: "RFC 3262 3",
        check_only,

        | Status-Line   | |                  | | |
        |  .Status-Code | | 183              | | |
        | To            | |                  | | |
        |  .tag         | | dialog.local_tag | | |
        | RSeq          | | dialog.next_rseq | | |
    }
}

fn two_forks() -> Vec<String> {
    vec![
        BOBS_FORK.response(183, &["Contact: <sip:desk>", "Record-Route: <sip:p1;lr>", "RSeq: 900"]),
        from_alice(11, "PRACK").request(&[]),
        from_alice(12, "UPDATE").request(&["Contact: <sip:alice2>"]),
        from_bob(70, "INFO").request(&[]),
        CAROLS_FORK.response(183, &["Contact: <sip:mobile>", "RSeq: 5"]),
    ]
}

fn check(side: Side<'_>, request: &str) -> Vec<String> {
    findings(&when!(Within).dialog(side).report(request))
}

#[test]
fn each_fork_has_its_own_counters_targets_and_routes() {
    let dialog = after(&two_forks());
    assert_eq!(dialog.forks().collect::<Vec<_>>(), ["b", "c"]);
    let state = |tag| {
        let side = dialog.caller().fork(tag).unwrap();
        let targets = [side.local_target(), side.remote_target()].map(|target| target.unwrap().as_str());
        (side.local_cseq(), side.remote_cseq(), targets, routes(side).len())
    };
    assert_eq!(state("B"), (Some(12), Some(70), ["sip:alice2", "sip:desk"], 1));
    assert_eq!(state("c"), (Some(10), None, ["sip:alice@192.0.2.10", "sip:mobile"], 0));
    assert!(dialog.caller().fork("d").is_none());
}

#[test]
fn a_check_picks_the_fork_that_the_message_names() {
    let dialog = after(&two_forks());
    let (to_desk, to_mobile) = (|cseq| from_alice(cseq, "INFO"), Transaction(ALICE, CAROL, 11, "PRACK"));
    assert_eq!(check(dialog.caller(), &to_desk(13).request_to("sip:desk", &[])), NONE);
    assert_eq!(check(dialog.caller(), &to_mobile.request_to("sip:mobile", &[])), NONE);
    assert_eq!(check(dialog.callee(), &from_bob(71, "INFO").request_to("sip:alice2", &[])), NONE);

    let mixed = to_desk(11).request_to("sip:mobile", &[]);
    assert_eq!(check(dialog.caller(), &mixed), ["FAIL Request-Line/Request-URI", "FAIL CSeq/value"]);
    assert!(when!(Within).dialog(dialog.caller()).report(&mixed).to_string().contains("sip:desk"));
    let unknown = to_mobile.request_to("sip:mobile", &[]).replace("tag=c", "tag=d");
    assert_eq!(check(dialog.caller(), &unknown), ["FAIL To/tag"]);
}

#[test]
fn a_fork_that_the_user_names_is_not_exchanged() {
    let dialog = after(&two_forks());
    let to_desk = from_alice(13, "INFO").request_to("sip:desk", &[]);
    assert!(check(dialog.caller().fork("c").unwrap(), &to_desk).contains(&"FAIL To/tag".into()));
}

#[test]
fn only_a_fork_with_a_final_answer_can_be_acknowledged() {
    let mut dialog = after(&two_forks());
    dialog.update(&CAROLS_FORK.response(200, &[])).unwrap();
    let ack = from_alice(10, "ACK").request_to("sip:desk", &[]);
    assert!(findings(&when!(Within: Ack).dialog(dialog.caller()).report(&ack)).contains(&"FAIL To/tag".into()));

    dialog.update(&BOBS_FORK.response(200, &[])).unwrap();
    when!(Within: Ack).dialog(dialog.caller()).check(&ack).unwrap();
    assert_eq!(dialog.caller().remote_tag(), Some("c"));
}

#[test]
fn the_callee_is_held_to_the_tag_and_the_rseq_that_it_has_answered_with() {
    let check =
        |earlier: &[String], answer: String| findings(&when!(Reliable).dialog(after(earlier).callee()).report(&answer));
    assert_eq!(check(&two_forks(), BOBS_FORK.response(183, &["RSeq: 901"])), NONE);
    assert_eq!(check(&two_forks(), BOBS_FORK.response(183, &["RSeq: 6"])), ["FAIL RSeq/value"]);
    // A new fork may start with any RSeq, so only the row that forbids a new tag fails.
    assert_eq!(check(&two_forks()[..1], CAROLS_FORK.response(183, &["RSeq: 5"])), ["FAIL To/tag"]);
    assert_eq!(check(&[BOBS_FORK.response(100, &[])], CAROLS_FORK.response(183, &["RSeq: 5"])), ["UNCHECKED To/tag"]);
}

#[test]
fn the_limits_of_forks_are_named_and_lose_nothing() {
    let answer = |number: usize, user: &str| {
        let to = format!("{NO_TAG_YET};tag={number}");
        Transaction(ALICE, &to, 10, "INVITE").response(180, &[&format!("Contact: <sip:{user}@h>")])
    };
    let mut dialog = after(&(0..12).map(|number| answer(number, "u")).collect::<Vec<_>>());
    let error = dialog.update(&answer(12, "u")).unwrap_err();
    assert_eq!(error.to_string(), "the dialog would have more than 12 forks, which is the limit");
    assert_eq!((error.kind(), dialog.forks().count()), (DialogErrorKind::TooManyForks, 12));

    let long = "u".repeat(3000);
    let mut dialog = after(&[answer(0, &long), answer(1, &long)]);
    let error = dialog.update(&answer(2, &long)).unwrap_err();
    assert_eq!(error.to_string(), "the dialog would need more than 8192 bytes, which is the limit");
    assert_eq!((error.kind(), dialog.caller().remote_tag()), (DialogErrorKind::TooLarge, Some("1")));
    assert!(error.source().is_none());
}

#[test]
fn an_unreadable_message_is_the_source_of_its_error() {
    let error = after(&[]).update("hello").unwrap_err();
    assert_eq!(error.kind(), DialogErrorKind::Unreadable);
    assert!(error.source().unwrap().is::<sip_template::ParseError>());
}
