//! What each spelling does to a message, byte for byte, and what it leaves alone.

use sip_template::plain::{InstantMessage, Setup};
use sip_template::suite::Spelling::{self, *};
use sip_template::{Ids, Transport};
use sip_template_tests::printed::wire;

/// Takes and gives text with LF line ends and `{length}`.
#[track_caller]
fn respells(spelling: Spelling, before: &str, after: &str) {
    let respelled = String::from_utf8(spelling.apply(&wire(before)).unwrap()).unwrap();
    assert_eq!(respelled, String::from_utf8(wire(after)).unwrap(), "{spelling}");
}

fn with_headers(headers: &str) -> String {
    format!("SIP/2.0 200 OK\n{headers}\n\n")
}

fn with_body(content_type: &str, body: &str) -> String {
    format!("SIP/2.0 200 OK\nc: {content_type}\nl: {{length}}\n\n{body}")
}

#[test]
fn headers_change_in_one_way_at_a_time() {
    for (spelling, before, after) in [
        (CompactNames, "Via: SIP/2.0/UDP a\nCSeq: 1 BYE\nXy: 1", "v: SIP/2.0/UDP a\nCSeq: 1 BYE\nXy: 1"),
        (HeaderNameCase, "Call-ID: aB", "cALL-id: aB"),
        (ParameterNameCase, "To: <sip:a;x>;tag=b", "To: <sip:a;x>;TAG=b"),
        (TokenCase, "v: SIP/2.0/UDP a;branch=b\nk: path\nAllow: BYE", "v: SIP/2.0/udp a;branch=b\nk: PATH\nAllow: BYE"),
        (UriCase, "m: <sip:bob@b;user=ip;method=BYE>", "m: <SIP:bob@B;USER=IP;METHOD=BYE>"),
        (JoinedLists, "k: a\nXy: 1\nXy: 2\nSupported: b", "k: a, b\nXy: 1\nXy: 2"),
        (SplitLists, "m: \"a, b\" <sip:a>, <sip:b>\nSubject: a, b", "m: \"a, b\" <sip:a>\nm: <sip:b>\nSubject: a, b"),
        (ListOrder, "k: a, b\nRoute: <sip:a>, <sip:b>", "k: b, a\nRoute: <sip:a>, <sip:b>"),
        (HeaderOrder, "Route: <sip:a>\nRoute: <sip:b>\ni: 1", "i: 1\nRoute: <sip:a>\nRoute: <sip:b>"),
        (ParameterOrder, "m: <sip:a;b;c>;d;e=1", "m: <sip:a;b;c>;e=1;d"),
        (UriParameterOrder, "m: <sip:a;b;c>, <tel:+1;a;b>", "m: <sip:a;c;b>, <tel:+1;a;b>"),
        (AngleBrackets, "t: <sip:a>\nf: sip:b;tag=c\nm: <sip:d;e>", "t: sip:a\nf: <sip:b>;tag=c\nm: <sip:d;e>"),
        (Quotes, "t: \"Bob\"<sip:a>;tag=b\nc: a/b;c=d", "t: Bob <sip:a>;tag=b\nc: a/b;c=\"d\""),
        (LeadingZeros, "CSeq: 1 BYE\ni: 1", "CSeq: 001 BYE\ni: 1"),
        (Escapes, "t: <sip:+1@a;b>\nCall-Info: <cid:c@>", "t: <sip:+%31@a;%62>\nCall-Info: <cid:%63@>"),
        (VisualSeparators, "t: <tel:+4989>\nf: <sip:4989@a>", "t: <tel:+4-98-9>\nf: <sip:4989@a>"),
        (NoWhiteSpace, "Via: SIP / 2.0 / UDP a ; b = c", "Via:SIP/2.0/UDP a;b=c"),
        (SpaceBeforeColon, "i: 1", "i : 1"),
        (WhiteSpace, "Privacy: id;user", "Privacy:\tid;user"),
        (Folding, "CSeq: 1 BYE", "CSeq: \n\t1\n BYE"),
    ] {
        respells(spelling, &with_headers(before), &with_headers(after));
    }
    let ipv6 = String::from_utf8(Ipv6.apply(&wire(&with_headers("t: <sip:[2001:db8::1]>"))).unwrap()).unwrap();
    assert!(ipv6.replace("000", "").replace(":0d", ":d").contains("[2001:db8:0:0:0:0:0:1]"), "{ipv6}");
}

