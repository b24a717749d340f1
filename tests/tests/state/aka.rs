//! AKA with Milenage: the arithmetic, the value types and a real phone.

use std::process::Command;

use sip_template::{Ids, Message, Registration, Verdict, sip_template, when};
use sip_template_tests::shared;
use sip_templates_3gpp::Setup;
use sip_templates_3gpp::aka::{
    AkaAuts, AkaErrorKind, AkaNonce, AkaResponse, AkaResyncResponse, Auts, Challenge, Milenage, SecurityAssociations,
    Sqn,
};

use crate::messages::{NONE, findings};

// Made up here. The nonce, RES and AUTS that follow from them were computed with OpenSSL's AES and Python.
const K: &str = "000102030405060708090a0b0c0d0e0f";
const OPC: &str = "101112131415161718191a1b1c1d1e1f";
const RAND: &str = "202122232425262728292a2b2c2d2e2f";
const SQN: &str = "000100000040";
const NONCE: &str = "ICEiIyQlJicoKSorLC0uL2WnLzokd4AAsC41Hna20oY=";
const RES: &str = "c8b48969ab2e2944";
const AUTS: &str = "IXgka093iunPpbmozQ4=";

fn bytes<const N: usize>(hex: &str) -> [u8; N] {
    assert_eq!(hex.len(), 2 * N);
    std::array::from_fn(|at| u8::from_str_radix(&hex[2 * at..2 * at + 2], 16).unwrap())
}

fn subscriber() -> Milenage {
    Milenage::new(&bytes(K), &bytes(OPC))
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_twenty_milenage_sets_hold() {
    let sets: Vec<serde_json::Value> =
        serde_json::from_slice(&std::fs::read(shared("corpus/aka/milenage.json")).unwrap()).unwrap();
    assert_eq!(sets.len(), 20);
    for set in &sets {
        let hex = |name: &str| set[name].as_str().unwrap();
        let (rand, sqn, amf) = (bytes(hex("rand")), Sqn::from_bytes(bytes(hex("sqn"))), bytes(hex("amf")));
        let milenage = Milenage::from_op(&bytes(hex("k")), &bytes(hex("op")));
        assert_eq!(*milenage.opc(), bytes(hex("opc")));

        let concealed = |ak: &str| format!("{:012x}", u64::from(sqn) ^ u64::from_str_radix(hex(ak), 16).unwrap());
        let challenge = milenage.challenge(rand, sqn, amf);
        assert_eq!(challenge.autn(), bytes(&[&concealed("f5"), hex("amf"), hex("f1")].concat()));
        let keys = milenage.authenticate(&challenge.to_string().parse().unwrap(), Sqn::from(0)).unwrap();
        assert_eq!((*keys.res(), *keys.ck(), *keys.ik()), (bytes(hex("f2")), bytes(hex("f3")), bytes(hex("f4"))));
        assert_eq!(milenage.mac_s(&rand, sqn, amf), bytes(hex("f1star")));
        assert_eq!(milenage.auts(&rand, sqn).to_bytes()[..6], bytes::<6>(&concealed("f5star")));
    }
}

#[test]
fn a_usim_refuses_a_foreign_or_stale_challenge_and_the_network_learns_its_number() {
    let (challenge, sqn) = (NONCE.parse::<Challenge>().unwrap(), Sqn::from_bytes(bytes(SQN)));
    assert_eq!(*subscriber().authenticate(&challenge, Sqn::from(u32::MAX)).unwrap().res(), bytes(RES));
    assert_eq!(subscriber().authenticate(&challenge, sqn).unwrap_err().kind(), AkaErrorKind::StaleSqn);
    let stranger = Milenage::new(&bytes(OPC), &bytes(K));
    assert_eq!(stranger.authenticate(&challenge, sqn).unwrap_err().kind(), AkaErrorKind::WrongMac);

    let auts: Auts = AUTS.parse().unwrap();
    assert_eq!(subscriber().verify_auts(&challenge.rand(), &auts), Ok(sqn));
    assert_eq!(subscriber().verify_auts(&[0; 16], &auts).unwrap_err().kind(), AkaErrorKind::WrongMac);
    assert_eq!((Sqn::from(0).next(), Sqn::from_bytes([0xFF; 6]).next()), (Some(Sqn::from(32)), None));
}

#[test]
fn a_nonce_is_base64_and_may_end_with_data_of_the_servers() {
    let with_data = format!("{}AZGF0YQ==", &NONCE[..43]);
    assert_eq!(with_data.parse::<Challenge>(), NONCE.parse());
    for nonce in ["", &NONCE[..40], &NONCE[..43], &format!("{NONCE}AAAA"), &format!("{}A!!!!", &NONCE[..43])] {
        assert_eq!(nonce.parse::<Challenge>().unwrap_err().kind(), AkaErrorKind::Malformed, "{nonce}");
    }
    assert_eq!(NONCE.parse::<Auts>().unwrap_err().kind(), AkaErrorKind::Malformed);
}

sip_template! {
    template Challenged uses Setup {
        | Status-Line      | |                                                      | | |
        |  .Status-Code    | | 401                                                  | | |
        |  .Reason-Phrase  | | "Unauthorized"                                       | | |
        | Via              | | build_only("SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1") | | |
        | From             | | build_only                                           | | |
        |  .addr-spec      | | "sip:bob@a.example"                                  | | |
        |  .tag            | | any                                                  | | |
        | To               | | build_only                                           | | |
        |  .addr-spec      | | "sip:bob@a.example"                                  | | |
        |  .tag            | | any                                                  | | |
        | Call-ID          | | build_only("1")                                      | | |
        | CSeq             | | build_only                                           | | |
        |  .value          | | 1                                                    | | |
        |  .method         | | "REGISTER"                                           | | |
        | WWW-Authenticate | |                                                      | | |
        |  .auth-scheme    | | "Digest"                                             | | |
        |  .realm          | | digest_realm                                         | | |
        |  .nonce          | | AkaNonce(aka_k, aka_opc, aka_sqn, aka_rand, aka_amf, request) | | |
    }

    template Answer uses Setup {
        conditions { Resync }

        | Request-Line  |        |                                                      | | |
        |  .Method      |        | "REGISTER"                                           | | |
        |  .Request-URI |        | "sip:{home_domain}"                                  | | |
        | Via           |        | build_only("SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1") | | |
        | From          |        | build_only                                           | | |
        |  .addr-spec   |        | "sip:bob@a.example"                                  | | |
        |  .tag         |        | any                                                  | | |
        | To            |        | build_only("sip:bob@a.example")                      | | |
        | Call-ID       |        | build_only("1")                                      | | |
        | CSeq          |        | build_only                                           | | |
        |  .value       |        | 2                                                    | | |
        |  .method      |        | "REGISTER"                                           | | |
        | Max-Forwards  |        | build_only(70)                                       | | |
        | Authorization |        |                                                      | | |
        |  .auth-scheme |        | "Digest"                                             | | |
        |  .username    |        | private_identity                                     | | |
        |  .realm       |        | digest_realm                                         | | |
        |  .nonce       |        | digest_nonce                                         | | |
        |  .digest-uri  |        | "sip:{home_domain}"                                  | | |
        |  .algorithm   |        | build_only("AKAv1-MD5")                              | | |
        |  ."auts"      | Resync | AkaAuts(aka_k, aka_opc, aka_sqn)                     | | |
        |  .response    |        | AkaResponse(aka_k, aka_opc, aka_res)                 | | |
        |               | Resync | AkaResyncResponse()                                  | | |
    }
}

fn keyless() -> Setup<'static> {
    Setup::new().home_domain("a.example").private_identity("bob").digest_realm("a.example").digest_nonce(NONCE)
}

