//! A.3.1, and the eCall procedure's 200 OK.

use sip_template::Party::Callee;

use super::{common, samples};
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const RECORD_ROUTE: &str = "Record-Route/rec-route";
const ACCESS: &str = "P-Access-Network-Info/access-net-spec";

pub fn add(suite: &mut Suite) {
    for add in [from_the_ss, from_the_ue, from_the_ue_in_a_dialog] {
        add(suite);
    }
    for table in ["A.3.1", "EcallOk"] {
        let ok = samples::ecall_ok().against(table);
        emergency(suite, &ok);
        ecall(suite, &ok);
    }
    common::required_sdp(suite, &samples::ecall_ok(), "EcallOk");
}

/// What any response to the voice call's INVITE takes from it.
pub fn echo(suite: &mut Suite, response: &Sample) {
    suite.required(response, "Via From To Call-ID CSeq");
    suite.edits(
        response,
        &[
            ("Status-Line", response.text.lines().next().unwrap(), "INVITE sip:bob@ims.example SIP/2.0"),
            ("Status-Line/SIP-Version", "SIP/2.0 ", "SIP/2.1 "),
            ("Via/via-parm", "z9hG4bK.one", "z9hG4bK.other"),
            ("Via/via-parm", ":5064;", ":5062;"),
            ("Via/via-parm", ";keep", ""),
            ("Via/via-parm", ";keep", ";keep;rport=5064"),
            ("Via/via-parm", ";keep", ";keep,SIP/2.0/UDP more.example;branch=z9hG4bK.more"),
            (PASS, ";keep", ";keep;received=192.0.2.99"),
            ("From/addr-spec", "sip:alice", "sip:carol"),
            ("From/tag", "ue-7", "ue-8"),
            ("From/tag", ";tag=ue-7", ""),
            ("To/addr-spec", "sip:bob", "sip:carol"),
            ("To/tag", ";tag=ss-9", ""),
            (PASS, "ss-9", "any"),
            ("Call-ID/callid", "call-1", "Call-1"),
            ("CSeq/value", "CSeq: 41", "CSeq: 42"),
            ("CSeq/method", "41 INVITE", "41 UPDATE"),
        ],
    );
}

fn from_the_ss(suite: &mut Suite) {
    let ok = samples::ss_ok();
    echo(suite, &ok);
    suite.required(&ok, "Record-Route Contact");
    suite.expect("Content-Length", &ok.without("Content-Length"));
    suite.edits(
        &ok,
        &[
            ("Status-Line/Status-Code", "200 OK", "202 OK"),
            ("Status-Line/Reason-Phrase", "200 OK", "200 Fine"),
            (RECORD_ROUTE, ":5066", ":5068"),
            (RECORD_ROUTE, ":5066", ""),
            (RECORD_ROUTE, "orig@", ""),
            (RECORD_ROUTE, "pcscf.other.com;lr>,<sip:scscf", "scscf.other.com;lr>,<sip:pcscf"),
            ("Contact/addr-spec", ":5070", ":5071"),
            ("Contact/feature-param", ";audio", ""),
            ("Contact/feature-param", ";video", ""),
        ],
    );
    suite.expect(PASS, &ok.under("A1 A18").edit(";video", ""));
    suite.expect("Content-Length/value", &ok.with_header("c: text/plain").body("hello"));
    suite.expect("Content-Length/value", &ok.edit("{length}", "0").body("hello"));
    let with_answer = ok.with_header("c: application/sdp").body("v=0\n");
    suite.edits(&with_answer, &[("Content-Length/value", "{length}", "0")]);

    let giba = ok.under("A3 A19").edit(":5066", ":5068");
    suite.edits(&giba, &[(PASS, ":5068", ""), (RECORD_ROUTE, ":5068", ":5066"), ("Contact/addr-spec", "psap@", "")]);

    let again = samples::re_invite();
    let to_re_invite = ok.also("A23").answering(&again).after(&[&samples::voice_call(), &ok, &again], Callee);
    let to_re_invite = to_re_invite.edit("41 ", "42 ").edit("one;keep", "six");
    suite.expect(RECORD_ROUTE, &to_re_invite);
    // Here the dialog counts, and not the set-up.
    let to_re_invite = to_re_invite.without("Record-Route").input("callee_contact_uri", "sip:other@192.0.2.1:5070");
    suite.edits(&to_re_invite, &[("Contact/addr-spec", "psap@", "other@")]);
    common::identifiers(suite, &to_re_invite);

    let to_bye = ok.under("A10").answering(&samples::bye()).edit("41 INVITE", "42 BYE").edit("one;keep", "seven");
    suite.expect(PASS, &to_bye.without("Record-Route Contact"));
}

