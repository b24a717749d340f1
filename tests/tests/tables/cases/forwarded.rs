//! What a proxy passes on.

use super::common;
use super::plain_requests::invite;
use super::plain_responses::ok;
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const OWN_VIA: &str = "v: SIP/2.0/udp 192.0.2.1:5066;branch=z9hG4bK.proxy";
const ROUTE: &str = "Route/route-param";
const RECORD_ROUTE: &str = "Record-Route/rec-route";

pub fn add(suite: &mut Suite) {
    request(suite);
    response(suite);
}

fn with_content(sample: &Sample) -> Sample {
    sample.with_header("Subject: lunch").with_header("X-Trace: 7").with_header("c: text/plain").body("hello")
}

/// What stays as it is in both directions.
fn unchanged(suite: &mut Suite, sample: &Sample) {
    suite.required(sample, "Via From To Call-ID CSeq");
    suite.expect(PASS, &sample.with_header("P-Hint: outbound"));
    for header in ["P-Asserted-Identity", "P-Preferred-Identity"] {
        suite.optional(&sample.with_header(&format!("{header}: <tel:+491701234567>")), header);
    }
    suite.expect("other-headers", &sample.without("X-Trace"));
    suite.edits(
        sample,
        &[
            ("From/addr-spec", "sip:alice@pbx", "sip:carol@pbx"),
            ("From/params", "ue-7", "ue-8"),
            ("To/params", "bob@pbx.example>", "bob@pbx.example>;x=1"),
            ("To/addr-spec", "<sip:bob", "<sip:carol"),
            ("Call-ID/callid", "call-1", "call-2"),
            ("CSeq/value", "CSeq: 41", "CSeq: 42"),
            ("CSeq/method", "41 INVITE", "41 UPDATE"),
            ("other-headers", "lunch", "dinner"),
            ("Message-body", "hello", "hallo"),
        ],
    );
}

fn request(suite: &mut Suite) {
    let (own, far) = ("<sip:192.0.2.1:5066;lr>", "<sip:far.example;lr>");
    let original = with_content(&invite()).with_header(&format!("Route: {own},{far}"));
    let original =
        original.with_header("Record-Route: <sip:edge.example;lr>").with_header("Path: <sip:way.example;lr>");
    let original = original.with_header(r#"Proxy-Authorization: Digest realm="pbx.example""#);
    let sample = original.against("plain::ForwardedRequest").input("original", &original.text).with_header(OWN_VIA);
    let sample = sample.edit(&format!("{own},"), "").edit("s: 70", "s: 69");
    unchanged(suite, &sample);
    let over_tcp = sample.input("transport", "tcp").edit("udp 192.0.2.1:", "tcp 192.0.2.1:");
    common::length_by_transport(suite, &sample, &over_tcp);
    suite.required(&sample, "Route Record-Route Max-Forwards Path");
    suite.optional(&sample, "Proxy-Authorization");
    for (header, value) in [("Session-Expires", "90"), ("Min-SE", "90"), ("History-Info", "<sip:a.example>;index=1")] {
        suite.optional(&sample.with_header(&format!("{header}: {value}")), header);
    }
    suite.edits(
        &sample,
        &[
            ("Request-Line", "INVITE sip:bob@pbx.example SIP/2.0", "SIP/2.0 200 OK"),
            ("Request-Line/Method", "INVITE sip", "UPDATE sip"),
            (PASS, " sip:bob@pbx.example", " sip:bob@192.0.2.20"),
            ("Request-Line/Request-URI", " sip:bob@pbx.example", " <sip:bob@192.0.2.20>"),
            ("Request-Line/SIP-Version", " SIP/2.0\n", " SIP/2.1\n"),
            ("Via/sent-protocol", "udp 192.0.2.1:", "tcp 192.0.2.1:"),
            ("Via/via-branch", "K.proxy", "K.one"),
            ("Via/via-branch", "K.proxy", "K"),
            ("Via/via-branch", "z9hG4bK.proxy", "proxy"),
            (PASS, ";keep", ";keep;received=192.0.2.99"),
            ("Via/further-hops", ":5064;", ":5062;"),
            (PASS, far, &format!("<sip:detour.example;lr>,{far}")),
            (ROUTE, "far.example", "other.example"),
            (RECORD_ROUTE, "edge.example;lr>", &format!("edge.example;lr>,{own}")),
            ("Path/addr-spec", "way.example", "other.example"),
            ("Max-Forwards/value", "s: 69", "s: 70"),
            ("Max-Forwards/value", "s: 69", "s: 68"),
        ],
    );
    suite.edits(&sample.lacking("transport"), &[("Via/sent-protocol", "2.0/udp 192.0.2.1:", "3.0/udp 192.0.2.1:")]);
    suite.expect("Request-Line/Request-URI", &sample.input("request_uri", "sip:bob@192.0.2.20"));
    suite.expect(PASS, &sample.inputs(&[("host", "192.0.2.1"), ("port", "5066")]));
    for place in [&[("host", "192.0.2.2")][..], &[("port", "5060")], &[("host", "192.0.2.1"), ("port", "5060")]] {
        suite.expect("Via/sent-by", &sample.inputs(place));
    }
    suite.expect(PASS, &sample.input("original", &original.without("Max-Forwards").text));

    let recording = sample.under("RecordRouting");
    suite.expect(RECORD_ROUTE, &recording);
    suite.expect(PASS, &recording.with_header(&format!("Record-Route: {own}")));
    let first = recording.input("original", &original.without("Record-Route").text);
    suite.required(&first, "Record-Route");

    let kept = (ROUTE, far, &*format!("{own},{far}"));
    suite.edits(&sample.under("InRoute"), &[kept, (ROUTE, "far.example", "other.example")]);
    let last_hop = sample.input("original", &original.edit(&format!(",{far}"), "").text).under("InRoute");
    suite.expect(PASS, &last_hop.without("Route"));
    suite.expect(ROUTE, &last_hop.edit(far, own));

    let doubled = original.edit(own, &format!("{own},<sip:192.0.2.1;transport=tcp;lr>"));
    let joining = sample.input("original", &doubled.text);
    suite.expect(ROUTE, &joining);
    suite.edits(&joining.under("DoubleRoute"), &[(ROUTE, "far.example", "other.example")]);
    let both_kept = joining.edit(far, &format!("{own},<sip:192.0.2.1;transport=tcp;lr>,{far}"));
    suite.expect(ROUTE, &both_kept.under("DoubleRoute"));
    suite.expect("Route", &joining.under("DoubleRoute").without("Route"));
}

fn response(suite: &mut Suite) {
    let sample =
        with_content(&ok()).against("plain::ForwardedResponse").with_header("Record-Route: <sip:near.example;lr>");
    let sample = sample.input("original", &sample.with_header(OWN_VIA).text).lacking("request");
    unchanged(suite, &sample);
    common::length_by_transport(suite, &sample, &sample.input("transport", "tcp"));
    suite.expect("Via/via-parm", &sample.with_header(OWN_VIA));
    suite.expect("other-headers", &sample.without("Record-Route"));
    suite.edits(
        &sample,
        &[
            ("Status-Line", "SIP/2.0 200 OK", "INVITE sip:bob@pbx.example SIP/2.0"),
            ("Status-Line/SIP-Version", "SIP/2.0 200", "SIP/2.1 200"),
            ("Status-Line/Status-Code", "200 OK", "202 OK"),
            ("Status-Line/Reason-Phrase", "200 OK", "200 O\u{1}K"),
            ("other-headers", "sip:psap", "sip:proxy"),
        ],
    );
}
