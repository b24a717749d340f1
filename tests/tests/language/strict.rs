//! What a report says of the message as a whole: its grammar, its kind and its transport.

use sip_template::{Failure, Verdict, sip_template};

use crate::probe::{PASS, Probe, judges, message, outcome};

sip_template! {
    template Ok200 {
        check_only,
        inputs { contact: Uri }
        | Status-Line  | |         | | |
        |  .Status-Code | | 200    | | |
        | Contact      | | contact | | |
        | Supported    | | "timer" | | |
    }

    template ByTransport modifies Probe {
        inputs { transport: Transport }
        | Subject  | udp | "datagram" | | |
        | Priority | tcp | "urgent"   | | |
    }
}

#[test]
fn a_strict_check_names_each_header_that_breaks_its_grammar() {
    let faults = "Expires: soon\nSubject: fine\nRoute: sip:a.example\nX-Own: a\u{1}b";
    judges(&Probe::new(), PASS, &[faults]);
    let (case, message) = (Probe::new().strict(), message(faults));
    let report = case.report(&message);
    assert_eq!(outcome(&report), "FAIL Expires, FAIL Route, FAIL extension-header");
    let expected = "FAIL Expires  (RFC 3261)\n  expected  a well-formed message\n  \
                    found     in Expires, a decimal number is expected\n  line 8    Expires: soon\n                     ^";
    assert_eq!(report.findings().next().unwrap().to_string(), expected);
    let failure = Failure::from(report);
    assert_eq!((failure.verdict(), failure.findings()[0].found()), (Verdict::Fail, Some(&b"s"[..])));
}

#[test]
fn a_strict_check_names_no_fault_twice_and_passes_a_valid_message() {
    let strict = |changes: &str| outcome(&Probe::new().strict().report(&message(changes)));
    assert_eq!(strict("Expires: 5"), PASS);
    assert_eq!(strict("Max-Forwards: many"), "FAIL Max-Forwards");
    assert_eq!(strict("Subject: a body without a type\n\nhello"), "FAIL Content-Type");
    assert_eq!(strict("Content-Type: multipart/mixed;boundary=b\n\nhello"), "FAIL Message-body");
}

#[test]
fn a_message_of_the_wrong_kind_is_one_finding() {
    let trying = "SIP/2.0 100 Trying\r\n\r\n";
    for (report, row, words) in [
        (Ok200::new().strict().report(trying), "Status-Line/Status-Code", "a response with the status 100"),
        (Ok200::new().report("BYE sip:a SIP/2.0\r\n\r\n"), "Status-Line", "a request with the method BYE"),
        (Probe::new().report(trying), "Request-Line", "a response with the status 100"),
        (Probe::new().report("BYE sip:a SIP/2.0\r\n\r\n"), "Request-Line/Method", "a request with the method BYE"),
    ] {
        assert_eq!(outcome(&report), format!("FAIL {row}"));
        let reason = report.findings().next().unwrap().reason().unwrap().to_string();
        assert_eq!(reason, format!("the wrong kind of message: {words}"));
        assert!(report.to_string().contains(&reason), "{report}");
    }
}

#[test]
fn without_the_transport_a_message_that_fails_over_each_fails() {
    judges(&ByTransport::new(), "FAIL Subject, FAIL Priority", &[""]);
    judges(&ByTransport::new(), "UNCHECKED Priority", &["Subject: datagram"]);
    judges(&ByTransport::new(), PASS, &["Subject: datagram\nPriority: urgent"]);
    let text = ByTransport::new().report(&message("")).to_string();
    assert!(text.contains("datagram over UDP; the transport was not given") && text.contains("over TCP"), "{text}");
}
