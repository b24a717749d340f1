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
fn a_proxy_may_rewrite_one_record_route_entry_and_no_more() {
    let two = [("192.0.2.1;lr>", "192.0.2.1;lr>, <sip:edge;lr>")];
    let rewritten = |routes| copy_of(OK, &two, &[("192.0.2.1;lr>", routes)]);
    assert_eq!(rewritten("inside;lr>, <sip:edge;lr>"), "inconclusive ForwardedResponse");
    assert_eq!(rewritten("inside;lr>, <sip:other;lr>"), "fail ForwardedResponse other-headers");
    assert_eq!(rewritten("inside;lr>"), "fail ForwardedResponse other-headers");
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
