//! A.2.1 for emergency calls and eCalls, and the eCall procedure's INVITE.

use super::{common, samples};
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const MANUAL: &str = "urn:service:sos.ecall.manual";
const MSD_TYPE: &str = "application/EmergencyCallData.eCall.MSD";

pub fn add(suite: &mut Suite) {
    unregistered(suite);
    registered(suite);
    for table in ["A.2.1", "EcallInvite"] {
        let call = samples::ecall().against(table);
        location(suite, &call);
        ecall(suite, &call);
        test_ecall(suite, &call);
    }
    common::required_sdp(suite, &samples::ecall(), "EcallInvite");
}

/// Request-URI and To have the URI `called`, and each refuses `other`.
fn target(suite: &mut Suite, call: &Sample, called: &str, other: &str) {
    suite.edits(call, &[("Request-Line/Request-URI", &format!("INVITE {called}"), &format!("INVITE {other}"))]);
    suite.expect("To/addr-spec", &call.header("To", &format!("<{other}>")));
}

fn unregistered(suite: &mut Suite) {
    let call = samples::unregistered_call();
    target(suite, &call, "urn:service:sos.police", "sip:bob@ims.example");
    // A6 overrides what the kind of security would ask for.
    for call in [call.clone(), call.also("A1 A15"), call.also("A2")] {
        suite.edits(
            &call,
            &[
                ("Via/sent-by", ":5062;rport", ":5064;rport"),
                ("Via/sent-by", "udp 192.0.2.10", "udp ue.example"),
                ("Via/response-port", ";rport", ""),
                ("Route/route-param", ":5068", ":5066"),
                ("Route/route-param", ":5068", ""),
                ("Route/route-param", ";lr>", ";lr>,<sip:scscf.3gpp.org;lr>"),
                ("From/addr-spec", "sip:nobody@anonymous.invalid", "tel:+491701234567"),
                ("From/display-name", "anonymous <", "Alice <"),
                ("From/display-name", "anonymous <", "<"),
                (PASS, "anonymous <", "\"Anonymous\" <"),
                ("Contact/addr-spec", ":5062>", ":5064>"),
                ("Contact/addr-spec", "ue@192.0.2.10", "ue@ue.example"),
                ("Contact/c-p-instance", "176148", "176149"),
                ("Contact/c-p-instance", "+sip.instance", "+sip.other"),
            ],
        );
        for header in ["Require", "Proxy-Require", "Security-Verify"] {
            suite.expect(header, &call.with_header(&format!("{header}: sec-agree")));
        }
    }
    suite.edits(
        &common::over_tcp(&call),
        &[
            (PASS, ":5062;rport", ":49152"),
            ("Via/sent-by", "tcp 192.0.2.10", "tcp 192.0.2.11"),
            ("Via/sent-by", "tcp 192.0.2.10", "tcp ue.example"),
        ],
    );
}

fn registered(suite: &mut Suite) {
    let secure = samples::ecall().under("A7 A8 A26").edit_all(MANUAL, "urn:service:sos");
    target(suite, &secure, "urn:service:sos", "urn:service:counseling");
    suite.required(&secure, "P-Preferred-Identity Require Proxy-Require Security-Verify");
    suite.edits(
        &secure,
        &[
            ("Via/sent-by", ":5064;branch", ":5062;branch"),
            ("Route/route-param", ":5066;lr>", ":5068;lr>"),
            ("Route/route-param", ";lr>", ";lr>,<sip:scscf.3gpp.org;lr>"),
            ("From/addr-spec", "f: <sip:+491701234567", "f: <sip:alice"),
            ("Contact/addr-spec", ":5064>", ":5062>"),
            ("P-Preferred-Identity/PPreferredID-value", "\"Car\" <sip:+491701234567", "<sip:alice"),
        ],
    );

    let giba = secure
        .under("A19 A8 A26")
        .without("Require Proxy-Require Security-Verify P-Preferred-Identity P-Access-Network-Info")
        .edit(":5066;lr", ":5068;lr")
        .edit(":5064>", ":5062>");
    target(suite, &giba, "urn:service:sos", "sip:bob@ims.example");
    suite.edits(
        &giba,
        &[
            ("Route/route-param", ":5068", ""),
            ("Route/route-param", ";lr>", ";lr>,<sip:scscf.3gpp.org;lr>"),
            ("From/addr-spec", "f: <sip:+491701234567", "f: <sip:alice"),
            ("Contact/addr-spec", ":5062>", ":5064>"),
        ],
    );
}

