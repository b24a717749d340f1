//! What follows an IMS registration: the `reg` event, a call to the UE, and requests within a dialog.

use sip_template::Party::{self, Callee, Caller};

use super::ims_register::{ACCESS, SECURITY_SERVER, flow};
use super::samples;
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const SUBSCRIBE: &str = "\
SUBSCRIBE sip:alice@ims.example SIP/2.0
v: SIP/2.0/udp 192.0.2.10:5064;branch=z9hG4bK.three
Route: <sip:192.0.2.1:5066;lr>,<sip:orig@scscf.example;lr>
f: <sip:alice@ims.example>;tag=ue-7
t: <sip:alice@ims.example>
i: reg@ue.example
CSeq: 1 SUBSCRIBE
Max-Forwards: 70
m: <sip:192.0.2.10:5064>
Event: reg
Expires: 600000
l: {length}

";

const NOTIFY: &str = r#"NOTIFY sip:192.0.2.10:5064 SIP/2.0
v: SIP/2.0/udp 192.0.2.1:5066;branch=z9hG4bK.four
f: <sip:alice@ims.example>;tag=ss-9
t: <sip:alice@ims.example>;tag=ue-7
i: reg@ue.example
CSeq: 7 NOTIFY
Max-Forwards: 69
m: <sip:scscf.example>
Event: reg
Subscription-State: active;expires=600000
c: application/reginfo+xml
l: {length}

<reginfo xmlns="urn:ietf:params:xml:ns:reginfo" version="0" state="full">
<registration aor="tel:+491701234567" id="a" state="active">
<contact id="b" state="active" event="created"><uri>sip:192.0.2.10:5064</uri></contact></registration>
<registration aor="sip:alice@ims.example" id="c" state="active">
<contact id="d" state="active" event="registered"><uri>sip:192.0.2.10:5064</uri></contact></registration>
</reginfo>
"#;

const INVITE: &str = "\
INVITE sip:192.0.2.10:5064 SIP/2.0
v: SIP/2.0/udp 192.0.2.1:5066;branch=z9hG4bK.five,SIP/2.0/UDP scscf.example;branch=z9hG4bK.far
Record-Route: <sip:192.0.2.1:5066;lr>,<sip:scscf.example;lr>
f: <tel:+491707654321>;tag=ss-9
t: <sip:alice@ims.example>
i: call-2@far.example
CSeq: 7 INVITE
Max-Forwards: 68
m: <sip:bob@far.example>
l: {length}

";

const URI: &str = "Request-Line/Request-URI";
const CONTACT: &str = "Contact/addr-spec";

/// A message after the registration and these others, whose set-up knows only the P-CSCF's address.
fn registered(table: &'static str, text: &str, then: &[&Sample], sender: Party) -> Sample {
    let sample = Sample::bare(table, text).inputs(&[("transport", "udp"), ("pcscf_host", "192.0.2.1")]);
    sample.after(&[&flow().each_ref()[..], then].concat(), sender)
}

fn secured(sample: &Sample, security_server: &str) -> Sample {
    let sample = sample.with_header("Require: sec-agree").with_header("Proxy-Require: sec-agree").with_header(ACCESS);
    sample.with_header(&format!("Security-Verify: {security_server}"))
}

fn security_headers(suite: &mut Suite, sample: &Sample) {
    suite.required(sample, "Require Proxy-Require Security-Verify P-Access-Network-Info");
    suite.edits(
        sample,
        &[
            ("Require/option-tag", "\nRequire: sec-agree", "\nRequire: path"),
            ("Proxy-Require/option-tag", "-Require: sec-agree", "-Require: path"),
            ("Security-Verify/sec-mechanism", "port-c=5065", "port-c=5067"),
            ("P-Access-Network-Info/access-net-spec", ";utran-cell-id-3gpp=0010100010019B01", ""),
        ],
    );
}

pub fn add(suite: &mut Suite) {
    for add in [subscribe, notify, invite, in_dialog] {
        add(suite);
    }
}

