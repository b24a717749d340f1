//! The violations of a user's tables, with the very messages that are expected.

use std::error::Error;

use sip_template::suite::{SuiteErrorKind, UnbreakableReason, Violation, ViolationKind, Violations};
use sip_template::{BuildError, Case, Failure, Ids, sip_template, when};
use sip_template_tests::exceptions::VoiceInvite;
use sip_template_tests::lab;

use super::faults;
use crate::suite::assert_none;

sip_template! {
    template Ping {
        conditions { Quiet }
        inputs { callee: Uri, old_id: Text, expiry: u32 }

        | Request-Line    |       |                                                | | |
        |  .Method        |       | "OPTIONS"                                      | | |
        |  .Request-URI   |       | callee                                         | | |
        | Via             |       | build_only("SIP/2.0/UDP a.example;branch=z9hG4bK1") | | |
        | Route           |       | "<sip:one.example;lr>, <sip:two.example;lr>"   | | |
        | From            |       | "sip:alice@a.example"                          | | |
        |  .display-name  |       | not_present                                    | | |
        |  .tag           |       | any("1")                                       | | |
        | To              |       | build_only("sip:bob@b.example")                | | |
        | Call-ID         |       | different_from(old_id)                         | | |
        | CSeq            |       |                                                | | |
        |  .value         |       | any(1)                                         | | |
        |  .method        |       | "OPTIONS"                                      | | |
        | Max-Forwards    |       | any(20) and in_range(10..=70)                  | | |
        | Supported       |       | "timer"                                        | | |
        |  .option-tag    |       | without("100rel")                              | | |
        |                 |       | optional("path")                               | | |
        | Expires         |       | optional                                       | | |
        |  .value         |       | any(expiry) and in_range(0..=60)               | | |
        | "X-Trace"       |       | not_present                                    | | |
        | Call-Info       | NOT Quiet |                                            | | |
        |  .cid URL       |       | cid(note)                                      | | |
        | Message-body    | Quiet | not_present                                    | | |
        |                 | NOT Quiet |                                            | | |
        |  .part(note)    | NOT Quiet |                                            | | |
        |   ..Content-Type |      | "application/note+xml"                         | | |
        |   ..Content-ID  |       | any                                            | | |
        |   ..content     |       | xml(r#"<note to="bob"><from>Alice</from><rank>{in_range(1..=3)}</rank></note>"#) | | |
        |  .part(picture) | NOT Quiet | not_present                                | | |
        |   ..Content-Type |      | "image/png"                                    | | |
    }

    template Answer {
        check_only,

        | Status-Line            | |                                      | | |
        |  .Status-Code          | | in_range(200..=299)                  | | |
        | Message-body           | |                                      | | |
        |  .part(sdp)            | |                                      | | |
        |   ..Content-Type       | | "application/sdp"                    | | |
        |   ..media(audio)       | |                                      | | |
        |    ...payload(pcmu)    | | 0                                    | | |
        |    ...payload(gsm)     | | not_present                          | | |
        |    ...line             | | "a=rtpmap:{gsm} GSM-EFR/8000"        | | |
        |                        | | "a=sendonly"                         | | |
        |   ..media(video)       | | not_present                          | | |
    }
}

fn ping() -> Ping<'static> {
    when!(Ping).callee("sip:bob@b.example").old_id("old")
}

fn checked(case: &Case<'_>, violations: Violations) -> Violations {
    assert_none(&faults(case, &violations));
    violations
}

fn violations_of(template: impl sip_template::Template) -> Violations {
    checked(&template.case(), template.case().violations(&mut Ids::seeded(1)).unwrap())
}

/// The violation that is the valid message with `new` in the place of `old`, and all else the same.
#[track_caller]
pub fn edit<'v>(violations: &'v Violations, old: &str, new: &str) -> &'v Violation {
    let valid = String::from_utf8_lossy(violations.valid());
    assert_eq!(valid.matches(old).count(), 1, "{old:?} must stand once in\n{valid}");
    let without_length = |text: &str| -> String {
        text.split_inclusive("\r\n").filter(|line| !line.starts_with("Content-Length")).collect()
    };
    let wanted = without_length(&valid.replace(old, new));
    let found = violations.iter().find(|it| without_length(&String::from_utf8_lossy(it.message())) == wanted);
    found.unwrap_or_else(|| panic!("{old:?} never becomes {new:?} in {violations:#?}"))
}

