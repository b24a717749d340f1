//! Digest authentication: the value types, and the Proxy-Authorization rows of A.2.1.

use sip_template::{Ids, Message, Report, Verdict, assert_sip, sip_template, when};
use sip_template_tests::lab;
use sip_templates_3gpp::values::{DigestResponse, NonceCount};
use sip_templates_3gpp::{MoInvite, Setup};

sip_template! {
    /// Carries the credentials of RFC 2617 3.5, which are for an HTTP GET.
    template WorkedExample {
        inputs { password: Password, count: u32 = 1 }

        | Request-Line   | |                                                      | | |
        |  .Method       | | "OPTIONS"                                            | | |
        |  .Request-URI  | | "sip:host.com"                                       | | |
        | Via            | | build_only("SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1") | | |
        | From           | | build_only                                           | | |
        |  .addr-spec    | | "sip:a@host.com"                                     | | |
        |  .tag          | | any                                                  | | |
        | To             | | build_only("sip:host.com")                           | | |
        | Call-ID        | | build_only("1")                                      | | |
        | CSeq           | | build_only                                           | | |
        |  .value        | | 1                                                    | | |
        |  .method       | | "OPTIONS"                                            | | |
        | Max-Forwards   | | build_only(70)                                       | | |
        | Authorization  | |                                                      | | |
        |  .auth-scheme  | | "Digest"                                             | | |
        |  .username     | | "Mufasa"                                             | | |
        |  .realm        | | "testrealm@host.com"                                 | | |
        |  .nonce        | | "dcd98b7102dd2f0e8b11d0f600bfb0c093"                 | | |
        |  .digest-uri   | | "/dir/index.html"                                    | | |
        |  .qop-value    | | "auth"                                               | | |
        |  .nonce-count  | | NonceCount(count)                                    | | |
        |  .cnonce-value | | "0a4f113b"                                           | | |
        |  .response     | | DigestResponse("GET", password)                      | | |
    }
}

const EXAMPLE_RESPONSE: &str = "6629fae49393a05397450978507c4ef1";

fn findings(report: &Report<'_>) -> Vec<(String, Verdict)> {
    report.findings().map(|finding| (finding.row().to_string(), finding.verdict())).collect()
}

#[test]
fn the_worked_example_builds_its_response() {
    let built = when!(WorkedExample).password("Circle Of Life").build_vec(&mut Ids::seeded(1)).unwrap();
    let credentials = Message::parse(&built).unwrap().values("Authorization").next().unwrap().unwrap();
    assert_eq!(credentials.param("response").unwrap(), EXAMPLE_RESPONSE);
}

#[test]
fn the_worked_example_passes_with_its_password_only() {
    let message = format!(
        "OPTIONS sip:host.com SIP/2.0\r\n\
         Authorization: Digest response=\"{EXAMPLE_RESPONSE}\", cnonce=\"0a4f113b\", nc=00000001, qop=auth,\r\n \
         uri=\"/dir/index.html\", nonce=\"dcd98b7102dd2f0e8b11d0f600bfb0c093\",\r\n \
         realm=\"testrealm@host.com\", username=\"Mufasa\"\r\n\r\n"
    );
    assert_sip!(when!(WorkedExample).password("Circle Of Life"), &message);
    let report = when!(WorkedExample).password("Circle of Life").report(&message);
    assert_eq!(findings(&report), [("Authorization/response".to_string(), Verdict::Fail)]);
}

/// The lab's credentials. Python's hashlib computed each response in this file but the RFC's.
const CREDENTIALS: &str = "Digest username=\"alice@ims.example\", realm=\"ims.example\", nonce=\"6f1c0a7be2\", \
    uri=\"sip:ims.example\", qop=auth, cnonce=\"c0ffee\", nc=00000001, algorithm=MD5, response=\"080e7398559e21c8e126f9c98cae1db2\"";
const RESPONSE: &str = "080e7398559e21c8e126f9c98cae1db2";

fn case<'a>(setup: &'a Setup<'a>) -> MoInvite<'a> {
    when!(MoInvite: A4, A17).setup(setup).sdp(lab::OFFER)
}

fn build(setup: &Setup<'_>) -> String {
    String::from_utf8(case(setup).build_vec(&mut Ids::seeded(1)).unwrap()).unwrap()
}

