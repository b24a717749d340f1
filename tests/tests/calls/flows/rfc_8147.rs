//! The figures of RFC 8147. They are no IMS messages, so every row that fails is listed, and all others hold.

use sip_template::Report;
use sip_template_tests::{lab, shared};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::{Dialog, MoEcallInfo, MtEcallInfo, Verdict, when};

fn figure(name: &str) -> Vec<u8> {
    std::fs::read(shared(&format!("corpus/ecall/rfc8147_fig{name}.sip"))).unwrap()
}

#[track_caller]
fn assert_findings(report: &Report<'_>, failed: &[&str], unchecked: &[&str]) {
    let rows = |verdict: Verdict| -> Vec<_> {
        report.findings().filter(|it| it.verdict() == verdict).map(|it| it.row().to_string()).collect()
    };
    assert_eq!(rows(Verdict::Fail), failed, "{report}");
    assert_eq!(rows(Verdict::Inconclusive), unchecked, "{report}");
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_ecall_rows_hold_for_the_invite_and_its_answer() {
    let (invite, ok) = (figure("8_invite"), figure("9_200"));
    let setup = lab::setup().emergency_identity("sip:+13145551111@example.com");

    let report = when!(EcallInvite: EmergencyImsSecurity, Located, AutomaticEcall).setup(&setup).report(&invite);
    let failed = [
        "Via",
        "Route",
        "Supported",
        "Geolocation-Routing/value",
        "Require",
        "Proxy-Require",
        "Security-Verify",
        "Contact",
        "Max-Forwards",
        "P-Access-Network-Info",
        "Accept/media-range",
        "P-Preferred-Identity",
    ];
    assert_findings(&report, &failed, &[]);
    let accept = report.findings().find(|finding| finding.row().header() == "Accept").unwrap().to_string();
    assert!(accept.contains("application/3gpp-ims+xml"), "only the media type of IMS is lacking: {accept}");
    assert_eq!(report.capture("msd_id").unwrap(), b"1234567890@atlanta.example.com");
    assert!(Msd::decode(report.capture("msd").unwrap()).unwrap().automatic);

    let report = when!(EcallOk: SsImsSecurity, Emergency, MsdReceived).setup(&setup).request(&invite).report(&ok);
    assert_findings(&report, &["Via", "Record-Route", "P-Asserted-Identity", "Contact"], &[]);
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_ecall_rows_hold_for_the_two_infos() {
    // The figures have no Contact, so these are added to give the dialog its targets.
    let with_contact = |name: &str, uri: &str| {
        let mut message = figure(name);
        let at = message.iter().position(|&byte| byte == b'\n').unwrap() + 1;
        message.splice(at..at, format!("Contact: <{uri}>\r\n").into_bytes());
        message
    };
    let invite = with_contact("8_invite", "sip:+13145551111@example.com");
    let mut dialog = Dialog::new(&invite, &with_contact("9_200", "sip:psap@example.com")).unwrap();
    let (setup, ask, update) = (lab::setup(), figure("10_info_request_msd"), figure("11_info_msd"));

    assert_findings(&when!(MtEcallInfo).setup(&setup).dialog(dialog.callee()).report(&ask), &["Via"], &[]);
    dialog.update(&ask).unwrap();

    let report = when!(MoEcallInfo: Automatic, SendsMsd).setup(&setup).dialog(dialog.caller()).report(&update);
    assert_findings(&report, &["Request-Line/Request-URI", "Via", "CSeq/value"], &[]);
    assert!(Msd::decode(report.capture("msd").unwrap()).unwrap().automatic);
}
