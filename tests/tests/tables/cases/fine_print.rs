//! Rules of the RFCs that few messages meet, each on both of its sides.

use sip_template::Party::{Callee, Caller};

use super::plain_requests::{invite, request};
use super::plain_responses::{ok, response};
use super::samples;
use crate::suite::{PASS, Suite};

pub fn add(suite: &mut Suite) {
    for add in [extension_parameters, acknowledgements, responses, grammar, links] {
        add(suite);
    }
}

/// A response's From and To are equal to the request's (RFC 3261 20.20), and a CANCEL's identical (9.1).
fn extension_parameters(suite: &mut Suite) {
    let (from, to) = ("<sip:alice@pbx.example>;tag=ue-7;f=1", "<sip:bob@pbx.example>;t=1");
    let asked = invite().header("From", from).header("To", to);
    suite.edits(
        &ok().header("From", from).header("To", &format!("{to};tag=b")).answering(&asked),
        &[(PASS, ";f=1", ""), (PASS, "t=1", "u=2"), ("From/addr-spec", "f=1", "f=2"), ("To/addr-spec", "t=1", "T=2")],
    );
    suite.edits(
        &samples::cancel()
            .header("From", from)
            .header("To", to)
            .answering(&samples::voice_call().header("From", from).header("To", to)),
        &[("From/params", ";f=1", ""), ("To/params", "t=1", "t=2")],
    );
}

fn acknowledgements(suite: &mut Suite) {
    let ack = request("plain::Ack", "ACK").edit("ACK sip:bob@pbx.example", "ACK sip:psap@192.0.2.1:5070");
    let ack = ack.header("To", "<sip:bob@pbx.example>;tag=ss-9").after(&[&invite(), &ok()], Caller);
    let ack = ack.header("Via", "SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bK.new");
    for ack in [ack.against("Ack").under("Ue"), ack.clone()] {
        suite.edits(&ack, &[(PASS, "K.new", "K.new;alias"), ("Via/keep", "K.new", "K.new;keep")]);
    }
    suite.expect("CSeq/method", &ok().edit("INVITE", "ACK").answering(&request("plain::Request", "ACK")));
}

fn responses(suite: &mut Suite) {
    suite.expect(PASS, &response("405 No").with_header("Allow:"));
    suite.expect(PASS, &response("415 No").with_header("Accept:"));
    let offer = invite().with_header("Supported: 100rel");
    let reliable = response("183 Wait").with_header("Require: 100rel").with_header("RSeq: 5").after(&[&offer], Callee);
    let options = offer.edit_all("INVITE", "OPTIONS");
    suite.expect("RSeq/value", &reliable.edit("INVITE", "OPTIONS").answering(&options));
}

fn grammar(suite: &mut Suite) {
    suite.edits(
        &samples::voice_call(),
        &[("Via/via-branch", "z9hG4bK.one", "z9hG4bK"), ("Content-Type", "c: application/sdp", "c: application/sdp;a")],
    );
    let number = "sip:1234;phone-context=ims.example@ims.example;user=phone";
    let dialled = samples::voice_call().input("callee_uri", number).edit("sip:bob@IMS.example", number);
    suite.edits(
        &dialled.header("To", "<tel:1234;phone-context=ims.example>"),
        &[(PASS, "sip:1234", "sip:12-34"), ("Request-Line/Request-URI", "example@ims", "example:secret@ims")],
    );
}

fn links(suite: &mut Suite) {
    let link = |purpose| samples::ecall().with_header(&format!("Call-Info: <https://ims.example/a>;purpose={purpose}"));
    suite.expect(PASS, &link("icon"));
    suite.expect("?Call-Info/cid-URL", &link("EmergencyCallData.eCall.MSD"));
}