#[test]
fn bodies_change_and_their_length_follows() {
    for (spelling, before, after) in [
        (XmlPrefixes, "<a xmlns='u'><b/></a>", "<ns-0:a xmlns='u' xmlns:ns-0=\"u\"><ns-0:b/></ns-0:a>"),
        (XmlAttributeOrder, "<a b='1' c='>'/>", "<a c='>' b='1'/>"),
        (XmlQuotes, "<a b='1' c=\"'\"/>", "<a b=\"1\" c=\"'\"/>"),
        (XmlCdata, "<a><b>c</b><d>&lt;</d></a>", "<a><b><![CDATA[c]]></b><d>&lt;</d></a>"),
        (XmlEmptyElements, "<a><b/><c></c></a>", "<a><b></b><c/></a>"),
        (XmlComments, "<a/>", "<!-- <a comment='yes'/> --><a/>"),
        (XmlWhiteSpace, "<a><b>c</b></a>", "<a >\n  <b >c</b\t>\n</a\t>"),
        (XmlDeclaration, "<?xml version='1.0'?><a/>", "<a/>"),
        (XmlByteOrderMark, "<a/>", "\u{feff}<a/>"),
    ] {
        respells(spelling, &with_body("text/xml", before), &with_body("text/xml", after));
    }
    let multipart = |body: &str| with_body("multipart/mixed;boundary=b", body);
    let parts = "--b\nContent-Type: text/plain\n\nb\n--b--\n";
    respells(BoundaryPadding, &multipart(parts), &multipart("--b \t\nContent-Type: text/plain\n\nb\n--b-- \t\n"));
    respells(Preamble, &multipart(parts), &multipart(&format!("Several parts follow.\n{parts}\nThat was all.\n")));
    respells(CompactNames, &multipart(parts), &multipart(parts));
}

#[test]
fn what_a_digest_or_a_signature_covers_stays_as_it_is() {
    let note = "<a xmlns='u'>b</a>";
    let signed = "<a><Signature xmlns='http://www.w3.org/2000/09/xmldsig#'/></a>";
    let request = |header: &str, body: &str| {
        wire(&format!("MESSAGE sip:bob@b.example SIP/2.0\n{header}\nc: text/xml\nl: {{length}}\n\n{body}"))
    };
    for seed in 0..20 {
        let mixed = |header, body| {
            String::from_utf8(Spelling::mix(Spelling::ALL, seed, &request(header, body)).unwrap()).unwrap()
        };
        let digest = mixed("Authorization: Digest uri=\"sip:bob@b.example\", qop=auth-int, nc=0000000a", note);
        assert!(digest.starts_with("MESSAGE sip:bob@b.example ") && digest.ends_with(&format!("\r\n\r\n{note}")));
        assert!(["\"sip:bob@b.example\"", "auth-int", "0000000a"].iter().all(|it| digest.contains(it)), "{digest}");
        assert!(mixed("Identity: abc", note).ends_with(&format!("\r\n\r\n{note}")));
        assert!(mixed("Subject: signed", signed).ends_with(&format!("\r\n\r\n{signed}")));
    }
}

#[test]
fn a_spelling_that_the_table_would_not_pass_is_listed() {
    let alice = Setup::new().transport(Transport::Udp).host("192.0.2.10").from("sip:alice@a.example");
    let message = InstantMessage::new().setup(&alice).to("sip:bob@b.example").content_type("text/xml").body("<a/>");
    let respellings = message.respellings(&mut Ids::seeded(1)).unwrap().mixtures([7, 8]);
    assert!(respellings.iter().all(|respelling| respelling.message().ends_with(b"\r\n\r\n<a/>")));
    assert_eq!(respellings.withheld()[0].to_string(), "xml-empty-elements: Message-body/other.content would not pass");

    let names: Vec<_> = respellings.iter().map(|respelling| respelling.name()).collect();
    assert_eq!(
        (&*names[0], &names[names.len() - 2..]),
        ("compact-names", &["mixture-7", "mixture-8"].map(String::from)[..])
    );
    let again = message.respellings(&mut Ids::seeded(1)).unwrap().mixtures([8]);
    assert_eq!(again.iter().last(), respellings.iter().last(), "a seed gives the same mixture");
}