#[track_caller]
fn has_edits(violations: &Violations, edits: &[(&str, ViolationKind, &str, &str)]) {
    for (row, kind, old, new) in edits {
        let violation = edit(violations, old, new);
        assert_eq!((violation.row().to_string().as_str(), violation.kind()), (*row, *kind), "{violation}");
        assert_eq!(violation.other_rows(), [], "{violation}");
    }
}

fn reasons(violations: &Violations) -> Vec<(String, UnbreakableReason)> {
    let listed = violations.unbreakable().iter().filter(|it| it.reason() != UnbreakableReason::NotChecked);
    listed.map(|it| (it.row().to_string(), it.reason())).collect()
}

#[test]
fn each_form_is_broken_in_the_ways_that_fit_it() {
    use ViolationKind::*;
    const NOTE: &str = "Message-body/note.content";
    let (one, two) = ("<sip:one.example;lr>", "<sip:two.example;lr>");
    let (from, rank) = ("<from>Alice</from>", "<rank>1</rank>");
    has_edits(
        &violations_of(ping()),
        &[
            ("Max-Forwards", Absent, "Max-Forwards: 20\r\n", ""),
            ("Max-Forwards", Twice, "Max-Forwards: 20\r\n", "Max-Forwards: 20\r\nMax-Forwards: 20\r\n"),
            ("Max-Forwards/value", OutOfRange, "Max-Forwards: 20", "Max-Forwards: 9"),
            ("Max-Forwards/value", OutOfRange, "Max-Forwards: 20", "Max-Forwards: 71"),
            ("Request-Line/Request-URI", OtherValue, "OPTIONS sip:bob@b.example", "OPTIONS sip:other@other.invalid"),
            ("Request-Line/Request-URI", NearMiss, "OPTIONS sip:bob", "OPTIONS sip:BOB"),
            ("Route/route-param", WrongOrder, &format!("{one}, {two}"), &format!("{two}, {one}")),
            ("Route/route-param", Absent, one, "<sip:one.example>"),
            ("From/display-name", Forbidden, "From: ", "From: \"Other\" "),
            ("From/tag", Absent, ";tag=1", ""),
            ("Supported/option-tag", Forbidden, "\r\n\r\n", "\r\nSupported: 100rel\r\n\r\n"),
            ("X-Trace", Forbidden, "\r\n\r\n", "\r\nX-Trace: other\r\n\r\n"),
            (NOTE, Absent, " to=\"bob\"", " "),
            (NOTE, NearMiss, "Alice", "aLICE"),
            (NOTE, OutOfRange, rank, "<rank>4</rank>"),
            (NOTE, Twice, from, &from.repeat(2)),
            (NOTE, WrongOrder, &format!("{from}{rank}"), &format!("{rank}{from}")),
        ],
    );
}

#[test]
fn a_violation_says_what_is_wrong_and_what_goes_with_it() {
    let violations = violations_of(ping());
    let words: Vec<_> = violations.iter().map(|violation| violation.to_string()).collect();
    for (start, end) in [
        ("Max-Forwards/value: just above its range (`20` becomes `71`)", ")"),
        ("Call-ID/callid: a value that it must not have (", " becomes `old`)"),
        ("From: the header is missing (`From: <sip:alice@a.example>;tag=1` is taken out)", "; not well-formed SIP"),
        ("Call-Info/cid-URL: the link leads to no part (", " becomes `cid:nowhere@other.invalid`)"),
        ("Message-body/note.Content-ID: the header is missing (", "; it also breaks Call-Info/cid-URL"),
        ("Message-body/picture: the part is there, though it must not be", "be"),
    ] {
        assert!(words.iter().any(|it| it.starts_with(start) && it.ends_with(end)), "{start} is not in {words:#?}");
    }
    assert!(edit(&violations, "Max-Forwards: 20", "Max-Forwards: 71").keeps_grammar());
    assert!(!edit(&violations, "Max-Forwards: 20", "Max-Forwards: 256").keeps_grammar());
    assert_eq!(violations, violations_of(ping()), "the same seed gives the same messages");

    let quiet = violations_of(when!(Ping: Quiet).callee("sip:bob@b.example").old_id("old"));
    let body = edit(&quiet, "\r\n\r\n", "\r\nContent-Type: text/plain\r\n\r\nother\r\n");
    assert_eq!((body.row().header(), body.kind()), ("Message-body", ViolationKind::Forbidden));
}