fn subscribe(suite: &mut Suite) {
    let bare = registered("ImsSubscribe", SUBSCRIBE, &[], Caller);
    let sample = secured(&bare.under("Aka"), SECURITY_SERVER);
    security_headers(suite, &sample);
    suite.required(&sample, "Route Contact Event Expires");
    suite.expect(PASS, &sample.edit_all("sip:alice@ims.example", "tel:+491701234567"));
    suite.expect(&format!("To/addr-spec {URI}"), &sample.edit("t: <sip:alice", "t: <sip:temp"));
    suite.edits(
        &sample,
        &[
            (URI, " sip:alice@ims.example", " tel:+491701234567"),
            ("Via/sent-protocol", "2.0/udp", "2.0/tcp"),
            ("Via/sent-by", ":5064;", ":5061;"),
            ("Route/route-param", ":5066;", ":5060;"),
            ("From/addr-spec", "f: <sip:alice", "f: <sip:temp"),
            (CONTACT, ":5064>", ":5062>"),
            ("Event/event-type", "Event: reg", "Event: presence"),
            ("Expires/value", "600000", "3600"),
        ],
    );
    let accepting = sample.with_header("Accept: application/reginfo+xml");
    suite.edits(&accepting, &[("Accept/media-range", "reginfo", "pidf")]);
    suite.well_formed(&accepting, "Accept");
    suite.expect(CONTACT, &sample.also("Gruu").input("public_gruu", "sip:alice@ims.example;gr=1"));
    let giba = bare.under("Giba").edit(":5066;", ";");
    suite.edits(
        &giba,
        &[("Route/route-param", ",<sip:orig@scscf.example;lr>", ""), (CONTACT, ".10:5064>", ".11:5064>")],
    );
}

fn notify(suite: &mut Suite) {
    const CONTENT: &str = "Message-body/reginfo.content";
    let sample = registered("ImsNotify", NOTIFY, &[&Sample::bare("ImsSubscribe", SUBSCRIBE)], Callee);
    suite.required(&sample, "Contact Event Subscription-State");
    suite.expect("Route", &sample.with_header("Route: <sip:192.0.2.1;lr>"));
    suite.expect("Message-body/reginfo", &sample.without("Content-Type").body(""));
    suite.edits(
        &sample,
        &[
            (CONTACT, "sip:scscf.example", "tel:+491701234567"),
            ("Event/event-type", "Event: reg", "Event: presence"),
            ("Message-body/reginfo.Content-Type.value", "n/reginfo", "n/pidf"),
            ("Subscription-State/value", ";expires=600000", ""),
            ("Event/event-type", "Event: reg", "Event: reg;id=1"),
            (CONTENT, "created", "expired"),
            (CONTENT, "full", "partial"),
            (CONTENT, "registered\"><uri>sip:192.0.2.10", "registered\"><uri>sip:192.0.2.11"),
            (PASS, "registered\"><uri>sip:192.0.2.10:5064", "registered\"><uri>sip:192.0.2.10:5064;alias=1"),
            (CONTENT, "tel:+491701234567", "tel:+491701234568"),
            (CONTENT, r#"id="c" state="active""#, r#"id="c" state="terminated""#),
            (CONTENT, r#"id="c""#, r#"id="a""#),
            (CONTENT, r#" version="0""#, ""),
        ],
    );
    let ended = sample.under("Deregistered").edit_all(r#""active""#, r#""terminated""#);
    let ended = ended.edit(r#""created""#, r#""expired""#).edit(r#""registered""#, r#""unregistered""#);
    suite.edits(&ended, &[(CONTENT, "expired", "created")]);
    suite.expect("Subscription-State/value", &ended.edit(";expires=600000", ""));
    suite.edits(&ended, &[(CONTENT, r#"id="d" state="terminated""#, r#"id="d" state="active""#)]);
}

fn invite(suite: &mut Suite) {
    let sample = registered("ImsInvite", INVITE, &[], Caller);
    suite.required(&sample, "Record-Route Contact");
    suite.expect("Route", &sample.with_header("Route: <sip:192.0.2.1;lr>"));
    suite.edits(&sample, &[(URI, ":5064 ", ":5062 "), (CONTACT, "sip:bob@far.example", "tel:+491707654321")]);
    suite.edits(&sample.under("Unprotected").edit(":5064 ", ":5062 "), &[(URI, ":5062 ", ":5064 ")]);
}

fn in_dialog(suite: &mut Suite) {
    let bye = samples::bye().against("ImsBye");
    let update = bye.against("ImsUpdate").edit_all("BYE", "UPDATE").with_header("m: <sip:192.0.2.10:5064>");
    let info = bye.against("ImsRequest").edit_all("BYE", "INFO").input("method", "INFO");
    for sample in [&bye, &update, &info] {
        security_headers(suite, &secured(sample, SECURITY_SERVER).input("security_server", SECURITY_SERVER));
        suite.expect(PASS, &sample.also("Unprotected"));
    }
}
