//! Rows that depend on the transport, the request, the body or the dialog.

use sip_template::{Dialog, Transport, sip_template, when};

use crate::probe::{PASS, Probe, judges, message, refusal, written};

#[test]
fn without_the_transport_a_field_fails_only_under_both() {
    sip_template! {
        template Carried modifies Probe {
            inputs { transport: Transport }
            | Expires |     |   | | |
            |  .value | udp | 1 | | |
            |         | tcp | 2 | | |
        }
    }
    let (udp, tcp) = (when!(Carried).transport(Transport::Udp), when!(Carried).transport(Transport::Tcp));
    assert_eq!([written(&udp), written(&tcp)], ["Expires: 1", "Expires: 2"]);
    judges(&udp, "FAIL Expires/value", &["Expires: 2"]);
    judges(&tcp, "FAIL Expires/value", &["Expires: 1"]);
    judges(&when!(Carried), "UNCHECKED Expires/value", &["Expires: 1", "Expires: 2"]);
    judges(&when!(Carried), "FAIL Expires/value, FAIL Expires/value", &["Expires: 3"]);
    judges(&when!(Carried), "FAIL Expires", &[""]);
    assert_eq!(refusal(&when!(Carried)), "cannot build the message: it needs the input transport");
}

sip_template! {
    template Answer {
        check_only,
        | Status-Line   |                   |     | | |
        |  .Status-Code |                   | 200 | | |
        | Expires       | request(REGISTER) | any | | |
    }
}

#[test]
fn the_requests_method_is_told_by_it_or_else_by_the_cseq() {
    sip_template! {
        template Follower modifies Probe {
            | Expires | request(REGISTER) | 5 | | |
        }
    }
    let (register, options) = ("REGISTER sip:b SIP/2.0\r\n\r\n", message(""));
    let answer = |method| format!("SIP/2.0 200 OK\r\nCSeq: 1 {method}\r\n\r\n");
    assert!(when!(Answer).check(&answer("REGISTER")).is_err());
    assert!(when!(Answer).check(&answer("OPTIONS")).is_ok());
    assert!(when!(Answer).request(register).check(&answer("OPTIONS")).is_err());
    assert!(when!(Answer).request(&options).check(&answer("REGISTER")).is_ok());

    assert_eq!(written(&when!(Follower).request(register)), "Expires: 5");
    assert_eq!(written(&when!(Follower).request(&options)), "");
    assert_eq!(refusal(&when!(Follower)), "cannot build the message: it needs the request");
}

#[test]
fn with_neither_request_nor_cseq_a_row_about_the_method_is_not_let_off() {
    for cseq in ["", "CSeq: x REGISTER\r\n", "CSeq: 1 REGISTER\r\nCSeq: 1 REGISTER\r\n"] {
        assert!(when!(Answer).check(&format!("SIP/2.0 200 OK\r\n{cseq}\r\n")).is_err(), "for {cseq:?}");
    }
}

#[test]
fn a_row_can_depend_on_the_body_and_on_what_was_given() {
    sip_template! {
        template Facts modifies Probe {
            inputs { note: Bytes, sdp: Bytes, seconds: u32 = 5 }
            | Content-Language | body                    | "en"              | | |
            | Supported        | body("application/sdp") | "precondition"    | | |
            | Expires          | given(seconds)          | seconds           | | |
            | Message-body     |                         |                   | | |
            |  .part(note)     |                         | optional          | | |
            |   ..Content-Type |                         | "text/plain"      | | |
            |   ..content      |                         | any(note)         | | |
            |  .part(sdp)      |                         | optional          | | |
            |   ..Content-Type |                         | "application/sdp" | | |
            |   ..content      |                         | any(sdp)          | | |
        }
    }
    let case = when!(Facts);
    assert_eq!(written(&case), "");
    assert_eq!(written(&case.seconds(5)), "Expires: 5");
    assert_eq!(written(&case.note("hi")), "Content-Language: en\nContent-Type: text/plain\n\nhi");
    assert_eq!(
        written(&case.sdp("v=0")),
        "Content-Language: en\nSupported: precondition\nContent-Type: application/sdp\n\nv=0"
    );
    judges(&case.seconds(5), "FAIL Expires", &[""]);
    judges(&case, "FAIL Content-Language", &["c: text/plain\n\nhi"]);
    let within =
        "Content-Language: en\nc: multipart/mixed;boundary=b\n\n--b\nContent-Type: Application/SDP\n\nv=0\n--b--";
    judges(&case, "FAIL Supported", &[within]);
}

