//! Templates that modify others: in this crate, in the tests' library and in the 3GPP crate.

use crate::edits::{NONE, built, changed, failures};
use sip_template::{Ids, Message, Release, Verdict, sip_template, when};
use sip_template_tests::exceptions::{NoEarlyMediaInvite, PreconditionInvite};
use sip_template_tests::lab::{self, ANSWER, OFFER};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::{MoInvite, Ok200};

sip_template! {
    template RequiredPrecondition modifies PreconditionInvite {
        source: "Suite 7.1a",
        conditions { B1 as Strict, B1 implies A4 }
        inputs { hops: u32 = 69 }

        | Require      | B1 | "precondition" | | |
        | Max-Forwards |    | hops => hops   | | |
    }

    template Lenient modifies RequiredPrecondition {
        | Supported             |    |                          | | |
        |  .option-tag          |    | removed("100rel")        | | |
        |                       | B1 | optional("precondition") | | |
        | Accept                |    | removed                  | | |
        | Route                 | A3 | removed                  | | |
        | P-Access-Network-Info |    | build_only               | | |
        | Contact               |    |                          | | |
        |  .feature-param       |    | removed                  | | |
    }

    template Conditional modifies MoInvite {
        | Supported    |     |                   |        | |
        |  .option-tag | A3  | without("100rel") |        | |
        | Max-Forwards | A3  | 10                | Rel-12 | |
        | Accept       | A26 | not_present       |        | |
        | "X-Trace"    | A22 | "on"              |        | |
    }

    template WithNote modifies MoInvite {
        inputs { note: Text }

        | Content-Type     | | "multipart/mixed" | | |
        | Message-body     | |                   | | |
        |  .part(note)     | | note => note      | | |
        |   ..Content-Type | | "text/plain"      | | |
    }

    template WithoutOffer modifies MoInvite {
        conditions { at_least_one(A8) }

        | Message-body     | |              | | |
        |  .part(sdp)      | | not_present  | | |
        |  .part(note)     | | not_present  | | |
        |   ..Content-Type | | "text/plain" | | |
    }

    template WithoutLocation modifies MoInvite {
        | Geolocation      | | removed | | |
        | Message-body     | |         | | |
        |  .part(sdp)      | |         | | |
        |  .part(location) | | removed | | |
    }

    template Subjects {
        check_only,
        conditions { A1, A2 }

        | Subject |        |          | | |
        |  .value | A1, A2 | "wide"   | | |
        |         | A1     | "narrow" | | |
    }

    template FewerSubjects modifies Subjects {
        | Subject | A2 | not_present | | |
    }
}

#[test]
fn a_member_is_added_to_an_inherited_list() {
    let setup = lab::setup();
    let base = when!(MoInvite: A1, A4).setup(&setup).sdp(OFFER);
    let derived = when!(PreconditionInvite: A1, A4).setup(&setup).sdp(OFFER);
    assert_eq!(built(&derived), changed(&built(&base), "Supported: 100rel", "Supported: 100rel, precondition"));
    assert_eq!(failures(&derived.report(&built(&derived))), NONE);
    assert_eq!(failures(&derived.report(&built(&base))), ["Supported/option-tag"]);
    assert_eq!(failures(&derived.report(&changed(&built(&derived), "100rel, ", ""))), ["Supported/option-tag"]);
}

#[test]
fn a_header_is_forbidden() {
    let setup = lab::setup();
    let base = when!(MoInvite: A1, A4, A16).setup(&setup).sdp(OFFER);
    let derived = when!(NoEarlyMediaInvite: A1, A4, A16).setup(&setup).sdp(OFFER);
    assert_eq!(built(&derived), changed(&built(&base), "P-Early-Media: supported\r\n", ""));
    assert_eq!(failures(&derived.report(&built(&derived))), NONE);
    assert_eq!(failures(&derived.report(&built(&base))), ["P-Early-Media"]);
}

#[test]
fn a_report_cites_the_table_that_each_row_came_from() {
    let setup = lab::setup();
    let message = changed(&built(&when!(MoInvite: A1, A4).setup(&setup).sdp(OFFER)), "100rel", "timer");
    let report = when!(RequiredPrecondition: A1, Strict).setup(&setup).report(&message).to_string();
    assert_eq!(
        report.lines().filter(|line| line.starts_with("FAIL")).collect::<Vec<_>>(),
        [
            "FAIL Supported/option-tag  (TS 34.229-1 A.2.1; RFC 3261)",
            "FAIL Supported/option-tag  (Suite 7.1; RFC 3312)",
            "FAIL Require/option-tag  (Suite 7.1a, when B1)",
            "FAIL Max-Forwards/value  (Suite 7.1a)",
        ]
    );
}

