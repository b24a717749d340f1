//! A.2.1 for ordinary calls and re-INVITEs.

use sip_template::Party::Callee;

use super::{common, samples};
use crate::suite::{PASS, Suite};

pub fn add(suite: &mut Suite) {
    for add in [ims_security, capabilities, giba, digest, re_invite] {
        add(suite);
    }
}

fn ims_security(suite: &mut Suite) {
    let call = samples::voice_call();
    common::request(suite, &call);
    common::via(suite, &call);
    common::length_by_transport(suite, &call, &common::over_tcp(&call));
    suite.required(&call, "Route Supported Require Proxy-Require Security-Verify Contact Max-Forwards Content-Type");
    suite.required(&call, "P-Access-Network-Info Accept");
    suite.edits(
        &call,
        &[
            ("Request-Line/Request-URI", "INVITE sip:bob", "INVITE sip:Bob"),
            ("Request-Line/Request-URI", "INVITE sip:", "INVITE sips:"),
            ("Via", "z9hG4bK.one", "z9hG4bK.one, SIP/2.0/UDP proxy.example;branch=z9hG4bK.more"),
            ("Via/via-branch", "z9hG4bK", "z9hg4bk"),
            ("Via/sent-by", ":5064;keep", ":5062;keep"),
            ("Via/sent-by", "udp 192.0.2.10", "udp 192.0.2.11"),
            ("Route/route-param", ":5066;lr", ":5068;lr"),
            ("Route/route-param", "Route: <sip:scscf.3gpp.org;lr>\n", ""),
            ("Route/route-param", "scscf.3gpp.org", "scscf.3gpp.orgf"),
            ("From/addr-spec", "\"Alice\" <sip:alice", "\"Alice\" <sip:carol"),
            ("From/tag", ";tag=ue-7", ""),
            ("From/tag", ";tag=ue-7", ";tag"),
            ("To/addr-spec", "t: sip:bob", "t: sip:carol"),
            ("To/tag", "t: sip:bob@ims.example", "t: sip:bob@ims.example;tag=early"),
            ("Call-ID/callid", "call-1@ue.example", "register@192.0.2.10"),
            ("CSeq", "CSeq: 41 ", "CSeq: "),
            ("Supported/option-tag", ",100rel", ",100relx"),
            ("Require/option-tag", "precondition, sec-agree", "precondition"),
            ("Proxy-Require/option-tag", "Sec-Agree", "precondition"),
            ("Security-Verify/sec-mechanism", "spi-c=11111", "spi-c=11112"),
            ("Security-Verify/sec-mechanism", " spi-s=22222;", ""),
            ("Security-Verify/sec-mechanism", "q=0.1", "q=0.1;ealg=null"),
            ("Security-Verify/sec-mechanism", "q=0.1", "q=0.1, tls;q=0.2"),
            ("Contact/addr-spec", ":5064>", ":5062>"),
            ("Contact/addr-spec", "ue@192.0.2.10", "ue@192.0.2.11"),
            ("Contact/addr-spec", "<sip:ue@192.0.2.10:5064>", "<tel:+491701234567>"),
            ("Max-Forwards/value", "Forwards: 69", "Forwards: 0"),
            ("Max-Forwards", "Forwards: 69", "Forwards: 256"),
            ("P-Access-Network-Info/access-net-spec", "; utran-cell-id-3gpp=0010100010019B01", ""),
            ("Accept/media-range", ",application/SDP", ""),
            ("Accept/media-range", "application/SDP", "application/SDP;q=0"),
            ("Accept/media-range", "application/3gpp-ims+xml, ", ""),
            ("Content-Type/media-type", "c: application/sdp", "c: text/plain"),
        ],
    );
    suite.expect("Message-body/sdp", &call.body(""));

    let gruu = "sip:alice@ims.example;gr=urn:uuid:0b2f6c1e-7d31-4a55-9c0a-3e1d5b7f9a24";
    let with_gruu = call.also("A15").edit("sip:ue@192.0.2.10:5064", gruu);
    suite.edits(
        &with_gruu,
        &[
            ("Contact/addr-spec", "9a24", "9a25"),
            ("Contact/addr-spec", gruu, "sip:alice@ims.example"),
            ("Contact/addr-spec", gruu, "sip:ue@192.0.2.10:5064"),
        ],
    );
}

