//! The wording of reports, and how they reach a test's author.

mod errors;

use std::error::Error;
use std::panic::{self, UnwindSafe};

use crate::probe::{Probe, Template, message, with_body};
use sip_template::{Failure, Release, Transport, Verdict, assert_sip, sip_template, when};
use sip_template_tests::lab;
use sip_templates_3gpp::{MoInvite, Setup};

sip_template! {
    template Spec modifies Probe {
        source: "Spec 1",
        since: Rel-9,
        conditions { A1 as Timed, A2 as Routed, A3 as Noted, A4 as Marked, A5 void, A4 implies A1, at_most_one(A3, A4) }
        inputs { transport: Transport, seconds: u32, host: Host, port: u16, note: Text, secret: Password }
        | Expires          | A1         |                                                 | Rel-10 | "RFC 3261" |
        |  .value          |            | seconds                                         |        |            |
        | Route            | A2         | "<sip:{host}:{port};lr>, <sip:far;lr>"          |        |            |
        | To               |            |                                                 |        |            |
        |  .tag            |            | not_present                                     |        |            |
        |  ."note"         | A3         | note                                            |        |            |
        | Supported        | A2 AND tcp | "outbound"                                      |        |            |
        | Subject          |            | not_present                                     |        |            |
        | Message-body     | A4         |                                                 |        |            |
        |  .part(marks)    |            |                                                 |        |            |
        |   ..Content-Type |            | "a/xml"                                         |        |            |
        |   ..content      |            | xml(r#"<a xmlns="urn:a"><b k="1">two</b></a>"#) |        |            |
    }
}

#[track_caller]
fn says<'a, const N: usize>(case: &impl Template<'a, N>, message: impl AsRef<[u8]>, lines: &[&str]) {
    let (report, expected) = (case.report(message.as_ref()).to_string(), lines.join("\n") + "\n");
    assert!(report == expected, "it says\n{report}and not\n{expected}");
}

#[test]
fn a_shipped_table_cites_its_row() {
    let (full, mut partial) = (lab::setup(), Setup::new());
    lab::INPUTS.iter().filter(|it| it.0 != "security_server").for_each(|it| partial.set(it.0, it.1).unwrap());
    let case = when!(MoInvite: A7).sdp(lab::OFFER);
    let invite = String::from_utf8(crate::probe::built(&case.setup(&full))).unwrap();
    let via = invite.lines().nth(1).unwrap();
    let invite = invite.replace(via, "Via: SIP/2.0/UDP 192.0.2.10:5060;branch=z9hG4bK74b");
    let lines = [
        "FAIL Via/sent-by  (TS 34.229-1 A.2.1, when A1,A7; RFC 3261)",
        "  expected  port 5064 (ue_protected_port)",
        "  line 2    Via: SIP/2.0/UDP 192.0.2.10:5060;branch=z9hG4bK74b",
        "                                        ^^^^",
        "UNCHECKED Security-Verify/sec-mechanism  needs security_server  (TS 34.229-1 A.2.1, when A1,A7; RFC 3329)",
    ];
    says(&case.setup(&partial), invite, &lines);
}

#[test]
fn a_header_is_wrong_missing_malformed_repeated_or_forbidden() {
    let case = when!(Spec: Timed).seconds(60);
    says(
        &case,
        message("Expires: 61\ns: hello"),
        &[
            "FAIL Expires/value  (Spec 1, when A1, from Rel-10; RFC 3261)",
            "  expected  60 (seconds)",
            "  line 8    Expires: 61",
            "                     ^^",
            "FAIL Subject  (Spec 1)",
            "  expected  not present",
            "  line 9    s: hello",
            "               ^^^^^",
        ],
    );
    says(
        &case,
        message(""),
        &[
            "FAIL Expires  (Spec 1, when A1, from Rel-10; RFC 3261)",
            "  expected  the header, with value: 60 (seconds)",
            "  found     nothing",
        ],
    );
    says(
        &case,
        message("Expires: soon"),
        &[
            "FAIL Expires  (Spec 1, when A1, from Rel-10; RFC 3261)",
            "  expected  present and well-formed",
            "  found     a decimal number is expected",
            "  line 8    Expires: soon",
            "                     ^",
        ],
    );
    says(
        &case,
        message("Expires: 60\nExpires: 60"),
        &[
            "FAIL Expires  (Spec 1, when A1, from Rel-10; RFC 3261)",
            "  expected  present and well-formed",
            "  found     Expires may have only one value, and this is a second",
            "  line 9    Expires: 60",
            "                     ^^",
        ],
    );
}

