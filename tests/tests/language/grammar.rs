//! A header that a row reads keeps its whole grammar, which is the one that `validate` applies.

use sip_template::{Message, Verdict, sip_template};

use crate::probe::{PASS, Probe, judges, message};

sip_template! {
    template Reader modifies Probe {
        | Via                  | |          | | |
        |  .further-hops       | | optional | | |
        | Contact              | | optional | | |
        | Accept               | | optional | | |
        | Accept-Contact       | | optional | | |
        | Authorization        | | optional | | |
        | Date                 | | optional | | |
        | P-Asserted-Identity  | | optional | | |
        | P-Preferred-Identity | | optional | | |
        | Reason               | | optional | | |
        | Retry-After          | | optional | | |
        | Route                | | optional | | |
        | Session-Expires      | | optional | | |
        | Subscription-State   | | optional | | |
        | Timestamp            | | optional | | |
    }

    template ByFact modifies Probe {
        | Subject | NOT has(Expires) AND NOT has(Contact.expires) AND NOT has("X-Own"."for") | "no expiry" | | |
    }

    template ByMethod {
        check_only,
        | Status-Line   |                 |       | | |
        |  .Status-Code |                 | 200   | | |
        | Contact       | request(INVITE) | any   | | |
    }

    template Routed modifies Probe {
        | Route | | "<sip:p.example;lr>, <sip:s.example;transport=tcp;lr>" | | |
    }
}

const VIA: &str = "Via: SIP/2.0/UDP a.example;branch=z9hG4bK1";

#[test]
fn what_breaks_the_grammar_fails_its_header_once_and_validate() {
    let via = |more: &str| format!("{VIA}{more}");
    for (line, why) in [
        ("Via: SIP/2.0/UDP a.example;branch=\"z9hG4bK1\"", "is a token"),
        ("Via: SIP/2.0/UDP a.example;branch", "is a token"),
        (&via(", SIP/2.0/UDP b.example;branch=\"z9hG4bK2\""), "is a token"),
        (&via(";BRANCH=z9hG4bK1"), "a second time"),
        (&via(";x;x"), "a second time"),
        (&via(";rport=high"), "a port"),
        (&via(";keep=soon"), "a decimal number"),
        (&via(";ttl=256"), "255"),
        (&via(";ttl=0001"), "255"),
        (&via(";received=a.example"), "an IP address"),
        ("From: <sip:alice@a.example>;tag=\"a1\"", "is a token"),
        ("To: <sip:bob@b.example>;tag=[::1]", "is a token"),
        ("To: <sip:bob@b.example;user=ip;%75ser=ip>", "a second time"),
        ("Route: <sip:p.example;lr;lr>", "a second time"),
        ("Contact: <tel:+1;ext=1;ext=2>", "a second time"),
        ("Contact: <sip:a>;+g.3gpp.icsi-ref=urn%3Aurn-7", "within quotes"),
        ("Contact: <sip:a>;Video=TRUE", "within quotes"),
        ("Contact: <sip:a>;expires=\"60\"", "a decimal number"),
        ("Contact: <sip:a>;expires=4294967296", "too large"),
        ("Contact: <sip:a>;q=1.5", "a q value"),
        ("Contact: *", "only in a REGISTER"),
        ("Accept: text/plain;q=0.0001", "a q value"),
        ("Accept-Contact: *;methods=INVITE", "within quotes"),
        ("Authorization: Digest realm=home", "within quotes"),
        ("Authorization: Digest realm=\"a\", nc=1", "eight hex digits"),
        ("Authorization: Digest realm=\"a\", realm=\"b\"", "a second time"),
        ("Date: Fri, 01 Jan 2010 16:00:00 EST", "a date"),
        ("P-Asserted-Identity: <tel:+1>, <sip:a>, <tel:+2>", "one tel URI"),
        ("P-Preferred-Identity: <sip:a>\nP-Preferred-Identity: <sips:b>", "one SIP URI"),
        ("P-Preferred-Identity: <mailto:a@b.example>", "sip, sips or tel"),
        ("Reason: SIP;cause=200, sip;cause=487", "each protocol"),
        ("Reason: SIP;text=done", "within quotes"),
        ("Retry-After: soon", "a decimal number"),
        ("Session-Expires: 90;refresher=me", "uac or uas"),
        ("Subscription-State: active;expires=never", "a decimal number"),
        ("Timestamp: noon", "a timestamp"),
    ] {
        let message = message(line);
        let report = Reader::new().report(&message);
        let blamed: Vec<_> = report.findings().map(|finding| (finding.verdict(), finding.row().header())).collect();
        assert_eq!(blamed, [(Verdict::Fail, line.split(':').next().unwrap())], "{line}");
        let report = report.to_string();
        let error = Message::parse(message.as_bytes()).unwrap().validate().unwrap_err().to_string();
        assert!(report.contains(why) && error.contains(why), "{line}: {error}\n{report}");
    }
}

