//! A registration, fed with messages that are written here and not by the builder.

use std::error::Error;
use std::path::Path;
use std::process::Command;

use sip_template::{Message, Registration, RegistrationErrorKind, Transport, when};
use sip_template_tests::examples;
use sip_templates_3gpp::aka::{AkaErrorKind, SecurityAssociations};
use sip_templates_3gpp::{MoInvite, Setup};

use crate::messages::{NONE, findings};

const FIRST_CONTACT: &str = "Contact: <sip:192.0.2.10>;+sip.instance=\"<urn:gsma:imei:35209900-176148-0>\"";
const CONTACT: &str = "m: <sip:192.0.2.10:5064>;+sip.instance=\"<urn:gsma:imei:35209900-176148-0>\"";
const OFFERS: &str = "Security-Client: ipsec-3gpp;alg=hmac-md5-96;spi-c=1;spi-s=2;port-c=5063;port-s=5062\r\n\
    Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;ealg=null;spi-c=3;spi-s=4;port-c=5065;port-s=5064";
const SERVER: &str = "ipsec-3gpp;q=0.9;alg=hmac-sha-1-96;ealg=aes-cbc;spi-c=5;spi-s=6;port-c=1;port-s=2, \
    ipsec-3gpp;q=0.15;alg=hmac-md5-96;spi-c=5;spi-s=6;port-c=3;port-s=4, \
    ipsec-3gpp;q=0.2;alg=HMAC-SHA-1-96;prot=esp;spi-c=7;spi-s=8;port-c=5067;port-s=5066";
const ACCESS: &str = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01";

fn message(start: &str, cseq: u32, headers: &[&str]) -> String {
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    let ids = format!("f: <sip:001@ims.example>;tag=r\r\nt: <sip:001@ims.example>\r\ni: reg\r\nCSeq: {cseq} REGISTER");
    format!("{start}\r\nv: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK{cseq}\r\n{ids}\r\n{headers}\r\n")
}

fn register(cseq: u32, headers: &[&str]) -> String {
    message("REGISTER sip:ims.example SIP/2.0", cseq, headers)
}

fn response(status: u16, cseq: u32, headers: &[&str]) -> String {
    message(&format!("SIP/2.0 {status} Whatever"), cseq, headers)
}

fn credentials(nonce: &str, more: &str) -> String {
    format!("Authorization: Digest username=\"001@ims.example\", uri=\"sip:ims.example\", nonce=\"{nonce}\"{more}")
}

fn challenge(nonce: &str) -> String {
    format!("WWW-Authenticate: Digest realm=\"ims.example\", nonce=\"{nonce}\", ck=\"5ec2e7\"")
}

fn flow() -> Vec<String> {
    let binding = "Contact: <sip:192.0.2.99>;expires=5, <sip:192.0.2.10:5064;alias=x>;expires=3600;\
        pub-gruu=\"sip:alice@ims.example;gr=1\";temp-gruu=\"sip:t@ims.example;gr\"";
    let settled = [
        binding,
        "Service-Route: <sip:orig@scscf.example;lr>\r\nService-Route: <sip:as.example;lr>",
        "Path: <sip:term@pcscf.example;lr>",
        "P-Associated-URI: \"Alice, A.\" <sip:alice@ims.example>;x=1, <tel:+491701234567>",
    ];
    let (route, verify) = ("Route: <sip:192.0.2.1;lr>", format!("Security-Verify: {SERVER}"));
    vec![
        register(1, &[FIRST_CONTACT, &credentials("", ""), OFFERS, route, "User-Agent: x"]),
        response(100, 1, &[]),
        response(401, 1, &[&challenge("n1"), &format!("Security-Server: {SERVER}")]),
        register(2, &[CONTACT, &credentials("n1", ", nc=00000001"), OFFERS, &verify, ACCESS, route]),
        response(200, 2, &settled),
    ]
}

#[track_caller]
fn after(messages: &[String]) -> Registration {
    let mut registration = Registration::start(&messages[0]).unwrap();
    messages[1..].iter().for_each(|message| registration.update(message).unwrap());
    registration
}

#[track_caller]
fn registered_and(messages: &[String]) -> Registration {
    after(&[&flow(), messages].concat())
}

