//! The cases that several tables share.

use crate::sample::Sample;
use crate::suite::{PASS, Suite};

/// The request line but for its URI, and the CSeq's method.
pub fn request(suite: &mut Suite, sample: &Sample) {
    let line = sample.text.lines().next().unwrap();
    let method = line.split(' ').next().unwrap();
    suite.edits(
        sample,
        &[
            ("Request-Line", line, "SIP/2.0 200 OK"),
            ("Request-Line/Method", line, &line.replacen(method, "OPTIONS", 1)),
            ("Request-Line/Method", line, &line.replacen(method, &method.to_lowercase(), 1)),
            ("Request-Line/SIP-Version", " SIP/2.0\n", " SIP/2.1\n"),
            ("CSeq/method", &format!(" {method}\n"), " OPTIONS\n"),
            ("CSeq/method", &format!(" {method}\n"), &format!(" {}\n", method.to_lowercase())),
        ],
    );
    suite.required(sample, "Via From To Call-ID CSeq");
}

/// The protocol and the branch of a request's own Via.
pub fn via(suite: &mut Suite, sample: &Sample) {
    suite.edits(
        sample,
        &[
            ("Via/sent-protocol", "2.0/udp", "2.0/tcp"),
            ("Via/sent-protocol", "SIP/2.0/udp", "SIP/3.0/udp"),
            ("Via/via-branch", "z9hG4bK", "z9hG4b"),
            ("Via/via-branch", ";branch=", ";twig="),
        ],
    );
}

/// What ties a message to its dialog or its request, where both tags are known.
pub fn identifiers(suite: &mut Suite, sample: &Sample) {
    for header in ["From", "To"] {
        let changed = |old, new| sample.map_header(header, |line| line.replacen(old, new, 1));
        suite.expect(&format!("{header}/addr-spec"), &changed(">", "x>"));
        suite.expect(&format!("{header}/tag"), &changed(";tag=", ";tag=x"));
        suite.expect(&format!("{header}/tag"), &changed(";tag=", ";label="));
        suite.expect(&format!("{header}/tag"), &changed(";tag=", ";tag=x;tag="));
    }
    suite.edits(sample, &[("Call-ID/callid", "i: call", "i: Call")]);
}

/// A request with CSeq 42 to the Contact of the SS's 200 OK.
pub fn in_dialog(suite: &mut Suite, sample: &Sample) {
    identifiers(suite, sample);
    suite.edits(
        sample,
        &[
            ("Request-Line/Request-URI", ":5070 SIP", ":5071 SIP"),
            ("Request-Line/Request-URI", " sip:psap@", " sip:PSAP@"),
            ("CSeq/value", "CSeq: 42", "CSeq: 41"),
            ("CSeq/value", "CSeq: 42", "CSeq: 43"),
        ],
    );
}

/// The route set of the voice call.
pub fn route_set(suite: &mut Suite, sample: &Sample) {
    let (near, far) = ("<sip:scscf.other.com;lr>", "<sip:pcscf.other.com;lr>");
    suite.required(sample, "Route");
    suite.edits(
        sample,
        &[
            ("Route/route-param", &format!("{near},{far}"), &format!("{far},{near}")),
            ("Route/route-param", &format!(",{far}"), ""),
            ("Route/route-param", far, &format!("{far},{far}")),
            ("Route/route-param", far, "<sip:pcscf.other.com>"),
        ],
    );
}

pub fn wrong_length(suite: &mut Suite, sample: &Sample) {
    suite.edits(sample, &[("Content-Length/value", "{length}", "1"), ("Content-Length/value", "{length}", "9999")]);
}

/// Content-Length is required over TCP only, and right wherever it is.
pub fn length_by_transport(suite: &mut Suite, udp: &Sample, tcp: &Sample) {
    suite.optional(udp, "Content-Length");
    suite.required(tcp, "Content-Length");
    wrong_length(suite, udp);
    wrong_length(suite, tcp);
}

/// The sample as it is sent over TCP.
pub fn over_tcp(sample: &Sample) -> Sample {
    sample.input("transport", "tcp").edit("2.0/udp", "2.0/tcp")
}

