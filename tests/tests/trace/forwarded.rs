//! Judging what a trace shows on both sides of a proxy.

use sip_templates_3gpp::judge::Judge;

use crate::calls::{RECORD_ROUTE, capture, proxied_call};
use crate::ims_flow::judged;

/// Where a message stands in the call as the proxy receives it. Its copy comes next.
const OK: usize = 3;
const BYE: usize = 7;

const OWN_ROUTE: &str = "Route: <sip:192.0.2.1;lr>\r\n";

/// The judgement of the proxy's copy, after edits to the original and to the copy.
fn copy_of(index: usize, original: &[(&str, &str)], copy: &[(&str, &str)]) -> String {
    let mut call = proxied_call();
    for (index, hops, edits) in [(index, 70, original), (index + 1, 69, copy)] {
        let text = &mut call[index].2;
        if !text.starts_with("SIP/") {
            *text = text.replace("Call-ID", &format!("Max-Forwards: {hops}\r\nCall-ID"));
        }
        for (old, new) in edits {
            assert!(text.contains(old), "{old} is not in {text}");
            *text = text.replacen(old, new, 1);
        }
    }
    judged(&Judge::new(), capture(&call)).swap_remove(index + 1)
}

#[test]
fn a_copy_is_held_to_its_original() {
    assert_eq!(copy_of(OK, &[], &[]), "pass ForwardedResponse");
    assert_eq!(copy_of(BYE, &[], &[]), "pass ForwardedRequest");
    assert_eq!(copy_of(OK, &[], &[(RECORD_ROUTE, "")]), "fail ForwardedResponse other-headers");
    assert_eq!(copy_of(BYE, &[], &[("s: 69", "s: 70")]), "fail ForwardedRequest Max-Forwards/value");
}

#[test]
fn a_proxy_beside_a_strict_router_is_not_blamed_for_its_route() {
    let further = |routes: &str| format!("{OWN_ROUTE}Route: {routes}\r\n");
    let to_strict = [("BYE sip:bob", "BYE sip:strict"), ("l: 0", "Route: <sip:bob>\r\nl: 0")];
    let before_strict = further("<sip:strict>, <sip:far;lr>");
    let swapped = [to_strict[0], ("l: 0", "Route: <sip:far;lr>, <sip:bob>\r\nl: 0")];
    assert_eq!(copy_of(BYE, &[(OWN_ROUTE, &before_strict)], &swapped), "inconclusive ForwardedRequest");

    let after_strict =
        [("BYE sip:bob", "BYE sip:192.0.2.1;lr"), (OWN_ROUTE, "Route: <sip:a;lr>, <sip:b;lr>, <sip:bob;lr>\r\n")];
    let restored = [("l: 0", "Route: <sip:a;lr>, <sip:b;lr>\r\nl: 0")];
    assert_eq!(copy_of(BYE, &after_strict, &restored), "inconclusive ForwardedRequest");

    let loose = further("<sip:strict;lr>, <sip:far;lr>");
    assert_eq!(copy_of(BYE, &[(OWN_ROUTE, &loose)], &to_strict), "fail ForwardedRequest Route/route-param");
}

#[test]
fn a_strict_router_beyond_the_next_hop_excuses_nothing() {
    let routes = format!("{OWN_ROUTE}Route: <sip:a;lr>, <sip:strict>, <sip:b;lr>\r\n");
    assert_eq!(copy_of(BYE, &[(OWN_ROUTE, &routes)], &[]), "fail ForwardedRequest Route");
}

#[test]
fn a_proxy_takes_its_own_route_entry_and_its_own_via_off() {
    let own_via = ("UDP host;branch=z9hG4bKp3", "UDP 192.0.2.1:5060;branch=z9hG4bKp3");
    assert_eq!(copy_of(BYE, &[], &[own_via]), "pass ForwardedRequest InRoute");
    let kept = format!("{OWN_ROUTE}l: 0");
    assert_eq!(copy_of(BYE, &[], &[own_via, ("l: 0", &kept)]), "fail ForwardedRequest InRoute Route/route-param");

    let both_vias = ("Via:", "Via: SIP/2.0/UDP host;branch=z9hG4bKp1\r\nVia:");
    assert_eq!(copy_of(OK, &[], &[both_vias]), "fail ForwardedResponse Via/via-parm");
}

