//! Text that is spelled just as its row is still fails where it is malformed, repeated or incomplete.

use sip_template::{sip_template, when};

use crate::probe::{PASS, Probe, judges, message};

#[test]
fn a_request_uri_that_may_be_any_must_be_a_uri() {
    judges(&when!(Probe), PASS, &["OPTIONS tel:112 SIP/2.0"]);
    judges(&when!(Probe), "FAIL Request-Line/Request-URI", &["OPTIONS sip:bob@ SIP/2.0", "OPTIONS bob SIP/2.0"]);
}

#[test]
fn a_multipart_that_is_spelled_as_its_row_needs_a_boundary() {
    sip_template! {
        template Mixed {
            check_only,
            | Content-Type | | "multipart/mixed" | | |
        }
    }
    judges(&when!(Mixed), PASS, &["Content-Type: multipart/mixed;boundary=b"]);
    judges(&when!(Mixed), "FAIL Content-Type", &["Content-Type: multipart/mixed", "Content-Type: Multipart/mixed;a=b"]);
}

#[test]
fn a_malformed_list_fails_although_it_equals_the_input() {
    sip_template! {
        template Listed {
            check_only,
            conditions { Routed, Named, Secured }
            inputs { routes: HeaderValue, user: Text }
            | Route           | Routed  | routes              | | |
            | Path            | Named   | "<sip:{user}@a;lr>" | | |
            | Security-Verify | Secured | routes              | | |
        }
    }
    judges(&when!(Listed: Routed).routes("<sip:a;lr>"), PASS, &["Route: <sip:a;lr>"]);
    judges(&when!(Listed: Routed).routes("a;lr"), "FAIL Route", &["Route: a;lr"]);
    judges(&when!(Listed: Secured).routes("a;b=\"c"), "FAIL Security-Verify", &["Security-Verify: a;b=\"c"]);
    judges(&when!(Listed: Named).user("u"), PASS, &["Path: <sip:u@a;lr>"]);
    judges(&when!(Listed: Named).user(""), "FAIL Path", &["Path: <sip:@a;lr>"]);
}

#[test]
fn a_list_that_is_absent_fails_even_without_its_input() {
    sip_template! {
        template Secured {
            check_only,
            inputs { server: HeaderValue }
            | Security-Verify | |        | | |
            |  .sec-mechanism | | server | | |
        }
    }
    judges(&when!(Secured), "FAIL Security-Verify", &[""]);
    judges(&when!(Secured), "UNCHECKED Security-Verify/sec-mechanism", &["Security-Verify: tls"]);
}

#[test]
fn a_token_that_may_be_any_is_no_address() {
    judges(&when!(Probe), "FAIL From/tag", &["From: <sip:a@a>;tag=a::1"]);
}

#[test]
fn quotes_that_an_input_holds_are_text() {
    sip_template! {
        template Named {
            check_only,
            inputs { first: Text, last: Text }
            | Authorization | |                  | | |
            |  .username    | | "{first}.{last}" | | |
        }
    }
    let case = when!(Named).first("\"a").last("b\"");
    judges(&case, PASS, &[r#"Authorization: Digest username="\"a.b\"""#]);
    judges(&case, "FAIL Authorization/username", &[r#"Authorization: Digest username="a.b""#]);
}

#[test]
fn each_uri_capture_is_its_own_rows() {
    sip_template! {
        template Captures {
            check_only,
            | Request-Line  | |                | | |
            |  .Request-URI | | any => target  | | |
            | Call-ID       | | any => first   | | |
            | Expires       | | any => second  | | |
            | Min-Expires   | | any => third   | | |
            | Max-Forwards  | | any => fourth  | | |
            | Subject       | | any => fifth   | | |
            | Priority      | | any => sixth   | | |
            | RSeq          | | any => seventh | | |
            | Contact       | | any => contact | | |
        }
    }
    let text = message("Expires: 1\nMin-Expires: 1\nSubject: a\nPriority: a\nRSeq: 1\nContact: <sip:[::1]:9;lr>");
    let found = when!(Captures).check(&text).unwrap();
    let (target, contact) = (found.target.unwrap(), found.contact.unwrap());
    assert_eq!(
        (target.user(), target.host().unwrap().to_string(), target.port()),
        (Some("bob"), "b.example".into(), None)
    );
    assert_eq!((contact.user(), contact.port(), contact.param("lr")), (None, Some(9), Some("")));
}

#[test]
fn a_list_is_not_right_for_being_its_inputs_with_commas_between() {
    sip_template! {
        template Joined {
            check_only,
            conditions { Routed, Secured }
            inputs { routes: Routes, first: HeaderValue, last: HeaderValue }
            | Route           | Routed  | "<sip:a;lr>, {routes}" | | |
            | Security-Verify | Secured | "{first}, {last}"      | | |
        }
    }
    judges(&when!(Joined: Routed).routes(""), PASS, &["Route: <sip:a;lr>"]);
    judges(&when!(Joined: Routed).routes(""), "FAIL Route", &["Route: <sip:a;lr>,"]);
    let halves = when!(Joined: Secured).first("a;b=\"c").last("d\"");
    let report = halves.report(&message("Security-Verify: a;b=\"c, d\"")).to_string();
    assert!(report.contains("input first is not valid"), "{report}");
}

#[test]
fn a_row_about_all_hops_counts_beside_one_about_the_only_hop() {
    sip_template! {
        template Hops {
            check_only,
            | Via        | |                 | | |
            |  .via-parm | | same_as_request | | |
            |  .sent-by  | | "a.example"     | | |
        }
    }
    let request = message("");
    judges(&when!(Hops).request(&request), PASS, &[""]);
    judges(&when!(Hops).request(&request), "FAIL Via/via-parm", &["Via: SIP/2.0/UDP a.example;branch=z9hG4bK2"]);
}
