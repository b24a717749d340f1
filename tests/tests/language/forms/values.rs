//! The forms that speak of one field by itself.

use sip_template::{Ids, Message, sip_template, when};

use crate::probe::{PASS, Probe, judges, refusal, written};

#[test]
fn a_literal_is_compared_by_meaning() {
    sip_template! {
        template Literals modifies Probe {
            | Expires  | | 200      | | |
            | Priority | | "urgent" | | |
        }
    }
    let case = when!(Literals);
    assert_eq!(written(&case), "Expires: 200\nPriority: urgent");
    judges(&case, PASS, &["priority :  URGENT \nEXPIRES:\n 0200"]);
    judges(&case, "FAIL Expires/value", &["Priority: urgent\nExpires: 2000", "Priority: urgent\nExpires: 20"]);
    judges(&case, "FAIL Priority/value", &["Priority: urgently\nExpires: 200", "Priority: urgen\nExpires: 200"]);
    judges(&case, "FAIL Expires", &["Priority: urgent", "Priority: urgent\nExpires: 200\nExpires: 200"]);
    judges(&case, "FAIL Expires", &["Priority: urgent\nExpires: 4294967496", "Priority: urgent\nExpires: 200s"]);
}

#[test]
fn an_input_is_its_value_or_its_default() {
    sip_template! {
        template Inputs modifies Probe {
            inputs { seconds: u32 = 60, topic: Text }
            | Expires | | seconds | | |
            | Subject | | topic   | | |
        }
    }
    let case = when!(Inputs).topic("lunch");
    assert_eq!(written(&case), "Expires: 60\nSubject: lunch");
    assert_eq!(written(&case.seconds(u32::MAX)), "Expires: 4294967295\nSubject: lunch");
    judges(&case.seconds(5), "FAIL Expires/value, FAIL Subject/value", &["Expires: 60\ns: dinner"]);
    judges(&when!(Inputs), "UNCHECKED Subject/value", &["Expires: 60\ns: lunch"]);
    judges(&when!(Inputs), "FAIL Subject", &["Expires: 60"]);
    assert_eq!(refusal(&when!(Inputs)), "cannot build Subject/value: it needs the input topic");
}

#[test]
fn a_text_is_filled_with_its_inputs() {
    sip_template! {
        template Texts modifies Probe {
            inputs { user: Text, host: Host, version: u32 }
            | Reply-To   | | "sip:{user}@{host};lr" | | |
            | User-Agent | | "probe {{{version}}}"  | | |
        }
    }
    let case = when!(Texts).user("a b").host("2001:DB8:0::1").version(7);
    assert_eq!(written(&case), "Reply-To: <sip:a%20b@[2001:db8::1];lr>\nUser-Agent: probe {7}");
    let reply_to = |uri: &str| format!("User-Agent: probe {{7}}\nReply-To: <{uri}>");
    judges(&case, PASS, &[&reply_to("SIP:%61%20b@[2001:db8:0:0::1];x=1;LR=on")]);
    for uri in ["sip:A%20b@[2001:db8::1];lr", "sip:a%20b@[2001:db8::1]", "sip:a%20b@[2001:db8::2];lr"] {
        judges(&case, "FAIL Reply-To/addr-spec", &[&reply_to(uri)]);
    }
    let hostless = when!(Texts).user("a").version(7);
    judges(&hostless, "UNCHECKED Reply-To/addr-spec", &[&reply_to("sip:a@c.example;lr")]);
    judges(&hostless, "FAIL Reply-To/addr-spec", &[&reply_to("sip:b@c.example;lr"), &reply_to("tel:1")]);
}