fn from_the_ue(suite: &mut Suite) {
    let ok = samples::ue_ok();
    suite.required(&ok, "Record-Route Contact");
    suite.optional(&ok, "Content-Length");
    common::wrong_length(suite, &ok);
    common::optional_sdp(suite, &ok);
    suite.edits(
        &ok,
        &[
            ("Via/via-parm", "v: SIP/2.0/UDP far.example;branch=z9hG4bK.far\n", ""),
            ("Via/via-parm", "z9hG4bK.far", "z9hG4bK.far;received=192.0.2.99"),
            (RECORD_ROUTE, "term@", "orig@"),
            (RECORD_ROUTE, "Record-Route: <sip:term@scscf.3gpp.org;lr>\n", ""),
            ("Contact/addr-spec", ":5064", ":5062"),
            (PASS, "ue@192.0.2.10", "ue@ue.example"),
            ("Contact/feature-param", ";audio", ""),
            ("Contact/feature-param", ";video", ""),
        ],
    );
    suite.expect("Contact/feature-param", &ok.under("A2 A15 A17").edit(";audio", ""));
    for conditions in ["A2 A15", "A2 A16"] {
        suite.expect(PASS, &ok.under(conditions).edit(";video;audio", ""));
    }
    let unrouted = ok.answering(&samples::incoming_call().without("Record-Route"));
    suite.expect(RECORD_ROUTE, &unrouted);
    suite.expect(PASS, &unrouted.without("Record-Route"));

    let giba = ok.under("A4 A20").edit(":5064", ":5062");
    suite.edits(&giba, &[("Contact/addr-spec", ":5062", ":5064"), (RECORD_ROUTE, "term@", "")]);
    for conditions in ["A2 A9", "A4 A9"] {
        let gruu = "sip:alice@ims.example;gr=one";
        let with_gruu = ok.under(conditions).input("public_gruu", gruu).edit("sip:ue@192.0.2.10:5064", gruu);
        suite.edits(&with_gruu, &[("Contact/addr-spec", "gr=one", "gr=two"), ("Contact/addr-spec", ";gr=one", "")]);
    }
}

fn from_the_ue_in_a_dialog(suite: &mut Suite) {
    let (invite, first) = (samples::incoming_call(), samples::ue_ok());
    let again = invite.edit("41 ", "42 ").edit("alice@ims.example>", "alice@ims.example>;tag=ue-7");
    let ok = first.under("A2 A8 A20 A23").edit("41 ", "42 ").answering(&again).after(&[&invite, &first], Callee);
    common::identifiers(suite, &ok);
    suite.required(&ok, "P-Access-Network-Info");
    suite.optional(&ok, "Record-Route");
    suite.edits(&ok, &[(PASS, "term@", "any@"), ("Contact/addr-spec", "sip:ue@", "sip:other@")]);
    suite.expect(PASS, &ok.also("A9"));

    let update = again.edit_all("INVITE", "UPDATE");
    suite.edits(&ok.under("A2 A5").answering(&update).edit("INVITE", "UPDATE"), &[(PASS, "term@", "any@")]);

    for (conditions, expected, access) in [
        ("", PASS, "IEEE-802.11"),
        ("", PASS, "3GPP-UTRAN-FDD"),
        ("", "?P-Access-Network-Info/access-net-spec", "banana"),
        ("", ACCESS, "3GPP-UTRAN-FDD;utran-cell-id-3gpp=null"),
        ("A21", PASS, "3GPP-E-UTRAN-TDD;utran-cell-id-3gpp=0010100010019B01"),
        ("A21", ACCESS, "3GPP-E-UTRAN-FDD"),
        ("A21", ACCESS, "banana"),
        ("A21", ACCESS, "3GPP-NR;utran-cell-id-3gpp=00101000001000019B01"),
        ("A21", ACCESS, "3GPP-E-UTRAN;utran-cell-id-3gpp=0010100010019B01, ADSL"),
        ("A22", ACCESS, "3GPP-NR;utran-cell-id-3gpp=00101000001000019B01, ADSL"),
        ("A21", ACCESS, "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=\"\""),
        ("A21", ACCESS, "3GPP-E-UTRAN-FDD, IEEE-802.11"),
        ("A22", PASS, "3GPP-NR;utran-cell-id-3gpp=00101000001000019B01"),
        ("A22", PASS, "3GPP-NR-TDD;utran-cell-id-3gpp=00101000001000019B01"),
        ("A22", ACCESS, "3GPP-NR-FDD"),
        ("A22", ACCESS, "3GPP-NR-XDD;utran-cell-id-3gpp=00101000001000019B01"),
        ("A22", ACCESS, "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01"),
    ] {
        suite.expect(expected, &ok.also(conditions).header("P-Access-Network-Info", access));
    }
}

