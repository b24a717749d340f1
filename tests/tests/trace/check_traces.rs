//! The `check` example on logs and captures.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use sip_template_tests::command::{self, Run, words};
use sip_template_tests::shared;

use crate::packets::*;
use crate::{INVITE, RINGING};

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("check_traces");
    let back = |message: &str| ipv4_with([1, 10], 1, 0, UDP, &udp(5066, 5064, message));
    let ok = RINGING.replace("180 Ringing", "200 OK");
    let mut cut = datagram(INVITE);
    cut.truncate(cut.len() - 20);
    let log = format!("--- received\n{RINGING}--end msg--\n--- sent\n{INVITE}--end msg--\n").replace('\r', "");
    let second = INVITE.replace("c1", "c2");
    fs::create_dir_all(&folder).unwrap();
    for (name, bytes) in [
        ("call", pcap([datagram(INVITE), back(RINGING), back(&ok)])),
        ("stray", pcap([datagram(INVITE), back(&ok.replace("1 INVITE", "2 INVITE"))])),
        (
            "faulty",
            pcap([datagram(INVITE.replace("sip:bob@example.org SIP", "sip:eve@example.org SIP")), datagram(&second)]),
        ),
        ("malformed", pcap([datagram(INVITE.replace("INVITE sip", "INVITE  sip")), datagram(&second)])),
        ("cut", pcap([cut, datagram(&second)])),
        ("silent", pcap([datagram("no SIP")])),
        ("dated", pcap([datagram(INVITE), back(&ok.replace("Contact:", "Expires: soon\r\nContact:"))])),
        ("log", log.into()),
    ] {
        fs::write(folder.join(name), bytes).unwrap();
    }
    folder
});

fn check(line: &str) -> Run {
    command::check(&FOLDER, words(line))
}

#[test]
fn the_first_message_that_fits_is_checked_with_its_request() {
    let run = check("A.3.1 call --cond A11");
    assert_eq!((run.status, &*run.output), (0, ""));
    assert_eq!(run.errors, "note: call: the first message that fits is at packet 3\n");
    assert_eq!(check("A.3.1 stray --cond A11").rows("FAIL"), ["CSeq/value"]);
    assert!(check("A.2.1 log --cond A2,A4").errors.contains("line 13"));
}

#[test]
fn the_transport_is_the_captures_unless_it_is_set() {
    let run = check("A.2.1 call --cond A2,A4");
    assert!(!run.output.contains("Via/sent-protocol"), "{}", run.output);
    assert!(check("A.2.1 call --cond A2,A4 --set transport=tcp").rows("FAIL").contains(&"Via/sent-protocol"));
}

#[test]
fn a_faulty_or_damaged_message_is_not_passed_over() {
    let run = check("A.2.1 faulty --cond A2,A4 --set callee_uri=sip:bob@example.org");
    assert_eq!(run.rows("FAIL")[0], "Request-Line/Request-URI");
    let run = check("A.2.1 malformed --cond A2,A4");
    assert!(run.status == 2 && run.errors.contains("the message at packet 1: line 1"), "{}", run.errors);
    let run = check("A.2.1 cut --cond A2,A4");
    assert!(
        run.status == 3 && run.output.starts_with("UNCHECKED Message  packet 1: the capture cut"),
        "{}",
        run.output
    );
}

#[test]
fn a_strict_check_fails_a_header_that_the_table_does_not_mention() {
    assert_eq!(check("A.3.1 dated --cond A11").status, 0);
    assert_eq!(check("A.3.1 dated --cond A11 --strict").rows("FAIL"), ["Expires"]);
}

#[test]
fn a_trace_without_such_a_message_is_unusable() {
    for (file, cause) in [("call", "none of its 3 messages fits the start line"), ("silent", "holds no SIP message")] {
        let run = check(&format!("A.2.20 {file}"));
        assert!(run.status == 2 && run.errors.contains(cause), "{}", run.errors);
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_shared_logs_get_their_verdicts() {
    let setup = fs::read_to_string(shared("corpus/verdicts/setup_b.txt")).unwrap();
    let inputs: String = setup.lines().map(|line| format!(" --set '{line}'")).collect();
    let files: Vec<_> = fs::read_dir(shared("corpus/logs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 16);
    for file in files {
        if file.ends_with("empty_reason_trimmed.txt") {
            let run = check(&format!("Response '{}' --cond Network --set status=500", file.display()));
            assert_eq!((run.status, run.rows("FAIL")), (3, vec![]), "{}", run.errors);
        } else {
            let run = check(&format!("A.2.1 '{}' --cond A1,A3,A4 {inputs}", file.display()));
            assert_eq!((run.status, &*run.output), (0, ""), "{}: {}", file.display(), run.errors);
        }
    }
}

#[test]
fn the_pcscf_comes_from_the_capture_or_from_a_path_that_confirms_the_route() {
    let ids = "Via: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bKr\r\nFrom: <sip:alice@example.org>;tag=r\r\n\
               To: <sip:alice@example.org>\r\nCall-ID: r\r\nCSeq: 1 REGISTER\r\nContact: <sip:192.0.2.10:5064>;expires=60\r\n";
    let register = format!("REGISTER sip:example.org SIP/2.0\r\n{ids}l: 0\r\n\r\n");
    let ok = format!("SIP/2.0 200 OK\r\n{ids}Path: <sip:far;lr>, <sip:term@192.0.2.7;lr>\r\nl: 0\r\n\r\n");
    let invite = |host: &str| INVITE.replacen("\r\n", &format!("\r\nRoute: <sip:{host};lr>\r\n"), 1);
    let back = ipv4_with([1, 10], 1, 0, UDP, &udp(5066, 5064, &ok));
    fs::write(FOLDER.join("registration"), [&*register, &ok].concat()).unwrap();
    for (host, in_files, in_capture) in [
        ("192.0.2.7", None, None),
        ("192.0.2.1", Some("UNCHECKED"), None),
        ("192.0.2.9", Some("UNCHECKED"), Some("FAIL")),
    ] {
        fs::write(FOLDER.join("routed"), invite(host)).unwrap();
        fs::write(FOLDER.join("registered"), pcap([datagram(&register), back.clone(), datagram(invite(host))]))
            .unwrap();
        for (operands, wanted) in [("routed --earlier registration", in_files), ("registered", in_capture)] {
            let run = check(&format!("A.2.1 {operands} --cond A2,A4"));
            assert_eq!(run.status, 1, "{}", run.errors);
            let found = ["FAIL", "UNCHECKED"].into_iter().find(|it| run.rows(it).contains(&"Route/route-param"));
            assert_eq!(found, wanted, "{host} in {operands}: {}", run.output);
        }
    }
}
