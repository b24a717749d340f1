//! What value types offer, and digests and signatures that stay right while other rows are broken.

use sip_template::digest::Digest;
use sip_template::input::Kind;
use sip_template::suite::{Spelling, UnbreakableReason, Violations};
use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind, sink};
use sip_template::{BuildError, Case, Ids, Message, Party, Template, ValueType, sip_template, when};
use sip_template_tests::lab;
use sip_template_tests::printed::{printed, wire};
use sip_templates_3gpp::aka::{AkaAuts, AkaNonce, AkaResponse, AkaResyncResponse};
use sip_templates_3gpp::{Dialog, McInfo, MoInvite, Setup};

/// The sum of the body's bytes. It offers a violation, and knows nothing of being computed anew.
struct Checksum;

impl ValueType for Checksum {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "the sum of the body";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        let mut total = 0;
        draft.body(&mut sink(|bytes| total += sum(bytes)))?;
        write!(draft, "{total}");
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        if found.text() == sum(found.message().body()).to_string().as_str() { Ok(()) } else { Err(found.mismatch()) }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        offers.replace(ViolationKind::BadSignature, "the sum of nothing", found.bytes(), b"0");
        offers.replace(ViolationKind::NearMiss, "no change", found.bytes(), found.bytes());
        offers.replace(ViolationKind::NearMiss, "outside of the message", b"elsewhere", b"0");
    }
}

fn sum(bytes: &[u8]) -> u32 {
    bytes.iter().map(|byte| u32::from(*byte)).sum()
}

/// It refuses one word, and offers nothing.
struct Polite;

impl ValueType for Polite {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "no insult";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        write!(draft, "Hello");
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        if found.text() == "Fool" { Err(found.mismatch()) } else { Ok(()) }
    }
}

sip_template! {
    template Guarded uses Setup {
        conditions { Password, Aka, Resync, exactly_one(Password, Aka, Resync) }

        | Request-Line    |          |                                                     | | |
        |  .Method        |          | "MESSAGE"                                           | | |
        |  .Request-URI   |          | "sip:bob@b.example"                                 | | |
        | Via             |          | build_only("SIP/2.0/UDP a.example;branch=z9hG4bK1") | | |
        | From            |          | build_only("sip:alice@a.example")                   | | |
        |  .tag           |          | build_only("1")                                     | | |
        | To              |          | build_only("sip:bob@b.example")                     | | |
        | Call-ID         |          | build_only("1")                                     | | |
        | CSeq            |          |                                                     | | |
        |  .value         |          | 1                                                   | | |
        |  .method        |          | "MESSAGE"                                           | | |
        | Max-Forwards    |          | build_only(70)                                      | | |
        | Subject         |          | Polite()                                            | | |
        | "X-Sum"         |          | Checksum()                                          | | |
        | Authorization   |          |                                                     | | |
        |  .auth-scheme   |          | "Digest"                                            | | |
        |  .username      |          | "alice"                                             | | |
        |  .realm         |          | "a.example"                                         | | |
        |  .nonce         |          | AkaNonce(aka_k, aka_opc, aka_sqn, aka_rand, aka_amf, request) | | |
        |  .digest-uri    |          | "sip:bob@b.example"                                 | | |
        |  .qop-value     |          | "auth-int"                                          | | |
        |  .cnonce-value  |          | "c"                                                 | | |
        |  .nonce-count   |          | "00000001"                                          | | |
        |  .response      | Password | Digest(digest_password)                             | | |
        |                 | Aka      | AkaResponse(aka_k, aka_opc, aka_res)                | | |
        |                 | Resync   | AkaResyncResponse()                                 | | |
        |  ."auts"        | Resync   | AkaAuts(aka_k, aka_opc, aka_sqn)                    | | |
        | Message-body    |          |                                                     | | |
        |  .part(note)    |          |                                                     | | |
        |   ..Content-Type |         | "application/note+xml"                              | | |
        |   ..content     |          | xml(r#"<note xmlns="urn:example:note">Hello</note>"#) | | |
    }
}

fn guarded(condition: &str) -> Case<'static> {
    let mut case = Guarded::TABLE.select([condition]).unwrap();
    let key = "000102030405060708090a0b0c0d0e0f";
    for (name, text) in [
        ("aka_k", key),
        ("aka_opc", key),
        ("aka_rand", key),
        ("aka_sqn", "000000000040"),
        ("digest_password", "sesame"),
    ] {
        case.set(name, text).unwrap();
    }
    case
}

/// Each violation whose words start so fails its row alone, and the report gives the reason beside it.
#[track_caller]
fn offers(case: &Case<'_>, expected: &[(&str, &str)]) -> Violations {
    let violations = case.violations(&mut Ids::seeded(1)).unwrap();
    for (words, reason) in expected {
        let violation = violations.iter().find(|it| it.to_string().starts_with(words));
        let report = case.report(violation.unwrap_or_else(|| panic!("{words} is not in {violations:#?}")));
        assert!(report.findings().count() == 1 && report.to_string().contains(reason), "{words}:\n{report}");
    }
    violations
}

