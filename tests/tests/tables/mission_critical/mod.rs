//! TS 36.579-1 Table 5.5.2.4-1 and its signatures.

mod printed;
mod refusals;
mod rows;
mod spellings;
mod xmlsec;

use printed::{
    MCPTT, PARAMS, SERVICES, SIGNATURES_ROW, SIGNED_LIST, complaint, document, keyless, lab_without, list_part, part,
    rows_with, signatures_part,
};
use sip_template::input::Markup;
use sip_template::{Ids, Message, Verdict, assert_sip};
use sip_template_tests::lab;
use sip_templates_3gpp::{McInfo, Setup};

fn build(setup: &Setup<'_>) -> Result<String, String> {
    let built = MCPTT.case().setup(setup).params(Markup::new(PARAMS).unwrap()).build_vec(&mut Ids::seeded(1));
    built.map(|bytes| String::from_utf8(bytes).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn the_table_goes_by_its_number_and_wants_one_service() {
    let table = sip_templates_3gpp::table("5.5.2.4-1").unwrap();
    assert_eq!(table.name(), McInfo::TABLE.name());
    assert!(table.select(["MCVideo"]).is_ok());
    assert!(table.select([]).is_err());
    assert!(table.select(["MCPTT", "MCDATA"]).is_err());
}

#[test]
fn each_service_builds_what_only_it_accepts() {
    for (service, setup) in SERVICES.iter().flat_map(|service| lab::setups().map(|setup| (service, setup))) {
        for params in [PARAMS, "", "<a xmlns='urn:example'>&amp;\r\nß</a><b/>"] {
            let case = service.case().setup(&setup).params(Markup::new(params).unwrap());
            let built = case.build_vec(&mut Ids::seeded(7)).unwrap();
            assert_eq!(case.length().unwrap(), built.len());
            assert_eq!(assert_sip!(case, &built).params.unwrap().raw(), params);

            let message = Message::parse(&built).unwrap();
            message.validate().unwrap();
            assert_eq!(message.header("Content-Disposition").unwrap(), "Info-Package");
            let branches: Vec<_> = message.values("Via").map(|via| via.unwrap().param("branch").unwrap()).collect();
            assert_ne!(branches[0], branches[1]);
            for other in SERVICES.iter().filter(|other| other.name != service.name) {
                assert_eq!(
                    rows_with(&other.case().setup(&setup).report(&built), Verdict::Fail),
                    ["Info-Package/name", "Message-body/info.Content-Type.value", "Message-body/info.content"]
                );
            }
        }
    }
}

#[test]
fn the_printed_message_passes() {
    for service in SERVICES {
        let message = service.message().wire();
        assert_eq!(assert_sip!(service.case(), &message).params.unwrap().raw(), PARAMS);
    }
}

#[test]
fn parts_and_signatures_come_in_any_order() {
    let unsigned = part("application/sdp", "sdp@example", lab::OFFER);
    for (info, list) in [(1, 2), (2, 1)] {
        let signatures = signatures_part(&document(&[MCPTT.signed.signature(info), SIGNED_LIST.signature(list)]));
        let mut parts = [MCPTT.info_part(), list_part(), unsigned.clone(), signatures];
        for _ in 0..parts.len() {
            assert_sip!(MCPTT.case(), &MCPTT.with_parts(&parts).wire());
            parts.rotate_left(1);
        }
    }
}

#[test]
fn a_changed_byte_of_the_info_part_fails_the_digest_with_or_without_the_key() {
    let message = MCPTT.message().edit("true", "trUe").wire();
    for setup in [lab::setup(), keyless()] {
        let report = MCPTT.case().setup(&setup).report(&message);
        assert_eq!(rows_with(&report, Verdict::Fail), [SIGNATURES_ROW]);
        assert_eq!(
            complaint(&report),
            "a <DigestValue> other than the part's, which is ZxV/1cBEPsctUKl16XmoYs3ssQFZFPRBo08wPe3jb9U="
        );
    }
}

#[test]
fn a_wrong_key_fails_the_signature_value() {
    let message = MCPTT.message().wire();
    let setup = lab::setup().signing_key(&[7; 32]);
    assert_eq!(
        MCPTT.case().setup(&setup).report(&message).to_string(),
        format!(
            "FAIL Message-body/signatures.content  (TS 36.579-1 Table 5.5.2.4-1; TS 24.379 F.6, RFC 3275)
  expected  one valid HMAC-SHA-256 signature for each XML part; xpk-1 (signing_key_name)
  found     a <SignatureValue> that the key does not give for <SignedInfo>
  line 32   <SignatureValue>{}</SignatureValue>
                            {}\n",
            MCPTT.signed.mac,
            "^".repeat(44)
        )
    );
    let nameless = lab_without(&["signing_key_name"]).signing_key(&[7; 32]);
    assert_eq!(rows_with(&MCPTT.case().setup(&nameless).report(&message), Verdict::Fail), [SIGNATURES_ROW]);
}

#[test]
fn a_wrong_key_name_fails_with_or_without_the_key() {
    for name in ["xpk-2", "xpk-", "xpk-10", "XPK-1", "xpk-1 2"] {
        let message = MCPTT.message().edit("xpk-1", name).wire();
        for setup in [lab::setup(), lab_without(&["signing_key"])] {
            assert_eq!(complaint(&MCPTT.case().setup(&setup).report(&message)), "another <KeyName>");
        }
    }
}

#[test]
fn without_the_key_or_its_name_a_check_is_inconclusive_and_a_build_fails() {
    let message = MCPTT.message().wire();
    for input in ["signing_key", "signing_key_name"] {
        let setup = lab_without(&[input]);
        let report = MCPTT.case().setup(&setup).report(&message);
        assert_eq!(report.verdict(), Verdict::Inconclusive);
        assert_eq!(report.findings().count(), 1);
        assert!(report.to_string().starts_with(&format!("UNCHECKED {SIGNATURES_ROW}  needs {input}  (")), "{report}");
        let error = build(&setup).unwrap_err();
        assert!(error.contains(input), "{error}");
    }
}

#[test]
fn an_empty_key_or_name_is_a_mistake_of_the_test() {
    let message = MCPTT.message().wire();
    let empty_key = ("signing_key", lab::setup().signing_key(&[]));
    for (input, setup) in [empty_key, ("signing_key_name", lab::setup().signing_key_name(" "))] {
        let error = MCPTT.case().setup(&setup).report(&message).setup_error().unwrap();
        assert_eq!(error.to_string(), format!("input {input} is not valid: it is empty"));
        let error = build(&setup).unwrap_err();
        assert!(error.contains(input) && error.contains("it is empty"), "{error}");
    }
}

#[test]
fn a_key_is_the_same_as_bytes_and_as_hex() {
    for length in [1, 32, 64, 65, 200] {
        let bytes: Vec<u8> = (0..length).map(|byte| !byte).collect();
        let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        let built = build(&lab::setup().signing_key(&bytes[..])).unwrap();
        assert_eq!(build(&lab::setup().signing_key(hex.as_str())).unwrap(), built);

        let mut other = bytes.clone();
        other[usize::from(length) - 1] ^= 1;
        let setup = lab::setup().signing_key(&other[..]);
        assert_eq!(rows_with(&MCPTT.case().setup(&setup).report(&built), Verdict::Fail), [SIGNATURES_ROW]);
    }
}

#[test]
fn a_key_name_stays_text() {
    let name = "a</KeyName><Object>&'\"\r\nü";
    let setup = lab::setup().signing_key_name(name);
    let built = build(&setup).unwrap();
    assert_sip!(MCPTT.case().setup(&setup), &built);

    let signatures = Message::parse(built.as_bytes()).unwrap().parts().unwrap().iter().last().unwrap();
    let tree = roxmltree::Document::parse(str::from_utf8(signatures.content()).unwrap()).unwrap();
    assert_eq!(tree.descendants().find(|node| node.has_tag_name("KeyName")).unwrap().text(), Some(name));
    assert!(build(&lab::setup().signing_key_name("\0")).unwrap_err().contains("signing_key_name"));
}

#[test]
fn no_output_shows_the_key() {
    let (key, hex, not_hex) = (b"hush-hush", "687573682d68757368", "687573682d6875736z");
    let message = MCPTT.message().wire();
    let mut shown = Vec::new();
    for setup in [lab::setup().signing_key(key), lab::setup().signing_key(hex), lab::setup().signing_key(not_hex)] {
        let case = MCPTT.case().setup(&setup);
        let report = case.report(&message);
        assert_ne!(report.verdict(), Verdict::Pass);
        shown.push(format!("{setup:?} {setup:#?} {case:?} {} {report} {report:?} {:?}", case.rows(), build(&setup)));
    }
    let mut by_name = McInfo::TABLE.select(["MCPTT"]).unwrap();
    shown.push(format!("{:?}", by_name.set("signing_key", not_hex).unwrap_err()));
    by_name.set_bytes("signing_key", key).unwrap();
    shown.push(format!("{by_name:?} {}", by_name.rows()));
    for text in shown {
        assert!(!["hush", "68757368", "104, 117"].iter().any(|secret| text.contains(secret)), "{text}");
    }
}
