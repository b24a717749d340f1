//! Copies of another message's fields, headers and body.

use sip_template::{Ids, Report, SetupErrorKind, Template, Verdict, sip_template};

sip_template! {
    inputs Hop { host: Host, port: u16 = 5070 }
    inputs Lab { transport: Transport, host: Host }

    template Forwarded uses Hop {
        inputs { original: SipMessage }

        | Request-Line    | | same_as(original)                                 | | |
        | Via             | |                                                   | | |
        |  .sent-protocol | | any("SIP/2.0/UDP")                                | | |
        |  .sent-by       | | host_port(host, port)                             | | |
        |  .via-branch    | | starts_with("z9hG4bK")                            | | |
        |  .further-hops  | | same_as(original)                                 | | |
        | Record-Route    | | "<sip:{host};lr>, {original.Record-Route}"        | | |
        | Route           | | same_as(original) - 1                             | | |
        | Max-Forwards    | | same_as(original) - 1                             | | |
        | other-headers   | | same_as(original)                                 | | |
        | Message-body    | | same_as(original)                                 | | |
    }

    template InLab modifies Forwarded uses Lab {
        | Subject | tcp | "stream" | | |
    }

    template AnyRecordRoute modifies Forwarded {
        check_only,
        | Record-Route | | one_of(same_as(original) + 1, same_as(original) + 2) | | |
    }

    template SomeRecordRoute modifies Forwarded {
        | Record-Route | given(original.Supported."path") | ends_with(same_as(original)) | | |
        | Subject      | has(Supported."timer")           | any("timed")                 | | |
    }

    template Echo {
        | Status-Line     | |                 | | |
        |  .Status-Code   | | 200             | | |
        |  .Reason-Phrase | | "OK"            | | |
        | Via             | | same_as_request | | |
        | From            | | same_as_request | | |
        | To              | | same_as_request | | |
        |  .tag           | | any             | | |
        | Call-ID         | | same_as_request | | |
        | CSeq            | | same_as_request | | |
        | Supported       | | same_as_request | | |
        | Event           | | same_as_request | | |
        |  ."id"          | | 7               | | |
        | Call-Info       | | same_as_request | | |
        | "X-Two"         | | same_as_request | | |
    }

    template SameHop {
        inputs { method: Text }

        | Request-Line | | same_as_request | | |
        |  .Method     | | method          | | |
        | Via          | |                 | | |
        |  .via-parm1  | | same_as_request | | |
        | Max-Forwards | | any(70)         | | |
        | From         | | same_as_request | | |
        | To           | | same_as_request | | |
        | Call-ID      | | same_as_request | | |
        | CSeq         | | same_as_request | | |
        |  .method     | | method          | | |
    }

    template Retry {
        check_only,
        inputs { first: SipMessage, challenge: SipMessage }

        | Request-Line  | |                                           | | |
        |  .Request-URI | | "sip:{challenge.WWW-Authenticate.realm}"  | | |
        | To            | | same_as(first.From)                       | | |
        |  .tag         | | not_present                               | | |
        | CSeq          | |                                           | | |
        |  .value       | | same_as(first) + 1                        | | |
        | Expires       | | first.Contact.expires                     | | |
        | Authorization | |                                           | | |
        |  .nonce       | | same_as(challenge.WWW-Authenticate.nonce) | | |
        |  .opaque      | | same_as(challenge.WWW-Authenticate)       | | |
    }
}

const INVITE: &str = "INVITE sip:bob@b.example;user=ip SIP/2.0\r\n\
    Via: SIP/2.0/UDP a.example;branch=z9hG4bKa;rport;keep\r\n\
    Route: <sip:p.example;lr>, <sip:q.example;lr>\r\n\
    Record-Route: <sip:o.example;lr>\r\n\
    Max-Forwards: 70\r\n\
    From: Alice <sip:alice@a.example;x=1>;tag=f;y=2\r\n\
    To: <sip:bob@b.example>\r\n\
    Call-ID: c\r\n\
    CSeq: 1 INVITE\r\n\
    Contact: <sip:a.example>\r\n\
    Supported: timer, path\r\n\
    Event: reg;id=1;z\r\n\
    Call-Info: <http://a/1>;purpose=icon, <http://a/2>\r\n\
    X-Two: one\r\n\
    X-Two: two\r\n\
    Content-Type: text/plain\r\n\
    Content-Length: 2\r\n\r\nhi";