fn credentials_of(invite: &str) -> &str {
    invite.lines().find_map(|line| line.strip_prefix("Proxy-Authorization: ")).unwrap()
}

fn invite_with(credentials: &str) -> String {
    let invite = build(&lab::setup());
    invite.replace(credentials_of(&invite), credentials)
}

#[track_caller]
fn edited(from: &str, to: &str) -> String {
    assert_eq!(CREDENTIALS.matches(from).count(), 1, "{from}");
    CREDENTIALS.replace(from, to)
}

#[track_caller]
fn assert_fails(invite: &str, parameters: &[&str]) {
    let setup = lab::setup();
    let report = case(&setup).report(invite);
    let rows: Vec<_> = parameters.iter().map(|name| (format!("Proxy-Authorization/{name}"), Verdict::Fail)).collect();
    assert_eq!(findings(&report), rows, "{}\n{report}", credentials_of(invite));
}

fn lab_without_password() -> Setup<'static> {
    let mut setup = Setup::new();
    for (name, text) in lab::INPUTS.iter().filter(|(name, _)| *name != "digest_password") {
        setup.set(name, text).unwrap();
    }
    setup
}

#[test]
fn credentials_of_another_implementation_pass_in_any_spelling() {
    let setup = lab::setup();
    for credentials in [
        CREDENTIALS.to_string(),
        CREDENTIALS.replace(", ", " ,\r\n\t").replace('=', " = "),
        edited("Digest username", "DIGEST USERNAME"),
        edited("qop=auth", "qop=\"auth\""),
        edited("\"alice", "\"\\alice"),
        edited("MD5", "md5, opaque=\"x\""),
        format!("{}\r\nProxy-Authorization: {CREDENTIALS}", edited("realm=\"ims", "realm=\"other")),
    ] {
        assert_sip!(case(&setup), &invite_with(&credentials), "{credentials}");
    }
}

#[test]
fn the_builder_quotes_what_the_grammar_quotes() {
    let invite = build(&lab::setup().digest_nonce_count(0x1a));
    let shape: Vec<_> = credentials_of(&invite).split(',').map(|it| it.split('"').next().unwrap().trim()).collect();
    let wanted = "Digest username=,realm=,nonce=,uri=,qop=auth,cnonce=,nc=0000001a,response=,algorithm=MD5";
    assert_eq!(shape.join(","), wanted);
}

#[test]
fn what_is_built_passes_whatever_the_inputs_hold() {
    for text in ["plain", "a\"b\\c, d=e", "jörg:  x"] {
        let setup = lab::setup().digest_username(text).digest_realm(text).digest_nonce(text).digest_password(text);
        let setup = setup.digest_nonce_count(u32::MAX);
        assert_sip!(case(&setup), &build(&setup));
    }
}

#[test]
fn a_ue_with_one_wrong_input_fails_just_that_row() {
    let lab = lab::setup();
    for (parameter, ue) in [
        ("username", lab.digest_username("bob@ims.example")),
        ("username", lab.digest_username("Alice@ims.example")),
        ("realm", lab.digest_realm("IMS.example")),
        ("nonce", lab.digest_nonce("6F1C0A7BE2")),
        ("digest-uri", lab.digest_uri("sip:other.example")),
        ("nonce-count", lab.digest_nonce_count(2)),
        ("response", lab.digest_password("open sesame ")),
        ("response", lab.digest_password("")),
    ] {
        assert_fails(&build(&ue), &[parameter]);
    }
}

#[test]
fn one_wrong_parameter_fails_just_its_row() {
    for (parameter, from, to, response) in [
        ("auth-scheme", "Digest", "Basic", RESPONSE),
        ("algorithm", "MD5", "AKAv1-MD5", RESPONSE),
        ("algorithm", " algorithm=MD5,", "", RESPONSE),
        ("qop-value", "qop=auth", "qop=auth-int", "37ded40399f752993f960615cd39298c"),
        ("nonce-count", "nc=00000001", "nc=1", "5b625c909520297235a39b34e8956e9d"),
        ("nonce-count", "nc=00000001", "nc=+0000001", "f9492d402026657447239a2d16f56183"),
    ] {
        assert_fails(&invite_with(&edited(from, to).replace(RESPONSE, response)), &[parameter]);
    }
}

#[test]
fn an_empty_cnonce_is_no_value() {
    let credentials = edited("c0ffee", "").replace(RESPONSE, "3a32afd1e8479187a4947c22df49aae5");
    assert_fails(&invite_with(&credentials), &["cnonce-value"]);
}

