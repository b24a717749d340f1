//! URIs compare by their own RFCs.

use sip_template::Uri;

/// Each line is `a = b` or `a ! b`.
#[track_caller]
fn compare(pairs: &[&str]) {
    for pair in pairs {
        let [a, sign, b] = pair.split(' ').collect::<Vec<_>>()[..] else { panic!("{pair}") };
        let [a, b] = [a, b].map(|text| Uri::parse(text).unwrap_or_else(|error| panic!("{text}: {error}")));
        assert_eq!([a == b, b == a], [sign == "="; 2], "{pair}");
    }
}

#[test]
fn sip_uris_compare_by_rfc_3261() {
    compare(&[
        "SIP:ann@HOST.example;Transport=TCP = sip:%61nn@host.example;transport=tcp",
        "sip:h;a=1;b=2 = sip:h;b=2;a=1",
        "sip:h;x=1 = sip:h;y=2",
        "sip:h;%6Cr = sip:h;lr=on",
        "sip:h:05060 = sip:h:5060",
        "sip:[2001:DB8::1] = sip:[2001:db8:0:0:0:0:0:1]",
        "sip:h;maddr=[::1] = sip:h;maddr=[0::1]",
        "sip:h?a=1&B=%32 = sip:h?b=2&a=1",
        "sip:a%3bb@h = sip:a%3Bb@h",
        "sip:ann@h ! sip:Ann@h",
        "sip:ann@h ! sips:ann@h",
        "sip:ann@h ! sip:h",
        "sip:ann:pw@h ! sip:ann@h",
        "sip:ann:pw@h ! sip:ann:PW@h",
        "sip:a;b@h ! sip:a%3Bb@h",
        "sip:a%00b@h ! sip:a%00c@h",
        "sip:h ! sip:h:5060",
        "sip:h ! sip:h;transport=udp",
        "sip:h ! sip:h;user=ip",
        "sip:h ! sip:h;ttl=1",
        "sip:h ! sip:h;method=INVITE",
        "sip:h ! sip:h;m%61ddr=h",
        "sip:h;x=1 ! sip:h;x=2",
        "sip:h;x ! sip:h;x=1",
        "sip:h ! sip:h?a=1",
        "sip:h?a=1 ! sip:h?a=2",
        "sip:localhost ! sip:127.0.0.1",
        "sip:+1@h;user=phone ! tel:+1",
    ]);
}

#[test]
fn tel_uris_compare_by_rfc_3966() {
    compare(&[
        "tel:+49-(89).12 = TEL:+498912",
        "tel:*1a;phone-context=A.example = tel:*1A;Phone-Context=a.example",
        "tel:1;phone-context=+4-9 = tel:1;phone-context=+49",
        "tel:+1;ext=1-2;x=Y = tel:+1;x=y;ext=12",
        "tel:+112 ! tel:112",
        "tel:+1 ! tel:+01",
        "tel:+1 ! tel:+1;x",
        "tel:+1;ext=1 ! tel:+1;ext=2",
        "tel:1;phone-context=a-b.example ! tel:1;phone-context=ab.example",
    ]);
}

#[test]
fn urns_compare_by_rfc_5031_and_rfc_8141() {
    compare(&[
        "URN:SERVICE:SOS.Fire = urn:service:sos.fire",
        "urn:Example:a%2c = urn:example:a%2C",
        "urn:example:a?+r?=q = urn:example:a",
        "urn:example:a#f = urn:example:a",
        "urn:uuid:0B2F6C1E-7D31-4A55-9C0A-3E1D5B7F9A24 = urn:uuid:0b2f6c1e-7d31-4a55-9c0a-3e1d5b7f9a24",
        "urn:service:sos ! urn:service:sos.fire",
        "urn:example:a ! urn:example:A",
        "urn:example:a ! urn:example:%61",
        "urn:example:a ! urn:example:a/b",
        "urn:example:a ! urn:other:a",
    ]);
}

#[test]
fn other_uris_compare_by_their_text() {
    compare(&["cid:a%40b = CID:a@b", "cid:a@b ! cid:A@b", "HTTP://h/%61 = http://h/a", "http://h/a ! https://h/a"]);
}

#[test]
fn satisfying_needs_the_parameters_that_are_wanted() {
    let [with, without] = ["sip:h;lr", "sip:h"].map(|text| Uri::parse(text).unwrap());
    assert_eq!([with == without, with.satisfies(&without), without.satisfies(&with)], [true, true, false]);
}

#[test]
fn a_malformed_uri_is_refused_at_its_fault() {
    for (text, offset) in [
        ("", 0),
        ("h", 0),
        ("<sip:h>", 0),
        ("sip:", 0),
        ("sip:@h", 4),
        ("sip:a@", 6),
        ("sip:a b@h", 5),
        ("sip:a%4@h", 5),
        ("sip:é@h", 4),
        ("sip:h:65536", 6),
        ("sip:h;", 5),
        ("sip:h;x=", 7),
        ("sip:h?x", 5),
        ("sip:[::1", 4),
        ("sip:1.2.3.256", 4),
        ("tel:+", 4),
        ("tel:+1a", 4),
        ("urn:x:a", 4),
        ("urn:service:sos..fire", 12),
    ] {
        assert_eq!(Uri::parse(text).map_err(|error| error.offset()).err(), Some(offset), "for {text}");
    }
}