#[test]
fn a_third_level_replaces_a_field_and_has_its_own_conditions_inputs_and_captures() {
    let setup = lab::setup();
    let case = when!(RequiredPrecondition: ImsSecurity, Strict).setup(&setup).sdp(OFFER);
    let message = built(&case.hops(12));
    assert!(message.contains("\r\nRequire: sec-agree, precondition\r\n"), "{message}");
    assert_eq!(message.matches("Max-Forwards").count(), 1);
    let captures = case.hops(12).check(&message).unwrap();
    assert_eq!((captures.hops, captures.sdp), (Some(12), Some(OFFER.as_bytes())));
    assert_eq!(failures(&case.report(&message)), ["Max-Forwards/value"]);
    let error = RequiredPrecondition::select(&[RequiredPrecondition::B1, RequiredPrecondition::A5]).unwrap_err();
    assert!(error.to_string().contains("B1 implies A4"), "{error}");
}

#[test]
fn what_is_removed_is_neither_built_nor_checked() {
    let setup = lab::setup();
    let case = when!(Lenient: A1, A3, A4, A10).setup(&setup).sdp(OFFER);
    let message = built(&case);
    for gone in ["100rel", "\r\nAccept:", "\r\nRoute:", ";video"] {
        assert!(!message.contains(gone), "{gone} in\n{message}");
    }
    assert_eq!(failures(&case.report(&message)), NONE);
    let odd = changed(&message, "Supported: ", "Accept: text/html\r\nRoute: <sip:elsewhere;lr>\r\nSupported: 100rel, ");
    assert_eq!(failures(&case.report(&odd)), NONE);
    assert_eq!(failures(&case.report(&changed(&message, "precondition", "timer"))), ["Supported/option-tag"]);

    let routed = when!(Lenient: A1, A4).setup(&setup).sdp(OFFER);
    assert!(built(&routed).contains("\r\nRoute:"));
    assert_eq!(failures(&routed.report(&message)), ["Route"]);
}

#[test]
fn inherited_rows_can_be_made_optional_or_build_only() {
    let setup = lab::setup();
    let case = when!(Lenient: A1, B1).setup(&setup).sdp(OFFER);
    let message = built(&case);
    assert!(!message.contains("Supported"), "{message}");
    assert_eq!(failures(&case.report(&changed(&message, "P-Access-Network-Info", "X-Other"))), NONE);
}

#[test]
fn an_exception_holds_only_under_its_condition_and_release() {
    let setup = lab::setup();
    let plain = built(&when!(MoInvite: A1, A4).setup(&setup).sdp(OFFER));
    assert_eq!(built(&when!(Conditional: A1, A4).setup(&setup).sdp(OFFER)), plain);

    let base = built(&when!(MoInvite: A1, A3, A4, A22, A26).setup(&setup).sdp(OFFER));
    let case = when!(Conditional: A1, A3, A4, A22, A26).setup(&setup).sdp(OFFER);
    assert_eq!(failures(&case.report(&built(&case))), NONE);
    assert_eq!(failures(&case.report(&base)), ["Supported/option-tag", "Max-Forwards/value", "Accept", "X-Trace"]);
    assert_eq!(failures(&case.release(Release::REL_11).report(&base)), ["Supported/option-tag", "Accept", "X-Trace"]);
}

#[test]
fn forbidding_a_header_in_one_case_leaves_the_order_of_its_rows_in_the_others() {
    let message = |subject| format!("INFO sip:a.example SIP/2.0\r\nSubject: {subject}\r\n\r\n");
    assert_eq!(failures(&when!(FewerSubjects: A1).report(&message("narrow"))), NONE);
    assert_eq!(failures(&when!(FewerSubjects: A1).report(&message("wide"))), ["Subject/value"]);
    assert_eq!(failures(&when!(FewerSubjects: A1, A2).report(&message("narrow"))), ["Subject"]);
}