fn emergency(suite: &mut Suite, ok: &Sample) {
    const NUMBER: &str = "P-Asserted-Identity/addr-spec";
    suite.required(ok, "P-Asserted-Identity");
    suite.edits(
        ok,
        &[
            (RECORD_ROUTE, "ecscf", "scscf"),
            (RECORD_ROUTE, ":5066", ":5068"),
            (PASS, "tel:911", "tel:112"),
            (PASS, "Identity: ", "Identity: <sip:psap@ims.example>, "),
            (NUMBER, "tel:911", "tel:110"),
            (NUMBER, "tel:911", "tel:+911"),
            (NUMBER, "tel:911", "sip:911@ims.example"),
            ("P-Asserted-Identity/uri-parameter", "911;lr", "911"),
        ],
    );
    suite.expect(NUMBER, &ok.input("emergency_number", "999"));
    suite.expect(PASS, &ok.input("emergency_number", "999").edit("tel:911", "tel:999"));
    suite.expect(&format!("?set-up ?{NUMBER}"), &ok.input("emergency_number", "tel:911"));
    let unregistered = ok.also("A7").edit(":5066", ":5068");
    suite.edits(&unregistered, &[(RECORD_ROUTE, ":5068", ":5066"), (RECORD_ROUTE, ":5068", "")]);
}

fn ecall(suite: &mut Suite, ok: &Sample) {
    const CONTENT: &str = "Message-body/control.content";
    let control = "application/EmergencyCallData.Control+xml";
    common::multipart(suite, ok);
    common::wrong_length(suite, ok);
    common::linked_part(suite, ok, "control", control, "receipt@psap.example", "Call-Info/cid-URL");
    common::by_reference(suite, ok, "control");
    suite.required(ok, "Call-Info Accept Recv-Info");
    suite.edits(
        ok,
        &[
            ("Call-Info/purpose", "=emergencycalldata.control", "=EmergencyCallData.eCall.MSD"),
            ("Accept/media-range", ",application/SDP", ""),
            ("Accept/media-range", "application/pidf+xml,", ""),
            ("Accept/media-range", &format!(",{control}"), ""),
            ("Accept/media-range", "application/emergencyCallData.eCall.MSD,", ""),
            ("Recv-Info/Info-package-type", "Info: EmergencyCallData.eCall.MSD", "Info:"),
            (CONTENT, "'true'", "'false'"),
        ],
    );
    let nack = ok.under("A1 A6 A14").edit("'true'", "'false'");
    suite.edits(&nack, &[(CONTENT, "'false'", "'true'")]);
    for ok in [ok, &nack] {
        suite.edits(
            ok,
            &[
                (CONTENT, "crash@", "where@"),
                (CONTENT, "'crash@", "'cid:crash@"),
                (CONTENT, "'crash@", "' crash@"),
                (CONTENT, " received=", " e:received="),
                (CONTENT, "Data:control", "Data:Control"),
                (CONTENT, "</e:ack>", "</e:ack><e:ack/>"),
            ],
        );
        suite.expect(CONTENT, &ok.edit_all("e:EmergencyCallData.Control", "e:EmergencyCallData.control"));
    }
}