fn keyed() -> Setup<'static> {
    keyless().aka_k(K).aka_opc(OPC).aka_sqn(SQN).aka_rand(RAND)
}

fn text<const N: usize>(case: &sip_template::Case<'_, N>) -> String {
    String::from_utf8(case.build_vec(&mut Ids::seeded(1)).unwrap()).unwrap()
}

#[test]
fn a_challenge_is_built_and_is_checked_by_its_mac() {
    let built = text(&when!(Challenged).setup(&keyed()));
    assert!(built.contains(&format!("nonce=\"{NONCE}\"")), "{built}");
    let check = |setup: Setup<'_>, message: &str| findings(&when!(Challenged).setup(&setup).report(message));
    let failed = ["FAIL WWW-Authenticate/nonce"];
    assert_eq!(check(keyless().aka_k(K).aka_opc(OPC), &built), NONE);
    assert_eq!(check(keyed().aka_k(OPC), &built), failed);
    assert_eq!(check(keyed().aka_sqn("000100000041"), &built), failed);
    assert_eq!(check(keyless(), &built), ["UNCHECKED WWW-Authenticate/nonce"]);
    assert_eq!(check(keyless(), &built.replace(NONCE, "7f")), failed);
}

#[test]
fn the_response_comes_from_the_keys_or_else_from_res() {
    let built = text(&when!(Answer).setup(&keyed()));
    assert!(built.contains("response=\"69ce0d6606a3d84a305d3cb8b1494723\""), "{built}");
    assert_eq!(text(&when!(Answer).setup(&keyless().aka_k(OPC).aka_res(RES))), built);
    let verdict = |setup: Setup<'_>, message: &str| when!(Answer).setup(&setup).report(message).verdict();
    assert_eq!(verdict(keyed().aka_res("00"), &built), Verdict::Pass);
    assert_eq!(verdict(keyless().aka_res(RES), &built), Verdict::Pass);
    assert_eq!(verdict(keyless().aka_res(SQN), &built), Verdict::Fail);
    assert_eq!(verdict(keyed().aka_opc(K), &built), Verdict::Fail);
    assert_eq!(verdict(keyless(), &built), Verdict::Inconclusive);
    assert_eq!(verdict(keyed(), &built.replace("AKAv1", "AKAv2")), Verdict::Inconclusive);
}

