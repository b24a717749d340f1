//! What the fuzz targets have found, each cut down to its cause.

use sip_template::{Ids, Uri};
use sip_template_tests::lab;
use sip_templates_3gpp::{Ok200, when};

#[test]
fn no_response_is_built_for_a_request_without_via() {
    let request =
        "BYE sip:ue@192.0.2.10 SIP/2.0\r\nf: <sip:a@b>;tag=1\r\nt: <sip:c@d>;tag=2\r\ni: 1\r\nCSeq: 2 BYE\r\n\r\n";
    let setup = lab::setup();
    let built = when!(Ok200: A5).setup(&setup).request(request).build_vec(&mut Ids::seeded(1));
    let error = built.map(|bytes| String::from_utf8(bytes).unwrap()).unwrap_err().to_string();
    assert!(error.contains("a request whose Via"), "{error}");
}

#[test]
fn a_uri_that_repeats_a_name_equals_itself_in_another_spelling() {
    for (text, respelled, other) in [
        ("sip:b?Route=x&Route=y", "sip:B?Route=x&Route=y", "sip:b?Route=x"),
        ("sip:b?p=1&p=2", "sip:B?p=2&p=1", "sip:b?p=1"),
    ] {
        let [uri, respelled, other] = [text, respelled, other].map(|text| Uri::parse(text).unwrap());
        assert_eq!(uri, respelled);
        assert_ne!(uri, other);
    }
    assert!(Uri::parse("sip:b;p=1;p=2").is_err() && Uri::parse("tel:+12;p=1;P=1").is_err());
}
