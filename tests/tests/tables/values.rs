//! The value types of the 3GPP tables, at the edges of what they accept.

use std::time::{Duration, Instant};

use sip_template::{Ids, Message, when};
use sip_template_tests::lab;
use sip_templates_3gpp::msd::{Msd, MsdErrorKind};
use sip_templates_3gpp::values::{Location, LocationErrorKind};
use sip_templates_3gpp::{MoInvite, Setup};

use crate::cases::samples;
use crate::sample::Sample;

const PASS: &str = "";
const ACCESS: &str = "P-Access-Network-Info/access-net-spec";
const UNKNOWN_ACCESS: &str = "?P-Access-Network-Info/access-net-spec";
const CALLEE: &str = "Request-Line/Request-URI To/addr-spec";

#[track_caller]
fn reports(expected: &str, sample: &Sample) {
    sample.check(expected).unwrap_or_else(|fault| panic!("{fault}"));
}

fn built(setup: &Setup<'_>) -> Result<Vec<u8>, String> {
    let case = when!(MoInvite: A1, A4).setup(setup).sdp(lab::OFFER);
    let invite = case.build_vec(&mut Ids::seeded(1)).map_err(|error| error.to_string())?;
    case.check(&invite).unwrap();
    Ok(invite)
}

#[test]
fn an_access_type_is_known_or_inconclusive() {
    let call = |access| samples::voice_call().header("P-Access-Network-Info", access);
    for known in ["IEEE-802.11n;i-wlan-node-id=ffffffffffff", "adsl2+;dsl-location=\"12\"", "XGPON1", "3GPP2-1X-HRPD"] {
        reports(PASS, &call(known));
    }
    for unknown in ["banana", "3GPP-EUTRAN-FDD", "3GPP-GERAN-FDD", "IEEE-802.11ac", "IEEE-802.11, banana"] {
        reports(UNKNOWN_ACCESS, &call(unknown));
        reports(UNKNOWN_ACCESS, &call(unknown).lacking("access_info"));
    }
    reports(PASS, &call("IEEE-802.11AC").input("access_info", "IEEE-802.11ac;i-wlan-node-id=ffffffffffff"));
    reports(ACCESS, &call("banana, 3GPP-NR"));
}

#[test]
fn a_cell_id_is_an_mcc_and_an_mnc_and_then_hex() {
    for (access, is_needed) in [
        ("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp", true),
        ("3GPP-NR;UTRAN-Cell-ID-3GPP", true),
        ("3GPP-UTRAN-TDD;utran-sai-3gpp", true),
        ("3GPP-GERAN;cgi-3gpp", true),
        ("3GPP-UTRAN;utran-sai-3gpp=0010100010001;utran-cell-id-3gpp", false),
        ("IEEE-802.11;cgi-3gpp", false),
    ] {
        let call = |value: &str| samples::voice_call().header("P-Access-Network-Info", value);
        for id in ["=0010100010019B01", "=31041000a1019b0ff", "=\"00101ABCD0019B01\""] {
            reports(PASS, &call(&format!("{access}{id}")));
        }
        for id in ["", "=null", "=\"\"", "=00101", "=0010A00010019B01", "=0010100010019G01", "=0x10100010019B01"] {
            reports(ACCESS, &call(&format!("{access}{id}")));
        }
        reports(if is_needed { ACCESS } else { PASS }, &call(access.rsplit_once(';').unwrap().0));
    }
    let refusal = built(&lab::setup().access_info("3GPP-NR;utran-cell-id-3gpp=null")).unwrap_err();
    assert!(refusal.contains("access_info") && refusal.contains("MCC and MNC"), "{refusal}");
}

fn call_to(callee: &str, uri: &str) -> Sample {
    let call = samples::voice_call().input("callee_uri", callee);
    call.edit("sip:bob@IMS.example", uri).header("To", &format!("<{uri}>"))
}

#[test]
fn a_dialled_number_goes_to_the_callees_host() {
    let number = "sip:1234;phone-context=geo-local.ims.example";
    let callee = "sip:1234;phone-context=ims.example@ims.example;user=phone";
    reports(PASS, &call_to(callee, &format!("{number}@IMS.example;user=dialstring;transport=tcp")));
    for elsewhere in ["other.example", "ims.example:9", "ims.example;maddr=192.0.2.66", "ims.example;ttl=1"] {
        reports(CALLEE, &call_to(callee, &format!("{number}@{elsewhere};user=phone")));
    }
    reports(CALLEE, &call_to(callee, "sips:1234;phone-context=ims.example@ims.example;user=phone"));
    reports(CALLEE, &call_to(&format!("{callee};lr"), &format!("{number}@ims.example;user=phone")));
}

