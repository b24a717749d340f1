//! The plain RFC templates.

use sip_template::Party::{Callee, Caller};

use super::{common, ok, plain_requests, samples};
use crate::suite::{PASS, Suite};

const STATUS: &str = "Status-Line/Status-Code";

pub fn add(suite: &mut Suite) {
    for add in [in_dialog, cancel, response] {
        add(suite);
    }
}

fn in_dialog(suite: &mut Suite) {
    let (invite, bye) = (samples::voice_call(), samples::bye());
    let with_sdp = bye.with_header("c: application/sdp").body("v=0\n");
    let request = |table, method| with_sdp.against(table).edit_all("BYE", method);
    let message = request("Request", "MESSAGE").input("method", "MESSAGE");
    let update = request("Update", "UPDATE").with_header("m: <sip:moved@192.0.2.10>");
    let re_invite = update.against("ReInvite").edit_all("UPDATE", "INVITE");
    let reliable = samples::ss_ok().edit("200 OK", "183 Wait").with_header("RSeq: 5");
    let prack = request("Prack", "PRACK").with_header("RAck: 5 41 INVITE").after(&[&invite, &reliable], Caller);
    let ack = request("Ack", "ACK").edit("CSeq: 42", "CSeq: 41");

    for sample in [&message, &bye, &update, &re_invite, &prack, &ack] {
        common::request(suite, sample);
        common::via(suite, sample);
        common::route_set(suite, sample);
        common::length_by_transport(suite, sample, &common::over_tcp(sample));
        suite.required(sample, "Max-Forwards");
        suite.edits(sample, &[(PASS, "K.seven", "K.seven,SIP/2.0/TCP far.example;branch=z9hG4bK.far")]);
    }
    for sample in [&message, &bye, &update, &re_invite, &prack] {
        common::in_dialog(suite, sample);
    }
    plain_requests::invites_credentials(suite, &ack);
    common::optional_sdp(suite, &message);
    common::identifiers(suite, &ack);
    suite.edits(&ack, &[("CSeq/value", "CSeq: 41", "CSeq: 42")]);
    super::plain_requests::refused_invite(suite, &ack);
    suite.required(&prack, "RAck");
    suite.edits(
        &prack,
        &[
            ("RAck/response-num", "RAck: 5", "RAck: 6"),
            ("RAck/cseq-num", "5 41", "5 42"),
            ("RAck/method", "41 INVITE", "41 UPDATE"),
        ],
    );
    for sample in [&update, &re_invite] {
        suite.required(sample, "Contact");
        suite.edits(sample, &[("Contact/addr-spec", "sip:moved@192.0.2.10", "tel:+491701234567")]);
    }
}

fn cancel(suite: &mut Suite) {
    let invite = samples::voice_call();
    let cancel = samples::cancel();
    let busy = samples::ss_ok().edit("200 OK", "486 Busy Here");
    let ack = cancel.against("AckOfFailure").after(&[&invite, &busy], Caller).edit_all("CANCEL", "ACK");
    let ack = ack.edit(";keep", "").edit("bob@ims.example>", "bob@ims.example>;tag=ss-9");
    for sample in [&cancel, &ack] {
        common::request(suite, sample);
        common::length_by_transport(suite, sample, &common::over_tcp(sample).answering(&common::over_tcp(&invite)));
        suite.required(sample, "Route Max-Forwards");
        suite.expect("Via", &sample.map_header("Via", |line| line.repeat(2)));
        suite.edits(
            sample,
            &[
                ("Request-Line/Request-URI", " sip:bob", " sip:carol"),
                ("Via/sent-protocol", "2.0/udp", "2.0/tcp"),
                ("Via/sent-by", ":5064", ":5062"),
                ("Via/via-branch", "K.one", "K.other"),
                ("Via/response-port", "K.one", "K.one;rport"),
                ("Via/params", "K.one", "K.one;alias"),
                ("Route/route-param", ",<sip:scscf.3gpp.org;lr>", ""),
                ("From/addr-spec", "alice", "carol"),
                ("From/tag", "ue-7", "ue-8"),
                ("To/addr-spec", "<sip:bob", "<sip:carol"),
                ("Call-ID/callid", "call-1", "call-2"),
                ("CSeq/value", "CSeq: 41", "CSeq: 42"),
            ],
        );
    }
    suite.edits(&cancel, &[("To/tag", "bob@ims.example>", "bob@ims.example>;tag=ss-9")]);
    suite.edits(&ack, &[("To/tag", ";tag=ss-9", ""), ("To/tag", "ss-9", "ss-8")]);
    for header in ["Require", "Proxy-Require"] {
        suite.expect(header, &cancel.with_header(&format!("{header}: sec-agree")));
        suite.expect(header, &ack.with_header(&format!("{header}: sec-agree")));
    }
}

