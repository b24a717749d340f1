//! What the generated tables do not reach: each rule on a table that breaks it and on one that just keeps it.

use sip_template_syntax::logic::{Bits, Cube, Rule};

use crate::errors::Errors;
use crate::logic::{Dnf, KnownStates, Solver};
use crate::model::{Model, Origin, RowId};
use crate::parse::{self, Declaration};
use crate::prove::Proofs;

pub(super) const REQUEST: &str = r#"template Request {
    conditions { A1, A2, A3, A4, A3 implies A1, at_most_one(A2, A4) }
    inputs { transport: Transport }
    | Request-Line    | |               | | |
    |  .Method        | | "MESSAGE"     | | |
    |  .Request-URI   | | "sip:b@b"     | | |
    | Via             | |               | | |
    |  .sent-protocol | | "SIP/2.0/UDP" | | |
    |  .sent-by       | | "a"           | | |
    |  .via-branch    | | any           | | |
    | From            | | "sip:a@a"     | | |
    |  .tag           | | any           | | |
    | To              | | "sip:b@b"     | | |
    | Call-ID         | | any           | | |
    | CSeq            | |               | | |
    |  .value         | | 1             | | |
    |  .method        | | "MESSAGE"     | | |
    | Max-Forwards    | | 70            | | |
}"#;

const RESPONSE: &str = r#"Status-Line | |
    .Status-Code | | 200
    .Reason-Phrase | | "OK"
    Via | |
    .via-parm | | same_as_request
    From | | "sip:a@a"
    .tag | | any
    To | | "sip:b@b"
    Call-ID | | any
    CSeq | |
    .value | | 1
    .method | | "INVITE""#;

const SDP: &str = r#"Message-body | |
    .part(sdp) | |
    ..Content-Type | | "application/sdp"
    ..session | |
    ...line | | "v=0"
    ...line | | "o=- 1 1 IN IP4 a"
    ...line | | "s=-"
    ...line | | "t=0 0"
    ..media(audio) | | "m=audio 2 RTP/AVP"
    ...payload(pcmu) | | 0
    ...line | | "c=IN IP4 a""#;

/// A template with these rows, each a line of name, condition and value.
pub(super) fn template(head: &str, rows: &str) -> String {
    let rows: String = rows.lines().map(|row| format!("| {row} | | |\n")).collect();
    format!("template {head}\n{rows}}}")
}

/// The last template gets one error for each of `expected`, which holds these words.
#[track_caller]
pub(super) fn chain_gets(templates: &[&str], expected: &[&str]) {
    let errors = Errors::default();
    let declare = |text: &&str| parse::declaration(text.parse().unwrap(), &errors).unwrap();
    let levels: Vec<Declaration> = templates.iter().map(declare).collect();
    crate::driver::analyse(&levels, false, &errors);
    let messages = errors.messages();
    let are_as_expected = messages.len() == expected.len()
        && messages.iter().zip(expected).all(|(message, words)| message.contains(words));
    assert!(are_as_expected, "{messages:#?} against {expected:#?} for\n{}", templates.last().unwrap());
}

/// For rows that are added to a whole request.
#[track_caller]
pub(super) fn gets(rows: &str, expected: &[&str]) {
    chain_gets(&[REQUEST, &template("Derived modifies Request {", rows)], expected);
}

#[track_caller]
fn alone_gets(rows: &str, expected: &[&str]) {
    chain_gets(&[&template("Alone { conditions { A1, A2 }", rows)], expected);
}

#[track_caller]
pub(super) fn check_only_gets(rows: &str, expected: &[&str]) {
    chain_gets(&[&template("Alone { check_only, conditions { A1, A2 }", rows)], expected);
}