#[test]
fn a_part_is_added() {
    let setup = lab::setup();
    let case = when!(WithNote: A1, A4).setup(&setup).sdp(OFFER).note("hello");
    let message = built(&case);
    assert_eq!(Message::parse(message.as_bytes()).unwrap().parts().unwrap().iter().count(), 2);
    assert_eq!(case.check(&message).unwrap().note, Some(&b"hello"[..]));
    assert_eq!(failures(&case.report(&changed(&message, "hello", "bye"))), ["Message-body/note.content"]);
    let base = built(&when!(MoInvite: A1, A4).setup(&setup).sdp(OFFER));
    assert_eq!(failures(&case.report(&base)), ["Content-Type/media-type", "Message-body/note"]);
}

#[test]
fn a_part_is_forbidden_by_its_inherited_or_its_own_type() {
    let (setup, location) = (lab::setup(), lab::location());
    let case = when!(WithoutOffer: A1).setup(&setup).location(&location);
    assert_eq!(failures(&case.report(&built(&case))), NONE);
    let offering = built(&when!(MoInvite: A1, A8).setup(&setup).location(&location).sdp(OFFER));
    assert_eq!(failures(&case.report(&offering)), ["Message-body/sdp"]);
    let noting = changed(&offering, "Content-Type: application/sdp", "Content-Type: text/plain");
    assert_eq!(failures(&case.report(&noting)), ["Message-body/note"]);
}

#[test]
fn a_removed_part_may_be_there_or_not() {
    let (setup, location) = (lab::setup(), lab::location());
    let case = when!(WithoutLocation: A1, A8).setup(&setup).sdp(OFFER);
    assert!(!built(&case).contains("pidf"));
    assert_eq!(failures(&case.report(&built(&case))), NONE);
    let located = built(&when!(MoInvite: A1, A8).setup(&setup).location(&location).sdp(OFFER));
    assert_eq!(failures(&case.report(&located)), NONE);
}

/// This crate imports neither the value types nor the types of the inputs.
#[test]
fn value_types_and_typed_inputs_are_inherited_through_two_crates() {
    let (setup, msd, location) = (lab::setup(), lab::msd(), lab::location());
    let case = when!(RequiredPrecondition: A6, A8, A20).setup(&setup).msd(&msd).location(&location);
    let message = case.build_vec(&mut Ids::seeded(1)).unwrap();
    assert_eq!(failures(&case.report(&message)), NONE);
    let other_phone = setup.imei("35209900-176149-0");
    assert_eq!(failures(&case.setup(&other_phone).report(&message)), ["Contact/c-p-instance"]);
    let garbled = case.msd(sip_template::input::Raw(b"no MSD")).build_vec(&mut Ids::seeded(1)).unwrap();
    assert_eq!(failures(&case.report(&garbled)), ["Message-body/msd.content"]);
}

#[test]
fn the_ecall_messages_demand_their_sdp() {
    let (setup, msd, ids) = (lab::setup(), lab::msd(), &mut Ids::seeded(1));
    let (table, procedure) = (when!(MoInvite: A7, A20), when!(EcallInvite: A7, A20));
    let (table, procedure) = (table.setup(&setup).msd(&msd), procedure.setup(&setup).msd(&msd));
    let (bare, invite) = (table.build_vec(ids).unwrap(), procedure.sdp(OFFER).build_vec(ids).unwrap());
    assert_eq!(failures(&table.report(&bare)), NONE);
    assert_eq!(failures(&procedure.report(&bare)), ["Message-body/sdp"]);
    assert_eq!(procedure.check(&invite).unwrap().sdp, Some(OFFER.as_bytes()));
    assert!(procedure.build_vec(ids).unwrap_err().to_string().contains("sdp"));
    assert_eq!(procedure.release(Release::REL_13).report(&invite).verdict(), Verdict::Inconclusive);
    assert!(EcallInvite::select(&[EcallInvite::A7]).is_err());

    let (table, procedure) = (when!(Ok200: A1, A6, A13), when!(EcallOk: A1, A6, A13));
    let (table, procedure) = (table.setup(&setup).request(&invite), procedure.setup(&setup).request(&invite));
    assert_eq!(failures(&table.report(&built(&table))), NONE);
    assert_eq!(failures(&procedure.report(&built(&table))), ["Message-body/sdp"]);
    assert_eq!(procedure.check(&built(&procedure.sdp(ANSWER))).unwrap().sdp, Some(ANSWER.as_bytes()));
    assert!(procedure.build_vec(ids).unwrap_err().to_string().contains("sdp"));
}
