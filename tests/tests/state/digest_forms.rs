//! Every algorithm and `qop` of digest authentication, against numbers that were computed elsewhere.

use sip_template::digest::{BinaryDigest, Digest, NonceCount, OfferedQop, ResponseAuth};
use sip_template::{Ids, Message, Verdict, sip_template, when};

use crate::messages::{NONE, findings};

sip_template! {
    pub template Authorized {
        conditions { Qop, Binary }
        inputs {
            method: Text = "REGISTER", user: Text = "bob", realm: Text = "a.example", uri: Text = "sip:a.example",
            nonce: Text = "7f", cnonce: Text = "c0", options: Text = "auth", algorithm: Text,
            password: Password, key: Key, body: Bytes,
        }

        | Request-Line     |                  |                                                      | | |
        |  .Method         |                  | method                                               | | |
        |  .Request-URI    |                  | "sip:a.example"                                      | | |
        | Via              |                  | build_only("SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1") | | |
        | From             |                  | build_only                                           | | |
        |  .addr-spec      |                  | "sip:bob@a.example"                                  | | |
        |  .tag            |                  | any                                                  | | |
        | To               |                  | build_only("sip:bob@a.example")                      | | |
        | Call-ID          |                  | build_only("1")                                      | | |
        | CSeq             |                  | build_only                                           | | |
        |  .value          |                  | 1                                                    | | |
        |  .method         |                  | method                                               | | |
        | Max-Forwards     |                  | build_only(70)                                       | | |
        | Authorization    |                  |                                                      | | |
        |  .auth-scheme    |                  | "Digest"                                             | | |
        |  .username       |                  | build_only(user)                                     | | |
        |  .realm          |                  | build_only(realm)                                    | | |
        |  .nonce          |                  | build_only(nonce)                                    | | |
        |  .digest-uri     |                  | build_only(uri)                                      | | |
        |  .algorithm      | given(algorithm) | build_only(algorithm)                                | | |
        |  .cnonce-value   |                  | build_only(cnonce)                                   | | |
        |  .qop-value      | Qop              | OfferedQop(options)                                  | | |
        |  .nonce-count    | Qop              | NonceCount(1)                                        | | |
        |  .response       |                  | Digest(password)                                     | | |
        |                  | Binary           | BinaryDigest(key)                                    | | |
        | Message-body     |                  |                                                      | | |
        |  .part(text)     |                  | optional                                             | | |
        |   ..Content-Type |                  | "text/plain"                                         | | |
        |   ..content      |                  | any(body)                                            | | |
    }
}

const BODY: &str = "a\r\n\r\nb";

fn built_response(case: Authorized<'_>) -> String {
    let built = case.build_vec(&mut Ids::seeded(1)).unwrap();
    case.check(&built).unwrap();
    let credentials = Message::parse(&built).unwrap().values("Authorization").next().unwrap().unwrap();
    credentials.param("response").unwrap().to_string()
}

/// A request whose credentials are the template's defaults and these parameters.
fn register(parameters: &str, body: &str) -> String {
    let credentials = "Digest username=\"bob\", realm=\"a.example\", nonce=\"7f\", uri=\"sip:a.example\"";
    let content_type = if body.is_empty() { "" } else { "c: text/plain\r\n" };
    format!("REGISTER sip:a.example SIP/2.0\r\nAuthorization: {credentials}, {parameters}\r\n{content_type}\r\n{body}")
}