#[test]
fn a_missing_parameter_is_pointed_at_where_it_would_go() {
    says(
        &when!(Spec: Noted).note("n"),
        message("To: \"Zoë\"\t<sip:b>\n ;x\nl: 1"),
        &[
            "FAIL To/note  (Spec 1, when A3)",
            "  expected  n (note)",
            "  found     nothing",
            "  line 8     ;x",
            "               ^",
            "FAIL Content-Length/value  (Probe; RFC 3261)",
            "  expected  0, the length of the body",
            "  line 9    l: 1",
            "               ^",
        ],
    );
    says(
        &when!(Spec),
        message("To: \"Zoë\"\t<sip:b>;x=\"é\";tag=t"),
        &[
            "FAIL To/tag  (Spec 1)",
            "  expected  not present",
            "  line 7    To: \"Zoë\" <sip:b>;x=\"é\";tag=t",
            "                                        ^",
        ],
    );
}

#[test]
fn a_list_names_its_entry_or_its_member() {
    let case = when!(Spec: Routed).host("near").port(7).transport(Transport::Tcp);
    says(
        &case,
        message("Route: <sip:near;lr>\nk: path"),
        &[
            "FAIL Route/route-param  (Spec 1, when A2)",
            "  expected  entry 1: <sip:near:7;lr> (host, port)",
            "  line 8    Route: <sip:near;lr>",
            "                   ^^^^^^^^^^^^^",
            "FAIL Supported/option-tag  (Spec 1, when A2 AND tcp)",
            "  expected  a list with outbound",
            "  line 9    k: path",
            "               ^^^^",
        ],
    );
    says(
        &case,
        message("Route: <sip:near:7;lr>, <sip:far;lr>, <sip:x>\nk: outbound"),
        &[
            "FAIL Route/route-param  (Spec 1, when A2)",
            "  expected  nothing after entry 2",
            "  line 8    Route: <sip:near:7;lr>, <sip:far;lr>, <sip:x>",
            "                                                  ^^^^^^^",
        ],
    );
}

#[test]
fn an_unchecked_row_names_all_that_it_needs() {
    says(
        &when!(Spec: Routed),
        message("Route: <sip:near;lr>, <sip:far;lr>"),
        &[
            "UNCHECKED Route/route-param  needs host, port  (Spec 1, when A2)",
            "UNCHECKED Supported  needs transport  (Spec 1, when A2 AND tcp)",
        ],
    );
}

#[test]
fn xml_is_explained_by_its_innermost_fault() {
    let case = when!(Spec: Marked).seconds(1);
    let document = |text| with_body("a/xml\nExpires: 1", text);
    let heading = "FAIL Message-body/marks.content  (Spec 1, when A4)";
    says(
        &case,
        document("<a xmlns='urn:a'>\n<b k='2'>two</b></a>"),
        &[heading, "  expected  attribute k of <b>: 1", "  line 12   <b k='2'>two</b></a>", "                  ^"],
    );
    says(
        &case,
        document("<a xmlns='urn:a'/>"),
        &[
            heading,
            "  expected  <b> of urn:a within <a>",
            "  found     nothing",
            "  line 11   <a xmlns='urn:a'/>",
            "            ^^^^^^^^^^^^^^^^^^",
        ],
    );
    says(
        &case,
        document("<a xmlns='urn:a'></b>"),
        &[
            heading,
            "  expected  XML with the root <a> of urn:a",
            "  found     ill-formed XML: the end tag does not match the open element",
            "  line 11   <a xmlns='urn:a'></b>",
            "                             ^",
        ],
    );
}

#[test]
fn an_unreadable_message_fails_and_an_unusable_set_up_is_inconclusive() {
    says(
        &when!(Spec),
        "hello\r\n\r\n",
        &[
            "FAIL Message  (Spec 1)",
            "  cannot be read: line 1, column 1: a start line has three parts with one space between them",
        ],
    );
    assert_eq!(when!(Spec).report("hello").verdict(), Verdict::Fail);
    let (early, message) = (when!(Spec).release(Release::REL_8), message(""));
    says(&early, &message, &["UNUSABLE set-up  (Spec 1)", "  Spec 1 exists since Rel-9, so not in Rel-8"]);
    assert_eq!(early.check(&message).unwrap_err().verdict(), Verdict::Inconclusive);
}

#[test]
fn a_long_line_is_cut_around_the_fault() {
    let [before, tag, after] = [("b", 500), ("t", 500), ("a", 500)].map(|(letter, count)| letter.repeat(count));
    says(
        &when!(Spec),
        message(&format!("To: <sip:b>;{before};tag=t;{after}")),
        &[
            "FAIL To/tag  (Spec 1)",
            "  expected  not present",
            &format!("  line 7    …{};tag=t;{}…", &before[..95], &after[..39]),
            &format!("{:113}^", ""),
        ],
    );
    says(
        &when!(Spec),
        message(&format!("s: {tag}")),
        &[
            "FAIL Subject  (Spec 1)",
            "  expected  not present",
            &format!("  line 8    s: {}…", &tag[..160]),
            &format!("{:15}{}", "", "^".repeat(120)),
        ],
    );
}

