//! Hosts, ports, service URNs and routes.

use std::net::{Ipv4Addr, Ipv6Addr};

use sip_template::{sip_template, when};

use crate::probe::{PASS, Probe, judges, refusal, written};

sip_template! {
    template SentBy modifies Probe {
        conditions { Exact, Loose, Ip, Fqdn, Portless, Fixed, exactly_one(Exact, Loose, Ip, Fqdn, Portless, Fixed) }
        inputs { host: Host, port: u16 }
        | Via       |          |                                  | | |
        |  .sent-by | Exact    | host_port(host, port)            | | |
        |           | Loose    | host_port(any(host), any(port))  | | |
        |           | Ip       | host_port(ip(host), any)         | | |
        |           | Fqdn     | host_port(ip_or_fqdn(host), any) | | |
        |           | Portless | host_port(host, optional(port))  | | |
        |           | Fixed    | host_port("c.example", 5070)     | | |
    }
}

const WRONG: &str = "FAIL Via/sent-by";
const OPEN: &str = "UNCHECKED Via/sent-by";

fn via(sent_by: &str) -> String {
    format!("Via: SIP/2.0/UDP {sent_by};branch=z9hG4bK1")
}

#[track_caller]
fn judges_sent_by(case: &SentBy<'_>, expected: &str, all: &[&str]) {
    all.iter().for_each(|sent_by| judges(case, expected, &[&via(sent_by)]));
}

#[test]
fn a_host_and_a_port_must_both_be_the_same() {
    let case = when!(SentBy: Exact).host(Ipv4Addr::new(192, 0, 2, 100)).port(5060);
    assert_eq!(written(&case), via("192.0.2.100:5060"));
    judges_sent_by(&case, PASS, &["192.0.2.100", "192.0.2.100 : 05060"]);
    judges_sent_by(&case, WRONG, &["192.0.2.10", "192.0.2.100:506", "c.example", "[::ffff:192.0.2.100]"]);
    judges_sent_by(&case.port(5061), WRONG, &["192.0.2.100"]);

    let case = case.host("2001:db8::a".parse::<Ipv6Addr>().unwrap());
    assert_eq!(written(&case), via("[2001:db8::a]:5060"));
    judges_sent_by(&case, PASS, &["[2001:0DB8:0:0:0:0:0:A]"]);
    judges_sent_by(&case, WRONG, &["[2001:db8::a:5060]"]);

    assert_eq!(written(&when!(SentBy: Fixed)), via("c.example:5070"));
    judges_sent_by(&when!(SentBy: Fixed), WRONG, &["c.example", "d.example:5070"]);
}

#[test]
fn the_half_of_an_address_that_is_given_is_checked() {
    judges_sent_by(&when!(SentBy: Exact).port(1), OPEN, &["c.example:1"]);
    judges_sent_by(&when!(SentBy: Exact).port(1), WRONG, &["c.example:2"]);
    judges_sent_by(&when!(SentBy: Exact).host("c.example"), OPEN, &["C.EXAMPLE", "c.example:1"]);
    judges_sent_by(&when!(SentBy: Exact).host("c.example"), WRONG, &["d.example"]);
}

#[test]
fn any_host_and_any_port_need_no_input_to_pass() {
    assert_eq!(written(&when!(SentBy: Loose).host("c.example").port(1)), via("c.example:1"));
    judges_sent_by(&when!(SentBy: Loose), PASS, &["d.example", "[::1]:65535"]);
    judges_sent_by(&when!(SentBy: Loose), "FAIL Via", &["d.example:65536", "::1", "192.0.2.256"]);
}

#[test]
fn ip_refuses_names() {
    let case = when!(SentBy: Ip).host("192.0.2.1");
    assert_eq!(written(&case), via("192.0.2.1"));
    judges_sent_by(&case, WRONG, &["c.example", "192.0.2.2"]);
    judges_sent_by(&when!(SentBy: Ip), WRONG, &["c.example"]);
    judges_sent_by(&when!(SentBy: Ip), OPEN, &["192.0.2.1"]);
    assert_eq!(
        refusal(&case.host("c.example")),
        "cannot build Via/sent-by: input host does not fit: an IP address is needed here, not a name"
    );
}

#[test]
fn ip_or_fqdn_accepts_any_name_unless_the_input_is_one() {
    let case = when!(SentBy: Fqdn).host("192.0.2.1");
    judges_sent_by(&case, PASS, &["192.0.2.1:9", "c.example"]);
    judges_sent_by(&case, WRONG, &["192.0.2.2", "[::1]"]);
    judges_sent_by(&case.host("c.example"), PASS, &["C.example"]);
    judges_sent_by(&case.host("c.example"), WRONG, &["d.example", "192.0.2.1"]);
    judges_sent_by(&when!(SentBy: Fqdn), OPEN, &["192.0.2.1", "c.example"]);
}

#[test]
fn an_optional_port_may_be_left_out() {
    let case = when!(SentBy: Portless).host("c.example");
    assert_eq!(written(&case), via("c.example"));
    assert_eq!(written(&case.port(7)), via("c.example:7"));
    judges_sent_by(&case.port(7), PASS, &["c.example"]);
    judges_sent_by(&case.port(7), WRONG, &["c.example:5060"]);
    judges_sent_by(&case, OPEN, &["c.example:7"]);
}