#[test]
fn the_examples_of_rfc_2617_and_rfc_7616_hold() {
    let get = when!(Authorized: Qop).method("GET").user("Mufasa").uri("/dir/index.html");
    let old = get.realm("testrealm@host.com").nonce("dcd98b7102dd2f0e8b11d0f600bfb0c093").cnonce("0a4f113b");
    assert_eq!(built_response(old.password("Circle Of Life")), "6629fae49393a05397450978507c4ef1");

    // The numbers of RFC 7616 3.9.1 need a small "of" in the password.
    let new = get.realm("http-auth@example.org").password("Circle of Life").options("auth-int, auth");
    let new = new
        .nonce("7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v")
        .cnonce("f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ");
    assert_eq!(built_response(new.algorithm("MD5")), "8ca523f5e9506fed4657c9700eebdbec");
    assert_eq!(
        built_response(new.algorithm("SHA-256")),
        "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"
    );

    // RFC 7616 3.9.2 prints a response by SHA-512 cut short, which its errata correct to that of SHA-512/256.
    let json = get.user("J\u{e4}s\u{f8}n Doe").realm("api@example.org").uri("/doe.json").password("Secret, or not?");
    let json = json
        .nonce("5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK")
        .cnonce("NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v");
    assert_eq!(
        built_response(json.algorithm("SHA-512-256")),
        "3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5"
    );
}

/// By Python's hashlib, for the password `sesame` and `BODY`: with no `qop`, with `auth` and with `auth-int`.
const RESPONSES: [(&str, [&str; 3]); 6] = [
    (
        "MD5",
        ["4655760a2e185c980f8e22022fd265c0", "60ee3a208a51d666e6e84890b7c4c5b3", "51f91229897032122a5b71b146e0f742"],
    ),
    (
        "MD5-sess",
        ["a2853e04d325610e3bcd5b63d73caa41", "f9aa40ad3cb7857af0815c4c5757dd5a", "7b5d0274c98a5218fad12b508a160308"],
    ),
    (
        "SHA-256",
        [
            "74eab499eaec16244693e3f5cc34e0ae9af77de485c95f9b56a9bfe73d244119",
            "055107d7867c7deaa62fee4b787e15d73396e10ffcd03ebd9eb0ac1cfddcddda",
            "ca63e33ee6093d2af784ca203c51eae6b385f69feb5a37dd72ddee3561739d7e",
        ],
    ),
    (
        "SHA-256-sess",
        [
            "298429847ea7db99770d1f7a80237e734868d00234610f1ef06d0f2f6c5631d3",
            "c28ddeaf052f89a929ecc9b88353b44aae7c6306568018c859feb8c3ebb96549",
            "39d21cdf4117f8ac4f06543dbd3c41ca21ae331e17c1739336dc34c0d0c3680c",
        ],
    ),
    (
        "SHA-512-256",
        [
            "f3c753b865c1cc3866bc195be2c0fe9109a62b5b987da9b2319e47734146594b",
            "6344196d5fc0ab3618b5f6145e95fd6aaa77a42bc72b9579b35d9c109591abcd",
            "bc07afe025e8ebee6f0f6137480d8015c2f16076fa8791d78e70c0e2f1da4b8f",
        ],
    ),
    (
        "SHA-512-256-sess",
        [
            "7c057b8829abbd7c6fadd92594eb0ef2d43a61f124d4843a4be14f13cc483e8a",
            "8beb892d094aa623fc8eb8568efcfb4e344095364fc520ff3567aea1cb7805ee",
            "373d196455cf2a0ec5f336128d33fea4616796ceb17564a14c7a03724c1d279d",
        ],
    ),
];

#[test]
fn each_algorithm_is_built_and_checked_with_each_qop() {
    for (algorithm, responses) in RESPONSES {
        for (qop, response) in ["", "auth", "auth-int"].into_iter().zip(responses) {
            let case = if qop.is_empty() { when!(Authorized) } else { when!(Authorized: Qop).options(qop) };
            assert_eq!(built_response(case.algorithm(algorithm).password("sesame").body(BODY)), response);

            let counted = if qop.is_empty() { String::new() } else { format!(", qop={qop}, nc=00000001") };
            let parameters =
                format!("response=\"{response}\", cnonce=\"c0\", algorithm={}{counted}", algorithm.to_lowercase());
            let verdict = |password, body| case.password(password).report(&register(&parameters, body)).verdict();
            assert_eq!(
                (verdict("sesame", BODY), verdict("Sesame", BODY)),
                (Verdict::Pass, Verdict::Fail),
                "{parameters}"
            );
            assert_eq!(verdict("sesame", "other") == Verdict::Fail, qop == "auth-int", "{parameters}");
        }
    }
}