#[test]
fn a_message_needs_its_start_line_and_its_headers() {
    chain_gets(&[REQUEST], &[]);
    alone_gets(RESPONSE, &[]);
    alone_gets("Subject | | \"a\"", &["needs Request-Line or Status-Line, Via, From, To, Call-ID, CSeq, for which"]);
    check_only_gets("Subject | | \"a\"", &[]);
    chain_gets(&[&REQUEST.replace("Max-Forwards", "Expires")], &["needs Max-Forwards, for which"]);
    chain_gets(&[&REQUEST.replace("MESSAGE", "INVITE")], &["needs Contact, for which"]);
    gets("Call-ID | A1 | not_present", &["Call-ID is left out under A1,"]);
    gets("Max-Forwards | A2 | not_present\nMax-Forwards | A4 | 9", &["Max-Forwards is left out under A2,"]);
}

#[test]
fn a_header_needs_its_fields() {
    for (field, title) in [
        (".Request-URI", "Request-Line/Request-URI"),
        (".sent-by", "Via/sent-by"),
        (".via-branch", "Via/via-branch"),
        (".tag", "From/tag"),
        (".value", "CSeq/value"),
    ] {
        let row = REQUEST.lines().find(|row| row.contains(field)).unwrap();
        let narrowed = REQUEST.replace(row, &row.replacen("| |", "| NOT A2 |", 1));
        chain_gets(&[&narrowed], &[&format!("no row gives {title} under A2,")]);
    }
    alone_gets(&RESPONSE.replace("| | \"OK\"", "| NOT A1 | \"OK\""), &["Status-Line/Reason-Phrase under A1,"]);
    alone_gets(&RESPONSE.replace("| | same_as", "| NOT A1 | same_as"), &["no row gives Via/sent-protocol under A1,"]);
    gets("RAck | A1 |\n.response-num | | 1\n.cseq-num | | 1", &["no row gives RAck/method under A1,"]);
    gets("Proxy-Authorization | A1 |\n.auth-scheme | | \"Digest\"", &["Proxy-Authorization/realm under A1,"]);
    gets("Content-Length | A1 |", &[]);
}

#[test]
fn a_header_that_is_taken_away_somewhere_needs_its_fields_elsewhere() {
    let invite_or_not = r#"Request-Line | |
        .Method | A1 | "INVITE"
        CSeq | |
        .method | A1 | "INVITE"
        Contact | NOT A1 | not_present
        Contact | A1 |
        .addr-spec | NOT A2 | "sip:a@a""#;
    gets(invite_or_not, &["no row gives Contact/addr-spec under A1, A2,"]);
    gets(&invite_or_not.replace("NOT A2", ""), &[]);
}

#[test]
fn the_cseq_method_is_the_requests() {
    gets("CSeq | |\n.method | A1 | \"BYE\"", &["the request's, which is MESSAGE under A1;"]);
    gets("Request-Line | |\n.Method | A2 | \"BYE\"", &["the request's, which is BYE under A2;"]);
    gets("Request-Line | |\n.Method | A1 | \"BYE\"\nCSeq | |\n.method | A1 | \"BYE\"", &[]);
}

#[test]
fn fields_stand_under_entries_or_under_the_header() {
    gets("Via | |\n.via-parm2 | |\n..sent-by | | \"b\"", &["Via has rows under entries", "Via/via-parm2"]);
    gets("Via | |\n.via-parm | A1 | same_as_request", &["other rows give single fields of it under A1;"]);
    check_only_gets("Via | |\n.via-parm | A1 | same_as_request\n.sent-by | | \"a\"", &[]);
}

#[test]
fn a_part_needs_a_type_and_content() {
    gets("Message-body | |\n.part(a) | A1 | \"a\"", &["no row gives the Content-Type of Message-body/a under A1."]);
    let typed = "Message-body | |\n.part(a) | A1 | optional\n..Content-Type | | \"text/plain\"";
    gets(typed, &["no row gives Message-body/a.content under A1,"]);
    gets(&format!("{typed}\n..content | | \"a\""), &[]);
}