#[test]
fn the_200_settles_the_binding_routes_and_identities() {
    let challenged = after(&flow()[..3]);
    assert_eq!((challenged.is_registered(), challenged.status(), challenged.next_nonce_count()), (false, Some(401), 1));

    let it = after(&flow());
    assert_eq!((it.is_registered(), it.expires(), it.next_cseq(), it.next_nonce_count()), (true, Some(3600), 3, 2));
    assert_eq!((it.address_of_record().unwrap().as_str(), it.call_id()), ("sip:001@ims.example", "reg"));
    assert_eq!(it.contact().unwrap().value(), "sip:192.0.2.10:5064");
    assert_eq!(it.unprotected_contact().unwrap(), "sip:192.0.2.10");
    assert_eq!(it.service_route().unwrap(), "<sip:orig@scscf.example;lr>, <sip:as.example;lr>");
    assert_eq!(it.path().unwrap(), "<sip:term@pcscf.example;lr>");
    assert_eq!(it.associated_uris().unwrap(), "<sip:alice@ims.example>, <tel:+491701234567>");
    assert_eq!(
        [it.public_gruu(), it.temporary_gruu()].map(|uri| uri.unwrap().as_str()),
        ["sip:alice@ims.example;gr=1", "sip:t@ims.example;gr"]
    );
    assert!(!format!("{it:?}").contains("5ec2e7"));
}

#[test]
fn the_latest_register_and_challenge_are_handed_out_as_messages() {
    let it = after(&flow()[..3]);
    let (request, challenge) =
        (Message::parse(it.request()).unwrap(), Message::parse(it.challenge().unwrap()).unwrap());
    assert_eq!((request.method(), request.cseq().unwrap().number), (Some("REGISTER"), 1));
    assert_eq!((request.values("Security-Client").count(), request.header("User-Agent")), (2, None));
    assert_eq!((challenge.status(), challenge.values("Security-Server").count()), (Some(401), 3));
    assert_eq!(it.digest_challenge().unwrap().param("nonce").unwrap(), "n1");
}

#[test]
fn the_agreement_is_the_servers_favourite_among_the_offers_and_outlasts_a_new_offer() {
    let new_offer = "Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=30;spi-s=40;port-c=5075;port-s=5064";
    let associations = |it: &Registration| {
        let all = SecurityAssociations::of(it).unwrap();
        assert!(all.integrity_algorithm.eq_ignore_case("hmac-sha-1-96") && all.encryption_algorithm.is_none());
        [all.from_ue_client, all.to_ue_client, all.to_ue_server, all.from_ue_server]
            .map(|it| (it.source_port, it.destination_port, it.spi))
    };
    let mut it = registered_and(&[register(3, &[CONTACT, new_offer])]);
    assert_eq!(associations(&it), [(5065, 5066, 8), (5066, 5065, 3), (5067, 5064, 4), (5064, 5067, 7)]);
    it.update(&response(401, 3, &[&challenge("n2"), &format!("Security-Server: {SERVER}")])).unwrap();
    assert_eq!(associations(&it)[1], (5066, 5075, 30));
    assert_eq!(SecurityAssociations::of(&after(&flow()[..1])).unwrap_err().kind(), AkaErrorKind::NotSettled);
}

#[test]
fn the_nonce_count_starts_over_with_each_new_nonce() {
    let mut it = registered_and(&[register(3, &[CONTACT, &credentials("n1", ", nc=0000000a")])]);
    assert_eq!(it.next_nonce_count(), 11);
    let steps = [
        (response(401, 3, &[&challenge("n1")]), "n1", 11),
        (register(4, &[CONTACT, &credentials("n1", ", auts=\"AAAA\"")]), "n1", 12),
        (response(407, 4, &[&challenge("a").replace("WWW", "Proxy"), &challenge("b").replace("WWW", "Proxy")]), "a", 1),
        (register(5, &[CONTACT, &format!("Proxy-{}", credentials("b", ""))]), "b", 2),
        (response(200, 5, &[CONTACT, "Authentication-Info: qop=auth, nextnonce = \"c,d\""]), "c,d", 1),
    ];
    for (message, nonce, count) in steps {
        it.update(&message).unwrap();
        assert_eq!(
            (it.digest_challenge().unwrap().param("nonce").unwrap().as_str(), it.next_nonce_count()),
            (Some(nonce), count)
        );
    }
}

