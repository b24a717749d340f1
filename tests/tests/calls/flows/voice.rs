//! Calls other than eCalls.

use sip_template::Party::{Callee, Caller};
use sip_template_tests::lab::{ANSWER, OFFER};
use sip_templates_3gpp::rfc::{Ack, AckOfFailure, Bye, Cancel, Prack, ReInvite, Response, Update};
use sip_templates_3gpp::{Ids, MoInvite, Ok200, Setup, Verdict, when};

use super::call::{Call, Lab, labs};

const OK: &str = "SIP/2.0 200 OK";
const CORE: &str = "<sip:pcscf.other.com;lr>, <sip:scscf.other.com;lr>, <sip:orig@scscf.3gpp.org;lr>";
const CORE_BACKWARDS: &str = "<sip:orig@scscf.3gpp.org;lr>, <sip:scscf.other.com;lr>, <sip:pcscf.other.com;lr>";

#[test]
fn an_emergency_call_without_registration() {
    for Lab { setup, transport, ue, ss } in labs() {
        let mut call = Call::new();
        let invite = call.send(Caller, &when!(MoInvite: EmergencyUnregistered).setup(&setup).sdp(OFFER));
        invite.has(
            "INVITE urn:service:sos SIP/2.0",
            &[
                ("Route", &format!("<sip:{ss}:5068;lr>")),
                ("Contact", &format!("<sip:{ue}:5062>;+sip.instance=\"<urn:gsma:imei:35209900-176148-0>\"")),
                ("Require", ""),
                ("Security-Verify", ""),
            ],
        );
        assert_eq!(invite.parsed().from().unwrap().display_name().unwrap(), "Anonymous");
        assert_eq!(invite.via(), format!("SIP/2.0/{transport} {ue}:5062"));
        assert_eq!(invite.header("Via").contains(";rport"), transport == "UDP");

        let ok = when!(Ok200: SsImsSecurity, EmergencyUnregistered).setup(&setup).request(&invite.0).sdp(ANSWER);
        call.send(Callee, &ok).has(OK, &[("P-Asserted-Identity", "<tel:112;lr>"), ("Content-Type", "application/sdp")]);

        let route_set = format!("<sip:{ss}:5068;lr>, <sip:orig@ecscf.other.com;lr>");
        let ack = call.send(Caller, &when!(Ack: Ue, Unprotected).setup(&setup));
        ack.has(&format!("ACK sip:psap@{ss}:5070 SIP/2.0"), &[("Route", &route_set), ("CSeq", "1 ACK")]);
        assert_eq!(ack.via(), invite.via());

        let bye = call.send(Callee, &when!(Bye: Network, Unprotected).setup(&setup));
        assert_eq!(bye.has(&format!("BYE sip:{ue}:5062 SIP/2.0"), &[]).via(), format!("SIP/2.0/{transport} {ss}:5068"));
        call.send(Caller, &when!(Ok200: UeInDialogNotCancel).setup(&setup).request(&bye.0));
    }
}

#[test]
fn a_call_under_giba_with_reliable_responses_prack_and_update() {
    for Lab { setup, ue, ss, .. } in labs() {
        let (mut call, pcscf) = (Call::new(), format!("<sip:{ss}:5068;lr>"));
        let (proxies, route_set) = (format!("{CORE}, {pcscf}"), format!("{pcscf}, {CORE_BACKWARDS}"));
        let to_callee = |method: &str| format!("{method} sip:psap@{ss}:5070 SIP/2.0");

        let invite = call.send(Caller, &when!(MoInvite: Giba, Initial, Mtsi).setup(&setup).sdp(OFFER));
        invite.has(
            "INVITE sip:bob@ims.example SIP/2.0",
            &[
                ("Route", &format!("{pcscf}, <sip:scscf.3gpp.org;lr>")),
                ("Supported", "100rel"),
                ("Security-Verify", ""),
            ],
        );
        let trying = call.send(Callee, &when!(Response: Network, Trying).setup(&setup).request(&invite.0));
        trying.has("SIP/2.0 100 Trying", &[("To", "<sip:bob@ims.example>")]);

        let reliable =
            when!(Response: Network, Unprotected, Reliable).setup(&setup).request(&invite.0).proxies(&proxies);
        let progress = call.send(Callee, &reliable.status(183).sdp(ANSWER));
        progress
            .has("SIP/2.0 183 Session Progress", &[("Require", "100rel"), ("RSeq", "1"), ("Record-Route", &proxies)]);
        let callee = progress.header("To");

        let prack = call.send(Caller, &when!(Prack: Ue, Unprotected).setup(&setup));
        prack.has(
            &to_callee("PRACK"),
            &[("RAck", "1 1 INVITE"), ("CSeq", "2 PRACK"), ("Route", &route_set), ("To", &callee)],
        );
        call.send(Callee, &when!(Ok200: FromSs).request(&prack.0));

        let update = call.send(Caller, &when!(Update: Ue, Unprotected).setup(&setup).sdp(OFFER));
        update.has(&to_callee("UPDATE"), &[("CSeq", "3 UPDATE"), ("Contact", &format!("<sip:{ue}:5062>"))]);
        call.send(Callee, &when!(Ok200: SsGiba).setup(&setup).request(&update.0).sdp(ANSWER));

        call.send(Callee, &reliable.status(180)).has("SIP/2.0 180 Ringing", &[("RSeq", "2"), ("To", &callee)]);
        let stale = when!(Prack: Ue).setup(&setup).dialog(call.dialog().caller()).report(&prack.0);
        assert!(stale.to_string().contains("FAIL RAck/response-num"), "{stale}");
        let prack = call.send(Caller, &when!(Prack: Ue, Unprotected).setup(&setup));
        prack.has(&to_callee("PRACK"), &[("RAck", "2 1 INVITE"), ("CSeq", "4 PRACK")]);
        call.send(Callee, &when!(Ok200: FromSs).request(&prack.0));

        let ok = call.send(Callee, &when!(Ok200: SsGiba, SsToInvite).setup(&setup).request(&invite.0));
        ok.has(OK, &[("To", &callee), ("CSeq", "1 INVITE"), ("Record-Route", &proxies)]);
        call.send(Caller, &when!(Ack: Ue, Unprotected).setup(&setup)).has(&to_callee("ACK"), &[("CSeq", "1 ACK")]);
        let bye = call.send(Caller, &when!(Bye: Ue, Unprotected).setup(&setup));
        bye.has(&to_callee("BYE"), &[("CSeq", "5 BYE"), ("Route", &route_set)]);
        call.send(Callee, &when!(Ok200: FromSs).request(&bye.0));
    }
}