#[test]
fn the_content_type_fits_the_parts() {
    let part = "Message-body | |\n.part(a) | A1 | \"a\"\n..Content-Type | | \"text/plain\"";
    let with = |row: &str| format!("Content-Type | {row}\n{part}");
    gets(&with("A3 | \"multipart/mixed\""), &[]);
    gets(&with("A2 | \"multipart/mixed\""), &["a multipart that has no part under A2."]);
    gets(&with("A1 | \"TEXT/plain\""), &[]);
    gets(&with("NOT A1 | \"text/html\""), &[]);
    gets(&with("A2 | \"text/html\""), &["the part `a`, which is of another, applies too under A1, A2."]);
    let nested = r#"Message-body | |
        .part(outer) | |
        ..Content-Type | | "multipart/mixed"
        ..part(inner) | NOT A2 | "a"
        ...Content-Type | | "text/plain""#;
    gets(nested, &["a multipart that has no part under A2."]);
    gets(&nested.replace("NOT A2", ""), &[]);
}

#[test]
fn a_link_leads_to_a_part_with_a_content_id() {
    let linked = "Call-Info | A3 | cid(a)\nMessage-body | |\n.part(a) | A1 | \"a\"\n..Content-Type | | \"text/plain\"";
    gets(linked, &["the part `a`, which has no Content-ID under A1, A3."]);
    check_only_gets(&linked.replace("A3", "A1"), &[]);
    let named = format!("{linked}\n..Content-ID | | any");
    gets(&named, &[]);
    gets(&named.replace("A3", "A2"), &["the part `a`, which does not apply under A2."]);
}

#[test]
fn what_is_forbidden_can_be_told() {
    let part = "Message-body | |\n.part(a) | | not_present";
    check_only_gets(part, &["nothing tells which part this forbids"]);
    check_only_gets(&format!("{part}\n..Content-Type | | \"text/plain\""), &[]);
    let payload = "Message-body | |\n.part(a) | |\n..media(audio) | |\n...payload(gsm) | A1 | not_present";
    let named = |condition| format!("{payload}\n...line | {condition} | \"a=rtpmap:{{gsm}} GSM/8000\"");
    check_only_gets(payload, &["nothing tells which format this forbids under A1;"]);
    check_only_gets(&named("NOT A2"), &["nothing tells which format this forbids under A1, A2;"]);
    check_only_gets(&named(""), &[]);
    let unrelated = "\n...line | | \"a=ptime:20\"";
    check_only_gets(&format!("{payload}{unrelated}"), &["nothing tells which format this forbids under A1;"]);
}

#[test]
fn a_description_that_is_written_is_whole() {
    gets(SDP, &[]);
    for (value, words) in [
        ("\"v=0", "sdp.session has no v= line under A2,"),
        ("\"t=0", "sdp.session has no t= line under A2,"),
        ("\"c=IN", "sdp.audio has no c= line, of its own or of the session under A2,"),
        ("0", "sdp.audio has no format and no `payload(name)` under A2,"),
    ] {
        gets(&SDP.replace(&format!("| | {value}"), &format!("| NOT A2 | {value}")), &[words]);
    }
    gets(&SDP.replace("RTP/AVP", "RTP/AVP 8").replace("| | 0", "| A1 | 0"), &[]);
    let video = "..media(video) | A1 | \"m=video 4 RTP/AVP 31\"\n..media(video) | A2 |\n...line | | \"c=IN IP4 a\"";
    gets(&format!("{SDP}\n{video}"), &["sdp.video has no m= line under A2,"]);
    let partial = SDP.replace("\"s=-\"", "\"i=-\"");
    gets(&partial, &["these SDP rows do not say enough"]);
    gets(&format!("{partial}\n..content | | \"v=0\""), &[]);
}

#[test]
fn a_row_that_never_applies_is_told_why() {
    for (rows, why) in [
        ("Subject | A1 AND NOT A1 | \"a\"", "apply: its condition contradicts itself."),
        ("Subject | A1 |\n.value | A1 | \"a\"\n.value | NOT A1 | \"b\"", "apply: the row that it stands under rules"),
        ("Subject | udp AND tcp | \"a\"", "apply: its facts exclude each other."),
        ("Subject | A3 AND NOT A1 | \"a\"", "apply: A3 implies A1."),
    ] {
        gets(rows, &[why]);
    }
}