#[test]
fn any_writes_a_fresh_identifier_or_the_first_choice_at_hand() {
    sip_template! {
        template Anything modifies Probe {
            inputs { tag: Text, topic: Text, host: Host = "a.example" }
            | From    | |                    | | |
            |  .tag   | | any                | | |
            | To      | |                    | | |
            |  .tag   | | any(tag, id)       | | |
            | Call-ID | | any("{id}@{host}") | | |
            | Subject | | any(topic, "none") | | |
        }
    }
    let lines = |tag: &str, topic: &str| {
        format!(
            "From: <sip:alice@a.example>;tag={{id}}\nTo: <sip:bob@b.example>;tag={tag}\nCall-ID: {{id}}@a.example\n\
             Subject: {topic}"
        )
    };
    let case = when!(Anything);
    assert_eq!(written(&case), lines("{id}", "none"));
    assert_eq!(written(&case.tag("b1").topic("lunch")), lines("b1", "lunch"));
    judges(&case.tag("b1").topic("lunch"), PASS, &["To: <sip:b@b>;tag=other\nSubject: dinner"]);
    judges(
        &case,
        "FAIL To/tag",
        &["Subject: x", "Subject: x\nTo: <sip:b@b>;tag", "Subject: x\nTo: <sip:b@b>;tag=\"\""],
    );

    let (mut ids, mut seen) = (Ids::seeded(1), std::collections::BTreeSet::new());
    for _ in 0..100 {
        let bytes = case.build_vec(&mut ids).unwrap();
        let message = Message::parse(&bytes).unwrap();
        seen.extend([message.from(), message.to()].map(|it| it.unwrap().param("tag").unwrap().to_string()));
        seen.insert(message.call_id().unwrap()[..16].to_string());
    }
    assert_eq!(seen.len(), 300);
    let build = |mut ids| case.build_vec(&mut ids).unwrap();
    assert_eq!(build(Ids::seeded(5)), build(Ids::seeded(5)));
    assert_ne!(build(Ids::seeded(5)), build(Ids::seeded(6)));
    assert_ne!(build(Ids::random()), build(Ids::random()));
}

#[test]
fn starts_with_wants_the_prefix() {
    sip_template! {
        template Prefixes modifies Probe {
            inputs { site: Text }
            | Via          | |                        | | |
            |  .via-branch | | starts_with("z9hG4bK") | | |
            | Call-ID      | | starts_with(site)      | | |
        }
    }
    let case = when!(Prefixes).site("lab-");
    assert_eq!(written(&case), "Via: SIP/2.0/UDP a.example;branch=z9hG4bK{id}\nCall-ID: lab-{id}");
    judges(&case, "FAIL Call-ID/callid", &["Call-ID: LAB-1", "Call-ID: lab", "Call-ID: xlab-1"]);
    judges(&case, "FAIL Via/via-branch", &["Call-ID: lab-1\nVia: SIP/2.0/UDP a;branch=Z9HG4BK1"]);
    judges(&when!(Prefixes), "UNCHECKED Call-ID/callid", &["Call-ID: lab-1"]);
}

#[test]
fn one_of_wants_any_choice_and_writes_the_first() {
    sip_template! {
        template Choices modifies Probe {
            inputs { level: Text }
            | Priority | | one_of("urgent", level) | | |
        }
        template Among modifies Probe {
            inputs { known: Uris }
            | To | | any("tel:+1") and one_of(known) | | |
        }
    }
    assert_eq!(written(&when!(Choices)), "Priority: urgent");
    judges(&when!(Choices).level("normal"), PASS, &["Priority: urgent", "Priority: Normal"]);
    judges(&when!(Choices).level("normal"), "FAIL Priority/value", &["Priority: emergency"]);
    judges(&when!(Choices), PASS, &["Priority: urgent"]);
    judges(&when!(Choices), "UNCHECKED Priority/value", &["Priority: normal"]);

    let among = when!(Among).known("tel:+1, <sip:a,b@c.example>");
    assert_eq!(written(&among), "To: <tel:+1>");
    judges(&among, PASS, &["To: <tel:+(1)>", "To: <sip:a,b@C.example>"]);
    judges(&among, "FAIL To/addr-spec", &["To: <tel:+11>", "To: <sip:b@c.example>"]);
    judges(&when!(Among), "UNCHECKED To/addr-spec", &["To: <tel:+1>"]);
}

