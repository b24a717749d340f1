//! Dialogs that a SUBSCRIBE or a REFER opens (RFC 6665, RFC 3515).

use sip_template::{Dialog, DialogErrorKind};

use crate::messages::*;

fn opening(method: &str, cseq: u32) -> String {
    let headers = ["Event: reg;id=7", "Contact: <sip:alice>", "Record-Route: <sip:s2;lr>, <sip:s1;lr>"];
    Transaction(ALICE, NO_TAG_YET, cseq, method).request(&headers)
}

fn accepted(method: &str, cseq: u32) -> String {
    from_alice(cseq, method).response(200, &["Contact: <sip:by-200>", "Record-Route: <sip:s2;lr>, <sip:s1;lr>"])
}

fn notify(from: &str, event: &str) -> String {
    let headers = [&format!("o: {event}"), "Contact: <sip:by-notify>", "Record-Route: <sip:n1;lr>, <sip:n2;lr>"];
    Transaction(from, ALICE, 1, "NOTIFY").request(&headers)
}

#[test]
fn the_first_notify_gives_the_route_set_whether_or_not_it_overtakes_the_200() {
    for (method, event) in [("SUBSCRIBE", "reg ; id=7"), ("REFER", "refer"), ("REFER", "refer;id=10")] {
        let (ok, notify) = (accepted(method, 10), notify(BOB, event));
        assert_eq!(routes(Dialog::new(&opening(method, 10), &ok).unwrap().caller()), ["<sip:s1;lr>", "<sip:s2;lr>"]);
        for [first, second] in [[&ok, &notify], [&notify, &ok]] {
            let mut dialog = Dialog::new(&opening(method, 10), first).unwrap();
            dialog.update(second).unwrap();
            dialog.update(&from_bob(2, "NOTIFY").request(&["Record-Route: <sip:late;lr>"])).unwrap();
            assert_eq!(routes(dialog.caller()), ["<sip:n1;lr>", "<sip:n2;lr>"]);
            assert_eq!(routes(dialog.callee()), ["<sip:s2;lr>", "<sip:s1;lr>"]);
            assert_eq!(targets(&dialog), ["sip:alice", "sip:by-notify"]);
            assert_eq!((dialog.caller().local_cseq(), dialog.caller().remote_cseq()), (Some(10), Some(2)));
        }
    }
}

#[test]
fn subscribe_notify_and_refer_refresh_both_targets() {
    for method in ["SUBSCRIBE", "NOTIFY", "REFER"] {
        let refresh = from_alice(11, method);
        let exchange =
            [refresh.request(&["Contact: <sip:asking>"]), refresh.response(200, &["Contact: <sip:answering>"])];
        assert_eq!(targets(&after(&[&[ok()], &exchange[..]].concat())), ["sip:asking", "sip:answering"]);
    }
}

#[test]
fn each_notifier_is_a_fork_and_the_first_one_stays() {
    let mut dialog = Dialog::new(&opening("SUBSCRIBE", 10), &accepted("SUBSCRIBE", 10)).unwrap();
    dialog.update(&notify(CAROL, "reg;id=7")).unwrap();
    dialog.update(&notify(BOB, "reg;id=7")).unwrap();
    assert_eq!((dialog.forks().count(), dialog.caller().remote_tag()), (2, Some("c")));
}

#[test]
fn a_notify_of_another_subscription_makes_no_fork() {
    let mut dialog = Dialog::start(&opening("SUBSCRIBE", 10)).unwrap();
    for event in ["reg", "reg;id=8", "Reg;id=7", "presence;id=7"] {
        let error = dialog.update(&notify(BOB, event)).unwrap_err();
        assert_eq!(error.to_string(), "the message belongs to another dialog: its Event differs");
    }
    let to_another = notify(BOB, "reg;id=7").replace("tag=a", "tag=z");
    assert_eq!(dialog.update(&to_another).unwrap_err().kind(), DialogErrorKind::OtherDialog);
    assert_eq!(dialog.forks().count(), 0);
    assert_eq!(Dialog::new(&invite(), &notify(BOB, "reg")).unwrap_err().kind(), DialogErrorKind::NotAnAnswer);
}

#[test]
fn a_subscribe_is_sent_anew_after_a_challenge_but_not_after_a_200() {
    let challenge = Transaction(ALICE, CAROL, 10, "SUBSCRIBE").response(407, &[]);
    let mut dialog = Dialog::new(&opening("SUBSCRIBE", 10), &challenge).unwrap();
    for message in [opening("SUBSCRIBE", 11), challenge, accepted("SUBSCRIBE", 11)] {
        dialog.update(&message).unwrap();
    }
    assert_eq!((dialog.forks().collect::<Vec<_>>(), dialog.caller().local_cseq()), (vec!["b"], Some(11)));
    assert_eq!(dialog.update(&opening("SUBSCRIBE", 12)).unwrap_err().kind(), DialogErrorKind::MissingTag);
}
