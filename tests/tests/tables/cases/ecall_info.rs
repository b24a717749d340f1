//! A.2.19 and A.2.20.

use sip_template::Party::{Callee, Caller};

use super::{common, samples};
use crate::sample::Sample;
use crate::suite::{PASS, Suite};
use sip_template_tests::printed::printed;

const LINK: &str = "Call-Info/cid-URL";
const CONTROL: &str = "application/EmergencyCallData.Control+xml";
const CONTENT: &str = "Message-body/control.content";

pub fn add(suite: &mut Suite) {
    from_the_psap(suite);
    from_the_vehicle(suite);
}

fn info(suite: &mut Suite, info: &Sample) {
    common::request(suite, info);
    common::multipart(suite, info);
    common::wrong_length(suite, info);
    suite.required(info, "Call-Info Info-Package Content-Disposition Content-Length");
    suite.edits(
        info,
        &[
            ("Call-Info/purpose", "purpose=emergencycalldata", "purpose=other"),
            ("Info-Package/name", "Package: EmergencyCallData", "Package: emergencyCallData"),
            ("Content-Disposition/disp-type", "info-package", "render"),
        ],
    );
}

fn from_the_psap(suite: &mut Suite) {
    let ask = samples::ask_info();
    let far = ",SIP/2.0/UDP psap.3gpp.org;branch=z9hG4bK.far";
    info(suite, &ask);
    common::identifiers(suite, &ask);
    common::linked_part(suite, &ask, "control", CONTROL, "ask@psap.example", LINK);
    common::by_reference(suite, &ask, "control");
    suite.edits(
        &ask,
        &[
            ("Request-Line/Request-URI", ":5064", ":5062"),
            ("Via", far, &far.repeat(2)),
            ("Via/via-parm1.sent-protocol", "2.0/udp", "2.0/tcp"),
            ("Via/via-parm1.sent-by", ":5066", ":5068"),
            ("Via/via-parm1.sent-by", "192.0.2.1:", "pcscf.example:"),
            ("Via/via-parm1.via-branch", "z9hG4bK.near", "near"),
            ("Via/via-parm2", far, ""),
            ("Via/via-parm2.sent-protocol", "2.0/UDP", "2.0/TCP"),
            ("Via/via-parm2.sent-by", "psap.3gpp.org", "psap.example"),
            ("Via/via-parm2.sent-by", "psap.3gpp.org", "psap.3gpp.org:5070"),
            (PASS, "psap.3gpp.org", "psap.3gpp.org:5060"),
            ("Via/via-parm2.via-branch", "z9hG4bK.far", "far"),
            (PASS, "4711", "1"),
            (CONTENT, "send-data", "lamp"),
            (CONTENT, "'eCall.MSD'", "'VEDS'"),
            (CONTENT, " action='send-data'", ""),
        ],
    );
    let second = ask
        .after(&[&samples::ecall(), &samples::ecall_ok(), &ask], Callee)
        .edit("4711", "4712")
        .edit("bK.near", "bK.next");
    suite.edits(&second, &[("CSeq/value", "4712", "4711"), ("CSeq/value", "4712", "4713")]);
}

fn from_the_vehicle(suite: &mut Suite) {
    let (invite, ok, ask) = (samples::ecall(), samples::ecall_ok(), samples::ask_info());
    let update = Sample::new("A.2.19", "A1 A3", printed!("msd_info")).after(&[&invite, &ok, &ask], Caller);
    let refusal = Sample { text: printed!("refusal_info"), ..update.under("A1 A4") };
    for sample in [&update, &refusal] {
        info(suite, sample);
        common::via(suite, sample);
        common::in_dialog(suite, sample);
    }
    common::linked_part(suite, &update, "msd", "application/EmergencyCallData.eCall.MSD", "reply@ue.example", LINK);
    common::by_reference(suite, &update, "msd");
    suite.edits(
        &update,
        &[
            ("Request-Line/Request-URI", "INFO sip:psap@192.0.2.1:5070", "INFO urn:service:sos.ecall.manual"),
            ("Via/sent-by", ":5064", ":5062"),
            (PASS, "192.0.2.10", "car.example"),
            ("To/addr-spec", "manual", "automatic"),
            ("Call-Info/purpose", "ecall.msd", "control"),
            ("Message-body/msd.content", "{msd}", "no crash data"),
        ],
    );
    suite.edits(&update.under("A2 A3").edit("manual", "automatic"), &[("To/addr-spec", "automatic", "manual")]);

    common::linked_part(suite, &refusal, "control", CONTROL, "reply@ue.example", LINK);
    common::by_reference(suite, &refusal, "control");
    suite.edits(
        &refusal,
        &[
            ("Call-Info/purpose", "calldata.control", "calldata.ecall.msd"),
            ("Message-body/control.Content-Type.value", "Data.Control+xml", "Data.eCall.Control+xml"),
            (CONTENT, "ask@", "receipt@"),
            (CONTENT, "'false'", "'true'"),
            (CONTENT, "send-data", "lamp"),
            (CONTENT, " reason='damaged'", ""),
            (CONTENT, "e:actionResult", "actionResult"),
            (PASS, "damaged", "unable"),
        ],
    );
}