sip_template! {
    template Echo modifies Probe {
        | Request-Line   | |                             | | |
        |  .Request-URI  | | same_as_request             | | |
        | To             | |                             | | |
        |  .addr-spec    | | same_as_request             | | |
        |  .display-name | | same_as_request             | | |
        |  .tag          | | same_as_request_or("fresh") | | |
        |  ."mode"       | | same_as_request             | | |
        | Route          | | same_as_request             | | |
    }
}

#[test]
fn an_echo_repeats_the_requests_field() {
    let full =
        "OPTIONS tel:+1 SIP/2.0\nTo: \"B \\\"b\\\"\" <sip:c@c>;tag=t;mode=\"a b\"\nRoute: <sip:p;lr>, <sip:q;lr>";
    let request = message(full);
    let case = when!(Echo).request(&request);
    assert_eq!(written(&case), full);
    for (from, to, row) in [
        ("tel:+1", "tel:+2", "Request-Line/Request-URI"),
        ("c@c", "C@c", "To/addr-spec"),
        ("\"B ", "\"C ", "To/display-name"),
        ("tag=t", "tag=fresh", "To/tag"),
        ("a b", "A B", "To/mode"),
        (";mode=\"a b\"", "", "To/mode"),
        (", <sip:q;lr>", "", "Route/route-param"),
    ] {
        judges(&case, &format!("FAIL {row}"), &[&full.replace(from, to)]);
    }
    let open = "UNCHECKED Request-Line/Request-URI, UNCHECKED To/addr-spec, UNCHECKED To/display-name, \
                UNCHECKED To/tag, UNCHECKED To/mode, UNCHECKED Route/route-param";
    judges(&when!(Echo), open, &[full]);
    assert_eq!(refusal(&when!(Echo)), "cannot build Request-Line/Request-URI: it needs the request");
}

#[test]
fn an_echo_of_nothing_is_absence_or_the_other_value() {
    let request = message("");
    let case = when!(Echo).request(&request);
    assert_eq!(written(&case), "To: <sip:bob@b.example>;tag=fresh");
    judges(&case, "FAIL To/tag", &["", "To: <sip:bob@b.example>;tag=stale"]);
    judges(&case, "FAIL To/mode", &["To: <sip:bob@b.example>;tag=fresh;mode"]);
    judges(&case, "FAIL Route/route-param", &["To: <sip:bob@b.example>;tag=fresh\nRoute: <sip:p>"]);
}

#[test]
fn an_echo_of_a_flag_is_a_flag() {
    let request = message("To: <sip:bob@b.example>;mode");
    let case = when!(Echo).request(&request);
    judges(&case, "FAIL To/mode", &["To: <sip:bob@b.example>;tag=fresh;mode=1"]);
    assert_eq!(written(&case), "To: <sip:bob@b.example>;tag=fresh;mode");
}

sip_template! {
    template InDialog modifies Probe {
        | Request-Line  | |                      | | |
        |  .Request-URI | | dialog.remote_target | | |
        | From          | |                      | | |
        |  .addr-spec   | | dialog.local_uri     | | |
        |  .tag         | | dialog.local_tag     | | |
        | To            | |                      | | |
        |  .addr-spec   | | dialog.remote_uri    | | |
        |  .tag         | | dialog.remote_tag    | | |
        | Call-ID       | | dialog.call_id       | | |
        | CSeq          | |                      | | |
        |  .value       | | dialog.next_cseq     | | |
        | Route         | | dialog.route_set     | | |
        | Contact       | | dialog.local_target  | | |
    }
    template Numbered modifies Probe {
        conditions { Acknowledges }
        | RSeq           | NOT Acknowledges | dialog.next_rseq   | | |
        | RAck           | Acknowledges     |                    | | |
        |  .response-num |                  | dialog.remote_rseq | | |
        |  .cseq-num     |                  | dialog.invite_cseq | | |
        |  .method       |                  | "INVITE"           | | |
    }
}

