//! The wording of errors in a build, a set-up or a selection.

use sip_template::{Ids, Release, Transport, sip_template, when};

use super::Spec;
use crate::probe::{Probe, refusal};

#[test]
fn a_build_error_names_the_row_and_the_input_or_the_size() {
    let missing = when!(Spec: Timed).transport(Transport::Udp).length().unwrap_err();
    assert_eq!(format!("{missing:?}"), "cannot build Expires/value: it needs the input seconds");
    assert_eq!((missing.missing_input(), missing.needed_size()), (Some("seconds"), None));

    let small = when!(Probe).build(&mut Ids::seeded(1), &mut [0; 10]).unwrap_err();
    assert_eq!(small.to_string(), "cannot build the message: it takes 211 bytes, and there is room for 10");
    assert_eq!((small.missing_input(), small.needed_size()), (None, Some(211)));

    let case = when!(Spec: Noted).transport(Transport::Udp);
    assert_eq!(
        refusal(&case.note("a\r\nb")),
        "cannot build To/note: input note does not fit: a CR, an LF or another control character cannot stand here"
    );
    assert_eq!(
        refusal(&case.host("a b")),
        "cannot build the message: input host is not valid: a host name, an IPv4 address or an IPv6 address in brackets \
         is expected (at character 2)"
    );
    assert_eq!(
        refusal(&case.release(Release::REL_8)),
        "cannot build the message: Spec 1 exists since Rel-9, so not in Rel-8"
    );
}

#[test]
fn a_build_error_names_what_is_wrong_with_the_body() {
    sip_template! {
        template Parts modifies Probe {
            inputs { note: Bytes }
            | Content-Type     | | "multipart/mixed;boundary=b" | | |
            | Message-body     | |                              | | |
            |  .part(note)     | | optional                     | | |
            |   ..Content-Type | | "text/plain"                 | | |
            |   ..content      | | any(note)                    | | |
        }
        template Reader {
            check_only,
            | Status-Line   | |     | | |
            |  .Status-Code | | 200 | | |
        }
    }
    let unbuilt = |why| format!("cannot build the message: {why}");
    assert_eq!(refusal(&when!(Parts)), unbuilt("a multipart needs a part, and the inputs of none were given"));
    assert_eq!(refusal(&when!(Parts).note("--b")), unbuilt("the multipart's boundary occurs inside the part note"));
    assert_eq!(refusal(&when!(Reader)), unbuilt("Reader is declared check_only"));
}

#[test]
fn a_set_up_error_names_the_input() {
    let mut case = Spec::TABLE.select([]).unwrap();
    for (name, text, error) in [
        ("hots", "a", "there is no input `hots`"),
        ("port", "65536", "input port is not valid: it is not a decimal number that fits its type"),
        ("seconds", "-1", "input seconds is not valid: it is not a decimal number that fits its type"),
        ("transport", "tls", "input transport is not valid: a transport is udp or tcp"),
        (
            "host",
            "1.2.3.400",
            "input host is not valid: the IPv4 address is not four numbers from 0 to 255 (at character 1)",
        ),
    ] {
        assert_eq!(case.set(name, text).unwrap_err().to_string(), error);
    }
    assert_eq!(case.set_bytes("note", b"n").unwrap_err().to_string(), "input note takes text, not bytes");
}

#[test]
fn debug_output_shows_inputs_but_no_secret() {
    assert_eq!(
        format!("{:?}", when!(Spec: Marked).release(Release::REL_9).port(7).secret("sesame")),
        "Spec { conditions: [A1, A4], release: Rel-9, port: 7, secret: <secret>, .. }"
    );
}

#[test]
fn a_selection_error_names_the_relation() {
    sip_template! {
        template Choice modifies Probe {
            conditions { Left, Right, exactly_one(Left, Right) }
        }
    }
    let error = |names: &[&str]| Spec::TABLE.select(names.iter().copied()).unwrap_err().to_string();
    assert_eq!(
        error(&["A3", "marked"]),
        "Spec cannot have these conditions together: at most one of A3 (Noted), A4 (Marked) may hold \
         (selected: A3, A4; forced by that: A1)"
    );
    assert_eq!(error(&["a5"]), "condition `a5` of Spec is void");
    assert_eq!(error(&["A6"]), "Spec has no condition `A6`; it has A1, A2, A3, A4");
    assert_eq!(
        Choice::select(&[]).unwrap_err().to_string(),
        "Choice needs one more choice: exactly one of Left, Right must hold (nothing was selected)"
    );
    assert_eq!("Rel-99".parse::<Release>().unwrap_err().to_string(), "`Rel-99` is no release; write 4 to 21");
}