#[test]
fn sip_uri_looks_at_scheme_host_and_port() {
    sip_template! {
        template Target modifies Probe {
            inputs { host: Host, port: u16 }
            | Request-Line  | |                                   | | |
            |  .Request-URI | | sip_uri(host, port)               | | |
            | To            | | any("sips:b.example") and sip_uri | | |
        }
    }
    let case = when!(Target).host("::1").port(5060);
    assert_eq!(written(&case), "OPTIONS sip:[::1]:5060 SIP/2.0\nTo: <sips:b.example>");
    judges(&case, PASS, &["OPTIONS sip:u@[0::1];transport=tcp SIP/2.0"]);
    judges(&case, "FAIL Request-Line/Request-URI", &["OPTIONS sip:[::1]:1 SIP/2.0", "OPTIONS tel:5060 SIP/2.0"]);
    judges(&case, "FAIL To/addr-spec", &["OPTIONS sip:[::1] SIP/2.0\nTo: <tel:+1>"]);
}

#[test]
fn a_service_urn_covers_its_sub_services() {
    sip_template! {
        template Service modifies Probe {
            | To | | service_urn("urn:service:sos") | | |
        }
    }
    let case = when!(Service);
    assert_eq!(written(&case), "To: <urn:service:sos>");
    judges(&case, PASS, &["To: <URN:Service:SOS>", "To: urn:service:sos.fire.x"]);
    judges(&case, "FAIL To/addr-spec", &["To: <urn:service:sosx>", "To: <urn:service:test.sos>", "To: <sip:sos>"]);
    judges(&case, "FAIL To", &["To: <urn:service:sos.>", "To: <urn:service:sos:fire>"]);
}

#[test]
fn a_route_is_compared_entry_by_entry() {
    sip_template! {
        template Routed modifies Probe {
            inputs { host: Host, port: u16, more: Routes }
            | Route | | "<sip:{host}:{port?};lr>, {more}" | | |
        }
    }
    let near = when!(Routed).host("p").port(7);
    let case = near.more("<sip:q;lr>,<sip:r;lr>");
    assert_eq!(written(&case), "Route: <sip:p:7;lr>, <sip:q;lr>,<sip:r;lr>");
    assert_eq!(written(&near.more("")), "Route: <sip:p:7;lr>");
    assert_eq!(written(&when!(Routed).host("p").more("")), "Route: <sip:p;lr>");
    judges(&case, PASS, &["Route: <sip:P;lr=on>\nRoute: \"q, r\" <sip:q;lr> , <sip:r;lr>"]);
    let wrong = [
        "Route: <sip:p:8;lr>, <sip:q;lr>, <sip:r;lr>",
        "Route: <sip:p:7;lr>, <sip:r;lr>, <sip:q;lr>",
        "Route: <sip:p:7;lr>, <sip:q>, <sip:r;lr>",
        "Route: <sip:p:7;lr>, <sip:q;lr>",
        "Route: <sip:p:7;lr>, <sip:q;lr>,<sip:r;lr>\nRoute: <sip:r;lr>",
    ];
    judges(&case, "FAIL Route/route-param", &wrong);
    judges(&case, "FAIL Route", &["", "Route: <sip:p:7;lr>, <sip:q;lr>,<sip:r;lr>,"]);
    judges(&near, "UNCHECKED Route/route-param", &["Route: <sip:p:7;lr>", "Route: <sip:p:7;lr>, <sip:q>"]);
    judges(&near, "FAIL Route/route-param", &["Route: <sip:q;lr>"]);
}

/// RFC 3261 25.1 has `via-received` take an address with no brackets.
#[test]
fn received_is_written_without_brackets() {
    sip_template! {
        template Received modifies Probe {
            inputs { source: Host }
            | Via            | |        | | |
            |  .via-received | | source | | |
        }
    }
    let (case, with) = (when!(Received).source("2001:db8::1"), |text| format!("{};received={text}", via("a.example")));
    judges(&case, PASS, &[&with("2001:DB8:0::1"), &with("[2001:db8::1]")]);
    judges(&case, "FAIL Via/via-received", &[&with("2001:db8::2")]);
    assert_eq!(written(&case), with("2001:db8::1"));
}

#[test]
fn a_hole_may_be_the_digits_of_a_tel_uri() {
    sip_template! {
        template Dialled modifies Probe {
            inputs { number: Text }
            | Reply-To | | "tel:+{number}" | | |
        }
    }
    let case = when!(Dialled).number("4930123");
    assert_eq!(written(&case), "Reply-To: <tel:+4930123>");
    judges(&case, PASS, &["Reply-To: <tel:+49-30-123>"]);
    judges(&case, "FAIL Reply-To/addr-spec", &["Reply-To: <tel:+4930124>"]);
    let error = case.number("x").build_vec(&mut sip_template::Ids::seeded(1)).unwrap_err();
    assert!(error.to_string().contains("Reply-To/addr-spec"), "{error}");
}

#[test]
fn a_bare_number_is_neither_an_address_nor_a_domain_name() {
    sip_template! {
        template Reachable {
            check_only,
            inputs { host: Host }
            | Contact | | sip_uri(ip_or_fqdn(host), any) | | |
        }
    }
    judges(&when!(Reachable).host("192.0.2.1"), PASS, &["Contact: <sip:ue.example>"]);
    judges(&when!(Reachable).host("192.0.2.1"), "FAIL Contact/addr-spec", &["Contact: <sip:123>"]);
}

#[test]
fn a_text_with_a_host_and_a_port_compares_by_meaning() {
    sip_template! {
        template Texts {
            check_only,
            inputs { host: Host, port: u16 }
            | Via       | |                      | | |
            |  .sent-by | | "{host}:5064"        | | |
            | Contact   | | "sip:{host}:{port?}" | | |
        }
    }
    let lines = "Via: SIP/2.0/UDP A.example:5064\nContact: <sip:A.example:5062>";
    judges(&when!(Texts).host("a.example").port(5062), PASS, &[lines]);
    judges(&when!(Texts).port(5062), "FAIL Via/sent-by, UNCHECKED Contact/addr-spec", &[&lines.replace("64", "66")]);
}