#[test]
fn a_range_includes_its_ends() {
    sip_template! {
        template Ranges modifies Probe {
            | Max-Forwards | | in_range(2..=69) | | |
            | CSeq         | |                  | | |
            |  .value      | | non_zero         | | |
        }
        template Bounded modifies Probe {
            inputs { hops: u16 }
            | Max-Forwards | | hops and in_range(2..=69) | | |
        }
    }
    let case = when!(Ranges);
    assert_eq!(written(&case), "Max-Forwards: 2");
    judges(&case, PASS, &["Max-Forwards: 02", "Max-Forwards: 69\nCSeq: 2147483647 OPTIONS"]);
    judges(&case, "FAIL Max-Forwards/value", &["Max-Forwards: 1", "Max-Forwards: 70"]);
    judges(&case, "FAIL CSeq/value", &["Max-Forwards: 2\nCSeq: 00 OPTIONS"]);

    assert_eq!(written(&when!(Bounded).hops(69)), "Max-Forwards: 69");
    assert_eq!(
        refusal(&when!(Bounded).hops(70)),
        "cannot build Max-Forwards/value: input hops does not fit: the number is outside the range of its row"
    );
    judges(&when!(Bounded), "UNCHECKED Max-Forwards/value", &["Max-Forwards: 5"]);
    judges(&when!(Bounded), "FAIL Max-Forwards/value", &["Max-Forwards: 70"]);
}

#[test]
fn different_from_wants_another_value_and_not_none() {
    sip_template! {
        template Other modifies Probe {
            inputs { old: Text }
            | To    | |                     | | |
            |  .tag | | different_from(old) | | |
        }
    }
    let case = when!(Other).old("b1");
    assert_eq!(written(&case), "To: <sip:bob@b.example>;tag={id}");
    judges(&case, PASS, &["To: <sip:b@b>;tag=b12"]);
    judges(&case, "FAIL To/tag", &["To: <sip:b@b>;tag=b1", "To: <sip:b@b>;tag=\"B1\"", "To: <sip:b@b>"]);
    judges(&when!(Other), "UNCHECKED To/tag", &["To: <sip:b@b>;tag=b1"]);
}

#[test]
fn different_from_wants_a_value_that_any_would_accept() {
    sip_template! {
        template Other modifies Probe {
            | To    | |                      | | |
            |  .tag | | different_from("b1") | | |
        }
    }
    judges(&when!(Other), "FAIL To/tag", &["To: <sip:b@b>;tag", "To: <sip:b@b>;tag=\"\""]);
}

#[test]
fn not_present_and_without_want_absence() {
    sip_template! {
        template Absent modifies Probe {
            inputs { banned: Text = "gruu" }
            | To              | |                  | | |
            |  .tag           | | not_present      | | |
            |  .uri-parameter | | without("lr")    | | |
            | Subject         | | not_present      | | |
            | Supported       | |                  | | |
            |  .option-tag    | | without("timer") | | |
            |                 | | without(banned)  | | |
        }
    }
    let case = when!(Absent);
    assert_eq!(written(&case), "");
    judges(&case, PASS, &["Supported:", "k: timers, path", "To: <sip:b@b;tag=1>;lr"]);
    judges(&case, "FAIL To/tag", &["To: <sip:b@b>;TAG=1", "To: sip:b@b;tag"]);
    judges(&case, "FAIL To/uri-parameter", &["To: <sip:b@b;LR>", "To: <sip:b@b;lr=on>"]);
    judges(&case, "FAIL Subject", &["s: x", "Subject:"]);
    judges(&case, "FAIL Supported/option-tag", &["k: path, TIMER", "k: path\nSupported: gruu"]);
}

#[test]
fn without_a_name_forbids_it_with_any_value() {
    sip_template! {
        template Banned modifies Probe {
            | Contact         | | any("sip:a.example")        | | |
            |  .uri-parameter | | without("transport")        | | |
            |  .feature-param | | without("+g.3gpp.icsi-ref") | | |
            |                 | | without("video")            | | |
        }
    }
    let case = when!(Banned);
    judges(&case, PASS, &["m: <sip:a>;audio", "m: <sip:a>;video=\"FALSE\""]);
    judges(&case, "FAIL Contact/feature-param", &["m: <sip:a>;video", "m: <sip:a>;video=\"TRUE\""]);
    judges(&case, "FAIL Contact/feature-param", &["m: <sip:a>;video;video", "m: <sip:a>;+g.3gpp.icsi-ref=\"urn%3Ax\""]);
    judges(&case, "FAIL Contact/uri-parameter", &["m: <sip:a;transport=tcp>"]);
}

