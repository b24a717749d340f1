//! Values that keep their type's grammar, and that the builder must still refuse.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, BuildErrorKind, Ids, Template, ValueType, sip_template};

/// A user part, which the check can tell from the field alone.
struct HasUser;

impl ValueType for HasUser {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "a URI with a user";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "it only checks"))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        found.uri().and_then(|uri| uri.user()).map(drop).ok_or_else(|| found.mismatch())
    }
}

/// A rule that needs the message, and so has no say while the field is written.
struct InRequest;

impl ValueType for InRequest {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "a field of a request";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "it only checks"))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        found.message().method().map(drop).ok_or_else(|| found.mismatch())
    }
}

sip_template! {
    template Note {
        inputs {
            target: Uri = "sip:b", host: Host = "a.example", contact: Uri, route: Routes = "", word: Text = "yes",
            markup: Markup,
        }

        | Request-Line    | |                                                                   | | |
        |  .Method        | | "MESSAGE"                                                         | | |
        |  .Request-URI   | | target                                                            | | |
        | Via             | |                                                                   | | |
        |  .sent-protocol | | "SIP/2.0/UDP"                                                     | | |
        |  .sent-by       | | host_port(host, 5060)                                             | | |
        |  .via-branch    | | starts_with("z9hG4bK")                                            | | |
        | Route           | | route                                                             | | |
        | From            | | "sip:a"                                                           | | |
        |  .tag           | | any                                                               | | |
        | To              | | "sip:b"                                                           | | |
        | Call-ID         | | any                                                               | | |
        | CSeq            | |                                                                   | | |
        |  .value         | | 1                                                                 | | |
        |  .method        | | "MESSAGE"                                                         | | |
        | Max-Forwards    | | 70                                                                | | |
        | Contact         | | any(contact, "sip:u@a") and sip_uri and HasUser() and InRequest() | | |
        |  ."word"        | | word and different_from("no")                                     | | |
        | Message-body    | |                                                                   | | |
        |  .part(note)    | | optional                                                          | | |
        |   ..Content-Type | | "text/xml"                                                       | | |
        |   ..content     | | xml("<a xmlns='urn:a'><b>{any(markup)}</b></a>")                  | | |
    }

    template Refusal {
        inputs { reason: Text }

        | Status-Line     | |                 | | |
        |  .Status-Code   | | 403             | | |
        |  .Reason-Phrase | | reason          | | |
        | Via             | | same_as_request | | |
        | From            | | same_as_request | | |
        | To              | | same_as_request | | |
        | Call-ID         | | same_as_request | | |
        | CSeq            | | same_as_request | | |
    }
}

/// The words of the error, or `None` for a message that passes its table strictly.
fn refusal(template: impl Template) -> Option<String> {
    match template.case().build_vec(&mut Ids::seeded(1)) {
        Ok(message) => template.case().strict().check(&message).map(|()| None).unwrap(),
        Err(error) => {
            assert_eq!(error.kind(), BuildErrorKind::InvalidValue, "{error}");
            Some(error.to_string())
        }
    }
}

#[test]
fn every_term_of_a_cell_must_accept_what_is_written() {
    assert_eq!(refusal(Note::new()).or(refusal(Note::new().contact("sips:u@b"))), None);
    assert_eq!(
        refusal(Note::new().contact("tel:+1")).unwrap(),
        "cannot build Contact/addr-spec: input contact does not fit: the row also asks for `sip_uri`"
    );
    assert!(refusal(Note::new().contact("sip:b")).unwrap().ends_with("`HasUser()`"));
    assert!(refusal(Note::new().word("NO")).unwrap().ends_with("`different_from(\"no\")`"));
}

#[test]
fn what_the_rfc_lets_nobody_write_is_refused() {
    assert!(refusal(Note::new().host("1234")).unwrap().contains("a number is no domain name"));
    assert!(refusal(Note::new().target("sip:b;Method=BYE")).unwrap().contains("method parameter"));
    assert_eq!(refusal(Note::new().host("1234.example").target("sip:b;methods=BYE")), None);

    let request = Note::new().build_vec(&mut Ids::seeded(1)).unwrap();
    let answer = Refusal::new().request(&request);
    for reason in ["a < b", "100%", "%4", "%zz", "\"no\"", "a\\b", "#1", "[x]"] {
        assert!(refusal(answer.reason(reason)).unwrap().contains("a reason phrase cannot hold"), "{reason}");
    }
    for reason in ["100%25", "Nö; a=b, (c) & d/e?", ""] {
        assert_eq!(refusal(answer.reason(reason)), None, "{reason}");
    }
}

#[test]
fn an_input_cannot_take_a_message_past_a_limit_of_the_matcher() {
    let nested = |depth: usize| "<c>".repeat(depth) + &"</c>".repeat(depth);
    let with_markup = |markup: &str| refusal(Note::new().markup(sip_template::input::Markup::new(markup).unwrap()));
    assert_eq!(with_markup(&nested(62)), None);
    assert!(with_markup(&nested(63)).unwrap().contains("limit on nested elements"));

    let routes = |count: usize| vec!["<sip:r;lr>"; count].join(",");
    assert_eq!(refusal(Note::new().route(&routes(256))), None);
    assert!(refusal(Note::new().route(&routes(257))).unwrap().contains("more than 256 values"));
}