/// The text with each change made, once.
fn edited(text: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(text.to_string(), |text, (from, to)| {
        assert!(text.contains(from), "{from} is not in {text}");
        text.replacen(from, to, 1)
    })
}

fn failed(report: &Report<'_>) -> String {
    assert_ne!(report.verdict(), Verdict::Inconclusive, "{report}");
    report.findings().map(|finding| finding.row().to_string()).collect::<Vec<_>>().join(" ")
}

fn assert_verdicts(template: impl Template, message: &str, cases: &[(&str, &str, &str)]) {
    template.case().check(message).unwrap();
    for (from, to, wanted) in cases {
        let changed = edited(message, &[(from, to)]);
        assert_eq!(failed(&template.case().report(&changed)), *wanted, "{from} as {to}");
    }
}

fn built(template: impl Template) -> String {
    let message = template.case().build_vec(&mut Ids::seeded(1)).unwrap();
    template.case().strict().check(&message).unwrap();
    String::from_utf8(message).unwrap()
}

fn forwarded() -> String {
    edited(
        INVITE,
        &[
            ("Via: ", "Via: SIP/2.0/UDP p.example:5070;branch=z9hG4bKp\r\nVia: "),
            ("rport", "rport=5060;received=192.0.2.10"),
            ("<sip:p.example;lr>, ", ""),
            ("Record-Route: ", "Record-Route: <sip:p.example;lr>,"),
            ("Max-Forwards: 70", "Max-Forwards: 69"),
        ],
    )
}

#[test]
fn a_forwarded_request_changes_only_what_its_rows_say() {
    let hop = Hop::new().host("p.example");
    assert_verdicts(
        Forwarded::new().setup(&hop).original(INVITE),
        &forwarded(),
        &[
            ("Call-ID: c", "i:c\r\nP-Hint: added", ""),
            ("X-Two: one\r\nX-Two: two", "x-two: one, two", ""),
            ("timer, path", "timer\r\nk: PATH", ""),
            (";user=ip", "", "Request-Line/Request-URI"),
            (";user=ip", ";user=ip;more", "Request-Line/Request-URI"),
            ("Max-Forwards: 69", "Max-Forwards: 70", "Max-Forwards/value"),
            ("z9hG4bKa", "z9hG4bKb", "Via/further-hops"),
            (";keep", "", "Via/further-hops"),
            ("Route: <sip:q", "Route: <sip:p.example;lr>, <sip:q", "Route/route-param"),
            (",<sip:o.example;lr>", "", "Record-Route/rec-route"),
            ("Contact: <sip:a.example>\r\n", "", "other-headers"),
            ("X-Two: two\r\n", "", "other-headers"),
            ("X-Two: two\r\n", "X-Two: two\r\nX-Two: three\r\n", "other-headers"),
            ("Alice <", "Mallory <", "other-headers"),
            (";y=2", "", "other-headers"),
            ("timer, path", "path, timer", "other-headers"),
            ("\r\nhi", "\r\nho", "Message-body"),
            ("2\r\n\r\nhi", "0\r\n\r\n", "Message-body"),
        ],
    );
    let dropped = edited(&forwarded(), &[("Event: reg;id=1;z\r\n", "")]);
    let report = Forwarded::new().setup(&hop).original(INVITE).report(&dropped).to_string();
    assert!(report.contains("Event: reg;id=1;z (as in original)"), "{report}");
}

#[test]
fn a_forwarded_request_is_built_from_the_original() {
    let hop = Hop::new().host("p.example");
    let message = built(Forwarded::new().setup(&hop).original(INVITE));
    let unchanged = INVITE.split_once("From: ").unwrap().1;
    let (_, rest) = message.split_once("\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bKa;rport;keep\r\n").unwrap();
    let routes = "Record-Route: <sip:p.example;lr>, <sip:o.example;lr>\r\nRoute: <sip:q.example;lr>\r\n";
    assert_eq!(rest, format!("{routes}Max-Forwards: 69\r\nFrom: {unchanged}"));
}