#[test]
fn a_tie_or_a_defeat_names_the_other_row() {
    let rows = |first, second| format!("Subject | |\n.value | {first} | \"a\"\n.value | {second} | \"b\"");
    let ties = ["this row of Subject/value ties with the row for `A2` in line", "ties with the row for `A1` in line"];
    check_only_gets(&rows("A1", "A2"), &ties);
    check_only_gets(&rows("override A1", "A1 AND A2"), &["it is beaten by the row for `override A1` in line"]);
}

#[test]
fn members_of_a_list_tie_only_where_they_contradict() {
    let rows = |first, second| format!("Supported | |\n.option-tag | A1 | {first}\n.option-tag | A2 | {second}");
    check_only_gets(&rows("\"a\"", "\"A\""), &[]);
    check_only_gets(&rows("\"a\"", "optional(\"a\")"), &[]);
    check_only_gets(&rows("without(\"a\")", "without(\"a\")"), &[]);
    check_only_gets(&rows("\"a\"", "without(\"a\")"), &["ties with", "ties with"]);
}

#[test]
fn a_part_applies_only_where_its_body_does() {
    let rows = "Message-body | A1 |\n.part(a) | | \"a\"\n..Content-Type | A1 | \"text/plain\"";
    gets(rows, &[]);
    gets(&rows.replace("Type | A1", "Type | A3"), &["the Content-Type of Message-body/a under A1."]);
}

#[test]
fn a_removed_row_no_longer_gives_its_field() {
    gets("From | |\n.tag | A1 | removed", &["no row gives From/tag under A1,"]);
}

#[test]
fn each_row_of_a_tie_is_named_once() {
    let values = ["A1 AND NOT A2", "A2 AND NOT A1", "NOT A1 AND NOT A2"].map(|it| format!("\n.value | {it}, A3 | any"));
    let base = |header: &str| {
        template("Base { check_only, conditions { A1, A2, A3 }", &(header.to_string() + &values.concat()))
    };
    chain_gets(&[&base("Subject | |")], &["ties with"; 3]);
    let widened = template("Derived modifies Base { check_only,", "Subject | A3 |");
    chain_gets(&[&base("Subject | NOT A3 |"), &widened], &["makes two inherited rows of Subject/value tie"; 2]);
}

