//! The plain responses.

use sip_template::Party::Callee;

use super::plain_requests::{bodies, invite, register, request};
use super::{common, ok};
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const OK: &str = "\
SIP/2.0 200 OK
v: SIP/2.0/udp 192.0.2.10:5064;branch=z9hG4bK.one;keep
f: <sip:alice@pbx.example>;tag=ue-7
t: <sip:bob@pbx.example>;tag=ss-9
i: call-1@ue.example
CSeq: 41 INVITE
m: <sip:psap@192.0.2.1:5070>
l: {length}

";

const STATUS: &str = "Status-Line/Status-Code";
const CONTACT: &str = "Contact/addr-spec";

pub fn ok() -> Sample {
    Sample::bare("plain::Response", OK).input("transport", "udp").answering(&invite())
}

pub fn response(status: &str) -> Sample {
    ok().edit("200 OK", status)
}

fn ok_to(method: &str) -> Sample {
    ok().edit("INVITE", method).answering(&request("plain::Request", method))
}

pub fn add(suite: &mut Suite) {
    for add in [any_response, tags, dialogs, reliable, bindings, refusals, challenges] {
        add(suite);
    }
}

fn any_response(suite: &mut Suite) {
    let sample = ok();
    ok::echo(suite, &sample);
    common::length_by_transport(suite, &sample, &sample.input("transport", "tcp"));
    bodies(suite, &sample);
    suite.edits(&sample, &[("Status-Line/Reason-Phrase", "OK", "O\u{1}K")]);
    suite.edits(&sample.input("status", "200"), &[(STATUS, "200 OK", "202 OK")]);
    suite.edits(&sample.input("reason", "OK"), &[("Status-Line/Reason-Phrase", "OK", "Fine")]);

    let timed = response("100 Wait").with_header("Timestamp: 54.2").answering(&invite().with_header("Timestamp: 54.2"));
    suite.expect("Timestamp", &timed.without("Timestamp"));
    suite.expect(PASS, &timed.without("Timestamp").edit("100 Wait", "180 Wait"));
    suite.edits(
        &timed,
        &[(PASS, "54.2", "54.2 0.5"), ("Timestamp/value", "54.2", "54.25"), ("Timestamp", "54.2", "54.2 soon")],
    );
}

fn tags(suite: &mut Suite) {
    let (trying, ringing) = (response("100 Wait"), response("180 Wait"));
    suite.edits(&trying, &[(PASS, ";tag=ss-9", "")]);
    suite.edits(
        &trying.answering(&invite().header("To", "<sip:bob@pbx.example>;tag=ss-9")),
        &[("To/tag", "ss-9", "ss-8")],
    );
    suite.edits(&ok().input("to_tag", "ss-9"), &[("To/tag", "ss-9", "ss-8")]);
    let later = ok().after(&[&invite(), &ringing], Callee);
    suite.edits(&later, &[(PASS, "ss-9", "fork")]);
    suite.edits(&later.under("Unforked"), &[("To/tag", "ss-9", "ss-8")]);
    suite.edits(&ringing.under("Unforked").after(&[&invite(), &trying], Callee), &[(PASS, "ss-9", "first")]);
}

fn dialogs(suite: &mut Suite) {
    let subscribed = ok_to("SUBSCRIBE").with_header("Expires: 60");
    for sample in [
        ok(),
        ok().input("transport", "tcp"),
        response("180 Wait"),
        ok_to("UPDATE"),
        ok_to("REFER"),
        subscribed.clone(),
    ] {
        suite.required(&sample, "Contact");
        suite.edits(&sample, &[(CONTACT, "sip:psap@192.0.2.1:5070", "tel:+491701234567")]);
    }
    for sample in [response("100 Wait"), response("199 Over"), response("486 Busy"), ok_to("BYE")] {
        suite.expect(PASS, &sample.without("Contact"));
    }
    suite.edits(&ok().input("contact", "sip:psap@192.0.2.1:5070"), &[(CONTACT, ":5070", ":5071")]);
    for secure in [invite().edit(" sip:bob", " sips:bob"), invite().edit("m: <sip:", "m: <sips:")] {
        suite.edits(&ok().answering(&secure).edit("sip:psap", "sips:psap"), &[(CONTACT, "sips:psap", "sip:psap")]);
    }
    suite.required(&subscribed, "Expires");
    suite.expect("Expires/value", &subscribed.input("expires", "61"));
    let asked = subscribed.answering(&request("plain::Request", "SUBSCRIBE").with_header("Expires: 60"));
    suite.edits(&asked, &[(PASS, "s: 60", "s: 0"), ("Expires/value", "s: 60", "s: 61")]);
    suite.expect("Contact", &ok_to("MESSAGE"));
    suite.expect(PASS, &ok_to("MESSAGE").without("Contact"));
    let moved = response("302 Moved").input("moved_to", "sip:psap@192.0.2.1:5070");
    suite.expect("Contact", &moved.without("Contact"));
    suite.edits(&moved, &[(CONTACT, ":5070", ":5071")]);

    let (near, far) = ("<sip:near.example;lr>", "<sip:far.example;lr;x=1>");
    let record_route = format!("Record-Route: {near},{far}");
    let routed_invite = invite().with_header(&record_route);
    let routed = ok().with_header(&record_route).answering(&routed_invite);
    suite.required(&routed, "Record-Route");
    suite.edits(
        &routed,
        &[
            (PASS, near, &format!("<sip:later.example;lr>,{near}")),
            ("Record-Route/rec-route", &format!("{near},{far}"), &format!("{far},{near}")),
            ("Record-Route/rec-route", ";x=1", ""),
        ],
    );
    let re_invite = routed_invite.header("To", "<sip:bob@pbx.example>;tag=ss-9");
    suite.expect(PASS, &ok().answering(&re_invite));
    suite.expect(PASS, &response("180 Wait").answering(&re_invite).without("Contact"));
    suite.expect(PASS, &response("486 Busy").answering(&routed_invite));
}