/// What each condition about the UE's abilities adds. The edit passes once that condition is taken away.
fn capabilities(suite: &mut Suite) {
    let call = samples::voice_call();
    suite.required(&call, "P-Early-Media P-Preferred-Service Recv-Info Accept-Contact");
    for (condition, row, old, new) in [
        ("A26", "Supported/option-tag", "timer,", ""),
        ("A13 A14", "Supported/option-tag", "norefersub,", ""),
        ("A16", "P-Early-Media/em-param", "Media: supported", "Media: gated"),
        ("A3", "Contact/feature-param", ";+g.3gpp.icsi-ref = ", ";+g.3gpp.iari-ref = "),
        ("A10", "Contact/feature-param", ";audio;video", ";audio"),
        ("A10", "Contact/feature-param", ";audio;video", ";audio;video=\"FALSE\""),
        ("A12", "Contact/feature-param", "+g.3gpp.srvcc-alerting;", ""),
        ("A22", "Contact/feature-param", ";audio", ""),
        ("A23", "Contact/feature-param", ">;audio", ";audio>"),
        ("A18", "Contact/feature-param", "-pre-alerting", "-alerting"),
        ("A13", "Accept/media-range", ", application/vnd.3gpp.mid-call+xml", ""),
        ("A14", "Accept/media-range", "application/vnd.3gpp.state-and-event-info+xml,", ""),
        ("A3", "P-Preferred-Service/Service-ID", "7:3gpp-service.ims.icsi.mmtel", "7:3gpp-service.ims.icsi.mcptt"),
        ("A14", "Recv-Info/Info-package-type", ", g.3gpp.state-and-event", ""),
        ("A3", "Accept-Contact/ac-value", "mmtel\";explicit", "mcptt\";explicit"),
        ("A10", "Accept-Contact/ac-value", "require;video", "require;audio"),
        ("A11", "Accept-Contact/ac-value", "a: *;require;video\n", ""),
    ] {
        let lacking = call.edit(old, new);
        let others: Vec<_> = call.conditions.split(' ').filter(|it| !condition.split(' ').any(|c| c == *it)).collect();
        suite.expect(row, &lacking);
        suite.expect(PASS, &lacking.under(&others.join(" ")));
    }
    suite.expect("Contact/feature-param", &call.under("A1 A4 A22 A24").edit(";audio", ""));
    for alone in ["A1 A4 A13", "A1 A4 A14"] {
        suite.expect("Supported/option-tag", &call.under(alone).edit("norefersub,", ""));
    }
}

fn giba(suite: &mut Suite) {
    let call = samples::giba_call();
    suite.edits(
        &call,
        &[
            ("Via/sent-protocol", "2.0/tcp", "2.0/udp"),
            ("Via/sent-by", "192.0.2.10:49152", "192.0.2.11:49152"),
            (PASS, ":49152", ""),
            ("Route/route-param", ":5068", ":5066"),
            (PASS, ":5068", ""),
            ("Route/route-param", ",<sip:scscf.3gpp.org;lr>", ""),
            ("Contact/addr-spec", ":5062", ":5064"),
        ],
    );
    suite.expect("Security-Verify", &call.with_header("Security-Verify: tls"));
    suite.expect(PASS, &call.with_header("Require: precondition"));

    let with_access = call.with_header("P-Access-Network-Info: 3GPP-GERAN;cgi-3gpp=0010100010001");
    suite.optional(&with_access, "P-Access-Network-Info");
    suite.edits(&with_access, &[("P-Access-Network-Info/access-net-spec", "cgi-3gpp", "utran-cell-id-3gpp")]);
}