#[test]
fn a_row_that_names_the_faulty_parameter_is_the_one_that_fails() {
    judges(
        &Probe::new(),
        "FAIL From/tag",
        &["From: <sip:a>;tag = \"a\"", "From: <sip:a>;tag=a; TAG=a", "From: <sip:a>;tag"],
    );
    judges(&Probe::new(), "FAIL From", &["From: <sip:a>;tag=a;x;x"]);
}

#[test]
fn what_the_grammar_allows_passes() {
    for line in [
        &format!("{VIA};rport;received=2001:db8::1;maddr=m.example;ttl=1;own=\"x\""),
        &format!("{VIA};ttl=255;keep, SIP/2.0/UDP b.example;branch=z9hG4bK2;keep=30"),
        "Contact: <sip:a?Route=x&Route=y>;video;methods=\"INVITE\";own=plain;q=1.000;expires=0",
        "Authorization: Digest realm=\"a\", algorithm=\"MD5\", qop=\"auth\", nc=0000000a",
        "Authorization: Bearer realm=home",
        "Date: Sat, 13 Nov 2010 23:29:00 GMT",
        "P-Asserted-Identity: <tel:+1>, <sips:a>",
        "Reason: SIP;cause=200;text=\"done\", Q.850;cause=16, STIR;cause=436, STIR;cause=437",
        "Retry-After: 5 (busy);duration=1",
        "Timestamp: 54.2 .5",
    ] {
        let message = message(line);
        assert_eq!(Reader::new().strict().report(&message).to_string(), "", "{line}");
    }
}

#[test]
fn a_transport_that_only_the_message_names_makes_no_difference() {
    let route = |first: &str, second: &str| format!("Route: <sip:p.example;lr{first}>, <sip:s.example;lr{second}>");
    let tcp = ";transport=tcp";
    judges(&Routed::new(), PASS, &[&route(";transport=udp", tcp), &route(tcp, tcp), &route("", tcp)]);
    judges(&Routed::new(), "FAIL Route/route-param", &[&route("", ";transport=udp"), &route("", "")]);
}

#[test]
fn a_row_fails_if_its_fact_rests_on_a_malformed_header() {
    judges(&ByFact::new(), PASS, &["Expires: 5", "Contact: <sip:a>;expires=5", "X-Own: a;for=5", "Subject: no expiry"]);
    for malformed in [
        "Expires: soon",
        "Expires: 5\nExpires: 6",
        "Contact: <sip:a>;expires=5;;",
        "Contact: <sip:a>;expires",
        "X-Own: a;;for=5",
    ] {
        let message = message(&format!("Subject: no expiry\n{malformed}"));
        let report = ByFact::new().report(&message);
        assert_eq!((report.verdict(), report.findings().count()), (Verdict::Fail, 1), "{malformed}");
    }
    let verdict = |lines: &str| ByMethod::new().report(&format!("SIP/2.0 200 OK\r\n{lines}\r\n")).verdict();
    assert_eq!(verdict("CSeq: 1 BYE\r\n"), Verdict::Pass);
    assert_eq!(verdict("CSeq: 1 BYE\r\nCSeq: 1 INVITE\r\n"), Verdict::Fail);
    assert_eq!(verdict(""), Verdict::Inconclusive);
}
