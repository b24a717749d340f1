//! What the plain and the IMS templates build.

use std::collections::BTreeSet;

use sip_template::ladder::{Arrow, Ladder};
use sip_template::{Ids, Message, Transport, plain, sip_template, when};
use sip_template_tests::printed::{printed, wire};
use sip_template_tests::{lab, played};
use sip_templates_3gpp::{Dialog, TABLES, rfc};

#[test]
fn each_template_plays_its_part_and_rsipstack_reads_it() {
    for transport in [Transport::Udp, Transport::Tcp] {
        let mut seen = BTreeSet::new();
        played::all(transport, &mut |case, bytes| {
            seen.insert(case.table().name());
            let read = rsipstack::sip::SipMessage::try_from(bytes);
            assert!(read.is_ok(), "{read:?} in\n{}", String::from_utf8_lossy(bytes));
        });
        let ims = TABLES.iter().filter(|table| table.name().starts_with("Ims"));
        let unplayed: Vec<_> = ims.chain(plain::TABLES).filter(|table| !seen.contains(table.name())).collect();
        assert!(unplayed.is_empty(), "{unplayed:?}");
    }
}

#[test]
fn a_response_of_any_status_has_what_that_status_needs_with_no_condition() {
    let (setup, invite) = (lab::setup(), wire(&printed!("voice_call").replace("\nRoute:", "\nRecord-Route:")));
    let response = when!(rfc::Response: Ue).setup(&setup).request(&invite).reason("Some reason");
    for status in 100..=699 {
        let response = response.status(status).allow("BYE").option_tag("timer").min_expires(60);
        let built = response.build_vec(&mut Ids::seeded(1)).unwrap();
        response.strict().check(&built).unwrap();
        let message = Message::parse(&built).unwrap();
        let makes_dialog = matches!(status, 101..=198 | 200..=299);
        for (header, is_due) in [
            ("Contact", makes_dialog),
            ("Record-Route", makes_dialog),
            ("WWW-Authenticate", status == 401),
            ("Allow", status == 405),
            ("Proxy-Authenticate", status == 407),
            ("Accept", status == 415),
            ("Unsupported", status == 420),
            ("Require", status == 421),
            ("Min-Expires", status == 423),
        ] {
            assert_eq!(message.header(header).is_some(), is_due, "{header} in a {status}");
        }
        assert_eq!(message.to().unwrap().param("tag").is_some(), status != 100);
    }
    assert_eq!(response.status(423).length().unwrap_err().missing_input(), Some("min_expires"));
}

sip_template! {
    template Unauthorized modifies rfc::Response {
        | Status-Line   | |     | | |
        |  .Status-Code | | 401 | | |
    }

    template OwnChallenge modifies Unauthorized {
        inputs { realm: Text }

        | WWW-Authenticate | |              | | |
        |  .auth-scheme    | | "Digest"     | | |
        |  .realm          | | realm        | | |
        |  .nonce          | | any => nonce | | |
    }
}

#[test]
fn a_template_that_fixes_the_status_builds_with_its_phrase() {
    let (setup, invite, ids) = (lab::setup(), wire(&printed!("voice_call")), &mut Ids::seeded(1));
    let bare = when!(Unauthorized: Network).setup(&setup).request(&invite).build_vec(ids).unwrap();
    let own = when!(OwnChallenge: Network).setup(&setup).request(&invite).realm("lab").build_vec(ids).unwrap();
    for (built, realm) in [(bare, "ims.example"), (own, "lab")] {
        assert!(built.starts_with(b"SIP/2.0 401 Unauthorized\r\n"));
        assert_eq!(plain::Challenge::new().request(&invite).check(&built).unwrap().realm.unwrap(), realm);
    }
}

#[test]
fn a_request_of_any_method_refuses_those_that_it_cannot_get_right() {
    let (setup, dialog) =
        (lab::setup(), Dialog::new(&wire(&printed!("voice_call")), &wire(&printed!("ss_ok"))).unwrap());
    let request = when!(rfc::Request: Ue).setup(&setup).dialog(dialog.caller());
    for (method, advice) in [("ACK", "`Ack`"), ("CANCEL", "`Cancel`"), ("PRACK", "RAck"), ("INVITE", "Contact")] {
        let error = request.method(method).length().unwrap_err().to_string();
        assert!(error.contains(advice), "{error}");
    }
    request.method("INFO").length().unwrap();
}

#[test]
fn a_contact_that_no_dialog_could_use_is_not_built() {
    let alice = plain::Setup::new().transport(Transport::Udp).host("192.0.2.10").from("sip:alice@pbx.example");
    for (to, contact, is_built) in [
        ("sip:bob@pbx.example", "tel:+1", false),
        ("sips:bob@pbx.example", "sip:192.0.2.10", false),
        ("sips:bob@pbx.example", "sips:192.0.2.10", true),
    ] {
        assert_eq!(plain::Invite::new().setup(&alice.contact(contact)).to(to).length().is_ok(), is_built, "{contact}");
    }
}