#[test]
fn bytes_that_are_no_text_are_escaped() {
    let mut bytes = message("s: \0\x1B[m?\r!").into_bytes();
    *bytes.iter_mut().find(|byte| **byte == b'?').unwrap() = 0xFF;
    says(
        &when!(Spec),
        bytes,
        &[
            "FAIL Subject  (Spec 1)",
            "  expected  not present",
            r"  line 8    s: \x00\x1B[m\xFF\x0D!",
            r"               ^^^^^^^^^^^^^^^^^^^",
        ],
    );
}

#[test]
fn no_text_of_a_message_or_an_input_starts_a_line() {
    const BREAKS: [char; 7] = ['\n', '\r', '\x0B', '\x0C', '\u{85}', '\u{2028}', '\u{2029}'];
    for line_break in BREAKS {
        let forged = format!("x{line_break}FAIL Forged");
        let (case, text) = (when!(Spec: Noted).note(&forged), message(&format!("s: {}", forged.replace('\n', "\n "))));
        let mut by_name = Spec::TABLE.select([]).unwrap();
        for shown in [
            case.report(&text).to_string(),
            case.rows().to_string(),
            by_name.set(&forged, "1").unwrap_err().to_string(),
            Spec::TABLE.select([&*forged]).unwrap_err().to_string(),
        ] {
            assert!(shown.contains("FAIL Forged"), "{shown}");
            assert!(!shown.split(BREAKS).any(|line| line.starts_with("FAIL Forged")), "after {line_break:?}: {shown}");
        }
    }
}

#[test]
fn rows_lists_what_counts_with_its_inputs_filled_in() {
    let rows = when!(Spec: Marked, Routed).release(Release::REL_12).seconds(60).host("near").rows().to_string();
    let expected = "\
Spec 1 under A1, A2, A4 in Rel-12
  Request-Line/Method                    OPTIONS
  Request-Line/Request-URI               any value
  Request-Line/SIP-Version               SIP/2.0
  Via/sent-protocol                      any value
  Via/sent-by                            any value
  Via/via-branch                         any value
  Max-Forwards/value                     any value
  From/addr-spec                         any value
  From/tag                               any value
  To/addr-spec                           any value
  To/tag                                 not present
  Call-ID/callid                         any value
  CSeq/value                             any value
  CSeq/method                            OPTIONS
  Expires/value                          60 (seconds)
  Route/route-param                      <sip:near:{port};lr> (host), <sip:far;lr>
  Supported/option-tag                   a list with outbound  [when A2 AND tcp]
  Subject                                not present
  Content-Length                         optional
  Content-Length/value                   the length of the body
  Message-body/marks.Content-Type.value  a/xml
  Message-body/marks.content             XML with the root <a> of urn:a
";
    assert!(rows == expected, "{rows}");
}

fn panic_text(work: impl FnOnce() + UnwindSafe) -> String {
    *panic::catch_unwind(work).unwrap_err().downcast().unwrap()
}

/// Holds a text that came from a check on `line` of this file.
#[track_caller]
fn shows(text: &str, verdict: &str, line: u32, finding: &str) {
    assert!(text.contains(&format!("the message {verdict} Spec at {}:{line}:", file!())), "{text}");
    assert!(text.contains(&format!("\n{finding}")), "{text}");
}

#[test]
fn unwrap_the_question_mark_and_the_macro_show_the_report_and_the_callers_line() {
    for (lines, verdict, finding) in [
        ("", "fails", "FAIL Expires  (Spec 1, when A1, from Rel-10; RFC 3261)\n  expected  "),
        ("Expires: 1", "could not be checked in full against", "UNCHECKED Expires/value  needs seconds"),
    ] {
        let text = &message(lines);
        shows(&panic_text(|| when!(Spec: A1).check(text).unwrap()), verdict, line!(), finding);
        shows(&panic_text(|| assert_sip!(when!(Spec: A1), text)), verdict, line!(), finding);
        assert!(panic_text(|| assert_sip!(when!(Spec: A1), text, "step {}", 2)).starts_with("step 2\nthe message "));

        let (boxed, line) = (|| -> Result<_, Box<dyn Error>> { Ok(when!(Spec: A1).check(text)?) }, line!());
        shows(&format!("{:?}", boxed().unwrap_err()), verdict, line, finding);
        let (owned, line) = (|| -> Result<_, Failure> { Ok(when!(Spec: A1).check(text)?) }, line!());
        shows(&owned().unwrap_err().to_string(), verdict, line, finding);
        let by_name = Spec::TABLE.select(["A1"]).unwrap();
        shows(&format!("{:?}", by_name.check(text).unwrap_err()), verdict, line!(), finding);
    }
}

#[test]
fn only_a_pass_is_ok_and_it_prints_nothing() {
    let (case, text) = (when!(Spec: Timed), message("Expires: 1"));
    assert_eq!(Failure::from(case.check(&text).unwrap_err()).verdict(), Verdict::Inconclusive);
    let passed = case.seconds(1).report(&text);
    assert_eq!((passed.verdict(), passed.to_string(), passed.findings().count()), (Verdict::Pass, String::new(), 0));
    assert_sip!(case.seconds(1), &text);
}