fn reliable(suite: &mut Suite) {
    let (invite, unreliable) = (invite().with_header("Supported: 100rel"), response("183 Wait"));
    let first = unreliable.with_header("Require: 100rel").with_header("RSeq: 5").answering(&invite);
    let first = first.after(&[&invite], Callee);
    suite.required(&first, "Require RSeq");
    suite.edits(
        &first,
        &[
            ("Require/option-tag", "100rel", "precondition"),
            ("RSeq/value", "RSeq: 5", "RSeq: 0"),
            (PASS, "RSeq: 5", "RSeq: 2147483647"),
            ("RSeq/value", "RSeq: 5", "RSeq: 2147483648"),
            ("RSeq Require/option-tag", "183 Wait", "100 Wait"),
        ],
    );
    suite.expect("Require/option-tag", &first.without("RSeq").edit("183 Wait", "100 Wait"));
    suite.expect("RSeq/value", &first.answering(&invite.without("Supported")));
    suite.expect("RSeq Require", &first.without("Require RSeq").under("Reliable"));
    suite.expect("RSeq Require", &first.without("Require RSeq").answering(&invite.with_header("Require: 100rel")));
    let accepted = first.under("Reliable").edit("183 Wait", "200 OK");
    suite.expect(STATUS, &accepted);
    suite.expect(STATUS, &accepted.input("status", "200"));
    let second = first.after(&[&invite, &first], Callee).edit("RSeq: 5", "RSeq: 6");
    suite.edits(&second, &[("RSeq/value", "RSeq: 6", "RSeq: 7")]);
}

fn bindings(suite: &mut Suite) {
    let registered = ok_to("REGISTER").answering(&register()).edit("<sip:bob", "<sip:alice");
    let registered =
        registered.header("Contact", "<sip:desk@192.0.2.11>;expires=9,<sip:alice@192.0.2.10:5064>;expires=60");
    suite.expect(PASS, &registered.without("Contact"));
    suite.expect("Contact", &registered.header("Contact", "<sip:h;expires=1"));
    suite.edits(&registered, &[("Contact/expires", ";expires=9", "")]);
    suite.edits(&registered.input("expires", "60"), &[("Contact/expires", "=60", "=61")]);

    let removal = register().header("Expires", "0");
    suite.edits(&registered.answering(&removal).edit("=60", "=0"), &[(CONTACT, "=0", "=60")]);
    let emptied = registered.answering(&removal.header("Contact", "*"));
    suite.expect(CONTACT, &emptied);
    suite.expect(PASS, &emptied.without("Contact"));
}

fn refusals(suite: &mut Suite) {
    for header in ["Contact", "RSeq"] {
        suite.expect(header, &response("486 Busy").with_header("RSeq: 5").header(header, "<\" ?"));
    }
    for (status, header, value) in [
        ("405 No", "Allow", "BYE,ACK"),
        ("415 No", "Accept", "text/plain"),
        ("420 No", "Unsupported", "timer"),
        ("421 No", "Require", "timer"),
        ("423 No", "Min-Expires", "60"),
    ] {
        let refusal = response(status).with_header(&format!("{header}: {value}"));
        suite.expect(PASS, &refusal);
        suite.required(&refusal, header);
    }
    for (header, value) in [("Accept-Encoding", "identity"), ("Accept-Language", "en")] {
        let refusal = response("415 No").with_header(&format!("{header}: {value}"));
        suite.expect(PASS, &refusal);
        suite.well_formed(&refusal, header);
    }
    suite.expect("Min-Expires/value", &response("423 No").with_header("Min-Expires: 60").input("min_expires", "61"));
}

fn challenges(suite: &mut Suite) {
    for (table, status, header) in [
        ("plain::Challenge", "401 Who", "WWW-Authenticate"),
        ("plain::ProxyChallenge", "407 Who", "Proxy-Authenticate"),
    ] {
        let row = |field| format!("{header}/{field}");
        let value = r#"Digest realm="pbx.example",nonce="n1",opaque="o1",algorithm=MD5,qop="auth""#;
        let any = response(status).with_header(&format!("{header}: {value}"));
        suite.required(&any, header);
        let scheme = row("auth-scheme");
        suite.edits(&any, &[(PASS, "Digest", "Bearer"), (&scheme, "Digest", "Basic"), (&scheme, r#",nonce="n1""#, "")]);
        suite.expect(&row("realm"), &any.input("realm", "other.example"));

        let digest = any.against(table);
        suite.required(&digest, header);
        suite.edits(
            &digest,
            &[
                (STATUS, status, "403 No"),
                (&scheme, "Digest", "Bearer"),
                (&format!("{} {scheme}", row("realm")), r#"realm="pbx.example","#, ""),
                (&format!("{} {scheme}", row("nonce")), r#",nonce="n1""#, ""),
            ],
        );
        suite.expect(&row("qop-options"), &digest.under("WithoutQop"));
        for (input, field, right) in [
            ("realm", "realm", "pbx.example"),
            ("nonce", "nonce", "n1"),
            ("qop", "qop-options", "auth"),
            ("algorithm", "algorithm", "MD5"),
            ("opaque", "opaque", "o1"),
        ] {
            suite.expect(PASS, &digest.input(input, right));
            suite.expect(&row(field), &digest.input(input, "other"));
        }
    }
}