#[test]
fn a_binding_is_refreshed_refused_and_removed() {
    let rewritten = CONTACT.replace("192.0.2.10", "203.0.113.1");
    let refreshed = registered_and(&[register(3, &[CONTACT]), response(200, 3, &[&rewritten, "Expires: 60"])]);
    assert_eq!((refreshed.expires(), refreshed.service_route()), (Some(60), None));

    let too_brief = registered_and(&[register(3, &[CONTACT, "Expires: 1"]), response(423, 3, &["Min-Expires: 1800"])]);
    assert_eq!(
        (too_brief.min_expires(), too_brief.expires(), too_brief.is_registered()),
        (Some(1800), Some(3600), true)
    );

    let stale = "Contact: <sip:192.0.2.99>;expires=0";
    assert!(registered_and(&[register(3, &[stale]), response(200, 3, &[CONTACT])]).is_registered());
    let zero = format!("{CONTACT};expires=0");
    for (removal, listed) in [(&*zero, &*zero), (&zero, &rewritten), ("Contact: *\r\nExpires: 0", "Path: <sip:p;lr>")] {
        let it = registered_and(&[register(3, &[removal]), response(200, 3, &[listed])]);
        assert_eq!((it.is_registered(), it.expires(), it.path(), it.associated_uris()), (false, None, None, None));
    }
}

#[test]
fn a_retransmission_of_any_earlier_message_changes_nothing() {
    let rebooted = register(1, &[FIRST_CONTACT]).replace("i: reg", "i: anew");
    let messages = [flow(), vec![rebooted]].concat();
    for length in 1..=messages.len() {
        let mut it = after(&messages[..length]);
        let before = format!("{it:?}");
        messages[..length].iter().for_each(|repeated| it.update(repeated).unwrap());
        assert_eq!(format!("{it:?}"), before);
    }
    assert_eq!((after(&messages).call_id(), after(&messages).next_cseq()), ("anew", 2));
}

#[test]
fn a_message_that_does_not_belong_is_refused_and_changes_nothing() {
    use RegistrationErrorKind::*;
    let mut it = registered_and(&[register(3, &[CONTACT])]);
    let before = format!("{it:?}");
    for (message, kind, words) in [
        (register(4, &[]).replace("REGISTER", "OPTIONS"), NotARegister, "REGISTER"),
        (register(4, &[]).replace("t: <sip:001", "t: <sip:002"), OtherRegistration, "its To differs"),
        (response(200, 3, &[]).replace("i: reg", "i: other"), OtherRegistration, "its Call-ID differs"),
        (response(200, 4, &[]), UnknownRequest, "was not given"),
        (response(200, 3, &[CONTACT, "Service-Route: sip:bare"]), Unreadable, "Service-Route"),
        (register(4, &[&format!("Supported: {}", "x".repeat(8192))]), TooLarge, "more than 8192 bytes"),
    ] {
        let error = it.update(&message).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
        assert_eq!((error.source().is_some(), format!("{it:?}")), (kind == Unreadable, before.clone()));
    }
    assert_eq!(Registration::start(&flow()[2]).unwrap_err().kind(), NotARegister);
}

fn invite() -> String {
    format!(
        "INVITE sip:bob@ims.example SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bKi\r\nMax-Forwards: 70\r\n\
         Route: <sip:192.0.2.1:5066;lr>, <sip:orig@scscf.example;lr>, <sip:as.example;lr>\r\n\
         From: <sip:alice@ims.example>;tag=a\r\nTo: <sip:bob@ims.example>\r\nCall-ID: call\r\nCSeq: 1 INVITE\r\n\
         Supported: 100rel\r\nRequire: sec-agree\r\nProxy-Require: sec-agree\r\nSecurity-Verify: {SERVER}\r\n\
         Contact: <sip:192.0.2.10:5064>\r\n{ACCESS}\r\nAccept: application/sdp, application/3gpp-ims+xml\r\n\
         Content-Type: application/sdp\r\nContent-Length: 5\r\n\r\nv=0\r\n"
    )
}