#[test]
fn a_password_may_be_any_bytes() {
    assert_eq!(built_response(when!(Authorized: Binary).key(&[0xFF, 0, b':'])), "b9d5a4d5760a196d95a6109ed0440159");
}

#[test]
fn what_is_not_implemented_is_inconclusive_and_is_not_built() {
    let (case, response) = (when!(Authorized).password("sesame"), RESPONSES[0].1[0]);
    for parameter in [
        "algorithm=AKAv1-MD5",
        "algorithm=SHA-512-256-sess-and-a-long-tail-of-letters",
        "qop=auth-conf",
        "userhash=true",
    ] {
        let message = register(&format!("response=\"{response}\", {parameter}"), "");
        assert_eq!(findings(&case.report(&message)), ["UNCHECKED Authorization/response"]);
        assert!(case.report(&message).to_string().contains(&format!("{parameter} is not implemented")));
    }
    let error = case.algorithm("SHA-1").length().unwrap_err().to_string();
    assert!(error.contains("algorithm is MD5, SHA-256 or SHA-512-256"), "{error}");
}

#[test]
fn a_response_that_no_password_can_give_fails_without_one() {
    let md5 = RESPONSES[0].1[0];
    for more in [", algorithm=SHA-256", ", algorithm=MD5-sess", ", qop=auth, cnonce=\"c0\""] {
        let message = register(&format!("response=\"{md5}\"{more}"), "");
        assert_eq!(findings(&when!(Authorized).report(&message)), ["FAIL Authorization/response"], "{more}");
    }
    let message = register(&format!("response=\"{md5}\""), "");
    assert_eq!(findings(&when!(Authorized).report(&message)), ["UNCHECKED Authorization/response"]);
}

#[test]
fn a_qop_must_be_one_of_those_offered() {
    let message = register(&format!("response=\"{}\", cnonce=\"c0\", qop=auth, nc=00000001", RESPONSES[0].1[1]), "");
    let check = |options| findings(&when!(Authorized: Qop).password("sesame").options(options).report(&message));
    assert_eq!(check("auth-int, auth"), NONE);
    assert_eq!(check("auth-int"), ["FAIL Authorization/qop-value"]);
}

sip_template! {
    template Confirmed {
        inputs { password: Password }

        | Status-Line         | |                        | | |
        |  .Status-Code       | | 200                    | | |
        |  .Reason-Phrase     | | "OK"                   | | |
        | Via                 | | same_as_request        | | |
        | From                | |                        | | |
        |  .addr-spec         | | same_as_request        | | |
        |  .tag               | | same_as_request        | | |
        | To                  | |                        | | |
        |  .addr-spec         | | same_as_request        | | |
        |  .tag               | | any                    | | |
        | Call-ID             | | same_as_request        | | |
        | CSeq                | |                        | | |
        |  .value             | | same_as_request        | | |
        |  .method            | | same_as_request        | | |
        /// The value type does not mind which header it stands in.
        | Authorization       | |                        | | |
        |  .auth-scheme       | | "Digest"               | | |
        |  .username          | | "bob"                  | | |
        |  .realm             | | "a.example"            | | |
        |  .nonce             | | "7f"                   | | |
        |  .digest-uri        | | "sip:a.example"        | | |
        |  .response          | | ResponseAuth(password) | | |
    }
}

#[test]
fn a_server_shows_that_it_knows_the_password() {
    let request = when!(Authorized: Qop).password("sesame").build_vec(&mut Ids::seeded(1)).unwrap();
    let case = when!(Confirmed).request(&request).password("sesame");
    let ok = String::from_utf8(case.build_vec(&mut Ids::seeded(2)).unwrap()).unwrap();
    assert!(ok.contains("3265ca318b7ae7ad24ae9f7cc43646de"), "{ok}");
    case.check(&ok).unwrap();
    assert_eq!(case.password("barley").report(&ok).verdict(), Verdict::Fail);
}