#[test]
fn a_row_without_a_violation_has_its_reason() {
    use UnbreakableReason::*;
    let violations = violations_of(when!(Ping).callee("sip:bob@b.example"));
    let expected = [
        ("Call-ID/callid", Unchecked),
        ("CSeq/value", AnyValue),
        ("Supported/option-tag", Optional),
        ("Expires/value", NotInMessage),
        ("Message-body/note", Covered),
        ("Message-body/note.Content-ID.value", AnyValue),
    ];
    assert_eq!(reasons(&violations), expected.map(|(row, reason)| (row.to_string(), reason)));
    assert!(violations.unbreakable().iter().any(|it| it.to_string() == "To/addr-spec: it is not checked"));
    has_edits(
        &violations_of(ping().expiry(7)),
        &[("Expires/value", ViolationKind::OutOfRange, "Expires: 7", "Expires: 61")],
    );
}

#[test]
fn the_rows_of_a_session_description_are_broken_line_by_line() {
    use ViolationKind::*;
    const LINE: &str = "Message-body/sdp.audio.line";
    let setup = lab::setup();
    let violations = violations_of(when!(VoiceInvite: ImsSecurity, Initial).setup(&setup).rtp_port(49152));
    let ptime = "a=ptime:20\r\n";
    has_edits(
        &violations,
        &[
            (LINE, Absent, ptime, ""),
            (LINE, Twice, ptime, "a=ptime:20\r\na=ptime:9\r\n"),
            (LINE, OutOfRange, "max-red=0", "max-red=221"),
            (LINE, OtherValue, ptime, "a=ptime:20\r\na=inactive\r\n"),
            ("Message-body/sdp.audio.m", OutOfRange, "m=audio 49152", "m=audio 0"),
            ("Message-body/sdp.session.line", OtherValue, "c=IN IP4 192.0.2.10", "c=IN IP4 198.51.100.99"),
        ],
    );
    assert_eq!(reasons(&violations).iter().find(|(_, reason)| *reason == UnbreakableReason::NoWayFound), None);
}

#[test]
fn a_template_without_a_builder_breaks_a_message_that_it_is_given() {
    let sdp = "v=0\r\na=sendonly\r\nm=audio 4000 RTP/AVP 8 0\r\n";
    let head = "SIP/2.0 200 OK\r\nContent-Type: application/sdp";
    let (answer, case) =
        (format!("{head}\r\nContent-Length: {}\r\n\r\n{sdp}", sdp.len()), Answer::TABLE.select([]).unwrap());
    let violations = checked(&case, case.violations_of(&answer).unwrap());
    has_edits(
        &violations,
        &[
            ("Status-Line/Status-Code", ViolationKind::OutOfRange, "200 OK", "300 OK"),
            ("Message-body/sdp.audio.payload(pcmu)", ViolationKind::Absent, "8 0\r\n", "8\r\n"),
            (
                "Message-body/sdp.audio.payload(gsm)",
                ViolationKind::Forbidden,
                "8 0\r\n",
                "8 0 125\r\na=rtpmap:125 GSM-EFR/8000\r\n",
            ),
            ("Message-body/sdp.audio.line", ViolationKind::Absent, "a=sendonly\r\n", ""),
            ("Message-body/sdp.video", ViolationKind::Forbidden, "8 0\r\n", "8 0\r\nm=video 9 RTP/AVP 0\r\n"),
        ],
    );
    assert_eq!(reasons(&violations), [("Message-body/sdp.audio.line".into(), UnbreakableReason::Covered)]);
}

#[test]
fn an_ordinary_call_never_becomes_an_emergency_call() {
    let setup = lab::setup();
    let call = when!(sip_templates_3gpp::MoInvite: ImsSecurity, Initial).setup(&setup).sdp(lab::OFFER);
    assert!(violations_of(call).iter().all(|it| !String::from_utf8_lossy(it.message()).contains("urn:service")));
}

#[test]
fn without_a_valid_message_there_is_an_error() {
    let error = when!(Ping).violations(&mut Ids::seeded(1)).unwrap_err();
    assert_eq!(error.kind(), SuiteErrorKind::Build);
    assert_eq!(error.source().unwrap().downcast_ref::<BuildError>().unwrap().missing_input(), Some("callee"));

    let other = ping().callee("sip:carol@b.example").build_vec(&mut Ids::seeded(1)).unwrap();
    for message in [&other[..], b"junk"] {
        let error = ping().respellings_of(message).unwrap_err();
        assert_eq!(error.kind(), SuiteErrorKind::Check);
        assert!(error.source().unwrap().is::<Failure>() && error.to_string().contains("\nFAIL "), "{error}");
    }
}