#[test]
fn optional_allows_absence_and_is_written_when_its_input_is_given() {
    sip_template! {
        template Maybe modifies Probe {
            inputs { tag: Text }
            | To             | |                  | | |
            |  .tag          | | optional(tag)    | | |
            |  ."mode"       | | optional("fast") | | |
            |  .display-name | | optional         | | |
        }
    }
    let case = when!(Maybe).tag("b1");
    assert_eq!(written(&when!(Maybe)), "");
    assert_eq!(written(&case), "To: <sip:bob@b.example>;tag=b1");
    judges(&case, PASS, &["", "To: Bob <sip:b@b>;mode=FAST;tag=b1"]);
    judges(&case, "FAIL To/tag, FAIL To/mode", &["To: <sip:b@b>;tag=b2;mode=slow"]);
    judges(&when!(Maybe), "UNCHECKED To/tag", &["To: <sip:b@b>;tag=b1"]);
}

#[test]
fn flag_has_no_value_and_non_empty_has_one() {
    sip_template! {
        template Flags modifies Probe {
            | To         | |                        | | |
            |  ."urgent" | | flag                   | | |
            |  ."note"   | | any("n") and non_empty | | |
        }
    }
    let case = when!(Flags);
    assert_eq!(written(&case), "To: <sip:bob@b.example>;urgent;note=n");
    judges(&case, PASS, &["To: <sip:b@b>;note=\"a b\" ; URGENT"]);
    judges(&case, "FAIL To/urgent", &["To: <sip:b@b>;note=n;urgent=1", "To: <sip:b@b;urgent>;note=n"]);
    judges(&case, "FAIL To/note", &["To: <sip:b@b>;urgent;note", "To: <sip:b@b>;urgent;note=\" \""]);
}

#[test]
fn every_holds_for_each_value_of_the_header() {
    sip_template! {
        template Each modifies Probe {
            | Alert-Info | | any("urn:alert:priority:high") and every(starts_with("urn:")) | | |
        }
    }
    let case = when!(Each);
    assert_eq!(written(&case), "Alert-Info: <urn:alert:priority:high>");
    judges(&case, PASS, &["Alert-Info: <urn:aa:1>, <urn:aa:2>\nAlert-Info: <urn:aa:3>"]);
    let strays = ["Alert-Info: <http://a>, <urn:aa:1>", "Alert-Info: <urn:aa:1>\nAlert-Info: <http://a>"];
    judges(&case, "FAIL Alert-Info/addr-spec", &strays);
}

#[test]
fn build_only_writes_and_checks_nothing() {
    sip_template! {
        template Unchecked modifies Probe {
            inputs { seconds: u32 }
            | Expires     | | build_only(seconds) | | |
            | Reply-To    | | build_only          | | |
            |  .addr-spec | | "sip:c.example"     | | |
        }
    }
    assert_eq!(written(&when!(Unchecked).seconds(5)), "Expires: 5\nReply-To: <sip:c.example>");
    judges(&when!(Unchecked), PASS, &["", "Expires: 6\nReply-To: <tel:1>", "Expires: never\nReply-To: <"]);
}

#[test]
fn a_display_name_is_read_without_its_quotes() {
    sip_template! {
        template Names modifies Probe {
            inputs { host: Host = "a.example" }
            conditions { Prefix, Filled, Hostname, exactly_one(Prefix, Filled, Hostname) }
            | To             |          |                                       | | |
            |  .display-name | Prefix   | any("Dr. Bob") and starts_with("Dr.") | | |
            |                | Filled   | any("Bob") and non_empty              | | |
            |                | Hostname | host                                  | | |
        }
    }
    judges(&when!(Names: Prefix), PASS, &["To: Dr. Bob <sip:b@b>", "To: \"Dr. Bob\" <sip:b@b>"]);
    judges(&when!(Names: Filled), "FAIL To/display-name", &["To: <sip:b@b>", "To: \"\" <sip:b@b>"]);
    assert_eq!(written(&when!(Names: Hostname)), "To: \"a.example\" <sip:bob@b.example>");
}