#[test]
fn the_answer_to_removing_all_bindings_lists_none() {
    let register = "REGISTER sip:a.example SIP/2.0\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK1\r\nFrom: <sip:a@a.example>;tag=f\r\n\
                    To: <sip:a@a.example>\r\nCall-ID: c\r\nCSeq: 1 REGISTER\r\nContact: *\r\nExpires: 0\r\n\r\n";
    let udp = plain::Setup::new().transport(Transport::Udp);
    let ok = plain::Response::new().setup(&udp).status(200).request(register).build_vec(&mut Ids::seeded(1)).unwrap();
    assert_eq!(Message::parse(&ok).unwrap().header("Contact"), None);
}

#[test]
fn no_report_or_ladder_shows_a_key_that_a_challenge_leaks() {
    let [register, challenge, ..] = crate::cases::ims_register::flow();
    let (ck, ik) = ("0123456789abcdef".repeat(2), "fedcba9876543210".repeat(2));
    let leaking = challenge.edit(",qop", &format!(r#",ck="{ck}", IK = "{ik}",qop"#)).answering(&register);
    let shown = leaking.with_case(|case| case.report(&wire(&leaking.text)).to_string());
    assert!(shown.contains(&format!(r#"ck="{}""#, "*".repeat(32))), "{shown}");
    assert!(!shown.contains("01234567") && !shown.contains("fedcba98"), "{shown}");

    let (mut ladder, mut page) = (Ladder::new(""), Vec::new());
    ladder.push(Arrow::new("P-CSCF", "UE", wire(&leaking.text)));
    ladder.write_html(&mut page).unwrap();
    for shown in [format!("{ladder:#}"), String::from_utf8(page).unwrap()] {
        assert!(shown.contains("AKAv1-MD5") && !shown.contains("01234567") && !shown.contains("fedcba98"), "{shown}");
    }
}

#[test]
fn the_200_to_a_register_returns_feature_tags_that_no_row_names() {
    let [.., second, _] = crate::cases::ims_register::flow();
    let register = wire(&second.edit(";expires", r#";+g.3gpp.accesstype="cellular2";expires"#).text);
    let network = played::network(Transport::Udp);
    let registered = sip_templates_3gpp::ims::ImsRegistered::new().setup(&network).request(&register).expires(60);
    let ok = registered.build_vec(&mut Ids::seeded(1)).unwrap();
    registered.strict().check(&ok).unwrap();
    let binding = Message::parse(&ok).unwrap().values("Contact").next().unwrap().unwrap();
    assert_eq!(["+g.3gpp.accesstype", "expires"].map(|name| binding.param(name).unwrap()), ["cellular2", "60"]);
}

#[test]
fn a_plain_register_removes_all_bindings_and_has_no_credentials_before_a_challenge() {
    let alice = plain::Setup::new().transport(Transport::Udp).host("h").from("sip:a@a.example").password("sesame");
    let built = when!(plain::Register: AllBindings).setup(&alice).build_vec(&mut Ids::seeded(1)).unwrap();
    let register = Message::parse(&built).unwrap();
    assert_eq!(["Contact", "Expires"].map(|name| register.header(name).unwrap()), ["*", "0"]);
    assert_eq!(["Authorization", "Proxy-Authorization"].map(|name| register.header(name)), [None; 2]);
}

#[test]
fn a_finding_leaves_out_a_condition_that_would_bury_it() {
    let ok = crate::sample::Sample::bare("plain::Response", &printed!("ss_ok")).without("Contact");
    let (invite, ok) = (wire(&printed!("voice_call")), wire(&ok.text));
    let shown = plain::Response::new().request(&invite).report(&ok).to_string();
    assert!(shown.contains("FAIL Contact  (RFC 3261 8.2.6; RFC 3261 12.1.1)\n"), "{shown}");
}

#[test]
fn a_notify_is_built_only_for_the_event_of_its_subscription() {
    let setup = plain::Setup::new().transport(Transport::Udp).host("192.0.2.10").from("sip:alice@pbx.example");
    let subscribe = plain::Subscribe::new().setup(&setup).to("sip:bob@pbx.example").event("presence;id=7");
    let mut dialog = Dialog::start(&subscribe.build_vec(&mut Ids::seeded(1)).unwrap()).unwrap();
    let notify = plain::Notify::new().setup(&setup).dialog(dialog.callee());
    for other in ["presence", "presence;id=8", "dialog;id=7"] {
        assert!(notify.event(other).length().is_err(), "{other}");
    }
    let built = notify.event("presence;id=7").build_vec(&mut Ids::seeded(2)).unwrap();
    notify.check(&built).unwrap();
    dialog.update(&built).unwrap();
}