#[test]
fn a_local_number_needs_its_context_whatever_the_input_says() {
    for incomplete in [
        "tel:1234",
        "sip:1234@ims.example;user=phone",
        "sip:1234@ims.example;user=dialstring",
        "sip:1234;phone-context=@ims.example;user=phone",
        "sip:1234;phone-context=ims.example@ims.example",
    ] {
        reports(CALLEE, &call_to(incomplete, incomplete));
        reports(CALLEE, &call_to(incomplete, incomplete).lacking("callee_uri"));
        reports(PASS, &call_to(incomplete, "tel:1234;phone-context=ims.example"));
    }
    reports(PASS, &call_to("sip:1234@ims.example", "sip:1234@ims.example"));
    reports(PASS, &call_to("sip:%2B1234@ims.example;user=phone", "sip:%2B1234@ims.example;user=phone"));
}

#[test]
fn the_builder_gives_a_local_number_its_context() {
    for (callee, written) in [
        ("tel:1234", "tel:1234;phone-context=ims.example"),
        ("tel:1234;phone-context=far.example", "tel:1234;phone-context=far.example"),
        ("sip:1234@ims.example;user=phone", "sip:1234;phone-context=ims.example@ims.example;user=phone"),
    ] {
        let invite = built(&lab::setup().callee_uri(callee)).unwrap();
        assert_eq!(Message::parse(&invite).unwrap().request_uri().unwrap().as_str(), written);
    }
    for (callee, home, words) in [
        ("tel:1234", "ims.example;ext=1", "a phone-context is a domain name"),
        ("sip:1234;phone-context=ims.example@ims.example", "ims.example", "needs user=phone"),
        ("sip:1234;phone-context=@ims.example;user=phone", "ims.example", "one phone-context"),
    ] {
        let refusal = built(&lab::setup().callee_uri(callee).home_domain(home)).unwrap_err();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_preferred_identity_is_one_sip_uri_and_one_tel_uri_at_most() {
    let call = |identities| samples::voice_call().header("P-Preferred-Identity", identities);
    reports(PASS, &call("<sip:alice@ims.example>, <tel:+4917>"));
    for wrong in [
        "<sip:alice@ims.example>, <sip:alice@ims.example>",
        "<sip:alice@ims.example>, <sips:mallory@ims.example>",
        "<tel:+4917>, <tel:+4918>",
        "<mailto:alice@ims.example>",
    ] {
        reports("From/addr-spec", &call(wrong));
    }
    let second =
        |sample: Sample, header: &str, uri: &str| sample.map_header(header, |line| format!("{line}{header}: {uri}\n"));
    let emergency = second(samples::ecall(), "P-Preferred-Identity", "<sip:+491701234567@ims.example>");
    reports("P-Preferred-Identity", &emergency);
    reports("P-Asserted-Identity", &second(samples::ecall_ok(), "P-Asserted-Identity", "<tel:999;lr>"));
    reports(PASS, &second(samples::ecall_ok(), "P-Asserted-Identity", "<sip:psap@ims.example>"));
}

#[test]
fn many_preferred_identities_beside_a_long_from_are_refused_at_once() {
    let user = "a".repeat(200_000);
    let call = samples::voice_call()
        .header("From", &format!("<sip:alice@ims.example;x={user}>;tag=1"))
        .header("P-Preferred-Identity", &["<sip:alice@ims.example>"; 10_000].join(","));
    let start = Instant::now();
    assert!(call.check("From/addr-spec").is_ok());
    // Comparing From with each value takes minutes without optimisation.
    assert!(start.elapsed() < Duration::from_secs(20));
}

#[test]
fn an_msd_that_is_sent_as_text_is_called_that() {
    let encoded = lab::msd().encode().unwrap();
    let digits = |form: fn(&u8) -> String, gap| encoded.as_bytes().iter().map(form).collect::<Vec<_>>().join(gap);
    let hex = digits(|byte| format!("{byte:02X}"), "");
    for text in [
        format!("{hex}\r\n"),
        format!("0x{hex}"),
        format!("{hex:0<280}"),
        digits(|byte| format!("{byte:02x}"), " "),
        digits(|byte| format!("{byte:02x}"), ":"),
        digits(|byte| format!("{byte:#04x}"), ", "),
    ] {
        assert_eq!(Msd::decode(text.as_bytes()).unwrap_err().kind(), MsdErrorKind::HexText, "{text}");
    }
    assert!(Msd::decode(hex.as_bytes()).unwrap_err().to_string().starts_with("MSD is hex text"));
    assert_eq!(Msd::decode(b"AyQQGgHGFKKHPFKr\r\n").unwrap_err().kind(), MsdErrorKind::Base64Text);
    assert_eq!(Msd::decode(b"0\x24\x10\x1A").unwrap_err().kind(), MsdErrorKind::UnsupportedVersion);
    reports("Message-body/msd.content", &samples::ecall().edit("{msd}", &hex));
}

#[test]
fn a_location_error_names_the_coordinate() {
    assert_eq!(Location::new(f64::NAN, 0.0).unwrap_err().kind(), LocationErrorKind::Latitude);
    assert_eq!(Location::new(-90.0, 180.5).unwrap_err().kind(), LocationErrorKind::Longitude);
}