#[test]
fn a_cancelled_call_ends_with_487_and_its_ack() {
    for Lab { setup, .. } in labs() {
        let mut call = Call::new();
        let invite = call.send(Caller, &when!(MoInvite: ImsSecurity, Initial).setup(&setup).sdp(OFFER));
        let ringing = when!(Response: Network, WithContact).setup(&setup).request(&invite.0).status(180);
        let callee = call.send(Callee, &ringing).header("To");
        let copied = ["Via", "Route", "From", "Call-ID"].map(|name| (name, invite.header(name)));
        let copied = copied.each_ref().map(|(name, value)| (*name, value.as_str()));

        let cancel = call.send(Caller, &when!(Cancel).setup(&setup).request(&invite.0));
        let start = "CANCEL sip:bob@ims.example SIP/2.0";
        cancel
            .has(start, &copied)
            .has(start, &[("To", "<sip:bob@ims.example>"), ("CSeq", "1 CANCEL"), ("Require", "")]);
        call.send(Callee, &when!(Ok200: FromSs).request(&cancel.0)).has(OK, &[("To", &callee), ("CSeq", "1 CANCEL")]);

        let terminated = call.send(Callee, &when!(Response: Network).setup(&setup).request(&invite.0).status(487));
        terminated.has("SIP/2.0 487 Request Terminated", &[("To", &callee), ("CSeq", "1 INVITE"), ("Contact", "")]);

        let ack = call.send(Caller, &when!(AckOfFailure).setup(&setup).request(&invite.0));
        let start = "ACK sip:bob@ims.example SIP/2.0";
        ack.has(start, &copied).has(start, &[("To", &callee), ("CSeq", "1 ACK")]);

        let other_branch = String::from_utf8(cancel.0).unwrap().replace("z9hG4bK", "z9hG4bK0");
        let report = when!(Cancel).setup(&setup).request(&invite.0).report(&other_branch);
        assert!(report.to_string().starts_with("FAIL Via/via-branch"), "{report}");
    }
}

fn call_made_by_the_ue(setup: &Setup<'_>) -> Call {
    let mut call = Call::new();
    let invite = call.send(Caller, &when!(MoInvite: ImsSecurity, Initial).setup(setup).sdp(OFFER));
    call.send(Callee, &when!(Ok200: SsImsSecurity, SsToInvite).setup(setup).request(&invite.0).sdp(ANSWER));
    call.send(Caller, &when!(Ack: Ue).setup(setup));
    call
}