/// A multipart whose boundary is `cut`.
pub fn multipart(suite: &mut Suite, sample: &Sample) {
    suite.edits(
        sample,
        &[
            ("Content-Type/media-type", "multipart/mixed", "multipart/related"),
            ("Message-body", "--cut--", "--cut"),
            ("Message-body", "\n--cut--\n", ""),
        ],
    );
    suite.expect("Content-Type", &sample.map_header("Content-Type", |line| line.repeat(2)));
}

/// The type and the Content-ID of the part `name`, which the row `link` leads to.
pub fn linked_part(suite: &mut Suite, sample: &Sample, name: &str, media_type: &str, id: &str, link: &str) {
    let (type_line, id_line) = (format!("Content-Type: {media_type}\n"), format!("Content-ID: <{id}>\n"));
    let (part, url) = (format!("Message-body/{name}"), format!("<cid:{id}>"));
    suite.edits(
        sample,
        &[
            (&format!("{part}.Content-Type"), &type_line, ""),
            (&format!("{part}.Content-Type"), &type_line, &type_line.repeat(2)),
            (&format!("{part}.Content-Type.value"), &type_line, "Content-Type: text/plain\n"),
            (&format!("{part}.Content-ID"), &id_line, &id_line.repeat(2)),
            (&format!("{part}.Content-ID {link}"), &id_line, ""),
            (&format!("{part}.Content-ID {link}"), &id_line, &format!("Content-ID: {id}\n")),
            (link, &id_line, &format!("Content-ID: <cid:{id}>\n")),
            (link, &url, "<cid:nowhere@ue.example>"),
            (link, &url, &url.to_uppercase()),
            (link, &url, "<https://ims.example/part>"),
            (link, "\n--cut--", &format!("\n--cut\nContent-Type: text/html\n{id_line}\ntwin\n--cut--")),
            (PASS, &url, &url.replace('@', "%40")),
            (PASS, "\n--cut--", "\n--cut\nContent-Type: text/html\n\none more\n--cut--"),
        ],
    );
    if sample.text.contains("v=0") {
        suite.expect(&format!("{part} {link}"), &sample.without_part(&id_line));
    } else {
        // A multipart cannot be empty, so its only part goes with it.
        let bodiless = sample.header("Content-Type", "text/plain").body("");
        suite.expect(&format!("{part} {link} Content-Type/media-type"), &bodiless);
    }
}

/// The disposition of the part `name`, which is `By-Reference`.
pub fn by_reference(suite: &mut Suite, sample: &Sample, name: &str) {
    suite.edits(
        sample,
        &[
            (&format!("Message-body/{name}.Content-Disposition"), "Content-Disposition: By-Reference\n", ""),
            (&format!("Message-body/{name}.Content-Disposition.value"), "By-Reference", "render"),
        ],
    );
}

/// A multipart's SDP, which a derived table requires.
pub fn required_sdp(suite: &mut Suite, sample: &Sample, derived: &'static str) {
    let without = sample.without_part("v=0");
    suite.expect(PASS, &without);
    suite.expect("Message-body/sdp", &without.against(derived));
    let mistyped = sample.edit("Type: application/sdp", "Type: text/plain");
    suite.expect("Message-body/sdp.Content-Type.value", &mistyped.against(derived));
    let empty = without.edit("\n--cut--", "\n--cut\nContent-Type: application/sdp\n\n\n--cut--");
    suite.expect("Message-body/sdp.content", &empty);
    suite.expect("Message-body/sdp.content", &empty.against(derived));
}

/// A body that is an SDP and nothing else, where the table names no Content-Type of its own.
pub fn optional_sdp(suite: &mut Suite, sample: &Sample) {
    suite.expect(PASS, &sample.without("Content-Type").body(""));
    let type_row = if sample.table == "A.3.1" { "Message-body/sdp.Content-Type" } else { "Content-Type" };
    suite.expect(type_row, &sample.map_header("Content-Type", |line| line.repeat(2)));
    suite.expect("Message-body/sdp.content", &sample.body("\n"));
    suite.expect("Message-body", &sample.header("Content-Type", "multipart/mixed;boundary=absent"));
}