#[test]
fn the_response_covers_every_parameter_and_the_method() {
    for (from, to, rows) in [
        ("alice", "bob", &["username", "response"][..]),
        ("realm=\"ims", "realm=\"other", &["realm", "response"]),
        ("6f1c0a7be2", "6f1c0a7be3", &["nonce", "response"]),
        ("sip:ims", "sip:other", &["digest-uri", "response"]),
        ("qop=auth", "qop=auth-int", &["qop-value", "response"]),
        ("nc=00000001", "nc=00000002", &["nonce-count", "response"]),
        ("c0ffee", "decaf", &["response"]),
        (" cnonce=\"c0ffee\",", "", &["cnonce-value", "response"]),
    ] {
        assert_fails(&invite_with(&edited(from, to)), rows);
    }
    let for_register = "da614605454d14ebfb881aea54c6dbbc";
    assert_fails(&invite_with(&edited(RESPONSE, for_register)), &["response"]);
}

#[test]
fn a_parameter_given_twice_fails() {
    assert_fails(&invite_with(&format!("{CREDENTIALS}, response=\"{RESPONSE}\"")), &["response"]);
    assert_fails(&invite_with(&format!("{CREDENTIALS}, cnonce=\"decaf\"")), &["cnonce-value"]);
}

#[test]
fn hex_digits_are_lower_case() {
    let setup = lab::setup().digest_nonce_count(10);
    let invite = build(&setup).replace("nc=0000000a", "nc=0000000A");
    let report = case(&setup).report(&invite);
    let finding = report.findings().next().unwrap();
    assert_eq!(finding.row().to_string(), "Proxy-Authorization/nonce-count");
    assert!(finding.to_string().contains("upper-case hex digits, which RFC 3261 25.1 does not allow"), "{finding}");
}

#[test]
fn credentials_must_be_there() {
    let (setup, invite) = (lab::setup(), invite_with(CREDENTIALS).replace("Proxy-Authorization", "Authorization"));
    assert_eq!(findings(&case(&setup).report(&invite)), [("Proxy-Authorization".to_string(), Verdict::Fail)]);
}

#[test]
fn without_the_password_only_the_form_of_the_response_is_checked() {
    let (setup, row) = (lab_without_password(), "Proxy-Authorization/response".to_string());
    let invite = invite_with(CREDENTIALS);
    let report = case(&setup).report(&invite);
    assert_eq!(report.verdict(), Verdict::Inconclusive);
    assert_eq!(findings(&report), [(row.clone(), Verdict::Inconclusive)]);
    assert!(report.to_string().contains("needs digest_password"), "{report}");

    for response in ["", &RESPONSE[1..], &format!("{RESPONSE}0"), &RESPONSE.to_uppercase(), &"g".repeat(32)] {
        let invite = invite_with(&edited(RESPONSE, response));
        assert_eq!(findings(&case(&setup).report(&invite)), [(row.clone(), Verdict::Fail)], "{response}");
    }
    let error = case(&setup).length().unwrap_err().to_string();
    assert!(error.contains("digest_password"), "{error}");
}

#[test]
fn no_output_shows_the_password_or_the_right_response() {
    let setup = lab::setup();
    let wrong = invite_with(&edited(RESPONSE, &"0".repeat(32)));
    let missing = wrong.replace("Proxy-Authorization", "Authorization");
    let (case, own) = (case(&setup), when!(WorkedExample).password("open sesame"));
    let mut by_name = MoInvite::TABLE.select(["A4", "A17"]).unwrap();
    by_name.set("digest_password", "open sesame").unwrap();
    for text in [
        format!("{setup:?} {setup:#?} {case:?} {own:?} {by_name:?}"),
        format!("{} {} {}", case.rows(), own.rows(), by_name.rows()),
        format!("{:?} {:?}", case.check(&wrong).unwrap_err(), case.check(&missing).unwrap_err()),
        format!("{:?}", case.build(&mut Ids::seeded(1), &mut [0; 10]).unwrap_err()),
        format!("{:?}", by_name.set_bytes("digest_password", b"open sesame").unwrap_err()),
        build(&setup),
    ] {
        assert!(!["sesame", "115, 101, 115", RESPONSE].iter().any(|secret| text.contains(secret)), "{text}");
    }
}
