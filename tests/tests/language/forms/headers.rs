//! Which headers and values must be there: lists, entries, hops, extensions and optional headers.

use sip_template::{Release, Verdict, sip_template, when};

use crate::probe::{PASS, Probe, judges, message, orders, written};

#[test]
fn members_of_a_list_add_up() {
    sip_template! {
        template Lists modifies Probe {
            conditions { Timer }
            | Supported    |       |              | | |
            |  .option-tag |       | "path"       | | |
            |              | Timer | "timer"      | | |
            | Accept       |       | "text/plain" | | |
        }
    }
    assert_eq!(written(&when!(Lists)), "Supported: path\nAccept: text/plain");
    let case = when!(Lists: Timer);
    assert_eq!(written(&case), "Supported: path, timer\nAccept: text/plain");
    judges(&case, PASS, &["k: TIMER\nAccept: a/b, Text / Plain;q=0.5\nSupported: gruu,path"]);
    judges(
        &case,
        "FAIL Supported/option-tag",
        &["k: path, timers\nAccept: text/plain", "k: timer\nAccept: text/plain"],
    );
    judges(&case, "FAIL Accept/media-range", &["k: path, timer\nAccept: text/plain;q=0"]);
}

#[test]
fn an_extension_header_is_known_by_its_name_alone() {
    sip_template! {
        template Extended modifies Probe {
            inputs { trace: Text }
            | "X-Trace" | | trace          | | |
            | "X-Mode"  | | "fast;level=2" | | |
            | "X-Debug" | | not_present    | | |
        }
    }
    let case = when!(Extended).trace("on");
    assert_eq!(written(&case), "X-Trace: on\nX-Mode: fast;level=2");
    judges(&case, PASS, &["x-mode: FAST ; level = \"2\"\nX-Debugger: 1\nx-trace :on"]);
    judges(&case, "FAIL X-Trace", &["X-Mode: fast;level=2\nX-Traces: on"]);
    judges(&case, "FAIL X-Trace/value", &["X-Mode: fast;level=2\nX-Trace: on\nX-Trace: off"]);
    judges(&case, "FAIL X-Mode/value", &["X-Trace: on\nX-Mode: fast", "X-Trace: on\nX-Mode: fast;level=2, slow"]);
    judges(&case, "FAIL X-Debug", &["X-Trace: on\nX-Mode: fast;level=2\nx-debug:"]);
}

