//! What a report says of the message as a whole: its grammar, its kind and its transport.

use sip_template::{Failure, Message, Verdict, sip_template};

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

    template OkToInvite {
        check_only,
        | Status-Line    | |          | | |
        |  .Status-Code   | | 200      | | |
        |  .Reason-Phrase | | any      | | |
        | CSeq           | |          | | |
        |  .method        | | "INVITE" | | |
        | Contact        | | any      | | |
    }

    template OwnVia {
        check_only,
        inputs { transport: Transport }
        | Request-Line   | |                       | | |
        |  .Method        | | "OPTIONS"             | | |
        | Via            | |                       | | |
        |  .sent-protocol | | "SIP/2.0/{transport}" | | |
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

#[test]
fn without_the_transport_a_via_may_name_each_of_the_three() {
    let verdict = |transport: &str| {
        let request = format!("OPTIONS sip:a SIP/2.0\r\nVia: SIP/2.0/{transport} a.example\r\n\r\n");
        OwnVia::new().report(&request).verdict()
    };
    assert_eq!(["UDP", "TCP", "TLS", "tls"].map(verdict), [Verdict::Inconclusive; 4]);
    assert_eq!(verdict("PIGEON"), Verdict::Fail);
}

#[test]
fn a_reason_phrase_keeps_its_grammar_in_a_row_and_in_validate() {
    let response = |phrase: &str| {
        format!(
            "SIP/2.0 200 {phrase}\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\nFrom: <sip:a>;tag=1\r\n\
             To: <sip:b>;tag=2\r\nCall-ID: c\r\nCSeq: 1 INVITE\r\nContact: <sip:b>\r\n\r\n"
        )
    };
    let is_valid = |response: &str| Message::parse(response.as_bytes()).unwrap().validate().is_ok();
    for response in ["OK", "I'm fine (1/SL), 100%25", "très bien"].map(response) {
        assert!(is_valid(&response), "{response}");
        assert_eq!(outcome(&OkToInvite::new().report(&response)), PASS);
    }
    for response in ["<OK>", "100%", "[1]", "\"OK\""].map(response) {
        assert!(!is_valid(&response), "{response}");
        assert_eq!(outcome(&OkToInvite::new().strict().report(&response)), "FAIL Status-Line/Reason-Phrase");
    }
}
