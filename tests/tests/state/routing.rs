//! Where a request within a dialog goes (RFC 3261 12.2.1.1).

use sip_template::{Dialog, Ids, Message, Side, sip_template, when};

use crate::messages::*;

sip_template! {
    template Routed {
        source: "RFC 3261 12.2.1.1",

        | Request-Line  | |                                                         | | |
        |  .Method      | | "BYE"                                                   | | |
        |  .Request-URI | | dialog.remote_target                                    | | |
        | Route         | |                                                         | | |
        |  .route-param | | dialog.route_set                                        | | |
        | Via           | | build_only("SIP/2.0/UDP a.example;branch=z9hG4bKroute") | | |
        | Max-Forwards  | | build_only(70)                                          | | |
        | From          | | build_only                                              | | |
        |  .addr-spec   | | dialog.local_uri                                        | | |
        |  .tag         | | dialog.local_tag                                        | | |
        | To            | | build_only(dialog.remote_uri)                           | | |
        | Call-ID       | | build_only(dialog.call_id)                              | | |
        | CSeq          | | build_only                                              | | |
        |  .value       | | dialog.next_cseq                                        | | |
        |  .method      | | "BYE"                                                   | | |
    }
}

fn through(record_route: &str, contact: &str) -> Dialog {
    let headers = [&*format!("Record-Route: {record_route}"), &format!("Contact: <{contact}>")];
    Dialog::new(&INVITE.request(&headers), &BOBS_FORK.response(200, &headers)).unwrap()
}

/// The Request-URI and the Route that are built, and the next hop.
fn routing(side: Side<'_>) -> [String; 3] {
    let case = when!(Routed).dialog(side);
    let bytes = case.build_vec(&mut Ids::seeded(1)).unwrap();
    let request_uri = Message::parse(&bytes).unwrap().request_uri().unwrap().as_str();
    assert_eq!(side.request_uri().unwrap().as_str(), request_uri);
    [request_uri.into(), built(&case, "Route"), side.next_hop().unwrap().to_string()]
}

#[test]
fn only_the_first_route_decides_whether_a_party_routes_strictly() {
    let dialog = through("<sip:p3>, <sip:p2>;n=\"1,2\", <sip:p1;LR>", "sip:ua");
    assert_eq!(routing(dialog.caller()), ["sip:ua", "<sip:p1;LR>, <sip:p2>;n=\"1,2\", <sip:p3>", "sip:p1;LR"]);
    assert_eq!(routing(dialog.callee()), ["sip:p3", "<sip:p2>;n=\"1,2\", <sip:p1;LR>, <sip:ua>", "sip:p3"]);
    assert_eq!(routes(dialog.callee()).len(), 3);
    // After the brackets, `lr` is no parameter of the URI.
    assert_eq!(routing(through("\"A, B\" <sip:p1>;lr", "sip:ua").caller()), ["sip:p1", "<sip:ua>", "sip:p1"]);
}

#[test]
fn a_request_uri_carries_no_method_and_no_headers() {
    let contact = "sip:method=x@ua;%6Dethod=INVITE;ob;methods=1?Subject=x";
    let strict = through("<sip:p1;maddr=192.0.2.1;METHOD=BYE?Priority=urgent>", contact);
    assert_eq!(routing(strict.caller())[..2], ["sip:p1;maddr=192.0.2.1", "<sip:method=x@ua;ob;methods=1>"]);
    assert_eq!(routing(through("<sip:p1;lr>", contact).callee())[..2], ["sip:method=x@ua;ob;methods=1", "<sip:p1;lr>"]);
}

#[test]
fn the_strict_route_follows_a_new_target() {
    let mut dialog = through("<sip:p1>", "sip:old");
    dialog.update(&from_bob(1, "UPDATE").request(&["Contact: <sip:new>"])).unwrap();
    assert_eq!(routing(dialog.caller())[..2], ["sip:p1", "<sip:new>"]);
    assert_eq!(routing(dialog.callee())[..2], ["sip:p1", "<sip:old>"]);
}

#[test]
fn a_check_wants_the_routing_that_the_first_route_asks_for() {
    let loosely = |route| from_alice(11, "BYE").request_to("sip:ua", &[route]);
    let strictly = from_alice(11, "BYE").request_to("sip:p1", &["Route: <sip:ua>"]);
    let check = |dialog: &Dialog, bye: &str| findings(&when!(Routed).dialog(dialog.caller()).report(bye));
    let (strict, loose) = (through("<sip:p1>", "sip:ua"), through("<sip:p1;lr>", "sip:ua"));
    let both = ["FAIL Request-Line/Request-URI", "FAIL Route/route-param"];

    assert_eq!(check(&strict, &strictly), NONE);
    assert_eq!(check(&strict, &loosely("Route: <sip:p1>")), both);
    assert_eq!(check(&loose, &loosely("Route: <sip:p1;lr>")), NONE);
    assert_eq!(check(&loose, &strictly), both);

    let no_target = after(&[BOBS_FORK.response(180, &["Record-Route: <sip:p1>"])]);
    assert_eq!(check(&no_target, &strictly), ["UNCHECKED Route/route-param"]);
}

#[test]
fn without_routes_the_next_hop_is_the_target() {
    assert_eq!(after(&[ok()]).caller().next_hop().unwrap(), "sip:bob@192.0.2.1");
    assert!(after(&[]).caller().next_hop().is_none());
}