/// Hands over what is known about the last of these templates, which must be sound.
pub(super) fn proved(templates: &[&str], look: impl FnOnce(&Model<'_>, &Proofs)) {
    let errors = Errors::default();
    let declare = |text: &&str| parse::declaration(text.parse().unwrap(), &errors).unwrap();
    let levels: Vec<Declaration> = templates.iter().map(declare).collect();
    let (model, proofs, _) = crate::driver::analyse(&levels, false, &errors);
    assert_eq!(errors.messages(), [""; 0]);
    look(&model, &proofs);
}

pub(super) fn rows_of(model: &Model<'_>, header: &str, are_fields: bool) -> Vec<RowId> {
    model.rows_where(&|row| model.nodes[row.node].name == header && row.field().is_some() == are_fields)
}

#[test]
fn a_member_that_is_only_built_replaces_the_inherited_one() {
    let base = template("Base { check_only,", "Supported | |\n.option-tag | | \"a\"");
    let derived = template("Derived modifies Base {", "Supported | |\n.option-tag | | build_only(\"a\")");
    proved(&[&base, &derived], |model, _| {
        let members = rows_of(model, "Supported", true);
        assert!(matches!(members[..], [row] if model.rows[row].is_build_only), "{members:?}");
    });
}

#[test]
fn a_written_row_replaces_the_default_that_says_the_same() {
    proved(&[&template("Alone { check_only,", "Content-Length | | optional")], |model, _| {
        let rows = rows_of(model, "Content-Length", false);
        assert!(matches!(rows[..], [row] if model.rows[row].origin != Origin::Default), "{rows:?}");
    });
}

#[test]
fn a_row_wins_just_where_no_narrower_one_applies() {
    let table = template("Alone { check_only, conditions { A1 }", "Subject | |\n.value | | \"a\"\n.value | A1 | \"b\"");
    proved(&[&table], |model, proofs| {
        let [wide, narrow] = rows_of(model, "Subject", true)[..] else { panic!("both rows must be kept") };
        let state = proofs.where_wins(wide, &Dnf::always(), &[]).unwrap();
        assert!(!proofs.applies[narrow].holds(state));
        assert_eq!(proofs.where_wins(wide, &proofs.applies[narrow], &[]), None);
    });
}

#[test]
fn the_short_cuts_know_what_the_rules_force_and_allow() {
    let (first, second) = (Bits::one(0), Bits::one(1));
    let rules = [Rule::Never(Cube { yes: first, no: second })];
    let forced = Solver::new(&rules).consequences(Cube { yes: first, no: Bits::NONE });
    assert_eq!(forced, Some(Cube { yes: first.or(second), no: Bits::NONE }));
    let mut known_states = KnownStates::new(&rules);
    known_states.remember(second);
    assert_eq!(known_states.possible(), Some(second));
}

#[test]
fn a_faulty_row_is_not_also_a_gap() {
    let with_tag = |row| RESPONSE.replace(".tag | | any", row);
    alone_gets(&with_tag(".tag | A1 AND NOT A1 | any"), &["can never apply"]);
    alone_gets(&with_tag(".tag | A1 | unknown"), &["`unknown`"]);
}

#[test]
fn an_inherited_row_that_can_no_longer_apply_is_dropped() {
    let base = template("Base { check_only, conditions { A1, A2 }", "Subject | A1 AND A2 | \"a\"");
    let derived = "template Derived modifies Base { conditions { at_most_one(A1, A2) } }";
    proved(&[&base, derived], |model, _| assert_eq!(rows_of(model, "Subject", true), [0; 0]));
}

#[test]
fn a_header_is_only_built_just_when_all_its_fields_are() {
    for (tag, is_build_only) in [("build_only(\"a\")", true), ("\"a\"", false)] {
        let rows = format!("To | |\n.addr-spec | | build_only(\"sip:a\")\n.tag | | {tag}");
        proved(&[&template("Alone {", &RESPONSE.replace("To | | \"sip:b@b\"", &rows))], |model, _| {
            assert_eq!(model.rows[rows_of(model, "To", false)[0]].is_build_only, is_build_only);
        });
    }
}

#[test]
fn a_header_that_is_only_built_replaces_the_inherited_one() {
    let base = template("Base { check_only,", "Subject | | not_present");
    proved(&[&base, &template("Derived modifies Base {", "Subject | | build_only(\"a\")")], |model, _| {
        let rows = rows_of(model, "Subject", false);
        assert!(matches!(rows[..], [row] if model.rows[row].is_build_only), "{rows:?}");
    });
}

#[test]
fn a_header_that_every_message_has_is_required_whatever_stands_under_it() {
    proved(&[&template("Alone { check_only,", "To | |\n.tag | | not_present")], |model, _| {
        assert_eq!(model.rows[rows_of(model, "To", false)[0]].presence(), Some(crate::model::Presence::Required));
    });
}

#[test]
fn a_row_that_never_wins_still_beats_one_that_its_own_beater_agrees_with() {
    let member = |condition, value| format!("Supported | |\n.option-tag | {condition} | {value}");
    let base = template("Base { check_only, conditions { A1 }", &member("", "\"a\""));
    let banning = template("Banning modifies Base {", &member("A1", "without(\"a\")"));
    let again = template("Again modifies Banning {", &member("A1", "\"a\""));
    proved(&[&base, &banning, &again], |model, proofs| {
        let [first, .., last] = rows_of(model, "Supported", true)[..] else { panic!("both ends must be kept") };
        assert_eq!(proofs.where_wins(first, &proofs.applies[last], &[]), None);
    });
}
