//! The registrations of real phones against the IMS templates.

use sip_template::trace::Trace;
use sip_template::{Case, Message, Verdict};
use sip_template_tests::shared;
use sip_templates_3gpp::ims::{ImsChallenge, ImsNotify, ImsRegister, ImsRegistered, ImsSubscribe};
use sip_templates_3gpp::{Dialog, Registration, Setup, Transport, when};

const HOME: &str = "ims.mnc001.mcc001.3gppnetwork.org";

/// The rows that fail, and with `?` those that stay unchecked.
fn findings<const N: usize>(case: &Case<'_, N>, message: &[u8]) -> String {
    let report = case.report(message);
    assert!(report.setup_error().is_none() && report.parse_error().is_none(), "{report}");
    let mark = |verdict| if verdict == Verdict::Fail { "" } else { "?" };
    report.findings().map(|it| format!("{}{}", mark(it.verdict()), it.row())).collect::<Vec<_>>().join(" ")
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_first_registers_fail_on_their_departures_alone() {
    for (phone, imsi, host, imei, wanted) in [
        ("samsung_t515", "001011234567893", "192.168.101.5", "00000000-000011-0", "Expires/value"),
        (
            "qualcomm",
            "001011234567895",
            "192.168.101.2",
            "00000000-000013-0",
            "Via/response-port Require Proxy-Require Security-Client",
        ),
    ] {
        let (register, identity) = (
            std::fs::read(shared(&format!("corpus/phones/{phone}_lte_register.sip"))).unwrap(),
            format!("{imsi}@{HOME}"),
        );
        let setup = Setup::new()
            .transport(Transport::Udp)
            .home_domain(HOME)
            .private_identity(&identity)
            .ue_host(host)
            .imei(imei);
        assert_eq!(findings(&when!(ImsRegister: Aka, Unprotected, Mtsi, SmsTag).setup(&setup), &register), wanted);
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_captured_registration_verifies_and_fails_on_its_departures_alone() {
    let trace = Trace::open(shared("corpus/captures/phone_registration.pcapng")).unwrap();
    let mut messages: Vec<Vec<u8>> = Vec::new();
    for record in trace.messages().map(Result::unwrap) {
        let is_phone =
            |address: Option<std::net::SocketAddr>| address.is_some_and(|it| it.ip().to_string() == "192.168.101.5");
        let is_new = !messages.iter().any(|it| it == record.as_bytes());
        if is_new
            && (is_phone(record.source()) || is_phone(record.destination()))
            && Message::parse(record.as_bytes()).unwrap().status() != Some(100)
        {
            messages.push(record.as_bytes().into());
        }
    }
    let [first, challenge, second, ok, subscribe, subscribed, notify, ..] = &messages[..] else {
        panic!("too few messages")
    };
    let (udp, tcp) =
        (Setup::new().transport(Transport::Udp).pcscf_host("10.4.128.21"), Setup::new().transport(Transport::Tcp));

    let mut registration = Registration::start(first).unwrap();
    let leaked = "WWW-Authenticate/ck WWW-Authenticate/ik ?WWW-Authenticate/nonce";
    assert_eq!(findings(&when!(ImsChallenge: Aka).setup(&udp).request(first), challenge), leaked);
    registration.update(challenge).unwrap();
    assert!(!format!("{:?}", udp.registration(&registration)).contains("d53c02758b37"), "CK is shown");
    for (res, wanted) in
        [("17447172f62cf13e", "Expires/value"), ("17447172f62cf13f", "Expires/value Authorization/response")]
    {
        let setup = tcp.aka_res(res).registration(&registration);
        assert_eq!(findings(&when!(ImsRegister: Aka, Protected, Mtsi, Gruu).setup(&setup), second), wanted);
    }
    assert_eq!(findings(&when!(ImsRegistered).setup(&tcp).request(second), ok), "");

    [second, ok].iter().for_each(|message| registration.update(*message).unwrap());
    let (setup, dialog) = (udp.registration(&registration), Dialog::new(subscribe, subscribed).unwrap());
    assert_eq!(findings(&when!(ImsSubscribe: Aka).setup(&setup), subscribe), "");
    assert_eq!(findings(&when!(ImsNotify).setup(&setup).dialog(dialog.callee()), notify), "");
}
