//! Facts about the message itself: its status, its headers and their parameters.

use sip_template::{BuildErrorKind, Dialog, Ids, Report, Template, Verdict, sip_template};

sip_template! {
    template Answer {
        inputs { status: u16, expiry: u32, own_expiry: u32, contact: HeaderValue }

        | Header/param     | Cond                   | Value                    | Rel | Reference |
        |------------------|:-----------------------|--------------------------|-----|-----------|
        | Status-Line      |                        |                          |     |           |
        |  .Status-Code    |                        | any(status)              |     |           |
        |  .Reason-Phrase  |                        | any("Whatever")          |     |           |
        | Via              |                        | same_as_request          |     |           |
        | From             |                        | same_as_request          |     |           |
        | To               |                        | same_as_request          |     |           |
        |  .tag            | NOT status(100)        | any => tag               |     |           |
        | Call-ID          |                        | same_as_request          |     |           |
        | CSeq             |                        | same_as_request          |     |           |
        | Timestamp        | status(100) AND given(request.Timestamp) | same_as_request | | |
        | Allow            | status(405)            | "INVITE"                 |     |           |
        | Min-Expires      | status(423)            | any(60)                  |     |           |
        | Contact          | status(200..=299, 302) |                          |     |           |
        |  .addr-spec      |                        | any("sip:192.0.2.1")     |     |           |
        |  .expires        |                        | optional(own_expiry)     |     |           |
        | Expires          | status(200..=299) AND NOT has(Contact.expires) | expiry | | |
        | Subject          | has(Via.via-parm2)     | "relayed"                |     |           |
        | "X-Dialog"       | given(dialog.local_tag) | any("yes")              |     |           |
    }

    /// Each of two rows stands in for the other.
    template Either modifies Answer {
        | Contact   | status(200)                          |                      | | |
        |  .expires | NOT has(Expires)                     | expiry               | | |
    }

    template Paradox modifies Answer {
        | Priority | NOT has(Priority) | "urgent" | | |
    }
}

const REQUEST: &str = "REGISTER sip:a.example SIP/2.0\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK1\r\n\
    From: <sip:a@a.example>;tag=f\r\nTo: <sip:a@a.example>\r\nCall-ID: c\r\nCSeq: 1 REGISTER\r\n\r\n";

fn response(status: u16, more: &str) -> String {
    let copied = REQUEST.split_once("\r\n").unwrap().1.replace("example>\r\n", "example>;tag=t\r\n");
    format!("SIP/2.0 {status} X\r\n{more}{copied}")
}

fn failed(report: &Report<'_>) -> Vec<String> {
    assert_ne!(report.verdict(), Verdict::Inconclusive, "{report}");
    report.findings().map(|finding| finding.row().to_string()).collect()
}

fn built(template: impl Template) -> String {
    let message = template.case().build_vec(&mut Ids::seeded(1)).unwrap();
    template.case().strict().check(&message).unwrap();
    String::from_utf8(message).unwrap()
}

#[test]
fn the_status_of_the_message_chooses_the_rows_to_the_very_code() {
    let table = Answer::new().request(REQUEST).expiry(60);
    for status in 101..=699 {
        let wanted: &[&str] = match status {
            200..=299 => &["Contact", "Expires"],
            302 => &["Contact"],
            405 => &["Allow"],
            423 => &["Min-Expires"],
            _ => &[],
        };
        assert_eq!(failed(&table.report(&response(status, ""))), wanted, "{status}");
        let message = built(table.status(status));
        for header in ["Contact", "Expires", "Allow", "Min-Expires"] {
            assert_eq!(message.contains(&format!("\n{header}: ")), wanted.contains(&header), "{message}");
        }
    }
}

#[test]
fn a_header_is_due_unless_another_has_the_parameter() {
    let table = Answer::new().request(REQUEST).expiry(60).own_expiry(30);
    for (headers, wanted) in [
        ("m: <sip:h> ; EXPIRES=30\r\n", &[][..]),
        ("m: <sip:h>\r\nExpires: 60\r\n", &[]),
        ("m: <sip:h;expires=30>\r\n", &["Expires"]),
        ("m: <sip:h>\r\nExpires: 61\r\n", &["Expires/value"]),
    ] {
        assert_eq!(failed(&table.report(&response(200, headers))), wanted, "{headers}");
    }
    let with_parameter = built(table.status(200));
    assert!(with_parameter.contains(";expires=30\r\n") && !with_parameter.contains("Expires:"), "{with_parameter}");
    let with_header = built(Answer::new().request(REQUEST).expiry(60).status(200));
    assert!(with_header.contains("Expires: 60\r\n") && !with_header.contains("expires="), "{with_header}");
}

#[test]
fn a_header_that_a_fact_cannot_read_fails_though_no_row_wants_it() {
    let table = Answer::new().request(REQUEST);
    assert_eq!(failed(&table.report(&response(404, "Contact: <sip:h;expires=1\r\n"))), ["Contact"]);
}

#[test]
fn of_two_rows_that_stand_in_for_each_other_one_is_written() {
    let table = Either::new().request(REQUEST).expiry(60).status(200);
    let message = built(table);
    assert_eq!(message.to_lowercase().matches("expires").count(), 1, "{message}");
    assert_eq!(failed(&table.report(&response(200, "m: <sip:h>\r\n"))), ["Contact/expires", "Expires"]);
}

#[test]
fn rows_that_undo_their_own_fact_cannot_be_built() {
    let error = Paradox::new().request(REQUEST).status(404).length().unwrap_err();
    assert_eq!(error.kind(), BuildErrorKind::Contradiction);
}

#[test]
fn a_fact_counts_values_over_lines_and_commas() {
    for vias in ["h;branch=z9hG4bK1, SIP/2.0/UDP i", "h;branch=z9hG4bK1\r\nv: SIP/2.0/UDP\r\n i"] {
        let request = REQUEST.replace("h;branch=z9hG4bK1", vias);
        let table = Answer::new().request(&request).status(404);
        assert!(built(table).contains("Subject: relayed"));
        assert_eq!(failed(&table.report(&response(404, "").replace("h;branch=z9hG4bK1", vias))), ["Subject"]);
    }
}

#[test]
fn given_tells_whether_another_message_or_the_dialog_has_a_field() {
    let stamped = REQUEST.replace("Call-ID", "Timestamp: 54\r\nCall-ID");
    assert!(built(Answer::new().request(&stamped).status(100)).contains("Timestamp: 54\r\n"));
    assert!(!built(Answer::new().request(REQUEST).status(100)).contains("Timestamp"));
    let trying = response(100, "").replace(";tag=t", "");
    assert_eq!(failed(&Answer::new().request(&stamped).report(&trying)), ["Timestamp"]);

    let invite = REQUEST.replace("REGISTER", "INVITE").replace("Call-ID", "m: <sip:h>\r\nCall-ID");
    let dialog = Dialog::start(&invite).unwrap();
    let table = Answer::new().request(REQUEST).status(404);
    assert!(built(table.dialog(dialog.caller())).contains("X-Dialog"));
    assert!(!built(table.dialog(dialog.callee())).contains("X-Dialog"));
}

#[test]
fn a_build_gives_its_captures() {
    let mut buffer = [0; 512];
    let table = Answer::new().request(REQUEST).status(404);
    let (message, captures) = table.build_and_capture(&mut Ids::seeded(1), &mut buffer).unwrap();
    let line = format!("To: <sip:a@a.example>;tag={}\r\n", captures.tag.unwrap());
    assert!(str::from_utf8(message).unwrap().contains(&line));
}