#[test]
fn nothing_is_one_less_than_zero() {
    let (hop, spent) = (Hop::new().host("p.example"), edited(INVITE, &[("Forwards: 70", "Forwards: 0")]));
    let table = Forwarded::new().setup(&hop).original(&spent);
    assert_eq!(failed(&table.report(&edited(&forwarded(), &[("69", "0")]))), "Max-Forwards/value");
    assert_eq!(table.length().unwrap_err().row().unwrap().to_string(), "Max-Forwards/value");
}

#[test]
fn a_list_may_grow_in_front_by_a_given_number() {
    let hop = Hop::new().host("p.example");
    assert_verdicts(
        AnyRecordRoute::new().setup(&hop).original(INVITE),
        &forwarded(),
        &[
            ("Record-Route: ", "Record-Route: <sip:second;lr>,", ""),
            ("Record-Route: ", "Record-Route: <sip:second;lr>,<sip:third;lr>,", "Record-Route/rec-route"),
            ("<sip:p.example;lr>,", "", "Record-Route/rec-route"),
        ],
    );
}

#[test]
fn without_the_original_nothing_passes_and_nothing_is_built() {
    let (hop, message) = (Hop::new().host("p.example"), forwarded());
    let table = Forwarded::new().setup(&hop);
    assert_eq!(table.report(&message).verdict(), Verdict::Inconclusive);
    assert_eq!(table.length().unwrap_err().missing_input(), Some("original"));
    let report = table.original("junk").report(&message);
    assert_eq!(report.setup_error().unwrap().kind(), SetupErrorKind::InvalidInput);
    assert!(report.to_string().contains("input original is no message"), "{report}");
}

#[test]
fn a_derived_template_may_use_another_set_of_inputs() {
    let lab = Lab::new().transport(sip_template::Transport::Tcp).host("p.example");
    let table = InLab::new().setup(&lab).original(INVITE);
    assert!(built(table).contains("UDP p.example:5070;"));
    assert!(built(table.port(1)).contains("UDP p.example:1;") && built(table).contains("Subject: stream"));
}

#[test]
fn a_copy_on_a_headers_own_row_covers_all_but_the_fields_that_have_rows() {
    let answer = edited(
        INVITE,
        &[
            ("INVITE sip:bob@b.example;user=ip SIP/2.0", "SIP/2.0 200 OK"),
            ("b.example>", "b.example>;tag=t"),
            ("id=1", "id=7"),
        ],
    );
    assert_verdicts(
        Echo::new().request(INVITE),
        &answer,
        &[
            (";tag=f;y=2", " ;Y=2;tag=f", ""),
            ("Alice <", "<", ""),
            (";keep", ";keep=30", ""),
            (";keep", ";keep=soon", "Via"),
            ("tag=f", "tag=g", "From/params"),
            (";y=2", "", "From/params"),
            (";y=2", ";y=2;z", "From/params"),
            (";x=1", "", "From/addr-spec"),
            (";x=1", ";x=1;w", "From/addr-spec"),
            (";x=1", ";x=1;transport=tcp", "From/addr-spec"),
            ("tag=t", "tag=t;more", "To/params"),
            ("1 INVITE", "1 BYE", "CSeq/method"),
            ("timer, path", "timer", "Supported/value"),
            ("reg;", "dialog;", "Event/event-type"),
            (";z", "", "Event/params"),
            (", <http://a/2>", "", "Call-Info/params"),
            ("X-Two: two\r\n", "", "X-Two/value"),
        ],
    );
    let message = built(Echo::new().request(INVITE));
    for line in [
        "From: Alice <sip:alice@a.example;x=1>;tag=f;y=2\r\n",
        "Supported: timer, path\r\nEvent: reg;id=7;z\r\n",
        "Call-Info: <http://a/1>;purpose=icon\r\nCall-Info: <http://a/2>\r\nX-Two: one\r\nX-Two: two\r\n",
    ] {
        assert!(message.contains(line), "{message}");
    }
}

