//! What a request must repeat of its dialog's earlier ones, and what it must not.

use sip_template::{Dialog, Ids, Verdict, sip_template};

sip_template! {
    template Ack {
        | Request-Line        | |                                   | | |
        |  .Method            | | "ACK"                             | | |
        |  .Request-URI       | | "sip:b"                           | | |
        | Via                 | |                                   | | |
        |  .sent-protocol     | | "SIP/2.0/UDP"                     | | |
        |  .sent-by           | | "a"                               | | |
        |  .via-branch        | | dialog.new_branch => branch       | | |
        | Max-Forwards        | | build_only(70)                    | | |
        | From                | | "sip:a"                           | | |
        |  .tag               | | "a"                               | | |
        | To                  | | "sip:b"                           | | |
        |  .tag               | | "b"                               | | |
        | Call-ID             | | "call"                            | | |
        | CSeq                | |                                   | | |
        |  .value             | | dialog.invite_cseq                | | |
        |  .method            | | "ACK"                             | | |
        | Authorization       | | dialog.invite_credentials         | | |
        | Proxy-Authorization | | dialog.invite_credentials         | | |
    }
}

const FIRST: &str = "Proxy-Authorization: Digest realm=\"one\", nonce=\"1\"\r\n";
const SECOND: &str = "Proxy-Authorization: Digest realm=\"two\",\r\n nonce=\"2\"\r\n";

fn message(start: &str, method: &str, branch: &str, more: &str) -> String {
    let tag = if start.starts_with("INVITE") { "" } else { ";tag=b" };
    let ids = format!("f: <sip:a>;tag=a\r\nt: <sip:b>{tag}\r\ni: call\r\nCSeq: 1 {method}");
    format!("{start}\r\nv: SIP/2.0/UDP a;branch={branch}\r\n{ids}\r\n{more}\r\n")
}

fn answered(status: u16, branch: &str, credentials: &str) -> Dialog {
    let invite = message("INVITE sip:b SIP/2.0", "INVITE", branch, credentials);
    Dialog::new(&invite, &message(&format!("SIP/2.0 {status} Done"), "INVITE", branch, "")).unwrap()
}

fn blamed(dialog: &Dialog, branch: &str, more: &str) -> Vec<String> {
    let ack = message("ACK sip:b SIP/2.0", "ACK", branch, more);
    let report = Ack::new().dialog(dialog.caller()).report(&ack);
    assert_ne!(report.verdict(), Verdict::Inconclusive, "{report}");
    report.findings().map(|finding| finding.row().header().to_string()).collect()
}

#[test]
fn only_the_ack_of_a_failure_keeps_the_invites_branch() {
    assert_eq!(blamed(&answered(200, "z9hG4bK1", ""), "z9hG4bK1", ""), ["Via"]);
    assert_eq!(blamed(&answered(200, "z9hG4bK1", ""), "2", ""), ["Via"]);
    assert!(blamed(&answered(200, "z9hG4bK1", ""), "z9hG4bK2", "").is_empty());
    assert!(blamed(&answered(486, "z9hG4bK1", ""), "z9hG4bK1", "").is_empty());
}

#[test]
fn the_builder_avoids_a_used_branch_even_with_the_same_seed() {
    let branch = |dialog: &Dialog| {
        let case = Ack::new().dialog(dialog.caller());
        let ack = case.build_vec(&mut Ids::seeded(1)).unwrap();
        case.check(&ack).unwrap().branch.unwrap().to_string()
    };
    let first = branch(&answered(200, "z9hG4bK1", ""));
    assert_ne!(branch(&answered(200, &first, "")), first);
}

#[test]
fn an_ack_has_just_the_invites_credentials() {
    let dialog = answered(200, "z9hG4bK1", &format!("{FIRST}{SECOND}"));
    let respelled = "proxy-authorization: digest nonce=\"2\",realm=\"two\"\r\n";
    assert!(blamed(&dialog, "z9hG4bK2", &format!("{respelled}{FIRST}")).is_empty());
    let changed = format!("{FIRST}{}", SECOND.replace("\"2\"", "\"3\""));
    for wrong in ["", FIRST, &FIRST.repeat(2), &changed] {
        assert_eq!(blamed(&dialog, "z9hG4bK2", wrong), ["Proxy-Authorization"], "{wrong}");
    }
    assert_eq!(blamed(&answered(200, "z9hG4bK1", ""), "z9hG4bK2", &FIRST["Proxy-".len()..]), ["Authorization"]);

    let built = Ack::new().dialog(dialog.caller()).build_vec(&mut Ids::seeded(1)).unwrap();
    assert!(String::from_utf8(built).unwrap().contains(&format!("1 ACK\r\n{FIRST}{SECOND}Content-Length")));
}
