//! `_each` and `_unique`, on `reginfo` documents (RFC 3680) that are written here and not by the builder.

use std::collections::BTreeSet;

use sip_template::{Message, Verdict, sip_template, when};

use crate::probe::{Probe, built, orders, refusal, with_body};

sip_template! {
    template RegInfo modifies Probe {
        conditions { Exact, Loose, Closed, Nested, Hops, exactly_one(Exact, Loose, Closed, Nested, Hops) }
        inputs { identities: Uris, contact: Uri = "sip:ue@192.0.2.1", contacts: Uris, route: Routes }
        | Message-body     |        |                           | | |
        |  .part(reginfo)  |        |                           | | |
        |   ..Content-Type |        | "application/reginfo+xml" | | |
        |   ..content      | Exact  | xml(r#"
            <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" state="full">
              <registration _each="identities" _unique="id" aor="{identities => first}" id="{id}" state="active">
                <contact _unique="id" id="{id}"><uri>{contact}</uri></contact>
              </registration>
            </reginfo>"#) | | |
        |                  | Loose  | xml_contains(r#"
            <reginfo xmlns="urn:ietf:params:xml:ns:reginfo">
              <registration _each="identities" _unique="id" aor="{identities}" id="{any(identities)}" state="active"/>
            </reginfo>"#) | | |
        |                  | Closed | any("<a/>") and xml_contains(r#"
            <reginfo xmlns="urn:ietf:params:xml:ns:reginfo">
              <registration _each="identities" _match="every" aor="{identities}"/>
            </reginfo>"#) | | |
        |                  | Nested | xml(r#"
            <reginfo xmlns="urn:ietf:params:xml:ns:reginfo">
              <registration _each="identities" aor="{identities}">
                <contact _each="contacts" _unique="id" id="{id}" of="[{identities}]"><uri>{contacts}</uri></contact>
              </registration>
            </reginfo>"#) | | |
        |                  | Hops   | xml(r#"<path><from/><hop _each="route">{route}</hop><to/></path>"#) | | |
    }
}

const ANN: &str = "sip:ann@ims.example";
const TEL: &str = "tel:+49891";
const IDENTITIES: &str = "sip:ann@ims.example, <tel:+49891>";

fn registration(aor: &str, id: &str) -> String {
    format!(
        "<registration state='active' id='{id}' aor='{aor}'>\n\
         <contact id='c{id}' event='registered'><uri> sip:ue@192.0.2.1 </uri></contact></registration>"
    )
}

fn reginfo(registrations: &[&str]) -> String {
    format!(
        "<reginfo xmlns='urn:ietf:params:xml:ns:reginfo' version='3' state='full'>{}</reginfo>",
        registrations.concat()
    )
}

fn report(case: RegInfo<'_>, document: &str) -> String {
    case.report(&with_body("application/reginfo+xml", document)).to_string()
}

#[track_caller]
fn fails(case: RegInfo<'_>, document: &str, words: &str) {
    let report = report(case, document);
    assert!(report.starts_with("FAIL Message-body/reginfo.content") && report.contains(words), "{document}\n{report}");
}

/// An attribute of each element of this name in the built document, as roxmltree reads it.
fn built_attributes(case: RegInfo<'_>, element: &str, attribute: &str) -> Vec<String> {
    let bytes = built(&case);
    let body = str::from_utf8(Message::parse(&bytes).unwrap().body()).unwrap();
    assert!(!body.contains("_each") && !body.contains("_unique"), "{body}");
    let document = roxmltree::Document::parse(body).unwrap();
    let elements = document.descendants().filter(|node| node.tag_name().name() == element);
    elements.map(|node| node.attribute(attribute).unwrap().to_string()).collect()
}

#[test]
fn the_builder_writes_an_element_with_its_own_id_for_each_item() {
    let case = when!(RegInfo: Exact).identities("sip:a&b@ims.example, <tel:+49891>, tel:+49891");
    assert_eq!(built_attributes(case, "registration", "aor"), ["sip:a&b@ims.example", TEL]);
    for element in ["registration", "contact"] {
        assert_eq!(BTreeSet::from_iter(built_attributes(case, element, "id")).len(), 2);
    }
    assert_eq!(built_attributes(when!(RegInfo: Loose).identities(IDENTITIES), "registration", "id"), [ANN, TEL]);
    assert!(refusal(&when!(RegInfo: Exact)).ends_with("it needs the input identities"));
}

#[test]
fn the_elements_come_in_any_order_and_any_spelling_of_their_uris() {
    let all = [registration("sip:%61nn@IMS.example", "1"), registration("tel:+49-89-&#49;", "2")];
    for case in [when!(RegInfo: Exact), when!(RegInfo: Loose), when!(RegInfo: Closed)] {
        for order in orders(&[&all[0], &all[1]]) {
            let document = reginfo(&order).replace("sip:ue@", "SIP:ue@");
            assert_eq!(report(case.identities(IDENTITIES), &document), "");
        }
    }
    let message = with_body("application/reginfo+xml", &reginfo(&[&all[1], &all[0]]));
    assert_eq!(when!(RegInfo: Exact).identities(IDENTITIES).check(&message).unwrap().first.unwrap(), "tel:+49-89-1");
}

#[test]
fn each_item_needs_just_one_element_that_fits() {
    let (ann, tel) = (&registration(ANN, "1"), &registration(TEL, "2"));
    for case in [when!(RegInfo: Exact), when!(RegInfo: Loose)].map(|case| case.identities(IDENTITIES)) {
        fails(case, &reginfo(&[ann]), "for tel:+49891 (identities) within <reginfo>");
        fails(case, &reginfo(&[]), "for sip:ann@ims.example (identities)");
        fails(case, &reginfo(&[ann, tel, &registration(ANN, "3")]), "just one <registration> for each of");
        fails(case, &reginfo(&[ann, &tel.replace("active", "terminated")]), "attribute state of <registration>");
        fails(case, &reginfo(&[&ann.replace("active", "terminated"), tel]), "attribute state of <registration>");
        fails(case, &reginfo(&[&ann.replace("ann@", "Ann@"), tel]), "sip:ann@ims.example");
        fails(case, &reginfo(&[ann, &tel.replace("id='2'", "id='&#49;'")]), "that no other <registration> has");
    }
    let exact = when!(RegInfo: Exact).identities(IDENTITIES);
    fails(exact, &reginfo(&[ann, &tel.replace("c2", "c1")]), "that no other <contact> has");
    fails(exact, &reginfo(&[ann, &tel.replace("2.1", "2.2")]), "within <uri>: sip:ue@192.0.2.1 (contact)");
}

#[test]
fn only_xml_contains_allows_an_element_for_another_uri() {
    let others = reginfo(&[&registration(ANN, "1"), &registration("sip:bob@ims.example", "2")]);
    assert_eq!(report(when!(RegInfo: Loose).identities(ANN), &others), "");
    fails(when!(RegInfo: Loose).identities(ANN), &others.replace("'2'", "'1'"), "no other <registration>");
    for case in [when!(RegInfo: Exact), when!(RegInfo: Closed)] {
        fails(case.identities(ANN), &others, "a <registration> for one of sip:ann@ims.example (identities)");
        fails(case.identities(ANN), &others.replace("aor='sip:bob", "x='sip:bob"), "for one of");
    }
}

#[test]
fn without_the_list_the_rest_is_still_checked() {
    let (case, ann) = (when!(RegInfo: Exact), &registration(ANN, "1"));
    let unchecked = report(case, &reginfo(&[ann, &registration(TEL, "2")]));
    assert!(unchecked.starts_with("UNCHECKED") && unchecked.contains("needs identities"), "{unchecked}");
    fails(case, &reginfo(&[]), "<registration>");
    fails(case, &reginfo(&[ann, &registration(TEL, "2").replace("active", "init")]), "attribute state");
}

#[test]
fn a_list_within_a_list_starts_anew_in_each_element() {
    let case = when!(RegInfo: Nested).identities(IDENTITIES).contacts("sip:one, sip:two");
    assert_eq!(BTreeSet::from_iter(built_attributes(case, "contact", "id")).len(), 4);
    let with = |aor: &str, hosts: &[&str]| {
        let contact = |host| format!("<contact id='{aor}{host}' of='[{aor}]'><uri>sip:{host}</uri></contact>");
        format!("<registration aor='{aor}'>{}</registration>", hosts.iter().map(contact).collect::<String>())
    };
    let ann = &with(ANN, &["two", "one"]);
    assert_eq!(report(case, &reginfo(&[&with(TEL, &["one", "two"]), ann])), "");
    fails(case, &reginfo(&[ann, &with(TEL, &["one"])]), "for sip:two (contacts) within <registration>");
    fails(
        case,
        &reginfo(&[ann, &with(TEL, &["one", "two"]).replace("[tel:+49891", "[sip:ann@ims.example")]),
        "attribute of",
    );
}

#[test]
fn repeated_elements_keep_their_place_among_others_and_a_route_may_be_empty() {
    let case = when!(RegInfo: Hops).route("\"First\" <sip:a;lr>;x=1, <sip:b;lr>");
    assert!(built(&case).ends_with(b"<path><from/><hop>sip:a;lr</hop><hop>sip:b;lr</hop><to/></path>"));
    assert!(built(&case.route("")).ends_with(b"<path><from/><to/></path>"));
    assert_eq!(report(case, "<path><from/><hop>sip:b;lr</hop><hop>sip:a;lr</hop><to/></path>"), "");
    fails(case, "<path><from/><hop>sip:b;lr</hop><to/><hop>sip:a;lr</hop></path>", "no further element");
    fails(case.route(""), "<path><from/><hop>sip:a</hop><to/></path>", "for one of nothing (route)");
}

#[test]
fn the_limits_on_items_and_unique_values_are_named() {
    let list = |count| (0..count).map(|number| format!("sip:{number}@a")).collect::<Vec<_>>().join(",");
    let (most, too_many) = (list(64), list(65));
    built(&when!(RegInfo: Loose).identities(&most));
    let case = when!(RegInfo: Loose).identities(&too_many);
    assert!(
        refusal(&case).contains("more than 64 items") && report(case, &reginfo(&[])).contains("more than 64 items")
    );
    for (count, verdict) in [(256, Verdict::Pass), (257, Verdict::Inconclusive)] {
        let all: String = (0..count).map(|id| registration(&format!("sip:{id}@a"), &id.to_string())).collect();
        let message = with_body("application/reginfo+xml", &reginfo(&[&all]));
        assert_eq!(case.identities("sip:0@a").report(&message).verdict(), verdict);
    }
}