fn early_dialog() -> Dialog {
    let call = "Record-Route: <sip:q;lr>, <sip:p;lr>\r\nFrom: <sip:a@a>;tag=ta\r\nCall-ID: c\r\nCSeq: 7 INVITE\r\nTo: <sip:b@b>";
    let invite = format!("INVITE sip:b@b SIP/2.0\r\nContact: <sip:ua>\r\n{call}\r\n\r\n");
    let progress = format!("SIP/2.0 183 Wait\r\nContact: <sip:ub>\r\nRSeq: 30\r\n{call};tag=tb\r\n\r\n");
    Dialog::new(&invite, &progress).unwrap()
}

#[test]
fn dialog_fields_are_the_senders() {
    let dialog = early_dialog();
    let callers = "OPTIONS sip:ub SIP/2.0\nFrom: <sip:a@a>;tag=ta\nTo: <sip:b@b>;tag=tb\nCall-ID: c\nCSeq: 8 OPTIONS\n\
                   Route: <sip:p;lr>, <sip:q;lr>\nContact: <sip:ua>";
    let callees = "OPTIONS sip:ua SIP/2.0\nFrom: <sip:b@b>;tag=tb\nTo: <sip:a@a>;tag=ta\nCall-ID: c\n\
                   Route: <sip:q;lr>, <sip:p;lr>\nContact: <sip:ub>";
    let (caller, callee) = (when!(InDialog).dialog(dialog.caller()), when!(InDialog).dialog(dialog.callee()));
    assert_eq!([written(&caller), written(&callee)], [callers, callees]);
    judges(&callee, PASS, &[&format!("{callees}\nCSeq: 500 OPTIONS")]);

    let rows = "Request-Line/Request-URI From/addr-spec From/tag To/addr-spec To/tag Call-ID/callid CSeq/value \
                Route/route-param Contact/addr-spec";
    let all = |word: &str| rows.split(' ').map(|row| format!("{word} {row}")).collect::<Vec<_>>().join(", ");
    judges(&caller, &all("FAIL"), &[&callees.replace("Call-ID: c", "Call-ID: C")]);
    judges(&when!(InDialog), &all("UNCHECKED"), &[callers]);
    assert_eq!(refusal(&when!(InDialog)), "cannot build Request-Line/Request-URI: it needs the dialog");
}

#[test]
fn reliable_responses_are_counted() {
    let dialog = early_dialog();
    let (next, acknowledgement) = (when!(Numbered).dialog(dialog.callee()), when!(Numbered: Acknowledges));
    assert_eq!(written(&next), "RSeq: 31");
    judges(&next, "FAIL RSeq/value", &["RSeq: 30", "RSeq: 32"]);
    assert_eq!(written(&acknowledgement.dialog(dialog.caller())), "RAck: 30 7 INVITE");
    judges(
        &acknowledgement.dialog(dialog.caller()),
        "FAIL RAck/response-num, FAIL RAck/cseq-num",
        &["RAck: 7 30 INVITE"],
    );
    judges(
        &acknowledgement.dialog(dialog.callee()),
        "UNCHECKED RAck/response-num, UNCHECKED RAck/cseq-num",
        &["RAck: 30 7 INVITE"],
    );
}

#[test]
fn where_the_method_is_unknown_just_the_rows_that_depend_on_it_are_unchecked() {
    sip_template! {
        template ByMethod {
            check_only,
            | Call-ID |                 | any | | |
            | Subject | request(INVITE) | "a" | | |
        }
    }
    let without_cseq = message("").replace("CSeq: 1 OPTIONS\r\n", "");
    assert_eq!(
        crate::probe::outcome(&when!(ByMethod).report(&without_cseq)),
        "UNCHECKED Subject, UNCHECKED Subject/value"
    );
    judges(&when!(ByMethod), "FAIL Subject", &["CSeq: none"]);
}

#[test]
fn without_a_dialog_a_target_that_is_a_sip_uri_is_unchecked() {
    sip_template! {
        template Targeted {
            check_only,
            | Contact | | dialog.local_target | | |
            | To      | | dialog.remote_uri   | | |
        }
    }
    let unchecked = "UNCHECKED Contact/addr-spec, UNCHECKED To/addr-spec";
    judges(&when!(Targeted), unchecked, &["Contact: <sip:a>\nTo: <tel:112>"]);
    judges(&when!(Targeted), "FAIL Contact/addr-spec, UNCHECKED To/addr-spec", &["Contact: <tel:112>"]);
}