fn response(suite: &mut Suite) {
    let record_route = "Record-Route: <sip:scscf.3gpp.org;lr>";
    let invite = samples::voice_call().with_header(record_route);
    let reliable = samples::progress().with_header(record_route).answering(&invite);
    let with_status = |conditions, status| reliable.under(conditions).input("status", status).edit("183", status);
    ok::echo(suite, &reliable);
    common::length_by_transport(suite, &reliable, &reliable.input("transport", "tcp"));
    common::optional_sdp(suite, &reliable);
    suite.required(&reliable, "Contact Require RSeq");
    suite.edits(
        &reliable,
        &[(STATUS, "183", "180"), ("Require/option-tag", ",100rel", ""), ("RSeq/value", "RSeq: 5", "RSeq: 0")],
    );
    let second = reliable.after(&[&invite, &reliable], Callee).edit("RSeq: 5", "RSeq: 6");
    suite.edits(&second, &[("RSeq/value", "RSeq: 6", "RSeq: 7")]);
    suite.expect(STATUS, &with_status("Network Reliable", "200"));
    suite.expect(STATUS, &with_status("Network WithContact", "302"));
    suite.expect(PASS, &with_status("Network", "100").without("RSeq Require"));
    for conditions in ["Network WithContact", "Ue WithContact", "Ue Unprotected WithContact"] {
        let contact = ("Contact/addr-spec", "sip:psap@192.0.2.1:5070", "tel:+491701234567");
        suite.edits(&with_status(conditions, "200"), &[contact]);
    }

    let options = invite.edit_all("INVITE", "OPTIONS");
    let capable = with_status("Network WithContact", "200").edit("INVITE", "OPTIONS").answering(&options);
    suite.expect("Contact", &capable.without("Contact"));
    suite.expect("Contact", &with_status("Network", "200").without("Contact"));
    suite.expect("Record-Route", &with_status("Network", "200").without("Record-Route"));

    let phrase = ("Status-Line/Reason-Phrase", "its way", "its \u{1} way");
    suite.edits(&with_status("Ue", "486").without("Contact"), &[(STATUS, "486", "480"), phrase]);
    let busy = with_status("Ue", "486").after(&[&invite, &reliable], Callee);
    suite.edits(&busy, &[("To/tag", "ss-9", "ss-8")]);
    suite.expect(PASS, &busy.under("Network").edit("ss-9", "ss-8"));
    let trying = with_status("Network Trying", "100").without("RSeq Require");
    suite.edits(&trying, &[(STATUS, "100 On", "180 On"), (PASS, ";tag=ss-9", ""), phrase]);
    let tagged = invite.header("To", "<sip:bob@ims.example>;tag=ss-9");
    suite.edits(&trying.answering(&tagged), &[("To/tag", "ss-9", "ss-8"), ("To/tag", ";tag=ss-9", "")]);

    let as_proxies = reliable.answering(&samples::voice_call()).input("proxies", "<sip:scscf.3gpp.org;lr>");
    for routed in [&reliable, &as_proxies] {
        suite.required(routed, "Record-Route");
        suite.edits(routed, &[("Record-Route/rec-route", "scscf", "icscf")]);
    }
}
