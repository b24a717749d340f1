//! Templates that derive from `rfc` and repeat rows, inputs and captures that their bases have too.

use sip_template::{Ids, Message, Template, sip_template, when};
use sip_template_tests::lab;
use sip_template_tests::printed::{printed, wire};
use sip_templates_3gpp::{Dialog, rfc};

sip_template! {
    template Refusal modifies rfc::Response {
        conditions { Method, Media, Extension, Missing, Brief, Moved }

        | Allow       | Method    | "BYE"             | | |
        | Accept      | Media     | "text/plain"      | | |
        | Unsupported | Extension | "timer"           | | |
        | Require     | Missing   | "path"            | | |
        | Min-Expires | Brief     | 60                | | |
        | Contact     | Moved     | "sip:far.example" | | |
    }

    template Granted modifies rfc::Response {
        inputs { expires: Text, realm: u32 = 7 }

        | Contact     | |                    | | |
        |  .addr-spec | | "sip:far.example"  | | |
        | Expires     | | realm => status    | | |
        | Subject     | | expires => expires | | |
    }

    template Note modifies rfc::Request {
        inputs { body: Bytes, from: Text, password: Text }

        | Request-Line     | |                    | | |
        |  .Method         | | "INFO"             | | |
        | CSeq             | |                    | | |
        |  .method         | | "INFO"             | | |
        | Route            | | removed            | | |
        | Subject          | | from => branch     | | |
        | Authorization    | |                    | | |
        |  .auth-scheme    | | "Digest"           | | |
        |  .username       | | password           | | |
        |  .realm          | | "r"                | | |
        |  .nonce          | | "n"                | | |
        |  .uri            | | "sip:u"            | | |
        |  .response       | | "00"               | | |
        | Message-body     | |                    | | |
        |  .part(other)    | |                    | | |
        |   ..Content-Type | | "text/plain"       | | |
        |   ..content      | | body => from       | | |
    }
}

/// The lines of these headers in what the template builds, which must pass it.
fn lines(template: impl Template, headers: &[&str]) -> String {
    let built = template.case().build_vec(&mut Ids::seeded(1)).unwrap();
    template.case().check(&built).unwrap();
    let message = Message::parse(&built).unwrap();
    let wanted = message.headers().filter(|(name, _)| headers.contains(name));
    wanted.map(|(_, value)| value.to_string()).collect::<Vec<_>>().join(" | ")
}

#[test]
fn a_header_that_a_status_needs_has_just_the_derived_value() {
    let (setup, invite) = (lab::setup(), wire(&printed!("voice_call")));
    for (condition, status, header, value) in [
        (Refusal::Method, 405, "Allow", "BYE"),
        (Refusal::Media, 415, "Accept", "text/plain"),
        (Refusal::Extension, 420, "Unsupported", "timer"),
        (Refusal::Missing, 421, "Require", "path"),
        (Refusal::Brief, 423, "Min-Expires", "60"),
        (Refusal::Moved, 302, "Contact", "<sip:far.example>"),
    ] {
        let refusal = Refusal::select(&[Refusal::Network, condition]).unwrap();
        assert_eq!(lines(refusal.setup(&setup).request(&invite).status(status), &[header]), value);
    }
}

#[test]
fn own_inputs_captures_and_parts_keep_their_meaning() {
    let (setup, invite) = (lab::setup(), wire(&printed!("voice_call")));
    let subscribe = wire(&printed!("voice_call").replace("INVITE", "SUBSCRIBE"));
    let granted = when!(Granted: Network).setup(&setup).request(&subscribe).status(200).expires("soon");
    assert_eq!(lines(granted, &["Contact", "Expires", "Subject"]), "<sip:far.example> | 7 | soon");

    let dialog = Dialog::new(&invite, &wire(&printed!("ss_ok"))).unwrap();
    let note = when!(Note: Ue).setup(&setup).dialog(dialog.caller()).body("hi").from("me").password("p");
    let headers = ["Route", "Authorization", "Subject", "Content-Type", "Content-Length"];
    let mut found: Vec<_> = lines(note, &headers).split(" | ").map(String::from).collect();
    found.sort();
    assert_eq!(
        found,
        ["2", r#"Digest username="p", realm="r", nonce="n", uri="sip:u", response="00""#, "me", "text/plain"]
    );
}

sip_template! {
    template OwnUnforked modifies rfc::Response {
        conditions { Unforked }

        | Subject | Unforked | "alone" | | |
    }
}

#[test]
fn an_own_condition_may_have_the_name_of_a_plain_one() {
    let holds = |case: sip_template::Case<'_>| case.conditions().any(|(id, _)| id == "Unforked");
    assert!(holds(OwnUnforked::TABLE.select(["Ue", "Unforked"]).unwrap()));
    assert!(!holds(OwnUnforked::TABLE.select(["Ue"]).unwrap()));
}