#[test]
fn a_users_value_type_offers_violations_and_is_computed_anew() {
    let violations = offers(&guarded("Password"), &[("X-Sum/value: the sum of nothing", "the sum of the body")]);
    assert!(violations.iter().all(|it| !["no change", "outside"].iter().any(|word| it.description().contains(word))));
    let of_the_body: Vec<_> = violations.iter().filter(|it| it.row().parameter() == Some("note.content")).collect();
    assert!(of_the_body.len() > 5);
    for violation in of_the_body.into_iter().filter(|it| it.other_rows().is_empty()) {
        let message = Message::parse(violation.message()).unwrap();
        assert_eq!(message.header("X-Sum").unwrap(), sum(message.body()).to_string().as_str(), "{violation}");
    }
    let subject = violations.unbreakable().iter().find(|it| it.row().header() == "Subject").unwrap();
    assert_eq!(subject.reason(), UnbreakableReason::NoWayFound);
}

#[test]
fn a_digest_follows_what_it_covers() {
    for condition in ["Password", "Aka", "Resync"] {
        let violations = offers(
            &guarded(condition),
            &[
                ("Authorization/response: the digest is wrong", "hex digits"),
                ("Authorization/realm: another value", "a.example"),
                ("Authorization/qop-value: another value (`auth-int` becomes `auth`)", "auth-int"),
                ("Authorization/nonce: the MAC of AUTN is wrong", "MAC"),
                ("Authorization/nonce: RAND does not fit AUTN", "MAC"),
                ("Message-body/note.content: <note>: another value", "Hello"),
            ],
        );
        // A report on a message of another method says no more than that, so a table of that method has to judge.
        let options = violations.iter().find(|it| it.message().starts_with(b"OPTIONS ")).unwrap();
        let response = |message: &[u8]| {
            let credentials = Message::parse(message).unwrap().values("Authorization").next().unwrap().unwrap();
            credentials.param("response").unwrap().to_string()
        };
        assert_ne!(response(options.message()), response(violations.valid()));
    }
    offers(&guarded("Resync"), &[("Authorization/auts: the MAC of AUTS is wrong", "MAC")]);
}

#[test]
fn a_respelled_body_gets_its_digest_anew() {
    let case = guarded("Password");
    let respellings = case.respellings(&mut Ids::seeded(1)).unwrap();
    assert_eq!(respellings.withheld(), []);
    let prefixed = respellings.iter().find(|it| it.spellings() == [Spelling::XmlPrefixes]).unwrap();
    assert!(Message::parse(prefixed.message()).unwrap().body().starts_with(b"<ns-0:note"));
    case.check(prefixed).unwrap();
    assert_eq!(Spelling::XmlPrefixes.apply(respellings.valid()).unwrap(), respellings.valid(), "it has no password");
}

#[test]
fn a_signature_follows_its_part_unless_it_is_the_row() {
    const ROW: &str = "Message-body/signatures.content";
    let mut dialog = Dialog::start(&wire(&printed!("ecall"))).unwrap();
    dialog.update(&wire(&printed!("ecall_ok"))).unwrap();
    let setup = lab::setup();
    let info = when!(McInfo: MCPTT).setup(&setup).dialog(dialog.side(Party::Callee));
    let mut case = info.case();
    case.set("params", "<alert-ind/>").unwrap();
    offers(
        &case,
        &[
            ("Message-body/info.content: <mcptt-Params>: the element is missing", "mcptt-Params"),
            ("Message-body/info.Content-ID.value: the identifier has no @", "left@right"),
            (&format!("{ROW}: the part was changed after it was signed"), "<DigestValue> other than the part's"),
            (&format!("{ROW}: the SignatureValue is wrong"), "<SignatureValue> that the key does not give"),
            (&format!("{ROW}: the DigestValue is wrong"), "<DigestValue> other than the part's"),
            (&format!("{ROW}: another KeyName"), "another <KeyName>"),
            (&format!("{ROW}: the Reference leads to no part"), "leads to no part"),
            (&format!("{ROW}: the signatures are not numbered from 1"), "signature1, signature2"),
        ],
    );
    let respellings = case.respellings(&mut Ids::seeded(1)).unwrap();
    assert!(respellings.iter().any(|it| it.spellings() == [Spelling::XmlPrefixes] && case.check(it).is_ok()));
    assert_eq!(Spelling::XmlPrefixes.apply(respellings.valid()).unwrap(), respellings.valid(), "it has no key");
}

#[test]
fn the_msd_the_imei_and_the_cell_are_wrong_in_the_ways_that_are_named() {
    let (setup, msd) = (lab::setup(), lab::msd());
    let ecall = when!(MoInvite: EmergencyUnregistered, ManualEcall).setup(&setup).sdp(lab::OFFER).msd(&msd);
    offers(
        &ecall.case(),
        &[
            ("Message-body/msd.content: an MSD of the withdrawn version 1", "version 1"),
            ("Message-body/msd.content: a character of the VIN is outside its alphabet", "VIN"),
            ("Message-body/msd.content: the MSD is padded to 141 bytes", "141"),
            ("Message-body/msd.content: the MSD is hex text", "hex"),
            ("Message-body/msd.content: the MSD lacks its last byte", "MSD"),
            ("Contact/c-p-instance: the IMEI of another device", "imei:15209900-176148-0>"),
            ("Contact/c-p-instance: the IMEI has a check digit in place of 0", "imei:35209900-176148-7>"),
            ("Contact/c-p-instance: the IMEI has a software version", "-0;svn=42>"),
            ("P-Access-Network-Info/access-net-spec: a 3GPP access without its cell ID", "no cell ID"),
            ("P-Access-Network-Info/access-net-spec: a hexadecimal digit in the MCC", "MCC"),
        ],
    );
}