#[test]
fn after_registering_an_invite_needs_only_the_callee() {
    let (registration, own) =
        (after(&flow()), Setup::new().transport(Transport::Udp).callee_uri("sip:bob@ims.example"));
    let check = |setup: Setup<'_>, invite: &str| {
        findings(&when!(MoInvite: A1, A4).setup(&setup.registration(&registration)).report(invite))
    };
    assert_eq!(check(own, &invite()), NONE);
    for (right, wrong, row) in [
        ("Call-ID: call", "Call-ID: reg", "FAIL Call-ID/callid"),
        (":5066;lr", ":5060;lr", "FAIL Route/route-param"),
        ("spi-s=8", "spi-s=9", "FAIL Security-Verify/sec-mechanism"),
        ("sip:alice@", "sip:001@", "FAIL From/addr-spec"),
    ] {
        assert_eq!(check(own, &invite().replace(right, wrong)), [row]);
    }
    assert_eq!(check(own.ue_protected_port(1), &invite()), ["FAIL Via/sent-by", "FAIL Contact/addr-spec"]);

    let setup = own.registration(&registration);
    let built =
        when!(MoInvite: A1, A4).setup(&setup).sdp("v=0\r\n").build_vec(&mut sip_template::Ids::seeded(1)).unwrap();
    assert_eq!(check(own, std::str::from_utf8(&built).unwrap()), NONE);
}

#[test]
fn the_set_up_gains_the_other_inputs_too() {
    let registration =
        after(&flow().iter().map(|it| it.replace("192.0.2.10:5064", "192.0.2.10:5064;sos")).collect::<Vec<_>>());
    let shown = format!("{:?}", Setup::new().registration(&registration));
    for input in [
        "imei: \"35209900-176148-0\"",
        "private_identity: \"001@ims.example\"",
        "digest_nonce: \"n1\"",
        "digest_nonce_count: 2",
        "ue_unprotected_port: 5060",
        "emergency_identity: sip:alice@ims.example",
        "public_gruu: sip:alice@ims.example;gr=1",
    ] {
        assert!(shown.replace('"', "").contains(&input.replace('"', "")), "{input} is not in {shown}");
    }
    assert!(
        !format!("{:?}", Setup::new().digest_nonce("mine").registration(&registration)).contains("digest_nonce_count")
    );
}

#[test]
fn the_check_example_takes_a_registration_a_subscription_and_forks() {
    use crate::messages::{ALICE, BOBS_FORK, CAROLS_FORK, NO_TAG_YET, Transaction, from_alice};
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("check_earlier");
    std::fs::create_dir_all(&folder).unwrap();
    let run = |line: &str, earlier: &[String], message: &str| {
        let mut command = Command::new(examples::path("check"));
        for (number, message) in earlier.iter().enumerate() {
            std::fs::write(folder.join(number.to_string()), message).unwrap();
            command.args(["--earlier", &number.to_string()]);
        }
        std::fs::write(folder.join("file"), message).unwrap();
        command.args(line.split(' ')).current_dir(&folder).output().unwrap().status.code().unwrap()
    };
    let subscribe =
        Transaction(ALICE, NO_TAG_YET, 1, "SUBSCRIBE").request(&["Event: reg"]).replace("ID: call", "ID: sub");
    let (calling, mut earlier) =
        ("A.2.1 file --cond A1,A4 --set callee_uri=sip:bob@ims.example", [flow(), vec![subscribe]].concat());
    assert_eq!(run(calling, &earlier, &invite()), 0);
    assert_eq!(run(calling, &earlier, &invite().replace("UDP", "TCP")), 3);
    assert_eq!(run(&format!("{calling} --set ue_protected_port=1"), &earlier, &invite()), 1);

    earlier.extend([
        crate::messages::invite(),
        BOBS_FORK.response(180, &["m: <sip:desk>"]),
        CAROLS_FORK.response(180, &[]),
    ]);
    let bye = from_alice(11, "BYE")
        .request_to("sip:desk", &["v: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bKb", "Max-Forwards: 70"]);
    let statuses = ["", " --fork b", " --fork c", " --fork d"]
        .map(|fork| run(&format!("Bye file --cond Ue{fork}"), &earlier, &bye));
    assert_eq!(statuses, [0, 0, 1, 2]);
}