fn location(suite: &mut Suite, call: &Sample) {
    const CONTENT: &str = "Message-body/location.content";
    let (rules, point) = ("<usage-rules></usage-rules>", "<Point xmlns=\"http://www.opengis.net/gml\">");
    let bare_geopriv = "<geopriv xmlns=\"urn:ietf:params:xml:ns:pidf:geopriv10\"/></device>";
    common::linked_part(suite, call, "location", "application/pidf+xml", "where@ue.example", "Geolocation/locationURI");
    suite.required(call, "Geolocation Geolocation-Routing");
    suite.edits(
        call,
        &[
            ("Geolocation/locationURI", "cid:where@", "cid:crash@"),
            ("Geolocation/locationURI", "<cid:where@ue.example>", "<cid:where@ue.example>,<https://lis.example/7>"),
            ("Geolocation-Routing/value", "Routing: Yes", "Routing: no"),
            (CONTENT, rules, ""),
            (CONTENT, rules, &rules.repeat(2)),
            (CONTENT, &format!("{point}<pos>52.52 13.40</pos></Point>"), ""),
            (CONTENT, "geopriv10", "geopriv11"),
            (CONTENT, "</device>", bare_geopriv),
            (CONTENT, "</device>", ""),
        ],
    );
}

fn ecall(suite: &mut Suite, call: &Sample) {
    let automatic = "urn:service:sos.ecall.automatic";
    let by_vehicle = call.under("A7 A8 A21").edit_all(MANUAL, automatic);
    target(suite, call, MANUAL, automatic);
    target(suite, call, MANUAL, "urn:service:sos");
    target(suite, &by_vehicle, automatic, MANUAL);
    target(suite, &by_vehicle, automatic, "urn:service:sos.ecall.automatic.x");
    common::request(suite, call);
    common::multipart(suite, call);
    common::linked_part(suite, call, "msd", MSD_TYPE, "crash@ue.example", "Call-Info/cid-URL");
    for call in [call, &by_vehicle] {
        suite.required(call, "Call-Info Recv-Info");
        suite.edits(
            call,
            &[
                ("Call-Info/cid-URL", "cid:crash@", "cid:where@"),
                ("Call-Info/purpose", "purpose=emergencyCallData.eCall.MSD", "purpose=EmergencyCallData.Control"),
                ("Call-Info/purpose", "; purpose=emergencyCallData.eCall.MSD", ""),
                (PASS, "Call-Info: ", "Call-Info: <https://ue.example/car.png>;purpose=icon, "),
                ("Accept/media-range", "emergencycalldata.control", "emergencycalldata.ecall.control"),
                ("Recv-Info/Info-package-type", "Info: EmergencyCallData.eCall.MSD", "Info: EmergencyCallData.VEDS"),
                ("Message-body/msd.Content-Disposition", "Content-Disposition: by-reference; handling=optional\n", ""),
                ("Message-body/msd.Content-Disposition.value", "by-reference;", "render;"),
                ("Message-body/msd.Content-Disposition.value", "=optional", "=required"),
                ("Message-body/msd.Content-Disposition.value", "; handling=optional", ""),
                ("Message-body/msd.content", "{msd}", "no crash data"),
                ("Message-body/msd.content", "{msd}", ""),
                ("Message-body/sdp.Content-Type", "Type: application/sdp", "Type: application/sdp\nContent-Type: a/b"),
            ],
        );
    }
    suite.expect(PASS, &call.under("A7 A20").without("Geolocation Geolocation-Routing").without_part("pidf"));
}

fn test_ecall(suite: &mut Suite, call: &Sample) {
    let test = call.also("A25").edit_all(MANUAL, "sip:ecall-test@ims.example");
    target(suite, &test, "sip:ecall-test@ims.example", MANUAL);
    suite.expect(PASS, &test.without_part("{msd}"));
    suite.expect("Call-Info", &test.without_part("{msd}").without("Call-Info"));
    suite.edits(
        &test,
        &[("Message-body/msd.content", "{msd}", "no crash data"), ("Call-Info/cid-URL", "cid:crash@", "cid:nowhere@")],
    );

    // With neither A20 nor A21 it is an ordinary call to the test number, in a multipart.
    let plain = test
        .under("A1 A25")
        .without("Call-Info Recv-Info P-Preferred-Identity Geolocation Geolocation-Routing")
        .without_part("pidf")
        .edit("sip:+491701234567@", "sip:alice@")
        .edit(";lr>", ";lr>,<sip:scscf.3gpp.org;lr>");
    suite.expect(PASS, &plain);
    suite.expect(PASS, &plain.without_part("{msd}"));
    suite.expect("Content-Type/media-type", &plain.header("Content-Type", "application/sdp").body("v=0\n"));
}