#[test]
fn a_response_with_another_tag_or_outcome_is_still_held_to_its_original() {
    let (busy, other_tag, status) = (("200 OK", "486 Busy Here"), (";tag=b", ";tag=c"), "Status-Line/Status-Code");
    assert_eq!(copy_of(OK, &[], &[other_tag]), "fail ForwardedResponse To/params");
    assert_eq!(copy_of(OK, &[], &[busy]), format!("fail ForwardedResponse {status}"));
    assert_eq!(copy_of(OK, &[busy], &[]), format!("fail ForwardedResponse {status}"));
    // A proxy may answer for itself in place of a failure.
    assert_eq!(copy_of(OK, &[("200 OK", "503 Busy")], &[("200 OK", "500 Error")]), "pass Response");
    assert_eq!(copy_of(OK, &[busy], &[busy, other_tag]), "pass Response");
}

#[test]
fn a_second_fork_whose_original_is_missing_is_not_held_to_the_first() {
    let mut call = proxied_call()[..=OK + 1].to_vec();
    let (from, to, ok) = call[OK + 1].clone();
    call.push((from, to, ok.replace(";tag=b", ";tag=c")));
    assert_eq!(judged(&Judge::new(), capture(&call))[OK + 1..], ["pass ForwardedResponse", "pass Response"]);
}

#[test]
fn a_proxy_may_rewrite_its_own_record_route_entry_and_no_more() {
    let two = [("Route: <sip:192.0.2.1;lr>", "Route: <sip:edge;lr>, <sip:192.0.2.1;lr>")];
    let rewritten = |routes| copy_of(OK, &two, &[("<sip:192.0.2.1;lr>", routes)]);
    assert_eq!(rewritten("<sip:edge;lr>, <sip:inside;lr>"), "inconclusive ForwardedResponse");
    for wrong in ["<sip:other;lr>, <sip:192.0.2.1;lr>", "<sip:other;lr>, <sip:inside;lr>", "<sip:inside;lr>"] {
        assert_eq!(rewritten(wrong), "fail ForwardedResponse other-headers");
    }
    let and_lost = [("192.0.2.1;lr", "inside;lr"), ("Contact: <sip:bob>\r\n", "")];
    assert_eq!(copy_of(OK, &[], &and_lost), "fail ForwardedResponse other-headers");
}

#[test]
fn a_change_that_some_rfc_allows_is_inconclusive_and_any_other_fails() {
    let changed = |received: &str, sent: &str| {
        let [received, sent] = [received, sent].map(|lines| format!("{lines}\r\nl: 0"));
        copy_of(BYE, &[("l: 0", &received)], &[("l: 0", &sent)])
    };
    for (received, sent) in [
        ("Geolocation: <https://a>", "Geolocation: <https://a>, <https://b>"),
        ("Diversion: <sip:a>", "Diversion: <sip:b>\r\nDiversion: <sip:a>"),
        ("Require: sec-agree, path\r\nSecurity-Verify: tls", "Require: path"),
        ("Max-Breadth: 60", "Max-Breadth: 30"),
    ] {
        assert_eq!(changed(received, sent), "inconclusive ForwardedRequest", "{sent}");
    }
    for (received, sent) in [
        ("Geolocation: <https://a>", "Geolocation: <https://b>"),
        ("k: a, b", "k: b, a"),
        ("Require: sec-agree, path", "Require: sec-agree"),
        ("Max-Breadth: 60\r\ns: lunch", "Max-Breadth: 30\r\ns: dinner"),
    ] {
        assert_eq!(changed(received, sent), "fail ForwardedRequest other-headers", "{sent}");
    }
}

#[test]
fn a_proxy_may_add_the_challenges_of_other_forks_and_must_keep_each() {
    let challenges = |realms: &[&str]| -> String {
        realms.iter().map(|realm| format!("WWW-Authenticate: Digest realm=\"{realm}\", nonce=\"n\"\r\n")).collect()
    };
    let forwarded = |realms| {
        let (status, received, sent) = (("200 OK", "401 Unauthorized"), challenges(&["b"]), challenges(realms));
        copy_of(OK, &[status, (RECORD_ROUTE, &received)], &[status, (RECORD_ROUTE, &sent)])
    };
    assert_eq!(forwarded(&["b"]), "pass ForwardedResponse");
    assert_eq!(forwarded(&["a", "b"]), "inconclusive ForwardedResponse");
    assert_eq!(forwarded(&["a", "c"]), "fail ForwardedResponse other-headers");
}