#[test]
fn a_resynchronisation_does_not_pass_for_an_answer() {
    let built = text(&when!(Answer: Resync).setup(&keyed()));
    assert!(
        built.contains(&format!("auts=\"{AUTS}\"")) && built.contains("response=\"17defe834d26c1ead59523e7e9ce974a\""),
        "{built}"
    );
    assert_eq!(findings(&when!(Answer: Resync).setup(&keyed()).report(&built)), NONE);
    assert_eq!(findings(&when!(Answer: Resync).setup(&keyed().aka_k(OPC)).report(&built)), ["FAIL Authorization/auts"]);
    assert_eq!(findings(&when!(Answer).setup(&keyed()).report(&built)), ["FAIL Authorization/response"]);
}

#[test]
fn a_key_of_the_wrong_length_is_named_and_no_key_is_shown() {
    let (setup, short) = (keyed().aka_res(RES), keyed().aka_opc(SQN));
    let error = when!(Answer).setup(&short).length().unwrap_err().to_string();
    assert!(error.contains("aka_opc") && error.contains("OPc has 16 bytes"), "{error}");

    let wrong = text(&when!(Answer).setup(&keyed().aka_k(RAND)));
    let (case, keys) = (when!(Answer).setup(&setup), subscriber().keys(&bytes(RAND)));
    let shown = format!("{setup:?} {case:?} {} {}", case.rows(), case.report(&wrong));
    assert!(shown.contains("FAIL") && ![K, OPC, RES].iter().any(|key| shown.contains(key)), "{shown}");
    assert_eq!(format!("{:?} {keys:?}", subscriber()), "Milenage { .. } Keys { .. }");
}

/// The heads of the messages that the phone has sent or received, which is all of a REGISTER or its response.
fn phones_registration() -> Vec<String> {
    let output = Command::new("tshark")
        .arg("-r")
        .arg(shared("corpus/captures/phone_registration.pcapng"))
        .args(["-o", "esp.enable_null_encryption_decode_heuristic:TRUE"])
        .args(["-Y", "ip.addr == 192.168.101.5 && sip.CSeq.method == REGISTER", "-T", "fields"])
        .args(["-e", "sip.Request-Line", "-e", "sip.Status-Line", "-e", "sip.msg_hdr"])
        .output()
        .expect("tshark cannot be run");
    let lines = String::from_utf8(output.stdout).unwrap();
    let message = |line: &str| line.trim_start().replacen('\t', "\r\n", 1).replace('\t', "").replace("\\r\\n", "\r\n");
    lines.lines().map(message).collect()
}

#[test]
#[ignore = "needs the shared corpus and tshark"]
fn a_real_phones_register_verifies_and_settles_what_its_packets_use() {
    let messages = phones_registration();
    let second =
        messages.iter().position(|it| Message::parse(it.as_bytes()).unwrap().cseq().unwrap().number == 2).unwrap();
    let mut registration = Registration::start(&messages[0]).unwrap();
    messages[..second].iter().for_each(|message| registration.update(message).unwrap());

    let verdict = |res| {
        when!(Answer).setup(&Setup::new().aka_res(res).registration(&registration)).report(&messages[second]).verdict()
    };
    assert_eq!((verdict("17447172f62cf13e"), verdict("17447172f62cf13f")), (Verdict::Pass, Verdict::Fail));
    assert_eq!(Challenge::of(&registration).unwrap().autn()[6..8], [0x80, 0]);

    messages[second..].iter().for_each(|message| registration.update(message).unwrap());
    assert_eq!((registration.is_registered(), registration.expires()), (true, Some(3240)));
    assert_eq!(registration.associated_uris().unwrap(), "<tel:0398765432100>, <sip:0398765432100>");
    // The capture's ESP packets have these ports and SPIs.
    let all = SecurityAssociations::of(&registration).unwrap();
    let used = [all.from_ue_client, all.to_ue_client, all.to_ue_server]
        .map(|it| (it.source_port, it.destination_port, it.spi));
    assert_eq!(used, [(6301, 6100, 0x65), (6100, 6301, 0x6438), (5100, 6300, 0x6439)]);
}