#[test]
fn an_extension_parameter_is_quoted_only_where_it_must_be() {
    sip_template! {
        template Noted modifies Probe {
            inputs { note: Text }
            | To       | |             | | |
            |  ."note" | | note        | | |
            | Event    | | "presence"  | | |
            |  .params | | not_present | | |
        }
    }
    let case = when!(Noted).note("plain");
    assert_eq!(written(&case), "To: <sip:bob@b.example>;note=plain\nEvent: presence");
    assert_eq!(written(&case.note(r#"a;"b"\"#)), "To: <sip:bob@b.example>;note=\"a;\\\"b\\\"\\\\\"\nEvent: presence");
    judges(&case, PASS, &["o: presence\nTo: <sip:b@b>;x;NOTE=\"pl\\ain\""]);
    judges(
        &case,
        "FAIL To/note",
        &["o: presence\nTo: <sip:b@b;note=plain>", "o: presence\nTo: <sip:b>;note=plain;note=x"],
    );
    judges(&case, "FAIL Event/params", &["o: presence;id=1\nTo: <sip:b@b>;note=plain"]);
}

#[test]
fn case_matters_in_a_parameter_that_can_only_be_quoted() {
    sip_template! {
        template Noted modifies Probe {
            | To      | |            | | |
            |  ."key" | | "aGk/Qg==" | | |
        }
    }
    assert_eq!(written(&when!(Noted)), "To: <sip:bob@b.example>;key=\"aGk/Qg==\"");
    judges(&when!(Noted), "FAIL To/key", &["To: <sip:b@b>;key=\"AGK/QG==\""]);
}

#[test]
fn entries_come_in_any_order_and_no_value_serves_two() {
    sip_template! {
        template Identities modifies Probe {
            | P-Asserted-Identity | |                                       | | |
            |  .entry(1)          | |                                       | | |
            |   ..addr-spec       | | "sip:a@a.example"                     | | |
            |  .entry(2)          | |                                       | | |
            |   ..addr-spec       | | any("tel:+1") and starts_with("tel:") | | |
        }
    }
    let case = when!(Identities);
    assert_eq!(written(&case), "P-Asserted-Identity: <sip:a@a.example>\nP-Asserted-Identity: <tel:+1>");
    judges(&case, PASS, &["P-Asserted-Identity: tel:+2, <sip:a@a.example>"]);
    judges(&case, "FAIL P-Asserted-Identity/entry2", &["P-Asserted-Identity: <sip:a@a.example>"]);
    judges(&case, "FAIL P-Asserted-Identity", &["P-Asserted-Identity: <sip:a@a.example>, <sip:a@a.example>"]);
}

#[test]
fn a_wide_entry_leaves_a_narrow_one_its_value() {
    sip_template! {
        template Identities modifies Probe {
            | P-Asserted-Identity | |                        | | |
            |  .entry(1)          | |                        | | |
            |   ..addr-spec       | | any("sip:a@a.example") | | |
            |  .entry(2)          | |                        | | |
            |   ..addr-spec       | | "tel:+1"               | | |
        }
    }
    let orders = ["P-Asserted-Identity: <sip:c@c>, <tel:+1>", "P-Asserted-Identity: <tel:+1>, <sip:c@c>"];
    judges(&when!(Identities), PASS, &orders);
}

#[test]
fn entries_that_could_stand_for_one_another_pass_in_every_order() {
    sip_template! {
        template Links modifies Probe {
            | Alert-Info    | |                      | | |
            |  .entry(1)    | | optional             | | |
            |   ..addr-spec | | one_of("x:a", "x:d") | | |
            |  .entry(2)    | |                      | | |
            |   ..addr-spec | | one_of("x:a", "x:b") | | |
            |  .entry(3)    | |                      | | |
            |   ..addr-spec | | one_of("x:a", "x:c") | | |
            |  .entry(4)    | |                      | | |
            |   ..addr-spec | | one_of("x:c", "x:a") | | |
        }
    }
    let alerts = |order: &[&str]| format!("Alert-Info: <x:{}>", order.join(">, <x:"));
    for order in orders(&["a", "b", "c"]).iter().chain(&orders(&["a", "b", "c", "d"])) {
        judges(&when!(Links), PASS, &[&alerts(order)]);
    }
    for order in orders(&["a", "b", "b"]).iter().chain(&orders(&["a", "b", "c", "e"])) {
        assert_eq!(when!(Links).report(&message(&alerts(order))).verdict(), Verdict::Fail, "{order:?}");
    }
}

#[test]
fn hops_come_in_order_with_none_to_spare_unless_allowed() {
    sip_template! {
        template Hops {
            check_only,
            conditions { Further }
            | Request-Line      |         |                        | | |
            |  .Method          |         | "OPTIONS"              | | |
            | Via               |         |                        | | |
            |  .via-parm1       |         |                        | | |
            |   ..sent-by       |         | any                    | | |
            |  .via-parm2       |         |                        | | |
            |   ..sent-protocol |         | "SIP/2.0/TCP"          | | |
            |   ..sent-by       |         | "c.example"            | | |
            |   ..via-branch    |         | starts_with("z9hG4bK") | | |
            |  .further-hops    | Further | optional               | | |
        }
    }
    let (first, second) = ("Via: SIP/2.0/TCP a;branch=z9hG4bK1", "Via: SIP/2.0/TCP c.example;branch=z9hG4bK2");
    let (two, three) = (format!("{first}\n{second}"), format!("{first}\n{second}, SIP/2.0/UDP d"));
    judges(&when!(Hops), PASS, &[&two]);
    judges(&when!(Hops), "FAIL Via", &[&three]);
    judges(&when!(Hops: Further), PASS, &[&two, &three]);
    judges(&when!(Hops: Further), "FAIL Via/via-parm2.sent-by", &[&format!("{second}\n{first}")]);
    judges(&when!(Hops: Further), "FAIL Via/via-parm2", &[second]);
    judges(&when!(Hops: Further), "FAIL Via", &[&format!("{two}, nonsense")]);
}

#[test]
fn a_condition_marked_o_makes_its_row_optional() {
    sip_template! {
        template Marked modifies Probe {
            conditions { Must, May, Might, at_most_one(Must, May, Might) }
            inputs { seconds: u32 }
            | Expires  | Must, (May, Might)(o) | seconds | | |
            | To       |                       |         | | |
            |  ."mode" | Might(o)              | "fast"  | | |
        }
    }
    judges(&when!(Marked), PASS, &["", "Expires: never"]);
    judges(&when!(Marked: Must).seconds(5), "FAIL Expires", &[""]);
    for case in [when!(Marked: May), when!(Marked: Might)] {
        assert_eq!(written(&case), "");
        assert_eq!(written(&case.seconds(5)), "Expires: 5");
        judges(&case.seconds(5), PASS, &["", "Expires: 5"]);
        judges(&case.seconds(5), "FAIL Expires/value", &["Expires: 6"]);
        judges(&case, "UNCHECKED Expires/value", &["Expires: 6"]);
    }
    judges(&when!(Marked: Might), "FAIL To/mode", &["To: <sip:b>;mode=slow"]);
}

#[test]
fn an_optional_header_is_built_when_all_its_inputs_are_given() {
    sip_template! {
        template Maybe modifies Probe {
            inputs { who: Uri, name: Text }
            | Reply-To       | | optional | | |
            |  .addr-spec    | | who      | | |
            |  .display-name | | name     | | |
        }
    }
    let case = when!(Maybe).who("sip:c.example");
    assert_eq!(written(&case), "");
    assert_eq!(written(&case.name("C")), "Reply-To: \"C\" <sip:c.example>");
    judges(&case.name("C"), PASS, &["", "Reply-To: C <sip:c.example>"]);
    judges(&case.name("C"), "FAIL Reply-To/display-name", &["Reply-To: <sip:c.example>"]);
    judges(&case.name("C"), "FAIL Reply-To", &["Reply-To: <sip:c.example"]);
}

#[test]
fn the_narrower_the_overriding_and_the_newer_row_wins() {
    sip_template! {
        template Rivals modifies Probe {
            conditions { A, B, C }
            | Expires |            |   |        | |
            |  .value |            | 1 |        | |
            |         | A AND B    | 3 | Rel-12 | |
            |         | A          | 2 |        | |
            |         | override C | 4 |        | |
        }
    }
    let narrow = when!(Rivals: A, B);
    let cases =
        [when!(Rivals), narrow.release(Release::REL_11), narrow.release(Release::REL_12), when!(Rivals: A, B, C)];
    for (case, seconds) in cases.iter().zip(1..) {
        assert_eq!(written(case), format!("Expires: {seconds}"));
        judges(case, "FAIL Expires/value", &[&format!("Expires: {}", seconds % 4 + 1)]);
    }
}

#[test]
fn the_version_and_the_length_are_checked_without_a_row() {
    let case = when!(Probe);
    assert_eq!(written(&case), "");
    judges(&case, PASS, &["l: 2\n\nab", "\n\nab"]);
    judges(&case, "FAIL Content-Length/value", &["l: 1\n\nab", "l: 3\n\nab"]);
    judges(&case, "FAIL Content-Length", &["l: 2\nl: 2\n\nab"]);
    judges(&case, "FAIL Request-Line/SIP-Version", &["OPTIONS sip:b SIP/2.1"]);
}

#[test]
fn hops_are_not_counted_where_no_row_about_one_applies() {
    sip_template! {
        template Hop {
            check_only,
            conditions { Direct }
            | Via       |        |     | | |
            |  .sent-by | Direct | "a" | | |
        }
    }
    let two = "Via: SIP/2.0/TCP a;branch=z9hG4bK1, SIP/2.0/TCP b;branch=z9hG4bK2";
    judges(&when!(Hop), PASS, &[two]);
    judges(&when!(Hop: Direct), "FAIL Via", &[two]);
}

#[test]
fn without_the_request_a_missing_echo_fails_only_if_either_reading_wants_it() {
    sip_template! {
        template Echo {
            check_only,
            conditions { Fresh }
            | To    |       |                         | | |
            |  .tag |       | same_as_request         | | |
            |       | Fresh | same_as_request_or(any) | | |
        }
    }
    judges(&when!(Echo), "UNCHECKED To/tag", &[""]);
    judges(&when!(Echo: Fresh), "FAIL To/tag", &[""]);
}

#[test]
fn every_points_at_the_value_that_lacks_the_field() {
    sip_template! {
        template Expiring {
            check_only,
            | Contact   | |           | | |
            |  .expires | | every(60) | | |
        }
    }
    let (case, text) = (when!(Expiring), message("m: <sip:a>;expires=60\nm: <sip:lacking>"));
    let report = case.report(&text).to_string();
    assert!(report.starts_with("FAIL Contact/expires") && report.contains("m: <sip:lacking>"), "{report}");
}

#[test]
fn an_unfit_input_is_named_whichever_transport_needs_it() {
    sip_template! {
        template Tagged {
            check_only,
            inputs { transport: Transport, over_udp: Text = "a", over_tcp: Text = "a" }
            | From  |     |          | | |
            |  .tag | udp | over_udp | | |
            |       | tcp | over_tcp | | |
        }
    }
    let text = message("");
    for (case, name) in [(when!(Tagged).over_udp("a b"), "over_udp"), (when!(Tagged).over_tcp("a b"), "over_tcp")] {
        let error = case.report(&text).setup_error().unwrap().to_string();
        assert!(error.contains(name), "{error}");
    }
}

#[test]
fn two_entries_that_fail_do_not_share_a_value() {
    sip_template! {
        template Links modifies Probe {
            | Alert-Info    | |       | | |
            |  .entry(1)    | |       | | |
            |   ..addr-spec | | "x:a" | | |
            |  .entry(2)    | |       | | |
            |   ..addr-spec | | "x:b" | | |
        }
    }
    judges(&when!(Links), "FAIL Alert-Info/entry1.addr-spec, FAIL Alert-Info/entry2", &["Alert-Info: <x:c>"]);
}

#[test]
fn a_spare_hop_is_told_how_many_there_may_be() {
    let text = message("Via: SIP/2.0/UDP a;branch=z9hG4bK1, SIP/2.0/UDP b;branch=z9hG4bK2");
    let report = when!(Probe).report(&text).to_string();
    assert!(report.contains("expected  1 hop, and no more"), "{report}");
}

#[test]
fn a_feature_tag_is_sought_in_every_preference() {
    sip_template! {
        template Preferences {
            check_only,
            | Accept-Contact | |                  | | |
            |  .ac-value     | | "+tag" => tag    | | |
            |                | | without("video") | | |
        }
    }
    let text = message("Accept-Contact: *;audio, *;+tag=\"TRUE\"");
    assert_eq!(when!(Preferences).check(&text).unwrap().tag.unwrap(), "TRUE");
    judges(&when!(Preferences), "FAIL Accept-Contact/ac-value", &["Accept-Contact: *;+tag, *;video"]);
}

#[test]
fn a_choice_of_absence_holds_where_the_field_is_absent() {
    sip_template! {
        template Tagged {
            check_only,
            | To    | |                                              | | |
            |  .tag | | optional("a") and optional(starts_with("a")) | | |
            | From  | |                                              | | |
            |  ."x" | | one_of("a", not_present)                     | | |
        }
    }
    judges(&when!(Tagged), PASS, &["", "To: <sip:b>;tag=a\nFrom: <sip:a>;x=a"]);
    judges(&when!(Tagged), "FAIL To/tag, FAIL From/x", &["To: <sip:b>;tag=b\nFrom: <sip:a>;x=b"]);
}

#[test]
fn an_empty_route_set_lets_only_the_route_be_absent() {
    sip_template! {
        template Routed {
            check_only,
            conditions { Secured }
            inputs { routes: Routes }
            | Route           | Secured |                 | | |
            |  .route-param   |         | routes          | | |
            | Security-Verify | Secured |                 | | |
            |  .sec-mechanism |         | optional("tls") | | |
            | Path            | Secured |                 | | |
        }
    }
    judges(&when!(Routed: Secured).routes(""), "FAIL Security-Verify, FAIL Path", &[""]);
}