/// The responses were computed with Python's `hashlib`.
fn digest(suite: &mut Suite) {
    const RESPONSE: &str = "080e7398559e21c8e126f9c98cae1db2";
    let call = samples::digest_call();
    suite.required(&call, "Proxy-Authorization P-Access-Network-Info");
    suite.edits(
        &call,
        &[
            ("Via/sent-by", ":5062;branch", ":5064;branch"),
            ("Via/sent-by", "udp 192.0.2.10", "udp ue.example"),
            ("Route/route-param", "192.0.2.1;lr", "192.0.2.1:5066;lr"),
            ("Contact/addr-spec", ":5062>", ":5064>"),
            ("Contact/feature-param", "icsi.mmtel", "icsi.mcptt"),
            ("Proxy-Authorization/auth-scheme", "digest ", "Bearer "),
            ("Proxy-Authorization/algorithm", "MD5", "SHA-256"),
            ("Proxy-Authorization/algorithm", "algorithm=MD5,", ""),
            ("Proxy-Authorization/cnonce-value Proxy-Authorization/response", "cnonce=\"c0ffee\",", ""),
            ("Proxy-Authorization/response", "c0ffee", "decade"),
            // With another password, and for another method.
            ("Proxy-Authorization/response", RESPONSE, "fea3cbc69ae1d04d6c183ebdea17890b"),
            ("Proxy-Authorization/response", RESPONSE, "da614605454d14ebfb881aea54c6dbbc"),
        ],
    );
    for (row, old, new, response) in [
        ("username", "=\"alice@", "=\"Alice@", "a78e57cd5f5490682b569199e9e127df"),
        ("realm", "realm=\"ims", "realm=\"IMS", "5aa38bc3aaf98c211a40bd6e00445fe7"),
        ("nonce", "6f1c0a7be2", "6F1C0A7BE2", "a26a8b5978dc09195027db25ae0039b7"),
        ("digest-uri", "uri=\"sip:", "uri=\"sip:bob@", "92cfee3aab84e1dc55b43a33b56c3dfd"),
        ("qop-value", "qop=auth", "qop=auth-int", "37ded40399f752993f960615cd39298c"),
        ("nonce-count", "00000001", "00000002", "94b34e1867d62559a7158b32917100ef"),
        ("nonce-count", "00000001", "1", "5b625c909520297235a39b34e8956e9d"),
    ] {
        suite.expect(&format!("Proxy-Authorization/{row}"), &call.edit(old, new).edit(RESPONSE, response));
    }
    let second_use = call.edit("00000001", "00000002").edit(RESPONSE, "94b34e1867d62559a7158b32917100ef");
    suite.expect(PASS, &second_use.input("digest_nonce_count", "2"));
}

fn re_invite(suite: &mut Suite) {
    let again = samples::re_invite();
    common::in_dialog(suite, &again);
    common::route_set(suite, &again);
    // These ask for something only in the first INVITE.
    suite.expect(PASS, &again.also("A13 A16 A18 A26").edit("100rel", "100rel,norefersub"));

    let with_accept = again.with_header("Accept: text/plain");
    suite.optional(&with_accept, "Accept");
    suite.expect(PASS, &with_accept);
    suite.expect("Accept/media-range", &with_accept.also("A13").edit("100rel", "100rel,norefersub"));

    // In a call that the UE took, the route set is not reversed and the first CSeq is free.
    let as_callee = again
        .after(&[&samples::incoming_call(), &samples::ue_ok()], Callee)
        .edit("sip:psap@", "sip:bob@")
        .edit("call-1@ue", "call-2@ss")
        .header("Route", "<sip:192.0.2.1:5066;lr>,<sip:term@scscf.3gpp.org;lr>");
    suite.edits(&as_callee, &[(PASS, "CSeq: 42", "CSeq: 7"), ("Request-Line/Request-URI", "bob@192", "psap@192")]);
    suite.expect(
        "Route/route-param",
        &as_callee.header("Route", "<sip:term@scscf.3gpp.org;lr>,<sip:192.0.2.1:5066;lr>"),
    );
}