#[test]
fn the_network_and_then_the_ue_re_invite_in_a_call_that_the_ue_made() {
    for Lab { setup, ue, ss, .. } in labs() {
        let (mut call, moved) = (call_made_by_the_ue(&setup), format!("sip:moved@{ss}:5080"));
        let ue_re_invite = when!(MoInvite: ImsSecurity, ReInvite).setup(&setup).sdp(OFFER);
        let before_the_move = ue_re_invite.dialog(call.dialog().caller()).build_vec(&mut Ids::seeded(3)).unwrap();

        let theirs = call.send(Callee, &when!(ReInvite: Network).setup(&setup).contact(&moved).sdp(ANSWER));
        theirs
            .has(&format!("INVITE sip:{ue}:5064 SIP/2.0"), &[("CSeq", "1 INVITE"), ("Contact", &format!("<{moved}>"))]);
        let ok = when!(Ok200: UeImsSecurity, UeToInvite, ToReInvite, UeInDialogNotCancel).setup(&setup);
        call.send(Caller, &ok.request(&theirs.0).sdp(OFFER)).has(OK, &[("Contact", &format!("<sip:{ue}:5064>"))]);
        let ack = call.send(Callee, &when!(Ack: Network).setup(&setup));
        ack.has(&format!("ACK sip:{ue}:5064 SIP/2.0"), &[("CSeq", "1 ACK")]);

        let report = ue_re_invite.dialog(call.dialog().caller()).report(&before_the_move);
        let failed: Vec<_> = report.findings().map(|finding| finding.row().to_string()).collect();
        assert_eq!((report.verdict(), failed), (Verdict::Fail, vec!["Request-Line/Request-URI".into()]));

        let ours = call.send(Caller, &ue_re_invite);
        ours.has(
            &format!("INVITE {moved} SIP/2.0"),
            &[
                ("Route", &format!("<sip:{ss}:5066;lr>, {CORE_BACKWARDS}")),
                ("From", &theirs.header("To")),
                ("To", &theirs.header("From")),
                ("CSeq", "2 INVITE"),
            ],
        );
        let ok = when!(Ok200: SsImsSecurity, SsToInvite, ToReInvite).setup(&setup).request(&ours.0).sdp(ANSWER);
        call.send(Callee, &ok).has(OK, &[("Record-Route", ""), ("Contact", &format!("<{moved}>;audio"))]);
        call.send(Caller, &when!(Ack: Ue).setup(&setup)).has(&format!("ACK {moved} SIP/2.0"), &[("CSeq", "2 ACK")]);
    }
}

#[test]
fn the_ue_and_then_the_network_re_invite_in_a_call_that_the_ue_took() {
    for Lab { setup, transport, ue, ss } in labs() {
        let (mut call, route_set) = (Call::new(), format!("<sip:{ss}:5066;lr>, {CORE_BACKWARDS}"));
        let invite = format!(
            "INVITE sip:{ue}:5064 SIP/2.0\r\nVia: SIP/2.0/{transport} {ss}:5066;branch=z9hG4bK1\r\n\
             Record-Route: <sip:{ss}:5066;lr>\r\nRecord-Route: {CORE_BACKWARDS}\r\nMax-Forwards: 66\r\n\
             From: <sip:bob@ims.example>;tag=bob\r\nTo: <sip:alice@ims.example>\r\nCall-ID: taken\r\n\
             CSeq: 4711 INVITE\r\nContact: <sip:bob@{ss}:5070>\r\nContent-Length: 0\r\n\r\n"
        );
        let invite = call.record(invite.into());
        let ok =
            call.send(Callee, &when!(Ok200: UeImsSecurity, UeToInvite).setup(&setup).request(&invite.0).sdp(OFFER));
        ok.has(OK, &[("Record-Route", &route_set), ("Contact", &format!("<sip:{ue}:5064>"))]);
        let ack = call.send(Caller, &when!(Ack: PastProxies).setup(&setup).sdp(ANSWER));
        ack.has(&format!("ACK sip:{ue}:5064 SIP/2.0"), &[("CSeq", "4711 ACK"), ("Route", "")]);

        let ours = call.send(Callee, &when!(MoInvite: ImsSecurity, ReInvite).setup(&setup).sdp(OFFER));
        ours.has(
            &format!("INVITE sip:bob@{ss}:5070 SIP/2.0"),
            &[
                ("Route", &route_set),
                ("From", &ok.header("To")),
                ("To", "<sip:bob@ims.example>;tag=bob"),
                ("Call-ID", "taken"),
                ("CSeq", "1 INVITE"),
            ],
        );
        let moved = format!("sip:moved@{ss}:5080");
        let accepted = when!(Response: Network, WithContact).setup(&setup).request(&ours.0).status(200);
        call.send(Caller, &accepted.contact(&moved).sdp(ANSWER));
        let ack = call.send(Callee, &when!(Ack: Ue).setup(&setup));
        ack.has(&format!("ACK {moved} SIP/2.0"), &[("CSeq", "1 ACK"), ("Route", &route_set)]);

        let theirs = call.send(Caller, &when!(ReInvite: PastProxies).setup(&setup).sdp(ANSWER));
        let headers = [("CSeq", "4712 INVITE"), ("Contact", &format!("<{moved}>")), ("Route", "")];
        theirs.has(&format!("INVITE sip:{ue}:5064 SIP/2.0"), &headers);
    }
}