#[test]
fn the_top_via_is_copied_whole_and_an_ack_leaves_keep_out() {
    let (cancel, ack) = (SameHop::new().request(INVITE).method("CANCEL"), SameHop::new().request(INVITE).method("ACK"));
    assert!(built(cancel).contains("Via: SIP/2.0/UDP a.example;branch=z9hG4bKa;rport;keep\r\n"));
    assert!(built(ack).contains("Via: SIP/2.0/UDP a.example;branch=z9hG4bKa;rport\r\n"));
    assert_verdicts(
        cancel,
        &INVITE.replace("INVITE", "CANCEL"),
        &[
            (";keep", "", "Via/via-parm1.params"),
            (";rport", ";rport;alias", "Via/via-parm1.params"),
            ("z9hG4bKa", "Z9HG4BKa", "Via/via-parm1.params"),
            ("UDP a.example", "UDP b.example", "Via/via-parm1.sent-by"),
        ],
    );
    let without_keep = INVITE.replace("INVITE", "ACK").replace(";keep", "");
    assert_verdicts(ack, &without_keep, &[(";rport", ";rport;keep", "Via/via-parm1.params")]);
}

#[test]
fn a_field_of_another_message_stands_as_a_copy_or_as_an_input() {
    let first = "REGISTER sip:a SIP/2.0\r\nf: <sip:u@a>;tag=1;x\r\nCSeq: 7 REGISTER\r\nm: <sip:h>;expires=60\r\n\r\n";
    let challenge = "SIP/2.0 401 X\r\nWWW-Authenticate: Digest realm=\"a.example\", nonce=\"n\\\\1\"\r\n\r\n";
    let retry = "REGISTER sip:a.example SIP/2.0\r\nTo: <sip:u@a>;x\r\nCSeq: 8 REGISTER\r\nExpires: 60\r\n\
        Authorization: Digest nonce=\"n\\\\1\"\r\n\r\n";
    let table = Retry::new().first(first).challenge(challenge);
    assert_verdicts(
        table,
        retry,
        &[
            ("sip:a.example", "sip:b.example", "Request-Line/Request-URI"),
            ("sip:u@a", "sip:v@a", "To/addr-spec"),
            (">;x", ">", "To/params"),
            ("8 REG", "7 REG", "CSeq/value"),
            ("60", "61", "Expires/value"),
            ("\"n", "\"N", "Authorization/nonce"),
            ("Digest ", "Digest opaque=\"o\", ", "Authorization/opaque"),
        ],
    );
    let escaped = challenge.replace("a.example", "a\\.example");
    let report = table.challenge(&escaped).report(retry);
    assert!(
        report.verdict() == Verdict::Inconclusive && report.to_string().contains("without backslashes"),
        "{report}"
    );
}

#[test]
fn a_list_may_end_with_a_copy_and_a_fact_may_name_a_member() {
    let hop = Hop::new().host("p.example");
    let table = SomeRecordRoute::new().setup(&hop).original(INVITE);
    let message = edited(&forwarded(), &[("Call-ID", "Subject: x\r\nCall-ID")]);
    assert_verdicts(
        table,
        &message,
        &[
            ("<sip:p.example;lr>,", "", ""),
            ("Record-Route: ", "Record-Route: <sip:second;lr>,<sip:third;lr>,", ""),
            ("<sip:o.example;lr>", "<sip:o.example;lr>, <sip:after;lr>", "Record-Route/rec-route"),
            (",<sip:o.example;lr>", "", "Record-Route/rec-route"),
            ("Subject: x\r\n", "", "Subject"),
        ],
    );
    assert!(built(table).contains("Record-Route: <sip:o.example;lr>\r\n") && built(table).contains("Subject: timed"));
    let without = edited(INVITE, &[("timer, path", "timers, paths")]);
    let message = built(table.original(&without));
    assert!(message.contains("Record-Route: <sip:p.example;lr>, ") && !message.contains("Subject"), "{message}");
}
